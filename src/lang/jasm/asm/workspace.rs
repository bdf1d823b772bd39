//! The memory that a thread keeps from one source to the next. Most sources are so small that growing it anew for each
//! would be a sixth of the work.

use std::cell::Cell;

use super::Chunk;
use super::attributes::Draft;
use super::code::Body;
use super::memo::Memo;
use super::symbols::Symbols;

/// The size of a source, with the gaps that it fills, after which the memory is given back.
const LARGEST_KEPT: usize = 512 << 10;
/// How many chunks, and how many lists of drafts, are kept.
const MOST_SPARES: usize = 16;

thread_local! {
    static KEPT: Cell<Option<Workspace>> = const { Cell::new(None) };
}

#[derive(Default)]
pub(super) struct Workspace {
    pub body: Body<'static>,
    pub memo: Memo,
    pub symbols: Symbols<'static>,
    pub spares: Spares,
}

/// Emptied buffers, kept for their capacity.
#[derive(Default)]
pub(super) struct Spares {
    pub chunks: Vec<Chunk>,
    pub drafts: Vec<Vec<Draft>>,
}

impl Workspace {
    pub fn take() -> Self {
        KEPT.try_with(Cell::take).ok().flatten().unwrap_or_default()
    }

    /// Leaves the memory to the thread's next source, unless this one, of `size` bytes, has made it large.
    pub fn keep(mut self, size: usize) {
        if size <= LARGEST_KEPT {
            self.spares.chunks.truncate(MOST_SPARES);
            self.spares.drafts.truncate(MOST_SPARES);
            // This fails only in a thread that is ending.
            _ = KEPT.try_with(|kept| kept.set(Some(self)));
        }
    }
}
