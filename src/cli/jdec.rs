//! `jdec`: AsmTools' command line for disassembling to jcod.

use std::ffi::OsString;

use super::asmtools::Tool;
use super::format::Format;
use super::report::Result;
use super::session::Session;
use crate::jcod;

const TOOL: Tool = Tool {
    name: "jdec",
    summary: "Disassemble class files to jcod; `-` is standard input",
    flags: &[("-g", "Write out every count and length, and give file offsets in the comments")],
};

pub(super) fn run(arguments: &[OsString], session: &Session) -> Result {
    let mut detailed = false;
    let job = TOOL.parse(arguments, session, |flag, _| {
        detailed |= flag == "-g";
        Ok(flag == "-g")
    })?;
    let Some(job) = job else { return Ok(()) };
    job.disassemble(session, Format::Jcod, |_, class, path, out, _| {
        jcod::disassemble(class, &jcod::DisassembleOptions { path, detailed }, out);
    })
}
