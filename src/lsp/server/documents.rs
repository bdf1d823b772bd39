//! Keeping the open documents, and their diagnostics, in step with the editor and the disk.

use std::time::Duration;

use lsp_server::ErrorCode;
use lsp_types::TextDocumentContentChangeEvent;
use serde_json::{Value, json};

use super::{Phase, SEARCH_SLICE, Server, warn};
use crate::limits;
use crate::lsp::features::diagnostics;
use crate::lsp::requests::{Answer, parameter};
use crate::lsp::scope::Document;
use crate::lsp::source::Source;
use crate::lsp::text::Text;
use crate::lsp::wire::error;
use crate::lsp::{cache, uri};

/// How long the client must be silent before a changed document is checked, so that a burst is checked once.
const BURST_GAP: Duration = Duration::from_millis(2);
/// The same for the other documents, whose classes the change may bear on.
const TYPING_GAP: Duration = Duration::from_millis(150);

impl Server {
    pub(super) fn open(&mut self, uri: String, params: &Value) -> Answer<()> {
        let text = Text::new(parameter(params, "/textDocument/text")?, self.abilities.unit);
        let language_id = params["textDocument"]["languageId"].as_str().unwrap_or_default();
        let mut source = Source::new(uri.clone(), language_id, text);
        source.set_frames_follow(self.settings.computes_frames);
        let is_listing = source.path.as_deref().is_some_and(cache::holds);
        let version = parameter(params, "/textDocument/version")?;
        self.documents.insert(uri.clone(), Document { source, version, is_listing });
        self.changed.insert(uri);
        self.affect_all();
        Ok(())
    }

    pub(super) fn change(&mut self, uri: String, params: &Value) -> Answer<()> {
        let changes: Vec<TextDocumentContentChangeEvent> = parameter(params, "/contentChanges")?;
        let document = self.documents.get_mut(&uri);
        let document = document.ok_or_else(|| error(ErrorCode::InvalidParams, format!("{uri} is not open")))?;
        document.version = parameter(params, "/textDocument/version")?;
        let text = document.source.text_mut();
        for change in changes {
            match change.range {
                Some(range) => text.replace(range, &change.text),
                None => *text = Text::new(change.text, text.unit),
            }
        }
        self.changed.insert(uri);
        self.affect_all();
        Ok(())
    }

    /// A save is also the time to look for what else has changed on disk, since not every editor tells.
    pub(super) fn saved(&mut self, uri: &str) {
        if !self.workspace.is_busy() {
            self.workspace.search();
        }
        self.revisit(uri);
        self.libraries.forget_names();
        self.affect_all();
    }

    pub(super) fn close(&mut self, uri: &str) {
        self.documents.remove(uri);
        self.changed.remove(uri);
        self.published.remove(uri);
        self.outbox.notify("textDocument/publishDiagnostics", json!({ "uri": uri, "diagnostics": [] }));
        self.revisit(uri);
        self.affect_all();
    }

    fn revisit(&mut self, uri: &str) {
        uri::to_path(uri).into_iter().for_each(|path| self.workspace.revisit(path));
        self.search(SEARCH_SLICE);
    }

    pub(super) fn classes_changed(&mut self) {
        self.affect_all();
        if self.abilities.refreshes_hints && !self.documents.is_empty() {
            self.ask("workspace/inlayHint/refresh", Value::Null);
        }
    }

    fn affect_all(&mut self) {
        self.affected = self.documents.keys().cloned().collect();
    }

    pub(super) fn search(&mut self, time: Duration) {
        self.workspace.work_for(time);
        if self.workspace.is_too_large() && !std::mem::replace(&mut self.has_warned_of_size, true) {
            let limit = limits::WORKSPACE_ENTRIES;
            warn(&mut self.outbox, &format!("the workspace has over {limit} files; some of its sources are not read"));
        }
        if !self.workspace.is_busy() && self.workspace.take_change() {
            self.classes_changed();
        }
    }

    /// How long to wait for a message before [`Self::catch_up`].
    pub(super) fn patience(&self) -> Duration {
        match self.phase {
            Phase::Running if !self.changed.is_empty() => BURST_GAP,
            Phase::Running if self.workspace.is_busy() => Duration::ZERO,
            Phase::Running if !self.affected.is_empty() => TYPING_GAP,
            _ => Duration::MAX,
        }
    }

    /// Does the most urgent piece of the work that is outstanding.
    pub(super) fn catch_up(&mut self) -> Answer<()> {
        if let Some(uri) = self.changed.pop_first() {
            self.published.remove(&uri);
            self.publish(&uri);
        } else if self.workspace.is_busy() {
            self.search(SEARCH_SLICE);
        } else if let Some(uri) = self.affected.pop_first() {
            self.publish(&uri);
        }
        Ok(())
    }

    /// Sends a document's diagnostics, unless the client has them already.
    fn publish(&mut self, uri: &str) {
        if self.libraries.are_outdated() {
            self.configure(self.configuration.clone());
        }
        self.affected.remove(uri);
        let Some(scope) = self.scope(uri) else { return };
        let diagnostics = diagnostics::all(scope);
        if self.published.get(uri) != Some(&diagnostics) {
            let params = json!({ "uri": uri, "version": self.documents[uri].version, "diagnostics": diagnostics });
            self.outbox.notify("textDocument/publishDiagnostics", params);
            self.published.insert(uri.into(), diagnostics);
        }
    }
}
