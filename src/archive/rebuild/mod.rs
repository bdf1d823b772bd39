//! Writing archives, and changing entries in one.
//!
//! | To | Use |
//! | --- | --- |
//! | Copy a jar while changing some of its classes | [`copy_with`] |
//! | Replace, add or remove entries, in place or in a copy | [`Changes`] |
//! | Make a new archive | [`NewArchive`] |
//! | Unpack one into a directory, and pack it again | [`extract`], [`NewArchive::from_directory`] |
//!
//! An archive is written whole or not at all, and comes with the [`Notice`]s that its user should see.
//!
//! ```
//! use classforge::archive::rebuild::{self, Changes, NewArchive};
//! # let scratch = tempfile::tempdir()?;
//! # let [app, copy] = ["app.jar", "copy.jar"].map(|name| scratch.path().join(name));
//! # let class = classforge::jasm::assemble("class a/B {}", &Default::default()).classes.remove(0).bytes;
//!
//! let jar = NewArchive::new();
//! jar.add("a/B.class", &class)?;
//! jar.write(&app)?;
//!
//! rebuild::copy_with(&app, &copy, |name, class| {
//!     let changed = (name == b"a/B.class").then(|| [class, b"surplus"].concat());
//!     Ok::<_, classforge::archive::Error>(changed)
//! })?;
//!
//! let changes = Changes::new();
//! changes.put("greeting.txt", b"hello")?;
//! for notice in changes.apply(&copy)? {
//!     println!("{notice}");
//! }
//! # assert_eq!(classforge::archive::Archive::open(&copy)?.entries()?.len(), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod changes;
mod extract;
pub(crate) mod file_names;
pub(crate) mod layout_file;
mod lock;
mod modules;
mod new_archive;
mod notice;
mod patch;
mod placement;
pub(crate) mod shelf;
pub(super) mod signature;
mod spool;
mod staged;
mod target;

pub use changes::{Changes, copy_with};
pub use extract::extract;
pub use new_archive::NewArchive;
pub(crate) use new_archive::Wrapping;
pub use notice::{Notice, NoticeKind};
pub(crate) use spool::{ARCHIVE_EXTENSIONS, Addition};
pub(crate) use staged::Staged;
pub(crate) use target::Target;
