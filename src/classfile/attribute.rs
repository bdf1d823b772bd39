//! Attributes (JVMS 4.7): the known kinds, one row each, and lists of them as a file holds them.

use super::pool::Pool;
use super::reader::{Reader, Result};

/// What an attribute list belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    Class,
    Field,
    Method,
    Code,
    RecordComponent,
}

macro_rules! attribute_kinds {
    ($($id:ident $since:literal [$($place:ident)*];)*) => {
        /// An attribute whose layout is known. Each variant is spelt as the attribute's name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum AttributeKind {
            $($id,)*
        }

        impl AttributeKind {
            pub const ALL: &[AttributeKind] = &[$(Self::$id),*];

            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$id => stringify!($id),)*
                }
            }

            #[inline]
            pub fn named(name: &[u8]) -> Option<Self> {
                $(if name == stringify!($id).as_bytes() {
                    return Some(Self::$id);
                })*
                None
            }

            /// The first major version in which the attribute has a meaning.
            pub const fn since(self) -> u16 {
                match self {
                    $(Self::$id => $since,)*
                }
            }

            pub fn allowed_in(self, place: Place) -> bool {
                match self {
                    $(Self::$id => matches!(place, $(Place::$place)|*),)*
                }
            }
        }
    };
}

attribute_kinds! {
    ConstantValue 45 [Field];
    Code 45 [Method];
    LineNumberTable 45 [Code];
    LocalVariableTable 45 [Code];
    LocalVariableTypeTable 49 [Code];
    StackMapTable 50 [Code];
    StackMap 45 [Code];
    Exceptions 45 [Method];
    MethodParameters 52 [Method];
    AnnotationDefault 49 [Method];
    Synthetic 45 [Class Field Method];
    Deprecated 45 [Class Field Method];
    Signature 49 [Class Field Method RecordComponent];
    SourceFile 45 [Class];
    SourceDebugExtension 49 [Class];
    RuntimeVisibleAnnotations 49 [Class Field Method RecordComponent];
    RuntimeInvisibleAnnotations 49 [Class Field Method RecordComponent];
    RuntimeVisibleTypeAnnotations 52 [Class Field Method Code RecordComponent];
    RuntimeInvisibleTypeAnnotations 52 [Class Field Method Code RecordComponent];
    RuntimeVisibleParameterAnnotations 49 [Method];
    RuntimeInvisibleParameterAnnotations 49 [Method];
    EnclosingMethod 49 [Class];
    NestHost 55 [Class];
    NestMembers 55 [Class];
    PermittedSubclasses 61 [Class];
    Record 60 [Class];
    Module 53 [Class];
    ModulePackages 53 [Class];
    ModuleMainClass 53 [Class];
    ModuleTarget 53 [Class];
    ModuleHashes 53 [Class];
    ModuleResolution 53 [Class];
    BootstrapMethods 51 [Class];
    InnerClasses 45 [Class];
    LoadableDescriptors 67 [Class];
}

/// One attribute, undecoded.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Attribute<'a> {
    /// The pool index of the attribute's name.
    pub name_index: u16,
    /// The bytes after the length.
    pub body: &'a [u8],
    /// Where `body` starts in the class file.
    pub offset: usize,
}

impl<'a> Attribute<'a> {
    /// The size of the name index and the length, which precede the body.
    pub(crate) const HEADER_SIZE: usize = 6;

    #[inline]
    pub(crate) fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let name_index = reader.u2()?;
        let length = reader.u4()?;
        Ok(Self { name_index, offset: reader.offset(), body: reader.bytes(length as usize)? })
    }

    pub(crate) fn reader(&self) -> Reader<'a> {
        Reader::at(self.body, self.offset)
    }

    /// The kind that the attribute's name selects, wherever it stands.
    #[inline]
    pub(crate) fn kind(&self, pool: &Pool) -> Option<AttributeKind> {
        AttributeKind::named(pool.utf8(self.name_index)?)
    }
}

/// The attributes of a class, member or method body, in file order.
#[derive(Clone, Debug, Default)]
pub struct Attributes<'a> {
    reader: Reader<'a>,
    count: u16,
}

impl<'a> Attributes<'a> {
    /// Reads a count and steps over that many attributes.
    #[inline]
    pub(crate) fn read(reader: &mut Reader<'a>) -> Result<Self> {
        let count = reader.u2()?;
        let mut attributes = Self::default();
        attributes.read_entries(reader, count)?;
        Ok(attributes)
    }

    /// On failure the list keeps the attributes before the bad one, and the reader stands at its start.
    #[inline]
    pub(crate) fn read_entries(&mut self, reader: &mut Reader<'a>, count: u16) -> Result<()> {
        *self = Self { reader: *reader, count: 0 };
        while self.count < count {
            let mut ahead = *reader;
            Attribute::read(&mut ahead)?;
            *reader = ahead;
            self.count += 1;
        }
        Ok(())
    }

    /// The first attribute with this name.
    pub fn named(&self, pool: &Pool, name: &str) -> Option<Attribute<'a>> {
        self.clone().find(|attribute| pool.utf8(attribute.name_index) == Some(name.as_bytes()))
    }

    /// The first attribute of this kind.
    pub(crate) fn first(&self, pool: &Pool, kind: AttributeKind) -> Option<Attribute<'a>> {
        self.named(pool, kind.name())
    }
}

impl<'a> Iterator for Attributes<'a> {
    type Item = Attribute<'a>;

    #[inline]
    fn next(&mut self) -> Option<Attribute<'a>> {
        self.count = self.count.checked_sub(1)?;
        Attribute::read(&mut self.reader).ok()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.count.into(), Some(self.count.into()))
    }
}

impl ExactSizeIterator for Attributes<'_> {}
