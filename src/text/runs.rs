//! Finds where a run of one kind of byte ends, sixteen bytes at a time. Lexing and printing are mostly this.

use wide::i8x16;

/// How many bytes are tested at once.
pub(crate) const CHUNK: usize = 16;

/// Sixteen bytes, to be tested at once. A byte beyond ASCII is negative, and so in no range.
#[derive(Clone, Copy)]
struct Lanes(i8x16);

impl Lanes {
    #[inline(always)]
    fn is(self, byte: u8) -> i8x16 {
        self.0.simd_eq(i8x16::splat(byte.cast_signed()))
    }

    #[inline(always)]
    fn within(self, low: u8, high: u8) -> i8x16 {
        self.0.simd_gt(i8x16::splat(low.cast_signed() - 1)) & self.0.simd_lt(i8x16::splat(high.cast_signed() + 1))
    }

    #[inline(always)]
    fn is_word(self) -> i8x16 {
        Self(self.0 | i8x16::splat(0x20)).within(b'a', b'z') | self.within(b'0', b'9') | self.is(b'_')
    }
}

/// A kind of run. A zero byte belongs to none.
#[derive(Clone, Copy)]
pub(crate) enum Run {
    Spaces,
    /// Printable ASCII other than `"` and `\`, which a string holds as it is.
    Plain,
    /// The rest of a line.
    Line,
    /// ASCII letters, digits and underscores.
    Word,
    /// A word that may also have `$`, `-`, and slashes that open no comment.
    /// It may stop early at a slash, which the caller then has to judge.
    Path,
}

impl Run {
    #[inline(always)]
    fn in_chunk(self, chunk: &[u8; CHUNK]) -> usize {
        let lanes = Lanes(wide::bytemuck::cast(*chunk));
        let fitting = match self {
            Self::Spaces => lanes.is(b' ').to_bitmask(),
            Self::Plain => lanes.within(b' ', b'~').to_bitmask() & !(lanes.is(b'"') | lanes.is(b'\\')).to_bitmask(),
            Self::Line => (lanes.is(b'\n') | lanes.is(b'\r') | lanes.is(0)).to_bitmask() ^ 0xFFFF,
            Self::Word => lanes.is_word().to_bitmask(),
            Self::Path => {
                let letters = (lanes.is_word() | lanes.is(b'$') | lanes.is(b'-')).to_bitmask();
                letters | lanes.is(b'/').to_bitmask() & letters >> 1
            }
        };
        fitting.trailing_ones() as usize
    }

    /// Where the run from `at` on ends. If it reaches the last bytes, which fill no chunk, the error is where they start.
    #[inline(always)]
    pub fn end_before_tail(self, text: &[u8], mut at: usize) -> Result<usize, usize> {
        while let Some(chunk) = bytes_at(text, at) {
            match self.in_chunk(chunk) {
                CHUNK => at += CHUNK,
                length => return Ok(at + length),
            }
        }
        Err(at)
    }

    /// Where the run from `at` on ends.
    #[inline(always)]
    pub fn end(self, text: &[u8], at: usize) -> usize {
        self.end_before_tail(text, at).unwrap_or_else(|at| {
            let mut padded = [0; CHUNK];
            let tail = text.get(at..).unwrap_or_default();
            padded[..tail.len()].copy_from_slice(tail);
            at + self.in_chunk(&padded)
        })
    }
}

/// The bytes from `at` on, if there are so many. In this form the compiler needs one comparison for it.
#[inline(always)]
pub(crate) fn bytes_at<const COUNT: usize>(text: &[u8], at: usize) -> Option<&[u8; COUNT]> {
    if at <= text.len().checked_sub(COUNT)? { text[at..].first_chunk() } else { None }
}

/// How many leading bytes are [`Run::Plain`].
#[inline]
pub(crate) fn plain(text: &[u8]) -> usize {
    Run::Plain.end(text, 0)
}

/// What precedes the first line feed in the chunk, as a number with zeros for the rest, and its length.
#[inline(always)]
pub(crate) fn line_part(chunk: &[u8; CHUNK]) -> (u128, usize) {
    let length = (line_feeds(chunk) | 1 << CHUNK).trailing_zeros() as usize;
    (u128::from_le_bytes(*chunk) & first_bytes(CHUNK + length), length)
}

/// [`line_part`] for two chunks.
#[inline(always)]
pub(crate) fn line_head([low, high]: &[[u8; CHUNK]; 2]) -> ([u128; 2], usize) {
    let length = (line_feeds(low) | line_feeds(high) << CHUNK).trailing_zeros() as usize;
    (
        [u128::from_le_bytes(*low) & first_bytes(CHUNK + length), u128::from_le_bytes(*high) & first_bytes(length)],
        length,
    )
}

#[inline(always)]
fn line_feeds(chunk: &[u8; CHUNK]) -> u32 {
    Lanes(wide::bytemuck::cast(*chunk)).is(b'\n').to_bitmask()
}

/// The mask for a chunk's bytes before `end`, which counts from the start of the chunk before it.
#[inline(always)]
fn first_bytes(end: usize) -> u128 {
    static MASKS: [u128; 3 * CHUNK + 1] = {
        let mut masks = [0; _];
        let mut end = CHUNK + 1;
        while end < masks.len() {
            masks[end] = masks[end - 1] << u8::BITS | u8::MAX as u128;
            end += 1;
        }
        masks
    };
    MASKS[end]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_run_stops_at_exactly_the_bytes_that_do_not_fit() {
        for byte in 0..=255u8 {
            for at in 0..35 {
                let with = |filler: u8| [vec![filler; at], vec![byte], vec![filler; 35 - at]].concat();
                let expected = |fits: bool| if fits { 36 } else { at };
                assert_eq!(Run::Line.end(&with(b'a'), 0), expected(!b"\n\r\0".contains(&byte)));
                let is_word = byte.is_ascii_alphanumeric() || byte == b'_';
                assert_eq!(Run::Spaces.end(&with(b' '), 0), expected(byte == b' '));
                assert_eq!(plain(&with(b'a')), expected(matches!(byte, b' '..=b'~') && byte != b'"' && byte != b'\\'));
                assert_eq!(Run::Word.end(&with(b'a'), 0), expected(is_word));
                assert_eq!(
                    Run::Path.end(&with(b'a'), 0),
                    expected(is_word || b"$-".contains(&byte) || byte == b'/' && at % 16 != 15)
                );
            }
        }
        assert_eq!([&b"a/b//c"[..], b"a/*", b"a/"].map(|text| Run::Path.end(text, 0)), [3, 1, 1]);
    }
}
