//! Completion of classes, by the start of the whole name or of the simple one.

use lsp_types::{CompletionItem, CompletionItemKind};

use super::is_name_part;
use super::place::Place;
use crate::classfile::mutf8;
use crate::limits;
use crate::lsp::scope::Scope;

/// The packages whose classes are offered first, and the starts of those that are offered last.
const USUAL_PACKAGES: [&str; 3] = ["java/lang/", "java/util/", "java/io/"];
const INTERNAL_PACKAGES: [&str; 3] = ["jdk/", "sun/", "com/sun/"];

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    InWorkspace,
    Usual,
    Other,
    Internal,
}

fn simple_name(name: &str) -> &str {
    &name[memchr::memrchr(b'/', name.as_bytes()).map_or(0, |slash| slash + 1)..]
}

fn standing(name: &str) -> Standing {
    let package = &name[..name.len() - simple_name(name).len()];
    if USUAL_PACKAGES.contains(&package) {
        Standing::Usual
    } else if INTERNAL_PACKAGES.iter().any(|start| name.starts_with(start)) {
        Standing::Internal
    } else {
        Standing::Other
    }
}

/// The classes that fit what was typed, the best first, each with the part of its name that fits.
fn matching<'a>(scope: Scope<'a>, typed: &str) -> Vec<(&'a str, &'a str)> {
    let fits = |name: &str| {
        name.as_bytes().get(..typed.len()).is_some_and(|start| start.eq_ignore_ascii_case(typed.as_bytes()))
    };
    let is_anonymous =
        |name: &str| name.rsplit_once('$').is_some_and(|(_, last)| last.starts_with(|it: char| it.is_ascii_digit()));
    let own = scope.own_class_names().map(|name| (name, Some(Standing::InWorkspace)));
    let of_libraries = scope.libraries.class_names().iter().map(|name| (&**name, None));
    let ranked = own.chain(of_libraries).filter_map(|(name, known)| {
        let part = [simple_name(name), name].into_iter().find(|part| fits(part))?;
        let standing = known.unwrap_or_else(|| standing(name));
        (known.is_some() || !is_anonymous(name)).then_some((standing, name.contains('$'), name.len(), name, part))
    });
    let mut ranked = Vec::from_iter(ranked);
    // A letter or two fit thousands of classes, and only the best are worth sorting. Some may come twice.
    let kept = 2 * limits::COMPLETIONS;
    if ranked.len() > kept {
        ranked.select_nth_unstable(kept);
        ranked.truncate(kept);
    }
    ranked.sort_unstable();
    let mut seen = std::collections::BTreeSet::new();
    let distinct = ranked.into_iter().map(|(.., name, part)| (name, part)).filter(|&(name, _)| seen.insert(name));
    distinct.take(limits::COMPLETIONS + 1).collect()
}

/// The classes that a simple name such as `System` may mean, the likeliest first. Internal ones are a last resort.
pub(in crate::lsp::features) fn classes_named<'a>(scope: Scope<'a>, simple: &str) -> Vec<&'a str> {
    let is_namesake = |name: &&str| simple_name(name) == simple;
    let own = scope.own_class_names().filter(is_namesake).map(|name| (Standing::InWorkspace, name));
    let of_libraries = scope.libraries.class_names().iter().map(|name| &**name).filter(is_namesake);
    let mut ranked = Vec::from_iter(own.chain(of_libraries.map(|name| (standing(name), name))));
    ranked.sort_unstable_by_key(|&(standing, name)| (standing, name.len(), name));
    if ranked.first().is_some_and(|&(best, _)| best != Standing::Internal) {
        ranked.retain(|&(standing, _)| standing != Standing::Internal);
    }
    let mut seen = std::collections::BTreeSet::new();
    ranked.into_iter().map(|(_, name)| name).filter(|&name| seen.insert(name)).collect()
}

pub(super) fn as_names(scope: Scope, place: &Place) -> Vec<CompletionItem> {
    let typed = place.typed().trim_start_matches(['"', '\'']);
    let quote = &place.typed()[..place.typed().len() - typed.len()];
    let mut end = place.end_of(is_name_part);
    if !quote.is_empty() && place.text.slice(end..end + quote.len()) == quote {
        end += quote.len();
    }
    // Java's dots are taken for slashes. The editor filters by the text as it stands, so it must be shown them too.
    let as_typed =
        |part: &str| quote.to_owned() + &if typed.contains('.') { part.replace('/', ".") } else { part.into() };
    let item = |(name, part): (&str, &str)| CompletionItem {
        filter_text: place.filter(name, place.typed.start, as_typed(part)),
        ..place.item(
            name,
            CompletionItemKind::CLASS,
            place.typed.start..end,
            place.language.spelling(&mutf8::encode(name)),
        )
    };
    matching(scope, &typed.replace('.', "/")).into_iter().map(item).collect()
}

/// `start` is where the name starts.
pub(super) fn in_descriptor(scope: Scope, place: &Place, start: usize) -> Vec<CompletionItem> {
    // What follows the cursor is the rest of the name only if a semicolon ends it. Else it may be further parameters.
    let name_end = place.end_of(|character| is_name_part(character) || character == '/');
    let end = if place.text.slice(name_end..name_end + 1) == ";" { name_end + 1 } else { place.typed.end };
    let item = |(name, part): (&str, &str)| CompletionItem {
        filter_text: place.filter(name, start, part.into()),
        ..place.item(name, CompletionItemKind::CLASS, start..end, format!("{name};"))
    };
    matching(scope, place.text.slice(start..place.typed.end)).into_iter().map(item).collect()
}
