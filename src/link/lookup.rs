//! Which member a name leads to (JVMS 5.4.3.2 to 5.4.3.4), and which method a call selects (5.4.6).

use rustc_hash::FxHashSet;

use super::Linker;
use super::classes::Class;
use crate::classfile::spec::flags;
use crate::hierarchy::{DeclaredMember, MemberKey};

/// A member with the class that declares it.
#[derive(Clone, Copy)]
pub(super) struct Found<'l> {
    pub holder: Class<'l>,
    pub member: DeclaredMember,
}

impl Found<'_> {
    pub fn is(self, flag: u16) -> bool {
        self.member.flags & flag != 0
    }
}

impl<'l> Class<'l> {
    #[inline]
    pub fn declared(self, key: MemberKey) -> Option<Found<'l>> {
        self.header.member(key).map(|member| Found { holder: self, member })
    }

    pub fn declared_virtual(self, key: MemberKey) -> Option<Found<'l>> {
        self.declared(key).filter(|found| found.member.is_virtual())
    }
}

/// What a class inherits from its interfaces for one signature.
pub(super) enum Inherited<'l> {
    Nothing,
    Default(Found<'l>),
    Abstract(Found<'l>),
    Conflict([Found<'l>; 2]),
}

impl<'l> Inherited<'l> {
    fn any(self) -> Option<Found<'l>> {
        match self {
            Self::Nothing => None,
            Self::Default(found) | Self::Abstract(found) | Self::Conflict([found, _]) => Some(found),
        }
    }
}

impl Linker<'_> {
    pub(super) fn find_field<'l>(&'l self, class: Class<'l>, key: MemberKey) -> Option<Found<'l>> {
        self.supertypes(class).find_map(|supertype| supertype.declared(key))
    }

    pub(super) fn find_method<'l>(&'l self, class: Class<'l>, key: MemberKey) -> Option<Found<'l>> {
        let in_chain = self.chain(class).find_map(|link| link.declared(key));
        let is_hidden = |found: &Found| {
            let is_public_instance = found.is(flags::PUBLIC) && !found.is(flags::STATIC);
            class.is_interface() && found.holder != class && !is_public_instance
        };
        in_chain.filter(|found| !is_hidden(found)).or_else(|| self.inherited(class, key).any())
    }

    /// Judges the maximally specific superinterface methods (JVMS 5.4.3.3).
    pub(super) fn inherited<'l>(&'l self, class: Class<'l>, key: MemberKey) -> Inherited<'l> {
        let interfaces = self.supertypes(class).filter(|supertype| supertype.is_interface());
        let mut candidates: Vec<_> = interfaces.filter_map(|interface| interface.declared_virtual(key)).collect();
        if candidates.len() > 1 {
            let above = |found: &Found<'l>| self.supertypes(found.holder).skip(1).map(|supertype| supertype.id);
            let overridden: FxHashSet<_> = candidates.iter().flat_map(above).collect();
            candidates.retain(|found| !overridden.contains(&found.holder.id));
        }
        let mut defaults = candidates.iter().copied().filter(|found| !found.is(flags::ABSTRACT));
        match [defaults.next(), defaults.next()] {
            [Some(first), Some(second)] => Inherited::Conflict([first, second]),
            [Some(only), None] => Inherited::Default(only),
            _ => candidates.first().map_or(Inherited::Nothing, |&found| Inherited::Abstract(found)),
        }
    }

    /// The methods that a virtual call may run on an object of this class. There are several where one without an
    /// access flag, which only its own package overrides, lies above another.
    pub(super) fn select<'l>(&'l self, class: Class<'l>, key: MemberKey, mut visit: impl FnMut(Found<'l>)) {
        let mut in_chain = self.chain(class).filter_map(|link| link.declared_virtual(key));
        if let Some(lowest) = in_chain.next() {
            visit(lowest);
            let is_out_of_reach = |found: &Found| {
                !found.is(flags::PUBLIC | flags::PROTECTED) && !found.holder.header.shares_package(lowest.holder.header)
            };
            in_chain.filter(is_out_of_reach).for_each(visit);
        } else if let Inherited::Default(found) = self.inherited(class, key) {
            visit(found);
        }
    }

    /// A method of `MethodHandle` or `VarHandle` that takes any descriptor (JVMS 2.9.3).
    pub(super) fn find_polymorphic<'l>(&'l self, class: Class<'l>, name: &[u8]) -> Option<Found<'l>> {
        const DESCRIPTORS: [&[u8]; 3] =
            [b"([Ljava/lang/Object;)Ljava/lang/Object;", b"([Ljava/lang/Object;)Z", b"([Ljava/lang/Object;)V"];
        const MARKS: u16 = flags::NATIVE | flags::VARARGS;
        if !matches!(&*class.header.name, b"java/lang/invoke/MethodHandle" | b"java/lang/invoke/VarHandle") {
            return None;
        }
        let keys = DESCRIPTORS.into_iter().map(|descriptor| self.verifier.hierarchy.key(name, descriptor));
        keys.filter_map(|key| class.declared(key)).find(|found| found.member.flags & MARKS == MARKS)
    }
}
