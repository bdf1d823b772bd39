//! The diagnostics of one run of an assembler, and the messages that the languages have in common.

use super::diagnostic::{Diagnostic, Severity, Span};
use super::{Compatibility, scan};
use crate::limits;

/// Collects diagnostics up to the limit.
#[derive(Debug, Default)]
pub(crate) struct Messages {
    compatibility: Compatibility,
    list: Vec<Diagnostic>,
    doubts: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

/// The state of [`Messages`] at some point, for text that is read twice.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    length: usize,
    errors: usize,
    warnings: usize,
}

impl Messages {
    pub fn new(compatibility: Compatibility) -> Self {
        Self { compatibility, ..Self::default() }
    }

    #[inline]
    pub fn follows_original(&self) -> bool {
        self.compatibility == Compatibility::Original
    }

    /// Reports a warning or a note that the original tool has no counterpart of.
    /// Test harnesses take any output of that tool for a failure, so there is none under its name.
    #[cold]
    pub fn advise(&mut self, advice: Diagnostic) {
        if !self.follows_original() {
            self.report(advice);
        }
    }

    /// Deals with a value that does not fit its field, where the original tool writes `written` instead.
    /// Returns the error, or else warns and lets the caller write that.
    #[cold]
    pub fn cut(&mut self, error: Diagnostic, written: impl std::fmt::Display) -> Result<(), Box<Diagnostic>> {
        if !self.follows_original() {
            return Err(error.into());
        }
        let message = format!("{}; it is written as {written}", error.message);
        self.report(Diagnostic { severity: Severity::Warning, message, ..error });
        Ok(())
    }

    /// [`Messages::cut`] for a caller that reads on after an error.
    #[cold]
    pub fn report_cut(&mut self, error: Diagnostic, written: impl std::fmt::Display) {
        if let Err(error) = self.cut(error, written) {
            self.report(*error);
        }
    }

    #[cold]
    pub fn report(&mut self, diagnostic: Diagnostic) {
        let (count, rest) = match diagnostic.severity {
            Severity::Error => (&mut self.errors, "too many errors; the rest of the source is not read"),
            _ => (&mut self.warnings, "too many warnings; no more are shown"),
        };
        *count += 1;
        if *count <= limits::ERRORS_PER_SOURCE {
            self.list.push(diagnostic);
        } else if *count == limits::ERRORS_PER_SOURCE + 1 {
            self.list.push(Diagnostic::new(Severity::Note, diagnostic.span, rest));
        }
    }

    /// Holds back a warning that something is missing or does not add up, since an error may turn out to be the cause.
    #[cold]
    pub fn doubt(&mut self, warning: Diagnostic) {
        if self.doubts.len() <= limits::ERRORS_PER_SOURCE {
            self.doubts.push(warning);
        }
    }

    /// Reports the doubts about a class that has turned out to have no errors.
    pub fn report_doubts(&mut self) {
        std::mem::take(&mut self.doubts).into_iter().for_each(|warning| self.report(warning));
    }

    pub fn forget_doubts(&mut self) {
        self.doubts.clear();
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { length: self.list.len(), errors: self.errors, warnings: self.warnings }
    }

    pub fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.list.truncate(checkpoint.length);
        self.errors = checkpoint.errors;
        self.warnings = checkpoint.warnings;
    }

    /// How many errors, warnings and notes there have been.
    #[inline]
    pub fn count(&self) -> usize {
        self.errors + self.warnings
    }

    pub fn errors(&self) -> usize {
        self.errors
    }

    /// Where the errors so far are.
    pub fn error_spans(&self) -> impl Iterator<Item = Span> {
        self.list.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).map(|error| error.span)
    }

    /// Whether the assembler should stop reading.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.errors > limits::ERRORS_PER_SOURCE
    }

    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.list.sort_by_key(|diagnostic| diagnostic.span.range().start);
        self.list
    }
}

/// Whether `value` can be written in `size` bytes, as a signed or an unsigned number.
#[inline]
pub(crate) fn fits(value: i128, size: usize) -> bool {
    (-(1 << (size * 8 - 1))..1 << (size * 8)).contains(&value)
}

/// What is left of `value` in `size` bytes, up to eight.
#[inline]
pub(crate) fn low_bytes(value: i128, size: usize) -> u64 {
    value as u64 & u64::MAX >> (64 - size * 8)
}

/// `1 byte`, `2 bytes`.
pub(crate) fn plural(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

pub(crate) fn does_not_fit(span: Span, what: impl std::fmt::Display, size: usize) -> Diagnostic {
    Diagnostic::error(span, format!("{what} does not fit in {}", plural(size, "byte", "bytes")))
}

pub(crate) fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("this is nested deeper than the limit of {}", limits::NESTING))
}

pub(crate) fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("the class is larger than the output limit of {} MiB", limits::OUTPUT_SIZE >> 20))
}

/// The error for a block that is still open at `noticed`. The brace at `open` is the innermost one without a partner,
/// but indentation often shows that the fault lies with another one, after `start`.
#[cold]
pub(crate) fn unclosed_brace(source: &[u8], start: usize, open: usize, noticed: Span) -> Diagnostic {
    // The end of the source is shown as its last character, on a line that has something to see.
    let last = source.trim_ascii_end().len();
    let (noticed, label) = match noticed.range().start >= last {
        true => (Span::new(last, last), "the source ends here"),
        false => (noticed, "expected `}` before this"),
    };
    let open = outdented_brace(&source[..noticed.range().start], start).unwrap_or(open);
    Diagnostic::error(Span::new(open, open + 1), "this `{` is never closed").related(noticed, label)
}

/// The first `{` whose apparent partner starts a line, and stands further left than the line of the `{` begins.
fn outdented_brace(source: &[u8], mut at: usize) -> Option<usize> {
    let mut open = Vec::new();
    let mut indent = 0;
    loop {
        let next = scan::skip_blanks(source, at);
        let line_start = memchr::memrchr2(b'\n', b'\r', &source[at..next]).map(|newline| at + newline + 1);
        indent = line_start.map_or(indent, |start| next - start);
        at = next + 1;
        match source.get(next)? {
            b'{' => open.push((next, indent)),
            b'}' => match open.pop()? {
                (brace, opened) if line_start.is_some() && indent < opened => return Some(brace),
                _ => {}
            },
            b'"' => at = scan::string_end(source, at).ok()?.0 + 1,
            b'/' if source.get(at) == Some(&b'*') => return None,
            _ => {}
        }
    }
}
