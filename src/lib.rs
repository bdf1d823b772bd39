//! Write, read and verify JVM class files, proper and improper.
//!
//! Each module imports only from those below it.
//!
//! | Module | Job |
//! | --- | --- |
//! | [`inspect`] | Differences, flow graphs, the hex dump, and findings as text or JSON. |
//! | [`lang`] | The languages [`jasm`], [`jcod`] and [`ccode`]: text in, bytes out, and back. |
//! | [`link`] | The resolution of references: which would fail when the program runs. |
//! | [`frames`] | The computation of stack map frames and maxima. |
//! | [`verify`] | The JVM's verdict on a class. |
//! | [`hierarchy`] | Other classes: where the verifier finds them, and what it keeps of them. |
//! | [`archive`] | Directories, jars, jmods and jimages as named entries; the class path and the JDK. |
//! | [`text`] | Source text, spans, diagnostics, and the literals that the formats share. |
//! | [`classfile`] | The binary format: typed views for reading, and a builder for writing and changing classes. |

#![cfg_attr(not(feature = "cli"), allow(dead_code, reason = "some private items serve only the command line"))]

pub mod archive;
pub mod classfile;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod frames;
pub mod hierarchy;
pub mod inspect;
pub mod lang;
pub(crate) mod limits;
pub mod link;
mod locks;
#[cfg(feature = "lsp")]
#[doc(hidden)]
pub mod lsp;
pub mod text;
pub mod verify;

// The paths that these modules were released under.
pub use lang::{ccode, jasm, jcod};
pub use text as source;

/// The examples in the manual are tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;

    #[doc = include_str!("../docs/library.md")]
    struct Library;
}
