//! What is known about each offset of a method's code: whether an instruction starts there, and how the text names it.

use crate::classfile::read::instruction::LENGTHS;
use crate::classfile::spec::opcode::{Form, OPCODES};
use crate::classfile::{Error, ErrorKind, Instruction, Opcode};

/// The facts about one offset, a bit each.
pub(super) mod at {
    /// A statement can stand here: an instruction starts, or the code ends.
    pub const BOUNDARY: u8 = 1;
    /// It is named `L<offset>`.
    pub const LABEL: u8 = 2;
    /// It is marked `<offset>:`, for the tables.
    pub const MARK: u8 = 4;
    /// Some statements precede its instruction.
    pub const EVENT: u8 = 8;
    /// No fact.
    pub const NOTHING: u8 = 0;
}

pub(super) struct Offsets {
    /// The bits of [`at`], for each offset up to and including the end.
    facts: Vec<u8>,
    /// The branch targets, while the boundaries are not all known. It is a field for the sake of its capacity.
    targets: Vec<i64>,
}

/// The offsets outside a method's body: none has a name.
pub(super) static NO_CODE: Offsets = Offsets { facts: Vec::new(), targets: Vec::new() };

/// [`LENGTHS`], with 0 also for the instructions that have a target.
static LENGTHS_WITHOUT_TARGET: [u8; LENGTHS.len()] = {
    let mut lengths = LENGTHS;
    let mut opcode = 0;
    while opcode < OPCODES.len() {
        if matches!(OPCODES[opcode].form, Form::Branch | Form::WideBranch) {
            lengths[opcode] = 0;
        }
        opcode += 1;
    }
    lengths
};

/// How many bytes at `offset` are printed raw because of `error`.
pub(super) fn undecodable_length(code: &[u8], offset: usize, error: Error) -> usize {
    // A switch whose table is too long has a wrong count, and the code may go on after its opcode.
    let is_switch = matches!(Opcode(code[offset]), Opcode::TABLESWITCH | Opcode::LOOKUPSWITCH);
    if error.kind == ErrorKind::Truncated && !is_switch { code.len() - offset } else { 1 }
}

impl Offsets {
    /// With room for most methods.
    pub fn new() -> Self {
        const USUAL_CODE: usize = 512;
        const USUAL_TARGETS: usize = 32;
        Self { facts: Vec::with_capacity(USUAL_CODE), targets: Vec::with_capacity(USUAL_TARGETS) }
    }

    /// Starts anew: finds the boundaries in `code`, and labels the branch targets.
    pub fn scan(&mut self, code: &[u8]) {
        self.facts.clear();
        self.facts.resize(code.len() + 1, at::NOTHING);
        let mut offset = 0;
        while let Some(&opcode) = code.get(offset) {
            self.facts[offset] = at::BOUNDARY;
            offset += match LENGTHS_WITHOUT_TARGET[usize::from(opcode)] {
                length @ 1.. => length.into(),
                _ => match Instruction::decode(code, offset) {
                    Ok(instruction) => {
                        instruction.for_each_target(|target| self.targets.push(target));
                        instruction.length as usize
                    }
                    Err(error) => undecodable_length(code, offset, error),
                },
            };
        }
        self.facts[code.len()] = at::BOUNDARY;
        while let Some(target) = self.targets.pop() {
            self.add(target, at::LABEL);
        }
    }

    /// The bits of [`at`] for an offset within the code or at its end.
    #[inline]
    pub fn facts(&self, offset: usize) -> u8 {
        self.facts[offset]
    }

    #[inline]
    pub fn has(&self, offset: impl Into<i64>, fact: u8) -> bool {
        let facts = usize::try_from(offset.into()).ok().and_then(|offset| self.facts.get(offset));
        facts.is_some_and(|facts| facts & fact != 0)
    }

    #[inline]
    pub fn is_boundary(&self, offset: impl Into<i64>) -> bool {
        self.has(offset, at::BOUNDARY)
    }

    /// Adds a fact to an offset, if a statement can stand there.
    #[inline]
    pub fn add(&mut self, offset: impl Into<i64>, fact: u8) {
        let offset = offset.into();
        if self.is_boundary(offset) {
            self.facts[offset as usize] |= fact;
        }
    }

    /// Adds a fact to both ends of a range.
    pub fn add_to_range(&mut self, start: u16, length: u16, fact: u8) {
        self.add(start, fact);
        self.add(i64::from(start) + i64::from(length), fact);
    }
}
