//! A method's body: its lines, their labels, and the statements between the instructions.

use super::attributes::Holder;
use super::offsets::{Offsets, at};
use super::plan::{Event, EventKind, Plan};
use super::printer::{Printer, indent};
use super::style::LABEL_MARK;
use crate::classfile::spec::schema::Place;
use crate::classfile::{Code, Handler, LocalVariable, mutf8};
use crate::lang::jasm::InstructionNote;
use crate::text::print::Print;

/// The columns of a statement's first word and of its operands.
pub(super) const WORD_COLUMN: usize = 10;
pub(super) const OPERAND_COLUMN: usize = 27;

/// The notes for the method at this position in its class.
fn notes_of(method: usize, notes: &[InstructionNote]) -> &[InstructionNote] {
    let from_method = &notes[notes.partition_point(|note| usize::from(note.method) < method)..];
    &from_method[..from_method.iter().take_while(|note| usize::from(note.method) == method).count()]
}

impl<'p> Printer<'p> {
    pub fn code(&mut self, method: usize, code: &Code<'p>, plan: &mut Plan<'p>) {
        let sorted = self.sort(code.attributes.clone(), Place::Code);
        self.plan(code, &sorted, plan);
        self.instructions(method, code, plan);
        self.detached_handlers(plan);
        self.tables(&sorted, plan);
        self.common_clauses(&sorted, Holder::Code);
    }

    fn instructions(&mut self, method: usize, code: &Code, plan: &Plan) {
        let mut notes = notes_of(method, &self.options.notes);
        let mut events = &plan.events[..];
        let facts_of_all = if self.style.offsets { at::MARK } else { at::NOTHING };
        let has_usual_lines = notes.is_empty() && !self.style.canonical;
        let mut offset = 0;
        while offset < code.bytes.len() {
            let facts = plan.offsets.facts(offset) | facts_of_all;
            let label = self.before_line(offset as u32, facts, plan, &mut events);
            if has_usual_lines
                && label.is_none()
                && let Some(length) = self.usual_line(code.bytes, offset, facts, &plan.offsets)
            {
                offset += length;
                continue;
            }
            let start = self.begin_line(offset as u32, facts, label);
            let length = self.instruction(code, offset, start, &plan.offsets);
            while let [note, later @ ..] = notes
                && note.offset as usize <= offset
            {
                self.remark(&note.text);
                notes = later;
            }
            self.end(";");
            offset += length;
        }
        // The end of the code may have events, a label and a mark too.
        let end = code.bytes.len();
        let facts = plan.offsets.facts(end);
        let label = self.before_line(end as u32, facts, plan, &mut events);
        let start = self.begin_line(end as u32, facts, label);
        if self.out.len() > start {
            self.end("");
        }
    }

    /// Prints the lines that precede an instruction's own, and takes their events from `events`.
    /// Returns the label, if it is left for the instruction's line.
    #[inline(always)]
    fn before_line(&mut self, offset: u32, facts: u8, plan: &Plan, events: &mut &[Event]) -> Option<u32> {
        if facts & (at::LABEL | at::EVENT) == 0 { None } else { self.events_and_label(offset, facts, plan, events) }
    }

    #[inline(never)]
    fn events_and_label(&mut self, offset: u32, facts: u8, plan: &Plan, events: &mut &[Event]) -> Option<u32> {
        // The first line that can take the label does.
        let mut label = (facts & at::LABEL != 0).then_some(offset);
        if facts & at::EVENT != 0 {
            let (here, later) = events.split_at(events.iter().take_while(|event| event.offset == offset).count());
            *events = later;
            here.chunk_by(|a, b| a.kind == b.kind).for_each(|group| self.events(group, plan, &mut label));
        }
        if facts & at::MARK != 0 && label.is_some() {
            self.label(&mut label);
            // AsmTools takes a label before a mark only as a statement of its own.
            self.end(if self.style.asmtools { " ;" } else { "" });
        }
        label
    }

    /// Begins an instruction's line with its label or mark. Returns where that line starts.
    fn begin_line(&mut self, offset: u32, facts: u8, mut label: Option<u32>) -> usize {
        let start = self.label(&mut label);
        if facts & at::MARK != 0 {
            self.text("  ");
            self.unsigned(offset);
            self.text(":");
        }
        start
    }

    /// Begins a line with the label, if there is one left to print. Returns where the line starts.
    #[inline(always)]
    fn label(&mut self, label: &mut Option<u32>) -> usize {
        label.take().map_or(self.out.len(), |offset| self.define_label(offset))
    }

    fn define_label(&mut self, offset: u32) -> usize {
        let start = self.out.len();
        self.text("  ");
        self.label_name(offset);
        self.text(":");
        if self.style.canonical {
            self.end("");
            return self.out.len();
        }
        start
    }

    fn label_name(&mut self, offset: u32) {
        if self.style.canonical {
            self.out.push(LABEL_MARK);
        }
        self.out.push(b'L');
        self.unsigned(offset);
    }

    /// An offset by its label, or as a number if it has none.
    #[inline]
    pub fn place(&mut self, offset: i64, offsets: &Offsets) {
        if offsets.has(offset, at::LABEL) { self.label_name(offset as u32) } else { self.out.number(offset) }
    }

    /// Begins a statement's line, up to its operands.
    #[inline(always)]
    pub fn statement(&mut self, word: &str) {
        self.first_word(word, self.out.len());
    }

    /// Like [`Printer::statement`], on a line that takes the label if that is still to be printed.
    #[inline(always)]
    pub fn labelled_statement(&mut self, word: &str, label: &mut Option<u32>) {
        let start = self.label(label);
        self.first_word(word, start);
    }

    /// Continues the line that starts at `start` up to its operands.
    #[inline(always)]
    pub fn first_word(&mut self, word: &str, start: usize) {
        self.out.pad(start, WORD_COLUMN);
        self.text(word);
        self.out.pad(start, OPERAND_COLUMN);
    }

    /// Prints the events of one kind at one offset.
    fn events(&mut self, group: &[Event], plan: &Plan, label: &mut Option<u32>) {
        let numbers = group.iter().map(|event| event.number as usize);
        let variables = numbers.clone().map(|number| &plan.variables[number]);
        // What ends here belongs with the lines above, so the label waits.
        match group[0].kind {
            EventKind::EndType => {
                self.statement("endtype");
                self.slots(variables);
            }
            EventKind::EndVar => {
                self.statement("endvar");
                self.slots(variables);
            }
            EventKind::EndTry => {
                self.statement("endtry");
                self.handler_names(numbers);
            }
            EventKind::Try => {
                self.labelled_statement("try", label);
                self.handler_names(numbers);
            }
            EventKind::Catch => {
                for number in numbers {
                    self.labelled_statement("catch", label);
                    self.caught(number, &plan.handlers[number]);
                    self.end(";");
                }
            }
            EventKind::Frame => numbers.for_each(|number| self.inline_frame(&plan.frames[number], plan, label)),
            EventKind::Line => numbers.for_each(|line| self.source_line(line)),
            EventKind::Var => variables.for_each(|variable| self.variable("var", variable, label)),
            EventKind::Type => variables.for_each(|variable| self.variable("type", variable, label)),
        }
    }

    #[inline(always)]
    fn variable(&mut self, word: &str, variable: &LocalVariable, label: &mut Option<u32>) {
        self.labelled_statement(word, label);
        self.unsigned(variable.slot);
        self.text(" ");
        self.plain_name(variable.name);
        self.text(":");
        self.untagged(variable.descriptor);
        self.end(";");
    }

    /// Ends a statement with the slots of the variables.
    fn slots<'v>(&mut self, variables: impl Iterator<Item = &'v LocalVariable>) {
        for (position, variable) in variables.enumerate() {
            self.separate(position, ", ");
            self.unsigned(variable.slot);
        }
        self.end(";");
    }

    /// Ends a statement with the names of the handlers.
    fn handler_names(&mut self, numbers: impl Iterator<Item = usize>) {
        for (position, number) in numbers.enumerate() {
            self.separate(position, ", ");
            self.handler_name(number);
        }
        self.end(";");
    }

    fn handler_name(&mut self, number: usize) {
        self.text("T");
        self.unsigned(number as u32);
    }

    /// The operands of `catch`.
    fn caught(&mut self, number: usize, handler: &Handler) {
        self.handler_name(number);
        self.text(" ");
        self.untagged(handler.class());
    }

    fn source_line(&mut self, line: usize) {
        if self.style.canonical {
            self.statement("line");
            self.out.number(line);
            self.end(";");
        } else if !self.style.no_comments {
            self.line(indent::MEMBER, "// ");
            self.out.number(line);
            self.text("#");
            if let Some(text) = line.checked_sub(1).and_then(|position| self.style.source_lines.get(position)) {
                self.text(" ");
                self.out.remark(&mutf8::encode(text));
            }
            self.end("");
        }
    }

    /// The parts of the exception table that have no place among the instructions.
    fn detached_handlers(&mut self, plan: &Plan) {
        for (number, handler) in plan.handlers.iter().enumerate() {
            for (word, offset) in [("try", handler.start), ("endtry", handler.end)] {
                if !plan.offsets.is_boundary(offset) {
                    self.statement(word);
                    self.handler_name(number);
                    self.text(" at ");
                    self.out.number(offset);
                    self.text(";\n");
                }
            }
            if number >= plan.inline_handlers {
                self.statement("catch");
                self.caught(number, handler);
                self.text(" at ");
                self.place(handler.handler.into(), &plan.offsets);
                self.end(";");
            }
        }
    }
}
