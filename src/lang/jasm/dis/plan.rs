//! Decides, for one method, which offsets get labels and which tables dissolve into statements among the instructions.

use super::attributes::Sorted;
use super::frames::{cldc_with_offsets, with_offsets};
use super::offsets::{Offsets, at};
use super::printer::Printer;
use crate::classfile::spec::attribute::AttributeKinds;
use crate::classfile::{
    AttributeKind, AttributeValue, Code, Handler, LineNumber, List, LocalVariable, StackMapFrame, TypeAnnotation,
    TypeTarget, VerificationType,
};
use crate::lang::jasm::syntax;

/// A statement that stands before an instruction.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub offset: u32,
    pub kind: EventKind,
    /// The source line, or else the position among the plan's handlers, frames or variables.
    pub number: u32,
}

impl Event {
    /// Events are printed by offset, then by kind, then by number. One comparison of these tells all three.
    fn rank(&self) -> u64 {
        (u64::from(self.offset) << u8::BITS | self.kind as u64) << u32::BITS | u64::from(self.number)
    }
}

/// At one offset, events come in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum EventKind {
    EndType,
    EndVar,
    EndTry,
    Line,
    Catch,
    Try,
    Frame,
    Var,
    Type,
}

/// One plan serves all methods of a class in turn, so that its lists keep their capacity.
pub(super) struct Plan<'a> {
    pub offsets: Offsets,
    pub events: Vec<Event>,
    pub handlers: Vec<Handler>,
    /// How many handlers, from the first on, have their `catch` among the instructions.
    pub inline_handlers: usize,
    /// The tables of frames and of variables that have become events.
    pub dissolved: AttributeKinds,
    /// The frames and the variables of those tables.
    pub frames: Vec<StackMapFrame<'a>>,
    pub variables: Vec<LocalVariable>,
}

/// Whether every two entries that sorting by handler would swap cover different code.
fn order_is_immaterial(table: &[Handler]) -> bool {
    // Every pair is compared, and no compiler's table comes near this size.
    const MOST: usize = 1024;
    let may_swap = |a: &Handler, b: &Handler| a.handler <= b.handler || a.end <= b.start || b.end <= a.start;
    table.len() <= MOST && table.iter().enumerate().all(|(at, a)| table[at + 1..].iter().all(|b| may_swap(a, b)))
}

/// Whether two of the variables have one slot at one time.
fn any_overlap(variables: &mut [LocalVariable]) -> bool {
    variables.sort_unstable_by_key(|variable| (variable.slot, variable.start));
    variables.windows(2).any(|pair| pair[0].slot == pair[1].slot && pair[0].start + pair[0].length > pair[1].start)
}

impl<'a> Plan<'a> {
    /// A plan with room for most methods.
    pub fn new() -> Self {
        const USUAL_EVENTS: usize = 64;
        const USUAL_ROWS: usize = 12;
        Self {
            offsets: Offsets::new(),
            events: Vec::with_capacity(USUAL_EVENTS),
            handlers: Vec::new(),
            inline_handlers: 0,
            dissolved: AttributeKinds::default(),
            frames: Vec::with_capacity(USUAL_ROWS),
            variables: Vec::with_capacity(2 * USUAL_ROWS),
        }
    }

    fn reset(&mut self, code: &Code) {
        self.offsets.scan(code.bytes);
        self.events.clear();
        self.handlers.clear();
        self.handlers.extend(code.handlers());
        self.dissolved = AttributeKinds::default();
        self.frames.clear();
        self.variables.clear();
    }

    /// Adds an event, if a statement can stand at its offset.
    fn add_event(&mut self, offset: u16, kind: EventKind, number: usize) {
        if self.offsets.is_boundary(offset) {
            self.events.push(Event { offset: offset.into(), kind, number: number as u32 });
        }
    }

    fn place_handlers(&mut self) {
        // The order of the `catch` statements is the table's, so they can stay in place only while it ascends.
        self.inline_handlers = 0;
        let mut previous = 0;
        for number in 0..self.handlers.len() {
            let Handler { start, end, handler, .. } = self.handlers[number];
            self.add_event(start, EventKind::Try, number);
            self.add_event(end, EventKind::EndTry, number);
            if self.inline_handlers == number && previous <= handler && self.offsets.is_boundary(handler) {
                self.inline_handlers += 1;
                self.add_event(handler, EventKind::Catch, number);
            } else {
                self.offsets.add(handler, at::LABEL);
            }
            previous = handler;
        }
    }

    /// Labels each `new` whose result a frame holds.
    #[inline]
    fn label_uninitialized(&mut self, frame: &StackMapFrame) {
        for types in [&frame.locals, &frame.stack].into_iter().filter(|types| !types.is_empty()) {
            for found in types {
                if let VerificationType::Uninitialized(offset) = found {
                    self.offsets.add(offset, at::LABEL);
                }
            }
        }
    }

    /// Dissolves a table of frames, if it has any and each has an instruction of its own.
    fn dissolve_frames(&mut self, kind: AttributeKind, frames: impl Iterator<Item = (i64, StackMapFrame<'a>)>) {
        let first_event = self.events.len();
        let mut previous = None;
        for (offset, frame) in frames {
            if !self.offsets.is_boundary(offset) || previous >= Some(offset) {
                return self.events.truncate(first_event);
            }
            previous = Some(offset);
            self.label_uninitialized(&frame);
            self.events.push(Event { offset: offset as u32, kind: EventKind::Frame, number: self.frames.len() as u32 });
            self.frames.push(frame);
        }
        if previous.is_some() {
            self.dissolved.insert(kind);
        }
    }

    /// Whether the variable's range is not empty, and a statement can stand at both of its ends.
    fn has_places_for(&self, variable: &LocalVariable) -> bool {
        let end = variable.start.checked_add(variable.length);
        variable.length > 0
            && self.offsets.is_boundary(variable.start)
            && end.is_some_and(|end| self.offsets.is_boundary(end))
    }

    /// Dissolves a table of variables, if `var` and `endvar` can say what it holds.
    fn dissolve_variables(&mut self, kind: AttributeKind, table: &List<LocalVariable>, order: VariableOrder) {
        let first = self.variables.len();
        self.variables.extend(table);
        let rows = &self.variables[first..];
        let can_be_said = !rows.is_empty()
            && rows.iter().all(|variable| self.has_places_for(variable))
            && (order == VariableOrder::BySlot || rows.is_sorted_by_key(|variable| variable.start));
        if !can_be_said || any_overlap(&mut self.variables[first..]) {
            return self.variables.truncate(first);
        }
        // The search for an overlap has sorted the rows by slot.
        if order == VariableOrder::AsStored {
            self.variables.truncate(first);
            self.variables.extend(table);
        }
        let (begin, end) = match kind {
            AttributeKind::LocalVariableTable => (EventKind::Var, EventKind::EndVar),
            _ => (EventKind::Type, EventKind::EndType),
        };
        for number in first..self.variables.len() {
            let variable = self.variables[number];
            self.add_event(variable.start, begin, number);
            self.add_event(variable.start + variable.length, end, number);
        }
        self.dissolved.insert(kind);
    }

    fn mark_targets(&mut self, annotations: &List<TypeAnnotation>, mark: u8) {
        for mut annotation in annotations {
            if let Some(&mut offset) = annotation.target.offset_mut() {
                self.offsets.add(offset, mark);
            }
            if let TypeTarget::LocalVariable(ranges) | TypeTarget::ResourceVariable(ranges) = annotation.target {
                ranges.into_iter().for_each(|range| self.offsets.add_to_range(range.start, range.length, mark));
            }
        }
    }
}

/// The order of the `var` statements at one offset.
#[derive(Clone, Copy, PartialEq, Eq)]
enum VariableOrder {
    /// That of the table, which the text has to keep.
    AsStored,
    BySlot,
}

impl<'p> Printer<'p> {
    /// Whether the options ask for this table of a method's body to be left out.
    pub fn hides(&self, kind: AttributeKind) -> bool {
        match kind {
            AttributeKind::LineNumberTable => self.style.no_line_table,
            AttributeKind::LocalVariableTable => self.style.no_variables,
            AttributeKind::LocalVariableTypeTable => self.style.no_variable_types,
            AttributeKind::StackMapTable | AttributeKind::StackMap => self.options.no_frames,
            _ => false,
        }
    }

    /// How an offset that a table refers to is shown among the instructions.
    fn table_mark(&self) -> u8 {
        if self.style.canonical {
            at::LABEL
        } else if self.style.asmtools {
            // AsmTools knows no marks.
            at::NOTHING
        } else {
            at::MARK
        }
    }

    pub fn plan(&self, code: &Code<'p>, sorted: &Sorted<'p>, plan: &mut Plan<'p>) {
        use AttributeValue::*;
        plan.reset(code);
        // AsmTools reads a `catch` only at its handler.
        if self.style.asmtools && order_is_immaterial(&plan.handlers) {
            plan.handlers.sort_by_key(|entry| entry.handler);
        }
        plan.place_handlers();
        for value in sorted.values() {
            let kind = value.kind();
            match value {
                // Lines may be shown as comments even where their table is left out.
                LineNumberTable(lines) => self.plan_lines(lines, plan),
                _ if self.hides(kind) => {}
                LocalVariableTable(table) | LocalVariableTypeTable(table) => {
                    self.plan_variables(kind, table, sorted, plan);
                }
                StackMapTable(frames) => self.plan_frames(kind, with_offsets(frames), plan),
                StackMap(frames) => self.plan_frames(kind, cldc_with_offsets(frames), plan),
                RuntimeVisibleTypeAnnotations(list) | RuntimeInvisibleTypeAnnotations(list) => {
                    plan.mark_targets(list, self.table_mark());
                }
                _ => {}
            }
        }
        plan.events.sort_unstable_by_key(Event::rank);
        for event in &plan.events {
            plan.offsets.add(event.offset, at::EVENT);
        }
    }

    fn plan_lines(&self, lines: &List<LineNumber>, plan: &mut Plan) {
        if self.style.line_comments || self.style.canonical {
            lines.iter().for_each(|row| plan.add_event(row.start, EventKind::Line, row.line.into()));
        } else {
            let mark = self.table_mark();
            lines.iter().for_each(|row| plan.offsets.add(row.start, mark));
        }
    }

    fn plan_variables(&self, kind: AttributeKind, table: &List<LocalVariable>, sorted: &Sorted, plan: &mut Plan) {
        // Statements make one table, so they cannot stand for several.
        if !self.style.tables && sorted.count(kind) == 1 {
            let order = if self.keeps_bytes() { VariableOrder::AsStored } else { VariableOrder::BySlot };
            plan.dissolve_variables(kind, table, order);
        }
        if !plan.dissolved.contains(kind) {
            let mark = self.table_mark();
            table.iter().for_each(|variable| plan.offsets.add_to_range(variable.start, variable.length, mark));
        }
    }

    fn plan_frames(
        &self,
        kind: AttributeKind,
        frames: impl Iterator<Item = (i64, StackMapFrame<'p>)> + Clone,
        plan: &mut Plan<'p>,
    ) {
        if kind == syntax::inline_frames_kind(self.class.version) && !self.style.tables {
            plan.dissolve_frames(kind, frames.clone());
        }
        if plan.dissolved.contains(kind) {
            return;
        }
        for (offset, frame) in frames {
            plan.label_uninitialized(&frame);
            // The rows of a `StackMapTable` hold distances, which no mark could stand for.
            if kind == AttributeKind::StackMap {
                plan.offsets.add(offset, self.table_mark());
            }
        }
    }
}
