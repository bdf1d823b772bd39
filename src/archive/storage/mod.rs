//! Bytes that many threads read at once, each at its own position.
//!
//! Positioned reads keep an archive out of the resident set, which a memory map would not.

pub(crate) mod shared_file;

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::error::{Admit, ErrorKind, Result, within_limit};
use crate::limits;
use shared_file::SharedFile;

#[derive(Debug)]
pub(crate) enum Storage {
    /// A file, or a part of one.
    File {
        file: Arc<SharedFile>,
        start: u64,
        length: u64,
    },
    Memory(Vec<u8>),
}

impl Storage {
    /// A pipe or a device has no positions, so it is read whole. Any number of files may be open in this way.
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        if !metadata.is_file() {
            return Self::drain(file);
        }
        Ok(Self::File { file: SharedFile::new(file, path, &metadata)?.into(), start: 0, length: metadata.len() })
    }

    /// The `length` bytes from `offset`. Those of a file stay in the file.
    pub fn part(&self, offset: u64, length: u64) -> Result<Self> {
        self.check(offset, length)?;
        Ok(match self {
            Self::File { file, start, .. } => Self::File { file: Arc::clone(file), start: start + offset, length },
            Self::Memory(bytes) => Self::Memory(bytes[offset as usize..][..length as usize].to_vec()),
        })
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
            Self::File { file, start, .. } => file.read_exact_at(out, start + offset)?,
            Self::Memory(bytes) => out.copy_from_slice(&bytes[offset as usize..][..out.len()]),
        }
        Ok(())
    }

    pub fn array<const N: usize>(&self, offset: u64) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(offset, &mut bytes)?;
        Ok(bytes)
    }

    pub fn has_at(&self, offset: u64, signature: &[u8; 4]) -> bool {
        self.array(offset).is_ok_and(|found| &found == signature)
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
    let file = File::open(path)?;
    let size = admit(file.metadata()?.len())?;
    // A read that comes short of the spare byte has met the end, which saves asking again.
    read_once(&file, size + 1, out)?;
    if out.len() == size { Ok(()) } else { read_rest(file, out) }
}

/// Replaces `out` with what one read gives that has at least this much room. The room need not be cleared first.
#[cfg(unix)]
fn read_once(file: &File, room: usize, out: &mut Vec<u8>) -> std::io::Result<()> {
    out.clear();
    out.reserve(room);
    rustix::io::read(file, rustix::buffer::spare_capacity(out))?;
    Ok(())
}

#[cfg(not(unix))]
fn read_once(mut file: &File, room: usize, out: &mut Vec<u8>) -> std::io::Result<()> {
    out.resize(room, 0);
    let count = file.read(out)?;
    out.truncate(count);
    Ok(())
}

fn read_rest(stream: impl Read, out: &mut Vec<u8>) -> Result<()> {
    let mut stream = stream.take(limits::INPUT_SIZE.saturating_sub(out.len()) as u64);
    stream.read_to_end(out)?;
    let beyond = if stream.limit() == 0 { stream.into_inner().read(&mut [0])? } else { 0 };
    within_limit((out.len() + beyond) as u64).map(drop)
}
