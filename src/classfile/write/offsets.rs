//! Gives labels their offsets, and writes the instructions whose size depends on them.

use std::cell::OnceCell;

use super::encode::{self, Encode, Keys, Operand};
use super::error::{BuildErrorKind, Built, fit};
use super::output::Output;
use crate::classfile::read::instruction::{LENGTHS, Switch};
use crate::classfile::spec::opcode::{Flow, Form, Opcode};

/// A place in the code of one method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label {
    anchor: Anchor,
    distance: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Anchor {
    Start,
    /// The label with this number.
    Made(usize),
    /// Where control arrives that went to this offset before the code was edited.
    Original(i64),
}

impl From<Anchor> for Label {
    fn from(anchor: Anchor) -> Self {
        Self { anchor, distance: 0 }
    }
}

impl Label {
    /// The place at this offset of the finished code, whatever stands there.
    pub fn at(offset: i64) -> Self {
        Self { anchor: Anchor::Start, distance: offset }
    }

    /// The place that many bytes after this one, whatever stands there.
    #[must_use]
    pub fn plus(self, bytes: i64) -> Self {
        Self { distance: self.distance.saturating_add(bytes), ..self }
    }

    /// The number of a label that can be bound.
    pub(super) fn number(self) -> Option<usize> {
        match self {
            Self { anchor: Anchor::Made(number), distance: 0 } => Some(number),
            _ => None,
        }
    }
}

/// What becomes of a branch or a local whose operand does not fit its instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Widening {
    /// A local gets `wide`, and `goto` and `jsr` their wide forms. A conditional branch becomes its opposite around
    /// a `goto_w`, after which frames must be computed.
    #[default]
    AsNeeded,
    /// It is an error.
    Never,
}

/// Code without its branches and switches, which stand between the bytes as marks.
#[derive(Default)]
pub(super) struct Stream {
    pub bytes: Vec<u8>,
    /// Each mark with the number of bytes before it.
    pub marks: Vec<(usize, Mark)>,
    /// For each label, whether it has a place.
    pub is_bound: Vec<bool>,
}

#[derive(Clone)]
pub(super) enum Mark {
    Bind(usize),
    Origin(Option<usize>),
    Branch(Branch),
    Switch(Box<SwitchTable>),
    /// Control that went to this original offset now arrives here.
    Entry(u32),
    /// The original code goes on here, from this offset.
    Resume(u32),
}

#[derive(Clone, Copy)]
pub(super) struct Branch {
    opcode: Opcode,
    target: Label,
    widening: Widening,
    is_widened: bool,
    /// Where it stands in the latest layout.
    offset: usize,
}

pub(super) type SwitchTable = encode::SwitchTable<Label>;

/// A stretch of original code that has moved as one.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    original: i64,
    /// Where control arrives for its first instruction: at what was inserted before that.
    entry: i64,
    start: i64,
}

/// The offsets that labels have in the finished code.
#[derive(Debug, Default)]
pub struct Offsets {
    labels: Vec<Option<usize>>,
    stretches: Vec<Stretch>,
    /// Why a call of [`Offsets::of`] had no answer.
    pub(super) fault: OnceCell<BuildErrorKind>,
}

impl Offsets {
    /// The label's offset. If it has none that fits, that is an error of the class.
    pub fn of(&self, label: Label) -> u16 {
        self.in_table(label).unwrap_or_else(|kind| {
            self.fault.get_or_init(|| kind);
            0
        })
    }

    pub(super) fn in_table(&self, label: Label) -> Result<u16, BuildErrorKind> {
        fit(self.resolve(label)?, "a code offset in a table")
    }

    #[inline]
    pub(super) fn resolve(&self, label: Label) -> Result<i64, BuildErrorKind> {
        let anchor = match label.anchor {
            Anchor::Start => 0,
            Anchor::Made(number) => {
                self.labels.get(number).copied().flatten().ok_or(BuildErrorKind::UnboundLabel)? as i64
            }
            Anchor::Original(offset) => self.entry(offset),
        };
        Ok(anchor.saturating_add(label.distance))
    }

    #[inline]
    fn stretch(&self, original: i64) -> Option<&Stretch> {
        // Often there is only one, or the offset lies beyond all changes.
        if let Some(last) = self.stretches.last().filter(|last| last.original <= original) {
            return Some(last);
        }
        self.stretches[..self.stretches.partition_point(|stretch| stretch.original <= original)].last()
    }

    /// Where control arrives that went to an original offset.
    #[inline]
    pub(super) fn entry(&self, original: i64) -> i64 {
        match self.stretch(original) {
            Some(stretch) if stretch.original == original => stretch.entry,
            Some(stretch) => stretch.start + (original - stretch.original),
            None => original,
        }
    }

    /// Where the instruction at an original offset, or its replacement, now stands.
    pub(super) fn instruction(&self, original: i64) -> i64 {
        self.stretch(original).map_or(original, |stretch| stretch.start + (original - stretch.original))
    }

    #[inline]
    fn resume(&mut self, original: i64, start: i64) {
        match self.stretches.last_mut() {
            Some(last) if last.original == original => last.start = start,
            Some(last) if last.start - last.original == start - original => {}
            _ => self.stretches.push(Stretch { original, entry: start, start }),
        }
    }
}

/// Finished instructions.
pub(super) struct Laid {
    pub code: Output,
    pub offsets: Offsets,
    /// Whether a conditional branch was widened, which makes the instruction after it a branch target.
    pub has_new_target: bool,
}

impl Stream {
    #[inline]
    pub fn mark(&mut self, mark: Mark) {
        self.marks.push((self.bytes.len(), mark));
    }

    #[inline]
    pub fn lay_out(&mut self) -> Built<Laid> {
        let mut offsets = Offsets { labels: vec![None; self.is_bound.len()], ..Offsets::default() };
        let mut size = self.place(&mut offsets);
        // Widening one branch can put others out of reach. None is ever narrowed again, so this ends.
        while self.widen(&offsets) {
            size = self.place(&mut offsets);
        }
        if size == self.bytes.len() && !self.marks.iter().any(|(_, mark)| matches!(mark, Mark::Origin(_))) {
            // No mark adds anything to the bytes.
            let code = Output { bytes: std::mem::take(&mut self.bytes), ..Output::default() };
            return Ok(Laid { code, offsets, has_new_target: false });
        }
        let mut laid = Laid { code: Output::with_capacity(size), offsets, has_new_target: false };
        let mut origin = None;
        let mut copied = 0;
        for (at, mark) in &self.marks {
            laid.code.bytes.extend_from_slice(&self.bytes[copied..*at]);
            copied = *at;
            match mark {
                Mark::Branch(branch) => {
                    laid.has_new_target |= branch.is_widened && branch.is_conditional();
                    branch.write(&laid.offsets, &mut laid.code.bytes).map_err(|kind| kind.at(origin))?;
                }
                Mark::Switch(table) => {
                    table.write(&laid.offsets, &mut laid.code.bytes).map_err(|kind| kind.at(origin))?
                }
                Mark::Origin(new) => {
                    origin = *new;
                    laid.code.mark(origin);
                }
                Mark::Bind(_) | Mark::Entry(_) | Mark::Resume(_) => {}
            }
        }
        laid.code.bytes.extend_from_slice(&self.bytes[copied..]);
        Ok(laid)
    }

    /// Gives every mark its offset, and returns the size of the code.
    fn place(&mut self, offsets: &mut Offsets) -> usize {
        offsets.stretches.clear();
        let mut marked_bytes = 0;
        for (at, mark) in &mut self.marks {
            let offset = *at + marked_bytes;
            match mark {
                Mark::Bind(number) => offsets.labels[*number] = Some(offset),
                Mark::Origin(_) => {}
                Mark::Branch(branch) => {
                    branch.offset = offset;
                    marked_bytes += branch.size();
                }
                Mark::Switch(table) => marked_bytes += table.size(offset),
                Mark::Entry(original) => {
                    let entry = offset as i64;
                    offsets.stretches.push(Stretch { original: (*original).into(), entry, start: entry });
                }
                Mark::Resume(original) => offsets.resume((*original).into(), offset as i64),
            }
        }
        self.bytes.len() + marked_bytes
    }

    /// Widens each branch that may be and does not reach its target. Says whether there was one.
    fn widen(&mut self, offsets: &Offsets) -> bool {
        let mut has_widened = false;
        for (_, mark) in &mut self.marks {
            if let Mark::Branch(branch) = mark
                && branch.widening == Widening::AsNeeded
                && !branch.is_widened
                && branch.opcode.form() == Some(Form::Branch)
                && distance(branch.offset, branch.target, offsets).is_ok_and(|it| i16::try_from(it).is_err())
            {
                branch.is_widened = true;
                has_widened = true;
            }
        }
        has_widened
    }
}

#[inline]
fn distance(from: usize, target: Label, offsets: &Offsets) -> Result<i64, BuildErrorKind> {
    Ok(offsets.resolve(target)?.saturating_sub(from as i64))
}

const DISTANCE: &str = "the distance of a branch";

fn length(opcode: Opcode) -> usize {
    LENGTHS[usize::from(opcode.0)].into()
}

impl Branch {
    pub fn new(opcode: Opcode, target: Label, widening: Widening) -> Self {
        Self { opcode, target, widening, is_widened: false, offset: 0 }
    }

    fn is_conditional(&self) -> bool {
        self.opcode.info().is_some_and(|info| info.flow == Flow::Branch)
    }

    fn size(&self) -> usize {
        match self.is_widened {
            false => length(self.opcode),
            true if self.is_conditional() => length(self.opcode) + length(Opcode::GOTO_W),
            true => length(Opcode::GOTO_W),
        }
    }

    fn write(&self, offsets: &Offsets, out: &mut Vec<u8>) -> Result<(), BuildErrorKind> {
        let opcode = match self.opcode {
            opcode if !self.is_widened => opcode,
            Opcode::GOTO => Opcode::GOTO_W,
            Opcode::JSR => Opcode::JSR_W,
            conditional => {
                out.put_instruction(opposite(conditional), Operand::Short(self.size() as u16));
                Opcode::GOTO_W
            }
        };
        let distance = distance(out.len(), self.target, offsets)?;
        match opcode.form() {
            Some(Form::Branch) => {
                out.put_instruction(opcode, Operand::Short(fit::<i16>(distance, DISTANCE)?.cast_unsigned()))
            }
            _ => out.put_instruction(opcode, Operand::Word(fit::<i32>(distance, DISTANCE)?.cast_unsigned())),
        }
        Ok(())
    }
}

/// The branch that is taken when this one is not. The conditional opcodes stand in such pairs.
fn opposite(conditional: Opcode) -> Opcode {
    let first = if conditional >= Opcode::IFNULL { Opcode::IFNULL } else { Opcode::IFEQ };
    Opcode(first.0 + ((conditional.0 - first.0) ^ 1))
}

impl SwitchTable {
    /// The table of a parsed switch, with a label for each target.
    pub fn of(switch: Switch, label: impl Fn(i64) -> Label) -> Self {
        let (keys, targets): (Vec<_>, _) = switch.cases().map(|(key, target)| (key, label(target))).unzip();
        let keys = match (keys.first(), keys.last()) {
            (Some(&low), Some(&high)) if switch.opcode() == Opcode::TABLESWITCH => Keys::Range { low, high },
            _ => Keys::Listed(keys),
        };
        Self { keys, targets, default: label(switch.default_target()) }
    }

    fn write(&self, offsets: &Offsets, out: &mut Vec<u8>) -> Result<(), BuildErrorKind> {
        let start = out.len();
        out.put_switch(self, &[], |target, _| fit(distance(start, target, offsets)?, DISTANCE))
    }
}
