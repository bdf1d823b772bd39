//! A method's basic blocks, and the edges between them.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use crate::classfile::spec::opcode::Flow;
use crate::classfile::{ClassIndex, Code, Error, Handler, Instruction, Operands, Switch};
use crate::limits;

/// The control flow of one method. The code may be improper: what does not decode is left out, and a jump to nowhere
/// leads to a [`DeadEnd`].
///
/// ```
/// use classforge::classfile::ClassFile;
/// use classforge::inspect::{EdgeKind, FlowGraph};
/// # let source = r#"class A { static Method abs:"(I)I" { iload_0; dup; ifge Done; ineg; Done: ireturn; } }"#;
/// # let bytes = classforge::jasm::assemble(source, &Default::default()).classes.remove(0).bytes;
///
/// let class = ClassFile::parse(&bytes)?;
/// let graph = FlowGraph::new(&class.methods[0].code(&class.pool)?.unwrap())?;
/// assert_eq!(graph.blocks().count(), 3);
/// assert_eq!((graph.edges()[0].to, &graph.edges()[0].kind), (6, &EdgeKind::Taken));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct FlowGraph<'a> {
    instructions: Vec<Instruction<'a>>,
    /// The offset of each block, ascending.
    starts: Vec<u32>,
    edges: Vec<Edge>,
    /// Why decoding stopped, if it did before the end of the code.
    damage: Option<Error>,
}

/// One way in which control leaves a block.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// The code offset of the block that is left.
    pub from: u32,
    /// The code offset that is reached. In improper code it may be negative, or within an instruction.
    pub to: i64,
    /// When control goes this way.
    pub kind: EdgeKind,
}

/// When an [`Edge`] is followed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EdgeKind {
    /// By a `goto`, or by falling through to the next block.
    Always,
    /// When a branch's condition holds.
    Taken,
    /// When it does not.
    NotTaken,
    /// By a switch.
    #[non_exhaustive]
    Cases {
        /// The keys that lead here, in the switch's order.
        keys: Vec<i32>,
        /// Whether any key that the switch does not list leads here too.
        is_default: bool,
    },
    /// By a `jsr`.
    Subroutine,
    /// When the subroutine of the block's `jsr` has returned.
    AfterSubroutine,
    /// When an instruction of the block throws.
    #[non_exhaustive]
    Exception {
        /// The class that is caught, or none for any.
        catch_type: ClassIndex,
    },
}

/// Why a place that control reaches holds no instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DeadEnd {
    /// The bytes there are no instruction.
    Undecodable(Error),
    /// It lies beyond bytes that are no instruction.
    NotDecoded,
    /// The code ends there.
    EndOfCode,
    /// It lies within an instruction, or outside the code.
    Misplaced,
}

impl fmt::Display for DeadEnd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Undecodable(error) => error.kind.fmt(f),
            Self::NotDecoded => f.write_str("not decoded"),
            Self::EndOfCode => f.write_str("the end of the code"),
            Self::Misplaced => f.write_str("no instruction starts here"),
        }
    }
}

/// Why a method has no graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GraphError {
    /// The method is abstract or native.
    #[error("the method has no code")]
    NoCode,
    /// Its `Code` attribute is malformed.
    #[error(transparent)]
    Malformed(#[from] Error),
    /// Its handlers would make this many edges, which is past the limit.
    #[error("its {0} exception edges are more than the limit of {limit}", limit = limits::GRAPH_EDGES)]
    TooManyEdges(usize),
    /// Its graph has too many blocks and edges to be laid out, or its edges are too long.
    #[cfg(feature = "draw")]
    #[error(
        "its graph is past the limit for drawing: {} blocks and edges, whose edges pass {} rows of blocks in all",
        limits::DRAWN_PARTS,
        limits::DRAWN_WAYPOINTS
    )]
    TooLargeToDraw,
    /// The layout has failed for a graph within the limits, which is a fault of classforge.
    #[cfg(feature = "draw")]
    #[error("the layout of its graph has failed")]
    LayoutFailed,
}

impl<'a> FlowGraph<'a> {
    /// Splits code into blocks. A block also ends where a handler's range starts or ends.
    ///
    /// # Errors
    ///
    /// If the handlers cover so many blocks that the graph would be too large to hold.
    pub fn new(code: &Code<'a>) -> Result<Self, GraphError> {
        let instructions: Vec<_> = code.instructions().flatten().collect();
        let damage = code.instructions().find_map(Result::err);
        let starts = block_starts(code, &instructions);
        let mut graph = Self { instructions, starts, edges: Vec::new(), damage };

        let exception_edges: usize = code.handlers().map(|handler| graph.covered_by(&handler).len()).sum();
        if exception_edges > limits::GRAPH_EDGES {
            return Err(GraphError::TooManyEdges(exception_edges));
        }
        let mut edges: Vec<_> = graph.blocks().flat_map(ordinary_edges).collect();
        for handler in code.handlers() {
            let kind = EdgeKind::Exception { catch_type: handler.class() };
            let edge = |&from| Edge { from, to: handler.handler.into(), kind: kind.clone() };
            edges.extend(graph.covered_by(&handler).iter().map(edge));
        }
        graph.edges = edges;
        Ok(graph)
    }

    /// The instructions of each block, in the order of the code. No block is empty.
    pub fn blocks(&self) -> impl Iterator<Item = &[Instruction<'a>]> {
        self.instructions.chunk_by(|_, next| !self.starts_block(next.offset.into()))
    }

    /// The ordinary edges in the order of their blocks, and then the exception edges in the order of their handlers.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The offsets that hold no instruction, though an edge leads there or decoding stopped there, ascending.
    pub fn dead_ends(&self) -> impl Iterator<Item = (i64, DeadEnd)> {
        let end = i64::from(self.instructions.last().map_or(0, Instruction::end));
        let targets = self.edges.iter().map(|edge| edge.to);
        let mut offsets: BTreeSet<i64> = targets.filter(|&target| !self.starts_block(target)).collect();
        if self.damage.is_some() || self.instructions.is_empty() {
            offsets.insert(end);
        }
        offsets.into_iter().map(move |offset| {
            let why = match self.damage {
                Some(error) if offset == end => DeadEnd::Undecodable(error),
                Some(_) if offset > end => DeadEnd::NotDecoded,
                None if offset == end => DeadEnd::EndOfCode,
                _ => DeadEnd::Misplaced,
            };
            (offset, why)
        })
    }

    fn starts_block(&self, offset: i64) -> bool {
        u32::try_from(offset).is_ok_and(|offset| self.starts.binary_search(&offset).is_ok())
    }

    /// The blocks that start within a handler's range.
    fn covered_by(&self, handler: &Handler) -> &[u32] {
        let blocks_before = |offset: u16| self.starts.partition_point(|&block| block < offset.into());
        self.starts.get(blocks_before(handler.start)..blocks_before(handler.end)).unwrap_or_default()
    }
}

fn block_starts(code: &Code, instructions: &[Instruction]) -> Vec<u32> {
    let mut leaders = BTreeSet::from([0]);
    for handler in code.handlers() {
        leaders.extend([handler.start, handler.end, handler.handler].map(i64::from));
    }
    for instruction in instructions.iter().filter(|instruction| instruction.info().flow != Flow::Next) {
        leaders.insert(instruction.end().into());
        instruction.for_each_target(|target| _ = leaders.insert(target));
    }
    let offsets = instructions.iter().map(|instruction| instruction.offset);
    offsets.filter(|&offset| leaders.contains(&offset.into())).collect()
}

fn ordinary_edges(block: &[Instruction]) -> Vec<Edge> {
    let last = &block[block.len() - 1];
    let next = i64::from(last.end());
    let exits = match (last.info().flow, last.operands) {
        (Flow::Branch, Operands::Branch(target)) => vec![(target, EdgeKind::Taken), (next, EdgeKind::NotTaken)],
        (Flow::Call, Operands::Branch(target)) => {
            vec![(target, EdgeKind::Subroutine), (next, EdgeKind::AfterSubroutine)]
        }
        (_, Operands::Branch(target)) => vec![(target, EdgeKind::Always)],
        (_, Operands::Switch(switch)) => switch_exits(&switch),
        (Flow::Next, _) => vec![(next, EdgeKind::Always)],
        _ => Vec::new(),
    };
    exits.into_iter().map(|(to, kind)| Edge { from: block[0].offset, to, kind }).collect()
}

/// One exit for each target, with all the keys that lead there.
fn switch_exits(switch: &Switch) -> Vec<(i64, EdgeKind)> {
    let default = switch.default_target();
    let mut keys_by_target = BTreeMap::from([(default, Vec::new())]);
    for (key, target) in switch.cases() {
        keys_by_target.entry(target).or_default().push(key);
    }
    let exit = |(target, keys)| (target, EdgeKind::Cases { keys, is_default: target == default });
    keys_by_target.into_iter().map(exit).collect()
}
