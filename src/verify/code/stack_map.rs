//! A method's `StackMapTable`, expanded to whole frames (JVMS 4.7.4).

use std::ops::Range;

use super::machine::Machine;
use crate::classfile::Attribute;
use crate::classfile::frame::{FrameKind, Item};
use crate::classfile::reader::{self, Reader};
use crate::limits;
use crate::verify::finding::{Checked, finding, require};
use crate::verify::types::Type;
use crate::verify::{Finding, describe_constant};

/// One declared frame. Its ranges lie in [`StackMap::slots`].
#[derive(Clone, Default)]
pub(super) struct Declared {
    pub offset: usize,
    pub locals: Range<usize>,
    pub stack: Range<usize>,
    pub this_uninitialized: bool,
}

/// The declared frames, in the order of their offsets.
#[derive(Default)]
pub(super) struct StackMap {
    pub frames: Vec<Declared>,
    /// The types of all frames. A frame that keeps or drops locals shares them with the one before.
    pub slots: Vec<Type>,
}

impl StackMap {
    #[inline]
    pub fn offset_of(&self, number: usize) -> Option<usize> {
        self.frames.get(number).map(|frame| frame.offset)
    }

    #[inline]
    pub fn number_at(&self, offset: usize) -> Option<usize> {
        self.frames.binary_search_by_key(&offset, |frame| frame.offset).ok()
    }
}

#[cold]
fn malformed(error: reader::Error) -> Box<Finding> {
    finding!(FRAME_FORMAT, error.offset, "StackMapTable is malformed: {}", error.kind)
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
        let this_uninitialized = self.frame.this_uninitialized;
        let mut frame = Declared { locals: 0..self.frame.locals.len(), this_uninitialized, ..Declared::default() };
        for number in 0..reader.u2().map_err(malformed)? {
            let at = reader.offset();
            frame.offset += self.read_frame(&mut reader, &mut frame)? + usize::from(number > 0);
            let offset = frame.offset;
            let placed = offset < self.code.bytes.len() && self.is_start(offset);
            require!(placed, FRAME_OFFSET, at, "a frame lies at {offset}, where no instruction starts");
            if self.stack_map.slots.len() as u64 > limits::FRAME_SLOTS {
                return Err(self.over_limit(limits::FRAME_SLOTS, "slots in frames"));
            }
            self.stack_map.frames.push(frame.clone());
        }
        self.spend(self.stack_map.slots.len() / 8)?;
        // HotSpot looks for the end of the attribute only after a frame.
        if self.stack_map.frames.is_empty() { Ok(()) } else { reader.finish().map_err(malformed) }
    }

    /// Turns `frame` into the next one, but for its offset, and returns the offset's delta.
    fn read_frame(&mut self, reader: &mut Reader, frame: &mut Declared) -> Checked<usize> {
        let (at, frame_type) = (reader.offset(), reader.u1().map_err(malformed)?);
        let kind = FrameKind::of(frame_type).filter(|&kind| kind != FrameKind::EarlyLarval);
        let kind = kind.ok_or_else(|| malformed(reader::Error::unknown(at, "frame type", frame_type)))?;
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
                        last.ok_or_else(|| finding!(FRAME_SIZE, at, "a frame drops more locals than there are"))?;
                    frame.locals.end -= 1 + usize::from(last.is_second_half());
                }
                frame.this_uninitialized = slots[frame.locals.clone()].contains(&Type::UNINITIALIZED_THIS);
                self.spend(frame.locals.len() / 8)?;
            }
            FrameKind::Append(count) => {
                if frame.locals.end != slots.len() {
                    let start = slots.len();
                    slots.extend_from_within(frame.locals.clone());
                    frame.locals.start = start;
                }
                frame.locals.end = self.read_items(reader, count.into(), frame)?.end;
            }
            FrameKind::Full => {
                frame.this_uninitialized = false;
                let count = reader.u2().map_err(malformed)?;
                frame.locals = self.read_items(reader, count, frame)?;
            }
            _ => {}
        }
        let (locals, max_locals) = (frame.locals.len(), self.max_locals);
        require!(
            locals <= max_locals,
            FRAME_SIZE,
            at,
            "a frame has {locals} slots of locals, but max_locals is {max_locals}"
        );
        let count = match kind {
            FrameKind::Full => reader.u2().map_err(malformed)?,
            _ => matches!(kind, FrameKind::Stack1 | FrameKind::Stack1Extended).into(),
        };
        frame.stack = self.read_items(reader, count, frame)?;
        let (stack, max_stack) = (frame.stack.len(), self.max_stack);
        require!(
            stack <= max_stack,
            FRAME_SIZE,
            at,
            "a frame has {stack} words of stack, but max_stack is {max_stack}"
        );
        Ok(delta.into())
    }

    #[inline]
    fn read_items(&mut self, reader: &mut Reader, count: u16, frame: &mut Declared) -> Checked<Range<usize>> {
        // HotSpot reads the list to its end before it minds a stray offset, and a worse fault there comes first.
        let (start, mut stray) = (self.stack_map.slots.len(), None);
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
                        "a frame needs a Class constant, but {}",
                        describe_constant(&self.class.pool, index)
                    )
                })?,
                Item::Uninitialized(offset) => {
                    stray = stray.or((!self.is_new(offset)).then_some((offset, at)));
                    Type::uninitialized(offset)
                }
            };
            frame.this_uninitialized |= found == Type::UNINITIALIZED_THIS;
            self.stack_map.slots.push(found);
            self.stack_map.slots.extend(found.second_half());
        }
        match stray {
            Some((offset, at)) => {
                Err(finding!(FRAME_NEW, at, "a frame has uninitialized({offset}), but no new stands there"))
            }
            None => Ok(start..self.stack_map.slots.len()),
        }
    }
}
