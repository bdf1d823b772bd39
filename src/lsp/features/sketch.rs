//! Types for the method that is being typed.
//!
//! A method with an error has no code. So its text is cut after the last sound instruction before the error, and is
//! given an ending. What is inferred for that sketch holds for the instructions that were kept.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::lang::Language;
use crate::lang::index::{Code, Member, NameKind};
use crate::lsp::source::{Source, overlaps};
use crate::lsp::text::Edit;
use crate::text::{Severity, Span};

/// How often statements are blanked out that the cut has made faulty, such as a `try` that lost its end.
const ROUNDS: usize = 2;

pub(super) struct Sketch {
    /// Up to `end`, everything stands at the same bytes as in the original.
    pub source: Source,
    pub end: usize,
}

fn errors_in(source: &Source, range: Range<usize>) -> impl Iterator<Item = Span> {
    let errors = source.diagnostics().iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
    errors.map(|error| error.span).filter(move |&span| overlaps(span, &range))
}

/// There is none of a method that is sound, or that has no sound start.
pub(super) fn of(source: &Source, member: &Member) -> Option<Sketch> {
    let code = member.code.as_ref().filter(|_| member.is_faulty)?;
    let start = code.instructions.first()?.span.range().start;
    // A label that is yet to be written is no obstacle, since the ending defines it.
    let is_label =
        |span: Span| code.names.iter().any(|it| it.kind == NameKind::Label && !it.is_definition && it.span == span);
    let mut errors = errors_in(source, start..member.span.range().end).filter(|&span| !is_label(span));
    let first_error = errors.next().map_or(usize::MAX, |span| span.range().start);
    let end = code.instructions.iter().map(|it| it.span.range().end).take_while(|&end| end <= first_error).last()?;

    let mut sketch =
        source.edited(&[Edit::new(end..member.span.range().end.max(end), ending(source, member, code, end))]);
    for _ in 0..ROUNDS {
        let blanks =
            Vec::from_iter(errors_in(&sketch, code.span.range().start + 1..end).map(|error| blank(&sketch, error)));
        if blanks.is_empty() {
            break;
        }
        sketch = sketch.edited(&blanks);
    }
    Some(Sketch { source: sketch, end })
}

/// Code that suits any stack, for the cut and for each label that the text before it lacks.
fn ending(source: &Source, member: &Member, code: &Code, cut: usize) -> String {
    let mut labels = BTreeMap::new();
    for label in code.names.iter().filter(|name| name.kind == NameKind::Label && name.span.range().end <= cut) {
        labels.entry(label.number).or_insert((label.span, false)).1 |= label.is_definition;
    }
    let (separator, closer) = if source.language() == Language::Jasm { (";\n", "}") } else { ("\n", ".end method") };
    let exit = format!("aconst_null{separator}athrow{separator}");
    let missing = labels.values().filter(|(_, is_defined)| !is_defined);
    let exits: String = missing.map(|(span, _)| format!("{}:\n{exit}", source.text().slice(span.range()))).collect();
    // Indentation decides which brace is blamed if one is still missing.
    let indent = source.text().indent_at(member.span.range().start);
    format!("{separator}{exit}{exits}{indent}{closer}")
}

/// The edit that puts as many spaces in place of the statement with this error.
fn blank(source: &Source, error: Span) -> Edit {
    let text = source.text();
    let at = error.range().start;
    let mut statement = text.line_at(at);
    if source.language() == Language::Jasm {
        statement.start += text.slice(statement.start..at).rfind([';', '{']).map_or(0, |mark| mark + 1);
        statement.end = text.slice(at..statement.end).find(';').map_or(statement.end, |mark| at + mark + 1);
    }
    Edit::new(statement.clone(), " ".repeat(statement.len()))
}
