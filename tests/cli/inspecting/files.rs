//! Where `explain` and `cfg` write.

use super::{page_samples, with_methods};
use crate::support::{class, stderr, stdout, zip};

const COMMANDS: [&str; 4] = ["explain", "explain --html", "cfg -m score", "cfg -m score --svg"];

#[test]
fn a_file_gets_what_standard_output_would() {
    let sandbox = page_samples();
    for (command, file) in COMMANDS.into_iter().zip(["a.txt", "a.txt", "new/a.dot", "a.txt"]) {
        let printed = stdout(&sandbox.run(&format!("{command} Tour.class -o -")).success());
        sandbox.run(&format!("{command} Tour.class --color always -o {file}")).success().stdout_eq("");
        assert_eq!(sandbox.read(file), printed.as_bytes(), "{command}");
    }
}

#[test]
fn the_extension_chooses_the_format() {
    let sandbox = page_samples();
    sandbox.run("explain Tour.class -o a.html").success();
    sandbox.run("cfg Tour.class -m score -o a.svg").success();
    assert!(sandbox.read("a.html").starts_with(b"<!DOCTYPE html>") && sandbox.read("a.svg").starts_with(b"<svg "));
}

#[test]
fn no_input_is_replaced() {
    let sandbox = page_samples();
    let tour = sandbox.read("Tour.class");
    sandbox.write("tour.bin", &tour);
    sandbox.write("classes/Tour.class", &tour);
    sandbox.write("app.bin", zip(&[("Tour.class", &tour)]));
    sandbox.write("lib.jar", zip(&[("B.class", class("B"))]));
    let cases = [
        ("tour.bin", "./tour.bin"),
        ("classes", "classes/Tour.class"),
        ("app.bin", "app.bin"),
        ("app.bin!/Tour.class", "app.bin"),
        ("--classpath app.bin Tour", "app.bin"),
        ("--classpath lib.jar tour.bin", "lib.jar"),
    ];
    for (input, output) in cases {
        let before = sandbox.read(output);
        for command in COMMANDS {
            sandbox.run(&format!("{command} {input} -o {output}")).code(2);
            assert_eq!(sandbox.read(output), before, "{command} {input}");
        }
    }
    #[cfg(target_os = "linux")]
    assert!(stderr(&sandbox.shell("$0 explain - -o tour.bin < tour.bin").code(2)).contains("both an input and"));
}

#[test]
fn a_run_that_fails_leaves_the_file_as_it_was() {
    let sandbox = page_samples();
    sandbox.write("old", "old");
    for command in COMMANDS {
        sandbox.run(&format!("{command} ./Missing.class -o old")).failure();
        assert!(stderr(&sandbox.run(&format!("{command} Tour.class -o .")).code(2)).contains("names a directory"));
    }
    sandbox.write("classes/Tour.class", sandbox.read("Tour.class"));
    sandbox.write("classes/Empty.class", "");
    assert!(stderr(&sandbox.run("cfg classes -m score -o old").code(1)).contains("old is not written"));
    assert_eq!(sandbox.read("old"), b"old");
}

#[test]
fn a_page_needs_one_class() {
    let sandbox = with_methods(&[]);
    sandbox.write("two.jar", zip(&[("A.class", class("A")), ("B.class", class("B"))]));
    let messages = stderr(&sandbox.run("explain two.jar --html").code(2).stdout_eq(""));
    assert!(messages.contains("two.jar holds 2") && messages.contains("such as two.jar!/A.class"), "{messages}");
    assert!(stderr(&sandbox.run("explain operand-type --html").code(2)).contains("is a rule"));
    assert!(stderr(&sandbox.run("explain A.class --release 17").code(2)).contains("are for --html"));
}
