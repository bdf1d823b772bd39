//! Flow graphs as SVG: what a picture shows, where its parts go, and their markup.

mod figure;
mod geometry;
mod labels;
mod layout;
mod loops;
mod render;

use std::fmt::Write;

use super::graph::{FlowGraph, GraphError};
use crate::classfile::{ClassFile, Member};
use crate::limits;
use crate::text::notes::Notes;
use figure::Figure;
use labels::Labels;
pub(super) use render::Escaped;
use render::{CHARACTER_WIDTH, MARGIN};

/// The look of a graph. It names no variable, since few programs but browsers know them.
pub(super) const STYLE: &str = include_str!("graph.css");

const TITLE_HEIGHT: f64 = 24.0;

/// One method's flow graph, laid out and drawn as SVG.
///
/// ```
/// use classforge::classfile::ClassFile;
/// use classforge::inspect::SvgGraph;
/// # let source = r#"class A { static Method abs:"(I)I" { iload_0; dup; ifge Done; ineg; Done: ireturn; } }"#;
/// # let bytes = classforge::jasm::assemble(source, &Default::default()).classes.remove(0).bytes;
///
/// let class = ClassFile::parse(&bytes)?;
/// let text = SvgGraph::document([SvgGraph::new(&class, &class.methods[0])?]);
/// assert!(text.starts_with("<svg ") && text.contains("A.abs(I)I"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct SvgGraph {
    title: String,
    picture: Picture,
}

impl SvgGraph {
    /// Draws a method.
    ///
    /// # Errors
    ///
    /// If the method has no code that can be read, or its graph is too large.
    pub fn new(class: &ClassFile, method: &Member) -> Result<Self, GraphError> {
        let code = method.code(&class.pool)?.ok_or(GraphError::NoCode)?;
        let mut artist = Artist::new(class, LongBlocks::Whole);
        let picture = artist.draw(&FlowGraph::new(&code)?)?;
        let name = artist.method_name(method);
        Ok(Self { title: format!("{}.{name}", artist.class_name()), picture })
    }

    /// The text of an SVG file that shows the graphs one below the other, each under its method's name.
    pub fn document(graphs: impl IntoIterator<Item = Self>) -> String {
        let mut width = MARGIN;
        let mut height = 0.0;
        let mut body = String::new();
        // Writing to a `String` cannot fail, so those results are dropped.
        for Self { title, picture } in graphs {
            height += TITLE_HEIGHT;
            let _ = writeln!(body, "<text class='method' x='{MARGIN}' y='{height}'>{}</text>", Escaped(&title));
            let _ = writeln!(body, "<g transform='translate(0 {height})'>\n{}</g>", picture.markup);
            width = width.max(picture.width).max((title.len() as f64 * CHARACTER_WIDTH + 2.0 * MARGIN).ceil());
            height += picture.height;
        }
        let markup = format!("<style>\n{STYLE}</style>\n<rect class='paper' width='100%' height='100%'/>\n{body}");
        Picture { markup, width, height }.to_svg()
    }
}

/// SVG elements, and the room that they take from the origin on.
#[derive(Clone, Debug)]
pub(super) struct Picture {
    markup: String,
    width: f64,
    height: f64,
}

impl Picture {
    pub fn to_svg(&self) -> String {
        let Self { markup, width, height } = self;
        let size = format!("width='{width}' height='{height}' viewBox='0 0 {width} {height}'");
        format!("<svg xmlns='http://www.w3.org/2000/svg' class='flow' {size}>\n{markup}</svg>\n")
    }
}

/// What becomes of a block of very many instructions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LongBlocks {
    Whole,
    /// One line stands for its middle.
    Shortened,
}

/// Draws the methods of one class.
pub(super) struct Artist<'a> {
    labels: Labels<'a>,
    long_blocks: LongBlocks,
    /// The units of work so far, as [`limits::PAGE_LAYOUT`] counts them.
    pub work: usize,
}

impl<'a> Artist<'a> {
    pub fn new(class: &'a ClassFile<'a>, long_blocks: LongBlocks) -> Self {
        Self { labels: Labels::new(Notes::new(&class.pool), class.this_class), long_blocks, work: 0 }
    }

    pub fn class_name(&self) -> &str {
        &self.labels.own_class
    }

    /// The method's name and descriptor, escaped, and cut short if they are huge.
    pub fn method_name(&mut self, method: &Member) -> String {
        self.labels.constant(method.name_index) + &self.labels.constant(method.descriptor_index)
    }

    pub fn draw(&mut self, graph: &FlowGraph) -> Result<Picture, GraphError> {
        /// An edge that is only looked at costs far less than one that is laid out.
        const EDGES_PER_UNIT: usize = 100;
        /// The layout compares each arrow with the others, in every row that those pass.
        const PAIRS_PER_UNIT: usize = 200;
        self.work += graph.edges().len() / EDGES_PER_UNIT;
        if graph.blocks().count() + graph.dead_ends().count() > limits::DRAWN_PARTS {
            return Err(GraphError::TooLargeToDraw);
        }
        let figure = Figure::new(graph, &mut self.labels, self.long_blocks)?;
        self.work += figure.nodes.len() + figure.arrows.len();
        let layout = layout::arrange(&figure).inspect_err(|_| self.work += limits::DRAWN_WAYPOINTS)?;
        let arrows = figure.arrows.len();
        self.work += layout.waypoints + arrows * (arrows + layout.waypoints) / PAIRS_PER_UNIT;
        Ok(render::picture(&figure, &layout))
    }
}
