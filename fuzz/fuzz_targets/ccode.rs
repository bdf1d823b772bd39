//! Any bytes as a ccode source.

#![no_main]

use classforge::ccode;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let mut options = ccode::AssembleOptions::default();
    options.origins = file.len().is_multiple_of(2);
    classforge_fuzz::check_source(file, |text| ccode::assemble(text, &options));
});
