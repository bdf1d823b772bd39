//! The resolution of references, without a JVM. tests/jvm/link holds it against HotSpot.

mod applications;
#[cfg(feature = "cli")]
mod commands;
mod history;
mod references;
mod support;
