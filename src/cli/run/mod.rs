//! What the commands share: inputs, threads, messages and outputs.

pub(crate) mod argument;
pub(crate) mod class_path;
pub(crate) mod document;
pub(crate) mod entry_order;
pub(crate) mod format;
pub(crate) mod inferred;
pub(crate) mod input;
pub(crate) mod judge;
pub(crate) mod jvm;
pub(crate) mod link;
pub(crate) mod lookup;
pub(crate) mod methods;
pub(crate) mod output;
pub(crate) mod parallel;
pub(crate) mod session;
pub(crate) mod transcript;
pub(crate) mod unpack;
