//! Instructions and their operands.

use super::code::{OPERAND_COLUMN, WORD_COLUMN};
use super::plan::Plan;
use super::printer::Printer;
use crate::classfile::opcode::Form;
use crate::classfile::{Error, Instruction, Opcode, Operands, Switch};
use crate::source::notes::array_type_name;
use crate::source::print::Print;

impl Printer<'_> {
    /// Prints an instruction without its `;`, on the line that starts at `start`.
    #[inline]
    pub fn instruction(&mut self, instruction: &Instruction, start: usize, plan: &Plan) {
        let info = instruction.info();
        let as_ldc = self.style.canonical && instruction.opcode == Opcode::LDC_W;
        self.text(if as_ldc { "ldc" } else { info.mnemonic });
        if matches!(info.form, Form::None | Form::ImpliedLocal(_)) {
            return;
        }
        if instruction.wide {
            self.text("_w");
        }
        self.out.pad(start, OPERAND_COLUMN);
        match instruction.operands {
            Operands::Local(slot) => self.out.number(slot),
            Operands::Immediate(value) => self.out.number(value),
            Operands::Constant(index) => self.tagged(index),
            Operands::Branch(target) => self.place(target, plan),
            Operands::Increment(slot, amount) => {
                self.out.number(slot);
                self.next_operand(amount.into());
            }
            Operands::Invoke(index, [count, reserved]) => {
                self.tagged(index);
                if info.form == Form::InterfaceMethod || [count, reserved] != [0, 0] {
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
            Operands::Switch(switch) => self.switch(&switch, plan),
            Operands::None => {}
        }
    }

    fn next_operand(&mut self, value: i32) {
        self.text(", ");
        self.out.number(value);
    }

    fn switch(&mut self, switch: &Switch, plan: &Plan) {
        if switch.padding().iter().any(|&byte| byte != 0) {
            self.text("padding ");
            self.bytes(WORD_COLUMN, switch.padding());
            self.text(" ");
        }
        self.end("{");
        for (key, target) in
            switch.cases().map(|(key, target)| (Some(key), target)).chain([(None, switch.default_target())])
        {
            let start = self.out.len();
            self.line(WORD_COLUMN + 2, "");
            match key {
                Some(key) => self.out.number(key),
                None => self.text("default"),
            }
            self.text(":");
            self.out.pad(start, OPERAND_COLUMN);
            self.place(target, plan);
            self.end(if key.is_some() { ";" } else { "" });
        }
        self.line(WORD_COLUMN, "}");
    }

    /// Bytes that are no instruction. They may hide a pool index.
    pub fn bytecode(&mut self, bytes: &[u8], start: usize, error: Error) {
        self.pin();
        self.text("bytecode");
        self.out.pad(start, OPERAND_COLUMN);
        for (position, &byte) in bytes.iter().enumerate() {
            self.text(if position == 0 { "0x" } else { ", 0x" });
            self.out.hex(byte.into(), 2);
        }
        self.remark(format_args!("raw: {error}"));
    }
}
