//! Access control (JVMS 5.4.4).

use super::classes::Class;
use super::lookup::Found;
use super::problem::{Cause, Resolved};
use super::resolve::{Resolver, member_title};
use crate::classfile::MemberRef;
use crate::classfile::spec::flags;
use crate::hierarchy::{Declarations, Nest};
use crate::verify::finding::shown;
use crate::verify::supertypes::Subtype;
use crate::verify::{JvmError, Rule};

/// From this release on, a class whose host does not own it is a nest of its own. Before, that is an error.
const LENIENT_NESTS_SINCE: u16 = 15;

impl<'l> Resolver<'l> {
    pub(super) fn may_use_class(&self, class: Class) -> Resolved {
        if !class.header.is(flags::PUBLIC) && !class.header.shares_package(self.own.header) {
            let cause = Cause::stating(Rule::CLASS_ACCESS, class.shown(), "is not public, and is in another package");
            return cause.noting(self.linker.origin_note(&class.header.name)).fail();
        }
        let is_on_class_path = self.own.header.module.is_none();
        if !class.is_platform() || (is_on_class_path && class.node.is_open_to_class_path.get().is_some()) {
            return Ok(());
        }
        let user = Subtype { verifier: &self.linker.verifier, header: self.own.header };
        if let Err(fault) = user.crosses_modules(class.header, 0) {
            return Cause::new(Rule::CLASS_ACCESS, class.shown(), fault.message).fail();
        }
        if is_on_class_path {
            let _ = class.node.is_open_to_class_path.set(());
        }
        Ok(())
    }

    /// `named` is the class in the reference, which may have inherited the member.
    pub(super) fn may_use_member(&self, found: Found<'l>, named: Class<'l>, reference: &MemberRef) -> Resolved {
        if found.is(flags::PUBLIC) || found.holder == self.own {
            return Ok(());
        }
        let refusal = if found.is(flags::PRIVATE) {
            if self.nest_host(self.own)? == self.nest_host(found.holder)? {
                return Ok(());
            }
            if let Some(cause) = self.lost_host(found.holder) {
                return cause.fail();
            }
            "is private"
        } else if found.holder.header.shares_package(self.own.header) {
            return Ok(());
        } else if !found.is(flags::PROTECTED) {
            "is only for its own package"
        } else if self.own.is_interface() || !self.linker.is_subclass(self.own, found.holder) {
            "is protected"
        } else if found.is(flags::STATIC)
            || (self.linker.is_subclass(self.own, named) && !reference.class.0.starts_with(b"["))
            || self.linker.is_subclass(named, self.own)
        {
            return Ok(());
        } else {
            "is protected, and is used through an unrelated subclass"
        };
        self.refuse(Rule::MEMBER_ACCESS, found, reference, refusal).fail()
    }

    /// A cause that lies in a member which was found.
    #[cold]
    pub(super) fn refuse(&self, rule: Rule, found: Found, reference: &MemberRef, predicate: &str) -> Cause {
        let holder = &found.holder.header.name;
        let subject = member_title(holder, reference.name.0, reference.descriptor.0);
        Cause::stating(rule, subject, predicate).noting(self.linker.origin_note(holder))
    }

    /// Two classes that name one host are no nestmates if that does not load, and then that is what to mend.
    fn lost_host(&self, other: Class<'l>) -> Option<Cause> {
        let host_of = |class: Class<'l>| self.nest(class)?.host.as_deref();
        let host = host_of(self.own).filter(|&host| Some(host) == host_of(other))?;
        let context = format!("so {} does not load, and its nestmates lose their private access", shown(host));
        let cause = Cause { context: Some(context), ..Cause::clone(&*self.load(host).err()?) };
        Some(cause.throwing(JvmError::IllegalAccess))
    }

    fn nest_host(&self, class: Class<'l>) -> Resolved<Class<'l>> {
        let Some(name) = self.nest(class).and_then(|it| it.host.as_deref()) else { return Ok(class) };
        let host = self.load(name).and_then(|host| {
            let members = self.nest(host).map_or(&[][..], |it| &it.members);
            if host.header.shares_package(class.header) && members.contains(&class.header.name) {
                return Ok(host);
            }
            let predicate = format!("names {} as its nest host, but is no member of that nest", host.shown());
            let cause = Cause::stating(Rule::MEMBER_ACCESS, class.shown(), predicate);
            cause.throwing(JvmError::IncompatibleClassChange).fail()
        });
        if self.linker.verifier.options.release < LENIENT_NESTS_SINCE { host } else { Ok(host.unwrap_or(class)) }
    }

    fn nest(&self, class: Class<'l>) -> Option<&'l Nest> {
        if class == self.own {
            return self.own.header.note_nest(self.file);
        }
        self.linker.verifier.hierarchy.nest(class.header)
    }

    pub(super) fn declarations(&self, class: Class<'l>) -> Option<&Declarations> {
        if class == self.own {
            return Some(self.own_declarations.get_or_init(|| Declarations::of(self.file)));
        }
        self.linker.verifier.hierarchy.declarations(class.header)
    }
}
