//! Numbers in the text: operands, and the values of constants.

use std::ops::RangeInclusive;

use super::parser::{Parsed, Parser, error};
use crate::lang::jasm::lexer::Kind;
use crate::lang::jasm::number;
use crate::text::Diagnostic;

/// The values of a byte, signed or not.
pub(super) const ANY_BYTE: RangeInclusive<i64> = i8::MIN as i64..=u8::MAX as i64;

const TOO_LARGE: &str = "this number is too large for its type";

impl Parser<'_> {
    /// A whole number within `range`.
    #[inline]
    pub fn number_in(&mut self, range: RangeInclusive<i64>, what: &str) -> Parsed<i64> {
        if !self.token.is_int() {
            return Err(self.expected(what));
        }
        if !range.contains(&self.token.value) {
            return self.replace_number(range, what, self.wrapped_number());
        }
        Ok(self.bump().value)
    }

    pub fn u1(&mut self, what: &str) -> Parsed<u8> {
        self.number_in(0..=u8::MAX.into(), what).map(|value| value as u8)
    }

    #[inline]
    pub fn u2(&mut self, what: &str) -> Parsed<u16> {
        self.number_in(0..=u16::MAX.into(), what).map(|value| value as u16)
    }

    /// A 32-bit number. As in Java, `0xFFFFFFFF` is -1.
    pub fn i4(&mut self, what: &str) -> Parsed<i32> {
        let highest = if self.at(Kind::Bits) { u32::MAX.into() } else { i32::MAX.into() };
        self.number_in(i32::MIN.into()..=highest, what).map(|value| value as i32)
    }

    pub fn integer(&mut self) -> Parsed<i32> {
        match self.word() {
            word @ (b"true" | b"false") => Ok(self.accept((word == b"true").into())),
            _ => {
                self.eat_word("bits");
                self.i4("an `int`")
            }
        }
    }

    pub fn long(&mut self) -> Parsed<i64> {
        self.eat_word("bits");
        match self.token.kind {
            // An `int` literal is promoted with its sign, as in Java.
            Kind::Bits if u32::try_from(self.token.value).is_ok() => Ok((self.bump().value as i32).into()),
            Kind::Int | Kind::Bits | Kind::Long => Ok(self.bump().value),
            _ => {
                let error = self.expected("a whole number");
                // AsmTools takes a decimal number of 64 bits for those bits.
                let digits = str::from_utf8(self.spelling(self.token)).ok().and_then(|it| it.strip_suffix(['l', 'L']));
                let Some(bits) = digits.and_then(|digits| digits.parse::<u64>().ok()) else { return Err(error) };
                self.messages.cut(*error, bits as i64)?;
                Ok(self.accept(bits as i64))
            }
        }
    }

    pub fn float(&mut self) -> Parsed<u32> {
        if self.eat_word("bits") {
            return self.i4("the bits of a `float`").map(|bits| bits as u32);
        }
        let spelling = self.spelling(self.token);
        // AsmTools narrows a `double` literal as Java's cast does.
        if self.at(Kind::Real)
            && !number::is_float(spelling)
            && let Some(narrowed) = number::float(spelling).filter(|value| value.is_infinite())
            && number::double(spelling).is_some_and(f64::is_finite)
        {
            self.messages.cut(Diagnostic::error(self.token.span(), TOO_LARGE), "infinity")?;
            return Ok(self.accept(narrowed.to_bits()));
        }
        let real = self.real(|text| number::float(text).map(f64::from), |whole| (whole as f32).into())?;
        Ok(if real.is_nan() { f32::NAN.copysign(1f64.copysign(real) as f32) } else { real as f32 }.to_bits())
    }

    pub fn double(&mut self) -> Parsed<u64> {
        if self.word() == b"bits" {
            return self.long().map(|bits| bits as u64);
        }
        let parse = |text: &[u8]| {
            if number::is_float(text) { number::float(text).map(f64::from) } else { number::double(text) }
        };
        self.real(parse, |whole| whole as f64).map(f64::to_bits)
    }

    /// A `float` or a `double`. `parse` reads a real literal, and `convert` rounds a whole number.
    fn real(&mut self, parse: impl Fn(&[u8]) -> Option<f64>, convert: impl Fn(i64) -> f64) -> Parsed<f64> {
        let spelling = self.spelling(self.token);
        let value = match (self.token.kind, spelling.strip_prefix(b"-").unwrap_or(spelling)) {
            (Kind::Int | Kind::Bits | Kind::Long, _) if self.token.value == 0 => 0.0,
            (Kind::Int | Kind::Bits | Kind::Long, _) => return self.long().map(convert),
            (Kind::Real, _) => match parse(spelling).filter(|value| value.is_finite()) {
                Some(value) => value,
                None => return error(self.token.span(), TOO_LARGE),
            },
            (Kind::Word, b"NaN" | b"NaNf" | b"NaNd") => f64::NAN,
            (Kind::Word, b"Infinity" | b"Infinityf" | b"Infinityd" | b"Inf") => f64::INFINITY,
            _ => return Err(self.expected("a number")),
        };
        self.bump();
        Ok(value.copysign(if spelling.starts_with(b"-") { -1.0 } else { 1.0 }))
    }
}
