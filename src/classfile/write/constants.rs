//! Constants by value (JVMS 4.4).

use super::pool::PoolBuilder;
use crate::classfile::mutf8::{self, Text};
use crate::classfile::read::resolve::{Loadable, MemberKind, MemberRef};
use crate::classfile::spec::constant::{Constant, ReferenceKind};
use crate::classfile::spec::index::{
    BootstrapIndex, ClassIndex, ConstantIndex, MemberIndex, MethodHandleIndex, ModuleIndex, NameAndTypeIndex,
    PackageIndex, Utf8Index,
};

/// What the builder takes where a class file has an index of the type `Index`: a value, which it puts in the pool,
/// or an index, which it writes unchecked.
///
/// | `Index` | Values |
/// | --- | --- |
/// | [`Utf8Index`], [`ClassIndex`] | `&str`, `String`, or [`Text`] for any bytes |
/// | [`ConstantIndex`] | `i32`, `i64`, `f32`, `f64`, text for a string, or a [`Loadable`] |
/// | [`MemberIndex`] | [`MemberRef`] |
pub trait ToIndex<Index> {
    /// The index of the constant in `pool`.
    fn to_index(self, pool: &mut PoolBuilder) -> Index;
}

macro_rules! to_index {
    ($($($from:ty),* => $index:ty: |$value:ident, $pool:pat_param| $body:expr;)*) => {$($(
        impl ToIndex<$index> for $from {
            #[inline]
            fn to_index(self, $pool: &mut PoolBuilder) -> $index {
                let $value = self;
                $body
            }
        }
    )*)*};
}

to_index! {
    Utf8Index => Utf8Index: |index, _| index;
    Text<'_> => Utf8Index: |text, pool| Utf8Index(pool.intern(Constant::Utf8(text.0)).0);
    &str, &String => Utf8Index: |text, pool| pool.utf8(Text(&mutf8::encode(text)));
    String => Utf8Index: |text, pool| pool.utf8(&text);

    ClassIndex => ClassIndex: |index, _| index;
    &str, &String, String, Text<'_> => ClassIndex: |name, pool| pool.class(name);

    MemberIndex => MemberIndex: |index, _| index;
    MemberRef<'_> => MemberIndex: |it, pool| pool.member(it.kind, it.class, it.name, it.descriptor);

    ConstantIndex => ConstantIndex: |index, _| index;
    ClassIndex, MethodHandleIndex => ConstantIndex: |index, _| index.into();
    i32 => ConstantIndex: |value, pool| pool.intern(Constant::Integer(value));
    i64 => ConstantIndex: |value, pool| pool.intern(Constant::Long(value));
    f32 => ConstantIndex: |value, pool| pool.intern(Constant::Float(value.to_bits()));
    f64 => ConstantIndex: |value, pool| pool.intern(Constant::Double(value.to_bits()));
    &str, &String, String, Text<'_> => ConstantIndex: |text, pool| pool.around_text(Constant::String, text);
    Loadable<'_> => ConstantIndex: |value, pool| match value {
        Loadable::Int(value) => pool.constant(value),
        Loadable::Float(value) => pool.constant(value),
        Loadable::Long(value) => pool.constant(value),
        Loadable::Double(value) => pool.constant(value),
        Loadable::String(text) => pool.constant(text),
        Loadable::Class(name) => pool.class(name).into(),
        Loadable::MethodType(descriptor) => pool.method_type(descriptor),
        Loadable::MethodHandle(kind, member) => pool.method_handle(kind, member).into(),
        Loadable::Dynamic(it) => pool.dynamic(it.bootstrap, it.name, it.descriptor),
    };
}

impl PoolBuilder<'_> {
    /// A `Utf8` constant.
    pub fn utf8(&mut self, text: impl ToIndex<Utf8Index>) -> Utf8Index {
        text.to_index(self)
    }

    /// A number, a string, or anything else that `ldc` can load.
    pub fn constant(&mut self, value: impl ToIndex<ConstantIndex>) -> ConstantIndex {
        value.to_index(self)
    }

    fn around_text(&mut self, constant: fn(u16) -> Constant<'static>, text: impl ToIndex<Utf8Index>) -> ConstantIndex {
        let text = self.utf8(text);
        self.intern(constant(text.0))
    }

    /// A `Class` constant, by its name with slashes; for an array, by its descriptor.
    pub fn class(&mut self, name: impl ToIndex<Utf8Index>) -> ClassIndex {
        ClassIndex(self.around_text(Constant::Class, name).0)
    }

    /// A `Module` constant.
    pub fn module(&mut self, name: impl ToIndex<Utf8Index>) -> ModuleIndex {
        ModuleIndex(self.around_text(Constant::Module, name).0)
    }

    /// A `Package` constant, by its name with slashes.
    pub fn package(&mut self, name: impl ToIndex<Utf8Index>) -> PackageIndex {
        PackageIndex(self.around_text(Constant::Package, name).0)
    }

    /// A `MethodType` constant.
    pub fn method_type(&mut self, descriptor: impl ToIndex<Utf8Index>) -> ConstantIndex {
        self.around_text(Constant::MethodType, descriptor)
    }

    /// A `NameAndType` constant.
    pub fn name_and_type(
        &mut self,
        name: impl ToIndex<Utf8Index>,
        descriptor: impl ToIndex<Utf8Index>,
    ) -> NameAndTypeIndex {
        let constant = Constant::NameAndType(self.utf8(name).0, self.utf8(descriptor).0);
        NameAndTypeIndex(self.intern(constant).0)
    }

    /// A reference to a field or a method.
    pub fn member(
        &mut self,
        kind: MemberKind,
        class: impl ToIndex<ClassIndex>,
        name: impl ToIndex<Utf8Index>,
        descriptor: impl ToIndex<Utf8Index>,
    ) -> MemberIndex {
        let class = class.to_index(self).0;
        let member = self.name_and_type(name, descriptor).0;
        let constant = match kind {
            MemberKind::Field => Constant::Fieldref(class, member),
            MemberKind::Method => Constant::Methodref(class, member),
            MemberKind::InterfaceMethod => Constant::InterfaceMethodref(class, member),
        };
        MemberIndex(self.intern(constant).0)
    }

    /// A `MethodHandle` constant.
    pub fn method_handle(&mut self, kind: ReferenceKind, member: impl ToIndex<MemberIndex>) -> MethodHandleIndex {
        let member = member.to_index(self);
        MethodHandleIndex(self.intern(Constant::MethodHandle(kind.0, member.0)).0)
    }

    /// A `Dynamic` constant. `bootstrap` comes from [`PoolBuilder::bootstrap`].
    pub fn dynamic(
        &mut self,
        bootstrap: BootstrapIndex,
        name: impl ToIndex<Utf8Index>,
        descriptor: impl ToIndex<Utf8Index>,
    ) -> ConstantIndex {
        let member = self.name_and_type(name, descriptor);
        self.intern(Constant::Dynamic(bootstrap.0, member.0))
    }

    /// An `InvokeDynamic` constant. `bootstrap` comes from [`PoolBuilder::bootstrap`].
    pub fn call_site(
        &mut self,
        bootstrap: BootstrapIndex,
        name: impl ToIndex<Utf8Index>,
        descriptor: impl ToIndex<Utf8Index>,
    ) -> ConstantIndex {
        let member = self.name_and_type(name, descriptor);
        self.intern(Constant::InvokeDynamic(bootstrap.0, member.0))
    }
}
