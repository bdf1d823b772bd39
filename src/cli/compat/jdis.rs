//! `jdis`: AsmTools' command line for disassembling to jasm.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use sha2::{Digest, Sha256};

use crate::archive::name;
use crate::archive::zip::time::Timestamp;
use crate::classfile::spec::attribute::AttributeKind;
use crate::classfile::{ClassFile, mutf8};
use crate::cli::compat::asmtools::Tool;
use crate::cli::run::input::Input;
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result};
use crate::lang::Language;
use crate::lang::jasm::{self, Style};
use crate::limits;
use crate::text::print::Print;

pub(super) const TOOL: Tool = Tool {
    name: "jdis",
    summary: "Disassemble class files to jasm that AsmTools reads; `-` is standard input",
    flags: &[
        ("-g", "Declare the pool, and print indices and offsets"),
        ("-gg", "The same, with this_class and super_class"),
        ("-nc", "Print no comments"),
        ("-table", "Print frames, variables, inner classes and bootstrap methods as tables"),
        ("-hx", "Print floating-point numbers as hexadecimal bits"),
        ("-pc", "Print each instruction's offset"),
        ("-sysinfo", "Print the file's path, date, size and SHA-256"),
        (
            "-lnt[:numbers,lines,table,all]",
            "Print line numbers in comments, with the Java source's lines, or as a table",
        ),
        ("-sl", "The same as -lnt:lines"),
        ("-lvt[:vars,types,all]", "Print the local variables, or their generic types"),
        ("-drop[:source,classes,all]", "Leave out SourceFile, or this_class and super_class"),
        ("-best-effort", "Print a damaged class too"),
    ],
};

#[derive(Default)]
struct Request {
    style: Style,
    source_lines: bool,
    system_information: bool,
    best_effort: bool,
    drop_class_pair: bool,
}

impl Request {
    fn take(&mut self, flag: &str) -> Result<bool> {
        let style = &mut self.style;
        let (name, choices) = flag.split_once([':', '=']).unwrap_or((flag, "all"));
        match name {
            "-lnt" => {
                let [numbers, lines, table] = chosen(name, choices, ["numbers", "lines", "table"])?;
                style.line_comments |= numbers || lines;
                self.source_lines |= lines;
                style.no_line_table &= !table;
            }
            "-lvt" => {
                let [variables, types] = chosen(name, choices, ["vars", "types"])?;
                style.no_variables &= !variables;
                style.no_variable_types &= !types;
            }
            "-drop" => {
                let [source, classes] = chosen(name, choices, ["source", "classes"])?;
                style.no_source_file |= source;
                self.drop_class_pair |= classes;
            }
            _ => return Ok(self.take_switch(flag)),
        }
        Ok(true)
    }

    fn take_switch(&mut self, flag: &str) -> bool {
        let style = &mut self.style;
        match flag {
            "-g" | "-gg" => {
                style.indices = true;
                style.offsets = true;
                style.class_pair |= flag == "-gg";
            }
            "-nc" => style.no_comments = true,
            "-table" => style.tables = true,
            "-hx" => style.hex = true,
            "-pc" => style.offsets = true,
            "-sl" => {
                style.line_comments = true;
                self.source_lines = true;
            }
            "-sysinfo" => self.system_information = true,
            "-best-effort" => self.best_effort = true,
            _ => return false,
        }
        true
    }
}

/// Which of `known` a list such as `numbers,table` names.
fn chosen<const N: usize>(flag: &str, choices: &str, known: [&str; N]) -> Result<[bool; N]> {
    let choices = choices.to_ascii_lowercase();
    match choices.split(',').find(|choice| *choice != "all" && !known.contains(choice)) {
        Some(choice) => Err(Failure::trouble(format!("{flag} has no choice `{}`", name::show(choice.as_bytes())))
            .help(format!("its choices are {} and all", known.join(", ")))),
        None => Ok(known.map(|name| choices.split(',').any(|choice| choice == name || choice == "all"))),
    }
}

pub(crate) fn run(arguments: &[OsString], session: &Session) -> Result {
    let style = Style::new().for_asmtools().without_line_table().without_variables().without_variable_types();
    let mut request = Request { style, ..Request::default() };
    let Some(job) = TOOL.parse(arguments, session, |flag, _| request.take(flag))? else { return Ok(()) };
    request.style.class_pair &= !request.drop_class_pair;
    job.disassemble(session, Language::Jasm, |input, class, path, out, report| {
        let mut style = request.style.clone();
        match ClassFile::parse(class) {
            Ok(class) if request.source_lines => match java_source(input, &class) {
                Some(text) => style.source_lines = String::from_utf8_lossy(&text).lines().map(str::to_owned).collect(),
                None if style.no_comments => {}
                None => out.text("// The Java source is neither beside the class nor in the current directory.\n"),
            },
            Ok(_) => {}
            Err(error) if request.best_effort => report.warn(format!("{input}: {error}")),
            Err(error) => {
                let failure = Failure::rejected(format!("{input}: {error}"));
                return report.fail(failure.help("-best-effort prints it all the same"));
            }
        }
        if request.system_information {
            system_information(input, class, out);
        }
        jasm::disassemble(class, &jasm::DisassembleOptions { path, style, ..Default::default() }, out);
    })
}

/// The file that `SourceFile` names. Only its last component counts, so a class cannot have other files quoted.
fn java_source(input: &Input, class: &ClassFile) -> Option<Vec<u8>> {
    let attribute = class.attributes.first(&class.pool, AttributeKind::SourceFile)?;
    let name = mutf8::decode_lossy(class.pool.utf8(attribute.reader().u2().ok()?)?);
    let name = Path::new(&*name).file_name()?;
    let is_readable =
        |path: &PathBuf| path.metadata().is_ok_and(|it| it.is_file() && it.len() <= limits::CLASS_SIZE as u64);
    std::fs::read([input.location().with_file_name(name), name.into()].into_iter().find(is_readable)?).ok()
}

fn system_information(input: &Input, class: &[u8], out: &mut Vec<u8>) {
    let location = input.location();
    out.text("// Classfile ");
    out.remark(&mutf8::encode(&std::path::absolute(&location).unwrap_or(location.clone()).to_string_lossy()));
    out.text("\n//   ");
    if let Some(age) = location.metadata().ok().and_then(|it| it.modified().ok()?.duration_since(UNIX_EPOCH).ok()) {
        let (year, month, day) = Timestamp::from_unix(age.as_secs()).date();
        out.text(&format!("Last modified {year}-{month:02}-{day:02}; "));
    }
    out.text(&format!("size {} bytes\n//   SHA-256 checksum ", class.len()));
    Sha256::digest(class).iter().for_each(|byte| out.text(&format!("{byte:02x}")));
    out.text("\n");
}
