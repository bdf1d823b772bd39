//! Fields, methods and record components.

use std::borrow::Cow;

use super::Chunk;
use super::annotation::ElementType;
use super::attributes::AttributeSet;
use super::class::Class;
use super::code::{Body, Limits};
use super::modifiers::{Modifiers, lacks_code};
use super::parameters::ParameterNotes;
use super::parser::{Parsed, Parser, error};
use super::symbols::Id;
use crate::classfile::read::descriptor::Parameters;
use crate::classfile::spec::constant::Tag;
use crate::classfile::spec::flags::{self, Owner};
use crate::classfile::spec::opcode::ARRAY_TYPES;
use crate::classfile::write::encode::Encode;
use crate::classfile::{AttributeKind, List, RecordComponent, Utf8Index};
use crate::lang::index::OutlineKind;
use crate::lang::jasm::lexer::{Kind, Token};
use crate::text::Span;

/// What every member starts with.
struct Head {
    name: Id,
    descriptor: Id,
    span: Span,
}

pub(super) const METHOD_CLAUSES: [&str; 7] =
    ["stack", "locals", "throws", "default", "Signature", "Attribute", "parameter_count"];

impl<'s> Parser<'s> {
    /// `name:descriptor`.
    fn head(&mut self) -> Parsed<Head> {
        let start = self.token;
        let name = self.name("a name")?;
        self.expect(Kind::Colon, "`:` and a descriptor")?;
        Ok(Head { name, descriptor: self.descriptor()?, span: self.since(start) })
    }

    /// The head of a field or a method.
    fn member_head(&mut self, kind: OutlineKind) -> Parsed<Head> {
        let name_span = self.token.span();
        self.head().inspect(|head| self.note_member(kind, name_span, head.name, head.descriptor))
    }

    /// `:signature` or `:Signature signature`.
    fn signature_suffix(&mut self, attributes: &mut AttributeSet) -> Parsed<bool> {
        if !self.eat(Kind::Colon) {
            return Ok(false);
        }
        if self.peek().is_name() {
            self.eat_word("Signature");
        }
        self.signature(attributes).map(|()| true)
    }

    fn write_member(&mut self, flags: u16, head: &Head, attributes: AttributeSet, out: &mut Chunk) -> Parsed {
        self.mark(out, head.span);
        out.put_member_head(flags, head.name, head.descriptor);
        self.write_attributes(attributes, head.span, out)
    }

    /// What follows `Field`. The modifiers and annotations apply to every declarator.
    pub fn fields(&mut self, modifiers: Modifiers, mut shared: AttributeSet, class: &mut Class) -> Parsed {
        self.check_flags(Owner::Field, modifiers);
        let flags = self.access_flags(modifiers, &mut shared);
        loop {
            let head = self.member_head(OutlineKind::Field)?;
            let mut attributes = shared.clone();
            loop {
                let start = self.token;
                if self.eat(Kind::Equals) {
                    let value = self.constant(Tag::STRING)?;
                    self.single(&mut attributes, AttributeKind::ConstantValue, self.since(start))?.put_index(value);
                } else if !self.signature_suffix(&mut attributes)? && !self.common_clause(&mut attributes)? {
                    break;
                }
            }
            self.write_member(flags, &head, attributes, class.fields.entry())?;
            if !self.eat(Kind::Comma) {
                return self.end_statement();
            }
            self.pad(shared.size(), head.span)?;
        }
    }

    /// One entry of `Record { }`.
    pub fn record_component(&mut self, out: &mut Chunk) -> Parsed {
        let mut attributes = AttributeSet::default();
        self.annotations(&mut attributes)?;
        self.expect_word("Component")?;
        let head = self.head()?;
        while self.signature_suffix(&mut attributes)? || self.common_clause(&mut attributes)? {}
        self.end_statement()?;
        if self.eat_word("Signature") {
            self.signature(&mut attributes)?;
            self.end_statement()?;
        }
        self.mark(out, head.span);
        out.row(|gaps| RecordComponent {
            name: Utf8Index(gaps.of(head.name)),
            descriptor: Utf8Index(gaps.of(head.descriptor)),
            attributes: List::default(),
        });
        self.write_attributes(attributes, head.span, out)
    }

    /// What follows `Method`.
    pub fn method(
        &mut self,
        modifiers: Modifiers,
        mut attributes: AttributeSet,
        class: &mut Class,
        body: &mut Body<'s>,
    ) -> Parsed {
        let flags = self.access_flags(modifiers, &mut attributes);
        let head = self.member_head(OutlineKind::Method)?;
        self.check_method_flags(modifiers, head.name);
        self.signature_suffix(&mut attributes)?;
        let mut limits = Limits { stack: None, locals: None, parameter_slots: 0, header: head.span };
        let mut parameters = ParameterNotes::default();
        let has_code = loop {
            if self.at(Kind::Open) {
                break true;
            }
            // AsmTools prints no `;` after the parameters of a method without code, only an empty line.
            let may_end = lacks_code(flags) && !parameters.is_empty();
            if may_end
                && self.follows_empty_line()
                && (self.at_annotation() || self.word().first().is_some_and(u8::is_ascii_uppercase))
            {
                break false;
            }
            if self.eat(Kind::Comma)
                || self.method_clause(&mut attributes, &mut limits, &mut parameters, flags, &head)?
            {
                continue;
            }
            if self.at_instruction() {
                break true;
            }
            if !(self.eat(Kind::Semicolon) || self.at(Kind::Close) || self.at_declaration()) {
                return Err(self.expected_one_of("`stack`, `locals`, `{` or `;`", METHOD_CLAUSES));
            }
            break false;
        };
        if limits.locals.is_none() && has_code || !parameters.is_empty() {
            self.foreseen(head.descriptor);
        }
        let types = Parameters::of(self.symbols.text_of(head.descriptor).unwrap_or_default());
        let parameter_count = if parameters.is_empty() { 0 } else { types.clone().count() };
        if has_code {
            limits.parameter_slots = types.slots() + usize::from(flags & flags::STATIC == 0);
            let code = self.new_attribute(&mut attributes, AttributeKind::Code, head.span);
            self.code(body, &limits, &mut code.body)?;
        } else if limits.stack.or(limits.locals).is_some() {
            return error(head.span, "this method has `stack` or `locals`, but no code in braces");
        }
        if !parameters.is_empty() {
            self.write_parameters(parameters, parameter_count, &mut attributes, head.span)?;
        }
        self.write_member(flags, &head, attributes, class.methods.entry())
    }

    fn method_clause(
        &mut self,
        attributes: &mut AttributeSet,
        limits: &mut Limits,
        parameters: &mut ParameterNotes,
        flags: u16,
        head: &Head,
    ) -> Parsed<bool> {
        let start = self.token;
        match self.word() {
            word @ (b"stack" | b"locals") => {
                self.bump();
                let limit = if word == b"stack" { &mut limits.stack } else { &mut limits.locals };
                let span = self.token.span();
                if limit.replace((self.u2("a size")?, span)).is_some() {
                    return error(start.span(), format!("`{}` is given twice", self.shown(start)));
                }
            }
            b"throws" => {
                self.bump();
                self.constant_list(attributes, AttributeKind::Exceptions, start, Self::class)?;
                self.skip_inner_semicolon();
            }
            b"Signature" => {
                self.bump();
                self.signature(attributes)?;
                self.skip_inner_semicolon();
            }
            b"default" => self.annotation_default(attributes, head)?,
            b"parameter_count" => self.parameter_count(parameters)?,
            _ if start.is_int() && self.peek_byte() == b':' && !self.at_instruction() => {
                self.parameter(parameters, flags)?;
            }
            _ => return self.common_clause(attributes),
        }
        Ok(true)
    }

    /// AsmTools ends `throws` and `Signature` with a `;` even where the header goes on.
    fn skip_inner_semicolon(&mut self) {
        if self.at(Kind::Semicolon) {
            let next = self.peek();
            let goes_on = matches!(self.word_of(next), b"stack" | b"locals" | b"throws" | b"default")
                || next.kind == Kind::Open
                || next.is_int() && self.after(next).kind == Kind::Colon;
            if goes_on {
                self.bump();
            }
        }
    }

    /// Adds constants, separated by commas, to a list attribute.
    pub fn constant_list(
        &mut self,
        set: &mut AttributeSet,
        kind: AttributeKind,
        start: Token,
        entry: impl Fn(&mut Self) -> Parsed<Id>,
    ) -> Parsed {
        let list = self.list(set, kind, start.span());
        self.separated(|parser| entry(parser).map(|id| list.entry().put_index(id)))
    }

    /// `default { value }`; the braces may be left out around anything but an array.
    fn annotation_default(&mut self, attributes: &mut AttributeSet, head: &Head) -> Parsed {
        let start = self.bump();
        let out = self.single(attributes, AttributeKind::AnnotationDefault, start.span())?;
        let braced = self.eat(Kind::Open);
        let letter = self.symbols.text_of(head.descriptor).and_then(|descriptor| descriptor.last().copied());
        self.element_value(out, letter.map_or(ElementType::Unknown, ElementType::Hinted))?;
        if braced && !self.eat(Kind::Close) {
            return Err(self.expected("`}`").help("an array has braces of its own: `default { { 1, 2 } }`").into());
        }
        Ok(())
    }

    /// An element of an `@interface`, as Java declares it: `Type name() default value;`.
    pub fn annotation_element(&mut self, mut attributes: AttributeSet, class: &mut Class) -> Parsed {
        const BRACKETS: &[u8] = b"[]";
        let start = self.token;
        let spelt = self.text("a type")?;
        let dimensions = spelt.rchunks(BRACKETS.len()).take_while(|&pair| pair == BRACKETS).count();
        let element = &spelt[..spelt.len() - BRACKETS.len() * dimensions];
        let mut descriptor = [&b"()"[..], &b"[".repeat(dimensions)].concat();
        match (ARRAY_TYPES.iter().find(|(_, name, _)| name.as_bytes() == element), element) {
            (Some(&(_, _, letter)), _) => descriptor.push(letter),
            (None, b"String" | b"Class") => descriptor.extend([b"Ljava/lang/", element, b";"].concat()),
            (None, _) => descriptor.extend([b"L", &*self.qualified(Cow::Owned(element.to_vec())), b";"].concat()),
        }
        let name_span = self.token.span();
        let name = self.text("the element's name")?;
        let name = name.strip_suffix(b"()").unwrap_or(&name).to_vec();
        let span = self.since(start);
        let element_type = descriptor.last().copied().map_or(ElementType::Unknown, ElementType::Declared);
        let name = self.intern(Cow::Owned(name), span)?;
        let descriptor = self.intern(Cow::Owned(descriptor), span)?;
        self.note_member(OutlineKind::Method, name_span, name, descriptor);
        if self.word() == b"default" {
            let keyword = self.bump();
            let out = self.single(&mut attributes, AttributeKind::AnnotationDefault, keyword.span())?;
            self.element_value(out, element_type)?;
        }
        let head = Head { name, descriptor, span };
        self.write_member(flags::PUBLIC | flags::ABSTRACT, &head, attributes, class.methods.entry())?;
        self.end_statement()
    }
}
