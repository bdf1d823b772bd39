//! The lines of most instructions, from a table. Copying a row of fixed size is far cheaper than putting it together.

use super::code::{OPERAND_COLUMN, WORD_COLUMN};
use super::offsets::{Offsets, at};
use super::printer::Printer;
use crate::classfile::read::instruction::LENGTHS;
use crate::classfile::spec::opcode::{Form, OPCODES};
use crate::text::print::{Print, ShortDecimal};

/// What is left to print after a row's text.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Operand {
    None,
    Local,
    Byte,
    Short,
    NarrowConstant,
    Constant,
    Branch,
    /// The instruction has no usual line.
    Unusual,
}

#[derive(Clone, Copy)]
struct Row {
    /// The line up to the operand, or all of it if there is none.
    text: [u8; OPERAND_COLUMN.next_power_of_two()],
    length: u8,
    operand: Operand,
}

const LINE_END: &str = ";\n";

static ROWS: [Row; LENGTHS.len()] = {
    let mut rows = [Row { text: [b' '; _], length: OPERAND_COLUMN as u8, operand: Operand::Unusual }; _];
    let mut opcode = 0;
    while opcode < OPCODES.len() {
        let row = &mut rows[opcode];
        row.operand = match OPCODES[opcode].form {
            Form::None | Form::ImpliedLocal(_) => Operand::None,
            Form::Local => Operand::Local,
            Form::Byte => Operand::Byte,
            Form::Short => Operand::Short,
            Form::NarrowConstant => Operand::NarrowConstant,
            Form::Constant | Form::Class | Form::Field | Form::Method => Operand::Constant,
            Form::Branch => Operand::Branch,
            _ => Operand::Unusual,
        };
        let end = put(&mut row.text, WORD_COLUMN, OPCODES[opcode].mnemonic);
        if matches!(row.operand, Operand::None) {
            row.length = put(&mut row.text, end, LINE_END) as u8;
        }
        opcode += 1;
    }
    rows
};

/// Returns where the word ends.
const fn put(line: &mut [u8], column: usize, word: &str) -> usize {
    let (_, from_column) = line.split_at_mut(column);
    from_column.split_at_mut(word.len()).0.copy_from_slice(word.as_bytes());
    column + word.len()
}

/// The start of a line, with `<offset>:` if it is marked. No branch chooses, since none could be foreseen.
#[inline(always)]
fn margin(offset: ShortDecimal, facts: u8) -> [u8; size_of::<u64>()] {
    const BLANK: u64 = u64::from_le_bytes([b' '; _]);
    const COLON: u64 = u64::from_le_bytes(*b":       ");
    const INDENT: u64 = u16::from_le_bytes([b' '; _]) as u64;
    let mark = u64::from(u32::from_le_bytes(offset.digits)) | COLON << (offset.length * u8::BITS as usize);
    std::hint::select_unpredictable(facts & at::MARK != 0, INDENT | mark << u16::BITS, BLANK).to_le_bytes()
}

impl Printer<'_> {
    /// Prints the whole line of the instruction at `offset`, and returns the instruction's length.
    /// Prints nothing if the instruction is a rare one, is cut short, or has a long mark.
    #[inline(always)]
    pub fn usual_line(&mut self, code: &[u8], offset: usize, facts: u8, offsets: &Offsets) -> Option<usize> {
        let opcode = usize::from(code[offset]);
        let row = &ROWS[opcode];
        let length = usize::from(LENGTHS[opcode]);
        let bytes = code.get(offset..offset + length).filter(|_| row.operand != Operand::Unusual)?;
        let decimal = ShortDecimal::of(offset as u32).or((facts & at::MARK == 0).then(ShortDecimal::default))?;

        let start = self.out.len();
        self.out.first_of(&row.text, row.length.into());
        let margin = margin(decimal, facts);
        self.out[start..][..margin.len()].copy_from_slice(&margin);
        let pair = || [bytes[1], bytes[2]];
        match row.operand {
            Operand::None | Operand::Unusual => return Some(length),
            Operand::Local => self.unsigned(bytes[1]),
            Operand::Byte => self.signed(bytes[1].cast_signed().into()),
            Operand::Short => self.signed(i16::from_be_bytes(pair()).into()),
            Operand::NarrowConstant => self.tagged(bytes[1].into()),
            Operand::Constant => self.tagged(u16::from_be_bytes(pair())),
            Operand::Branch => self.place(offset as i64 + i64::from(i16::from_be_bytes(pair())), offsets),
        }
        self.end(";");
        Some(length)
    }
}
