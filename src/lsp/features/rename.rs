//! Renaming a label, a variable or a range.

use rustc_hash::FxHashMap;

use super::navigation::{local_name_at, namesakes};
use crate::lang::index::{LocalName, NameKind};
use crate::lsp::scope::Scope;
use crate::lsp::text::Edit;

fn renameable(scope: Scope<'_>, offset: usize) -> Option<(LocalName, &[LocalName])> {
    local_name_at(scope.source.class_at(offset).filter(|_| !scope.is_listing)?, offset)
}

pub(in crate::lsp) fn prepare(scope: Scope, offset: usize) -> Option<lsp_types::Range> {
    renameable(scope, offset).map(|(name, _)| scope.source.range(name.span))
}

/// The edits, or why there are none. The parser judges the new name: it must leave every mention its meaning.
pub(in crate::lsp) fn edits(scope: Scope, offset: usize, new: &str) -> Result<Vec<Edit>, String> {
    let (name, all) = renameable(scope, offset).ok_or("only a label, a variable or a range can be renamed")?;
    let edits = Vec::from_iter(namesakes(name, all).map(|mention| Edit::new(mention.span.range(), new)));
    let renamed = scope.source.edited(&edits);
    // The first mention starts where it did.
    let start = edits[0].range.start;
    let after = renamed.class_at(start).and_then(|class| local_name_at(class, start));
    let after = after.filter(|(first, _)| first.span.range() == (start..start + new.len()) && !new.is_empty());
    if after.is_some_and(|(_, after)| bindings(after) == bindings(all)) && renamed.errors() <= scope.source.errors() {
        return Ok(edits);
    }
    let noun = match name.kind {
        NameKind::Label => "label",
        NameKind::Variable => "variable",
        NameKind::Range => "range",
    };
    let is_taken =
        all.iter().any(|other| other.kind == name.kind && scope.source.text().slice(other.span.range()) == new);
    Err(if is_taken {
        format!("the method already has a {noun} `{new}`")
    } else {
        format!("`{new}` cannot be the name of a {noun}")
    })
}

/// For each mention, the place of the first mention of the same thing.
fn bindings(names: &[LocalName]) -> Vec<usize> {
    let mut firsts = FxHashMap::default();
    names.iter().enumerate().map(|(place, name)| *firsts.entry((name.kind, name.number)).or_insert(place)).collect()
}
