//! Writing entries below a directory, and never outside it.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rustc_hash::FxHashSet;

use super::atomic::Folder;
use super::name;
use crate::limits;
use crate::locks::lock;

/// What the common file systems allow for one part of a path, and for the whole with room for the destination.
const LONGEST_PART: usize = 255;
const LONGEST_NAME: usize = 3000;

/// A destination directory. Threads may write to it at the same time.
#[derive(Debug)]
pub(crate) struct Tree {
    root: PathBuf,
    /// The directories known to exist inside the root; the empty name is the root.
    ready: Mutex<FxHashSet<Box<[u8]>>>,
}

impl Tree {
    pub fn new(root: &Path) -> Self {
        Self { root: Path::new(".").join(root).components().collect(), ready: Mutex::default() }
    }

    pub fn path_of(&self, name: &[u8]) -> PathBuf {
        let path = name::below(&self.root, name);
        path.strip_prefix(".").map_or_else(|_| path.clone(), Path::to_owned)
    }

    /// Creates or replaces a file in one step. The name must be one that [`fit`] leaves alone.
    pub fn write(&self, name: &[u8], bytes: &[u8]) -> io::Result<()> {
        thread_local! {
            /// Neighbouring entries mostly share their directory, which then is looked up once.
            static LAST: RefCell<Option<Folder>> = const { RefCell::new(None) };
        }
        let slash = memchr::memrchr(b'/', name);
        let (directory, file) = slash.map_or((&name[..0], name), |at| (&name[..at], &name[at + 1..]));
        let path = name::below(&self.root, directory);
        LAST.with_borrow_mut(|last| {
            let folder = match last {
                Some(folder) if folder.path().as_os_str() == path => folder,
                _ => {
                    self.create_directory(directory)?;
                    last.insert(Folder::open(path))
                }
            };
            let draft = folder.draft()?;
            draft.file().write_all(bytes)?;
            folder.publish(draft, &name::to_path(file))
        })
    }

    /// Fails if no file can be made in the root itself.
    pub fn check_writable(&self) -> io::Result<()> {
        Folder::open(self.root.clone()).draft().map(drop)
    }

    /// Creates a directory and its parents, and refuses a symbolic link that leads out of the root.
    pub fn create_directory(&self, name: &[u8]) -> io::Result<()> {
        let mut ready = lock(&self.ready);
        if ready.contains(name) {
            return Ok(());
        }
        if ready.is_empty() {
            fs::create_dir_all(&self.root).map_err(|error| match error.kind() {
                io::ErrorKind::AlreadyExists => io::Error::other("it is not a directory"),
                _ => error,
            })?;
            ready.insert(Box::default());
        }
        for parent in memchr::memchr_iter(b'/', name).map(|end| &name[..end]).chain([name]) {
            if ready.contains(parent) {
                continue;
            }
            let path = self.path_of(parent);
            match fs::create_dir(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => self.admit(&path)?,
                outcome => outcome?,
            }
            ready.insert(parent.into());
        }
        Ok(())
    }

    fn admit(&self, existing: &Path) -> io::Result<()> {
        let refuse = |why: &str| Err(io::Error::other(format!("{} {why}", name::show_path(existing))));
        let root = self.root.canonicalize();
        let inside = || existing.canonicalize().is_ok_and(|target| root.is_ok_and(|root| target.starts_with(root)));
        if existing.is_symlink() && !inside() {
            return refuse("is a symbolic link that leads out of the destination");
        }
        if existing.is_dir() { Ok(()) } else { refuse("is in the way: it is not a directory") }
    }
}

/// Whether the name is short, and has no empty part, none that starts with a dot, and no NUL, colon or backslash.
/// Nearly all names are so, and this is much quicker than the questions that it settles.
pub(crate) fn is_ordinary(name: &[u8]) -> bool {
    let (Some(&first), Some(&last)) = (name.first(), name.last()) else { return false };
    let is_odd = |before: u8, byte: u8| {
        (before == b'/') & ((byte == b'/') | (byte == b'.')) | (byte == 0) | (byte == b':') | (byte == b'\\')
    };
    // Without an early exit the loop is vectorised.
    let has_odd = || name.iter().zip(&name[1..]).fold(false, |any, (&before, &byte)| any | is_odd(before, byte));
    name.len() <= LONGEST_PART && !is_odd(b'/', first) && last != b'/' && !has_odd()
}

/// The name itself if a file below a directory can have it, or else a like one in which the trouble is spelt `%XX`.
pub(crate) fn fit(name: &[u8]) -> Cow<'_, [u8]> {
    if !cfg!(windows) && is_ordinary(name) && is_spellable(name) {
        return Cow::Borrowed(name);
    }
    let escapes = name::escapes(name).is_some();
    let barred = |byte: u8| match byte {
        0 => true,
        b':' | b'\\' => escapes || cfg!(windows),
        1..=0x1F | b'<' | b'>' | b'"' | b'|' | b'?' | b'*' => cfg!(windows),
        _ => false,
    };
    let sound = |part: &[u8]| {
        let is_barred = part.iter().any(|&it| barred(it));
        !is_special(part) && !is_barred && is_spellable(part) && !is_reserved(part) && part.len() <= LONGEST_PART
    };
    if name.len() > LONGEST_NAME || memchr::memchr_iter(b'/', name).count() > limits::NESTING {
        return Cow::Owned(shorten(name.iter().map(|&it| if it == b'/' || barred(it) { b'_' } else { it }).collect()));
    }
    if name.split(|&byte| byte == b'/').all(sound) {
        return Cow::Borrowed(name);
    }
    let mend = |part: &[u8]| match part {
        [] => b"%2F".to_vec(),
        _ if is_special(part) => percent_encode(part, |_| true),
        _ => {
            let is_spellable = is_spellable(part);
            let encoded = percent_encode(part, |byte| barred(byte) || !is_spellable && !byte.is_ascii());
            shorten(unreserved(encoded))
        }
    };
    let mended = name.split(|&byte| byte == b'/').map(mend).collect::<Vec<_>>().join(&b'/');
    if mended.len() > LONGEST_NAME { Cow::Owned(fit(&mended).into_owned()) } else { Cow::Owned(mended) }
}

/// Whether the part means something other than a file of that name.
fn is_special(part: &[u8]) -> bool {
    matches!(part, b"" | b"." | b"..")
}

/// Windows and macOS take only Unicode names.
fn is_spellable(part: &[u8]) -> bool {
    !cfg!(any(windows, target_os = "macos")) || str::from_utf8(part).is_ok()
}

fn is_reserved(part: &[u8]) -> bool {
    cfg!(windows) && (is_device(part) || loses_its_end(part))
}

/// Whether Windows takes the part for a device, whatever its extension.
fn is_device(part: &[u8]) -> bool {
    let stem = part.split(|&byte| byte == b'.').next().unwrap_or_default().trim_ascii_end();
    let is = |text: &[u8], names: &[&str]| names.iter().any(|name| text.eq_ignore_ascii_case(name.as_bytes()));
    let is_port = |(kind, number): (&[u8], &[u8])| {
        is(kind, &["COM", "LPT"]) && (matches!(number, [b'1'..=b'9']) || is(number, &["¹", "²", "³"]))
    };
    is(stem, &["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"])
        || stem.split_at_checked("COM".len()).is_some_and(is_port)
}

/// Windows drops a final dot or space.
fn loses_its_end(part: &[u8]) -> bool {
    matches!(part, [.., b'.' | b' '])
}

/// Encodes as little as it can, since a listing is known by its extension.
fn unreserved(mut part: Vec<u8>) -> Vec<u8> {
    let encode = |part: &mut Vec<u8>, at: usize| drop(part.splice(at..=at, percent_encode(&[part[at]], |_| true)));
    if cfg!(windows) && loses_its_end(&part) {
        let last = part.len() - 1;
        encode(&mut part, last);
    }
    if cfg!(windows) && is_device(&part) {
        encode(&mut part, 0);
    }
    part
}

pub(crate) fn percent_encode(bytes: &[u8], barred: impl Fn(u8) -> bool) -> Vec<u8> {
    if !bytes.iter().fold(false, |any, &byte| any | barred(byte)) {
        return bytes.to_vec();
    }
    let mut out = Vec::with_capacity(bytes.len());
    for &byte in bytes {
        if barred(byte) { out.extend(format!("%{byte:02X}").bytes()) } else { out.push(byte) }
    }
    out
}

pub(crate) fn percent_decode(mut text: &[u8]) -> Vec<u8> {
    const DIGITS: usize = 2;
    if memchr::memchr(b'%', text).is_none() {
        return text.to_vec();
    }
    let mut out = Vec::with_capacity(text.len());
    while let Some((&byte, rest)) = text.split_first() {
        let digits = rest.get(..DIGITS).filter(|_| byte == b'%').and_then(|digits| str::from_utf8(digits).ok());
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        out.push(escaped.unwrap_or(byte));
        text = if escaped.is_some() { &rest[DIGITS..] } else { rest };
    }
    out
}

/// Replaces the middle of an overlong part with a checksum, so that the extension stays and names stay apart.
fn shorten(part: Vec<u8>) -> Vec<u8> {
    const KEPT_START: usize = 150;
    const KEPT_END: usize = 40;
    if part.len() <= LONGEST_PART {
        return part;
    }
    let ascii = |bytes: &[u8]| bytes.iter().map(|&it| if it.is_ascii() { it } else { b'_' }).collect::<Vec<_>>();
    let checksum = format!("~{:08X}~", super::zip::crc32(&part));
    [ascii(&part[..KEPT_START]), checksum.into_bytes(), ascii(&part[part.len() - KEPT_END..])].concat()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn only_troublesome_names_change() {
        let fitted = |name: &str| String::from_utf8(fit(name.as_bytes()).into_owned()).unwrap();
        assert_eq!(fitted("a b/é$1.class"), "a b/é$1.class");
        assert_eq!(fitted("../a\0.class"), "%2E%2E/a%00.class");
        assert_eq!(fitted("/etc//x"), "%2F/etc/%2F/x");
        assert_eq!(fitted(r"C:\x"), "C%3A%5Cx");
        assert_ne!(fitted(&format!("{0}a{0}", "x".repeat(200))), fitted(&format!("{0}b{0}", "x".repeat(200))));
    }

    proptest! {
        #[test]
        fn a_fitted_name_stays_inside_and_needs_no_more_fitting(name in r"([./\\:a\x00]|\.\.|x{254}|(\./){900}){0,12}") {
            let fitted = fit(name.as_bytes());
            prop_assert_eq!(name::escapes(&fitted), None);
            prop_assert_eq!(&fit(&fitted), &fitted);
        }
    }
}
