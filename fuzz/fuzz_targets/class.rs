//! Any bytes as a class file: they are read, and return from each text format.

#![no_main]

use classforge::classfile::ClassFile;
use classforge::source::Assembly;
use classforge::{ccode, jasm, jcod};

fn read(bytes: &[u8]) {
    let Ok(class) = ClassFile::parse(bytes) else { return };
    assert!(class.pool.iter().count() < class.pool.count());
    for code in class.methods.iter().filter_map(|method| method.code(&class.pool).ok()?) {
        assert!(code.instructions().count() <= code.bytes.len());
    }
}

fn round_trip(print: impl Fn(&mut Vec<u8>), assemble: impl Fn(&str) -> Assembly) -> Vec<u8> {
    let mut text = Vec::new();
    print(&mut text);
    let text = String::from_utf8(text).expect("a listing is UTF-8");
    assert!(!text.contains(|it: char| it.is_control() && it != '\n' && it != '\t'), "{text:?}");
    let mut assembly = assemble(&text);
    assert!(!assembly.has_errors() && assembly.classes.len() == 1, "{:?}\n{text}", assembly.diagnostics);
    assembly.classes.remove(0).bytes
}

fn through_jasm(bytes: &[u8], exact: bool) -> Vec<u8> {
    let mut options = jasm::DisassembleOptions::default();
    options.exact = exact;
    round_trip(|out| jasm::disassemble(bytes, &options, out), |text| jasm::assemble(text, &Default::default()))
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read(bytes);
    let print = |out: &mut _| jcod::disassemble(bytes, &Default::default(), out);
    assert!(round_trip(print, |text| jcod::assemble(text, &Default::default())) == bytes, "jcod");
    let print = |out: &mut _| ccode::disassemble(bytes, &Default::default(), out);
    assert!(round_trip(print, |text| ccode::assemble(text, &Default::default())) == bytes, "ccode");
    assert!(through_jasm(bytes, true) == bytes, "exact jasm");
    through_jasm(bytes, false);
});
