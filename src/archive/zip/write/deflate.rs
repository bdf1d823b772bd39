//! Deflation of whole entries, with the same encoders for all entries of a thread.

use std::cell::RefCell;

/// The raw stream for the content, unless that is no shorter.
#[cfg(feature = "libdeflate")]
pub(super) fn deflate(content: &[u8]) -> Option<Vec<u8>> {
    use libdeflater::{CompressionLvl, Compressor};

    use crate::classfile::spec::class_file::MAGIC;

    // A class has few long repeats, so the usual level takes twice the time to make it 3% smaller.
    const QUICK_LEVEL: i32 = 1;
    thread_local! {
        static QUICK: RefCell<Compressor> =
            RefCell::new(Compressor::new(CompressionLvl::new(QUICK_LEVEL).unwrap_or_default()));
        static USUAL: RefCell<Compressor> = RefCell::new(Compressor::new(CompressionLvl::default()));
    }
    let encoder = if content.starts_with(&MAGIC.to_be_bytes()) { &QUICK } else { &USUAL };
    let mut data = vec![0; content.len().checked_sub(1)?];
    let length = encoder.with_borrow_mut(|encoder| encoder.deflate_compress(content, &mut data)).ok()?;
    data.truncate(length);
    Some(data)
}

#[cfg(not(feature = "libdeflate"))]
pub(super) fn deflate(content: &[u8]) -> Option<Vec<u8>> {
    use flate2::{Compress, Compression, FlushCompress, Status};

    thread_local! {
        static ENCODER: RefCell<Compress> = RefCell::new(Compress::new(Compression::default(), false));
    }
    let mut data = Vec::with_capacity(content.len());
    let status = ENCODER.with_borrow_mut(|encoder| {
        encoder.reset();
        encoder.compress_vec(content, &mut data, FlushCompress::Finish)
    });
    matches!(status, Ok(Status::StreamEnd)).then_some(data)
}
