//! The assemblers' errors and the verifier's findings, and the classes that those rest on.

use classforge::jasm::DisassembleOptions;
use classforge::lang::Language;
use serde_json::json;

use crate::editor::{Editor, Machine, assemble, file_uri, jasm, jasmin};

const NONE: [&str; 0] = [];

#[test]
fn errors_and_findings_stand_on_their_spans_in_each_language() {
    let mut editor = Editor::with("A.jasm", &jasm("fconst_0;\nireturn;"));
    assert_eq!(editor.problems(), ["operand-type: «ireturn»;"]);
    editor.replace("fconst_0", "fcnst_0");
    assert_eq!(editor.problems(), ["asm: «fcnst_0»;"]);

    editor.open("A.j", &jasmin("fconst_0\nireturn"));
    assert_eq!(editor.problems(), ["operand-type: «ireturn»"]);
    editor.replace("fconst_0", "fcnst_0");
    assert_eq!(editor.problems(), ["asm: «fcnst_0»"]);

    let class = &assemble(Language::Jasm, &jasm("iconst_0; ireturn;"))["A"];
    for (language, magic) in [(Language::Jcod, "0xCAFEBABE"), (Language::Ccode, "xCAFEBABE")] {
        editor.open(&format!("A.{}", language.name()), &language.to_text(class, &DisassembleOptions::new()));
        assert_eq!(editor.problems(), NONE);
        editor.replace(magic, &magic.replace("BABE", "D00D"));
        let found = editor.problems();
        assert!(found.iter().any(|it| it.starts_with("magic: ") && it.contains("D00D»")), "{found:?}");
        editor.replace("D00D", "D00D ?");
        let found = editor.problems();
        assert!(found.iter().any(|it| it.starts_with("asm: ") && it.contains("«?»")), "{found:?}");
    }
}

#[test]
fn a_finding_has_its_frames_and_an_error_its_second_place() {
    let mut editor = Editor::with("A.jasm", &jasm("fconst_0; ireturn;"));
    let finding = &editor.diagnostics()[0];
    let message = finding["message"].as_str().unwrap();
    assert!(message.starts_with("ireturn needs int, found float\n") && message.contains("stack [float]"), "{message}");
    assert_eq!(finding["severity"], 1);

    editor.open("A.jasm", &jasm("L: iconst_0;\nL: ireturn;"));
    let related = editor.diagnostics()[0]["relatedInformation"][0]["location"].clone();
    assert_eq!(editor.shown(&json!([related])), ["«L»: iconst_0;"]);
}

#[test]
fn the_language_id_goes_before_the_extension() {
    let mut editor = Editor::new();
    editor.open_uri("untitled:Untitled-1".into(), "jasmin", &jasmin("ireturn"));
    assert_eq!(editor.problems(), ["stack-underflow: «ireturn»"]);
    // As for the commands, Jasmin may be kept in a `.jasm` file.
    editor.open_uri("file:///A.jasm".into(), "jasm", &jasmin("ireturn"));
    assert_eq!(editor.problems(), ["stack-underflow: «ireturn»"]);
    editor.open_uri("file:///B.jasm".into(), "jcod", &jasm("iconst_0; ireturn;"));
    assert_ne!(editor.problems(), NONE);
}

#[test]
fn jasmin_reads_the_files_beside_it_and_no_others() {
    let machine = Machine::new();
    machine.write("src/extra.bin", "x");
    machine.write("outside.bin", "x");
    let mut editor = machine.start(json!({}));
    editor.open("src/A.j", ".class A\n.super java/lang/Object\n.attribute Extra \"extra.bin\"\n");
    assert_eq!(editor.problems(), NONE);
    editor.replace("extra.bin", "../outside.bin");
    assert_eq!(editor.problems().len(), 1);
}

const CHILD: &str = "class Child extends Base version 52:0 { }";

#[test]
fn other_sources_serve_the_verifier_as_they_change_on_disk() {
    let machine = Machine::new();
    machine.write("lib/Base.j", ".class Base\n.super java/lang/Object\n");
    let mut editor = machine.start(json!({}));
    editor.open("Child.jasm", CHILD);
    assert_eq!(editor.problems(), NONE);

    let changes = json!({ "changes": [{ "uri": file_uri(&editor.machine.path("lib/Base.j")), "type": 2 }] });
    editor.machine.write("lib/Base.j", ".class final Base\n.super java/lang/Object\n");
    editor.client.notify("workspace/didChangeWatchedFiles", changes);
    assert_eq!(editor.diagnostics()[0]["code"], "final-superclass");

    // An editor that watches no files still tells of a save.
    std::fs::remove_dir_all(editor.machine.path("lib")).unwrap();
    editor.client.notify("textDocument/didSave", editor.params(json!({})));
    let missing = editor.diagnostics().remove(0);
    assert_eq!(missing["code"], "missing-class");
    assert!(missing["message"].as_str().unwrap().contains("the setting `classpath`"), "{missing}");
}

#[test]
fn an_edit_of_one_document_renews_the_diagnostics_of_another() {
    let mut editor = Editor::with("Child.jasm", CHILD);
    let child = editor.buffer.uri.clone();
    editor.open("Base.jasm", "class Base version 52:0 { }");
    editor.replace("class", "final class");
    editor
        .client
        .wait_for(|it| it["params"]["uri"] == child && it["params"]["diagnostics"][0]["code"] == "final-superclass");
}

#[test]
fn of_two_sources_for_a_class_the_nearer_counts() {
    let machine = Machine::new();
    machine.write("a/Base.jasm", "final class Base version 52:0 { }");
    machine.write("b/Base.jasm", "class Base version 52:0 { }");
    let mut editor = machine.start(json!({}));
    editor.open("b/Child.jasm", CHILD);
    assert_eq!(editor.problems(), NONE);
    editor.open("a/Child.jasm", CHILD);
    assert_eq!(editor.diagnostics()[0]["code"], "final-superclass");
}

#[test]
fn a_reference_that_would_not_link_gets_a_warning() {
    let code =
        "getstatic java/lang/System/outt I\nnew java/lang/Strng\ninvokestatic java/lang/String/length()I\nireturn";
    let mut editor = Editor::with("A.j", &jasmin(code));
    let expected = [
        "missing-field: getstatic java/lang/System/«outt» I",
        "unresolved-class: new «java/lang/Strng»",
        "static-or-instance: invokestatic java/lang/String/«length»()I",
    ];
    assert_eq!(editor.problems(), expected);
    editor.replace("A", "A");
    assert!(editor.diagnostics().iter().all(|diagnostic| diagnostic["severity"] == 2));

    // A method does not go missing because it has an error.
    editor.open("A.j", &(jasmin("invokestatic A/g()I\nireturn") + ".method static g()I\noops\n.end method\n"));
    assert_eq!(editor.problems(), ["asm: «oops»"]);
}

#[test]
fn what_is_missing_at_the_end_stands_on_a_line_that_exists() {
    assert_eq!(Editor::with("A.j", "; nothing yet\n").problems(), ["asm: ; nothing yet«»"]);
}

#[test]
fn a_faulty_constant_hides_no_other_finding() {
    let mut editor = Editor::new();
    let rules = |editor: &mut Editor| Vec::from_iter(editor.diagnostics().iter().map(|it| it["code"].clone()));
    let other = "static Method b:\"()I\" stack 1 locals 0 {\nldc \"x\"; ireturn; }\n";
    for (code, expected) in [
        ("getstatic java/lang/System.out:\"Ljava/io/PrintStream\";", &["descriptor"][..]),
        ("new \"a;b\";\ninvokestatic A.g:\"(\";", &["class-name", "descriptor"]),
        ("ldc MethodHandle REF_invokeStatic:Method A.\"a;\":\"()V\";", &["member-name"]),
        ("try t; nop; endtry t; catch t \"a;b\"; stack_frame_type stack1; stack_map class \"a;b\";", &["class-name"]),
    ] {
        let source =
            jasm(&format!("{code} iload_0; ireturn;")).replace("static Method f", &format!("{other}static Method f"));
        editor.open("A.jasm", &source);
        assert_eq!(rules(&mut editor), [&["operand-type"], expected].concat(), "{code}");
    }
    let other = ".method static b()I\n.limit stack 1\n.limit locals 0\nldc \"x\"\nireturn\n.end method\n";
    editor.open("A.j", &(jasmin("getstatic java/lang/System/out Ljava/io/PrintStream\nireturn") + other));
    // The one without a rule is the assembler's own warning about the descriptor.
    assert_eq!(rules(&mut editor), [json!("descriptor"), json!(null), json!("operand-type")]);
}
