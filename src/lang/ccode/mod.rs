//! ccode, the language of Apache Harmony's VMTT: a class file's items under the specification's names.
//!
//! ```
//! use classforge::ccode;
//!
//! let source = r#"
//!     magic = xCAFEBABE  minor_version = 0  major_version = 52
//!     constant_pool { Class = #2  UTF8 = "Empty"  Class = #4  UTF8 = "java/lang/Object" }
//!     access_flags = PUBLIC SUPER
//!     this_class = #1  super_class = #3
//! "#;
//! let class = &ccode::assemble(source, &Default::default()).classes[0];
//! assert_eq!(class.path.as_deref(), Some("Empty.class"));
//!
//! let mut text = Vec::new();
//! ccode::disassemble(&class.bytes, &Default::default(), &mut text);
//! assert!(String::from_utf8_lossy(&text).contains("constant_pool_count = 5"));
//! ```

mod assembler;
mod block;
mod code;
mod constant;
mod count;
mod lexer;
mod list;
mod piece;
mod printer;
mod spelling;
mod value;

use super::index::ClassText;
use crate::text::{Assembly, Compatibility, print};

/// How [`assemble`] works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AssembleOptions {
    /// Record which text each byte came from, for [`AssembledClass::origin`](crate::text::AssembledClass::origin).
    pub origins: bool,
    /// Whether to follow VMTT where it differs.
    pub compatibility: Compatibility,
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
}

/// How [`disassemble`] prints.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DisassembleOptions {
    /// Where the class was found, such as `META-INF/versions/9/a/B.class`.
    /// The text names it if it is not the class's own name.
    pub path: Option<String>,
    /// Print each method's code as bytes (`code bin`) rather than as instructions (`code asm`).
    pub binary_code: bool,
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

    /// Sets [`binary_code`](field@Self::binary_code).
    #[must_use]
    pub fn with_binary_code(self) -> Self {
        Self { binary_code: true, ..self }
    }
}

/// Assembles a ccode source in either dialect. It describes one class.
pub fn assemble(source: impl AsRef<[u8]>, options: &AssembleOptions) -> Assembly {
    read(source.as_ref(), options, None)
}

pub(super) fn read(source: &[u8], options: &AssembleOptions, index: Option<&mut Vec<ClassText>>) -> Assembly {
    Assembly::refuse_oversized(source).unwrap_or_else(|| assembler::assemble(source, options, index))
}

/// Appends UTF-8 text in VMTT's dialect to `out` that assembles to exactly `class`, whatever those bytes are.
pub fn disassemble(class: &[u8], options: &DisassembleOptions, out: &mut Vec<u8>) {
    printer::print(class, options, out);
}

/// Returns the text that [`disassemble`] appends.
pub fn to_text(class: &[u8], options: &DisassembleOptions) -> String {
    print::to_string(|out| disassemble(class, options, out))
}
