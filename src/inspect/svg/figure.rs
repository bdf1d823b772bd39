//! What a picture of a flow graph shows: boxes with their tags, and arrows.
//!
//! An arrow from every block of a handler's range would bury the rest. So each of those blocks gets a bar and a tag in
//! the handler's colour, and only the last has an arrow.

use std::collections::{BTreeMap, BTreeSet};

use super::LongBlocks;
use super::labels::{self, Labels, Line};
use super::loops::Search;
use crate::classfile::{ClassIndex, Instruction};
use crate::inspect::graph::{DeadEnd, Edge, EdgeKind, FlowGraph, GraphError};
use crate::limits;

/// How many instructions a shortened block shows at each end.
const BLOCK_END: usize = 30;
/// How many handlers, and how many switches, the tags of one box name.
const NAMED: usize = 4;

pub(super) struct Figure {
    /// The blocks in the order of the code, and then the dead ends.
    pub nodes: Vec<Node>,
    pub arrows: Vec<Arrow>,
}

#[derive(Default)]
pub(super) struct Node {
    pub offset: i64,
    pub tags: Vec<Tag>,
    pub lines: Vec<Line>,
    pub is_dead_end: bool,
    pub is_unreachable: bool,
    /// How many loops it lies in.
    pub loop_depth: usize,
    /// The numbers of the handlers that cover it.
    pub bars: Vec<usize>,
}

/// Words above a box's instructions.
pub(super) struct Tag {
    pub kind: Kind,
    pub text: String,
    pub tooltip: Option<String>,
}

pub(super) struct Arrow {
    pub from: usize,
    pub to: usize,
    pub kind: Kind,
    pub label: Option<&'static str>,
    /// Whether it closes a cycle, and so points upwards.
    pub is_back: bool,
}

/// What an arrow or a tag is about, which decides its colour.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Plain,
    Taken,
    NotTaken,
    Loop,
    Case,
    AfterSubroutine,
    /// The handler with this number. They are counted in the order of the code.
    Handler(usize),
}

impl Node {
    fn tag(&mut self, kind: Kind, text: String) {
        let short = labels::start_of(&text);
        self.tags.push(Tag { kind, tooltip: (short != text).then_some(text), text: short });
    }
}

/// An edge between two nodes, by their positions.
struct Step<'g> {
    from: usize,
    to: usize,
    kind: &'g EdgeKind,
}

impl Figure {
    pub fn new(graph: &FlowGraph, labels: &mut Labels, long_blocks: LongBlocks) -> Result<Self, GraphError> {
        let blocks = graph.blocks().map(|block| Node {
            offset: block[0].offset.into(),
            lines: lines(block, labels, long_blocks),
            ..Node::default()
        });
        let dead_ends = graph.dead_ends().map(|(offset, why)| Node {
            offset,
            lines: vec![Line::remark(offset, dead_end_remark(why))],
            is_dead_end: true,
            ..Node::default()
        });
        let mut figure = Self { nodes: blocks.chain(dead_ends).collect(), arrows: Vec::new() };

        let positions: BTreeMap<_, _> = figure.nodes.iter().map(|node| node.offset).zip(0..).collect();
        let steps: Vec<_> = (graph.edges().iter())
            .map(|Edge { from, to, kind }| Step { from: positions[&i64::from(*from)], to: positions[to], kind })
            .collect();
        let (ordinary, exceptional) =
            steps.split_at(steps.partition_point(|step| !matches!(step.kind, EdgeKind::Exception { .. })));
        let mut successors = vec![Vec::new(); figure.nodes.len()];
        steps.iter().for_each(|step| successors[step.from].push(step.to));
        let search = Search::new(&successors);

        figure.arrows.extend(ordinary.iter().map(|step| ordinary_arrow(step, &search)));
        figure.check_size()?;
        figure.mark_entry_and_loops(&search);
        figure.mark_cases(ordinary);
        figure.add_handlers(exceptional, &search, labels);
        figure.check_size()?;
        Ok(figure)
    }

    fn check_size(&self) -> Result<(), GraphError> {
        if self.nodes.len() + self.arrows.len() > limits::DRAWN_PARTS {
            Err(GraphError::TooLargeToDraw)
        } else {
            Ok(())
        }
    }

    fn mark_entry_and_loops(&mut self, search: &Search) {
        let mut tails_by_head = BTreeMap::<_, Vec<_>>::new();
        for arrow in self.arrows.iter().filter(|arrow| arrow.kind == Kind::Loop) {
            tails_by_head.entry(arrow.to).or_default().push(arrow.from);
        }
        self.nodes[0].tag(Kind::Plain, "entry".into());
        for (head, tails) in tails_by_head {
            self.nodes[head].tag(Kind::Loop, "loop".into());
            for (node, is_member) in self.nodes.iter_mut().zip(search.loop_of(head, tails)) {
                node.loop_depth += usize::from(is_member);
            }
        }
        for (position, node) in self.nodes.iter_mut().enumerate() {
            node.is_unreachable = !search.is_reachable(position);
            if node.is_unreachable {
                node.tag(Kind::Plain, "unreachable".into());
            }
        }
    }

    /// The keys stand in the boxes that they lead to, since the arrows of a large switch have no room for them.
    fn mark_cases(&mut self, steps: &[Step]) {
        let mut cases_by_target = BTreeMap::<_, Vec<_>>::new();
        for step in steps {
            if let EdgeKind::Cases { keys, is_default } = step.kind {
                let switch = self.nodes[step.from].lines.last().map_or(0, |line| line.offset);
                cases_by_target.entry(step.to).or_default().push((switch, labels::cases(keys, *is_default)));
            }
        }
        for (target, cases) in cases_by_target {
            let is_shared = cases.len() > 1;
            let texts =
                cases.into_iter().map(|(switch, keys)| if is_shared { format!("{switch}: {keys}") } else { keys });
            self.tag_some(target, texts.map(|text| (Kind::Case, text)));
        }
    }

    fn add_handlers(&mut self, steps: &[Step], search: &Search, labels: &mut Labels) {
        let mut classes_by_handler = BTreeMap::<_, Vec<_>>::new();
        let mut handlers_by_block = BTreeMap::<_, Vec<_>>::new();
        let mut seen_classes = BTreeSet::new();
        let mut covered = BTreeSet::new();
        for step in steps {
            if let EdgeKind::Exception { catch_type } = *step.kind
                && seen_classes.insert((step.to, catch_type.0))
            {
                classes_by_handler.entry(step.to).or_default().push(catch_type);
            }
            if covered.insert((step.from, step.to)) {
                handlers_by_block.entry(step.from).or_default().push(step.to);
            }
        }
        let numbers: BTreeMap<_, _> = classes_by_handler.keys().copied().zip(0..).collect();
        for (handler, classes) in classes_by_handler {
            let caught: Vec<_> = classes.into_iter().map(|class: ClassIndex| labels.caught(class)).collect();
            self.nodes[handler].tag(Kind::Handler(numbers[&handler]), format!("catch {}", caught.join(" | ")));
        }
        for (block, handlers) in handlers_by_block {
            self.nodes[block].bars = handlers.iter().take(NAMED).map(|handler| numbers[handler]).collect();
            let tag =
                |handler: &usize| (Kind::Handler(numbers[handler]), format!("try→{}", self.nodes[*handler].offset));
            let tags: Vec<_> = handlers.iter().map(tag).collect();
            self.tag_some(block, tags.into_iter());
        }
        for &(from, to) in &covered {
            // javac lets the handler of `finally` cover its own start, which needs no more than the bar.
            let goes_on = from + 1 != to && covered.contains(&(from + 1, to));
            if !goes_on && from != to {
                let is_back = search.descends_from(from, to);
                self.arrows.push(Arrow { from, to, kind: Kind::Handler(numbers[&to]), label: None, is_back });
            }
        }
    }

    /// Adds the first few tags, and counts the others.
    fn tag_some(&mut self, node: usize, tags: impl ExactSizeIterator<Item = (Kind, String)>) {
        let others = tags.len().saturating_sub(NAMED);
        tags.take(NAMED).for_each(|(kind, text)| self.nodes[node].tag(kind, text));
        if others > 0 {
            self.nodes[node].tag(Kind::Plain, format!("+{others}"));
        }
    }
}

fn lines(block: &[Instruction], labels: &mut Labels, long_blocks: LongBlocks) -> Vec<Line> {
    let left_out = block.len().saturating_sub(2 * BLOCK_END);
    let mut line = |instruction| labels.instruction(instruction);
    if long_blocks == LongBlocks::Whole || left_out < BLOCK_END {
        return block.iter().map(line).collect();
    }
    let mut lines: Vec<_> = block[..BLOCK_END].iter().map(&mut line).collect();
    lines.push(Line::remark(block[BLOCK_END].offset.into(), format!("… {left_out} more instructions")));
    lines.extend(block[BLOCK_END + left_out..].iter().map(line));
    lines
}

fn ordinary_arrow(step: &Step, search: &Search) -> Arrow {
    let (kind, label) = match step.kind {
        EdgeKind::Taken => (Kind::Taken, Some("true")),
        EdgeKind::NotTaken => (Kind::NotTaken, Some("false")),
        EdgeKind::Cases { .. } => (Kind::Case, None),
        EdgeKind::Subroutine => (Kind::Plain, Some("jsr")),
        EdgeKind::AfterSubroutine => (Kind::AfterSubroutine, Some("after ret")),
        EdgeKind::Always | EdgeKind::Exception { .. } => (Kind::Plain, None),
    };
    let is_back = search.descends_from(step.from, step.to);
    Arrow { from: step.from, to: step.to, kind: if is_back { Kind::Loop } else { kind }, label, is_back }
}

fn dead_end_remark(why: DeadEnd) -> String {
    match why {
        DeadEnd::Undecodable(_) => format!("{why}; the graph stops here"),
        _ => why.to_string(),
    }
}
