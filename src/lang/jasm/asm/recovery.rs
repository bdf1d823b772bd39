//! Going on after an error, so that one run reports several and none twice.

use super::class::Class;
use super::code::{Body, DIRECTIVES};
use super::parser::{Parsed, Parser, Position};
use crate::classfile::AttributeKind;
use crate::classfile::Opcode;
use crate::classfile::spec::flags::Owner;
use crate::lang::jasm::lexer::{Kind, Token};
use crate::lang::jasm::syntax;
use crate::text::{Diagnostic, messages};

/// What a pair of braces holds, which tells where a brace is missing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Block {
    Class,
    Code,
    Other,
}

impl<'s> Parser<'s> {
    /// The first word from here on that is no flag.
    fn word_after_flags(&self) -> &[u8] {
        self.word_of(self.token_after_flags())
    }

    pub fn token_after_flags(&self) -> Token {
        let mut token = self.token;
        while syntax::flag_named(self.word_of(token), Owner::Method).is_some() || self.word_of(token) == b"deprecated" {
            token = self.after(token);
        }
        token
    }

    /// Whether a field or method is declared at the start of this line.
    pub fn at_member(&self) -> bool {
        matches!(self.word_after_flags(), b"Method" | b"Field") && self.starts_line()
    }

    /// Whether a statement of a class starts here.
    pub fn at_declaration(&self) -> bool {
        let word = self.word_after_flags();
        let is_keyword = matches!(word, b"Method" | b"Field" | b"InnerClass" | b"BootstrapMethod" | b"const");
        is_keyword || AttributeKind::named(word).is_some() || self.at_annotation()
    }

    /// Whether a line of code starts here, with or without a label.
    pub fn at_instruction(&self) -> bool {
        let next = self.peek();
        let word = self.word_of(if next.kind == Kind::Colon { self.after(next) } else { self.token });
        let is_directive = || DIRECTIVES.split_whitespace().any(|directive| directive.as_bytes() == word);
        self.starts_line() && (Opcode::named(word).is_some() || is_directive())
    }

    /// Reports a member or a `}` after the end of a class, and moves on to the next class. Says if there was one.
    pub fn skip_stray_members(&mut self) -> bool {
        if !self.at_member() && !self.at(Kind::Close) {
            return false;
        }
        self.report_stray();
        let at_header =
            |parser: &Self| parser.starts_line() && matches!(parser.word_after_flags(), b"class" | b"module");
        while !self.at(Kind::End) {
            if self.bump().kind == Kind::Close && at_header(self) {
                break;
            }
        }
        true
    }

    fn report_stray(&mut self) {
        let stray = Diagnostic::error(self.token.span(), "this stands outside any class");
        self.report(stray.help("one `}` too many may have closed the class above"));
    }

    /// How many blanks begin the line of a token that starts its line.
    fn indentation(&self, token: Token) -> usize {
        self.source[..token.start as usize].iter().rev().take_while(|byte| b" \t".contains(byte)).count()
    }

    /// Moves past the statement that starts here, whose error was found at the offset `reached`.
    #[cold]
    fn skip_statement(&mut self, reached: u32, block: Block) {
        let indentation = self.indentation(self.token);
        let mut depth = 0usize;
        while !(self.at(Kind::End) || self.at(Kind::Close) && depth == 0) {
            let token = self.bump();
            depth = depth + usize::from(token.kind == Kind::Open) - usize::from(token.kind == Kind::Close);
            let ends = match token.kind {
                Kind::Semicolon => true,
                Kind::Close => self.starts_line() && !self.at(Kind::Open),
                // A string that is not closed has swallowed its statement's `;`.
                Kind::Invalid => self.source[token.start as usize] == b'"' && !self.at(Kind::Open),
                _ => false,
            };
            // A line that goes on with the statement is indented further.
            if self.starts_line() && self.indentation(self.token) <= indentation && self.at_member() {
                return;
            }
            // A statement that lacks its operand has taken the label of the next line for one.
            let is_past = token.end >= reached || self.token.end == reached && self.peek().kind == Kind::Colon;
            if depth == 0 && is_past && (ends || self.at_instruction()) {
                // Among the members, an instruction belongs to a method whose `{` is lost.
                if block != Block::Class || !self.at_instruction() {
                    return;
                }
                depth = 1;
            }
        }
    }

    /// Reads statements up to and including the `}` that matches `open`, going on after errors.
    pub fn block(&mut self, open: Token, statement: impl FnMut(&mut Self) -> Parsed) {
        self.statements(open, Block::Other, statement);
    }

    pub fn class_block(&mut self, open: Token, class: &mut Class, body: &mut Body<'s>) {
        if self.indexer.is_none() {
            return self.statements(open, Block::Class, |parser| parser.class_statement(class, body));
        }
        loop {
            self.statements(open, Block::Class, |parser| parser.noted_class_statement(class, body));
            // An editor still wants the members after a `}` too many.
            if !self.at_member() {
                return;
            }
            self.report_stray();
        }
    }

    /// [`Parser::block`] for any kind of block.
    pub fn statements(&mut self, open: Token, block: Block, mut statement: impl FnMut(&mut Self) -> Parsed) {
        let errors = self.messages.errors();
        let brace = open.start as usize;
        while !self.at_end_of_block() {
            let start = self.position();
            if !self.eat(Kind::Semicolon)
                && let Err(diagnostic) = statement(self)
            {
                let reached = self.token.start;
                self.return_to(start);
                if block == Block::Code && self.at_member() {
                    return self.report(messages::unclosed_brace(self.source, brace, brace, self.token.span()));
                }
                self.report(*diagnostic);
                self.skip_statement(reached, block);
            }
        }
        if block == Block::Class {
            self.end_statement_note();
        }
        let was_opened = block != Block::Class || open.kind == Kind::Open;
        // An earlier error may have taken the brace with it.
        if !self.eat(Kind::Close) && self.messages.errors() == errors && was_opened {
            self.report(messages::unclosed_brace(self.source, brace, brace, self.after_previous()));
        }
    }

    /// Moves past the body of a class whose header, which began at `start`, has an error.
    pub fn skip_broken_header(&mut self, start: Position) {
        let reached = self.token.start;
        let mut depth = 0usize;
        let mut in_annotation = false;
        self.return_to(start);
        while !self.at(Kind::End) {
            in_annotation |= depth == 0 && self.at_annotation();
            let token = self.bump();
            depth =
                (depth + usize::from(token.kind == Kind::Open)).saturating_sub(usize::from(token.kind == Kind::Close));
            if depth == 0 && token.kind == Kind::Close && !std::mem::take(&mut in_annotation) && token.start >= reached
            {
                return;
            }
        }
    }
}
