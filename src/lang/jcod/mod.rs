//! jcod, the language of AsmTools' `jcoder` and `jdec`: a file's bytes as sized numbers, strings and counted lists.
//!
//! ```
//! use classforge::jcod;
//!
//! let assembly = jcod::assemble("file Two.bin { 0xCAFE; [] { 7b; 8b } }", &Default::default());
//! assert_eq!(assembly.classes[0].bytes, [0xCA, 0xFE, 0, 2, 7, 8]);
//!
//! // Any bytes can be printed, and come back unchanged.
//! let mut text = Vec::new();
//! jcod::disassemble(b"not a class", &Default::default(), &mut text);
//! assert_eq!(jcod::assemble(text, &Default::default()).classes[0].bytes, b"not a class");
//! ```

mod assembler;
mod braces;
mod keywords;
mod literal;
mod mending;
mod printer;
mod structure;

use super::index::ClassText;
use crate::text::{Assembly, Compatibility, print};

/// How [`assemble`] works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AssembleOptions {
    /// Record which text each byte came from, for [`AssembledClass::origin`](crate::text::AssembledClass::origin).
    pub origins: bool,
    /// Whether to follow AsmTools where it differs.
    pub compatibility: Compatibility,
    /// Keep a unit that has errors, if it is read to its end.
    pub keep_faulty: bool,
}

impl AssembleOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`origins`](field@Self::origins).
    #[must_use]
    pub fn with_origins(self) -> Self {
        Self { origins: true, ..self }
    }

    /// Sets [`compatibility`](field@Self::compatibility).
    #[must_use]
    pub fn with_compatibility(self, compatibility: Compatibility) -> Self {
        Self { compatibility, ..self }
    }

    /// Sets [`keep_faulty`](field@Self::keep_faulty).
    #[must_use]
    pub fn keeping_faulty(self) -> Self {
        Self { keep_faulty: true, ..self }
    }
}

/// How [`disassemble`] prints.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DisassembleOptions {
    /// Where the class was found, such as `META-INF/versions/9/a/B.class`. The header names it.
    pub path: Option<String>,
    /// Write out every count and length, and give file offsets in the comments.
    pub detailed: bool,
}

impl DisassembleOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`path`](field@Self::path).
    #[must_use]
    pub fn with_path(self, path: impl Into<String>) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// Sets [`detailed`](field@Self::detailed).
    #[must_use]
    pub fn detailed(self) -> Self {
        Self { detailed: true, ..self }
    }
}

/// Assembles each unit of a jcod source.
pub fn assemble(source: impl AsRef<[u8]>, options: &AssembleOptions) -> Assembly {
    read(source.as_ref(), options, None)
}

pub(super) fn read(source: &[u8], options: &AssembleOptions, index: Option<&mut Vec<ClassText>>) -> Assembly {
    Assembly::refuse_oversized(source).unwrap_or_else(|| assembler::assemble(source, options, index))
}

/// Appends UTF-8 text to `out` that assembles to exactly `class`, whatever those bytes are.
pub fn disassemble(class: &[u8], options: &DisassembleOptions, out: &mut Vec<u8>) {
    printer::print(class, options, out);
}

/// Returns the text that [`disassemble`] appends.
pub fn to_text(class: &[u8], options: &DisassembleOptions) -> String {
    print::to_string(|out| disassemble(class, options, out))
}
