//! The life of the server: its state, the notifications that change it, and the work between messages.

mod documents;

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Read, Write};
use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::MessageType;
use serde_json::{Value, json};

use super::libraries::Libraries;
use super::requests::{self, Answer, parameter};
use super::scope::{Document, Scope};
use super::settings::{Abilities, SECTION, Settings};
use super::uri;
use super::wire::{Inbox, Incoming, Outbox, error};
use super::workspace::Workspace;
use crate::lang::Language;

/// How long the first messages wait for the workspace to be read. Most take less, and are then seen whole.
const FIRST_SEARCH: Duration = Duration::from_millis(500);
/// How long a later message may have to wait for the same.
const SEARCH_SLICE: Duration = Duration::from_millis(10);

/// How a session ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The client asked for a shutdown first.
    Orderly,
    /// It did not.
    WithoutShutdown,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    New,
    Running,
    ShutDown,
}

/// Serves one client until it says `exit` or its messages end.
///
/// # Errors
///
/// If the output cannot be written.
pub fn serve(input: impl Read + Send + 'static, output: impl Write + 'static) -> io::Result<Ending> {
    let mut inbox = Inbox::new(input)?;
    let mut server = Server::new(Outbox::new(output));
    loop {
        match inbox.next(server.patience()) {
            None => server.guarded(Server::catch_up),
            Some(Incoming::End) => break,
            Some(Incoming::Malformed(id, error)) => server.outbox.refuse(&id, &error),
            Some(Incoming::Message(Message::Request(Request { id, method, params }))) => {
                let response_result = match inbox.cancels(&id) {
                    true => Err(error(ErrorCode::RequestCanceled, "the request was cancelled")),
                    false => caught(|| server.answer(&method, &params)),
                };
                server.outbox.send(Response { id, response_result });
            }
            Some(Incoming::Message(Message::Notification(Notification { method, .. }))) if method == "exit" => break,
            Some(Incoming::Message(Message::Notification(Notification { method, params }))) => {
                server.guarded(|server| server.note(&method, &params));
            }
            Some(Incoming::Message(Message::Response(response))) => server.guarded(|server| server.take(response)),
        }
        if let Some(failure) = server.outbox.failure.take() {
            return Err(failure);
        }
    }
    Ok(if server.phase == Phase::ShutDown { Ending::Orderly } else { Ending::WithoutShutdown })
}

/// Makes an error of a panic, so that a fault in one feature does not take the others away.
fn caught<T>(work: impl FnOnce() -> Answer<T>) -> Answer<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|cause| {
        let text = cause.downcast_ref::<String>().map(String::as_str).or_else(|| cause.downcast_ref().copied());
        Err(error(ErrorCode::InternalError, format!("internal error: {}", text.unwrap_or("unknown cause"))))
    })
}

struct Server {
    outbox: Outbox,
    phase: Phase,
    abilities: Abilities,
    /// The `initializationOptions`.
    first_options: Value,
    /// The editor's latest settings, which go over those.
    configuration: Value,
    settings: Settings,
    /// What the user has been told about the settings that are in force.
    complaints: BTreeSet<String>,
    libraries: Libraries,
    workspace: Workspace,
    has_warned_of_size: bool,
    /// By their URIs.
    documents: BTreeMap<String, Document>,
    /// The documents whose text is newer than their diagnostics.
    changed: BTreeSet<String>,
    /// The documents whose diagnostics are older than some class that they may use.
    affected: BTreeSet<String>,
    published: BTreeMap<String, Value>,
    requests_sent: i32,
    /// The latest request for the configuration.
    awaited: Option<RequestId>,
}

impl Server {
    fn new(outbox: Outbox) -> Self {
        Self {
            outbox,
            phase: Phase::New,
            abilities: Abilities::default(),
            first_options: Value::Null,
            configuration: Value::Null,
            settings: Settings::default(),
            complaints: BTreeSet::new(),
            libraries: Libraries::none(),
            workspace: Workspace::default(),
            has_warned_of_size: false,
            documents: BTreeMap::new(),
            changed: BTreeSet::new(),
            affected: BTreeSet::new(),
            published: BTreeMap::new(),
            requests_sent: 0,
            awaited: None,
        }
    }

    /// Does work that has no response to carry its failure, which therefore goes to the client's log.
    fn guarded(&mut self, work: impl FnOnce(&mut Self) -> Answer<()>) {
        if self.phase == Phase::Running
            && let Err(failure) = caught(|| work(self))
        {
            self.outbox.notify("window/logMessage", json!({ "type": MessageType::ERROR, "message": failure.message }));
        }
    }

    fn ask(&mut self, method: &str, params: Value) -> RequestId {
        self.requests_sent += 1;
        self.outbox.send(Request { id: self.requests_sent.into(), method: method.into(), params });
        self.requests_sent.into()
    }

    fn scope(&self, uri: &str) -> Option<Scope<'_>> {
        let Self { documents, workspace, libraries, abilities, settings, .. } = self;
        let Document { source, is_listing, .. } = documents.get(uri)?;
        let view = libraries.application.view();
        Some(Scope {
            source,
            is_listing: *is_listing,
            documents,
            workspace,
            libraries,
            view,
            abilities: *abilities,
            computes_frames: settings.computes_frames,
        })
    }

    fn answer(&mut self, method: &str, params: &Value) -> Answer {
        match (self.phase, method) {
            (Phase::New, "initialize") => Ok(self.initialize(params)),
            (Phase::New, _) => Err(error(ErrorCode::ServerNotInitialized, "the first request must be `initialize`")),
            (Phase::ShutDown, _) => Err(error(ErrorCode::InvalidRequest, "the server has been shut down")),
            (Phase::Running, "initialize") => {
                Err(error(ErrorCode::InvalidRequest, "the server is already initialized"))
            }
            (Phase::Running, "shutdown") => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Running, requests::INLAY_HINTS) if self.settings.hides_hints => Ok(json!([])),
            (Phase::Running, _) => {
                let handler = requests::handler(method)?;
                let uri: &str = parameter(params, "/textDocument/uri")?;
                let scope =
                    self.scope(uri).ok_or_else(|| error(ErrorCode::InvalidParams, format!("{uri} is not open")))?;
                handler(scope, params)
            }
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Running;
        self.abilities = Abilities::of(&params["capabilities"]);
        self.workspace.roots = paths_in(&params["workspaceFolders"]);
        if self.workspace.roots.is_empty() {
            let root = params["rootUri"].as_str().and_then(uri::to_path);
            self.workspace.roots.extend(root.or_else(|| params["rootPath"].as_str().map(PathBuf::from)));
        }
        let options = &params["initializationOptions"];
        self.first_options = options.get(SECTION).unwrap_or(options).clone();
        json!({
            "capabilities": requests::capabilities(self.abilities),
            "serverInfo": { "name": env!("CARGO_PKG_NAME"), "version": env!("CARGO_PKG_VERSION") },
        })
    }

    fn note(&mut self, method: &str, params: &Value) -> Answer<()> {
        let document_uri = || parameter::<String>(params, "/textDocument/uri");
        match method {
            "initialized" => self.start(),
            "textDocument/didOpen" => self.open(document_uri()?, params)?,
            "textDocument/didChange" => self.change(document_uri()?, params)?,
            "textDocument/didSave" => self.saved(&document_uri()?),
            "textDocument/didClose" => self.close(&document_uri()?),
            "workspace/didChangeConfiguration" => match params["settings"].get(SECTION) {
                Some(section) => self.configure(section.clone()),
                None => self.ask_for_configuration(),
            },
            "workspace/didChangeWatchedFiles" => {
                paths_in(&params["changes"]).into_iter().for_each(|path| self.workspace.revisit(path));
                self.search(SEARCH_SLICE);
            }
            "workspace/didChangeWorkspaceFolders" => {
                let removed = paths_in(&params["event"]["removed"]);
                self.workspace.roots.retain(|root| !removed.contains(root));
                self.workspace.roots.extend(paths_in(&params["event"]["added"]));
                self.workspace.search();
                self.search(FIRST_SEARCH);
                self.configure(self.configuration.clone());
            }
            _ => {}
        }
        Ok(())
    }

    fn start(&mut self) {
        let mut registrations = Vec::new();
        let mut register = |method: &str, options| {
            registrations.push(json!({ "id": method, "method": method, "registerOptions": options }))
        };
        if self.abilities.watches_files {
            let extensions = Vec::from_iter(Language::ALL.iter().flat_map(|language| language.extensions()).copied());
            let pattern = format!("**/*.{{{}}}", extensions.join(","));
            register("workspace/didChangeWatchedFiles", json!({ "watchers": [{ "globPattern": pattern }] }));
        }
        if self.abilities.registers_configuration {
            register("workspace/didChangeConfiguration", json!({ "section": SECTION }));
        }
        if !registrations.is_empty() {
            self.ask("client/registerCapability", json!({ "registrations": registrations }));
        }
        self.ask_for_configuration();
        self.configure(Value::Null);
        self.workspace.search();
        self.search(FIRST_SEARCH);
    }

    fn ask_for_configuration(&mut self) {
        if self.abilities.gives_configuration {
            self.awaited = Some(self.ask("workspace/configuration", json!({ "items": [{ "section": SECTION }] })));
        }
    }

    fn take(&mut self, response: Response) -> Answer<()> {
        if self.awaited.take_if(|awaited| *awaited == response.id).is_some() {
            let sections = response.response_result.unwrap_or_default();
            self.configure(sections[0].clone());
        }
        Ok(())
    }

    fn configure(&mut self, configuration: Value) {
        self.configuration = configuration;
        let root = self.workspace.roots.first().cloned().unwrap_or_default();
        let mut settings = Settings::default();
        let mut complaints = BTreeSet::from_iter(
            [&self.first_options, &self.configuration].into_iter().flat_map(|it| settings.update(it, &root)),
        );
        self.libraries = Libraries::open(&settings);
        self.documents.values_mut().for_each(|document| document.source.set_frames_follow(settings.computes_frames));
        self.settings = settings;
        // The settings are not complete before the client has answered.
        if self.awaited.is_none() {
            complaints.extend(self.libraries.problems.iter().cloned());
            for complaint in complaints.difference(&self.complaints) {
                warn(&mut self.outbox, complaint);
            }
            self.complaints = complaints;
        }
        self.classes_changed();
    }
}

fn warn(outbox: &mut Outbox, message: &str) {
    outbox.notify(
        "window/showMessage",
        json!({ "type": MessageType::WARNING, "message": format!("classforge: {message}") }),
    );
}

/// The files that an array of objects with a `uri` names.
fn paths_in(objects: &Value) -> Vec<PathBuf> {
    objects.as_array().into_iter().flatten().filter_map(|object| uri::to_path(object["uri"].as_str()?)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The replay of random edits knows a panic by these words.
    #[test]
    fn a_panic_becomes_an_internal_error() {
        let failure = caught::<()>(|| panic!("a bug")).unwrap_err();
        assert_eq!((failure.code, &*failure.message), (ErrorCode::InternalError as i32, "internal error: a bug"));
    }
}
