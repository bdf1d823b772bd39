//! Files that appear whole or not at all.
//!
//! On Linux the content goes into a file without a name, which is then linked into its directory. That is cheaper
//! than a rename, and an interrupted run leaves nothing behind. Elsewhere a hidden temporary file is renamed.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

const TEMPORARY_PREFIX: &str = ".classforge-tmp-";

/// A directory that files are written into.
#[derive(Debug)]
pub(crate) struct Folder {
    path: PathBuf,
    handle: Option<unnamed::Handle>,
}

/// A file that nobody sees until it is published.
pub(crate) enum Draft {
    Unnamed(File),
    Named(NamedTempFile),
}

impl Draft {
    pub fn file(&self) -> &File {
        match self {
            Self::Unnamed(file) => file,
            Self::Named(file) => file.as_file(),
        }
    }
}

impl Folder {
    pub fn open(path: PathBuf) -> Self {
        Self { handle: unnamed::open(&path), path }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn draft(&self) -> io::Result<Draft> {
        match self.handle.as_ref().and_then(unnamed::create) {
            Some(file) => Ok(Draft::Unnamed(file)),
            None => self.named().map(Draft::Named),
        }
    }

    /// Gives the draft its name in one step. A symbolic link of that name is replaced, never followed.
    pub fn publish(&self, draft: Draft, name: &Path) -> io::Result<()> {
        let temporary = match draft {
            Draft::Named(file) => file.into_temp_path(),
            Draft::Unnamed(mut file) => {
                let link = |name: &Path| unnamed::link(self.handle.as_ref(), &file, name);
                match link(name) {
                    Ok(()) => return Ok(()),
                    Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                        let link = |path: &Path| link(path.file_name().unwrap_or_default().as_ref());
                        tempfile::Builder::new().prefix(TEMPORARY_PREFIX).make_in(&self.path, link)?.into_temp_path()
                    }
                    // Some systems make such files but cannot link them. Any other fault recurs, and is reported then.
                    Err(_) => {
                        unnamed::give_up();
                        let mut copy = self.named()?;
                        file.rewind()?;
                        io::copy(&mut file, copy.as_file_mut())?;
                        copy.as_file().set_permissions(file.metadata()?.permissions())?;
                        copy.into_temp_path()
                    }
                }
            }
        };
        Ok(temporary.persist(self.path.join(name))?)
    }

    fn named(&self) -> io::Result<NamedTempFile> {
        // The file is opened here so that it gets the usual permissions, not a temporary file's private ones.
        tempfile::Builder::new().prefix(TEMPORARY_PREFIX).make_in(&self.path, |path| File::create_new(path))
    }
}

/// Writes the file that a user named. Its permissions stay, a symbolic link leads to the file to replace, and a
/// device or a pipe is written to directly.
pub(crate) fn replace<E: From<io::Error>>(path: &Path, fill: impl FnOnce(&File) -> Result<(), E>) -> Result<(), E> {
    let old = fs::metadata(path).ok();
    // A file that the shell has opened may be one to append to.
    let is_descriptor =
        ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|it| path.starts_with(it));
    if is_descriptor || old.as_ref().is_some_and(|old| !old.is_file()) {
        return fill(&File::options().append(true).open(path)?);
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let (Some(parent), Some(name)) = (path.parent(), path.file_name()) else {
        return Err(io::Error::from(io::ErrorKind::InvalidFilename).into());
    };
    fs::create_dir_all(parent)?;
    let folder = Folder::open(parent.to_owned());
    let draft = folder.draft()?;
    if let Some(old) = old {
        draft.file().set_permissions(old.permissions())?;
    }
    fill(draft.file())?;
    Ok(folder.publish(draft, name.as_ref())?)
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::os::fd::{AsRawFd, OwnedFd};
    use std::path::Path;
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

    use rustix::fs::{self, AtFlags, Mode, OFlags};
    use rustix::io::Errno;

    pub type Handle = OwnedFd;

    static WORKS: AtomicBool = AtomicBool::new(true);
    /// Before Linux 6.10, only a privileged process may link a descriptor directly.
    static LINKS_DIRECTLY: AtomicBool = AtomicBool::new(true);

    pub fn open(directory: &Path) -> Option<Handle> {
        fs::open(directory, OFlags::PATH | OFlags::DIRECTORY | OFlags::CLOEXEC, Mode::empty()).ok()
    }

    pub fn create(directory: &Handle) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        WORKS.load(Relaxed).then(|| fs::openat(directory, c".", flags, Mode::from(0o666)).ok())?.map(File::from)
    }

    pub fn link(directory: Option<&Handle>, file: &File, name: &Path) -> io::Result<()> {
        let directory = directory.ok_or(io::ErrorKind::Unsupported)?;
        if LINKS_DIRECTLY.load(Relaxed) {
            match fs::linkat(file, c"", directory, name, AtFlags::EMPTY_PATH) {
                Err(Errno::NOENT) => LINKS_DIRECTLY.store(false, Relaxed),
                outcome => return Ok(outcome?),
            }
        }
        let alias = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(fs::linkat(fs::CWD, alias, directory, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    pub fn give_up() {
        WORKS.store(false, Relaxed);
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::fs::File;
    use std::io;
    use std::path::Path;

    pub type Handle = std::convert::Infallible;

    pub fn open(_: &Path) -> Option<Handle> {
        None
    }

    pub fn create(_: &Handle) -> Option<File> {
        None
    }

    pub fn link(_: Option<&Handle>, _: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn give_up() {}
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn both_kinds_of_draft_replace_a_file_only_when_published() {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("a");
        for handle in [unnamed::open(directory.path()), None] {
            let folder = Folder { path: directory.path().to_owned(), handle };
            fs::write(&path, "old").unwrap();
            folder.draft().unwrap().file().write_all(b"abandoned").unwrap();
            let draft = folder.draft().unwrap();
            draft.file().write_all(b"new").unwrap();
            assert_eq!(fs::read(&path).unwrap(), b"old");
            folder.publish(draft, "a".as_ref()).unwrap();
            assert_eq!(fs::read(&path).unwrap(), b"new");
            assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 1);
        }
    }
}
