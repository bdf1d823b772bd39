//! What an assembler makes of a source text.

use super::diagnostic::{Diagnostic, Severity, Span};
use crate::limits;

/// Whose habits an assembler follows where classforge and the language's original tool differ.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compatibility {
    /// A value that does not fit its field is an error, and whatever looks like a slip gets a warning.
    #[default]
    Own,
    /// As AsmTools or VMTT: a value that the tool cuts to fit is cut in the same way, with a warning. VMTT's sources
    /// get no bytes for a count that they leave out. Other messages are left out where AsmTools has none.
    Original,
}

/// The classes of one source text, and the messages about it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Assembly {
    /// The classes, in source order. One whose text has an error is left out.
    pub classes: Vec<AssembledClass>,
    /// Errors, warnings and notes, in source order.
    pub diagnostics: Vec<Diagnostic>,
}

/// One assembled class.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AssembledClass {
    /// Where the source places the class, such as `a/B.class`; `None` if it has no name at all.
    /// This is the source's word, unchecked: it may be absolute or contain `..`.
    pub path: Option<String>,
    /// The class file.
    pub bytes: Vec<u8>,
    /// The text that names or opens the class.
    pub(crate) span: Span,
    /// Offsets in `bytes`, ascending, each with the text that the bytes from there on came from.
    pub(crate) origins: Vec<(u32, Span)>,
}

impl Assembly {
    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    /// Makes every warning an error, which leaves no class to write.
    pub fn deny_warnings(&mut self) {
        for diagnostic in self.diagnostics.iter_mut().filter(|diagnostic| diagnostic.severity == Severity::Warning) {
            diagnostic.severity = Severity::Error;
            self.classes.clear();
        }
    }

    /// The answer to a source that is too large to read, if this one is.
    pub(crate) fn refuse_oversized(source: &[u8]) -> Option<Self> {
        (source.len() > limits::INPUT_SIZE).then(|| {
            let message = format!("the source is larger than the input limit of {} MiB", limits::INPUT_SIZE >> 20);
            Self { classes: Vec::new(), diagnostics: vec![Diagnostic::error(Span::default(), message)] }
        })
    }
}

impl AssembledClass {
    /// The text that the byte at `offset` came from.
    /// Unless the assembler was asked to record origins, that is the class's header.
    pub fn origin(&self, offset: usize) -> Span {
        let after = self.origins.partition_point(|&(start, _)| start as usize <= offset);
        after.checked_sub(1).map_or(self.span, |entry| self.origins[entry].1)
    }

    /// The origins that begin among these bytes.
    pub(crate) fn origins_within(&self, bytes: std::ops::Range<usize>) -> &[(u32, Span)] {
        let before = |offset| self.origins.partition_point(|&(start, _)| (start as usize) < offset);
        self.origins.get(before(bytes.start)..before(bytes.end)).unwrap_or_default()
    }
}
