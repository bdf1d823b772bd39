//! Files that appear whole or not at all.
//!
//! On Linux the content goes into a file without a name, which is then linked into its directory. That is cheaper
//! than a rename, and an interrupted run leaves nothing behind. Elsewhere a hidden temporary file is renamed.

#[cfg(windows)]
pub(super) mod windows;

#[cfg(not(windows))]
use std::fs::rename;
use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Component, Path, PathBuf, Prefix};

use tempfile::NamedTempFile;

#[cfg(windows)]
use windows::rename;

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
        let mut temporary = match draft {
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
                        let metadata = file.metadata()?;
                        give_owner(copy.as_file(), &metadata)?;
                        copy.as_file().set_permissions(metadata.permissions())?;
                        copy.as_file().sync_all()?;
                        copy.into_temp_path()
                    }
                }
            }
        };
        // `persist` would not do: on Windows it takes no path of more than 260 characters.
        rename(&temporary, self.path.join(name))?;
        temporary.disable_cleanup(true);
        Ok(())
    }

    fn named(&self) -> io::Result<NamedTempFile> {
        // The file is opened here so that it gets the usual permissions, not a temporary file's private ones.
        tempfile::Builder::new().prefix(TEMPORARY_PREFIX).make_in(&self.path, |path| File::create_new(path))
    }
}

/// The new content of a file that a user named.
///
/// The permissions and the owner stay. A symbolic link leads to the file to replace, whether or not that exists.
/// A device, a pipe or one of the process's own descriptors is written to directly.
pub(crate) enum Replacement {
    Direct(File),
    Drafted { folder: Folder, draft: Draft, name: PathBuf, loses_owner: bool },
}

impl Replacement {
    pub fn begin(path: &Path) -> io::Result<Self> {
        let path = follow_links(path)?;
        if let Some(stream) = standard_stream(&path) {
            return stream.map(Self::Direct);
        }
        let old = fs::metadata(&path).ok();
        // A file that the shell has opened may be one to append to.
        if is_descriptor(&path) || old.as_ref().is_some_and(|old| !old.is_file()) {
            return File::options().append(true).open(path).map(Self::Direct);
        }
        let (Some(parent), Some(name)) = (path.parent(), path.file_name().filter(|_| !names_directory(&path))) else {
            return Err(io::ErrorKind::IsADirectory.into());
        };
        if cfg!(windows) && old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(read_only());
        }
        fs::create_dir_all(parent)?;
        let folder = Folder::open(parent.to_owned());
        let draft = folder.draft()?;
        let mut loses_owner = false;
        if let Some(old) = old {
            // A change of owner clears some permissions, so it comes first.
            loses_owner = give_owner(draft.file(), &old).is_err();
            draft.file().set_permissions(old.permissions())?;
        }
        Ok(Self::Drafted { folder, draft, name: name.into(), loses_owner })
    }

    pub fn file(&self) -> &File {
        match self {
            Self::Direct(file) => file,
            Self::Drafted { draft, .. } => draft.file(),
        }
    }

    pub fn loses_owner(&self) -> bool {
        matches!(self, Self::Drafted { loses_owner: true, .. })
    }

    /// Lets those who may read the file execute it.
    pub fn make_executable(&self) -> io::Result<()> {
        #[cfg(unix)]
        if let Self::Drafted { draft, .. } = self {
            use std::os::unix::fs::PermissionsExt;
            const READ_BITS: u32 = 0o444;
            const READ_TO_EXECUTE: u32 = 2;
            let mode = draft.file().metadata()?.permissions().mode();
            draft.file().set_permissions(PermissionsExt::from_mode(mode | (mode & READ_BITS) >> READ_TO_EXECUTE))?;
        }
        Ok(())
    }

    pub fn publish(self) -> io::Result<()> {
        match self {
            Self::Direct(_) => Ok(()),
            Self::Drafted { folder, draft, name, .. } => folder.publish(draft, &name),
        }
    }

    /// Publishes so that a power failure leaves the old file or the whole new one. `last_check` may call it off.
    pub fn publish_durably(self, last_check: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        let Self::Drafted { folder, draft, name, .. } = self else { return Ok(()) };
        draft.file().sync_all()?;
        last_check()?;
        folder.publish(draft, &name)?;
        // The file is in place, and not every system can sync a directory.
        let _ = File::open(folder.path()).and_then(|directory| directory.sync_all());
        Ok(())
    }
}

/// Windows replaces no read-only file.
fn read_only() -> io::Error {
    io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only")
}

/// Whether the path is spelt as only a directory's can be.
pub(crate) fn names_directory(path: &Path) -> bool {
    let text = path.as_os_str().as_encoded_bytes();
    matches!(text.rsplit(|&byte| std::path::is_separator(byte.into())).next(), Some(b"" | b"." | b".."))
}

/// Whether the absolute path names one of this process's descriptors, or on Windows a device such as `NUL` or a pipe.
pub(crate) fn is_descriptor(path: &Path) -> bool {
    if let Some(Component::Prefix(prefix)) = path.components().next() {
        return matches!(prefix.kind(), Prefix::DeviceNS(device) if !device.as_encoded_bytes().ends_with(b":"));
    }
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|it| path.starts_with(it))
}

/// The absolute path at the end of a chain of links.
pub(crate) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..=crate::limits::SYMBOLIC_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !is_descriptor(&path) => path = path.with_file_name("").join(target),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// The descriptor itself. Opening its path again would fail for a socket, and would not move the shell's position.
#[cfg(unix)]
fn standard_stream(path: &Path) -> Option<io::Result<File>> {
    use std::os::fd::AsFd;
    let copy = match path.file_name().filter(|_| is_descriptor(path))?.as_encoded_bytes() {
        b"stdout" | b"1" => io::stdout().as_fd().try_clone_to_owned(),
        b"stderr" | b"2" => io::stderr().as_fd().try_clone_to_owned(),
        _ => return None,
    };
    Some(copy.map(File::from))
}

#[cfg(not(unix))]
fn standard_stream(_: &Path) -> Option<io::Result<File>> {
    None
}

#[cfg(unix)]
fn give_owner(file: &File, old: &fs::Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let new = file.metadata()?;
    // A user who may not give a file away may still choose among their own groups.
    let group = if new.gid() == old.gid() { Ok(()) } else { fchown(file, None, Some(old.gid())) };
    let owner = if new.uid() == old.uid() { Ok(()) } else { fchown(file, Some(old.uid()), None) };
    group.and(owner)
}

#[cfg(not(unix))]
fn give_owner(_: &File, _: &fs::Metadata) -> io::Result<()> {
    Ok(())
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
