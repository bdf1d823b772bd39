//! What a jar promises and does not keep: its main class, its service providers, and one definition of each class.

use super::Linker;
use super::classes::Class;
use super::entries::internal_name;
use super::explain::home_of;
use super::lookup::Found;
use super::problem::{Cause, Problem, Resolved, SetApart};
use super::resolve::CONSTRUCTOR;
use crate::archive::{Definition, Role};
use crate::classfile::spec::flags;
use crate::classfile::{ElementType, MethodDescriptor, mutf8};
use crate::verify::Rule;
use crate::verify::finding::shown;

/// From this release on, `main` need not be public or static, nor take arguments (JEP 512).
const INSTANCE_MAIN_SINCE: u16 = 25;
const INSTANCE_MAIN_PREVIEW_SINCE: u16 = 21;

pub(super) const MAIN_DESCRIPTORS: [&[u8]; 2] = [b"([Ljava/lang/String;)V", b"()V"];

impl Linker<'_> {
    /// `header` is the name of the manifest's header that gives the class.
    pub(super) fn main_class_problem(&self, header: &str, java_name: &str) -> Option<Problem> {
        let name = internal_name(java_name);
        let fault = match self.load(&mutf8::encode(&name)) {
            Ok(class) => match self.public_signatures_load(class) {
                Ok(()) => self.main_method_fault(class)?.to_owned(),
                Err(cause) => format!("{}, and a public method's signature names it", cause.message),
            },
            Err(cause) => cause.message.clone(),
        };
        let subject = shown(name.as_bytes());
        let message = format!("the {header} {subject} cannot be started: {fault}");
        Some(Problem::of_packaging(Cause::new(Rule::MAIN_CLASS, subject, message)))
    }

    /// The launcher finds `main` by reflection, which loads these types.
    fn public_signatures_load(&self, class: Class) -> Resolved {
        let mut methods = class.header.members.to_vec();
        methods.retain(|member| member.is_method && member.flags & flags::PUBLIC != 0);
        methods.sort_by_key(|method| method.number);
        for [name, descriptor] in methods.iter().map(|method| self.texts(class, method.number)) {
            let Some(descriptor) = MethodDescriptor::parse(descriptor).ok().filter(|_| name != CONSTRUCTOR) else {
                continue;
            };
            for used in descriptor.parameters().chain(descriptor.result()) {
                if let ElementType::Class(name) = used.element {
                    self.load(name.0)?;
                }
            }
        }
        Ok(())
    }

    fn main_method_fault(&self, class: Class) -> Option<&'static str> {
        // The launcher starts these without a main method.
        if self.chain(class).any(|link| *link.header.name == *b"javafx/application/Application") {
            return None;
        }
        let find = |descriptor: &[u8]| self.find_method(class, self.verifier.hierarchy.key(b"main", descriptor));
        let [with_arguments, without_arguments] = MAIN_DESCRIPTORS.map(find);
        let options = &self.verifier.options;
        let since = if options.enable_preview { INSTANCE_MAIN_PREVIEW_SINCE } else { INSTANCE_MAIN_SINCE };
        if options.release < since {
            let suits = with_arguments.is_some_and(|main| main.is(flags::PUBLIC) && main.is(flags::STATIC));
            return (!suits).then_some("it has no `public static void main(String[])`");
        }
        let is_usable = |main: &Found| !main.is(flags::PRIVATE);
        let Some(main) = with_arguments.filter(is_usable).or(without_arguments.filter(is_usable)) else {
            return Some("it has no `main` method that the launcher accepts");
        };
        let can_be_made = class.is_concrete() && self.plain_constructor(class).is_some_and(|it| is_usable(&it));
        (!main.is(flags::STATIC) && !can_be_made).then_some("its `main` is not static, and no object of it can be made")
    }

    fn plain_constructor<'l>(&self, class: Class<'l>) -> Option<Found<'l>> {
        class.declared(self.verifier.hierarchy.key(CONSTRUCTOR, b"()V"))
    }

    pub(super) fn provider_problem(&self, service: &str, provider: &str) -> Option<Problem> {
        let [service_name, name] = [service, provider].map(internal_name);
        let service = self.load(&mutf8::encode(&service_name));
        let fault = match self.load(&mutf8::encode(&name)) {
            _ if provider.contains(['/', ' ', '\t', '=']) => {
                format!("`{}` is no class's name", shown(provider.as_bytes()))
            }
            Ok(class) => self.provider_fault(class, service.clone().ok())?.to_owned(),
            Err(cause) => cause.message.clone(),
        };
        let subject = shown(name.as_bytes());
        let message = format!("the provider {subject} of {} cannot be used: {fault}", shown(service_name.as_bytes()));
        let mut problem = Problem::of_packaging(Cause::new(Rule::SERVICE_PROVIDER, subject, message));
        // A provider for an optional library is never asked for. If it is gone too, shading has renamed both.
        let exists = self.verifier.hierarchy.read(&mutf8::encode(&name)).is_ok();
        problem.set_apart = (service.is_err() && exists).then_some(SetApart::Unreached);
        Some(problem)
    }

    fn provider_fault(&self, class: Class, service: Option<Class>) -> Option<&'static str> {
        let Some(service) = service else { return Some("the service does not load") };
        if !self.is_subtype(class, service) {
            Some("it is no subtype of the service")
        } else if !class.header.is(flags::PUBLIC) {
            Some("it is not public")
        } else if !class.is_concrete() {
            Some("it is abstract")
        } else if !self.plain_constructor(class).is_some_and(|constructor| constructor.is(flags::PUBLIC)) {
            Some("it has no public constructor without parameters")
        } else {
            None
        }
    }
}

/// `copies` are all definitions of a name, in the order of the search. The first input among them gets the problem.
pub(super) fn duplicate_problem(class: &Definition, name: &[u8], copies: &[Definition]) -> Option<Problem> {
    let [taken, hidden @ ..] = copies else { return None };
    if hidden.is_empty() || name == b"module-info" || name.ends_with(b"/package-info") || taken.role() == Role::Jdk {
        return None;
    }
    copies.iter().find(|copy| copy.role() == Role::Input).filter(|first| first.is_same_file(class))?;
    // Of a jar's own versions of a class, only the first could be taken.
    let mut rivals: Vec<&Definition> = Vec::new();
    for copy in hidden.iter().filter(|copy| copy.role() != Role::Jdk && copy.shares_loader(taken)) {
        if !taken.supersedes(copy) && !rivals.iter().any(|rival| rival.supersedes(copy)) {
            rivals.push(copy);
        }
    }
    if rivals.is_empty() {
        return None;
    }
    let bytes = taken.read().ok()?;
    let other = rivals.into_iter().find(|copy| copy.read().is_ok_and(|other| other != bytes))?;
    let message = format!("a class of {} hides a different one of {}", home_of(taken), home_of(other));
    Some(Problem::of_packaging(Cause::new(Rule::DUPLICATE_CLASS, shown(name), message)))
}
