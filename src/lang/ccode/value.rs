//! What stands after an `=` or between the braces of a block of bytes: numbers, flags, tags and strings.

use std::borrow::Cow;

use super::assembler::{Assembler, Dialect, Step};
use super::lexer::{self, CLOSING_QUOTE, Kind, Token};
use super::spelling::RAW;
use crate::classfile::mutf8;
use crate::classfile::spec::annotation::PATH_KINDS;
use crate::classfile::spec::constant::Tag;
use crate::classfile::spec::flags::{FLAGS, Owner, PREVIEW_FLAGS};
use crate::classfile::spec::schema::{Layout, Meaning, Union};
use crate::text::messages::{does_not_fit, fits, low_bytes};
use crate::text::runs;
use crate::text::scan::{self, hex_digit};
use crate::text::{Diagnostic, Span};

impl<'a> Assembler<'a> {
    #[inline]
    pub fn number(&mut self) -> Step<Token> {
        if self.token.is_number() { Ok(self.advance()) } else { Err(self.expected("a number")) }
    }

    /// Writes a number in `size` bytes, up to four, and returns it as unsigned.
    #[inline]
    pub fn put(&mut self, number: &Token, size: usize) -> i64 {
        if let Some(index) = &mut self.index {
            index.note_index(&self.source[number.start..number.end], number.span());
        }
        let is_too_large =
            number.value >> (size * 8) != 0 && !fits(number.value.into(), size) && !is_sign_extended(number, size);
        let value = if is_too_large { self.cut_number(number, size) } else { number.value };
        let start = self.out.len();
        self.out.extend_from_slice(&((value as u64) << (64 - size * 8)).to_be_bytes());
        self.out.truncate(start + size);
        low_bytes(value.into(), size) as i64
    }

    /// Reports a number that does not fit in `size` bytes, and returns what VMTT writes for it.
    #[cold]
    fn cut_number(&mut self, number: &Token, size: usize) -> i64 {
        let text = self.text(number);
        // VMTT first makes every number an `int`. It refuses an index that is none, or is negative.
        let int = match number.kind {
            Kind::Hex => hexadecimal_int(text),
            _ => number.value.clamp(i32::MIN.into(), i32::MAX.into()) as i32,
        };
        let written = low_bytes(int.into(), size);
        if text.starts_with(b"#") && (int < 0 || number.value != i64::from(int)) {
            self.report(self.size_error(number, size));
        } else {
            self.report_cut(self.size_error(number, size), written);
        }
        written as i64
    }

    /// Writes a number in as many bytes as a constant with this tag has.
    pub fn put_constant(&mut self, number: &Token, tag: Tag) {
        if tag.slots() == 1 {
            self.put(number, 4);
            return;
        }
        let value = number.long_value(self.source);
        if !fits(value, 8) {
            self.report(self.size_error(number, 8));
        }
        self.out.extend_from_slice(&(value as u64).to_be_bytes());
    }

    #[cold]
    fn size_error(&self, number: &Token, size: usize) -> Diagnostic {
        does_not_fit(number.span(), format_args!("`{}`", self.shown(number)), size)
    }

    /// Reads and writes a number of `size` bytes.
    #[inline]
    pub fn value(&mut self, size: usize, meaning: Meaning) -> Step<i64> {
        let number = match meaning {
            Meaning::Flags(owner) => self.flags(owner)?,
            Meaning::PathKind if self.token.kind == Kind::Word => {
                self.named("path kind", PATH_KINDS.into_iter().zip(0..))?
            }
            _ => self.number()?,
        };
        if meaning == Meaning::Magic && !self.dialect_known && matches!(self.text(&number), [b'0', b'x' | b'X', ..]) {
            self.dialect = Dialect::Document;
        }
        // The text that an index resolves to may follow it, as in `#29 "()I"`.
        if meaning == Meaning::Index && self.token.kind == Kind::String && self.on_same_line() {
            self.advance();
        }
        Ok(self.put(&number, size))
    }

    /// Reads a word as the number that it names.
    pub fn named(&mut self, what: &str, names: impl Iterator<Item = (&'static str, u8)> + Clone) -> Step<Token> {
        let word = self.advance();
        let text = self.text(&word);
        match names.clone().find(|(name, _)| name.as_bytes() == text) {
            Some((_, value)) => Ok(Token { value: value.into(), ..word }),
            None => {
                let error = Diagnostic::error(word.span(), format!("unknown {what} `{}`", self.shown(&word)));
                Err(self.fail(error.suggest(text, names.map(|row| row.0))))
            }
        }
    }

    /// The names and numbers up to the end of the line; there may be none.
    fn flags(&mut self, owner: Owner) -> Step<Token> {
        let mut all = Token { kind: Kind::Decimal, value: 0, ..self.token };
        let mut joined = false;
        while std::mem::take(&mut joined) || self.on_same_line() {
            match self.token.kind {
                Kind::Sign(b'|') => joined = true,
                Kind::Hex if is_sign_extended(&self.token, 2) => all.value |= self.token.value & 0xFFFF,
                Kind::Decimal | Kind::Hex if !fits(self.token.value.into(), 2) => {
                    all.value |= self.cut_number(&{ self.token }, 2)
                }
                Kind::Decimal | Kind::Hex => all.value |= self.token.value,
                Kind::Word if !self.then_sees(b'=') && !self.then_sees(b'{') => {
                    all.value |= i64::from(self.flag(owner)?)
                }
                _ => break,
            }
            all.end = self.advance().end;
        }
        Ok(all)
    }

    fn flag(&mut self, owner: Owner) -> Step<u16> {
        let word = self.token;
        let text = self.text(&self.token);
        let name = text.strip_prefix(b"ACC_").unwrap_or(text);
        let Some(flag) = FLAGS.iter().chain(PREVIEW_FLAGS).find(|flag| flag.name.as_bytes().eq_ignore_ascii_case(name))
        else {
            let error = Diagnostic::error(word.span(), format!("unknown flag `{}`", self.shown(&word)));
            return Err(self.fail(error.suggest(name, owner.flags().map(|flag| flag.name))));
        };
        if self.dialect == Dialect::Vmtt && name != flag.name.as_bytes() {
            let message = format!("`{}` is not in capitals, so as in VMTT it sets no flag", self.shown(&word));
            self.report(Diagnostic::warning(word.span(), message).help(format!("write `{}`", flag.name)));
            return Ok(0);
        }
        if !flag.owners.contains(&owner) {
            let message = format!("`{}` is no flag of this item; its bit x{:04X} is set", flag.name, flag.mask);
            self.report(Diagnostic::warning(word.span(), message));
        }
        Ok(flag.mask)
    }

    /// Reads and writes `name = tag`, and returns the items that the tag selects.
    pub fn tag(&mut self, union: Union) -> Step<Layout> {
        let at = self.out.len();
        let key = self.key()?;
        let tag = match (union, self.token.kind, self.text(&self.token)) {
            (Union::ElementValue, Kind::Word | Kind::Sign(b'@' | b'['), &[letter]) => {
                Token { value: letter.into(), ..self.advance() }
            }
            (Union::VerificationType | Union::Target, Kind::Word, _) => {
                self.named(union.what(), (0..=u8::MAX).filter_map(|tag| Some((union.select(tag)?.name, tag))))?
            }
            _ => self.number()?,
        };
        let value = self.put(&tag, 1) as u8;
        self.mark(at, key.start);
        if let Some(variant) = union.select(value) {
            return Ok(variant.layout);
        }
        self.messages
            .doubt(Diagnostic::warning(tag.span(), format!("unknown {} `{}`", union.what(), self.shown(&tag))));
        // Tests put a wrong tag in place of a constant's, so an index is expected after it.
        let constant = union == Union::ElementValue && !self.sees_word(RAW) && !self.sees(b'}');
        Ok(union.select(b'I').filter(|_| constant).map_or(&[], |variant| variant.layout))
    }

    /// `raw { bytes }`
    pub fn raw(&mut self) -> Step {
        self.advance();
        self.cut = true;
        self.counts.is_beyond_vmtt = true;
        self.byte_block()
    }

    /// Whether the block that opens next holds bytes rather than items.
    pub fn bytes_follow(&self) -> bool {
        let first = lexer::token(self.source, self.token.end);
        let text = self.text(&first);
        first.kind != Kind::Word || text.len() <= 2 && text.iter().all(u8::is_ascii_hexdigit)
    }

    /// `{ x01 0xA4 CC "text" }`: every number is one byte in hexadecimal, whatever its prefix.
    pub fn byte_block(&mut self) -> Step {
        let open = self.token.start;
        self.expect(b'{')?;
        self.open.push(&[]);
        // Where a list of bytes is cut short, a `raw` block stands within it.
        let mut inner = 0;
        loop {
            if self.closes(open) {
                let Some(left) = usize::checked_sub(inner, 1) else { break };
                inner = left;
                continue;
            }
            let at = self.out.len();
            let first = self.token;
            match first.kind {
                Kind::Hex => {
                    self.put(&first, 1);
                    let end = if self.origins.is_some() { first.end } else { self.byte_run(first.end) };
                    self.resume_at(end);
                }
                Kind::String => match self.string() {
                    Ok(text) => self.out.extend_from_slice(&text),
                    Err(_) => self.recover(),
                },
                Kind::Word if self.sees_word(RAW) && self.then_sees(b'{') => {
                    inner += 1;
                    self.cut = true;
                    self.advance();
                    self.advance();
                }
                _ if self.bare_byte() => {}
                _ if self.foreign(open, "a byte such as `x2A`", std::iter::empty()) => break,
                _ => {}
            }
            self.mark(at, first.start);
        }
        self.open.pop();
        Ok(())
    }

    /// Takes the bytes that follow `at` as a listing prints them, and returns where they end.
    fn byte_run(&mut self, mut at: usize) -> usize {
        while let [b' ', b'x', high, low, b' ' | b'\n', ..] = self.source[at..]
            && let (Some(high), Some(low)) = (hex_digit(high), hex_digit(low))
        {
            self.out.push(high << 4 | low);
            at += 4;
        }
        at
    }

    fn bare_byte(&mut self) -> bool {
        let end = scan::word_end(self.source, self.token.start);
        let byte = match self.source[self.token.start..end] {
            [digit] => hex_digit(digit),
            [high, low] => hex_digit(high).zip(hex_digit(low)).map(|(high, low)| high << 4 | low),
            _ => None,
        };
        self.out.extend(byte);
        byte.inspect(|_| self.resume_at(end)).is_some()
    }

    /// Reads a string as modified UTF-8.
    #[inline]
    pub fn string(&mut self) -> Step<Cow<'a, [u8]>> {
        if self.token.kind != Kind::String {
            return Err(self.expected("a string"));
        }
        let token = self.advance();
        match self.text(&token) {
            [b'"', text @ .., b'"'] if runs::plain(text) == text.len() => Ok(Cow::Borrowed(text)),
            _ => self.unescape(&token).map(Cow::Owned).map_err(|error| self.fail(error)),
        }
    }

    fn unescape(&mut self, token: &Token) -> Result<Vec<u8>, Diagnostic> {
        let quote = if self.source[token.start] == b'"' { b"\"" } else { CLOSING_QUOTE };
        let mut at = token.start + quote.len();
        let (end, _) = lexer::string_end(self.source, at, quote);
        if end == token.end {
            self.report(Diagnostic::warning(token.span(), "this string is not closed, so it ends with its line"));
        }
        let source = &self.source[..end];
        let mut out = Vec::with_capacity(end - at);
        while at < end {
            if source[at] == b'\\' {
                at += self.escape(source, at, &mut out);
            } else {
                let character = scan::character(source, at)?;
                mutf8::push_char(&mut out, character);
                at += character.len_utf8();
            }
        }
        Ok(out)
    }

    /// Appends the escape at `at`, and returns its length. VMTT has C's escapes, and drops any other backslash.
    fn escape(&mut self, source: &[u8], at: usize, out: &mut Vec<u8>) -> usize {
        let written = out.len();
        match (source.get(at + 1), scan::escape(source, at, out)) {
            (Some(letter @ (b'a' | b'v')), _) => {
                out.push(if *letter == b'a' { 0x07 } else { 0x0B });
                2
            }
            // `\0` is the byte 0, which no proper string has; `\u0000` is the character.
            (Some(b'0'), Ok(length)) if out[written..] == [0xC0, 0x80] => {
                out.splice(written.., [0]);
                length
            }
            (Some(letter), Ok(length)) if *letter != b's' => length,
            _ => {
                out.truncate(written);
                let warning = Diagnostic::warning(Span::new(at, at + 1), "unknown escape; the backslash is dropped");
                self.report(warning.help("write a backslash as `\\\\`"));
                1
            }
        }
    }
}

/// A hexadecimal number as VMTT adds it up: a digit's weight stops growing at the highest `int`, and the sum wraps.
fn hexadecimal_int(text: &[u8]) -> i32 {
    let digits = text.iter().rev().map_while(|&byte| hex_digit(byte));
    let weights = std::iter::successors(Some(1_i32), |weight| Some(weight.saturating_mul(16)));
    digits.zip(weights).fold(0, |sum, (digit, weight)| sum.wrapping_add(weight.wrapping_mul(digit.into())))
}

/// Whether this is a negative number as VMTT prints it: `xFFFFFFFC` for the byte `xFC`.
fn is_sign_extended(number: &Token, size: usize) -> bool {
    number.kind == Kind::Hex
        && (1 << 31..1 << 32).contains(&number.value)
        && fits((number.value - (1 << 32)).into(), size)
}
