//! Local variables: their names, and the two tables that describe them.

use std::collections::BTreeSet;

use super::Chunk;
use super::attributes::AttributeSet;
use super::code::Body;
use super::indexer::Role;
use super::memo::{Bytes, Effect};
use super::overflow::fit;
use super::parser::{Parsed, Parser, error};
use super::symbols::Id;
use super::table::Names;
use crate::classfile::read::descriptor;
use crate::classfile::{AttributeKind, LocalVariable, Utf8Index};
use crate::lang::jasm::lexer::{Kind, Token};
use crate::text::{Diagnostic, Span};

/// What gives a variable's type: `var` takes a descriptor, and `type` a generic signature.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Typing {
    Descriptor,
    Signature,
}

impl Typing {
    fn table(self) -> AttributeKind {
        match self {
            Self::Descriptor => AttributeKind::LocalVariableTable,
            Self::Signature => AttributeKind::LocalVariableTypeTable,
        }
    }
}

/// The slots of a `long` or a `double`.
const WIDEST: usize = 2;

/// What a `var` or `type` statement declares.
struct Variable {
    token: Token,
    typing: Typing,
    slot: u16,
    width: usize,
    name: Option<Id>,
    descriptor: Option<Id>,
    /// The descriptor letter of the first instruction that used it by name.
    accessed_as: Option<u8>,
    start: usize,
    end: Option<usize>,
}

/// A statement that gives one variable's slot, name and type, for the memo.
#[derive(Clone, Copy)]
pub(super) struct Declaration {
    typing: Typing,
    slot: u16,
    width: u8,
    name: Id,
    descriptor: Id,
    /// How far from the start of the statement the slot and the name begin and end.
    slot_text: [u8; 2],
    word: [u8; 2],
}

impl Declaration {
    #[inline]
    fn of(variable: &Variable, word: Span, keyword: Token) -> Option<Self> {
        let &Variable { token, typing, slot, width, name, descriptor, .. } = variable;
        let distance = |at: usize| u8::try_from(at.saturating_sub(keyword.start as usize)).ok();
        let distances = |span: Span| Some([distance(span.range().start)?, distance(span.range().end)?]);
        let slot_text = distances(token.span()).filter(|_| token.is_int())?;
        Some(Self {
            typing,
            slot,
            width: width as u8,
            name: name?,
            descriptor: descriptor?,
            slot_text,
            word: distances(word)?,
        })
    }
}

/// A statement that ends the variables in a few slots, for the memo.
#[derive(Clone, Copy)]
pub(super) struct Ending {
    typing: Typing,
    slots: Bytes,
}

impl Ending {
    fn with(self, slot: u16) -> Option<Self> {
        Some(Self { slots: self.slots.with(slot.try_into().ok()?)?, ..self })
    }
}

/// A row of a table that is written out.
struct Row {
    start: Token,
    extent: Token,
    slot: u16,
    name: Id,
    descriptor: Id,
}

/// For each slot, the number of the variable that is open in it.
#[derive(Default)]
struct OpenVariables {
    with_descriptor: Vec<Option<usize>>,
    with_signature: Vec<Option<usize>>,
}

impl OpenVariables {
    #[inline]
    fn at(&mut self, slot: u16, typing: Typing) -> &mut Option<usize> {
        let slots = match typing {
            Typing::Descriptor => &mut self.with_descriptor,
            Typing::Signature => &mut self.with_signature,
        };
        let slot = usize::from(slot);
        if slots.len() <= slot {
            slots.resize(slot + 1, None);
        }
        &mut slots[slot]
    }
}

#[derive(Default)]
pub(super) struct Variables {
    declared: Vec<Variable>,
    open: OpenVariables,
    by_name: Names<usize>,
    /// The slots below `slots` that `endvar` has given back.
    free: BTreeSet<usize>,
    slots: usize,
    tables: Vec<(Typing, Token, Vec<Row>)>,
}

impl Variables {
    pub fn reset(&mut self, parameter_slots: usize) {
        if !self.declared.is_empty() {
            self.declared.drain(..).for_each(|variable| *self.open.at(variable.slot, variable.typing) = None);
            self.by_name.clear();
            self.free.clear();
        }
        self.tables.clear();
        self.slots = parameter_slots;
    }

    /// `max_locals` for a method that does not state it.
    pub fn slots_needed(&self) -> usize {
        self.slots
    }

    /// The lowest free slot; a two-word variable always takes new ones.
    fn free_slot(&self, width: usize) -> usize {
        self.free.first().copied().filter(|_| width == 1).unwrap_or(self.slots)
    }

    /// Opens a variable in place of what was in its slot. Instructions can call it by `word`, unless that is empty.
    #[inline]
    fn open(&mut self, source: &[u8], variable: Variable, word: Span) {
        let Variable { slot, typing, width, start, .. } = variable;
        let number = self.declared.len();
        if let Some(replaced) = self.open.at(slot, typing).replace(number) {
            self.declared[replaced].end = Some(start);
        }
        if typing == Typing::Descriptor {
            let taken = usize::from(slot)..usize::from(slot) + width;
            self.slots = self.slots.max(taken.end);
            if !self.free.is_empty() {
                taken.for_each(|slot| _ = self.free.remove(&slot));
            }
            if !word.range().is_empty() {
                self.by_name.insert(source, word, number);
            }
        }
        self.declared.push(variable);
    }

    /// Repeats a declaration, for the statement at `at` in the source and at `start` in the code.
    pub fn open_again(&mut self, source: &[u8], declaration: &Declaration, at: u32, start: usize) {
        let &Declaration { typing, slot, width, name, descriptor, slot_text, word } = declaration;
        let [token_start, token_end] = slot_text.map(|distance| at + u32::from(distance));
        let [word_start, word_end] = word.map(|distance| at as usize + usize::from(distance));
        let variable = Variable {
            token: Token { kind: Kind::Int, start: token_start, end: token_end, value: slot.into() },
            typing,
            slot,
            width: width.into(),
            name: Some(name),
            descriptor: Some(descriptor),
            accessed_as: None,
            start,
            end: None,
        };
        self.open(source, variable, Span::new(word_start, word_end));
    }

    /// Says whether a variable was open in the slot.
    #[inline]
    fn close(&mut self, slot: u16, typing: Typing, offset: usize) -> bool {
        let Some(number) = self.open.at(slot, typing).take() else { return false };
        let variable = &mut self.declared[number];
        variable.end = Some(offset);
        // A slot that the source chose may be a parameter's, and is not handed out again.
        if typing == Typing::Descriptor && !variable.token.is_int() {
            self.free.extend(usize::from(slot)..usize::from(slot) + variable.width);
        }
        true
    }

    /// Repeats an ending, if each of its slots has a variable open. Says if it did.
    pub fn close_again(&mut self, Ending { typing, slots }: &Ending, offset: usize) -> bool {
        let mut slots = slots.as_slice().iter().map(|&slot| u16::from(slot));
        slots.clone().all(|slot| self.open.at(slot, *typing).is_some())
            && slots.all(|slot| self.close(slot, *typing, offset))
    }
}

impl<'s> Parser<'s> {
    /// A local's number or name, as the operand of an instruction that takes it for the type `letter`.
    #[inline]
    pub fn local(&mut self, letter: u8, body: &mut Body<'s>) -> Parsed<u16> {
        if !self.at(Kind::Word) {
            return self.cut_u2("a local variable");
        }
        let token = self.token;
        let variable = self.named_variable(&mut body.variables)?;
        variable.accessed_as.get_or_insert(letter);
        if variable.width < descriptor::slots(&[letter]) {
            let narrow = Diagnostic::warning(token.span(), "this variable has one slot, but the instruction uses two");
            let help = format!("declare it as `var {}:{}`", self.shown(token), char::from(letter));
            self.report(narrow.related(variable.token.span(), "declared here").help(help));
        }
        Ok(variable.slot)
    }

    fn named_variable<'v>(&mut self, variables: &'v mut Variables) -> Parsed<&'v mut Variable> {
        let token = self.token;
        let name = self.word();
        let number = variables.by_name.get(self.source, name).copied();
        self.note_variable(token, number.unwrap_or(variables.declared.len()), Role::Uses);
        let Some(number) = number else {
            let known = variables.by_name.sorted(self.source, |_| true);
            let unknown = Diagnostic::error(token.span(), format!("undeclared variable `{}`", self.shown(token)));
            let unknown = unknown.help("declare it with `var`").suggest(name, known);
            // One message is enough, so from here on it counts as declared.
            variables.by_name.insert(self.source, token.span(), variables.declared.len());
            variables.declared.push(Variable {
                token,
                typing: Typing::Descriptor,
                slot: 0,
                width: WIDEST,
                name: None,
                descriptor: None,
                accessed_as: None,
                start: 0,
                end: None,
            });
            return Err(unknown.into());
        };
        if variables.declared[number].end.is_some() {
            return error(token.span(), format!("variable `{}` has ended", self.shown(token)));
        }
        self.bump();
        Ok(&mut variables.declared[number])
    }

    /// What follows `var` or `type`: a list of `[slot] [name[:descriptor]]`.
    pub fn begin_variables(&mut self, typing: Typing, keyword: Token, body: &mut Body<'s>) -> Parsed {
        let messages = self.messages.count();
        let (variable, word) = self.begin_variable(typing, body.code.len(), &body.variables)?;
        if self.messages.count() == messages
            && let Some(declaration) = Declaration::of(&variable, word, keyword)
        {
            self.remember(keyword, Effect::Variable(declaration));
        }
        body.variables.open(self.source, variable, word);
        while self.eat(Kind::Comma) {
            let (variable, word) = self.begin_variable(typing, body.code.len(), &body.variables)?;
            body.variables.open(self.source, variable, word);
        }
        Ok(())
    }

    /// Reads one variable, with its name's span if that is a word, and else an empty one.
    fn begin_variable(&mut self, typing: Typing, start: usize, variables: &Variables) -> Parsed<(Variable, Span)> {
        let token = self.token;
        let slot = if token.is_int() { Some(self.u2("a local variable")?) } else { None };
        let name_token = self.token;
        let word = self.word();
        let name = if slot.is_none() || self.token.is_name() { Some(self.name("a local variable")?) } else { None };
        let descriptor = if name.is_some() && self.eat(Kind::Colon) { Some(self.name("a descriptor")?) } else { None };
        let width = descriptor.and_then(|id| self.symbols.text_of(id)).map_or(1, |text| descriptor::slots(text).max(1));
        let source = self.source;
        let namesake = || variables.by_name.get(source, word).map(|&number| (number, &variables.declared[number]));
        let open_namesake =
            if slot.is_none() { namesake().map(|(_, it)| it).filter(|it| it.end.is_none()) } else { None };
        let slot = match (slot, open_namesake) {
            (Some(slot), _) => slot,
            (None, Some(variable)) if typing == Typing::Signature => variable.slot,
            (None, Some(first)) => {
                let twice =
                    Diagnostic::error(token.span(), format!("variable `{}` is declared twice", self.shown(token)));
                return Err(twice.related(first.token.span(), "first declared here").into());
            }
            (None, None) if typing == Typing::Signature => {
                return error(token.span(), "`type` needs a slot, or the name of a `var`");
            }
            (None, None) => self.count(variables.free_slot(width), token.span(), "local slots")?,
        };
        if self.indexer.is_some() && !word.is_empty() {
            if typing == Typing::Descriptor {
                self.note_variable(name_token, variables.declared.len(), Role::Defines);
            } else if let Some((number, _)) = namesake().filter(|(_, variable)| variable.slot == slot) {
                self.note_variable(name_token, number, Role::Uses);
            }
        }
        let variable = Variable { token, typing, slot, width, name, descriptor, accessed_as: None, start, end: None };
        Ok((variable, if word.is_empty() { Span::default() } else { name_token.span() }))
    }

    /// What follows `endvar` or `endtype`.
    pub fn end_variables(&mut self, typing: Typing, keyword: Token, body: &mut Body<'s>) -> Parsed {
        let mut ending = Some(Ending { typing, slots: Bytes::default() });
        self.separated(|parser| {
            let span = parser.token.span();
            let is_named = parser.at(Kind::Word);
            let slot = if is_named {
                parser.named_variable(&mut body.variables)?.slot
            } else {
                parser.u2("a local variable")?
            };
            let was_open = body.variables.close(slot, typing, body.code.len());
            if !was_open {
                parser.warn(span, format!("no variable is open in slot {slot}"));
            }
            ending = ending.filter(|_| was_open && !is_named).and_then(|ending| ending.with(slot));
            Ok(())
        })?;
        ending.into_iter().for_each(|ending| self.remember(keyword, Effect::Ending(ending)));
        Ok(())
    }

    /// What follows `LocalVariables` or `LocalVariableTypes`, from the colon on.
    pub fn variable_table(&mut self, typing: Typing, start: Token, body: &mut Body<'s>) -> Parsed {
        self.bump();
        ["Start", "Length", "Slot", "Name"].into_iter().try_for_each(|heading| self.expect_word(heading))?;
        if !self.eat_word("Signature") {
            self.expect_word("Descriptor")?;
        }
        let mut rows = Vec::new();
        while self.at_variable_row() {
            rows.push(Row {
                start: self.unsigned_place()?,
                extent: self.unsigned_place()?,
                slot: self.cut_u2("a local variable")?,
                name: self.name("a name")?,
                descriptor: self.name("a descriptor")?,
            });
        }
        body.variables.tables.push((typing, start, rows));
        Ok(())
    }

    /// Rows have no end mark, but no statement starts with two places, a number and a name.
    fn at_variable_row(&self) -> bool {
        let is_place = |token: Token| token.is_int() || token.kind == Kind::Word;
        let second = self.peek();
        let third = self.after(second);
        is_place(self.token)
            && is_place(second)
            && !matches!(self.word_of(second), b"var" | b"type")
            && third.is_int()
            && self.after(third).is_name()
    }

    pub fn write_variables(&mut self, body: &Body<'s>, attributes: &mut AttributeSet) -> Parsed {
        for variable in &body.variables.declared {
            let token = variable.token;
            let inferred = variable.accessed_as.filter(|_| self.options.debug).map(inferred_descriptor);
            let descriptor = variable.descriptor.or_else(|| inferred.map(|text| self.implied(text, token.span())));
            let Some((name, descriptor)) = variable.name.zip(descriptor) else { continue };
            let out = self.list(attributes, variable.typing.table(), token.span()).entry();
            let length = variable.end.unwrap_or(body.code.len()) - variable.start;
            let start = fit(variable.start as i64, token, "offset", &mut self.messages)?;
            let length = fit(length as i64, token, "length", &mut self.messages)?;
            self.mark(out, token.span());
            write_row([start, length], variable.slot, name, descriptor, out);
        }
        for (typing, keyword, rows) in &body.variables.tables {
            let table = self.new_list(attributes, typing.table(), keyword.span());
            for row in rows {
                let out = table.entry();
                self.check_mark(row.start, &body.labels);
                let range = body.labels.table_range(row.start, row.extent, &mut self.messages)?;
                self.mark(out, row.start.span());
                write_row(range, row.slot, row.name, row.descriptor, out);
            }
        }
        Ok(())
    }
}

#[inline]
fn write_row([start, length]: [u16; 2], slot: u16, name: Id, descriptor: Id, out: &mut Chunk) {
    out.row(|gaps| LocalVariable {
        start,
        length,
        name: Utf8Index(gaps.of(name)),
        descriptor: Utf8Index(gaps.of(descriptor)),
        slot,
    });
}

/// The descriptor of a variable that has none, by the letter of the first instruction that used it.
fn inferred_descriptor(letter: u8) -> &'static [u8] {
    [&b"I"[..], b"J", b"F", b"D"].into_iter().find(|text| text[0] == letter).unwrap_or(b"Ljava/lang/Object;")
}
