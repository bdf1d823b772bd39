//! A connection to a running `classforge lsp`. Any output that is not a well-formed message fails the test.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};

/// Only a server that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    child: Child,
    input: Option<ChildStdin>,
    output: Receiver<Result<Value, String>>,
    /// What the server has sent and no one has asked for yet.
    pub unread: VecDeque<Value>,
    requests_sent: i64,
}

pub fn framed(body: impl AsRef<[u8]>) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.as_ref().len()).as_bytes(), body.as_ref()].concat()
}

pub fn notification(method: &str, params: Value) -> Vec<u8> {
    framed(json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string())
}

fn read(output: &mut impl BufRead) -> Option<Result<Value, String>> {
    let mut head = String::new();
    for _ in ["the length", "the empty line"] {
        output.read_line(&mut head).unwrap();
    }
    let length = head.strip_prefix("Content-Length: ").and_then(|rest| rest.strip_suffix("\r\n\r\n")?.parse().ok());
    let Some(length) = length else { return (!head.is_empty()).then(|| Err(format!("stray output: {head:?}"))) };
    let mut body = vec![0; length];
    output.read_exact(&mut body).unwrap();
    Some(serde_json::from_slice(&body).map_err(|error| error.to_string()))
}

impl Client {
    pub fn spawn(java_home: &Path, cache: &Path) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_classforge"));
        command.args(["lsp", "--stdio"]).env("JAVA_HOME", java_home).env("XDG_CACHE_HOME", cache);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut stream = BufReader::new(child.stdout.take().unwrap());
        let (sender, output) = mpsc::channel();
        thread::spawn(move || std::iter::from_fn(|| read(&mut stream)).try_for_each(|message| sender.send(message)));
        Self { input: child.stdin.take(), child, output, unread: VecDeque::new(), requests_sent: 0 }
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.input.as_ref().unwrap().write_all(bytes).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.write(&notification(method, params));
    }

    /// The first message that is wanted. The others are kept.
    #[track_caller]
    pub fn wait_for(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(place) = self.unread.iter().position(&is_wanted) {
            return self.unread.remove(place).unwrap();
        }
        loop {
            let Ok(message) = self.output.recv_timeout(PATIENCE) else { panic!("no answer, after {:#?}", self.unread) };
            let message = message.unwrap();
            assert_eq!(message["jsonrpc"], "2.0");
            let complaints = [&message["error"]["message"], &message["params"]["message"]];
            assert!(
                !complaints.iter().any(|it| it.as_str().is_some_and(|it| it.starts_with("internal error"))),
                "{message}"
            );
            if is_wanted(&message) {
                return message;
            }
            self.unread.push_back(message);
        }
    }

    /// The next request or notification of this name.
    #[track_caller]
    pub fn expect(&mut self, method: &str) -> Value {
        self.wait_for(|message| message["method"] == method)
    }

    #[track_caller]
    pub fn response_to(&mut self, id: &Value) -> Value {
        self.wait_for(|message| message.get("id") == Some(id) && message.get("method").is_none())
    }

    /// The whole response, which may be an error.
    #[track_caller]
    pub fn respond(&mut self, method: &str, params: Value) -> Value {
        self.requests_sent += 1;
        let id = json!(self.requests_sent);
        self.write(&framed(json!({ "jsonrpc": "2.0", "id": id, "method": method, "params": params }).to_string()));
        self.response_to(&id)
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let mut response = self.respond(method, params);
        assert!(response.get("result").is_some(), "{method}: {response}");
        response["result"].take()
    }

    /// Closes the server's input, and returns its exit status. It must have had nothing to say on standard error.
    pub fn hang_up(&mut self) -> Option<i32> {
        self.input = None;
        let mut complaints = String::new();
        self.child.stderr.as_mut().unwrap().read_to_string(&mut complaints).unwrap();
        assert_eq!(complaints, "");
        self.output.iter().for_each(|message| _ = message.unwrap());
        self.child.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        if thread::panicking() {
            let _ = self.child.kill();
            let _ = self.child.wait();
        } else {
            self.hang_up();
        }
    }
}
