//! One file a command: its arguments, and what it does with them.

pub(crate) mod asm;
pub(crate) mod cfg;
pub(crate) mod diff;
pub(crate) mod dis;
pub(crate) mod explain;
#[cfg(feature = "lsp")]
pub(crate) mod lsp;
pub(crate) mod manual;
pub(crate) mod rule;
pub(crate) mod verify;
