//! Directories, jars, jmods and jimages as named entries, and the [`Application`] that is made of them.
//!
//! ```no_run
//! use classforge::archive::Archive;
//!
//! let jar = Archive::open("app.jar")?;
//! let mut bytes = Vec::new();
//! for entry in jar.entries()?.iter().filter(|entry| entry.is_class()) {
//!     jar.read(entry, &mut bytes)?;
//!     println!("{}: {} bytes", String::from_utf8_lossy(entry.name()), bytes.len());
//! }
//! # Ok::<(), classforge::archive::Error>(())
//! ```

mod application;
pub(crate) mod atomic;
pub(crate) mod beside;
mod class_path;
mod container;
mod directory;
pub(crate) mod entry_path;
pub(crate) mod error;
mod inflate;
mod jdk;
mod jimage;
pub(crate) mod manifest;
pub(crate) mod name;
pub(crate) mod packaging;
pub mod rebuild;
mod search;
pub(crate) mod storage;
mod symbols;
pub(crate) mod tree;
pub(crate) mod zip;

pub(crate) use application::Viewpoint;
pub use application::{Application, ApplicationBuilder, Fault, FaultKind, Found, View};
pub use class_path::{ClassPath, FoundClass};
pub use container::{Archive, Entry};
pub use error::{Error, ErrorKind, Flaw, Refusal};
pub use jdk::Jdk;
pub use search::{Definition, Role, Skipped};
