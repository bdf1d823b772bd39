//! The outline and the folds.

use lsp_types::{FoldingRange, SymbolKind};
use serde_json::{Value, json};

use crate::lang::index::{OutlineItem, OutlineKind};
use crate::lsp::scope::Scope;
use crate::lsp::source::Source;

pub(in crate::lsp) fn symbols(scope: Scope) -> Value {
    let classes = scope.source.classes().map(|class| &class.text.outline);
    if scope.abilities.nests_symbols {
        return classes.map(|class| nested(scope.source, class)).collect();
    }
    let mut list = Vec::new();
    classes.for_each(|class| flatten(scope.source, class, "", &mut list));
    list.into()
}

fn nested(source: &Source, item: &OutlineItem) -> Value {
    json!({
        "name": item.name,
        "detail": item.detail,
        "kind": kind(item),
        "range": source.range(item.span),
        "selectionRange": source.range(item.name_span),
        "children": Value::from_iter(item.children.iter().map(|child| nested(source, child))),
    })
}

fn flatten(source: &Source, item: &OutlineItem, container: &str, list: &mut Vec<Value>) {
    let location = source.location(item.span);
    list.push(json!({ "name": item.name, "kind": kind(item), "location": location, "containerName": container }));
    item.children.iter().for_each(|child| flatten(source, child, &item.name, list));
}

fn kind(item: &OutlineItem) -> SymbolKind {
    match item.kind {
        OutlineKind::Class => SymbolKind::CLASS,
        OutlineKind::Pool => SymbolKind::ARRAY,
        OutlineKind::Field => SymbolKind::FIELD,
        OutlineKind::Method if item.name == "<init>" => SymbolKind::CONSTRUCTOR,
        OutlineKind::Method => SymbolKind::METHOD,
        OutlineKind::Attribute => SymbolKind::PROPERTY,
    }
}

/// A line that closes a block with a brace stays visible, since the next block may open on it.
pub(in crate::lsp) fn folds(source: &Source) -> Vec<FoldingRange> {
    let text = source.text();
    let spans = source.classes().flat_map(|class| &class.text.folds);
    let lines = spans.filter_map(|span| {
        let first = text.line_number(span.range().start);
        let end = span.range().end.saturating_sub(1);
        let last =
            text.line_number(end).checked_sub(text.slice(text.line_at(end)).trim_start().starts_with('}').into())?;
        (first < last).then_some((first, std::cmp::Reverse(last)))
    });
    let mut lines = Vec::from_iter(lines);
    lines.sort_unstable();
    // An editor has room for one fold a line, and the outermost is kept.
    lines.dedup_by_key(|(first, _)| *first);
    let fold = |(first, last): (usize, std::cmp::Reverse<usize>)| FoldingRange {
        start_line: first as u32,
        end_line: last.0 as u32,
        ..FoldingRange::default()
    };
    lines.into_iter().map(fold).collect()
}
