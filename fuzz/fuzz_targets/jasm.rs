//! Any bytes as a jasm source.

#![no_main]

use classforge::jasm;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let mut options = jasm::AssembleOptions::default();
    options.origins = file.len().is_multiple_of(2);
    classforge_fuzz::check_source(file, |text| jasm::assemble(text, &options));
});
