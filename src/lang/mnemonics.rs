//! Mends for instructions that jasm and Jasmin spell alike.

use crate::classfile::{Opcode, OperandForm};
use crate::text::{Diagnostic, Span};

/// The shortest instruction with an operand that pushes this `int`.
pub(super) fn pushing(value: i64) -> &'static str {
    match value {
        _ if i8::try_from(value).is_ok() => "bipush",
        _ if i16::try_from(value).is_ok() => "sipush",
        _ => "ldc",
    }
}

/// What is meant by such as `iload_4` or `iconst 1`. Only a few locals and constants have opcodes of their own.
pub(super) fn numbered_instruction(stem: &str, number: i32) -> Option<String> {
    let own = if number == -1 { format!("{stem}_m1") } else { format!("{stem}_{number}") };
    Some(match stem {
        _ if Opcode::named(own.as_bytes()).is_some() => own,
        "iconst" => format!("{} {number}", pushing(number.into())),
        _ if Opcode::named(stem.as_bytes())?.form() == Some(OperandForm::Local) => format!("{stem} {number}"),
        _ => return None,
    })
}

/// Adds the fix to the error of a branch that goes too far, if the instruction has a wide form.
pub(super) fn with_wide_branch(error: Diagnostic, opcode: Opcode, mnemonic: Span) -> Diagnostic {
    match opcode {
        Opcode::GOTO => error.fix(mnemonic, "goto_w"),
        Opcode::JSR => error.fix(mnemonic, "jsr_w"),
        _ => error,
    }
}
