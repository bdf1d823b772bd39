//! Completion, in text that is as unfinished as it is while typing.

use classforge::lang::Language;
use serde_json::{Value, json};

use crate::editor::{Editor, Machine, assert_verifies, items, jasm, jasmin};

fn labels(editor: &mut Editor, name: &str, source: &str) -> Vec<String> {
    editor.open(name, source);
    items(&editor.ask("completion")["items"]).iter().map(|item| item["label"].as_str().unwrap().into()).collect()
}

/// The text after the item with this label has been chosen.
#[track_caller]
fn completed(editor: &mut Editor, name: &str, source: &str, label: &str) -> String {
    editor.open(name, source);
    let list = editor.ask("completion");
    let Some(item) = items(&list["items"]).iter().find(|item| item["label"] == label) else { panic!("{source}{list}") };
    // An editor shows only the items that fit the text which they would replace.
    let typed = &editor.buffer.text[editor.buffer.offsets(&item["textEdit"]["range"]).start..editor.buffer.cursor];
    assert!(item["filterText"].as_str().unwrap_or(label).to_lowercase().starts_with(&typed.to_lowercase()), "{item}");
    let edits: Vec<Value> = item["additionalTextEdits"].as_array().into_iter().flatten().cloned().collect();
    editor.buffer.with_edits(&[edits, vec![item["textEdit"].clone()]].concat())
}

#[test]
fn jasm_is_completed() {
    let mut editor = Editor::new();
    for (typed, label, expected) in [
        ("ilo|", "iload_0", "iload_0"),
        ("L: nop; ico|nst_1;", "iconst_2", "L: nop; iconst_2;"),
        ("stack_f|", "stack_frame_type", "stack_frame_type"),
        ("stack_frame_type s|", "same", "stack_frame_type same"),
        (
            "invokestatic CharSequence.|",
            "compare:\"(JJ)I\"",
            "invokestatic InterfaceMethod java/lang/CharSequence.compare:\"(JJ)I\"",
        ),
        ("invokespecial java/lang/Object.<|", "<init>:\"()V\"", "invokespecial java/lang/Object.<init>:\"()V\""),
        (
            "invokevirtual java/lang/String.\"le|",
            "\"length\":\"()I\"",
            "invokevirtual java/lang/String.\"length\":\"()I\"",
        ),
        ("newarray b|", "byte", "newarray byte"),
        ("goto |\nEnd: nop;", "End", "goto End\nEnd: nop;"),
        ("L: tableswitch {\n1: |\n}", "L", "L: tableswitch {\n1: L\n}"),
        ("var count; iload c|", "count", "var count; iload count"),
        ("try t; nop; endtry |", "t", "try t; nop; endtry t"),
        ("try t; catch t Exc|", "java/lang/Exception", "try t; catch t java/lang/Exception"),
        ("new str|", "java/lang/String", "new java/lang/String"),
        ("new class java/io/|;", "java/io/PrintStream", "new class java/io/PrintStream;"),
        ("ldc class java.lang.S|", "java/lang/System", "ldc class java/lang/System"),
        ("checkcast \"[LStr|\";", "java/lang/String", "checkcast \"[Ljava/lang/String;\";"),
        ("getstatic Sys|", "java/lang/System", "getstatic java/lang/System"),
        (
            "getstatic java/lang/System.|",
            "out:\"Ljava/io/PrintStream;\"",
            "getstatic java/lang/System.out:\"Ljava/io/PrintStream;\"",
        ),
        (
            "invokespecial java/lang/Object.|;",
            "\"<init>\":\"()V\"",
            "invokespecial java/lang/Object.\"<init>\":\"()V\";",
        ),
        (
            "invokevirtual java/lang/String.|length:\"()V\"; // x",
            "hashCode:\"()I\"",
            "invokevirtual java/lang/String.hashCode:\"()I\"; // x",
        ),
        (
            "invokestatic java/lang/CharSequence.c|",
            "compare:\"(JJ)I\"",
            "invokestatic InterfaceMethod java/lang/CharSequence.compare:\"(JJ)I\"",
        ),
        (
            "invokeinterface Method java/lang/CharSequence.|",
            "charAt:\"(I)C\"",
            "invokeinterface InterfaceMethod java/lang/CharSequence.charAt:\"(I)C\"",
        ),
    ] {
        assert_eq!(completed(&mut editor, "A.jasm", &jasm(typed), label), jasm(expected));
    }
    for (typed, label, expected) in [
        ("class A {\n Me|\n}", "Method", "class A {\n Method\n}"),
        ("pub|", "public", "public"),
        ("class A extends Thr| { }", "java/lang/Throwable", "class A extends java/lang/Throwable { }"),
        ("class A {\n public Method h|\n}", "hashCode:\"()I\"", "class A {\n public Method hashCode:\"()I\"\n}"),
        ("class A { Method g:\"(ILStr|)V\"; }", "java/lang/String", "class A { Method g:\"(ILjava/lang/String;)V\"; }"),
        (
            "class A { Field n:I; Method g:\"()V\" { getfield |",
            "n:\"I\"",
            "class A { Field n:I; Method g:\"()V\" { getfield n:\"I\"",
        ),
    ] {
        assert_eq!(completed(&mut editor, "A.jasm", typed, label), expected);
    }
}

#[test]
fn jasmin_is_completed() {
    let mut editor = Editor::new();
    for (typed, label, expected) in [
        ("L: ilo|", "iload_0", "L: iload_0"),
        (".li|", ".line", ".line"),
        (".limit l|", "locals", ".limit locals"),
        ("getstatic System/|", "out Ljava/io/PrintStream;", "getstatic java/lang/System/out Ljava/io/PrintStream;"),
        ("goto E|\nEnd:", "End", "goto End\nEnd:"),
        ("L:\nlookupswitch\n1 : |", "L", "L:\nlookupswitch\n1 : L"),
        ("L:\n.catch all from |", "L", "L:\n.catch all from L"),
        (".catch Exc|", "java/lang/Exception", ".catch java/lang/Exception"),
        ("invokestatic java/lang/S|", "java/lang/String", "invokestatic java/lang/String"),
        (
            "getstatic java/lang/System/o|ld I ; x",
            "out Ljava/io/PrintStream;",
            "getstatic java/lang/System/out Ljava/io/PrintStream; ; x",
        ),
        (
            "invokestatic java.lang.String.|",
            "valueOf(J)Ljava/lang/String;",
            "invokestatic java.lang.String.valueOf(J)Ljava/lang/String;",
        ),
        (
            "invokeinterface java/lang/CharSequence/|",
            "charAt(I)C",
            "invokeinterface java/lang/CharSequence/charAt(I)C 2",
        ),
        ("invokestatic |", "f(I)I", "invokestatic A/f(I)I"),
        ("getstatic B/x LStr|", "java/lang/String", "getstatic B/x Ljava/lang/String;"),
    ] {
        assert_eq!(completed(&mut editor, "A.j", &jasmin(typed), label), jasmin(expected));
    }
    assert_eq!(completed(&mut editor, "A.j", ".cl|", ".class"), ".class");
    assert_eq!(
        completed(&mut editor, "A.j", ".class A\n.super Obj|", "java/lang/Object"),
        ".class A\n.super java/lang/Object"
    );
}

#[test]
fn a_completed_call_verifies() {
    let mut editor = Editor::new();
    let typed = jasm("lconst_0; lconst_0; invokestatic java/lang/CharSequence.|; ireturn;");
    assert_verifies(Language::Jasm, &completed(&mut editor, "A.jasm", &typed, "compare:\"(JJ)I\""));
    let typed = jasmin("aconst_null\niload_0\ninvokeinterface java/lang/CharSequence/|\nireturn");
    assert_verifies(Language::Jasmin, &completed(&mut editor, "A.j", &typed, "charAt(I)C"));
}

#[test]
fn only_what_suits_the_instruction_is_offered() {
    let mut editor = Editor::new();
    let mut offered = |typed| labels(&mut editor, "A.jasm", &jasm(typed));
    assert_eq!(
        offered("invokestatic java/lang/String.|"),
        ["valueOf:\"(I)Ljava/lang/String;\"", "valueOf:\"(J)Ljava/lang/String;\""]
    );
    assert_eq!(
        offered("invokevirtual java/lang/String.|"),
        ["length:\"()I\"", "hashCode:\"()I\"", "notify:\"()V\"", "charAt:\"(I)C\""]
    );
    for nothing in ["getfield java/lang/String.|", "// ilo|", "/*\nilo|\n*/", "ldc \"new |\";", "bipush |"] {
        assert_eq!(offered(nothing), [""; 0], "{nothing}");
    }
    assert_eq!(labels(&mut editor, "A.j", &jasmin("nop ; ilo|")), [""; 0]);
}

#[test]
fn the_classes_of_the_workspace_come_first() {
    let machine = Machine::new();
    machine.write("Store.j", ".class public shop/Store\n.super java/lang/Object\n.field public static size I\n");
    let mut editor = machine.start(json!({}));
    assert_eq!(labels(&mut editor, "A.jasm", &jasm("new St|")), ["shop/Store", "java/lang/String"]);
    assert_eq!(labels(&mut editor, "A.jasm", &jasm("putstatic shop/Store.|")), ["size:\"I\""]);
}

#[test]
fn a_header_is_offered_its_clauses() {
    let mut editor = Editor::new();
    for header in ["class A ", "public interface A ", "class A extends B ", "class A implements B, C\n  "] {
        let offered = labels(&mut editor, "A.jasm", &format!("{header}e|"));
        assert_eq!(offered, ["extends", "implements", "version"], "{header}");
    }
    for gap in [" ", " stack 1 ", " throws E ", "\n", "\n stack 1 "] {
        let offered = labels(&mut editor, "A.jasm", &format!("class A {{\n static Method m:\"()V\"{gap}st|\n}}"));
        assert_eq!(offered[..3], ["stack", "locals", "throws"], "{gap}");
    }
    for number in ["class A version |", "class A { Method m:\"()V\" stack |"] {
        assert_eq!(labels(&mut editor, "A.jasm", number), [""; 0]);
    }
}

#[test]
fn a_keyword_that_is_begun_without_quotes_is_completed_without() {
    let mut editor = Editor::new();
    let source = |code| jasm(code).replace("static Method f", "static native Method of:\"()I\"; static Method f");
    let text = completed(&mut editor, "A.jasm", &source("invokestatic A.o|; ireturn;"), "of:\"()I\"");
    assert_verifies(Language::Jasm, &text);
    let source = "class A { Field \"a b\":I; Method g:\"()V\" { getfield a|";
    assert_eq!(labels(&mut editor, "A.jasm", source)[0], "\"a b\":\"I\"");
}
