//! Attributes of a class that is being built (JVMS 4.7).

use std::borrow::Cow;

use super::constants::ToIndex;
use super::encode::Encode;
use super::error::{BuildError, BuildErrorKind, Built, fit};
use super::output::{Origins, Output};
use super::pool::PoolBuilder;
use crate::classfile::reader::Error;
use crate::classfile::spec::attribute::{AttributeKind, AttributeValue};
use crate::classfile::spec::attribute_info::{Attribute, Attributes};
use crate::classfile::spec::code::{Code, Handler};
use crate::classfile::spec::index::Utf8Index;
use crate::classfile::spec::structure::{Encoder, Structure};

/// An attribute that is ready to be written. One of a parsed class borrows its body until that is changed.
#[derive(Clone, Debug)]
pub struct AttributeBuilder<'a> {
    /// The attribute's name.
    pub name: Utf8Index,
    /// The bytes after the length.
    pub body: Cow<'a, [u8]>,
    /// A length to write in place of the true one.
    pub stated_length: Option<u32>,
    /// Where a borrowed body stands in its file, so that errors can say so.
    offset: usize,
    pub(super) origin: Option<usize>,
    /// Origins within the body.
    pub(super) origins: Origins,
}

impl<'a> From<Attribute<'a>> for AttributeBuilder<'a> {
    #[inline]
    fn from(attribute: Attribute<'a>) -> Self {
        Self { offset: attribute.offset, ..Self::new(attribute.name(), attribute.body) }
    }
}

impl<'a> AttributeBuilder<'a> {
    /// An attribute with any name and any body.
    #[inline]
    pub fn new(name: Utf8Index, body: impl Into<Cow<'a, [u8]>>) -> Self {
        Self { name, body: body.into(), stated_length: None, offset: 0, origin: None, origins: Origins::default() }
    }

    pub(super) fn from_output(name: Utf8Index, body: Output, origin: Option<usize>) -> Self {
        Self { origin, origins: body.origins, ..Self::new(name, body.bytes) }
    }

    /// The attribute as a reader sees it. This is also the form that a record component takes.
    pub fn view(&self) -> Attribute<'_> {
        Attribute { name_index: self.name.0, body: &self.body, offset: self.offset }
    }

    /// The kind that the attribute's name selects.
    pub fn kind(&self, pool: &PoolBuilder) -> Option<AttributeKind> {
        AttributeKind::named(pool.text(self.name)?.0)
    }

    /// The body as its name says to read it, or `None` if the name is not known.
    ///
    /// # Errors
    ///
    /// As [`Attribute::decode`].
    pub fn decode(&self, pool: &PoolBuilder) -> Result<Option<AttributeValue<'_>>, Error> {
        self.kind(pool).map(|kind| AttributeValue::read(kind, self.view().reader())).transpose()
    }

    /// The same attribute with another body.
    ///
    /// # Errors
    ///
    /// If the value cannot be encoded, as a list of more than 65535 entries cannot.
    pub fn with_value<'b>(&self, value: &AttributeValue) -> Result<AttributeBuilder<'b>, BuildError> {
        let mut body = Output::default();
        encode(&mut body.bytes, |out| value.write(out)).map_err(|kind| kind.at(self.origin))?;
        Ok(AttributeBuilder::from_output(self.name, body, self.origin))
    }

    /// The same attribute with the body of a `Code` attribute.
    ///
    /// # Errors
    ///
    /// If a list has more than 65535 entries.
    pub fn with_code<'b>(&self, code: &CodeParts) -> Result<AttributeBuilder<'b>, BuildError> {
        Ok(AttributeBuilder::from_output(self.name, code.write(self.origin)?, self.origin))
    }

    pub(super) fn size(&self) -> usize {
        Attribute::HEADER_SIZE + self.body.len()
    }

    #[inline]
    pub(super) fn write(&self, out: &mut Output) -> Built {
        let length = self.stated_length.map_or_else(|| fit(self.body.len(), "the length of an attribute"), Ok);
        out.mark(self.origin);
        out.bytes.put_attribute_head(self.name.0, length.map_err(|kind| kind.at(self.origin))?);
        out.append(&self.body, &self.origins);
        Ok(())
    }
}

/// The attributes of a parsed class or member. Most have one or two, for which `collect` would allocate too much.
#[inline]
pub(super) fn borrowed<'a>(attributes: &Attributes<'a>) -> Vec<AttributeBuilder<'a>> {
    let mut borrowed = Vec::with_capacity(attributes.len());
    attributes.clone().for_each(|attribute| borrowed.push(attribute.into()));
    borrowed
}

/// Writes a list of attributes, count first.
#[inline]
pub(super) fn write_attributes(attributes: &[AttributeBuilder], stated: Option<u16>, out: &mut Output) -> Built {
    out.count(attributes.len(), stated, "the number of attributes")?;
    attributes.iter().try_for_each(|attribute| attribute.write(out))
}

/// Runs `write` on an encoder for `bytes`, and says whether all could be encoded.
#[inline]
pub(super) fn encode(bytes: &mut Vec<u8>, write: impl FnOnce(&mut Encoder)) -> Result<(), BuildErrorKind> {
    let mut encoder = Encoder::new(bytes);
    write(&mut encoder);
    encoder.fault.map_or(Ok(()), |why| Err(BuildErrorKind::Invalid(why)))
}

impl PoolBuilder<'_> {
    /// Encodes an attribute, and puts its name in the pool. The indices in `value` must be of this pool.
    pub fn attribute<'b>(&mut self, value: &AttributeValue) -> AttributeBuilder<'b> {
        let mut body = Vec::new();
        let outcome = encode(&mut body, |out| value.write(out));
        self.checked(outcome);
        self.raw_attribute(value.kind().name(), body)
    }

    /// An attribute with any name and any body.
    pub fn raw_attribute<'b>(
        &mut self,
        name: impl ToIndex<Utf8Index>,
        body: impl Into<Cow<'b, [u8]>>,
    ) -> AttributeBuilder<'b> {
        AttributeBuilder { origin: self.origin, ..AttributeBuilder::new(self.utf8(name), body) }
    }
}

/// The parts of a `Code` attribute (JVMS 4.7.3), for changes that move no instruction.
#[derive(Clone, Debug, Default)]
pub struct CodeParts<'a> {
    /// The deepest that the operand stack may get.
    pub max_stack: u16,
    /// The number of local variable slots.
    pub max_locals: u16,
    /// The instructions.
    pub bytes: Cow<'a, [u8]>,
    /// The exception table.
    pub handlers: Vec<Handler>,
    /// Line numbers, frames and the like.
    pub attributes: Vec<AttributeBuilder<'a>>,
    /// Counts to write in place of the true ones.
    pub stated: StatedCode,
    pub(super) code_origins: Origins,
    /// Origins by the number of the handler.
    pub(super) handler_origins: Origins,
}

/// Numbers to write in a `Code` attribute in place of the true ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StatedCode {
    /// `code_length`
    pub length: Option<u32>,
    /// `exception_table_length`
    pub handlers: Option<u16>,
    /// `attributes_count`
    pub attributes: Option<u16>,
}

impl<'a> From<&Code<'a>> for CodeParts<'a> {
    fn from(code: &Code<'a>) -> Self {
        Self {
            max_stack: code.max_stack,
            max_locals: code.max_locals,
            bytes: code.bytes.into(),
            handlers: code.handlers().collect(),
            attributes: borrowed(&code.attributes),
            ..Self::default()
        }
    }
}

impl CodeParts<'_> {
    pub(super) fn write(&self, origin: Option<usize>) -> Built<Output> {
        let mut out = self.write_before_attributes(origin, self.attributes.iter().map(AttributeBuilder::size).sum())?;
        write_attributes(&self.attributes, self.stated.attributes, &mut out)?;
        Ok(out)
    }

    /// Writes what precedes the count of the attributes, and leaves room for that many bytes of them.
    #[inline]
    pub(super) fn write_before_attributes(&self, origin: Option<usize>, room: usize) -> Built<Output> {
        let counts = 2 * size_of::<u16>();
        let tables = size_of_val(&self.handlers[..]) + room;
        let mut out = Output::with_capacity(Code::HEADER_SIZE + self.bytes.len() + counts + tables);
        let length = self.stated.length.map_or_else(|| fit(self.bytes.len(), "the length of the code"), Ok);
        out.mark(origin);
        out.bytes.put_code_head(self.max_stack, self.max_locals, length.map_err(|kind| kind.at(origin))?);
        out.append(&self.bytes, &self.code_origins);
        out.mark(origin);
        out.count(self.handlers.len(), self.stated.handlers, "the number of handlers")?;
        for (number, handler) in self.handlers.iter().enumerate() {
            out.mark(self.handler_origins.at(number));
            handler.write(&mut Encoder::new(&mut out.bytes));
        }
        out.mark(origin);
        Ok(out)
    }
}
