//! The examples of the jcod and ccode pages, run on the JVM.

use crate::support::{classforge, run, tool};

/// The page's first block in this language.
fn example(page: &str, language: &str) -> String {
    let (_, rest) = page.split_once(&format!("```{language}\n")).unwrap();
    rest.split_once("```").unwrap().0.to_owned()
}

fn output_of(source: &str, file: &str, class: &str) -> String {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join(file), source).unwrap();
    run(classforge(["asm", "--strict", file]).current_dir(&directory));
    run(tool("java").args(["-cp", ".", class]).current_dir(&directory))
}

#[test]
fn the_jcod_example_runs() {
    assert_eq!(output_of(&example(include_str!("../../docs/jcod.md"), "jcod"), "a.jcod", "Hello"), "Hello\n");
}

#[test]
fn the_ccode_example_runs_in_both_dialects() {
    let source = example(include_str!("../../docs/ccode.md"), "ccode");
    assert_eq!(output_of(&source, "a.ccode", "Count"), "321");
    let document = source.replace("/* #1 */ Class = #2", "#1 = Class #2").replace("ifgt -11", "ifgt 2");
    assert_eq!(output_of(&document, "a.ccode", "Count"), "321");
}
