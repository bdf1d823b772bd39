//! Files that are read for a whole run, more of them than a process may have open.
//!
//! The first few keep their descriptors, so reading them takes no lock. The others take turns in a small pool, and
//! are opened again when they have dropped out of it.

use std::collections::VecDeque;
use std::fs::{File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::SystemTime;

use crate::limits::OPEN_ARCHIVES;
use crate::locks::lock;

/// Windows may refuse to replace an open file, so there every file must be one that can be closed.
const MOST_KEPT: usize = if cfg!(windows) { 0 } else { 48 };
const MOST_POOLED: usize = OPEN_ARCHIVES - MOST_KEPT;

static KEPT: AtomicUsize = AtomicUsize::new(0);
static NEXT_KEY: AtomicU64 = AtomicU64::new(0);

/// The most recently used file comes first.
type Pool = VecDeque<(u64, Arc<File>)>;
static POOL: Mutex<Pool> = Mutex::new(VecDeque::new());

#[derive(Debug)]
pub(crate) struct SharedFile(Access);

#[derive(Debug)]
enum Access {
    Kept(File),
    Pooled { key: u64, path: PathBuf, identity: Identity },
}

/// Tells a file from another that has taken its name, and from itself after a change.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Identity {
    length: u64,
    modified: Option<SystemTime>,
    #[cfg(unix)]
    inode: u64,
}

impl Identity {
    pub fn of(metadata: &Metadata) -> Self {
        Self {
            length: metadata.len(),
            modified: metadata.modified().ok(),
            #[cfg(unix)]
            inode: std::os::unix::fs::MetadataExt::ino(metadata),
        }
    }
}

impl SharedFile {
    pub fn new(file: File, path: &Path, metadata: &Metadata) -> io::Result<Self> {
        if KEPT.fetch_update(Relaxed, Relaxed, |kept| (kept != MOST_KEPT).then_some(kept + 1)).is_ok() {
            return Ok(Self(Access::Kept(file)));
        }
        let path = std::path::absolute(path)?;
        let key = NEXT_KEY.fetch_add(1, Relaxed);
        add_to_pool(key, Arc::new(file));
        Ok(Self(Access::Pooled { key, path, identity: Identity::of(metadata) }))
    }

    pub fn read_exact_at(&self, out: &mut [u8], offset: u64) -> io::Result<()> {
        match &self.0 {
            Access::Kept(file) => read_exact_at(file, out, offset),
            Access::Pooled { key, path, identity } => {
                let file = match find_in_pool(*key) {
                    Some(file) => file,
                    None => reopen(*key, path, identity)?,
                };
                read_exact_at(&file, out, offset)
            }
        }
    }
}

impl Drop for SharedFile {
    fn drop(&mut self) {
        match self.0 {
            Access::Kept(_) => _ = KEPT.fetch_sub(1, Relaxed),
            Access::Pooled { key, .. } => pool().retain(|(other, _)| *other != key),
        }
    }
}

/// Closes the files in the pool. Each is opened again when it is next read.
#[cfg(windows)]
pub(crate) fn close_pooled() {
    pool().clear();
}

fn pool() -> MutexGuard<'static, Pool> {
    lock(&POOL)
}

fn find_in_pool(key: u64) -> Option<Arc<File>> {
    let mut pool = pool();
    let place = pool.iter().position(|(other, _)| *other == key)?;
    let (_, file) = pool.remove(place)?;
    pool.push_front((key, Arc::clone(&file)));
    Some(file)
}

/// A file that drops out is closed when the last thread that reads it is done.
fn add_to_pool(key: u64, file: Arc<File>) {
    let mut pool = pool();
    pool.push_front((key, file));
    pool.truncate(MOST_POOLED);
}

fn reopen(key: u64, path: &Path, identity: &Identity) -> io::Result<Arc<File>> {
    let file = Arc::new(File::open(path)?);
    if Identity::of(&file.metadata()?) != *identity {
        return Err(io::Error::other("the file changed while it was being read"));
    }
    add_to_pool(key, Arc::clone(&file));
    Ok(file)
}

#[cfg(unix)]
fn read_exact_at(file: &File, out: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, out, offset)
}

#[cfg(windows)]
fn read_exact_at(file: &File, mut out: &mut [u8], mut offset: u64) -> io::Result<()> {
    while !out.is_empty() {
        let count = std::os::windows::fs::FileExt::seek_read(file, out, offset)?;
        if count == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        out = &mut out[count..];
        offset += count as u64;
    }
    Ok(())
}

#[cfg(not(any(unix, windows)))]
fn read_exact_at(mut file: &File, out: &mut [u8], offset: u64) -> io::Result<()> {
    use std::io::{Read, Seek};
    static POSITION: Mutex<()> = Mutex::new(());
    let _turn = POSITION.lock();
    file.seek(io::SeekFrom::Start(offset))?;
    file.read_exact(out)
}
