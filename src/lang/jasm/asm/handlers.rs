//! `try`, `endtry` and `catch`: the exception table.

use super::Chunk;
use super::code::Body;
use super::indexer::Role;
use super::overflow::fit;
use super::parser::{Parsed, Parser};
use super::symbols::Id;
use super::table::Names;
use crate::classfile::Handler;
use crate::lang::index::NameKind;
use crate::lang::jasm::lexer::{Kind, Token};
use crate::text::{Diagnostic, Span};

/// Where a statement applies: at the place that it names after `at`, or else where it stands.
#[derive(Clone, Copy)]
struct Point {
    name: Token,
    offset: usize,
    place: Option<Token>,
}

#[derive(Clone, Copy, Default)]
struct Range {
    start: Option<Point>,
    end: Option<Point>,
    is_caught: bool,
}

#[derive(Default)]
pub(super) struct Handlers {
    ranges: Names<Range>,
    /// The `catch` statements, whose order is the table's.
    entries: Vec<(Point, Id, Span)>,
}

impl Handlers {
    pub fn reset(&mut self) {
        self.ranges.clear();
        self.entries.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }
}

/// One of the two ends of a range.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Boundary {
    Start,
    End,
}

impl Boundary {
    fn word(self) -> &'static str {
        match self {
            Self::Start => "try",
            Self::End => "endtry",
        }
    }
}

impl<'s> Parser<'s> {
    fn range_name(&mut self, role: Role) -> Parsed<Token> {
        if self.at(Kind::Word) || self.token.is_int() {
            self.note_name(NameKind::Range, self.token, role);
            Ok(self.bump())
        } else {
            Err(self.expected("the name of a range"))
        }
    }

    fn point(&mut self, name: Token, body: &Body) -> Parsed<Point> {
        Ok(Point { name, offset: body.code.len(), place: if self.eat_word("at") { Some(self.place()?) } else { None } })
    }

    /// What follows `try` or `endtry`.
    pub fn range_boundaries(&mut self, boundary: Boundary, body: &mut Body<'s>) -> Parsed {
        self.separated(|parser| {
            let name = parser.range_name(if boundary == Boundary::Start { Role::Defines } else { Role::Uses })?;
            let point = parser.point(name, body)?;
            let range = body.handlers.ranges.get_or_default(parser.source, name.span());
            let earlier = match boundary {
                Boundary::Start => range.start.replace(point),
                Boundary::End => range.end.replace(point),
            };
            let Some(first) = earlier else { return Ok(()) };
            let message = format!("range `{}` has a second `{}`", parser.shown(name), boundary.word());
            Err(Diagnostic::error(name.span(), message).related(first.name.span(), "the first is here").into())
        })
    }

    /// What follows `catch`.
    pub fn handler(&mut self, start: Token, body: &mut Body<'s>) -> Parsed {
        let name = self.range_name(Role::Uses)?;
        self.eat(Kind::Comma);
        let class = self.class()?;
        let point = self.point(name, body)?;
        body.handlers.ranges.get_or_default(self.source, name.span()).is_caught = true;
        body.handlers.entries.push((point, class, self.since(start)));
        Ok(())
    }

    pub fn write_handlers(&mut self, body: &Body<'s>, header: Span, out: &mut Chunk) -> Parsed {
        let Handlers { ranges, entries } = &body.handlers;
        out.put(self.count::<u16>(entries.len(), header, "exception handlers")?);
        let errors = self.messages.errors();
        for &(handler, class, span) in entries {
            let (start, end) = match ranges.get(self.source, self.spelling(handler.name)).copied().unwrap_or_default() {
                Range { start: Some(start), end: Some(end), .. } => (start, end),
                Range { start, .. } => {
                    let missing = if start.is_none() { Boundary::Start } else { Boundary::End };
                    self.report_missing(missing, handler.name, &body.handlers);
                    if self.messages.is_full() {
                        break;
                    }
                    continue;
                }
            };
            let start = self.offset_of(start, body)?;
            let end = self.offset_of(end, body)?;
            let handler = self.offset_of(handler, body)?;
            self.mark(out, span);
            out.row(|gaps| Handler { start, end, handler, catch_type: gaps.of(class) });
        }
        if !ranges.is_empty() && self.messages.errors() == errors {
            self.warn_of_uncaught(&body.handlers);
        }
        Ok(())
    }

    fn offset_of(&mut self, point: Point, body: &Body) -> Parsed<u16> {
        match point.place {
            Some(place) => body.labels.table_offset(place, &mut self.messages),
            None => fit(point.offset as i64, point.name, "offset", &mut self.messages),
        }
    }

    #[cold]
    fn report_missing(&mut self, missing: Boundary, name: Token, handlers: &Handlers) {
        let message = format!("range `{}` has no `{}`", self.shown(name), missing.word());
        let uncaught = handlers.ranges.sorted(self.source, |range| !range.is_caught);
        let mut error = Diagnostic::error(name.span(), message).suggest(self.spelling(name), uncaught);
        // Where the other name has just the boundary that this one lacks, it is the one that is misspelt.
        let other = error.fix.as_ref().and_then(|fix| handlers.ranges.get(self.source, fix.text.as_bytes()));
        if let Some(Range { start: Some(stray), end: None, .. } | Range { start: None, end: Some(stray), .. }) = other {
            error = error.fix(stray.name.span(), String::from_utf8_lossy(self.spelling(name)));
        }
        self.report(error);
    }

    fn warn_of_uncaught(&mut self, handlers: &Handlers) {
        let uncaught = handlers.ranges.values().filter(|range| !range.is_caught);
        let mut points: Vec<_> = uncaught.filter_map(|range| range.start.or(range.end)).collect();
        points.sort_unstable_by_key(|point| point.name.start);
        for point in points {
            self.warn(point.name.span(), format!("range `{}` has no `catch`", self.shown(point.name)));
        }
    }
}
