//! Completion in jasm and Jasmin.

mod classes;
mod members;
mod place;

use std::collections::BTreeSet;
use std::ops::Range;

use lsp_types::{CompletionItem, CompletionItemKind, CompletionList, Documentation};

use super::effects;
use crate::classfile::FrameKind;
use crate::classfile::spec::opcode::ARRAY_TYPES;
use crate::lang::index::{Member, NameKind};
use crate::lang::{Language, jasm};
use crate::limits;
use crate::lsp::scope::Scope;
use crate::lsp::text::Edit;
pub(super) use classes::classes_named;
use place::{Place, Wanted};

pub(in crate::lsp) fn at(scope: Scope, cursor: usize) -> CompletionList {
    let mut items = candidates(scope, cursor).unwrap_or_default();
    // Classes are chosen by what has been typed, so the editor must ask again.
    let has_classes = items.iter().any(|item| item.kind == Some(CompletionItemKind::CLASS));
    let is_incomplete = has_classes || items.is_empty() || items.len() > limits::COMPLETIONS;
    items.truncate(limits::COMPLETIONS);
    for (rank, item) in items.iter_mut().enumerate() {
        item.sort_text = Some(format!("{rank:04}"));
    }
    CompletionList { is_incomplete, items }
}

/// The best come first.
fn candidates(scope: Scope, cursor: usize) -> Option<Vec<CompletionItem>> {
    let language = Some(scope.source.language()).filter(|it| matches!(it, Language::Jasm | Language::Jasmin))?;
    let vocabulary = language.vocabulary();
    let place = Place::at(scope.source.text(), language, &vocabulary, cursor)?;
    let class = scope.source.class_at(cursor);
    let method = class.and_then(|class| class.member_at(cursor)).filter(|member| member.name.is_method);
    let keywords =
        |words: &[&str]| Vec::from_iter(words.iter().map(|word| place.word_item(word, CompletionItemKind::KEYWORD)));
    Some(match place.wanted(method)? {
        Wanted::Declaration => keywords(&[&vocabulary.declarations[..], &vocabulary.flags].concat()),
        Wanted::Statement => [mnemonics(&place), keywords(&vocabulary.directives)].concat(),
        Wanted::Operand => keywords(&vocabulary.operands),
        Wanted::Among(words) => keywords(words),
        Wanted::FrameType => {
            keywords(&Vec::from_iter(vocabulary.operands.iter().copied().filter(|word| is_frame_type(word))))
        }
        Wanted::Primitive => keywords(&ARRAY_TYPES.map(|(_, name, _)| name)),
        Wanted::Name(kind) => local_names(&place, method?, kind),
        Wanted::Class => classes::as_names(scope, &place),
        Wanted::ClassInDescriptor(start) => classes::in_descriptor(scope, &place, start),
        Wanted::Override if language == Language::Jasmin => {
            [keywords(&vocabulary.flags), members::overrides(scope, &place, class?)].concat()
        }
        Wanted::Override => members::overrides(scope, &place, class?),
        wanted @ (Wanted::Field(_) | Wanted::Method(_)) => members::references(scope, &place, class?, wanted),
    })
}

fn mnemonics(place: &Place) -> Vec<CompletionItem> {
    let items = place.vocabulary.mnemonics.iter().map(|(mnemonic, opcode)| CompletionItem {
        detail: opcode.info().map(|info| effects::on_stack(info, None)),
        documentation: opcode.info().map(|info| Documentation::String(effects::sentence(info))),
        ..place.word_item(mnemonic, CompletionItemKind::OPERATOR)
    });
    items.collect()
}

fn local_names(place: &Place, method: &Member, kind: NameKind) -> Vec<CompletionItem> {
    let names = method.code.iter().flat_map(|code| &code.names).filter(|name| name.kind == kind && name.is_definition);
    let icon = if kind == NameKind::Variable { CompletionItemKind::VARIABLE } else { CompletionItemKind::REFERENCE };
    let mut seen = BTreeSet::new();
    let spelt = names.map(|name| {
        // A name is copied with the quotes that it has.
        let Range { start, end } = name.span.range();
        let is_quoted = matches!(place.text.slice(end..end + 1), "\"" | "'");
        place.text.slice(if is_quoted { start.saturating_sub(1)..end + 1 } else { start..end })
    });
    spelt.filter(|name| seen.insert(*name)).map(|name| place.word_item(name, icon)).collect()
}

impl Place<'_> {
    /// An item that writes `text` over a range, which holds the cursor.
    fn item(&self, label: &str, kind: CompletionItemKind, range: Range<usize>, text: String) -> CompletionItem {
        let text_edit = Some(self.text.text_edit(Edit::new(range, text)).into());
        CompletionItem { label: label.into(), kind: Some(kind), text_edit, ..CompletionItem::default() }
    }

    /// The text that an editor should match with what is typed from `start`, where the label does not serve.
    /// Neovim 0.7 misplaces any item that has one.
    fn filter(&self, label: &str, start: usize, text: String) -> Option<String> {
        (!label.starts_with(self.text.slice(start..self.typed.end))).then_some(text)
    }

    /// An item that takes the place of the word at the cursor.
    fn word_item(&self, word: &str, kind: CompletionItemKind) -> CompletionItem {
        self.item(word, kind, self.typed.start..self.end_of(is_name_part), word.into())
    }

    /// What follows the cursor on its line.
    fn rest_of_line(&self) -> &str {
        self.text.slice(self.typed.end..self.text.line_at(self.typed.end).end)
    }

    /// Where the run of such characters that follows the cursor ends.
    fn end_of(&self, is_part: impl Fn(char) -> bool) -> usize {
        let rest = self.rest_of_line();
        self.typed.end + rest.len() - rest.trim_start_matches(is_part).len()
    }
}

fn is_frame_type(word: &str) -> bool {
    let kinds = (0..=u8::MAX).filter_map(FrameKind::of).chain([FrameKind::Append(0)]);
    word == "early_larval" || kinds.map(jasm::frame_word).any(|known| known == word)
}

fn is_name_part(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}
