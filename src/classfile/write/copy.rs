//! Copying classes and members into another pool.

use super::attribute::AttributeBuilder;
use super::class::ClassBuilder;
use super::code::CodeBuilder;
use super::edit::CodeEditor;
use super::error::{BuildErrorKind, Built};
use super::member::{FrameState, MemberBuilder, MemberEditor};
use super::pool::PoolBuilder;
use super::relocate::Import;
use crate::classfile::read::class::{ClassFile, Member};
use crate::classfile::read::instruction::Operands;
use crate::classfile::spec::attribute::{AttributeKind, AttributeValue};
use crate::classfile::spec::attribute_info::Attribute;
use crate::classfile::spec::code::Code;
use crate::classfile::spec::constant::Constant;
use crate::classfile::spec::flags::MemberFlags;
use crate::classfile::spec::index::{ClassIndex, ConstantIndex, MethodHandleIndex, Utf8Index};
use crate::classfile::spec::opcode::Opcode;
use crate::classfile::spec::rows::{BootstrapMethod, RecordComponent};
use crate::classfile::spec::schema::Place;
use crate::classfile::spec::structure::{Encoder, Structure};
use crate::limits;

impl<'a> ClassBuilder<'a> {
    /// The same class with a fresh pool, which holds only the constants and bootstrap methods that are in use.
    ///
    /// An attribute that is unknown or out of its place keeps its bytes, so any indices in it lose their meaning.
    /// An index at which the class has no constant is an error.
    pub fn rebuild(source: &ClassFile) -> Self {
        let mut class = Self { version: source.version, flags: source.class_flags(), ..Self::default() };
        let mut importer = Importer::new(source);
        let pool = &mut class.pool;
        class.this_class = ClassIndex(importer.import(pool, source.this_class));
        class.super_class = ClassIndex(importer.import(pool, source.super_class));
        class.interfaces = source.interfaces.iter().map(|&index| ClassIndex(importer.import(pool, index))).collect();
        // Methods come first, so that more of the constants that `ldc` loads get one-byte indices.
        class.methods =
            source.methods.iter().map(|it| importer.member(pool, class.this_class, it, Place::Method)).collect();
        class.fields =
            source.fields.iter().map(|it| importer.member(pool, class.this_class, it, Place::Field)).collect();
        for attribute in source.attributes.clone() {
            if attribute.kind(&source.pool) != Some(AttributeKind::BootstrapMethods) {
                class.attributes.push(importer.attribute(pool, &attribute, Place::Class));
            }
        }
        class
    }

    /// Adds a copy of a field of another class, as [`rebuild`](Self::rebuild) copies it.
    pub fn copy_field(&mut self, source: &ClassFile, field: &Member) -> MemberEditor<'_, 'a> {
        self.fields.push(Importer::new(source).member(&mut self.pool, self.this_class, field, Place::Field));
        self.field_at(self.fields.len() - 1)
    }

    /// Adds a copy of a method of another class, as [`rebuild`](Self::rebuild) copies it.
    ///
    /// References to that class stay as they are, and those to the bodies of its lambdas are among them. The frames are
    /// copied too. If they name that class as the type of `this`, or the class is too old to have any, call
    /// [`compute_frames`](Self::compute_frames).
    pub fn copy_method(&mut self, source: &ClassFile, method: &Member) -> MemberEditor<'_, 'a> {
        let mut copy = Importer::new(source).member(&mut self.pool, self.this_class, method, Place::Method);
        copy.want_frames();
        self.methods.push(copy);
        self.method_at(self.methods.len() - 1)
    }
}

struct Importer<'s> {
    source: &'s ClassFile<'s>,
    /// The new index for each old one, or 0 while it has none.
    indices: Vec<u16>,
    /// The source's bootstrap methods, once one is needed.
    bootstraps: Option<Vec<BootstrapMethod<'s>>>,
    /// How many constants are waiting for their parts.
    depth: usize,
}

impl Import for Importer<'_> {
    fn import(&mut self, pool: &mut PoolBuilder, index: u16) -> u16 {
        let known = self.indices.get(usize::from(index)).copied().unwrap_or_default();
        if known != 0 || index == 0 || pool.error.is_some() {
            return known;
        }
        self.depth += 1;
        let outcome = self.constant(pool, index);
        self.depth -= 1;
        let imported = pool.checked(outcome).0;
        if let Some(known) = self.indices.get_mut(usize::from(index)) {
            *known = imported;
        }
        imported
    }
}

impl<'s> Importer<'s> {
    fn new(source: &'s ClassFile<'s>) -> Self {
        Self { source, indices: vec![0; source.pool.count()], bootstraps: None, depth: 0 }
    }

    fn constant(&mut self, pool: &mut PoolBuilder, index: u16) -> Result<ConstantIndex, BuildErrorKind> {
        use Constant::*;
        if self.depth > limits::NESTING {
            return Err(BuildErrorKind::Invalid("constants refer to one another in a circle, or beyond the limit"));
        }
        let old = self.source.pool.get(index).ok_or(BuildErrorKind::Invalid("an index points at no constant"))?;
        let mut part = |index| self.import(pool, index);
        let new = match old {
            Utf8(_) | Integer(_) | Float(_) | Long(_) | Double(_) => old,
            Class(name) => Class(part(name)),
            String(text) => String(part(text)),
            MethodType(descriptor) => MethodType(part(descriptor)),
            Module(name) => Module(part(name)),
            Package(name) => Package(part(name)),
            Fieldref(class, member) => Fieldref(part(class), part(member)),
            Methodref(class, member) => Methodref(part(class), part(member)),
            InterfaceMethodref(class, member) => InterfaceMethodref(part(class), part(member)),
            NameAndType(name, descriptor) => NameAndType(part(name), part(descriptor)),
            MethodHandle(kind, member) => MethodHandle(kind, part(member)),
            Dynamic(number, member) => Dynamic(self.bootstrap(pool, number)?, self.import(pool, member)),
            InvokeDynamic(number, member) => InvokeDynamic(self.bootstrap(pool, number)?, self.import(pool, member)),
        };
        Ok(pool.intern(new))
    }

    fn bootstrap(&mut self, pool: &mut PoolBuilder, number: u16) -> Result<u16, BuildErrorKind> {
        if self.bootstraps.is_none() {
            self.bootstraps = Some(self.source.bootstrap_methods().map_err(BuildErrorKind::Malformed)?);
        }
        let row = self.bootstraps.as_ref().and_then(|rows| rows.get(usize::from(number))).cloned();
        let row = row.ok_or(BuildErrorKind::Invalid("a constant names a bootstrap method that the class lacks"))?;
        let method = MethodHandleIndex(self.import(pool, row.method.0));
        let arguments: Vec<_> = row.arguments.iter().map(|it| ConstantIndex(self.import(pool, it.0))).collect();
        Ok(pool.bootstrap(method, &arguments).0)
    }

    fn member<'a>(
        &mut self,
        pool: &mut PoolBuilder<'a>,
        class: ClassIndex,
        old: &Member,
        place: Place,
    ) -> MemberBuilder<'a> {
        let was_sound = pool.error.is_none();
        let name = Utf8Index(self.import(pool, old.name_index));
        let descriptor = Utf8Index(self.import(pool, old.descriptor_index));
        let mut member = MemberBuilder::new(pool, MemberFlags(old.flags), name, descriptor);
        let mut editor = MemberEditor { pool, member: &mut member, class };
        for attribute in old.attributes.clone() {
            if place != Place::Method || attribute.kind(&self.source.pool) != Some(AttributeKind::Code) {
                editor.member.attributes.push(self.attribute(editor.pool, &attribute, place));
            } else if let Err(error) = self.code(&mut editor, &attribute) {
                editor.pool.error.get_or_insert(error);
            }
        }
        if was_sound && place == Place::Method {
            editor.claim_error();
        }
        member
    }

    fn attribute(&mut self, pool: &mut PoolBuilder, old: &Attribute, place: Place) -> AttributeBuilder<'static> {
        let name = Utf8Index(self.import(pool, old.name_index));
        let body = match old.kind(&self.source.pool).filter(|kind| kind.allowed_in(place)) {
            Some(kind) => {
                let value = AttributeValue::read(kind, old.reader()).map_err(BuildErrorKind::Malformed);
                let body = value.and_then(|value| self.body(pool, &value));
                pool.checked(body)
            }
            None => old.body.to_vec(),
        };
        pool.raw_attribute(name, body)
    }

    fn body(&mut self, pool: &mut PoolBuilder, value: &AttributeValue) -> Result<Vec<u8>, BuildErrorKind> {
        let mut body = Vec::new();
        let mut out = Encoder::new(&mut body);
        let mut renumber;
        if let AttributeValue::Record(components) = value {
            out.count(components.len());
            components.iter().for_each(|component| self.component(pool, &component, &mut out));
        } else {
            renumber = |index| self.import(pool, index);
            out.renumber = Some(&mut renumber);
            value.write(&mut out);
        }
        out.fault.map_or(Ok(body), |why| Err(BuildErrorKind::Invalid(why)))
    }

    fn component(&mut self, pool: &mut PoolBuilder, old: &RecordComponent, out: &mut Encoder) {
        let attributes: Vec<_> =
            old.attributes.iter().map(|it| self.attribute(pool, &it, Place::RecordComponent)).collect();
        let new = RecordComponent {
            name: Utf8Index(self.import(pool, old.name.0)),
            descriptor: Utf8Index(self.import(pool, old.descriptor.0)),
            attributes: attributes.iter().map(AttributeBuilder::view).collect(),
        };
        new.write(out);
    }

    /// Copies code as an edit that replaces each instruction with an index, since an `ldc` may change its size.
    fn code(&mut self, method: &mut MemberEditor, old: &Attribute) -> Built {
        let code = Code::parse(old)?;
        let empty = method.pool.raw_attribute(AttributeKind::Code.name(), Vec::new());
        let mut builder = CodeBuilder::new(method.method(), method.pool);
        builder.set_max_stack(code.max_stack).set_max_locals(code.max_locals);
        let mut editor = CodeEditor::new(builder, code);
        for instruction in editor.instructions() {
            let instruction = instruction?;
            let Some(index) = instruction.pool_index() else { continue };
            let code = editor.replace(&instruction);
            let index = self.import(code.pool, index);
            let opcode = match instruction.opcode {
                Opcode::LDC | Opcode::LDC_W if u8::try_from(index).is_ok() => Opcode::LDC,
                Opcode::LDC => Opcode::LDC_W,
                other => other,
            };
            let operands = match instruction.operands {
                Operands::Invoke(_, rest) => Operands::Invoke(index, rest),
                Operands::Dimensions(_, count) => Operands::Dimensions(index, count),
                _ => Operands::Constant(index),
            };
            code.instruction(opcode, operands);
        }
        let finished = editor.finish(&empty, Some(self))?;
        method.member.attributes.push(finished.attribute);
        if finished.frames == FrameState::Needed {
            method.member.frames = FrameState::Needed;
        }
        Ok(())
    }
}
