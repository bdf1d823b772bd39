//! The index of a jimage, read in blocks as they are needed. One lookup touches a dozen places in it, and the whole is
//! megabytes, so neither a read for each place nor one of everything would do.

use std::sync::OnceLock;

use crate::archive::error::{ErrorKind, Result, within_limit};
use crate::archive::storage::Storage;

const BLOCK_SIZE: usize = 2 << 10;

#[derive(Debug)]
pub(super) struct Index {
    length: u64,
    blocks: Box<[OnceLock<Box<[u8]>>]>,
}

impl Index {
    /// The first `length` bytes of the file.
    pub fn new(length: u64) -> Result<Self> {
        let count = within_limit(length)?.div_ceil(BLOCK_SIZE);
        Ok(Self { length, blocks: (0..count).map(|_| OnceLock::new()).collect() })
    }

    /// Some of the bytes from `offset` on, and at least one.
    pub fn run(&self, storage: &Storage, offset: u64) -> Result<&[u8]> {
        if offset >= self.length {
            return Err(ErrorKind::damaged("the index ends within the data", offset));
        }
        let slot = &self.blocks[offset as usize / BLOCK_SIZE];
        let within = offset as usize % BLOCK_SIZE;
        if let Some(block) = slot.get() {
            return Ok(&block[within..]);
        }
        let start = offset - within as u64;
        let mut block = Vec::new();
        storage.read(start, (self.length - start).min(BLOCK_SIZE as u64), &mut block)?;
        Ok(&slot.get_or_init(|| block.into())[within..])
    }

    /// Fills as much of `out` as there is from `offset` on, and returns that part.
    pub fn peek<'o>(&self, storage: &Storage, offset: u64, out: &'o mut [u8]) -> Result<&'o [u8]> {
        let wanted = self.length.saturating_sub(offset).min(out.len() as u64) as usize;
        let mut filled = 0;
        while filled < wanted {
            let run = self.run(storage, offset + filled as u64)?;
            let count = run.len().min(wanted - filled);
            out[filled..][..count].copy_from_slice(&run[..count]);
            filled += count;
        }
        Ok(&out[..filled])
    }
}
