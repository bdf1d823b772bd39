//! The settings, by each of the ways that they come.

use serde_json::{Value, json};

use crate::client::framed;
use crate::editor::{Editor, Machine, items, write_jar};

const CHILD: &str = "class Child extends lib/Base version 52:0 { }";

fn with_library(params: Value) -> Editor {
    let machine = Machine::new();
    write_jar(&machine.path("jars/base.jar"), "public class lib/Base version 52:0 { }");
    let mut editor = machine.start(params);
    editor.open("Child.jasm", CHILD);
    editor
}

fn rules(editor: &mut Editor) -> Vec<String> {
    editor.diagnostics().iter().map(|diagnostic| diagnostic["code"].as_str().unwrap().into()).collect()
}

fn configure(editor: &mut Editor, settings: Value) {
    editor.client.notify("workspace/didChangeConfiguration", json!({ "settings": { "classforge": settings } }));
}

#[test]
fn the_class_path_is_an_array_or_a_string_relative_to_the_root() {
    let joined = std::env::join_paths([".", "jars/base.jar"]).unwrap();
    for classpath in [json!(["jars/base.jar"]), json!(["jars/*"]), json!(joined.to_str())] {
        let mut editor = with_library(json!({ "initializationOptions": { "classpath": classpath } }));
        assert_eq!(rules(&mut editor), [""; 0]);
        assert!(editor.client.unread.is_empty(), "{:?}", editor.client.unread);
    }
}

#[test]
fn a_change_of_the_settings_renews_the_diagnostics() {
    let mut editor = with_library(json!({}));
    assert_eq!(rules(&mut editor), ["missing-class"]);
    configure(&mut editor, json!({ "classpath": ["jars/base.jar"], "jdk": "", "release": null, "trace": "off" }));
    assert_eq!(rules(&mut editor), [""; 0]);
    configure(&mut editor, json!({ "classpath": ["jars/base.jar"], "release": 7 }));
    assert_eq!(rules(&mut editor), ["version"]);
    assert!(editor.client.unread.is_empty(), "{:?}", editor.client.unread);
}

#[test]
fn the_configuration_is_asked_for_and_goes_over_the_first_options() {
    let capabilities = json!({ "workspace": { "configuration": true } });
    let mut editor = with_library(json!({ "capabilities": capabilities, "initializationOptions": { "release": 7 } }));
    let too_new = &["version", "missing-class"][..];
    assert_eq!(rules(&mut editor), too_new);
    for (answer, expected) in [(json!({ "release": 8 }), &["missing-class"][..]), (Value::Null, too_new)] {
        let request = editor.client.expect("workspace/configuration");
        assert_eq!(request["params"]["items"], json!([{ "section": "classforge" }]));
        editor.client.write(&framed(json!({ "id": request["id"], "result": [answer] }).to_string()));
        assert_eq!(rules(&mut editor), expected);
        editor.client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    }
}

#[test]
fn a_rebuilt_jar_is_read_again() {
    let mut editor = with_library(json!({ "initializationOptions": { "classpath": "jars/base.jar" } }));
    assert_eq!(rules(&mut editor), [""; 0]);
    write_jar(&editor.machine.path("jars/base.jar"), "public final class lib/Base version 52:0 { Field x:I; }");
    editor.replace("{", "{ ");
    assert_eq!(rules(&mut editor), ["final-superclass"]);
}

#[test]
fn a_bad_setting_is_shown_and_the_others_hold() {
    let mut editor = with_library(json!({}));
    for (name, value, expected) in [
        ("release", json!("new"), "the setting `release` must be"),
        ("release", json!(999), "the rules of Java 999 are not known"),
        ("inlayHints", json!(1), "must be true or false, not 1"),
        ("enablePreview", json!("yes"), "the setting `enablePreview` must be true or false, not \"yes\""),
        ("frames", json!(true), "the setting `frames` must be \"keep\" or \"compute\", not true"),
        ("addExports", json!(1), "the setting `addExports` must be a string or an array of strings, not 1"),
        ("addExports", json!("a/b"), "`addExports` has \"a/b\", which is skipped: expected MODULE/PACKAGE=TARGET"),
        ("addExport", json!([]), "did you mean `addExports`?"),
        ("classpath", json!(1), "must be a string or an array of strings"),
        ("classpath", json!(["absent.jar"]), "absent.jar"),
        ("classPath", json!([]), "did you mean `classpath`?"),
        ("jdk", json!("jars"), "not a JDK"),
    ] {
        configure(&mut editor, json!({ name: value }));
        let shown = editor.client.expect("window/showMessage");
        assert!(shown["params"]["message"].as_str().unwrap().contains(expected), "{shown}");
    }
    configure(&mut editor, json!({ "release": [], "classpath": "jars/base.jar" }));
    editor.replace("{", "{ ");
    assert_eq!(rules(&mut editor), [""; 0]);
}

#[test]
fn a_bad_entry_of_the_class_path_is_shown_and_the_others_hold() {
    let mut editor = with_library(json!({}));
    configure(&mut editor, json!({ "classpath": [5, "jars/base.jar", null] }));
    for entry in ["5", "null"] {
        let warning = format!("classforge: the setting `classpath` has {entry}, which is skipped: expected a string");
        assert_eq!(editor.client.expect("window/showMessage")["params"]["message"], warning);
    }
    assert_eq!(rules(&mut editor), [""; 0]);
}

fn computing_frames(machine: Machine) -> Editor {
    machine.start(json!({ "initializationOptions": { "frames": "compute" } }))
}

#[test]
fn with_computed_frames_a_source_needs_no_frames_and_no_limits() {
    let in_jasm = "class A version 52:0 {\nstatic Method f:\"(I)I\" {\n|iload_0; dup; ifge L; ineg;\nL: ireturn;\n}\n}";
    let in_jasmin = ".bytecode 52.0\n.class A\n.super java/lang/Object\n\
        .method static f(I)I\n|iload_0\ndup\nifge L\nineg\nL: ireturn\n.end method\n";
    for (name, source) in [("A.jasm", in_jasm), ("A.j", in_jasmin)] {
        let mut editor = Editor::with(name, source);
        let as_written = editor.diagnostics();
        assert!(as_written.iter().any(|it| it["code"] == "stack-overflow"), "{as_written:?}");
        assert!(as_written.iter().any(|it| it["message"].as_str().unwrap().contains("set `frames` to `compute`")));
        assert_eq!(items(&editor.ask("codeAction")).len(), 2, "{name}");

        configure(&mut editor, json!({ "frames": "compute" }));
        assert_eq!(editor.problems(), [""; 0]);
        assert_eq!(editor.ask("codeAction"), json!([]));
        configure(&mut editor, json!({ "frames": "keep" }));
        assert_eq!(editor.diagnostics(), as_written);
    }
}

#[test]
fn with_computed_frames_each_fault_stands_on_its_line_once() {
    let source = r#"class A version 52:0 {
static Method grows:"(Ljava/lang/String;I)V" { aload_0; iload_1; ifeq L; L: pop; return; }
static Method empty:"()V" {
pop;
return; }
static Method kind:"()I" { fconst_0;
ireturn;
}
static Method class:"(Ljava/lang/Object;)Ljava/lang/String;" { goto L; L: aload_0;
areturn;
}
static Method dead:"()V" { return;
iconst_1;
return; }
}"#;
    let mut editor = computing_frames(Machine::new());
    editor.open("A.jasm", source);
    let expected = [
        "stack-underflow: «pop»;",
        "operand-type: «ireturn»;",
        "operand-type: «areturn»;",
        "unreachable-code: «iconst_1»;",
    ];
    assert_eq!(editor.problems(), expected);
}

#[test]
fn with_computed_frames_the_other_sources_get_theirs_too() {
    let machine = Machine::new();
    machine.write("Base.jasm", "class Base version 52:0 { Method f:\"()V\" { L: goto L; } }");
    let mut editor = computing_frames(machine);
    let code = "iconst_0; ifeq L; L: aload_0;\ninvokevirtual Base.g:\"()V\";\nreturn;";
    editor.open("Child.jasm", &format!("class Child extends Base version 52:0 {{ Method h:\"()V\" {{ {code} }} }}"));
    assert_eq!(editor.problems(), ["missing-method: invokevirtual Base.«g»:\"()V\";"]);
    editor.open("Child.jasm", "class Child extends Base version 52:0 { }");
    assert_eq!(rules(&mut editor), [""; 0]);
    configure(&mut editor, json!({ "frames": "keep" }));
    assert_eq!(rules(&mut editor), ["needed-class"]);
}

#[test]
fn a_preview_class_names_the_settings_that_admit_it() {
    let mut editor = Editor::with("A.jasm", "class A version 65:65535 { }");
    let message = editor.diagnostics()[0]["message"].take();
    let advice = "; it takes the setting `release` at 21, and `enablePreview`";
    assert!(message.as_str().unwrap().contains(advice), "{message}");
    configure(&mut editor, json!({ "release": 21 }));
    assert_eq!(rules(&mut editor), ["preview"]);
    configure(&mut editor, json!({ "release": 21, "enablePreview": true }));
    assert_eq!(rules(&mut editor), [""; 0]);
}

#[test]
fn an_export_opens_a_package_of_the_jdk() {
    let machine = Machine::new();
    let base = "file classes/module-info.class module java.base version 53:0 { exports java/lang; }
        file classes/java/lang/Object.class public class java/lang/Object extends #0 version 52:0 { }
        file classes/sun/hidden/Base.class public class sun/hidden/Base version 52:0 { }";
    write_jar(&machine.path("base.jar"), base);
    let jar = std::fs::read(machine.path("base.jar")).unwrap();
    machine.write("modular/jmods/java.base.jmod", [&b"JM\x01\x00"[..], &jar].concat());
    let mut editor = machine.start(json!({ "initializationOptions": { "jdk": "modular" } }));
    editor.open("A.jasm", "class A extends sun/hidden/Base version 52:0 { }");
    let export = "java.base/sun.hidden=ALL-UNNAMED";
    let message = editor.diagnostics()[0]["message"].take();
    assert!(message.as_str().unwrap().contains(&format!("it takes {export} in the setting `addExports`")), "{message}");
    for exports in [json!([export]), json!(export)] {
        configure(&mut editor, json!({ "addExports": exports }));
        assert_eq!(rules(&mut editor), [""; 0]);
        configure(&mut editor, json!({ "addExports": [] }));
        assert_eq!(rules(&mut editor), ["unexported-supertype"]);
    }
    for bad in [json!("junk"), json!(""), json!(5), json!([export])] {
        configure(&mut editor, json!({ "addExports": [bad, export] }));
        let shown = editor.client.expect("window/showMessage")["params"]["message"].take();
        assert!(shown.as_str().unwrap().contains(&format!("has {bad}, which is skipped")), "{shown}");
        assert_eq!(rules(&mut editor), [""; 0]);
        configure(&mut editor, json!({ "addExports": [] }));
        assert_eq!(rules(&mut editor), ["unexported-supertype"]);
    }
    configure(&mut editor, json!({ "addExports": ["java.base/sun.hiden=ALL-UNNAMED"] }));
    let warning = "classforge: an entry of the setting `addExports` has no effect: the JDK has no package sun.hiden";
    assert_eq!(editor.client.expect("window/showMessage")["params"]["message"], warning);
}
