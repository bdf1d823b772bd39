//! The settings, by each of the ways that they come.

use serde_json::{Value, json};

use crate::client::framed;
use crate::editor::{Editor, Machine, write_jar};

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
    assert_eq!(rules(&mut editor), ["version"]);
    for (answer, expected) in [(json!({ "release": 8 }), "missing-class"), (Value::Null, "version")] {
        let request = editor.client.expect("workspace/configuration");
        assert_eq!(request["params"]["items"], json!([{ "section": "classforge" }]));
        editor.client.write(&framed(json!({ "id": request["id"], "result": [answer] }).to_string()));
        assert_eq!(rules(&mut editor), [expected]);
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
        ("classpath", json!([1]), "must be a string or an array of strings"),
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
