//! Finding each entry of an archive a file of its own, so that the tree can be made into the archive again.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::layout_file::{LAUNCH_SCRIPT_FILE, LAYOUT_FILE, LayoutFile, Line};
use super::{ARCHIVE_EXTENSIONS, Wrapping};
use crate::archive::container::{Archive, Entry};
use crate::archive::error::Result;
use crate::archive::name;
use crate::archive::tree::{self, percent_encode};
use crate::archive::zip::{JMOD_MAGIC, Record, Zip};

/// How listings are told from resources.
pub(crate) struct Listings<'a> {
    /// The extension that a class's listing gets. `None` leaves the classes their names.
    pub extension: Option<&'a str>,
    /// Whether a file of this name would be assembled.
    pub is_source: fn(&[u8]) -> bool,
}

/// A file that cannot have its [`usual_name`].
pub(crate) struct Renamed {
    /// The entry's place among those that were given.
    pub place: usize,
    pub file: Vec<u8>,
    /// What is wrong with the usual name, as in "its name is an absolute path".
    pub why: &'static str,
}

pub(crate) struct Unpacking {
    pub renamed: Vec<Renamed>,
    /// The layout file, if one is needed.
    pub layout: Option<LayoutFile>,
}

/// `a/B.jasm` for `a/B.class`, and a resource's own name.
pub(crate) fn usual_name<'a>(entry: &'a Entry, extension: Option<&str>) -> Cow<'a, [u8]> {
    let name = name::without_slash(entry.name());
    match name::strip_extension(name, "class").filter(|_| entry.is_class()).zip(extension) {
        Some((stem, extension)) => [stem, b".", extension.as_bytes()].concat().into(),
        None => name.into(),
    }
}

/// Whether the path is part of a version control system's records, which are no resources.
pub(crate) fn is_version_control(name: &[u8]) -> bool {
    let is_records = |part: &[u8]| [".git", ".hg", ".svn"].iter().any(|it| part.eq_ignore_ascii_case(it.as_bytes()));
    !tree::is_ordinary(name) && name.split(|&byte| byte == b'/').any(is_records)
}

/// A directory entry holds nothing, so one that cannot be made under its own name is left out.
pub(crate) fn can_be_directory(name: &[u8]) -> bool {
    tree::fit(name) == name && !is_version_control(name)
}

/// What stands in front of a zip file's entries, unless that is nothing or a jmod's magic number.
pub(crate) fn launch_script(archive: &Archive) -> Result<Option<Vec<u8>>> {
    let prefix = archive.as_zip().map(Zip::prefix).transpose()?;
    Ok(prefix.filter(|prefix| !prefix.is_empty() && prefix != JMOD_MAGIC))
}

impl Unpacking {
    /// Plans for some or all of the archive's entries.
    pub fn plan(archive: &Archive, entries: &[&Entry], listings: &Listings) -> Result<Self> {
        let renamed = rename(entries, listings);
        let files = || entries.iter().copied().enumerate().filter(|(_, entry)| !entry.is_directory());
        let is_whole_zip = archive.as_zip().is_some_and(|zip| zip.records().count() == entries.len());
        // The order of nested jars is that of a Spring Boot class path.
        let nested =
            files().map(|(_, entry)| entry.name()).filter(|name| name::has_extension(name, ARCHIVE_EXTENSIONS));
        if !is_whole_zip && renamed.is_empty() && nested.is_sorted() && !files().any(|(_, entry)| is_odd(entry)) {
            return Ok(Self { renamed, layout: None });
        }
        let mut pending = renamed.iter().peekable();
        let line = |(place, &entry): (usize, &&Entry)| {
            let unix_mode = archive.unix_mode(entry);
            if entry.is_directory() {
                return Line { file: entry.name().to_vec(), unix_mode, ..Line::default() };
            }
            let other_name = pending.next_if(|renamed| renamed.place == place).map(|renamed| renamed.file.clone());
            Line {
                entry: (other_name.is_some() || is_odd(entry)).then(|| entry.name().to_vec()),
                file: other_name.unwrap_or_else(|| usual_name(entry, listings.extension).into_owned()),
                unix_mode,
                is_stored: is_stored(archive, entry),
            }
        };
        let lines = entries.iter().enumerate().map(line).collect();
        let wrapping = archive.as_zip().map(|zip| wrapping_of(archive, zip)).transpose()?;
        Ok(Self { renamed, layout: Some(LayoutFile { wrapping, is_complete: is_whole_zip, lines }) })
    }
}

fn wrapping_of(archive: &Archive, zip: &Zip) -> Result<Wrapping> {
    Ok(Wrapping {
        is_jmod: zip.is_jmod(),
        is_executable: is_executable(archive) && launch_script(archive)?.is_some(),
        comment: zip.comment()?,
        ..Wrapping::default()
    })
}

fn is_stored(archive: &Archive, entry: &Entry) -> bool {
    archive.as_zip().and_then(|zip| zip.record(entry.record()).ok()).is_some_and(Record::is_stored)
}

#[cfg(unix)]
fn is_executable(archive: &Archive) -> bool {
    use std::os::unix::fs::PermissionsExt;
    const OWNER_EXECUTES: u32 = 0o100;
    archive.path().metadata().is_ok_and(|metadata| metadata.permissions().mode() & OWNER_EXECUTES != 0)
}

#[cfg(not(unix))]
fn is_executable(_: &Archive) -> bool {
    false
}

/// Whether a listing cannot name the entry exactly.
fn is_odd(entry: &Entry) -> bool {
    entry.name().ends_with(b"/") || entry.is_class() && str::from_utf8(entry.name()).is_err()
}

/// The files that cannot have their usual names, in the entries' order.
fn rename(entries: &[&Entry], listings: &Listings) -> Vec<Renamed> {
    let mut names = Names::default();
    names.taken.reserve(entries.len());
    let mut last_parent: &[u8] = &[];
    for entry in entries {
        let name = if entry.is_directory() { entry.name() } else { name::without_slash(entry.name()) };
        let parent = &name[..memchr::memrchr(b'/', name).map_or(0, |end| end + 1)];
        if std::mem::replace(&mut last_parent, parent) != parent {
            names.reserve_directories(&tree::fit(&[parent, b"x"].concat()));
        }
    }
    // Classes choose first. Of two entries with one name a JVM takes the later, which so gets the plain name.
    let backwards = || entries.iter().enumerate().rev().filter(|(_, entry)| !entry.is_directory());
    let by_turn = backwards().filter(|(_, it)| it.is_class()).chain(backwards().filter(|(_, it)| !it.is_class()));
    let mut renamed = Vec::new();
    for (place, entry) in by_turn {
        let usual = usual_name(entry, listings.extension);
        let (fitting, why) = fitting_name(&usual, entry, listings);
        let (file, why) = match names.take_instead(&fitting) {
            Some(numbered) => (numbered.into(), "is taken by another entry or a directory"),
            None => (fitting, why),
        };
        if file != usual {
            renamed.push(Renamed { place, file: file.into_owned(), why });
        }
    }
    renamed.sort_unstable_by_key(|renamed| renamed.place);
    renamed
}

/// A name that a file can have and that means nothing else, and what would be wrong if it is not the usual one.
fn fitting_name<'a>(usual: &'a [u8], entry: &Entry, listings: &Listings) -> (Cow<'a, [u8]>, &'static str) {
    let mut name = tree::fit(usual);
    let escape = if tree::is_ordinary(usual) { None } else { name::escapes(usual) };
    let mut why = escape.unwrap_or("is not one that a file can have");
    if is_version_control(&name) {
        why = "would be taken for version control's";
        name = tree::fit(&percent_encode(&name, |byte| byte == b'.')).into_owned().into();
        if let Some(extension) = listings.extension.filter(|_| entry.is_class()) {
            name.to_mut().extend([b".", extension.as_bytes()].concat());
        }
    }
    if !entry.is_class() && ((listings.is_source)(&name) || [LAYOUT_FILE, LAUNCH_SCRIPT_FILE].contains(&&name[..])) {
        why = if (listings.is_source)(&name) { "would be taken for a source's" } else { "is one of classforge's own" };
        name = tree::fit(&[&name[..], b".resource"].concat()).into_owned().into();
    }
    (name, why)
}

/// The names given out so far, as this platform's usual file system compares them.
#[derive(Default)]
struct Names {
    taken: FxHashSet<Vec<u8>>,
    /// How many entries have had to make do with a numbered name.
    numbered: usize,
}

impl Names {
    fn insert(&mut self, name: &[u8]) -> bool {
        self.taken.insert(if name::IGNORES_CASE { name::fold_case(name) } else { name.into() })
    }

    fn reserve_directories(&mut self, name: &[u8]) {
        for end in memchr::memrchr_iter(b'/', name) {
            if !self.insert(&name[..end]) {
                break;
            }
        }
    }

    /// Takes the name. If that is gone, takes a numbered one, and returns it.
    fn take_instead(&mut self, name: &[u8]) -> Option<Vec<u8>> {
        if self.insert(name) {
            return None;
        }
        let dot = memchr::memrchr2(b'.', b'/', name).filter(|&at| name[at] == b'.').unwrap_or(name.len());
        loop {
            self.numbered += 1;
            let mark = format!("~{}", self.numbered);
            let numbered = tree::fit(&[&name[..dot], mark.as_bytes(), &name[dot..]].concat()).into_owned();
            if self.insert(&numbered) {
                return Some(numbered);
            }
        }
    }
}
