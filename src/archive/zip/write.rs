//! Writing zip files. Entries are packed first, by any thread, and then written in order.

use std::cell::RefCell;
use std::io::{self, Write};

use flate2::{Compress, Compression, FlushCompress, Status};

use super::record::Record;
use super::time::Timestamp;
use super::*;

const UTF8_NAME: u16 = 1 << 11;
const VERSION: u16 = 20;
const VERSION_ZIP64: u16 = 45;

/// How an entry's data is stored. Entries are within the input limit, so their sizes fit.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Packing {
    method: u16,
    pub(super) crc: u32,
    size: u32,
    pub packed_size: u32,
}

/// Deflates the bytes, unless `store` is set or that gains nothing.
pub(crate) fn pack(bytes: &[u8], store: bool) -> (Packing, Vec<u8>) {
    thread_local! {
        static ENCODER: RefCell<Compress> = RefCell::new(Compress::new(Compression::default(), false));
    }
    let mut data = Vec::with_capacity(bytes.len());
    let deflated = !store
        && ENCODER.with_borrow_mut(|encoder| {
            encoder.reset();
            matches!(encoder.compress_vec(bytes, &mut data, FlushCompress::Finish), Ok(Status::StreamEnd))
        });
    if !deflated {
        bytes.clone_into(&mut data);
    }
    let method = if deflated { DEFLATED } else { STORED };
    (Packing { method, crc: crc32(bytes), size: bytes.len() as u32, packed_size: data.len() as u32 }, data)
}

pub(crate) struct Writer<W> {
    out: W,
    /// The offset of the next byte, as the directory counts.
    pub(super) position: u64,
    directory: Vec<u8>,
    count: u64,
}

impl<W: Write> Writer<W> {
    /// Offsets count from here, so a launch script that `out` already holds can be cut off or changed.
    pub fn new(out: W) -> Self {
        Self { out, position: 0, directory: Vec::new(), count: 0 }
    }

    pub fn add(&mut self, name: &[u8], time: Timestamp, packing: Packing, data: &[u8]) -> io::Result<()> {
        let offset = self.position;
        let header = self.write_entry(name, time, packing, data)?;
        self.list(&header, offset)
    }

    /// Writes the local header and the data, and returns the header for the directory.
    pub(super) fn write_entry(
        &mut self,
        name: &[u8],
        time: Timestamp,
        it: Packing,
        data: &[u8],
    ) -> io::Result<Vec<u8>> {
        let name_length = u16::try_from(name.len()).map_err(|_| io::Error::other("an entry's name is too long"))?;
        let flags = if str::from_utf8(name).is_ok() { UTF8_NAME } else { 0 };
        let mut shared = Vec::new();
        shared.extend([VERSION, flags, it.method].map(u16::to_le_bytes).as_flattened());
        shared.extend([time.0, it.crc, it.packed_size, it.size].map(u32::to_le_bytes).as_flattened());
        shared.extend([name_length, 0].map(u16::to_le_bytes).as_flattened());
        for part in [LOCAL_HEADER, &shared[..], name, data] {
            self.write_raw(part)?;
        }
        // The comment's length, the disk, the attributes and the offset are zero so far.
        Ok([CENTRAL_HEADER, &VERSION.to_le_bytes()[..], &shared, &[0; 14], name].concat())
    }

    pub(super) fn write_raw(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.position += bytes.len() as u64;
        self.out.write_all(bytes)
    }

    /// Adds a header to the directory, changed only to point at `offset`.
    pub(super) fn list(&mut self, header: &[u8], offset: u64) -> io::Result<()> {
        let record = Record::parse(header, 0).ok_or(io::ErrorKind::InvalidData)?;
        let start = self.directory.len();
        self.count += 1;
        if offset < u32::MAX.into() && u32_at(header, 42) != u32::MAX {
            self.directory.extend(header);
            self.directory[start + 42..][..4].copy_from_slice(&(offset as u32).to_le_bytes());
            return Ok(());
        }
        let extent = record.extent();
        let mut extra = [ZIP64_FIELD, 24].map(u16::to_le_bytes).concat();
        extra.extend([extent.size, extent.packed_size, offset].map(u64::to_le_bytes).as_flattened());
        extra.extend(record.extra_fields().filter(|field| u16_at(field, 0) != ZIP64_FIELD).flatten());
        let extra_length = u16::try_from(extra.len()).map_err(|_| io::Error::other("an extra field is too long"))?;
        let (front, rest) = header.split_at(CENTRAL_HEADER_SIZE + record.name().len());
        self.directory.extend([front, &extra, &rest[record.extra().len()..]].concat());
        let fixed = &mut self.directory[start..];
        fixed[20..28].fill(0xFF);
        fixed[30..32].copy_from_slice(&extra_length.to_le_bytes());
        fixed[42..46].fill(0xFF);
        Ok(())
    }

    /// Writes the directory and the end records.
    pub fn finish(mut self, comment: &[u8]) -> io::Result<()> {
        let (count, size, offset) = (self.count, self.directory.len() as u64, self.position);
        let end = &mut self.directory;
        if count >= u16::MAX.into() || offset + size >= u32::MAX.into() {
            end.extend(END64);
            end.extend((END64_SIZE as u64 - 12).to_le_bytes());
            end.extend([VERSION_ZIP64, VERSION_ZIP64].map(u16::to_le_bytes).as_flattened());
            end.extend([0, count, count, size, offset].map(u64::to_le_bytes).as_flattened());
            end.extend([END64_LOCATOR, &[0; 4][..], &(offset + size).to_le_bytes(), &1u32.to_le_bytes()].concat());
        }
        let count = u16::try_from(count).unwrap_or(u16::MAX);
        end.extend(END);
        end.extend([0, 0, count, count].map(u16::to_le_bytes).as_flattened());
        end.extend([size, offset].map(|wide| u32::try_from(wide).unwrap_or(u32::MAX).to_le_bytes()).as_flattened());
        end.extend((comment.len() as u16).to_le_bytes());
        end.extend(comment);
        self.out.write_all(end)?;
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_offset_past_four_gibibytes_moves_into_the_zip64_field() {
        let mut writer = Writer::new(io::sink());
        writer.position = 5 << 30;
        let (packing, data) = pack(b"abc", false);
        writer.add(b"a", Timestamp(0), packing, &data).unwrap();
        let record = Record::parse(&writer.directory, 0).unwrap();
        assert_eq!(record.bytes.len(), writer.directory.len());
        assert_eq!((record.name(), record.extent().size, record.extent().offset), (&b"a"[..], 3, 5 << 30));
    }
}
