//! Numbers that do not fit their fields. Each is an error, unless AsmTools is followed and writes something for it.

use std::ops::RangeInclusive;

use super::parser::{Parsed, Parser};
use crate::lang::jasm::lexer::{Kind, Token};
use crate::text::messages::{Messages, low_bytes};
use crate::text::{Diagnostic, Span};

impl Parser<'_> {
    /// The error for the current number, which lies outside `range`.
    fn range_error(&self, range: &RangeInclusive<i64>, what: &str) -> Diagnostic {
        let message = format!("{what} must be from {} to {}, not {}", range.start(), range.end(), self.token.value);
        Diagnostic::error(self.token.span(), message)
    }

    /// Takes the current number, which lies outside `range`, for `written` if that lies inside.
    #[cold]
    pub fn replace_number(&mut self, range: RangeInclusive<i64>, what: &str, written: i64) -> Parsed<i64> {
        let error = self.range_error(&range, what);
        if !range.contains(&written) {
            return Err(error.into());
        }
        self.messages.cut(error, written)?;
        Ok(self.accept(written))
    }

    /// The current number as AsmTools reads any operand: it keeps the low 32 bits of a positive decimal one.
    pub fn wrapped_number(&self) -> i64 {
        let Token { kind, value, .. } = self.token;
        if kind == Kind::Int && value > 0 { (value as i32).into() } else { value }
    }

    /// A number up to `highest` whose sign AsmTools drops.
    pub fn unsigned(&mut self, highest: u8, what: &str) -> Parsed<u8> {
        let range = 0..=highest.into();
        if self.token.is_int() && self.token.value < 0 {
            return self.replace_number(range, what, self.token.value.saturating_abs()).map(|value| value as u8);
        }
        self.number_in(range, what).map(|value| value as u8)
    }

    /// A number of `size` bytes, which AsmTools cuts to fit after dropping its sign.
    #[inline(always)]
    fn cut_number(&mut self, size: usize, what: &str) -> Parsed<i64> {
        let range = 0..=(1 << (u8::BITS as usize * size)) - 1;
        if self.token.is_int() && !range.contains(&self.token.value) {
            return self.replace_number(range, what, low_bytes(self.token.value.unsigned_abs().into(), size) as i64);
        }
        self.number_in(range, what)
    }

    pub fn cut_u1(&mut self, what: &str) -> Parsed<u8> {
        self.cut_number(size_of::<u8>(), what).map(|value| value as u8)
    }

    #[inline]
    pub fn cut_u2(&mut self, what: &str) -> Parsed<u16> {
        self.cut_number(size_of::<u16>(), what).map(|value| value as u16)
    }

    /// A list's length as the file stores it.
    #[inline]
    pub fn count<T: TryFrom<usize> + Default>(&mut self, count: usize, span: Span, what: &str) -> Parsed<T> {
        T::try_from(count).or_else(|_| {
            self.cut_count(count, size_of::<T>(), span, what).map(|written| T::try_from(written).unwrap_or_default())
        })
    }

    #[cold]
    fn cut_count(&mut self, count: usize, size: usize, span: Span, what: &str) -> Parsed<usize> {
        let most = low_bytes(-1, size);
        let written = count & most as usize;
        let message = format!("there are {count} {what}, but the format allows {most}");
        self.messages.cut(Diagnostic::error(span, message), written).map(|()| written)
    }
}

/// An offset or a length in one of the tables that describe the code.
#[inline]
pub(super) fn fit(value: i64, at: Token, what: &str, messages: &mut Messages) -> Parsed<u16> {
    u16::try_from(value).or_else(|_| cut_to_fit(value, at.span(), what, messages))
}

#[cold]
fn cut_to_fit(value: i64, span: Span, what: &str, messages: &mut Messages) -> Parsed<u16> {
    let message = format!("the {what} here is {value}, but must be from 0 to 65535");
    messages.cut(Diagnostic::error(span, message), value as u16).map(|()| value as u16)
}
