//! Frames in their compact forms (JVMS 4.7.4), and the way to have them computed.

use super::attribute::AttributeBuilder;
use super::class::{ClassBuilder, StatedClass};
use super::error::{BuildError, BuildErrorKind, Built};
use super::member::{FrameState, MemberBuilder};
use super::pool::PoolBuilder;
use crate::classfile::read::class::{ClassFile, Member};
use crate::classfile::read::frames::ExpandedFrame;
use crate::classfile::read::pool::Pool;
use crate::classfile::spec::code::Code;
use crate::classfile::spec::frame::{FrameKind, StackMapFrame};
use crate::classfile::spec::index::ClassIndex;

/// Something that computes frames, which takes knowledge of other classes. A `Verifier` is one.
pub trait FrameComputer {
    /// The class with a computed `StackMapTable`, `max_stack` and `max_locals` in each method. Its constants must keep
    /// their indices, its methods their order, and its instructions their offsets.
    ///
    /// # Errors
    ///
    /// If some code has no frames that fit it, or a class that is needed cannot be found.
    fn with_frames(&self, class: &[u8]) -> Result<Vec<u8>, FrameError>;
}

/// Why a [`FrameComputer`] failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct FrameError {
    offset: Option<usize>,
    message: String,
}

impl FrameError {
    /// `file_offset` is the place of the fault in the class that was given.
    pub fn new(file_offset: Option<usize>, message: impl Into<String>) -> Self {
        Self { offset: file_offset, message: message.into() }
    }
}

const BROKEN_CONTRACT: BuildErrorKind =
    BuildErrorKind::Invalid("computing frames changed the constants or the methods");

impl ClassBuilder<'_> {
    /// Computes the frames of each method whose code was built, edited or added by `copy_method`, unless that
    /// change stated frames itself. Maxima that were set stay as they are, and the other methods keep their bytes.
    ///
    /// Code that no path reaches can have no frames, so a `Verifier` replaces it by `nop`s and an `athrow`.
    ///
    /// # Errors
    ///
    /// If the class cannot be written, or `computer` fails.
    pub fn compute_frames(&mut self, computer: &(impl FrameComputer + ?Sized)) -> Result<&mut Self, BuildError> {
        let is_wanted = |method: &MemberBuilder| method.frames != FrameState::Settled;
        let wanted = self.methods.iter().filter(|method| is_wanted(method));
        if wanted.clone().next().is_none() {
            return Ok(self);
        }
        let draft = self.write(wanted.clone(), StatedClass::default())?;
        let bytes = computer.with_frames(&draft.bytes).map_err(|fault| {
            let error = BuildErrorKind::Frames(fault.message).at(fault.offset.and_then(|at| draft.origins.at(at)));
            match fault.offset.and_then(|at| wanted.clone().nth(method_at(&draft.bytes, at)?)) {
                Some(method) => method.blame(error, &self.pool),
                None => error,
            }
        })?;
        let framed = ClassFile::parse(&bytes)?;
        if framed.methods.len() != wanted.count() {
            return Err(BROKEN_CONTRACT.at(None));
        }
        let known = self.pool.count();
        for (index, constant) in framed.pool.iter().filter(|&(index, _)| usize::from(index) >= known) {
            if self.pool.push(constant).0 != index {
                return Err(BROKEN_CONTRACT.at(None));
            }
        }
        for (method, computed) in self.methods.iter_mut().filter(|method| is_wanted(method)).zip(&framed.methods) {
            method.take_code(&self.pool, computed, &framed.pool)?;
        }
        Ok(self)
    }

    /// Like [`compute_frames`](Self::compute_frames), for every method. A class needs this when its version is raised
    /// to one that has frames, or when the classes that it uses have new supertypes.
    ///
    /// # Errors
    ///
    /// As [`compute_frames`](Self::compute_frames).
    pub fn compute_all_frames(&mut self, computer: &(impl FrameComputer + ?Sized)) -> Result<&mut Self, BuildError> {
        self.methods.iter_mut().for_each(MemberBuilder::want_frames);
        self.compute_frames(computer)
    }
}

/// The position of the method that holds a file offset.
fn method_at(class: &[u8], offset: usize) -> Option<usize> {
    ClassFile::parse(class).ok()?.methods.iter().rposition(|method| method.offset <= offset)
}

impl MemberBuilder<'_> {
    pub(super) fn want_frames(&mut self) {
        self.frames = self.frames.max(FrameState::Wanted);
    }

    fn take_code(&mut self, pool: &PoolBuilder, computed: &Member, computed_pool: &Pool) -> Built {
        self.frames = FrameState::Settled;
        let (Some(position), Some(mut code)) = (self.code_position(pool), computed.code(computed_pool)?) else {
            return Ok(());
        };
        code.max_stack = self.maxima.stack.unwrap_or(code.max_stack);
        code.max_locals = self.maxima.locals.unwrap_or(code.max_locals);
        let old = &mut self.attributes[position];
        let mut origins = std::mem::take(&mut old.origins);
        // Unreachable code splits handlers, and the tables after them move.
        if Code::parse(&old.view())?.handlers().len() != code.handlers().len() {
            origins.truncate(Code::HEADER_SIZE + code.bytes.len() + 1);
        }
        let mut new: AttributeBuilder = old.with_code(&(&code).into())?;
        new.origins = origins;
        *old = new;
        Ok(())
    }
}

/// A whole frame with its origin.
pub(super) type PlacedFrame = (ExpandedFrame<ClassIndex>, Option<usize>);

/// The most compact kind for a frame that follows one with the locals `previous`, and the locals that it lists.
pub(crate) fn compact_form<'l, T: PartialEq>(
    previous: &[T],
    locals: &'l [T],
    stack_size: usize,
) -> (FrameKind, &'l [T]) {
    let change = locals.len().abs_diff(previous.len());
    let is_near = change <= FrameKind::MOST_CHANGED.into() && locals.iter().zip(previous).all(|(new, old)| new == old);
    match (stack_size, change) {
        (0, 0) if is_near => (FrameKind::Same, &[]),
        (1, 0) if is_near => (FrameKind::Stack1, &[]),
        (0, _) if is_near && locals.len() < previous.len() => (FrameKind::Chop(change as u8), &[]),
        (0, _) if is_near => (FrameKind::Append(change as u8), &locals[previous.len()..]),
        _ => (FrameKind::Full, locals),
    }
}

/// The frames as a `StackMapTable` holds them. Of those at one offset, the last counts.
///
/// The first is a full frame, since comparing it with the parameters would put their classes in the pool.
pub(super) fn compress(mut frames: Vec<PlacedFrame>) -> Vec<(StackMapFrame<'static>, Option<usize>)> {
    frames.sort_by_key(|(frame, _)| frame.offset);
    let mut previous: Option<&ExpandedFrame<ClassIndex>> = None;
    let mut compressed = Vec::new();
    for (frame, origin) in frames.chunk_by(|a, b| a.0.offset == b.0.offset).filter_map(<[_]>::last) {
        let (kind, listed) = match previous {
            Some(previous) => compact_form(&previous.locals, &frame.locals, frame.stack.len()),
            None => (FrameKind::Full, &frame.locals[..]),
        };
        let stored = StackMapFrame {
            kind,
            delta: frame.offset - previous.map_or(0, |previous| previous.offset + 1),
            locals: listed.to_vec().into(),
            stack: frame.stack.clone().into(),
            unset_fields: frame.unset_fields.clone().map(Into::into),
        };
        compressed.push((stored, *origin));
        previous = Some(frame);
    }
    compressed
}
