//! Notes what stands where, for an editor. Without an [`Indexer`], each note costs the parser one test.

use rustc_hash::FxHashMap;

use super::class::Class;
use super::code::{Body, Limits};
use super::parser::{Parsed, Parser};
use super::symbols::{Id, Symbols, Value};
use crate::classfile::Opcode;
use crate::classfile::spec::constant::Tag;
use crate::lang::index::{
    ClassText, Code, ConstantDefinition, Instruction, Limit, LocalName, Member, MemberName, NameKind, OutlineItem,
    OutlineKind, Reference,
};
use crate::lang::jasm::lexer::{Kind, Token};
use crate::text::Span;

#[derive(Default)]
pub(super) struct Indexer<'s> {
    pub classes: Vec<ClassText>,
    /// The statements of class bodies that have errors, in order.
    pub faulty: Vec<Span>,
    /// What [`Indexer::faulty`] was in an earlier reading. This one passes over those, and makes a class of the rest.
    passed_over: Option<Vec<Span>>,
    draft: Draft<'s>,
}

/// The class that is being read. Its names are still ids, since a `#n` may be declared further down.
#[derive(Default)]
struct Draft<'s> {
    text: ClassText,
    statements: Vec<Statement>,
    members: Vec<DeclaredMember>,
    references: Vec<(Span, Id)>,
    /// The code that is being read, and the numbers of its labels and ranges.
    code: Option<Code>,
    numbers: FxHashMap<&'s [u8], usize>,
}

/// A statement of the class's body.
struct Statement {
    span: Span,
    /// Its first word that is no flag.
    keyword: Token,
    is_faulty: bool,
}

struct DeclaredMember {
    statement: usize,
    kind: OutlineKind,
    name: Id,
    descriptor: Id,
    name_span: Span,
    code: Option<Code>,
}

/// What a mention does with its name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Defines,
    Uses,
}

impl Indexer<'_> {
    pub fn passing_over(faulty: Vec<Span>) -> Self {
        Self { passed_over: Some(faulty), ..Self::default() }
    }
}

impl<'s> Parser<'s> {
    /// Whether a class is to be made in spite of errors.
    pub fn salvages(&self) -> bool {
        self.indexer.as_ref().is_some_and(|indexer| indexer.passed_over.is_some())
    }

    #[inline(always)]
    fn draft(&mut self) -> Option<&mut Draft<'s>> {
        self.indexer.as_mut().map(|indexer| &mut indexer.draft)
    }

    #[inline(always)]
    fn noted_code(&mut self) -> Option<&mut Code> {
        self.draft()?.code.as_mut()
    }

    pub fn begin_class_notes(&mut self) {
        if let Some(draft) = self.draft() {
            *draft = Draft::default();
        }
    }

    /// [`Parser::class_statement`] with notes.
    pub fn noted_class_statement(&mut self, class: &mut Class, body: &mut Body<'s>) -> Parsed {
        self.end_statement_note();
        let span = self.token.span();
        let passed_over = self.indexer.as_ref().and_then(|indexer| indexer.passed_over.as_deref()).unwrap_or_default();
        if let Ok(found) = passed_over.binary_search_by_key(&span.range().start, |faulty| faulty.range().start) {
            self.resume_at(passed_over[found].range().end);
            return Ok(());
        }
        let keyword = self.token_after_flags();
        let errors = self.messages.errors();
        let outcome = self.class_statement(class, body);
        let is_faulty = outcome.is_err() || self.messages.errors() > errors;
        if let Some(draft) = self.draft() {
            draft.statements.push(Statement { span: Span::new(span.range().start, 0), keyword, is_faulty });
        }
        outcome
    }

    /// Gives the last statement its end, which for a faulty one is known only once it has been skipped.
    pub fn end_statement_note(&mut self) {
        let end = self.after_previous();
        if let Some(last) = self.draft().and_then(|draft| draft.statements.last_mut())
            && last.span.range().end == 0
        {
            last.span = last.span.to(end);
        }
    }

    /// Notes a field or a method of the statement that is being read.
    #[inline]
    pub fn note_member(&mut self, kind: OutlineKind, name_span: Span, name: Id, descriptor: Id) {
        if let Some(draft) = self.draft() {
            let statement = draft.statements.len();
            draft.members.push(DeclaredMember { statement, kind, name, descriptor, name_span, code: None });
        }
    }

    /// Notes a mention of a constant, which may turn out to be a class or a member.
    #[inline(always)]
    pub fn note_reference(&mut self, span: Span, id: Id) {
        if let Some(draft) = self.draft() {
            draft.references.push((span, id));
        }
    }

    /// Begins the notes on a method's code, before its brace.
    #[inline]
    pub fn begin_code_notes(&mut self, limits: &Limits) {
        let missing = Limit { span: self.after_previous(), value: None };
        let span = self.token.span();
        if let Some(draft) = self.draft() {
            let limit =
                |given: Option<(u16, Span)>| given.map_or(missing, |(it, span)| Limit { span, value: Some(it) });
            draft.code =
                Some(Code { span, stack: limit(limits.stack), locals: limit(limits.locals), ..Code::default() });
            draft.numbers.clear();
        }
    }

    #[inline]
    pub fn end_code_notes(&mut self) {
        // Code that lacks its `}` goes on up to the next member.
        let end = self.after_previous().range().end;
        let end = if self.source[..end].ends_with(b"}") { end } else { self.token.start as usize };
        if let Some(draft) = self.draft()
            && let Some(mut code) = draft.code.take()
            && let Some(member) = draft.members.last_mut()
        {
            code.span = code.span.to(Span::new(end, end));
            // A label that begins a line is first taken for the operand that the line before lacks.
            code.names.sort_by_key(|name| (name.span, !name.is_definition));
            code.names.dedup_by_key(|name| name.span);
            member.code = Some(code);
        }
    }

    /// Notes the instruction that was read from `mnemonic` on, and written at `offset` of `code`.
    pub fn note_instruction(&mut self, mnemonic: Token, code: &[u8], offset: usize) {
        let opcode = match code[offset..] {
            _ if self.spelling(mnemonic) == b"bytecode" => return,
            [first, widened, ..] if Opcode(first) == Opcode::WIDE => Opcode(widened),
            _ => Opcode(code[offset]),
        };
        let span = self.since(mnemonic);
        self.note_fold(mnemonic);
        if let Some(code) = self.noted_code() {
            code.instructions.push(Instruction { span, mnemonic: mnemonic.span(), opcode, offset: offset as u32 });
        }
    }

    /// The noted instruction that has this operand.
    pub fn noted_instruction(&mut self, operand: Token) -> Option<Instruction> {
        let instructions = &self.noted_code()?.instructions;
        let after = instructions.partition_point(|instruction| instruction.span < operand.span());
        instructions[..after].last().copied()
    }

    /// Notes that the statement from `start` on, whose `;` may be next, gives frames.
    #[inline]
    pub fn note_frames(&mut self, start: Token) {
        if self.indexer.is_some() {
            let span = if self.at(Kind::Semicolon) { start.span().to(self.token.span()) } else { self.since(start) };
            if let Some(code) = self.noted_code() {
                code.frames.push(span);
            }
        }
    }

    #[inline]
    pub fn note_fold(&mut self, start: Token) {
        let span = self.since(start);
        if let Some(indexer) = &mut self.indexer {
            indexer.draft.text.fold(self.source, span);
        }
    }

    /// Notes a label or a range. Each has one meaning throughout its method.
    #[inline(always)]
    pub fn note_name(&mut self, kind: NameKind, token: Token, role: Role) {
        if let Some(indexer) = &mut self.indexer
            && (token.kind == Kind::Word || kind == NameKind::Range)
        {
            indexer.draft.note_name(kind, self.source, token, role);
        }
    }

    #[inline]
    pub fn note_variable(&mut self, token: Token, number: usize, role: Role) {
        if let Some(code) = self.noted_code() {
            let is_definition = role == Role::Defines;
            code.names.push(LocalName { kind: NameKind::Variable, span: token.span(), is_definition, number });
        }
    }

    /// Ends the notes on the class that was read from `start` on.
    pub fn end_class_notes(&mut self, start: Token, class: &Class) {
        let span = self.since(start);
        let Some(indexer) = &mut self.indexer else { return };
        let draft = std::mem::take(&mut indexer.draft);
        // A class that is read again replaces its earlier notes.
        indexer.classes.pop_if(|earlier| earlier.outline.name_span == class.span);
        indexer.faulty.retain(|earlier| *earlier < start.span());
        indexer.faulty.extend(draft.statements.iter().filter(|it| it.is_faulty).map(|statement| statement.span));
        let name = [self.this_class, class.named].into_iter().find_map(|id| self.symbols.class_name(id));
        let mut text = draft.resolve(self.source, &self.symbols);
        text.name = name.unwrap_or_default().to_vec();
        text.header = class.header;
        text.finish(self.source, span.to(class.span), class.span);
        indexer.classes.push(text);
    }
}

impl<'s> Draft<'s> {
    #[inline(never)]
    fn note_name(&mut self, kind: NameKind, source: &'s [u8], token: Token, role: Role) {
        let Some(code) = &mut self.code else { return };
        let next = self.numbers.len();
        let number = *self.numbers.entry(&source[token.span().range()]).or_insert(next);
        code.names.push(LocalName { kind, span: token.span(), is_definition: role == Role::Defines, number });
    }

    fn resolve(self, source: &[u8], symbols: &Symbols) -> ClassText {
        let Self { mut text, statements, members, mut references, .. } = self;
        let declarations = (0..=u16::MAX).zip(&symbols.declared).filter_map(|(index, it)| Some((index, (*it)?.1)));
        text.constants = declarations.map(|(index, span)| ConstantDefinition { index, span }).collect();
        text.constants.sort_by_key(|constant| constant.span);
        // Annotations in code are read twice.
        references.sort_unstable();
        references.dedup();
        text.constant_uses = references.iter().filter_map(|&(span, id)| Some((span, id.as_literal()?))).collect();
        text.references = references.into_iter().filter_map(|(span, id)| reference(span, id, symbols)).collect();

        let mut members = members.into_iter().peekable();
        for (number, statement) in statements.iter().enumerate() {
            let before = text.members.len();
            while let Some(member) = members.next_if(|member| member.statement == number) {
                text.add_member(member.resolve(statement, symbols));
            }
            if text.members.len() == before {
                statement.add_to_outline(source, &mut text.outline.children);
            }
        }
        text
    }
}

impl DeclaredMember {
    fn resolve(self, statement: &Statement, symbols: &Symbols) -> Member {
        let [name, descriptor] =
            [self.name, self.descriptor].map(|id| symbols.text_of(id).unwrap_or_default().to_vec());
        Member {
            name: MemberName { is_method: self.kind == OutlineKind::Method, name, descriptor },
            span: statement.span,
            name_span: self.name_span,
            position: None,
            is_faulty: statement.is_faulty,
            code: self.code,
        }
    }
}

impl Statement {
    /// A run of constants is one item, and so is a run of the entries of one attribute.
    fn add_to_outline(&self, source: &[u8], outline: &mut Vec<OutlineItem>) {
        let word = &source[self.keyword.span().range()];
        let (kind, name) = match word {
            b"const" => (OutlineKind::Pool, OutlineItem::POOL_NAME.as_bytes()),
            [b'A'..=b'Z', ..] if !self.is_faulty => (OutlineKind::Attribute, word),
            _ => return,
        };
        match outline.last_mut() {
            Some(last) if last.kind == kind && last.name.as_bytes() == name => last.span = last.span.to(self.span),
            _ => outline.push(OutlineItem::new(kind, name, self.span, self.keyword.span())),
        }
    }
}

/// The class or member that a constant stands for, if it does.
fn reference(span: Span, id: Id, symbols: &Symbols) -> Option<Reference> {
    let (class, member) = match symbols.content(id)? {
        Value::One(Tag::CLASS, _) => (id, None),
        Value::Two(tag, class, name_and_type) if tag != Tag::NAME_AND_TYPE => {
            let Value::Two(_, name, descriptor) = symbols.content(name_and_type)? else { return None };
            let name = symbols.text_of(name)?.to_vec();
            let descriptor = symbols.text_of(descriptor)?.to_vec();
            (class, Some(MemberName { is_method: tag != Tag::FIELDREF, name, descriptor }))
        }
        _ => return None,
    };
    Some(Reference { span, class: symbols.class_name(class)?.to_vec(), member })
}
