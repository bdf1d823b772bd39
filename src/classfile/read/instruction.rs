//! Decoding of instructions (JVMS 6.5).

use crate::classfile::reader::{Error, ErrorKind, Reader, Result};
use crate::classfile::spec::index::{ClassIndex, ConstantIndex, MemberIndex};
use crate::classfile::spec::opcode::{Form, OPCODES, Opcode, OpcodeInfo};

/// One decoded instruction.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Instruction<'a> {
    /// The offset in the method's code.
    pub offset: u32,
    /// The size in bytes, with any `wide` prefix and switch padding.
    pub length: u32,
    /// The opcode; after a `wide` prefix, the one that it widens.
    pub opcode: Opcode,
    /// Whether a `wide` prefix precedes the opcode.
    pub wide: bool,
    /// The operands.
    pub operands: Operands<'a>,
}

/// An instruction's operands. Branch targets are offsets in the method's code, and may lie outside it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Operands<'a> {
    /// Nothing.
    None,
    /// A local variable, written out or implied by the opcode.
    Local(u16),
    /// The local variable and the amount of `iinc`.
    Increment(u16, i16),
    /// The value of `bipush` or `sipush`.
    Immediate(i16),
    /// A pool index.
    Constant(u16),
    /// A pool index and the two bytes after it: a count and 0 for `invokeinterface`, zeros for `invokedynamic`.
    Invoke(u16, [u8; 2]),
    /// The pool index and the dimension count of `multianewarray`.
    Dimensions(u16, u8),
    /// The element type code of `newarray`.
    ArrayType(u8),
    /// A branch target.
    Branch(i64),
    /// The table of a switch.
    Switch(Switch<'a>),
}

/// The table of a `tableswitch` or `lookupswitch`.
#[derive(Clone, Copy, Debug)]
pub struct Switch<'a> {
    /// Everything after the opcode.
    bytes: &'a [u8],
    offset: u32,
    is_lookup: bool,
}

/// The length of each opcode's instructions, or 0 if that varies or there is no such opcode.
pub(crate) static LENGTHS: [u8; 256] = {
    let mut lengths = [0; 256];
    let mut row = 0;
    while row < OPCODES.len() {
        lengths[row] = match OPCODES[row].form {
            Form::None | Form::ImpliedLocal(_) => 1,
            Form::Local | Form::Byte | Form::NarrowConstant | Form::ArrayType => 2,
            Form::Increment | Form::Short | Form::Branch => 3,
            Form::Constant | Form::Class | Form::Field | Form::Method => 3,
            Form::Dimensions => 4,
            Form::InterfaceMethod | Form::CallSite | Form::WideBranch => 5,
            Form::TableSwitch | Form::LookupSwitch | Form::Wide => 0,
        };
        row += 1;
    }
    lengths
};

/// How many bytes align the table of a switch whose opcode stands at `offset`.
pub(crate) const fn switch_padding(offset: usize) -> usize {
    3 - offset % 4
}

/// A switch's table is made of four-byte words: the default target, then the number of pairs or the lowest and
/// highest key, then the cases.
pub(crate) const WORD_SIZE: usize = 4;
const DEFAULT_WORD: usize = 0;
const LOW_WORD: usize = 1;
const FIRST_PAIR_WORD: usize = 2;
const FIRST_TARGET_WORD: usize = 3;

impl<'a> Switch<'a> {
    #[inline(always)]
    fn read(reader: &mut Reader<'a>, offset: u32, form: Form) -> Result<Self> {
        let is_lookup = form == Form::LookupSwitch;
        Ok(Self { bytes: reader.bytes(Self::size(*reader, offset, form)?)?, offset, is_lookup })
    }

    /// The size of what follows the opcode, all of which is there.
    #[cold]
    fn size(start: Reader, offset: u32, form: Form) -> Result<usize> {
        let mut reader = start;
        let invalid = |why| Error::invalid(start.offset() - 1, why);
        reader.bytes(switch_padding(offset as usize) + WORD_SIZE)?;
        let words = if form == Form::LookupSwitch {
            let pairs =
                u64::try_from(reader.i4()?).map_err(|_| invalid("lookupswitch has a negative number of pairs"))?;
            pairs * 2
        } else {
            let low = i64::from(reader.i4()?);
            let high = i64::from(reader.i4()?);
            u64::try_from(high - low).map_err(|_| invalid("tableswitch has low above high"))? + 1
        };
        reader.bytes(usize::try_from(words * WORD_SIZE as u64).unwrap_or(usize::MAX))?;
        Ok(reader.offset() - start.offset())
    }

    pub(crate) fn opcode(&self) -> Opcode {
        if self.is_lookup { Opcode::LOOKUPSWITCH } else { Opcode::TABLESWITCH }
    }

    /// The bytes between the opcode and the table.
    pub(crate) fn padding(&self) -> &'a [u8] {
        &self.bytes[..switch_padding(self.offset as usize)]
    }

    #[inline]
    fn word(&self, number: usize) -> i32 {
        let at = switch_padding(self.offset as usize) + number * WORD_SIZE;
        i32::from_be_bytes(std::array::from_fn(|byte| self.bytes[at + byte]))
    }

    #[inline]
    fn target(&self, word: usize) -> i64 {
        i64::from(self.offset) + i64::from(self.word(word))
    }

    /// The target for a key that has no case.
    #[inline]
    pub fn default_target(&self) -> i64 {
        self.target(DEFAULT_WORD)
    }

    /// Each key with its target, in file order.
    #[inline]
    pub fn cases(&self) -> impl ExactSizeIterator<Item = (i32, i64)> + Clone + use<'a> {
        let switch = *self;
        let words = self.bytes.len() / WORD_SIZE;
        let count = if switch.is_lookup { (words - FIRST_PAIR_WORD) / 2 } else { words - FIRST_TARGET_WORD };
        (0..count).map(move |case| {
            if switch.is_lookup {
                let pair = FIRST_PAIR_WORD + case * 2;
                (switch.word(pair), switch.target(pair + 1))
            } else {
                (switch.word(LOW_WORD).wrapping_add(case as i32), switch.target(FIRST_TARGET_WORD + case))
            }
        })
    }
}

impl<'a> Instruction<'a> {
    /// Decodes the instruction at `offset` in `code`. An error's offset counts from the start of the code.
    #[inline(always)]
    pub(crate) fn decode(code: &'a [u8], offset: usize) -> Result<Self> {
        let mut reader = Reader::at(code.get(offset..).unwrap_or_default(), offset);
        let mut opcode = Opcode(reader.u1()?);
        let form = opcode.form().ok_or_else(|| Error::unknown(offset, "opcode", opcode.0))?;
        let operands = match form {
            Form::None => Operands::None,
            Form::ImpliedLocal(slot) => Operands::Local(slot.into()),
            Form::Local => Operands::Local(reader.u1()?.into()),
            Form::Increment => Operands::Increment(reader.u1()?.into(), (reader.u1()? as i8).into()),
            Form::Byte => Operands::Immediate((reader.u1()? as i8).into()),
            Form::Short => Operands::Immediate(reader.u2()? as i16),
            Form::NarrowConstant => Operands::Constant(reader.u1()?.into()),
            Form::Constant | Form::Class | Form::Field | Form::Method => Operands::Constant(reader.u2()?),
            Form::InterfaceMethod | Form::CallSite => Operands::Invoke(reader.u2()?, reader.array()?),
            Form::Dimensions => Operands::Dimensions(reader.u2()?, reader.u1()?),
            Form::ArrayType => Operands::ArrayType(reader.u1()?),
            Form::Branch => Operands::Branch(offset as i64 + i64::from(reader.u2()? as i16)),
            Form::WideBranch => Operands::Branch(offset as i64 + i64::from(reader.i4()?)),
            Form::TableSwitch | Form::LookupSwitch => Operands::Switch(Switch::read(&mut reader, offset as u32, form)?),
            Form::Wide => {
                opcode = Opcode(reader.u1()?);
                match opcode.form() {
                    Some(Form::Local) => Operands::Local(reader.u2()?),
                    Some(Form::Increment) => Operands::Increment(reader.u2()?, reader.u2()? as i16),
                    _ => return Err(Error::invalid(offset, "wide precedes an instruction that has no wide form")),
                }
            }
        };
        let length = (reader.offset() - offset) as u32;
        Ok(Self { offset: offset as u32, length, opcode, wide: form == Form::Wide, operands })
    }

    /// The fewest bytes to set aside after `decode` failed at `offset`: one, unless the code ends too early.
    pub(crate) fn undecodable(code: &[u8], offset: usize, error: Error) -> &[u8] {
        if error.kind == ErrorKind::Truncated { &code[offset..] } else { &code[offset..=offset] }
    }

    #[inline]
    pub(crate) fn info(&self) -> &'static OpcodeInfo {
        &OPCODES[usize::from(self.opcode.0)]
    }

    /// The offset of the instruction after this one.
    #[inline]
    pub fn end(&self) -> u32 {
        self.offset + self.length
    }

    /// The pool index among the operands.
    #[inline]
    pub(crate) fn pool_index(&self) -> Option<u16> {
        match self.operands {
            Operands::Constant(index) | Operands::Invoke(index, _) | Operands::Dimensions(index, _) => Some(index),
            _ => None,
        }
    }

    /// The constant of `ldc` and its kin, or the call site of `invokedynamic`.
    #[inline]
    pub fn constant(&self) -> Option<ConstantIndex> {
        let has_constant = matches!(self.opcode.form(), Some(Form::NarrowConstant | Form::Constant | Form::CallSite));
        self.pool_index().filter(|_| has_constant).map(ConstantIndex)
    }

    /// The class that the instruction makes, casts to or tests for.
    #[inline]
    pub fn class(&self) -> Option<ClassIndex> {
        let has_class = matches!(self.opcode.form(), Some(Form::Class | Form::Dimensions));
        self.pool_index().filter(|_| has_class).map(ClassIndex)
    }

    /// The field that the instruction reads or writes, or the method that it calls.
    #[inline]
    pub fn member(&self) -> Option<MemberIndex> {
        let has_member = matches!(self.opcode.form(), Some(Form::Field | Form::Method | Form::InterfaceMethod));
        self.pool_index().filter(|_| has_member).map(MemberIndex)
    }

    /// Visits every offset that the instruction names as a target; a switch's default comes last.
    #[inline]
    pub(crate) fn for_each_target(&self, mut visit: impl FnMut(i64)) {
        match self.operands {
            Operands::Branch(target) => visit(target),
            Operands::Switch(switch) => {
                switch.cases().for_each(|(_, target)| visit(target));
                visit(switch.default_target());
            }
            _ => {}
        }
    }
}

/// The instructions of a method, from [`Code::instructions`](crate::classfile::Code::instructions).
#[derive(Clone, Debug)]
pub struct Instructions<'a> {
    code: &'a [u8],
    next: usize,
    file_offset: usize,
}

impl<'a> Instructions<'a> {
    #[inline]
    pub(crate) fn new(code: &'a [u8], file_offset: usize) -> Self {
        Self { code, next: 0, file_offset }
    }
}

impl<'a> Iterator for Instructions<'a> {
    type Item = Result<Instruction<'a>>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.next >= self.code.len() {
            return None;
        }
        match Instruction::decode(self.code, self.next) {
            Ok(instruction) => {
                self.next += instruction.length as usize;
                Some(Ok(instruction))
            }
            Err(error) => {
                self.next = self.code.len();
                Some(Err(Error::new(self.file_offset + error.offset, error.kind)))
            }
        }
    }
}
