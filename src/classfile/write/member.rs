//! Fields and methods of a class that is being built (JVMS 4.5, 4.6).

use super::attribute::{AttributeBuilder, borrowed, write_attributes};
use super::code::{CodeBuilder, Method};
use super::constants::ToIndex;
use super::edit::CodeEditor;
use super::encode::Encode;
use super::error::{BuildError, Built};
use super::output::Output;
use super::pool::PoolBuilder;
use super::tables::Finished;
use crate::classfile::mutf8::Text;
use crate::classfile::read::class::Member;
use crate::classfile::spec::attribute::{AttributeKind, AttributeValue};
use crate::classfile::spec::code::Code;
use crate::classfile::spec::flags::MemberFlags;
use crate::classfile::spec::index::{ClassIndex, ConstantIndex, Utf8Index};

/// A field or a method of a [`ClassBuilder`](crate::classfile::ClassBuilder).
#[derive(Clone, Debug, Default)]
pub struct MemberBuilder<'a> {
    /// Its flags.
    pub flags: MemberFlags,
    /// Its name.
    pub name: Utf8Index,
    /// Its descriptor.
    pub descriptor: Utf8Index,
    /// Its attributes, in the order in which they are written.
    pub attributes: Vec<AttributeBuilder<'a>>,
    /// An `attributes_count` to write in place of the true one.
    pub stated_attributes: Option<u16>,
    pub(super) origin: Option<usize>,
    pub(super) frames: FrameState,
    pub(super) maxima: Maxima,
}

/// Whether frames are to be computed for a method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum FrameState {
    /// Its code is untouched, states its own frames, or has had them computed.
    #[default]
    Settled,
    /// Its code was built or edited.
    Wanted,
    /// The builder itself made a branch target, for which no caller can have stated a frame.
    Needed,
}

/// The maxima that a caller has set. No computation replaces them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Maxima {
    pub stack: Option<u16>,
    pub locals: Option<u16>,
}

impl<'a> From<&Member<'a>> for MemberBuilder<'a> {
    #[inline]
    fn from(member: &Member<'a>) -> Self {
        Self {
            flags: MemberFlags(member.flags),
            name: member.name(),
            descriptor: member.descriptor(),
            attributes: borrowed(&member.attributes),
            ..Self::default()
        }
    }
}

impl MemberBuilder<'_> {
    pub(super) fn new(
        pool: &mut PoolBuilder,
        flags: MemberFlags,
        name: impl ToIndex<Utf8Index>,
        descriptor: impl ToIndex<Utf8Index>,
    ) -> Self {
        Self { flags, name: pool.utf8(name), descriptor: pool.utf8(descriptor), origin: pool.origin, ..Self::default() }
    }

    /// The position of the first `Code` among the attributes.
    pub(super) fn code_position(&self, pool: &PoolBuilder) -> Option<usize> {
        let code = Text(AttributeKind::Code.name().as_bytes());
        self.attributes.iter().position(|attribute| pool.text(attribute.name) == Some(code))
    }

    /// Names this method in an error.
    pub(super) fn blame(&self, error: BuildError, pool: &PoolBuilder) -> BuildError {
        let [name, descriptor] = [self.name, self.descriptor].map(|index| pool.text(index).unwrap_or_default());
        BuildError { method: Some(format!("{name}{descriptor}")), origin: error.origin.or(self.origin), ..error }
    }

    pub(super) fn size(&self) -> usize {
        Member::LEAST_SIZE + self.attributes.iter().map(AttributeBuilder::size).sum::<usize>()
    }

    #[inline]
    pub(super) fn write(&self, out: &mut Output) -> Built {
        out.mark(self.origin);
        out.bytes.put_member_head(self.flags.0, self.name.0, self.descriptor.0);
        write_attributes(&self.attributes, self.stated_attributes, out)
    }
}

/// A field or a method together with its class's pool, so that it can be given attributes and code by value.
#[derive(Debug)]
pub struct MemberEditor<'c, 'a> {
    /// The class's pool.
    pub pool: &'c mut PoolBuilder<'a>,
    /// The member itself.
    pub member: &'c mut MemberBuilder<'a>,
    pub(super) class: ClassIndex,
}

impl<'a> MemberEditor<'_, 'a> {
    /// As [`ClassBuilder::set_origin`](crate::classfile::ClassBuilder::set_origin).
    pub fn set_origin(&mut self, origin: usize) -> &mut Self {
        self.pool.origin = Some(origin);
        self
    }

    /// Adds an attribute.
    pub fn attribute(&mut self, value: &AttributeValue) -> &mut Self {
        self.member.attributes.push(self.pool.attribute(value));
        self
    }

    /// Adds a `ConstantValue` attribute.
    pub fn constant_value(&mut self, value: impl ToIndex<ConstantIndex>) -> &mut Self {
        let value = self.pool.constant(value);
        self.attribute(&AttributeValue::ConstantValue(value))
    }

    /// Adds a `Signature` attribute.
    pub fn signature(&mut self, signature: impl ToIndex<Utf8Index>) -> &mut Self {
        let signature = self.pool.utf8(signature);
        self.attribute(&AttributeValue::Signature(signature))
    }

    /// Adds an `Exceptions` attribute.
    pub fn throws(&mut self, classes: impl IntoIterator<Item: ToIndex<ClassIndex>>) -> &mut Self {
        let classes = classes.into_iter().map(|class| class.to_index(self.pool)).collect();
        self.attribute(&AttributeValue::Exceptions(classes))
    }

    /// Adds a `Code` attribute with what `build` writes, and returns what `build` returns.
    pub fn code<R>(&mut self, build: impl FnOnce(&mut CodeBuilder<'_, 'a>) -> R) -> R {
        let was_sound = self.pool.error.is_none();
        let empty = self.pool.raw_attribute(AttributeKind::Code.name(), Vec::new());
        let mut code = CodeBuilder::new(self.method(), self.pool);
        let result = build(&mut code);
        match code.finish(&empty, None) {
            Ok(finished) => {
                let attribute = self.accept(finished);
                self.member.attributes.push(attribute);
            }
            Err(error) => _ = self.pool.error.get_or_insert(error),
        }
        if was_sound {
            self.claim_error();
        }
        result
    }

    /// Changes the method's code as `edit` says, and returns what `edit` returns.
    ///
    /// If the method has no code, this returns `None` and does not call `edit`. So it does if the `Code` attribute is
    /// malformed, which is also an error of the class.
    pub fn edit_code<R>(&mut self, edit: impl FnOnce(&mut CodeEditor<'_, 'a>) -> R) -> Option<R> {
        let was_sound = self.pool.error.is_none();
        let position = self.member.code_position(self.pool)?;
        let method = self.method();
        let old = &self.member.attributes[position];
        let mut result = None;
        let outcome = Code::parse(&old.view()).map_err(BuildError::from).and_then(|code| {
            let mut editor = CodeEditor::new(CodeBuilder::new(method, self.pool), code);
            result = Some(edit(&mut editor));
            editor.is_changed().then(|| editor.finish(old, None)).transpose()
        });
        match outcome {
            Ok(Some(finished)) => self.member.attributes[position] = self.accept(finished),
            Ok(None) => {}
            Err(error) => _ = self.pool.error.get_or_insert(error),
        }
        if was_sound {
            self.claim_error();
        }
        result
    }

    pub(super) fn method(&self) -> Method {
        Method {
            class: self.class,
            flags: self.member.flags.0,
            name: self.member.name,
            descriptor: self.member.descriptor,
        }
    }

    fn accept(&mut self, finished: Finished) -> AttributeBuilder<'a> {
        self.member.frames = self.member.frames.max(finished.frames);
        self.member.maxima = finished.maxima;
        finished.attribute
    }

    /// Names this method in the class's error, if there is one.
    pub(super) fn claim_error(&mut self) {
        if let Some(error) = self.pool.error.take() {
            self.pool.error = Some(self.member.blame(error, self.pool));
        }
    }
}
