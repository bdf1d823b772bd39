//! A workspace with a server, and a buffer that counts positions on its own.
//!
//! In a text that a test opens, `|` marks the cursor.

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use classforge::lang::{AssembleOptions, Language};
use classforge::verify::{Options, Verifier};
use serde_json::{Value, json};

use crate::client::Client;

/// The classes that stand in for the JDK's.
const PLATFORM: &str = r#"
public class java/lang/Object extends #0 version 52:0 {
  public Method "<init>":"()V" stack 0 locals 1 { return; }
  public native Method hashCode:"()I";
  public final native Method notify:"()V";
}
public final class java/lang/String implements java/lang/CharSequence version 52:0 {
  private Field hash:I;
  public native Method length:"()I";
  public static native Method valueOf:"(I)Ljava/lang/String;";
  public static native Method valueOf:"(J)Ljava/lang/String;";
}
public interface java/lang/CharSequence version 52:0 {
  public abstract Method charAt:"(I)C";
  public static Method compare:"(JJ)I" stack 1 locals 4 { iconst_0; ireturn; }
}
public class java/lang/Throwable version 52:0 { }
public class java/lang/Exception extends java/lang/Throwable version 52:0 { }
public class java/lang/System version 52:0 { public static final Field out:"Ljava/io/PrintStream;"; }
public class java/io/PrintStream version 52:0 { public native Method println:"(I)V"; }
"#;

/// The classes of a source that has no errors, by their names.
#[track_caller]
pub fn assemble(language: Language, source: &str) -> BTreeMap<String, Vec<u8>> {
    let assembly = language.assemble(source, &AssembleOptions::new());
    assert!(!assembly.has_errors(), "{:?} in\n{source}", assembly.diagnostics);
    assembly.classes.into_iter().map(|class| (class.path.unwrap().replace(".class", ""), class.bytes)).collect()
}

#[track_caller]
pub fn assert_verifies(language: Language, source: &str) {
    let classes = (assemble(language, source), assemble(Language::Jasm, PLATFORM));
    for bytes in classes.0.values() {
        let report = Verifier::new(&classes, Options::default()).verify(bytes);
        assert!(report.findings.is_empty(), "{:?} in\n{source}", report.findings);
    }
}

/// Writes the classes of a jasm source as a jar.
pub fn write_jar(jar: &Path, source: &str) {
    let scratch = tempfile::tempdir().unwrap();
    fs::write(scratch.path().join("Source.jasm"), source).unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_classforge"));
    let output = command.arg("asm").arg(scratch.path()).arg("-o").arg(jar).output().unwrap();
    assert!(output.status.success(), "{output:?}");
}

pub fn file_uri(path: &Path) -> String {
    let path = path.to_str().unwrap().replace('\\', "/").replace(' ', "%20").replace('é', "%C3%A9");
    format!("file:///{}", path.trim_start_matches('/'))
}

pub fn file_path(uri: &Value) -> PathBuf {
    let path = uri.as_str().unwrap().strip_prefix(if cfg!(windows) { "file:///" } else { "file://" }).unwrap();
    path.replace("%20", " ").replace("%C3%A9", "é").replace("%24", "$").into()
}

/// A directory with a workspace, a JDK and a cache.
pub struct Machine(tempfile::TempDir);

impl Machine {
    pub fn new() -> Self {
        let machine = Self(tempfile::tempdir().unwrap());
        write_jar(&machine.jdk().join("lib/rt.jar"), PLATFORM);
        fs::create_dir(machine.path("")).unwrap();
        machine
    }

    pub fn jdk(&self) -> PathBuf {
        self.0.path().join("jdk")
    }

    pub fn cache(&self) -> PathBuf {
        self.0.path().join("cache")
    }

    /// A place in the workspace, whose name needs escapes in a URI.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join("café work").join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn spawn(&self) -> Client {
        Client::spawn(&self.jdk(), &self.cache())
    }

    /// Starts a server. `params` go over those of a plain `initialize`.
    pub fn start(self, mut params: Value) -> Editor {
        let mut client = self.spawn();
        params["rootUri"] = file_uri(&self.path("")).into();
        params["capabilities"]["textDocument"]["documentSymbol"]["hierarchicalDocumentSymbolSupport"] = true.into();
        let counts_bytes = client.request("initialize", params)["capabilities"]["positionEncoding"] == "utf-8";
        client.notify("initialized", json!({}));
        Editor { client, machine: self, buffer: Buffer { counts_bytes, ..Buffer::default() }, version: 0 }
    }
}

#[derive(Clone, Default)]
pub struct Buffer {
    pub uri: String,
    pub text: String,
    pub cursor: usize,
    counts_bytes: bool,
}

impl Buffer {
    /// Each line with its start, and without its end.
    fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let lines = self.text.split('\n').flat_map(|line| {
            let is_last = line.as_bytes().as_ptr_range().end == self.text.as_bytes().as_ptr_range().end;
            line.strip_suffix('\r').filter(|_| !is_last).unwrap_or(line).split('\r')
        });
        lines.map(|line| (line.as_ptr().addr() - self.text.as_ptr().addr(), line))
    }

    fn width(&self, text: &str) -> usize {
        if self.counts_bytes { text.len() } else { text.encode_utf16().count() }
    }

    /// The nearest place at or after an offset that is within no character and no CRLF.
    pub fn snap(&self, offset: usize) -> usize {
        let is_place = |&at: &usize| {
            let halves = self.text.split_at_checked(at);
            halves.is_some_and(|(before, after)| !(before.ends_with('\r') && after.starts_with('\n')))
        };
        (offset..self.text.len()).find(is_place).unwrap_or(self.text.len())
    }

    pub fn position(&self, offset: usize) -> Value {
        let (line, (start, _)) =
            self.lines().enumerate().take_while(|&(_, (start, _))| start <= offset).last().unwrap();
        json!({ "line": line, "character": self.width(&self.text[start..offset]) })
    }

    #[track_caller]
    pub fn offset(&self, position: &Value) -> usize {
        let [line, character] = ["line", "character"].map(|key| position[key].as_u64().unwrap() as usize);
        let found = self.lines().nth(line).and_then(|(start, line)| {
            let mut ends =
                (0..=line.len()).filter(|&end| line.is_char_boundary(end)).skip_while(|&end| end < character);
            Some(start + ends.find(|&end| self.width(&line[..end]) == character)?)
        });
        let Some(offset) = found else { panic!("there is no {position}") };
        offset
    }

    pub fn range(&self, range: &Range<usize>) -> Value {
        json!({ "start": self.position(range.start), "end": self.position(range.end) })
    }

    #[track_caller]
    pub fn offsets(&self, range: &Value) -> Range<usize> {
        self.offset(&range["start"])..self.offset(&range["end"])
    }

    #[track_caller]
    pub fn slice(&self, range: &Value) -> &str {
        &self.text[self.offsets(range)]
    }

    /// The line on which a range starts, with the range in `«»`.
    #[track_caller]
    pub fn marked(&self, range: &Value) -> String {
        let Range { start, end } = self.offsets(range);
        let before = self.text[..start].rsplit(['\n', '\r']).next().unwrap();
        let after = self.text[end..].split(['\n', '\r']).next().unwrap();
        format!("{before}«{}»{after}", &self.text[start..end]).trim().into()
    }

    /// The text after some edits, which must not overlap.
    #[track_caller]
    pub fn with_edits(&self, edits: &[Value]) -> String {
        let mut edits =
            Vec::from_iter(edits.iter().map(|it| (self.offsets(&it["range"]), it["newText"].as_str().unwrap())));
        edits.sort_by_key(|(range, _)| range.start);
        assert!(edits.is_sorted_by(|(first, _), (second, _)| first.end <= second.start), "{edits:?}");
        let mut text = self.text.clone();
        edits.into_iter().rev().for_each(|(range, new)| text.replace_range(range, new));
        text
    }

    /// The text after a `WorkspaceEdit`.
    #[track_caller]
    pub fn after(&self, edit: &Value) -> String {
        self.with_edits(items(&edit["changes"][&self.uri]))
    }
}

#[track_caller]
pub fn items(array: &Value) -> &[Value] {
    let Some(items) = array.as_array() else { panic!("{array} is no array") };
    items
}

pub struct Editor {
    pub client: Client,
    pub machine: Machine,
    /// The document that was opened last.
    pub buffer: Buffer,
    pub version: i64,
}

impl Editor {
    pub fn new() -> Self {
        Machine::new().start(json!({}))
    }

    pub fn with(name: &str, text: &str) -> Self {
        let mut editor = Self::new();
        editor.open(name, text);
        editor
    }

    pub fn open(&mut self, name: &str, text: &str) {
        self.open_uri(file_uri(&self.machine.path(name)), "", &text.replacen('|', "", 1));
        self.buffer.cursor = text.find('|').unwrap_or(0);
    }

    pub fn open_uri(&mut self, uri: String, language_id: &str, text: &str) {
        self.version += 1;
        let document = json!({ "uri": uri, "languageId": language_id, "version": self.version, "text": text });
        self.client.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.buffer = Buffer { uri, text: text.into(), cursor: 0, counts_bytes: self.buffer.counts_bytes };
    }

    /// Changes the buffer, and returns the message that tells of it.
    pub fn change(&mut self, range: Range<usize>, new: &str) -> Vec<u8> {
        self.version += 1;
        let changes = json!([{ "range": self.buffer.range(&range), "text": new }]);
        self.buffer.text.replace_range(range, new);
        let document = json!({ "uri": self.buffer.uri, "version": self.version });
        crate::client::notification(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": changes }),
        )
    }

    pub fn replace(&mut self, old: &str, new: &str) {
        let start = self.buffer.text.find(old).unwrap();
        let message = self.change(start..start + old.len(), new);
        self.client.write(&message);
    }

    /// Puts the cursor where `|` is in a piece of the text.
    #[track_caller]
    pub fn go_to(&mut self, piece: &str) -> &mut Self {
        self.buffer.cursor = self.buffer.text.find(&piece.replace('|', "")).unwrap() + piece.find('|').unwrap();
        self
    }

    /// The next diagnostics for the buffer's latest version.
    #[track_caller]
    pub fn diagnostics(&mut self) -> Vec<Value> {
        let is_wanted = |it: &Value| it["params"]["uri"] == self.buffer.uri && it["params"]["version"] == self.version;
        items(&self.client.wait_for(is_wanted)["params"]["diagnostics"]).to_vec()
    }

    /// The same, each as its rule, or `asm` for the assembler's, and its marked line.
    #[track_caller]
    pub fn problems(&mut self) -> Vec<String> {
        let diagnostics = self.diagnostics();
        let shown =
            |it: &Value| format!("{}: {}", it["code"].as_str().unwrap_or("asm"), self.buffer.marked(&it["range"]));
        diagnostics.iter().map(shown).collect()
    }

    /// The parameters of a request about the cursor, with `more` over them.
    pub fn params(&self, more: Value) -> Value {
        let Buffer { uri, cursor, .. } = &self.buffer;
        let range = self.buffer.range(&(*cursor..*cursor));
        let mut params = json!({ "textDocument": { "uri": uri }, "position": range["start"], "range": range });
        more.as_object().into_iter().flatten().for_each(|(key, value)| params[key] = value.clone());
        params
    }

    #[track_caller]
    pub fn ask(&mut self, feature: &str) -> Value {
        self.ask_with(feature, Value::Null)
    }

    #[track_caller]
    pub fn ask_with(&mut self, feature: &str, more: Value) -> Value {
        self.client.request(&format!("textDocument/{feature}"), self.params(more))
    }

    #[track_caller]
    pub fn hover(&mut self) -> String {
        self.ask("hover")["contents"]["value"].as_str().unwrap_or_default().into()
    }

    /// The lines that have a hint, with it.
    #[track_caller]
    pub fn hinted(&mut self) -> Vec<String> {
        let hints = self.ask_with("inlayHint", json!({ "range": self.buffer.range(&(0..self.buffer.text.len())) }));
        let shown = |hint: &Value| {
            let line = self.buffer.marked(&json!({ "start": hint["position"], "end": hint["position"] }));
            line.replace("«»", &format!(" {}", hint["label"].as_str().unwrap()))
        };
        items(&hints).iter().map(shown).collect()
    }

    /// Each location as its marked line, after the name of its file if that is another.
    #[track_caller]
    pub fn shown(&self, locations: &Value) -> Vec<String> {
        let show = |location: &Value| {
            if location["uri"] == self.buffer.uri {
                return self.buffer.marked(&location["range"]);
            }
            let path = file_path(&location["uri"]);
            let other = Buffer { text: fs::read_to_string(&path).unwrap(), ..self.buffer.clone() };
            format!("{}: {}", path.file_name().unwrap().display(), other.marked(&location["range"]))
        };
        locations.as_array().into_iter().flatten().map(show).collect()
    }

    #[track_caller]
    pub fn definition(&mut self) -> Vec<String> {
        let locations = self.ask("definition");
        self.shown(&locations)
    }
}

/// A jasm class with one static method `f(I)I`, whose code is given.
pub fn jasm(code: &str) -> String {
    format!("class A version 52:0 {{\n  static Method f:\"(I)I\" stack 4 locals 4 {{\n{code}\n  }}\n}}\n")
}

/// The same in Jasmin, in a version that needs no frames.
pub fn jasmin(code: &str) -> String {
    format!(
        ".class A\n.super java/lang/Object\n.method static f(I)I\n.limit stack 4\n.limit locals 4\n{code}\n.end method\n"
    )
}
