//! The names that may have been meant: for a class or member that is not found, and beside an assembler's suggestion.

use std::collections::BTreeSet;

use super::Fix;
use crate::classfile::{ClassFile, mutf8};
use crate::lang::index::{MemberName, Reference};
use crate::lsp::features::completion::classes_named;
use crate::lsp::features::diagnostics::Problem;
use crate::lsp::scope::Scope;
use crate::lsp::source::{Source, overlaps};
use crate::lsp::text::Edit;
use crate::text::Span;
use crate::text::diagnostic::nearest;

/// How many references of one line are looked up. A whole class may stand on it.
const REFERENCES_TRIED: usize = 8;

pub(super) fn at(scope: Scope, offset: usize, problems: &[Problem]) -> Vec<Fix> {
    let source = scope.source;
    let Some(user) = source.class_at(offset) else { return Vec::new() };
    // The cursor may be on the mnemonic, or on the class of a misspelt member.
    let line = source.text().line_at(offset);
    let on_line = user.text.references.iter().filter(|it| overlaps(it.span, &line) && !user.declares(it));
    let mut fixes = on_line.take(REFERENCES_TRIED).map(|reference| corrections(scope, reference, problems));
    fixes.find(|fixes| !fixes.is_empty()).unwrap_or_default()
}

/// An assembler suggests one word. These are the others of its kind that are as near.
pub(super) fn rivals(source: &Source, problem: &Problem) -> Vec<Fix> {
    let Some(fix) = &problem.diagnostic.fix else { return Vec::new() };
    let at = fix.span.range().start;
    let written = source.text().slice(fix.span.range());
    let code = source.class_at(at).and_then(|class| class.member_at(at)?.code.as_ref());
    let names = code.map_or(&[][..], |code| &code.names);
    let spelt = |span: Span| source.text().slice(span.range());
    let kind = names.iter().find(|name| name.is_definition && spelt(name.span) == fix.text).map(|name| name.kind);
    let defined = names.iter().filter(|name| name.is_definition && Some(name.kind) == kind);
    let words = source.language().vocabulary();
    let statements = words.mnemonics.iter().map(|&(mnemonic, _)| mnemonic).chain(words.directives).collect();
    let kinds = [defined.map(|name| spelt(name.span)).collect(), statements, words.declarations, words.flags];
    // A proper word is no slip: its fix is a wide form.
    let is_slip_for = |kind: &Vec<&str>| kind.contains(&&*fix.text) && !kind.contains(&written);
    let near = all_nearest(written, kinds.into_iter().find(is_slip_for).unwrap_or_default());
    if !near.contains(&&*fix.text) {
        return Vec::new();
    }
    let rival = |word: &str| Fix {
        title: format!("Change to `{word}`"),
        edits: vec![Edit::new(fix.span.range(), word)],
        mends: vec![problem.to_json(source)],
    };
    near.into_iter().filter(|&word| word != fix.text).map(rival).collect()
}

/// The candidates that are nearest to a misspelt word, each once.
fn all_nearest<'c>(word: &str, candidates: impl IntoIterator<Item = &'c str>) -> Vec<&'c str> {
    let candidates = BTreeSet::from_iter(candidates);
    let Some(best) = nearest(word.as_bytes(), candidates.iter().copied()) else { return Vec::new() };
    // Of two that are equally near, the first wins.
    candidates.into_iter().filter(|&other| nearest(word.as_bytes(), [other, best]) == Some(other)).collect()
}

fn corrections(scope: Scope, Reference { span, class, member }: &Reference, problems: &[Problem]) -> Vec<Fix> {
    let source = scope.source;
    let name = member.as_ref().map_or(class, |member| &member.name);
    let written = source.text().slice(span.range());
    let bare = written.trim_matches(['"', '\'']);
    // A name that is given by an index, an escape or a package statement cannot simply be written over.
    let is_literal = *mutf8::encode(bare) == **name;
    let owner = mutf8::decode_lossy(class);
    let meant = match member {
        Some(member) if is_literal => meant_members(scope, &owner, member),
        None if !owner.starts_with('[') && scope.class_file(&owner).is_none() => {
            let in_other_packages = Vec::from_iter(classes_named(scope, bare).into_iter().map(String::from));
            if in_other_packages.is_empty() && is_literal { meant_classes(scope, &owner) } else { in_other_packages }
        }
        _ => Vec::new(),
    };
    let fix = |meant: String| {
        let text = if bare == written {
            source.language().spelling(&mutf8::encode(&meant))
        } else {
            written.replacen(bare, &meant, 1)
        };
        let mends =
            problems.iter().filter(|problem| problem.diagnostic.span == *span).map(|it| it.to_json(source)).collect();
        Fix { title: format!("Change to `{meant}`"), edits: vec![Edit::new(span.range(), text)], mends }
    };
    meant.into_iter().map(fix).collect()
}

fn meant_classes(scope: Scope, name: &str) -> Vec<String> {
    // A slip leaves the package or the simple name whole, and other classes of a package are not near for that alone.
    let split = |name| str::rsplit_once(name, '/').unwrap_or(("", name));
    let (package, simple) = split(name);
    let all = || scope.own_class_names().chain(scope.libraries.class_names().iter().map(|known| &**known));
    let neighbours = all().map(split).filter(|&(other, _)| other == package).map(|(_, simple)| simple);
    let in_package = all_nearest(simple, neighbours);
    if in_package.is_empty() {
        let namesakes = all().filter(|&other| split(other).1 == simple);
        return all_nearest(name, namesakes).into_iter().map(String::from).collect();
    }
    in_package.into_iter().map(|meant| [&name[..name.len() - simple.len()], meant].concat()).collect()
}

fn meant_members(scope: Scope, class: &str, member: &MemberName) -> Vec<String> {
    if scope.declaring(class, member).is_some() {
        return Vec::new();
    }
    let mut names = Vec::new();
    for (_, bytes) in scope.lineage(class) {
        let (class, _) = ClassFile::salvage(&bytes);
        let members = if member.is_method { &class.methods } else { &class.fields };
        let fitting = members.iter().filter(|it| class.pool.utf8(it.descriptor_index) == Some(&member.descriptor));
        names.extend(fitting.filter_map(|it| Some(mutf8::decode_lossy(class.pool.utf8(it.name_index)?).into_owned())));
    }
    let written = mutf8::decode_lossy(&member.name);
    let others = names.iter().map(String::as_str).filter(|&name| name != written);
    all_nearest(&written, others).into_iter().map(String::from).collect()
}
