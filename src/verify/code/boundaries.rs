//! Where a method's instructions start, and whether its tables respect that (JVMS 4.7.3, 4.7.13, 4.9.1).

use super::handler_offset;
use super::handlers::Catch;
use super::machine::{Machine, Mode, ensure, fault};
use crate::classfile::read::instruction::LENGTHS;
use crate::classfile::{Attribute, AttributeKind, ErrorKind, Handler, Instruction, LocalVariable, Opcode, Operands};
use crate::verify::Finding;
use crate::verify::finding::{Checked, require, shown};
use crate::verify::format::placed;
use crate::verify::types::Type;

/// What is known about a code offset.
pub(crate) mod mark {
    /// An instruction starts here, or the code ends.
    pub const START: u8 = 1;
    /// A handler's range starts here.
    pub const TRY: u8 = 2;
    /// A computed frame belongs here.
    pub const TARGET: u8 = 4;
    /// Type inference keeps a state for this offset.
    pub const BLOCK: u8 = 8;
    /// Type inference has come by here.
    pub const REACHED: u8 = 16;
}

/// HotSpot's type checker steps over the opcodes that its interpreter uses internally, and refuses them only later.
/// Their lengths therefore decide whether a misplaced table is noticed first, which is another class of error.
fn internal_length(opcode: u8) -> Option<usize> {
    match opcode {
        202 | 220 | 232 | 236 | 238 => Some(1),
        224 | 230 | 237 => Some(2),
        203..=219 | 226 | 227 | 231 | 233..=235 => Some(3),
        221..=223 | 225 => Some(4),
        _ => None,
    }
}

/// Marks where instructions start from `at` on, up to one whose opcode does not tell where it ends. Returns its offset.
fn mark_usual(code: &[u8], marks: &mut [u8], mut at: usize) -> usize {
    let marks = &mut marks[..code.len()];
    while let Some(&opcode) = code.get(at) {
        marks[at] = mark::START;
        let length = usize::from(LENGTHS[usize::from(opcode)]);
        if length == 0 || at + length > code.len() {
            break;
        }
        at += length;
    }
    at
}

impl<'a> Machine<'a, '_> {
    pub(super) fn find_instructions(&mut self) -> Checked {
        let code = self.code.bytes;
        let fits = (1..=u16::MAX.into()).contains(&code.len());
        require!(fits, CODE_LENGTH, self.code.offset - size_of::<u32>(), "the code is {} bytes long", code.len());
        self.marks.clear();
        self.marks.resize(code.len() + 1, 0);
        let mut at = mark_usual(code, &mut self.marks, 0);
        while at < code.len() {
            let length = self.unusual_length(at)?;
            at = mark_usual(code, &mut self.marks, at + length);
        }
        self.marks[at] = mark::START;
        self.at = 0;
        Ok(())
    }

    fn unusual_length(&mut self, at: usize) -> Checked<usize> {
        let code = self.code.bytes;
        match internal_length(code[at]).filter(|length| self.mode == Mode::Check && at + length <= code.len()) {
            Some(length) => Ok(length),
            None => {
                let instruction = self.fetch(at)?;
                // The type checker wants a byte after the count of a `lookupswitch`, even if that is zero.
                if let Operands::Switch(switch) = instruction.operands
                    && instruction.end() as usize == code.len()
                    && switch.cases().next().is_none()
                    && self.must_pass_type_checking()
                {
                    self.tolerate(|machine| {
                        fault!(machine, SWITCH_TABLE, "a lookupswitch without cases ends the code")
                    })?;
                }
                Ok(instruction.length as usize)
            }
        }
    }

    /// Makes the instruction at `at` the one at hand.
    #[inline(always)]
    pub fn fetch(&mut self, at: usize) -> Checked<Instruction<'a>> {
        self.at = at;
        Instruction::decode(self.code.bytes, at).map_err(|_| self.undecodable())
    }

    /// Why the instruction at hand does not decode.
    #[cold]
    pub(super) fn undecodable(&self) -> Box<Finding> {
        match Instruction::decode(self.code.bytes, self.at).err().map(|error| error.kind) {
            None | Some(ErrorKind::Truncated) => fault!(self, OPCODE, "the code ends within {}", self.mnemonic()),
            Some(other) => fault!(self, OPCODE, "{other}"),
        }
    }

    #[inline]
    pub(super) fn is_start(&self, offset: usize) -> bool {
        self.marks.get(offset).is_some_and(|marks| marks & mark::START != 0)
    }

    /// The offset that a branch leads to, if an instruction starts there.
    #[inline]
    pub(super) fn target(&self, target: i64) -> Checked<usize> {
        let within = (0..self.code.bytes.len() as i64).contains(&target);
        ensure!(self, within, BRANCH_TARGET, "{} leads to {target}, outside the code", self.mnemonic());
        let starts = self.is_start(target as usize);
        ensure!(self, starts, BRANCH_TARGET, "{} leads to {target}, within an instruction", self.mnemonic());
        Ok(target as usize)
    }

    pub(super) fn is_new(&self, offset: u16) -> bool {
        self.is_start(offset.into()) && self.code.bytes.get(usize::from(offset)) == Some(&Opcode::NEW.0)
    }

    /// Whether a handler may have something new to see at the instruction at hand.
    #[inline]
    pub(super) fn handlers_are_due(&self) -> bool {
        !self.handlers.list.is_empty() && (!self.frame.changed.is_empty() || self.marks[self.at] & mark::TRY != 0)
    }

    pub(super) fn read_handlers(&mut self) -> Checked {
        self.handlers.clear();
        if self.code.handlers().next().is_none() {
            return Ok(());
        }
        let mut rows = Vec::from_iter(self.code.handlers().enumerate());
        // HotSpot's older verifier goes through the table backwards.
        if self.mode == Mode::Infer {
            rows.reverse();
        }
        for (number, Handler { start, end, handler, catch_type }) in rows {
            let at = handler_offset(&self.code, number);
            for (offset, what) in [(start, "range starts"), (end, "range ends"), (handler, "code starts")] {
                require!(
                    self.is_start(offset.into()),
                    HANDLER_BOUNDARY,
                    at,
                    "handler {number}'s {what} at {offset}, within an instruction"
                );
            }
            require!(
                usize::from(handler) < self.code.bytes.len(),
                HANDLER_RANGE,
                at,
                "handler {number} lies beyond the code"
            );
            require!(
                handler != 0 || self.mode != Mode::Infer,
                HANDLER_BOUNDARY,
                at,
                "handler {number} lies at offset 0"
            );
            self.at = handler.into();
            let caught = if catch_type == 0 { Type::THROWABLE } else { self.class_operand(catch_type)? };
            // The older verifier loads what a handler catches even if it is an array, and with that its element.
            if self.mode == Mode::Infer && caught.is_array() {
                self.classes.load(caught.element());
            }
            if !self.is_assignable(caught, Type::THROWABLE) {
                let mut fault =
                    fault!(self, CATCH_TYPE, "handler {number} catches {}, which is no Throwable", self.show(caught));
                fault.file_offset = at;
                self.tolerate(|_| fault)?;
            }
            self.marks[usize::from(start)] |= mark::TRY;
            self.marks[usize::from(handler)] |= mark::BLOCK;
            self.handlers.list.push(Catch { start, end, target: handler, caught });
        }
        Ok(())
    }

    /// Checks the boundaries in each `LocalVariableTable`, and returns the `StackMapTable`.
    pub(super) fn read_code_attributes(&self) -> Checked<Option<Attribute<'a>>> {
        let mut frames = None;
        for attribute in self.code.attributes.clone() {
            match self.class.pool.utf8(attribute.name_index).unwrap_or_default() {
                name if name == AttributeKind::StackMapTable.name().as_bytes() => frames = Some(attribute),
                name if name == AttributeKind::LocalVariableTable.name().as_bytes() => {
                    for (variable, at) in
                        placed::<LocalVariable>(&attribute.read_as().unwrap_or_default(), attribute.offset)
                    {
                        let start = usize::from(variable.start);
                        let end = start + usize::from(variable.length);
                        let is_aligned = self.is_start(start) && self.is_start(end);
                        let name = || shown(self.class.pool.utf8(variable.name.0).unwrap_or_default());
                        require!(
                            is_aligned,
                            VARIABLE_BOUNDARY,
                            at,
                            "the range of the variable {}, {start} to {end}, cuts an instruction",
                            name()
                        );
                    }
                }
                _ => {}
            }
        }
        Ok(frames)
    }
}
