//! Access and property flags (JVMS 4.1, 4.5, 4.6, 4.7.6, 4.7.24, 4.7.25), one row each.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub, SubAssign};

pub(crate) use super::schema::Owner;
use super::schema::{Meaning, Shape};
use super::structure::{Encoder, Structure};
use super::version::Version;
use crate::classfile::reader::{Reader, Result};

#[derive(Debug)]
pub(crate) struct Flag {
    pub mask: u16,
    /// The specification's name, without `ACC_`.
    pub name: &'static str,
    /// The word for it in a declaration.
    pub word: &'static str,
    pub owners: &'static [Owner],
}

macro_rules! flags {
    ($(#[$doc:meta])* $table:ident: $($mask:literal $id:ident $word:literal [$($owner:ident)*];)*) => {
        $(pub(crate) const $id: u16 = $mask;)*

        $(#[$doc])*
        pub(crate) const $table: &[Flag] =
            &[$(Flag { mask: $id, name: stringify!($id), word: $word, owners: &[$(Owner::$owner),*] }),*];

        $($(impl of::$owner {
            #[doc = concat!("`ACC_", stringify!($id), "`")]
            pub const $id: Self = Self($id);
        })*)*
    };
}

flags! {
    /// The flags of released class versions.
    FLAGS:
    0x0001 PUBLIC "public" [Class InnerClass Field Method];
    0x0002 PRIVATE "private" [InnerClass Field Method];
    0x0004 PROTECTED "protected" [InnerClass Field Method];
    0x0008 STATIC "static" [InnerClass Field Method];
    0x0010 FINAL "final" [Class InnerClass Field Method Parameter];
    0x0020 SUPER "super" [Class];
    0x0020 SYNCHRONIZED "synchronized" [Method];
    0x0020 OPEN "open" [Module];
    0x0020 TRANSITIVE "transitive" [Requires];
    0x0040 VOLATILE "volatile" [Field];
    0x0040 BRIDGE "bridge" [Method];
    0x0040 STATIC_PHASE "static" [Requires];
    0x0080 TRANSIENT "transient" [Field];
    0x0080 VARARGS "varargs" [Method];
    0x0100 NATIVE "native" [Method];
    0x0200 INTERFACE "interface" [Class InnerClass];
    0x0400 ABSTRACT "abstract" [Class InnerClass Method];
    0x0800 STRICT "strict" [Method];
    0x1000 SYNTHETIC "synthetic" [Class InnerClass Field Method Parameter Module Requires Exports];
    0x2000 ANNOTATION "annotation" [Class InnerClass];
    0x4000 ENUM "enum" [Class InnerClass Field];
    0x8000 MODULE "module" [Class];
    0x8000 MANDATED "mandated" [Parameter Module Requires Exports];
    0x0001 DO_NOT_RESOLVE_BY_DEFAULT "do_not_resolve_by_default" [Resolution];
    0x0002 WARN_DEPRECATED "warn_deprecated" [Resolution];
    0x0004 WARN_DEPRECATED_FOR_REMOVAL "warn_deprecated_for_removal" [Resolution];
    0x0008 WARN_INCUBATING "warn_incubating" [Resolution];
}

flags! {
    /// The flags of the preview of value classes and strict fields. Each takes the place of any other with its bit.
    PREVIEW_FLAGS:
    0x0020 IDENTITY "identity" [Class InnerClass];
    0x0800 STRICT_INIT "strict" [Field];
}

impl Owner {
    /// The flags that this owner may have in a class of this version, lowest bit first.
    pub fn flags_in(self, version: Version) -> impl Iterator<Item = &'static Flag> {
        let preview = if version.has_value_classes() { PREVIEW_FLAGS } else { &[] };
        (0..u16::BITS).filter_map(move |bit| {
            preview.iter().chain(FLAGS).find(|flag| flag.mask == 1 << bit && flag.owners.contains(&self))
        })
    }

    /// The flags that this owner may have, lowest bit first.
    pub fn flags(self) -> impl Iterator<Item = &'static Flag> {
        FLAGS.iter().filter(move |flag| flag.owners.contains(&self))
    }

    /// The bits that mean something on this owner.
    pub const fn mask(self) -> u16 {
        const MASKS: [u16; Owner::Resolution as usize + 1] = {
            let mut masks = [0; Owner::Resolution as usize + 1];
            let mut row = 0;
            while row < FLAGS.len() {
                let mut column = 0;
                while column < FLAGS[row].owners.len() {
                    masks[FLAGS[row].owners[column] as usize] |= FLAGS[row].mask;
                    column += 1;
                }
                row += 1;
            }
            masks
        };
        MASKS[self as usize]
    }
}

macro_rules! flag_sets {
    ($($(#[$doc:meta])* $id:ident $owner:ident;)*) => {
        /// Each set's type under the name of its owner, which is how the rows above refer to it.
        mod of {
            $(pub(super) type $owner = super::$id;)*
        }

        $(
            $(#[$doc])*
            ///
            /// Bits without a meaning are kept. `|` joins sets, `&` intersects them, and `-` takes flags away.
            #[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
            pub struct $id(pub u16);

            impl $id {
                /// No flag.
                pub const NONE: Self = Self(0);

                /// Whether all of `flags` are set.
                pub const fn contains(self, flags: Self) -> bool {
                    self.0 & flags.0 == flags.0
                }

                /// Whether any of `flags` is set.
                pub const fn intersects(self, flags: Self) -> bool {
                    self.0 & flags.0 != 0
                }

                /// The names of the flags that are set and have a meaning in a class of this version, without `ACC_`.
                pub fn names(self, version: Version) -> impl Iterator<Item = &'static str> {
                    Owner::$owner.flags_in(version).filter(move |flag| self.0 & flag.mask != 0).map(|flag| flag.name)
                }
            }

            impl fmt::Debug for $id {
                fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                    write!(f, "{}({:#06x}", stringify!($id), self.0)?;
                    self.names(Version::default()).try_for_each(|name| write!(f, " {name}"))?;
                    f.write_str(")")
                }
            }

            impl BitOr for $id {
                type Output = Self;

                fn bitor(self, other: Self) -> Self {
                    Self(self.0 | other.0)
                }
            }

            impl BitOrAssign for $id {
                fn bitor_assign(&mut self, other: Self) {
                    self.0 |= other.0;
                }
            }

            impl BitAnd for $id {
                type Output = Self;

                fn bitand(self, other: Self) -> Self {
                    Self(self.0 & other.0)
                }
            }

            impl Sub for $id {
                type Output = Self;

                fn sub(self, other: Self) -> Self {
                    Self(self.0 & !other.0)
                }
            }

            impl SubAssign for $id {
                fn sub_assign(&mut self, other: Self) {
                    *self = *self - other;
                }
            }

            impl From<$id> for u16 {
                fn from(flags: $id) -> u16 {
                    flags.0
                }
            }

            impl Structure<'_> for $id {
                const SHAPE: Shape = Shape::Number(2, Meaning::Flags(Owner::$owner));
                const SIZE: Option<usize> = u16::SIZE;

                fn read(reader: &mut Reader, _: usize) -> Result<Self> {
                    reader.u2().map(Self)
                }

                fn write(&self, out: &mut Encoder) {
                    self.0.write(out);
                }
            }
        )*
    };
}

flag_sets! {
    /// The flags of a class (JVMS 4.1).
    ClassFlags Class;
    /// The flags of a nested class, as `InnerClasses` has them (JVMS 4.7.6).
    InnerClassFlags InnerClass;
    /// The flags of a field (JVMS 4.5).
    FieldFlags Field;
    /// The flags of a method (JVMS 4.6).
    MethodFlags Method;
    /// The flags of a parameter (JVMS 4.7.24).
    ParameterFlags Parameter;
    /// The flags of a module (JVMS 4.7.25).
    ModuleFlags Module;
    /// The flags of a module's dependence (JVMS 4.7.25).
    RequiresFlags Requires;
    /// The flags of a package that a module exports or opens (JVMS 4.7.25).
    ExportsFlags Exports;
    /// The flags of the JDK's `ModuleResolution` attribute.
    ResolutionFlags Resolution;
}

/// The flags of a member that is being built, which are either [`FieldFlags`] or [`MethodFlags`].
///
/// ```
/// use classforge::classfile::{MemberFlags, MethodFlags};
///
/// let mut flags = MemberFlags::from(MethodFlags::PRIVATE | MethodFlags::STATIC);
/// flags -= MethodFlags::PRIVATE;
/// flags |= MethodFlags::PUBLIC;
/// assert!(flags.contains(MethodFlags::STATIC));
/// assert_eq!(MethodFlags::from(flags), MethodFlags::PUBLIC | MethodFlags::STATIC);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct MemberFlags(pub u16);

impl MemberFlags {
    /// Whether all of `flags` are set.
    pub fn contains(self, flags: impl Into<Self>) -> bool {
        flags.into().0 & !self.0 == 0
    }

    /// Whether any of `flags` is set.
    pub fn intersects(self, flags: impl Into<Self>) -> bool {
        flags.into().0 & self.0 != 0
    }
}

impl<Flags: Into<Self>> BitOrAssign<Flags> for MemberFlags {
    fn bitor_assign(&mut self, other: Flags) {
        self.0 |= other.into().0;
    }
}

impl<Flags: Into<Self>> SubAssign<Flags> for MemberFlags {
    fn sub_assign(&mut self, other: Flags) {
        self.0 &= !other.into().0;
    }
}

macro_rules! member_flags {
    ($($id:ident)*) => {$(
        impl From<$id> for MemberFlags {
            fn from(flags: $id) -> Self {
                Self(flags.0)
            }
        }

        impl From<MemberFlags> for $id {
            fn from(flags: MemberFlags) -> Self {
                Self(flags.0)
            }
        }
    )*};
}

member_flags!(FieldFlags MethodFlags);
