//! Any bytes as a jcod source.

#![no_main]

use classforge::jcod;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let mut options = jcod::AssembleOptions::default();
    options.origins = file.len().is_multiple_of(2);
    classforge_fuzz::check_source(file, |text| jcod::assemble(text, &options));
});
