//! Names for places in a method's code.

use super::indexer::Role;
use super::overflow::fit;
use super::parser::{Parsed, Parser};
use super::table::Names;
use crate::lang::index::NameKind;
use crate::lang::jasm::lexer::{Kind, Token};
use crate::text::messages::Messages;
use crate::text::{Diagnostic, Span};

/// A method's labels. A place is a token: a word is a label; a number is the statement marked with that number,
/// or a plain code offset if none is. So the offsets in a listing follow their instructions through an edit.
#[derive(Default)]
pub(super) struct Labels<'s> {
    source: &'s [u8],
    named: Names<(u32, Span)>,
    /// Each mark with its offset. Sorted by [`Labels::close`].
    marks: Vec<(i64, u32)>,
    closed: bool,
    /// Whether some mark is no longer at the offset that it names.
    has_moved: bool,
}

impl Parser<'_> {
    /// A label or a code offset.
    #[inline]
    pub fn place(&mut self) -> Parsed<Token> {
        self.note_name(NameKind::Label, self.token, Role::Uses);
        if self.at(Kind::Word) || self.token.is_int() { Ok(self.bump()) } else { Err(self.expected("a label")) }
    }

    /// A place for which AsmTools reads a number without its sign.
    pub fn unsigned_place(&mut self) -> Parsed<Token> {
        let token = self.token;
        if token.is_int() && token.value < 0 {
            return Ok(Token { value: self.cut_u2("an offset")?.into(), ..token });
        }
        self.place()
    }

    /// Warns of a number in a table whose mark has been deleted from code that has moved.
    #[inline]
    pub fn check_mark(&mut self, place: Token, labels: &Labels) {
        if labels.has_moved && place.is_int() && labels.marked(place.value).is_none() {
            let message = format!(
                "no statement is marked `{0}:`, so this is offset {0} although the code has moved",
                place.value
            );
            self.advise(place.span(), message);
        }
    }
}

impl<'s> Labels<'s> {
    pub fn for_source(self, source: &[u8]) -> Labels<'_> {
        Labels { source, named: self.named, marks: self.marks, ..Labels::default() }
    }

    pub fn reset(&mut self) {
        self.closed = false;
        self.named.clear();
        self.marks.clear();
    }

    fn name(&self, token: Token) -> &'s [u8] {
        &self.source[token.span().range()]
    }

    #[inline]
    pub fn mark(&mut self, mark: i64, offset: usize) {
        self.marks.push((mark, offset as u32));
    }

    #[inline]
    pub fn define(&mut self, token: Token, offset: usize) -> Parsed {
        if let Some((_, first)) = self.named.insert(self.source, token.span(), (offset as u32, token.span())) {
            let message = format!("label `{}` is defined twice", String::from_utf8_lossy(self.name(token)));
            return Err(Diagnostic::error(token.span(), message).related(first, "first defined here").into());
        }
        Ok(())
    }

    /// Says whether the label was new.
    pub fn define_if_new(&mut self, token: Token, offset: usize) -> bool {
        self.named.enter(self.source, token.span(), (offset as u32, token.span())).1.is_none()
    }

    /// Ends the method. Until then every place resolves to 0.
    pub fn close(&mut self) {
        self.has_moved = self.marks.iter().any(|&(mark, offset)| mark != i64::from(offset));
        // Marks that are their offsets are in order.
        if self.has_moved {
            self.marks.sort_by_key(|&(mark, _)| mark);
        }
        self.closed = true;
    }

    /// The offset of the statement with this mark. If a mark was copied with its line, the first counts.
    fn marked(&self, mark: i64) -> Option<i64> {
        let &(found, offset) = self.marks.get(self.marks.partition_point(|&(found, _)| found < mark))?;
        (found == mark).then_some(offset.into())
    }

    #[inline(always)]
    pub fn offset(&self, place: Token) -> Parsed<i64> {
        if !self.closed {
            return Ok(0);
        }
        if place.kind != Kind::Word {
            return Ok(if self.has_moved { self.marked(place.value).unwrap_or(place.value) } else { place.value });
        }
        self.label_offset(place)
    }

    #[inline(never)]
    fn label_offset(&self, place: Token) -> Parsed<i64> {
        let name = self.name(place);
        self.named.get(self.source, name).map_or_else(|| self.undefined(place), |&(offset, _)| Ok(offset.into()))
    }

    #[cold]
    fn undefined(&self, place: Token) -> Parsed<i64> {
        // AsmTools 7 marks a statement `60:` and calls it `L60`.
        let name = String::from_utf8_lossy(self.name(place));
        if let Some(offset) = name.strip_prefix('L').and_then(|digits| self.marked(digits.parse().ok()?)) {
            return Ok(offset);
        }
        let known = self.named.sorted(self.source, |_| true);
        Err(Diagnostic::error(place.span(), format!("undefined label `{name}`")).suggest(name.as_bytes(), known).into())
    }

    /// An offset for one of the tables that describe the code.
    #[inline(always)]
    pub fn table_offset(&self, place: Token, messages: &mut Messages) -> Parsed<u16> {
        fit(self.offset(place)?, place, "offset", messages)
    }

    /// The start and length of a range. `extent` is a label for its end, or a length.
    /// If both are numbers, their sum is a place too, so that the end follows its statement through an edit.
    pub fn table_range(&self, start: Token, extent: Token, messages: &mut Messages) -> Parsed<[u16; 2]> {
        let from = self.offset(start)?;
        let length = if extent.kind == Kind::Word {
            self.offset(extent)?.saturating_sub(from)
        } else if start.kind == Kind::Word {
            extent.value
        } else {
            let end = Token { value: start.value.saturating_add(extent.value), ..extent };
            self.offset(end)?.saturating_sub(from)
        };
        Ok([fit(from, start, "offset", messages)?, fit(length, extent, "length", messages)?])
    }
}
