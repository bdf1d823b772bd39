//! Stack map frames, among the instructions or as a table.

use super::offsets::Offsets;
use super::plan::Plan;
use super::printer::{Printer, indent};
use crate::classfile::spec::frame::EARLY_LARVAL;
use crate::classfile::{AttributeKind, CldcFrame, FrameKind, List, NameAndTypeIndex, StackMapFrame, VerificationType};
use crate::lang::jasm::syntax;
use crate::text::print::Print;

/// The frames of a `StackMapTable`, each with its code offset.
pub(super) fn with_offsets<'a>(
    frames: &List<'a, StackMapFrame<'a>>,
) -> impl Iterator<Item = (i64, StackMapFrame<'a>)> + Clone + use<'a> {
    let mut base = 0;
    frames.iter().map(move |frame| {
        let offset = base + i64::from(frame.delta);
        base = offset + 1;
        (offset, frame)
    })
}

/// The frames of CLDC's `StackMap` as full frames, each with its code offset.
pub(super) fn cldc_with_offsets<'a>(
    frames: &List<'a, CldcFrame<'a>>,
) -> impl Iterator<Item = (i64, StackMapFrame<'a>)> + Clone + use<'a> {
    frames.iter().map(|CldcFrame { offset, locals, stack }| {
        (offset.into(), StackMapFrame { kind: FrameKind::Full, delta: offset, locals, stack, unset_fields: None })
    })
}

impl Printer<'_> {
    pub fn inline_frame(&mut self, frame: &StackMapFrame, plan: &Plan, label: &mut Option<u32>) {
        let is_cldc = plan.dissolved.contains(AttributeKind::StackMap);
        if !is_cldc {
            self.inline_frame_type(frame, label);
        }
        if !frame.locals.is_empty() {
            self.labelled_statement("  locals_map", label);
            self.types(&frame.locals, &plan.offsets);
            self.end(";");
        }
        // A frame of CLDC has no type, so only this statement shows that an empty one is there.
        if !frame.stack.is_empty() || is_cldc {
            self.labelled_statement("  stack_map", label);
            self.types(&frame.stack, &plan.offsets);
            self.end(";");
        }
    }

    fn inline_frame_type(&mut self, frame: &StackMapFrame, label: &mut Option<u32>) {
        self.labelled_statement("stack_frame_type", label);
        if let Some(fields) = &frame.unset_fields {
            self.end("early_larval;");
            self.statement("  unset_fields");
            self.unset_fields(fields);
            self.end(";");
            self.statement("frame_type");
        }
        // The assembler extends a frame whose offset needs it, so only a needless extension is spelt out.
        let is_needed = frame.delta > FrameKind::MAX_SHORT_DELTA || self.style.canonical;
        let hides_extension = is_needed && !self.style.asmtools;
        self.text(syntax::frame_word(match frame.kind {
            // One word serves for any number of new locals.
            FrameKind::Append(_) => FrameKind::Append(0),
            FrameKind::SameExtended if hides_extension => FrameKind::Same,
            FrameKind::Stack1Extended if hides_extension => FrameKind::Stack1,
            kind => kind,
        }));
        self.end(";");
    }

    fn unset_fields(&mut self, fields: &List<NameAndTypeIndex>) {
        // In other versions the frame has no meaning, so other tools copy it with its indices as they are.
        if !self.class.version.has_value_classes() && !self.style.asmtools {
            self.pin();
        }
        for (position, field) in fields.iter().enumerate() {
            self.separate(position, ", ");
            self.untagged(field);
        }
    }

    fn types(&mut self, types: &List<VerificationType>, offsets: &Offsets) {
        for (position, found) in types.iter().enumerate() {
            self.separate(position, ", ");
            match found {
                VerificationType::Object(class) => self.tagged_class(class),
                VerificationType::Uninitialized(offset) => {
                    self.text("at ");
                    self.place(offset.into(), offsets);
                }
                _ => self.text(syntax::item_word(found.map(u16::from, |offset| offset))),
            }
        }
    }

    pub fn frame_table<'a>(&mut self, frames: &List<'a, StackMapFrame<'a>>, offsets: &Offsets) {
        self.frame_table_head(AttributeKind::StackMapTable, frames.len());
        for (offset, frame) in with_offsets(frames) {
            if let Some(fields) = &frame.unset_fields {
                self.wrap(indent::ROW, "frame_type = ");
                self.out.number(EARLY_LARVAL);
                self.wrap(indent::DETAIL, "unset_fields = [ ");
                self.unset_fields(fields);
                self.text(if fields.is_empty() { "] {" } else { "; ] {" });
            }
            self.frame_type(frame.kind, frame.delta);
            self.remark(format_args!("at offset {offset}"));
            if !matches!(frame.kind, FrameKind::Same | FrameKind::Stack1) {
                self.wrap(indent::DETAIL, "offset_delta = ");
                self.out.number(frame.delta);
            }
            self.frame_maps(&frame, offsets);
            if frame.unset_fields.is_some() {
                self.wrap(indent::ROW, "}");
            }
        }
        self.end("");
    }

    pub fn cldc_frame_table<'a>(&mut self, frames: &List<'a, CldcFrame<'a>>, offsets: &Offsets) {
        self.frame_table_head(AttributeKind::StackMap, frames.len());
        for (_, frame) in cldc_with_offsets(frames) {
            self.wrap(indent::ROW, "offset = ");
            self.table_offset(frame.delta, offsets);
            self.frame_maps(&frame, offsets);
        }
        self.end("");
    }

    fn frame_table_head(&mut self, kind: AttributeKind, count: usize) {
        self.line(indent::BODY, kind.name());
        self.text(": number_of_entries = ");
        self.out.number(count);
    }

    fn frame_type(&mut self, kind: FrameKind, delta: u16) {
        let mut head = Vec::new();
        kind.write_head(delta, &mut head);
        self.wrap(indent::ROW, "frame_type = ");
        self.out.number(head[0]);
    }

    /// The locals and the stack of a frame in a table.
    fn frame_maps(&mut self, frame: &StackMapFrame, offsets: &Offsets) {
        for (opening, types) in [("locals_map = [ ", &frame.locals), ("stack_map = [ ", &frame.stack)] {
            if !types.is_empty() || frame.kind == FrameKind::Full {
                self.wrap(indent::DETAIL, opening);
                self.types(types, offsets);
                self.text(if types.is_empty() { "]" } else { "; ]" });
            }
        }
    }
}
