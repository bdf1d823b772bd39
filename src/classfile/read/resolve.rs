//! What typed indices point at. Each `get` answers `None` if a constant on the way is missing or of another kind.

use std::fmt;

use super::pool::{Pool, decode, index_in, indices_in, text_in};
use crate::classfile::mutf8::Text;
use crate::classfile::spec::constant::{Constant, ReferenceKind, Tag};
use crate::classfile::spec::index::{
    BootstrapIndex, ClassIndex, ConstantIndex, MemberIndex, MethodHandleIndex, ModuleIndex, NameAndTypeIndex,
    PackageIndex, Utf8Index,
};

/// Where an index is looked up: a reference to a [`Pool`] or to a [`PoolBuilder`](crate::classfile::PoolBuilder).
/// No other type can implement it.
#[expect(private_bounds, reason = "the trait is sealed")]
pub trait ConstantLookup<'a>: RawLookup<'a> {
    /// The constant at `index`, if there is one.
    #[inline(always)]
    fn constant_at(self, index: u16) -> Option<Constant<'a>> {
        decode(self.raw_at(index))
    }
}

pub(crate) trait RawLookup<'a>: Copy {
    /// The bytes of the constant at `index`, tag first; empty unless a whole constant stands there.
    fn raw_at(self, index: u16) -> &'a [u8];
}

impl<'a> ConstantLookup<'a> for &Pool<'a> {}

impl<'a> RawLookup<'a> for &Pool<'a> {
    #[inline(always)]
    fn raw_at(self, index: u16) -> &'a [u8] {
        self.raw(index)
    }
}

impl<'a, P: ConstantLookup<'a>> ConstantLookup<'a> for &P {}

impl<'a, P: ConstantLookup<'a>> RawLookup<'a> for &P {
    #[inline(always)]
    fn raw_at(self, index: u16) -> &'a [u8] {
        (*self).raw_at(index)
    }
}

/// Which kind of constant refers to a member (JVMS 4.4.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MemberKind {
    /// A `Fieldref`.
    Field,
    /// A `Methodref`.
    Method,
    /// An `InterfaceMethodref`.
    InterfaceMethod,
}

/// A reference to a field or a method, spelt out (JVMS 4.4.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MemberRef<'a> {
    /// The kind of constant.
    pub kind: MemberKind,
    /// The class in which the search for the member begins.
    pub class: Text<'a>,
    /// The member's name.
    pub name: Text<'a>,
    /// Its descriptor.
    pub descriptor: Text<'a>,
}

/// A constant whose value a bootstrap method computes, or a call site that one links (JVMS 4.4.10).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DynamicRef<'a> {
    /// The bootstrap method. Like any index, this means nothing in another class.
    pub bootstrap: BootstrapIndex,
    /// The name that the bootstrap method is given.
    pub name: Text<'a>,
    /// A field descriptor for a constant; a method descriptor for a call site.
    pub descriptor: Text<'a>,
}

/// A constant that code can load, spelt out (JVMS 4.4).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Loadable<'a> {
    /// An `int`.
    Int(i32),
    /// A `float`.
    Float(f32),
    /// A `long`.
    Long(i64),
    /// A `double`.
    Double(f64),
    /// A string.
    String(Text<'a>),
    /// A class, by its name.
    Class(Text<'a>),
    /// A method type, by its descriptor.
    MethodType(Text<'a>),
    /// A method handle.
    MethodHandle(ReferenceKind, MemberRef<'a>),
    /// A computed constant.
    Dynamic(DynamicRef<'a>),
}

/// Prints as `java/lang/Object.equals:(Ljava/lang/Object;)Z`.
impl fmt::Display for MemberRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}:{}", self.class, self.name, self.descriptor)
    }
}

impl Utf8Index {
    /// The text.
    #[inline]
    pub fn get<'a>(self, pool: impl ConstantLookup<'a>) -> Option<Text<'a>> {
        text_in(pool.raw_at(self.0)).map(Text)
    }
}

impl ClassIndex {
    /// The class's name, with slashes; for an array, its descriptor.
    #[inline]
    pub fn get<'a>(self, pool: impl ConstantLookup<'a>) -> Option<Text<'a>> {
        Utf8Index(index_in(pool.raw_at(self.0), Tag::CLASS)?).get(pool)
    }
}

impl ModuleIndex {
    /// The module's name.
    pub fn get<'a>(self, pool: impl ConstantLookup<'a>) -> Option<Text<'a>> {
        Utf8Index(index_in(pool.raw_at(self.0), Tag::MODULE)?).get(pool)
    }
}

impl PackageIndex {
    /// The package's name, with slashes.
    pub fn get<'a>(self, pool: impl ConstantLookup<'a>) -> Option<Text<'a>> {
        Utf8Index(index_in(pool.raw_at(self.0), Tag::PACKAGE)?).get(pool)
    }
}

impl NameAndTypeIndex {
    /// The name and the descriptor.
    #[inline]
    pub fn get<'a>(self, pool: impl ConstantLookup<'a>) -> Option<(Text<'a>, Text<'a>)> {
        let (Tag::NAME_AND_TYPE, name, descriptor) = indices_in(pool.raw_at(self.0))? else { return None };
        Some((Utf8Index(name).get(pool)?, Utf8Index(descriptor).get(pool)?))
    }
}

impl MemberIndex {
    /// The member that is referred to.
    #[inline(always)]
    pub fn get<'a>(self, pool: impl ConstantLookup<'a>) -> Option<MemberRef<'a>> {
        let (tag, class, member) = indices_in(pool.raw_at(self.0))?;
        let kind = match tag {
            Tag::FIELDREF => MemberKind::Field,
            Tag::METHODREF => MemberKind::Method,
            Tag::INTERFACE_METHODREF => MemberKind::InterfaceMethod,
            _ => return None,
        };
        let (name, descriptor) = NameAndTypeIndex(member).get(pool)?;
        Some(MemberRef { kind, class: ClassIndex(class).get(pool)?, name, descriptor })
    }
}

impl MethodHandleIndex {
    /// What the handle does, and to which member.
    pub fn get<'a>(self, pool: impl ConstantLookup<'a>) -> Option<(ReferenceKind, MemberRef<'a>)> {
        let Constant::MethodHandle(kind, member) = pool.constant_at(self.0)? else { return None };
        Some((ReferenceKind(kind), MemberIndex(member).get(pool)?))
    }
}

impl ConstantIndex {
    /// The value of a constant that code can load.
    #[inline]
    pub fn get<'a>(self, pool: impl ConstantLookup<'a>) -> Option<Loadable<'a>> {
        Some(match pool.constant_at(self.0)? {
            Constant::Integer(value) => Loadable::Int(value),
            Constant::Float(bits) => Loadable::Float(f32::from_bits(bits)),
            Constant::Long(value) => Loadable::Long(value),
            Constant::Double(bits) => Loadable::Double(f64::from_bits(bits)),
            Constant::String(text) => Loadable::String(Utf8Index(text).get(pool)?),
            Constant::Class(name) => Loadable::Class(Utf8Index(name).get(pool)?),
            Constant::MethodType(descriptor) => Loadable::MethodType(Utf8Index(descriptor).get(pool)?),
            Constant::MethodHandle(kind, member) => {
                Loadable::MethodHandle(ReferenceKind(kind), MemberIndex(member).get(pool)?)
            }
            Constant::Dynamic(bootstrap, member) => Loadable::Dynamic(DynamicRef::at(pool, bootstrap, member)?),
            _ => return None,
        })
    }

    /// The call site in an `InvokeDynamic` constant.
    pub fn call_site<'a>(self, pool: impl ConstantLookup<'a>) -> Option<DynamicRef<'a>> {
        let Constant::InvokeDynamic(bootstrap, member) = pool.constant_at(self.0)? else { return None };
        DynamicRef::at(pool, bootstrap, member)
    }
}

impl<'a> DynamicRef<'a> {
    fn at(pool: impl ConstantLookup<'a>, bootstrap: u16, name_and_type: u16) -> Option<Self> {
        let (name, descriptor) = NameAndTypeIndex(name_and_type).get(pool)?;
        Some(Self { bootstrap: BootstrapIndex(bootstrap), name, descriptor })
    }
}
