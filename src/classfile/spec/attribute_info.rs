//! Attributes as a file holds them (JVMS 4.7): a name, a length and a body.

use super::schema::Shape;
use super::structure::{Encoder, Structure};
use crate::classfile::reader::{Reader, Result};

/// One attribute, undecoded.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Attribute<'a> {
    /// The pool index of the attribute's name.
    pub name_index: u16,
    /// The bytes after the length.
    pub body: &'a [u8],
    /// Where `body` starts in the class file.
    pub offset: usize,
}

impl<'a> Attribute<'a> {
    /// The size of the name index and the length, which precede the body.
    pub(crate) const HEADER_SIZE: usize = 6;

    #[inline]
    pub(crate) fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let name_index = reader.u2()?;
        let length = reader.u4()?;
        Ok(Self { name_index, offset: reader.offset(), body: reader.bytes(length as usize)? })
    }

    #[inline]
    pub(crate) fn reader(&self) -> Reader<'a> {
        Reader::at(self.body, self.offset)
    }
}

impl<'a> Structure<'a> for Attribute<'a> {
    // The schema knows attributes only as entries of a list; see `Field::attributes_of`.
    const SHAPE: Shape = Shape::Rest;

    fn read(reader: &mut Reader<'a>, _: usize) -> Result<Self> {
        Attribute::read(reader)
    }

    fn write(&self, out: &mut Encoder) {
        out.index(self.name_index);
        out.sized(self.body);
    }
}

/// Attributes are equal if they have the same name index and body, wherever they stand.
impl PartialEq for Attribute<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.name_index == other.name_index && self.body == other.body
    }
}

impl Eq for Attribute<'_> {}

/// The attributes of a class, member or method body, in file order.
#[derive(Clone, Debug, Default)]
pub struct Attributes<'a> {
    reader: Reader<'a>,
    count: u16,
}

impl<'a> Attributes<'a> {
    /// Reads a count and steps over that many attributes.
    #[inline]
    pub(crate) fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let count = reader.u2()?;
        let mut attributes = Self::default();
        attributes.read_entries(reader, count)?;
        Ok(attributes)
    }

    /// On failure the list keeps the attributes before the bad one, and the reader stands at its start.
    #[inline]
    pub(crate) fn read_entries(&mut self, reader: &mut Reader<'a>, count: u16) -> Result<()> {
        *self = Self { reader: *reader, count: 0 };
        while self.count < count {
            let mut ahead = *reader;
            Attribute::read(&mut ahead)?;
            *reader = ahead;
            self.count += 1;
        }
        Ok(())
    }
}

impl<'a> Iterator for Attributes<'a> {
    type Item = Attribute<'a>;

    #[inline]
    fn next(&mut self) -> Option<Attribute<'a>> {
        self.count = self.count.checked_sub(1)?;
        Attribute::read(&mut self.reader).ok()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.count.into(), Some(self.count.into()))
    }
}

impl ExactSizeIterator for Attributes<'_> {}
