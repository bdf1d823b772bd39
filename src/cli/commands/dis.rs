//! `dis`: class files to text.

use std::borrow::Cow;
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::archive::{manifest, name, tree};
use crate::classfile::spec::class_file::MAGIC;
use crate::classfile::{ClassFile, mutf8};
use crate::cli::run::class_path::ClassPathArgs;
use crate::cli::run::input::{self, Input};
use crate::cli::run::lookup::{Verifiers, Views};
use crate::cli::run::methods::MethodSearch;
use crate::cli::run::output::{Destination, Output, OutputArgs};
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result, Transcript};
use crate::cli::run::unpack::{create_directory, prepare};
use crate::cli::run::{entry_order, inferred};
use crate::lang::Language;
use crate::lang::jasm::DisassembleOptions;
use crate::text::highlight;
use crate::verify;

/// Disassemble class files to jasm, jcod or ccode
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  classforge dis Hello.class                    print jasm
  classforge dis java.lang.String -m length     one method of a class in the JDK
  classforge dis --classpath app.jar a.B        a class by its name
  classforge dis --exact Hello.class            jasm that assembles to the same bytes
  classforge dis --types Hello.class            with the stack and locals at each instruction
  classforge dis --format jcod Hello.class      the file's structure, byte by byte
  classforge dis app.jar -d src                 a file for each class, and the resources")]
pub(crate) struct Args {
    /// Class files, directories, archives, entries (app.jar!/a/B.class), class names, or `-`
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    /// The language to write [default: that of -o FILE's extension, else jasm]
    #[arg(short, long)]
    format: Option<Language>,
    /// Write jasm that assembles to the same bytes, as jcod and ccode always do
    #[arg(long)]
    exact: bool,
    /// Leave stack map frames and maxima out of jasm, for `asm --frames compute` to supply
    #[arg(long)]
    no_frames: bool,
    /// Show only this method of jasm: a name, or a name and a descriptor such as `get(I)V`
    #[arg(short, long, value_name = "NAME", conflicts_with = "exact")]
    method: Vec<String>,
    /// Show the stack and locals before each instruction of jasm, as comments
    #[arg(long)]
    types: bool,
    #[command(flatten)]
    class_path: ClassPathArgs,
}

impl Args {
    /// Refuses the options that only jasm has.
    fn check(&self, format: Language) -> Result {
        let refusal = match format {
            Language::Jasm => return Ok(()),
            _ if self.no_frames => "--no-frames is for jasm; the other formats keep every byte",
            _ if !self.method.is_empty() => "--method is for jasm; the other formats keep every byte",
            _ if self.types => "--types is for jasm",
            _ => return Ok(()),
        };
        Err(Failure::trouble(refusal))
    }
}

pub(crate) fn run(args: &Args, session: &Session) -> Result {
    let destination = args.output.destination(Destination::Stream).unwrap_or(Destination::Stream);
    let format = args.format.unwrap_or_else(|| match &destination {
        Destination::Single(Some(path)) => Language::of_name(path.as_os_str().as_encoded_bytes())
            .filter(|it| it.has_disassembler())
            .unwrap_or_default(),
        _ => Language::default(),
    });
    args.check(format)?;
    destination.spare(&args.inputs)?;
    // A listing of some methods rebuilds nothing, so it needs no resources beside it.
    let is_whole = args.method.is_empty();
    let wanted = |input: &Input| input.is_class() || is_whole && args.output.copies(input, &destination);
    // The process is about to end, and freeing each input would only delay that.
    let inputs = ManuallyDrop::new(input::collect_on(session, &args.inputs, &args.class_path, "class files", wanted));
    // Where a name or a URL leads is known only now.
    let places = inputs.chunk_by(Input::is_beside).map(|inputs| inputs[0].location());
    destination.spare(&places.collect::<Vec<_>>())?;
    input::warn_of_sources(session, &inputs);
    let application = args.types.then(|| inferred::application(&inputs, &args.class_path, session)).transpose()?;
    let views = Views::new();
    let verifiers = application.as_ref().map(|it| Verifiers::new(it, &views, verify::Options::default()));
    let methods = MethodSearch::new(&args.method);
    let output = Output::open(&destination)?;
    let is_tree = destination.is_tree();
    let mut renamed = FxHashMap::default();
    for entries in inputs.chunk_by(Input::is_beside).filter(|inputs| is_tree && is_whole && inputs[0].entry().is_some())
    {
        let keeps_resources = args.output.copies(&entries[0], &destination);
        renamed.extend(session.report(|report| prepare(entries, format, keeps_resources, &output, report)));
    }
    session.each(&inputs, |input, buffers, report| {
        if input.is_directory() {
            return create_directory(input, &output, report);
        }
        let is_resource = input.entry().is_some() && !input.is_class();
        let Some(bytes) = input.read_as_jvm(&mut buffers.input, report) else { return };
        let (path, usual) = match input.entry() {
            Some(_) => (Some(entry_path(input)), entry_order::usual_name(input, format)),
            None => place_file(input, bytes, &destination, format),
        };
        let name = renamed.get(&input.order).map_or(usual, Cow::from);
        if is_resource {
            return output.write(input, &name, bytes, report);
        }
        warn_unless_class(input, bytes, report);
        if !methods.selects(bytes) {
            return;
        }
        let options = DisassembleOptions {
            path,
            exact: args.exact,
            no_frames: args.no_frames,
            methods: methods.patterns(),
            notes: verifiers.as_ref().map(|verifiers| inferred::notes(verifiers, input, bytes)).unwrap_or_default(),
            ..DisassembleOptions::default()
        };
        let text = &mut buffers.output;
        text.clear();
        format.disassemble(bytes, &options, text);
        if destination == Destination::Stream && session.colours {
            return report.out = highlight(text);
        }
        output.write(input, &name, text, report);
    });
    if !session.has_ended() {
        session.report(|report| methods.report_misses(report));
    }
    output.finish(session)
}

/// Any bytes get a listing, so one of something else altogether would pass unnoticed.
fn warn_unless_class(input: &Input, bytes: &[u8], report: &mut Transcript) {
    if bytes.is_empty() {
        report.warn(format!("{input} is empty"));
    } else if !bytes.starts_with(&MAGIC.to_be_bytes()) && Language::of_name(input.name()).is_none() {
        report.warn(format!("{input} does not start with 0xCAFEBABE, as a class file does"));
    }
}

fn entry_path(input: &Input) -> String {
    String::from_utf8_lossy(name::without_slash(input.entry_name())).into_owned()
}

/// For a class given as a file: the path that the text is to name, and the text's own file.
/// It goes by its own name, unless it has none, or lands in a tree while its file has another.
fn place_file(
    input: &Input,
    class: &[u8],
    destination: &Destination,
    format: Language,
) -> (Option<String>, Cow<'static, [u8]>) {
    let own = ClassFile::salvage(class).0.name().map(mutf8::decode_lossy);
    let stem = name::strip_extension(input.name(), "class");
    let whole_stem = name::strip_extension(input.entry_name(), "class").unwrap_or(input.entry_name());
    let agrees =
        |own: &Cow<str>| stem.is_none_or(|stem| own.rsplit('/').next().is_some_and(|it| it.as_bytes() == stem));
    let (path, stem) = match own.as_ref().filter(|own| !destination.is_tree() || agrees(own)) {
        // Under its own name, the text of a versioned class would replace the base class.
        _ if manifest::versioned(input.entry_name()).is_some() => (Some(entry_path(input)), whole_stem),
        Some(own) => (None, own.as_bytes()),
        None if input.name().is_empty() => (None, &b"stdin"[..]),
        None => (Some(entry_path(input)), whole_stem),
    };
    (path, tree::fit(&[stem, b".", format.extensions()[0].as_bytes()].concat()).into_owned().into())
}
