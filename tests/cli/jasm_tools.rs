//! `jasm` and `jdis`, with the flags of the originals.

use classforge::classfile::ClassFile;

use crate::support::{Sandbox, stderr, stdout};

const EVERYTHING: &str = include_str!("../jasm/Everything.jasm");

fn version(class: &[u8]) -> String {
    ClassFile::parse(class).unwrap().version.to_string()
}

/// What `jdis` prints for the sample class, with single spaces.
fn jdis(sandbox: &Sandbox, flags: &str) -> String {
    let text = stdout(&sandbox.run(&format!("jdis {flags} shop/Everything.class")).success());
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn with_sample() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("Everything.jasm", EVERYTHING);
    sandbox.run("jasm -d . Everything.jasm").success();
    sandbox
}

#[test]
fn jasm_writes_by_package_flat_to_standard_output_or_not_at_all() {
    let sandbox = Sandbox::new();
    sandbox.write("A.jasm", "package p; class A { }");
    sandbox.run("jasm -d tree A.jasm").success();
    sandbox.run("jasm -w flat A.jasm").success();
    sandbox.run("jasm -nowrite -d none A.jasm").success();
    assert_eq!((sandbox.names("tree"), sandbox.names("flat")), (vec!["p/A.class".into()], vec!["A.class".into()]));
    assert!(!sandbox.path("none").exists());
    assert_eq!(sandbox.run("jasm A.jasm").success().get_output().stdout, sandbox.read("flat/A.class"));
    sandbox.command("jasm -d piped -").stdin("class B { }").assert().success();
    assert_eq!(sandbox.names("piped"), ["B.class"]);
}

#[test]
fn the_launchers_own_flags_work() {
    let sandbox = Sandbox::new();
    assert!(stdout(&sandbox.run("-version").success()).contains(env!("CARGO_PKG_VERSION")));
    assert!(stdout(&sandbox.run("-help").success()).contains("Usage:"));
}

#[test]
fn a_version_can_be_a_default_forced_or_raised() {
    let sandbox = Sandbox::new();
    sandbox.write("S.jasm", "class A { } class B version 46:0 { } class C version 60:0 { }");
    for (flags, expected) in [
        ("-cv 50.1", ["50.1", "46.0", "60.0"]),
        ("-fixcv 52.0", ["52.0", "52.0", "52.0"]),
        ("-fixcv 51.0-52.0", ["52.0", "52.0", "60.0"]),
    ] {
        sandbox.run(&format!("jasm {flags} -d out S.jasm")).success();
        assert_eq!(["A", "B", "C"].map(|name| version(&sandbox.read(&format!("out/{name}.class")))), expected);
    }
    sandbox.run("jasm -cv fifty S.jasm").code(2);
}

#[test]
fn warnings_can_be_silenced_or_made_errors() {
    let sandbox = Sandbox::new();
    sandbox.write("A.jasm", "volatile class A { }");
    assert!(stderr(&sandbox.run("jasm -d plain A.jasm").success()).starts_with("warning:"));
    sandbox.run("jasm -nowarn -d quiet A.jasm").success().stderr_eq("");
    assert!(stderr(&sandbox.run("jasm -strict -d strict A.jasm").code(1)).starts_with("error:"));
    assert!(sandbox.path("quiet/A.class").exists() && !sandbox.path("strict/A.class").exists());
}

#[test]
fn debug_information_comes_from_the_source_itself() {
    let sandbox = Sandbox::new();
    sandbox.write("A.jasm", "class A { static Method m:\"()V\" {\n var n; fconst_0; fstore n;\r\n\n return; } }");
    sandbox.run("jasm -g -d . A.jasm").success();
    let text = stdout(&sandbox.run("dis A.class").success());
    assert!(text.contains("0 n:F;") && text.contains("line 2: 0\n      line 4: 3\n"), "{text}");
}

#[test]
fn each_flag_of_jdis_changes_the_listing() {
    let sandbox = with_sample();
    sandbox.write("shop/Everything.java", "one\ntwo\nsuper(\"\u{1B}\");\n");
    let plain = jdis(&sandbox, "");
    assert!(plain.starts_with("package shop;") && plain.contains("class Everything extends Base"), "{plain}");
    for (flags, shown) in [
        ("-g", "const #1 ="),
        ("-gg", "this_class #"),
        ("-table", "StackMapTable: number_of_entries = 6"),
        ("-table -lvt", "LocalVariables: Start"),
        ("-hx", "double bits 0x3FB999999999999Al"),
        ("-pc", "1: invokespecial"),
        ("-lnt:numbers", "// 3# aload_0"),
        ("-lnt:lines", "// 3# super(\"\\u001B\"); aload_0"),
        ("-sl", "// 3# super("),
        ("-lnt:table", "LineTable: line 3: 0"),
        ("-lnt", "LineTable:"),
        ("-lvt:vars", "var 0 this:"),
        ("-lvt:types", "type 0 this:"),
        ("-sysinfo", "bytes // SHA-256 checksum "),
    ] {
        assert!(jdis(&sandbox, flags).contains(shown) && !plain.contains(shown), "{flags}: {}", jdis(&sandbox, flags));
    }
    for (flags, with, hidden) in
        [("-g", "-nc", "//"), ("", "-drop:source", "SourceFile"), ("-gg", "-drop:classes", "this_class")]
    {
        assert!(
            jdis(&sandbox, flags).contains(hidden) && !jdis(&sandbox, &format!("{flags} {with}")).contains(hidden),
            "{with}"
        );
    }
    sandbox.run("jdis -lnt:everything shop/Everything.class").code(2);
}

#[test]
fn the_detailed_listings_assemble_to_the_same_class() {
    let sandbox = with_sample();
    for flags in ["", "-g", "-gg -nc", "-table -pc -hx", "-g -table -sysinfo"] {
        sandbox.run(&format!("jdis -lnt -lvt {flags} -w text shop/Everything.class")).success();
        sandbox.run("jasm -strict -d back text/Everything.jasm").success();
        sandbox.run("diff shop/Everything.class back/shop/Everything.class").success();
    }
}

#[test]
fn a_damaged_class_needs_best_effort() {
    let sandbox = with_sample();
    let class = sandbox.read("shop/Everything.class");
    sandbox.write("Cut.class", &class[..class.len() - 3]);
    sandbox.run("jdis Cut.class").code(1).stdout_eq("");
    assert!(stdout(&sandbox.run("jdis -best-effort Cut.class").success()).contains("rest attributes"));
}

#[test]
fn jdis_reorders_handlers_only_where_that_changes_nothing() {
    let sandbox = Sandbox::new();
    for (second_range, needs_extension) in [("try B at 1; endtry B at 2;", false), ("try B at 0; endtry B at 2;", true)]
    {
        let code = format!("try A; nop; endtry A; nop; L: nop; catch A X; nop; {second_range} catch B Y at L;");
        sandbox.write("A.jasm", format!("class A {{ Method m:T {{ {code} }} }}"));
        sandbox.run("jasm -d . A.jasm").success();
        assert_eq!(stdout(&sandbox.run("jdis A.class").success()).contains(" at "), needs_extension);
    }
}
