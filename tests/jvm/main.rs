//! The tests that need a JDK: `cargo test --features jvm-tests --test jvm`. Without one they fail.

mod archives;
mod byte_level;
mod jasm;
mod support;
#[cfg(unix)]
mod tutorial;
mod verifier;
