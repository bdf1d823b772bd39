//! One entry's header in the central directory.

use super::fields::{central, extra, method, put, u16_at, u32_at, u64_at};
use super::time::Timestamp;

/// The systems whose entries have a Unix mode.
pub(super) const HOST_UNIX: u8 = 3;
const HOST_MACOS: u8 = 19;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record<'a> {
    /// Where the record starts in the central directory.
    pub at: u32,
    /// The fixed part, the name, the extra fields and the comment.
    pub bytes: &'a [u8],
}

/// The three numbers that Zip64 may widen.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub size: u64,
    pub packed_size: u64,
    /// Where the local header starts, from the start of the zip data.
    pub offset: u64,
}

/// Where the numbers of an [`Extent`] are, in the order of the Zip64 field.
pub(super) const EXTENT_FIELDS: [usize; 3] = [central::SIZE, central::PACKED_SIZE, central::OFFSET];

impl<'a> Record<'a> {
    pub fn parse(directory: &'a [u8], at: usize) -> Option<Self> {
        let rest = directory.get(at..).filter(|rest| rest.starts_with(central::SIGNATURE))?;
        let fixed = rest.get(..central::LENGTH)?;
        let lengths = [central::NAME_LENGTH, central::EXTRA_LENGTH, central::COMMENT_LENGTH];
        let variable: usize = lengths.map(|field| usize::from(u16_at(fixed, field))).iter().sum();
        Some(Self { at: u32::try_from(at).ok()?, bytes: rest.get(..central::LENGTH + variable)? })
    }

    pub fn flags(self) -> u16 {
        u16_at(self.bytes, central::FLAGS)
    }

    pub fn method(self) -> u16 {
        u16_at(self.bytes, central::METHOD)
    }

    pub fn is_stored(self) -> bool {
        self.method() == method::STORED
    }

    pub fn time(self) -> Timestamp {
        Timestamp(u32_at(self.bytes, central::TIME))
    }

    pub fn crc(self) -> u32 {
        u32_at(self.bytes, central::CRC)
    }

    /// The file's type and permissions, if the entry was made on a system that has them.
    pub fn unix_mode(self) -> Option<u16> {
        let mode = u16_at(self.bytes, central::UNIX_MODE);
        (matches!(self.bytes[central::HOST_SYSTEM], HOST_UNIX | HOST_MACOS) && mode != 0).then_some(mode)
    }

    pub fn name(self) -> &'a [u8] {
        &self.bytes[central::LENGTH..][..usize::from(u16_at(self.bytes, central::NAME_LENGTH))]
    }

    pub fn extra(self) -> &'a [u8] {
        &self.bytes[central::LENGTH + self.name().len()..][..usize::from(u16_at(self.bytes, central::EXTRA_LENGTH))]
    }

    pub fn comment(self) -> &'a [u8] {
        &self.bytes[central::LENGTH + self.name().len() + self.extra().len()..]
    }

    /// Each whole extra field, with its id and length in front.
    pub fn extra_fields(self) -> impl Iterator<Item = &'a [u8]> {
        let mut rest = self.extra();
        std::iter::from_fn(move || {
            let length = extra::DATA + usize::from(u16_at(rest.get(..extra::DATA)?, extra::DATA_LENGTH));
            rest.split_off(..length)
        })
    }

    /// The data of each Zip64 field. A sound header has one at most.
    pub(super) fn zip64_fields(self) -> impl Iterator<Item = &'a [u8]> {
        self.extra_fields().filter(|field| u16_at(field, extra::ID) == extra::ZIP64).map(|field| &field[extra::DATA..])
    }

    pub fn is_directory(self) -> bool {
        self.name().ends_with(b"/") && self.extent().size == 0
    }

    pub fn extent(self) -> Extent {
        let mut numbers = EXTENT_FIELDS.map(|at| u64::from(u32_at(self.bytes, at)));
        if numbers.contains(&u32::MAX.into()) {
            let wide = self.zip64_fields().next().unwrap_or_default().chunks_exact(size_of::<u64>());
            let widened = numbers.iter_mut().filter(|number| **number == u64::from(u32::MAX));
            widened.zip(wide).for_each(|(number, wide)| *number = u64_at(wide, 0));
        }
        let [size, packed_size, offset] = numbers;
        Extent { size, packed_size, offset }
    }

    /// Appends the record with another extent, in a Zip64 field if need be. `None` if there is no room for that.
    pub(super) fn write_with(self, extent: Extent, out: &mut Vec<u8>) -> Option<()> {
        let numbers = [extent.size, extent.packed_size, extent.offset];
        let start = out.len();
        if numbers.iter().all(|&number| number < u32::MAX.into()) && self.zip64_fields().next().is_none() {
            out.extend(self.bytes);
            for (at, number) in EXTENT_FIELDS.into_iter().zip(numbers) {
                put(&mut out[start..], at, (number as u32).to_le_bytes());
            }
            return Some(());
        }
        // A number that was in the Zip64 field stays there.
        let mut fixed = self.bytes[..central::LENGTH].to_vec();
        let mut wide = Vec::new();
        for (at, number) in EXTENT_FIELDS.into_iter().zip(numbers) {
            let narrow = u32::try_from(number).ok().filter(|_| u32_at(self.bytes, at) != u32::MAX).unwrap_or(u32::MAX);
            put(&mut fixed, at, narrow.to_le_bytes());
            if narrow == u32::MAX {
                wide.extend(number.to_le_bytes());
            }
        }
        let mut fields = Vec::new();
        if !wide.is_empty() {
            fields = [&extra::ZIP64.to_le_bytes()[..], &(wide.len() as u16).to_le_bytes(), &wide].concat();
        }
        fields.extend(self.extra_fields().filter(|field| u16_at(field, extra::ID) != extra::ZIP64).flatten());
        put(&mut fixed, central::EXTRA_LENGTH, u16::try_from(fields.len()).ok()?.to_le_bytes());
        put(&mut fixed, central::DISK, 0u16.to_le_bytes());
        out.extend([&fixed, self.name(), &fields, self.comment()].concat());
        Some(())
    }
}
