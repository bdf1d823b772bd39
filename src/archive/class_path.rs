//! Finding a class by its name among directories and archives.

use std::ffi::OsStr;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::container::Archive;
use super::error::{Error, ErrorKind, within_class_limit};
use super::zip::Zip;
use super::{manifest, name, storage};
use crate::classfile::mutf8;

/// Directories and archives, searched in order as `java -cp` searches them. Threads may share one.
#[derive(Debug, Default)]
pub struct ClassPath {
    elements: Vec<Element>,
    release: Option<u16>,
}

/// A class file that a [`ClassPath`] or a [`Jdk`](super::Jdk) holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FoundClass {
    /// The class file. Nothing says that it is sound, or that it has the name asked for.
    pub bytes: Vec<u8>,
    /// The module, for a class from a jimage or a jmod.
    pub module: Option<String>,
}

#[derive(Debug)]
struct Element {
    archive: Archive,
    /// For a zip file: each class's name, with the Java release that the entry is meant for and its record.
    classes: FxHashMap<Box<[u8]>, (u16, u32)>,
    module: Option<String>,
}

impl ClassPath {
    /// An empty class path that takes from a multi-release jar what this Java release would.
    /// The default one takes the newest version of each class.
    pub fn for_release(release: u16) -> Self {
        Self { elements: Vec::new(), release: Some(release) }
    }

    /// Appends a directory, an archive, or all jars of a directory (`lib/*`).
    /// The jars that a manifest's `Class-Path` names follow their jar, where they exist.
    ///
    /// # Errors
    ///
    /// If the path cannot be read, or is a file that is no sound archive. Of `lib/*`, the sound jars are still added.
    pub fn push(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let mut pending = match path.parent().filter(|_| path.file_name() == Some(OsStr::new("*"))) {
            Some(directory) => files_with_extension(&Path::new(".").join(directory), "jar")?,
            None => vec![path.to_owned()],
        };
        pending.reverse();
        let mut outcome = Ok(());
        while let Some(path) = pending.pop() {
            let path = path.canonicalize().unwrap_or(path);
            if self.elements.iter().all(|element| element.archive.path() != path) {
                match Archive::open(&path) {
                    Ok(archive) => pending.extend(self.push_archive(archive).into_iter().rev()),
                    Err(error) => outcome = outcome.and(Err(error)),
                }
            }
        }
        outcome
    }

    /// Returns what the archive's manifest adds to the class path.
    pub(super) fn push_archive(&mut self, archive: Archive) -> Vec<PathBuf> {
        let manifest = archive.as_zip().and_then(read_manifest).unwrap_or_default();
        let multi_release =
            manifest::header(&manifest, "Multi-Release").is_some_and(|it| it.eq_ignore_ascii_case("true"));
        let newest = if multi_release { self.release.unwrap_or(u16::MAX) } else { 0 };
        let module = name::strip_extension(archive.path().file_name().unwrap_or_default().as_encoded_bytes(), "jmod");
        let module = module.map(|name| String::from_utf8_lossy(name).into_owned());
        let root: &[u8] = if module.is_some() { b"classes/" } else { b"" };
        let classes = archive.as_zip().map(|zip| index(zip, root, newest)).unwrap_or_default();
        let references = manifest::header(&manifest, "Class-Path").unwrap_or_default();
        let beside = |reference: &str| archive.path().with_file_name(reference.replace("%20", " "));
        let references = references.split_whitespace().map(beside).filter(|it| it.is_file() || it.is_dir()).collect();
        self.elements.push(Element { archive, classes, module });
        references
    }

    /// The first class of this internal name, such as `java/lang/String`, in modified UTF-8.
    ///
    /// # Errors
    ///
    /// If an entry of that name exists but cannot be read.
    pub fn find(&self, name: &[u8]) -> Result<Option<FoundClass>, Error> {
        let text = mutf8::decode_lossy(name);
        for element in &self.elements {
            if let Some(found) = element.find(name, &text).map_err(|kind| kind.at(element.archive.path()))? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}

impl Element {
    fn find(&self, name: &[u8], text: &str) -> Result<Option<FoundClass>, ErrorKind> {
        let (mut bytes, mut module) = (Vec::new(), None);
        if let Some(zip) = self.archive.as_zip() {
            let Some(&(_, record)) = self.classes.get(text.as_bytes()) else { return Ok(None) };
            match zip.read(zip.record(record)?, &within_class_limit, &mut bytes) {
                // A JVM does not look at the checksum either.
                Ok(()) | Err(ErrorKind::Checksum) => {}
                Err(error) => return Err(error),
            }
            module.clone_from(&self.module);
        } else if let Some(image) = self.archive.as_jimage() {
            let Some(found) = image.find_class(name, &mut bytes)? else { return Ok(None) };
            module = Some(mutf8::decode_lossy(&found).into_owned());
        } else {
            let path = self.archive.path().join(format!("{text}.class"));
            if name::escapes(text.as_bytes()).is_some() || !path.is_file() {
                return Ok(None);
            }
            storage::read_file(&path, &within_class_limit, &mut bytes)?;
        }
        Ok(Some(FoundClass { bytes, module }))
    }
}

fn read_manifest(zip: &Zip) -> Option<Vec<u8>> {
    let record = zip.records().find(|record| record.name().eq_ignore_ascii_case(manifest::NAME))?;
    let mut bytes = Vec::new();
    zip.read(record, &within_class_limit, &mut bytes).ok().map(|()| bytes)
}

fn index(zip: &Zip, root: &[u8], newest: u16) -> FxHashMap<Box<[u8]>, (u16, u32)> {
    let mut classes = FxHashMap::default();
    for record in zip.records().filter(|record| !record.is_directory()) {
        let name = name::without_slash(record.name());
        let Some(name) = name.strip_prefix(root).and_then(|name| name.strip_suffix(b".class")) else { continue };
        let (release, name) = manifest::versioned(name).filter(|&(release, _)| release <= newest).unwrap_or((0, name));
        // Of two entries with one name, the JVM takes the later.
        let chosen = classes.entry(name.into()).or_insert((release, record.at));
        *chosen = (release, record.at).max(*chosen);
    }
    classes
}

/// A directory's files of one kind, sorted.
pub(super) fn files_with_extension(directory: &Path, extension: &str) -> Result<Vec<PathBuf>, Error> {
    let listing = fs::read_dir(directory).and_then(|listing| listing.map(|child| Ok(child?.path())).collect());
    let mut files: Vec<PathBuf> = listing.map_err(|error: io::Error| ErrorKind::Io(error).at(directory))?;
    files.retain(|file| name::has_extension(file.as_os_str().as_encoded_bytes(), &[extension]));
    files.sort();
    Ok(files)
}
