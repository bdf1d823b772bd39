//! The wide forms that the assemblers do not suggest themselves.

use super::{Fix, free_labels, indent_to};
use crate::classfile::Opcode;
use crate::classfile::spec::opcode::Flow;
use crate::lang::Language;
use crate::lsp::features::diagnostics::Problem;
use crate::lsp::features::inferred::decode;
use crate::lsp::source::{Source, item_at, sound_position};
use crate::lsp::text::Edit;
use crate::verify::Rule;

/// The conditional branches come in pairs, each with its opposite.
fn opposite(opcode: Opcode) -> Opcode {
    let first = if opcode >= Opcode::IFNULL { Opcode::IFNULL } else { Opcode::IFEQ };
    Opcode(first.0 + ((opcode.0 - first.0) ^ 1))
}

/// `ldc2_w`, for an `ldc` of a long or a double. The assembler writes that as it is told, and the verifier objects.
pub(super) fn constant(source: &Source, problem: &Problem) -> Option<Fix> {
    let at = Some(problem.diagnostic.span.range().start).filter(|_| problem.rule == Some(Rule::CONSTANT_OPERAND))?;
    let class = source.class_at(at)?;
    let member = class.member_at(at)?;
    let load = item_at(&member.code.as_ref()?.instructions, at, |instruction| instruction.span)?;
    let file = class.parse()?;
    let tag = file.pool.tag(decode(&file, sound_position(member)?, load.offset)?.pool_index()?)?;
    let mnemonic =
        Opcode::LDC2_W.mnemonic().filter(|_| matches!(load.opcode, Opcode::LDC | Opcode::LDC_W) && tag.slots() == 2)?;
    let edits = vec![Edit::new(load.mnemonic.range(), mnemonic)];
    Some(Fix { title: format!("Change to `{mnemonic}`"), edits, mends: vec![problem.to_json(source)] })
}

/// The fix for a conditional branch that goes too far. There is no wide one, so the opposite branch skips a `goto_w`.
pub(super) fn branch(source: &Source, problem: &Problem) -> Option<Fix> {
    let at = Some(problem.diagnostic.span.range().start).filter(|_| problem.rule.is_none())?;
    let code = source.class_at(at)?.member_at(at).filter(|member| member.is_faulty)?.code.as_ref()?;
    let branch = item_at(&code.instructions, at, |instruction| instruction.span)?;
    let mnemonic =
        branch.opcode.info().filter(|info| info.flow == Flow::Branch).and_then(|it| opposite(it.opcode).mnemonic())?;

    let text = source.text();
    let label = free_labels(source, code, "Near").next()?;
    let statement_end = if source.language() == Language::Jasm { ";" } else { "" };
    let next_line = text.line_end().to_owned() + &indent_to(text, branch.span.range().start);
    let end = branch.span.range().end;
    let end = match source.language() {
        Language::Jasm if text.slice(end..end + 1) == ";" => end + 1,
        Language::Jasm => return None,
        _ => text.line_at(end).end,
    };
    let edits = vec![
        Edit::new(branch.mnemonic.range(), format!("{mnemonic} {label}{statement_end}{next_line}goto_w")),
        Edit::insert(end, format!("{}{label}:", text.line_end())),
    ];
    let title = format!("Change to `{mnemonic}` around a `goto_w`");
    (source.edited(&edits).errors() < source.errors()).then(|| Fix {
        title,
        edits,
        mends: vec![problem.to_json(source)],
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_branch_has_its_opposite() {
        for (one, other) in [
            ("ifeq", "ifne"),
            ("iflt", "ifge"),
            ("if_icmpgt", "if_icmple"),
            ("if_acmpeq", "if_acmpne"),
            ("ifnull", "ifnonnull"),
        ] {
            let [one, other] = [one, other].map(|mnemonic| Opcode::named(mnemonic.as_bytes()).unwrap());
            assert_eq!([opposite(one), opposite(other)], [other, one]);
        }
    }
}
