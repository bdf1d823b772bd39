//! `jasm`: AsmTools' command line for assembling jasm.

use std::borrow::Cow;
use std::ffi::OsString;

use crate::archive::name;
use crate::cli::compat::asmtools::{self, FIX_VERSION, NO_WARNINGS, NO_WRITE, Tool};
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result};
use crate::lang::Language;
use crate::lang::jasm;
use crate::text::Compatibility;

pub(super) const TOOL: Tool = Tool {
    name: "jasm",
    summary: "Assemble jasm to class files; `-` is standard input",
    flags: &[
        NO_WRITE,
        NO_WARNINGS,
        ("-strict", "Treat warnings as errors"),
        ("-cv MAJOR.MINOR", "The version of a class that states none [default: 45.3]"),
        FIX_VERSION,
        ("-g", "Add debug information: the source's own line numbers, and its named variables"),
    ],
};

pub(crate) fn run(arguments: &[OsString], session: &Session) -> Result {
    let mut options = jasm::AssembleOptions::new().with_compatibility(Compatibility::Original);
    let mut strict = false;
    let job = TOOL.parse(arguments, session, |flag, words| {
        match flag {
            "-strict" => strict = true,
            "-g" => options.debug = true,
            "-fixcv" => options.forced_version = Some(asmtools::forced_version(words)?),
            "-cv" => {
                let text = words.value(flag)?.to_string_lossy();
                let wrong = || Failure::trouble(format!("`{}` is no value for -cv", name::show(text.as_bytes())));
                let version =
                    asmtools::parse_version(&text).ok_or_else(|| wrong().help("write a version such as `61.0`"));
                options.default_version = Some(version?);
            }
            _ => return Ok(false),
        }
        Ok(true)
    })?;
    let Some(job) = job else { return Ok(()) };
    job.assemble(session, Language::Jasm, |input, text| {
        let file_name = Some(input.file_name().map_or_else(|| "stdin".to_owned(), Cow::into_owned));
        let mut assembly = jasm::assemble(text, &jasm::AssembleOptions { file_name, ..options.clone() });
        if strict {
            assembly.deny_warnings();
        }
        assembly
    })
}
