//! Gives branches their distances, once a method's labels are known.

use super::code::Body;
use super::parser::Parser;
use crate::classfile::write::chunk::code::Jump;
use crate::lang::jasm::lexer::Token;
use crate::lang::mnemonics;
use crate::text::Diagnostic;

/// A branch that awaits its label.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub target: Token,
    pub jump: Jump,
}

/// Whether a method's offsets can be trusted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Offsets {
    Right,
    /// A statement has failed, so its bytes are missing. Only a label that is undefined is worth a message.
    Disturbed,
}

impl<'s> Parser<'s> {
    pub fn resolve_branches(&mut self, body: &mut Body<'s>, offsets: Offsets) {
        let mut reported = Vec::new();
        for &Branch { target, jump } in &body.branches {
            if self.messages.is_full() || reported.contains(&self.spelling(target)) {
                continue;
            }
            let offset = match body.labels.offset(target) {
                Ok(_) if offsets == Offsets::Disturbed => continue,
                Ok(offset) => offset,
                Err(undefined) => {
                    reported.push(self.spelling(target));
                    self.report(*undefined);
                    continue;
                }
            };
            if target.is_int() && offset != target.value {
                let message =
                    format!("this goes to the statement marked `{}:`, which is now at offset {offset}", target.value);
                self.advise(target.span(), message);
            }
            let distance = jump.distance_to(offset);
            let written = body.code.land(jump, distance);
            if written != distance {
                let mut too_far =
                    Diagnostic::error(target.span(), format!("a branch over {distance} bytes does not fit"));
                if !jump.is_wide {
                    too_far = too_far.help("use `goto_w`, behind the opposite condition if need be");
                    if let Some(branch) = self.noted_instruction(target) {
                        too_far = mnemonics::with_wide_branch(too_far, branch.opcode, branch.mnemonic);
                    }
                }
                self.messages.cut(too_far, written).unwrap_or_else(|error| self.report(*error));
            }
        }
    }
}
