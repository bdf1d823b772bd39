//! Write, read and verify JVM class files, proper and improper.
//!
//! Each module imports only from those below it.
//!
//! | Module | Job |
//! | --- | --- |
//! | [`verify`] | The JVM's verdict on a class, and the computation of frames. |
//! | [`archive`] | Directories, jars, jmods and jimages as named entries; the class path and the JDK. |
//! | [`jcod`], [`ccode`] | The byte-level languages: text in, bytes out, and back. |
//! | [`source`] | Source text, spans, diagnostics, and the literals that the formats share. |
//! | [`classfile`] | The binary format: pool, opcodes, flags, descriptors, attributes, and the reader. |

// TODO: remove once every layer has its callers.
#![allow(dead_code, unused_imports)]

pub mod archive;
pub mod ccode;
pub mod classfile;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod jasm;
pub mod jcod;
pub(crate) mod limits;
pub mod source;
pub mod verify;
