//! The kinds of constant (JVMS 4.4), one row each.

/// A constant's tag byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tag(pub u8);

/// What one field of a constant holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// A `u2` length, then that many bytes of modified UTF-8.
    Text,
    /// Four bytes of a number.
    Word,
    /// A `u2` pool index, whose target should have this tag.
    Index(Tag),
    /// A `u2` pool index of a field or method reference.
    MemberIndex,
    /// A `u2` index into the `BootstrapMethods` attribute.
    Bootstrap,
    /// A `u1` method handle kind.
    ReferenceKind,
}

/// One kind of constant.
#[derive(Debug)]
pub(crate) struct ConstantKind {
    pub tag: Tag,
    /// The specification's name, without `CONSTANT_`.
    pub name: &'static str,
    /// The first major version that has it.
    pub since: u16,
    /// The first major version in which `ldc` and its kin may load it.
    pub loadable_since: Option<u16>,
    /// The fields after the tag, with the specification's names.
    pub parts: &'static [(&'static str, Part)],
}

macro_rules! constant_kinds {
    ($($tag:literal $id:ident $name:literal $since:literal $loadable:expr, [$($field:literal $part:expr),*];)*) => {
        impl Tag {
            $(pub const $id: Tag = Tag($tag);)*

            #[inline]
            pub const fn kind(self) -> Option<&'static ConstantKind> {
                use Part::*;
                match self.0 {
                    $($tag => Some(&ConstantKind {
                        tag: Tag::$id, name: $name, since: $since, loadable_since: $loadable,
                        parts: &[$(($field, $part)),*],
                    }),)*
                    _ => None,
                }
            }
        }

        pub(crate) const CONSTANT_KINDS: &[&ConstantKind] = &[$(Tag::$id.kind().unwrap()),*];
    };
}

constant_kinds! {
    1 UTF8 "Utf8" 45 None, ["bytes" Text];
    3 INTEGER "Integer" 45 Some(45), ["bytes" Word];
    4 FLOAT "Float" 45 Some(45), ["bytes" Word];
    5 LONG "Long" 45 Some(45), ["high_bytes" Word, "low_bytes" Word];
    6 DOUBLE "Double" 45 Some(45), ["high_bytes" Word, "low_bytes" Word];
    7 CLASS "Class" 45 Some(49), ["name_index" Index(Tag::UTF8)];
    8 STRING "String" 45 Some(45), ["string_index" Index(Tag::UTF8)];
    9 FIELDREF "Fieldref" 45 None, ["class_index" Index(Tag::CLASS), "name_and_type_index" Index(Tag::NAME_AND_TYPE)];
    10 METHODREF "Methodref" 45 None,
        ["class_index" Index(Tag::CLASS), "name_and_type_index" Index(Tag::NAME_AND_TYPE)];
    11 INTERFACE_METHODREF "InterfaceMethodref" 45 None,
        ["class_index" Index(Tag::CLASS), "name_and_type_index" Index(Tag::NAME_AND_TYPE)];
    12 NAME_AND_TYPE "NameAndType" 45 None, ["name_index" Index(Tag::UTF8), "descriptor_index" Index(Tag::UTF8)];
    15 METHOD_HANDLE "MethodHandle" 51 Some(51), ["reference_kind" ReferenceKind, "reference_index" MemberIndex];
    16 METHOD_TYPE "MethodType" 51 Some(51), ["descriptor_index" Index(Tag::UTF8)];
    17 DYNAMIC "Dynamic" 55 Some(55),
        ["bootstrap_method_attr_index" Bootstrap, "name_and_type_index" Index(Tag::NAME_AND_TYPE)];
    18 INVOKE_DYNAMIC "InvokeDynamic" 51 None,
        ["bootstrap_method_attr_index" Bootstrap, "name_and_type_index" Index(Tag::NAME_AND_TYPE)];
    19 MODULE "Module" 53 None, ["name_index" Index(Tag::UTF8)];
    20 PACKAGE "Package" 53 None, ["name_index" Index(Tag::UTF8)];
}

impl Part {
    /// The size in bytes; for text, that of its length field.
    pub const fn size(self) -> usize {
        match self {
            Part::ReferenceKind => 1,
            Part::Word => 4,
            Part::Text | Part::Index(_) | Part::MemberIndex | Part::Bootstrap => 2,
        }
    }
}

/// The bytes after each tag, text aside; 0 for an unknown tag.
static FIXED_SIZES: [u8; 256] = {
    let mut sizes = [0; 256];
    let mut row = 0;
    while row < CONSTANT_KINDS.len() {
        let kind = CONSTANT_KINDS[row];
        let mut part = 0;
        while part < kind.parts.len() {
            sizes[kind.tag.0 as usize] += kind.parts[part].1.size() as u8;
            part += 1;
        }
        row += 1;
    }
    sizes
};

impl Tag {
    /// How many bytes follow the tag (for `Utf8`, before the text), or `None` for an unknown tag.
    #[inline]
    pub fn fixed_size(self) -> Option<usize> {
        Some(usize::from(FIXED_SIZES[usize::from(self.0)])).filter(|&size| size != 0)
    }

    /// How many pool indices a constant of this kind takes up.
    #[inline]
    pub fn slots(self) -> usize {
        if self == Tag::LONG || self == Tag::DOUBLE { 2 } else { 1 }
    }

    pub fn name(self) -> &'static str {
        self.kind().map_or("unknown", |kind| kind.name)
    }
}

/// What a method handle does (JVMS 5.4.3.5). Any number is kept as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ReferenceKind(pub u8);

macro_rules! reference_kinds {
    ($($number:literal $id:ident $name:literal;)*) => {
        impl ReferenceKind {
            $(#[doc = concat!("`", $name, "`")] pub const $id: Self = Self($number);)*
        }

        /// The names of the method handle kinds; kind `n` stands at index `n - 1`.
        pub(crate) const REFERENCE_KINDS: [&str; 9] = [$($name),*];
    };
}

reference_kinds! {
    1 GET_FIELD "REF_getField";
    2 GET_STATIC "REF_getStatic";
    3 PUT_FIELD "REF_putField";
    4 PUT_STATIC "REF_putStatic";
    5 INVOKE_VIRTUAL "REF_invokeVirtual";
    6 INVOKE_STATIC "REF_invokeStatic";
    7 INVOKE_SPECIAL "REF_invokeSpecial";
    8 NEW_INVOKE_SPECIAL "REF_newInvokeSpecial";
    9 INVOKE_INTERFACE "REF_invokeInterface";
}

pub(crate) fn reference_kind_name(kind: u8) -> Option<&'static str> {
    REFERENCE_KINDS.get(usize::from(kind).wrapping_sub(1)).copied()
}

/// One entry of the constant pool. Indices are as the file has them, unchecked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Constant<'a> {
    /// Text in modified UTF-8; see [`mutf8`](crate::classfile::mutf8).
    Utf8(&'a [u8]),
    /// An `int`.
    Integer(i32),
    /// The bits of a `float`, so that a NaN keeps its payload.
    Float(u32),
    /// A `long`.
    Long(i64),
    /// The bits of a `double`.
    Double(u64),
    /// The index of the class's name.
    Class(u16),
    /// The index of the string's text.
    String(u16),
    /// The indices of a field's class and of its name and type.
    Fieldref(u16, u16),
    /// The indices of a method's class and of its name and type.
    Methodref(u16, u16),
    /// The indices of a method's interface and of its name and type.
    InterfaceMethodref(u16, u16),
    /// The indices of a name and of a descriptor.
    NameAndType(u16, u16),
    /// A reference kind, and the index of the member.
    MethodHandle(u8, u16),
    /// The index of a method descriptor.
    MethodType(u16),
    /// The number of a bootstrap method, and the index of the constant's name and type.
    Dynamic(u16, u16),
    /// The number of a bootstrap method, and the index of the call site's name and type.
    InvokeDynamic(u16, u16),
    /// The index of the module's name.
    Module(u16),
    /// The index of the package's name.
    Package(u16),
}

impl Constant<'_> {
    /// Writes the constant, tag first. The caller sees to it that a text has at most 65535 bytes.
    // A caller that has just made the constant is left with one arm.
    #[inline(always)]
    pub(crate) fn write(self, out: &mut Vec<u8>) {
        let mut put = |tag: Tag, first: &[u8], second: &[u8]| {
            out.push(tag.0);
            out.extend_from_slice(first);
            out.extend_from_slice(second);
        };
        let u2 = u16::to_be_bytes;
        match self {
            Self::Utf8(text) => put(Tag::UTF8, &u2(text.len() as u16), text),
            Self::Integer(value) => put(Tag::INTEGER, &value.to_be_bytes(), &[]),
            Self::Float(bits) => put(Tag::FLOAT, &bits.to_be_bytes(), &[]),
            Self::Long(value) => put(Tag::LONG, &value.to_be_bytes(), &[]),
            Self::Double(bits) => put(Tag::DOUBLE, &bits.to_be_bytes(), &[]),
            Self::Class(name) => put(Tag::CLASS, &u2(name), &[]),
            Self::String(text) => put(Tag::STRING, &u2(text), &[]),
            Self::Fieldref(class, member) => put(Tag::FIELDREF, &u2(class), &u2(member)),
            Self::Methodref(class, member) => put(Tag::METHODREF, &u2(class), &u2(member)),
            Self::InterfaceMethodref(class, member) => put(Tag::INTERFACE_METHODREF, &u2(class), &u2(member)),
            Self::NameAndType(name, descriptor) => put(Tag::NAME_AND_TYPE, &u2(name), &u2(descriptor)),
            Self::MethodHandle(kind, member) => put(Tag::METHOD_HANDLE, &[kind], &u2(member)),
            Self::MethodType(descriptor) => put(Tag::METHOD_TYPE, &u2(descriptor), &[]),
            Self::Dynamic(bootstrap, member) => put(Tag::DYNAMIC, &u2(bootstrap), &u2(member)),
            Self::InvokeDynamic(bootstrap, member) => put(Tag::INVOKE_DYNAMIC, &u2(bootstrap), &u2(member)),
            Self::Module(name) => put(Tag::MODULE, &u2(name), &[]),
            Self::Package(name) => put(Tag::PACKAGE, &u2(name), &[]),
        }
    }
}
