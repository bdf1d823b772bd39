//! How long the language server takes to answer after a change to a listing of 10,000 lines.

use std::fs;
use std::io::BufReader;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use classforge::jasm::DisassembleOptions;
use classforge::lang::Language;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::workload::{Workload, files};

const LINES: usize = 10_000;
/// An editor asks for the hints of about this many lines.
const SCREEN_LINES: usize = 100;
/// A change takes milliseconds, which is too noisy for a handful of runs.
const CHANGES_PER_RUN: usize = 8;
/// Classes of about 10,000 lines are sought among those of at least this many bytes.
const LEAST_CLASS_SIZE: u64 = 20_000;
const URI: &str = "untitled:listing";

/// The median and the slowest time of each answer, as a Markdown table.
pub fn table(workload: &Workload, runs: usize) -> String {
    let mut table =
        "| Language | Lines | From a change to | Median | Slowest |\n| --- | ---: | --- | ---: | ---: |\n".to_owned();
    let mut server = Server::start(workload);
    for &language in Language::ALL {
        let text = if language.has_disassembler() { listing(workload, language) } else { jasmin_source() };
        let lines = Vec::from_iter(text.lines());
        let call =
            lines.iter().skip(LINES / 2).position(|line| line.contains("invokevirtual")).expect("a call") + LINES / 2;
        server.open(language, &text);
        let mut row = |answer: &str, request: Option<(&str, Value)>| {
            let mut times =
                Vec::from_iter((0..runs * CHANGES_PER_RUN).map(|_| server.time_change(call, request.clone())));
            times.sort();
            let [median, slowest] = [times[times.len() / 2], times[times.len() - 1]].map(|it| it.as_secs_f64() * 1e3);
            table +=
                &format!("| {} | {} | {answer} | {median:.1} ms | {slowest:.1} ms |\n", language.name(), lines.len());
        };
        row("its diagnostics", None);
        if language == Language::Jasm {
            let position = |line, character| json!({ "line": line, "character": character });
            let operand = position(call, lines[call].find("Method ").expect("a tag") + "Method ".len() + 1);
            let screen = json!({ "start": position(call, 0), "end": position(call + SCREEN_LINES, 0) });
            row("a hover", Some(("hover", json!({ "position": operand }))));
            row("a screen of hints", Some(("inlayHint", json!({ "range": screen }))));
            row("a list of classes", Some(("completion", json!({ "position": operand }))));
        }
    }
    server.stop();
    table
}

/// The shortest listing of a class of java.base that has enough lines, and a call in its second half.
fn listing(workload: &Workload, language: Language) -> String {
    let large = files(&workload.classes()).into_iter().filter(|it| it.metadata().unwrap().len() >= LEAST_CLASS_SIZE);
    let listings = large.map(|class| language.to_text(&fs::read(class).unwrap(), &DisassembleOptions::new()));
    let suitable = listings.filter(|text| {
        text.lines().nth(LINES - 1).is_some() && text.lines().skip(LINES / 2).any(|it| it.contains("invokevirtual"))
    });
    suitable.min_by_key(|text| text.lines().count()).expect("java.base has such a class")
}

/// Nothing disassembles to Jasmin.
fn jasmin_source() -> String {
    let method = |number: usize| {
        format!(
            ".method static count{number}(I)V\n.limit stack 2\nAgain:\ngetstatic java/lang/System/out Ljava/io/PrintStream;\n\
             ldc \"step {number}\"\ninvokevirtual java/io/PrintStream/println(Ljava/lang/String;)V\niload_0\nifne Again\n\
             return\n.end method\n"
        )
    };
    let methods: String = (0..LINES.div_ceil(method(0).lines().count())).map(method).collect();
    format!(".class Long\n.super java/lang/Object\n{methods}")
}

struct Server {
    process: Child,
    input: ChildStdin,
    output: BufReader<ChildStdout>,
    version: i32,
}

impl Server {
    fn start(workload: &Workload) -> Self {
        let mut command = Command::new(workload.binary());
        let mut process = command.arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let input = process.stdin.take().unwrap();
        let output = BufReader::new(process.stdout.take().unwrap());
        let mut server = Self { process, input, output, version: 0 };
        server.request("initialize", json!({ "capabilities": {} }));
        server.notify("initialized", json!({}));
        server
    }

    fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(&mut self.input).unwrap();
    }

    fn receive(&mut self) -> Message {
        Message::read(&mut self.output).unwrap().expect("the server should go on")
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        Message::from(Request::new(0.into(), method.into(), params)).write(&mut self.input).unwrap();
        loop {
            if let Message::Response(response) = self.receive() {
                return response.response_result.unwrap();
            }
        }
    }

    /// Waits for the diagnostics of the latest version. An error would have cut the server's work short.
    fn await_diagnostics(&mut self) {
        loop {
            if let Message::Notification(Notification { params, .. }) = self.receive()
                && params["version"] == self.version
            {
                return assert_eq!(params["diagnostics"], json!([]));
            }
        }
    }

    fn open(&mut self, language: Language, text: &str) {
        self.version += 1;
        let document = json!({ "uri": URI, "languageId": language.name(), "version": self.version, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.await_diagnostics();
    }

    /// Types a space on the line before `line`, and waits for the answer to a request or else for the diagnostics.
    fn time_change(&mut self, line: usize, request: Option<(&str, Value)>) -> Duration {
        self.version += 1;
        let document = json!({ "uri": URI, "version": self.version });
        let place = json!({ "line": line - 1, "character": 0 });
        let changes = json!([{ "range": { "start": place, "end": place }, "text": " " }]);
        let start = Instant::now();
        self.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
        match request {
            Some((feature, mut params)) => {
                params["textDocument"] = document;
                let answer = self.request(&format!("textDocument/{feature}"), params);
                assert!(!answer.is_null() && answer != json!([]) && answer["items"] != json!([]), "{feature}");
            }
            None => self.await_diagnostics(),
        }
        start.elapsed()
    }

    fn stop(mut self) {
        self.request("shutdown", Value::Null);
        self.notify("exit", Value::Null);
        assert!(self.process.wait().unwrap().success());
    }
}
