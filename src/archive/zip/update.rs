//! Copying a zip file with some entries replaced, and every other byte as it was.

use std::io::Write;

use super::record::Record;
use super::time::Timestamp;
use super::write::{Packing, Writer, pack};
use super::*;
use crate::archive::error::{ErrorKind, Result, within_limit};

impl Zip {
    /// Copies the launch script and the entries, in their order in the file and in the directory. `replacement` may
    /// give an entry new data, stamped `time` or else as before. The result is open for further entries.
    pub fn copy<W: Write>(
        &self,
        mut out: W,
        time: Option<Timestamp>,
        mut replacement: impl FnMut(Record) -> Result<Option<(Packing, Vec<u8>)>>,
    ) -> Result<Writer<W>> {
        let mut records: Vec<_> = self.records().map(|record| (self.start_of(record), record)).collect();
        records.sort_by_key(|&(start, _)| start);
        // An entry runs to the next one's start, which takes in its data descriptor and any padding.
        let bounds: Vec<_> = records.iter().map(|&(start, _)| start).chain([self.end.directory_start]).collect();
        if let Some(pair) = bounds.windows(2).find(|pair| pair[0] >= pair[1]) {
            return Err(ErrorKind::damaged("entries overlap", pair[1]));
        }
        self.transfer(0, self.end.base, |bytes| out.write_all(bytes))?;
        let mut writer = Writer::new(out);
        self.transfer(self.end.base, bounds[0], |bytes| writer.write_raw(bytes))?;
        let mut placed = Vec::with_capacity(records.len());
        for (&(start, record), &end) in records.iter().zip(&bounds[1..]) {
            let offset = writer.position;
            let header = match replacement(record)? {
                Some((packing, data)) => {
                    let time = time.unwrap_or(Timestamp(u32_at(record.bytes, 12)));
                    let mut header = writer.write_entry(record.name(), time, packing, &data)?;
                    // The system that made the entry, and its permissions there.
                    for kept in [4..6, 36..42] {
                        header[kept.clone()].copy_from_slice(&record.bytes[kept]);
                    }
                    Some(header)
                }
                None => self.transfer(start, end, |bytes| writer.write_raw(bytes)).map(|()| None)?,
            };
            placed.push((record, header, offset));
        }
        placed.sort_by_key(|(record, ..)| record.at);
        for (record, header, offset) in placed {
            writer.list(header.as_deref().unwrap_or(record.bytes), offset)?;
        }
        Ok(writer)
    }

    /// Whether the entry's content is already what `data` unpacks to.
    pub fn holds(&self, record: Record, packing: Packing, data: &[u8]) -> bool {
        let mut content = Vec::new();
        // Packing is deterministic, so equal content packs to equal data.
        record.crc() == packing.crc
            && self.read(record, &within_limit, &mut content).is_ok()
            && pack(&content, false).1 == data
    }

    pub fn comment(&self) -> Result<Vec<u8>> {
        let length = u16_at(&self.storage.array::<END_SIZE>(self.end.at)?, 20);
        Ok(self.storage.peek(self.end.at + END_SIZE as u64, &mut vec![0; length.into()])?.to_vec())
    }

    fn transfer(&self, start: u64, end: u64, mut write: impl FnMut(&[u8]) -> std::io::Result<()>) -> Result<()> {
        const CHUNK: u64 = 1 << 18;
        let mut buffer = Vec::new();
        for at in (start..end).step_by(CHUNK as usize) {
            self.storage.read(at, CHUNK.min(end - at), &mut buffer)?;
            write(&buffer)?;
        }
        Ok(())
    }
}
