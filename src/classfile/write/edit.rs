//! Inserting, replacing and removing instructions in existing code.

use std::fmt;
use std::ops::Range;

use super::attribute::{AttributeBuilder, StatedCode};
use super::class::ClassBuilder;
use super::code::{CodeBuilder, NewHandler};
use super::constants::ToIndex;
use super::error::{BuildErrorKind, Built};
use super::instructions::LocalKind;
use super::member::{Maxima, MemberEditor};
use super::offsets::{Anchor, Branch, Label, Mark, Stream, SwitchTable};
use super::pool::PoolBuilder;
use super::relocate::{Import, Original};
use super::tables::Finished;
use crate::classfile::read::class::is_named;
use crate::classfile::read::instruction::{Instruction, Instructions, LENGTHS, Operands};
use crate::classfile::spec::code::Code;
use crate::classfile::spec::index::ClassIndex;
use crate::classfile::spec::opcode::{Form, OPCODES, Opcode};

impl<'a> ClassBuilder<'a> {
    /// The first field with this name and descriptor, to be changed.
    pub fn find_field(&mut self, name: &str, descriptor: &str) -> Option<MemberEditor<'_, 'a>> {
        let position =
            self.fields.iter().position(|it| is_named(&self.pool, (it.name, it.descriptor), name, descriptor))?;
        Some(self.field_at(position))
    }

    /// The first method with this name and descriptor, to be changed.
    pub fn find_method(&mut self, name: &str, descriptor: &str) -> Option<MemberEditor<'_, 'a>> {
        let position =
            self.methods.iter().position(|it| is_named(&self.pool, (it.name, it.descriptor), name, descriptor))?;
        Some(self.method_at(position))
    }
}

/// Changes the code of one method. [`MemberEditor::edit_code`](crate::classfile::MemberEditor::edit_code) gives one.
///
/// Each method that names a place returns a [`CodeBuilder`] that writes there. Places can be visited in any order,
/// and a second visit writes after the first.
///
/// Branches, handlers, line numbers, variables, type annotations and frames follow the instructions that they refer
/// to, and the maxima grow as needed. An attribute of the code whose name is not known keeps its bytes.
///
/// The frames stay right as long as new code has no branch or handler of its own and leaves the types at each old
/// frame as they were. Otherwise, state the new frames or call
/// [`compute_frames`](crate::classfile::ClassBuilder::compute_frames).
///
/// ```
/// use classforge::classfile::{ClassBuilder, ClassFile, Opcode};
/// # let source = r#"class A { static Method f:"(II)I" { iload_0; iload_1; iadd; ireturn; } }"#;
/// # let bytes = classforge::jasm::assemble(source, &Default::default()).classes.remove(0).bytes;
///
/// let parsed = ClassFile::parse(&bytes)?;
/// let mut class = ClassBuilder::edit(&parsed);
/// class.method_at(0).edit_code(|edit| {
///     edit.at_start().invoke_static("Trace", "enter", "()V");
///     for instruction in edit.instructions().flatten().filter(|it| it.opcode == Opcode::IADD) {
///         edit.replace(&instruction).invoke_static("java/lang/Math", "addExact", "(II)I");
///     }
/// });
/// let changed = class.to_bytes()?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct CodeEditor<'c, 'a> {
    code: CodeBuilder<'c, 'a>,
    original: Code<'c>,
    patches: Vec<Patch>,
    /// The handlers that go after the old ones, each with its origin.
    outer_handlers: Vec<(NewHandler, Option<usize>)>,
}

impl fmt::Debug for CodeEditor<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CodeEditor").field("code", &self.code).field("patches", &self.patches).finish_non_exhaustive()
    }
}

/// New code for one place, as a stretch of the builder's stream.
#[derive(Debug)]
struct Patch {
    /// The original offset at which it goes.
    offset: usize,
    side: Side,
    bytes: Range<usize>,
    marks: Range<usize>,
}

/// Where a patch stands among those at one offset, in the order of the code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Side {
    /// Before the place that branches go to.
    AfterPrevious,
    Before,
    Instead,
}

/// The length of the instructions that are copied as they are; 0 for those that must be decoded.
static PLAIN_LENGTHS: [u8; 256] = {
    let mut lengths = LENGTHS;
    let mut row = 0;
    while row < OPCODES.len() {
        if matches!(OPCODES[row].form, Form::Branch | Form::WideBranch) {
            lengths[row] = 0;
        }
        row += 1;
    }
    lengths
};

/// The most marks that `merge` puts around a patch.
const MARKS_OF_A_PATCH: usize = 4;

impl<'c, 'a> CodeEditor<'c, 'a> {
    #[inline]
    pub(super) fn new(mut code: CodeBuilder<'c, 'a>, original: Code<'c>) -> Self {
        code.next_local = original.max_locals.into();
        code.allows_oversize = u16::try_from(original.bytes.len()).is_err();
        Self { code, original, patches: Vec::new(), outer_handlers: Vec::new() }
    }

    /// The code as it was before this edit.
    pub fn original(&self) -> &Code<'c> {
        &self.original
    }

    /// The instructions as they were before this edit.
    pub fn instructions(&self) -> Instructions<'c> {
        self.original.instructions()
    }

    /// The class's pool, in which the instructions' indices can be looked up.
    pub fn pool(&self) -> &PoolBuilder<'a> {
        self.code.pool
    }

    /// A new label, to be bound in new code.
    pub fn label(&mut self) -> Label {
        self.code.label()
    }

    /// The place that a branch to this offset of the original code goes to.
    pub fn label_at(&self, offset: u32) -> Label {
        Anchor::Original(offset.into()).into()
    }

    /// A local for a value of this kind, which the code does not use yet.
    pub fn new_local(&mut self, kind: LocalKind) -> u16 {
        self.code.new_local(kind)
    }

    /// Adds a handler that gets only what no old handler catches, as a `try` around the whole method does.
    /// If the range turns out to be empty, as the one after a method's last `return` is, nothing is added.
    ///
    /// [`CodeBuilder::handler`] is for a `try` within the old code: it comes before each old handler whose range
    /// holds its own.
    pub fn outer_handler(&mut self, range: Range<Label>, handler: Label, class: impl ToIndex<ClassIndex>) -> &mut Self {
        let class = class.to_index(self.code.pool);
        self.outer_handlers.push((NewHandler { range, handler, class }, self.code.pool.origin));
        self
    }

    /// Code that runs once, on entry. A branch to the first instruction skips it, and no old handler covers it.
    pub fn at_start(&mut self) -> &mut CodeBuilder<'c, 'a> {
        self.patch(0, Side::AfterPrevious)
    }

    /// Code after the last instruction, which only new branches and handlers reach.
    pub fn at_end(&mut self) -> &mut CodeBuilder<'c, 'a> {
        self.patch(self.original.bytes.len(), Side::Before)
    }

    /// Code that runs whenever the instruction is about to: branches to the instruction go to the new code.
    /// The old handlers that cover the instruction cover the new code too, as they do with `after` and `replace`.
    pub fn before(&mut self, instruction: &Instruction) -> &mut CodeBuilder<'c, 'a> {
        self.patch(instruction.offset as usize, Side::Before)
    }

    /// Code that runs when control falls out of the instruction: branches to the next one skip the new code.
    pub fn after(&mut self, instruction: &Instruction) -> &mut CodeBuilder<'c, 'a> {
        self.patch(instruction.end() as usize, Side::AfterPrevious)
    }

    /// Code in place of the instruction. If that is a `new`, the last `new` in the new code takes its part in frames.
    pub fn replace(&mut self, instruction: &Instruction) -> &mut CodeBuilder<'c, 'a> {
        self.patch(instruction.offset as usize, Side::Instead)
    }

    /// Removes the instruction. Branches to it go to what follows, and a handler that is left to cover nothing goes.
    pub fn remove(&mut self, instruction: &Instruction) {
        self.replace(instruction);
    }

    fn patch(&mut self, offset: usize, side: Side) -> &mut CodeBuilder<'c, 'a> {
        self.close_patch();
        let bytes = self.code.stream.bytes.len();
        let marks = self.code.stream.marks.len();
        self.patches.push(Patch { offset, side, bytes: bytes..bytes, marks: marks..marks });
        if self.code.pool.origin.is_some() {
            self.code.stream.mark(Mark::Origin(self.code.pool.origin));
        }
        &mut self.code
    }

    fn close_patch(&mut self) {
        if let Some(patch) = self.patches.last_mut() {
            patch.bytes.end = self.code.stream.bytes.len();
            patch.marks.end = self.code.stream.marks.len();
        }
    }

    pub(super) fn is_changed(&self) -> bool {
        let code = &self.code;
        !self.patches.is_empty()
            || !self.outer_handlers.is_empty()
            || !code.tables.is_empty()
            || code.next_local != usize::from(self.original.max_locals)
            || code.maxima != Maxima::default()
            || code.stated != StatedCode::default()
    }

    /// The attribute `like` with the edited code. `importer` brings the tables' constants from another pool.
    pub(super) fn finish(&mut self, like: &AttributeBuilder, importer: Option<&mut dyn Import>) -> Built<Finished> {
        self.close_patch();
        self.patches.sort_by_key(|patch| (patch.offset, patch.side));
        self.code.stream = self.merge()?;
        let has_prologue_only = self.patches.iter().all(|patch| patch.offset == 0 && patch.side == Side::AfterPrevious);
        let importer = importer.map(|importer| importer as _);
        let original =
            Original { code: &self.original, outer_handlers: &self.outer_handlers, has_prologue_only, importer };
        self.code.finish(like, Some(original))
    }

    /// The original code with the patches in their places.
    fn merge(&mut self) -> Built<Stream> {
        let old = self.original.bytes;
        let new = &mut self.code.stream;
        let mut merged = Stream {
            bytes: Vec::with_capacity(old.len() + new.bytes.len()),
            marks: Vec::with_capacity(new.marks.len() + MARKS_OF_A_PATCH * self.patches.len()),
            is_bound: std::mem::take(&mut new.is_bound),
        };
        let new = &self.code.stream;
        let mut at = 0;
        for group in self.patches.chunk_by(|a, b| a.offset == b.offset) {
            let offset = group[0].offset;
            if offset > old.len() || self.copy(at..offset, &mut merged)? != offset {
                return Err(NO_INSTRUCTION.at(None));
            }
            let on = |side| group.iter().filter(move |patch| patch.side == side);
            on(Side::AfterPrevious).for_each(|patch| patch.append(new, &mut merged));
            merged.mark(Mark::Entry(offset as u32));
            on(Side::Before).for_each(|patch| patch.append(new, &mut merged));
            merged.mark(Mark::Resume(offset as u32));
            at = offset;
            if on(Side::Instead).next().is_some() {
                let replaced = self.decode(offset)?;
                let start = merged.bytes.len();
                on(Side::Instead).for_each(|patch| patch.append(new, &mut merged));
                if replaced.opcode == Opcode::NEW {
                    resume_at_last_new(&mut merged, start, replaced.offset);
                }
                at = replaced.end() as usize;
                merged.mark(Mark::Entry(at as u32));
            }
            if self.code.pool.origin.is_some() {
                merged.mark(Mark::Origin(None));
            }
        }
        self.copy(at..old.len(), &mut merged)?;
        Ok(merged)
    }

    /// Copies the instructions that start in `range`, and returns where the last one ends.
    fn copy(&self, range: Range<usize>, out: &mut Stream) -> Built<usize> {
        let old = self.original.bytes;
        if moves_as_one(old, range.clone()) {
            out.bytes.extend_from_slice(&old[range.clone()]);
            return Ok(range.end);
        }
        let label = |target| Label::from(Anchor::Original(target));
        let mut copied = range.start;
        let mut at = range.start;
        while at < range.end {
            let length = usize::from(PLAIN_LENGTHS[usize::from(old[at])]);
            if length != 0 && at + length <= old.len() {
                at += length;
                continue;
            }
            let instruction = self.decode(at)?;
            let start = std::mem::replace(&mut at, instruction.end() as usize);
            let mark = match instruction.operands {
                Operands::Branch(target) => {
                    Mark::Branch(Branch::new(instruction.opcode, label(target), self.code.widening))
                }
                Operands::Switch(switch) => Mark::Switch(Box::new(SwitchTable::of(switch, label))),
                _ => continue,
            };
            out.bytes.extend_from_slice(&old[copied..start]);
            out.mark(mark);
            out.mark(Mark::Resume(instruction.end()));
            copied = at;
        }
        out.bytes.extend_from_slice(&old[copied..at]);
        Ok(at)
    }

    #[inline(always)]
    fn decode(&self, offset: usize) -> Built<Instruction<'c>> {
        Instruction::decode(self.original.bytes, offset).map_err(|mut error| {
            error.offset += self.original.offset;
            error.into()
        })
    }
}

/// Whether `range` holds whole instructions whose bytes stay the same wherever it is moved: it has no switch, whose
/// padding may change, and its branches stay within it. One to its start does not, since new code may go there.
fn moves_as_one(code: &[u8], range: Range<usize>) -> bool {
    let Some(stretch) = code.get(range) else { return false };
    let mut at = 0;
    while let Some(&opcode) = stretch.get(at) {
        at += match PLAIN_LENGTHS[usize::from(opcode)] {
            0 => match (Opcode(opcode).form(), &stretch[at + 1..]) {
                (Some(Form::Branch), &[high, low, ..]) => {
                    let target = at.wrapping_add_signed(i16::from_be_bytes([high, low]).into());
                    if !(1..stretch.len()).contains(&target) {
                        return false;
                    }
                    size_of::<Opcode>() + size_of::<i16>()
                }
                _ => return false,
            },
            length => length.into(),
        };
    }
    at == stretch.len()
}

/// Lets the last `new` from `start` on stand for the original one. Frames name an uninitialized object by the offset of
/// its `new`, which need not be the first instruction of a replacement.
fn resume_at_last_new(stream: &mut Stream, start: usize, original: u32) {
    let instructions = Instructions::new(&stream.bytes[start..], 0).flatten();
    let Some(new) = instructions.filter(|instruction| instruction.opcode == Opcode::NEW).last() else { return };
    let at = start + new.offset as usize;
    let position = stream.marks.partition_point(|&(bytes_before, _)| bytes_before <= at);
    stream.marks.insert(position, (at, Mark::Resume(original)));
}

const NO_INSTRUCTION: BuildErrorKind = BuildErrorKind::Invalid("an edit names a place at which no instruction starts");

impl Patch {
    fn append(&self, from: &Stream, to: &mut Stream) {
        let start = to.bytes.len();
        let marks = from.marks[self.marks.clone()].iter();
        to.marks.extend(marks.map(|(at, mark)| (start + (at - self.bytes.start), mark.clone())));
        to.bytes.extend_from_slice(&from.bytes[self.bytes.clone()]);
    }
}
