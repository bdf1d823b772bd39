//! `jdec`: AsmTools' command line for disassembling to jcod.

use std::ffi::OsString;

use crate::cli::compat::asmtools::Tool;
use crate::cli::run::session::Session;
use crate::cli::run::transcript::Result;
use crate::lang::Language;
use crate::lang::jcod;

pub(super) const TOOL: Tool = Tool {
    name: "jdec",
    summary: "Disassemble class files to jcod; `-` is standard input",
    flags: &[("-g", "Write out every count and length, and give file offsets in the comments")],
};

pub(crate) fn run(arguments: &[OsString], session: &Session) -> Result {
    let mut detailed = false;
    let job = TOOL.parse(arguments, session, |flag, _| {
        detailed |= flag == "-g";
        Ok(flag == "-g")
    })?;
    let Some(job) = job else { return Ok(()) };
    job.disassemble(session, Language::Jcod, |_, class, path, out, _| {
        jcod::disassemble(class, &jcod::DisassembleOptions { path, detailed }, out);
    })
}
