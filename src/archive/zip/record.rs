//! One entry's header in the central directory.

use super::{CENTRAL_HEADER, CENTRAL_HEADER_SIZE, ZIP64_FIELD, u16_at, u32_at, u64_at};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<'a> {
    /// Where the record starts in the central directory.
    pub at: u32,
    /// The fixed part, the name, the extra fields and the comment.
    pub bytes: &'a [u8],
}

/// The three numbers that Zip64 may widen, in the order of its extra field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub size: u64,
    pub packed_size: u64,
    /// Where the local header starts, from the start of the zip data.
    pub offset: u64,
}

impl<'a> Record<'a> {
    pub fn parse(directory: &'a [u8], at: usize) -> Option<Self> {
        let rest = directory.get(at..).filter(|rest| rest.starts_with(CENTRAL_HEADER))?;
        let fixed = rest.get(..CENTRAL_HEADER_SIZE)?;
        let variable: usize = [28, 30, 32].map(|field| usize::from(u16_at(fixed, field))).iter().sum();
        Some(Self { at: u32::try_from(at).ok()?, bytes: rest.get(..CENTRAL_HEADER_SIZE + variable)? })
    }

    pub fn flags(self) -> u16 {
        u16_at(self.bytes, 8)
    }

    pub fn method(self) -> u16 {
        u16_at(self.bytes, 10)
    }

    pub fn crc(self) -> u32 {
        u32_at(self.bytes, 16)
    }

    pub fn name(self) -> &'a [u8] {
        &self.bytes[CENTRAL_HEADER_SIZE..][..usize::from(u16_at(self.bytes, 28))]
    }

    pub fn extra(self) -> &'a [u8] {
        &self.bytes[CENTRAL_HEADER_SIZE + self.name().len()..][..usize::from(u16_at(self.bytes, 30))]
    }

    /// Each whole extra field, with its id and length in front.
    pub fn extra_fields(self) -> impl Iterator<Item = &'a [u8]> {
        let mut rest = self.extra();
        std::iter::from_fn(move || {
            let field;
            (field, rest) = rest.split_at_checked(4 + usize::from(u16_at(rest.get(..4)?, 2)))?;
            Some(field)
        })
    }

    pub fn is_directory(self) -> bool {
        self.name().ends_with(b"/") && self.extent().size == 0
    }

    pub fn extent(self) -> Extent {
        let field = self.extra_fields().find(|field| u16_at(field, 0) == ZIP64_FIELD);
        let mut wide = field.map_or(&[][..], |field| &field[4..]).chunks_exact(8);
        let [size, packed_size, offset] = [24, 20, 42].map(|at| match u32_at(self.bytes, at) {
            u32::MAX => wide.next().map_or(u32::MAX.into(), |value| u64_at(value, 0)),
            narrow => narrow.into(),
        });
        Extent { size, packed_size, offset }
    }
}
