//! The step of `asm` that needs every class of the run before any is written.

use super::asm::Unit;
use super::format::AssembleOptions;
use super::report::Result;
use super::session::Session;

#[derive(clap::Args)]
pub(super) struct LinkArgs {}

impl LinkArgs {
    /// If not, each source's classes are written as soon as they are assembled.
    pub fn is_wanted(&self) -> bool {
        false
    }

    pub fn assemble_options(&self) -> AssembleOptions {
        AssembleOptions::default()
    }

    /// May change or remove the units' classes, and add diagnostics. Those are shown afterwards, with the assembler's.
    pub fn run(&self, _units: &mut [Unit], _session: &Session) -> Result {
        Ok(())
    }
}
