//! A method's code while it is being written (JVMS 4.7.3): labels, handlers, debug tables and frames.

use std::fmt;
use std::ops::Range;

use super::attribute::{AttributeBuilder, StatedCode};
use super::constants::ToIndex;
use super::error::{BuildErrorKind, fit};
use super::instructions::LocalKind;
use super::member::Maxima;
use super::offsets::{Anchor, Label, Mark, Offsets, Stream, Widening};
use super::pool::PoolBuilder;
use crate::classfile::read::descriptor::Parameters;
use crate::classfile::spec::attribute::{AttributeKind, AttributeValue};
use crate::classfile::spec::flags;
use crate::classfile::spec::frame::{FrameKind, VerificationType};
use crate::classfile::spec::index::{ClassIndex, NameAndTypeIndex, Utf8Index};

/// A type in a frame that is stated to the builder: a class is its name, and a `new` is a label before it.
pub type FrameType<'t> = VerificationType<&'t str, Label>;

/// Writes the code of one method. [`MemberEditor::code`](crate::classfile::MemberEditor::code) gives one.
///
/// `max_stack` and `max_locals` are worked out unless they are set. Frames are stated with [`frame`](Self::frame), or
/// computed afterwards by [`ClassBuilder::compute_frames`](crate::classfile::ClassBuilder::compute_frames).
///
/// ```
/// use classforge::classfile::{ClassBuilder, FrameType, MethodFlags, Opcode};
///
/// let mut class = ClassBuilder::new("Numbers");
/// class.method(MethodFlags::STATIC, "abs", "(I)I").code(|code| {
///     let done = code.label();
///     code.op(Opcode::ILOAD_0).op(Opcode::DUP).branch(Opcode::IFGE, done).op(Opcode::INEG);
///     code.bind(done).frame(&[], &[FrameType::Integer]).op(Opcode::IRETURN);
/// });
/// class.to_bytes()?;
/// # Ok::<(), classforge::classfile::BuildError>(())
/// ```
pub struct CodeBuilder<'c, 'a> {
    /// The class's pool.
    pub pool: &'c mut PoolBuilder<'a>,
    /// Counts to write in place of the true ones.
    pub stated: StatedCode,
    pub(super) method: Method,
    pub(super) stream: Stream,
    pub(super) widening: Widening,
    pub(super) allows_oversize: bool,
    pub(super) maxima: Maxima,
    /// The first slot above those that instructions use or that were given out.
    pub(super) next_local: usize,
    pub(super) tables: Tables<'a>,
}

/// The method that code belongs to.
#[derive(Clone, Copy, Debug)]
pub(super) struct Method {
    pub class: ClassIndex,
    pub flags: u16,
    pub name: Utf8Index,
    pub descriptor: Utf8Index,
}

/// All that waits for the labels' offsets. Each row comes with its origin.
#[derive(Default)]
pub(super) struct Tables<'a> {
    pub handlers: Vec<(NewHandler, Option<usize>)>,
    pub lines: Vec<((Label, u16), Option<usize>)>,
    pub variables: Vec<(NewVariable, Option<usize>)>,
    pub variable_types: Vec<(NewVariable, Option<usize>)>,
    pub frames: Vec<(NewFrame, Option<usize>)>,
    pub attributes: Vec<(NewAttribute<'a>, Option<usize>)>,
}

pub(super) struct NewHandler {
    pub range: Range<Label>,
    pub handler: Label,
    pub class: ClassIndex,
}

pub(super) struct NewVariable {
    pub range: Range<Label>,
    pub name: Utf8Index,
    pub descriptor: Utf8Index,
    pub slot: u16,
}

pub(super) struct NewFrame {
    pub at: Label,
    pub locals: Vec<VerificationType<ClassIndex, Label>>,
    pub stack: Vec<VerificationType<ClassIndex, Label>>,
    pub unset_fields: Option<Vec<NameAndTypeIndex>>,
}

type MakeAttribute<'a> = dyn FnOnce(&Offsets, &mut PoolBuilder<'a>) -> AttributeBuilder<'a> + 'a;

pub(super) struct NewAttribute<'a>(pub Box<MakeAttribute<'a>>);

impl fmt::Debug for CodeBuilder<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CodeBuilder").field("method", &self.method).finish_non_exhaustive()
    }
}

impl<'c, 'a> CodeBuilder<'c, 'a> {
    #[inline]
    pub(super) fn new(method: Method, pool: &'c mut PoolBuilder<'a>) -> Self {
        let mut stream = Stream::default();
        if pool.origin.is_some() {
            stream.mark(Mark::Origin(pool.origin));
        }
        Self {
            pool,
            stated: StatedCode::default(),
            method,
            stream,
            widening: Widening::AsNeeded,
            allows_oversize: false,
            maxima: Maxima::default(),
            next_local: 0,
            tables: Tables::default(),
        }
    }

    /// As [`ClassBuilder::set_origin`](crate::classfile::ClassBuilder::set_origin).
    pub fn set_origin(&mut self, origin: usize) -> &mut Self {
        self.pool.origin = Some(origin);
        self.stream.mark(Mark::Origin(Some(origin)));
        self
    }

    /// Says what becomes of the branches and locals from here on whose operands do not fit.
    pub fn set_widening(&mut self, widening: Widening) -> &mut Self {
        self.widening = widening;
        self
    }

    /// Lets the code grow beyond 65535 bytes, which can be encoded but which no JVM accepts.
    pub fn allow_oversize(&mut self) -> &mut Self {
        self.allows_oversize = true;
        self
    }

    /// Sets `max_stack`, whatever the code needs.
    pub fn set_max_stack(&mut self, slots: u16) -> &mut Self {
        self.maxima.stack = Some(slots);
        self
    }

    /// Sets `max_locals`, whatever the code needs.
    pub fn set_max_locals(&mut self, slots: u16) -> &mut Self {
        self.maxima.locals = Some(slots);
        self
    }

    /// A local for a value of this kind, above the parameters and all locals that have been used or given out so far.
    pub fn new_local(&mut self, kind: LocalKind) -> u16 {
        let first = self.locals_in_use();
        self.next_local = first + kind.slots();
        self.pool.checked(fit(first, "the number of a local"))
    }

    pub(super) fn locals_in_use(&self) -> usize {
        let descriptor = self.pool.text(self.method.descriptor).unwrap_or_default();
        let this = usize::from(self.method.flags & flags::STATIC == 0);
        self.next_local.max(this + Parameters::of(descriptor.0).slots())
    }

    /// A new label, which [`bind`](Self::bind) gives a place. It can be used before that.
    pub fn label(&mut self) -> Label {
        self.stream.is_bound.push(false);
        Label::from(Anchor::Made(self.stream.is_bound.len() - 1))
    }

    /// Places the label before the next instruction.
    pub fn bind(&mut self, label: Label) -> &mut Self {
        match label.number().filter(|&number| self.stream.is_bound.get(number) == Some(&false)) {
            Some(number) => {
                self.stream.is_bound[number] = true;
                self.stream.mark(Mark::Bind(number));
            }
            None => self.pool.fail(BuildErrorKind::Invalid("a label is bound that already has a place")),
        }
        self
    }

    /// A new label before the next instruction.
    pub fn here(&mut self) -> Label {
        let label = self.label();
        self.bind(label);
        label
    }

    /// Adds a row to the exception table. [`ClassIndex::NONE`] catches everything.
    ///
    /// In an edit it comes before each old row whose range holds its own; see also
    /// [`CodeEditor::outer_handler`](crate::classfile::CodeEditor::outer_handler).
    pub fn handler(&mut self, range: Range<Label>, handler: Label, class: impl ToIndex<ClassIndex>) -> &mut Self {
        let class = class.to_index(self.pool);
        self.tables.handlers.push((NewHandler { range, handler, class }, self.pool.origin));
        self
    }

    /// Says that a source line begins at the next instruction (JVMS 4.7.12).
    pub fn line(&mut self, line: u16) -> &mut Self {
        let start = self.here();
        self.line_at(start, line)
    }

    /// Says that a source line begins at `start`.
    pub fn line_at(&mut self, start: Label, line: u16) -> &mut Self {
        self.tables.lines.push(((start, line), self.pool.origin));
        self
    }

    /// Adds a row to the `LocalVariableTable` (JVMS 4.7.13).
    pub fn variable(
        &mut self,
        range: Range<Label>,
        slot: u16,
        name: impl ToIndex<Utf8Index>,
        descriptor: impl ToIndex<Utf8Index>,
    ) -> &mut Self {
        let variable = NewVariable { range, slot, name: self.pool.utf8(name), descriptor: self.pool.utf8(descriptor) };
        self.tables.variables.push((variable, self.pool.origin));
        self
    }

    /// Adds a row to the `LocalVariableTypeTable` (JVMS 4.7.14).
    pub fn variable_type(
        &mut self,
        range: Range<Label>,
        slot: u16,
        name: impl ToIndex<Utf8Index>,
        signature: impl ToIndex<Utf8Index>,
    ) -> &mut Self {
        let variable = NewVariable { range, slot, name: self.pool.utf8(name), descriptor: self.pool.utf8(signature) };
        self.tables.variable_types.push((variable, self.pool.origin));
        self
    }

    /// States the frame before the next instruction (JVMS 4.7.4). A `long` or a `double` is one entry.
    ///
    /// The first frame is written in full, and each later one in its most compact form.
    pub fn frame(&mut self, locals: &[FrameType], stack: &[FrameType]) -> &mut Self {
        let at = self.here();
        self.frame_at(at, locals, stack)
    }

    /// States the frame at a label. Of two frames at one offset, the later counts.
    pub fn frame_at(&mut self, at: Label, locals: &[FrameType], stack: &[FrameType]) -> &mut Self {
        let [locals, stack] = [locals, stack]
            .map(|types| types.iter().map(|found| found.map(|name| self.pool.class(name), |label| label)).collect());
        self.tables.frames.push((NewFrame { at, locals, stack, unset_fields: None }, self.pool.origin));
        self
    }

    /// Makes the frame that was stated last an early larval one, in which these strict fields are not assigned yet.
    pub fn unset_fields(&mut self, fields: &[NameAndTypeIndex]) -> &mut Self {
        match self.tables.frames.last_mut() {
            Some((frame, _)) => frame.unset_fields = Some(fields.to_vec()),
            None => self.pool.fail(BuildErrorKind::Invalid("unset fields are listed before any frame")),
        }
        self
    }

    /// Adds an attribute to the code, after the tables that the builder writes.
    pub fn attribute(&mut self, value: &AttributeValue) -> &mut Self {
        let attribute = self.pool.attribute(value);
        self.attribute_with(|_, _| attribute)
    }

    /// Adds the attribute that `make` returns once the labels have their offsets. This is the way to type
    /// annotations, to frames in a form of the caller's choice, and to raw attributes.
    pub fn attribute_with(
        &mut self,
        make: impl FnOnce(&Offsets, &mut PoolBuilder<'a>) -> AttributeBuilder<'a> + 'a,
    ) -> &mut Self {
        self.tables.attributes.push((NewAttribute(Box::new(make)), self.pool.origin));
        self
    }
}

impl Tables<'_> {
    pub fn is_empty(&self) -> bool {
        self.handlers.is_empty()
            && self.lines.is_empty()
            && self.variables.is_empty()
            && self.variable_types.is_empty()
            && self.frames.is_empty()
            && self.attributes.is_empty()
    }
}

impl AttributeKind {
    pub(super) fn holds_frames(self) -> bool {
        matches!(self, Self::StackMapTable | Self::StackMap)
    }
}

impl FrameKind {
    /// The most compact kind for a frame that follows one with the locals `previous`, and the locals that it lists.
    /// This is for a caller that writes a `StackMapTable` of its own with [`CodeBuilder::attribute_with`].
    pub fn most_compact<'l, T: PartialEq>(previous: &[T], locals: &'l [T], stack_size: usize) -> (Self, &'l [T]) {
        super::frames::compact_form(previous, locals, stack_size)
    }
}
