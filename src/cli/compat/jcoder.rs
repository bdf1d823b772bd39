//! `jcoder`: AsmTools' command line for assembling jcod.

use std::ffi::OsString;

use crate::cli::compat::asmtools::{self, FIX_VERSION, NO_WARNINGS, NO_WRITE, Tool};
use crate::cli::run::session::Session;
use crate::cli::run::transcript::Result;
use crate::lang::Language;
use crate::lang::jcod;
use crate::text::Compatibility;

pub(super) const TOOL: Tool = Tool {
    name: "jcoder",
    summary: "Assemble jcod to class files; `-` is standard input",
    flags: &[NO_WRITE, NO_WARNINGS, ("-ignore", "Write a class despite errors, if its braces match"), FIX_VERSION],
};

pub(crate) fn run(arguments: &[OsString], session: &Session) -> Result {
    let mut options = jcod::AssembleOptions::new().with_compatibility(Compatibility::Original);
    let mut fixed = None;
    let job = TOOL.parse(arguments, session, |flag, words| {
        match flag {
            "-ignore" => options.keep_faulty = true,
            "-fixcv" => fixed = Some(asmtools::forced_version(words)?),
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    let Some(job) = job else { return Ok(()) };
    job.assemble(session, Language::Jcod, |_, text| {
        let mut assembly = jcod::assemble(text, &options);
        if let Some(fixed) = fixed {
            for class in &mut assembly.classes {
                asmtools::change_version(&mut class.bytes, |own| fixed.apply(own));
            }
        }
        assembly
    })
}
