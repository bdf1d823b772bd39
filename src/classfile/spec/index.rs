//! Indices into the constant pool (JVMS 4.4), typed by what they should point at. Any number is kept as it is.

use super::schema::{Entry, Meaning, Shape, index};
use super::structure::{Encoder, Structure};
use crate::classfile::reader::{Reader, Result};

macro_rules! indices {
    ($($(#[$doc:meta])* $id:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u16);

        impl $id {
            /// Index 0, which says that there is no such constant.
            pub const NONE: Self = Self(0);
        }

        impl From<$id> for u16 {
            fn from(index: $id) -> u16 {
                index.0
            }
        }

        impl Structure<'_> for $id {
            const SHAPE: Shape = Shape::Number(2, Meaning::Index);
            const ENTRY: Entry = Entry::Struct("index", &[index("index")]);
            const SIZE: Option<usize> = u16::SIZE;

            #[inline]
            fn read(reader: &mut Reader, _: usize) -> Result<Self> {
                reader.u2().map(Self)
            }

            #[inline]
            fn write(&self, out: &mut Encoder) {
                out.index(self.0);
            }
        }
    )*};
}

indices! {
    /// The index of a constant of any kind; most often, of one that `ldc` can load.
    ConstantIndex;
    /// The index of a `Utf8` constant.
    Utf8Index;
    /// The index of a `Class` constant.
    ClassIndex;
    /// The index of a `NameAndType` constant.
    NameAndTypeIndex;
    /// The index of a `Fieldref`, `Methodref` or `InterfaceMethodref` constant.
    MemberIndex;
    /// The index of a `MethodHandle` constant.
    MethodHandleIndex;
    /// The index of a `Module` constant.
    ModuleIndex;
    /// The index of a `Package` constant.
    PackageIndex;
}

macro_rules! into_constant_index {
    ($($id:ident)*) => {$(
        impl From<$id> for ConstantIndex {
            fn from(index: $id) -> Self {
                Self(index.0)
            }
        }
    )*};
}

into_constant_index!(Utf8Index ClassIndex NameAndTypeIndex MemberIndex MethodHandleIndex ModuleIndex PackageIndex);

/// The number of a row of `BootstrapMethods` (JVMS 4.7.23). Unlike the indices of constants, these count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BootstrapIndex(pub u16);

/// The position in [`ClassFile::bootstrap_methods`](crate::classfile::ClassFile::bootstrap_methods).
impl From<BootstrapIndex> for usize {
    fn from(index: BootstrapIndex) -> usize {
        index.0.into()
    }
}
