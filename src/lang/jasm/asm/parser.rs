//! The assembler's state, and reading of single tokens with their errors.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::Chunk;
use super::indexer::Indexer;
use super::memo::Memo;
use super::numbers::ANY_BYTE;
use super::symbols::{Id, Symbols};
use super::workspace::Spares;
use crate::classfile::Version;
use crate::classfile::spec::flags;
use crate::lang::jasm::AssembleOptions;
use crate::lang::jasm::lexer::{self, Kind, Token};
use crate::limits;
use crate::text::messages::{self, Messages};
use crate::text::{Diagnostic, Span, scan};

pub(super) type Parsed<T = ()> = Result<T, Box<Diagnostic>>;

pub(super) fn error<T>(span: Span, message: impl Into<String>) -> Parsed<T> {
    Err(Box::new(Diagnostic::error(span, message)))
}

/// A position to which the parser can return.
#[derive(Clone, Copy)]
pub(super) struct Position {
    previous_end: u32,
}

/// What reading a class to its end has shown about its earlier text. Few classes need any; they are read again.
#[derive(Default)]
pub(super) struct Hindsight {
    /// The constants declared so far are all there are.
    pub all_declared: bool,
    /// The class that `this_class` names.
    pub this_class: Option<Id>,
    /// The operands of `ldc` whose index does not fit in a byte.
    pub beyond_ldc: FxHashSet<Id>,
    /// Something was needed before it was declared.
    pub is_wanted: bool,
}

pub(super) struct Parser<'s> {
    pub source: &'s [u8],
    pub options: &'s AssembleOptions,
    pub token: Token,
    previous_end: u32,
    pub messages: Messages,
    depth: usize,
    /// The package with a final slash, or nothing.
    pub package: Vec<u8>,
    pub symbols: Symbols<'s>,
    pub hindsight: Hindsight,
    /// The class itself, which a member reference without a class belongs to.
    pub this_class: Id,
    /// Whether there has been such a reference, which a later `this_class` statement would change.
    pub is_this_class_used: bool,
    pub version: Version,
    pub class_flags: u16,
    /// How many bytes the source has made beyond its own size, by leaving gaps to fill.
    pub padding: usize,
    pub spares: Spares,
    pub memo: Memo,
    pub indexer: Option<Box<Indexer<'s>>>,
}

impl<'s> Parser<'s> {
    pub fn new(source: &'s [u8], options: &'s AssembleOptions) -> Self {
        Self {
            source,
            options,
            token: lexer::token_at(source, 0),
            previous_end: 0,
            messages: Messages::new(options.compatibility),
            depth: 0,
            package: Vec::new(),
            symbols: Symbols::default(),
            hindsight: Hindsight::default(),
            this_class: Id::NONE,
            is_this_class_used: false,
            version: Version::default(),
            class_flags: 0,
            padding: 0,
            spares: Spares::default(),
            memo: Memo::default(),
            indexer: None,
        }
    }

    /// In an interface, a static or special call without a tag is to an interface's method.
    pub fn is_interface(&self) -> bool {
        self.class_flags & flags::INTERFACE != 0
    }

    /// Moves to the next token, and returns the one left behind.
    #[inline(always)]
    pub fn bump(&mut self) -> Token {
        let token = self.token;
        self.advance();
        token
    }

    /// Two tokens in five are marks that follow without a blank, and each caller tends to see the same every time.
    #[inline(always)]
    fn advance(&mut self) {
        self.previous_end = self.token.end;
        match lexer::mark_at(self.source, self.token.end) {
            Some(mark) => self.token = mark,
            None => self.read_token(self.token.end),
        }
    }

    #[inline(never)]
    fn read_token(&mut self, from: u32) {
        self.read_token_at(scan::skip_indentation(self.source, from as usize));
    }

    #[inline(always)]
    fn read_token_at(&mut self, from: usize) {
        match lexer::common_token(self.source, from) {
            Some(token) => self.token = token,
            None => self.read_token_slowly(from),
        }
    }

    /// Apart from [`Parser::read_token`], so that its common case has no registers to save.
    #[inline(never)]
    fn read_token_slowly(&mut self, from: usize) {
        self.token = lexer::token_at(self.source, from);
    }

    /// Moves past the current token, which stands for `meaning`.
    #[inline(always)]
    pub fn accept<T>(&mut self, meaning: T) -> T {
        self.bump();
        meaning
    }

    pub fn after(&self, token: Token) -> Token {
        lexer::token_at(self.source, token.end as usize)
    }

    pub fn peek(&self) -> Token {
        self.after(self.token)
    }

    /// The first byte of the next token, which is cheap to tell where no blank comes between.
    #[inline]
    pub fn peek_byte(&self) -> u8 {
        match self.source.get(self.token.end as usize) {
            Some(&mark @ (b'.' | b':' | b';' | b',')) => mark,
            _ => self.source.get(self.peek().start as usize).copied().unwrap_or(b';'),
        }
    }

    #[inline]
    pub fn position(&self) -> Position {
        Position { previous_end: self.previous_end }
    }

    /// Does nothing once there are too many errors, since reading has ended then.
    pub fn return_to(&mut self, position: Position) {
        if self.messages.is_full() {
            return;
        }
        self.resume_at(position.previous_end as usize);
    }

    /// Continues lexing at `offset`.
    pub fn resume_at(&mut self, offset: usize) {
        self.previous_end = offset as u32;
        self.read_token(offset as u32);
    }

    /// Continues lexing at `offset`, which only blanks part from the token that ends at `previous_end`.
    #[inline(always)]
    pub fn resume_between(&mut self, previous_end: usize, offset: usize) {
        self.previous_end = previous_end as u32;
        self.read_token_at(offset);
    }

    /// From `start` to the last token read.
    #[inline]
    pub fn since(&self, start: Token) -> Span {
        Span::new(start.start as usize, self.previous_end.max(start.end) as usize)
    }

    #[inline]
    pub fn spelling(&self, token: Token) -> &'s [u8] {
        &self.source[token.start as usize..token.end as usize]
    }

    /// The token's text if it is a word, else nothing.
    #[inline]
    pub fn word_of(&self, token: Token) -> &'s [u8] {
        if token.kind == Kind::Word { self.spelling(token) } else { &[] }
    }

    #[inline]
    pub fn word(&self) -> &'s [u8] {
        self.word_of(self.token)
    }

    #[inline]
    pub fn at(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    /// Whether a list in braces ends here, properly or not.
    #[inline]
    pub fn at_end_of_block(&self) -> bool {
        matches!(self.token.kind, Kind::Close | Kind::End)
    }

    #[inline]
    pub fn eat(&mut self, kind: Kind) -> bool {
        self.at(kind) && self.accept(true)
    }

    #[inline(always)]
    pub fn eat_word(&mut self, word: &str) -> bool {
        self.word() == word.as_bytes() && self.accept(true)
    }

    #[inline]
    pub fn expect(&mut self, kind: Kind, what: &str) -> Parsed<Token> {
        if self.at(kind) { Ok(self.bump()) } else { Err(self.expected(what)) }
    }

    pub fn expect_word(&mut self, word: &str) -> Parsed {
        if self.eat_word(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// The token as a message shows it.
    pub fn shown(&self, token: Token) -> String {
        const MOST_SHOWN: usize = 40;
        let text = String::from_utf8_lossy(self.spelling(token));
        let shown: String =
            text.chars().take(MOST_SHOWN).map(|found| if found.is_control() { '?' } else { found }).collect();
        if shown.chars().count() < text.chars().count() { shown + "..." } else { shown }
    }

    #[cold]
    pub fn expected(&self, what: &str) -> Box<Diagnostic> {
        Box::new(lexer::explain(self.source, self.token).unwrap_or_else(|| {
            let (span, found) = match self.token.kind {
                Kind::End => (self.after_previous(), "the end of the file".to_owned()),
                _ => (self.token.span(), format!("`{}`", self.shown(self.token))),
            };
            Diagnostic::error(span, format!("expected {what}, found {found}"))
        }))
    }

    /// [`Parser::expected`], with a suggestion if the token is nearly one of `words`.
    pub fn expected_one_of<W: AsRef<[u8]>>(&self, what: &str, words: impl IntoIterator<Item = W>) -> Box<Diagnostic> {
        Box::new(self.expected(what).suggest(self.word(), words))
    }

    pub fn after_previous(&self) -> Span {
        Span::new(self.previous_end as usize, self.previous_end as usize)
    }

    /// Reads the `;` that ends a statement, which may be left out before `}`.
    /// One that is missing at the end of a line is reported here, so that the next line is still read.
    #[inline]
    pub fn end_statement(&mut self) -> Parsed {
        if self.eat(Kind::Semicolon) || self.at(Kind::Close) {
            return Ok(());
        }
        if !self.starts_line() || self.at(Kind::Invalid) || self.at(Kind::End) {
            return Err(self.expected("`;`"));
        }
        let end = self.after_previous();
        self.report(Diagnostic::error(end, "expected `;` at the end of this statement").fix(end, ";"));
        Ok(())
    }

    pub fn follows_empty_line(&self) -> bool {
        let gap = &self.source[self.previous_end as usize..self.token.start as usize];
        let line_end = if gap.contains(&b'\n') { b'\n' } else { b'\r' };
        let lines: Vec<_> = gap.split(|&byte| byte == line_end).collect();
        lines.len() > 2 && lines[1..lines.len() - 1].iter().any(|line| line.trim_ascii().is_empty())
    }

    pub fn starts_line(&self) -> bool {
        let gap = &self.source[self.previous_end as usize..self.token.start as usize];
        gap.iter().any(|&byte| byte == b'\n' || byte == b'\r')
    }

    /// A word or a string, in modified UTF-8.
    #[inline(always)]
    pub fn text(&mut self, what: &str) -> Parsed<Cow<'s, [u8]>> {
        let start = self.token.start as usize;
        let end = self.token.end as usize;
        let text = match self.token.kind {
            Kind::Word if !self.token.needs_decoding() => &self.source[start..end],
            Kind::PlainString => &self.source[start + 1..end - 1],
            _ => return self.encoded_text(what),
        };
        Ok(self.accept(Cow::Borrowed(text)))
    }

    fn encoded_text(&mut self, what: &str) -> Parsed<Cow<'s, [u8]>> {
        let Token { kind, start, end, .. } = self.token;
        let text = match kind {
            Kind::Word => scan::unescape(self.source, self.token.span())?,
            Kind::String => scan::unescape(self.source, Span::new(start as usize + 1, end as usize - 1))?,
            _ => return Err(self.expected(what)),
        };
        Ok(self.accept(text))
    }

    /// Bytes in braces: numbers and strings, with or without separators.
    pub fn bytes(&mut self, out: &mut Vec<u8>) -> Parsed {
        self.expect(Kind::Open, "`{`")?;
        while !self.eat(Kind::Close) {
            if self.token.is_string() {
                out.extend_from_slice(&self.text("a string")?);
            } else if !self.eat(Kind::Semicolon) && !self.eat(Kind::Comma) {
                let is_signed_byte = self.token.value < 0 && ANY_BYTE.contains(&self.token.value);
                out.push(if is_signed_byte {
                    self.number_in(ANY_BYTE, "a byte")? as u8
                } else {
                    self.cut_u1("a byte")?
                });
            }
        }
        Ok(())
    }

    /// Reads one or more items with commas between them.
    #[inline]
    pub fn separated(&mut self, mut item: impl FnMut(&mut Self) -> Parsed) -> Parsed {
        loop {
            item(self)?;
            if !self.eat(Kind::Comma) {
                return Ok(());
            }
        }
    }

    /// Runs `parse` one level of nesting deeper.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= limits::NESTING {
            return Err(messages::too_deep(self.token.span()).into());
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Accounts for bytes that the source implies without spelling them out.
    pub fn pad(&mut self, bytes: usize, span: Span) -> Parsed {
        self.padding = self.padding.saturating_add(bytes);
        if self.padding > limits::GAP_FILL {
            let limit = limits::GAP_FILL >> 20;
            return error(
                span,
                format!("filling the gaps that this source leaves takes more than the limit of {limit} MiB"),
            );
        }
        Ok(())
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.messages.report(diagnostic);
        if self.messages.is_full() {
            self.resume_at(self.source.len());
        }
    }

    pub fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::warning(span, message));
    }

    /// A warning that AsmTools has no counterpart of.
    pub fn advise(&mut self, span: Span, message: impl Into<String>) {
        self.messages.advise(Diagnostic::warning(span, message));
    }

    #[inline]
    pub fn new_chunk(&mut self) -> Chunk {
        self.spares.chunks.pop().unwrap_or_default()
    }

    #[inline(always)]
    pub fn recycle(&mut self, mut chunk: Chunk) {
        chunk.clear();
        self.spares.chunks.push(chunk);
    }

    /// Records that what `chunk` gets next comes from `span`, if origins are asked for.
    #[inline]
    pub fn mark(&self, chunk: &mut Chunk, span: Span) {
        if self.options.origins {
            chunk.mark(span);
        }
    }
}
