//! Bytes that wait to be used again: in memory up to a limit, and beyond that in a temporary file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::locks::lock;

/// The memory is taken in blocks of this size, or of a larger item's.
const BLOCK_SIZE: usize = 256 << 10;

/// Threads may put and get at the same time.
#[derive(Debug)]
pub(crate) struct Shelf {
    /// How many more bytes may lie in memory.
    room: AtomicUsize,
    blocks: boxcar::Vec<Mutex<Vec<u8>>>,
    /// The blocks that no thread is filling. Filling fresh memory is slow, so each thread takes a block of its own.
    idle: Mutex<Vec<usize>>,
    overflow: Mutex<Overflow>,
}

#[derive(Debug, Default)]
struct Overflow {
    file: Option<File>,
    length: u64,
}

/// Where some bytes lie on a [`Shelf`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    start: Start,
    pub length: usize,
}

#[derive(Clone, Copy, Debug)]
enum Start {
    InMemory { block: u32, offset: u32 },
    InFile(u64),
}

impl Shelf {
    pub fn new(most_in_memory: usize) -> Self {
        Self {
            room: most_in_memory.into(),
            blocks: boxcar::Vec::new(),
            idle: Mutex::default(),
            overflow: Mutex::default(),
        }
    }

    pub fn put(&self, bytes: &[u8]) -> io::Result<Place> {
        let fits = self.room.fetch_update(Relaxed, Relaxed, |room| room.checked_sub(bytes.len())).is_ok();
        let start = if fits { self.put_in_memory(bytes) } else { self.put_in_file(bytes)? };
        Ok(Place { start, length: bytes.len() })
    }

    fn put_in_memory(&self, bytes: &[u8]) -> Start {
        let idle = lock(&self.idle).pop();
        let with_room = idle.filter(|&block| lock(&self.blocks[block]).len() + bytes.len() <= BLOCK_SIZE);
        let new_block = || self.blocks.push(Vec::with_capacity(BLOCK_SIZE.max(bytes.len())).into());
        let block = with_room.unwrap_or_else(new_block);
        let mut memory = lock(&self.blocks[block]);
        let offset = memory.len() as u32;
        memory.extend_from_slice(bytes);
        lock(&self.idle).push(block);
        Start::InMemory { block: block as u32, offset }
    }

    fn put_in_file(&self, bytes: &[u8]) -> io::Result<Start> {
        let Overflow { file, length } = &mut *lock(&self.overflow);
        let file = match file {
            Some(file) => file,
            None => file.insert(tempfile::tempfile()?),
        };
        let start = file.seek(SeekFrom::Start(*length))?;
        file.write_all(bytes)?;
        *length += bytes.len() as u64;
        Ok(Start::InFile(start))
    }

    pub fn get(&self, place: Place) -> io::Result<Vec<u8>> {
        match place.start {
            Start::InMemory { block, offset } => {
                Ok(lock(&self.blocks[block as usize])[offset as usize..][..place.length].to_vec())
            }
            Start::InFile(start) => {
                let overflow = lock(&self.overflow);
                let mut file = overflow.file.as_ref().ok_or(io::ErrorKind::NotFound)?;
                let mut bytes = vec![0; place.length];
                file.seek(SeekFrom::Start(start))?;
                file.read_exact(&mut bytes)?;
                Ok(bytes)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_come_back_from_memory_and_from_the_temporary_file() {
        let shelf = Shelf::new(10);
        let mut shelved = Vec::new();
        for bytes in [&b"first"[..], b"past the memory", b"fits", b"", b"no more"] {
            shelved.push((shelf.put(bytes).unwrap(), bytes));
            for &(place, bytes) in shelved.iter().rev() {
                assert_eq!(shelf.get(place).unwrap(), bytes);
            }
        }
        assert_eq!(*lock(&shelf.blocks[0]), b"firstfits");
    }

    #[test]
    fn threads_fill_blocks_side_by_side() {
        let shelf = Shelf::new(8 * BLOCK_SIZE);
        let fill = |filler: u8| {
            let items = [BLOCK_SIZE / 3, 1, BLOCK_SIZE + 1, BLOCK_SIZE / 2, BLOCK_SIZE].map(|size| vec![filler; size]);
            let places = items.each_ref().map(|item| shelf.put(item).unwrap());
            assert!(places.map(|place| shelf.get(place).unwrap()) == items);
        };
        std::thread::scope(|scope| (0..4).for_each(|filler| _ = scope.spawn(move || fill(filler))));
    }
}
