//! Jasmin 2.4 with its JasminXT extensions, and the dialect of Soot's fork. There is no disassembler for it.
//!
//! ```
//! use classforge::lang::jasmin;
//!
//! let source = "
//!     .class public Answer
//!     .super java/lang/Object
//!     .method public static get()I
//!         bipush 42
//!         ireturn
//!     .end method";
//! let assembly = jasmin::assemble(source, &Default::default());
//! assert!(assembly.diagnostics.is_empty());
//! assert_eq!(assembly.classes[0].path.as_deref(), Some("Answer.class"));
//! ```

// `lexer` and `parse` make the tree of `syntax`, and know nothing of `emit`, which uses only the public builder.
mod emit;
mod header_guess;
mod indexer;
mod lexer;
mod number;
mod options;
mod parse;
mod recognise;
mod syntax;

use super::index::{ClassText, HeaderState};
use crate::text::messages::Messages;
use crate::text::{Assembly, Span};

pub use options::{AssembleOptions, Files};
#[cfg(feature = "lsp")]
pub(super) use parse::vocabulary::{spelling, vocabulary};
pub(crate) use recognise::{could_be_jasmin, is_jasmin};

/// Assembles the class of a Jasmin source.
pub fn assemble(source: impl AsRef<[u8]>, options: &AssembleOptions) -> Assembly {
    read(source.as_ref(), options, None)
}

pub(super) fn read(source: &[u8], options: &AssembleOptions, index: Option<&mut Vec<ClassText>>) -> Assembly {
    if let Some(refusal) = Assembly::refuse_oversized(source) {
        return refusal;
    }
    let mut messages = Messages::new(options.compatibility);
    let mut tree = parse::parse(source, &mut messages);
    let mut class = emit::emit(&tree, |_| false, options, &mut messages);
    let errors: Vec<_> = messages.error_spans().collect();
    let mut diagnostics = messages.into_sorted();
    if class.is_none() {
        recognise::explain_failure(source, &mut diagnostics);
    }
    if let Some(index) = index {
        let is_faulty = |part: Span| errors.iter().any(|&error| part.contains(error));
        let header = match class {
            Some(_) => HeaderState::Sound,
            None => header_guess::complete(source, &mut tree, &errors),
        };
        class = class.or_else(|| emit::emit(&tree, is_faulty, options, &mut Messages::new(options.compatibility)));
        index.push(ClassText { header, ..indexer::index(source, &tree, class.as_ref(), is_faulty) });
    }
    Assembly { classes: class.into_iter().collect(), diagnostics }
}
