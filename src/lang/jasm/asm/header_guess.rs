//! Makes what it can of a header that has an error, so that an editor still gets the class's members.

use super::class::Class;
use super::header::{CLASS_CLAUSES, CLASS_KEYWORDS};
use super::modifiers::Modifiers;
use super::parser::{Parsed, Parser, Position};
use crate::classfile::Version;
use crate::classfile::spec::flags::{self, Owner};
use crate::classfile::write::encode::Encode;
use crate::lang::index::{HeaderState, stand_in};
use crate::lang::jasm::lexer::{Kind, Token};
use crate::lang::jasm::syntax;
use crate::text::Diagnostic;

/// What the clauses of a header have given.
#[derive(Default)]
struct Clauses {
    version: Option<Version>,
    /// Whether text that could not be read may have been meant to give the version.
    may_lack_version: bool,
    may_lack_superclass: bool,
}

impl Parser<'_> {
    /// For an editor, reports the error in the text from `start` on, reads that text again into `class`, and moves into
    /// the body. Returns the body's `{`, or the header's first token if that brace is missing.
    #[cold]
    pub fn recover_header(
        &mut self,
        error: Box<Diagnostic>,
        start: Position,
        package_version: Option<Version>,
        class: &mut Class,
    ) -> Parsed<Token> {
        if self.indexer.is_none() {
            return Err(error);
        }
        let reached = self.position();
        let Some((guess, open)) = self.guess_header(start, package_version) else {
            self.return_to(reached);
            return Err(error);
        };
        self.report(*error);
        *class = guess;
        Ok(open)
    }

    /// There is none if the text does not look like a class.
    fn guess_header(&mut self, start: Position, package_version: Option<Version>) -> Option<(Class, Token)> {
        self.return_to(start);
        let has_lost_package = self.skip_to_header()?;
        let header = self.position();
        let first = self.token;
        let body = self.find_body()?;
        self.return_to(header);
        self.begin_class_notes();

        // Warnings about a guess would be noise.
        let messages = self.messages.checkpoint();
        let class = self.guess_class(body, package_version, has_lost_package);
        self.messages.roll_back(messages);
        self.return_to(header);
        self.find_body();
        Some((class?, if self.at(Kind::Open) { self.bump() } else { first }))
    }

    /// Returns whether a line on the way was meant to declare the package, and has not.
    fn skip_to_header(&mut self) -> Option<bool> {
        let mut has_lost_package = false;
        while !self.seems_header() {
            if self.at(Kind::End) || self.at_member() {
                return None;
            }
            has_lost_package |= self.package.is_empty() && stand_in::meant_keyword(self.word(), ["package"]).is_some();
            let mut left = self.bump();
            while !(self.at(Kind::End) || self.starts_line() || left.kind == Kind::Semicolon) {
                left = self.bump();
            }
        }
        Some(has_lost_package)
    }

    /// The words and numbers from here on, up to the first mark but the `@` of `@interface`.
    fn run_of_words(&self) -> impl Iterator<Item = &[u8]> {
        /// More than a header has before its first mark.
        const LONGEST_RUN: usize = 16;
        let tokens = std::iter::successors(Some(self.token), |&token| Some(self.after(token))).take(LONGEST_RUN);
        let run = tokens.take_while(|token| token.is_name() || token.is_int() || token.kind == Kind::At);
        run.map(|token| self.word_of(token))
    }

    fn seems_header(&self) -> bool {
        if self.at_declaration() || self.at_instruction() || self.word() == b"package" {
            return false;
        }
        stand_in::meant_keyword(self.word(), class_words()).is_some() && self.peek().kind != Kind::Equals
            || self.run_of_words().any(|word| is_among(&CLASS_KEYWORDS, word) || is_among(&CLASS_CLAUSES, word))
    }

    /// Moves to the body's `{`, or to its first statement if that brace is missing, and returns that token.
    fn find_body(&mut self) -> Option<Token> {
        self.bump();
        while !(self.at(Kind::Open) || self.starts_line() && self.at_declaration()) {
            if self.at_end_of_block() {
                return None;
            }
            self.bump();
        }
        Some(self.token)
    }

    fn guess_class(&mut self, body: Token, package_version: Option<Version>, has_lost_package: bool) -> Option<Class> {
        let mut class = Class { span: self.token.span(), ..Class::default() };
        let mut modifiers = self.guess_modifiers(&mut class, body);
        let is_named = if self.word() == b"module" {
            self.module_header(&mut class, std::mem::take(&mut modifiers)).ok()?;
            true
        } else {
            self.guessed(body, |parser| parser.declared_name(&mut class).ok()).is_some()
        };
        if !is_named {
            class.named = self.implied_class(stand_in::NAME.as_bytes(), class.span);
        }
        self.begin_clauses(&class);
        let clauses = self.guess_clauses(&mut class, body);
        // What the class is assignable to depends on its name too.
        let lacks_superclass =
            !is_named || has_lost_package || clauses.may_lack_superclass && class.superclass.is_none();
        if lacks_superclass && modifiers.bits & flags::INTERFACE == 0 {
            class.superclass = Some(self.implied_class(stand_in::SUPERCLASS.as_bytes(), class.span));
        }
        let stated = clauses.version.or(package_version);
        let lacks_version = clauses.may_lack_version && stated.is_none();
        class.header = if lacks_version { HeaderState::LacksVersion } else { HeaderState::Faulty };
        self.end_header(&mut class, modifiers, if lacks_version { Some(stand_in::VERSION) } else { stated });
        Some(class)
    }

    /// Reads up to the name, or to the word `module`. A misspelt word counts as the one that it is nearest to.
    fn guess_modifiers(&mut self, class: &mut Class, body: Token) -> Modifiers {
        let mut modifiers = Modifiers::default();
        while self.token.start < body.start {
            if self.modifiers(Owner::Module, &mut modifiers, |parser| parser.token.start >= body.start).is_err() {
                self.bump();
            } else if self.eat(Kind::At) {
                modifiers.bits |= flags::ANNOTATION;
                class.java_elements = true;
            } else if self.at_name_of_faulty_header(body) {
                break;
            } else {
                let meant = stand_in::meant_keyword(self.word(), class_words()).unwrap_or_default();
                modifiers.bits |= syntax::flag_named(meant.as_bytes(), Owner::Class).unwrap_or_default();
                self.bump();
                if meant == "class" {
                    break;
                }
            }
        }
        if modifiers.bits & flags::INTERFACE != 0 {
            modifiers.bits |= flags::ABSTRACT;
        }
        modifiers
    }

    fn at_name_of_faulty_header(&self, body: Token) -> bool {
        let word = self.word();
        if word.is_empty() || word == b"module" || self.token.start >= body.start {
            return true;
        }
        let next = self.peek();
        let precedes_name = next.is_name() && !is_among(&CLASS_CLAUSES, self.word_of(next));
        let is_slip = word[0].is_ascii_lowercase() && stand_in::meant_keyword(word, class_words()).is_some();
        !(is_slip && precedes_name || self.run_of_words().any(|word| is_among(&CLASS_KEYWORDS, word)))
    }

    /// Reads a name, unless it is missing and the next clause or the body stands in its place.
    fn guessed<T>(&mut self, body: Token, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        if self.token.start >= body.start || is_among(&CLASS_CLAUSES, self.word()) {
            return None;
        }
        read(self)
    }

    fn guess_clauses(&mut self, class: &mut Class, body: Token) -> Clauses {
        let mut clauses = Clauses::default();
        if self.eat(Kind::Colon) {
            self.guessed(body, |parser| parser.text("a signature").ok());
        }
        while self.token.start < body.start {
            let keyword = self.bump();
            match stand_in::meant_keyword(self.word_of(keyword), CLASS_CLAUSES) {
                Some("extends") => {
                    class.superclass = self.guessed(body, |parser| parser.class().ok());
                    clauses.may_lack_superclass = true;
                }
                Some("implements") => {
                    while let Some(interface) = self.guessed(body, |parser| parser.class().ok()) {
                        class.interfaces.entry().put_index(interface);
                        if !self.eat(Kind::Comma) {
                            break;
                        }
                    }
                }
                Some(_) => {
                    clauses.version = self.guess_version(body);
                    clauses.may_lack_version = true;
                }
                None if keyword.kind == Kind::Semicolon => {}
                None => {
                    clauses.may_lack_version = true;
                    clauses.may_lack_superclass = true;
                }
            }
        }
        clauses
    }

    /// Reads what follows `version`, up to the next clause.
    fn guess_version(&mut self, body: Token) -> Option<Version> {
        let major = self.token;
        let minor = self.after(self.peek());
        while self.token.start < body.start && stand_in::meant_keyword(self.word(), CLASS_CLAUSES).is_none() {
            self.bump();
        }
        let whole = u16::try_from(major.value).ok().zip(u16::try_from(minor.value).ok());
        match whole.filter(|_| major.is_int() && minor.is_int() && minor.start < self.token.start) {
            Some((major, minor)) => Some(Version::new(major, minor)),
            None => stand_in::version_begun_by(self.spelling(major)),
        }
    }
}

/// The words that can stand before a class's name.
fn class_words() -> impl Iterator<Item = &'static str> {
    CLASS_KEYWORDS.into_iter().chain(Owner::Class.flags().map(|flag| flag.word))
}

fn is_among(keywords: &[&str], word: &[u8]) -> bool {
    keywords.iter().any(|keyword| keyword.as_bytes() == word)
}
