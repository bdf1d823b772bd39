//! Reads a source into its tree. After a fault it goes on at the next line, so the tree holds all that could be read.

mod annotation;
mod class;
mod code;
mod instruction;
mod soot;
#[cfg(feature = "lsp")]
pub(super) mod vocabulary;

use super::lexer::{self, Kind, Lexer, Token};
use super::number::{self, Number};
use super::syntax::{Class, Dialect, Literal, Name, Spanned, shown};
use crate::classfile::Version;
use crate::text::messages::{self, Messages};
use crate::text::{Diagnostic, Span, scan};

pub(super) use class::FLAGS;

type Parsed<T = ()> = Result<T, Box<Diagnostic>>;

pub(super) fn parse<'s>(source: &'s [u8], messages: &mut Messages) -> Class<'s> {
    let mut lexer = Lexer::new(source);
    let token = lexer.next();
    let mut parser = Parser { source, lexer, token, previous: Span::default(), messages, class: Class::default() };
    parser.file();
    parser.class
}

struct Parser<'s, 'm> {
    source: &'s [u8],
    lexer: Lexer<'s>,
    /// The next token.
    token: Token,
    /// The span of the last token that was taken, line ends aside.
    previous: Span,
    messages: &'m mut Messages,
    class: Class<'s>,
}

impl<'s> Parser<'s, '_> {
    fn advance(&mut self) -> Token {
        let token = std::mem::replace(&mut self.token, self.lexer.next());
        if !matches!(token.kind, Kind::LineEnd | Kind::End) {
            self.previous = token.span;
        }
        token
    }

    /// The token after the next.
    fn peek(&self) -> Token {
        self.lexer.clone().next()
    }

    fn text(&self, token: Token) -> &'s [u8] {
        &self.source[token.span.range()]
    }

    /// The next token if it is a word, and else nothing.
    fn word(&self) -> &'s [u8] {
        if self.token.kind == Kind::Word { self.text(self.token) } else { b"" }
    }

    fn is_at_line_end(&self) -> bool {
        matches!(self.token.kind, Kind::LineEnd | Kind::End)
    }

    fn is_at_number(&self) -> bool {
        number::looks_numeric(self.word())
    }

    fn is_at_directive(&self) -> bool {
        self.word().starts_with(b".") && !self.is_at_number()
    }

    /// `value` with the span from `start` to the last token taken.
    fn spanned<T>(&self, start: Span, value: T) -> Spanned<T> {
        Spanned { value, span: start.to(self.previous) }
    }

    /// Notes that the source uses something that only Soot's fork accepts.
    fn note_soot(&mut self) {
        self.class.dialect = Dialect::Soot;
    }

    fn raise_version_in_soot(&mut self, version: Version) {
        self.class.version_in_soot = self.class.version_in_soot.max(version);
    }

    fn eat(&mut self, keyword: &str) -> bool {
        let is_next = self.word() == keyword.as_bytes();
        if is_next {
            self.advance();
        }
        is_next
    }

    fn expect(&mut self, keyword: &str) -> Parsed {
        if self.eat(keyword) { Ok(()) } else { Err(self.expected(&format!("`{keyword}`"))) }
    }

    fn expect_mark(&mut self, kind: Kind, what: &str) -> Parsed {
        if self.token.kind != kind {
            return Err(self.expected(what));
        }
        self.advance();
        Ok(())
    }

    /// Takes one of the words of `table`, and gives its value.
    fn one_of<T: Clone>(&mut self, table: &[(&str, T)], what: &str) -> Parsed<T> {
        let word = self.word();
        let Some((_, value)) = table.iter().find(|(name, _)| name.as_bytes() == word) else {
            let names = || table.iter().map(|&(name, _)| name);
            let listed: Vec<_> = names().map(|name| format!("`{name}`")).collect();
            let error = self.expected(what).help(format!("write one of {}", listed.join(", ")));
            return Err(error.suggest(word, names()).into());
        };
        self.advance();
        Ok(value.clone())
    }

    #[cold]
    fn expected(&self, what: &str) -> Box<Diagnostic> {
        let text = self.text(self.token);
        let after_previous = Span::new(self.previous.range().end, self.previous.range().end);
        let error = match self.token.kind {
            Kind::Unclosed => Diagnostic::error(self.token.span, "this quote is not closed on its line"),
            Kind::LineEnd => Diagnostic::error(after_previous, format!("expected {what} before the end of the line")),
            Kind::End => Diagnostic::error(after_previous, format!("expected {what} before the end of the source")),
            _ => Diagnostic::error(self.token.span, format!("expected {what}, found `{}`", shown(text))),
        };
        Box::new(with_comment_hint(error, text))
    }

    /// Checks that the line has nothing more, and leaves its end as the next token.
    fn end_line(&mut self) -> Parsed {
        if self.is_at_line_end() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    /// Steps to the first token of the next line that has one, unless this is at such a token already.
    fn skip_line_ends(&mut self) {
        while self.token.kind == Kind::LineEnd {
            self.advance();
        }
    }

    /// Reports a fault, and passes over the rest of its line.
    #[cold]
    fn recover(&mut self, error: Diagnostic) {
        self.messages.report(error);
        while !self.is_at_line_end() {
            self.advance();
        }
    }

    /// Runs `read` on the rest of the line, which it must use up. A fault is reported.
    fn line<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Option<T> {
        let outcome = read(self).and_then(|value| self.end_line().map(|()| value));
        outcome.map_err(|error| self.recover(*error)).ok()
    }

    /// Whether `.end` and this word come next.
    fn is_at_end_of(&self, block: &str) -> bool {
        self.word() == b".end" && self.text(self.peek()) == block.as_bytes()
    }

    /// Steps to the next line of the block that `opening` began, and says whether there is one.
    /// If not, takes its `.end`, or reports that this is missing.
    fn continues(&mut self, block: &str, opening: Span, is_inside: impl Fn(&Self) -> bool) -> bool {
        self.skip_line_ends();
        if self.is_at_end_of(block) {
            self.advance();
            self.advance();
            return false;
        }
        if self.token.kind != Kind::End && is_inside(self) {
            return !self.messages.is_full();
        }
        let error = Diagnostic::error(opening, format!("this is never closed by `.end {block}`"));
        self.messages.report(match self.token.kind {
            Kind::End => error,
            _ => error.related(self.token.span, "expected before this"),
        });
        self.leave_line();
        false
    }

    /// Goes back from the first token of a line to the end of the line before, so that the enclosing block reads it.
    fn leave_line(&mut self) {
        self.lexer.rewind(self.token);
        self.token.kind = Kind::LineEnd;
    }

    /// A word or a name in single quotes.
    fn name(&mut self, what: &str) -> Parsed<Name<'s>> {
        let span = match self.token.kind {
            Kind::Word if !self.is_at_directive() => self.token.span,
            Kind::Quoted => lexer::inside_quotes(self.token.span),
            _ => return Err(self.expected(what)),
        };
        let text = lexer::name_text(self.source, span)?;
        self.advance();
        Ok(Name { text, span })
    }

    /// A name in which dots stand for slashes.
    fn class_name(&mut self) -> Parsed<Name<'s>> {
        self.name("a class name").map(Name::with_slashes)
    }

    fn string(&mut self, what: &str) -> Parsed<Name<'s>> {
        if self.token.kind != Kind::String {
            return Err(self.expected(&format!("{what} in double quotes")));
        }
        let text = scan::unescape(self.source, lexer::inside_quotes(self.token.span))?;
        Ok(Name { text, span: self.advance().span })
    }

    fn name_or_string(&mut self, what: &str) -> Parsed<Name<'s>> {
        if self.token.kind == Kind::String { self.string(what) } else { self.name(what) }
    }

    fn number(&mut self, what: &str) -> Parsed<Spanned<Number>> {
        if !self.is_at_number() {
            return Err(self.expected(what));
        }
        let number = self.number_in(self.word(), self.token.span)?;
        self.advance();
        Ok(number)
    }

    fn number_in(&mut self, word: &[u8], span: Span) -> Parsed<Spanned<Number>> {
        let wrong = |why| with_comment_hint(Diagnostic::error(span, format!("`{}` {why}", shown(word))), word);
        let value = number::parse(word).map_err(wrong)?;
        if number::is_soots(word) {
            self.note_soot();
        }
        Ok(Spanned { value, span })
    }

    fn integer(&mut self, what: &str) -> Parsed<i64> {
        let number = self.number(what)?;
        match number.value {
            Number::Integer(value) | Number::Long(value) => Ok(value),
            Number::Real(_) => Err(Diagnostic::error(number.span, format!("{what} must be an integer")).into()),
        }
    }

    /// An integer that must fit in `T`.
    fn exact<T: Field>(&mut self, what: &str) -> Parsed<T> {
        let value = self.integer(what)?;
        T::try_from(value).map_err(|_| out_of_range::<T>(self.previous, what, value).into())
    }

    /// An integer that Jasmin cuts to fit in `T`.
    fn cut<T: Field>(&mut self, what: &str) -> Parsed<T> {
        let value = self.integer(what)?;
        T::try_from(value).or_else(|_| {
            self.messages.cut(out_of_range::<T>(self.previous, what, value), T::wrapping(value))?;
            Ok(T::wrapping(value))
        })
    }

    /// The key of a switch, which may also be written as the unsigned number with its bits.
    fn key(&mut self) -> Parsed<i32> {
        let value = self.integer("a key")?;
        if !messages::fits(value.into(), size_of::<i32>()) {
            return Err(out_of_range::<i32>(self.previous, "a key", value).into());
        }
        Ok(value as i32)
    }

    /// A number or a string.
    fn literal(&mut self, what: &str) -> Parsed<Spanned<Literal<'s>>> {
        let span = self.token.span;
        let value = match self.token.kind {
            Kind::String => Literal::String(self.string(what)?.text),
            _ => Literal::Number(self.number(what)?.value),
        };
        Ok(Spanned { value, span })
    }
}

/// An integer type that an operand has.
trait Field: TryFrom<i64> + std::fmt::Display {
    const LEAST: Self;
    const MOST: Self;

    fn wrapping(value: i64) -> Self;
}

macro_rules! fields {
    ($($type:ty)*) => {$(
        impl Field for $type {
            const LEAST: Self = Self::MIN;
            const MOST: Self = Self::MAX;

            fn wrapping(value: i64) -> Self {
                value as Self
            }
        }
    )*};
}

fields!(u8 i8 u16 i16 i32);

#[cold]
fn out_of_range<T: Field>(span: Span, what: &str, value: i64) -> Diagnostic {
    Diagnostic::error(span, format!("{what} must be from {} to {}, and this is {value}", T::LEAST, T::MOST))
}

/// Adds the rule for comments to an error about a word that seems to hold one.
fn with_comment_hint(error: Diagnostic, word: &[u8]) -> Diagnostic {
    let is_descriptor = word.contains(&b'L') && word.contains(&b'/');
    if word.starts_with(b"//") || word.starts_with(b"/*") || word == b"#" || word.contains(&b';') && !is_descriptor {
        return error.help("a comment starts with a `;` that has a blank before it");
    }
    error
}

impl Name<'_> {
    /// Whether the name is this word.
    fn is(&self, word: &str) -> bool {
        *self.text == *word.as_bytes()
    }
}
