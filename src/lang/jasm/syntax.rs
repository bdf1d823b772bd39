//! The words of jasm that both the assembler and the printer use.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use crate::classfile::read::class::Section;
use crate::classfile::spec::constant::Tag;
use crate::classfile::spec::flags::{self, FLAGS, Flag, Owner};
use crate::classfile::spec::frame::Item;
use crate::classfile::spec::schema::{Count, Field, Shape};
use crate::classfile::{AttributeKind, FrameKind, ReferenceKind, Version};

/// The version of a class that states none.
pub(super) const DEFAULT_VERSION: Version = Version::new(45, 3);
pub(super) const DEFAULT_SUPERCLASS: &[u8] = b"java/lang/Object";
pub(super) const MODULE_CLASS: &[u8] = b"module-info";

/// Whether `synthetic` means the attribute rather than the flag.
pub(super) fn synthetic_is_attribute(version: Version) -> bool {
    version.major <= DEFAULT_VERSION.major
}

/// The attribute that collects the frames written among the instructions.
pub(super) fn inline_frames_kind(version: Version) -> AttributeKind {
    match version.major >= AttributeKind::StackMapTable.since() {
        true => AttributeKind::StackMapTable,
        false => AttributeKind::StackMap,
    }
}

/// Declares a two-way table of words. The first word of a row is printed; all of them are read.
macro_rules! words {
    ($(#[$doc:meta])* $read:ident $print:ident $type:ty { $($value:expr => $word:literal $($other:literal)*,)* }) => {
        $(#[$doc])*
        #[inline]
        pub(super) fn $read(word: &[u8]) -> Option<$type> {
            $(if word == $word.as_bytes() $(|| word == $other.as_bytes())* {
                return Some($value);
            })*
            None
        }

        #[inline]
        pub(crate) fn $print(value: $type) -> &'static str {
            $(if value == $value {
                return $word;
            })*
            ""
        }
    };
}

words! {
    /// The tags of constants.
    tag_named tag_word Tag {
        Tag::METHODREF => "Method" "Methodref",
        Tag::FIELDREF => "Field" "Fieldref",
        Tag::CLASS => "class" "Class",
        Tag::UTF8 => "Utf8" "Asciz",
        Tag::STRING => "String",
        Tag::INTERFACE_METHODREF => "InterfaceMethod" "InterfaceMethodref",
        Tag::NAME_AND_TYPE => "NameAndType",
        Tag::INTEGER => "int" "Integer",
        Tag::FLOAT => "float" "Float",
        Tag::LONG => "long" "Long",
        Tag::DOUBLE => "double" "Double",
        Tag::METHOD_HANDLE => "MethodHandle",
        Tag::METHOD_TYPE => "MethodType",
        Tag::DYNAMIC => "Dynamic",
        Tag::INVOKE_DYNAMIC => "InvokeDynamic",
        Tag::MODULE => "Module" "module",
        Tag::PACKAGE => "Package" "package",
    }
}

words! {
    /// The verification types that have no operand.
    item_named item_word Item {
        Item::Integer => "int",
        Item::Top => "bogus" "top",
        Item::Long => "long",
        Item::Double => "double",
        Item::Float => "float",
        Item::Null => "null",
        Item::UninitializedThis => "this",
    }
}

/// What `append` stands for, until the `locals_map` that follows gives its count.
pub(super) const UNCOUNTED_APPEND: FrameKind = FrameKind::Append(0);

/// The frame type that wraps another one.
pub(super) const EARLY_LARVAL_WORD: &str = "early_larval";

words! {
    /// The frame types.
    frame_named frame_word FrameKind {
        FrameKind::Same => "same",
        FrameKind::Stack1 => "stack1" "same_locals_1_stack_item",
        UNCOUNTED_APPEND => "append",
        FrameKind::Full => "full",
        FrameKind::Chop(1) => "chop1",
        FrameKind::Chop(2) => "chop2",
        FrameKind::Chop(3) => "chop3",
        FrameKind::SameExtended => "same_ex" "same_frame_extended",
        FrameKind::Stack1Extended => "stack1_ex" "same_locals_1_stack_item_extended",
    }
}

words! {
    /// The places at which `rest` can take over.
    section_named section_word Section {
        Section::Start => "start",
        Section::Constants => "constants",
        Section::Header => "header",
        Section::Interfaces => "interfaces",
        Section::Fields => "fields",
        Section::Methods => "methods",
        Section::Attributes => "attributes",
        Section::End => "end",
    }
}

/// The type annotation targets that AsmTools spells in its own way: the usual name, then its name.
pub(super) const TARGET_SPELLINGS: [(&str, &str); 3] = [
    ("EXCEPTION_PARAMETER", "EXCEPTION_PARAM"),
    ("CONSTRUCTOR_REFERENCE", "CONSTRUCTOR_REFERENCE_RECEIVER"),
    ("METHOD_REFERENCE", "METHOD_REFERENCE_RECEIVER"),
];

/// The tag that a method handle's member has when the text gives none.
pub(super) fn handle_member_tag(kind: u8) -> Tag {
    match ReferenceKind(kind) {
        ReferenceKind::GET_FIELD | ReferenceKind::GET_STATIC | ReferenceKind::PUT_FIELD | ReferenceKind::PUT_STATIC => {
            Tag::FIELDREF
        }
        ReferenceKind::INVOKE_INTERFACE => Tag::INTERFACE_METHODREF,
        _ => Tag::METHODREF,
    }
}

/// The bit that `word` sets on `owner`. Classes and members accept one another's words, for improper classes.
pub(super) fn flag_named(word: &[u8], owner: Owner) -> Option<u16> {
    let fits = |flag: &Flag| match flag.owners {
        [Owner::Class] => flag.mask != flags::MODULE,
        [own @ (Owner::Module | Owner::Requires | Owner::Resolution)] => *own == owner,
        _ => true,
    };
    let mut rows = FLAGS.iter().filter(|flag| flag.word.as_bytes() == word && fits(flag));
    // `static` has two rows; the later one is that of `requires`.
    if owner == Owner::Requires { rows.next_back() } else { rows.next() }.map(|flag| flag.mask)
}

/// Whether `word` is a keyword somewhere, but is common as the name of a member, where AsmTools takes it as one.
#[inline]
pub(super) fn is_common_name(word: &[u8]) -> bool {
    matches!(
        word,
        b"annotation"
            | b"any"
            | b"at"
            | b"bits"
            | b"bytecode"
            | b"descriptor"
            | b"empty"
            | b"exports"
            | b"file"
            | b"identity"
            | b"line"
            | b"locals"
            | b"magic"
            | b"module"
            | b"of"
            | b"offset"
            | b"open"
            | b"opens"
            | b"provides"
            | b"requires"
            | b"rest"
            | b"stack"
            | b"to"
            | b"top"
            | b"type"
            | b"uses"
            | b"value"
            | b"var"
            | b"version"
            | b"with"
    )
}

/// The other keywords, here or in AsmTools, tags and the names of attributes aside.
const KEYWORDS: &str = "abstract attribute_order bogus boolean bridge byte catch char classfile const \
    constant_pool_count default deprecated endtry endtype endvar entry_type enum extends false final frame_type \
    implements interface locals_map mandated native no null number_of_entries offset_delta parameter_count primitive \
    private protected public short stack_frame_type stack_map static strict super super_class synchronized synthetic \
    this this_class throws transient transitive true try unset_fields varargs void volatile Arguments Attribute \
    BootstrapMethod CP Component Descriptor Inf Infinity InnerClass Length LineTable LocalVariables \
    LocalVariableTypes NaN Name Preload Slot Start";

/// Whether a name must be quoted because it spells a word that means something.
pub(super) fn is_reserved(word: &[u8]) -> bool {
    static RESERVED: LazyLock<Words> = LazyLock::new(|| {
        Words::new(KEYWORDS.split_whitespace().chain(AttributeKind::ALL.iter().map(|kind| kind.name())))
    });
    RESERVED.contains(word) || is_common_name(word) || tag_named(word).is_some()
}

/// A set that turns most other words away by their first byte and their length, which is quicker than hashing them.
struct Words {
    all: FxHashSet<&'static [u8]>,
    /// For each first byte, the [`Words::length_bit`] of each word.
    lengths: [u32; 256],
}

impl Words {
    fn new(words: impl Iterator<Item = &'static str>) -> Self {
        let all: FxHashSet<_> = words.map(str::as_bytes).collect();
        let mut lengths = [0; _];
        all.iter().for_each(|word| lengths[usize::from(word[0])] |= Self::length_bit(word));
        Self { all, lengths }
    }

    fn length_bit(word: &[u8]) -> u32 {
        1 << (word.len() % u32::BITS as usize)
    }

    fn contains(&self, word: &[u8]) -> bool {
        let is_possible = |&first: &u8| self.lengths[usize::from(first)] & Self::length_bit(word) != 0;
        word.first().is_some_and(is_possible) && self.all.contains(word)
    }
}

/// The attributes that a method's `n:` clauses fill.
pub(super) const PARAMETER_ATTRIBUTES: [AttributeKind; 3] = [
    AttributeKind::MethodParameters,
    AttributeKind::RuntimeVisibleParameterAnnotations,
    AttributeKind::RuntimeInvisibleParameterAnnotations,
];

/// The directives of a module, in the order of the `Module` attribute's lists.
pub(super) const MODULE_DIRECTIVES: [&str; 5] = ["requires", "exports", "opens", "uses", "provides"];

/// Whether the attribute is nothing but a list with a two-byte count, which `empty` can stand for.
pub(super) fn is_list(kind: AttributeKind) -> bool {
    matches!(kind.layout(), [Field { shape: Shape::List(Count::Stored(2, _), _), .. }])
}
