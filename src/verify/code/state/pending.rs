//! The order in which type inference runs the blocks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The offsets of blocks that are to run. They are taken in ascending sweeps over the code, as HotSpot takes them.
#[derive(Default)]
pub(super) struct Pending {
    /// The offset after that of the block taken last.
    cursor: usize,
    this_sweep: BinaryHeap<Reverse<usize>>,
    next_sweep: BinaryHeap<Reverse<usize>>,
}

impl Pending {
    pub fn clear(&mut self) {
        self.cursor = 0;
        self.this_sweep.clear();
        self.next_sweep.clear();
    }

    /// The block must not be pending already.
    #[inline]
    pub fn add(&mut self, offset: usize) {
        let sweep = if offset >= self.cursor { &mut self.this_sweep } else { &mut self.next_sweep };
        sweep.push(Reverse(offset));
    }

    #[inline]
    pub fn take(&mut self) -> Option<usize> {
        if self.this_sweep.is_empty() {
            std::mem::swap(&mut self.this_sweep, &mut self.next_sweep);
        }
        let Reverse(offset) = self.this_sweep.pop()?;
        self.cursor = offset + 1;
        Some(offset)
    }
}
