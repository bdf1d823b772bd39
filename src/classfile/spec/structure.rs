//! One declaration of a structure gives its Rust type, its reader, its writer and its layout for the schema walk.

use super::schema::{Entry, Layout, Meaning, Shape};
use crate::classfile::reader::{Reader, Result};
use crate::classfile::writer::Put;

/// An item of the format that can be read, written and described.
pub(crate) trait Structure<'a>: Clone {
    /// How the schema describes it as a field.
    const SHAPE: Shape;
    /// How the schema describes it as an entry of a list.
    const ENTRY: Entry = Entry::Byte;
    /// The size in bytes, if that is fixed and any bytes will do. A list of such items is checked in one step.
    const SIZE: Option<usize> = None;

    /// `depth` counts the lists that enclose the item.
    fn read(reader: &mut Reader<'a>, depth: usize) -> Result<Self>;

    fn write(&self, out: &mut Encoder);
}

/// Where structures are written.
pub(crate) struct Encoder<'e> {
    pub bytes: &'e mut Vec<u8>,
    /// Turns indices of the pool that a structure was read from into those of the pool that it is written for.
    pub renumber: Option<&'e mut dyn FnMut(u16) -> u16>,
    /// Why the bytes are not to be used, if something could not be encoded.
    pub fault: Option<&'static str>,
}

impl<'e> Encoder<'e> {
    pub fn new(bytes: &'e mut Vec<u8>) -> Self {
        Self { bytes, renumber: None, fault: None }
    }

    #[inline]
    pub fn renumbered(&mut self, index: u16) -> u16 {
        self.renumber.as_mut().map_or(index, |renumber| renumber(index))
    }

    #[inline]
    pub fn index(&mut self, index: u16) {
        let index = self.renumbered(index);
        self.bytes.put_u2(index);
    }

    pub fn fail(&mut self, why: &'static str) {
        self.fault.get_or_insert(why);
    }

    /// Writes a `u2` count.
    #[inline]
    pub fn count(&mut self, count: usize) {
        match u16::try_from(count) {
            Ok(count) => self.bytes.put_u2(count),
            Err(_) => self.fail("a list has more than 65535 entries"),
        }
    }

    /// Writes a `u4` length, then the bytes.
    pub fn sized(&mut self, bytes: &[u8]) {
        match u32::try_from(bytes.len()) {
            Ok(length) => self.bytes.put_u4(length),
            Err(_) => self.fail("an attribute is 4 GiB or longer"),
        }
        self.bytes.extend_from_slice(bytes);
    }
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl Structure<'_> for $number {
            const SHAPE: Shape = Shape::Number(size_of::<Self>() as u8, Meaning::Plain);
            const SIZE: Option<usize> = Some(size_of::<Self>());

            #[inline]
            fn read(reader: &mut Reader, _: usize) -> Result<Self> {
                reader.array().map(Self::from_be_bytes)
            }

            #[inline]
            fn write(&self, out: &mut Encoder) {
                out.bytes.extend_from_slice(&self.to_be_bytes());
            }
        }
    )*};
}

numbers!(u8 u16);

/// Every byte up to the end of the attribute.
impl<'a> Structure<'a> for &'a [u8] {
    const SHAPE: Shape = Shape::Rest;

    fn read(reader: &mut Reader<'a>, _: usize) -> Result<Self> {
        reader.bytes(reader.rest().len())
    }

    fn write(&self, out: &mut Encoder) {
        out.bytes.extend_from_slice(self);
    }
}

/// The items of a structure, without the structure around them.
pub(super) const fn layout_of<'a, T: Structure<'a>>() -> Layout {
    match T::ENTRY {
        Entry::Struct(_, layout) => layout,
        _ => panic!("only a structure has a layout"),
    }
}

pub(super) const fn total_size(mut sizes: &[Option<usize>]) -> Option<usize> {
    let mut total = 0;
    while let [first, rest @ ..] = sizes {
        let Some(size) = first else { return None };
        total += *size;
        sizes = rest;
    }
    Some(total)
}

/// The schema's field for a Rust type, the specification's name for it, and any of `Field`'s modifiers.
macro_rules! field {
    ($type:ty = $name:literal $(.$modifier:ident($argument:expr))*) => {
        $crate::classfile::spec::schema::Field {
            name: $name,
            shape: <$type as $crate::classfile::spec::structure::Structure>::SHAPE,
        }$(.$modifier($argument))*
    };
}

/// Declares structures. Each field has its Rust name and type, then its name in the specification.
macro_rules! structures {
    ($(
        $(#[$meta:meta])*
        struct $id:ident $(<$life:lifetime>)? = $name:literal {
            $($(#[$doc:meta])* $field:ident: $type:ty = $item:literal $(.$modifier:ident($argument:expr))*,)*
        }
    )*) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub struct $id $(<$life>)? {
            $($(#[$doc])* pub $field: $type,)*
        }

        const _: () = {
            use $crate::classfile::reader::{Reader, Result};
            use $crate::classfile::spec::schema::{Entry, Shape};
            use $crate::classfile::spec::structure::{Encoder, Structure, field, layout_of, total_size};

            impl<'a> Structure<'a> for $id $(<$life>)? {
                const SHAPE: Shape = Shape::Group($name, layout_of::<Self>());
                const ENTRY: Entry = Entry::Struct($name, &[$(field!($type = $item $(.$modifier($argument))*)),*]);
                const SIZE: Option<usize> = total_size(&[$(<$type>::SIZE),*]);

                #[inline]
                fn read(reader: &mut Reader<'a>, depth: usize) -> Result<Self> {
                    Ok(Self { $($field: Structure::read(reader, depth)?),* })
                }

                #[inline(always)]
                fn write(&self, out: &mut Encoder) {
                    $(self.$field.write(out);)*
                }
            }
        };
    )*};
}

/// Declares a union that a tag byte selects from, and a table with `$row(tag, name, layout)` for each variant.
macro_rules! tagged_union {
    (
        $(#[$meta:meta])*
        enum $id:ident<$life:lifetime> = $entry:literal, tag $tag_name:literal, $union:expr;
        const $table:ident: [$kind:ty] = $row:ident;
        $(
            $(#[$doc:meta])*
            $tag:literal $name:literal $variant:ident
            $(($($field:ident: $type:ty = $item:literal $(.$modifier:ident($argument:expr))*),*))?;
        )*
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $id<$life> {
            $($(#[$doc])* $variant $(($($type),*))?,)*
        }

        pub(crate) const $table: &[$kind] = $id::$table;

        const _: () = {
            use $crate::classfile::reader::{Error, Reader, Result};
            use $crate::classfile::spec::schema::{Entry, Shape, union};
            use $crate::classfile::spec::structure::{Encoder, Structure, field};

            impl<$life> $id<$life> {
                const $table: &'static [$kind] =
                    &[$($row($tag, $name, &[$($(field!($type = $item $(.$modifier($argument))*)),*)?])),*];

                /// The byte that selects this variant in a class file.
                pub fn tag(&self) -> u8 {
                    match self {
                        $(Self::$variant { .. } => $tag,)*
                    }
                }
            }

            impl<$life> Structure<$life> for $id<$life> {
                const SHAPE: Shape = Shape::Union($union);
                const ENTRY: Entry = Entry::Struct($entry, &[union($tag_name, $union)]);

                fn read(reader: &mut Reader<$life>, depth: usize) -> Result<Self> {
                    let offset = reader.offset();
                    match reader.u1()? {
                        $($tag => Ok(Self::$variant $(($(<$type>::read(reader, depth)?),*))?),)*
                        tag => Err(Error::unknown(offset, $union.what(), tag)),
                    }
                }

                fn write(&self, out: &mut Encoder) {
                    out.bytes.push(self.tag());
                    match self {
                        $(Self::$variant $(($($field),*))? => { $($($field.write(out);)*)? })*
                    }
                }
            }
        };
    };
}

pub(super) use {field, structures, tagged_union};
