//! The `Code` attribute (JVMS 4.7.3).

use super::attribute::{Attribute, Attributes};
use super::instruction::Instructions;
use super::reader::{Result, Table};

/// A method's body.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Code<'a> {
    /// The deepest that the operand stack may get.
    pub max_stack: u16,
    /// The number of local variable slots.
    pub max_locals: u16,
    /// The instructions, undecoded.
    pub bytes: &'a [u8],
    /// Where `bytes` starts in the class file.
    pub offset: usize,
    /// Line numbers, frames and the like.
    pub attributes: Attributes<'a>,
    handlers: Table<'a, 4>,
}

/// One entry of the exception table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handler {
    /// The first code offset that is covered.
    pub start: u16,
    /// The first code offset that is no longer covered.
    pub end: u16,
    /// The code offset of the handler.
    pub handler: u16,
    /// The pool index of the class caught, or 0 for any.
    pub catch_type: u16,
}

impl<'a> Code<'a> {
    pub(crate) fn parse(attribute: &Attribute<'a>) -> Result<Self> {
        let mut reader = attribute.reader();
        let (max_stack, max_locals, length) = (reader.u2()?, reader.u2()?, reader.u4()?);
        let offset = reader.offset();
        let bytes = reader.bytes(length as usize)?;
        let handlers = reader.table()?;
        let attributes = Attributes::read(&mut reader)?;
        reader.finish()?;
        Ok(Self { max_stack, max_locals, bytes, offset, attributes, handlers })
    }

    /// Decodes the instructions in order. The iterator ends after the first error.
    pub fn instructions(&self) -> Instructions<'a> {
        Instructions::new(self.bytes, self.offset)
    }

    /// The exception table, in file order.
    pub fn handlers(&self) -> impl ExactSizeIterator<Item = Handler> + Clone + use<'a> {
        self.handlers.map(|[start, end, handler, catch_type]| Handler { start, end, handler, catch_type })
    }
}
