//! jasm's tokens. No word is reserved: the parser tells keywords from names by where they stand.

use super::number;
use crate::text::runs::{Run, bytes_at};
use crate::text::{Diagnostic, Span, scan};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    /// A string whose text is its own modified UTF-8.
    PlainString,
    String,
    /// A decimal number without a suffix.
    Int,
    /// A hexadecimal, octal or binary number without a suffix; 32 bits of it may stand for a negative `int`.
    Bits,
    Long,
    Real,
    /// `#n`.
    Index,
    /// `@+` or `@-`.
    Annotation,
    /// `@T+` or `@T-`.
    TypeAnnotation,
    At,
    Hash,
    Colon,
    Semicolon,
    Comma,
    Dot,
    Equals,
    Open,
    Close,
    End,
    /// Text that is no token; [`explain`] says why.
    Invalid,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
    /// The value of a whole number or an index. For others, what [`Token::is_visible`] or
    /// [`Token::needs_decoding`] reads.
    pub value: i64,
}

impl Token {
    #[inline]
    pub fn span(self) -> Span {
        Span::new(self.start as usize, self.end as usize)
    }

    #[inline]
    pub fn is_string(self) -> bool {
        matches!(self.kind, Kind::PlainString | Kind::String)
    }

    #[inline]
    pub fn is_int(self) -> bool {
        matches!(self.kind, Kind::Int | Kind::Bits)
    }

    /// Whether the sign of an annotation is that of a visible one, as a bare `@` is.
    pub fn is_visible(self) -> bool {
        self.kind == Kind::At || self.value != 0
    }

    /// Whether a word has an escape or is not all ASCII.
    #[inline]
    pub fn needs_decoding(self) -> bool {
        self.value != 0
    }

    /// Whether the token can stand for a name.
    #[inline]
    pub fn is_name(self) -> bool {
        matches!(self.kind, Kind::Word | Kind::PlainString | Kind::String | Kind::Index)
    }
}

/// The kind of token that each byte starts, for the kinds that [`common_token`] knows; else `Invalid`.
static FIRST_BYTES: [Kind; 256] = {
    let mut kinds = [Kind::Invalid; 256];
    let mut byte = 0u8;
    while byte.is_ascii() {
        kinds[byte as usize] = match byte {
            b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' => Kind::Word,
            b'0'..=b'9' => Kind::Int,
            b'"' => Kind::PlainString,
            b'#' => Kind::Index,
            b':' => Kind::Colon,
            b';' => Kind::Semicolon,
            b',' => Kind::Comma,
            b'.' => Kind::Dot,
            b'=' => Kind::Equals,
            b'{' => Kind::Open,
            b'}' => Kind::Close,
            _ => Kind::Invalid,
        };
        byte += 1;
    }
    kinds
};

/// The end and the value of a decimal number of up to seven digits at `start`, and the byte after it.
/// All digits are read at once, since a loop would stop at a place that no processor can foresee.
#[inline(always)]
fn short_decimal(source: &[u8], start: usize) -> Option<(usize, i64, u8)> {
    const EACH_BYTE: u64 = u64::MAX / u8::MAX as u64;
    let bytes = u64::from_le_bytes(*bytes_at(source, start)?);
    if !(bytes as u8).is_ascii_digit() {
        return None;
    }
    let digits = bytes ^ (EACH_BYTE * u64::from(b'0'));
    // The high bit is set in each byte that is 10 or more.
    let others = (digits.wrapping_add(EACH_BYTE * (0x80 - 10)) | digits) & (EACH_BYTE * 0x80);
    let length = others.trailing_zeros() / u8::BITS;
    let is_octal = (digits as u8 == 0) & (length > 1);
    if others == 0 || is_octal {
        return None;
    }
    // With zeros in front to make eight digits, neighbours are joined to pairs, to fours, and to one number.
    let digits = digits << (u64::BITS - length * u8::BITS);
    let pairs = digits.wrapping_mul(10).wrapping_add(digits >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = pairs.wrapping_mul(100).wrapping_add(pairs >> 16) & 0x0000_FFFF_0000_FFFF;
    let value = fours.wrapping_mul(10_000).wrapping_add(fours >> 32) as u32;
    Some((start + length as usize, value.into(), (bytes >> (length * u8::BITS)) as u8))
}

/// The number at `start`, if it is of the usual sort and `next` follows it directly.
#[inline(always)]
pub(super) fn number_before(source: &[u8], start: usize, next: u8) -> Option<Token> {
    let (end, value, found) = short_decimal(source, start)?;
    (found == next).then_some(Token { kind: Kind::Int, start: start as u32, end: end as u32, value })
}

/// The token at `start`, if it is a mark that no other byte can continue.
#[inline(always)]
pub(super) fn mark_at(source: &[u8], start: u32) -> Option<Token> {
    let kind = FIRST_BYTES[usize::from(*source.get(start as usize)?)];
    matches!(kind, Kind::Colon | Kind::Semicolon | Kind::Comma).then_some(Token {
        kind,
        start,
        end: start + 1,
        value: 0,
    })
}

/// The token at `start` if it is of the usual sort, and not among the source's last bytes.
/// Otherwise [`token_at`] must read it.
#[inline(always)]
pub(super) fn common_token(source: &[u8], start: usize) -> Option<Token> {
    let ends_token = |byte: u8| matches!(byte, b' ' | b';' | b':' | b',' | b'\n');
    let kind = FIRST_BYTES[usize::from(*source.get(start)?)];
    let (end, value) = if kind == Kind::Word {
        let end = Run::Path.end_before_tail(source, start).ok()?;
        let next = *source.get(end)?;
        (ends_token(next) || next == b'.').then_some((end, 0))?
    } else {
        match kind {
            Kind::PlainString => {
                let end = Run::Plain.end_before_tail(source, start + 1).ok()?;
                (*source.get(end)? == b'"').then_some((end + 1, 0))?
            }
            Kind::Int | Kind::Index => {
                let (end, value, next) = short_decimal(source, start + usize::from(kind == Kind::Index))?;
                (ends_token(next) || kind == Kind::Index && next == b'.').then_some((end, value))?
            }
            Kind::Invalid => return None,
            Kind::Dot if source.get(start + 1)?.is_ascii_digit() => return None,
            _ => (start + 1, 0),
        }
    };
    Some(Token { kind, start: start as u32, end: end as u32, value })
}

/// The token that starts at or after `from`.
#[inline(never)]
pub(super) fn token_at(source: &[u8], from: usize) -> Token {
    let start = scan::skip_blanks(source, from);
    common_token(source, start).unwrap_or_else(|| {
        let (kind, end, value) =
            any_token(source, start).unwrap_or_else(|error| (Kind::Invalid, error.span.range().end, 0));
        Token { kind, start: start as u32, end: end as u32, value }
    })
}

/// Why a token is [`Kind::Invalid`].
pub(super) fn explain(source: &[u8], token: Token) -> Option<Diagnostic> {
    (token.kind == Kind::Invalid).then(|| any_token(source, token.start as usize).err().map(|error| *error))?
}

/// The kind, the end and the value of the token at `start`.
fn any_token(source: &[u8], start: usize) -> Result<(Kind, usize, i64), Box<Diagnostic>> {
    match source[start..] {
        [b'"', ..] => {
            let (end, plain) = scan::string_end(source, start + 1)?;
            Ok((if plain { Kind::PlainString } else { Kind::String }, end + 1, 0))
        }
        _ if matches!(
            source[start + number::sign_length(&source[start..])..],
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..]
        ) =>
        {
            number::lex(source, start)
        }
        [mark @ (b':' | b';' | b',' | b'.' | b'=' | b'{' | b'}'), ..] => {
            Ok((FIRST_BYTES[usize::from(mark)], start + 1, 0))
        }
        [] => Ok((Kind::End, start, 0)),
        [b'#', b'0'..=b'9', ..] => {
            let digits = source[start + 1..].iter().take_while(|byte| byte.is_ascii_digit());
            let (end, value) = digits.fold((start + 1, 0i64), |(end, value), digit| {
                (end + 1, value.saturating_mul(10).saturating_add((digit - b'0').into()))
            });
            Ok((Kind::Index, end, value))
        }
        [b'#', ..] => Ok((Kind::Hash, start + 1, 0)),
        [b'@', sign @ (b'+' | b'-'), ..] => Ok((Kind::Annotation, start + 2, (sign == b'+').into())),
        [b'@', b'T', sign @ (b'+' | b'-'), ..] => Ok((Kind::TypeAnnotation, start + 3, (sign == b'+').into())),
        [b'@', ..] => Ok((Kind::At, start + 1, 0)),
        _ => match word_end(source, start) {
            (end, is_foreign) if end > start => Ok((Kind::Word, end, is_foreign.into())),
            _ => Err(scan::unexpected_character(source, start).into()),
        },
    }
}

/// Where a word that goes on at `at` ends, and whether the rest of it has an escape or anything but ASCII.
fn word_end(source: &[u8], mut at: usize) -> (usize, bool) {
    let mut is_foreign = false;
    loop {
        at = Run::Path.end(source, at);
        match source.get(at) {
            Some(b'<' | b'>' | b'(' | b')' | b'[' | b']') => at += 1,
            Some(b'/') if !matches!(source.get(at + 1), Some(b'/' | b'*')) => at += 1,
            Some(b'\\') if source.get(at + 1) == Some(&b'u') => {
                at += br"\u".len();
                is_foreign = true;
            }
            Some(0x80..) => match foreign_letter(source, at) {
                Some(letter) => {
                    at += letter.len_utf8();
                    is_foreign = true;
                }
                None => return (at, is_foreign),
            },
            _ => return (at, is_foreign),
        }
    }
}

/// The character at `at`, if it can be part of a word. Many scripts need combining marks and joiners beside their
/// letters, so only blanks, controls and typographic punctuation end a word.
#[cold]
fn foreign_letter(source: &[u8], at: usize) -> Option<char> {
    let found = scan::character(source, at).ok()?;
    let punctuation = matches!(found, '«' | '»' | '\u{2010}'..='\u{202F}' | '\u{FEFF}');
    (!found.is_whitespace() && !found.is_control() && !punctuation).then_some(found)
}

/// Whether the text, printed bare, is one word that AsmTools reads as well.
#[inline]
pub(super) fn is_plain_word(text: &[u8]) -> bool {
    let mut rest = text;
    if !matches!(text, [b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$', ..]) {
        return false;
    }
    loop {
        match &rest[Run::Path.end(rest, 0)..] {
            [] => return true,
            // Two slashes would open a comment.
            [b'/', after @ ..] if after.first().is_some_and(|&byte| byte != b'/') => rest = after,
            _ => return false,
        }
    }
}
