//! Constants of every kind, and references to them that may lead astray.

use classforge::classfile::{Constant, ConstantIndex, MethodHandleIndex, ReferenceKind, Text};

use super::{Draft, names};
use crate::generated::library::{BASE, FACE, SUBJECT};
use crate::generated::program::{CLINIT, INIT};
use crate::generated::random::Random;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A `Utf8` constant, by what it holds.
    Name,
    FieldDescriptor,
    MethodDescriptor,
    Integer,
    Float,
    Long,
    Double,
    String,
    Class,
    FieldNameAndType,
    MethodNameAndType,
    Field,
    Method,
    InterfaceMethod,
    MethodHandle,
    MethodType,
    Dynamic,
    CallSite,
    Module,
    Package,
}

pub(super) const LOADABLE: [Kind; 9] = {
    use Kind::*;
    [Integer, Float, Long, Double, String, Class, MethodHandle, MethodType, Dynamic]
};

const OTHERS: [Kind; 13] = {
    use Kind::*;
    [
        Name,
        Class,
        FieldNameAndType,
        MethodNameAndType,
        Field,
        Method,
        Method,
        InterfaceMethod,
        MethodHandle,
        CallSite,
        Class,
        Module,
        Package,
    ]
};

impl Draft<'_> {
    pub(super) fn add_constant(&mut self) {
        if self.random.one_in(50) {
            self.class.pool.push_bytes(&[self.random.pick(&[0, 2, 13, 14, 21]), 0, 1]);
        } else {
            let kind = self.any_kind();
            self.constant(kind);
        }
    }

    fn any_kind(&mut self) -> Kind {
        if self.random.one_in(3) { self.random.pick(&LOADABLE) } else { self.random.pick(&OTHERS) }
    }

    /// The index of a constant of this kind; or, by a slip, any index.
    pub(super) fn reference(&mut self, kind: Kind) -> u16 {
        if !self.random.slips() {
            return self.constant(kind);
        }
        match self.random.below(5) {
            0 => 0,
            1 => self.random.pick(&[self.class.pool.count() as u16, u16::MAX]),
            2 => self.constant(Kind::Long) + 1,
            _ => {
                let other = self.any_kind();
                self.constant(other)
            }
        }
    }

    /// A `Utf8` constant with one of the usual texts, or at times with what `unusual` makes.
    fn text(&mut self, usual: &[&str], unusual: fn(&mut Random) -> Vec<u8>) -> u16 {
        let text = if self.random.one_in(5) { unusual(self.random) } else { self.random.pick(usual).into() };
        self.class.pool.utf8(Text(&text)).0
    }

    fn constant(&mut self, kind: Kind) -> u16 {
        let constant = match kind {
            Kind::Name => return self.text(&["x", "y"], names::member),
            Kind::FieldDescriptor => return self.text(&["I", "J", "Ljava/lang/String;"], names::field_descriptor),
            Kind::MethodDescriptor => return self.text(&["()V", "()V", "(I)V", "()I"], names::method_descriptor),
            Kind::Integer => Constant::Integer(1),
            Kind::Float => Constant::Float(1),
            Kind::Long => Constant::Long(1),
            Kind::Double => Constant::Double(1),
            Kind::String => Constant::String(self.reference(Kind::Name)),
            Kind::Class if self.random.slips() => Constant::Class(self.reference(Kind::Name)),
            Kind::Class => Constant::Class(self.text(&[SUBJECT, BASE, FACE, "made/Subject$1", "[I"], names::class)),
            Kind::FieldNameAndType => {
                Constant::NameAndType(self.reference(Kind::Name), self.reference(Kind::FieldDescriptor))
            }
            Kind::MethodNameAndType => {
                let name = self.text(&["m", "m", "m", INIT, INIT, CLINIT], names::member);
                let descriptor = if self.random.slips() { Kind::FieldDescriptor } else { Kind::MethodDescriptor };
                Constant::NameAndType(name, self.reference(descriptor))
            }
            Kind::Field => Constant::Fieldref(self.reference(Kind::Class), self.reference(Kind::FieldNameAndType)),
            Kind::Method => Constant::Methodref(self.reference(Kind::Class), self.reference(Kind::MethodNameAndType)),
            Kind::InterfaceMethod => {
                Constant::InterfaceMethodref(self.reference(Kind::Class), self.reference(Kind::MethodNameAndType))
            }
            Kind::MethodHandle => self.method_handle(),
            Kind::MethodType => Constant::MethodType(self.reference(Kind::MethodDescriptor)),
            Kind::Dynamic => Constant::Dynamic(self.bootstrap(), self.reference(Kind::FieldNameAndType)),
            Kind::CallSite => Constant::InvokeDynamic(self.bootstrap(), self.reference(Kind::MethodNameAndType)),
            Kind::Module => Constant::Module(self.reference(Kind::Name)),
            Kind::Package => Constant::Package(self.reference(Kind::Name)),
        };
        self.class.pool.intern(constant).0
    }

    fn method_handle(&mut self) -> Constant<'static> {
        let proper = ReferenceKind::GET_FIELD.0.into()..=ReferenceKind::INVOKE_INTERFACE.0.into();
        let kind = if self.random.slips() { self.random.within(0..=10) } else { self.random.within(proper) } as u8;
        let member = match ReferenceKind(kind) {
            _ if self.random.one_in(6) => self.random.pick(&[Kind::Field, Kind::Method, Kind::InterfaceMethod]),
            ReferenceKind::INVOKE_INTERFACE => Kind::InterfaceMethod,
            _ if kind <= ReferenceKind::PUT_STATIC.0 => Kind::Field,
            _ => Kind::Method,
        };
        Constant::MethodHandle(kind, self.reference(member))
    }

    fn bootstrap(&mut self) -> u16 {
        if self.random.slips() {
            return self.random.within(0..=1);
        }
        let method = MethodHandleIndex(self.reference(Kind::MethodHandle));
        let kind = self.random.pick(&LOADABLE);
        let argument = self.random.one_in(2).then(|| ConstantIndex(self.reference(kind)));
        self.class.pool.bootstrap(method, argument.as_slice()).0
    }
}
