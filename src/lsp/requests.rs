//! The requests about a document: what the server announces, and which feature answers each.

use std::ops::Range;

use lsp_server::{ErrorCode, ResponseError};
use lsp_types::{CodeActionKind, TextDocumentSyncKind};
use serde::Deserialize;
use serde_json::{Value, json};

use super::features::{completion, fixes, hints, hover, navigation, outline, rename};
use super::scope::Scope;
use super::settings::Abilities;
use super::text::Edit;
use super::wire::error;

pub(super) type Answer<T = Value> = Result<T, ResponseError>;

pub(super) const INLAY_HINTS: &str = "textDocument/inlayHint";

pub(super) fn capabilities(abilities: Abilities) -> Value {
    json!({
        "positionEncoding": abilities.unit.name(),
        "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::INCREMENTAL, "save": true },
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
        "documentSymbolProvider": true,
        "foldingRangeProvider": true,
        "hoverProvider": true,
        "inlayHintProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "completionProvider": { "triggerCharacters": [".", "/"] },
        "codeActionProvider": { "codeActionKinds": [CodeActionKind::QUICKFIX] },
    })
}

pub(super) fn handler(method: &str) -> Answer<fn(Scope, &Value) -> Answer> {
    Ok(match method {
        "textDocument/documentSymbol" => |scope, _| Ok(outline::symbols(scope)),
        "textDocument/foldingRange" => |scope, _| Ok(json!(outline::folds(scope.source))),
        "textDocument/hover" => |scope, params| Ok(json!(hover::at(scope, cursor(scope, params)?))),
        INLAY_HINTS => |scope, params| Ok(json!(hints::within(scope, &selection(scope, params)?))),
        "textDocument/definition" => |scope, params| navigation::definition(scope, cursor(scope, params)?),
        "textDocument/references" => |scope, params| {
            let wants_definition = params["context"]["includeDeclaration"] == true;
            let found = navigation::references(scope, cursor(scope, params)?).into_iter();
            Ok(found.filter(|found| wants_definition || !found.is_definition).map(|found| found.location).collect())
        },
        "textDocument/documentHighlight" => {
            |scope, params| Ok(json!(navigation::highlights(scope, cursor(scope, params)?)))
        }
        "textDocument/prepareRename" => |scope, params| Ok(json!(rename::prepare(scope, cursor(scope, params)?))),
        "textDocument/rename" => |scope, params| {
            let edits = rename::edits(scope, cursor(scope, params)?, parameter(params, "/newName")?);
            Ok(workspace_edit(scope, edits.map_err(|reason| error(ErrorCode::RequestFailed, reason))?))
        },
        "textDocument/completion" => |scope, params| Ok(json!(completion::at(scope, cursor(scope, params)?))),
        "textDocument/codeAction" => code_actions,
        _ => return Err(error(ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
    })
}

/// The parameter at a JSON pointer.
pub(super) fn parameter<'a, T: Deserialize<'a>>(params: &'a Value, pointer: &str) -> Answer<T> {
    let invalid = |problem: String| error(ErrorCode::InvalidParams, format!("the parameter {pointer} {problem}"));
    let value = params.pointer(pointer).ok_or_else(|| invalid("is missing".into()))?;
    T::deserialize(value).map_err(|cause| invalid(format!("is not valid: {cause}")))
}

fn cursor(scope: Scope, params: &Value) -> Answer<usize> {
    Ok(scope.source.text().offset(parameter(params, "/position")?))
}

fn selection(scope: Scope, params: &Value) -> Answer<Range<usize>> {
    Ok(scope.source.text().offsets(parameter(params, "/range")?))
}

fn code_actions(scope: Scope, params: &Value) -> Answer {
    let kind = CodeActionKind::QUICKFIX;
    let selection = selection(scope, params)?;
    if params["context"]["only"].as_array().is_some_and(|kinds| !kinds.iter().any(|it| it == kind.as_str())) {
        return Ok(json!([]));
    }
    let action = |fix: fixes::Fix| {
        json!({
            "title": fix.title,
            "kind": kind,
            "isPreferred": !fix.mends.is_empty(),
            "diagnostics": fix.mends,
            "edit": workspace_edit(scope, fix.edits),
        })
    };
    Ok(fixes::within(scope, &selection).into_iter().map(action).collect())
}

fn workspace_edit(scope: Scope, edits: Vec<Edit>) -> Value {
    let uri = &scope.source.uri;
    let edits = Vec::from_iter(edits.into_iter().map(|edit| scope.source.text().text_edit(edit)));
    if !scope.abilities.takes_versioned_edits {
        return json!({ "changes": { uri: edits } });
    }
    let document = json!({ "uri": uri, "version": scope.documents.get(uri).map(|document| document.version) });
    json!({ "documentChanges": [{ "textDocument": document, "edits": edits }] })
}
