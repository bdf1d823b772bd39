//! Finding things that are kept in a list. Unlike a map, a table borrows no keys, so it can serve source after source.

use std::hash::Hasher;

use rustc_hash::FxHasher;

use crate::text::Span;

#[derive(Clone, Copy, Default)]
struct Slot {
    hash: u32,
    /// The number plus one, or 0 in a free slot.
    successor: u32,
}

/// The numbers of things by their hashes, with linear probing. At most half of the slots are taken.
#[derive(Default)]
pub(super) struct Table {
    slots: Vec<Slot>,
    taken: usize,
}

#[inline(always)]
pub(super) fn hash_of_text(text: &[u8]) -> u32 {
    let mut hasher = FxHasher::default();
    hasher.write(text);
    hasher.finish() as u32
}

impl Table {
    const FEWEST_SLOTS: usize = 32;

    /// Empties the table, and gives it room for `expected` things.
    pub fn reset(&mut self, expected: usize) {
        self.slots.clear();
        self.slots.resize((expected * 2).next_power_of_two().max(Self::FEWEST_SLOTS), Slot::default());
        self.taken = 0;
    }

    /// The number with this hash for which `is_it` holds, or else the free slot where it would be.
    #[inline(always)]
    fn probe(&self, hash: u32, is_it: impl Fn(usize) -> bool) -> Result<usize, usize> {
        let mut at = hash as usize;
        loop {
            at &= self.slots.len().wrapping_sub(1);
            match self.slots.get(at) {
                None | Some(Slot { successor: 0, .. }) => return Err(at),
                Some(slot) if slot.hash == hash && is_it(slot.successor as usize - 1) => {
                    return Ok(slot.successor as usize - 1);
                }
                Some(_) => at += 1,
            }
        }
    }

    /// The number with this hash for which `is_it` holds. If there is none, `new` is entered in its place.
    #[inline(always)]
    pub fn find_or_enter(&mut self, hash: u32, new: usize, is_it: impl Fn(usize) -> bool) -> Option<usize> {
        if self.taken * 2 >= self.slots.len() {
            self.grow();
        }
        let free = match self.probe(hash, is_it) {
            Ok(known) => return Some(known),
            Err(free) => free,
        };
        self.slots[free] = Slot { hash, successor: new as u32 + 1 };
        self.taken += 1;
        None
    }

    #[cold]
    fn grow(&mut self) {
        let size = (self.slots.len() * 4).max(Self::FEWEST_SLOTS);
        for slot in std::mem::replace(&mut self.slots, vec![Slot::default(); size]) {
            if slot.successor != 0
                && let Err(free) = self.probe(slot.hash, |_| false)
            {
                self.slots[free] = slot;
            }
        }
    }
}

/// What the names in a method stand for. A name is a span of the source.
pub(super) struct Names<T> {
    table: Table,
    entries: Vec<(Span, T)>,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { table: Table::default(), entries: Vec::new() }
    }
}

impl<T> Names<T> {
    #[inline]
    pub fn clear(&mut self) {
        if !self.entries.is_empty() {
            self.table.reset(0);
            self.entries.clear();
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    #[inline]
    pub fn get(&self, source: &[u8], name: &[u8]) -> Option<&T> {
        let found = self.table.probe(hash_of_text(name), |number| source[self.entries[number].0.range()] == *name);
        Some(&self.entries[found.ok()?].1)
    }

    /// The name's entry, which gets `value` if it is new. Otherwise `value` comes back.
    #[inline]
    pub fn enter(&mut self, source: &[u8], span: Span, value: T) -> (&mut T, Option<T>) {
        let name = &source[span.range()];
        let new = self.entries.len();
        let is_it = |number: usize| source[self.entries[number].0.range()] == *name;
        if let Some(known) = self.table.find_or_enter(hash_of_text(name), new, is_it) {
            return (&mut self.entries[known].1, Some(value));
        }
        self.entries.push((span, value));
        (&mut self.entries[new].1, None)
    }

    /// Returns what the name stood for until now.
    #[inline]
    pub fn insert(&mut self, source: &[u8], name: Span, value: T) -> Option<T> {
        let (entry, value) = self.enter(source, name, value);
        value.map(|value| std::mem::replace(entry, value))
    }

    pub fn get_or_default(&mut self, source: &[u8], name: Span) -> &mut T
    where
        T: Default,
    {
        self.enter(source, name, T::default()).0
    }

    /// In the order of their first mention.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.entries.iter().map(|(_, value)| value)
    }

    /// The names for whose values `is_wanted` holds, in the order of their bytes.
    pub fn sorted<'s>(&self, source: &'s [u8], is_wanted: impl Fn(&T) -> bool) -> Vec<&'s [u8]> {
        let wanted = self.entries.iter().filter(|(_, value)| is_wanted(value));
        let mut names: Vec<_> = wanted.map(|(name, _)| &source[name.range()]).collect();
        names.sort_unstable();
        names
    }
}
