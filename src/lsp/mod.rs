//! The language server. It is public only for the binary's sake, and is no part of the library's API.
//!
//! The `server` keeps the open documents and answers one message at a time. Each of the `features` is a function of a
//! `scope::Scope`, which is one document among the classes that it can see. What a text holds is known from the
//! assemblers' own index of it, `lang::index`.

mod cache;
mod features;
mod libraries;
mod requests;
mod scope;
mod server;
mod settings;
mod source;
mod text;
mod uri;
mod wire;
mod workspace;

pub use server::{Ending, serve};
