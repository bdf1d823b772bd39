//! The parts of a method's code that wait for a label or an index, and its frames.

use super::{Chunk, Reference};
use crate::classfile::spec::frame::{EARLY_LARVAL, FrameKind, Item, VerificationType};
use crate::classfile::spec::opcode::{Form, Opcode};
use crate::classfile::write::encode::{Encode, Operand};
use crate::classfile::writer::Put;

/// A gap that awaits the distance of a branch.
#[derive(Clone, Copy)]
pub(crate) struct Jump {
    /// The offset of the instruction, from which the distance counts.
    from: u32,
    at: u32,
    pub is_wide: bool,
}

impl Jump {
    /// The word at the offset `at` of the switch that starts at `from`.
    pub fn in_switch(from: usize, at: usize) -> Self {
        Self { from: from as u32, at: at as u32, is_wide: true }
    }

    #[inline]
    pub fn distance_to(self, offset: i64) -> i64 {
        offset.saturating_sub(self.from.into())
    }
}

/// A verification type, or any byte in place of one.
#[derive(Clone, Copy)]
pub(crate) enum FrameItem<Id> {
    Type(VerificationType<Id, u16>),
    Byte(u8),
}

impl<Id: Copy, Origin: Copy> Chunk<Id, Origin> {
    #[inline]
    pub fn ldc(&mut self, id: Id) {
        self.put_instruction(Opcode::LDC, Operand::Byte(0));
        self.references.push(Reference { at: (self.len() - size_of::<u8>()) as u32, id, is_narrow: true });
    }

    /// Writes a branch that [`land`](Self::land) completes.
    #[inline]
    pub fn branch(&mut self, opcode: Opcode) -> Jump {
        let from = self.len() as u32;
        let is_wide = opcode.form() == Some(Form::WideBranch);
        self.put_instruction(opcode, if is_wide { Operand::Word(0) } else { Operand::Short(0) });
        Jump { from, at: from + size_of::<Opcode>() as u32, is_wide }
    }

    /// Writes as much of the distance as fits, and returns the distance that a JVM reads there.
    #[inline]
    pub fn land(&mut self, jump: Jump, distance: i64) -> i64 {
        if jump.is_wide {
            self.bytes.patch_u4(jump.at as usize, distance as u32);
            (distance as i32).into()
        } else {
            self.bytes.patch_u2(jump.at as usize, distance as u16);
            (distance as i16).into()
        }
    }

    /// Writes an early larval frame around the one that comes next. Too high a count is cut.
    pub fn early_larval_frame(&mut self, unset_fields: &[Id]) {
        self.bytes.push(EARLY_LARVAL);
        self.put(unset_fields.len() as u16);
        unset_fields.iter().for_each(|&field| self.put_index(field));
    }

    /// Writes a frame of a `StackMapTable` (JVMS 4.7.4), whose lists must be as long as its kind says.
    /// Too high a count is cut. `item` says what each entry of the lists stands for.
    #[inline]
    pub fn frame<T: Copy, E>(
        &mut self,
        kind: FrameKind,
        delta: u16,
        locals_and_stack: [&[T]; 2],
        item: impl FnMut(T) -> Result<FrameItem<Id>, E>,
    ) -> Result<(), E> {
        kind.write_head(delta, &mut self.bytes);
        self.frame_lists(kind, locals_and_stack, item)
    }

    /// [`frame`](Self::frame) for CLDC's `StackMap`.
    pub fn cldc_frame<T: Copy, E>(
        &mut self,
        offset: u16,
        locals_and_stack: [&[T]; 2],
        item: impl FnMut(T) -> Result<FrameItem<Id>, E>,
    ) -> Result<(), E> {
        self.put(offset);
        self.frame_lists(FrameKind::Full, locals_and_stack, item)
    }

    #[inline]
    fn frame_lists<T: Copy, E>(
        &mut self,
        kind: FrameKind,
        lists: [&[T]; 2],
        mut item: impl FnMut(T) -> Result<FrameItem<Id>, E>,
    ) -> Result<(), E> {
        for list in lists {
            if kind == FrameKind::Full {
                self.put(list.len() as u16);
            }
            for &entry in list {
                match item(entry)? {
                    FrameItem::Byte(byte) => self.put(byte),
                    FrameItem::Type(VerificationType::Object(class)) => {
                        self.put(Item::Object(0).tag());
                        self.put_index(class);
                    }
                    FrameItem::Type(other) => other.map(|_| 0, |offset| offset).write(&mut self.bytes),
                }
            }
        }
        Ok(())
    }
}
