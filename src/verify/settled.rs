//! Classes that are known to load, with all their supertypes.
//!
//! Each class under test loads the classes that it needs anew, since it may hide one of their supertypes. Where it
//! cannot, a settled class is taken as it is, and its supertypes are visited only if something asks for them.

use super::needed::is_platform_name;
use crate::classfile::spec::flags;
use crate::hierarchy::{Header, Settled};
use crate::limits;

/// Records that a class has passed every check of its own, if its direct supertypes are settled.
pub(crate) fn note<'h>(header: &Header, superclass: Option<&'h Header>, interfaces: impl Iterator<Item = &'h Header>) {
    // Using a class of such a module gets a warning, so it must be met.
    if header.is_from_module && header.module.as_ref().is_some_and(|module| module.is_left_out()) {
        return;
    }
    let interfaces = interfaces.map(|interface| interface.settled.get().filter(|_| interface.is(flags::INTERFACE)));
    let mut settled = Settled { height: 0, is_platform: is_platform_name(header) };
    for supertype in interfaces.chain(superclass.map(|superclass| superclass.settled.get())) {
        let Some(supertype) = supertype else { return };
        settled.height = settled.height.max(supertype.height.saturating_add(1));
        settled.is_platform &= supertype.is_platform;
    }
    let _ = header.settled.set(settled);
}

/// Whether the supertypes of `header`, met at `depth`, need no visit while `own` is under test.
pub(super) fn holds(header: &Header, depth: usize, own: &Header) -> bool {
    header.settled.get().is_some_and(|settled| {
        let hides_none = own.is_of_source || (settled.is_platform && !is_platform_name(own));
        hides_none && depth + usize::from(settled.height) <= limits::SUPERTYPE_DEPTH
    })
}
