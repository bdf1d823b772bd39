//! Bytes that many threads read at once, each at its own position.
//!
//! Positioned reads keep an archive out of the resident set, which a memory map would not.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::error::{Admit, ErrorKind, Result, within_limit};
use crate::limits;

#[derive(Debug)]
pub(crate) enum Storage {
    File { file: File, length: u64 },
    Memory(Vec<u8>),
}

impl Storage {
    /// A pipe or a device has no positions, so it is read whole.
    pub fn new(file: File) -> Result<Self> {
        let metadata = file.metadata()?;
        if metadata.is_file() {
            return Ok(Self::File { file, length: metadata.len() });
        }
        Self::drain(file)
    }

    pub fn drain(stream: impl Read) -> Result<Self> {
        let mut bytes = Vec::new();
        read_rest(stream, &mut bytes)?;
        Ok(Self::Memory(bytes))
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::File { length, .. } => *length,
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }

    /// Fills `out` from `offset`.
    pub fn fill(&self, offset: u64, out: &mut [u8]) -> Result<()> {
        self.check(offset, out.len() as u64)?;
        match self {
            Self::File { file, .. } => read_exact_at(file, out, offset)?,
            Self::Memory(bytes) => out.copy_from_slice(&bytes[offset as usize..][..out.len()]),
        }
        Ok(())
    }

    pub fn array<const N: usize>(&self, offset: u64) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(offset, &mut bytes)?;
        Ok(bytes)
    }

    /// Replaces `out` with `length` bytes from `offset`.
    pub fn read(&self, offset: u64, length: u64, out: &mut Vec<u8>) -> Result<()> {
        self.check(offset, length)?;
        out.resize(within_limit(length)?, 0);
        self.fill(offset, out)
    }

    /// Fills as much of `out` as there is from `offset` on, and returns that part.
    pub fn peek<'a>(&self, offset: u64, out: &'a mut [u8]) -> Result<&'a [u8]> {
        let length = self.len().saturating_sub(offset).min(out.len() as u64) as usize;
        self.fill(offset, &mut out[..length])?;
        Ok(&out[..length])
    }

    pub fn check(&self, offset: u64, length: u64) -> Result<()> {
        match offset.checked_add(length) {
            Some(end) if end <= self.len() => Ok(()),
            _ => Err(ErrorKind::damaged("the file ends within the data", offset)),
        }
    }
}

/// Replaces `out` with a whole file, in one read where its size is known.
pub(crate) fn read_file(path: &Path, admit: Admit, out: &mut Vec<u8>) -> Result<()> {
    let mut file = File::open(path)?;
    let size = admit(file.metadata()?.len())?;
    // A read that comes short of the spare byte has met the end, which saves asking again.
    out.resize(size + 1, 0);
    let count = file.read(out)?;
    out.truncate(count);
    if count == size { Ok(()) } else { read_rest(file, out) }
}

fn read_rest(stream: impl Read, out: &mut Vec<u8>) -> Result<()> {
    let mut stream = stream.take(limits::INPUT_SIZE.saturating_sub(out.len()) as u64);
    stream.read_to_end(out)?;
    let beyond = if stream.limit() == 0 { stream.into_inner().read(&mut [0])? } else { 0 };
    within_limit((out.len() + beyond) as u64).map(drop)
}

#[cfg(unix)]
fn read_exact_at(file: &File, out: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, out, offset)
}

#[cfg(not(unix))]
fn read_exact_at(mut file: &File, out: &mut [u8], offset: u64) -> io::Result<()> {
    use std::io::Seek;
    static POSITION: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = POSITION.lock();
    file.seek(io::SeekFrom::Start(offset))?;
    file.read_exact(out)
}
