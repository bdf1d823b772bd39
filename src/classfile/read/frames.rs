//! Whole stack map frames, worked out from the differences that a file stores (JVMS 4.7.4).

use super::class::{ClassFile, Member};
use super::descriptor::Parameters;
use crate::classfile::mutf8::Text;
use crate::classfile::reader::{Error, Result};
use crate::classfile::spec::attribute::AttributeKind;
use crate::classfile::spec::attribute_info::Attribute;
use crate::classfile::spec::flags;
use crate::classfile::spec::frame::{FrameKind, StackMapFrame, VerificationType};
use crate::classfile::spec::index::{ClassIndex, NameAndTypeIndex};
use crate::classfile::spec::list::List;
use crate::limits;

/// The types of all locals and of the stack at one code offset, whichever form the file stores the frame in.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ExpandedFrame<Class> {
    /// The code offset.
    pub offset: u16,
    /// The locals. A `long` or a `double` is one entry.
    pub locals: Vec<VerificationType<Class>>,
    /// The stack, bottom first.
    pub stack: Vec<VerificationType<Class>>,
    /// The fields that an early larval frame lists as not yet assigned.
    pub unset_fields: Option<Vec<NameAndTypeIndex>>,
}

impl<'a> Member<'a> {
    /// The frames that this method of `class` declares, each in full and with its classes by name.
    ///
    /// # Errors
    ///
    /// If the code or its `StackMapTable` is malformed, or a frame names something that is no class.
    pub fn frames(&self, class: &ClassFile<'a>) -> Result<Vec<ExpandedFrame<Text<'a>>>> {
        let pool = &class.pool;
        let table = self.code(pool)?.and_then(|code| code.attributes.first(pool, AttributeKind::StackMapTable));
        let Some(table) = table else { return Ok(Vec::new()) };
        let (Some(this), Some(name), Some(descriptor)) =
            (class.name(), pool.utf8(self.name_index), pool.utf8(self.descriptor_index))
        else {
            return Err(Error::invalid(self.offset, "the method or its class has no name or descriptor"));
        };
        expand(&table, initial_locals(this, self.flags, name, descriptor), |class| class.get(pool))
    }
}

/// The locals on entry to a method (JVMS 4.10.1.6).
pub(crate) fn initial_locals<'t>(
    class: &'t [u8],
    method_flags: u16,
    name: &[u8],
    descriptor: &'t [u8],
) -> Vec<VerificationType<Text<'t>>> {
    let this = if name == b"<init>" && class != b"java/lang/Object" {
        VerificationType::UninitializedThis
    } else {
        VerificationType::Object(Text(class))
    };
    let parameters = Parameters::of(descriptor).map(|parameter| match parameter {
        b"F" => VerificationType::Float,
        b"J" => VerificationType::Long,
        b"D" => VerificationType::Double,
        [b'L', name @ .., b';'] => VerificationType::Object(Text(name)),
        [b'[', ..] => VerificationType::Object(Text(parameter)),
        _ => VerificationType::Integer,
    });
    let has_this = method_flags & flags::STATIC == 0 && name != b"<clinit>";
    has_this.then_some(this).into_iter().chain(parameters).collect()
}

/// The frames of a `StackMapTable`, for a method that begins with `locals`.
pub(crate) fn expand<Class: Copy>(
    table: &Attribute,
    mut locals: Vec<VerificationType<Class>>,
    class: impl Fn(ClassIndex) -> Option<Class>,
) -> Result<Vec<ExpandedFrame<Class>>> {
    let invalid = |why| Error::invalid(table.offset, why);
    let resolve = |types: &List<VerificationType>| -> Result<Vec<_>> {
        let resolved = types.iter().map(|found| match found {
            VerificationType::Object(index) => class(index).map(VerificationType::Object),
            _ => Some(found.map(|_| unreachable!("objects are matched above"), |offset| offset)),
        });
        resolved.collect::<Option<_>>().ok_or(invalid("a frame names a constant that is no class"))
    };
    let mut frames: Vec<ExpandedFrame<Class>> = Vec::new();
    let mut slots = 0;
    for frame in table.read_as::<List<StackMapFrame>>()? {
        let base = frames.last().map_or(0, |previous| u32::from(previous.offset) + 1);
        let offset =
            u16::try_from(base + u32::from(frame.delta)).map_err(|_| invalid("a frame lies beyond any code"))?;
        let kept = match frame.kind {
            FrameKind::Full => Some(0),
            FrameKind::Chop(count) => locals.len().checked_sub(count.into()),
            _ => Some(locals.len()),
        };
        locals.truncate(kept.ok_or(invalid("a frame drops more locals than there are"))?);
        locals.extend(resolve(&frame.locals)?);
        slots += locals.len() as u64;
        if slots > limits::FRAME_SLOTS {
            return Err(invalid("the frames hold more types than the limit"));
        }
        let unset_fields = frame.unset_fields.map(Vec::from_iter);
        frames.push(ExpandedFrame { offset, locals: locals.clone(), stack: resolve(&frame.stack)?, unset_fields });
    }
    Ok(frames)
}
