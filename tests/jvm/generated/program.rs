//! A method as a list of steps, which can be edited freely before the builder writes it.

use classforge::classfile::{
    BootstrapIndex, ClassBuilder, ClassIndex, CodeBuilder, ConstantIndex, FieldFlags, Label, LocalKind, MemberKind,
    MethodFlags, Opcode, Operands, ReferenceKind, VerificationType, Version,
};

use super::case::{JAVA_6, JAVA_8};
use super::library::{self, BASE, FACE, FAULT, LEFT, OBJECT, SUBFACE, SUBJECT};
use super::random::Random;

/// The number of a label.
pub type Place = usize;
pub type Type = VerificationType<&'static str, Place>;

pub const INIT: &str = "<init>";
pub const CLINIT: &str = "<clinit>";

#[derive(Clone, Debug)]
pub enum Step {
    Mark(Place),
    Frame {
        locals: Vec<Type>,
        stack: Vec<Type>,
    },
    Plain(Opcode),
    Load(LocalKind, u16),
    Store(LocalKind, u16),
    /// An instruction that a local follows, in its long form.
    Local(Opcode, u16),
    Wide(Opcode, u16),
    Increment(u16),
    Branch(Opcode, Place),
    /// The first target is the default.
    TableSwitch(Vec<Place>),
    LookupSwitch(Vec<Place>),
    Class(Opcode, &'static str),
    Member(Opcode, Member),
    CallSite(String),
    /// `ldc` or a wide form of it.
    Constant(Opcode, Loadable),
    MultiArray(&'static str, u8),
    Bytes(Vec<u8>),
}

#[derive(Clone, Debug)]
pub struct Member {
    pub kind: MemberKind,
    pub class: &'static str,
    pub name: &'static str,
    pub descriptor: String,
}

#[derive(Clone, Copy, Debug)]
pub enum Loadable {
    Int,
    Float,
    Long,
    Double,
    String,
    Class,
    MethodType,
    MethodHandle,
    Dynamic(Type),
}

#[derive(Clone, Copy, Debug)]
pub struct Catch {
    pub start: Place,
    pub end: Place,
    pub handler: Place,
    pub class: Option<&'static str>,
}

impl Step {
    /// A field access or a call, with the kind of constant that is usual for it.
    pub fn member(opcode: Opcode, class: &'static str, name: &'static str, descriptor: impl Into<String>) -> Self {
        let kind = match opcode {
            Opcode::GETFIELD | Opcode::PUTFIELD | Opcode::GETSTATIC | Opcode::PUTSTATIC => MemberKind::Field,
            Opcode::INVOKEINTERFACE => MemberKind::InterfaceMethod,
            _ => MemberKind::Method,
        };
        Self::Member(opcode, Member { kind, class, name, descriptor: descriptor.into() })
    }

    /// Pushes a value of exactly this type.
    pub fn value(of: Type) -> Self {
        match of {
            Type::Integer => Self::Plain(Opcode::ICONST_0),
            Type::Float => Self::Plain(Opcode::FCONST_0),
            Type::Long => Self::Plain(Opcode::LCONST_0),
            Type::Double => Self::Plain(Opcode::DCONST_0),
            Type::Object(_) => Self::member(Opcode::GETSTATIC, BASE, "value", library::descriptor(of)),
            _ => Self::Plain(Opcode::ACONST_NULL),
        }
    }

    /// Pops a value that must be assignable to this type.
    pub fn consume(of: Type) -> Self {
        Self::member(Opcode::PUTSTATIC, BASE, "value", library::descriptor(of))
    }

    pub fn construct(class: &'static str) -> Self {
        Self::member(Opcode::INVOKESPECIAL, class, INIT, "()V")
    }
}

pub fn kind_of(value: Type) -> LocalKind {
    match value {
        Type::Integer => LocalKind::Int,
        Type::Float => LocalKind::Float,
        Type::Long => LocalKind::Long,
        Type::Double => LocalKind::Double,
        _ => LocalKind::Reference,
    }
}

pub fn size_of(value: Type) -> usize {
    if matches!(value, Type::Long | Type::Double) { 2 } else { 1 }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Static,
    Instance,
    Constructor,
    Initializer,
}

/// The class around a method.
#[derive(Clone, Copy)]
pub struct Host {
    pub version: Version,
    pub is_interface: bool,
    pub superclass: &'static str,
    pub interface: Option<&'static str>,
}

impl Host {
    /// A class or an interface that can have a method in this role.
    pub fn new(random: &mut Random, version: Version, role: Role) -> Self {
        let may_be_interface = role == Role::Initializer || (role != Role::Constructor && version.major >= JAVA_8);
        let is_interface = may_be_interface && random.one_in(3);
        let superclass = if is_interface { OBJECT } else { random.pick(&[OBJECT, BASE, BASE, LEFT, LEFT, FAULT]) };
        Self { version, is_interface, superclass, interface: random.pick(&[None, Some(FACE), Some(SUBFACE)]) }
    }

    pub fn class(self) -> ClassBuilder<'static> {
        let mut class = library::interface(SUBJECT, self.version);
        if !self.is_interface {
            class.flags = ClassBuilder::new(SUBJECT).flags;
            class.field(FieldFlags::NONE, "own", "I");
            class.field(FieldFlags::NONE, "own", library::descriptor(Type::Object(OBJECT)));
        }
        class.extends(self.superclass);
        class.interfaces.extend(self.interface.map(|name| class.pool.class(name)));
        class
    }
}

pub struct Program {
    pub role: Role,
    pub parameters: Vec<Type>,
    pub result: Option<Type>,
    pub steps: Vec<Step>,
    pub catches: Vec<Catch>,
    pub places: usize,
    pub max_stack: u16,
    pub max_locals: u16,
}

impl Program {
    /// An empty method with room on the stack for whatever a generator pushes.
    pub fn new(role: Role, max_locals: u16) -> Self {
        Self {
            role,
            parameters: Vec::new(),
            result: None,
            steps: Vec::new(),
            catches: Vec::new(),
            places: 0,
            max_stack: 24,
            max_locals,
        }
    }

    pub fn place(&mut self) -> Place {
        self.places += 1;
        self.places - 1
    }

    /// A new place before the next step.
    pub fn here(&mut self) -> Place {
        let place = self.place();
        self.steps.push(Step::Mark(place));
        place
    }

    pub fn add_to(&self, class: &mut ClassBuilder) {
        let (flags, name) = match self.role {
            Role::Static => (MethodFlags::PUBLIC | MethodFlags::STATIC, "run"),
            Role::Instance => (MethodFlags::PUBLIC, "run"),
            Role::Constructor => (MethodFlags::PUBLIC, INIT),
            Role::Initializer => (MethodFlags::STATIC, CLINIT),
        };
        let has_frames = class.version.major >= JAVA_6;
        class.method(flags, name, library::method_descriptor(&self.parameters, self.result)).code(|code| {
            code.set_max_stack(self.max_stack).set_max_locals(self.max_locals);
            let labels: Vec<_> = (0..self.places).map(|_| code.label()).collect();
            for step in self.steps.iter().filter(|step| has_frames || !matches!(step, Step::Frame { .. })) {
                write(step, &labels, code);
            }
            for catch in &self.catches {
                let class = catch.class.map_or(ClassIndex::NONE, |name| code.pool.class(name));
                code.handler(labels[catch.start]..labels[catch.end], labels[catch.handler], class);
            }
        });
    }
}

fn write(step: &Step, labels: &[Label], code: &mut CodeBuilder) {
    let resolve = |places: &[Place]| Vec::from_iter(places.iter().map(|&place| labels[place]));
    match *step {
        Step::Mark(place) => code.bind(labels[place]),
        Step::Frame { ref locals, ref stack } => {
            let [locals, stack] = [locals, stack]
                .map(|types| Vec::from_iter(types.iter().map(|found| found.map(|name| name, |place| labels[place]))));
            code.frame(&locals, &stack)
        }
        Step::Plain(opcode) => code.op(opcode),
        Step::Load(kind, slot) => code.load(kind, slot),
        Step::Store(kind, slot) => code.store(kind, slot),
        Step::Local(opcode, slot) => code.local_op(opcode, slot),
        Step::Wide(opcode, slot) => code.wide(opcode, Operands::Local(slot)),
        Step::Increment(slot) => code.increment(slot, 1),
        Step::Branch(opcode, target) => code.branch(opcode, labels[target]),
        Step::TableSwitch(ref targets) => code.table_switch(0, &resolve(&targets[1..]), labels[targets[0]]),
        Step::LookupSwitch(ref targets) => {
            code.lookup_switch(&Vec::from_iter((0..).zip(resolve(&targets[1..]))), labels[targets[0]])
        }
        Step::Class(opcode, name) => code.class_op(opcode, name),
        Step::Member(opcode, ref member) => {
            let index = code.pool.member(member.kind, member.class, member.name, &member.descriptor);
            code.member_op(opcode, index)
        }
        Step::CallSite(ref descriptor) => {
            let bootstrap = bootstrap(code);
            code.invoke_dynamic(bootstrap, "site", descriptor)
        }
        Step::Constant(opcode, loadable) => {
            let index = constant(loadable, code);
            code.instruction(opcode, Operands::Constant(index.0))
        }
        Step::MultiArray(array, dimensions) => code.new_multi_array(array, dimensions),
        Step::Bytes(ref bytes) => code.bytes(bytes),
    };
}

fn bootstrap(code: &mut CodeBuilder) -> BootstrapIndex {
    let method = code.pool.member(MemberKind::Method, BASE, "bootstrap", "()V");
    let handle = code.pool.method_handle(ReferenceKind::INVOKE_STATIC, method);
    code.pool.bootstrap(handle, &[])
}

fn constant(loadable: Loadable, code: &mut CodeBuilder) -> ConstantIndex {
    match loadable {
        Loadable::Int => code.pool.constant(1_i32),
        Loadable::Float => code.pool.constant(1_f32),
        Loadable::Long => code.pool.constant(1_i64),
        Loadable::Double => code.pool.constant(1_f64),
        Loadable::String => code.pool.constant("text"),
        Loadable::Class => code.pool.class(BASE).into(),
        Loadable::MethodType => code.pool.method_type("()V"),
        Loadable::MethodHandle => {
            let field = code.pool.member(MemberKind::Field, BASE, "value", "I");
            code.pool.method_handle(ReferenceKind::GET_STATIC, field).into()
        }
        Loadable::Dynamic(of) => {
            let bootstrap = bootstrap(code);
            code.pool.dynamic(bootstrap, "value", library::descriptor(of))
        }
    }
}
