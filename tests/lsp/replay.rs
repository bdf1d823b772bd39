//! Random edits of real listings, with every request in between. The client fails at a caught panic or stray output.
//!
//! | Variable | Meaning |
//! | --- | --- |
//! | `REPLAY_SEED` | The seed; 1 by default |
//! | `REPLAY_EDITS` | How many edits each source gets; 25 by default |
//! | `REPLAY_SOURCES` | A directory of sources and class files, to use in place of the project's own |
//! | `REPLAY_JDK` | A JDK, to use in place of the stand-in |

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

use classforge::jasm::DisassembleOptions;
use classforge::lang::{AssembleOptions, Language};
use serde_json::{Value, json};

use crate::editor::{Buffer, Editor, Machine, file_uri, items};

/// What is typed, besides pieces of the listing itself.
const PIECES: [&str; 30] = [
    "{",
    "}",
    ";",
    ":",
    "\"",
    "'",
    ".",
    "/",
    "#",
    "#1",
    "#65536",
    "\\",
    "\n",
    "\r",
    "\r\n",
    " ",
    "/*",
    "//",
    "é",
    "\u{1F600}",
    "\u{FEFF}",
    "\0",
    "L",
    "(",
    "[",
    "99999999999",
    " goto ",
    "\n.end method\n",
    " Method ",
    "\ninvokevirtual java/lang/String.",
];

const FEATURES: [&str; 10] = [
    "hover",
    "definition",
    "references",
    "documentHighlight",
    "prepareRename",
    "completion",
    "codeAction",
    "inlayHint",
    "documentSymbol",
    "foldingRange",
];

/// SplitMix64, so that a seed means the same everywhere.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % bound as u64) as usize
    }

    fn place(&mut self, buffer: &Buffer) -> usize {
        buffer.snap(self.below(buffer.text.len() + 1))
    }

    /// A few characters, or now and then some lines.
    fn stretch(&mut self, buffer: &Buffer) -> std::ops::Range<usize> {
        let start = self.place(buffer);
        let longest = [1, 2, 12, 200][self.below(4)];
        start..buffer.snap(start + self.below(longest))
    }
}

fn variable(name: &str, default: u64) -> u64 {
    env::var(name).map_or(default, |value| value.parse().expect(name))
}

fn files(directory: &Path) -> Vec<PathBuf> {
    let mut children = Vec::from_iter(directory.read_dir().unwrap().map(|child| child.unwrap().path()));
    children.sort();
    children.into_iter().flat_map(|child| if child.is_dir() { files(&child) } else { vec![child] }).collect()
}

fn listings(class: &[u8]) -> Vec<(Language, String)> {
    let plain =
        [Language::Jasm, Language::Jcod, Language::Ccode].map(|it| (it, it.to_text(class, &DisassembleOptions::new())));
    plain
        .into_iter()
        .chain([(Language::Jasm, Language::Jasm.to_text(class, &DisassembleOptions::new().exact()))])
        .collect()
}

fn sources() -> Vec<(Language, String)> {
    let Some(directory) = env::var_os("REPLAY_SOURCES") else {
        let jasm = include_str!("Sample.jasm");
        let class = Language::Jasm.assemble(jasm, &AssembleOptions::new()).classes.remove(0);
        let written = [(Language::Jasm, jasm.into()), (Language::Jasmin, include_str!("Sample.j").into())];
        return written.into_iter().chain(listings(&class.bytes)).collect();
    };
    let of_file = |path: PathBuf| match Language::of_name(path.as_os_str().as_encoded_bytes()) {
        Some(language) => vec![(language, String::from_utf8_lossy(&fs::read(path).unwrap()).into())],
        None if path.extension().is_some_and(|it| it == "class") => listings(&fs::read(path).unwrap()),
        None => Vec::new(),
    };
    files(directory.as_ref()).into_iter().flat_map(of_file).collect()
}

/// Checks that the places in an answer exist in the buffer. Of a long list, the ends stand for the rest.
fn check_places(buffer: &Buffer, answer: &Value) {
    match answer {
        Value::Array(list) => list.iter().take(3).chain(list.last()).for_each(|item| check_places(buffer, item)),
        _ if answer.get("uri").is_some_and(|uri| *uri != buffer.uri) => {}
        _ if answer.get("character").is_some() => _ = buffer.offset(answer),
        _ if answer.get("start").is_some() => _ = buffer.slice(answer),
        Value::Object(object) => object.values().for_each(|value| check_places(buffer, value)),
        _ => {}
    }
}

fn ask_everything(editor: &mut Editor) {
    let around = editor.buffer.cursor..editor.buffer.snap(editor.buffer.cursor + 300);
    let params = editor.params(json!({ "range": editor.buffer.range(&around), "newName": "renamed" }));
    for feature in FEATURES {
        let answer = editor.client.request(&format!("textDocument/{feature}"), params.clone());
        check_places(&editor.buffer, &answer);
        if feature == "codeAction" {
            items(&answer).iter().for_each(|action| _ = editor.buffer.after(&action["edit"]));
        }
    }
    // A rename may be refused.
    check_places(&editor.buffer, &editor.client.respond("textDocument/rename", params));
}

fn replay(editor: &mut Editor, language: Language, source: &str, random: &mut Random) {
    let uri = file_uri(&editor.machine.path("Replayed"));
    editor.open_uri(uri.clone(), language.name(), source);
    let original = editor.buffer.clone();
    for _ in 0..variable("REPLAY_EDITS", 25) {
        let range = random.stretch(&editor.buffer);
        let (range, new) = match random.below(8) {
            // Errors that pile up would keep the deeper features from running.
            0 | 1 => (0..editor.buffer.text.len(), source),
            2 | 3 => (range, ""),
            4 | 5 => (range, &source[random.stretch(&original)]),
            _ => (range, PIECES[random.below(PIECES.len())]),
        };
        let end = range.start + new.len();
        let message = editor.change(range, new);
        editor.client.write(&message);
        for cursor in [editor.buffer.snap(end), random.place(&editor.buffer)] {
            editor.buffer.cursor = cursor;
            ask_everything(editor);
        }
        let diagnostics = editor.diagnostics();
        check_places(&editor.buffer, &diagnostics.into());
    }
    // If the server's copy has kept step, sending the whole text changes nothing.
    let message = editor.change(0..0, "");
    editor.client.write(&message);
    let after_edits = (editor.diagnostics(), editor.ask("documentSymbol"));
    let text = editor.buffer.text.clone();
    editor.open_uri(uri, language.name(), &text);
    assert_eq!((editor.diagnostics(), editor.ask("documentSymbol")), after_edits);
}

#[test]
fn random_edits_get_sound_answers() {
    let seed = variable("REPLAY_SEED", 1);
    let sources = sources();
    assert!(!sources.is_empty());
    let mut editors = ["utf-16", "utf-8"].map(|encoding| {
        let capabilities = json!({ "general": { "positionEncodings": [encoding] } });
        Machine::new().start(
            json!({ "capabilities": capabilities, "initializationOptions": { "jdk": env::var("REPLAY_JDK").ok() } }),
        )
    });
    for (number, (language, source)) in sources.iter().enumerate() {
        println!("seed {seed}, source {number} of {}, in {}", sources.len(), language.name());
        let editor = &mut editors[number % 2];
        let mut random = Random(seed << 32 | number as u64);
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| replay(editor, *language, source, &mut random)));
        assert!(outcome.is_ok(), "at byte {} of {:?}", editor.buffer.cursor, editor.buffer.text);
        editor.client.unread.clear();
    }
}
