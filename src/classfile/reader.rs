//! Big-endian reading, with errors that know their place in the file.

/// Why some bytes do not follow the class file format, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind} at offset {offset}")]
#[non_exhaustive]
pub struct Error {
    /// The position in the class file, in bytes.
    pub offset: usize,
    /// The cause.
    pub kind: ErrorKind,
}

/// The cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file or the enclosing attribute ends within an item.
    #[error("unexpected end of data")]
    Truncated,
    /// Bytes follow the last item of the file or of an attribute.
    #[error("extra bytes")]
    ExtraBytes,
    /// The file does not begin with `0xCAFEBABE`.
    #[error("wrong magic number {0:#010X}")]
    Magic(u32),
    /// A tag, opcode or other selector has no meaning.
    #[error("unknown {what} {value}")]
    #[non_exhaustive]
    Unknown {
        /// What the value selects, such as `constant tag`.
        what: &'static str,
        /// The value found.
        value: u8,
    },
    /// An item contradicts itself or passes a limit.
    #[error("{0}")]
    Invalid(&'static str),
}

impl Error {
    pub(crate) fn new(offset: usize, kind: ErrorKind) -> Self {
        Self { offset, kind }
    }

    #[cold]
    #[inline]
    pub(crate) fn truncated(offset: usize) -> Self {
        Self::new(offset, ErrorKind::Truncated)
    }

    pub(crate) fn unknown(offset: usize, what: &'static str, value: u8) -> Self {
        Self::new(offset, ErrorKind::Unknown { what, value })
    }

    pub(crate) fn invalid(offset: usize, why: &'static str) -> Self {
        Self::new(offset, ErrorKind::Invalid(why))
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A cursor over part of a file. Offsets count from the start of the file, in sub-readers too.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Reader<'a> {
    rest: &'a [u8],
    end: usize,
}

impl<'a> Reader<'a> {
    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self::at(bytes, 0)
    }

    /// Reads `bytes`, which stand at `offset` in their file.
    #[inline]
    pub fn at(bytes: &'a [u8], offset: usize) -> Self {
        Self { rest: bytes, end: offset + bytes.len() }
    }

    #[inline]
    pub fn offset(&self) -> usize {
        self.end - self.rest.len()
    }

    /// The bytes not read yet.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        self.rest
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    /// Fails unless everything has been read.
    #[inline]
    pub fn finish(&self) -> Result<()> {
        if self.is_empty() { Ok(()) } else { Err(Error::new(self.offset(), ErrorKind::ExtraBytes)) }
    }

    #[inline]
    pub fn bytes(&mut self, length: usize) -> Result<&'a [u8]> {
        let (taken, rest) = self.rest.split_at_checked(length).ok_or_else(|| Error::truncated(self.offset()))?;
        self.rest = rest;
        Ok(taken)
    }

    /// What has been read since this reader was `earlier`.
    #[inline]
    pub fn since(&self, earlier: Reader<'a>) -> &'a [u8] {
        &earlier.rest[..earlier.rest.len() - self.rest.len()]
    }

    /// Steps over `byte` if it comes next.
    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        self.rest.strip_prefix(&[byte]).map(|rest| self.rest = rest).is_some()
    }

    /// Takes `length` bytes as a reader of their own.
    #[inline]
    pub fn sub(&mut self, length: usize) -> Result<Reader<'a>> {
        let offset = self.offset();
        Ok(Reader::at(self.bytes(length)?, offset))
    }

    #[inline]
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (taken, rest) = self.rest.split_first_chunk().ok_or_else(|| Error::truncated(self.offset()))?;
        self.rest = rest;
        Ok(*taken)
    }

    #[inline]
    pub fn u1(&mut self) -> Result<u8> {
        self.array().map(u8::from_be_bytes)
    }

    #[inline]
    pub fn u2(&mut self) -> Result<u16> {
        self.array().map(u16::from_be_bytes)
    }

    #[inline]
    pub fn u4(&mut self) -> Result<u32> {
        self.array().map(u32::from_be_bytes)
    }

    #[inline]
    pub fn i4(&mut self) -> Result<i32> {
        self.array().map(i32::from_be_bytes)
    }
}
