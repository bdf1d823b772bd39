//! A method's body: its statements, and the `Code` attribute that they add up to.

use super::Chunk;
use super::attributes::{AttributeSet, COMMON_CLAUSES};
use super::branches::{Branch, Offsets};
use super::frames::{FrameList, Frames};
use super::handlers::{Boundary, Handlers};
use super::indexer::Role;
use super::labels::Labels;
use super::lines::Lines;
use super::memo::Effect;
use super::parser::{Parsed, Parser, Position};
use super::recovery::Block;
use super::symbols::Rank;
use super::variables::{Typing, Variables};
use crate::classfile::spec::opcode::Form;
use crate::classfile::write::encode::{Encode, Operand};
use crate::classfile::{AttributeKind, Opcode};
use crate::lang::index::NameKind;
use crate::lang::jasm::AssembleOptions;
use crate::lang::jasm::lexer::{Kind, Token};
use crate::text::{Diagnostic, Severity, Span};

/// What a method's statements have said so far. One is reused for all methods.
#[derive(Default)]
pub(super) struct Body<'s> {
    pub code: Chunk,
    pub labels: Labels<'s>,
    pub branches: Vec<Branch>,
    pub handlers: Handlers,
    pub frames: Frames,
    pub variables: Variables,
    pub lines: Lines,
    /// Annotations are read again at the end, when their labels are known.
    annotations: Vec<Position>,
    attributes: AttributeSet,
    pub hinted_at_frames: bool,
}

impl Body<'_> {
    /// The same memory, for another source.
    pub fn for_source(self, source: &[u8]) -> Body<'_> {
        let Self { code, labels, branches, handlers, frames, variables, lines, .. } = self;
        Body {
            code,
            labels: labels.for_source(source),
            branches,
            handlers,
            frames,
            variables,
            lines,
            ..Body::default()
        }
    }

    pub fn begin_class(&mut self) {
        self.hinted_at_frames = false;
        self.lines.count_from_start();
    }

    /// Records that the code from `offset` on comes from `span`, if that is asked for.
    #[inline(always)]
    pub fn locate(&mut self, offset: usize, span: Span, options: &AssembleOptions) {
        if options.origins {
            self.code.origins.push((offset as u32, span));
        }
        if options.debug {
            self.lines.instruction_starts.push((offset, span.range().start));
        }
    }
}

/// What a method's header says about its code.
pub(super) struct Limits {
    /// Each limit with the span of its number.
    pub stack: Option<(u16, Span)>,
    pub locals: Option<(u16, Span)>,
    /// The slots that `this` and the parameters take.
    pub parameter_slots: usize,
    pub header: Span,
}

pub(super) const DIRECTIVES: &str = "try endtry catch var endvar type endtype stack_frame_type stack_map locals_map \
    unset_fields bytecode LineTable LocalVariables LocalVariableTypes StackMapTable Attribute attribute_order";

impl<'s> Parser<'s> {
    /// Reads `{ statements }` into the body of a `Code` attribute.
    pub fn code(&mut self, body: &mut Body<'s>, limits: &Limits, out: &mut Chunk) -> Parsed {
        let open = self.token;
        self.begin_code_notes(limits);
        if !self.at(Kind::Open) {
            self.report(Diagnostic::error(self.after_previous(), "expected `{` before the method's code"));
        }
        body.code.clear();
        body.labels.reset();
        body.branches.clear();
        body.handlers.reset();
        body.frames.reset();
        body.variables.reset(limits.parameter_slots);
        body.lines.reset();
        body.annotations.clear();
        body.attributes = AttributeSet::default();
        if self.at(Kind::Open) {
            self.advance_in_code(body);
        }
        let errors = self.messages.errors();
        self.statements(open, Block::Code, |parser| parser.statement(body));
        body.labels.close();
        let offsets = if self.messages.errors() == errors { Offsets::Right } else { Offsets::Disturbed };
        self.resolve_branches(body, offsets);
        self.end_code_notes();
        // The statement that failed may have been what a table needs, so the tables wait for a clean run.
        if offsets == Offsets::Right
            && let Err(diagnostic) = self.write_code(body, limits, out)
        {
            self.report(*diagnostic);
        }
        Ok(())
    }

    #[inline]
    fn statement(&mut self, body: &mut Body<'s>) -> Parsed {
        let start = self.token;
        match start.kind {
            Kind::Word => {}
            // A number without a colon is a line number, which is ignored.
            Kind::Int | Kind::Bits => {
                self.bump();
                if self.at(Kind::Colon) {
                    body.labels.mark(start.value, body.code.len());
                    self.advance_in_code(body);
                }
                return Ok(());
            }
            _ if self.at_annotation() => {
                body.annotations.push(self.position());
                return self.annotation_into(&mut AttributeSet::default(), Some(&body.labels));
            }
            _ => return Err(self.expected("an instruction")),
        }
        let word = self.spelling(start);
        let before = self.position();
        self.bump();
        if self.at(Kind::Colon) {
            return self.table_or_label(start, body);
        }
        let offset = body.code.len();
        if let Some(opcode) = Opcode::named(word) {
            self.remembered_instruction(opcode, start, body)?;
        } else {
            match word {
                b"stack_frame_type" | b"frame_type" | b"entry_type" => self.frame_type(start, body)?,
                b"locals_map" => self.frame_list(FrameList::Locals, start, body)?,
                b"stack_map" => self.frame_list(FrameList::Stack, start, body)?,
                b"unset_fields" => self.frame_list(FrameList::UnsetFields, start, body)?,
                b"try" => self.range_boundaries(Boundary::Start, body)?,
                b"endtry" => self.range_boundaries(Boundary::End, body)?,
                b"catch" => self.handler(start, body)?,
                b"var" => self.begin_variables(Typing::Descriptor, start, body)?,
                b"type" => self.begin_variables(Typing::Signature, start, body)?,
                b"endvar" => self.end_variables(Typing::Descriptor, start, body)?,
                b"endtype" => self.end_variables(Typing::Signature, start, body)?,
                _ if COMMON_CLAUSES.contains(&word) => {
                    self.return_to(before);
                    return self.common_clause(&mut body.attributes).map(drop);
                }
                _ => self.unusual_instruction(start, body)?,
            }
        }
        if body.code.len() > offset {
            body.locate(offset, self.since(start), self.options);
            if self.indexer.is_some() {
                self.note_instruction(start, &body.code.bytes, offset);
            }
        }
        if !self.at(Kind::Semicolon) {
            return self.end_statement();
        }
        self.advance_in_code(body);
        Ok(())
    }

    /// Reads the operands of an instruction, and offers it to the memo.
    #[inline]
    fn remembered_instruction(&mut self, opcode: Opcode, start: Token, body: &mut Body<'s>) -> Parsed {
        let operand = self.token;
        let offset = body.code.len();
        let references = body.code.references().len();
        let messages = self.messages.count();
        // A faulty instruction takes a byte too, or the frames before and after it would be taken for one.
        self.instruction(opcode, start, body).inspect_err(|_| body.code.put_instruction(opcode, Operand::None))?;
        let effect = match (opcode.form(), operand.kind) {
            (Some(Form::Branch | Form::WideBranch), Kind::Word) => {
                u8::try_from(operand.start - start.start).ok().map(|distance| Effect::Branch(opcode, distance))
            }
            // These depend on where they stand.
            (Some(Form::Branch | Form::WideBranch | Form::TableSwitch | Form::LookupSwitch | Form::Wide), _)
            | (Some(Form::Local | Form::Increment), Kind::Word) => None,
            _ => Effect::of_instruction(&body.code, offset, references),
        };
        if let Some(effect) = effect.filter(|_| self.messages.count() == messages) {
            self.remember(start, effect);
        }
        Ok(())
    }

    /// A word has been read, and a colon is next. They begin a table, or are a label.
    fn table_or_label(&mut self, start: Token, body: &mut Body<'s>) -> Parsed {
        let word = self.spelling(start);
        let has_heading = |heading: &str| self.word_of(self.peek()) == heading.as_bytes();
        match word {
            b"LineTable" | b"LineNumberTable" => self.line_table(&mut body.lines)?,
            b"LocalVariables" | b"LocalVariableTable" if has_heading("Start") => {
                self.variable_table(Typing::Descriptor, start, body)?;
            }
            b"LocalVariableTypes" | b"LocalVariableTypeTable" if has_heading("Start") => {
                self.variable_table(Typing::Signature, start, body)?;
            }
            b"StackMapTable" if has_heading("number_of_entries") => {
                self.frame_table(AttributeKind::StackMapTable, start, body)?;
            }
            b"StackMap" if has_heading("number_of_entries") => {
                self.frame_table(AttributeKind::StackMap, start, body)?
            }
            _ => {
                self.note_name(NameKind::Label, start, Role::Defines);
                // The statement after the label is sound, so there is nothing to skip.
                body.labels.define(start, body.code.len()).unwrap_or_else(|twice| self.report(*twice));
                self.advance_in_code(body);
                return Ok(());
            }
        }
        self.note_fold(start);
        Ok(())
    }

    fn write_code(&mut self, body: &mut Body<'s>, limits: &Limits, out: &mut Chunk) -> Parsed {
        let mut attributes = std::mem::take(&mut body.attributes);
        let needed_locals = body.variables.slots_needed();
        let max_locals = limits
            .locals
            .map_or_else(|| self.count(needed_locals, limits.header, "local slots"), |(slots, _)| Ok(slots))?;
        out.put_code_head(limits.stack.map_or(0, |(slots, _)| slots), max_locals, body.code.len() as u32);
        out.append(&body.code);
        for reference in body.code.references() {
            self.symbols.promote(reference.id, if reference.is_narrow { Rank::Narrow } else { Rank::Operand });
        }
        if body.code.len() > usize::from(u16::MAX) {
            self.advise(limits.header, format!("the code takes {} bytes, but a JVM accepts 65535", body.code.len()));
        }
        self.mark(out, limits.header);
        self.write_handlers(body, limits.header, out)?;
        self.write_lines(body, &mut attributes, limits.header)?;
        self.write_variables(body, &mut attributes)?;
        self.write_frames(body, &mut attributes);
        if !body.annotations.is_empty() {
            self.read_annotations_again(body, &mut attributes)?;
        }
        self.hint_at_frames(body, &attributes, limits.header);
        self.write_attributes(attributes, limits.header, out)
    }

    fn read_annotations_again(&mut self, body: &Body<'s>, attributes: &mut AttributeSet) -> Parsed {
        let end = self.position();
        let read_again = body.annotations.iter().try_for_each(|&annotation| {
            self.return_to(annotation);
            self.annotation_into(attributes, Some(&body.labels))
        });
        self.return_to(end);
        read_again
    }

    fn hint_at_frames(&mut self, body: &mut Body<'s>, attributes: &AttributeSet, header: Span) {
        let kind = AttributeKind::StackMapTable;
        // Version 50 may still go without.
        let required = self.version.major > kind.since() && !(body.branches.is_empty() && body.handlers.is_empty());
        if required && !self.options.frames_follow && !body.hinted_at_frames && !self.has_attribute(attributes, kind) {
            body.hinted_at_frames = true;
            let message = format!("this method needs stack map frames in version {}, and has none", self.version.major);
            self.messages.advise(
                Diagnostic::new(Severity::Note, header, message).help("`classforge asm --frames compute` adds them"),
            );
        }
    }
}
