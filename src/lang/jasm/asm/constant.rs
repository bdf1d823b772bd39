//! Constants in the text: indices, tagged values, and their declarations.

use std::borrow::Cow;

use super::parser::{Parsed, Parser, error};
use super::pool::FILLER_SIZE;
use super::symbols::{Id, Value};
use crate::classfile::spec::constant::Tag;
use crate::lang::jasm::lexer::{Kind, Token};
use crate::lang::jasm::{number, syntax};
use crate::text::{Diagnostic, Span};

impl<'s> Parser<'s> {
    /// `#n`.
    #[inline]
    pub fn literal_index(&mut self) -> Parsed<Id> {
        let span = self.token.span();
        self.pool_index().map(Id::literal).inspect(|&id| self.note_reference(span, id))
    }

    #[inline]
    fn pool_index(&mut self) -> Parsed<u16> {
        let token = self.expect(Kind::Index, "a pool index such as `#1`")?;
        u16::try_from(token.value).or_else(|_| error(token.span(), "a pool index is at most 65535"))
    }

    #[inline(always)]
    pub fn intern(&mut self, text: Cow<'s, [u8]>, span: Span) -> Parsed<Id> {
        if text.len() > usize::from(u16::MAX) {
            return Err(too_long(span, text.len()));
        }
        Ok(self.symbols.text(text, span))
    }

    /// A text that the source implies.
    pub fn implied(&mut self, text: &'static [u8], span: Span) -> Id {
        self.symbols.text(Cow::Borrowed(text), span)
    }

    pub fn implied_class(&mut self, name: &'static [u8], span: Span) -> Id {
        let name = self.implied(name, span);
        self.symbols.value(Value::One(Tag::CLASS, name), span)
    }

    /// A `Utf8` constant: a word, a string or an index.
    #[inline]
    pub fn name(&mut self, what: &str) -> Parsed<Id> {
        if self.at(Kind::Index) {
            return self.literal_index();
        }
        let span = self.token.span();
        let text = self.text(what)?;
        self.intern(text, span)
    }

    #[inline]
    pub fn descriptor(&mut self) -> Parsed<Id> {
        if self.at(Kind::Word) && self.word().contains(&b'/') && self.source.get(self.token.end as usize) == Some(&b';')
        {
            let cut = Diagnostic::warning(
                self.token.span(),
                "the `;` after this descriptor ends the statement, and is no part of it",
            );
            self.messages.advise(cut.help("put the descriptor in quotes"));
        }
        self.name("a descriptor")
    }

    /// Puts a class name that has no package into the source's.
    #[inline(always)]
    pub fn qualified(&self, name: Cow<'s, [u8]>) -> Cow<'s, [u8]> {
        if self.package.is_empty() || name.starts_with(b"[") || name.contains(&b'/') {
            return name;
        }
        Cow::Owned([&self.package[..], &name].concat())
    }

    #[inline]
    pub fn class_named(&mut self, name: Cow<'s, [u8]>, span: Span) -> Parsed<Id> {
        let name = self.intern(self.qualified(name), span)?;
        let class = self.symbols.value(Value::One(Tag::CLASS, name), span);
        self.note_reference(span, class);
        Ok(class)
    }

    /// The content of a constant, which may be declared further down.
    pub fn foreseen(&mut self, id: Id) -> Option<Value> {
        let content = self.symbols.content(id);
        self.hindsight.is_wanted |= content.is_none();
        content
    }

    /// Reads the current word as a tag, unless it is a name that happens to spell one.
    #[inline]
    pub fn eat_tag(&mut self) -> Option<Tag> {
        let tag = syntax::tag_named(self.word())?;
        let before = self.position();
        self.bump();
        let starts_value = self.token.is_name() && self.word() != b"]"
            || matches!(self.token.kind, Kind::Int | Kind::Bits | Kind::Long | Kind::Real | Kind::Invalid);
        if !starts_value {
            self.return_to(before);
        }
        starts_value.then_some(tag)
    }

    /// A constant whose tag the context implies. Another tag is written as given, with a warning.
    #[inline]
    pub fn constant_like(&mut self, expected: Tag) -> Parsed<Id> {
        self.constant_among(&[expected])
    }

    /// The same where several tags are proper; the first is implied.
    #[inline]
    pub fn constant_among(&mut self, proper: &[Tag]) -> Parsed<Id> {
        if self.at(Kind::Index) && !self.index_starts_value(proper[0]) {
            return self.literal_index();
        }
        let written = self.token;
        let tag = self.eat_tag().unwrap_or(proper[0]);
        if !proper.contains(&tag) {
            let expected = syntax::tag_word(proper[0]);
            let found = syntax::tag_word(tag);
            self.warn(written.span(), format!("the tag `{found}` stands where `{expected}` belongs"));
        }
        self.value(tag)
    }

    /// Whether an index is only the first part of a member or of a name and type.
    fn index_starts_value(&self, tag: Tag) -> bool {
        let has_parts = matches!(tag, Tag::FIELDREF | Tag::METHODREF | Tag::INTERFACE_METHODREF | Tag::NAME_AND_TYPE);
        has_parts && matches!(self.peek_byte(), b'.' | b':')
    }

    /// A class in a header, where a name such as `String` may be followed by the next keyword.
    pub fn class(&mut self) -> Parsed<Id> {
        if self.word() != b"class"
            && syntax::tag_named(self.word()).is_some()
            && syntax::is_reserved(self.word_of(self.peek()))
        {
            return self.value(Tag::CLASS);
        }
        self.constant_like(Tag::CLASS)
    }

    /// A constant of any kind. Without a tag, a number tells its own and text is a `text_tag`.
    pub fn constant(&mut self, text_tag: Tag) -> Parsed<Id> {
        if self.at(Kind::Index) {
            return self.literal_index();
        }
        let tag = self.eat_tag().or_else(|| self.tag_of_literal());
        match tag {
            Some(tag) => self.value(tag),
            None if self.token.is_name() => self.value(text_tag),
            None => Err(self.expected("a constant")),
        }
    }

    /// The tag that a number has by its own form.
    pub fn tag_of_literal(&self) -> Option<Tag> {
        match self.token.kind {
            Kind::Int | Kind::Bits => Some(Tag::INTEGER),
            Kind::Long => Some(Tag::LONG),
            Kind::Real if number::is_float(self.spelling(self.token)) => Some(Tag::FLOAT),
            Kind::Real => Some(Tag::DOUBLE),
            _ => matches!(self.word(), b"true" | b"false").then_some(Tag::INTEGER),
        }
    }

    /// What follows a tag.
    pub fn value(&mut self, tag: Tag) -> Parsed<Id> {
        let start = self.token;
        let value = match tag {
            Tag::FIELDREF | Tag::METHODREF | Tag::INTERFACE_METHODREF => return self.member(tag),
            Tag::CLASS if !self.at(Kind::Index) => {
                let name = self.text("a class name")?;
                return self.class_named(name, start.span());
            }
            Tag::CLASS | Tag::STRING | Tag::METHOD_TYPE => Value::One(tag, self.name("a string")?),
            Tag::MODULE | Tag::PACKAGE => Value::One(tag, self.dotted_name(tag)?),
            Tag::UTF8 => return self.name("a string"),
            Tag::NAME_AND_TYPE => return self.name_and_type(),
            _ if self.at(Kind::Index) => return self.literal_index(),
            Tag::METHOD_HANDLE => return self.handle(),
            Tag::INTEGER => Value::Word(tag, self.integer()? as u32),
            Tag::LONG => Value::two_words(tag, self.long()? as u64),
            Tag::FLOAT => Value::Word(tag, self.float()?),
            Tag::DOUBLE => Value::two_words(tag, self.double()?),
            _ => self.nested(|parser| parser.dynamic(tag))?,
        };
        Ok(self.symbols.value(value, self.since(start)))
    }

    /// `name:descriptor`, or an index.
    pub fn name_and_type(&mut self) -> Parsed<Id> {
        let start = self.token;
        let name = self.name("a name")?;
        self.rest_of_name_and_type(start, name)
    }

    #[inline]
    fn rest_of_name_and_type(&mut self, start: Token, name: Id) -> Parsed<Id> {
        if start.kind == Kind::Index && !self.at(Kind::Colon) {
            return Ok(name);
        }
        self.expect(Kind::Colon, "`:` and a descriptor")?;
        let descriptor = self.descriptor()?;
        Ok(self.symbols.value(Value::Two(Tag::NAME_AND_TYPE, name, descriptor), self.since(start)))
    }

    /// `[class.]name:descriptor`, or an index.
    fn member(&mut self, tag: Tag) -> Parsed<Id> {
        let start = self.token;
        let mut name_span = start.span();
        let (class, name_and_type) = if self.peek_byte() == b'.' {
            let class = if self.at(Kind::Index) { self.literal_index()? } else { self.value(Tag::CLASS)? };
            self.expect(Kind::Dot, "`.`")?;
            name_span = self.token.span();
            (class, self.name_and_type()?)
        } else {
            let name = self.name("a field or method")?;
            if start.kind == Kind::Index && !self.at(Kind::Colon) {
                return Ok(name);
            }
            self.is_this_class_used = true;
            (self.this_class, self.rest_of_name_and_type(start, name)?)
        };
        let member = self.symbols.value(Value::Two(tag, class, name_and_type), self.since(start));
        self.note_reference(name_span, member);
        Ok(member)
    }

    /// What follows `const`.
    pub fn constant_declarations(&mut self) -> Parsed {
        self.separated(|parser| {
            let start = parser.token;
            let index = parser.pool_index()?;
            parser.expect(Kind::Equals, "`=`")?;
            let id = parser.constant(Tag::UTF8)?;
            parser.declare(index, id, parser.since(start))
        })?;
        self.end_statement()
    }

    fn declare(&mut self, index: u16, id: Id, span: Span) -> Parsed {
        if index == 0 {
            return error(span, "the pool starts at #1");
        }
        if id.as_literal().is_some() {
            return error(span, "a constant needs a value, not an index");
        }
        if self.hindsight.all_declared {
            return Ok(());
        }
        let is_wide = |id| self.symbols.content(id).is_some_and(|value| value.tag().slots() == 2);
        let before = self.symbols.declaration(index - 1).filter(|&(id, _)| is_wide(id));
        let after = self.symbols.declaration(index.wrapping_add(1)).filter(|_| is_wide(id));
        if let Some((_, first)) = self.symbols.declaration(index) {
            let twice = Diagnostic::error(span, format!("constant #{index} is declared twice"));
            return Err(twice.related(first, "first declared here").into());
        }
        if let Some((_, other)) = before.or(after) {
            let overlap = Diagnostic::error(span, "these constants overlap: a long or double takes two indices");
            return Err(overlap.related(other, "the other one").into());
        }
        let index = usize::from(index);
        let length = self.symbols.declared.len();
        if length <= index {
            self.pad((index - length).saturating_sub(1) * FILLER_SIZE, span)?;
            self.symbols.declared.resize(index + 1, None);
        }
        self.memo.forget_constants();
        self.symbols.declared[index] = Some((id, span));
        Ok(())
    }
}

#[cold]
fn too_long(span: Span, length: usize) -> Box<Diagnostic> {
    Diagnostic::error(span, format!("this text takes {length} bytes, but a constant holds 65535")).into()
}
