//! A method's `StackMapTable`, expanded to whole frames (JVMS 4.7.4).

use std::ops::Range;

use super::initialization::ThisState;
use super::machine::Machine;
use crate::classfile::reader::{self, Reader};
use crate::classfile::spec::frame::{EARLY_LARVAL, FrameKind, Item};
use crate::classfile::spec::structure::Structure;
use crate::classfile::{Attribute, List, NameAndTypeIndex};
use crate::limits;
use crate::verify::finding::{Checked, finding, require, shown};
use crate::verify::release::Difference;
use crate::verify::types::Type;
use crate::verify::{Finding, describe_constant};

/// One declared frame. Its ranges lie in [`StackMap::slots`].
#[derive(Clone, Default)]
pub(super) struct Declared {
    pub offset: usize,
    pub locals: Range<usize>,
    pub stack: Range<usize>,
    pub this: ThisState,
}

/// The declared frames, in the order of their offsets.
pub(super) struct StackMap {
    pub frames: Vec<Declared>,
    /// The types of all frames. A frame that keeps or drops locals shares them with the one before.
    pub slots: Vec<Type>,
    /// By code offset, the number of the frame there. Other entries are left over from earlier methods.
    numbers: Vec<u16>,
}

impl StackMap {
    pub fn with_capacity(frames: usize, slots: usize) -> Self {
        Self { frames: Vec::with_capacity(frames), slots: Vec::with_capacity(slots), numbers: Vec::new() }
    }

    #[inline]
    pub fn number_at(&self, offset: usize) -> Option<usize> {
        let number = usize::from(*self.numbers.get(offset)?);
        (self.frames.get(number)?.offset == offset).then_some(number)
    }
}

#[cold]
fn malformed(error: reader::Error) -> Box<Finding> {
    finding!(FRAME_FORMAT, error.offset, "the StackMapTable is malformed: {}", error.kind)
}

impl Machine<'_, '_> {
    /// Reads the frames item by item, as HotSpot does, since the class of error depends on which fault comes first.
    pub(super) fn read_stack_map(&mut self, table: Option<Attribute>) -> Checked {
        self.stack_map.frames.clear();
        // HotSpot takes an attribute without any bytes for none.
        let Some(mut reader) = table.map(|table| table.reader()).filter(|reader| !reader.is_empty()) else {
            return Ok(());
        };
        self.stack_map.slots.clone_from(&self.frame.locals);
        if self.stack_map.numbers.len() < self.code.bytes.len() {
            self.stack_map.numbers.resize(self.code.bytes.len().next_power_of_two(), 0);
        }
        let mut frame = Declared { locals: 0..self.frame.locals.len(), this: self.frame.this, ..Declared::default() };
        // A frame that does not list its unset fields has those that were listed last, at first all.
        let mut larval = if self.frame.this.is_uninitialized() { self.frame.this } else { ThisState::UNINITIALIZED };
        for number in 0..reader.u2().map_err(malformed)? {
            let at = reader.offset();
            let listed = self.read_unset_fields(&mut reader)?;
            larval = listed.unwrap_or(larval);
            let in_frame = |mut finding: Box<Finding>| {
                finding.message = format!("in frame {number}, {}", finding.message);
                finding
            };
            frame.offset += self.read_frame(&mut reader, &mut frame).map_err(in_frame)? + usize::from(number > 0);
            if frame.this.is_uninitialized() {
                frame.this = larval;
            } else {
                require!(
                    listed.is_none(),
                    EARLY_LARVAL_FRAME,
                    at,
                    "frame {number} is early larval, but has no uninitializedThis"
                );
            }
            let offset = frame.offset;
            let placed = offset < self.code.bytes.len() && self.is_start(offset);
            require!(placed, FRAME_OFFSET, at, "frame {number} lies at {offset}, where no instruction starts");
            if self.stack_map.slots.len() as u64 > limits::FRAME_SLOTS {
                return Err(self.over_limit(limits::FRAME_SLOTS, "slots in frames"));
            }
            self.stack_map.numbers[offset] = number;
            self.stack_map.frames.push(frame.clone());
        }
        self.spend(self.stack_map.slots.len() / 8)?;
        if self.stack_map.frames.is_empty() && self.jvm.has(Difference::IgnoresEmptyTableTail) {
            return Ok(());
        }
        reader.finish().map_err(malformed)
    }

    /// Reads the start of an early larval frame, if one comes next and the class's version has them.
    #[inline]
    fn read_unset_fields(&mut self, reader: &mut Reader) -> Checked<Option<ThisState>> {
        let is_next = |reader: &Reader| reader.rest().first() == Some(&EARLY_LARVAL);
        if !self.class.version.has_value_classes() || !is_next(reader) {
            return Ok(None);
        }
        let at = reader.offset();
        reader.u1().map_err(malformed)?;
        let mut bits = Vec::new();
        for NameAndTypeIndex(index) in List::<NameAndTypeIndex>::read(reader, 0).map_err(malformed)? {
            let Some((name, descriptor)) = self.class.pool.name_and_type(index) else {
                let found = describe_constant(&self.class.pool, index);
                return Err(finding!(
                    EARLY_LARVAL_FRAME,
                    at,
                    "an unset field needs a NameAndType constant, but {found}"
                ));
            };
            self.spend(name.len() + descriptor.len())?;
            let Some(bit) = self.strict.bit(self.classes.hierarchy.key(name, descriptor)) else {
                let field = format!("{}:{}", shown(name), shown(descriptor));
                return Err(finding!(
                    EARLY_LARVAL_FRAME,
                    at,
                    "the unset field {field} is no strict instance field of the class"
                ));
            };
            bits.push(bit);
        }
        require!(!is_next(reader), EARLY_LARVAL_FRAME, at, "an early larval frame holds another one");
        Ok(Some(self.strict.with_unset(bits)))
    }

    /// Marks `this` as uninitialized in the frame if one of these slots says so.
    fn look_for_this(&self, slots: Range<usize>, frame: &mut Declared) {
        if self.stack_map.slots[slots].contains(&Type::UNINITIALIZED_THIS) {
            frame.this = ThisState::UNINITIALIZED;
        }
    }

    /// Turns `frame` into the next one, but for its offset, and returns the offset's delta.
    fn read_frame(&mut self, reader: &mut Reader, frame: &mut Declared) -> Checked<usize> {
        let at = reader.offset();
        let frame_type = reader.u1().map_err(malformed)?;
        let kind =
            FrameKind::of(frame_type).ok_or_else(|| malformed(reader::Error::unknown(at, "frame type", frame_type)))?;
        let delta = match kind {
            FrameKind::Same | FrameKind::Stack1 => u16::from(frame_type) & FrameKind::MAX_SHORT_DELTA,
            _ => reader.u2().map_err(malformed)?,
        };
        let slots = &mut self.stack_map.slots;
        match kind {
            FrameKind::Chop(count) => {
                for _ in 0..count {
                    let last = slots[frame.locals.clone()].last();
                    let last =
                        last.ok_or_else(|| finding!(FRAME_SIZE, at, "more locals are dropped than there are"))?;
                    frame.locals.end -= 1 + usize::from(last.is_second_half());
                }
                frame.this = ThisState::INITIALIZED;
                self.look_for_this(frame.locals.clone(), frame);
                self.spend(frame.locals.len() / 8)?;
            }
            FrameKind::Append(count) => {
                if frame.locals.end != slots.len() {
                    let start = slots.len();
                    slots.extend_from_within(frame.locals.clone());
                    frame.locals.start = start;
                }
                let added = self.read_items(reader, count.into())?;
                frame.locals.end = added.end;
                self.look_for_this(added, frame);
            }
            FrameKind::Full => {
                frame.this = ThisState::INITIALIZED;
                let count = reader.u2().map_err(malformed)?;
                frame.locals = self.read_items(reader, count)?;
                self.look_for_this(frame.locals.clone(), frame);
            }
            _ => {}
        }
        let locals = frame.locals.len();
        let max_locals = self.max_locals;
        require!(
            locals <= max_locals,
            FRAME_SIZE,
            at,
            "the locals take {locals} slots, but max_locals is {max_locals}"
        );
        let count = match kind {
            FrameKind::Full => reader.u2().map_err(malformed)?,
            _ => matches!(kind, FrameKind::Stack1 | FrameKind::Stack1Extended).into(),
        };
        frame.stack = if count == 0 { 0..0 } else { self.read_items(reader, count)? };
        if self.jvm.has(Difference::ThisOnStackCounts) {
            // The frame before may have owed its state to its stack alone.
            frame.this = ThisState::INITIALIZED;
            self.look_for_this(frame.locals.clone(), frame);
            self.look_for_this(frame.stack.clone(), frame);
            self.spend(frame.locals.len() / 8)?;
        }
        let stack = frame.stack.len();
        let max_stack = self.max_stack;
        require!(stack <= max_stack, FRAME_SIZE, at, "the stack takes {stack} words, but max_stack is {max_stack}");
        Ok(delta.into())
    }

    #[inline]
    fn read_items(&mut self, reader: &mut Reader, count: u16) -> Checked<Range<usize>> {
        // HotSpot reads the list to its end before it minds a stray offset, and a worse fault there comes first.
        let start = self.stack_map.slots.len();
        let mut stray = None;
        for _ in 0..count {
            let at = reader.offset();
            let found = match Item::read(reader).map_err(malformed)? {
                Item::Top => Type::TOP,
                Item::Integer => Type::INT,
                Item::Float => Type::FLOAT,
                Item::Double => Type::DOUBLE,
                Item::Long => Type::LONG,
                Item::Null => Type::NULL,
                Item::UninitializedThis => Type::UNINITIALIZED_THIS,
                Item::Object(index) => self.class_at(index).ok_or_else(|| {
                    finding!(
                        FRAME_FORMAT,
                        at,
                        "a type needs a Class constant, but {}",
                        describe_constant(&self.class.pool, index)
                    )
                })?,
                Item::Uninitialized(offset) => {
                    stray = stray.or((!self.is_new(offset)).then_some((offset, at)));
                    Type::uninitialized(offset)
                }
            };

            self.stack_map.slots.push(found);
            self.stack_map.slots.extend(found.second_half());
        }
        match stray {
            Some((offset, at)) => {
                Err(finding!(FRAME_NEW, at, "uninitialized({offset}) names an offset where no new stands"))
            }
            None => Ok(start..self.stack_map.slots.len()),
        }
    }
}
