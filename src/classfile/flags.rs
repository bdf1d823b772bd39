//! Access and property flags (JVMS 4.1, 4.5, 4.6, 4.7.6, 4.7.24, 4.7.25), one row each.

/// What a set of flags belongs to. One bit means different things on different owners.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Owner {
    Class,
    InnerClass,
    Field,
    Method,
    Parameter,
    Module,
    Requires,
    /// An `exports` or `opens` entry.
    Exports,
    /// The JDK's `ModuleResolution` attribute.
    Resolution,
}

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
    ($($mask:literal $id:ident $word:literal [$($owner:ident)*];)*) => {
        $(pub(crate) const $id: u16 = $mask;)*
        pub(crate) const FLAGS: &[Flag] =
            &[$(Flag { mask: $id, name: stringify!($id), word: $word, owners: &[$(Owner::$owner),*] }),*];
    };
}

flags! {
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

impl Owner {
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
