//! Stack map frames as a file encodes them (JVMS 4.7.4, and CLDC's `StackMap`).

use super::reader::{Error, Reader, Result};
use super::writer::Put;

/// A `verification_type_info`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Item {
    Top,
    Integer,
    Float,
    Double,
    Long,
    Null,
    UninitializedThis,
    /// The pool index of a class.
    Object(u16),
    /// The code offset of a `new`.
    Uninitialized(u16),
}

/// Each verification type at the index of its tag, with the specification's name less `ITEM_`.
pub(crate) const ITEMS: [(Item, &str); 9] = [
    (Item::Top, "Top"),
    (Item::Integer, "Integer"),
    (Item::Float, "Float"),
    (Item::Double, "Double"),
    (Item::Long, "Long"),
    (Item::Null, "Null"),
    (Item::UninitializedThis, "UninitializedThis"),
    (Item::Object(0), "Object"),
    (Item::Uninitialized(0), "Uninitialized"),
];

impl Item {
    #[inline]
    pub fn read(reader: &mut Reader) -> Result<Self> {
        let (offset, tag) = (reader.offset(), reader.u1()?);
        match ITEMS.get(usize::from(tag)) {
            Some((Item::Object(_), _)) => reader.u2().map(Item::Object),
            Some((Item::Uninitialized(_), _)) => reader.u2().map(Item::Uninitialized),
            Some(&(item, _)) => Ok(item),
            None => Err(Error::unknown(offset, "verification type", tag)),
        }
    }

    #[inline]
    pub fn tag(self) -> u8 {
        let variant = std::mem::discriminant(&self);
        ITEMS.iter().take_while(|(item, _)| std::mem::discriminant(item) != variant).count() as u8
    }

    pub fn write(self, out: &mut Vec<u8>) {
        out.push(self.tag());
        if let Item::Object(operand) | Item::Uninitialized(operand) = self {
            out.put_u2(operand);
        }
    }
}

/// A run of verification types that is known to decode.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Items<'a> {
    reader: Reader<'a>,
    count: u16,
}

impl<'a> Items<'a> {
    #[inline]
    pub fn read(reader: &mut Reader<'a>, count: u16) -> Result<Self> {
        let items = Self { reader: *reader, count };
        for _ in 0..count {
            Item::read(reader)?;
        }
        Ok(items)
    }

    /// Reads a `u2` count, then the items.
    pub fn read_counted(reader: &mut Reader<'a>) -> Result<Self> {
        let count = reader.u2()?;
        Self::read(reader, count)
    }
}

impl Iterator for Items<'_> {
    type Item = Item;

    #[inline]
    fn next(&mut self) -> Option<Item> {
        self.count = self.count.checked_sub(1)?;
        Item::read(&mut self.reader).ok()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.count.into(), Some(self.count.into()))
    }
}

impl ExactSizeIterator for Items<'_> {}

/// How a frame is derived from the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FrameKind {
    Same,
    /// The same locals, and one item on the stack.
    Stack1,
    /// Valhalla's wrapper: a list of fields that are not yet assigned, then the frame proper.
    EarlyLarval,
    Stack1Extended,
    /// Drops this many locals, 1 to 3.
    Chop(u8),
    SameExtended,
    /// Adds this many locals, 1 to 3.
    Append(u8),
    Full,
}

impl FrameKind {
    /// The largest `offset_delta` that fits in the type byte of `Same` and `Stack1`.
    pub const MAX_SHORT_DELTA: u16 = 63;

    /// The kind that a `frame_type` byte selects, or `None` for a reserved one.
    #[inline]
    pub fn of(frame_type: u8) -> Option<Self> {
        Some(match frame_type {
            0..=63 => Self::Same,
            64..=127 => Self::Stack1,
            128..=245 => return None,
            246 => Self::EarlyLarval,
            247 => Self::Stack1Extended,
            248..=250 => Self::Chop(251 - frame_type),
            251 => Self::SameExtended,
            252..=254 => Self::Append(frame_type - 251),
            255 => Self::Full,
        })
    }

    /// Writes `frame_type` and `offset_delta`, in the extended form where the delta needs it.
    pub fn write_head(self, delta: u16, out: &mut Vec<u8>) {
        let short = delta <= Self::MAX_SHORT_DELTA;
        let frame_type = match self {
            Self::Same if short => return out.push(delta as u8),
            Self::Stack1 if short => return out.push(64 + delta as u8),
            Self::EarlyLarval => return out.push(246),
            Self::Stack1 | Self::Stack1Extended => 247,
            Self::Chop(count) => 251 - count,
            Self::Same | Self::SameExtended => 251,
            Self::Append(count) => 251 + count,
            Self::Full => 255,
        };
        out.push(frame_type);
        out.put_u2(delta);
    }
}

/// One `stack_map_frame`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame<'a> {
    /// Never `EarlyLarval`: that wrapper is [`Frame::unset_fields`].
    pub kind: FrameKind,
    pub delta: u16,
    pub locals: Items<'a>,
    pub stack: Items<'a>,
    /// The `NameAndType` indices of an early larval wrapper, which no released JVM accepts.
    pub unset_fields: Option<super::reader::Table<'a, 1>>,
}

impl<'a> Frame<'a> {
    /// Reads an entry of a `StackMapTable`.
    #[inline]
    pub fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let mut frame_type = reader.u1()?;
        let mut unset_fields = None;
        if FrameKind::of(frame_type) == Some(FrameKind::EarlyLarval) {
            unset_fields = Some(reader.table()?);
            frame_type = reader.u1()?;
        }
        let kind = FrameKind::of(frame_type)
            .filter(|&kind| kind != FrameKind::EarlyLarval)
            .ok_or_else(|| Error::unknown(reader.offset() - 1, "frame type", frame_type))?;
        let delta = match kind {
            FrameKind::Same | FrameKind::Stack1 => u16::from(frame_type) & FrameKind::MAX_SHORT_DELTA,
            _ => reader.u2()?,
        };
        let none = Items::default();
        let (locals, stack) = match kind {
            FrameKind::Stack1 | FrameKind::Stack1Extended => (none, Items::read(reader, 1)?),
            FrameKind::Append(count) => (Items::read(reader, count.into())?, none),
            FrameKind::Full => (Items::read_counted(reader)?, Items::read_counted(reader)?),
            _ => (none, none),
        };
        Ok(Self { kind, delta, locals, stack, unset_fields })
    }

    /// Reads an entry of CLDC's `StackMap`, where `delta` is the code offset itself.
    pub fn read_cldc(reader: &mut Reader<'a>) -> Result<Self> {
        let (delta, locals, stack) = (reader.u2()?, Items::read_counted(reader)?, Items::read_counted(reader)?);
        Ok(Self { kind: FrameKind::Full, delta, locals, stack, unset_fields: None })
    }
}
