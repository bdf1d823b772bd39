//! A faulty header, or a brace too few or too many, hides nothing of the members.

use classforge::jasm::DisassembleOptions;
use classforge::lang::{AssembleOptions, Language};
use serde_json::json;

use crate::editor::{Editor, Machine, assemble, items, jasm};

/// Each method but the last is sound only with the right superclass, name and version.
const JASM: &str = r#"public super class p/A extends java/lang/Exception implements java/lang/CharSequence version 52:0 {
  Field count:I;
  Method "<init>":"()V" stack 1 locals 1 { aload_0; invokespecial java/lang/Exception."<init>":"()V"; return; }
  Method own:"()I" stack 1 locals 1 { aload_0; getfield p/A.count:I; ireturn; }
  Method raise:"()V" stack 1 locals 1 { aload_0; athrow; }
  static Method spin:"()V" stack 0 locals 0 { L: stack_frame_type same; goto L; }
  static Method wrong:"()I" stack 1 locals 0 {
fconst_0;
ireturn;
  }
}
"#;

const JASMIN: &str = ".bytecode 49.0
.class public p/A
.super java/lang/Exception
.implements java/lang/CharSequence
.field count I
.method <init>()V\naload_0\ninvokespecial java/lang/Exception/<init>()V\nreturn\n.end method
.method own()I\naload_0\ngetfield p/A/count I\nireturn\n.end method
.method raise()V\naload_0\nathrow\n.end method
.method static spin()V\nldc java/lang/String\npop\nL: goto L\n.end method
.method static wrong()I\nfconst_0\nireturn\n.end method
";

const MEMBERS: [&str; 6] = ["count", "<init>", "own", "raise", "spin", "wrong"];

fn member_names(editor: &mut Editor) -> Vec<String> {
    let outline = editor.ask("documentSymbol");
    assert_eq!(items(&outline).len(), 1, "{outline}");
    let members = items(&outline[0]["children"]).iter().filter(|child| child["detail"] != "");
    members.map(|member| member["name"].as_str().unwrap().into()).collect()
}

/// The rule of each diagnostic, or `asm` for the assembler's. Its warnings are left out.
fn rules(editor: &mut Editor) -> Vec<String> {
    let diagnostics = editor.diagnostics().into_iter().filter(|it| it["code"].is_string() || it["severity"] == 1);
    diagnostics.map(|it| it["code"].as_str().unwrap_or("asm").into()).collect()
}

/// Checks that after each change the source has that fault and its last method's, and no other.
fn assert_members_are_seen(name: &str, whole: &str, changes: &[(&str, &str, &str)]) {
    let machine = Machine::new();
    // The saved file has the class's true name, which a guess must not be held against.
    machine.write(name, whole);
    let mut editor = machine.start(json!({}));
    for (old, new, rule) in changes {
        assert!(whole.contains(old), "{old}");
        editor.open(name, &whole.replacen(old, new, 1));
        let mut found = rules(&mut editor);
        found.sort();
        let mut expected = [rule, "operand-type"];
        expected.sort();
        assert_eq!(found, expected, "{new}");
        assert_eq!(member_names(&mut editor), MEMBERS, "{new}");
        editor.buffer.cursor = editor.buffer.text.rfind("ireturn").unwrap();
        assert!(editor.hover().contains("stack  [float]"), "{new}");
        assert_eq!(editor.hinted().last().unwrap().replace(';', ""), "fconst_0 [float]", "{new}");
    }
}

#[test]
fn a_jasm_header_that_does_not_assemble_hides_no_member() {
    let changes = [
        ("public super", "pubic super"),
        ("super class", "supper class"),
        ("super class", "xyzzy class"),
        ("super class", "super clas"),
        ("public super", "99999 super"),
        ("class p/A", "class \"p/A\\q\""),
        ("extends java/lang/Exception", "extends"),
        ("extends java/lang/Exception", "ext"),
        ("extends", "extnds"),
        ("extends ", ""),
        ("implements java/lang/CharSequence", "implements"),
        ("CharSequence", "CharSequence,"),
        ("version 52:0", "vers"),
        ("version 52:0", "version"),
        ("52:0", "5"),
        ("52:0", "52"),
        ("52:0", "52:"),
        ("52:0", "52.0"),
        ("52:0", "520000:0"),
        ("52:0 {", "52:0"),
        ("public", "@+Note {\npublic"),
        ("public", "@+;\npublic"),
        ("public", "oops;\npublic"),
    ];
    assert_members_are_seen("A.jasm", JASM, &changes.map(|(old, new)| (old, new, "asm")));
    let in_package = format!("package p;\n{}", JASM.replacen("p/A", "A", 1));
    assert_members_are_seen("A.jasm", &in_package, &[("p;", "p version;", "asm"), ("package", "pakage", "asm")]);
}

#[test]
fn a_jasmin_header_that_does_not_assemble_hides_no_member() {
    let changes = [
        ("public", "pubic"),
        ("public p/A", "public"),
        ("public p/A", "public p/A oops"),
        (".class", ".clas"),
        (".class", "class"),
        (".class public p/A\n", ""),
        (".super java/lang/Exception", ".super"),
        (".super java/lang/Exception", ".su"),
        (".super", ".supr"),
        (".super java/lang/Exception\n", ""),
        (".implements java/lang/CharSequence", ".implements"),
        ("49.0", ""),
        ("49.0", "49."),
        ("49.0", "49:0"),
        (".bytecode 49.0", ".byte"),
    ];
    assert_members_are_seen("A.j", JASMIN, &changes.map(|(old, new)| (old, new, "asm")));
}

#[test]
fn a_header_that_a_jvm_refuses_hides_no_member() {
    let in_jasm = [
        ("52:0", "5:0", "version"),
        ("52:0", "99:0", "version"),
        ("52:0", "99:7", "version"),
        ("52:0", "61:7", "version"),
        ("52:0", "61:65535", "preview"),
        ("52:0", "69:65535", "preview"),
        ("public super", "final abstract", "class-flags"),
        ("public super", "annotation", "class-flags"),
        ("class p/A", "class \"p;A\"", "class-name"),
        ("extends java/lang/Exception", "extends \"java.lang.Exception\"", "class-name"),
        ("extends java/lang/Exception", "extends #0", "class-header"),
        ("  Field", "  magic 0;\n  Field", "magic"),
    ];
    assert_members_are_seen("A.jasm", &JASM.replace("p/A.count", "count"), &in_jasm);
    let in_jasmin = [
        ("49.0", "4.0", "version"),
        ("public", "final abstract", "class-flags"),
        (".super java/lang/Exception", ".super [I", "class-header"),
    ];
    assert_members_are_seen("A.j", JASMIN, &in_jasmin);
}

#[test]
fn findings_keep_their_places_past_a_mended_header() {
    let mut editor = Editor::with("A.jasm", &JASM.replace("java/lang/Exception impl", "#0 impl"));
    assert_eq!(editor.problems()[1], "operand-type: «ireturn»;");
    // Here both the name and the superclass get a stand-in.
    editor.open("A.jasm", &jasm("fconst_0;\nireturn;").replace("class A", "class \"[I\""));
    assert_eq!(editor.problems(), ["class-header: class «\"[I\"» version 52:0 {", "operand-type: «ireturn»;"]);
}

#[test]
fn the_first_error_in_a_header_is_that_of_the_command_line() {
    let source = JASM.replace("public", "pubic");
    let expected = Language::Jasm.assemble(&source, &AssembleOptions::new()).diagnostics;
    let shown = Editor::with("A.jasm", &source).diagnostics();
    assert_eq!(expected.len(), 1);
    assert_eq!(shown[0]["message"], format!("{}\ndid you mean `public`?", expected[0].message));
}

#[test]
fn other_sources_see_the_saved_class_while_its_header_is_faulty() {
    let machine = Machine::new();
    machine.write("Base.jasm", "final class Base version 52:0 { }");
    let mut editor = machine.start(json!({}));
    editor.open("Base.jasm", "class Base extends { }");
    editor.open("Child.jasm", "class Child extends Base version 52:0 { }");
    assert_eq!(rules(&mut editor), ["final-superclass"]);
}

#[test]
fn a_faulty_header_leaves_the_references_to_other_classes_checked() {
    let code = "invokestatic java/lang/String.oops:\"()V\";\naload_0; invokevirtual inherited:\"()V\"; return;";
    let source = format!("class A implements {{\nMethod f:\"()V\" stack 1 locals 1 {{\n{code}\n}}\n}}");
    assert_eq!(rules(&mut Editor::with("A.jasm", &source)), ["asm", "missing-method"]);
}

#[test]
fn a_keyword_that_is_taken_as_the_name_gets_a_warning_in_the_editor_only() {
    let mut editor = Editor::new();
    for (header, word) in [
        ("public super class extends java/lang/Object", "class"),
        ("public class implements java/lang/CharSequence", "class"),
        ("class", "class"),
        ("public interface", "interface"),
        ("module", "module"),
        ("public final", "final"),
        ("public synthetic", "synthetic"),
        ("public static", "static"),
        ("public value", "value"),
        ("open", "open"),
        ("class enum", "enum"),
        ("class extends", "extends"),
    ] {
        let source = format!("{header} version 52:0 {{ }}");
        editor.open("A.jasm", &source);
        let shown = Vec::from_iter(editor.diagnostics().into_iter().filter(|it| it["code"].is_null()));
        assert_eq!(shown.len(), 1, "{source}: {shown:?}");
        let message = shown[0]["message"].as_str().unwrap();
        assert!(message.starts_with(&format!("`{word}` is taken as the class's name")), "{message}");
        assert_eq!(shown[0]["severity"], 2);
        assert_eq!(shown[0]["range"]["start"]["character"], header.find(word).unwrap());
        assert_eq!(Language::Jasm.assemble(&source, &AssembleOptions::new()).diagnostics, []);
    }
    for header in ["class \"class\"", "public A", "class value/A"] {
        editor.open("A.jasm", &format!("{header} version 52:0 {{ }}"));
        assert_eq!(editor.problems(), [""; 0]);
    }
}

fn jcod() -> String {
    let class = &assemble(Language::Jasm, JASM)["p/A"];
    Language::Jcod.to_text(class, &DisassembleOptions::new())
}

/// Checks that the source has one error, and the members, folds and finding that it has without that.
fn assert_jcod_is_seen(editor: &mut Editor, source: &str) {
    editor.open("A.jcod", source);
    let mut found = rules(editor);
    found.sort();
    assert_eq!(found, ["asm", "operand-type"], "{source}");
    assert_eq!(member_names(editor), MEMBERS, "{source}");
    let outline = editor.ask("documentSymbol");
    let folds = editor.ask("foldingRange");
    let methods = items(&outline[0]["children"]).iter().filter(|it| it["detail"].as_str().unwrap().starts_with('('));
    let lines =
        Vec::from_iter(methods.map(|it| ["start", "end"].map(|end| it["range"][end]["line"].as_u64().unwrap())));
    assert!(lines.is_sorted_by(|earlier, later| earlier[1] < later[0]), "{lines:?} in\n{source}");
    assert!(lines.iter().all(|[first, _]| items(&folds).iter().any(|fold| fold["startLine"] == *first)), "{source}");
}

#[test]
fn any_missing_or_doubled_closing_brace_of_jcod_hides_no_member() {
    let whole = jcod();
    let lines = Vec::from_iter(whole.split_inclusive('\n'));
    let closing = Vec::from_iter((0..lines.len()).filter(|&number| lines[number].trim_start().starts_with('}')));
    assert!(closing.len() > 20);
    let mut editor = Editor::new();
    for number in closing {
        let line = lines[number];
        let doubled = format!("{}\n{line}", &line[..=line.find('}').unwrap()]);
        for changed in ["", &line.replacen('}', "", 1), &doubled, &line.repeat(2)] {
            assert_jcod_is_seen(&mut editor, &[&lines[..number], &[changed], &lines[number + 1..]].concat().concat());
        }
    }
}

/// The line of each warning that goes by the indentation, with what it says.
fn likely_places(editor: &mut Editor, source: &str) -> Vec<String> {
    editor.open("A.jcod", source);
    let place = |it: &serde_json::Value| {
        let said = it["message"].as_str()?.strip_prefix("to judge by the indentation, ")?;
        Some(format!("{}: {said}", it["range"]["start"]["line"]))
    };
    editor.diagnostics().iter().filter_map(place).collect()
}

#[test]
fn a_surplus_brace_of_jcod_is_shown_where_it_stands() {
    let whole = jcod();
    let lines = Vec::from_iter(whole.split_inclusive('\n'));
    let mut editor = Editor::new();
    for number in 1..lines.len() - 1 {
        let indentation = lines[number].len() - lines[number].trim_start().len();
        for (indentation, brace) in [(0, "}"), (indentation + 2, "};"), (indentation - 2, "}")] {
            let added = format!("{:indentation$}{brace}\n", "");
            let source = [&lines[..number], &[&added], &lines[number..]].concat().concat();
            assert_jcod_is_seen(&mut editor, &source);
            let expected = format!("{number}: this `}}` is one too many");
            assert_eq!(likely_places(&mut editor, &source), [expected], "{source}");
        }
    }
    let number = lines.iter().position(|line| line.contains("fconst_0")).unwrap();
    let source = whole.replace(lines[number], &lines[number].replacen(';', "; }", 1));
    assert_jcod_is_seen(&mut editor, &source);
    assert_eq!(likely_places(&mut editor, &source), [format!("{number}: this `}}` is one too many")]);
}

#[test]
fn a_missing_brace_of_jcod_is_shown_where_it_belongs() {
    let whole = jcod();
    let lines = Vec::from_iter(whole.split_inclusive('\n'));
    let mut editor = Editor::new();
    for number in (0..lines.len()).filter(|&it| lines[it].starts_with(' ') && lines[it].trim_start().starts_with('}')) {
        let source = [&lines[..number], &lines[number + 1..]].concat().concat();
        assert_eq!(
            likely_places(&mut editor, &source),
            [format!("{number}: a `}}` is missing before this")],
            "{source}"
        );
        let assembled = Language::Jcod.assemble(&source, &AssembleOptions::new());
        assert_eq!(assembled.diagnostics.len(), 1);
    }
}

#[test]
fn indentation_that_shows_nothing_gets_no_warning() {
    let flat = String::from_iter(jcod().split_inclusive('\n').map(|line| line.trim_start_matches(' ')));
    let uneven = jcod().replacen("\n  }", "\n     }", 1);
    let mut editor = Editor::new();
    for source in [flat.replacen("};", "};\n};", 1), flat.replacen("};", "", 1), uneven.replacen("class", "clas", 1)] {
        assert_eq!(likely_places(&mut editor, &source), [""; 0], "{source}");
    }
}

#[test]
fn a_faulty_jcod_header_hides_no_member() {
    let mut editor = Editor::new();
    for header in ["clas p/A {", "class {", "class p/A", "class p/A oops {"] {
        assert_jcod_is_seen(&mut editor, &jcod().replacen("class p/A {", header, 1));
    }
}

#[test]
fn a_jcod_unit_that_is_not_closed_leaves_the_next_one_whole() {
    let whole = jcod();
    let mut editor = Editor::with("A.jcod", &(whole.replacen("      }", "", 1) + &whole.replace("p/A", "p/B")));
    assert_eq!(rules(&mut editor).iter().filter(|rule| *rule == "operand-type").count(), 2);
    let outline = editor.ask("documentSymbol");
    assert_eq!([&outline[0]["name"], &outline[1]["name"]], ["p/A", "p/B"]);
}

#[test]
fn a_missing_closing_brace_of_ccode_hides_no_member() {
    let whole = Language::Ccode.to_text(&assemble(Language::Jasm, JASM)["p/A"], &DisassembleOptions::new());
    let mut editor = Editor::new();
    for (at, _) in whole.match_indices("}\n") {
        let source = [&whole[..at], &whole[at + 1..]].concat();
        editor.open("A.ccode", &source);
        assert_eq!(member_names(&mut editor), MEMBERS, "{source}");
    }
}
