//! The state of the ccode assembler: its place in the text, its output, and how it gets past an error.

use super::AssembleOptions;
use super::count::{Counts, MissingCounts};
use super::lexer::{self, Kind, Token};
use super::piece::Piece;
use crate::classfile::ClassFile;
use crate::classfile::spec::schema::Layout;
use crate::lang::index::ClassText;
use crate::limits;
use crate::text::listing::own_path;
use crate::text::messages::{self, Messages};
use crate::text::print::displayable;
use crate::text::{AssembledClass, Assembly, Diagnostic, Span, scan};

pub(super) fn assemble(source: &[u8], options: &AssembleOptions, index: Option<&mut Vec<ClassText>>) -> Assembly {
    let run = |missing_counts| Assembler::run(source, options, missing_counts, index.is_some().then(Box::default));
    let mut assembler = run(MissingCounts::first_try(options.compatibility));
    while let Some(missing_counts) = assembler.counts.second_thoughts(assembler.dialect) {
        assembler = run(missing_counts);
    }
    let Assembler { out: bytes, origins, path, name_span, mut messages, index: text, .. } = assembler;
    if bytes.len() > limits::OUTPUT_SIZE {
        messages.report(messages::too_large(name_span));
    }
    if messages.errors() == 0 {
        messages.report_doubts();
    }
    let class = (messages.errors() == 0 || index.is_some()).then(|| {
        let path = path.or_else(|| own_path(&ClassFile::salvage(&bytes).0));
        AssembledClass { path, bytes, span: name_span, origins: origins.unwrap_or_default() }
    });
    if let (Some(index), Some(mut text), Some(class)) = (index, text, &class) {
        let errors: Vec<_> = messages.error_spans().collect();
        text.describe_bytes(source, Span::new(0, source.len()), class, &errors);
        index.push(*text);
    }
    Assembly { classes: class.into_iter().collect(), diagnostics: messages.into_sorted() }
}

/// The two forms of the language. They read branches and missing counts differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    Vmtt,
    Document,
}

/// An error has been reported, and the rest of the item is to be skipped.
pub(super) struct Skip;

pub(super) type Step<T = ()> = Result<T, Skip>;

pub(super) struct Assembler<'a> {
    pub source: &'a [u8],
    /// The next token, and the end of the one before it.
    pub token: Token,
    pub previous_end: usize,
    pub out: Vec<u8>,
    pub origins: Option<Vec<(u32, Span)>>,
    pub messages: Messages,
    /// The items of all open blocks, innermost last.
    pub pieces: Vec<Piece>,
    /// The layouts of all open blocks.
    pub open: Vec<Layout>,
    /// How many of those are the items after a tag, which have no braces and are no level of nesting.
    pub open_variants: usize,
    /// Where in `out` the constant at each index from 1 on starts.
    pub constants: Vec<u32>,
    pub dialect: Dialect,
    /// Whether a constant has settled the dialect.
    pub dialect_known: bool,
    /// Whether `raw` was the last item, after which nothing is missing up to the end of the attribute or class.
    pub cut: bool,
    pub counts: Counts,
    /// Whether the braces are known not to match, so that more errors about structure would be echoes.
    pub derailed: bool,
    brace_surplus: Option<isize>,
    pub path: Option<String>,
    pub name_span: Span,
    pub index: Option<Box<ClassText>>,
}

impl<'a> Assembler<'a> {
    fn run(
        source: &'a [u8],
        options: &AssembleOptions,
        missing_counts: MissingCounts,
        index: Option<Box<ClassText>>,
    ) -> Self {
        let token = lexer::token(source, 0);
        let mut assembler = Self {
            source,
            token,
            previous_end: 0,
            out: Vec::with_capacity(source.len() / 8),
            origins: options.origins.then(Vec::new),
            messages: Messages::new(options.compatibility),
            pieces: Vec::with_capacity(64),
            open: Vec::new(),
            open_variants: 0,
            constants: Vec::new(),
            dialect: Dialect::Vmtt,
            dialect_known: false,
            cut: false,
            counts: Counts::new(missing_counts),
            derailed: false,
            brace_surplus: None,
            path: None,
            name_span: token.span(),
            index,
        };
        match token.kind {
            Kind::End => assembler.report(Diagnostic::error(token.span(), "the source describes no class")),
            _ => assembler.class(),
        }
        assembler
    }

    /// Takes the next token.
    #[inline]
    pub fn advance(&mut self) -> Token {
        let taken = self.token;
        self.resume_at(taken.end);
        taken
    }

    /// Goes on after text that was read without the lexer.
    #[inline]
    pub fn resume_at(&mut self, at: usize) {
        self.previous_end = at;
        self.token.read(self.source, at);
    }

    #[inline]
    pub fn text(&self, token: &Token) -> &'a [u8] {
        &self.source[token.start..token.end]
    }

    pub fn shown(&self, token: &Token) -> String {
        let text = self.text(token);
        if text.len() > limits::NOTE_TEXT { displayable(&text[..limits::NOTE_TEXT]) + "..." } else { displayable(text) }
    }

    #[inline]
    pub fn sees(&self, sign: u8) -> bool {
        self.token.kind == Kind::Sign(sign)
    }

    #[inline]
    pub fn sees_word(&self, word: &str) -> bool {
        self.token.kind == Kind::Word && self.text(&self.token) == word.as_bytes()
    }

    #[inline]
    pub fn eat(&mut self, sign: u8) -> bool {
        let found = self.sees(sign);
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    pub fn expect(&mut self, sign: u8) -> Step {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{}`", char::from(sign)))) }
    }

    /// Takes an item's name and the `=` after it, and returns the name.
    #[inline]
    pub fn key(&mut self) -> Step<Token> {
        let key = self.token;
        if self.source[key.end..].starts_with(b" =") {
            self.resume_at(key.end + 2);
        } else {
            self.advance();
            self.expect(b'=')?;
        }
        Ok(key)
    }

    /// Whether the next token is on the line of the one before it.
    #[inline]
    pub fn on_same_line(&self) -> bool {
        let gap = &self.source[self.previous_end..self.token.start];
        (gap == b" " || !gap.iter().any(|byte| matches!(byte, b'\n' | b'\r'))) && self.token.kind != Kind::End
    }

    /// Whether `sign` comes after the next token.
    #[inline]
    pub fn then_sees(&self, sign: u8) -> bool {
        self.source.get(scan::skip_blanks(self.source, self.token.end)) == Some(&sign)
    }

    /// Notes that the bytes from offset `at` on come from the text that began at `start` and has just been read.
    #[inline]
    pub fn mark(&mut self, at: usize, start: usize) {
        if let Some(origins) = &mut self.origins {
            origins.push((at as u32, Span::new(start, self.previous_end.max(start))));
        }
    }

    #[cold]
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.messages.report(diagnostic);
        if self.messages.is_full() {
            self.give_up();
        }
    }

    /// Reports a value that does not fit its item, for which VMTT writes `written`.
    #[cold]
    pub fn report_cut(&mut self, error: Diagnostic, written: u64) {
        if let Err(error) = self.messages.cut(error, written) {
            self.report(*error);
        }
    }

    #[cold]
    pub fn fail(&mut self, error: Diagnostic) -> Skip {
        self.report(error);
        Skip
    }

    /// Jumps to the end, where every open block closes without a word.
    pub fn give_up(&mut self) {
        self.derailed = true;
        self.resume_at(self.source.len());
    }

    #[cold]
    pub fn expectation(&mut self, what: &str) -> Diagnostic {
        let token = self.token;
        match token.kind {
            Kind::Stray if !self.source[token.start].is_ascii_graphic() || self.source[token.start] == b'/' => {
                self.derailed |= token.end == self.source.len();
                scan::unexpected_character(self.source, token.start)
            }
            Kind::End => {
                self.derailed = true;
                let span = Span::new(self.previous_end, self.previous_end);
                Diagnostic::error(span, format!("expected {what}, found the end of the source"))
            }
            _ => Diagnostic::error(token.span(), format!("expected {what}, found `{}`", self.shown(&token))),
        }
    }

    #[cold]
    pub fn expected(&mut self, what: &str) -> Skip {
        let error = match self.on_same_line() || self.token.kind == Kind::End {
            true => self.expectation(what),
            false => {
                let span = Span::new(self.previous_end, self.previous_end);
                Diagnostic::error(span, format!("expected {what}, found the end of the line"))
            }
        };
        self.fail(error)
    }

    /// Skips the rest of the line, and the block that it opens.
    #[cold]
    pub fn recover(&mut self) {
        let mut depth = 0_usize;
        while self.token.kind != Kind::End && (depth > 0 || self.sees(b'{') || self.on_same_line() && !self.sees(b'}'))
        {
            match self.advance().kind {
                Kind::Sign(b'{') => depth += 1,
                Kind::Sign(b'}') if depth == 1 => return,
                Kind::Sign(b'}') => depth -= 1,
                _ => {}
            }
        }
    }

    /// How many more `{` than `}` the source has.
    #[cold]
    pub fn brace_surplus(&mut self) -> isize {
        let source = self.source;
        *self.brace_surplus.get_or_insert_with(|| {
            std::iter::successors(Some(lexer::token(source, 0)), |token| Some(lexer::token(source, token.end)))
                .take_while(|token| token.kind != Kind::End)
                .map(|token| isize::from(token.kind == Kind::Sign(b'{')) - isize::from(token.kind == Kind::Sign(b'}')))
                .sum()
        })
    }

    /// Takes the `}` of the block opened at `open`, if it is next. The end of the source ends the block too.
    #[inline]
    pub fn closes(&mut self, open: usize) -> bool {
        if self.token.kind == Kind::End {
            self.unclosed(open);
            return true;
        }
        let closes = self.eat(b'}');
        if closes && let Some(index) = &mut self.index {
            index.block(self.source, open, self.previous_end);
        }
        closes
    }

    #[cold]
    pub fn unclosed(&mut self, open: usize) {
        if !std::mem::replace(&mut self.derailed, true) {
            self.report(messages::unclosed_brace(self.source, 0, open, self.token.span()));
        }
    }

    /// Deals with a token that starts nothing in the block opened at `open`, which takes `what` and the `keys`.
    /// Returns whether it belongs further out and the block lacks its `}`.
    #[cold]
    pub fn foreign(&mut self, open: usize, what: &str, keys: impl Iterator<Item = &'static str>) -> bool {
        let token = self.token;
        let key = self.text(&self.token);
        let known = |layout: &Layout| super::block::find(layout, 0, key).is_some();
        if token.kind == Kind::Word && self.open.len() > 1 && self.open.iter().any(known) && self.brace_surplus() > 0 {
            self.unclosed(open);
            return true;
        }
        if !self.derailed {
            let mut error = self.expectation(what).suggest(key, keys);
            if error.help.is_none() && self.brace_surplus() != 0 {
                self.derailed = true;
                error = error.help(match self.brace_surplus() {
                    ..0 => "the source has more `}` than `{`; one above may close its block too early",
                    _ => "the source has more `{` than `}`; a block above may lack its `}`",
                });
            }
            self.report(error);
        }
        if !self.sees(b'{') {
            self.advance();
        }
        self.recover();
        false
    }
}
