//! Printing that the formats share: numbers, columns and escaped text, straight into a byte buffer.

use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::runs;
use crate::classfile::mutf8::{self, Piece};

const HEX_DIGITS: &[u8; 16] = b"0123456789ABCDEF";

/// The decimal digits of a number below 10,000, found without a branch.
#[derive(Clone, Copy, Default)]
pub(crate) struct ShortDecimal {
    /// Zero bytes follow the digits.
    pub digits: [u8; 4],
    pub length: usize,
}

impl ShortDecimal {
    #[inline(always)]
    pub fn of(number: u32) -> Option<Self> {
        static PAIRS: [[u8; 2]; 100] = {
            let mut pairs = [[0; 2]; 100];
            let mut number = 0;
            while number < 100 {
                pairs[number as usize] = [b'0' + number / 10, b'0' + number % 10];
                number += 1;
            }
            pairs
        };
        let [first, second] = *PAIRS.get(number as usize / 100)?;
        let [third, fourth] = PAIRS[number as usize % 100];
        let zeros = u32::from(number < 10) + u32::from(number < 100) + u32::from(number < 1000);
        let digits = (u32::from_le_bytes([first, second, third, fourth]) >> (zeros * u8::BITS)).to_le_bytes();
        Some(Self { digits, length: digits.len() - zeros as usize })
    }
}

/// Text output without `format!`.
pub(crate) trait Print {
    fn text(&mut self, text: &str);
    /// The first `length` of the bytes. Copying them all and dropping the excess is quicker than a call to `memcpy`.
    fn first_of<const N: usize>(&mut self, bytes: &[u8; N], length: usize);
    fn number(&mut self, value: impl itoa::Integer);
    /// The lowest `digits` hexadecimal digits of `value`, in upper case, without a prefix.
    fn hex(&mut self, value: u64, digits: usize);
    /// Two hexadecimal digits for each byte.
    fn hex_bytes(&mut self, bytes: &[u8]);
    fn spaces(&mut self, count: usize);
    /// Pads what was printed from offset `start` on to `width` bytes, with one space at least.
    fn pad(&mut self, start: usize, width: usize);
    /// Modified UTF-8 with the escapes that [`unescape`](super::scan::unescape) reads. The result has no control
    /// or invisible character and no line break, so it is as safe in a `//` comment as in a string.
    fn escaped(&mut self, bytes: &[u8]);
    /// [`Print::escaped`] between double quotes.
    fn quoted(&mut self, bytes: &[u8]);
    /// [`Print::quoted`], but the letters and digits of other scripts stay as they are.
    fn readable(&mut self, bytes: &[u8]);
    /// Text for a `//` comment: only what could end the line or disturb a terminal is escaped.
    fn remark(&mut self, bytes: &[u8]);
}

impl Print for Vec<u8> {
    #[inline]
    fn text(&mut self, text: &str) {
        self.extend_from_slice(text.as_bytes());
    }

    #[inline(always)]
    fn first_of<const N: usize>(&mut self, bytes: &[u8; N], length: usize) {
        let end = self.len() + length;
        self.extend_from_slice(bytes);
        self.truncate(end);
    }

    #[inline]
    fn number(&mut self, value: impl itoa::Integer) {
        self.text(itoa::Buffer::new().format(value));
    }

    #[inline]
    fn hex(&mut self, value: u64, digits: usize) {
        self.extend((0..digits).rev().map(|digit| HEX_DIGITS[(value >> (digit * 4)) as usize & 0xF]));
    }

    #[inline]
    fn hex_bytes(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.extend_from_slice(&[HEX_DIGITS[usize::from(byte >> 4)], HEX_DIGITS[usize::from(byte & 0xF)]]);
        }
    }

    #[inline]
    fn spaces(&mut self, count: usize) {
        const RUN: [u8; 32] = [b' '; 32];
        if count > RUN.len() { self.resize(self.len() + count, b' ') } else { self.first_of(&RUN, count) }
    }

    #[inline]
    fn pad(&mut self, start: usize, width: usize) {
        self.spaces((start + width).saturating_sub(self.len()).max(1));
    }

    #[inline]
    fn escaped(&mut self, bytes: &[u8]) {
        escape_unless(self, bytes, |_| false);
    }

    #[inline]
    fn quoted(&mut self, bytes: &[u8]) {
        self.push(b'"');
        self.escaped(bytes);
        self.push(b'"');
    }

    #[inline]
    fn readable(&mut self, bytes: &[u8]) {
        self.push(b'"');
        escape_unless(self, bytes, is_visible_letter);
        self.push(b'"');
    }

    fn remark(&mut self, bytes: &[u8]) {
        escape_unless(self, bytes, |found| matches!(found, '"' | '\\' | '\t') || is_visible_letter(found));
    }
}

fn is_visible_letter(found: char) -> bool {
    match found {
        // Kana, the common ideographs and Hangul's syllables are spared the search through all of Unicode.
        '\u{3041}'..='\u{3096}' | '\u{30A1}'..='\u{30FA}' | '\u{4E00}'..='\u{9FFF}' | '\u{AC00}'..='\u{D7A3}' => true,
        '\u{3400}'..='\u{4DBF}' => true,
        // So are private use and the replacement character, which fill the tables of character sets.
        '\0' | '\u{E000}'..='\u{F8FF}' | char::REPLACEMENT_CHARACTER => false,
        // Hangul's fillers count as letters, but show nothing.
        '\u{115F}' | '\u{1160}' | '\u{3164}' | '\u{FFA0}' => false,
        _ => is_alphanumeric(found),
    }
}

/// [`char::is_alphanumeric`], whose search is slow, with the answers for the basic plane remembered.
fn is_alphanumeric(found: char) -> bool {
    const UNASKED: u8 = 0;
    const NO: u8 = 1;
    const YES: u8 = 2;
    static ANSWERS: [AtomicU8; 1 << u16::BITS] = [const { AtomicU8::new(UNASKED) }; _];
    let Some(answer) = ANSWERS.get(found as usize) else { return found.is_alphanumeric() };
    if answer.load(Relaxed) == UNASKED {
        answer.store(if found.is_alphanumeric() { YES } else { NO }, Relaxed);
    }
    answer.load(Relaxed) == YES
}

#[inline]
fn escape_unless(out: &mut Vec<u8>, mut bytes: &[u8], stays: impl Fn(char) -> bool) {
    while let Some(&first) = bytes.first() {
        // In other scripts there is mostly no run to look for.
        let plain = if first.is_ascii() { runs::plain(bytes) } else { 0 };
        if plain > 0 {
            out.extend_from_slice(&bytes[..plain]);
            bytes = &bytes[plain..];
            continue;
        }
        let (piece, length) = mutf8::first_piece(bytes).unwrap_or((Piece::Byte(first), 1));
        match piece {
            Piece::Char(found) if stays(found) => {
                let mut encoded = [0; 4];
                found.encode_utf8(&mut encoded);
                out.first_of(&encoded, found.len_utf8());
            }
            _ => escape(out, piece),
        }
        bytes = &bytes[length..];
    }
}

/// Modified UTF-8 as text that is safe to show, for messages.
pub(crate) fn displayable(bytes: &[u8]) -> String {
    let mut out = Vec::with_capacity(bytes.len());
    out.escaped(bytes);
    String::from_utf8_lossy(&out).into_owned()
}

/// Collects what a printer appends. They all write UTF-8, so the text is not copied.
pub(crate) fn to_string(print: impl FnOnce(&mut Vec<u8>)) -> String {
    let mut out = Vec::new();
    print(&mut out);
    String::from_utf8(out).unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned())
}

/// Text that is safe to show: control and invisible characters, and bytes that are not UTF-8, become escapes.
pub(crate) fn show(text: &[u8]) -> String {
    let mut shown = String::with_capacity(text.len());
    for chunk in text.utf8_chunks() {
        for character in chunk.valid().chars() {
            if is_invisible(character) {
                shown.extend(character.escape_default());
            } else {
                shown.push(character);
            }
        }
        shown.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    shown
}

/// Whether a terminal would act on the character, or let it hide or reorder text.
pub(crate) fn is_invisible(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61C}' | '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}')
        || matches!(character, '\u{2060}'..='\u{206F}' | '\u{FEFF}')
}

fn escape(out: &mut Vec<u8>, piece: Piece) {
    let unit = |out: &mut Vec<u8>, unit: u16| {
        out.text("\\u");
        out.hex_bytes(&unit.to_be_bytes());
    };
    match piece {
        Piece::Char('"') => out.text("\\\""),
        Piece::Char('\\') => out.text("\\\\"),
        Piece::Char('\n') => out.text("\\n"),
        Piece::Char('\r') => out.text("\\r"),
        Piece::Char('\t') => out.text("\\t"),
        Piece::Char(character) => character.encode_utf16(&mut [0; 2]).iter().for_each(|&half| unit(out, half)),
        Piece::Surrogate(half) => unit(out, half),
        Piece::Byte(byte) => {
            out.text("\\x");
            out.hex(byte.into(), 2);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_numbers_have_the_usual_digits() {
        for number in 0..10_000 {
            let ShortDecimal { digits, length } = ShortDecimal::of(number).unwrap();
            assert_eq!(digits, *format!("{number:\0<4}").as_bytes());
            assert_eq!(length, number.to_string().len());
        }
        assert!(ShortDecimal::of(10_000).is_none());
    }

    #[test]
    fn only_the_fillers_are_letters_that_are_not_shown() {
        let differs = |found: &char| is_visible_letter(*found) != found.is_alphanumeric();
        assert_eq!(String::from_iter(('\0'..='\u{FFFF}').filter(differs)), "\u{115F}\u{1160}\u{3164}\u{FFA0}");
    }

    #[test]
    fn nothing_invisible_is_printed() {
        assert_eq!(displayable(b"a\"\x1B\xC0\x80\xE2\x80\xAE\xFF\n"), r#"a\"\u001B\u0000\u202E\xFF\n"#);
    }
}
