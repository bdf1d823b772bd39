//! A set for the items of one short walk. Most walks meet only a few, and then it allocates nothing.

use std::hash::Hash;

use rustc_hash::FxHashSet;

const FEW: usize = 12;

pub(super) struct Seen<T> {
    first: [Option<T>; FEW],
    others: FxHashSet<T>,
}

impl<T: Copy + Eq + Hash> Seen<T> {
    pub fn new() -> Self {
        Self { first: [None; FEW], others: FxHashSet::default() }
    }

    /// Whether the item is new.
    pub fn insert(&mut self, item: T) -> bool {
        match self.first.iter_mut().find(|place| place.is_none_or(|known| known == item)) {
            Some(place) => place.replace(item).is_none(),
            None => self.others.insert(item),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_item_is_new_once_however_many_there_are() {
        let mut seen = Seen::new();
        assert!((0..3 * FEW).all(|item| seen.insert(item)));
        assert!((0..3 * FEW).all(|item| !seen.insert(item)));
    }
}
