//! Any bytes as a zip file or a jimage.

#![no_main]

use classforge::archive::Archive;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(archive) = Archive::from_bytes(bytes.to_vec()) else { return };
    let mut content = Vec::new();
    for entry in archive.entries().unwrap_or_default().iter().take(100) {
        if archive.read(entry, &mut content).is_ok() {
            assert!(content.is_empty() || !entry.is_directory());
        }
    }
});
