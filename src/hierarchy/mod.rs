//! Other classes: where they come from, their headers, and the members that they declare.

mod application;
mod class_path;
mod declarations;
mod header;
mod headers;
mod memo;
mod module;
mod source;

pub(crate) use declarations::{Declarations, Nest};
pub(crate) use header::{DeclaredMember, Header, MemberKey, Settled};
pub(crate) use headers::{Absence, Hierarchy};
pub(crate) use memo::Memo;
pub use source::{ClassSource, LocatedClass, ReadFailure};
