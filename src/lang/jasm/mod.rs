//! jasm, the symbolic assembly language of AsmTools' `jasm` and `jdis`.
//!
//! ```
//! use classforge::jasm;
//!
//! let source = r#"
//!     public class Answer version 52:0 {
//!         public static Method get:"()I" stack 1 { bipush 42; ireturn; }
//!     }"#;
//! let assembly = jasm::assemble(source, &Default::default());
//! assert!(!assembly.has_errors());
//! let class = &assembly.classes[0];
//! assert_eq!(class.path.as_deref(), Some("Answer.class"));
//!
//! // Exact text assembles to the same bytes.
//! let text = jasm::to_text(&class.bytes, &jasm::DisassembleOptions::new().exact());
//! assert_eq!(jasm::assemble(text, &Default::default()).classes[0].bytes, class.bytes);
//! ```

mod asm;
mod dis;
mod lexer;
mod number;
mod options;
mod pattern;
mod syntax;

use super::index::ClassText;
use crate::text::{Assembly, print};

#[cfg(feature = "lsp")]
pub(super) use asm::vocabulary::{spelling, vocabulary};
pub(crate) use dis::style;
pub use dis::style::Style;
pub use options::{AssembleOptions, DisassembleOptions, InstructionNote};
pub use pattern::MethodPattern;
#[cfg(feature = "lsp")]
pub(crate) use syntax::{frame_word, item_word};

/// Assembles each class of a jasm source.
pub fn assemble(source: impl AsRef<[u8]>, options: &AssembleOptions) -> Assembly {
    read(source.as_ref(), options, None)
}

pub(super) fn read(source: &[u8], options: &AssembleOptions, index: Option<&mut Vec<ClassText>>) -> Assembly {
    Assembly::refuse_oversized(source).unwrap_or_else(|| asm::assemble(source, options, index))
}

/// Appends UTF-8 text to `out` that assembles to a class with the meaning of `class`, whatever those bytes are.
///
/// A class with anything that cannot be said by name is printed as if [`DisassembleOptions::exact`] were set.
pub fn disassemble(class: &[u8], options: &DisassembleOptions, out: &mut Vec<u8>) {
    dis::print(class, options, out);
}

/// Returns the text that [`disassemble`] appends.
pub fn to_text(class: &[u8], options: &DisassembleOptions) -> String {
    print::to_string(|out| disassemble(class, options, out))
}
