//! A call that takes an interface for a class, or a class for an interface.

use std::ops::Range;

use super::{Fix, Method};
use crate::classfile::spec::constant::Tag;
use crate::classfile::spec::flags::INTERFACE;
use crate::classfile::{ClassFile, MethodDescriptor, Opcode, mutf8};
use crate::lang::Language;
use crate::lang::index::Instruction;
use crate::lsp::features::diagnostics::Problem;
use crate::lsp::features::inferred::decode;
use crate::lsp::scope::Scope;
use crate::lsp::source::overlaps;
use crate::lsp::text::Edit;

const CALLS: [Opcode; 4] =
    [Opcode::INVOKEVIRTUAL, Opcode::INVOKESPECIAL, Opcode::INVOKESTATIC, Opcode::INVOKEINTERFACE];

/// The fix for the first such call on these lines.
pub(super) fn fix(scope: Scope, method: Method, lines: &Range<usize>, problems: &[Problem]) -> Option<Fix> {
    let class = method.class.parse()?;
    let mut calls = method.code.instructions.iter().filter(|it| overlaps(it.span, lines) && CALLS.contains(&it.opcode));
    calls.find_map(|call| {
        let (start, text) = corrected(scope, method, &class, call)?;
        let mends = problems.iter().filter(|problem| call.span.contains(problem.diagnostic.span));
        Some(Fix {
            title: format!("Change to `{start}`"),
            edits: vec![Edit::new(call.span.range(), text)],
            mends: mends.map(|problem| problem.to_json(scope.source)).collect(),
        })
    })
}

/// The words that the call should start with, and its whole text with them.
fn corrected(scope: Scope, method: Method, class: &ClassFile, call: &Instruction) -> Option<(String, String)> {
    let mut references = method.class.text.references.iter().filter(|it| call.span.contains(it.span));
    let (owner, member) = references.find_map(|it| Some((&it.class, it.member.as_ref().filter(|it| it.is_method)?)))?;
    let is_interface = ClassFile::salvage(&scope.class_file(&mutf8::decode_lossy(owner))?).0.flags & INTERFACE != 0;
    let opcode = match call.opcode {
        Opcode::INVOKEVIRTUAL if is_interface => Opcode::INVOKEINTERFACE,
        Opcode::INVOKEINTERFACE if !is_interface => Opcode::INVOKEVIRTUAL,
        same => same,
    };
    let tag = class.pool.tag(decode(class, method.position, call.offset)?.pool_index()?)?;
    let is_jasm = scope.source.language() == Language::Jasm;
    // In Jasmin the instruction alone decides the kind of the constant.
    if opcode == call.opcode && (!is_jasm || (tag == Tag::INTERFACE_METHODREF) == is_interface) {
        return None;
    }
    let mut operand = scope.source.text().slice(call.mnemonic.range().end..call.span.range().end).trim_start();
    // A constant that is given by its index may have other uses.
    if operand.contains('#') {
        return None;
    }
    let mut start = opcode.mnemonic()?.to_owned();
    if is_jasm {
        start += if is_interface { " InterfaceMethod" } else { " Method" };
        if let Some(("Method" | "InterfaceMethod", rest)) = operand.split_once(char::is_whitespace) {
            operand = rest.trim_start();
        }
    }
    let mut count = String::new();
    if opcode != call.opcode && !is_interface {
        let is_separator = |character: char| character == ',' || character.is_whitespace();
        operand = operand.trim_end_matches(|digit: char| digit.is_ascii_digit()).trim_end_matches(is_separator);
    } else if !is_jasm {
        count = format!(" {}", MethodDescriptor::parse(&*member.descriptor).ok()?.parameter_slots() + 1);
    }
    let text = format!("{start} {operand}{count}");
    Some((start, text))
}
