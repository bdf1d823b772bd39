//! Definitions, references and renaming.

use classforge::jasm::DisassembleOptions;
use classforge::lang::Language;
use serde_json::json;

use crate::editor::{Editor, Machine, assemble, file_path, items, jasm, jasmin, write_jar};

const NAMES: &str = "var n;
try t;
Top: iload n;
ifeq Top;
lookupswitch { 1: Top; default: End };
endtry t;
catch t java/lang/Exception;
athrow;
End: iload n;
ireturn;";

const LABELS: &str = ".catch all from Top to End using End
.var 0 is n I from Top to End
Top:
iload_0
ifeq Top
tableswitch 0
Top
default : End
End:
athrow";

fn references(editor: &mut Editor) -> Vec<String> {
    let found = editor.ask_with("references", json!({ "context": { "includeDeclaration": true } }));
    editor.shown(&found)
}

/// A second method has the same names, which are not the same things.
fn twice(code: &str) -> String {
    jasm(&format!("{code}\n}}\nstatic Method g:\"(I)I\" stack 4 locals 4 {{\n{code}"))
}

#[test]
fn labels_variables_and_ranges_lead_to_their_definitions_and_uses() {
    let mut editor = Editor::with("A.jasm", &twice(NAMES));
    assert_eq!(editor.go_to("ifeq T|op").definition(), ["«Top»: iload n;"]);
    assert_eq!(references(&mut editor), ["«Top»: iload n;", "ifeq «Top»;", "lookupswitch { 1: «Top»; default: End };"]);
    assert_eq!(editor.go_to("End: iload n|").definition(), ["var «n»;"]);
    assert_eq!(editor.go_to("catch |t").definition(), ["try «t»;"]);
    assert_eq!(items(&editor.ask("references")).len(), 2);
    assert_eq!(items(&editor.ask("documentHighlight")).len(), 3);

    editor.open("A.j", &jasmin(LABELS));
    assert_eq!(editor.go_to("using |End").definition(), ["«End»:"]);
    assert_eq!(references(editor.go_to("|Top:")).len(), 5);
}

#[test]
fn renaming_leaves_the_class_as_it_was() {
    let mut editor = Editor::new();
    for (language, source, place, mentions) in [
        (Language::Jasm, twice(NAMES), "ifeq |Top", 3),
        (Language::Jasm, twice(NAMES), "endtry |t", 3),
        (Language::Jasmin, jasmin(LABELS), "|Top:", 5),
        (Language::Jasmin, jasmin(LABELS), ": |End", 5),
    ] {
        editor.open(&format!("A.{}", language.name()), &source);
        let old = editor.go_to(place).ask("prepareRename");
        assert!(place.contains(&format!("|{}", editor.buffer.slice(&old))));
        let edit = editor.ask_with("rename", json!({ "newName": "größer" }));
        let renamed = editor.buffer.after(&edit);
        assert_eq!(renamed.matches("größer").count(), mentions, "{renamed}");
        assert_eq!(assemble(language, &renamed), assemble(language, &source));
    }
}

#[test]
fn renaming_a_variable_changes_only_its_name_in_the_class() {
    let mut editor = Editor::new();
    for (language, source) in [
        (Language::Jasm, jasm("var 0 |n:I; iinc n, 1; iload n; ireturn;")),
        (Language::Jasmin, jasmin(&LABELS.replace("is n", "is |n"))),
    ] {
        editor.open(&format!("A.{}", language.name()), &source);
        let edit = editor.ask_with("rename", json!({ "newName": "z" }));
        let [old, new] = [&editor.buffer.text, &editor.buffer.after(&edit)]
            .map(|text| assemble(language, text).remove("A").unwrap());
        assert_eq!(old.len(), new.len());
        assert_eq!(Vec::from_iter(old.into_iter().zip(new).filter(|(old, new)| old != new)), [(b'n', b'z')]);
    }
}

#[test]
fn slots_offsets_and_descriptors_lead_somewhere_too() {
    let code = ".var 1 is x I from A to B\n.var 1 is x F from C to D\niconst_0\nistore_1\nA:\niload 1\nB:\ni2f\nfstore_1\nC:\nfload_1\nD:\nireturn";
    let mut editor = Editor::with("A.j", &jasmin(code));
    assert_eq!(references(editor.go_to("iload |1")), [".var 1 is «x» I from A to B", "«istore_1»", "«iload 1»"]);
    assert_eq!(editor.go_to("|fload_1").definition(), [".var 1 is «x» F from C to D"]);

    editor.open("A.jasm", &jasm("goto |7;\nnop;\n7: invokestatic g:\"(I[Ljava/lang/String;J)V\";"));
    assert!(editor.definition()[0].starts_with("7: «invokestatic"));
    assert!(
        editor.go_to("lang/|String").definition()[0].starts_with("String.jasm: public final class «java/lang/String»")
    );
}

#[test]
fn a_name_that_would_change_the_meaning_is_refused() {
    let mut editor = Editor::new();
    for (name, source) in [("A.jasm", jasm(NAMES)), ("A.j", jasmin(LABELS))] {
        editor.open(name, &source);
        for (place, new, reason) in [
            ("ifeq |Top", "End", "already has a label `End`"),
            ("ifeq |Top", "", "cannot be the name"),
            ("ifeq |Top", "0", "cannot be the name"),
            ("ifeq |Top", "a b", "cannot be the name"),
            ("ifeq |Top", "A: B", "cannot be the name"),
            ("if|eq Top", "x", "only a label, a variable or a range"),
        ] {
            let params = editor.go_to(place).params(json!({ "newName": new }));
            let response = editor.client.respond("textDocument/rename", params);
            assert!(
                response["error"]["message"].as_str().is_some_and(|it| it.contains(reason)),
                "{name}, {new}: {response}"
            );
        }
    }
}

#[test]
fn classes_and_members_are_found_in_the_workspace_in_any_language() {
    let machine = Machine::new();
    let far = &assemble(Language::Jasm, "class Far version 52:0 { static Field x:I; static Field x:J; }")["Far"];
    machine.write("Far.jcod", Language::Jcod.to_text(far, &DisassembleOptions::new()));
    machine.write("lib/Base.j", ".class Base\n.super Far\n.method static native g()V\n.end method\n");
    machine.write("User.j", jasmin("invokestatic Base/g()V").replace(".class A", ".class User"));
    let mut editor = machine.start(json!({}));
    let code = "invokestatic g:\"()V\";\ngetstatic Base.x:J;\ninvokestatic f:\"(I)I\";\nnew Absent;";
    editor.open("A.jasm", &jasm(code).replace("class A", "class A extends Base"));

    assert_eq!(editor.go_to("extends B|ase").definition(), ["Base.j: .class «Base»"]);
    assert_eq!(editor.go_to("invokestatic |g").definition(), ["Base.j: .method static native «g»()V"]);
    let expected =
        ["invokestatic «g»:\"()V\";", "User.j: invokestatic Base/«g»()V", "Base.j: .method static native «g»()V"];
    assert_eq!(references(&mut editor), expected);
    assert!(editor.go_to("Base.|x").definition()[0].starts_with("Far.jcod: «#"));
    assert!(editor.go_to("invokestatic |f").definition()[0].starts_with("static Method «f»"));
    assert_eq!(editor.go_to("|Absent").definition(), [""; 0]);
}

#[test]
fn a_library_class_is_shown_as_a_listing_from_which_one_can_go_on() {
    let machine = Machine::new();
    write_jar(&machine.path("a.jar"), "public class a/B$C extends java/lang/Exception version 52:0 { Field n:I; }");
    let mut editor = machine.start(json!({ "initializationOptions": { "classpath": ["a.jar"] } }));
    let code = "invokestatic java/lang/String/valueOf(J)Ljava/lang/String;\ncheckcast [[La/B$C;\ngetfield a/B$C/n I";
    editor.open("A.j", &jasmin(code));
    assert_eq!(
        editor.go_to("|valueOf").definition(),
        [r#"String.jasm: public static native Method «valueOf»:"(J)Ljava/lang/String;";"#]
    );
    assert_eq!(editor.go_to("C/|n").definition(), ["B$C.jasm: Field «n»:I;"]);

    let uri = editor.go_to("[[La/|B").ask("definition")[0]["uri"].take();
    let path = file_path(&uri);
    assert!(path.starts_with(editor.machine.cache()) && path.metadata().unwrap().permissions().readonly());
    editor.open_uri(uri.as_str().unwrap().into(), "jasm", &std::fs::read_to_string(path).unwrap());
    assert_eq!(editor.problems(), [""; 0]);
    assert!(
        editor.go_to("lang/|Exception").definition()[0]
            .starts_with("Exception.jasm: public class «java/lang/Exception»")
    );
}

#[test]
fn a_cache_that_cannot_be_written_is_an_error_of_the_request() {
    let mut editor = Editor::with("A.j", &jasmin("new java/lang/|String"));
    std::fs::write(editor.machine.cache(), "in the way").unwrap();
    let response = editor.client.respond("textDocument/definition", editor.params(json!({})));
    assert!(response["error"]["message"].as_str().unwrap().contains("cannot be written to the cache"));
}
