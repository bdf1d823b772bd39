//! Instructions and their operands.

use super::code::{OPERAND_COLUMN, WORD_COLUMN};
use super::offsets::{Offsets, undecodable_length};
use super::printer::{Printer, indent};
use crate::classfile::spec::opcode::{Form, OPCODES};
use crate::classfile::{Code, Error, Instruction, Opcode, Operands, Switch};
use crate::text::notes::array_type_name;
use crate::text::print::Print;

impl Printer<'_> {
    /// Prints the instruction at `offset` without its `;`, on the line that starts at `start`. Returns its length.
    pub fn instruction(&mut self, code: &Code, offset: usize, start: usize, offsets: &Offsets) -> usize {
        match Instruction::decode(code.bytes, offset) {
            Ok(instruction) => {
                self.mnemonic(&instruction, start);
                if !matches!(instruction.info().form, Form::None | Form::ImpliedLocal(_)) {
                    self.out.pad(start, OPERAND_COLUMN);
                    self.operands(&instruction, offsets);
                }
                instruction.length as usize
            }
            Err(error) => {
                let length = undecodable_length(code.bytes, offset, error);
                let error_in_file = Error::new(code.offset + error.offset, error.kind);
                self.bytecode(&code.bytes[offset..offset + length], start, error_in_file);
                length
            }
        }
    }

    fn mnemonic(&mut self, instruction: &Instruction, start: usize) {
        let as_ldc = self.style.canonical && instruction.opcode == Opcode::LDC_W;
        let opcode = if as_ldc { Opcode::LDC } else { instruction.opcode };
        self.out.pad(start, WORD_COLUMN);
        self.text(OPCODES[usize::from(opcode.0)].mnemonic);
        if instruction.wide {
            self.text("_w");
        }
    }

    fn operands(&mut self, instruction: &Instruction, offsets: &Offsets) {
        match instruction.operands {
            Operands::Local(slot) => self.unsigned(slot),
            Operands::Immediate(value) => self.out.number(value),
            Operands::Constant(index) => self.tagged(index),
            Operands::Branch(target) => self.place(target, offsets),
            Operands::Increment(slot, amount) => {
                self.unsigned(slot);
                self.next_operand(amount.into());
            }
            Operands::Invoke(index, [count, reserved]) => {
                self.tagged(index);
                if instruction.info().form == Form::InterfaceMethod || [count, reserved] != [0, 0] {
                    self.next_operand(count.into());
                }
                if reserved != 0 {
                    self.next_operand(reserved.into());
                }
            }
            Operands::Dimensions(index, count) => {
                self.tagged(index);
                self.next_operand(count.into());
            }
            Operands::ArrayType(code) => match array_type_name(code) {
                Some(name) => self.text(name),
                None => self.out.number(code),
            },
            Operands::Switch(switch) => self.switch(&switch, offsets),
            Operands::None => {}
        }
    }

    fn next_operand(&mut self, value: i32) {
        self.text(", ");
        self.signed(value);
    }

    fn switch(&mut self, switch: &Switch, offsets: &Offsets) {
        if switch.padding().iter().any(|&byte| byte != 0) {
            self.text("padding ");
            self.bytes(WORD_COLUMN, switch.padding());
            self.text(" ");
        }
        self.end("{");
        for (key, target) in switch.cases() {
            self.case(|printer| printer.signed(key), target, offsets);
            self.end(";");
        }
        self.case(|printer| printer.text("default"), switch.default_target(), offsets);
        self.end("");
        self.line(WORD_COLUMN, "}");
    }

    fn case(&mut self, print_key: impl FnOnce(&mut Self), target: i64, offsets: &Offsets) {
        let start = self.out.len();
        self.line(WORD_COLUMN + indent::STEP, "");
        print_key(self);
        self.text(":");
        self.out.pad(start, OPERAND_COLUMN);
        self.place(target, offsets);
    }

    /// Bytes that are no instruction. They may hide a pool index.
    fn bytecode(&mut self, bytes: &[u8], start: usize, error: Error) {
        self.pin();
        self.first_word("bytecode", start);
        for (position, &byte) in bytes.iter().enumerate() {
            self.text(if position == 0 { "0x" } else { ", 0x" });
            self.out.hex_bytes(&[byte]);
        }
        self.remark(format_args!("raw: {error}"));
    }
}
