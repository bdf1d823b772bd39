//! The command lines of classforge that several tables use.

use std::path::{Path, PathBuf};

use crate::job::Job;
use crate::workload::Workload;

pub const JASM: &[&str] = &[];
pub const JCOD: &[&str] = &["--format", "jcod"];
pub const CCODE: &[&str] = &["--format", "ccode"];

pub fn dis(workload: &Workload, input: &Path, format: &[&str]) -> Job {
    dis_to(workload, input, format, &workload.path("ours"))
}

pub fn dis_to(workload: &Workload, input: &Path, format: &[&str], output: &Path) -> Job {
    workload.classforge(&["dis"]).args(format).arg(input).writes("-d", output)
}

/// The directory with what `dis` makes of `input`.
pub fn text(workload: &Workload, input: &Path, format: &[&str]) -> PathBuf {
    let name = format!("text-of-{}{}", input.file_stem().unwrap().display(), format.concat());
    workload.made(&name, |output| dis_to(workload, input, format, output).run())
}

/// Assembles what `dis` makes of `input`.
pub fn asm(workload: &Workload, input: &Path, format: &[&str]) -> Job {
    workload.classforge(&["asm"]).reads_text(&text(workload, input, format)).writes("-d", &workload.path("ours"))
}

pub fn verify(workload: &Workload, input: &Path) -> Job {
    workload.classforge(&["verify"]).arg(input)
}
