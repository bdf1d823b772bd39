//! Lexing that the formats share: blanks, comments, and Java's string literals.

use std::borrow::Cow;

use super::diagnostic::{Diagnostic, Span};
use super::runs::{self, Run};
use crate::classfile::mutf8;

/// Steps over blanks and Java comments, and returns where the next token starts.
/// A block comment that never closes is left in place for the caller to report.
#[inline]
pub(crate) fn skip_blanks(source: &[u8], at: usize) -> usize {
    match source.get(at) {
        Some(&byte) if starts_token(byte) => at,
        _ => source
            .get(at..)
            .and_then(<[u8]>::first_chunk)
            .and_then(common_blanks)
            .map_or_else(|| any_blanks(source, at), |length| at + length),
    }
}

/// Steps over a line feed, if one is at `at`, and over spaces. Near the end of the source it may leave some.
#[inline(always)]
pub(crate) fn skip_indentation(source: &[u8], at: usize) -> usize {
    let (Ok(end) | Err(end)) = Run::Spaces.end_before_tail(source, at + usize::from(source.get(at) == Some(&b'\n')));
    end
}

#[inline(always)]
fn starts_token(byte: u8) -> bool {
    byte.is_ascii_graphic() && byte != b'/'
}

/// The length of what separates two tokens in a printed listing: padding, perhaps a comment, a line break and the indentation.
/// Within a window of fixed size, no bounds need checking.
fn common_blanks(window: &[u8; 256]) -> Option<usize> {
    let byte = |at: usize| window[at % window.len()];
    let mut at = Run::Spaces.end_before_tail(window, 0).ok()?;
    if byte(at) == b'/' && byte(at + 1) == b'/' {
        at = Run::Line.end_before_tail(window, at).ok()?;
    }
    if byte(at) == b'\n' {
        at = Run::Spaces.end_before_tail(window, at + 1).ok()?;
    }
    starts_token(byte(at)).then_some(at)
}

#[inline(never)]
fn any_blanks(source: &[u8], mut at: usize) -> usize {
    loop {
        match source.get(at) {
            Some(b' ') => at = Run::Spaces.end(source, at),
            Some(b'\n' | b'\t' | b'\r') => at += 1,
            Some(&byte) if !starts_token(byte) => match comment_or_rare_blank(&source[at..]) {
                0 => return at,
                length => at += length,
            },
            _ => return at,
        }
    }
}

/// Where the run of ASCII letters, digits and underscores from `at` on ends.
#[inline]
pub(crate) fn word_end(source: &[u8], at: usize) -> usize {
    Run::Word.end(source, at)
}

/// The length of the comment or unusual blank that `rest` starts with, or 0.
pub(crate) fn comment_or_rare_blank(rest: &[u8]) -> usize {
    match rest {
        [b'/', b'/', ..] => memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()),
        [b'/', b'*', body @ ..] => {
            memchr::memchr_iter(b'*', body).find(|&star| body.get(star + 1) == Some(&b'/')).map_or(0, |end| end + 4)
        }
        // A vertical tab, a form feed, or the Ctrl-Z with which DOS ends a file.
        [0x0B | 0x0C | 0x1A, ..] => 1,
        // No-break, typographic and ideographic spaces, and the byte order mark.
        [0xC2, 0xA0, ..] => 2,
        [0xE2, 0x80, 0x80..=0x8A | 0xAF, ..] | [0xE3, 0x80, 0x80, ..] | [0xEF, 0xBB, 0xBF, ..] => 3,
        _ => 0,
    }
}

/// The value of a hexadecimal digit.
#[inline]
pub(crate) fn hex_digit(byte: u8) -> Option<u8> {
    static VALUES: [u8; 256] = {
        let mut values = [0xFF; 256];
        let mut byte = 0;
        while byte < 256 {
            if let Some(value) = (byte as u8 as char).to_digit(16) {
                values[byte] = value as u8;
            }
            byte += 1;
        }
        values
    };
    Some(VALUES[usize::from(byte)]).filter(|&value| value < 16)
}

/// The character at `at`, or an error that says why the bytes there are none.
pub(crate) fn character(source: &[u8], at: usize) -> Result<char, Diagnostic> {
    let window = &source[at..source.len().min(at + 4)];
    window.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()).ok_or_else(|| not_utf8(source, at))
}

#[cold]
fn not_utf8(source: &[u8], at: usize) -> Diagnostic {
    let byte = source.get(at).copied().unwrap_or_default();
    Diagnostic::error(Span::new(at, at + 1), format!("byte 0x{byte:02X} is not UTF-8"))
        .help("the file seems to be in a legacy encoding; name it, as in `--encoding windows-1252`")
}

/// The error for a byte that starts no token, with the span to step over.
#[cold]
pub(crate) fn unexpected_character(source: &[u8], at: usize) -> Diagnostic {
    if source[at..].starts_with(b"/*") {
        return Diagnostic::error(Span::new(at, source.len()), "this comment is never closed");
    }
    match character(source, at) {
        Ok(found) => {
            let span = Span::new(at, at + found.len_utf8());
            Diagnostic::error(span, format!("unexpected character `{}`", found.escape_debug()))
        }
        Err(error) => error,
    }
}

/// The offset of the quote that closes the string whose text starts at `start`,
/// and whether the text is plain: printable ASCII without escapes, and so its own modified UTF-8.
#[inline]
pub(crate) fn string_end(source: &[u8], start: usize) -> Result<(usize, bool), Diagnostic> {
    let mut at = start;
    let mut plain = true;
    loop {
        at += runs::plain(&source[at.min(source.len())..]);
        match source.get(at) {
            Some(b'"') => return Ok((at, plain)),
            None | Some(b'\n' | b'\r') => {
                let span = Span::new(start - 1, at.min(source.len()));
                return Err(Diagnostic::error(span, "this string is not closed on its line"));
            }
            Some(b'\\') if matches!(source.get(at + 1), Some(b'"' | b'\\')) => at += 2,
            Some(0x80..) => at += source[at..].iter().take_while(|byte| !byte.is_ascii()).count(),
            Some(_) => at += 1,
        }
        plain = false;
    }
}

/// The modified UTF-8 that the text in `span` stands for.
///
/// The escapes are Java's, and `\xNN` for one byte exactly as given, which can spell malformed and overlong text.
pub(crate) fn unescape(source: &[u8], span: Span) -> Result<Cow<'_, [u8]>, Diagnostic> {
    let mut at = span.range().start;
    let end = span.range().end;
    let source = &source[..end];
    if runs::plain(&source[at..]) == end - at {
        return Ok(Cow::Borrowed(&source[at..]));
    }
    let mut out = Vec::with_capacity(end - at);
    while at < end {
        if source[at] == b'\\' {
            at += escape(source, at, &mut out)?;
        } else {
            let run = &source[at..memchr::memchr(b'\\', &source[at..]).map_or(end, |length| at + length)];
            match str::from_utf8(run) {
                Ok(text) => out.extend_from_slice(&mutf8::encode(text)),
                Err(error) => return Err(not_utf8(source, at + error.valid_up_to())),
            }
            at += run.len();
        }
    }
    Ok(Cow::Owned(out))
}

/// Appends the escape that starts at `at`, and returns its length.
pub(crate) fn escape(source: &[u8], at: usize, out: &mut Vec<u8>) -> Result<usize, Diagnostic> {
    let rest = &source[at + 1..];
    let wrong = |length: usize, why: &str| Diagnostic::error(Span::new(at, source.len().min(at + length)), why);
    let digits = |from: usize, count: usize, radix: u32| {
        rest.get(from..from + count)?
            .iter()
            .try_fold(0, |sum, &byte| Some(sum * radix + char::from(byte).to_digit(radix)?))
    };
    let (unit, length) = match rest.first() {
        Some(b'b') => (0x08, 1),
        Some(b't') => (0x09, 1),
        Some(b'n') => (0x0A, 1),
        Some(b'f') => (0x0C, 1),
        Some(b'r') => (0x0D, 1),
        Some(b's') => (0x20, 1),
        Some(&quoted @ (b'"' | b'\'' | b'\\')) => (quoted.into(), 1),
        Some(b'0'..=b'7') => (1..=3)
            .rev()
            .find_map(|count| Some((digits(0, count, 8).filter(|&value| value <= 0xFF)?, count)))
            .unwrap_or_default(),
        Some(b'u') => {
            let marks = rest.iter().take_while(|&&byte| byte == b'u').count();
            (digits(marks, 4, 16).ok_or_else(|| wrong(2, "`\\u` needs four hexadecimal digits"))?, marks + 4)
        }
        Some(b'x') => {
            out.push(digits(1, 2, 16).ok_or_else(|| wrong(2, "`\\x` needs two hexadecimal digits"))? as u8);
            return Ok(4);
        }
        _ => return Err(wrong(1, "unknown escape").help("write a backslash as `\\\\`")),
    };
    mutf8::push_unit(out, unit as u16);
    Ok(1 + length)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unescaped(text: &[u8]) -> Result<Vec<u8>, String> {
        unescape(text, Span::new(0, text.len())).map(Cow::into_owned).map_err(|error| error.message)
    }

    #[test]
    fn escapes_become_modified_utf8() {
        assert_eq!(unescaped(br"a\n\0\101\477\uD800\xC1").unwrap(), b"a\n\xC0\x80A'7\xED\xA0\x80\xC1");
    }

    #[test]
    fn legacy_bytes_harm_a_string_but_not_a_comment() {
        assert_eq!(unescaped(b"caf\xE9").unwrap_err(), "byte 0xE9 is not UTF-8");
        assert_eq!(skip_blanks(b"// caf\xE9\r/* \xFF */\xC2\xA0x", 0), 17);
    }

    #[test]
    fn a_string_ends_at_its_unescaped_quote() {
        assert_eq!(string_end(br#""a\"b\\" x"#, 1).unwrap(), (7, false));
        assert!(string_end(b"\"abc\\", 1).is_err());
    }
}
