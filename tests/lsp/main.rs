//! The language server, driven as an editor drives it. No JDK is needed: a small jar stands in for one.

mod client;
mod completion;
mod diagnostics;
mod editor;
mod fixes;
mod navigation;
mod protocol;
mod reading;
mod replay;
mod settings;
mod unfinished;
