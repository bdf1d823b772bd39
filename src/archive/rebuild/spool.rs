//! Entries that wait to be written. Threads pack them in any order, and they are taken out in theirs.

use std::cmp::Reverse;
use std::io;
use std::sync::{Mutex, MutexGuard};

use rustc_hash::FxHashSet;

use super::shelf::{Place, Shelf};
use crate::archive::error::{self, Error, ErrorKind, within_limit};
use crate::archive::name;
use crate::archive::zip::time::Timestamp;
use crate::archive::zip::write::{Header, Packed, Packing};
use crate::limits;
use crate::locks::lock;

/// The extensions that say, without a look at the content, that a file is a zip file.
pub(crate) const ARCHIVE_EXTENSIONS: &[&str] = &["jar", "zip", "war", "ear", "jmod"];

/// An entry to write.
#[derive(Clone, Copy)]
pub(crate) struct Addition<'a> {
    /// Entries are written by rank. Of those with one name and one rank, only the last counts.
    pub rank: usize,
    pub name: &'a [u8],
    pub unix_mode: Option<u16>,
    pub is_stored: bool,
    pub content: &'a [u8],
}

impl<'a> Addition<'a> {
    pub fn new(name: &'a [u8], content: &'a [u8]) -> Self {
        Self { rank: 0, name, unix_mode: None, is_stored: false, content }
    }
}

/// An entry whose data is in a [`Spool`].
#[derive(Debug)]
pub(super) struct Spooled {
    pub rank: usize,
    /// How many entries came before it.
    number: usize,
    pub name: Box<[u8]>,
    pub unix_mode: Option<u16>,
    pub packing: Packing,
    place: Place,
}

impl Spooled {
    pub fn is_directory(&self) -> bool {
        self.name.ends_with(b"/") && self.place.length == 0
    }

    pub fn is_class(&self) -> bool {
        !self.is_directory() && name::has_extension(name::without_slash(&self.name), &["class"])
    }
}

#[derive(Debug)]
pub(super) struct Spool {
    data: Shelf,
    entries: Mutex<Vec<Spooled>>,
}

impl Default for Spool {
    fn default() -> Self {
        Self { data: Shelf::new(limits::SPOOLED_IN_MEMORY), entries: Mutex::default() }
    }
}

impl Spool {
    fn entries(&self) -> MutexGuard<'_, Vec<Spooled>> {
        lock(&self.entries)
    }

    pub fn add(&self, Addition { rank, name, unix_mode, is_stored, content }: Addition) -> Result<(), Error> {
        within_limit(content.len() as u64).map_err(|kind| kind.at(&name::to_path(name)))?;
        // Launchers such as Spring Boot's read a nested archive in place, which they can only if it is stored.
        let is_stored = is_stored || name::has_extension(name, ARCHIVE_EXTENSIONS);
        let Packed { packing, data } = if is_stored { Packed::stored(content) } else { Packed::deflated(content) };
        let place = self.data.put(&data).map_err(|error| ErrorKind::Io(error).at(&std::env::temp_dir()))?;
        let name = name.into();
        let mut entries = self.entries();
        let number = entries.len();
        entries.push(Spooled { rank, number, name, unix_mode, packing, place });
        Ok(())
    }

    /// The entries that count, in their order. None may be added afterwards.
    pub fn take_entries(&self) -> Vec<Spooled> {
        let mut entries = std::mem::take(&mut *self.entries());
        entries.sort_unstable_by_key(|entry| Reverse((entry.rank, entry.number)));
        let mut seen = FxHashSet::with_capacity_and_hasher(entries.len(), Default::default());
        entries.retain(|entry| seen.insert((entry.rank, entry.name.clone())));
        entries.reverse();
        entries
    }

    pub fn packed(&self, entry: &Spooled) -> io::Result<Packed> {
        Ok(Packed { packing: entry.packing, data: self.data.get(entry.place)? })
    }

    pub fn content(&self, entry: &Spooled) -> error::Result<Vec<u8>> {
        self.packed(entry)?.unpack()
    }
}

/// The header of a new entry, dated `seconds` after 1970 or else by default.
pub(super) fn header(name: &[u8], unix_mode: Option<u16>, seconds: Option<u64>) -> Header<'_> {
    // Clojure uses a compiled namespace only if it is newer than the source beside it.
    let lead = if name.ends_with(b"__init.class") { Timestamp::PRECISION_SECONDS } else { 0 };
    let time = Timestamp::from_unix(seconds.unwrap_or(Timestamp::DEFAULT_SECONDS).saturating_add(lead));
    Header { unix_mode, ..Header::new(name, time) }
}
