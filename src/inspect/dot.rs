//! Flow graphs in Graphviz's DOT language.

use super::graph::{Edge, EdgeKind, FlowGraph, GraphError};
use super::method_title;
use crate::classfile::{ClassFile, ClassIndex, Instruction, Member};
use crate::text::notes::Notes;
use crate::text::print::Print;

const PRELUDE: &str = "\
digraph cfg {
  graph [fontname=\"monospace\", labeljust=l];
  node [shape=box, fontname=\"monospace\", fontsize=10];
  edge [fontname=\"monospace\", fontsize=9];
";

/// Stands for the graph's name until it has one. No text from a class has a control character.
const NAME: char = '\u{1}';

/// One method's flow graph in Graphviz's DOT language.
#[derive(Clone, Debug)]
pub struct DotGraph {
    cluster: String,
}

impl DotGraph {
    /// Draws a method.
    ///
    /// # Errors
    ///
    /// If the method has no code that can be read, or its graph is too large.
    pub fn new(class: &ClassFile, method: &Member) -> Result<Self, GraphError> {
        let code = method.code(&class.pool)?.ok_or(GraphError::NoCode)?;
        let graph = FlowGraph::new(&code)?;
        let mut drawing = Drawing { notes: Notes::new(&class.pool), out: Vec::new() };
        drawing.cluster(&method_title(class, method), &graph);
        Ok(Self { cluster: String::from_utf8_lossy(&drawing.out).into_owned() })
    }

    /// The text of a DOT file that shows each graph in a frame of its own.
    pub fn document(graphs: impl IntoIterator<Item = Self>) -> String {
        let mut text = PRELUDE.to_owned();
        for (number, graph) in graphs.into_iter().enumerate() {
            text += &graph.named(&format!("m{number}")).cluster;
        }
        text + "}\n"
    }

    /// Starts the names of the nodes with this word, unless they have been named before.
    pub(crate) fn named(self, name: &str) -> Self {
        Self { cluster: self.cluster.replace(NAME, name) }
    }
}

struct Drawing<'a> {
    notes: Notes<'a>,
    out: Vec<u8>,
}

fn node(offset: i64) -> String {
    format!("{NAME}_{offset}").replace('-', "_")
}

impl Drawing<'_> {
    fn cluster(&mut self, title: &str, graph: &FlowGraph) {
        self.out.text(&format!("  subgraph cluster_{NAME} {{\n    label=\""));
        self.escaped(title.as_bytes());
        self.out.text("\";\n");
        graph.blocks().for_each(|block| self.block(block));
        graph.edges().iter().for_each(|edge| self.edge(edge));
        for (offset, why) in graph.dead_ends() {
            let node = node(offset);
            self.out.text(&format!("    {node} [label=\"{offset}: {why}\", shape=octagon, color=red];\n"));
        }
        self.out.text("  }\n");
    }

    fn block(&mut self, block: &[Instruction]) {
        let start = block[0].offset;
        self.out.text(&format!("    {} [label=\"", node(start.into())));
        let mut line = Vec::new();
        for instruction in block {
            line.clear();
            line.text(&format!("{}: ", instruction.offset));
            self.notes.instruction(instruction, &mut line);
            self.escaped(&line);
            self.out.text("\\l");
        }
        self.out.text(if start == 0 { "\", penwidth=2];\n" } else { "\"];\n" });
    }

    fn edge(&mut self, edge: &Edge) {
        self.out.text(&format!("    {} -> {}", node(edge.from.into()), node(edge.to)));
        let label = edge_label(&edge.kind, &mut self.notes);
        if !label.is_empty() {
            let style = match edge.kind {
                EdgeKind::AfterSubroutine => ", style=dotted",
                EdgeKind::Exception { .. } => ", style=dashed, color=red, fontcolor=red",
                _ => "",
            };
            self.out.text(" [label=\"");
            self.escaped(label.as_bytes());
            self.out.text(&format!("\"{style}]"));
        }
        self.out.text(";\n");
    }

    /// Keeps text, which has no control characters, from being read as DOT's escapes or entities.
    fn escaped(&mut self, text: &[u8]) {
        for &byte in text {
            match byte {
                b'"' | b'\\' => self.out.extend([b'\\', byte]),
                b'&' => self.out.text("&amp;"),
                _ => self.out.push(byte),
            }
        }
    }
}

fn edge_label(kind: &EdgeKind, notes: &mut Notes) -> String {
    match kind {
        EdgeKind::Always => String::new(),
        EdgeKind::Taken => "true".into(),
        EdgeKind::NotTaken => "false".into(),
        EdgeKind::Cases { keys, is_default } => {
            let mut cases: Vec<_> = keys.iter().map(i32::to_string).collect();
            cases.extend(is_default.then(|| "default".to_owned()));
            cases.join(", ")
        }
        EdgeKind::Subroutine => "jsr".into(),
        EdgeKind::AfterSubroutine => "after ret".into(),
        EdgeKind::Exception { catch_type: ClassIndex::NONE } => "any".into(),
        EdgeKind::Exception { catch_type } => String::from_utf8_lossy(notes.constant(catch_type.0)).into_owned(),
    }
}
