//! Verification by type checking (JVMS 4.10.1): one pass, holding the frame against the declared ones.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::frame::ALL_LOCALS;
use super::initialization::ThisState;
use super::machine::{Machine, fault};
use super::specialise::by_opcode;
use crate::classfile::spec::opcode::Flow;
use crate::classfile::{Instruction, Opcode, Operands};
use crate::verify::Finding;
use crate::verify::finding::{Checked, shown_field};
use crate::verify::types::Type;

/// Why a frame is not assignable to a declared one.
enum Mismatch {
    Height,
    Local(usize),
    Stack(usize),
    Initialization(ThisState),
}

/// Where the pass goes on.
#[derive(Clone, Copy)]
struct Next {
    at: usize,
    /// Whether the instruction before leads there.
    falls_through: bool,
}

impl<'a> Machine<'a, '_> {
    pub(super) fn check(&mut self) -> Checked {
        self.read_handlers()?;
        let table = self.read_code_attributes()?;
        self.read_stack_map(table)?;
        let code = self.code.bytes;
        let mut next = Next { at: 0, falls_through: true };
        for number in 0..self.stack_map.frames.len() {
            next = self.check_until(self.stack_map.frames[number].offset, code, next)?;
            self.at = next.at;
            self.depth_before = Some(self.frame.depth).filter(|_| next.falls_through);
            if next.falls_through {
                self.fit(number, None, ALL_LOCALS, self.frame.this)?;
            }
            self.enter_frame(number)?;
            next.falls_through = true;
        }
        next = self.check_until(code.len(), code, next)?;
        if next.falls_through { self.continues_at(next.at) } else { Ok(()) }
    }

    /// Checks the instructions before `end`, among which no frame is declared.
    #[inline(never)]
    fn check_until(&mut self, end: usize, code: &'a [u8], mut next: Next) -> Checked<Next> {
        while next.at < end {
            self.at = next.at;
            if !next.falls_through {
                self.depth_before = None;
                let mnemonic = self.mnemonic();
                return Err(fault!(self, FRAME_MISSING, "{mnemonic} follows an unconditional jump, and has no frame"));
            }
            self.depth_before = Some(self.frame.depth);
            next = by_opcode!(Opcode(code[next.at]), self.check_known or check_any(code, next.at))?;
        }
        Ok(next)
    }

    #[inline]
    fn check_known<const OPCODE: u8>(&mut self, code: &'a [u8], at: usize) -> Checked<Next> {
        assert!(code[at] == OPCODE);
        self.check_instruction(code, at)
    }

    #[inline(never)]
    fn check_any(&mut self, code: &'a [u8], at: usize) -> Checked<Next> {
        self.check_instruction(code, at)
    }

    #[inline(always)]
    fn check_instruction(&mut self, code: &'a [u8], at: usize) -> Checked<Next> {
        let Ok(instruction) = Instruction::decode(code, at) else { return Err(self.undecodable()) };
        let this = self.frame.this;
        if self.handlers_are_due() {
            self.check_handlers(this)?;
        }
        self.step(&instruction)?;
        match instruction.operands {
            Operands::Branch(target) => self.check_branch(target)?,
            Operands::Switch(switch) => {
                self.switch_table(&switch)?;
                self.check_branch(switch.default_target())?;
                switch.cases().try_for_each(|(_, target)| self.check_branch(target))?;
            }
            // A constructor may fail before or after its object counts as initialized.
            _ if instruction.opcode == Opcode::INVOKESPECIAL && self.handlers_are_due() => self.check_handlers(this)?,
            _ => {}
        }
        let falls_through = matches!(instruction.info().flow, Flow::Next | Flow::Branch);
        Ok(Next { at: instruction.end() as usize, falls_through })
    }

    /// Goes on with a declared frame.
    fn enter_frame(&mut self, number: usize) -> Checked {
        let declared = &self.stack_map.frames[number];
        let slots = &self.stack_map.slots;
        self.frame.locals.clear();
        self.frame.locals.extend_from_slice(&slots[declared.locals.clone()]);
        self.frame.set_stack(slots[declared.stack.clone()].iter().copied());
        self.frame.this = declared.this;
        self.frame.changed = ALL_LOCALS;
        self.depth_before = Some(self.frame.depth);
        self.spend(self.frame.locals.len() / 16)
    }

    #[inline(never)]
    fn check_branch(&mut self, target: i64) -> Checked {
        let Some(number) = usize::try_from(target).ok().and_then(|target| self.stack_map.number_at(target)) else {
            let target = self.target(target)?;
            return Err(fault!(self, FRAME_MISSING, "{} leads to {target}, which has no frame", self.mnemonic()));
        };
        self.fit(number, None, ALL_LOCALS, self.frame.this)
    }

    /// Holds the locals against each handler that covers the instruction, as far as they are new to it.
    #[inline(never)]
    fn check_handlers(&mut self, this: ThisState) -> Checked {
        let steps = self.handlers.find_due(self.at, &mut self.frame, &[]);
        for number in 0..self.handlers.due.len() {
            let (catch, locals) = self.handlers.due[number].clone();
            let Some(frame) = self.stack_map.number_at(catch.target.into()) else {
                return Err(fault!(self, FRAME_MISSING, "the handler at {} has no frame", catch.target));
            };
            self.fit(frame, Some(catch.caught), locals, this)?;
        }
        self.spend(steps)
    }

    /// Checks that the frame is assignable to a declared one. `thrown` stands for the stack on the way to a handler.
    #[inline(always)]
    fn fit(&mut self, number: usize, thrown: Option<Type>, locals: Range<usize>, this: ThisState) -> Checked {
        let declared = &self.stack_map.frames[number];
        let slots = &self.stack_map.slots;
        let stack = self.frame.stack_or(&thrown);
        let wanted_locals = &slots[declared.locals.clone()];
        let wanted_stack = &slots[declared.stack.clone()];
        let locals = locals.start.min(wanted_locals.len())..locals.end.min(wanted_locals.len());
        let identical = self.frame.locals.get(locals.clone()) == Some(&wanted_locals[locals.clone()]);
        let steps = 16 + stack.len() + if identical { locals.len() / 16 } else { locals.len() };
        if identical && stack.is_empty() && wanted_stack.is_empty() && this == declared.this {
            return self.spend(steps);
        }

        let classes = &mut *self.classes;
        let mismatch = if stack.len() != wanted_stack.len() {
            Some(Mismatch::Height)
        } else {
            let mut differing = if identical { 0..0 } else { locals };
            let local = differing.find(|&slot| !classes.is_assignable(self.frame.local(slot), wanted_locals[slot]));
            let word = || {
                (0..stack.len())
                    .find(|&depth| !classes.is_assignable(stack[depth], wanted_stack[depth]))
                    .map(Mismatch::Stack)
            };
            let early = self.strict.join(this, declared.this) != declared.this;
            local.map(Mismatch::Local).or_else(word).or(early.then_some(Mismatch::Initialization(this)))
        };
        match mismatch {
            Some(mismatch) => Err(self.misfit(number, thrown, mismatch)),
            None => self.spend(steps),
        }
    }

    #[cold]
    fn misfit(&self, number: usize, thrown: Option<Type>, mismatch: Mismatch) -> Box<Finding> {
        let declared = &self.stack_map.frames[number];
        let slots = &self.stack_map.slots;
        let stack = self.frame.stack_or(&thrown);
        let wanted_locals = &slots[declared.locals.clone()];
        let wanted_stack = &slots[declared.stack.clone()];
        let why = match mismatch {
            Mismatch::Height => format!("a stack of height {}, found {}", wanted_stack.len(), stack.len()),
            Mismatch::Local(slot) => {
                format!(
                    "{} in local {slot}, found {}",
                    self.show(wanted_locals[slot]),
                    self.show(self.frame.local(slot))
                )
            }
            Mismatch::Stack(depth) => {
                format!("{} on the stack, found {}", self.show(wanted_stack[depth]), self.show(stack[depth]))
            }
            Mismatch::Initialization(_) if !declared.this.is_uninitialized() => "this to be initialized".into(),
            Mismatch::Initialization(this) => {
                let excused: FxHashSet<_> =
                    self.strict.unset(declared.this, self.class).iter().map(|it| it.offset).collect();
                let unset = self.strict.unset(this, self.class).into_iter().find(|it| !excused.contains(&it.offset));
                format!(
                    "the strict field {} to be set",
                    unset.map(|it| shown_field(self.class, it)).unwrap_or_default()
                )
            }
        };
        let whose = if thrown.is_some() { "the handler's frame" } else { "the frame" };
        let mut finding = fault!(self, FRAME_MISMATCH, "{whose} at {} needs {why}", declared.offset);
        finding.expected = Some(self.frame_types(wanted_locals, wanted_stack));
        finding.actual = Some(self.frame_types(&self.frame.locals, stack));
        finding
    }
}
