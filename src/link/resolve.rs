//! The references of one class to classes and members, and what each instruction demands of them (JVMS 5.4.3, 6.5).

use std::cell::OnceCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Linker;
use super::classes::{Class, OBJECT};
use super::constants::Constants;
use super::lookup::Found;
use super::problem::{Cause, Resolved};
use super::scan::Target;
use crate::classfile::spec::flags;
use crate::classfile::{ClassFile, ClassIndex, ElementType, FieldType, MemberIndex, MemberKind, MemberRef, Opcode};
use crate::hierarchy::{Declarations, MemberKey};
use crate::verify::Rule;
use crate::verify::finding::shown;

pub(super) const CONSTRUCTOR: &[u8] = b"<init>";
pub(super) const INITIALIZER: &[u8] = b"<clinit>";

/// From this major version on, only an initializer may set a final field.
const INITIALIZERS_ONLY_SINCE: u16 = 53;

/// Resolves the constants of one class, each once.
pub(super) struct Resolver<'l> {
    pub linker: &'l Linker<'l>,
    pub file: &'l ClassFile<'l>,
    pub own: Class<'l>,
    pub own_declarations: OnceCell<Declarations>,
    pub own_interfaces: OnceCell<Vec<Class<'l>>>,
    /// The methods that the last instruction's lambdas have no body for, until the caller takes them.
    pub lambda_gaps: Vec<(Cause, MemberKey)>,
    pub constants: Constants<'l>,
    /// By where the name lies in memory, which is quicker to hash than the name.
    classes: FxHashMap<*const [u8], Resolved<Class<'l>>>,
    members: Vec<Resolved<Member<'l>>>,
    /// For each pool index, where `members` has it.
    member_numbers: Vec<Option<u16>>,
}

/// A reference to a member that is found and accessible.
#[derive(Clone, Copy)]
pub(super) struct Member<'l> {
    pub reference: MemberRef<'l>,
    /// The class that the reference names. For an array that is `Object`.
    pub named: Class<'l>,
    pub found: Found<'l>,
    /// Whether the method was found only because it takes any descriptor.
    is_polymorphic: bool,
}

/// A member as messages and baselines name it: `a/B.run()V` or `a/B.count:I`.
pub(super) fn member_title(class: &[u8], name: &[u8], descriptor: &[u8]) -> String {
    let separator = if descriptor.starts_with(b"(") { "" } else { ":" };
    format!("{}.{}{separator}{}", shown(class), shown(name), shown(descriptor))
}

impl<'l> Resolver<'l> {
    pub fn new(linker: &'l Linker<'l>, file: &'l ClassFile<'l>, own: Class<'l>) -> Self {
        const CONSTANTS_PER_CLASS: usize = 12;
        const CONSTANTS_PER_MEMBER: usize = 6;
        let count = file.pool.count();
        Self {
            linker,
            file,
            own,
            own_declarations: OnceCell::new(),
            own_interfaces: OnceCell::new(),
            lambda_gaps: Vec::new(),
            constants: Constants::default(),
            classes: FxHashMap::with_capacity_and_hasher(count / CONSTANTS_PER_CLASS, Default::default()),
            members: Vec::with_capacity(count / CONSTANTS_PER_MEMBER),
            member_numbers: vec![None; count],
        }
    }

    pub fn load(&self, name: &[u8]) -> Resolved<Class<'l>> {
        if *name == *self.own.header.name { Ok(self.own) } else { self.linker.load(name) }
    }

    /// Loads a class that is no array, and checks that it may be used.
    pub fn class_named(&mut self, name: &'l [u8]) -> Resolved<Class<'l>> {
        if let Some(known) = self.classes.get(&std::ptr::from_ref(name)) {
            return known.clone();
        }
        let class = self.load(name).and_then(|class| self.may_use_class(class).map(|()| class));
        self.classes.insert(name, class.clone());
        class
    }

    /// Resolves the class in a type, if it has one.
    pub fn field_type(&mut self, field_type: FieldType<'l>) -> Resolved {
        match field_type.element {
            ElementType::Class(name) => self.class_named(name.0).map(drop),
            ElementType::Primitive(_) => Ok(()),
        }
    }

    /// Resolves the text of a `Class` constant. An array has the members of `Object`.
    pub fn class_or_array(&mut self, name: &'l [u8]) -> Resolved<Class<'l>> {
        if !name.starts_with(b"[") {
            return self.class_named(name);
        }
        FieldType::parse(name).map_or(Ok(()), |array| self.field_type(array))?;
        self.class_named(OBJECT)
    }

    /// An instruction whose operand is a class.
    pub fn class_operand(&mut self, opcode: Opcode, index: ClassIndex) -> Resolved<Option<Target>> {
        let Some(name) = index.get(&self.file.pool) else { return Ok(None) };
        let class = self.class_or_array(name.0)?;
        if opcode != Opcode::NEW {
            return Ok(None);
        }
        self.can_be_made(class).map(|()| Target::create(class))
    }

    pub fn can_be_made(&self, class: Class) -> Resolved {
        if !class.is_concrete() {
            let kind = if class.is_interface() { "an interface" } else { "abstract" };
            let cause =
                Cause::stating(Rule::ABSTRACT_NEW, class.shown(), format!("is {kind}, so `new` cannot make one"));
            return cause.noting(self.linker.origin_note(&class.header.name)).fail();
        }
        Ok(())
    }

    /// The number in `members`. `None` stands for a constant that is malformed, which the verifier reports.
    fn member(&mut self, index: MemberIndex) -> Option<usize> {
        if let Some(number) = *self.member_numbers.get(usize::from(index.0))? {
            return Some(number.into());
        }
        let member = self.resolve_member(index.get(&self.file.pool)?);
        self.member_numbers[usize::from(index.0)] = Some(self.members.len() as u16);
        self.members.push(member);
        Some(self.members.len() - 1)
    }

    pub fn resolve_member(&mut self, reference: MemberRef<'l>) -> Resolved<Member<'l>> {
        let linker = self.linker;
        let named = self.class_or_array(reference.class.0)?;
        let key = linker.verifier.hierarchy.key(reference.name.0, reference.descriptor.0);
        let found = if reference.kind == MemberKind::Field {
            linker.find_field(named, key)
        } else {
            self.has_kind_of(&reference, named)?;
            linker.find_method(named, key)
        };
        let polymorphic = found.is_none().then(|| linker.find_polymorphic(named, reference.name.0)).flatten();
        let Some(mut found) = found.or(polymorphic.filter(|_| reference.kind == MemberKind::Method)) else {
            return Err(linker.missing_member(named, &reference));
        };
        if reference.class.0.starts_with(b"[") && reference.name.0 == b"clone" {
            found.member.flags |= flags::PUBLIC;
        }
        self.may_use_member(found, named, &reference)?;
        if reference.name.0 == CONSTRUCTOR && found.holder != named {
            return Err(linker.missing_member(named, &reference));
        }
        if polymorphic.is_some() {
            self.method_type(reference.descriptor)?;
        }
        Ok(Member { reference, named, found, is_polymorphic: polymorphic.is_some() })
    }

    pub fn has_kind_of(&self, reference: &MemberRef, named: Class) -> Resolved {
        let predicate = match (named.is_interface(), reference.kind) {
            (true, MemberKind::Method) => "is an interface, but is used as a class",
            (false, MemberKind::InterfaceMethod) => "is a class, but is used as an interface",
            _ => return Ok(()),
        };
        let cause = Cause::stating(Rule::CLASS_OR_INTERFACE, shown(reference.class.0), predicate);
        cause.noting(self.linker.origin_note(reference.class.0)).fail()
    }

    /// An instruction that uses a member, in the method called `method`.
    pub fn member_operand(&mut self, opcode: Opcode, index: MemberIndex, method: &[u8]) -> Resolved<Option<Target>> {
        let Some(number) = self.member(index) else { return Ok(None) };
        let member = self.members[number].as_ref().map_err(Arc::clone)?;
        self.suits_static(opcode, member)?;
        let found = member.found;
        match opcode {
            Opcode::PUTFIELD => self.may_write(member, method, CONSTRUCTOR).map(|()| None),
            Opcode::PUTSTATIC => self.may_write(member, method, INITIALIZER).map(|()| Target::initialize(found.holder)),
            Opcode::GETSTATIC => Ok(Target::initialize(found.holder)),
            Opcode::INVOKESTATIC => Ok(Target::call(found)),
            Opcode::INVOKESPECIAL => self.special_call(member).map(Target::call),
            Opcode::INVOKEVIRTUAL | Opcode::INVOKEINTERFACE => Ok(Target::dispatch(member.named, found)),
            _ => Ok(None),
        }
    }

    pub fn suits_static(&self, opcode: Opcode, member: &Member) -> Resolved {
        let needs_static = matches!(opcode, Opcode::GETSTATIC | Opcode::PUTSTATIC | Opcode::INVOKESTATIC);
        let predicate = match (member.found.is(flags::STATIC), needs_static) {
            (true, false) => "is static, but is used on an object",
            (false, true) if member.is_polymorphic => {
                return Err(self.linker.missing_member(member.named, &member.reference));
            }
            (false, true) => "is not static, but is used without an object",
            _ => return Ok(()),
        };
        self.refuse(Rule::STATIC_OR_INSTANCE, member.found, &member.reference, predicate).fail()
    }

    fn may_write(&self, field: &Member, method: &[u8], initializer: &[u8]) -> Resolved {
        let predicate = if !field.found.is(flags::FINAL) {
            return Ok(());
        } else if field.found.holder != self.own {
            "is final, so only its own class may set it".to_owned()
        } else if self.file.version.major >= INITIALIZERS_ONLY_SINCE && method != initializer {
            format!("is final, so only {} may set it", shown(initializer))
        } else {
            return Ok(());
        };
        self.refuse(Rule::FINAL_WRITE, field.found, &field.reference, &predicate).fail()
    }

    /// The method that `invokespecial` runs.
    pub fn special_call(&self, member: &Member<'l>) -> Resolved<Found<'l>> {
        let linker = self.linker;
        let Member { named, mut found, reference, .. } = *member;
        if reference.name.0 == CONSTRUCTOR {
            return Ok(found);
        }
        let mut start = named;
        if named.is_interface() && named != self.own && !linker.direct_interfaces(self.own).any(|it| it == named) {
            let predicate = "is called by invokespecial, but is no direct superinterface";
            return Cause::stating(Rule::CLASS_OR_INTERFACE, named.shown(), predicate).fail();
        } else if !named.is_interface() && named != self.own && linker.is_subclass(self.own, named) {
            start = linker.superclass(self.own).unwrap_or(named);
            let is_instance = |found: &Found| !found.is(flags::STATIC);
            let in_chain = linker.chain(start).filter_map(|link| link.declared(found.member.key)).find(is_instance);
            found = in_chain.or_else(|| linker.find_method(start, found.member.key)).unwrap_or(found);
        }
        // In a class with default methods, HotSpot links an interface's abstract method to a stub that throws when it is
        // called. That is a problem of the class that inherits the method.
        let is_stub = found.holder != start && found.holder.is_interface() && start.node.has_default_methods;
        if found.is(flags::ABSTRACT) && !is_stub {
            return self.refuse(Rule::ABSTRACT_METHOD, found, &reference, "is abstract, but is called directly").fail();
        }
        Ok(found)
    }
}
