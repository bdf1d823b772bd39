//! `dis --types`: the inferred frame beside each instruction.

use super::class_path::ClassPathArgs;
use super::format::Format;
use super::input::Input;
use super::lookup::Lookup;
use super::report::{Failure, Result};
use super::session::Session;
use crate::verify::Verifier;

#[derive(clap::Args)]
pub(super) struct TypesArgs {
    /// Show the stack and locals before each instruction of jasm, as comments
    #[arg(long)]
    types: bool,
    #[command(flatten)]
    class_path: ClassPathArgs,
}

impl TypesArgs {
    /// Where to find the classes that types are merged through, if types are wanted.
    pub fn lookup<'a>(&self, format: Format, inputs: &'a [Input], session: &Session) -> Result<Option<Lookup<'a>>> {
        if self.types && format != Format::Jasm {
            return Err(Failure::trouble("--types is for jasm"));
        }
        self.types.then(|| Lookup::open(&self.class_path, None, inputs, session)).transpose()
    }
}

/// The comments for a class: each with its method's number and its code offset.
pub(super) fn notes(verifier: Option<&Verifier>, class: &[u8]) -> Vec<(u16, u32, String)> {
    let mut notes = Vec::new();
    if let Some(verifier) = verifier {
        verifier.infer_types(class, |method, offset, frame| notes.push((method, offset, frame.to_string())));
    }
    notes
}
