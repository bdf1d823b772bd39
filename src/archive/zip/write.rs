//! Writing zip files. Entries are packed first, by any thread, and then written in order.

mod deflate;

use std::io::{self, Write};

use self::deflate::deflate;
use super::crc32;
use super::fields::{central, end, end64, flag, local, locator, method, put};
use super::record::{Extent, HOST_UNIX, Record};
use super::time::Timestamp;
use crate::archive::error;
use crate::archive::inflate::{Framing, inflate};

const VERSION: u16 = 20;
const VERSION_ZIP64: u16 = 45;

/// What the headers say of an entry's data. Entries are within the input limit, so the size fits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Packing {
    method: u16,
    pub crc: u32,
    size: u32,
}

/// An entry's data as it stands in the file.
#[derive(Debug, Default)]
pub(crate) struct Packed {
    pub packing: Packing,
    pub data: Vec<u8>,
}

impl Packed {
    pub fn stored(content: &[u8]) -> Self {
        Self::new(method::STORED, content, content.to_vec())
    }

    /// Stores the content if deflating it gains nothing.
    pub fn deflated(content: &[u8]) -> Self {
        match deflate(content) {
            Some(data) => Self::new(method::DEFLATED, content, data),
            None => Self::stored(content),
        }
    }

    pub fn unpack(self) -> error::Result<Vec<u8>> {
        if self.packing.method == method::STORED {
            return Ok(self.data);
        }
        let mut content = Vec::new();
        inflate(&self.data, Framing::Raw, self.packing.size.into(), 0, &mut content).map(|()| content)
    }

    fn new(method: u16, content: &[u8], data: Vec<u8>) -> Self {
        Self { packing: Packing { method, crc: crc32(content), size: content.len() as u32 }, data }
    }
}

/// What the headers say of an entry besides its data.
#[derive(Clone, Copy)]
pub(crate) struct Header<'a> {
    pub name: &'a [u8],
    pub time: Timestamp,
    pub unix_mode: Option<u16>,
    pub comment: &'a [u8],
}

impl<'a> Header<'a> {
    pub fn new(name: &'a [u8], time: Timestamp) -> Self {
        Self { name, time, unix_mode: None, comment: &[] }
    }
}

pub(crate) struct Writer<W> {
    out: W,
    /// How many bytes stand in front of the zip data.
    prefix: u64,
    /// The offset of the next byte, as the directory counts.
    position: u64,
    directory: Vec<u8>,
    count: u64,
}

impl<W: Write> Writer<W> {
    /// Offsets count from after the `prefix` bytes that `out` holds, so a launch script can be cut off or changed.
    pub fn after(out: W, prefix: u64) -> Self {
        Self { out, prefix, position: 0, directory: Vec::new(), count: 0 }
    }

    pub fn add(&mut self, header: Header, packed: &Packed) -> io::Result<()> {
        let offset = self.position;
        let central_header = self.write_entry(header, packed)?;
        self.list(&central_header, offset)
    }

    pub(super) fn position(&self) -> u64 {
        self.position
    }

    /// Writes the local header and the data, and returns the header for the directory.
    pub(super) fn write_entry(&mut self, header: Header, packed: &Packed) -> io::Result<Vec<u8>> {
        let name_length =
            u16::try_from(header.name.len()).map_err(|_| io::Error::other("an entry's name is too long"))?;
        let flags = if str::from_utf8(header.name).is_ok() { flag::UTF8_NAME } else { 0 };
        let mut fixed = [0; central::LENGTH];
        put(&mut fixed, 0, *central::SIGNATURE);
        put(&mut fixed, central::VERSION_MADE_BY, VERSION.to_le_bytes());
        put(&mut fixed, central::VERSION_NEEDED, VERSION.to_le_bytes());
        put(&mut fixed, central::FLAGS, flags.to_le_bytes());
        put(&mut fixed, central::METHOD, packed.packing.method.to_le_bytes());
        put(&mut fixed, central::TIME, header.time.0.to_le_bytes());
        put(&mut fixed, central::CRC, packed.packing.crc.to_le_bytes());
        put(&mut fixed, central::PACKED_SIZE, (packed.data.len() as u32).to_le_bytes());
        put(&mut fixed, central::SIZE, packed.packing.size.to_le_bytes());
        put(&mut fixed, central::NAME_LENGTH, name_length.to_le_bytes());
        put(&mut fixed, central::COMMENT_LENGTH, (header.comment.len() as u16).to_le_bytes());
        if let Some(mode) = header.unix_mode {
            put(&mut fixed, central::HOST_SYSTEM, [HOST_UNIX]);
            put(&mut fixed, central::UNIX_MODE, mode.to_le_bytes());
        }
        let in_both_headers = &fixed[central::VERSION_NEEDED..central::COMMENT_LENGTH];
        for part in [local::SIGNATURE, in_both_headers, header.name, &packed.data] {
            self.write_raw(part)?;
        }
        Ok([&fixed, header.name, header.comment].concat())
    }

    pub(super) fn write_raw(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.position += bytes.len() as u64;
        self.out.write_all(bytes)
    }

    /// Adds a header to the directory, changed only to point at `offset`.
    pub(super) fn list(&mut self, header: &[u8], offset: u64) -> io::Result<()> {
        let record = Record::parse(header, 0).ok_or(io::ErrorKind::InvalidData)?;
        self.count += 1;
        let written = record.write_with(Extent { offset, ..record.extent() }, &mut self.directory);
        written.ok_or_else(|| io::Error::other("an extra field is too long"))
    }

    /// Writes the directory and the end records.
    pub fn finish(mut self, comment: &[u8]) -> io::Result<()> {
        let is_zip64 = self.count >= u16::MAX.into() || self.position + self.directory.len() as u64 >= u32::MAX.into();
        if is_zip64 && self.prefix > 0 {
            self.count_from_file_start()?;
        }
        let size = self.directory.len() as u64;
        let offset = self.position;
        let tail = &mut self.directory;
        let first_disk = [0; 4];
        if is_zip64 {
            tail.extend(end64::SIGNATURE);
            tail.extend(((end64::LENGTH - end64::VERSION_MADE_BY) as u64).to_le_bytes());
            tail.extend([VERSION_ZIP64; 2].map(u16::to_le_bytes).as_flattened());
            tail.extend([first_disk; 2].as_flattened());
            tail.extend([self.count, self.count, size, offset].map(u64::to_le_bytes).as_flattened());
            let disks = 1u32;
            tail.extend(
                [locator::SIGNATURE, &first_disk[..], &(offset + size).to_le_bytes(), &disks.to_le_bytes()].concat(),
            );
        }
        let count = u16::try_from(self.count).unwrap_or(u16::MAX);
        tail.extend(end::SIGNATURE);
        tail.extend(first_disk);
        tail.extend([count; 2].map(u16::to_le_bytes).as_flattened());
        tail.extend([size, offset].map(|wide| u32::try_from(wide).unwrap_or(u32::MAX).to_le_bytes()).as_flattened());
        tail.extend((comment.len() as u16).to_le_bytes());
        tail.extend(comment);
        self.out.write_all(tail)?;
        self.out.flush()
    }

    /// The JDK looks for the Zip64 end record at its offset from the start of the file, launch script included,
    /// and other readers expect all offsets to count from one place.
    fn count_from_file_start(&mut self) -> io::Result<()> {
        let relative = std::mem::take(&mut self.directory);
        let mut rest = &relative[..];
        self.count = 0;
        while let Some(record) = Record::parse(rest, 0) {
            self.list(record.bytes, record.extent().offset + self.prefix)?;
            rest = &rest[record.bytes.len()..];
        }
        self.position += self.prefix;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_past_four_gibibytes_moves_into_the_zip64_field() {
        let mut writer = Writer::after(io::sink(), 0);
        writer.position = 5 << 30;
        writer.add(Header::new(b"a", Timestamp(0)), &Packed::deflated(b"abc")).unwrap();
        let record = Record::parse(&writer.directory, 0).unwrap();
        assert_eq!(record.bytes.len(), writer.directory.len());
        assert_eq!((record.name(), record.extent().size, record.extent().offset), (&b"a"[..], 3, 5 << 30));
    }
}
