//! Numbers, and the literals of numeric constants.

use super::printer::Printer;
use crate::classfile::Constant;
use crate::text::notes;
use crate::text::print::{Print, ShortDecimal};

/// The hexadecimal digits of a `float` and of a `double`.
const FLOAT_DIGITS: usize = 8;
const DOUBLE_DIGITS: usize = 16;

impl Printer<'_> {
    /// An offset, a slot, a line or an index. Most are short, and a copy of fixed size spares them a call.
    #[inline(always)]
    pub fn unsigned(&mut self, number: impl Into<u32>) {
        let number = number.into();
        match ShortDecimal::of(number) {
            Some(short) => self.out.first_of(&short.digits, short.length),
            None => self.long_number(number.into()),
        }
    }

    #[inline(always)]
    pub fn signed(&mut self, number: i32) {
        match u32::try_from(number) {
            Ok(number) => self.unsigned(number),
            Err(_) => self.long_number(number.into()),
        }
    }

    #[inline(never)]
    fn long_number(&mut self, number: i64) {
        self.out.number(number);
    }

    /// A number, in the notation that the style asks for.
    pub fn literal(&mut self, number: Constant) {
        match number {
            Constant::Float(bits) if self.style.hex => self.float_bits(bits),
            Constant::Double(bits) if self.style.hex => self.double_bits(bits),
            _ => self.decimal_literal(number),
        }
    }

    /// A number in decimal. A NaN other than the usual one has no such literal, and is given by its bits.
    pub fn decimal_literal(&mut self, number: Constant) {
        match number {
            Constant::Integer(value) => self.out.number(value),
            Constant::Long(value) => {
                self.out.number(value);
                self.text("l");
            }
            Constant::Float(bits) => match f32::from_bits(bits) {
                value if value.is_nan() && bits != f32::NAN.to_bits() => self.float_bits(bits),
                value => self.real(value, "f"),
            },
            Constant::Double(bits) => match f64::from_bits(bits) {
                value if value.is_nan() && bits != f64::NAN.to_bits() => self.double_bits(bits),
                value => self.real(value, "d"),
            },
            _ => {}
        }
    }

    /// `NaN` and `Infinity` take no suffix.
    fn real(&mut self, value: impl std::fmt::Debug + Into<f64> + Copy, suffix: &str) {
        notes::real(value, &mut self.out);
        if value.into().is_finite() {
            self.text(suffix);
        }
    }

    fn float_bits(&mut self, bits: u32) {
        self.text("bits 0x");
        self.out.hex(bits.into(), FLOAT_DIGITS);
    }

    fn double_bits(&mut self, bits: u64) {
        self.text("bits 0x");
        self.out.hex(bits, DOUBLE_DIGITS);
        self.text("l");
    }
}
