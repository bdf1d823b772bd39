//! `cfg`: a method's control-flow graph, as Graphviz DOT or as SVG.

use std::path::PathBuf;

use crate::archive::name;
use crate::classfile::{ClassFile, Member, mutf8};
use crate::cli::run::class_path::ClassPathArgs;
use crate::cli::run::document::DocumentArgs;
use crate::cli::run::input::{self, Input};
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result, Status, Transcript};
use crate::inspect::{DotGraph, GraphError, SvgGraph, method_title};
use crate::lang::jasm::MethodPattern;
use crate::text::diagnostic::nearest;

/// Write a method's control-flow graph as Graphviz DOT, or draw it as SVG
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  classforge cfg Hello.class --method main -o main.svg    a picture, drawn without Graphviz
  classforge cfg Hello.class --method main | dot -Tpdf > main.pdf
  classforge cfg app.jar --method 'a/B.run(I)V'           one class, and one of several overloads")]
pub(crate) struct Args {
    /// A class file or a class's name, a directory or archive of classes, or `-` for standard input
    #[arg(value_name = "INPUT")]
    input: PathBuf,
    /// The method as [CLASS.]NAME[DESCRIPTOR]; every method that matches is drawn
    #[arg(short, long, value_name = "NAME")]
    method: String,
    /// Draw the graph as SVG [default: with -o FILE.svg]
    #[arg(long)]
    svg: bool,
    #[command(flatten)]
    output: DocumentArgs,
    #[command(flatten)]
    class_path: ClassPathArgs,
}

/// The methods that are asked for.
struct Selector {
    /// The whole argument as a method. An improper name may have a dot of its own.
    whole: MethodPattern,
    /// What stands before the last dot, in modified UTF-8.
    class: Option<Vec<u8>>,
    method: MethodPattern,
}

impl Selector {
    fn new(text: &str) -> Self {
        let (class, method) = text.rsplit_once('.').map_or((None, text), |(class, method)| (Some(class), method));
        let class = class.map(|class| mutf8::encode(&class.replace('.', "/")).into_owned());
        Self { whole: text.into(), class, method: method.into() }
    }

    fn matches(&self, class: &ClassFile, method: &Member) -> bool {
        let is_in_class = self.class.as_deref().is_none_or(|wanted| Some(wanted) == class.name());
        self.whole.matches(class, method) || (is_in_class && self.method.matches(class, method))
    }

    /// The title of the method whose name is most like the one asked for.
    fn near_miss(&self, class: &ClassFile) -> Option<String> {
        let name_of = |method: &Member| class.pool.utf8(method.name_index).unwrap_or_default();
        let wanted = self.method.to_string();
        let near = nearest(wanted.split(['(', ':']).next()?.as_bytes(), class.methods.iter().map(name_of))?;
        class.methods.iter().find(|method| name_of(method) == near).map(|method| method_title(class, method))
    }
}

/// A way to show graphs.
trait Graph: Send + Sized {
    /// `name` is a word that no other graph of the run has.
    fn new(class: &ClassFile, method: &Member, name: &str) -> std::result::Result<Self, GraphError>;
    fn document(graphs: Vec<Self>) -> String;
}

impl Graph for DotGraph {
    fn new(class: &ClassFile, method: &Member, name: &str) -> std::result::Result<Self, GraphError> {
        Ok(DotGraph::new(class, method)?.named(name))
    }

    fn document(graphs: Vec<Self>) -> String {
        DotGraph::document(graphs)
    }
}

impl Graph for SvgGraph {
    fn new(class: &ClassFile, method: &Member, _: &str) -> std::result::Result<Self, GraphError> {
        SvgGraph::new(class, method)
    }

    fn document(graphs: Vec<Self>) -> String {
        SvgGraph::document(graphs)
    }
}

/// What one class has to offer.
struct Drawn<G> {
    graphs: Vec<G>,
    near_miss: Option<String>,
}

pub(crate) fn run(args: &Args, session: &Session) -> Result {
    let wants_svg = args.svg || args.output.has_extension(&["svg"]);
    if wants_svg { write::<SvgGraph>(args, session) } else { write::<DotGraph>(args, session) }
}

fn write<G: Graph>(args: &Args, session: &Session) -> Result {
    let inputs = input::classes_on(session, std::slice::from_ref(&args.input), &args.class_path);
    args.output.check(&args.input, &inputs)?;
    let selector = Selector::new(&args.method);
    let drawn = session.map(&inputs, |input, buffers, transcript| {
        let bytes = input.read_as_jvm(&mut buffers.input, transcript)?;
        let class = ClassFile::parse(bytes).map_err(|error| Failure::rejected(format!("{input}: {error}")));
        Some(draw::<G>(input, &transcript.check(class)?, &selector, transcript))
    });
    let near_miss = drawn.iter().flatten().find_map(|drawn| drawn.near_miss.clone());
    let graphs: Vec<_> = drawn.into_iter().flatten().flat_map(|drawn| drawn.graphs).collect();
    let went_well = session.status() == Status::Success;
    if graphs.is_empty() && went_well {
        let method = name::show(args.method.as_bytes());
        let failure = Failure::rejected(format!("{} has no method `{method}`", name::show_path(&args.input)));
        return Err(match near_miss {
            Some(near) => failure.help(format!("did you mean `{near}`?")),
            None => failure,
        });
    }
    match args.output.file() {
        _ if graphs.is_empty() => Ok(()),
        Some(file) if !went_well => {
            let failure =
                Failure::rejected(format!("{} is not written, since it would lack graphs", name::show_path(file)));
            Err(failure.help("name the method's class and descriptor too, or use standard output for the other graphs"))
        }
        _ => args.output.write(G::document(graphs), session),
    }
}

fn draw<G: Graph>(input: &Input, class: &ClassFile, selector: &Selector, transcript: &mut Transcript) -> Drawn<G> {
    let mut graphs = Vec::new();
    for (number, method) in class.methods.iter().enumerate().filter(|(_, method)| selector.matches(class, method)) {
        match G::new(class, method, &format!("m{}_{number}", input.order)) {
            Ok(graph) => graphs.push(graph),
            Err(why) => transcript.fail(Failure::rejected(format!("{input}: {}: {why}", method_title(class, method)))),
        }
    }
    let near_miss = graphs.is_empty().then(|| selector.near_miss(class)).flatten();
    Drawn { graphs, near_miss }
}
