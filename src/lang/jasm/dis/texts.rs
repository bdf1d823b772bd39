//! The pool's texts: what each needs in order to be printed, and the copying of those that need nothing.

use crate::classfile::mutf8::{self, Piece};
use crate::lang::jasm::lexer;
use crate::text::runs::Run;

/// What a text needs in order to be printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    /// A [plain word](lexer::is_plain_word), which may be a keyword.
    Word,
    /// It needs quotes, but no escapes.
    Plain,
    /// It may need escapes.
    Unusual,
}

/// A part of the class file with all that follows it. Scanning and copying are fastest with bytes to spare.
#[derive(Clone, Copy)]
pub(super) struct Padded<'a> {
    pub bytes: &'a [u8],
    /// It starts with `bytes`.
    pub and_rest: &'a [u8],
}

impl<'a> Padded<'a> {
    /// Bytes that do not lie in `file` get none to spare.
    #[inline]
    pub fn within(file: &'a [u8], bytes: &'a [u8]) -> Self {
        let start = bytes.as_ptr().addr().wrapping_sub(file.as_ptr().addr());
        Self { bytes, and_rest: file.get(start..).filter(|rest| rest.len() >= bytes.len()).unwrap_or(bytes) }
    }

    #[inline]
    pub fn shape(self) -> Shape {
        let length = self.bytes.len();
        let word_end = Run::Path.end(self.and_rest, 0);
        // The run settles the matter, unless it has stopped at a slash or passed the end.
        let is_word = match self.bytes.get(word_end) {
            Some(b'/') => lexer::is_plain_word(self.bytes),
            Some(_) => false,
            None if word_end > length => lexer::is_plain_word(self.bytes),
            None => {
                self.bytes.first().is_some_and(|&first| first.is_ascii_alphabetic() || matches!(first, b'_' | b'$'))
            }
        };
        if is_word {
            Shape::Word
        } else if Run::Plain.end(self.and_rest, word_end) >= length {
            Shape::Plain
        } else {
            Shape::Unusual
        }
    }

    /// A hash of the bytes at the start, in the middle and at the end. Its highest bits are its best.
    #[inline]
    pub fn rough_hash(self) -> u64 {
        const WORD: usize = size_of::<u64>();
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        let taken = self.bytes.len().clamp(1, WORD);
        let word_at = |start: usize| {
            let rest = &self.and_rest[start..];
            let word = rest
                .first_chunk()
                .copied()
                .unwrap_or_else(|| std::array::from_fn::<u8, WORD, _>(|at| rest.get(at).copied().unwrap_or_default()));
            u64::from_be_bytes(word) >> ((WORD - taken) * u8::BITS as usize)
        };
        let last = self.bytes.len().saturating_sub(WORD);
        let mix = |hash: u64, start: usize| (hash.rotate_left(u32::BITS) ^ word_at(start)).wrapping_mul(GOLDEN_RATIO);
        [0, last / 2, last].into_iter().fold(0, mix)
    }
}

pub(super) fn is_well_formed(text: &[u8]) -> bool {
    mutf8::pieces(text).all(|piece| !matches!(piece, Piece::Byte(_)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn what_follows_a_text_does_not_matter(text in "[a$/]{0,20}[a1/;\"é-]{0,3}", rest in "[a/\x01]{0,20}") {
            let file = [text.as_bytes(), rest.as_bytes()].concat();
            let padded = Padded::within(&file, &file[..text.len()]);
            let expected = if lexer::is_plain_word(text.as_bytes()) {
                Shape::Word
            } else if text.contains(['"', 'é']) {
                Shape::Unusual
            } else {
                Shape::Plain
            };
            prop_assert!(padded.shape() == expected);
            let alone = Padded::within(&file, text.as_bytes());
            prop_assert!(text.is_empty() || padded.rough_hash() == alone.rough_hash());
        }
    }
}
