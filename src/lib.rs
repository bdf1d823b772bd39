//! Write, read and verify JVM class files, proper and improper.
//!
//! Each module imports only from those below it.
//!
//! | Module | Job |
//! | --- | --- |
//! | [`source`] | Source text, spans, diagnostics, and the literals that the formats share. |
//! | [`classfile`] | The binary format: pool, opcodes, flags, descriptors, attributes, and the reader. |

// TODO: remove once every layer has its callers.
#![allow(dead_code, unused_imports)]

pub mod classfile;
pub(crate) mod limits;
pub mod source;
