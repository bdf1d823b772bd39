//! One interface to every kind of container.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::error::{Admit, Error, ErrorKind, Result, within_limit};
use super::jimage::Jimage;
use super::storage::{self, Storage};
use super::zip::Zip;
use super::{directory, name};

/// A directory, a zip file (jar, war, jmod) or a JDK's `lib/modules`. Threads may read it at the same time.
#[derive(Debug)]
pub struct Archive {
    path: PathBuf,
    kind: Kind,
}

#[derive(Debug)]
enum Kind {
    Directory,
    Zip(Zip),
    Jimage(Jimage),
}

/// A file or a directory in an [`Archive`].
#[derive(Clone, Debug)]
pub struct Entry {
    name: Box<[u8]>,
    /// Where the container's index describes the entry.
    record: u32,
    is_directory: bool,
}

impl Entry {
    pub(super) fn new(name: Vec<u8>, record: u32, is_directory: bool) -> Self {
        Self { name: name.into(), record, is_directory }
    }

    /// The name as stored, such as `a/B.class`. It is unchecked: it may repeat, be absolute, or contain `..` or NUL.
    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// Whether the name ends in a slash and there is no content.
    pub fn is_directory(&self) -> bool {
        self.is_directory
    }

    /// Whether the name is that of a class file. A JVM also loads `a/B.class/`, if it has content.
    pub fn is_class(&self) -> bool {
        !self.is_directory && name::has_extension(name::without_slash(&self.name), &["class"])
    }
}

impl Archive {
    /// Opens a directory, or a file of any supported kind, whatever its extension.
    ///
    /// # Errors
    ///
    /// If the path cannot be read, or is a file that is no sound archive.
    pub fn open(path: impl AsRef<Path>) -> std::result::Result<Self, Error> {
        let path = path.as_ref();
        if path.is_dir() {
            return Ok(Self { path: path.to_owned(), kind: Kind::Directory });
        }
        let storage = File::open(path).map_err(ErrorKind::Io).and_then(Storage::new);
        Self::from_storage(path, storage.map_err(|kind| kind.at(path))?)
    }

    /// Reads an archive that is in memory.
    ///
    /// # Errors
    ///
    /// If the bytes are no sound archive.
    pub fn from_bytes(bytes: Vec<u8>) -> std::result::Result<Self, Error> {
        Self::from_storage(Path::new(""), Storage::Memory(bytes))
    }

    pub(crate) fn from_storage(path: &Path, storage: Storage) -> std::result::Result<Self, Error> {
        let kind = match Jimage::recognises(&storage) {
            true => Jimage::open(storage).map(Kind::Jimage),
            false => Zip::open(storage).map(Kind::Zip),
        };
        Ok(Self { path: path.to_owned(), kind: kind.map_err(|kind| kind.at(path))? })
    }

    /// Whether a file's content is that of an archive.
    #[cfg(feature = "cli")]
    pub(crate) fn recognises(storage: &Storage) -> bool {
        Jimage::recognises(storage) || Zip::recognises(storage)
    }

    /// Every entry, duplicates included: in a zip file's own order, and otherwise sorted by name.
    /// A jimage's names start with their module, as in `java.base/java/lang/Object.class`.
    ///
    /// # Errors
    ///
    /// If the index is damaged, or a directory cannot be listed.
    pub fn entries(&self) -> std::result::Result<Vec<Entry>, Error> {
        let mut first = None;
        let entries = self.list(&mut |error| first = first.take().or(Some(error)));
        first.map_or(Ok(entries), Err)
    }

    /// The entries that can be listed; `trouble` hears of the rest.
    pub(crate) fn list(&self, trouble: &mut dyn FnMut(Error)) -> Vec<Entry> {
        match &self.kind {
            Kind::Directory => directory::list(&self.path, trouble),
            Kind::Zip(zip) => {
                let entry =
                    |record: super::zip::Record| Entry::new(record.name().into(), record.at, record.is_directory());
                zip.records().map(entry).collect()
            }
            Kind::Jimage(image) => image.entries().unwrap_or_else(|kind| {
                trouble(kind.at(&self.path));
                Vec::new()
            }),
        }
    }

    /// Replaces `out` with the content of one of this archive's entries.
    ///
    /// # Errors
    ///
    /// If the entry cannot be read, is damaged, or is larger than the input limit.
    pub fn read(&self, entry: &Entry, out: &mut Vec<u8>) -> std::result::Result<(), Error> {
        self.read_entry(entry, &within_limit, out).map_err(|kind| match self.kind {
            Kind::Directory => kind.at(&self.path.join(name::to_path(&entry.name))),
            _ => kind.at(&self.path),
        })
    }

    pub(crate) fn read_entry(&self, entry: &Entry, admit: Admit, out: &mut Vec<u8>) -> Result<()> {
        match &self.kind {
            _ if entry.is_directory => out.clear(),
            Kind::Directory => storage::read_file(&self.path.join(name::to_path(&entry.name)), admit, out)?,
            Kind::Zip(zip) => zip.read(zip.record(entry.record)?, admit, out)?,
            Kind::Jimage(image) => image.read(entry.record, admit, out)?,
        }
        Ok(())
    }

    /// The path that was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn is_directory(&self) -> bool {
        matches!(self.kind, Kind::Directory)
    }

    pub(crate) fn as_zip(&self) -> Option<&Zip> {
        if let Kind::Zip(zip) = &self.kind { Some(zip) } else { None }
    }

    pub(super) fn as_jimage(&self) -> Option<&Jimage> {
        if let Kind::Jimage(image) = &self.kind { Some(image) } else { None }
    }
}
