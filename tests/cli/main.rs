//! The command line, run as a user runs it.

mod applications;
mod archives;
mod argument_files;
mod byte_tools;
mod class_path;
mod diagnostics;
mod diff;
mod inspecting;
mod jasm_tools;
mod judging;
mod limits;
mod overflow;
mod rebuilding;
mod safety;
mod sources;
mod support;
mod usage;
mod windows;
