//! The coloured pieces that rows of text consist of. Most of them recur, so each is stored once.

use std::collections::HashMap;

use crate::inspect::json;

/// The position of a piece in [`Pieces`].
pub(super) type Piece = u32;

#[derive(Default)]
pub(super) struct Pieces {
    numbers: HashMap<(&'static str, String), Piece>,
}

impl Pieces {
    /// `class` is the CSS class that colours the text.
    pub fn add(&mut self, class: &'static str, text: &str) -> Piece {
        let next = self.numbers.len() as Piece;
        *self.numbers.entry((class, text.to_owned())).or_insert(next)
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        let mut pieces = Vec::from_iter(&self.numbers);
        pieces.sort_unstable_by_key(|&(_, number)| number);
        json::array(out, &pieces, |out, ((class, text), _)| {
            json::array(out, &[*class, text], |out, text| json::string(out, text));
        });
    }
}
