//! Arguments, streams, help and exit status.

use crate::support::{FORMATS, Sandbox, class, stderr, stdout, zip};

#[test]
fn help_has_examples_and_the_exit_status() {
    let sandbox = Sandbox::new();
    for command in ["", "asm", "dis", "diff", "verify", "explain", "cfg", "completions", "man"] {
        let help = stdout(&sandbox.run(&format!("{command} --help")).success());
        assert!(help.contains("Examples:") && help.contains("Exit status:"), "{help}");
    }
}

#[test]
fn completions_and_manual_pages_know_the_flags() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert!(stdout(&sandbox.run(&format!("completions {shell}")).success()).contains("exact"));
    }
    assert!(stdout(&sandbox.run("man").success()).contains(".TH classforge 1"));
    sandbox.run("man -d pages").success();
    assert!(String::from_utf8(sandbox.read("pages/classforge-asm.1")).unwrap().contains(r"\-\-update"));
}

#[test]
fn bad_usage_is_status_2() {
    let sandbox = Sandbox::new();
    sandbox.write("A.class", class("A"));
    for arguments in
        ["", "dis", "dis A.class -d a -o b", "dis A.class -j0", "asm - --encoding morse", "dis A.class -d A.class"]
    {
        sandbox.run(arguments).code(2).stdout_eq("");
    }
}

#[test]
fn a_missing_input_does_not_stop_the_others() {
    let sandbox = Sandbox::new();
    sandbox.write("B.class", class("a/B"));
    sandbox.run("dis absent.class B.class -d out").code(2).stderr_eq("error: cannot read absent.class: [..]\n");
    assert_eq!(sandbox.names("out"), ["a/B.jasm"]);
    sandbox.run("dis out").success().stderr_eq("warning: out holds no class files\n");
    sandbox.run("asm B.class").code(1).stderr_eq("error: B.class is a class file, not a source\n...\n");
}

#[test]
fn text_and_classes_pass_through_pipes_in_every_format() {
    let sandbox = Sandbox::new();
    for format in FORMATS {
        for input in [class("a/B"), zip(&[("a/B.class", class("a/B"))])] {
            let text =
                stdout(&sandbox.command(&format!("dis - --exact --format {format}")).stdin(input).assert().success());
            let run = sandbox.command("asm - -o -").stdin(text).assert().success();
            assert_eq!(run.get_output().stdout, class("a/B"));
        }
    }
}

#[test]
fn a_class_without_a_name_returns_to_its_file() {
    let sandbox = Sandbox::new();
    sandbox.write("Junk.class", "junk");
    for format in FORMATS {
        sandbox.run(&format!("dis Junk.class -o Text.{format}")).success();
        sandbox.run(&format!("asm Text.{format} -d {format}")).success();
        assert_eq!(sandbox.read(&format!("{format}/Junk.class")), b"junk");
    }
}

#[test]
fn output_and_messages_do_not_depend_on_the_threads() {
    let sandbox = Sandbox::new();
    for number in 0..150 {
        let padding = "x".repeat(number % 7 * 5000);
        sandbox.write(&format!("in/{number}.class"), class(format!("C{number}{padding}")));
        sandbox.write(&format!("in/{number}.jcod"), format!("// {padding}\nclass C {{ wrong{number} }}"));
    }
    for command in ["dis in", "asm in -d out"] {
        let [one, many] = [1, 8].map(|jobs| sandbox.run(&format!("{command} -j{jobs}")));
        assert!((stdout(&one) + &stderr(&one)).contains("149"));
        assert!(one.get_output() == many.get_output());
    }
}

#[test]
fn release_is_refused_where_it_would_do_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("A.jasm", "class A version 61:0 {}");
    for option in ["--release 8", "--enable-preview"] {
        sandbox.run(&format!("asm A.jasm {option}")).code(2).stderr_eq("error: [..] need --verify [..]\n...\n");
    }
    assert!(!sandbox.path("A.class").exists());
    sandbox.run("asm A.jasm --release 17 --verify").success();
}

#[test]
fn a_source_in_place_of_a_class_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("A.jasm", "class A {}");
    sandbox.write("A.class", class("A"));
    for command in ["dis", "explain", "cfg --method f", "diff A.class"] {
        let messages = stderr(&sandbox.run(&format!("{command} A.jasm")));
        assert!(messages.starts_with("warning: A.jasm is named like a source"), "{command}: {messages}");
    }
}
