//! A method's `Code`: its labels and tables.

use rustc_hash::FxHashMap;

use super::Emitter;
use super::frames::Frames;
use super::instruction::Width;
use crate::classfile::{ClassIndex, CodeBuilder, Label, Opcode, OperandForm, Widening};
use crate::lang::jasmin::syntax::{LabelName, Method, Name, Piece, Place, Spanned, Statement, Target, Variable, shown};
use crate::text::{Diagnostic, Span};

/// What Jasmin writes for a `.limit` that is left out.
pub(super) const DEFAULT_LIMIT: u16 = 1;

/// Writes the code of one method.
pub(super) struct Body<'b, 'e, 'c, 't> {
    pub emitter: &'b mut Emitter<'e>,
    pub code: &'b mut CodeBuilder<'c, 'static>,
    /// Each label with its last definition, which is the one that counts.
    labels: FxHashMap<&'t LabelName<'t>, Spanned<Label>>,
}

impl Emitter<'_> {
    pub(super) fn code(&mut self, method: &Method, code: &mut CodeBuilder<'_, 'static>) {
        code.set_widening(Widening::Never).allow_oversize();
        code.set_max_stack(method.stack_limit.map_or(DEFAULT_LIMIT, |limit| limit.value));
        code.set_max_locals(method.locals_limit.map_or(DEFAULT_LIMIT, |limit| limit.value));
        let mut body = Body { emitter: self, code, labels: FxHashMap::default() };
        body.declare_labels(method);
        body.statements(method);
    }
}

impl<'t> Body<'_, '_, '_, 't> {
    fn declare_labels(&mut self, method: &'t Method) {
        for statement in &method.body {
            if let Statement::Label(name) = &statement.value
                && let Some(first) =
                    self.labels.insert(name, Spanned { value: self.code.label(), span: statement.span })
            {
                let warning =
                    Diagnostic::warning(statement.span, "this label is defined again, and the last one counts");
                self.emitter.messages.report(warning.related(first.span, "defined here before"));
            }
        }
    }

    fn statements(&mut self, method: &'t Method) {
        let end = self.code.label();
        let numbers_lines = self.emitter.options.number_lines;
        let mut frames = Frames::default();
        let mut prefix = None;
        for Spanned { value: statement, span } in &method.body {
            self.code.set_origin(self.emitter.origin(*span));
            match statement {
                Statement::Label(name) if self.labels[name].span == *span => {
                    _ = self.code.bind(self.labels[name].value)
                }
                Statement::Label(_) => {}
                Statement::Wide => prefix = Some(*span),
                Statement::Instruction(instruction) => {
                    if numbers_lines {
                        self.code.line(instruction.line.try_into().unwrap_or(u16::MAX));
                    }
                    let is_widened = self.takes_prefix(prefix.take(), Some(instruction.opcode));
                    let width = if is_widened || instruction.is_wide { Width::Wide } else { Width::AsNeeded };
                    self.instruction(instruction, width, *span);
                }
                Statement::Line(_) if numbers_lines => {}
                Statement::Line(line) => _ = self.code.line(*line),
                Statement::Catch(catch) => {
                    let range = self.label(&catch.from)..self.label(&catch.to);
                    let handler = self.label(&catch.handler);
                    let class = catch.class.as_ref().map_or(ClassIndex::NONE, |it| self.code.pool.class(it.as_text()));
                    self.code.handler(range, handler, class);
                }
                Statement::Variable(variable) => self.variable(variable, end),
                Statement::Frame(frame) => frames.add(frame, *span, self),
                Statement::File { name, path } => {
                    let attribute = self.code.pool.raw_attribute(name.as_text(), self.emitter.file(path));
                    self.code.attribute_with(|_, _| attribute);
                }
                Statement::Attribute(name, pieces) => self.attribute(name, pieces),
            }
        }
        self.takes_prefix(prefix, None);
        self.code.bind(end);
        frames.write(&method.member, self);
    }

    /// Whether there is a `wide` that bears on the instruction.
    fn takes_prefix(&mut self, prefix: Option<Span>, opcode: Option<Opcode>) -> bool {
        let Some(span) = prefix else { return false };
        let can_be_wide = matches!(opcode.and_then(Opcode::form), Some(OperandForm::Local | OperandForm::Increment));
        if !can_be_wide {
            let warning = Diagnostic::warning(span, "this `wide` is left out, since what follows has no wide form");
            self.emitter.messages.doubt(warning);
        }
        can_be_wide
    }

    pub fn label(&mut self, target: &Target) -> Label {
        match &target.value {
            Place::Offset(offset) => Label::at(*offset),
            Place::Relative(distance) => self.code.here().plus(*distance),
            Place::Label(name) => match (self.labels.get(name), name) {
                (Some(label), _) => label.value,
                (None, LabelName::Number(offset)) => Label::at(*offset),
                (None, LabelName::Word(word)) => {
                    self.unknown_label(word, target.span);
                    Label::at(0)
                }
            },
        }
    }

    #[cold]
    fn unknown_label(&mut self, word: &[u8], span: Span) {
        // A suggestion costs a look at every label.
        if self.emitter.messages.is_full() {
            return;
        }
        let mut known: Vec<_> = self.labels.iter().collect();
        known.sort_by_key(|(_, label)| label.span);
        let words = known.into_iter().filter_map(|(name, _)| match name {
            LabelName::Word(word) => Some(word),
            LabelName::Number(_) => None,
        });
        let message = format!("this method has no label `{}`", shown(word));
        self.emitter.messages.report(Diagnostic::error(span, message).suggest(word, words));
    }

    pub fn switch_label(&mut self, target: &Target) -> Label {
        if let Place::Relative(distance @ 1..) = target.value
            && let Some(label) = self.labels.get(&LabelName::Number(distance))
        {
            let warning = Diagnostic::warning(target.span, "in a switch, a number counts bytes from the instruction");
            self.emitter.messages.doubt(warning.related(label.span, "it does not stand for this label"));
        }
        self.label(target)
    }

    fn variable(&mut self, variable: &Variable, end: Label) {
        let Variable { slot, name, descriptor, signature, range } = variable;
        let range = range.as_ref().map_or(Label::at(0)..end, |(from, to)| self.label(from)..self.label(to));
        self.emitter.check_field_type(descriptor);
        self.code.variable(range.clone(), *slot, name.as_text(), descriptor.as_text());
        if let Some(signature) = signature {
            self.code.variable_type(range, *slot, name.as_text(), signature.as_text());
        }
    }

    /// Soot's fork starts the body with the number of labels in it.
    fn attribute(&mut self, name: &Name, pieces: &[Piece]) {
        let mut body = vec![0; size_of::<u16>()];
        let mut labels = Vec::new();
        for piece in pieces {
            match piece {
                Piece::Bytes(bytes) => body.extend_from_slice(bytes),
                Piece::Offset(target) => {
                    labels.push((body.len(), self.label(target)));
                    body.extend(0u16.to_be_bytes());
                }
            }
        }
        let count = u16::try_from(labels.len()).unwrap_or_else(|_| {
            self.emitter.messages.report(Diagnostic::error(name.span, "this attribute has more than 65535 labels"));
            0
        });
        let name = self.code.pool.utf8(name.as_text());
        self.code.attribute_with(move |offsets, pool| {
            for (at, value) in labels.into_iter().map(|(at, label)| (at, offsets.of(label))).chain([(0, count)]) {
                body[at..][..size_of::<u16>()].copy_from_slice(&value.to_be_bytes());
            }
            pool.raw_attribute(name, body)
        });
    }
}
