//! `jasmin`: Jasmin's command line.

use std::borrow::Cow;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::archive::name;
use crate::cli::commands::asm::{SourceArgs, Unit, attachments};
use crate::cli::compat::asmtools::{self, Flag};
use crate::cli::run::input::{self, Input};
use crate::cli::run::output::{Destination, Output};
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result, Status};
use crate::lang::{Language, jasmin};
use crate::text::Compatibility;
use crate::text::print::Print;

pub(super) const NAME: &str = "jasmin";
const SUMMARY: &str = "Assemble Jasmin to class files; `-` is standard input";

pub(super) const FLAGS: &[Flag] = &[
    ("-d DIR", "Write files below DIR, in directories by package [default: the current directory]"),
    ("-g", "Give each instruction the number of its own line, in place of `.line`"),
    ("-e ENCODING", "The encoding of sources without a byte order mark, such as Cp1251 [default: UTF-8]"),
    ("-version", "Print the version"),
    ("-help", "Print this help"),
];

#[derive(Default)]
struct Args {
    files: Vec<PathBuf>,
    directory: Option<PathBuf>,
    source: SourceArgs,
    number_lines: bool,
}

/// There is nothing to do if help or the version was asked for, and has been printed.
fn parse(arguments: &[OsString], session: &Session) -> Result<Option<Args>> {
    let mut args = Args::default();
    let mut words = arguments.iter();
    while let Some(word) = words.next() {
        let flag = word.to_string_lossy();
        let mut value = || words.next().ok_or_else(|| Failure::trouble(format!("{flag} needs a value")));
        match &*flag {
            "-d" => args.directory = Some(value()?.into()),
            "-g" => args.number_lines = true,
            // Messages name the flag as `asm` spells it.
            "-e" | "--encoding" => {
                let encoding = value()?.to_string_lossy();
                let unknown = |error| Failure::trouble(format!("`{}`: {error}", name::show(encoding.as_bytes())));
                args.source.encoding = Some(encoding.parse().map_err(unknown)?);
            }
            "-version" | "--version" => return Ok(asmtools::print(session, &asmtools::version(NAME))),
            "-help" | "--help" | "-h" | "-?" => {
                return Ok(asmtools::print(session, &asmtools::help(NAME, SUMMARY, FLAGS.iter())));
            }
            flag if flag.len() > 1 && flag.starts_with('-') => {
                return Err(asmtools::unknown_flag(NAME, flag, FLAGS.iter()));
            }
            _ => args.files.push(word.into()),
        }
    }
    if args.files.is_empty() { Err(asmtools::no_files(NAME)) } else { Ok(Some(args)) }
}

pub(crate) fn run(arguments: &[OsString], session: &Session) -> Result {
    let Some(args) = parse(arguments, session)? else { return Ok(()) };
    let is_source = |input: &Input| Language::of_name(input.name()) == Some(Language::Jasmin);
    let inputs = input::collect(session, &args.files, "Jasmin sources", is_source);
    let output = Output::open(&Destination::Directory(args.directory.clone().unwrap_or_else(|| ".".into())))?;
    session.each(&inputs, |input, buffers, report| {
        let Some(text) = report.check(args.source.read(input, &mut buffers.input)) else { return };
        let options = jasmin::AssembleOptions {
            compatibility: Compatibility::Original,
            file_name: input.file_name().map(Cow::into_owned),
            number_lines: args.number_lines,
            files: attachments::beside(input),
            ..Default::default()
        };
        let unit = Unit { input, assembly: jasmin::assemble(&text, &options), text };
        report.diagnostics(input, &unit.text, &unit.assembly.diagnostics);
        for class in &unit.assembly.classes {
            let path = unit.path_of(class);
            output.write(input, &path, &class.bytes, report);
            if report.status == Status::Success {
                let written = args.directory.as_deref().unwrap_or(Path::new("")).join(&*String::from_utf8_lossy(&path));
                report.out.text(&format!("Generated: {}\n", name::show(written.as_os_str().as_encoded_bytes())));
            }
        }
    });
    output.finish(session)
}
