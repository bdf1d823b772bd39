//! `vmtt`: the command line of Apache Harmony's VMTT. Each output is named after its input.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::archive::name;
use crate::classfile::Version;
use crate::cli::commands::asm::SourceArgs;
use crate::cli::compat::asmtools::{self, Flag};
use crate::cli::run::input::{self, Input};
use crate::cli::run::output::{Destination, Output};
use crate::cli::run::session::{Buffers, Session};
use crate::cli::run::transcript::{Failure, Result, Transcript};
use crate::lang::jasm::DisassembleOptions;
use crate::lang::{AssembleOptions, Language, ccode};
use crate::text::Compatibility;

pub(super) const NAME: &str = "vmtt";
const SUMMARY: &str = "Assemble and disassemble ccode or jasm; a flag's value follows it without a space";

pub(super) const FLAGS: &[Flag] = &[
    ("-C", "Assemble ccode [default for a directory, and for a file other than .class and .jasm]"),
    ("-E[asm|bin]", "Disassemble to ccode, with code as instructions or as bytes [default for .class]"),
    ("-A", "Assemble jasm [default for .jasm]"),
    ("-D", "Disassemble to jasm"),
    ("-dDIR", "Write all files into DIR, without subdirectories [default: beside their inputs]"),
    ("-oFILE", "Write the one output to FILE"),
    ("-r", "Search directories recursively"),
    ("-x.EXT[.EXT]...", "Take the files with these extensions from directories"),
    ("-Dforce_majorversion=N", "Give assembled classes this major version"),
    ("-Dforce_minorversion=N", "Give assembled classes this minor version"),
    ("-version", "Print the version"),
    ("-h", "Print this help"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Assemble(Language),
    Decode { binary_code: bool },
    Disassemble,
}

impl Action {
    fn by_extension(file: &[u8]) -> Self {
        match Language::of_name(file) {
            Some(Language::Jasm) => Self::Assemble(Language::Jasm),
            _ if name::has_extension(file, &["class"]) => Self::Decode { binary_code: false },
            _ => Self::Assemble(Language::Ccode),
        }
    }

    /// The extensions of what is read and of what is written.
    fn extensions(self) -> (&'static str, &'static str) {
        match self {
            Self::Assemble(format) => (format.extensions()[0], "class"),
            Self::Decode { .. } => ("class", Language::Ccode.extensions()[0]),
            Self::Disassemble => ("class", Language::Jasm.extensions()[0]),
        }
    }
}

#[derive(Default)]
struct Args {
    action: Option<Action>,
    directory: Option<PathBuf>,
    file: Option<PathBuf>,
    recursive: bool,
    extensions: Option<String>,
    major: Option<u16>,
    minor: Option<u16>,
    operands: Vec<PathBuf>,
}

impl Args {
    fn parse(arguments: &[OsString], session: &Session) -> Result<Option<Self>> {
        let mut args = Self::default();
        for word in arguments {
            let text = &*word.to_string_lossy();
            let shown = || name::show(text.as_bytes());
            let value = || match &word.as_encoded_bytes()[2..] {
                [] => Err(Failure::trouble(format!("{text} needs a value, with no space before it"))),
                value => Ok(name::to_path(value).to_path_buf()),
            };
            let number = |digits: &str| {
                digits.parse().map_err(|_| Failure::trouble(format!("`{}` needs a number from 0 to 65535", shown())))
            };
            match (text, text.split_once('=')) {
                ("-C", _) => args.action = Some(Action::Assemble(Language::Ccode)),
                ("-A", _) => args.action = Some(Action::Assemble(Language::Jasm)),
                ("-E" | "-Easm" | "-Ebin", _) => args.action = Some(Action::Decode { binary_code: text == "-Ebin" }),
                ("-D", _) => args.action = Some(Action::Disassemble),
                ("-r", _) => args.recursive = true,
                ("-version" | "--version", _) => return Ok(asmtools::print(session, &asmtools::version(NAME))),
                ("-h" | "-help" | "--help" | "-?", _) => {
                    return Ok(asmtools::print(session, &asmtools::help(NAME, SUMMARY, FLAGS.iter())));
                }
                (_, Some(("-Dforce_majorversion", digits))) => args.major = Some(number(digits)?),
                (_, Some(("-Dforce_minorversion", digits))) => args.minor = Some(number(digits)?),
                _ if text.starts_with("-d") => args.directory = Some(value()?),
                _ if text.starts_with("-o") => args.file = Some(value()?),
                _ if text.starts_with("-x") => args.extensions = Some(value()?.to_string_lossy().into_owned()),
                _ if text.len() > 1 && text.starts_with('-') => {
                    return Err(asmtools::unknown_flag(NAME, text, FLAGS.iter()));
                }
                _ => args.operands.push(word.into()),
            }
        }
        if args.operands.is_empty() { Err(asmtools::no_files(NAME)) } else { Ok(Some(args)) }
    }

    fn action(&self, input: &Input) -> Action {
        self.action.unwrap_or_else(|| Action::by_extension(if input.entry().is_some() { b"" } else { input.name() }))
    }

    fn takes(&self, entry: &Input) -> bool {
        let listed = self.extensions.as_deref().unwrap_or(self.action(entry).extensions().0);
        (self.recursive || !entry.name().contains(&b'/'))
            && listed
                .split('.')
                .any(|extension| !extension.is_empty() && name::has_extension(entry.name(), &[extension]))
    }

    fn work(&self, operands: &[PathBuf], destination: &Destination, session: &Session) -> Result {
        destination.spare(operands)?;
        let what = "files to work on";
        let inputs = match self.action {
            Some(Action::Assemble(_)) => input::collect(session, operands, what, |entry| self.takes(entry)),
            _ => input::collect_on(session, operands, &Default::default(), what, |entry| self.takes(entry)),
        };
        let output = Output::open(destination)?;
        session.each(&inputs, |input, buffers, report| self.convert(input, &output, buffers, report));
        output.finish(session)
    }

    fn convert<'a>(&self, input: &'a Input, output: &Output<'a>, buffers: &mut Buffers, report: &mut Transcript) {
        let action = self.action(input);
        let name = self.output_name(input, action);
        if self.directory.is_none() && self.file.is_none() && name == input.name() {
            return report.fail(Failure::trouble(format!("{input} is both an input and the output")));
        }
        let text = &mut buffers.output;
        text.clear();
        match action {
            Action::Assemble(format) => return self.assemble(format, input, &name, output, buffers, report),
            Action::Decode { binary_code } => {
                let Some(class) = input.read_as_jvm(&mut buffers.input, report) else { return };
                ccode::disassemble(class, &ccode::DisassembleOptions { path: None, binary_code }, text);
            }
            Action::Disassemble => {
                let Some(class) = input.read_as_jvm(&mut buffers.input, report) else { return };
                Language::Jasm.disassemble(class, &DisassembleOptions::new(), text);
            }
        }
        output.write(input, &name, text, report);
    }

    fn assemble<'a>(
        &self,
        format: Language,
        input: &'a Input,
        name: &[u8],
        output: &Output<'a>,
        buffers: &mut Buffers,
        report: &mut Transcript,
    ) {
        let Some(text) = report.check(SourceArgs::default().read(input, &mut buffers.input)) else { return };
        let options = AssembleOptions {
            file_name: input.file_name().map(Into::into),
            compatibility: Compatibility::Original,
            ..Default::default()
        };
        let mut assembly = format.assemble(&text, &options);
        report.diagnostics(input, &text, &assembly.diagnostics);
        let several = assembly.classes.len() > 1;
        for class in &mut assembly.classes {
            asmtools::change_version(&mut class.bytes, |own| {
                Version::new(self.major.unwrap_or(own.major), self.minor.unwrap_or(own.minor))
            });
            // The classes of one jasm source cannot all have its name.
            let own = class.path.as_deref().filter(|_| several).map(|path| last_part(path.as_bytes()));
            let folder = &name[..name.len() - last_part(name).len()];
            output.write(input, &own.map_or(name.to_vec(), |own| [folder, own].concat()), &class.bytes, report);
        }
    }

    fn output_name(&self, input: &Input, action: Action) -> Vec<u8> {
        let path = Some(input.name()).filter(|name| !name.is_empty()).unwrap_or(b"stdin");
        let file = last_part(path);
        let start = if self.directory.is_some() { path.len() - file.len() } else { 0 };
        let end = path.len() - memchr::memrchr(b'.', file).map_or(0, |dot| file.len() - dot);
        [&path[start..end], b".", action.extensions().1.as_bytes()].concat()
    }
}

fn last_part(path: &[u8]) -> &[u8] {
    &path[memchr::memrchr(b'/', path).map_or(0, |slash| slash + 1)..]
}

pub(crate) fn run(arguments: &[OsString], session: &Session) -> Result {
    let Some(args) = Args::parse(arguments, session)? else { return Ok(()) };
    if let Some(file) = &args.file {
        return args.work(&args.operands, &Destination::Single(Some(file.clone())), session);
    }
    if let Some(directory) = &args.directory {
        return args.work(&args.operands, &Destination::Directory(directory.clone()), session);
    }
    for operand in &args.operands {
        // The directory of a file that is missing must not be created.
        let parent = operand.parent().filter(|parent| parent.is_dir()).unwrap_or(Path::new("."));
        let destination = Destination::Directory(if operand.is_dir() { operand } else { parent }.into());
        let outcome = args.work(std::slice::from_ref(operand), &destination, session);
        session.report(|report| report.check(outcome));
    }
    Ok(())
}
