//! `explain FILE` and `cfg`.

mod files;
mod page;
mod svg;

use snapbox::file;

use crate::support::{Sandbox, class, stderr, stdout};

/// A directory with `Everything.class` and `Damaged.class`.
fn samples() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("Everything.ccode", include_str!("../byte_level/Everything.ccode"));
    sandbox.write("Damaged.jcod", include_str!("../byte_level/Damaged.jcod"));
    sandbox.run("asm Everything.ccode -o Everything.class").success();
    sandbox.run("asm Damaged.jcod").success();
    sandbox
}

/// A directory with `Tour.class` and `Markup.class`, which the browser tests use too.
fn page_samples() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, source) in [("Tour", include_str!("../page/Tour.jasm")), ("Markup", include_str!("../page/Markup.jasm"))]
    {
        sandbox.write("source.jasm", source);
        sandbox.run(&format!("asm source.jasm -o {name}.class")).success();
    }
    sandbox
}

/// A directory with `A.class`, whose static methods `m0`, `m1` and so on take an `int` and have these bodies.
fn with_methods(bodies: &[&str]) -> Sandbox {
    let method = |(number, body)| format!(r#"static Method m{number}:"(I)V" stack 2 locals 2 {{ {body} }}"#);
    let sandbox = Sandbox::new();
    sandbox.write("A.jasm", format!("class A {{ {} }}", bodies.iter().enumerate().map(method).collect::<String>()));
    sandbox.run("asm A.jasm").success();
    sandbox
}

/// The bytes in a dump's second column, each checked against the offset in its first.
fn dumped_bytes(dump: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for line in dump.lines() {
        assert_eq!(usize::from_str_radix(&line[..4], 16), Ok(bytes.len()), "{line}");
        bytes.extend(line[4..line.len().min(30)].split_whitespace().map(|it| u8::from_str_radix(it, 16).unwrap()));
    }
    bytes
}

#[test]
fn the_dump_names_every_byte() {
    let sandbox = samples();
    let run = sandbox.run("explain Everything.class").success().stdout_eq(file!["snapshots/Everything.dump"].raw());
    assert_eq!(dumped_bytes(&stdout(&run)), sandbox.read("Everything.class"));
}

#[test]
fn the_dump_marks_damage_and_goes_on() {
    let run = samples().run("explain Damaged.class").code(1).stdout_eq(file!["snapshots/Damaged.dump"].raw());
    assert!(stderr(&run).contains("Damaged.class: the dump marks"));
}

#[test]
fn a_file_that_is_cut_off_anywhere_is_marked() {
    let (sandbox, class) = (Sandbox::new(), class("A"));
    for length in 0..class.len() {
        let run = sandbox.command("explain -").stdin(&class[..length]).assert().code(1);
        assert!(stdout(&run).contains("error: unexpected end of data"), "{length}");
    }
}

#[test]
fn the_dump_is_coloured_only_on_request_or_on_a_terminal() {
    let sandbox = samples();
    let coloured = stdout(&sandbox.run("explain --color always Everything.class").success());
    assert!(coloured.contains("\x1B[36mmagic"));
    let plain = stdout(&sandbox.run("explain Everything.class").success());
    assert_eq!(anstream::adapter::strip_str(&coloured).to_string(), plain);
}

#[test]
fn the_graph_has_branch_switch_subroutine_and_exception_edges() {
    samples().run("cfg Everything.class --method run").success().stdout_eq(file!["snapshots/Everything.dot"].raw());
}

/// Two overloads and a method without code, with names that DOT would read as syntax.
const AWKWARD: &str = r#"class a/B { 0xCAFEBABE; 0; 50;
    [] { ; class #2; Utf8 "a/B"; Utf8 "Code"; Utf8 "f"; Utf8 "()V"; Utf8 "(I)V"; String #8; Utf8 "\"];\\N&lt;\n"; }
    0x0021; #1; #0; [] { } [] { }
    [] {
      { 1; #4; #5; [] { Attr(#3) { 1; 1; Bytes[] { 0x1207; 0x99FFFF; 0x9AFFF0 } [] { } [] { } } } };
      { 1; #4; #6; [] { Attr(#3) { 1; 1; Bytes[] { 0x00; 0xFE } [] { } [] { } } } };
      { 1; #8; #5; [] { } };
    }
    [] { } }"#;

#[test]
fn text_stays_text_and_stray_targets_are_shown() {
    let sandbox = Sandbox::new();
    sandbox.write("B.jcod", AWKWARD);
    sandbox.run("asm B.jcod -o b.jar").success();
    sandbox.run("cfg b.jar --method f").success().stdout_eq(file!["snapshots/Awkward.dot"].raw());
    let one = stdout(&sandbox.run("cfg b.jar --method a.B.f(I)V").success());
    assert_eq!(one.matches("subgraph").count(), 1);
    assert!(stderr(&sandbox.run("cfg b.jar --method a/C.f").code(1)).contains("did you mean `a/B.f()V`?"));
    let run = sandbox.command("cfg b.jar --method").arg("\"];\\N&lt;\n").assert().code(1).stdout_eq("");
    assert!(stderr(&run).contains("the method has no code"));
}

#[test]
fn too_many_exception_edges_are_refused() {
    let sandbox = Sandbox::new();
    let (code, handlers) = ("0xA70003;".repeat(2000), "0 6000 0 0;".repeat(501));
    sandbox.write("B.jcod", AWKWARD.replace("0x00; 0xFE } [] {", &format!("{code} }} [] {{ {handlers}")));
    sandbox.run("asm B.jcod").success();
    let run = sandbox.run("cfg a/B.class --method f(I)V").code(1).stdout_eq("");
    assert!(stderr(&run).contains("its 1002000 exception edges are more than the limit of 1000000"));
}
