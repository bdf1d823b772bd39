//! What a Jasmin source says, with the place of each part. Texts are modified UTF-8.

use std::borrow::Cow;
use std::rc::Rc;

use super::number::Number;
use crate::classfile::{MemberKind, Opcode, Primitive, VerificationType, Version};
use crate::text::Span;

/// Whose reading counts where both tools accept a construct and make different things of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Dialect {
    #[default]
    Jasmin,
    /// The source uses something that only Soot's fork accepts.
    Soot,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Spanned<T> {
    pub value: T,
    pub span: Span,
}

/// A name, a descriptor or a string.
#[derive(Clone, Debug, Default)]
pub(super) struct Name<'s> {
    pub text: Cow<'s, [u8]>,
    pub span: Span,
}

#[derive(Debug, Default)]
pub(super) struct Class<'s> {
    pub dialect: Dialect,
    pub version: Option<Spanned<Version>>,
    /// The version to which Soot's fork raises the class for the constructs that it uses.
    pub version_in_soot: Version,
    pub source: Option<Name<'s>>,
    /// The line of `.class` or `.interface`.
    pub header: Option<Span>,
    pub flags: u16,
    pub name: Name<'s>,
    /// The value is `None` for `.no_super`.
    pub superclass: Option<Spanned<Option<Name<'s>>>>,
    pub interfaces: Vec<Name<'s>>,
    pub fields: Vec<Field<'s>>,
    pub methods: Vec<Method<'s>>,
    pub attributes: Vec<Spanned<Attribute<'s>>>,
}

/// What fields and methods have in common.
#[derive(Debug, Default)]
pub(super) struct Member<'s> {
    /// All of its text.
    pub span: Span,
    pub header: Span,
    pub flags: u16,
    pub name: Name<'s>,
    pub descriptor: Name<'s>,
    pub attributes: Vec<Spanned<Attribute<'s>>>,
}

#[derive(Debug, Default)]
pub(super) struct Field<'s> {
    pub member: Member<'s>,
    pub value: Option<Spanned<Literal<'s>>>,
}

#[derive(Debug, Default)]
pub(super) struct Method<'s> {
    pub member: Member<'s>,
    pub stack_limit: Option<Spanned<u16>>,
    pub locals_limit: Option<Spanned<u16>>,
    pub body: Vec<Spanned<Statement<'s>>>,
    /// The empty span before `.end method`, or before what comes in place of that.
    pub inside_end: Span,
    /// Whether there is a limit, a line, a label or an instruction, after which `.attribute` belongs to the code.
    pub has_begun_code: bool,
}

#[derive(Debug)]
pub(super) enum Literal<'s> {
    Number(Number),
    String(Cow<'s, [u8]>),
    Class(Name<'s>),
}

#[derive(Debug)]
pub(super) enum Attribute<'s> {
    Signature(Name<'s>),
    Deprecated,
    Synthetic,
    Throws(Name<'s>),
    Debug(Name<'s>),
    Enclosing {
        class: Name<'s>,
        method: Option<(Name<'s>, Name<'s>)>,
    },
    Inner(InnerClass<'s>),
    Annotations(Visibility, Vec<Annotation<'s>>),
    /// Those of one parameter, counted from 0.
    ParameterAnnotations(Visibility, usize, Vec<Annotation<'s>>),
    Default(Value<'s>),
    File {
        name: Name<'s>,
        path: Name<'s>,
    },
    Raw {
        name: Name<'s>,
        body: Vec<u8>,
    },
}

#[derive(Debug, Default)]
pub(super) struct InnerClass<'s> {
    pub flags: u16,
    pub name: Option<Name<'s>>,
    pub class: Option<Name<'s>>,
    pub outer: Option<Name<'s>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Visibility {
    Visible,
    Invisible,
}

#[derive(Debug)]
pub(super) struct Annotation<'s> {
    /// Shared by the values of one array, like an enum's.
    pub descriptor: Rc<Name<'s>>,
    pub elements: Vec<(Name<'s>, Value<'s>)>,
}

#[derive(Debug)]
pub(super) enum Value<'s> {
    Primitive(Primitive, Spanned<Number>),
    String(Name<'s>),
    Class(Name<'s>),
    Enum { descriptor: Rc<Name<'s>>, name: Name<'s> },
    Annotation(Annotation<'s>),
    Array(Vec<Value<'s>>),
}

#[derive(Debug)]
pub(super) enum Statement<'s> {
    Label(LabelName<'s>),
    Instruction(Instruction<'s>),
    /// `wide` on a line of its own.
    Wide,
    Line(u16),
    Catch(Box<Catch<'s>>),
    Variable(Box<Variable<'s>>),
    Frame(Box<Frame<'s>>),
    /// An `.attribute` that stands in the code.
    File {
        name: Name<'s>,
        path: Name<'s>,
    },
    /// Soot's `.code_attribute`.
    Attribute(Name<'s>, Vec<Piece<'s>>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum LabelName<'s> {
    Word(Cow<'s, [u8]>),
    /// The number before an instruction, which need not be its offset.
    Number(i64),
}

#[derive(Clone, Debug)]
pub(super) enum Place<'s> {
    /// A number that labels no instruction is an offset.
    Label(LabelName<'s>),
    Offset(i64),
    /// Bytes from the start of the instruction.
    Relative(i64),
}

pub(super) type Target<'s> = Spanned<Place<'s>>;

#[derive(Debug)]
pub(super) struct Instruction<'s> {
    pub opcode: Opcode,
    /// Whether the mnemonic is such as `iload_w`.
    pub is_wide: bool,
    pub operand: Operand<'s>,
    pub line: u32,
}

#[derive(Debug)]
pub(super) enum Operand<'s> {
    None,
    Local(u16),
    Increment(u16, i16),
    Immediate(i16),
    Constant(Spanned<Literal<'s>>),
    Class(Name<'s>),
    Dimensions(Name<'s>, u8),
    ArrayType(Primitive),
    Member(Reference<'s>),
    /// The method of `invokeinterface`, and its count.
    Counted(Reference<'s>, u8),
    CallSite(Box<CallSite<'s>>),
    Branch(Target<'s>),
    Table {
        low: i32,
        targets: Vec<Target<'s>>,
        default: Target<'s>,
    },
    Lookup {
        cases: Vec<(i32, Target<'s>)>,
        default: Target<'s>,
    },
}

#[derive(Debug)]
pub(super) struct Reference<'s> {
    pub kind: MemberKind,
    pub class: Name<'s>,
    pub name: Name<'s>,
    pub descriptor: Name<'s>,
}

/// The operands of `invokedynamic` in Soot's fork.
#[derive(Debug)]
pub(super) struct CallSite<'s> {
    pub name: Name<'s>,
    pub descriptor: Name<'s>,
    pub bootstrap: Reference<'s>,
    pub arguments: Vec<Argument<'s>>,
}

#[derive(Debug)]
pub(super) enum Argument<'s> {
    Primitive(Primitive, Spanned<Number>),
    String(Name<'s>),
    Class(Name<'s>),
    MethodType(Name<'s>),
}

#[derive(Debug)]
pub(super) struct Catch<'s> {
    /// `None` for `all`.
    pub class: Option<Name<'s>>,
    pub from: Target<'s>,
    pub to: Target<'s>,
    pub handler: Target<'s>,
}

#[derive(Debug)]
pub(super) struct Variable<'s> {
    pub slot: u16,
    pub name: Name<'s>,
    pub descriptor: Name<'s>,
    pub signature: Option<Name<'s>>,
    /// `None` for the whole method.
    pub range: Option<(Target<'s>, Target<'s>)>,
}

pub(super) type FrameItem<'s> = VerificationType<Name<'s>, Target<'s>>;

#[derive(Debug, Default)]
pub(super) struct Frame<'s> {
    /// `None` for the place of the directive.
    pub offset: Option<Target<'s>>,
    pub inherited: Inherited,
    pub locals: Vec<FrameItem<'s>>,
    pub stack: Vec<FrameItem<'s>>,
}

/// Which locals of the frame before come first in a frame.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Inherited {
    #[default]
    None,
    First(u16),
    All,
}

#[derive(Debug)]
pub(super) enum Piece<'s> {
    Bytes(Vec<u8>),
    Offset(Target<'s>),
}

impl Class<'_> {
    /// The opcode of the instruction that has this span.
    pub fn opcode_at(&self, span: Span) -> Option<Opcode> {
        let method = self.methods.iter().find(|method| method.member.span.contains(span))?;
        match &method.body.iter().find(|statement| statement.span == span)?.value {
            Statement::Instruction(instruction) => Some(instruction.opcode),
            _ => None,
        }
    }
}

impl Method<'_> {
    pub fn has_code(&self) -> bool {
        self.stack_limit.is_some() || self.locals_limit.is_some() || !self.body.is_empty()
    }
}

impl Name<'_> {
    /// The same name with a slash for each dot.
    pub fn with_slashes(mut self) -> Self {
        if memchr::memchr(b'.', &self.text).is_some() {
            self.text.to_mut().iter_mut().filter(|byte| **byte == b'.').for_each(|byte| *byte = b'/');
        }
        self
    }

    /// A part of the name. It has a span of its own unless the name was decoded.
    pub fn part(&self, range: std::ops::Range<usize>) -> Self {
        let start = self.span.range().start;
        let is_literal = self.span.range().len() == self.text.len();
        let span = if is_literal { Span::new(start + range.start, start + range.end) } else { self.span };
        let text = match &self.text {
            Cow::Borrowed(text) => Cow::Borrowed(&text[range]),
            Cow::Owned(text) => Cow::Owned(text[range].to_vec()),
        };
        Self { text, span }
    }
}

/// Source text for a message, cut if it is long.
pub(super) fn shown(text: &[u8]) -> String {
    const LONGEST: usize = 60;
    let start = String::from_utf8_lossy(&text[..text.len().min(LONGEST)]);
    let start: String =
        start.chars().map(|it| if it.is_control() { char::REPLACEMENT_CHARACTER } else { it }).collect();
    if text.len() > LONGEST { start + "..." } else { start }
}
