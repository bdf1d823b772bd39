//! jasm's tokens. No word is reserved: the parser tells keywords from names by where they stand.

use super::number;
use crate::source::{Diagnostic, Span, scan};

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
    /// `@+` or `@-`; the value is 1 if visible.
    Annotation,
    /// `@T+` or `@T-`; the value is 1 if visible.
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
    /// The value of a whole number or an index.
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

    /// Whether the token can stand for a name.
    #[inline]
    pub fn is_name(self) -> bool {
        matches!(self.kind, Kind::Word | Kind::PlainString | Kind::String | Kind::Index)
    }
}

/// Which ASCII bytes continue a word. A slash does too, unless it opens a comment.
static WORD_BYTES: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric()
            || matches!(byte, b'_' | b'$' | b'<' | b'>' | b'(' | b')' | b'[' | b']' | b'-');
        byte += 1;
    }
    table
};

/// The token that starts at or after `from`.
#[inline]
pub(super) fn token_at(source: &[u8], from: usize) -> Token {
    let start = scan::skip_blanks(source, from);
    let token = |kind, end: usize, value| Token { kind, start: start as u32, end: end as u32, value };
    let Some(&first) = source.get(start) else { return token(Kind::End, start, 0) };
    let mark = match first {
        b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$' | b'<' | b'>' | b'(' | b')' | b'[' | b']' => {
            return token(Kind::Word, word_end(source, start + 1), 0);
        }
        b';' => Kind::Semicolon,
        b':' => Kind::Colon,
        b',' => Kind::Comma,
        b'=' => Kind::Equals,
        b'{' => Kind::Open,
        b'}' => Kind::Close,
        b'.' if !source.get(start + 1).is_some_and(u8::is_ascii_digit) => Kind::Dot,
        _ => {
            let (kind, end, value) = literal(source, start).unwrap_or_else(|error| invalid(&error));
            return token(kind, end, value);
        }
    };
    token(mark, start + 1, 0)
}

#[cold]
fn invalid(error: &Diagnostic) -> (Kind, usize, i64) {
    (Kind::Invalid, error.span.range().end, 0)
}

/// Why a token is [`Kind::Invalid`].
pub(super) fn explain(source: &[u8], token: Token) -> Option<Diagnostic> {
    (token.kind == Kind::Invalid).then(|| literal(source, token.start as usize).err().map(|error| *error))?
}

#[inline]
fn literal(source: &[u8], start: usize) -> Result<(Kind, usize, i64), Box<Diagnostic>> {
    match source[start..] {
        [b'"', ..] => {
            let (end, plain) = scan::string_end(source, start + 1)?;
            Ok((if plain { Kind::PlainString } else { Kind::String }, end + 1, 0))
        }
        [b'0'..=b'9' | b'.', ..] | [b'-' | b'+', b'0'..=b'9' | b'.', ..] => number::lex(source, start),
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
            end if end > start => Ok((Kind::Word, end, 0)),
            _ => Err(scan::unexpected_character(source, start).into()),
        },
    }
}

#[inline]
fn word_end(source: &[u8], mut at: usize) -> usize {
    loop {
        at += source[at..].iter().take_while(|&&byte| WORD_BYTES[usize::from(byte)]).count();
        match source.get(at) {
            Some(b'/') if !matches!(source.get(at + 1), Some(b'/' | b'*')) => at += 1,
            Some(0x80..) => match foreign_letter(source, at) {
                Some(letter) => at += letter.len_utf8(),
                None => return at,
            },
            _ => return at,
        }
    }
}

/// Scripts need their marks and joiners too, so only blanks, controls and typographic punctuation end a word.
#[cold]
fn foreign_letter(source: &[u8], at: usize) -> Option<char> {
    let found = scan::character(source, at).ok()?;
    let punctuation = matches!(found, '«' | '»' | '\u{2010}'..='\u{202F}' | '\u{FEFF}');
    (!found.is_whitespace() && !found.is_control() && !punctuation).then_some(found)
}

/// Whether the text, printed bare, is one word that AsmTools reads as well.
#[inline]
pub(super) fn is_plain_word(text: &[u8]) -> bool {
    let continues = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'-');
    // Two slashes would open a comment.
    matches!(text, [b'a'..=b'z' | b'A'..=b'Z' | b'_' | b'$', ..])
        && text.split(|&byte| byte == b'/').all(|part| !part.is_empty() && part.iter().all(continues))
}
