//! Inflation of whole entries, with one decoder a thread.

use std::cell::RefCell;

use flate2::{Decompress, FlushDecompress, Status};

use super::error::{ErrorKind, Result, within_limit};

/// No deflate stream grows by more than this factor, so a larger declared size is false.
const BEST_RATIO: usize = 1032;

/// The decoder's fast loop runs only while this much room is left for its output.
const SLACK: usize = 320;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Framing {
    Raw,
    Zlib,
}

/// Replaces `out` with the `size` bytes that `packed` inflates to. `offset` places errors.
pub(crate) fn inflate(packed: &[u8], framing: Framing, size: u64, offset: u64, out: &mut Vec<u8>) -> Result<()> {
    thread_local! {
        static DECODER: RefCell<Decompress> = RefCell::new(Decompress::new(false));
    }
    let size = within_limit(size)?;
    out.resize(size.min(packed.len().saturating_mul(BEST_RATIO)) + SLACK, 0);
    let (status, produced) = DECODER.with_borrow_mut(|decoder| {
        decoder.reset(framing == Framing::Zlib);
        (decoder.decompress(packed, out, FlushDecompress::Finish), decoder.total_out())
    });
    out.truncate(size);
    match status {
        Ok(Status::StreamEnd) if produced == size as u64 => Ok(()),
        Ok(_) => Err(ErrorKind::damaged("the compressed data does not have its declared size", offset)),
        Err(_) => Err(ErrorKind::damaged("the compressed data is corrupt", offset)),
    }
}
