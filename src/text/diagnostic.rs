//! Errors and warnings about source text.

use std::fmt;
use std::ops::Range;

/// A range of bytes in a source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// Sources are smaller than `limits::INPUT_SIZE`, so their offsets fit.
    #[inline]
    pub(crate) fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    /// The bytes covered.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.start) }
    }

    /// The least span that covers both.
    pub(crate) fn joined(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub(crate) fn contains(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// The line and the column, in characters, at which the span starts in `source`. Both count from 1.
    pub fn line_and_column(self, source: &[u8]) -> (usize, usize) {
        let before = &source[..self.range().start.min(source.len())];
        let mut line = 1;
        let mut line_start = 0;
        for at in memchr::memchr2_iter(b'\n', b'\r', before) {
            line += usize::from(!source[at..].starts_with(b"\r\n"));
            line_start = at + 1;
        }
        (line, 1 + String::from_utf8_lossy(&before[line_start..]).chars().count())
    }
}

/// How serious a diagnostic or a finding is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Worth knowing, but never a reason to fail.
    Note,
    /// Improper or suspicious, but no obstacle.
    Warning,
    /// The work cannot go on.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Severity::Note => "note",
            Severity::Warning => "warning",
            Severity::Error => "error",
        })
    }
}

/// A message about a place in a source text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{severity}: {message}")]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether the class is still written.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// Where it is wrong.
    pub span: Span,
    /// Other places that bear on it, each with a label.
    pub related: Vec<(Span, String)>,
    /// What to do about it.
    pub help: Option<String>,
    /// The edit that the help describes, if a machine can make it.
    pub(crate) fix: Option<Box<Fix>>,
}

/// A text to put in place of a span.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Fix {
    pub span: Span,
    pub text: String,
}

impl Diagnostic {
    #[cold]
    pub(crate) fn new(severity: Severity, span: Span, message: impl Into<String>) -> Self {
        Self { severity, message: message.into(), span, related: Vec::new(), help: None, fix: None }
    }

    pub(crate) fn error(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, span, message)
    }

    pub(crate) fn warning(span: Span, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, span, message)
    }

    pub(crate) fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.related.push((span, label.into()));
        self
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self.fix = None;
        self
    }

    /// Says which edit the help describes.
    pub(crate) fn fix(mut self, span: Span, text: impl Into<String>) -> Self {
        self.fix = Some(Box::new(Fix { span, text: text.into() }));
        self
    }

    /// Suggests the candidate nearest to a misspelt word, if one is near enough.
    pub(crate) fn suggest<C: AsRef<[u8]>>(self, word: &[u8], candidates: impl IntoIterator<Item = C>) -> Self {
        let Some(best) = nearest(word, candidates) else { return self };
        let best = String::from_utf8_lossy(best.as_ref());
        let span = self.span;
        let helped = self.help(format!("did you mean `{best}`?"));
        // A span of another length has quotes or escapes, which the candidate lacks.
        if span.range().len() == word.len() { helped.fix(span, best) } else { helped }
    }
}

/// The candidate that the fewest edits turn `word` into, if a third of its letters or fewer must change.
pub(crate) fn nearest<C: AsRef<[u8]>>(word: &[u8], candidates: impl IntoIterator<Item = C>) -> Option<C> {
    // Longer words are data rather than slips, and the distance costs the square of the length.
    const LONGEST_WORD: usize = 64;
    let allowed = word.len().div_ceil(3);
    candidates
        .into_iter()
        .filter(|candidate| word.len() <= LONGEST_WORD && candidate.as_ref().len().abs_diff(word.len()) <= allowed)
        .map(|candidate| (edit_distance(word, candidate.as_ref()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Insertions, deletions, substitutions and swaps of neighbours; case makes no difference.
fn edit_distance(a: &[u8], b: &[u8]) -> usize {
    let same = |i: usize, j: usize| a[i].eq_ignore_ascii_case(&b[j]);
    let mut rows = [vec![0; b.len() + 1], (0..=b.len()).collect(), vec![0; b.len() + 1]];
    for i in 0..a.len() {
        let [before, above, row] = &mut rows;
        row[0] = i + 1;
        for j in 0..b.len() {
            row[j + 1] = (above[j] + usize::from(!same(i, j))).min(above[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && same(i, j - 1) && same(i - 1, j) {
                row[j + 1] = row[j + 1].min(before[j - 1] + 1);
            }
        }
        rows.rotate_left(1);
    }
    rows[1][b.len()]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_near_candidate_is_suggested() {
        assert_eq!(nearest(b"ilaod", ["aload", "iload", "iadd"]), Some("iload"));
        assert_eq!(nearest(b"frobnicate", ["aload", "iload"]), None);
    }

    #[test]
    fn lines_end_with_lf_cr_or_both() {
        let source = "a\r\nb\rc\néx".as_bytes();
        assert_eq!(Span::new(9, 10).line_and_column(source), (4, 2));
    }
}
