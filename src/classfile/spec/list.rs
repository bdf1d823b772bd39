//! The counted lists of the format.

use std::fmt;

use super::schema::{Count, Shape};
use super::structure::{Encoder, Structure};
use crate::classfile::reader::{Error, Reader, Result};
use crate::limits;

/// A list in a class file, whose count takes `COUNT_SIZE` bytes.
///
/// One that was read borrows its bytes, which are known to be whole, and decodes each entry when it is visited.
/// To make one for writing, convert an array or a `Vec`, or collect an iterator.
#[derive(Clone)]
pub struct List<'a, T, const COUNT_SIZE: u8 = 2>(Store<'a, T>);

/// A [`List`] whose count is one byte.
pub type ShortList<'a, T> = List<'a, T, 1>;

#[derive(Clone)]
enum Store<'a, T> {
    Encoded(Reader<'a>, u16),
    Made(Vec<T>),
}

impl<T, const COUNT_SIZE: u8> List<'_, T, COUNT_SIZE> {
    /// The number of entries.
    pub fn len(&self) -> usize {
        match &self.0 {
            Store::Encoded(_, count) => usize::from(*count),
            Store::Made(entries) => entries.len(),
        }
    }

    /// Whether there is no entry.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

#[expect(private_bounds, reason = "only the format's own structures are entries")]
impl<'a, T: Structure<'a>, const COUNT_SIZE: u8> List<'a, T, COUNT_SIZE> {
    /// The entries, in order.
    #[inline]
    pub fn iter(&self) -> ListIter<'a, T> {
        self.clone().into_iter()
    }

    /// Reads `count` entries, which no count precedes.
    #[inline]
    pub(crate) fn read_entries(reader: &mut Reader<'a>, count: u16, depth: usize) -> Result<Self> {
        let start = *reader;
        if let Some(size) = T::SIZE {
            reader.bytes(size * usize::from(count))?;
        } else if depth >= limits::NESTING {
            return Err(Error::invalid(reader.offset(), "nesting beyond the limit"));
        } else {
            for _ in 0..count {
                T::read(reader, depth + 1)?;
            }
        }
        Ok(Self(Store::Encoded(start, count)))
    }

    /// Writes the entries without their count.
    #[inline]
    pub(crate) fn write_entries(&self, out: &mut Encoder) {
        match &self.0 {
            Store::Encoded(..) => self.iter().for_each(|entry| entry.write(out)),
            Store::Made(entries) => entries.iter().for_each(|entry| entry.write(out)),
        }
    }
}

impl<'a, T: Structure<'a>, const COUNT_SIZE: u8> Structure<'a> for List<'a, T, COUNT_SIZE> {
    const SHAPE: Shape = Shape::List(Count::Stored(COUNT_SIZE, "count"), T::ENTRY);

    #[inline]
    fn read(reader: &mut Reader<'a>, depth: usize) -> Result<Self> {
        let count = if COUNT_SIZE == 1 { reader.u1()?.into() } else { reader.u2()? };
        Self::read_entries(reader, count, depth)
    }

    fn write(&self, out: &mut Encoder) {
        match (COUNT_SIZE, u8::try_from(self.len())) {
            (1, Ok(count)) => out.bytes.push(count),
            (1, Err(_)) => out.fail("a list with a one-byte count has more than 255 entries"),
            _ => out.count(self.len()),
        }
        self.write_entries(out);
    }
}

impl<T, const COUNT_SIZE: u8> Default for List<'_, T, COUNT_SIZE> {
    fn default() -> Self {
        Self(Store::Encoded(Reader::default(), 0))
    }
}

impl<T, const COUNT_SIZE: u8> From<Vec<T>> for List<'_, T, COUNT_SIZE> {
    fn from(entries: Vec<T>) -> Self {
        Self(Store::Made(entries))
    }
}

impl<T, const N: usize, const COUNT_SIZE: u8> From<[T; N]> for List<'_, T, COUNT_SIZE> {
    fn from(entries: [T; N]) -> Self {
        Vec::from(entries).into()
    }
}

impl<T, const COUNT_SIZE: u8> FromIterator<T> for List<'_, T, COUNT_SIZE> {
    fn from_iter<I: IntoIterator<Item = T>>(entries: I) -> Self {
        Vec::from_iter(entries).into()
    }
}

impl<'a, T: Structure<'a> + fmt::Debug, const COUNT_SIZE: u8> fmt::Debug for List<'a, T, COUNT_SIZE> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<'a, T: Structure<'a> + PartialEq, const COUNT_SIZE: u8> PartialEq for List<'a, T, COUNT_SIZE> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other)
    }
}

impl<'a, T: Structure<'a> + Eq, const COUNT_SIZE: u8> Eq for List<'a, T, COUNT_SIZE> {}

/// An iterator over the entries of a [`List`].
#[derive(Clone, Debug)]
pub struct ListIter<'a, T>(Cursor<'a, T>);

#[derive(Clone, Debug)]
enum Cursor<'a, T> {
    Encoded(Reader<'a>, u16),
    Made(std::vec::IntoIter<T>),
}

impl<'a, T: Structure<'a>> Iterator for ListIter<'a, T> {
    type Item = T;

    #[inline]
    fn next(&mut self) -> Option<T> {
        match &mut self.0 {
            Cursor::Encoded(reader, count) => {
                *count = count.checked_sub(1)?;
                T::read(reader, 0).ok()
            }
            Cursor::Made(entries) => entries.next(),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = match &self.0 {
            Cursor::Encoded(_, count) => usize::from(*count),
            Cursor::Made(entries) => entries.len(),
        };
        (left, Some(left))
    }
}

impl<'a, T: Structure<'a>> ExactSizeIterator for ListIter<'a, T> {}

impl<'a, T: Structure<'a>, const COUNT_SIZE: u8> IntoIterator for List<'a, T, COUNT_SIZE> {
    type Item = T;
    type IntoIter = ListIter<'a, T>;

    #[inline]
    fn into_iter(self) -> ListIter<'a, T> {
        ListIter(match self.0 {
            Store::Encoded(reader, count) => Cursor::Encoded(reader, count),
            Store::Made(entries) => Cursor::Made(entries.into_iter()),
        })
    }
}

impl<'a, T: Structure<'a>, const COUNT_SIZE: u8> IntoIterator for &List<'a, T, COUNT_SIZE> {
    type Item = T;
    type IntoIter = ListIter<'a, T>;

    #[inline]
    fn into_iter(self) -> ListIter<'a, T> {
        self.iter()
    }
}
