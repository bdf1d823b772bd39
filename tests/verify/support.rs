//! Classes for the tests, and a small class library for them to extend.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use classforge::classfile::ClassFile;
use classforge::verify::{Options, Report, Verifier};
use classforge::{jasm, jcod};

pub static PLATFORM: LazyLock<HashMap<String, Vec<u8>>> = LazyLock::new(|| {
    let named =
        |bytes: Vec<u8>| (String::from_utf8_lossy(ClassFile::parse(&bytes).unwrap().name().unwrap()).into(), bytes);
    assemble("jasm", include_str!("platform.jasm")).into_iter().map(named).collect()
});

#[track_caller]
pub fn assemble(format: &str, source: &str) -> Vec<Vec<u8>> {
    let assembly = match format {
        "jasm" => jasm::assemble(source, &Default::default()),
        _ => jcod::assemble(source, &Default::default()),
    };
    assert!(!assembly.has_errors(), "{:?}", &assembly.diagnostics[..assembly.diagnostics.len().min(3)]);
    assembly.classes.into_iter().map(|class| class.bytes).collect()
}

pub fn verifier() -> Verifier<'static> {
    Verifier::new(&*PLATFORM, Options::default())
}

pub fn rules_of(report: &Report) -> Vec<&'static str> {
    report.findings.iter().map(|finding| finding.rule.name()).collect()
}

pub fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/verify").join(name)
}

/// The jasm files of a folder beside this file.
pub fn sources(folder: &str) -> Vec<PathBuf> {
    let mut files: Vec<_> = fs::read_dir(path(folder)).unwrap().map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.extension().is_some_and(|extension| extension == "jasm"));
    files.sort();
    assert!(!files.is_empty());
    files
}
