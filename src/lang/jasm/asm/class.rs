//! The statements of a class's body.

use super::Rows;
use super::attributes::AttributeSet;
use super::code::Body;
use super::modifiers::Modifiers;
use super::module::Module;
use super::parser::{Parsed, Parser, error};
use super::symbols::Id;
use crate::classfile::read::class::Section;
use crate::classfile::spec::constant::Tag;
use crate::classfile::spec::flags::{FLAGS, Owner};
use crate::classfile::spec::schema::Place;
use crate::classfile::write::encode::Encode;
use crate::classfile::{self, AttributeKind, ClassIndex, InnerClass, InnerClassFlags, NameAndTypeIndex, Utf8Index};
use crate::lang::index::HeaderState;
use crate::lang::jasm::lexer::{Kind, Token};
use crate::lang::jasm::syntax;
use crate::text::Span;

/// What `rest` says: the file is proper up to here, and then has these bytes.
pub(super) struct Rest {
    pub section: Section,
    pub count: Option<u16>,
    pub bytes: Vec<u8>,
    pub span: Span,
}

/// A class under construction.
#[derive(Default)]
pub(super) struct Class {
    /// The name in the header.
    pub span: Span,
    /// The class that the header names, which also names the file.
    pub named: Id,
    /// What the header puts after the name, in place of `class`.
    pub extension: Option<String>,
    pub superclass: Option<Id>,
    pub interfaces: Rows,
    pub fields: Rows,
    pub methods: Rows,
    pub attributes: AttributeSet,
    pub module: Option<Module>,
    /// Whether the header was `@interface`, which admits elements in Java's form.
    pub java_elements: bool,
    pub no_source_file: bool,
    pub magic: Option<u32>,
    pub pool_count: Option<u16>,
    pub rest: Option<Rest>,
    /// Only an editor reads on after a faulty header.
    pub header: HeaderState,
}

const STATEMENTS: [&str; 7] =
    ["Method", "Field", "InnerClass", "BootstrapMethod", "const", "this_class", "super_class"];

/// The words that begin a statement, flags aside.
pub(super) fn statement_words() -> impl Iterator<Item = &'static str> {
    let attributes = AttributeKind::ALL.iter().filter(|kind| kind.allowed_in(Place::Class)).map(|kind| kind.name());
    STATEMENTS.into_iter().chain(syntax::MODULE_DIRECTIVES).chain(attributes)
}

impl<'s> Parser<'s> {
    pub fn class_statement(&mut self, class: &mut Class, body: &mut Body<'s>) -> Parsed {
        if self.eat_word("const") {
            return self.constant_declarations();
        }
        if let Some(module) = &mut class.module
            && self.module_directive(module)?
        {
            return Ok(());
        }
        if self.word().first().is_some_and(u8::is_ascii_uppercase) && self.attribute_statement(&mut class.attributes)? {
            return Ok(());
        }
        if self.common_clause(&mut class.attributes)? || self.header_statement(class)? {
            return Ok(());
        }
        let mut attributes = AttributeSet::default();
        let mut modifiers = Modifiers::default();
        loop {
            self.modifiers(Owner::Method, &mut modifiers, |_| false)?;
            if !self.at_annotation() {
                break;
            }
            self.annotations(&mut attributes)?;
        }
        let keyword = self.token;
        if self.eat_word("Method") {
            self.method(modifiers, attributes, class, body)
        } else if self.eat_word("Field") {
            self.fields(modifiers, attributes, class)
        } else if self.eat_word("InnerClass") {
            if attributes.len() > 0 {
                return error(keyword.span(), "an `InnerClass` entry cannot have annotations");
            }
            self.inner_class(modifiers, &mut class.attributes)
        } else if class.java_elements && self.at(Kind::Word) {
            self.annotation_element(attributes, class)
        } else {
            let flags = FLAGS.iter().map(|flag| flag.word);
            Err(self.expected_one_of("`Field`, `Method` or another declaration", statement_words().chain(flags)))
        }
    }

    /// Reads a statement that sets a part of the file outside the attributes, if one stands here.
    fn header_statement(&mut self, class: &mut Class) -> Parsed<bool> {
        let start = self.token;
        let word = self.word();
        if !matches!(word, b"this_class" | b"super_class" | b"no" | b"magic" | b"constant_pool_count" | b"rest") {
            return Ok(false);
        }
        self.bump();
        self.eat(Kind::Colon);
        match word {
            b"this_class" => {
                self.this_class = self.class()?;
                self.memo.forget_constants();
                self.hindsight.is_wanted |= self.is_this_class_used;
                self.hindsight.this_class = Some(self.this_class);
            }
            b"super_class" => class.superclass = Some(self.class()?),
            b"no" => {
                self.expect_word("SourceFile")?;
                class.no_source_file = true;
            }
            b"magic" => class.magic = Some(self.i4("a magic number")? as u32),
            b"constant_pool_count" => class.pool_count = Some(self.u2("a count")?),
            _ => {
                class.rest = Some(self.rest(start)?);
                return Ok(true);
            }
        }
        self.end_statement().map(|()| true)
    }

    fn rest(&mut self, start: Token) -> Parsed<Rest> {
        let section =
            syntax::section_named(self.word()).ok_or_else(|| self.expected("a part of the file, such as `methods`"))?;
        self.bump();
        let counted = !matches!(section, Section::Start | Section::Header | Section::End);
        let count = if counted && self.token.is_int() { Some(self.u2("a count")?) } else { None };
        let mut rest = Rest { section, count, bytes: Vec::new(), span: self.since(start) };
        self.bytes(&mut rest.bytes)?;
        Ok(rest)
    }

    /// Reads a statement that starts with the name of a class attribute, if one stands here.
    fn attribute_statement(&mut self, set: &mut AttributeSet) -> Parsed<bool> {
        use AttributeKind::*;
        let start = self.token;
        if self.eat_word("BootstrapMethod") {
            return self.bootstrap_declaration().map(|()| true);
        }
        let before = self.position();
        let span = start.span();
        let Some(kind) = AttributeKind::named(self.word()) else { return Ok(false) };
        self.bump();
        match kind {
            Signature => self.signature(set)?,
            SourceFile | ModuleTarget => self.single(set, kind, span)?.put_index(self.name("a name")?),
            NestHost => self.single(set, kind, span)?.put_index(self.class()?),
            ModuleMainClass => self.single(set, kind, span)?.put_index(self.directive_operand(Tag::CLASS)?),
            NestMembers | PermittedSubclasses => self.constant_list(set, kind, start, Self::class)?,
            LoadableDescriptors => self.constant_list(set, kind, start, |parser| parser.name("a descriptor"))?,
            ModulePackages => self.constant_list(set, kind, start, |parser| parser.directive_operand(Tag::PACKAGE))?,
            ModuleResolution => self.module_resolution(start, set)?,
            EnclosingMethod => {
                let out = self.single(set, kind, span)?;
                let class = self.class()?;
                let method = if self.eat(Kind::Colon) { self.name_and_type()? } else { Id::NONE };
                out.row(|gaps| classfile::EnclosingMethod {
                    class: ClassIndex(gaps.of(class)),
                    method: NameAndTypeIndex(gaps.of(method)),
                });
            }
            SourceDebugExtension | Module | ModuleHashes | Record | InnerClasses | BootstrapMethods => {
                return self.attribute_block(kind, start, set).map(|()| true);
            }
            _ => {
                self.return_to(before);
                return Ok(false);
            }
        }
        self.end_statement().map(|()| true)
    }

    /// The statements that end with a closing brace.
    fn attribute_block(&mut self, kind: AttributeKind, start: Token, set: &mut AttributeSet) -> Parsed {
        match kind {
            AttributeKind::SourceDebugExtension => {
                let out = self.single(set, kind, start.span())?;
                return self.bytes(&mut out.bytes);
            }
            AttributeKind::Module => return self.module_attribute(set),
            AttributeKind::ModuleHashes => return self.module_hashes(start, set),
            _ => {}
        }
        let open = self.expect(Kind::Open, "`{`")?;
        self.list(set, kind, start.span());
        self.block(open, |parser| match kind {
            AttributeKind::Record => {
                let out = parser.list(set, kind, start.span()).entry();
                parser.record_component(out)
            }
            AttributeKind::InnerClasses => {
                parser.eat_word("InnerClass");
                parser.inner_class(Modifiers::default(), set)
            }
            _ => parser.bootstrap_row(),
        });
        Ok(())
    }

    /// `flags [name =] class [of class];`
    fn inner_class(&mut self, mut modifiers: Modifiers, set: &mut AttributeSet) -> Parsed {
        let start = self.token;
        self.modifiers(Owner::InnerClass, &mut modifiers, |parser| {
            let next = parser.peek();
            matches!(next.kind, Kind::Equals | Kind::Semicolon)
                || parser.word_of(next) == b"of" && parser.after(next).kind != Kind::Equals
        })?;
        self.check_flags(Owner::InnerClass, modifiers);
        let name = if self.peek_byte() == b'=' { self.name("a name")? } else { Id::NONE };
        self.eat(Kind::Equals);
        // Here `class #1` is the class at that index, not one whose name is there.
        let class = |parser: &mut Self| {
            if parser.word() == b"class" && parser.peek_byte() == b'#' {
                parser.bump();
            }
            parser.class()
        };
        let inner = class(self)?;
        let outer = if self.eat_word("of") { class(self)? } else { Id::NONE };
        let out = self.list(set, AttributeKind::InnerClasses, start.span()).entry();
        self.mark(out, self.since(start));
        out.row(|gaps| InnerClass {
            class: ClassIndex(gaps.of(inner)),
            outer: ClassIndex(gaps.of(outer)),
            name: Utf8Index(gaps.of(name)),
            flags: InnerClassFlags(modifiers.as_flags()),
        });
        self.end_statement()
    }
}
