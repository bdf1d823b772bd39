//! `explain`: a class file byte by byte or as a page, or a verifier rule.

use std::path::PathBuf;

use crate::archive::name;
use crate::cli::commands::rule;
use crate::cli::run::class_path::ClassPathArgs;
use crate::cli::run::document::DocumentArgs;
use crate::cli::run::input::{self, Input};
use crate::cli::run::jvm::JvmArgs;
use crate::cli::run::lookup::Parts;
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result, Status};
use crate::inspect;
use crate::text::Renderer;
use crate::text::messages::plural;
use crate::text::print::Print;
use crate::verify::Verifier;

/// Show a class file as an annotated hex dump or as a web page, or describe a verifier rule
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  classforge explain Hello.class                        every byte with its offset, name and meaning
  classforge explain Hello.class --html -o page.html    a page to open in a browser
  classforge explain operand-type                       what the rule demands, with an example that breaks it")]
pub(crate) struct Args {
    /// A class file, proper or not (or a class's name, a directory, an archive or `-`), or the name of a rule
    #[arg(value_name = "INPUT | RULE")]
    subject: PathBuf,
    /// Write one class as a page: its listing, bytes, pool, flow graphs and findings [default: with -o FILE.html]
    #[arg(long)]
    html: bool,
    #[command(flatten)]
    output: DocumentArgs,
    #[command(flatten)]
    class_path: ClassPathArgs,
    #[command(flatten, next_help_heading = "The JVM that a page's findings are for")]
    jvm: JvmArgs,
}

pub(crate) fn run(args: &Args, session: &Session) -> Result {
    let wants_page = args.html || args.output.has_extension(&["html", "htm"]);
    if args.jvm.are_given() && !wants_page {
        return Err(Failure::trouble("--release, --enable-preview and --add-exports are for --html"));
    }
    let renderer = if args.output.file().is_some() { Renderer::plain() } else { session.renderer() };
    // A file goes before a rule of its name, and a rule before a class.
    if let Some(word) = args.subject.to_str().filter(|_| !args.subject.exists()) {
        match rule::describe(word, renderer) {
            Some(_) if wants_page => {
                return Err(Failure::trouble(format!("a page shows a class, and `{word}` is a rule")));
            }
            Some(text) => {
                args.output.check(&args.subject, &[])?;
                return args.output.write(text, session);
            }
            None if rule::is_meant(word) => {
                let message = format!("`{}` is neither a file nor a rule", name::show(word.as_bytes()));
                return Err(rule::suggest(Failure::trouble(message), word));
            }
            None => {}
        }
    }
    let inputs = input::classes_on(session, std::slice::from_ref(&args.subject), &args.class_path);
    args.output.check(&args.subject, &inputs)?;
    if wants_page { page(args, &inputs, session) } else { dump(args, &inputs, renderer, session) }
}

fn dump(args: &Args, inputs: &[Input], renderer: Renderer, session: &Session) -> Result {
    let is_listed_whole = session.status() == Status::Success;
    let is_for_file = args.output.file().is_some();
    let texts = session.map(inputs, |input, buffers, report| {
        let dump = inspect::hex_dump(input.read_as_jvm(&mut buffers.input, report)?, renderer);
        if input.entry().is_some() {
            report.out.text(&format!("{}{input}\n", if input.order == 0 { "" } else { "\n" }));
        }
        report.out.text(&dump.text);
        report.check(faults(input, "dump", dump.faults));
        // What is taken from the report is not printed.
        is_for_file.then(|| String::from_utf8_lossy(&std::mem::take(&mut report.out)).into_owned())
    });
    match texts.into_iter().collect() {
        Some(text) if is_for_file && is_listed_whole => args.output.write(text, session),
        _ => Ok(()),
    }
}

fn page(args: &Args, inputs: &[Input], session: &Session) -> Result {
    let subject = name::show_path(&args.subject);
    let input = match inputs {
        [input] => input,
        [] if session.status() != Status::Success => return Ok(()),
        [] => return Err(Failure::rejected(format!("{subject} has no class to show"))),
        [first, ..] => {
            let failure = Failure::trouble(format!("a page shows one class, and {subject} holds {}", inputs.len()));
            return Err(failure.help(format!("name one of them, such as {first}")));
        }
    };
    let mut buffer = Vec::new();
    let Some(bytes) = session.report(|report| input.read_as_jvm(&mut buffer, report)) else { return Ok(()) };

    let jdk = args.class_path.open_jdk(session)?;
    let options = args.jvm.options_for(jdk.as_ref(), session);
    let mut parts = Parts::default();
    parts.add_input(input);
    let application = args.class_path.complete(parts.builder.jdk(jdk).release(options.release), session);
    let view = application.view_at_compile_time(input.entry_name(), bytes);

    let page = inspect::html_page(bytes, &Verifier::new(&view, options));
    args.output.write(page.text, session)?;
    faults(input, "page", page.faults)
}

fn faults(input: &Input, shown_by: &str, count: usize) -> Result {
    match count {
        0 => Ok(()),
        _ => Err(Failure::rejected(format!("{input}: the {shown_by} marks {}", plural(count, "fault", "faults")))),
    }
}
