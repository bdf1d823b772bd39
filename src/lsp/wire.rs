//! Messages in and out.
//!
//! `lsp_server` ends the connection at the first message that it cannot read, and allocates whatever a header asks
//! for. So messages are cut from the stream here, and a bad one gets an answer.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, RequestId, ResponseError};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::limits;

const LENGTH_HEADER: &str = "content-length:";
/// A longer line is no header, and is read in pieces of this size.
const LONGEST_HEADER: u64 = 4096;

/// What the client has sent.
pub(super) enum Incoming {
    Message(Message),
    /// Something that is no message, with the id that it seems to have, or null.
    Malformed(Value, ResponseError),
    /// The end of the input.
    End,
}

pub(super) fn error(code: ErrorCode, message: impl Into<String>) -> ResponseError {
    ResponseError { code: code as i32, message: message.into(), data: None }
}

/// The client's messages. A thread reads ahead, so that the server can tell whether more are waiting.
pub(super) struct Inbox {
    receiver: Receiver<Incoming>,
    waiting: VecDeque<Incoming>,
}

impl Inbox {
    pub fn new(input: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        thread::Builder::new().spawn(move || {
            let mut input = BufReader::new(input);
            while let Ok(Some(incoming)) = read(&mut input)
                && sender.send(incoming).is_ok()
            {}
        })?;
        Ok(Self { receiver, waiting: VecDeque::new() })
    }

    /// The next message, unless none comes within `patience`.
    pub fn next(&mut self, patience: Duration) -> Option<Incoming> {
        self.waiting.pop_front().or_else(|| match self.receiver.recv_timeout(patience) {
            Ok(incoming) => Some(incoming),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => Some(Incoming::End),
        })
    }

    /// Whether a message that is still waiting cancels this request.
    pub fn cancels(&mut self, id: &RequestId) -> bool {
        self.waiting.extend(self.receiver.try_iter());
        self.waiting.iter().any(|incoming| match incoming {
            Incoming::Message(Message::Notification(Notification { method, params })) => {
                method == "$/cancelRequest" && RequestId::deserialize(&params["id"]).is_ok_and(|other| other == *id)
            }
            _ => false,
        })
    }
}

/// The next message, or `None` at the end of the input.
fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let malformed = |message: String| Ok(Some(Incoming::Malformed(Value::Null, error(ErrorCode::ParseError, message))));
    let mut length = None;
    let mut has_headers = false;
    loop {
        let mut line = Vec::new();
        if input.take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_headers {
            break;
        }
        has_headers |= !line.is_empty();
        // The header need not start its line: what is left of a message with a false length may precede it.
        if let Some((_, value)) = line.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length else { return malformed("the message has no valid Content-Length".into()) };
    if length > limits::INPUT_SIZE as u64 {
        io::copy(&mut input.take(length), &mut io::sink())?;
        return malformed(format!("the message is larger than the input limit of {} MiB", limits::INPUT_SIZE >> 20));
    }
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    let text = String::from_utf8_lossy(&body);
    match serde_json::from_str(&text).or_else(|_| serde_json::from_str(&without_lone_surrogates(&text))) {
        Ok(value) => Ok(Some(classify(value))),
        Err(cause) => malformed(format!("the message is not JSON: {cause}")),
    }
}

fn classify(value: Value) -> Incoming {
    let id = value.get("id").cloned();
    match (serde_json::from_value(value), id) {
        // A request whose id is of no allowed type would pass for a notification.
        (Ok(Message::Notification(_)), Some(id)) if !id.is_null() => not_a_request(id),
        (Ok(message), _) => Incoming::Message(message),
        (Err(_), id) => not_a_request(id.unwrap_or_default()),
    }
}

fn not_a_request(id: Value) -> Incoming {
    let id = if id.is_number() || id.is_string() { id } else { Value::Null };
    Incoming::Malformed(id, error(ErrorCode::InvalidRequest, "this is no request, response or notification"))
}

/// An editor's text may hold half a surrogate pair, which a Rust string cannot. U+FFFD is as long in UTF-16.
fn without_lone_surrogates(json: &str) -> String {
    const ESCAPE: usize = r"\u0000".len();
    let unit = |text: &str| u16::from_str_radix(text.get(..ESCAPE)?.strip_prefix(r"\u")?, 16).ok();
    let mut repaired = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(at) = rest.find('\\') {
        repaired += &rest[..at];
        rest = &rest[at..];
        let (kept, length) = match (unit(rest), rest.get(ESCAPE..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (&rest[..2 * ESCAPE], 2 * ESCAPE),
            (Some(0xD800..0xE000), _) => ("\u{FFFD}", ESCAPE),
            _ if rest.starts_with(r"\\") => (r"\\", 2),
            _ => (r"\", 1),
        };
        repaired += kept;
        rest = &rest[length..];
    }
    repaired + rest
}

/// The way to the client. It keeps the first failure to write, and writes nothing after that.
pub(super) struct Outbox {
    output: BufWriter<Box<dyn Write>>,
    pub failure: Option<io::Error>,
}

impl Outbox {
    pub fn new(output: impl Write + 'static) -> Self {
        Self { output: BufWriter::new(Box::new(output)), failure: None }
    }

    pub fn send(&mut self, message: impl Into<Message>) {
        if self.failure.is_none() {
            self.failure = message.into().write(&mut self.output).err();
        }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification { method: method.into(), params });
    }

    /// Answers what is no message. A `Response` cannot have the null id that this may need.
    pub fn refuse(&mut self, id: &Value, error: &ResponseError) {
        let body = json!({ "jsonrpc": "2.0", "id": id, "error": error }).to_string();
        if self.failure.is_none() {
            let written = write!(self.output, "Content-Length: {}\r\n\r\n{body}", body.len());
            self.failure = written.and_then(|()| self.output.flush()).err();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cancellation_is_seen_before_its_turn() {
        let mut stream = Vec::new();
        Message::from(Notification::new("$/cancelRequest".into(), json!({ "id": 7 }))).write(&mut stream).unwrap();
        let (sender, receiver) = mpsc::channel();
        sender.send(read(&mut &stream[..]).unwrap().unwrap()).unwrap();
        let mut inbox = Inbox { receiver, waiting: VecDeque::new() };
        assert!(inbox.cancels(&7.into()) && !inbox.cancels(&"7".to_owned().into()));
        assert!(matches!(inbox.next(Duration::ZERO), Some(Incoming::Message(_))));
    }
}
