//! One module a feature. They work in bytes, and turn those into positions last.

pub(super) mod completion;
pub(super) mod diagnostics;
mod effects;
pub(super) mod fixes;
pub(super) mod hints;
pub(super) mod hover;
mod inferred;
mod judgement;
pub(super) mod navigation;
pub(super) mod outline;
pub(super) mod rename;
mod sketch;
mod variables;
