//! Stack map frames as a file encodes them (JVMS 4.7.4, and CLDC's `StackMap`).

use super::index::{ClassIndex, NameAndTypeIndex};
use super::list::List;
use super::schema::{Count, Entry, Field, Layout, Shape, Union, Variant, index, u2, union};
use super::structure::{Encoder, Structure, field, layout_of, structures};
use crate::classfile::reader::{Error, Reader, Result};
use crate::classfile::writer::Put;

/// The type of a local or of a value on the stack: a `verification_type_info` (JVMS 4.7.4).
///
/// In a file, a class is an index and a `new` is a code offset. The builder takes names and labels in their place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VerificationType<Class = ClassIndex, New = u16> {
    /// Nothing that can be used.
    Top,
    /// An `int`, or a narrower integer.
    Integer,
    /// A `float`.
    Float,
    /// A `double`. One entry stands for both of its slots.
    Double,
    /// A `long`. One entry stands for both of its slots.
    Long,
    /// `null`.
    Null,
    /// `this` in a constructor, before another constructor has been called on it.
    UninitializedThis,
    /// An instance of a class, or an array.
    Object(Class),
    /// The result of a `new` on which no constructor has been called.
    Uninitialized(New),
}

impl<Class, New> VerificationType<Class, New> {
    /// The same type, with its class or its `new` named in another way.
    #[inline]
    pub fn map<C, N>(self, class: impl FnOnce(Class) -> C, new: impl FnOnce(New) -> N) -> VerificationType<C, N> {
        match self {
            Self::Top => VerificationType::Top,
            Self::Integer => VerificationType::Integer,
            Self::Float => VerificationType::Float,
            Self::Double => VerificationType::Double,
            Self::Long => VerificationType::Long,
            Self::Null => VerificationType::Null,
            Self::UninitializedThis => VerificationType::UninitializedThis,
            Self::Object(it) => VerificationType::Object(class(it)),
            Self::Uninitialized(it) => VerificationType::Uninitialized(new(it)),
        }
    }
}

/// A verification type with bare numbers.
pub(crate) type Item = VerificationType<u16, u16>;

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
    pub(crate) fn read(reader: &mut Reader) -> Result<Self> {
        let offset = reader.offset();
        let tag = reader.u1()?;
        match ITEMS.get(usize::from(tag)) {
            Some((Item::Object(_), _)) => reader.u2().map(Item::Object),
            Some((Item::Uninitialized(_), _)) => reader.u2().map(Item::Uninitialized),
            Some(&(item, _)) => Ok(item),
            None => Err(Error::unknown(offset, Union::VerificationType.what(), tag)),
        }
    }

    #[inline]
    pub(crate) fn tag(self) -> u8 {
        let variant = std::mem::discriminant(&self);
        ITEMS.iter().take_while(|(item, _)| std::mem::discriminant(item) != variant).count() as u8
    }

    pub(crate) fn write(self, out: &mut Vec<u8>) {
        out.push(self.tag());
        if let Item::Object(operand) | Item::Uninitialized(operand) = self {
            out.put_u2(operand);
        }
    }
}

impl Structure<'_> for VerificationType {
    const SHAPE: Shape = Shape::Union(Union::VerificationType);
    const ENTRY: Entry = Entry::Struct("verification_type", &[union("tag", Union::VerificationType)]);

    #[inline]
    fn read(reader: &mut Reader, _: usize) -> Result<Self> {
        Ok(Item::read(reader)?.map(ClassIndex, |offset| offset))
    }

    #[inline]
    fn write(&self, out: &mut Encoder) {
        self.map(|class| out.renumbered(class.0), |offset| offset).write(out.bytes);
    }
}

/// How a frame is derived from the one before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FrameKind {
    /// The same locals, and an empty stack.
    Same,
    /// The same locals, and one item on the stack.
    Stack1,
    /// `Stack1` with a two-byte delta.
    Stack1Extended,
    /// Drops this many locals, 1 to 3.
    Chop(u8),
    /// `Same` with a two-byte delta.
    SameExtended,
    /// Adds this many locals, 1 to 3.
    Append(u8),
    /// Lists all locals and the whole stack.
    Full,
}

/// Values of `frame_type`. Chop frames count down from `SAME_EXTENDED`, and append frames count up.
const FIRST_STACK_1: u8 = 64;
const FIRST_RESERVED: u8 = 128;
/// The preview's wrapper that lists unset fields. A [`StackMapFrame`] has the kind of the frame within it.
pub(crate) const EARLY_LARVAL: u8 = 246;
const STACK_1_EXTENDED: u8 = 247;
const SAME_EXTENDED: u8 = 251;
const FULL: u8 = 255;

impl FrameKind {
    /// The largest `offset_delta` that fits in the type byte of `Same` and `Stack1`.
    pub(crate) const MAX_SHORT_DELTA: u16 = 63;
    /// How many locals a chop or append frame can take away or add.
    pub(crate) const MOST_CHANGED: u8 = 3;

    /// The kind that a `frame_type` byte selects, or `None` for a reserved one and for [`EARLY_LARVAL`].
    #[inline]
    pub(crate) fn of(frame_type: u8) -> Option<Self> {
        Some(match frame_type {
            0..FIRST_STACK_1 => Self::Same,
            FIRST_STACK_1..FIRST_RESERVED => Self::Stack1,
            FIRST_RESERVED..STACK_1_EXTENDED => return None,
            STACK_1_EXTENDED => Self::Stack1Extended,
            SAME_EXTENDED => Self::SameExtended,
            FULL => Self::Full,
            _ if frame_type < SAME_EXTENDED => Self::Chop(SAME_EXTENDED - frame_type),
            _ => Self::Append(frame_type - SAME_EXTENDED),
        })
    }

    /// Writes `frame_type` and `offset_delta`, in the extended form where the delta needs it.
    #[inline]
    pub(crate) fn write_head(self, delta: u16, out: &mut Vec<u8>) {
        let short = delta <= Self::MAX_SHORT_DELTA;
        let frame_type = match self {
            Self::Same if short => return out.push(delta as u8),
            Self::Stack1 if short => return out.push(FIRST_STACK_1 + delta as u8),
            Self::Stack1 | Self::Stack1Extended => STACK_1_EXTENDED,
            Self::Chop(count) => SAME_EXTENDED - count,
            Self::Same | Self::SameExtended => SAME_EXTENDED,
            Self::Append(count) => SAME_EXTENDED + count,
            Self::Full => FULL,
        };
        out.push(frame_type);
        out.put_u2(delta);
    }

    /// How many locals and how many stack items a frame lists, where its kind implies that.
    #[inline]
    fn implied_counts(self) -> Option<(u8, u8)> {
        match self {
            Self::Full => None,
            Self::Stack1 | Self::Stack1Extended => Some((0, 1)),
            Self::Append(count) => Some((count, 0)),
            _ => Some((0, 0)),
        }
    }
}

/// A frame of a `StackMapTable` as it is stored, relative to the one before it (JVMS 4.7.4).
///
/// [`Member::frames`](crate::classfile::Member::frames) gives whole frames at their offsets.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StackMapFrame<'a> {
    /// The form of the frame. `Same` and `Stack1` are written in their extended forms if the delta needs that.
    pub kind: FrameKind,
    /// The code offset of the first frame; after that, the distance from the frame before, less one.
    pub delta: u16,
    /// The locals that the frame lists: all in a full frame, and the new ones in an append frame.
    pub locals: List<'a, VerificationType>,
    /// The stack, bottom first.
    pub stack: List<'a, VerificationType>,
    /// In an early larval frame (the preview of strict fields), the fields that are not assigned yet.
    pub unset_fields: Option<List<'a, NameAndTypeIndex>>,
}

impl StackMapFrame<'_> {
    /// A frame that lists no types yet.
    pub fn new(kind: FrameKind, delta: u16) -> Self {
        Self { kind, delta, locals: List::default(), stack: List::default(), unset_fields: None }
    }
}

impl<'a> Structure<'a> for StackMapFrame<'a> {
    const SHAPE: Shape = Shape::Group("frame", layout_of::<Self>());
    const ENTRY: Entry = Entry::Struct("frame", &[union("frame_type", Union::Frame)]);

    #[inline(always)]
    fn read(reader: &mut Reader<'a>, depth: usize) -> Result<Self> {
        let mut frame_type = reader.u1()?;
        let mut unset_fields = None;
        if frame_type == EARLY_LARVAL {
            unset_fields = Some(List::read(reader, depth)?);
            frame_type = reader.u1()?;
        }
        let kind = FrameKind::of(frame_type)
            .ok_or_else(|| Error::unknown(reader.offset() - 1, Union::Frame.what(), frame_type))?;
        let delta = match kind {
            FrameKind::Same | FrameKind::Stack1 => u16::from(frame_type) & FrameKind::MAX_SHORT_DELTA,
            _ => reader.u2()?,
        };
        let (locals, stack) = match kind.implied_counts() {
            Some((locals, stack)) => {
                (List::read_entries(reader, locals.into(), depth)?, List::read_entries(reader, stack.into(), depth)?)
            }
            None => (List::read(reader, depth)?, List::read(reader, depth)?),
        };
        Ok(Self { kind, delta, locals, stack, unset_fields })
    }

    fn write(&self, out: &mut Encoder) {
        if let FrameKind::Chop(count) | FrameKind::Append(count) = self.kind
            && !(1..=FrameKind::MOST_CHANGED).contains(&count)
        {
            return out.fail("a chop or append frame changes 1 to 3 locals");
        }
        if let Some(fields) = &self.unset_fields {
            out.bytes.push(EARLY_LARVAL);
            fields.write(out);
        }
        self.kind.write_head(self.delta, out.bytes);
        match self.kind.implied_counts() {
            None => {
                self.locals.write(out);
                self.stack.write(out);
            }
            Some((locals, stack))
                if self.locals.len() == usize::from(locals) && self.stack.len() == usize::from(stack) =>
            {
                self.locals.write_entries(out);
                self.stack.write_entries(out);
            }
            Some(_) => out.fail("a frame lists more or fewer types than its kind has room for"),
        }
    }
}

structures! {
    /// A frame of the `StackMap` attribute of Java ME's CLDC.
    struct CldcFrame<'a> = "frame" {
        /// The code offset.
        offset: u16 = "offset",
        /// All locals.
        locals: List<'a, VerificationType> = "locals".counted("number_of_locals"),
        /// The stack, bottom first.
        stack: List<'a, VerificationType> = "stack".counted("number_of_stack_items"),
    }
}

/// The items after a `frame_type`.
#[inline]
pub(super) fn frame_variant(frame_type: u8) -> Option<Variant> {
    const fn implied(name: &'static str, count: u8) -> Field {
        Field { name, shape: Shape::List(Count::Implied(count), <VerificationType>::ENTRY) }
    }
    const DELTA: Field = u2("offset_delta");
    const FULL_FRAME: Layout = &{
        let &[_offset, locals, stack] = layout_of::<CldcFrame>() else { panic!("a CLDC frame has three items") };
        [DELTA, locals, stack]
    };
    const ONE_ON_STACK: Field = implied("stack", 1);
    const APPENDS: [Layout; 3] =
        [&[DELTA, implied("locals", 1)], &[DELTA, implied("locals", 2)], &[DELTA, implied("locals", 3)]];
    const WRAPPER: Layout = &[
        field!(List<NameAndTypeIndex> = "unset_fields".counted("number_of_unset_fields")),
        field!(StackMapFrame = "base_frame"),
    ];
    if frame_type == EARLY_LARVAL {
        return Some(Variant { name: "early_larval_frame", layout: WRAPPER });
    }
    let (name, layout): (_, Layout) = match FrameKind::of(frame_type)? {
        FrameKind::Same => ("same_frame", &[]),
        FrameKind::Stack1 => ("same_locals_1_stack_item_frame", &[ONE_ON_STACK]),
        FrameKind::Stack1Extended => ("same_locals_1_stack_item_frame_extended", &[DELTA, ONE_ON_STACK]),
        FrameKind::Chop(_) => ("chop_frame", &[DELTA]),
        FrameKind::SameExtended => ("same_frame_extended", &[DELTA]),
        FrameKind::Append(count) => ("append_frame", APPENDS[usize::from(count) - 1]),
        FrameKind::Full => ("full_frame", FULL_FRAME),
    };
    Some(Variant { name, layout })
}

/// The items after a verification type's tag.
#[inline]
pub(super) fn type_variant(tag: u8) -> Option<Variant> {
    let &(item, name) = ITEMS.get(usize::from(tag))?;
    let layout: Layout = match item {
        Item::Object(_) => const { &[index("cpool_index")] },
        Item::Uninitialized(_) => const { &[u2("offset")] },
        _ => &[],
    };
    Some(Variant { name, layout })
}
