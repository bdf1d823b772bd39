//! Inputs that were read before their turn, because another class needed them. Inflating each twice would cost a
//! tenth of a run.

use std::sync::Mutex;

use rustc_hash::FxHashMap;

use crate::limits;
use crate::locks::lock;

#[derive(Debug, Default)]
pub(super) struct ReadAhead(Mutex<Waiting>);

#[derive(Debug, Default)]
struct Waiting {
    /// The highest number that has had its turn. Nothing is kept for a caller that takes no turns.
    last_turn: Option<u32>,
    classes: FxHashMap<u32, Vec<u8>>,
    bytes: usize,
}

impl ReadAhead {
    /// Keeps a copy of the class if its turn is still to come, and there is room.
    pub fn offer(&self, number: u32, class: &[u8]) {
        let mut waiting = lock(&self.0);
        let has_room = waiting.bytes + class.len() <= limits::READ_AHEAD;
        if has_room && waiting.last_turn.is_some_and(|last| last < number) && !waiting.classes.contains_key(&number) {
            waiting.bytes += class.len();
            waiting.classes.insert(number, class.to_vec());
        }
    }

    /// Notes that it is this class's turn, and gives up its bytes if they were kept.
    pub fn take(&self, number: u32) -> Option<Vec<u8>> {
        let mut waiting = lock(&self.0);
        waiting.last_turn = waiting.last_turn.max(Some(number));
        let class = waiting.classes.remove(&number)?;
        waiting.bytes -= class.len();
        Some(class)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_still_to_come_and_fits_is_kept() {
        let ahead = ReadAhead::default();
        ahead.offer(1, b"before any turn");
        assert_eq!(ahead.take(1), None);
        ahead.offer(0, b"too late");
        ahead.offer(2, b"kept");
        ahead.offer(3, &vec![0; limits::READ_AHEAD]);
        assert_eq!([0, 2, 2, 3].map(|number| ahead.take(number)), [None, Some(b"kept".to_vec()), None, None]);
        ahead.offer(4, &vec![0; limits::READ_AHEAD]);
        assert!(ahead.take(4).is_some());
    }
}
