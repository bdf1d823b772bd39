//! Constants as operands.

use std::sync::LazyLock;

use super::printer::{Mode, Printer, indent};
use super::texts::Shape;
use crate::classfile::spec::constant::{Tag, reference_kind_name};
use crate::classfile::{
    BootstrapMethod, ClassIndex, Constant, ConstantIndex, MethodHandleIndex, ModuleIndex, NameAndTypeIndex,
    PackageIndex, Utf8Index,
};
use crate::lang::jasm::{lexer, syntax};
use crate::text::print::Print;

/// The indent of the lines that continue a dynamic constant.
const ARGUMENT_INDENT: usize = super::code::OPERAND_COLUMN;

/// The depth of a constant that is no argument of a dynamic one.
const OUTERMOST: usize = 0;

/// An index whose type says which kind of constant it should point at.
pub(super) trait TypedIndex: Copy + Into<u16> {
    const TAG: Tag;
}

macro_rules! typed_indices {
    ($($index:ident $tag:ident;)*) => {$(
        impl TypedIndex for $index {
            const TAG: Tag = Tag::$tag;
        }
    )*};
}

typed_indices! {
    Utf8Index UTF8;
    ClassIndex CLASS;
    NameAndTypeIndex NAME_AND_TYPE;
    MethodHandleIndex METHOD_HANDLE;
    ModuleIndex MODULE;
    PackageIndex PACKAGE;
}

/// A tag's word and a space, in a row of fixed size.
#[derive(Clone, Copy)]
struct TagWord {
    text: [u8; 32],
    length: usize,
}

impl TagWord {
    fn of(tag: Tag) -> Self {
        let word = if tag.kind().is_some() { syntax::tag_word(tag) } else { "" };
        let mut text = [b' '; _];
        text[..word.len()].copy_from_slice(word.as_bytes());
        Self { text, length: word.len() + 1 }
    }
}

impl<'p> Printer<'p> {
    /// A tag's word, and a space.
    #[inline]
    pub fn tag_word(&mut self, tag: Tag) {
        static WORDS: LazyLock<Vec<TagWord>> = LazyLock::new(|| (0..=u8::MAX).map(Tag).map(TagWord::of).collect());
        let word = &WORDS[usize::from(tag.0)];
        self.out.first_of(&word.text, word.length);
    }

    #[inline]
    fn text_at(&self, index: u16) -> &'p [u8] {
        self.pool.utf8(index).unwrap_or_default()
    }

    /// A `Utf8` constant in quotes.
    #[inline]
    pub fn quoted(&mut self, index: u16) {
        let text = self.text_at(index);
        if self.survey.shape(index) == Shape::Unusual {
            return self.out.readable(text);
        }
        self.out.push(b'"');
        self.verbatim(text);
        self.out.push(b'"');
    }

    /// A `Utf8` constant, bare if it can be.
    #[inline]
    fn text_value(&mut self, index: u16) {
        let text = self.text_at(index);
        let is_bare = self.survey.shape(index) == Shape::Word && !syntax::is_reserved(text);
        if is_bare { self.verbatim(text) } else { self.quoted(index) }
    }

    /// [`Printer::value`] for a `Class` constant.
    #[inline]
    fn class_value(&mut self, index: u16) {
        let earlier = self.printed[usize::from(index)].bare;
        if earlier.is_empty() { self.spell_class(index) } else { self.repeat(earlier) }
    }

    #[inline]
    pub fn index(&mut self, index: u16) {
        self.out.push(b'#');
        self.unsigned(index);
    }

    /// Whether the constant is to be printed by value.
    #[inline]
    pub fn by_value(&mut self, index: u16) -> bool {
        self.mode <= Mode::Exact && self.survey.by_value(index) && !self.is_abandoned()
    }

    /// Whether the constant is of the right kind, and is to be printed by value.
    #[inline]
    fn fits_by_value<I: TypedIndex>(&mut self, index: I) -> bool {
        self.mode <= Mode::Exact && self.survey.by_value_as(index.into(), I::TAG) && !self.is_abandoned()
    }

    /// An index, with its meaning in the line's comment.
    pub fn described_index(&mut self, index: u16) {
        self.index(index);
        if ConstantIndex(index) != ConstantIndex::NONE {
            self.pin();
            self.describe(index);
        }
    }

    /// A constant whose tag the context implies.
    #[inline]
    pub fn untagged<I: TypedIndex>(&mut self, index: I) {
        match I::TAG {
            _ if !self.fits_by_value(index) => self.described_index(index.into()),
            Tag::UTF8 => self.text_value(index.into()),
            Tag::CLASS => self.class_value(index.into()),
            _ => self.value(index.into()),
        }
    }

    /// Continues a declaration on a new line with `keyword` and the classes, if there are any.
    pub fn class_list(&mut self, indent: usize, keyword: &str, classes: impl Iterator<Item = ClassIndex>) {
        for (position, class) in classes.enumerate() {
            if position == 0 {
                self.wrap(indent, keyword);
            }
            self.separate(position, ", ");
            self.untagged(class);
        }
    }

    /// A class with its tag, where another kind of constant must be an index.
    pub fn tagged_class(&mut self, class: ClassIndex) {
        if self.fits_by_value(class) {
            self.text("class ");
            self.class_value(class.0);
        } else {
            self.described_index(class.0);
        }
    }

    /// A text in quotes, whatever it spells.
    pub fn string(&mut self, index: Utf8Index) {
        if self.fits_by_value(index) { self.quoted(index.0) } else { self.described_index(index.0) }
    }

    /// A name where no keyword can stand, so that one that spells a keyword needs no quotes.
    pub fn plain_name(&mut self, name: Utf8Index) {
        if self.fits_by_value(name) && self.survey.shape(name.0) == Shape::Word {
            self.verbatim(self.text_at(name.0));
        } else {
            self.string(name);
        }
    }

    /// The name of a field or method. Words that are keywords only in other places need no quotes here.
    pub fn member_name(&mut self, name: Utf8Index) {
        if !self.fits_by_value(name) {
            return self.described_index(name.0);
        }
        let word = self.text_at(name.0);
        let is_bare =
            self.survey.shape(name.0) == Shape::Word && (!syntax::is_reserved(word) || syntax::is_common_name(word));
        if is_bare { self.verbatim(word) } else { self.quoted(name.0) }
    }

    /// A constant with its tag.
    #[inline]
    pub fn tagged(&mut self, index: u16) {
        if self.by_value(index) { self.tag_and_value(index, OUTERMOST) } else { self.described_index(index) }
    }

    /// `depth` counts the dynamic constants around this one.
    #[inline]
    pub fn tag_and_value(&mut self, index: u16, depth: usize) {
        let earlier = self.printed[usize::from(index)].tagged;
        if earlier.is_empty() { self.spell_with_tag(index, depth) } else { self.repeat(earlier) }
    }

    fn spell_with_tag(&mut self, index: u16, depth: usize) {
        let start = self.printed_size();
        if let Some(tag) = self.pool.tag(index) {
            self.tag_word(tag);
        }
        match self.pool.get(index) {
            // Its indent depends on where it stands, so its text cannot be used again.
            Some(Constant::Dynamic(number, member) | Constant::InvokeDynamic(number, member)) => {
                return self.dynamic(number, member, depth);
            }
            Some(
                Constant::Fieldref(class, member)
                | Constant::Methodref(class, member)
                | Constant::InterfaceMethodref(class, member),
            ) => self.spell_member(class, member),
            Some(Constant::Class(_)) => self.class_value(index),
            _ => self.value(index),
        }
        self.printed[usize::from(index)].tagged = self.printed_since(start);
    }

    /// Prints a constant that is not dynamic, by copying if it has been printed before.
    #[inline]
    fn value(&mut self, index: u16) {
        let earlier = self.printed[usize::from(index)].bare;
        if earlier.is_empty() { self.spell(index) } else { self.repeat(earlier) }
    }

    fn spell(&mut self, index: u16) {
        let start = self.printed_size();
        match self.pool.get(index) {
            Some(Constant::Utf8(_)) => self.text_value(index),
            Some(Constant::Class(_)) => self.spell_class(index),
            Some(Constant::String(text) | Constant::MethodType(text)) => self.quoted(text),
            Some(Constant::Package(name)) => self.text_value(name),
            Some(Constant::Module(name)) => self.spell_module(name),
            Some(Constant::NameAndType(..)) => self.spell_name_and_type(index),
            Some(
                Constant::Fieldref(class, member)
                | Constant::Methodref(class, member)
                | Constant::InterfaceMethodref(class, member),
            ) => self.spell_member(class, member),
            Some(Constant::MethodHandle(kind, member)) => self.spell_handle(kind, member),
            Some(number) => self.literal(number),
            None => {}
        }
        self.printed[usize::from(index)].bare = self.printed_since(start);
    }

    fn spell_class(&mut self, index: u16) {
        let Some(Constant::Class(name)) = self.pool.get(index) else { return };
        let start = self.printed_size();
        let is_simple = |rest: &&[u8]| !rest.contains(&b'/') && !rest.starts_with(b"[");
        match self.package.and_then(|package| self.text_at(name).strip_prefix(package)).filter(is_simple) {
            Some(simple) if lexer::is_plain_word(simple) && !syntax::is_reserved(simple) => self.verbatim(simple),
            Some(simple) => self.out.readable(simple),
            None => self.text_value(name),
        }
        self.printed[usize::from(index)].bare = self.printed_since(start);
    }

    fn spell_module(&mut self, index: u16) {
        let name = self.text_at(index);
        if name.contains(&b'.') && name.split(|&byte| byte == b'.').all(lexer::is_plain_word) {
            self.verbatim(name);
        } else {
            self.text_value(index);
        }
    }

    fn spell_name_and_type(&mut self, index: u16) {
        let Some(Constant::NameAndType(name, descriptor)) = self.pool.get(index) else { return };
        self.member_name(Utf8Index(name));
        self.out.push(b':');
        self.text_value(descriptor);
    }

    /// A member of the class itself needs no class before it.
    fn spell_member(&mut self, class: u16, name_and_type: u16) {
        let is_own = if self.style.canonical {
            self.pool.class_name(class) == self.class.name()
        } else {
            class == self.class.this_class
        };
        if !is_own {
            self.class_value(class);
            self.out.push(b'.');
        }
        self.spell_name_and_type(name_and_type);
    }

    fn spell_handle(&mut self, kind: u8, member: u16) {
        match reference_kind_name(kind) {
            Some(name) => self.text(name),
            None => self.out.number(kind),
        }
        self.out.push(b':');
        // AsmTools reads the tag of a method here, but not that of a field.
        let is_field = syntax::handle_member_tag(kind) == Tag::FIELDREF && self.pool.tag(member) == Some(Tag::FIELDREF);
        if is_field { self.value(member) } else { self.tag_and_value(member, OUTERMOST) }
    }

    fn dynamic(&mut self, bootstrap: u16, name_and_type: u16, depth: usize) {
        let BootstrapMethod { method, arguments } = self.survey.bootstraps[usize::from(bootstrap)].row.clone();
        self.used_bootstraps[usize::from(bootstrap)] = true;
        let indent = ARGUMENT_INDENT + indent::STEP * depth;
        self.value(method.0);
        self.end(":");
        self.line(indent, "");
        self.value(name_and_type);
        if arguments.is_empty() {
            // Without braces, it would take whatever follows it for its arguments.
            return self.text(" { }");
        }
        for (position, argument) in arguments.into_iter().enumerate() {
            self.end(if position == 0 { " {" } else { "," });
            self.line(indent + indent::STEP, "");
            if self.is_abandoned() {
                return;
            }
            self.tag_and_value(argument.0, depth + 1);
        }
        self.wrap(indent, "}");
    }
}
