//! The life of a session, bad messages, and the keeping of documents.

use lsp_server::ErrorCode;
use serde_json::{Value, json};

use crate::client::{framed, notification};
use crate::editor::{Editor, Machine, jasm};

#[track_caller]
fn assert_error(response: &Value, code: ErrorCode) {
    assert_eq!(response["error"]["code"], code as i32, "{response}");
}

#[test]
fn requests_are_served_between_initialize_and_shutdown() {
    let machine = Machine::new();
    let mut client = machine.spawn();
    assert_error(&client.respond("textDocument/hover", json!({})), ErrorCode::ServerNotInitialized);
    assert_eq!(client.request("initialize", json!({}))["capabilities"]["positionEncoding"], "utf-16");
    assert_error(&client.respond("initialize", json!({})), ErrorCode::InvalidRequest);
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_error(&client.respond("textDocument/hover", json!({})), ErrorCode::InvalidRequest);
    client.notify("exit", Value::Null);
    assert_eq!(client.hang_up(), Some(0));
}

#[test]
fn an_end_without_shutdown_has_status_1() {
    for last_words in [&notification("exit", Value::Null)[..], b"", b"Content-Length: 10\r\n\r\n{"] {
        let mut editor = Editor::new();
        editor.client.write(last_words);
        assert_eq!(editor.client.hang_up(), Some(1));
    }
}

#[test]
fn malformed_messages_get_errors_and_the_session_goes_on() {
    let mut editor = Editor::with("A.jasm", &jasm("iconst_0; ireturn;"));
    for (bytes, id, code) in [
        (framed("{\"id\": 1"), Value::Null, ErrorCode::ParseError),
        (framed(b"\xFF\xFE"), Value::Null, ErrorCode::ParseError),
        (framed("[".repeat(10_000)), Value::Null, ErrorCode::ParseError),
        (b"Content-Length: many\r\n\r\n{}".to_vec(), Value::Null, ErrorCode::ParseError),
        (framed("[]"), Value::Null, ErrorCode::InvalidRequest),
        (framed(r#"{"id": "x", "method": 7}"#), json!("x"), ErrorCode::InvalidRequest),
        (framed(r#"{"id": {}, "method": "shutdown"}"#), Value::Null, ErrorCode::InvalidRequest),
        (framed(r#"{"id": "y", "method": "no/such"}"#), json!("y"), ErrorCode::MethodNotFound),
        (framed(r#"{"id": "z", "method": "textDocument/hover"}"#), json!("z"), ErrorCode::InvalidParams),
    ] {
        editor.client.write(&bytes);
        assert_error(&editor.client.response_to(&id), code);
    }
    for more in [json!({ "position": { "line": -1 } }), json!({ "textDocument": { "uri": "file:///unknown" } })] {
        let params = editor.params(more);
        assert_error(&editor.client.respond("textDocument/hover", params), ErrorCode::InvalidParams);
    }
    editor.client.notify("$/unknown", json!([]));
    editor.client.notify("textDocument/didChange", json!({ "textDocument": 3 }));
    assert!(
        editor.client.expect("window/logMessage")["params"]["message"].as_str().unwrap().contains("/textDocument/uri")
    );
    editor.replace("iconst_0", "fconst_0");
    assert_eq!(editor.problems(), ["operand-type: fconst_0; «ireturn»;"]);
}

#[test]
fn half_a_surrogate_pair_keeps_its_column() {
    let mut editor = Editor::new();
    let text = r"class A { /* \\ud800 \ud800 \ud83d\ude00 */ bogus }";
    let document = format!(r#"{{"uri": "untitled:1", "languageId": "jasm", "version": 1, "text": "{text}"}}"#);
    editor
        .client
        .write(&framed(format!(r#"{{"method": "textDocument/didOpen", "params": {{"textDocument": {document}}}}}"#)));
    let published = editor.client.expect("textDocument/publishDiagnostics");
    assert_eq!(
        published["params"]["diagnostics"][0]["range"]["start"]["character"],
        r"class A { /* \ud800 . .. */ ".len()
    );
}

#[test]
fn a_burst_of_edits_is_not_checked_once_each() {
    const EDITS: usize = 200;
    let mut editor = Editor::with("A.jasm", &jasm("iconst_0; ireturn;"));
    editor.diagnostics();
    let at = editor.buffer.text.find("iconst_0").unwrap();
    let burst = Vec::from_iter((0..EDITS).map(|_| editor.change(at..at, "nop; ")));
    editor.client.write(&burst.concat());
    assert_eq!(editor.problems(), [""; 0]);
    assert!(editor.client.unread.len() < EDITS / 2, "{} checks", editor.client.unread.len());
}

#[test]
fn positions_hold_for_any_characters_and_line_ends() {
    for encodings in [json!(["utf-16"]), json!(["utf-32", "utf-8"])] {
        let mut editor =
            Machine::new().start(json!({ "capabilities": { "general": { "positionEncodings": encodings } } }));
        for line_end in ["\n", "\r\n", "\r"] {
            let text = "\u{FEFF}".to_owned()
                + &jasm("// é\n/* \u{1F600}€\u{2028} */ iconst_0; ireturn;").replace('\n', line_end);
            editor.open("A.jasm", &text);
            editor.replace("€", &format!("{line_end}\u{10000}é"));
            editor.replace("iconst_0", "fconst_0");
            assert_eq!(editor.problems(), ["operand-type: \u{10000}é\u{2028} */ fconst_0; «ireturn»;"]);
            editor.replace("52:0", "52:x");
            assert_eq!(editor.problems()[0], "asm: \u{FEFF}class A version 52:«x» {");
        }
    }
}

#[test]
fn a_change_may_be_the_whole_text_and_closing_clears_the_diagnostics() {
    let mut editor = Editor::with("A.jasm", "");
    editor.version += 1;
    editor.buffer.text = jasm("ireturn;");
    let document = json!({ "uri": editor.buffer.uri, "version": editor.version });
    let changes = json!([{ "text": editor.buffer.text }]);
    editor.client.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    assert_eq!(editor.problems(), ["stack-underflow: «ireturn»;"]);
    editor.client.unread.clear();
    editor.client.notify("textDocument/didClose", json!({ "textDocument": document }));
    assert_eq!(editor.client.expect("textDocument/publishDiagnostics")["params"]["diagnostics"], json!([]));
}
