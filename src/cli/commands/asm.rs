//! `asm`: text to class files.

pub(crate) mod attachments;

use std::borrow::Cow;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use crate::archive::manifest;
use crate::archive::rebuild::layout_file::{LAUNCH_SCRIPT_FILE, LAYOUT_FILE};
use crate::classfile::spec::class_file::MAGIC;
use crate::classfile::{ClassFile, mutf8};
use crate::cli::run::entry_order::{self, Restoration};
use crate::cli::run::format;
use crate::cli::run::input::{self, Input};
use crate::cli::run::judge::{Assembler, JudgeArgs};
use crate::cli::run::output::{Destination, Original, Output, OutputArgs};
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result, Transcript};
use crate::lang::{AssembleOptions, Language};
use crate::text::{self, AssembledClass, Assembly, Encoding};

/// Assemble jasm, jcod, ccode or Jasmin to class files
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  classforge asm Hello.jasm                     write Hello.class below the current directory
  classforge asm tests -d out                   every source below a directory
  classforge asm src -o app.jar                 a jar, with the other files as its resources
  classforge asm Patch.jasm --update app.jar    replace classes in a jar")]
pub(crate) struct Args {
    /// Sources, directories or archives of them, or `-` for standard input; with --update, class files too
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    /// Replace or add classes in this archive, such as app.jar or 'app.jar!/lib/x.jar', and leave the rest as it is
    #[arg(short, long, value_name = "ARCHIVE", group = "destination")]
    update: Option<PathBuf>,
    /// Remove a signature that the update breaks, or that a new archive would have
    #[arg(long)]
    drop_signature: bool,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    judge: JudgeArgs,
    /// Treat warnings as errors
    #[arg(long)]
    pub strict: bool,
}

/// How source files are read.
#[derive(clap::Args, Default)]
pub(crate) struct SourceArgs {
    /// The language of a source whose extension does not say [default: judged by its content]
    #[arg(short, long, value_parser = format::of_source())]
    pub format: Option<Language>,
    /// The encoding of sources without a byte order mark, such as windows-1252 [default: UTF-8, UTF-16 or UTF-32]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<Encoding>,
}

/// One source, assembled.
pub(crate) struct Unit<'a, 't> {
    pub input: &'a Input,
    /// The decoded text, which the diagnostics' spans refer to.
    pub text: Cow<'t, [u8]>,
    pub assembly: Assembly,
}

impl SourceArgs {
    /// Reads a source into `buffer`, and decodes it.
    pub fn read<'t>(&self, input: &'t Input, buffer: &'t mut Vec<u8>) -> Result<Cow<'t, [u8]>> {
        self.decode(input, input.read(buffer)?)
    }

    fn decode<'t>(&self, input: &Input, bytes: &'t [u8]) -> Result<Cow<'t, [u8]>> {
        if bytes.starts_with(&MAGIC.to_be_bytes()) {
            let failure = Failure::rejected(format!("{input} is a class file, not a source"));
            return Err(failure.help("`classforge dis` turns it into one"));
        }
        text::decode(bytes, self.encoding).map_err(|error| Failure::rejected(format!("{input}: {}", error.message)))
    }

    pub fn assemble<'a: 't, 't>(
        &self,
        input: &'a Input,
        buffer: &'t mut Vec<u8>,
        options: AssembleOptions,
    ) -> Result<Unit<'a, 't>> {
        Ok(self.assemble_text(input, self.read(input, buffer)?, options))
    }

    fn assemble_text<'a, 't>(&self, input: &'a Input, text: Cow<'t, [u8]>, options: AssembleOptions) -> Unit<'a, 't> {
        let format = match (Language::of_name(input.name()), self.format) {
            (None, Some(format)) => format,
            _ => Language::of_source(input.name(), &text),
        };
        let files = if format == Language::Jasmin { attachments::beside(input) } else { None };
        let options = AssembleOptions { file_name: input.file_name().map(Cow::into_owned), files, ..options };
        Unit { input, assembly: format.assemble(&text, &options), text }
    }
}

impl<'a> Unit<'a, '_> {
    /// A class file that stands in for a source.
    fn of_class(input: &'a Input, bytes: &[u8], path: String) -> Self {
        let class = AssembledClass { path: Some(path), bytes: bytes.to_vec(), ..AssembledClass::default() };
        Self { input, text: Cow::default(), assembly: Assembly { classes: vec![class], ..Assembly::default() } }
    }

    pub fn into_owned(self) -> Unit<'a, 'a> {
        Unit { input: self.input, text: self.text.into_owned().into(), assembly: self.assembly }
    }

    /// Where a class goes: where the source says, or for one without a name, where the source itself is.
    pub fn path_of<'c>(&self, class: &'c AssembledClass) -> Cow<'c, [u8]> {
        class.path.as_ref().map(|path| path.as_bytes().into()).unwrap_or_else(|| {
            let name = Some(self.input.name()).filter(|name| !name.is_empty()).unwrap_or(b"stdin");
            [&name[..memchr::memrchr(b'.', name).unwrap_or(name.len())], b".class"].concat().into()
        })
    }
}

/// Whether the input is to be assembled: a file that was named, or an entry with a source's extension.
pub(crate) fn is_source(input: &Input) -> bool {
    input.entry().is_none() || Language::of_name(input.name()).is_some()
}

pub(crate) fn run(args: &Args, session: &Session) -> Result {
    args.judge.check()?;
    let destination = destination(args)?;
    // The process is about to end, and freeing each input and its line would only delay that.
    let mut inputs = ManuallyDrop::new(collect(args, &destination, session));
    let mut restoration = ManuallyDrop::new(Restoration::follow(&mut inputs, session));
    let mut output = Output::open(&destination)?;
    if let Some(wrapping) = restoration.wrapping.take() {
        output = output.with_wrapping(wrapping);
    }
    if args.drop_signature {
        output = output.without_signature();
    }
    let run = Run { args, destination, output, restoration: &restoration };
    if args.judge.is_wanted() {
        args.judge.run(&inputs, &run, args.update.as_deref(), session)?;
    } else {
        session.each(&inputs, |input, buffers, report| {
            if let Some(unit) = run.take(input, AssembleOptions::default(), &mut buffers.input, report) {
                run.deliver(unit, report);
            }
        });
    }
    run.output.finish(session)
}

fn destination(args: &Args) -> Result<Destination> {
    let came_from_archive = || args.inputs.iter().any(|argument| entry_order::came_from_archive(argument));
    let destination = match (&args.update, args.output.destination(Destination::Single(None))) {
        (Some(archive), _) => Destination::update(archive)?,
        (None, Some(file @ Destination::Single(Some(_)))) if came_from_archive() => file.for_archive(),
        (None, named) => named.unwrap_or(Destination::Directory(".".into())),
    };
    if args.drop_signature && !matches!(destination, Destination::Archive(_) | Destination::Update(_)) {
        return Err(Failure::trouble("--drop-signature needs --update, or an archive as the output"));
    }
    destination.spare(&args.inputs)?;
    Ok(destination)
}

/// The sources, the resources to copy and the layout files; and for an update, class files.
fn collect(args: &Args, destination: &Destination, session: &Session) -> Vec<Input> {
    let is_usual =
        |input: &Input| is_source(input) || input.name() == LAYOUT_FILE || args.output.copies(input, destination);
    if args.update.is_none() {
        return input::collect(session, &args.inputs, "jasm, jcod, ccode or Jasmin sources", is_usual);
    }
    let mut inputs =
        input::collect(session, &args.inputs, "sources or class files", |it| is_usual(it) || it.is_class());
    // Class files that lie among sources are what an earlier run made of them.
    let wanted = inputs.chunk_by(Input::is_beside).flat_map(|group| {
        let has_sources = group.iter().any(is_source);
        group.iter().map(move |input| !has_sources || is_usual(input))
    });
    let mut wanted = wanted.collect::<Vec<_>>().into_iter();
    inputs.retain(|_| wanted.next() == Some(true));
    inputs
}

struct Run<'a> {
    args: &'a Args,
    destination: Destination,
    output: Output<'a>,
    restoration: &'a Restoration,
}

impl<'a> Assembler<'a> for Run<'a> {
    /// Assembles a source, takes a class file as it is, or copies a resource.
    fn take<'t>(
        &self,
        input: &'a Input,
        options: AssembleOptions,
        buffer: &'t mut Vec<u8>,
        report: &mut Transcript,
    ) -> Option<Unit<'a, 't>>
    where
        'a: 't,
    {
        if input.is_directory() {
            self.output.create_directory(input, input.name(), report);
            return None;
        }
        let bytes = read(input, buffer, report)?;
        let is_class = input.is_class() || input.entry().is_none() && bytes.starts_with(&MAGIC.to_be_bytes());
        if is_class && self.args.update.is_some() {
            return report.check(self.place_of(input, bytes)).map(|path| Unit::of_class(input, bytes, path));
        }
        if self.only_looks_like_source(input, bytes, report) {
            if !self.args.output.copies(input, &self.destination) {
                return None;
            }
        } else if is_source(input) {
            let text = report.check(self.args.source.decode(input, bytes))?;
            return Some(self.args.source.assemble_text(input, text, options));
        }
        if input.name() != LAUNCH_SCRIPT_FILE || !self.output.set_launch_script(bytes) {
            self.write(input, input.name(), bytes, report);
        }
        None
    }

    fn assemble_again(&self, input: &'a Input, options: AssembleOptions) -> Result<Unit<'a, 'a>> {
        let mut buffer = Vec::new();
        // Any flaw of the entry was reported when it was first read.
        let bytes = read(input, &mut buffer, &mut Transcript::default());
        let bytes = bytes.ok_or_else(|| Failure::trouble(format!("{input} can no longer be read")))?;
        Ok(self.args.source.assemble_text(input, self.args.source.decode(input, bytes)?, options).into_owned())
    }

    fn deliver(&self, mut unit: Unit<'a, '_>, report: &mut Transcript) {
        if self.args.strict {
            unit.assembly.deny_warnings();
        }
        match unit.text.is_empty() && self.args.update.is_some() {
            true => report.diagnostics_without_text(unit.input, &unit.assembly.diagnostics),
            false => report.diagnostics(unit.input, &unit.text, &unit.assembly.diagnostics),
        }
        match &unit.assembly.classes[..] {
            [class] => self.write(unit.input, &unit.path_of(class), &class.bytes, report),
            // A layout file's one name cannot be meant for them all.
            classes => {
                classes.iter().for_each(|it| self.output.write(unit.input, &unit.path_of(it), &it.bytes, report))
            }
        }
    }
}

/// A file that was named may be a source, which may be larger than a class.
fn read<'t>(input: &'t Input, buffer: &'t mut Vec<u8>, report: &mut Transcript) -> Option<&'t [u8]> {
    match input.entry() {
        Some(_) => input.read_as_jvm(buffer, report),
        None => report.check(input.read(buffer)),
    }
}

impl<'a> Run<'a> {
    /// Whether an entry with Jasmin's extension is a resource all the same. Other languages use `.j` too, and `dis`
    /// writes no Jasmin, so what its layout file lists was a resource of the archive.
    fn only_looks_like_source(&self, input: &Input, bytes: &[u8], report: &mut Transcript) -> bool {
        if input.entry().is_none() || Language::of_name(input.name()) != Some(Language::Jasmin) {
            return false;
        }
        if self.restoration.lists(input) {
            return true;
        }
        let is_jasmin = |text: Cow<[u8]>| Language::of_content(&text) == Language::Jasmin;
        let is_resource = self.args.output.copies(input, &self.destination)
            && !self.args.source.decode(input, bytes).is_ok_and(is_jasmin);
        if is_resource {
            report.note(format!("{input} does not begin as Jasmin does, so it is copied as a resource"));
        }
        is_resource
    }

    /// Where a class file goes in the archive being updated: by its own name, for the release whose folder it is in.
    fn place_of(&self, input: &Input, bytes: &[u8]) -> Result<String> {
        if input.entry().is_some() && self.args.output.copies(input, &self.destination) {
            return Ok(String::from_utf8_lossy(input.name()).into_owned());
        }
        let own_name = ClassFile::salvage(bytes).0.name().map(mutf8::decode_lossy).ok_or_else(|| {
            let failure =
                Failure::rejected(format!("{input} has no class name, so its place in the archive is unknown"));
            failure.help("`classforge dis` turns it into a source, which can name its file")
        })?;
        let location = input.location().to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
        let versions = String::from_utf8_lossy(manifest::VERSIONS);
        let release = location.rfind(&*versions).and_then(|start| manifest::versioned(&location.as_bytes()[start..]));
        Ok(match release {
            Some((release, _)) => format!("{versions}{release}/{own_name}.class"),
            None => format!("{own_name}.class"),
        })
    }

    fn write(&self, from: &'a Input, name: &[u8], bytes: &[u8], report: &mut Transcript) {
        let original =
            Original { name: self.restoration.entry_name(from), unix_mode: self.restoration.unix_mode(from) };
        self.output.restore(from, name, original, bytes, report);
    }
}
