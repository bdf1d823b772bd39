//! The outline, folds, hovers and hints.

use classforge::jasm::DisassembleOptions;
use classforge::lang::Language;
use serde_json::{Value, json};

use crate::editor::{Editor, Machine, assemble, items, jasm, jasmin};

const JASM: &str = r#"class A version 49:0 {
  const #1 = String "text";
  Field count:I;
  static Method f:"()Ljava/lang/String;" stack 1 {
    ldc #1;
    areturn;
  }
}
"#;

const JASMIN: &str = r#".class A
.super java/lang/Object
.field count I
.method static f()Ljava/lang/String;
    ldc "text"
    areturn
.end method
"#;

/// The same class in each language, with its file's name.
fn sources() -> [(&'static str, String); 4] {
    let listing =
        |language: Language| language.to_text(&assemble(Language::Jasm, JASM)["A"], &DisassembleOptions::new());
    [
        ("A.jasm", JASM.into()),
        ("A.j", JASMIN.into()),
        ("A.jcod", listing(Language::Jcod)),
        ("A.ccode", listing(Language::Ccode)),
    ]
}

fn child<'a>(class: &'a Value, name: &str) -> &'a Value {
    items(&class["children"]).iter().find(|child| child["name"] == name).unwrap()
}

#[test]
fn each_language_has_an_outline_and_folds() {
    let mut editor = Editor::new();
    for (name, source) in sources() {
        editor.open(name, &source);
        let class = editor.ask("documentSymbol")[0].take();
        assert_eq!([&class["name"], &child(&class, "count")["detail"]], ["A", "I"], "{name}");
        let method = child(&class, "f");
        assert_eq!(method["detail"], "()Ljava/lang/String;");

        let [first, last] = ["start", "end"].map(|end| method["range"][end]["line"].as_u64().unwrap());
        // A closing brace stays in sight.
        let last = if name == "A.j" { last } else { last - 1 };
        let folds = editor.ask("foldingRange");
        assert!(items(&folds).contains(&json!({ "startLine": first, "endLine": last })), "{name}: {folds}");
    }
}

#[test]
fn a_client_without_a_tree_gets_a_flat_outline() {
    let machine = Machine::new();
    let mut client = machine.spawn();
    client.request("initialize", json!({ "capabilities": {} }));
    let document = json!({ "textDocument": { "uri": "a:A.j", "languageId": "jasmin", "version": 1, "text": JASMIN } });
    client.notify("textDocument/didOpen", document.clone());
    let symbols = client.request("textDocument/documentSymbol", document);
    assert_eq!(
        [&symbols[2]["name"], &symbols[2]["containerName"], &symbols[2]["location"]["uri"]],
        ["f", "A", "a:A.j"]
    );
}

#[test]
fn an_index_shows_its_constant_and_leads_to_it() {
    let mut editor = Editor::with("A.jasm", JASM);
    assert!(editor.go_to("ldc #|1").hover().starts_with("#1 = String \"text\"\n"));
    assert_eq!(editor.definition(), [r#"const «#1 = String "text"»;"#]);
    assert_eq!(editor.go_to("const #|1").ask("references").as_array().unwrap().len(), 1);
    editor.replace("ldc #1", "ldc #99");
    assert!(editor.go_to("#9|9").hover().starts_with("There is no constant #99."));

    for (name, source) in &sources()[2..] {
        editor.open(name, source);
        let string = source.find("String #").or_else(|| source.find("String = #")).unwrap();
        editor.buffer.cursor = string + source[string..].find('#').unwrap();
        assert!(editor.hover().ends_with(" = Utf8 text"), "{name}: {}", editor.hover());
        assert!(editor.definition()[0].contains("\"text\"»"), "{name}: {:?}", editor.definition());
    }
}

#[test]
fn an_instruction_shows_its_effect_and_the_frame_before_it() {
    let code = "lconst_1\nlstore_1\niload_0\nistore_3\niload_0\niconst_2\ni|mul\nireturn";
    let expected = "imul: ..., int, int → ..., int\n\nMultiplies two ints.\n\nBefore it, at offset 6:\n\n\
        stack  [int, int]\nlocals [0: int, 1: long, 3: int]";
    assert_eq!(Editor::with("A.j", &jasmin(code)).hover(), expected);
    assert_eq!(Editor::with("A.jasm", &jasm(&(code.replace('\n', ";\n") + ";"))).hover(), expected);
}

#[test]
fn a_call_shows_the_declaration_and_its_exact_effect() {
    let mut editor = Editor::with("A.j", &jasmin("ldc \"a\"\ninvokevirtual java/lang/String/hash|Code()I\nireturn"));
    let hover = editor.hover();
    assert!(
        hover.starts_with("public native int java.lang.Object.hashCode()\nin ") && hover.contains("rt.jar"),
        "{hover}"
    );
    assert!(hover.contains("invokevirtual: ..., java/lang/String → ..., int\n"), "{hover}");
}

#[test]
fn text_from_a_class_is_not_taken_for_markdown() {
    let capabilities = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    let mut editor = Machine::new().start(json!({ "capabilities": capabilities }));
    editor.open("A.jasm", &JASM.replace("text", "```<b>ü").replace("ldc #1", "ldc #|1"));
    assert!(editor.hover().starts_with("````text\n#1 = String \"```<b>ü\"\n````\n"));
}

#[test]
fn hints_show_the_stack_after_each_instruction() {
    let mut editor = Editor::with("A.j", &jasmin("ldc \"a\" ; text\niload_0\ngoto End\nnop\nEnd:\nireturn"));
    assert_eq!(editor.hinted(), ["ldc \"a\" [String] ; text", "iload_0 [String, int]", "goto End [String, int]"]);
    editor.open("A.jasm", &jasm("dconst_0;\npop2;\n|iload_0;\nireturn;"));
    assert_eq!(editor.hinted(), ["dconst_0; [double]", "pop2; []", "iload_0; [int]"]);
    assert_eq!(items(&editor.ask("inlayHint")).len(), 1);

    editor
        .client
        .notify("workspace/didChangeConfiguration", json!({ "settings": { "classforge": { "inlayHints": false } } }));
    assert_eq!(editor.hinted(), [""; 0]);
}

#[test]
fn a_faulty_method_does_not_blind_the_server_to_the_others() {
    let in_jasm = "class A version 52:0 {\n static Method bad:\"()V\" {\n invokestatic Method\n\n\
        static Method good:\"()I\" stack 1 {\nfconst_0;\n|ireturn;\n}\n}";
    let in_jasmin = ".class A\n.super java/lang/Object\n.method static bad()V\ninvokestatic\n\
        .method static good()I\nfconst_0\n|ireturn\n.end method";
    let mut editor = Editor::new();
    for (name, source) in [("A.jasm", in_jasm), ("A.j", in_jasmin)] {
        editor.open(name, source);
        let problems = editor.problems();
        assert!(
            problems[0].starts_with("asm: ") && problems.last().unwrap().starts_with("operand-type: «ireturn»"),
            "{problems:?}"
        );
        assert!(editor.hover().contains("stack  [float]"));
        assert_eq!(editor.hinted().len(), 1);
        assert_eq!(items(&editor.ask("documentSymbol")[0]["children"]).len(), 2);
    }
}

#[test]
fn the_method_being_typed_has_types_up_to_its_first_error() {
    let mut editor = Editor::new();
    for (name, source) in [
        ("A.jasm", jasm("/* é */ try t; iload_0; ifeq Later;\nfconst_0;\n|fneg;\noops;\nendtry t;")),
        ("A.jasm", jasm("fconst_0;\n|fneg;\ninvokestatic")),
        ("A.jasm", "class A {\n  static Method f:\"()V\" {\nfconst_0;\n|fneg;\n".into()),
        ("A.j", jasmin(".catch all from A to B using B\nA:\nfconst_0\n|fneg\ninvokestatic\nB:")),
        ("A.j", jasmin("fconst_0\n|fneg").replace(".end method", "")),
    ] {
        editor.open(name, &source);
        assert!(editor.hover().contains("stack  [float]"), "{source}");
        assert!(editor.hinted().last().unwrap().replace(';', "") == "fneg [float]", "{source}");
    }
}
