//! The constants that a class's text mentions, before they have indices.

use std::borrow::Cow;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::table::{Table, hash_of_text};
use crate::classfile::AttributeKind;
use crate::classfile::spec::constant::Tag;
use crate::text::Span;

/// A constant as the text gives it: a literal `#n`, or a value. Equal values have equal ids.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(u32);

/// The ids below this are literal indices.
const FIRST_VALUE: u32 = 1 << u16::BITS;

impl Id {
    /// `#0`.
    pub const NONE: Id = Id(0);

    pub fn literal(index: u16) -> Self {
        Self(index.into())
    }

    /// The index, if the text gave one.
    #[inline]
    pub fn as_literal(self) -> Option<u16> {
        u16::try_from(self.0).ok()
    }

    /// The value's number, for an id that is no literal.
    #[inline]
    pub fn number(self) -> usize {
        (self.0 - FIRST_VALUE) as usize
    }
}

/// A constant's content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// The number of a text.
    Text(u32),
    /// The bits of an `int` or a `float`.
    Word(Tag, u32),
    /// The high and low bits of a `long` or a `double`. A `u64` would make every value larger.
    TwoWords(Tag, u32, u32),
    /// A constant that refers to a text.
    One(Tag, Id),
    /// A member reference, or a name and type.
    Two(Tag, Id, Id),
    /// A reference kind and a member.
    Handle(u8, Id),
    /// A dynamic constant or call site that names its bootstrap method by number.
    Numbered(Tag, u16, Id),
    /// One that spells its bootstrap method out; the number is that of a list.
    Inline(Tag, u32, Id),
}

impl Value {
    pub fn two_words(tag: Tag, bits: u64) -> Self {
        Self::TwoWords(tag, (bits >> u32::BITS) as u32, bits as u32)
    }

    /// How many indices it takes.
    #[inline]
    pub fn slots(self) -> usize {
        1 + usize::from(matches!(self, Self::TwoWords(..)))
    }

    #[inline]
    pub fn tag(self) -> Tag {
        match self {
            Self::Text(_) => Tag::UTF8,
            Self::Handle(..) => Tag::METHOD_HANDLE,
            Self::Word(tag, _) | Self::TwoWords(tag, ..) | Self::One(tag, _) | Self::Two(tag, ..) => tag,
            Self::Numbered(tag, ..) | Self::Inline(tag, ..) => tag,
        }
    }
}

/// How early in the pool a value goes. Within a rank, values go in the order of their first mention.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// The operand of an `ldc`, whose index must fit in a byte.
    Narrow,
    /// The class, its superclass, or another instruction's operand.
    Operand,
    Other,
}

impl Rank {
    pub const ALL: [Self; 3] = [Self::Narrow, Self::Operand, Self::Other];
}

#[derive(Clone, Copy)]
pub(super) struct Symbol {
    pub value: Value,
    pub first_mention: Span,
    pub rank: Rank,
}

#[derive(Default)]
pub(super) struct Symbols<'s> {
    /// A value's parts come before it.
    pub values: Vec<Symbol>,
    texts: Vec<(Cow<'s, [u8]>, Id)>,
    /// Bootstrap methods, each a handle and its arguments.
    pub lists: Vec<Vec<Id>>,
    /// What `const` puts at each index.
    pub declared: Vec<Option<(Id, Span)>>,
    /// The lists that `BootstrapMethod` declares, in order.
    pub bootstraps: Vec<u32>,
    /// The ids of the attributes' names by kind, which saves hashing them for each method.
    attribute_names: Vec<Option<Id>>,
    text_numbers: Table,
    /// For the values that are no texts.
    value_numbers: Table,
    list_numbers: FxHashMap<Vec<Id>, u32>,
}

impl<'s> Symbols<'s> {
    /// The same memory for another source. It needs a [`Symbols::reset`].
    pub fn emptied<'t>(self) -> Symbols<'t> {
        let Self { mut values, mut attribute_names, text_numbers, value_numbers, mut declared, .. } = self;
        values.clear();
        declared.clear();
        attribute_names.clear();
        Symbols { values, declared, attribute_names, text_numbers, value_numbers, ..Symbols::default() }
    }

    /// Forgets all, and makes room for what this much text usually mentions, which saves growing step by step.
    pub fn reset(&mut self, text_length: usize) {
        const SOURCE_BYTES_PER_TEXT: usize = 100;
        const MOST_RESERVED: usize = 2048;
        let expected = (text_length / SOURCE_BYTES_PER_TEXT).min(MOST_RESERVED);
        *self = std::mem::take(self).emptied();
        self.texts.reserve(expected);
        // There are about as many other values as texts.
        self.text_numbers.reset(expected);
        self.value_numbers.reset(expected);
    }

    #[inline]
    fn push(values: &mut Vec<Symbol>, value: Value, first_mention: Span) -> Id {
        values.push(Symbol { value, first_mention, rank: Rank::Other });
        Id(FIRST_VALUE + values.len() as u32 - 1)
    }

    #[inline]
    pub fn promote(&mut self, id: Id, rank: Rank) {
        if id.as_literal().is_none() {
            let symbol = &mut self.values[id.number()];
            symbol.rank = symbol.rank.min(rank);
        }
    }

    #[inline]
    pub fn all(&self) -> impl Iterator<Item = (Id, &Symbol)> {
        self.values.iter().enumerate().map(|(number, symbol)| (Id(FIRST_VALUE + number as u32), symbol))
    }

    #[inline(always)]
    pub fn text(&mut self, text: Cow<'s, [u8]>, span: Span) -> Id {
        let new = self.texts.len();
        if let Some(known) = self.text_numbers.find_or_enter(hash_of_text(&text), new, |it| self.texts[it].0 == text) {
            return self.texts[known].1;
        }
        let id = Self::push(&mut self.values, Value::Text(new as u32), span);
        self.texts.push((text, id));
        id
    }

    #[inline]
    pub fn numbered_text(&self, number: u32) -> &[u8] {
        &self.texts[number as usize].0
    }

    #[inline]
    pub fn attribute_name(&mut self, kind: AttributeKind, span: Span) -> Id {
        if let Some(&Some(known)) = self.attribute_names.get(kind as usize) {
            return known;
        }
        self.new_attribute_name(kind, span)
    }

    #[cold]
    fn new_attribute_name(&mut self, kind: AttributeKind, span: Span) -> Id {
        let name = self.text(Cow::Borrowed(kind.name().as_bytes()), span);
        self.attribute_names.resize(AttributeKind::ALL.len(), None);
        *self.attribute_names[kind as usize].insert(name)
    }

    #[inline(always)]
    pub fn value(&mut self, value: Value, span: Span) -> Id {
        let hash = FxBuildHasher.hash_one(value) as u32;
        match self.value_numbers.find_or_enter(hash, self.values.len(), |known| self.values[known].value == value) {
            Some(known) => Id(FIRST_VALUE + known as u32),
            None => Self::push(&mut self.values, value, span),
        }
    }

    pub fn list(&mut self, list: Vec<Id>) -> u32 {
        *self.list_numbers.entry(list).or_insert_with_key(|list| {
            self.lists.push(list.clone());
            self.lists.len() as u32 - 1
        })
    }

    pub fn declaration(&self, index: u16) -> Option<(Id, Span)> {
        *self.declared.get(usize::from(index))?
    }

    /// The value's own id for a declared `#n`; otherwise `id` itself.
    pub fn through_declaration(&self, id: Id) -> Id {
        id.as_literal().and_then(|index| self.declaration(index)).map_or(id, |(declared, _)| declared)
    }

    /// The content, if it is spelt out or declared.
    #[inline]
    pub fn content(&self, id: Id) -> Option<Value> {
        let id = self.through_declaration(id);
        id.as_literal().is_none().then(|| self.values[id.number()].value)
    }

    pub fn text_of(&self, id: Id) -> Option<&[u8]> {
        let Value::Text(number) = self.content(id)? else { return None };
        Some(self.numbered_text(number))
    }

    pub fn class_name(&self, id: Id) -> Option<&[u8]> {
        let Value::One(Tag::CLASS, name) = self.content(id)? else { return None };
        self.text_of(name)
    }

    /// The descriptor of a field or method reference.
    pub fn member_descriptor(&self, id: Id) -> Option<&[u8]> {
        let Value::Two(_, _, name_and_type) = self.content(id)? else { return None };
        let Value::Two(_, _, descriptor) = self.content(name_and_type)? else { return None };
        self.text_of(descriptor)
    }
}
