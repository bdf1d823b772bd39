//! Writing of a `StackMapTable`, each frame in its most compact form (JVMS 4.7.4).

use super::pool::Additions;
use crate::classfile::spec::structure::{Encoder, Structure};
use crate::classfile::write::frames::compact_form;
use crate::classfile::{AttributeBuilder, AttributeKind, List, StackMapFrame};
use crate::verify::code::{Machine, ThisState, entries};
use crate::verify::finding::Checked;
use crate::verify::types::Type;

/// A frame with one type for each slot.
pub(super) struct WholeFrame<'f> {
    pub offset: usize,
    pub locals: &'f [Type],
    pub stack: &'f [Type],
    pub this: ThisState,
}

#[derive(Default)]
pub(super) struct Table {
    /// The frames so far, encoded at once since there may be many large ones.
    frames: Vec<u8>,
    count: u16,
    /// The offset that a delta of 0 would give the next frame.
    next_offset: usize,
    /// The locals of the frame before, an entry each.
    previous: Vec<Type>,
    previous_this: ThisState,
    /// The same for the frame at hand.
    locals: Vec<Type>,
    /// Whether a local whose class cannot be told is written as `Object`, and not as top.
    pub keeps_unknown_locals: bool,
}

impl Table {
    /// Starts anew, for the method that the machine has just begun.
    pub fn begin(&mut self, machine: &Machine) {
        self.frames.clear();
        self.count = 0;
        self.next_offset = 0;
        self.previous.clear();
        self.previous.extend(entries(&machine.frame.locals));
        self.previous_this = machine.frame.this;
        self.keeps_unknown_locals = false;
    }

    pub fn push(&mut self, frame: WholeFrame, machine: &Machine, additions: &mut Additions) -> Checked {
        let at = machine.code.offset + frame.offset;
        let written = |local: Type| match local {
            _ if !local.is_unknown() => local,
            _ if self.keeps_unknown_locals => Type::OBJECT.with_dimensions(local.dimensions()),
            _ => Type::TOP,
        };
        let locals = &mut self.locals;
        locals.clear();
        locals.extend(entries(frame.locals).map(written));
        locals.truncate(locals.iter().rposition(|&local| local != Type::TOP).map_or(0, |last| last + 1));
        let (kind, listed) = compact_form(&self.previous, locals, entries(frame.stack).count());

        // A frame that does not list the unset fields has those of the frame before it.
        let lists_fields = frame.this.is_uninitialized() && frame.this != self.previous_this && machine.strict.exist();
        let unset_fields = lists_fields.then(|| {
            let fields = machine.strict.unset(frame.this, machine.class);
            fields.into_iter().map(|field| additions.name_and_type(field, at)).collect::<Checked<List<_>>>()
        });
        let unset_fields = unset_fields.transpose()?;
        let mut item = |found| additions.item(machine.classes, found, at);
        let encoded = StackMapFrame {
            kind,
            delta: (frame.offset - self.next_offset) as u16,
            locals: listed.iter().copied().map(&mut item).collect::<Checked<_>>()?,
            stack: entries(frame.stack).map(&mut item).collect::<Checked<_>>()?,
            unset_fields,
        };
        encoded.write(&mut Encoder::new(&mut self.frames));
        self.count += 1;
        self.next_offset = frame.offset + 1;
        std::mem::swap(&mut self.previous, &mut self.locals);
        self.previous_this = frame.this;
        Ok(())
    }

    /// The bytes written so far.
    pub fn size(&self) -> usize {
        self.frames.len()
    }

    /// The attribute, or nothing if there is no frame. `at` is the place to blame.
    pub fn finish(&self, additions: &mut Additions, at: usize) -> Checked<Option<AttributeBuilder<'static>>> {
        if self.count == 0 {
            return Ok(None);
        }
        let name = additions.text(AttributeKind::StackMapTable.name().as_bytes(), at)?;
        Ok(Some(AttributeBuilder::new(name, [&self.count.to_be_bytes()[..], &self.frames].concat())))
    }
}
