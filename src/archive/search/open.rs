//! Adding archives to a search path, with the libraries in them and the files that their manifests name.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fmt, fs, io};

use super::jar::JarFacts;
use super::url::Reference;
use super::{Content, Element, Role, SearchPath};
use crate::archive::container::{Archive, Entry};
use crate::archive::error::{Error, ErrorKind};
use crate::archive::packaging::{self, ClassPlace, Packaging};
use crate::archive::{entry_path, name};
use crate::limits;

/// A directory or an archive that could not become part of an application.
#[derive(Debug)]
#[non_exhaustive]
pub struct Skipped {
    /// Which, and why.
    pub error: Error,
    /// What it would have been. If an input, then some classes of the inputs are left out.
    pub role: Role,
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

/// Where in the nesting an archive is added.
#[derive(Clone, Copy)]
struct Surroundings {
    role: Role,
    depth: usize,
    bundle: Option<usize>,
}

impl SearchPath<'_> {
    /// Adds an archive with the entries that it has, and the libraries inside. They have no rank yet.
    pub fn add_listed(
        &mut self,
        archive: Arc<Archive>,
        entries: Vec<Entry>,
        role: Role,
        skipped: &mut Vec<Skipped>,
    ) -> usize {
        let real_path = name::real_path(archive.path()).ok();
        let surroundings = Surroundings { role, depth: 0, bundle: None };
        let jar = JarFacts::of(&archive, real_path.as_deref());
        let number = self.add_within(archive, entries, jar, surroundings, skipped);
        if let Some(real_path) = real_path {
            self.opened.entry(real_path).or_insert(number);
        }
        number
    }

    /// Appends these entries of a JDK's `ct.sym`.
    pub fn push_symbols(&mut self, archive: Archive, entries: Vec<Entry>) {
        let number = self.elements.len();
        let element = Element::new(Content::Archive(Arc::new(archive)), Role::Jdk);
        let rank = Some(self.next_rank());
        self.elements.push(Element { packaging: Packaging::Symbols, rank, ..element });
        for entry in entries {
            let place = Packaging::Symbols.place(entry.name());
            self.add_class(number, entry, place);
        }
    }

    /// Appends a directory, an archive, or all jars of a directory (`lib/*`), as `java -cp` does.
    pub fn push(&mut self, path: &Path, role: Role, skipped: &mut Vec<Skipped>) {
        let paths = match path.parent().filter(|_| path.file_name() == Some(OsStr::new("*"))) {
            Some(directory) if directory.as_os_str().is_empty() => files_with_extension(Path::new("."), "jar"),
            Some(directory) => files_with_extension(directory, "jar"),
            None => Ok(vec![path.to_owned()]),
        };
        for path in paths.map_err(|error| skipped.push(Skipped { error, role })).unwrap_or_default() {
            let real_path = name::real_path(&path).unwrap_or_else(|_| path.clone());
            if let Some(number) = self.open(&path, &real_path, real_path.clone(), role, skipped) {
                let rank = self.next_rank();
                self.place(number, rank, skipped);
            }
        }
    }

    pub fn next_rank(&mut self) -> u32 {
        self.ranks += 1;
        self.ranks
    }

    /// Gives an element its rank, unless it has one. What it holds or names follows it, depth first.
    pub fn place(&mut self, first: usize, rank: u32, skipped: &mut Vec<Skipped>) {
        enum Pending {
            Element(usize),
            Reference(Reference),
        }
        let mut pending = vec![Pending::Element(first)];
        while let Some(next) = pending.pop() {
            let number = match next {
                Pending::Element(number) => Some(number),
                Pending::Reference(reference) => self.open_reference(&reference, skipped),
            };
            let Some(number) = number.filter(|&number| self.elements[number].rank.is_none()) else { continue };
            let rank = if number == first { rank } else { self.next_rank() };
            let element = &mut self.elements[number];
            element.rank = Some(rank);
            pending.extend(element.jar.references.drain(..).rev().map(Pending::Reference));
            pending.extend(element.nested.drain(..).rev().map(Pending::Element));
        }
    }

    /// Manifests often name optional libraries, so one that is absent is not worth a word.
    fn open_reference(&mut self, reference: &Reference, skipped: &mut Vec<Skipped>) -> Option<usize> {
        let path = &reference.path;
        let metadata = fs::metadata(path).ok()?;
        let fault = match (reference.is_directory, metadata.is_dir()) {
            (false, true) => Some("a Class-Path names this directory without a final slash"),
            (true, false) => Some("a Class-Path names this file with a final slash"),
            (false, false) if !metadata.is_file() => Some("a Class-Path names this, but it is no ordinary file"),
            _ => None,
        };
        if let Some(fault) = fault {
            skipped.push(Skipped { error: ErrorKind::Unsupported(fault.into()).at(path), role: Role::Library });
            return None;
        }
        // A link to a jar is not followed here: the jar's own `Class-Path` counts from where the link lies.
        let identity = match path.parent().zip(path.file_name()).filter(|_| metadata.is_file()) {
            Some((directory, file)) => name::real_path(directory).ok()?.join(file),
            None => name::real_path(path).ok()?,
        };
        self.open(path, path, identity, Role::Library, skipped)
    }

    /// `base` is the absolute path that the archive's `Class-Path` counts from.
    fn open(
        &mut self,
        path: &Path,
        base: &Path,
        identity: PathBuf,
        role: Role,
        skipped: &mut Vec<Skipped>,
    ) -> Option<usize> {
        if let Some(&number) = self.opened.get(&identity) {
            return Some(number);
        }
        let archive = entry_path::open_archive(path).map_err(|error| skipped.push(Skipped { error, role })).ok()?;
        let archive = Arc::new(archive);
        let jar = JarFacts::of(&archive, Some(base));
        if let Some(why) = archive.refusal().map(|refusal| refusal.to_string()).or(jar.manifest_fault.clone()) {
            let error = ErrorKind::Unsupported(format!("the JDK cannot use it: {why}")).at(path);
            skipped.push(Skipped { error, role });
            return None;
        }
        let number = if archive.as_zip().is_some() || archive.is_directory() && packaging::is_unpacked_bundle(path) {
            let entries = archive.list(&mut |error| skipped.push(Skipped { error, role }));
            self.add_within(archive, entries, jar, Surroundings { role, depth: 0, bundle: None }, skipped)
        } else {
            self.unlisted.push(self.elements.len());
            let packaging = Packaging::of(&archive, &[]);
            self.elements.push(Element { packaging, ..Element::new(Content::Archive(archive), role) });
            self.elements.len() - 1
        };
        self.opened.insert(identity, number);
        Some(number)
    }

    fn add_within(
        &mut self,
        archive: Arc<Archive>,
        entries: Vec<Entry>,
        jar: JarFacts,
        around: Surroundings,
        skipped: &mut Vec<Skipped>,
    ) -> usize {
        let number = self.elements.len();
        let packaging = Packaging::of(&archive, &entries);
        let content = Content::Archive(Arc::clone(&archive));
        self.elements.push(Element {
            packaging,
            jar,
            is_nested: around.depth > 0,
            ..Element::new(content, around.role)
        });

        let mut libraries = Vec::new();
        let mut has_class_root = false;
        for entry in entries {
            if entry.is_class() {
                let is_tree = archive.is_directory();
                let place = if is_tree { ClassPlace::in_tree(entry.name()) } else { packaging.place(entry.name()) };
                has_class_root |= place.is_below_root;
                self.add_class(number, entry, place);
            } else if !entry.is_directory() && packaging.is_library(entry.name()) {
                libraries.push(entry);
            } else if around.role == Role::Input && packaging::service_name(entry.name()).is_some() {
                self.elements[number].services.push(entry);
            } else if around.role == Role::Input && packaging::is_spring_list(entry.name()) {
                self.elements[number].spring_lists.push(entry);
            }
        }
        let is_bundle = has_class_root || !libraries.is_empty() && packaging != Packaging::Aar;
        let bundle = if is_bundle { Some(number) } else { around.bundle };
        self.elements[number].bundle = bundle;

        let inside = Surroundings { depth: around.depth + 1, bundle, ..around };
        for library in libraries {
            match self.open_library(&archive, &library, inside) {
                Ok(library) => {
                    let entries = library.list(&mut |error| skipped.push(Skipped { error, role: around.role }));
                    let jar = JarFacts::of(&library, None);
                    let nested = self.add_within(Arc::new(library), entries, jar, inside, skipped);
                    self.elements[number].nested.push(nested);
                }
                Err(error) => skipped.push(Skipped { error, role: around.role }),
            }
        }
        number
    }

    fn open_library(&mut self, archive: &Archive, entry: &Entry, inside: Surroundings) -> Result<Archive, Error> {
        let past = |limit: String| Err(ErrorKind::Unsupported(limit).at(&archive.path_of(entry)));
        if inside.depth > limits::ARCHIVE_NESTING {
            return past(entry_path::too_deep());
        }
        if self.nested_bytes > limits::NESTED_SIZE {
            return past(format!("the nested libraries are past the limit of {} MiB", limits::NESTED_SIZE >> 20));
        }
        let library = archive.open_nested(entry)?;
        self.nested_bytes += library.size_in_memory();
        Ok(library)
    }
}

/// A directory's files of one kind, sorted.
pub(in crate::archive) fn files_with_extension(directory: &Path, extension: &str) -> Result<Vec<PathBuf>, Error> {
    let listing = fs::read_dir(directory).and_then(|listing| listing.map(|child| Ok(child?.path())).collect());
    let mut files: Vec<PathBuf> = listing.map_err(|error: io::Error| ErrorKind::Io(error).at(directory))?;
    files.retain(|file| name::has_extension(file.as_os_str().as_encoded_bytes(), &[extension]));
    files.sort();
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::archive::rebuild::NewArchive;

    #[test]
    fn libraries_past_the_size_limit_are_skipped() {
        let scratch = tempfile::tempdir().unwrap();
        let path = scratch.path().join("a.war");
        NewArchive::new().write(&path).unwrap();
        let library = fs::read(&path).unwrap();
        let war = NewArchive::new();
        war.add("WEB-INF/lib/a.jar", &library).unwrap();
        war.add("WEB-INF/lib/b.jar", &library).unwrap();
        war.write(&path).unwrap();

        // The libraries of an archive in memory are copied, so they count.
        let war = Archive::from_bytes(fs::read(&path).unwrap()).unwrap();
        let entries = war.entries().unwrap();
        let mut search = SearchPath { nested_bytes: limits::NESTED_SIZE, ..SearchPath::default() };
        let mut skipped = Vec::new();
        search.add_listed(Arc::new(war), entries, Role::Input, &mut skipped);
        let messages: Vec<_> = skipped.iter().map(Skipped::to_string).collect();
        assert_eq!(messages, ["!/WEB-INF/lib/b.jar: the nested libraries are past the limit of 1024 MiB"]);
    }
}
