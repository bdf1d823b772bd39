//! The frames that type inference keeps, one for each block. They share whatever they have in common.

mod pending;
mod shared;

use std::rc::Rc;

use self::pending::Pending;
pub(super) use self::shared::Shared;
use super::initialization::ThisState;
use crate::verify::types::Type;

/// What type inference has used up.
#[derive(Default)]
pub(super) struct Cost {
    /// Steps that the machine has not been charged for yet.
    pub steps: usize,
    /// Slots allocated for this method.
    pub allocated: u64,
}

/// What holds on every path into a block.
pub(super) struct State {
    pub locals: Shared<Type>,
    pub stack: Shared<Type>,
    pub this: ThisState,
    /// The subroutines that are active, outermost first.
    pub calls: Rc<[u16]>,
    /// For each local, how many of `calls` have used it. What an inner one uses, those around it have used too.
    pub used: Shared<u16>,
    /// Whether the state has changed since the block last ran.
    pub is_fresh: bool,
    /// Whether the block is waiting to run.
    pub is_pending: bool,
}

/// The states of one method, by the code offsets of their blocks.
#[derive(Default)]
pub(super) struct States {
    /// For each offset, a position in `list`, or [`NO_STATE`].
    positions: Vec<u16>,
    list: Vec<State>,
    pending: Pending,
}

/// The code is no longer than this, so no state has this position.
const NO_STATE: u16 = u16::MAX;

impl States {
    /// Starts anew, without any state.
    pub fn begin(&mut self, code_length: usize) {
        const USUAL_BLOCKS: usize = 16;
        self.positions.clear();
        self.positions.resize(code_length, NO_STATE);
        self.list.clear();
        self.list.reserve(USUAL_BLOCKS);
        self.pending.clear();
    }

    #[inline]
    pub fn get(&self, offset: usize) -> Option<&State> {
        self.list.get(usize::from(self.positions[offset]))
    }

    #[inline]
    pub fn get_mut(&mut self, offset: usize) -> Option<&mut State> {
        self.list.get_mut(usize::from(self.positions[offset]))
    }

    /// The offset must have no state yet.
    #[inline]
    pub fn insert(&mut self, offset: usize, state: State) {
        self.positions[offset] = self.list.len() as u16;
        self.list.push(state);
    }

    /// Has a block that has a state run, or run again.
    #[inline]
    pub fn schedule(&mut self, offset: usize) {
        if self.get_mut(offset).is_some_and(|state| !std::mem::replace(&mut state.is_pending, true)) {
            self.pending.add(offset);
        }
    }

    /// The block to run next.
    #[inline]
    pub fn take_pending(&mut self) -> Option<usize> {
        let offset = self.pending.take()?;
        self.get_mut(offset)?.is_pending = false;
        Some(offset)
    }
}
