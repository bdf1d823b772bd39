//! Modified UTF-8 (JVMS 4.4.7): UTF-16 units in one to three bytes each, with NUL in two.

use std::borrow::Cow;
use std::fmt;

/// A name or a string as a class file holds it. It prints as text, and compares with `str`.
///
/// There is no conversion from `str`, since NUL and the characters beyond U+FFFF have other bytes here. The builder takes
/// a `&str` as it is; elsewhere, call [`encode`].
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Text<'a>(pub &'a [u8]);

impl<'a> Text<'a> {
    /// The text as Rust holds it; see [`decode_lossy`].
    pub fn to_str(self) -> Cow<'a, str> {
        decode_lossy(self.0)
    }
}

impl<'a> From<&'a [u8]> for Text<'a> {
    fn from(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }
}

impl PartialEq<&str> for Text<'_> {
    fn eq(&self, other: &&str) -> bool {
        self.0 == &*encode(other)
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.to_str())
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.to_str(), f)
    }
}

/// Decodes names and strings for display. Malformed bytes and lone surrogates become U+FFFD.
pub fn decode_lossy(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => pieces(bytes)
            .map(|piece| match piece {
                Piece::Char(character) => character,
                Piece::Surrogate(_) | Piece::Byte(_) => char::REPLACEMENT_CHARACTER,
            })
            .collect(),
    }
}

/// Encodes text as a class file holds it.
pub fn encode(text: &str) -> Cow<'_, [u8]> {
    // Only NUL and the four-byte sequences differ from UTF-8. Without an early exit the loop is vectorised.
    if text.bytes().fold(true, |same, byte| same & (byte != 0) & (byte < 0xF0)) {
        return Cow::Borrowed(text.as_bytes());
    }
    let mut bytes = Vec::with_capacity(text.len() + 4);
    text.chars().for_each(|character| push_char(&mut bytes, character));
    Cow::Owned(bytes)
}

pub(crate) fn push_char(out: &mut Vec<u8>, character: char) {
    character.encode_utf16(&mut [0; 2]).iter().for_each(|&unit| push_unit(out, unit));
}

pub(crate) fn push_unit(out: &mut Vec<u8>, unit: u16) {
    let tail = |shift: u32| 0x80 | (unit >> shift) as u8 & 0x3F;
    match unit {
        0x01..=0x7F => out.push(unit as u8),
        0 | 0x80..=0x7FF => out.extend([0xC0 | (unit >> 6) as u8, tail(0)]),
        _ => out.extend([0xE0 | (unit >> 12) as u8, tail(6), tail(0)]),
    }
}

/// A step through modified UTF-8. Encoding the pieces again gives the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    Char(char),
    /// Half of a surrogate pair, without its partner.
    Surrogate(u16),
    /// A byte that starts no well-formed shortest sequence.
    Byte(u8),
}

#[inline]
pub(crate) fn pieces(mut bytes: &[u8]) -> impl Iterator<Item = Piece> {
    std::iter::from_fn(move || {
        let (piece, length) = first_piece(bytes)?;
        bytes = &bytes[length..];
        Some(piece)
    })
}

/// The piece that `bytes` starts with, and its length.
#[inline]
pub(crate) fn first_piece(bytes: &[u8]) -> Option<(Piece, usize)> {
    let Some((unit, length)) = first_unit(bytes) else { return Some((Piece::Byte(*bytes.first()?), 1)) };
    // Only a surrogate needs the next unit.
    if let Some(character) = char::from_u32(unit.into()) {
        return Some((Piece::Char(character), length));
    }
    let next = first_unit(&bytes[length..]).map(|(unit, _)| unit);
    Some(match char::decode_utf16([unit].into_iter().chain(next)).next()? {
        Ok(character) => (Piece::Char(character), length * character.len_utf16()),
        Err(_) => (Piece::Surrogate(unit), length),
    })
}

#[inline]
fn first_unit(bytes: &[u8]) -> Option<(u16, usize)> {
    let low = |byte: u8| u16::from(byte & 0x3F);
    match *bytes {
        [byte @ 0x01..=0x7F, ..] => Some((byte.into(), 1)),
        [0xC0, 0x80, ..] => Some((0, 2)),
        [first @ 0xC2..=0xDF, second @ 0x80..=0xBF, ..] => Some((low(first) << 6 | low(second), 2)),
        [first @ 0xE0..=0xEF, second @ 0x80..=0xBF, third @ 0x80..=0xBF, ..] => {
            let unit = u16::from(first & 0x0F) << 12 | low(second) << 6 | low(third);
            (unit >= 0x800).then_some((unit, 3))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nul_and_supplementary_characters_have_their_own_forms() {
        let encoded = b"a\xC0\x80\xC3\xA9\xED\xA0\xBD\xED\xB8\x80";
        assert_eq!(&*encode("a\0é😀"), encoded);
        assert_eq!(decode_lossy(encoded), "a\0é😀");
    }

    #[test]
    fn overlong_forms_and_lone_surrogates_are_kept_apart() {
        let found: Vec<_> = pieces(b"\xC1\x81\xED\xA0\xBDx\0").collect();
        assert_eq!(
            found,
            [Piece::Byte(0xC1), Piece::Byte(0x81), Piece::Surrogate(0xD83D), Piece::Char('x'), Piece::Byte(0)]
        );
    }
}
