//! The words in a picture. They are short so that boxes stay narrow, and a tooltip has the rest.

use crate::classfile::spec::constant::Tag;
use crate::classfile::{ClassIndex, Instruction};
use crate::text::notes::Notes;
use crate::text::print::to_string;

/// The most characters of an operand or of a tag.
const WIDTH: usize = 30;

pub(super) struct Labels<'a> {
    notes: Notes<'a>,
    pub own_class: String,
}

/// One line of a box.
pub(super) struct Line {
    /// The offset of the first instruction that it stands for.
    pub offset: i64,
    pub mnemonic: String,
    pub operands: String,
    /// All of the instruction, if the line leaves something out.
    pub tooltip: Option<String>,
}

impl Line {
    /// A line that is no instruction.
    pub fn remark(offset: i64, text: String) -> Self {
        Self { offset, mnemonic: String::new(), operands: text, tooltip: None }
    }
}

impl<'a> Labels<'a> {
    pub fn new(mut notes: Notes<'a>, this_class: u16) -> Self {
        Self { own_class: String::from_utf8_lossy(notes.constant(this_class)).into_owned(), notes }
    }

    pub fn constant(&mut self, index: u16) -> String {
        String::from_utf8_lossy(self.notes.constant(index)).into_owned()
    }

    pub fn instruction(&mut self, instruction: &Instruction) -> Line {
        let whole = to_string(|out| self.notes.instruction(instruction, out));
        let (mnemonic, operands) = whole.split_once(' ').unwrap_or((&whole, ""));
        let without_type = operands.split(':').next().unwrap_or_default();
        let short = match instruction.pool_index().and_then(|index| self.notes.pool.tag(index)) {
            Some(Tag::CLASS) => end_of(without_package(operands)),
            Some(Tag::FIELDREF | Tag::METHODREF | Tag::INTERFACE_METHODREF) => {
                let own_member = without_type.strip_prefix(&self.own_class).and_then(|rest| rest.strip_prefix('.'));
                end_of(own_member.unwrap_or(without_package(without_type)))
            }
            Some(Tag::INVOKE_DYNAMIC | Tag::DYNAMIC) => end_of(without_type.rsplit(' ').next().unwrap_or_default()),
            _ => start_of(operands),
        };
        let tooltip = (short != operands).then(|| whole.clone());
        Line { offset: instruction.offset.into(), mnemonic: mnemonic.to_owned(), operands: short, tooltip }
    }

    /// What a handler catches.
    pub fn caught(&mut self, class: ClassIndex) -> String {
        if class == ClassIndex::NONE { "any".to_owned() } else { without_package(&self.constant(class.0)).to_owned() }
    }
}

/// An array's name keeps its package, which stands in its middle.
fn without_package(name: &str) -> &str {
    if name.starts_with('[') { name } else { name.rsplit('/').next().unwrap_or(name) }
}

/// The end of a name says the most. Names are escaped to ASCII, so any byte may start the rest.
fn end_of(name: &str) -> String {
    if name.len() > WIDTH { format!("…{}", &name[name.len() + 1 - WIDTH..]) } else { name.into() }
}

pub(super) fn start_of(text: &str) -> String {
    if text.chars().nth(WIDTH).is_some() { text.chars().take(WIDTH - 1).chain(['…']).collect() } else { text.into() }
}

/// A switch's keys as in `case 1..4, 9`.
pub(super) fn cases(keys: &[i32], is_default: bool) -> String {
    // A `tableswitch` lists the keys in its gaps, which the default covers.
    if is_default {
        return "default".to_owned();
    }
    let runs = keys.chunk_by(|key, next| key.checked_add(1) == Some(*next)).map(|run| match run {
        [first, _, .., last] => format!("{first}..{last}"),
        _ => run.iter().map(i32::to_string).collect::<Vec<_>>().join(", "),
    });
    format!("case {}", runs.collect::<Vec<_>>().join(", "))
}
