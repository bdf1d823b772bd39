//! The assembly languages: text in, bytes out, and back. None of them reads or writes a file.

#[cfg(feature = "lsp")]
pub(crate) mod analysis;
pub mod ccode;
pub(crate) mod index;
pub mod jasm;
pub mod jasmin;
pub mod jcod;
mod language;
mod mnemonics;

pub use language::{AssembleOptions, Language};
