//! The constant pool (JVMS 4.4), indexed in one pass and decoded on demand.

use std::hint::select_unpredictable;

use crate::classfile::reader::{Error, Reader, Result};
use crate::classfile::spec::constant::{Constant, Tag};

/// A class's constant pool. A lookup answers `None` for an index that is out of range or of another kind.
#[derive(Clone, Debug, Default)]
pub struct Pool<'a> {
    /// Each index's bytes, tag first. Empty at index 0 and after a long or double.
    entries: Vec<&'a [u8]>,
    /// All constants as the file has them.
    pub(crate) bytes: &'a [u8],
    /// The `constant_pool_count`, which in an improper class may differ from [`Pool::count`].
    pub(crate) declared_count: u16,
}

impl<'a> Pool<'a> {
    /// Reads the entries of a pool whose `constant_pool_count` is `count`.
    /// On failure the pool keeps the entries before the bad one, and the reader stands at its tag.
    pub(crate) fn read(&mut self, reader: &mut Reader<'a>, count: u16) -> Result<()> {
        // A constant takes three bytes or more, so a false count cannot size the allocation.
        let mut entries: Vec<&[u8]> = Vec::with_capacity(usize::from(count).min(reader.rest().len() / 3) + 2);
        entries.push(&[]);
        // The loop works on local values, which stay in registers.
        let mut rest = reader.rest();
        while entries.len() < usize::from(count)
            && let Some((constant, after)) = split_constant(rest)
        {
            entries.push(constant);
            if Tag(constant[0]).slots() == 2 {
                entries.push(&[]);
            }
            rest = after;
        }
        let bytes = reader.bytes(reader.rest().len() - rest.len())?;
        *self = Self { entries, bytes, declared_count: count };
        if self.count() < usize::from(count) { Err(damage(*reader)) } else { Ok(()) }
    }

    /// Reads one constant, tag first. On failure the reader has not moved.
    #[inline]
    pub(super) fn read_constant(reader: &mut Reader<'a>) -> Result<&'a [u8]> {
        let (constant, _) = split_constant(reader.rest()).ok_or_else(|| damage(*reader))?;
        reader.bytes(constant.len())
    }

    /// Whether the bytes are exactly one constant.
    #[inline]
    pub(crate) fn is_whole(bytes: &[u8]) -> bool {
        split_constant(bytes).is_some_and(|(_, rest)| rest.is_empty())
    }

    /// The index of the first constant that has these bytes, tag first.
    pub(crate) fn position(&self, wanted: &[u8]) -> Option<u16> {
        // Many constants have the same length and tag, and the last byte tells most of those apart.
        let is_wanted =
            |entry: &&[u8]| entry.len() == wanted.len() && entry.last() == wanted.last() && *entry == wanted;
        self.entries.iter().position(is_wanted).map(|index| index as u16)
    }

    /// One more than the highest index, as `constant_pool_count` is in a proper class.
    #[inline]
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// The constant's bytes, tag first; empty where no constant starts.
    #[inline]
    pub(crate) fn raw(&self, index: u16) -> &'a [u8] {
        self.entries.get(usize::from(index)).copied().unwrap_or_default()
    }

    #[inline]
    pub(crate) fn tag(&self, index: u16) -> Option<Tag> {
        self.raw(index).first().copied().map(Tag)
    }

    /// The constant at `index`.
    #[inline(always)]
    pub fn get(&self, index: u16) -> Option<Constant<'a>> {
        decode(self.raw(index))
    }

    /// Every constant with its index, in order.
    pub fn iter(&self) -> impl Iterator<Item = (u16, Constant<'a>)> {
        (1..=u16::MAX).take(self.count()).filter_map(|index| Some((index, self.get(index)?)))
    }

    /// The text of a `Utf8` constant, in modified UTF-8.
    #[inline]
    pub fn utf8(&self, index: u16) -> Option<&'a [u8]> {
        text_in(self.raw(index))
    }

    /// The name in a `Class` constant.
    #[inline]
    pub fn class_name(&self, index: u16) -> Option<&'a [u8]> {
        self.text_of(Tag::CLASS, index)
    }

    /// The text behind a constant that has the given tag and consists of one `Utf8` index.
    #[inline]
    pub(crate) fn text_of(&self, tag: Tag, index: u16) -> Option<&'a [u8]> {
        self.utf8(index_in(self.raw(index), tag)?)
    }

    /// The name and the descriptor in a `NameAndType` constant.
    #[inline]
    pub fn name_and_type(&self, index: u16) -> Option<(&'a [u8], &'a [u8])> {
        let (Tag::NAME_AND_TYPE, name, descriptor) = indices_in(self.raw(index))? else { return None };
        Some((self.utf8(name)?, self.utf8(descriptor)?))
    }

    /// The name of the member that a field or method reference refers to.
    pub(crate) fn member_name(&self, index: u16) -> Option<&'a [u8]> {
        let (Constant::Fieldref(_, member) | Constant::Methodref(_, member) | Constant::InterfaceMethodref(_, member)) =
            self.get(index)?
        else {
            return None;
        };
        Some(self.name_and_type(member)?.0)
    }
}

/// Splits off the constant that `bytes` start with, if there is a whole one.
#[inline(always)]
fn split_constant(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let &[tag, high, low, ..] = bytes else { return None };
    // Texts and other constants alternate without a pattern, so a branch here would often be mispredicted.
    let text = select_unpredictable(Tag(tag) == Tag::UTF8, u16::from_be_bytes([high, low]), 0);
    bytes.split_at_checked(size_of::<Tag>() + Tag(tag).fixed_size()? + usize::from(text))
}

/// Why no whole constant comes next.
#[cold]
fn damage(start: Reader) -> Error {
    let mut reader = start;
    match reader.u1().map(Tag) {
        Ok(tag) if tag.fixed_size().is_none() => Error::unknown(start.offset(), "constant tag", tag.0),
        Ok(Tag::UTF8) if reader.u2().is_err() => Error::truncated(reader.offset()),
        _ => Error::truncated(start.offset()),
    }
}

// The next three look at a whole constant, tag first, for a caller that expects one kind. Unlike `decode`, they do not
// jump by the tag.

/// The text of a `Utf8` constant.
#[inline(always)]
pub(super) fn text_in(raw: &[u8]) -> Option<&[u8]> {
    match raw {
        [tag, _, _, text @ ..] if Tag(*tag) == Tag::UTF8 => Some(text),
        _ => None,
    }
}

/// The index in a constant that has this tag and consists of one index.
#[inline(always)]
pub(super) fn index_in(raw: &[u8], tag: Tag) -> Option<u16> {
    match *raw {
        [found, high, low] if Tag(found) == tag => Some(u16::from_be_bytes([high, low])),
        _ => None,
    }
}

/// The tag of a constant that has the size of two indices, and those.
#[inline(always)]
pub(crate) fn indices_in(raw: &[u8]) -> Option<(Tag, u16, u16)> {
    let &[tag, a, b, c, d] = raw else { return None };
    Some((Tag(tag), u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d])))
}

/// Decodes a whole constant, tag first.
#[inline(always)]
pub(crate) fn decode(raw: &[u8]) -> Option<Constant<'_>> {
    let (&tag, body) = raw.split_first()?;
    let u2 = |at: usize| u16::from_be_bytes([body[at], body[at + 1]]);
    Some(match Tag(tag) {
        Tag::UTF8 => Constant::Utf8(&body[2..]),
        Tag::INTEGER => Constant::Integer(i32::from_be_bytes(*body.first_chunk()?)),
        Tag::FLOAT => Constant::Float(u32::from_be_bytes(*body.first_chunk()?)),
        Tag::LONG => Constant::Long(i64::from_be_bytes(*body.first_chunk()?)),
        Tag::DOUBLE => Constant::Double(u64::from_be_bytes(*body.first_chunk()?)),
        Tag::CLASS => Constant::Class(u2(0)),
        Tag::STRING => Constant::String(u2(0)),
        Tag::FIELDREF => Constant::Fieldref(u2(0), u2(2)),
        Tag::METHODREF => Constant::Methodref(u2(0), u2(2)),
        Tag::INTERFACE_METHODREF => Constant::InterfaceMethodref(u2(0), u2(2)),
        Tag::NAME_AND_TYPE => Constant::NameAndType(u2(0), u2(2)),
        Tag::METHOD_HANDLE => Constant::MethodHandle(body[0], u2(1)),
        Tag::METHOD_TYPE => Constant::MethodType(u2(0)),
        Tag::DYNAMIC => Constant::Dynamic(u2(0), u2(2)),
        Tag::INVOKE_DYNAMIC => Constant::InvokeDynamic(u2(0), u2(2)),
        Tag::MODULE => Constant::Module(u2(0)),
        Tag::PACKAGE => Constant::Package(u2(0)),
        _ => return None,
    })
}
