//! Zip files, as PKWARE's APPNOTE describes them and as the JDK reads them.
//!
//! The container is handled here rather than by a library, because every entry must be seen (duplicates too), and
//! because an update must copy the other entries' bytes as they are.

mod read;
mod record;
#[cfg(feature = "cli")]
pub(crate) mod time;
#[cfg(feature = "cli")]
pub(crate) mod update;
#[cfg(feature = "cli")]
pub(crate) mod write;

pub(crate) use read::Zip;
pub(crate) use record::Record;

const LOCAL_HEADER: &[u8; 4] = b"PK\x03\x04";
const CENTRAL_HEADER: &[u8; 4] = b"PK\x01\x02";
const END: &[u8; 4] = b"PK\x05\x06";
const END64: &[u8; 4] = b"PK\x06\x06";
const END64_LOCATOR: &[u8; 4] = b"PK\x06\x07";

/// What a jmod has in front of its zip file.
pub(crate) const JMOD_MAGIC: &[u8; 4] = b"JM\x01\x00";

const LOCAL_HEADER_SIZE: usize = 30;
const CENTRAL_HEADER_SIZE: usize = 46;
const END_SIZE: usize = 22;
const END64_SIZE: usize = 56;
const END64_LOCATOR_SIZE: usize = 20;

const STORED: u16 = 0;
const DEFLATED: u16 = 8;

/// The extra field that holds sizes and offsets too large for their 32-bit fields.
const ZIP64_FIELD: u16 = 1;

fn u16_at(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes([bytes[at], bytes[at + 1]])
}

fn u32_at(bytes: &[u8], at: usize) -> u32 {
    u32::from(u16_at(bytes, at)) | u32::from(u16_at(bytes, at + 2)) << 16
}

fn u64_at(bytes: &[u8], at: usize) -> u64 {
    u64::from(u32_at(bytes, at)) | u64::from(u32_at(bytes, at + 4)) << 32
}

pub(crate) fn crc32(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}
