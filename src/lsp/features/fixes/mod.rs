//! Quick fixes.

mod calls;
mod frames;
mod maxima;
mod spelling;
mod wide;

use std::collections::BTreeSet;
use std::ops::Range;

use serde_json::Value;

use super::diagnostics::{Problem, problems};
use crate::lang::index::{Code, Member};
use crate::lsp::scope::Scope;
use crate::lsp::source::{Class, Source, overlaps, sound_position};
use crate::lsp::text::{Edit, Text};
use crate::verify::Rule;

pub(in crate::lsp) struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
    /// The diagnostics that it is for.
    pub mends: Vec<Value>,
}

/// A method whose code was assembled.
#[derive(Clone, Copy)]
struct Method<'a> {
    source: &'a Source,
    class: Class<'a>,
    member: &'a Member,
    code: &'a Code,
    /// Its place in the class file.
    position: usize,
}

impl<'a> Method<'a> {
    fn all(source: &'a Source) -> impl Iterator<Item = Self> {
        source.classes().flat_map(move |class| {
            class.text.members.iter().filter_map(move |member| {
                Some(Self { source, class, member, code: member.code.as_ref()?, position: sound_position(member)? })
            })
        })
    }

    /// The same method after edits within it.
    fn in_source(self, edited: &Source) -> Option<Method<'_>> {
        Method::all(edited).find(|other| other.member.span.range().start == self.member.span.range().start)
    }

    fn has(self, problem: &Problem) -> bool {
        self.member.span.range().contains(&problem.diagnostic.span.range().start)
    }

    /// The diagnostics for those of its findings that break one of these rules.
    fn breaches(self, problems: &[Problem], rules: &[Rule]) -> Vec<Value> {
        let breaches = problems.iter().filter(|it| self.has(it) && it.rule.is_some_and(|rule| rules.contains(&rule)));
        breaches.map(|problem| problem.to_json(self.source)).collect()
    }
}

/// The fixes for what a selection touches. Those of a method are offered anywhere in it.
pub(in crate::lsp) fn within(scope: Scope, selection: &Range<usize>) -> Vec<Fix> {
    if scope.is_listing {
        return Vec::new();
    }
    let text = scope.source.text();
    let lines = text.line_at(selection.start).start..text.line_at(selection.end).end.max(selection.end);
    let problems = problems(scope);
    let on_lines = problems.iter().filter(|problem| overlaps(problem.diagnostic.span, &lines));
    let for_problem = |problem| {
        let first = [suggested, wide::constant, wide::branch].iter().find_map(|fix| fix(scope.source, problem));
        first.into_iter().chain(spelling::rivals(scope.source, problem))
    };
    let mut fixes = Vec::from_iter(on_lines.flat_map(for_problem));
    fixes.extend(spelling::at(scope, selection.start, &problems));
    // A fix is tried out on the whole text, so of several methods only one is served: the first with a problem.
    let methods = Method::all(scope.source).filter(|method| overlaps(method.member.span, selection));
    if let Some(method) = methods.min_by_key(|method| !problems.iter().any(|problem| method.has(problem))) {
        fixes.extend(calls::fix(scope, method, &lines, &problems));
        // Such a build would replace what these write.
        if !scope.computes_frames {
            fixes.extend(maxima::fixes(method, &lines, &problems));
            fixes.extend(frames::fix(scope, method, &problems));
        }
    }
    fixes
}

/// What the assembler itself suggests: the word that was meant, or a wide form.
fn suggested(source: &Source, problem: &Problem) -> Option<Fix> {
    let fix = problem.diagnostic.fix.as_ref()?;
    let shown = Vec::from_iter(fix.text.split_whitespace()).join(" ");
    let title = if fix.span.range().is_empty() { format!("Insert `{shown}`") } else { format!("Change to `{shown}`") };
    let edits = vec![Edit::new(fix.span.range(), fix.text.replace('\n', source.text().line_end()))];
    Some(Fix { title, edits, mends: vec![problem.to_json(source)] })
}

/// `Stem1`, `Stem2` and so on, but for the names that the code has already.
fn free_labels<'a>(source: &'a Source, code: &Code, stem: &'a str) -> impl Iterator<Item = String> + use<'a> {
    let taken = BTreeSet::from_iter(code.names.iter().map(|name| source.text().slice(name.span.range())));
    (1usize..).map(move |number| format!("{stem}{number}")).filter(move |label| !taken.contains(&**label))
}

/// The blanks that bring a new line to the column of this byte.
fn indent_to(text: &Text, offset: usize) -> String {
    let before = text.slice(text.line_at(offset).start..offset).chars();
    before.map(|character| if character == '\t' { '\t' } else { ' ' }).collect()
}
