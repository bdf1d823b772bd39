//! The stack after each instruction, as inlay hints.

use std::ops::Range;

use lsp_types::InlayHintKind;
use serde_json::{Value, json};

use super::inferred::{Inferred, decode};
use super::sketch::{self, Sketch};
use crate::classfile::Instruction;
use crate::classfile::spec::opcode::Flow;
use crate::lsp::scope::Scope;
use crate::lsp::source::{Class, overlaps, sound_position};

/// How many entries from the top of the stack a hint shows. The hover has the rest.
const SHOWN_ENTRIES: usize = 6;

/// How many faulty methods one request sketches. Each takes another run of the assembler.
const SKETCHES: usize = 3;

pub(in crate::lsp) fn within(scope: Scope, range: &Range<usize>) -> Vec<Value> {
    let mut hints = Vec::from_iter(scope.source.classes().filter_map(|class| of_class(scope, class, range)).flatten());
    let members = scope.source.classes().flat_map(|class| &class.text.members);
    for member in members.filter(|member| member.is_faulty && overlaps(member.span, range)).take(SKETCHES) {
        let Some(Sketch { source, end }) = sketch::of(scope.source, member) else { continue };
        let kept = range.start.max(member.name_span.range().start)..range.end.min(end);
        let class = source.class_at(end).filter(|_| kept.start <= kept.end);
        hints.extend(
            class.and_then(|class| of_class(Scope { source: &source, ..scope }, class, &kept)).into_iter().flatten(),
        );
    }
    hints.sort();
    let text = scope.source.text();
    let hint = |(end, label): (usize, String)| {
        let position = text.position(end + usize::from(text.slice(end..end + 1) == ";"));
        json!({ "position": position, "label": label, "kind": InlayHintKind::TYPE, "paddingLeft": true })
    };
    hints.into_iter().map(hint).collect()
}

/// The end of each instruction that has a hint, with its label.
fn of_class(scope: Scope, class: Class, range: &Range<usize>) -> Option<Vec<(usize, String)>> {
    let visible = class.text.members.iter().filter(|member| overlaps(member.span, range));
    let methods = Vec::from_iter(visible.filter_map(|member| sound_position(member).zip(member.code.as_ref())));
    let file = class.parse().filter(|_| !methods.is_empty())?;
    let inferred = Inferred::of(scope, class, &Vec::from_iter(methods.iter().map(|&(position, _)| position)));
    let mut hints = Vec::new();
    for (method, code) in methods {
        for written in code.instructions.iter().filter(|written| overlaps(written.span, range)) {
            let reached = inferred.before(method, written.offset).and(decode(&file, method, written.offset));
            let Some(after) = reached.and_then(successor).and_then(|next| inferred.before(method, next)) else {
                continue;
            };
            hints.push((written.span.range().end, label(&after.stack)));
        }
    }
    Some(hints)
}

/// An instruction that starts with the stack which this one leaves.
fn successor(instruction: Instruction) -> Option<u32> {
    let mut target = None;
    match instruction.info().flow {
        Flow::Next | Flow::Branch => return Some(instruction.end()),
        Flow::Jump | Flow::Call => instruction.for_each_target(|offset| target = u32::try_from(offset).ok()),
        Flow::Resume | Flow::Exit => {}
    }
    target
}

fn label(stack: &[String]) -> String {
    let hidden = stack.len().saturating_sub(SHOWN_ENTRIES);
    let without_package = |entry: &'_ String| match entry.rfind('/') {
        Some(slash) if !entry.contains('(') => entry[slash + 1..].to_owned(),
        _ => entry.clone(),
    };
    let entries = (hidden > 0).then(|| "...".to_owned()).into_iter().chain(stack[hidden..].iter().map(without_package));
    format!("[{}]", Vec::from_iter(entries).join(", "))
}
