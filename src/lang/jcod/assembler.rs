//! jcod's units and blocks, whose bytes are written in one pass.

use rustc_hash::FxHashMap;

use super::braces::Fault;
use super::mending::Mending;
use super::structure::{ATTRIBUTE, COMPONENT, Measure};
use super::{AssembleOptions, keywords};
use crate::classfile::mutf8;
use crate::lang::index::ClassText;
use crate::limits;
use crate::text::messages::{self, Messages};
use crate::text::print::displayable;
use crate::text::{AssembledClass, Assembly, Diagnostic, Span, scan};

pub(super) fn assemble(source: &[u8], options: &AssembleOptions, mut index: Option<&mut Vec<ClassText>>) -> Assembly {
    let mut assembler = Assembler::new(source, options, index.is_some());
    let mut classes = Vec::new();
    let mut unsound = Vec::new();
    while assembler.next_unit() {
        let header = assembler.begin_unit();
        let is_whole = header.is_ok() && assembler.block().is_ok();
        if !is_whole {
            assembler.skip_to_header();
        }
        if let Some(index) = &mut index
            && let Some((text, class)) = assembler.mended_unit(is_whole, options)
        {
            index.push(text);
            assembler.room = assembler.room.saturating_sub(class.bytes.len());
            unsound.push(class);
        } else if let Ok((path, span)) = header {
            let class = assembler.end_unit(path, span);
            if let Some(index) = &mut index {
                index.push(assembler.index_of(&class, is_whole));
            }
            if is_whole && (options.keep_faulty || assembler.is_sound()) {
                classes.push(class);
            } else if index.is_some() {
                unsound.push(class);
            }
        }
        if assembler.is_sound() { assembler.messages.report_doubts() } else { assembler.messages.forget_doubts() }
    }
    if classes.is_empty() && assembler.messages.errors() == 0 {
        assembler.messages.report(Diagnostic::warning(Span::default(), "the source has no `class` or `file` unit"));
    }
    if classes.len() > 1 {
        keep_last_of_each_path(&mut classes, &mut assembler.messages);
    }
    classes.append(&mut unsound);
    classes.sort_by_key(|class| class.span);
    Assembly { classes, diagnostics: assembler.messages.into_sorted() }
}

fn keep_last_of_each_path(classes: &mut Vec<AssembledClass>, messages: &mut Messages) {
    let mut last = FxHashMap::default();
    for class in classes.iter() {
        if let Some(earlier) = last.insert(class.path.clone(), class.span) {
            let warning = Diagnostic::warning(class.span, "this unit replaces an earlier one of the same name");
            messages.advise(warning.related(earlier, "the earlier one"));
        }
    }
    classes.retain(|class| last[&class.path] == class.span);
}

/// An error has been reported after which the unit cannot be read on.
pub(super) struct Abandon;

pub(super) type Step<T = ()> = Result<T, Abandon>;

pub(super) struct Assembler<'a> {
    pub source: &'a [u8],
    pub at: usize,
    pub out: Vec<u8>,
    pub origins: Option<Vec<(u32, Span)>>,
    pub messages: Messages,
    /// How many more bytes the source may write.
    room: usize,
    unit_count: usize,
    pub unit_start: usize,
    errors_before_unit: usize,
    pub depth: usize,
    /// The name index of the innermost open `Attr`.
    pub attribute: Option<u16>,
    /// The indices at which the unit's pool has `SourceDebugExtension`, once that has been asked.
    pub debug_names: Option<Vec<u16>>,
    /// Up to this source offset, strings with `;` between them stay apart.
    pub unjoined_until: usize,
    /// The index of the unit, if one is asked for.
    pub text: Option<Box<ClassText>>,
    pub mending: Mending<'a>,
}

impl<'a> Assembler<'a> {
    pub fn new(source: &'a [u8], options: &AssembleOptions, is_indexed: bool) -> Self {
        Self {
            source,
            at: 0,
            out: Vec::new(),
            origins: options.origins.then(Vec::new),
            messages: Messages::new(options.compatibility),
            room: limits::OUTPUT_SIZE,
            unit_count: 0,
            unit_start: 0,
            errors_before_unit: 0,
            depth: 0,
            attribute: None,
            debug_names: None,
            unjoined_until: 0,
            text: is_indexed.then(Box::default),
            mending: Mending::default(),
        }
    }

    /// Moves to the next token and returns its first byte.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        self.at = scan::skip_blanks(self.source, self.at);
        self.source.get(self.at).copied()
    }

    pub fn eat(&mut self, punctuation: u8) -> bool {
        let found = self.peek() == Some(punctuation);
        self.at += usize::from(found);
        found
    }

    #[inline]
    fn word_here(&self) -> &'a [u8] {
        &self.source[self.at..scan::word_end(self.source, self.at)]
    }

    #[inline]
    pub fn since(&self, start: usize) -> Span {
        Span::new(start, self.at)
    }

    /// Notes that the bytes written next come from `span`.
    #[inline]
    pub fn mark(&mut self, span: Span) {
        if let Some(origins) = &mut self.origins {
            origins.push((self.out.len() as u32, span));
        }
    }

    /// Whether the unit has had no error so far.
    fn is_sound(&self) -> bool {
        self.messages.errors() == self.errors_before_unit
    }

    #[cold]
    pub fn expected(&mut self, what: &str) -> Diagnostic {
        let Some(first) = self.peek() else {
            return Diagnostic::error(self.since(self.at), format!("expected {what}, found the end of the source"));
        };
        if !first.is_ascii_graphic() || self.source[self.at..].starts_with(b"/*") {
            return scan::unexpected_character(self.source, self.at);
        }
        let span = Span::new(self.at, self.at + self.word_here().len().max(1));
        Diagnostic::error(span, format!("expected {what}, found `{}`", displayable(&self.source[span.range()])))
    }

    #[cold]
    fn abandon(&mut self, error: Diagnostic) -> Abandon {
        self.messages.report(error);
        Abandon
    }

    fn next_unit(&mut self) -> bool {
        while self.eat(b';') {}
        if self.peek().is_some() && self.unit_count == limits::SOURCE_PARTS {
            let message = format!("the source has more units than the limit of {}", limits::SOURCE_PARTS);
            self.messages.report(Diagnostic::error(self.since(self.at), message));
            return false;
        }
        self.peek().is_some() && !self.messages.is_full() && self.room > 0
    }

    /// Moves on to a line that starts with a unit's header.
    #[cold]
    pub fn skip_to_header(&mut self) {
        while self.at < self.source.len() && (self.at == self.unit_start || !self.at_header()) {
            let rest = &self.source[self.at..];
            self.at += memchr::memchr2(b'\n', b'\r', rest).map_or(rest.len(), |newline| newline + 1);
            self.peek();
        }
    }

    /// Whether a header such as `class Name {` starts here, rather than the tag `class`.
    fn at_header(&mut self) -> bool {
        let start = self.at;
        let word = self.word_here();
        if !keywords::HEADERS.iter().any(|header| header.as_bytes() == word) {
            return false;
        }
        self.at += word.len();
        let named =
            self.peek().is_some_and(|first| matches!(first, b'A'..=b'Z' | b'a'..=b'z' | b'_' | b'$' | b'"' | 0x80..));
        let found = (named && self.name().is_ok() || word == b"module") && self.peek() == Some(b'{');
        self.at = start;
        found
    }

    /// Reads the header.
    pub fn begin_unit(&mut self) -> Step<(String, Span)> {
        self.unit_start = self.at;
        self.errors_before_unit = self.messages.errors();
        self.depth = 0;
        self.out = Vec::with_capacity(((self.source.len() - self.at) / 8).min(1 << 16));
        self.unit_count += 1;
        self.attribute = None;
        self.debug_names = None;
        self.origins.iter_mut().for_each(Vec::clear);
        self.header().map_err(|error| self.abandon(error))
    }

    pub fn end_unit(&mut self, path: String, span: Span) -> AssembledClass {
        self.room = self.room.saturating_sub(self.out.len());
        let mut bytes = std::mem::take(&mut self.out);
        // A source may hold thousands of small units, which must not each keep the first guess.
        if self.peek().is_some() {
            bytes.shrink_to_fit();
        }
        let origins = self.origins.as_mut().map(std::mem::take).unwrap_or_default();
        AssembledClass { path: Some(path), bytes, span, origins }
    }

    /// The index of the unit that has just been read, or abandoned.
    pub fn index_of(&mut self, class: &AssembledClass, is_whole: bool) -> ClassText {
        let mut text = self.text.as_deref_mut().map(std::mem::take).unwrap_or_default();
        let read = self.source[..self.at].trim_ascii_end().len();
        let span = Span::new(self.unit_start, text.folds.last().filter(|_| is_whole).map_or(read, |it| it.range().end));
        let errors: Vec<_> = self.messages.error_spans().filter(|&error| span.contains(error)).collect();
        text.is_garbled = !is_whole;
        text.describe_bytes(self.source, span, class, &errors);
        text
    }

    /// Reads up to the unit's `{`, and returns the path that the header gives.
    fn header(&mut self) -> Result<(String, Span), Diagnostic> {
        let start = self.at;
        let keyword = self.word_here();
        if !keywords::HEADERS.iter().any(|header| header.as_bytes() == keyword) {
            let error = self.expected("`class NAME {` or `file NAME {`");
            let hint = "one `}` too many may have closed the unit above";
            let error = if self.unit_count > 1 { error.help(hint) } else { error };
            return Err(error.suggest(keyword, keywords::HEADERS));
        }
        self.at += keyword.len();
        self.peek();
        let quoted = self.source.get(self.at) == Some(&b'"');
        let name = self.name()?;
        let span = self.since(start);
        let path = match keyword {
            b"module" => "module-info.class".to_owned(),
            _ if name.is_empty() && !quoted => return Err(self.expected("a name")),
            b"file" => name,
            _ if quoted && name.ends_with(".class") => name,
            _ => name + ".class",
        };
        if self.peek() == Some(b'{') { Ok((path, span)) } else { Err(self.expected("`{`")) }
    }

    /// A string, or everything up to the next blank or `{`. Tests of improper names have `//` in theirs.
    fn name(&mut self) -> Result<String, Diagnostic> {
        let start = self.at;
        let span = if self.source.get(start) == Some(&b'"') {
            self.at = scan::string_end(self.source, start + 1)?.0 + 1;
            Span::new(start + 1, self.at - 1)
        } else {
            while let rest @ [first, ..] = &self.source[self.at..]
                && !matches!(first, 0..=b' ' | b'{' | b'}' | b';')
                && !rest.starts_with(b"/*")
                && (*first == b'/' || scan::comment_or_rare_blank(rest) == 0)
            {
                self.at += 1;
            }
            self.since(start)
        };
        Ok(mutf8::decode_lossy(&scan::unescape(self.source, span)?).into_owned())
    }

    /// Reads a closed list from its `{`, and returns how many records it has.
    pub fn block(&mut self) -> Step<usize> {
        let open = self.at;
        self.at += 1;
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(self.abandon(messages::too_deep(self.since(open))));
        }
        let mut records = 0;
        let mut in_record = false;
        loop {
            let Some(first) = self.peek() else {
                match self.take_slip(in_record) {
                    Some(Fault::Surplus) => continue,
                    Some(Fault::Missing) => return Ok(self.end_unclosed_block(open, records + usize::from(in_record))),
                    None => return Err(self.unclosed(open)),
                }
            };
            match first {
                b';' => {
                    self.at += 1;
                    records += 1;
                    in_record = false;
                    continue;
                }
                b',' => {
                    self.at += 1;
                    continue;
                }
                b'}' => break,
                b'0'..=b'9' | b'#' | b'-' | b'+' => self.number(None),
                b'"' | b'\'' | b'\\' => self.string(first),
                b'{' => self.block().map(drop)?,
                b'[' => self.array(self.at, Measure::Records)?,
                b'A'..=b'Z' | b'a'..=b'z' | b'_' => self.word(open)?,
                _ => self.stray()?,
            }
            // Most values end their record, and testing for that here spares a turn of the loop.
            in_record = self.source.get(self.at) != Some(&b';');
            self.at += usize::from(!in_record);
            records += usize::from(!in_record);
            if self.messages.is_full() {
                return Err(Abandon);
            }
            if self.out.len() >= self.room {
                self.room = 0;
                return Err(self.abandon(messages::too_large(Span::new(open, open + 1))));
            }
        }
        self.at += 1;
        if let Some(text) = &mut self.text {
            text.block(self.source, open, self.at);
            records += self.mending.uncounted_records(self.depth);
        }
        self.depth -= 1;
        Ok(records + usize::from(in_record))
    }

    #[cold]
    fn unclosed(&mut self, open: usize) -> Abandon {
        let noticed = Span::new(self.at, self.at + self.word_here().len());
        self.abandon(messages::unclosed_brace(self.source, self.unit_start, open, noticed))
    }

    /// Reports a character that starts no value, and steps over it and its like.
    #[cold]
    fn stray(&mut self) -> Step {
        let error = scan::unexpected_character(self.source, self.at);
        let open_comment = self.source[self.at..].starts_with(b"/*");
        self.at = error.span.range().end;
        self.messages.report(error);
        let goes_on = |byte: &&u8| **byte > b' ' && !b";,{}[\"/".contains(byte);
        self.at += self.source[self.at..].iter().take_while(goes_on).count();
        if open_comment { Err(Abandon) } else { Ok(()) }
    }

    fn word(&mut self, open: usize) -> Step {
        let start = self.at;
        let word = self.word_here();
        // `class #5` is by far the commonest case, and needs no look ahead.
        if word[0].is_ascii_lowercase() && !self.source[start + word.len()..].starts_with(b" #") && self.at_header() {
            return Err(self.unclosed(open));
        }
        self.at += word.len();
        let span = self.since(start);
        match word {
            b"Attr" => return self.attribute(start, ATTRIBUTE),
            b"Component" => return self.attribute(start, COMPONENT),
            b"Bytes" => return self.array(start, Measure::Bytes),
            b"Byte" if self.peek() == Some(b'[') => return self.array(start, Measure::Bytes),
            _ => {}
        }
        match keywords::constant(word) {
            Some(byte) => {
                self.mark(span);
                self.out.push(byte);
                self.constant_value(word, byte);
            }
            None => self.unknown_word(word, span),
        }
        Ok(())
    }

    #[cold]
    fn unknown_word(&mut self, word: &[u8], span: Span) {
        let error = Diagnostic::error(span, format!("unknown word `{}`", displayable(word)));
        self.messages.report(match word.starts_with(b"ACC_") {
            true => error.help("jcod has no names for flags; write the number, such as `0x0001`"),
            false => error.suggest(word, keywords::constants().map(|row| row.0).chain(keywords::STRUCTURES)),
        });
        if self.peek() == Some(b'(') {
            self.skip_header();
        }
    }
}
