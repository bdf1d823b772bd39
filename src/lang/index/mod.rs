//! What stands where in a source, for an editor. The parsers fill this in as they read, if they are asked to.
//!
//! Names and descriptors are modified UTF-8. Every list is in source order.

mod bytes;
pub(crate) mod stand_in;

use crate::classfile::{Opcode, mutf8};
use crate::text::Span;

/// The parts of one class's text.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ClassText {
    /// The class, with its parts as children.
    pub outline: OutlineItem,
    /// The class's name with its package. It is empty if the text gives none.
    pub name: Vec<u8>,
    /// Blocks, from their first token to their last. Each has several lines.
    pub folds: Vec<Span>,
    /// Each `#n` that refers to a constant, with its index.
    pub constant_uses: Vec<(Span, u16)>,
    pub constants: Vec<ConstantDefinition>,
    /// In jasm and Jasmin: the classes and members that the text names.
    pub references: Vec<Reference>,
    pub members: Vec<Member>,
    /// Whether an error outside the members has left a class file that is not worth verifying.
    pub is_garbled: bool,
    pub header: HeaderState,
}

/// How far the header of a jasm or Jasmin class could be read. What a faulty one lacks has a [`stand_in`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum HeaderState {
    #[default]
    Sound,
    Faulty,
    /// It is faulty, and the version is among what it lacks.
    LacksVersion,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct OutlineItem {
    pub kind: OutlineKind,
    /// Never empty.
    pub name: String,
    /// A member's descriptor, or nothing.
    pub detail: String,
    pub span: Span,
    /// Lies within `span`.
    pub name_span: Span,
    pub children: Vec<OutlineItem>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum OutlineKind {
    #[default]
    Class,
    Pool,
    Field,
    Method,
    Attribute,
}

/// The text that puts a constant at an index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct ConstantDefinition {
    pub index: u16,
    pub span: Span,
}

/// A class or a member, where the text names it or gives its `#n`.
///
/// A member's span is that of its name. Its class, if that is written out, is a reference of its own.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Reference {
    pub span: Span,
    /// A name with its package, or the descriptor of an array.
    pub class: Vec<u8>,
    pub member: Option<MemberName>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct MemberName {
    pub is_method: bool,
    pub name: Vec<u8>,
    pub descriptor: Vec<u8>,
}

/// The declaration of a field or a method.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Member {
    pub name: MemberName,
    pub span: Span,
    pub name_span: Span,
    /// Its place among the fields or the methods of the class file, if it is there.
    pub position: Option<usize>,
    /// Whether its text has an error. In jasm and Jasmin the class file then lacks it. In jcod and ccode its bytes
    /// are what could be read.
    pub is_faulty: bool,
    /// Only jasm and Jasmin have this.
    pub code: Option<Code>,
}

/// The parts of a method's code.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Code {
    /// Where statements can stand.
    pub span: Span,
    pub stack: Limit,
    pub locals: Limit,
    /// A frame for an instruction can go directly before the instruction's span.
    pub instructions: Vec<Instruction>,
    /// The statements that give frames. Removing them all leaves a proper method without frames.
    pub frames: Vec<Span>,
    pub names: Vec<LocalName>,
}

/// `stack` or `locals` in jasm, and their `.limit` in Jasmin.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Limit {
    /// The number. If the limit is left out, this is the empty span at the end of the method's header. There
    /// ` stack 2` can go in jasm, and a line break with `.limit stack 2` in Jasmin.
    pub span: Span,
    pub value: Option<u16>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Instruction {
    /// From the mnemonic to the last operand.
    pub span: Span,
    pub mnemonic: Span,
    /// As the text has it. For a wide form, this is the opcode after `wide`.
    pub opcode: Opcode,
    /// It means nothing in a faulty method.
    pub offset: u32,
}

/// One mention of a name that holds within a method.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct LocalName {
    pub kind: NameKind,
    /// Just the name, without quotes or a colon.
    pub span: Span,
    pub is_definition: bool,
    /// The mentions of one thing have the same kind and number. If none is a definition, the name is undefined.
    pub number: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum NameKind {
    Label,
    Variable,
    /// What jasm's `try`, `endtry` and `catch` name.
    Range,
}

impl OutlineItem {
    pub const POOL_NAME: &str = "constant pool";

    pub fn new(kind: OutlineKind, name: &[u8], span: Span, name_span: Span) -> Self {
        let name = mutf8::decode_lossy(name);
        let name = if name.trim().is_empty() { "(no name)".to_owned() } else { name.into_owned() };
        let name_span = if span.contains(name_span) { name_span } else { span };
        Self { kind, name, detail: String::new(), span, name_span, children: Vec::new() }
    }
}

impl ClassText {
    /// Notes a fold, if the span has several lines.
    pub fn fold(&mut self, source: &[u8], span: Span) {
        if memchr::memchr2(b'\n', b'\r', &source[span.range()]).is_some() {
            self.folds.push(span);
        }
    }

    /// Adds a member, and returns its item in the outline.
    pub fn add_member(&mut self, mut member: Member) -> &mut OutlineItem {
        // Code that is not closed goes on past its last token.
        member.span = member.code.as_ref().map_or(member.span, |code| member.span.joined(code.span));
        let kind = if member.name.is_method { OutlineKind::Method } else { OutlineKind::Field };
        let item = OutlineItem::new(kind, &member.name.name, member.span, member.name_span);
        let position = self.outline.children.len();
        self.outline.children.push(OutlineItem { detail: mutf8::decode_lossy(&member.name.descriptor).into(), ..item });
        self.members.push(member);
        &mut self.outline.children[position]
    }

    /// Gives the members their positions in a class file that has just those without errors.
    pub fn number_sound_members(&mut self) {
        for is_method in [false, true] {
            let sound = self.members.iter_mut().filter(|it| it.name.is_method == is_method && !it.is_faulty);
            sound.enumerate().for_each(|(position, member)| member.position = Some(position));
        }
    }

    /// Makes the class's own item of the outline, lets every item fold, and puts the lists in order.
    pub fn finish(&mut self, source: &[u8], span: Span, name_span: Span) {
        let mut children = std::mem::take(&mut self.outline.children);
        children.sort_by_key(|child| child.span);
        let span = children.iter().map(|child| child.span).fold(span, Span::joined);
        children.iter().map(|child| child.span).chain([span]).for_each(|span| self.fold(source, span));
        let name = if self.name == stand_in::NAME.as_bytes() { &[][..] } else { &self.name };
        self.outline = OutlineItem { children, ..OutlineItem::new(OutlineKind::Class, name, span, name_span) };
        self.folds.sort_unstable();
        self.folds.dedup();
        self.constant_uses.sort_unstable();
        self.constant_uses.dedup();
        self.references.sort_by_key(|reference| reference.span);
        self.members.sort_by_key(|member| member.span);
    }
}
