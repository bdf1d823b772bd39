//! Finding a zip file's central directory, and reading entries through it.

use std::cell::RefCell;

use super::record::Record;
use super::*;
use crate::archive::error::{Admit, ErrorKind, Result, within_limit};
use crate::archive::inflate::{Framing, inflate};
use crate::archive::storage::Storage;

const ENCRYPTED: u16 = 1;

#[derive(Debug)]
pub(crate) struct Zip {
    pub(super) storage: Storage,
    /// The central directory, which is whole records and nothing else.
    directory: Vec<u8>,
    pub(super) end: End,
}

/// What the records at the end of the file say.
#[derive(Clone, Copy, Debug)]
pub(super) struct End {
    /// Where the end record starts in the file.
    pub at: u64,
    /// Where the central directory starts in the file.
    pub directory_start: u64,
    directory_size: u64,
    /// The position that the file's offsets count from. It is past a launch script that was put in front afterwards.
    pub base: u64,
}

impl Zip {
    /// Whether the file starts as a zip file does, or is a script with one behind it.
    #[cfg(feature = "cli")]
    pub fn recognises(storage: &Storage) -> bool {
        match storage.array::<4>(0) {
            Ok(magic) if [LOCAL_HEADER, END, JMOD_MAGIC].contains(&&magic) => true,
            Ok([b'#', b'!', ..] | [b'M', b'Z', ..] | [b':', b';', ..]) => find_end(storage).is_ok(),
            _ => false,
        }
    }

    pub fn open(storage: Storage) -> Result<Self> {
        let end = find_end(&storage)?;
        let mut directory = Vec::new();
        storage.read(end.directory_start, end.directory_size, &mut directory)?;
        let zip = Self { storage, directory, end };
        // The declared number of entries is not used: old tools let it wrap at 65,536.
        let (mut listed, mut packed) = (0, 0u64);
        for record in zip.records() {
            listed += record.bytes.len();
            packed = packed.saturating_add(record.extent().packed_size.min(zip.storage.len()));
        }
        if listed < zip.directory.len() {
            return Err(ErrorKind::damaged("the zip directory is corrupt", end.directory_start + listed as u64));
        }
        // Entries that share their data are how a small file unpacks to terabytes. One false size is let through.
        if packed / 2 > zip.storage.len() {
            return Err(ErrorKind::damaged("the zip directory lists overlapping entries", end.directory_start));
        }
        Ok(zip)
    }

    pub fn records(&self) -> impl Iterator<Item = Record<'_>> {
        let next = |record: &Record| Record::parse(&self.directory, record.at as usize + record.bytes.len());
        std::iter::successors(Record::parse(&self.directory, 0), next)
    }

    pub fn record(&self, at: u32) -> Result<Record<'_>> {
        Record::parse(&self.directory, at as usize).ok_or(ErrorKind::damaged("no such entry", at.into()))
    }

    /// Replaces `out` with the entry's content.
    pub fn read(&self, record: Record, admit: Admit, out: &mut Vec<u8>) -> Result<()> {
        thread_local! {
            static PACKED: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
        }
        const KEPT_CAPACITY: usize = 1 << 20;
        if record.flags() & ENCRYPTED != 0 {
            return Err(ErrorKind::Unsupported("the entry is encrypted".into()));
        }
        let (size, start) = (record.extent().size, self.start_of(record));
        admit(size)?;
        PACKED.with_borrow_mut(|buffer| {
            let packed = self.packed(record, buffer)?;
            match record.method() {
                STORED if packed.len() as u64 == size => packed.clone_into(out),
                STORED => return Err(ErrorKind::damaged("the stored data does not have its declared size", start)),
                DEFLATED => inflate(packed, Framing::Raw, size, start, out)?,
                other => return Err(ErrorKind::Unsupported(format!("compression method {other} is not one for jars"))),
            }
            if buffer.capacity() > KEPT_CAPACITY {
                *buffer = Vec::new();
            }
            Ok(())
        })?;
        if crc32(out) == record.crc() { Ok(()) } else { Err(ErrorKind::Checksum) }
    }

    /// Where the entry's local header starts in the file.
    pub(super) fn start_of(&self, record: Record) -> u64 {
        self.end.base.saturating_add(record.extent().offset)
    }

    /// The entry's data as stored. One read takes it with its local header, unless that is longer than expected.
    fn packed<'b>(&self, record: Record, buffer: &'b mut Vec<u8>) -> Result<&'b [u8]> {
        const USUAL_EXTRA: usize = 32;
        let (start, length) = (self.start_of(record), within_limit(record.extent().packed_size)?);
        self.storage.check(start, (LOCAL_HEADER_SIZE + length) as u64)?;
        buffer.resize(LOCAL_HEADER_SIZE + record.name().len() + USUAL_EXTRA + length, 0);
        let taken = self.storage.peek(start, buffer)?;
        if !taken.starts_with(LOCAL_HEADER) {
            return Err(ErrorKind::damaged("the entry's header is missing", start));
        }
        let header = LOCAL_HEADER_SIZE + usize::from(u16_at(taken, 26)) + usize::from(u16_at(taken, 28));
        if header + length <= taken.len() {
            return Ok(&buffer[header..][..length]);
        }
        self.storage.read(start + header as u64, length as u64, buffer)?;
        Ok(buffer)
    }

    /// What stands in front of the first entry: a launch script, or a jmod's magic number.
    #[cfg(feature = "cli")]
    pub fn prefix(&self) -> Result<Vec<u8>> {
        let first = self.records().map(|record| self.start_of(record)).fold(self.end.directory_start, u64::min);
        let mut prefix = Vec::new();
        self.storage.read(0, first, &mut prefix)?;
        Ok(prefix)
    }
}

/// Searches backwards, since a comment or padding may follow the end record and may itself look like one.
fn find_end(storage: &Storage) -> Result<End> {
    let mut tail = Vec::new();
    for reach in [END_SIZE, END_SIZE + usize::from(u16::MAX)] {
        let start = storage.len().saturating_sub(reach as u64);
        storage.read(start, storage.len() - start, &mut tail)?;
        let mut empty = None;
        for at in memchr::memmem::rfind_iter(&tail, END).filter(|at| at + END_SIZE <= tail.len()) {
            match read_end(storage, start + at as u64, &tail[at..]) {
                Some(end) if end.directory_size > 0 => return Ok(end),
                found => empty = found.or(empty),
            }
        }
        if let Some(end) = empty.filter(|_| reach > END_SIZE) {
            return Ok(end);
        }
    }
    Err(ErrorKind::damaged("not a zip file, or one that is cut short: no directory ends", storage.len()))
}

fn read_end(storage: &Storage, at: u64, record: &[u8]) -> Option<End> {
    let narrow = (at, u32_at(record, 12).into(), u32_at(record, 16).into());
    let (directory_end, directory_size, offset) = read_end64(storage, at).unwrap_or(narrow);
    let directory_start = directory_end.checked_sub(directory_size)?;
    let base = directory_start.checked_sub(offset)?;
    let sound = directory_size == 0 || storage.array(directory_start).is_ok_and(|magic| &magic == CENTRAL_HEADER);
    sound.then_some(End { at, directory_start, directory_size, base })
}

/// The Zip64 end record's own position, and the directory's size and offset.
fn read_end64(storage: &Storage, end: u64) -> Option<(u64, u64, u64)> {
    let locator_at = end.checked_sub(END64_LOCATOR_SIZE as u64)?;
    let locator = storage.array::<END64_LOCATOR_SIZE>(locator_at).ok().filter(|it| it.starts_with(END64_LOCATOR))?;
    // A launch script makes the locator's offset false, so the usual place comes first.
    [locator_at.checked_sub(END64_SIZE as u64)?, u64_at(&locator, 8)].into_iter().find_map(|at| {
        let record = storage.array::<END64_SIZE>(at).ok().filter(|record| record.starts_with(END64))?;
        Some((at, u64_at(&record, 40), u64_at(&record, 48)))
    })
}
