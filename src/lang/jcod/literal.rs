//! jcod's numbers and strings.

use super::assembler::Assembler;
use crate::classfile::mutf8::{self, Piece};
use crate::classfile::spec::constant::Tag;
use crate::classfile::writer::Put;
use crate::text::messages::{does_not_fit, fits, low_bytes, plural};
use crate::text::print::displayable;
use crate::text::scan::{self, hex_digit};
use crate::text::{Diagnostic, Span};

/// A number as it is spelt.
enum Number<'a> {
    /// The value, and the size that a suffix gives.
    Decimal(i128, Option<usize>),
    Hex(&'a [u8]),
    /// The text of a number with a point or an exponent, and the tag that a suffix gives.
    Real(&'a str, Option<Tag>),
}

fn size_of_suffix(suffix: u8) -> Option<usize> {
    b"bsil".iter().position(|&letter| letter == suffix.to_ascii_lowercase()).map(|power| 1 << power)
}

fn is_hex(digits: &[u8]) -> bool {
    !digits.is_empty() && digits.iter().all(u8::is_ascii_hexdigit)
}

/// Beyond what any size holds, the value stops growing.
fn value_of(digits: &[u8], radix: i128) -> i128 {
    digits.iter().fold(0, |sum, &digit| (sum * radix + i128::from(hex_digit(digit).unwrap_or_default())).min(1 << 100))
}

fn classify(text: &[u8]) -> Option<Number<'_>> {
    let (sign, unsigned) = match text {
        [b'-', rest @ ..] => (-1, rest),
        [b'+' | b'#', rest @ ..] => (1, rest),
        _ => (1, text),
    };
    if let [b'0', b'x' | b'X', digits @ ..] = text {
        return match digits {
            _ if is_hex(digits) => Some(Number::Hex(digits)),
            [digits @ .., suffix] if is_hex(digits) => {
                Some(Number::Decimal(value_of(digits, 16), Some(size_of_suffix(*suffix)?)))
            }
            _ => None,
        };
    }
    match unsigned.split_at(unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count()) {
        ([], _) => None,
        (digits, []) => Some(Number::Decimal(sign * value_of(digits, 10), None)),
        (digits, &[suffix]) if size_of_suffix(suffix).is_some() => {
            Some(Number::Decimal(sign * value_of(digits, 10), size_of_suffix(suffix)))
        }
        _ => {
            let (text, tag) = match text {
                [text @ .., b'f' | b'F'] => (text, Some(Tag::FLOAT)),
                [text @ .., b'd' | b'D'] => (text, Some(Tag::DOUBLE)),
                _ => (text, None),
            };
            str::from_utf8(text).ok().filter(|text| text.parse::<f64>().is_ok()).map(|text| Number::Real(text, tag))
        }
    }
}

impl<'a> Assembler<'a> {
    /// Writes `value` in `size` bytes.
    #[inline]
    pub fn put(&mut self, value: i128, size: usize, span: Span) {
        if fits(value, size) {
            self.out.extend_from_slice(&value.to_be_bytes()[16 - size..]);
        } else {
            self.put_cut(value, size, self.size_error(size, span));
        }
    }

    #[cold]
    fn size_error(&self, size: usize, span: Span) -> Diagnostic {
        does_not_fit(span, format_args!("`{}`", displayable(&self.source[span.range()])), size)
    }

    /// Writes a value that does not fit as AsmTools does: the low bytes, without the sign. It refuses over 64 bits.
    #[cold]
    fn put_cut(&mut self, value: i128, size: usize, error: Diagnostic) {
        let written = low_bytes(value.abs(), size);
        if fits(value, 8) {
            self.messages.report_cut(error, written)
        } else {
            self.messages.report(error)
        }
        self.out.extend_from_slice(&written.to_be_bytes()[8 - size..]);
    }

    /// Reads a value and writes it. `constant` is the tag before it, if that gives a bare number its type.
    #[inline]
    pub fn number(&mut self, constant: Option<Tag>) {
        if constant.is_some() || self.origins.is_some() || !self.common_number() {
            self.any_number(constant);
        }
    }

    /// Handles the spellings that listings are made of, and returns false, having done nothing, for the others.
    #[inline]
    fn common_number(&mut self) -> bool {
        let rest = &self.source[self.at..];
        let ends = |at: usize| matches!(rest.get(at), Some(b';' | b' '));
        let digit = |at: usize| rest.get(at).and_then(|&byte| hex_digit(byte)).unwrap_or(0xFF);
        let written = self.out.len();
        let mut length = usize::from(rest[0] == b'#');
        if rest.starts_with(b"0x") {
            length = 2;
            while let (high @ ..16, low @ ..16) = (digit(length), digit(length + 1)) {
                self.out.push(high << 4 | low);
                length += 2;
            }
        } else {
            let first = length;
            let mut value = 0_u32;
            while length < 6 && digit(length) < 10 {
                value = value * 10 + u32::from(digit(length));
                length += 1;
            }
            match rest.get(length) {
                _ if length == first => {}
                Some(b'b') if value <= 0xFF => {
                    self.out.push(value as u8);
                    length += 1;
                }
                _ if value <= 0xFFFF => self.out.put_u2(value as u16),
                _ => {}
            }
        }
        let done = self.out.len() > written && ends(length);
        if done {
            self.at += length;
        } else {
            self.out.truncate(written);
        }
        done
    }

    fn spelt_number(&mut self) -> Result<(Number<'a>, Span), Diagnostic> {
        let start = self.at;
        let hex = matches!(self.source[start..], [b'0', b'x' | b'X', ..]);
        self.at += 1;
        while let Some(&byte) = self.source.get(self.at) {
            let exponent_sign = matches!(byte, b'+' | b'-') && !hex && matches!(self.source[self.at - 1], b'e' | b'E');
            if !(byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.') || exponent_sign) {
                break;
            }
            self.at += 1;
        }
        let text = &self.source[start..self.at];
        let span = self.since(start);
        if let Some(index) = &mut self.text {
            index.note_index(text, span);
        }
        classify(text).map(|number| (number, span)).ok_or_else(|| {
            Diagnostic::error(span, format!("`{}` is not a number", displayable(text)))
                .help("numbers look like `17`, `#17`, `0x0011`, or `17b` with one of the sizes `b`, `s`, `i` and `l`")
        })
    }

    /// Reads a number of which only the value counts.
    pub fn integer(&mut self) -> Result<(i128, Span), Diagnostic> {
        match self.spelt_number()? {
            (Number::Decimal(value, _), span) => Ok((value, span)),
            (Number::Hex(digits), span) => Ok((value_of(digits, 16), span)),
            (Number::Real(..), span) => Err(Diagnostic::error(span, "expected a whole number")),
        }
    }

    #[inline(never)]
    fn any_number(&mut self, constant: Option<Tag>) {
        let (number, span) = match self.spelt_number() {
            Ok(found) => found,
            Err(error) => return self.messages.report(error),
        };
        self.mark(span);
        let real = constant.filter(|&tag| tag == Tag::FLOAT || tag == Tag::DOUBLE);
        // In `Long 0 0 0 5` the numbers are parts of the value, and keep their usual size.
        let alone = constant.filter(|_| matches!(self.peek(), Some(b';' | b'}')));
        match (number, alone) {
            (Number::Hex(digits), _) => self.hex(digits, span),
            (Number::Decimal(value, Some(size)), _) => self.put(value, size, span),
            (Number::Decimal(value, None), Some(tag)) if real.is_some() => self.real(&value.to_string(), tag, span),
            (Number::Decimal(value, None), Some(tag)) => self.put(value, tag.slots() * 4, span),
            (Number::Decimal(value, None), None) if fits(value, 2) => self.put(value, 2, span),
            (Number::Decimal(value, None), None) => {
                let help = "a suffix sets the size: `i` for 4 bytes, `l` for 8";
                self.put_cut(value, 2, self.size_error(2, span).help(help));
            }
            (Number::Real(text, suffix), _) => match suffix.or(real) {
                Some(tag) => self.real(text, tag, span),
                None => self.messages.report(
                    Diagnostic::error(span, "this number has no size")
                        .help("end it with `f` or `d`, or put `Float` or `Double` before it"),
                ),
            },
        }
    }

    fn real(&mut self, text: &str, tag: Tag, span: Span) {
        match (tag, text.parse::<f32>(), text.parse::<f64>()) {
            (Tag::FLOAT, Ok(value), _) if value.is_finite() => self.out.extend(value.to_be_bytes()),
            (Tag::DOUBLE, _, Ok(value)) if value.is_finite() => self.out.extend(value.to_be_bytes()),
            _ => self.messages.report(Diagnostic::error(span, format!("this is too large for a {}", tag.name()))),
        }
    }

    fn hex(&mut self, digits: &[u8], span: Span) {
        let (odd, pairs) = digits.as_rchunks::<2>();
        if let [digit] = *odd {
            // AsmTools drops the first digit. Its size is kept wherever that loses nothing.
            let kept = digit != b'0' || pairs.is_empty();
            self.out.extend(hex_digit(digit).filter(|_| kept));
            let size = plural(pairs.len() + usize::from(kept), "byte", "bytes");
            let message = format!("an odd number of hexadecimal digits is written as {size}");
            self.messages.advise(Diagnostic::warning(span, message).help("write two digits for each byte"));
        }
        let end = span.range().end;
        for (number, pair) in pairs.iter().enumerate() {
            // One number may hold several instructions, and a finding should point at its own.
            if number > 0 {
                self.mark(Span::new(end - (pairs.len() - number) * 2, end));
            }
            self.out.push(value_of(pair, 16) as u8);
        }
    }

    /// Reads the value after a numeric constant's tag, where the tag says how to write it.
    #[inline]
    pub fn constant_value(&mut self, word: &[u8], tag: u8) {
        let tag = Tag(tag);
        if !matches!(tag, Tag::INTEGER | Tag::FLOAT | Tag::LONG | Tag::DOUBLE)
            || !word.eq_ignore_ascii_case(if word == b"int" { word } else { tag.name().as_bytes() })
            || !matches!(self.peek(), Some(b'0'..=b'9' | b'-' | b'+'))
        {
            return;
        }
        let start = self.at;
        let written = self.out.len();
        let fraction = self.source[start + 1..].iter().find(|byte| !byte.is_ascii_digit());
        let typed = word[0].is_ascii_uppercase() || matches!(fraction, Some(b'.' | b'e' | b'E'));
        let errors = self.messages.errors();
        self.number(typed.then_some(tag));
        let span = self.since(start);
        let size = self.out.len() - written;
        let usual = tag.slots() * 4;
        let bare = self.source[span.range()].iter().all(u8::is_ascii_digit);
        if bare && size != usual && errors == self.messages.errors() && matches!(self.peek(), Some(b';' | b'}')) {
            let message = format!("this number takes {size} bytes, but the constant needs {usual}");
            let help = format!("after `{}`, with its capital, a number takes the constant's size", tag.name());
            self.messages.advise(Diagnostic::warning(span, message).help(help));
        }
    }

    /// Reads a string from its opening `quote`. Only one in double quotes gets a length.
    #[inline]
    pub fn string(&mut self, quote: u8) {
        let start = self.at;
        let at = self.out.len();
        if quote != b'"' {
            return self.string_text(at, quote);
        }
        if self.in_debug_extension() {
            return self.debug_text();
        }
        let checkpoint = self.messages.checkpoint();
        self.out.put_u2(0);
        self.string_text(at, quote);
        let first_end = self.at;
        let mut is_joined = false;
        // AsmTools 9.1 breaks a long string into `"one"; "two";`, which is one string and one record.
        while first_end > self.unjoined_until
            && self.peek() == Some(b';')
            && let next = scan::skip_blanks(self.source, self.at + 1)
            && self.source.get(next) == Some(&b'"')
        {
            self.at = next;
            self.string_text(self.out.len(), quote);
            is_joined = true;
        }
        let length = self.out.len() - at - size_of::<u16>();
        if length > usize::from(u16::MAX) {
            let span = Span::new(start, start + 1);
            let error = does_not_fit(span, format_args!("this string's length, {length},"), size_of::<u16>());
            if is_joined && self.messages.follows_original() {
                self.messages.roll_back(checkpoint);
                self.messages.report_cut(error, "several strings, as AsmTools 7 writes it");
                return self.read_again_unjoined(start, at);
            }
            self.messages.report(error.help("a string in single quotes has no length, and no limit"));
        }
        self.out.patch_u2(at, length as u16);
    }

    /// Takes back the joined string that was read from `start` and written from `at`, and reads its first part alone.
    #[cold]
    fn read_again_unjoined(&mut self, start: usize, at: usize) {
        self.unjoined_until = std::mem::replace(&mut self.at, start);
        self.out.truncate(at);
        if let Some(origins) = &mut self.origins {
            origins.truncate(origins.partition_point(|&(offset, _)| (offset as usize) < at));
        }
        self.string(b'"');
    }

    /// AsmTools 9.1 spells a `SourceDebugExtension` as strings without a length, a character for each byte.
    #[cold]
    fn debug_text(&mut self) {
        let at = self.out.len();
        self.string_text(at, b'"');
        for piece in mutf8::pieces(&self.out.split_off(at)) {
            match piece {
                Piece::Char(character @ ..='\u{FF}') => self.out.push(character as u8),
                Piece::Char(character) => mutf8::push_char(&mut self.out, character),
                Piece::Surrogate(unit) => mutf8::push_unit(&mut self.out, unit),
                Piece::Byte(byte) => self.out.push(byte),
            }
        }
    }

    /// Writes the text between two quotes, as the origin of the bytes from `at` on.
    #[inline]
    fn string_text(&mut self, at: usize, quote: u8) {
        let start = self.at;
        let end = if quote == b'"' { scan::string_end(self.source, start + 1) } else { self.pure_string_end(quote) };
        let (end, plain) = match end {
            Ok(found) => found,
            Err(error) => {
                self.at = error.span.range().end;
                return self.messages.report(error);
            }
        };
        self.at = end + 1;
        if let Some(origins) = &mut self.origins {
            origins.push((at as u32, Span::new(start, self.at)));
        }
        let inside = Span::new(start + 1, end);
        match if plain { Ok(self.source[inside.range()].into()) } else { scan::unescape(self.source, inside) } {
            Ok(text) => self.out.extend_from_slice(&text),
            Err(error) => self.messages.report(error),
        }
    }

    fn pure_string_end(&self, quote: u8) -> Result<(usize, bool), Diagnostic> {
        let mut at = self.at + 1;
        loop {
            match self.source[at..] {
                [byte, ..] if byte == quote => return Ok((at, false)),
                [] | [b'\n' | b'\r', ..] => {
                    return Err(Diagnostic::error(Span::new(self.at, at), "this string is not closed on its line"));
                }
                [b'\\', b'\'' | b'\\', ..] => at += 2,
                _ => at += 1,
            }
        }
    }
}
