//! Lists of slots that share whatever they have in common.

use std::ops::Range;
use std::rc::Rc;

use super::Cost;

/// How many slots are shared or copied together.
const CHUNK: usize = 512;

/// Up to this many slots are copied, which is quicker than sharing them.
const FEW: usize = 15;

/// A list that is cheap to copy. Beyond its end it holds defaults.
#[derive(Clone)]
pub(in crate::verify::code) enum Shared<T> {
    Few {
        length: u8,
        slots: [T; FEW],
    },
    /// Pieces that it shares with other lists until it changes them.
    Pieces(Vec<Rc<[T]>>),
}

impl<T: Copy + Default> Default for Shared<T> {
    fn default() -> Self {
        Self::Few { length: 0, slots: [T::default(); FEW] }
    }
}

impl<T: Copy + PartialEq + Default> Shared<T> {
    /// A copy of `slots` that shares the pieces in which `similar` agrees. `allocated` counts the others' slots.
    #[inline]
    pub fn copy_of(slots: &[T], similar: &Self, allocated: &mut u64) -> Self {
        if slots.len() > FEW {
            return Self::pieces_of(slots, similar, allocated);
        }
        let mut few = [T::default(); FEW];
        if !slots.is_empty() {
            few[..slots.len()].copy_from_slice(slots);
        }
        Self::Few { length: slots.len() as u8, slots: few }
    }

    fn pieces_of(slots: &[T], similar: &Self, allocated: &mut u64) -> Self {
        let (_, similar) = similar.parts();
        let pieces = slots.chunks(CHUNK).enumerate().map(|(number, piece)| match similar.get(number) {
            Some(known) if **known == *piece => known.clone(),
            _ => {
                *allocated += piece.len() as u64;
                piece.into()
            }
        });
        Self::Pieces(pieces.collect())
    }

    /// Becomes a copy of `other`, if that has pieces to share.
    #[inline]
    pub fn remember(&mut self, other: &Self) {
        if matches!(other, Self::Pieces(_)) {
            self.clone_from(other);
        }
    }

    /// The slots that it holds itself, and its pieces. One of the two is empty.
    #[inline]
    fn parts(&self) -> (&[T], &[Rc<[T]>]) {
        match self {
            Self::Few { length, slots } => (&slots[..usize::from(*length)], &[]),
            Self::Pieces(pieces) => (&[], pieces),
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        let (few, pieces) = self.parts();
        pieces.last().map_or(few.len(), |last| (pieces.len() - 1) * CHUNK + last.len())
    }

    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = T> {
        let (few, pieces) = self.parts();
        few.iter().chain(pieces.iter().flat_map(|piece| piece.iter())).copied()
    }

    #[inline]
    pub fn copy_to(&self, out: &mut Vec<T>) {
        out.clear();
        match self {
            Self::Few { length, slots } => {
                out.extend_from_slice(slots);
                out.truncate((*length).into());
            }
            Self::Pieces(pieces) => pieces.iter().for_each(|piece| out.extend_from_slice(piece)),
        }
    }

    /// Joins `incoming` into the slots of `range`, and tells whether any changed.
    #[inline]
    pub fn merge(
        &mut self,
        incoming: &[T],
        range: Range<usize>,
        cost: &mut Cost,
        mut join: impl FnMut(T, T) -> T,
    ) -> bool {
        let range = range.start..range.end.min(self.len());
        let mut joined = |at: usize, old: T| {
            let new = incoming.get(at).copied().unwrap_or_default();
            (old != new).then(|| join(old, new)).filter(|&joined| joined != old)
        };
        let mut changed = false;
        let pieces = match self {
            Self::Pieces(pieces) => pieces,
            Self::Few { slots, .. } => {
                cost.steps += range.len();
                for at in range {
                    if let Some(joined) = joined(at, slots[at]) {
                        slots[at] = joined;
                        changed = true;
                    }
                }
                return changed;
            }
        };
        let mut slot = range.start;
        while slot < range.end {
            let piece = &mut pieces[slot / CHUNK];
            let base = slot / CHUNK * CHUNK;
            let part = slot..range.end.min(base + CHUNK);
            slot = part.end;
            if incoming.get(part.clone()) == Some(&piece[part.start - base..part.end - base]) {
                cost.steps += 1 + part.len() / 16;
                continue;
            }
            cost.steps += part.len();
            for at in part {
                if let Some(joined) = joined(at, piece[at - base]) {
                    cost.allocated += if Rc::strong_count(piece) > 1 { piece.len() as u64 } else { 0 };
                    Rc::make_mut(piece)[at - base] = joined;
                    changed = true;
                }
            }
        }
        changed
    }
}
