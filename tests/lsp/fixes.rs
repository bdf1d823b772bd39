//! Quick fixes. Each is applied, and the result is assembled and verified.

use classforge::lang::Language::{self, Jasm, Jasmin};
use serde_json::json;

use crate::editor::{Editor, assert_verifies, items, jasm, jasmin};

const INSERT_FRAMES: &str = "Insert the computed frames";

fn titles(editor: &mut Editor) -> Vec<String> {
    items(&editor.ask("codeAction")).iter().map(|action| action["title"].as_str().unwrap().into()).collect()
}

/// The text after the fix with this title, which is offered at the cursor.
#[track_caller]
fn applied(language: Language, source: &str, title: &str) -> String {
    let mut editor = Editor::with(&format!("A.{}", language.name()), source);
    let actions = editor.ask("codeAction");
    let Some(action) = items(&actions).iter().find(|action| action["title"] == title) else {
        panic!("{title}: {actions}")
    };
    let published = editor.diagnostics();
    assert!(items(&action["diagnostics"]).iter().all(|mended| published.contains(mended)));
    editor.buffer.after(&action["edit"])
}

#[track_caller]
fn fixed(language: Language, source: &str, title: &str) -> String {
    let text = applied(language, source, title);
    assert_verifies(language, &text);
    text
}

fn with_frames(jasmin: String) -> String {
    format!(".bytecode 52.0\n{jasmin}")
}

fn without_frames(jasm: String) -> String {
    jasm.replace("52:0", "49:0")
}

#[test]
fn a_misspelt_name_is_corrected() {
    for (language, source, meant) in [
        (Jasm, jasm("|ilaod_0; ireturn;"), "iload_0"),
        (Jasm, without_frames(jasm("|goto Edn; End: iload_0; ireturn;")), "End"),
        (Jasm, jasm("var 0 count:I; iload |cuont; ireturn;"), "count"),
        (Jasm, jasm("new java/lang/|Strnig; iload_0; ireturn;"), "java/lang/String"),
        (Jasm, jasm("ldc \"\"; invokevirtual java/lang/String.|lenght:\"()I\"; ireturn;"), "length"),
        (Jasmin, jasmin("iload_0\n|iretrun"), "ireturn"),
        (Jasmin, jasmin("|goto Edn\nEnd:\niload_0\nireturn"), "End"),
        (Jasmin, jasmin("|.lien 3\niload_0\nireturn"), ".line"),
        (Jasmin, jasmin("iload_0\nireturn").replace("java/lang/Object", "java/|lnag/Object"), "java/lang/Object"),
    ] {
        assert!(fixed(language, &source, &format!("Change to `{meant}`")).contains(meant));
    }
}

#[test]
fn a_wide_form_is_chosen() {
    let source = jasm("iload_0; |istore 300; iload_0; ireturn;").replace("locals 4", "locals 301");
    assert!(fixed(Jasm, &source, "Change to `istore_w`").contains("istore_w 300;"));
    fixed(Jasm, &jasm("|ldc long 5l; l2i; ireturn;"), "Change to `ldc2_w`");
    fixed(Jasm, &jasm("|bipush 300; ireturn;"), "Change to `sipush`");
    let far = |branch: &str, end: &str| {
        format!(
            "iload_0{end}\n|{branch} Far{end}\n{}Far:\niload_0{end}\nireturn{end}",
            format!("iinc 0 127{end}\n").repeat(11_000)
        )
    };
    for (branch, title) in [("goto", "Change to `goto_w`"), ("ifeq", "Change to `ifne` around a `goto_w`")] {
        assert!(fixed(Jasm, &without_frames(jasm(&far(branch, ";"))), title).contains("goto_w Far;"));
        assert!(fixed(Jasmin, &jasmin(&far(branch, "")), title).contains("goto_w Far\n"));
    }
}

#[test]
fn the_limits_are_set() {
    let code = "lconst_0; lstore 5; |iload_0; ireturn;";
    let expected = jasm(code).replace('|', "").replace("stack 4 locals 4", "stack 2 locals 7");
    for limits in [" stack 1 locals 1", ""] {
        let source = jasm(code).replace(" stack 4 locals 4", limits);
        assert_eq!(fixed(Jasm, &source, "Set stack to 2 and locals to 7"), expected);
    }
    let source =
        ".class A\r\n.super java/lang/Object\r\n.method static f()J ; c\r\n\t|lconst_0\r\n\tlreturn\r\n.end method";
    assert!(fixed(Jasmin, source, "Set stack to 2").contains("f()J ; c\r\n\t.limit stack 2\r\n\tlconst_0"));
    let source = jasmin("iload_0\nireturn").replace("stack 4", "stack |4");
    assert!(fixed(Jasmin, &source, "Set stack to 1").contains(".limit stack 1\n.limit locals 4"));

    let source =
        r#"class A { static Method f:"()I" { |iconst_0; ireturn; } static Method g:"()J" { lconst_0; lreturn; } }"#;
    fixed(Jasm, source, "Raise stack and locals in all 2 methods that need it");
}

#[test]
fn the_computed_frames_are_inserted() {
    let source = jasm("    iconst_0; istore_1;\nL:  iload_0;\n    |ifeq L;\n    iload_1; ireturn;");
    let expected = source.replace('|', "").replace("L:  ", "L:  stack_frame_type append;\n      locals_map int;\n    ");
    assert_eq!(fixed(Jasm, &source, INSERT_FRAMES), expected);
    let source = with_frames(jasmin("L:\n  iload_0\n  |ifeq L\n  iload_0\n  ireturn"));
    let expected = source.replace('|', "").replace("L:\n", "L:\n  .stack\n      locals Integer\n  .end stack\n");
    assert_eq!(fixed(Jasmin, &source, INSERT_FRAMES), expected);
}

#[test]
fn frames_of_every_shape_are_spelt_in_both_languages() {
    for code in [
        "new java/lang/Object\ndup\nastore_1\niload_0\n|ifeq New1\nNew1:\niload_0\nireturn",
        "fconst_0\nfstore_0\n|goto L\nL:\niconst_0\nireturn",
        "dconst_0\ndstore_2\naconst_null\nlconst_0\niconst_1\nnewarray int\n|goto L\nL:\niload_0\nireturn",
        "iload_0\n|ifeq B\nldc \"a\"\nastore_1\nA:\niload_0\nifeq A\nB:\niload_0\nireturn",
    ] {
        fixed(Jasmin, &with_frames(jasmin(code)), INSERT_FRAMES);
        fixed(Jasm, &jasm(&(code.replace('\n', ";\n").replace(":;", ":") + ";")), INSERT_FRAMES);
    }
    let constructor = r#"class A version 52:0 { Method "<init>":"(I)V" {
        aload_0; iload_1; |ifeq L; L: invokespecial java/lang/Object."<init>":"()V"; return; } }"#;
    assert!(fixed(Jasm, constructor, INSERT_FRAMES).contains("stack_map this;"));
}

#[test]
fn wrong_frames_are_replaced() {
    let title = "Replace the frames with the computed ones";
    let right = jasm("iload_0;\nifeq L;\nL: stack_frame_type same;\n   iload_0;\nireturn;");
    let wrong = right.replace("same;", "full;\n  locals_map float;").replace("ifeq", "|ifeq");
    assert_eq!(fixed(Jasm, &wrong, title), right);
    fixed(
        Jasm,
        &jasm("iload_0; |ifeq L; L: iload_0; ireturn;\nStackMapTable: number_of_entries = 1\nframe_type = 1"),
        title,
    );
    let right = with_frames(jasmin("iload_0\nifeq L\nL:\n.stack\n    locals Integer\n.end stack\niload_0\nireturn"));
    assert_eq!(fixed(Jasmin, &right.replace("Integer", "|Float"), title), right);
}

#[test]
fn code_that_can_have_no_frame_is_removed_and_the_title_says_so() {
    let title = "Remove the unreachable code and insert the computed frames";
    let source = with_frames(jasmin("iload_0\n|ifeq L\niconst_1\nireturn\ngoto L\nL:\niconst_0\nireturn"));
    assert!(!fixed(Jasmin, &source, title).contains("goto"));
    assert!(!fixed(Jasm, &jasm("|goto L; fconst_0; pop; L: iload_0; ireturn;"), title).contains("pop"));
    // Without the `nop`, offset 4 would be another instruction.
    assert_eq!(titles(&mut Editor::with("A.jasm", &jasm("|goto 4; nop; iconst_1; iload_0; ireturn;"))), [""; 0]);
}

#[test]
fn frames_are_computed_in_spite_of_other_faulty_methods() {
    let others = r#"static Method g:"()V" { pop; } static Method h:"()V" { bogus; } static Method f"#;
    let source = jasm("iload_0; |ifeq L; L: iload_0; ireturn;").replace("static Method f", others);
    assert!(applied(Jasm, &source, INSERT_FRAMES).contains("L: stack_frame_type same;"));
}

#[test]
fn nothing_is_offered_where_nothing_helps() {
    let mut editor = Editor::new();
    for code in ["|iload_0; ireturn;", "fconst_0; |ireturn;"] {
        editor.open("A.jasm", &jasm(code));
        assert_eq!(titles(&mut editor), [""; 0]);
    }
    editor.open("A.jasm", &jasm("|ilaod_0;"));
    assert_eq!(editor.ask_with("codeAction", json!({ "context": { "only": ["refactor"] } })), json!([]));
}

#[test]
fn a_class_gets_its_package() {
    let title = "Change to `java/lang/String`";
    for source in
        [jasm("|new String; iload_0; ireturn;"), format!("package p;\n{}", jasm("|new String; iload_0; ireturn;"))]
    {
        assert!(fixed(Jasm, &source, title).contains("new java/lang/String;"));
    }
    let source = jasmin("|getstatic System/out Ljava/io/PrintStream;\niload_0\nireturn");
    assert!(fixed(Jasmin, &source, "Change to `java/lang/System`").contains("getstatic java/lang/System/out "));
}

#[test]
fn a_call_is_suited_to_a_class_or_an_interface() {
    let [compare, char_at] = ["compare:\"(JJ)I\"", "charAt:\"(I)C\""].map(|it| format!("java/lang/CharSequence.{it}"));
    let length = "java/lang/String.length:\"()I\"";
    for (arguments, wrong, right, member, count) in [
        ("lconst_0; lconst_0", "invokestatic", "invokestatic InterfaceMethod", &*compare, ""),
        ("lconst_0; lconst_0", "invokestatic Method", "invokestatic InterfaceMethod", &compare, ""),
        ("aconst_null; iload_0", "invokevirtual", "invokeinterface InterfaceMethod", &char_at, ""),
        ("aconst_null", "invokevirtual InterfaceMethod", "invokevirtual Method", length, ""),
        ("aconst_null", "invokeinterface", "invokevirtual Method", length, ", 1"),
    ] {
        let source = jasm(&format!("{arguments}; |{wrong} {member}{count}; ireturn;"));
        let text = fixed(Jasm, &source, &format!("Change to `{right}`"));
        assert_eq!(text, jasm(&format!("{arguments}; {right} {member}; ireturn;")));
        assert_eq!(titles(Editor::with("A.jasm", &text).go_to("|invoke")), [""; 0]);
    }
    let source = jasmin("aconst_null\niload_0\n|invokevirtual java/lang/CharSequence/charAt(I)C\nireturn");
    assert!(fixed(Jasmin, &source, "Change to `invokeinterface`").contains("charAt(I)C 2\n"));
    let source = jasmin("aconst_null\n|invokeinterface java/lang/String/length()I 1\nireturn");
    assert!(fixed(Jasmin, &source, "Change to `invokevirtual`").contains("length()I\n"));
}

#[test]
fn all_names_that_are_equally_near_are_offered() {
    let others = "class B { Method print:\"()V\"; Method println:\"()V\"; Method sprint:\"()V\"; } class p/Cat { } class p/Cut { }";
    let mut editor = Editor::new();
    for (code, meant) in [
        ("aconst_null; |invokevirtual B.printn:\"()V\";", ["print", "println"]),
        ("|new p/Cot;", ["p/Cat", "p/Cut"]),
        ("|goto End; End1: End2: nop;", ["End1", "End2"]),
        ("|dcmpx;", ["dcmpg", "dcmpl"]),
    ] {
        editor.open("A.jasm", &(jasm(&format!("{code}\niload_0; ireturn;")) + others));
        let mut offered = titles(&mut editor);
        offered.sort();
        assert_eq!(offered, meant.map(|name| format!("Change to `{name}`")));
    }
}
