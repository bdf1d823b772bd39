//! Which texts, names and descriptors are legal (JVMS 4.2, 4.3, 4.4.7).

use wide::{i8x16, u8x16};

use super::{identifiers, since};
use crate::classfile::mutf8::{self, Piece};
use crate::classfile::read::descriptor;

pub(crate) const INIT: &[u8] = b"<init>";
pub(crate) const CLINIT: &[u8] = b"<clinit>";

const NOT_IN_CLASS: u8 = 1;
const SLASH: u8 = 2;
const ANGLE: u8 = 4;

/// For each byte, the kinds of name that cannot hold it.
static RESERVED: [u8; 256] = {
    let mut kinds = [0; 256];
    kinds[b'.' as usize] = NOT_IN_CLASS;
    kinds[b';' as usize] = NOT_IN_CLASS;
    kinds[b'[' as usize] = NOT_IN_CLASS;
    kinds[b'/' as usize] = SLASH;
    kinds[b'<' as usize] = ANGLE;
    kinds[b'>' as usize] = ANGLE;
    kinds
};

fn lacks(name: &[u8], kinds: u8) -> bool {
    !name.is_empty() && name.iter().fold(0, |found, &byte| found | RESERVED[usize::from(byte)]) & kinds == 0
}

/// Non-empty unqualified names, joined by slashes.
fn is_binary_name(name: &[u8]) -> bool {
    binary_name_length(name) == Some(name.len())
}

/// How many bytes are tested at once.
const LANES: usize = 16;

/// A bit for each byte of a chunk that ends a binary name, and one for each slash.
#[inline(always)]
fn ends_and_slashes(chunk: [u8; LANES]) -> (u32, u32) {
    let is = |byte| u8x16::from_array(chunk).simd_eq(u8x16::splat(byte));
    ((is(b'.') | is(b';') | is(b'[')).to_bitmask(), is(b'/').to_bitmask())
}

/// The same for the bytes of a text from `at` on. The end of the text ends a name too.
#[inline(always)]
fn ends_and_slashes_at(text: &[u8], at: usize) -> (u32, u32) {
    let rest = &text[at..];
    if let Some(&chunk) = rest.first_chunk() {
        return ends_and_slashes(chunk);
    }
    let last = text.last_chunk().copied().unwrap_or_else(|| {
        let mut padded = [0; LANES];
        padded[LANES - text.len()..].copy_from_slice(text);
        padded
    });
    let (ends, slashes) = ends_and_slashes(last);
    let seen = LANES - rest.len();
    ((ends | 1 << LANES) >> seen, slashes >> seen)
}

/// The length of the binary name that `text` starts with, which ends at a byte that no such name has.
#[inline]
fn binary_name_length(text: &[u8]) -> Option<usize> {
    let mut length = 0;
    // A bit for each byte that starts a part of the name. It must neither be a slash nor end the name.
    let mut starts = 1;
    loop {
        let (ends, slashes) = ends_and_slashes_at(text, length);
        starts |= slashes << 1;
        let up_to_first_end = ends ^ ends.wrapping_sub(1);
        if starts & (slashes | ends) & up_to_first_end != 0 {
            return None;
        }
        if ends != 0 {
            return Some(length + ends.trailing_zeros() as usize);
        }
        starts >>= LANES;
        length += LANES;
    }
}

/// Where the first semicolon is. In a legal descriptor that is the end of a name, which is quicker to find.
#[inline]
pub(crate) fn semicolon_in(text: &[u8]) -> Option<usize> {
    let end = binary_name_length(text).filter(|&end| text.get(end) == Some(&b';'));
    end.or_else(|| memchr::memchr(b';', text))
}

/// Whether the first `length` bytes are ASCII without NUL. Bytes beyond them let short texts be tested at once too.
#[inline]
pub(super) fn starts_with_ascii(bytes: &[u8], length: usize) -> bool {
    let mut at = 0;
    while let Some(chunks) = bytes[at..].first_chunk::<{ 2 * LANES }>() {
        let is_positive = |chunk: i8x16| chunk.simd_gt(i8x16::splat(0)).to_bitmask();
        let [first, second] = wide::bytemuck::cast::<_, [i8x16; 2]>(*chunks).map(is_positive);
        let run = (second << LANES | first).trailing_ones() as usize;
        at += run;
        if at >= length || run < chunks.len() {
            return at >= length;
        }
    }
    bytes[at..length].iter().all(|byte| matches!(byte, 0x01..=0x7F))
}

/// Whether `text` is modified UTF-8. Up to version 47 a character may take more bytes than it needs.
pub(super) fn is_text(text: &[u8], major: u16) -> bool {
    let overlong_allowed = major < since::JAVA_1_4;
    let mut rest = text;
    loop {
        rest = match *rest {
            [] => return true,
            [0x01..=0x7F, ref rest @ ..] | [0xC0, 0x80, ref rest @ ..] => rest,
            [first @ 0xC0..=0xDF, 0x80..=0xBF, ref rest @ ..] if overlong_allowed || first >= 0xC2 => rest,
            [first @ 0xE0..=0xEF, second @ 0x80..=0xBF, 0x80..=0xBF, ref rest @ ..]
                if overlong_allowed || (first, second) >= (0xE0, 0xA0) =>
            {
                rest
            }
            _ => return false,
        };
    }
}

/// The rules for names in one class file version.
#[derive(Clone, Copy)]
pub(super) struct Names {
    /// Before version 49, names are Java identifiers.
    pub identifiers: bool,
    /// The Unicode version that says what an identifier is.
    pub unicode: u8,
    /// Whether a class name made of identifiers may end in a slash.
    pub allows_trailing_slash: bool,
}

impl Names {
    pub fn is_field_name(self, name: &[u8]) -> bool {
        if self.identifiers { self.is_identifier(name) } else { lacks(name, NOT_IN_CLASS | SLASH) }
    }

    pub fn is_method_name(self, name: &[u8]) -> bool {
        let ordinary = if self.identifiers { self.is_identifier(name) } else { lacks(name, u8::MAX) };
        ordinary || name == INIT || name == CLINIT
    }

    pub fn is_class_name(self, name: &[u8]) -> bool {
        match name {
            [b'[', ..] => self.is_field_descriptor(name),
            _ if self.identifiers => {
                self.is_identifier_path(name) && (self.allows_trailing_slash || !name.ends_with(b"/"))
            }
            _ => is_binary_name(name),
        }
    }

    pub fn is_field_descriptor(self, text: &[u8]) -> bool {
        self.after_field_type(text).is_some_and(<[u8]>::is_empty)
    }

    /// The slots that a method's parameters take, if its descriptor is legal.
    pub fn parameter_slots(self, text: &[u8]) -> Option<usize> {
        let mut rest = text.strip_prefix(b"(")?;
        let mut slots = 0;
        loop {
            if let [b')', result @ ..] = rest {
                return (result == b"V" || self.is_field_descriptor(result)).then_some(slots);
            }
            slots += descriptor::slots(rest.get(..1)?);
            rest = self.after_field_type(rest)?;
        }
    }

    #[inline(always)]
    fn after_field_type(self, text: &[u8]) -> Option<&[u8]> {
        let dimensions = text.iter().position(|&byte| byte != b'[').filter(|&count| count <= u8::MAX.into())?;
        match &text[dimensions..] {
            [b'L', rest @ ..] if !self.identifiers => rest[binary_name_length(rest)?..].strip_prefix(b";"),
            element => match descriptor::split_field_type(element)? {
                ([b'L', name @ .., b';'], _) if !self.is_identifier_path(name) => None,
                (_, rest) => Some(rest),
            },
        }
    }

    fn is_identifier(self, name: &[u8]) -> bool {
        !name.contains(&b'/') && self.is_identifier_path(name)
    }

    /// HotSpot's test for old names. Only a doubled slash is wrong, and a digit may follow a slash.
    fn is_identifier_path(self, name: &[u8]) -> bool {
        let mut rest = name;
        let mut is_after_slash = false;
        while let Some(&byte) = rest.first() {
            let is_first = rest.len() == name.len();
            let mut length = 1;
            let is_legal = match byte {
                b'/' => !is_after_slash,
                b'0'..=b'9' => !is_first,
                _ if byte.is_ascii() => byte.is_ascii_alphabetic() || matches!(byte, b'_' | b'$'),
                _ => first_character(rest).is_some_and(|(character, bytes)| {
                    length = bytes;
                    let fits = if is_first { identifiers::is_start } else { identifiers::is_part };
                    fits(character, self.unicode)
                }),
            };
            if !is_legal {
                return false;
            }
            rest = &rest[length..];
            is_after_slash = byte == b'/';
        }
        !name.is_empty()
    }
}

/// Decodes one character, which may be overlong.
fn first_character(text: &[u8]) -> Option<(char, usize)> {
    let low = |byte: u8| u32::from(byte & 0x3F);
    match (mutf8::first_piece(text)?, text) {
        ((Piece::Char(character), length), _) => Some((character, length)),
        (_, &[first @ 0xC0..=0xDF, second, ..]) => Some((char::from_u32(low(first) << 6 | low(second))?, 2)),
        (_, &[0xE0, second, third, ..]) => Some((char::from_u32(low(second) << 6 | low(third))?, 3)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn testing_in_chunks_agrees_with_the_definitions() {
        let in_parts = |text: &[u8]| {
            let length = text.iter().position(|byte| b".;[".contains(byte)).unwrap_or(text.len());
            text[..length].split(|&byte| byte == b'/').all(|part| !part.is_empty()).then_some(length)
        };
        for length in 0..4 * LANES {
            for odd in [&b""[..], b"/", b"//", b"/;", b";/", b";//", b".", b"[", b"a/a", b"\0", b"\x80"] {
                for at in 0..=length {
                    let text = [&vec![b'a'; at], odd, &vec![b'a'; length - at]].concat();
                    assert_eq!(binary_name_length(&text), in_parts(&text), "{}", text.escape_ascii());
                    for end in [at, text.len()] {
                        let is_ascii = text[..end].iter().all(|&byte| byte != 0 && byte.is_ascii());
                        assert_eq!(starts_with_ascii(&text, end), is_ascii, "{}", text.escape_ascii());
                    }
                }
            }
        }
    }

    #[test]
    fn old_names_are_identifiers_and_new_names_only_avoid_separators() {
        let cases = [
            ("a/B$1", true, true),
            ("a-b", false, true),
            ("1a", false, true),
            ("/a", true, false),
            ("a/", false, false),
            ("a//b", false, false),
            ("a.b", false, false),
            ("", false, false),
            ("\u{20AC}\u{E9}\u{301}", true, true),
            ("\u{301}", false, true),
            ("[[La/B;", true, true),
            ("[L;", false, false),
            ("[V", false, false),
        ];
        for (name, old, new) in cases {
            let legal = [true, false].map(|identifiers| {
                Names { identifiers, unicode: 16, allows_trailing_slash: false }.is_class_name(name.as_bytes())
            });
            assert_eq!(legal, [old, new], "{name}");
        }
    }
}
