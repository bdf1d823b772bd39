//! What the four commands of AsmTools share: single-dash flags, `-d` and `-w`, `-fixcv`, and the run over the files.

use std::borrow::Cow;
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::PathBuf;

use crate::archive::name;
use crate::classfile::spec::version::ForcedVersion;
use crate::classfile::{ClassFile, Version, mutf8};
use crate::cli::commands::asm::{SourceArgs, Unit};
use crate::cli::run::input::{self, Input};
use crate::cli::run::output::{Destination, Output};
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result, Transcript};
use crate::lang::Language;
use crate::text::print::Print;
use crate::text::{Assembly, Severity, diagnostic};

/// A flag as the help shows it, with its placeholder if it takes a value, and what it does.
pub(crate) type Flag = (&'static str, &'static str);

/// One of the commands.
pub(crate) struct Tool {
    pub name: &'static str,
    pub summary: &'static str,
    /// The flags beside the common ones.
    pub flags: &'static [Flag],
}

const COMMON_FLAGS: &[Flag] = &[
    ("-d DIR", "Write files below DIR, in directories by package [default: standard output]"),
    ("-w DIR", "Write files into DIR, without directories for packages"),
    ("-v", "Name each file that is written"),
    ("-t", "Has no effect; in the original it turns tracing on"),
    ("-dls", "Has no effect; messages always go to standard error, and results to standard output"),
    ("-version", "Print the version"),
    ("-h", "Print this help"),
];

pub(crate) const NO_WRITE: Flag = ("-nowrite", "Check the sources, but write no class files");
pub(crate) const NO_WARNINGS: Flag = ("-nowarn", "Print no warnings");
pub(crate) const FIX_VERSION: Flag =
    ("-fixcv [BELOW-]MAJOR:MINOR", "Give every class this version, or only those whose own is below BELOW");

/// The arguments that have not been read yet.
pub(crate) struct Words<'a>(std::slice::Iter<'a, OsString>);

impl<'a> Words<'a> {
    /// The value that follows `flag`.
    pub fn value(&mut self, flag: &str) -> Result<&'a OsString> {
        self.0.next().ok_or_else(|| Failure::trouble(format!("{flag} needs a value")))
    }
}

/// What the common flags and the operands ask for.
#[derive(Default)]
pub(crate) struct Job {
    files: Vec<PathBuf>,
    directory: Option<PathBuf>,
    /// Whether packages are left out of the paths.
    flat: bool,
    verbose: bool,
    no_write: bool,
    no_warnings: bool,
}

impl Tool {
    /// Reads the command line. `take` gets each flag that is not a common one, and says whether it knows it.
    /// There is no job if help or the version was asked for, and has been printed.
    pub fn parse<'a>(
        &self,
        arguments: &'a [OsString],
        session: &Session,
        mut take: impl FnMut(&str, &mut Words<'a>) -> Result<bool>,
    ) -> Result<Option<Job>> {
        let mut job = Job::default();
        let mut words = Words(arguments.iter());
        while let Some(word) = words.0.next() {
            match &*word.to_string_lossy() {
                flag @ ("-d" | "-w") => {
                    job.directory = Some(words.value(flag)?.into());
                    job.flat = flag == "-w";
                }
                "-v" => job.verbose = true,
                "-nowrite" if self.flags.contains(&NO_WRITE) => job.no_write = true,
                "-nowarn" if self.flags.contains(&NO_WARNINGS) => job.no_warnings = true,
                "-t" | "-dls" => {}
                "-version" | "--version" => return Ok(print(session, &version(self.name))),
                "-h" | "-help" | "--help" | "-?" => return Ok(print(session, &self.help())),
                flag if flag.len() > 1 && flag.starts_with('-') => {
                    if !take(flag, &mut words)? {
                        return Err(unknown_flag(self.name, flag, self.all_flags()));
                    }
                }
                _ => job.files.push(word.into()),
            }
        }
        if job.files.is_empty() { Err(no_files(self.name)) } else { Ok(Some(job)) }
    }

    pub fn all_flags(&self) -> impl Iterator<Item = &'static Flag> + Clone {
        self.flags.iter().chain(COMMON_FLAGS)
    }

    fn help(&self) -> String {
        help(self.name, self.summary, self.all_flags())
    }
}

pub(crate) fn print<T>(session: &Session, text: &str) -> Option<T> {
    session.report(|report| report.out.text(text));
    None
}

pub(crate) fn version(tool: &str) -> String {
    format!("classforge {tool} {}\n", env!("CARGO_PKG_VERSION"))
}

pub(crate) fn help<'a>(tool: &str, summary: &str, flags: impl Iterator<Item = &'a Flag> + Clone) -> String {
    let flags = flag_list(flags);
    format!("{summary}\n\nUsage: classforge {tool} [FLAG]... FILE...\n\n{flags}\n\n{}\n", crate::cli::EXIT_STATUS)
}

pub(crate) fn flag_list<'a>(flags: impl Iterator<Item = &'a Flag> + Clone) -> String {
    let width = flags.clone().map(|flag| flag.0.len()).max().unwrap_or_default();
    let lines: String = flags.map(|(flag, effect)| format!("\n  {flag:width$}  {effect}")).collect();
    format!("Flags:{lines}")
}

pub(crate) fn unknown_flag<'a>(tool: &str, flag: &str, known: impl Iterator<Item = &'a Flag>) -> Failure {
    let nearest = diagnostic::nearest(flag.as_bytes(), known.filter_map(|row| row.0.split([' ', '[']).next()));
    let help = match nearest.filter(|_| flag.len() > 3) {
        Some(nearest) => format!("did you mean `{nearest}`?"),
        None => format!("`classforge {tool} -h` lists the flags"),
    };
    Failure::trouble(format!("{tool} has no flag `{}`", name::show(flag.as_bytes()))).help(help)
}

pub(crate) fn no_files(tool: &str) -> Failure {
    Failure::trouble("no file is named").help(format!("`classforge {tool} -h` shows the usage"))
}

impl Job {
    fn destination(&self) -> Destination {
        self.directory.clone().map_or(Destination::Stream, Destination::Directory)
    }

    fn write<'a>(&self, output: &Output<'a>, from: &'a Input, path: &[u8], bytes: &[u8], report: &mut Transcript) {
        let path = if self.flat { &path[memchr::memrchr(b'/', path).map_or(0, |slash| slash + 1)..] } else { path };
        output.write(from, path, bytes, report);
        if self.verbose {
            report.note(format!("{from}: {} has {} bytes", name::show(path), bytes.len()));
        }
    }

    /// Runs `assemble` on each source's decoded text, and writes the classes unless `-nowrite` was given.
    pub fn assemble(
        &self,
        session: &Session,
        format: Language,
        assemble: impl Fn(&Input, &[u8]) -> Assembly + Sync,
    ) -> Result {
        if !self.no_write && self.directory.is_none() && io::stdout().is_terminal() {
            let failure = Failure::trouble("a class file is not written to a terminal");
            return Err(failure.help("redirect standard output, or name a directory with -d"));
        }
        let is_source = |input: &Input| Language::of_name(input.name()) == Some(format);
        let inputs = input::collect(session, &self.files, &format!("{} sources", format.extensions()[0]), is_source);
        let output = Output::open(&if self.no_write { Destination::Stream } else { self.destination() })?;
        session.each(&inputs, |input, buffers, report| {
            let Some(text) = report.check(SourceArgs::default().read(input, &mut buffers.input)) else { return };
            let mut assembly = assemble(input, &text);
            assembly.diagnostics.retain(|diagnostic| !self.no_warnings || diagnostic.severity == Severity::Error);
            let unit = Unit { input, assembly, text };
            report.diagnostics(input, &unit.text, &unit.assembly.diagnostics);
            for class in unit.assembly.classes.iter().filter(|_| !self.no_write) {
                self.write(&output, input, &unit.path_of(class), &class.bytes, report);
            }
        });
        output.finish(session)
    }

    /// Runs `disassemble` on each class. It gets the path that the text is to name, if not the class's own.
    pub fn disassemble(
        &self,
        session: &Session,
        format: Language,
        disassemble: impl Fn(&Input, &[u8], Option<String>, &mut Vec<u8>, &mut Transcript) + Sync,
    ) -> Result {
        let inputs = input::classes(session, &self.files);
        let output = Output::open(&self.destination())?;
        session.each(&inputs, |input, buffers, report| {
            let Some(bytes) = input.read_as_jvm(&mut buffers.input, report) else { return };
            // A class that is given as a file goes by its own name; one in a directory or archive keeps its place.
            let own = input.entry().is_none().then(|| ClassFile::salvage(bytes).0.name()).flatten();
            let found = Some(input.name()).filter(|name| !name.is_empty()).unwrap_or(b"stdin.class");
            let stem = match own {
                Some(own) => mutf8::decode_lossy(own),
                None => String::from_utf8_lossy(name::strip_extension(found, "class").unwrap_or(found)),
            };
            let path = own.is_none().then(|| String::from_utf8_lossy(found)).map(Cow::into_owned);
            buffers.output.clear();
            disassemble(input, bytes, path, &mut buffers.output, report);
            if !buffers.output.is_empty() {
                let file = format!("{stem}.{}", format.extensions()[0]);
                self.write(&output, input, file.as_bytes(), &buffers.output, report);
            }
        });
        output.finish(session)
    }
}

/// `MAJOR:MINOR` or `MAJOR.MINOR`.
pub(crate) fn parse_version(text: &str) -> Option<Version> {
    let (major, minor) = text.split_once([':', '.'])?;
    Some(Version::new(major.parse().ok()?, minor.parse().ok()?))
}

/// Replaces the version in a class file's bytes, if they are long enough to have one.
pub(crate) fn change_version(class: &mut [u8], change: impl FnOnce(Version) -> Version) {
    if let Some([minor, major]) = class.get_mut(4..8).map(|bytes| bytes.as_chunks_mut().0) {
        let version = change(Version::new(u16::from_be_bytes(*major), u16::from_be_bytes(*minor)));
        *major = version.major.to_be_bytes();
        *minor = version.minor.to_be_bytes();
    }
}

/// Reads the value of `-fixcv`.
pub(crate) fn forced_version(words: &mut Words) -> Result<ForcedVersion> {
    let text = words.value("-fixcv")?.to_string_lossy();
    let forced = match text.split_once('-') {
        Some((below, to)) => parse_version(below).map(Some).zip(parse_version(to)),
        None => parse_version(&text).map(|version| (None, version)),
    };
    forced.map(|(threshold, version)| ForcedVersion { threshold, version }).ok_or_else(|| {
        Failure::trouble(format!("`{}` is no value for -fixcv", name::show(text.as_bytes())))
            .help("write a version such as `61:0`, or a threshold and a version such as `52:0-61:0`")
    })
}
