//! Views of a class file that borrow its bytes and decode on demand.

pub(crate) mod attribute;
pub(crate) mod class;
pub(crate) mod descriptor;
pub(crate) mod frames;
pub(crate) mod instruction;
pub(crate) mod pool;
pub(crate) mod resolve;
pub(crate) mod signature;
pub(crate) mod signature_grammar;
mod spelling;
pub(crate) mod walk;
