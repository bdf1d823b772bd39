//! Method types, method handles, dynamic constants and call sites (JVMS 5.4.3.5, 5.4.3.6).

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::lambda;
use super::lookup::Found;
use super::problem::{Cause, Resolved};
use super::resolve::{CONSTRUCTOR, Member, Resolver, member_title};
use super::scan::Target;
use super::seen::Seen;
use crate::classfile::spec::flags;
use crate::classfile::{
    AttributeKind, BootstrapMethod, ConstantIndex, DynamicRef, FieldType, List, Loadable, MemberKind, MemberRef,
    MethodDescriptor, Opcode, ReferenceKind, Text,
};
use crate::limits;
use crate::verify::{JvmError, Rule};

/// A bootstrap method is given a lookup, a name and a type before its static arguments.
const LEADING_ARGUMENTS: usize = 3;

/// What may run because a constant is used.
type Targets = Rc<[Target]>;

/// What is known of a class's constants.
#[derive(Default)]
pub(super) struct Constants<'l> {
    /// `None` while the constant is being resolved.
    resolved: FxHashMap<ConstantIndex, Option<Resolved<Targets>>>,
    bootstraps: Option<Vec<BootstrapMethod<'l>>>,
    /// The static arguments of each bootstrap method, which many call sites may share.
    arguments: FxHashMap<u16, Resolved<Targets>>,
    depth: usize,
}

impl<'l> Resolver<'l> {
    /// The operand of `ldc` or `invokedynamic`, or a static argument.
    pub(super) fn constant(&mut self, index: ConstantIndex) -> Resolved<Option<Targets>> {
        let pool = &self.file.pool;
        match index.get(pool) {
            Some(Loadable::Class(name)) => {
                // `Enum.valueOf` and `EnumSet` run an enum's initializer, given only its class.
                let class = Some(self.class_or_array(name.0)?).filter(|class| class.header.is(flags::ENUM));
                Ok(class.and_then(Target::initialize).map(|target| Rc::from([target])))
            }
            Some(Loadable::MethodType(descriptor)) => self.method_type(descriptor).map(|()| None),
            Some(Loadable::MethodHandle(kind, member)) => self.once(index, |this| this.method_handle(kind, member)),
            Some(Loadable::Dynamic(constant)) => self.once(index, |this| this.dynamic(constant)),
            Some(_) => Ok(None),
            None => index.call_site(pool).map_or(Ok(None), |site| self.once(index, |this| this.dynamic(site))),
        }
    }

    fn once(
        &mut self,
        index: ConstantIndex,
        resolve: impl FnOnce(&mut Self) -> Resolved<Vec<Target>>,
    ) -> Resolved<Option<Targets>> {
        match self.constants.resolved.get(&index) {
            Some(Some(known)) => return known.clone().map(Some),
            Some(None) => {
                let predicate = "has a dynamic constant that needs itself";
                let cause = Cause::stating(Rule::BOOTSTRAP_CALL, self.own.shown(), predicate);
                return cause.throwing(JvmError::StackOverflow).fail();
            }
            None if self.constants.depth > limits::NESTING => {
                let predicate = format!("nests dynamic constants deeper than the limit of {}", limits::NESTING);
                return Cause::stating(Rule::LIMIT, self.own.shown(), predicate).fail();
            }
            None => {}
        }
        self.constants.resolved.insert(index, None);
        self.constants.depth += 1;
        let targets = resolve(self).map(distinct);
        self.constants.depth -= 1;
        self.constants.resolved.insert(index, Some(targets.clone()));
        targets.map(Some)
    }

    /// Resolves each class in a field or method descriptor.
    pub(super) fn method_type(&mut self, descriptor: Text<'l>) -> Resolved {
        match MethodDescriptor::parse(descriptor) {
            Ok(method) => method.parameters().chain(method.result()).try_for_each(|it| self.field_type(it)),
            Err(_) => FieldType::parse(descriptor).map_or(Ok(()), |field| self.field_type(field)),
        }
    }

    fn method_handle(&mut self, kind: ReferenceKind, reference: MemberRef<'l>) -> Resolved<Vec<Target>> {
        let named = self.class_or_array(reference.class.0)?;
        if reference.kind != MemberKind::Field {
            self.has_kind_of(&reference, named)?;
        }
        self.method_type(reference.descriptor)?;
        // For a handle, even an array's `clone` is the protected method of `Object`.
        let member = &self.resolve_member(MemberRef { class: Text(&named.header.name), ..reference })?;
        let found = member.found;
        let opcode = opcode_of(kind);
        // Unlike an instruction, a handle may not use a protected static member through an unrelated subclass.
        let is_foreign = found.is(flags::PROTECTED) && !found.holder.header.shares_package(self.own.header);
        if is_foreign && !self.linker.is_subclass(self.own, named) && !self.linker.is_subclass(named, self.own) {
            if reference.kind != MemberKind::Field {
                self.suits_static(opcode, member)?;
            }
            let predicate = "is protected, and is used through an unrelated subclass";
            return self.refuse(Rule::MEMBER_ACCESS, found, &reference, predicate).fail();
        }
        if reference.kind == MemberKind::Field {
            self.field_handle(opcode, member)?;
            return Ok(Target::initialize(found.holder).into_iter().collect());
        }
        self.suits_static(opcode, member)?;
        let targets = match opcode {
            Opcode::INVOKESTATIC => [Target::call(found), None],
            Opcode::INVOKESPECIAL if reference.name.0 == CONSTRUCTOR => {
                if found.is(flags::PROTECTED) && !named.header.shares_package(self.own.header) {
                    return self.refuse(Rule::MEMBER_ACCESS, found, &reference, "is protected").fail();
                }
                [Target::call(found), Target::create(named)]
            }
            Opcode::INVOKESPECIAL => [Target::call(self.special_handle(member)?), None],
            _ => [Target::dispatch(named, found), None],
        };
        Ok(targets.into_iter().flatten().collect())
    }

    /// The JVM only finds the field. The class library checks the rest, and calls each refusal one of access.
    fn field_handle(&self, opcode: Opcode, field: &Member) -> Resolved {
        self.suits_static(opcode, field).or_else(|it| Cause::clone(&it).throwing(JvmError::IllegalAccess).fail())?;
        if matches!(opcode, Opcode::PUTFIELD | Opcode::PUTSTATIC) && field.found.is(flags::FINAL) {
            let predicate = "is final, so no method handle may set it";
            return self.refuse(Rule::FINAL_WRITE, field.found, &field.reference, predicate).fail();
        }
        Ok(())
    }

    fn special_handle(&self, member: &Member<'l>) -> Resolved<Found<'l>> {
        let method = self.special_call(member)?;
        if !self.linker.is_subtype(self.own, method.holder) {
            let predicate = "is not inherited, so no method handle of kind invokeSpecial may call it";
            return self.refuse(Rule::MEMBER_ACCESS, method, &member.reference, predicate).fail();
        }
        Ok(method)
    }

    /// A dynamic constant or a call site.
    fn dynamic(&mut self, dynamic: DynamicRef<'l>) -> Resolved<Vec<Target>> {
        let file = self.file;
        let bootstraps = self.constants.bootstraps.get_or_insert_with(|| {
            let attribute = file.attributes.first(&file.pool, AttributeKind::BootstrapMethods);
            attribute.and_then(|it| it.read_as::<List<BootstrapMethod>>().ok()).into_iter().flatten().collect()
        });
        let Some(bootstrap) = bootstraps.get(usize::from(dynamic.bootstrap)).cloned() else { return Ok(Vec::new()) };
        let Some((kind, method)) = bootstrap.method.get(&file.pool) else { return Ok(Vec::new()) };

        let mut targets = self.constant(bootstrap.method.into())?.as_deref().unwrap_or_default().to_vec();
        self.method_type(dynamic.descriptor)?;
        targets.extend(self.static_arguments(dynamic.bootstrap.0, &bootstrap)?.iter());
        self.takes_arguments(kind, method, LEADING_ARGUMENTS + bootstrap.arguments.len())?;
        if method.class.0 == lambda::FACTORY {
            targets.extend(self.lambda(dynamic, &bootstrap)?);
        }
        Ok(targets)
    }

    fn static_arguments(&mut self, number: u16, bootstrap: &BootstrapMethod<'l>) -> Resolved<Targets> {
        if let Some(known) = self.constants.arguments.get(&number) {
            return known.clone();
        }
        let mut targets = Vec::new();
        let outcome = bootstrap.arguments.clone().into_iter().try_for_each(|argument| {
            self.constant(argument).map(|more| targets.extend(more.as_deref().unwrap_or_default()))
        });
        let targets = outcome.map(|()| distinct(targets));
        self.constants.arguments.insert(number, targets.clone());
        targets
    }

    fn takes_arguments(&mut self, kind: ReferenceKind, method: MemberRef<'l>, given: usize) -> Resolved {
        let has_receiver = !matches!(kind, ReferenceKind::INVOKE_STATIC | ReferenceKind::NEW_INVOKE_SPECIAL);
        let parameters = MethodDescriptor::parse(method.descriptor).map_or(0, |it| it.parameters().count());
        let taken = parameters + usize::from(has_receiver);
        if taken == given || (taken <= given + 1 && self.resolve_member(method)?.found.is(flags::VARARGS)) {
            return Ok(());
        }
        let subject = member_title(method.class.0, method.name.0, method.descriptor.0);
        Cause::stating(
            Rule::BOOTSTRAP_CALL,
            subject,
            format!("is a bootstrap method that cannot take {given} arguments"),
        )
        .fail()
    }
}

fn distinct(mut targets: Vec<Target>) -> Targets {
    let mut seen = Seen::new();
    targets.retain(|&target| seen.insert(target));
    targets.into()
}

/// The instruction that a method handle behaves as (JVMS table 5.4.3.5-A).
fn opcode_of(kind: ReferenceKind) -> Opcode {
    match kind {
        ReferenceKind::GET_FIELD => Opcode::GETFIELD,
        ReferenceKind::GET_STATIC => Opcode::GETSTATIC,
        ReferenceKind::PUT_FIELD => Opcode::PUTFIELD,
        ReferenceKind::PUT_STATIC => Opcode::PUTSTATIC,
        ReferenceKind::INVOKE_VIRTUAL => Opcode::INVOKEVIRTUAL,
        ReferenceKind::INVOKE_STATIC => Opcode::INVOKESTATIC,
        ReferenceKind::INVOKE_INTERFACE => Opcode::INVOKEINTERFACE,
        _ => Opcode::INVOKESPECIAL,
    }
}
