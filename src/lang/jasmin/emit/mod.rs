//! Makes the class that a tree describes.

mod annotation;
mod attribute;
mod code;
mod frames;
mod instruction;
mod literal;
mod maxima;

use rustc_hash::FxHashMap;

use super::AssembleOptions;
use super::syntax::{Class, Dialect, Field, Member, Method, Name};
use crate::classfile::{
    BuildError, BuildErrorKind, ClassBuilder, ClassFlags, FieldFlags, FieldType, MethodDescriptor, MethodFlags, Text,
    Utf8Index, Version,
};
use crate::lang::mnemonics;
use crate::limits;
use crate::text::messages::{self, Messages};
use crate::text::{AssembledClass, Diagnostic, Span};

const JASMIN_VERSION: Version = Version::new(45, 3);
const SOOT_VERSION: Version = Version::new(46, 0);

/// What all parts of the class need while they are written.
struct Emitter<'e> {
    options: &'e AssembleOptions,
    messages: &'e mut Messages,
    dialect: Dialect,
    version: Version,
    /// The builder's origins are positions in this list.
    spans: Vec<Span>,
    /// How many bytes `.attribute` has brought in.
    attached: usize,
    /// How many locals `.stack use` has repeated.
    inherited_locals: usize,
    /// The descriptors of annotations and enums, by their place in the source.
    value_types: FxHashMap<Span, Utf8Index>,
}

/// The class, unless there is an error in it or among `messages` already.
/// Even then the tree is gone through, for the errors that only this step finds.
/// A member for whose span `is_left_out` holds is passed over. So are the class's attributes, if it holds for one.
pub(super) fn emit(
    tree: &Class,
    is_left_out: impl Fn(Span) -> bool,
    options: &AssembleOptions,
    messages: &mut Messages,
) -> Option<AssembledClass> {
    if messages.is_full() {
        return None;
    }
    let mut emitter = Emitter::new(tree, options, messages);
    let header = tree.header.unwrap_or_default();
    let class = emitter.class(tree, header, is_left_out);
    let written = (emitter.messages.errors() == 0).then(|| class.to_bytes_with_origins());
    let (bytes, origins) = match written {
        Some(Ok(written)) => written,
        failure => {
            let first = failure.and_then(Result::err).map(|error| emitter.diagnostic(&error, tree));
            report_build_errors(tree, first, options, messages);
            return None;
        }
    };
    if bytes.len() > limits::OUTPUT_SIZE {
        messages.report(messages::too_large(header));
        return None;
    }
    emitter.messages.report_doubts();
    let runs = origins.runs().take_while(|_| options.origins);
    Some(AssembledClass {
        path: Some(format!("{}.class", tree.name.as_text().to_str())),
        bytes,
        span: header,
        origins: runs.map(|(offset, origin)| (offset as u32, origin.map_or(header, |it| emitter.spans[it]))).collect(),
    })
}

/// Reports what the builder refuses in each member that has no error yet. It keeps only the `first` error of a class,
/// so each member is built again alone.
#[cold]
fn report_build_errors(tree: &Class, first: Option<Diagnostic>, options: &AssembleOptions, messages: &mut Messages) {
    let mut faults: Vec<_> = messages.error_spans().collect();
    faults.extend(first.iter().map(|error| error.span));
    let is_sound = |member: &Member| !faults.iter().any(|&fault| member.span.contains(fault));
    let mut repeated = Messages::default();
    let mut emitter = Emitter::new(tree, options, &mut repeated);
    let mut build = |member: &dyn Fn(&mut Emitter, &mut ClassBuilder<'static>)| {
        let mut class = ClassBuilder::default();
        // The indices are those of another pool.
        emitter.value_types.clear();
        member(&mut emitter, &mut class);
        class.to_bytes().err().map(|error| emitter.diagnostic(&error, tree))
    };
    first.into_iter().for_each(|error| messages.report(error));
    for field in tree.fields.iter().filter(|field| is_sound(&field.member)) {
        build(&|emitter, class| emitter.field(field, class)).into_iter().for_each(|error| messages.report(error));
    }
    for method in tree.methods.iter().filter(|method| is_sound(&method.member)) {
        build(&|emitter, class| emitter.method(method, class)).into_iter().for_each(|error| messages.report(error));
    }
}

impl<'e> Emitter<'e> {
    fn new(tree: &Class, options: &'e AssembleOptions, messages: &'e mut Messages) -> Self {
        let version = match (tree.version, tree.dialect) {
            (Some(stated), _) => stated.value,
            (None, Dialect::Jasmin) => JASMIN_VERSION,
            (None, Dialect::Soot) => SOOT_VERSION.max(tree.version_in_soot),
        };
        Self {
            options,
            messages,
            dialect: tree.dialect,
            version,
            spans: Vec::new(),
            attached: 0,
            inherited_locals: 0,
            value_types: FxHashMap::default(),
        }
    }

    /// The number by which the builder knows a place in the source.
    fn origin(&mut self, span: Span) -> usize {
        self.spans.push(span);
        self.spans.len() - 1
    }

    fn diagnostic(&self, error: &BuildError, tree: &Class) -> Diagnostic {
        let span = error.origin.map_or(tree.header.unwrap_or_default(), |origin| self.spans[origin]);
        let diagnostic = Diagnostic::error(span, error.kind.to_string());
        match error.kind {
            BuildErrorKind::OutOfRange { what, .. } if what.contains("branch") => {
                let error = diagnostic.help("a branch reaches 32767 bytes; `goto_w` and `jsr_w` reach any place");
                let Some(opcode) = tree.opcode_at(span) else { return error };
                let start = span.range().start;
                mnemonics::with_wide_branch(
                    error,
                    opcode,
                    Span::new(start, start + opcode.mnemonic().map_or(0, str::len)),
                )
            }
            _ => diagnostic,
        }
    }

    fn class(&mut self, tree: &Class, header: Span, is_left_out: impl Fn(Span) -> bool) -> ClassBuilder<'static> {
        let mut class = ClassBuilder::default();
        let origin = self.origin(header);
        class.set_origin(origin);
        class.origin = Some(origin);
        class.version = self.version;
        class.flags = self.class_flags(ClassFlags(tree.flags), header);
        class.this_class = class.pool.class(tree.name.as_text());
        if let Some(superclass) = tree.superclass.as_ref().and_then(|superclass| superclass.value.as_ref()) {
            class.set_origin(self.origin(superclass.span)).extends(superclass.as_text());
        }
        for interface in &tree.interfaces {
            class.set_origin(self.origin(interface.span)).implements(interface.as_text());
        }
        tree.fields.iter().filter(|it| !is_left_out(it.member.span)).for_each(|field| self.field(field, &mut class));
        tree.methods
            .iter()
            .filter(|it| !is_left_out(it.member.span))
            .for_each(|method| self.method(method, &mut class));
        match (&tree.source, &self.options.file_name) {
            (Some(name), _) => _ = class.set_origin(self.origin(name.span)).source_file(name.as_text()),
            (None, Some(name)) => _ = class.set_origin(self.origin(header)).source_file(name),
            (None, None) => {}
        }
        if !tree.attributes.iter().any(|attribute| is_left_out(attribute.span)) {
            let attributes = self.attributes(&tree.attributes, &mut class.pool);
            class.attributes.extend(attributes);
        }
        class
    }

    /// Jasmin sets `ACC_SUPER` on everything, though from Java 5 on no JVM loads an interface that has it.
    /// Sources of version 49 keep Jasmin's bytes all the same. Later ones get the flags that a JVM needs.
    fn class_flags(&mut self, stated: ClassFlags, header: Span) -> ClassFlags {
        if stated.contains(ClassFlags::INTERFACE) {
            if self.version >= Version::JAVA_6 {
                return stated | ClassFlags::ABSTRACT;
            }
            if self.dialect == Dialect::Soot {
                return stated;
            }
            if self.version >= Version::JAVA_5 {
                let message = "a JVM will refuse this interface: Jasmin marks it `super`, which version 49 forbids";
                self.messages.doubt(Diagnostic::warning(header, message).help("`.bytecode 50.0` leaves that flag out"));
            }
        }
        stated | ClassFlags::SUPER
    }

    fn field(&mut self, field: &Field, class: &mut ClassBuilder<'static>) {
        let Member { header, flags, name, descriptor, attributes, .. } = &field.member;
        self.check_field_type(descriptor);
        class.set_origin(self.origin(*header));
        let mut editor = class.field(FieldFlags(*flags), name.as_text(), descriptor.as_text());
        if let Some(value) = &field.value {
            editor.set_origin(self.origin(value.span));
            let constant = self.field_value(value, &field.member, editor.pool);
            editor.constant_value(constant);
        }
        editor.member.attributes.extend(self.attributes(attributes, editor.pool));
    }

    fn method(&mut self, method: &Method, class: &mut ClassBuilder<'static>) {
        let Member { header, flags, name, descriptor, attributes, .. } = &method.member;
        self.check_method_type(descriptor);
        class.set_origin(self.origin(*header));
        let mut editor = class.method(MethodFlags(*flags), name.as_text(), descriptor.as_text());
        if method.has_code() {
            editor.code(|code| self.code(method, code));
            self.check_code(method, editor.member, editor.pool);
        }
        editor.member.attributes.extend(self.attributes(attributes, editor.pool));
    }

    fn check_field_type(&mut self, descriptor: &Name) {
        if let Err(error) = FieldType::parse(descriptor.as_text()) {
            self.malformed(descriptor, error.kind, "`I`, `[D` or `Ljava/lang/String;`");
        }
    }

    fn check_method_type(&mut self, descriptor: &Name) {
        if let Err(error) = MethodDescriptor::parse(descriptor.as_text()) {
            self.malformed(descriptor, error.kind, "`()V` or `(ILjava/lang/String;)Z`");
        }
    }

    #[cold]
    fn malformed(&mut self, descriptor: &Name, why: impl std::fmt::Display, examples: &str) {
        let warning = Diagnostic::warning(descriptor.span, format!("a JVM will refuse this descriptor: {why}"));
        self.messages.doubt(warning.help(format!("a descriptor looks like {examples}")));
    }
}

impl Name<'_> {
    fn as_text(&self) -> Text<'_> {
        Text(&self.text)
    }
}
