//! Makes what it can of header lines that have errors, so that an editor still gets findings for the members.

use std::borrow::Cow;

use super::lexer::{Kind, Lexer};
use super::parse::FLAGS;
use super::syntax::{Class, Name, Spanned};
use crate::classfile::{ClassFlags, Version};
use crate::lang::index::{HeaderState, stand_in};
use crate::text::Span;

/// The others are here so that a slip for one of them is not taken for a line of the header.
const DIRECTIVES: [&str; 8] = ["class", "super", "bytecode", "interface", "implements", "source", "inner", "signature"];

/// Completes the header of a tree whose source has errors at `errors`.
#[cold]
pub(super) fn complete<'s>(source: &'s [u8], tree: &mut Class<'s>, errors: &[Span]) -> HeaderState {
    let mut state = HeaderState::Sound;
    let mut is_name_certain = true;
    for &error in errors {
        let members = tree.methods.iter().map(|it| &it.member).chain(tree.fields.iter().map(|it| &it.member));
        if members.map(|member| member.span).any(|member| member.contains(error)) {
            continue;
        }
        let words = words_on_line(source, error);
        let Some((first, operands)) = words.split_first() else { continue };
        match stand_in::meant_keyword(first.text.strip_prefix(b".").unwrap_or(&first.text), DIRECTIVES) {
            Some(directive @ ("class" | "interface")) if tree.name.text.is_empty() => {
                tree.header = Some(first.span.to(words[words.len() - 1].span));
                tree.flags = if directive == "interface" { ClassFlags::INTERFACE.0 } else { 0 };
                is_name_certain = flags_and_name(operands, tree);
            }
            Some("super") if tree.superclass.is_none() => {
                let named = |name: &Name<'s>| Spanned { value: Some(name.clone().with_slashes()), span: name.span };
                tree.superclass = operands.first().map(named);
            }
            Some("bytecode") if tree.version.is_none() => {
                let begun = operands.first().and_then(|version| stand_in::version_begun_by(&version.text));
                let value: Version = begun.unwrap_or(stand_in::VERSION);
                tree.version = Some(Spanned { value, span: first.span });
                state = if begun.is_some() { state } else { HeaderState::LacksVersion };
            }
            Some("implements") => {}
            _ => continue,
        }
        state = state.max(HeaderState::Faulty);
    }
    let unwritten = |name: &'static str| Name { text: Cow::Borrowed(name.as_bytes()), span: Span::default() };
    if tree.name.text.is_empty() {
        tree.name = unwritten(stand_in::NAME);
        is_name_certain = false;
    }
    // What the class is assignable to depends on its name too.
    if tree.superclass.is_none() || !is_name_certain {
        let is_interface = ClassFlags(tree.flags).contains(ClassFlags::INTERFACE);
        let name = unwritten(if is_interface { "java/lang/Object" } else { stand_in::SUPERCLASS });
        tree.superclass = Some(Spanned { span: name.span, value: Some(name) });
        state = state.max(HeaderState::Faulty);
    }
    state
}

/// Takes the last word for the name, and the others for flags. Returns whether each of those is at least near a flag.
fn flags_and_name<'s>(words: &[Name<'s>], tree: &mut Class<'s>) -> bool {
    let flag = |word: &[u8]| FLAGS.iter().find(|(flag, _)| flag.as_bytes() == word).map(|&(_, bit)| bit);
    let name = words.last().filter(|last| flag(&last.text).is_none());
    tree.name = name.cloned().map(Name::with_slashes).unwrap_or_default();
    let mut are_flags = true;
    for word in &words[..words.len() - usize::from(name.is_some())] {
        let meant = stand_in::meant_keyword(&word.text, FLAGS.iter().map(|&(flag, _)| flag));
        tree.flags |= meant.and_then(|meant| flag(meant.as_bytes())).unwrap_or_default();
        are_flags &= meant.is_some();
    }
    are_flags
}

/// The words with which the line of this span begins.
fn words_on_line(source: &[u8], span: Span) -> Vec<Name<'_>> {
    let start = memchr::memrchr2(b'\n', b'\r', &source[..span.range().start]).map_or(0, |end| end + 1);
    let mut lexer = Lexer::new(&source[start..]);
    let words = std::iter::repeat_with(|| lexer.next()).take_while(|token| token.kind == Kind::Word);
    let spans = words.map(|word| Span::new(start + word.span.range().start, start + word.span.range().end));
    spans.map(|span| Name { text: Cow::Borrowed(&source[span.range()]), span }).collect()
}
