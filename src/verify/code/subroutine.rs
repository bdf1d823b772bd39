//! `jsr` and `ret` under type inference (JVMS 4.10.2.5).
//!
//! After a `ret`, each local that the subroutine used has its type from there, and each other one from the `jsr`.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::boundaries::mark;
use super::frame::ALL_LOCALS;
use super::infer::Inference;
use super::machine::{Machine, Mode, ensure, fault};
use super::state::{Cost, Shared, State};
use crate::classfile::spec::opcode::Flow;
use crate::classfile::{Instruction, Operands};
use crate::verify::finding::Checked;
use crate::verify::types::Type;

#[derive(Default)]
struct Subroutine {
    /// The offset of each `jsr` to it, with that of the next instruction.
    callers: Vec<(usize, usize)>,
    /// The callers that have run since its `ret` did.
    waiting: Vec<(usize, usize)>,
    /// The offset of its `ret`, once one has been reached.
    exit: Option<usize>,
}

/// Which callers need to hear from a `ret`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Audience {
    AllCallers,
    /// Only those that have run since the `ret` did, because its own state has not changed.
    NewCallers,
}

#[derive(Default)]
pub(super) struct Subroutines {
    pub exist: bool,
    merges_everywhere: bool,
    by_entry: FxHashMap<u16, Subroutine>,
    /// As in [`State`], for the instruction at hand.
    pub calls: Rc<[u16]>,
    pub used: Vec<u16>,
}

impl Subroutines {
    /// Gives each `jsr` and `ret` a state of its own, since a return draws on both.
    #[inline]
    pub fn note(&mut self, machine: &mut Machine, instruction: &Instruction) {
        let at = instruction.offset as usize;
        let next = instruction.end() as usize;
        if matches!(instruction.info().flow, Flow::Call | Flow::Resume) {
            self.exist = true;
            machine.marks[at] |= mark::BLOCK;
            machine.marks[next] |= mark::BLOCK;
            if let Operands::Branch(entry) = instruction.operands {
                self.by_entry.entry(entry as u16).or_default().callers.push((at, next));
            }
        }
    }

    #[inline]
    pub fn is_active(&self) -> bool {
        !self.calls.is_empty()
    }

    #[inline]
    pub fn load(&mut self, state: &State) {
        if self.exist {
            self.calls.clone_from(&state.calls);
            state.used.copy_to(&mut self.used);
        }
    }

    /// Notes that the active subroutines read or write these locals.
    #[inline]
    pub fn uses(&mut self, machine: &mut Machine, slots: Range<usize>) {
        let depth = self.calls.len() as u16;
        if self.is_active() && self.used[slots.clone()].iter().any(|&used| used != depth) {
            self.used[slots.clone()].fill(depth);
            machine.frame.touch(slots);
        }
    }

    /// Leaves the subroutines that are active on both paths, each with the locals that it used on either.
    #[inline]
    pub fn merge_into(&self, state: &mut State, locals: Range<usize>, cost: &mut Cost) -> bool {
        if state.calls.is_empty() {
            return false;
        }
        if Rc::ptr_eq(&state.calls, &self.calls) {
            return state.used.merge(&self.used, locals, cost, u16::max);
        }
        // Each pair is one subroutine's position in the state's calls and in the path's.
        let mut pairs = Vec::new();
        let mut from = 0;
        for (old, entry) in state.calls.iter().enumerate() {
            let found = self.calls[from..].iter().position(|other| other == entry);
            cost.steps += 1 + found.unwrap_or(self.calls.len() - from) / 4;
            if let Some(found) = found {
                pairs.push((old, from + found));
                from += found + 1;
            }
        }
        let kept = |slot: usize, old: u16| {
            let new = self.used.get(slot).copied().unwrap_or(0);
            pairs.partition_point(|pair| pair.0 < old.into() || pair.1 < new.into()) as u16
        };
        let used: Vec<_> = state.used.iter().enumerate().map(|(slot, old)| kept(slot, old)).collect();
        cost.steps += 4 * used.len();
        let changed = pairs.len() != state.calls.len() || !state.used.iter().eq(used.iter().copied());
        if pairs.len() != state.calls.len() {
            state.calls = pairs.iter().map(|pair| state.calls[pair.0]).collect();
            cost.allocated += pairs.len() as u64 / 2;
        }
        state.used = Shared::copy_of(&used, &state.used, &mut cost.allocated);
        changed
    }
}

impl Inference {
    /// No object that `new` has made and no constructor has seen passes into or out of a subroutine.
    pub(super) fn forget_new_objects(&mut self, machine: &mut Machine) -> Checked {
        let on_stack = machine.frame.stack().iter().any(|word| word.new_offset().is_some());
        // Whether a JVM bears that depends on classes, which are not read for the maxima.
        if on_stack && machine.mode == Mode::Compute {
            machine.tolerate(|machine| {
                fault!(
                    machine,
                    STACK_MERGE,
                    "{} makes an uninitialized object on the stack unusable",
                    machine.mnemonic()
                )
            })?;
        }
        let frame = &mut machine.frame;
        for slot in frame.locals.iter_mut().chain(&mut frame.slots[..frame.depth]) {
            *slot = if slot.new_offset().is_some() { Type::TOP } else { *slot };
        }
        self.cost.steps += (frame.locals.len() + frame.depth) / 4;
        // With top on the stack it matters that HotSpot merges at every instruction, not only where paths join.
        if on_stack && !std::mem::replace(&mut self.subroutines.merges_everywhere, true) {
            machine.marks.iter_mut().for_each(|marks| *marks |= mark::BLOCK);
        }
        Ok(())
    }

    /// The `jsr` at hand has pushed its return address.
    pub(super) fn call(&mut self, machine: &mut Machine, entry: u16) -> Checked {
        let subroutines = &mut self.subroutines;
        let active = subroutines.calls.contains(&entry);
        ensure!(machine, !active, SUBROUTINE_RECURSION, "the subroutine at {entry} is called while it is active");
        let subroutine = subroutines.by_entry.entry(entry).or_default();
        if let Some(exit) = subroutine.exit {
            let caller = subroutine.callers.partition_point(|caller| caller.0 < machine.at);
            subroutine.waiting.push(subroutine.callers[caller]);
            self.states.schedule(exit);
        }
        // Sharing the list with the state that is there already keeps the merge cheap.
        let known = self.states.get(entry.into()).map(|state| &state.calls);
        let same = known.filter(|calls| calls.split_last() == Some((&entry, &subroutines.calls))).cloned();
        self.cost.steps += (subroutines.calls.len() + machine.frame.locals.len()) / 4;
        self.cost.allocated += if same.is_none() { subroutines.calls.len() as u64 / 2 } else { 0 };
        subroutines.calls = same.unwrap_or_else(|| subroutines.calls.iter().copied().chain([entry]).collect());
        subroutines.used.resize(self.locals_used, 0);
        self.merge(machine, entry.into(), None, ALL_LOCALS)
    }

    /// The `ret` at hand has found a return address in `slot`.
    pub(super) fn resume(&mut self, machine: &mut Machine, slot: u16, audience: Audience) -> Checked {
        let entry = machine.frame.local(slot.into()).subroutine().unwrap_or_default();
        let subroutine = self.subroutines.by_entry.entry(entry).or_default();
        let exit = *subroutine.exit.get_or_insert(machine.at);
        ensure!(machine, exit == machine.at, SUBROUTINE_RETURN, "the subroutine at {entry} already returns at {exit}");
        let Some(depth) = self.subroutines.calls.iter().rposition(|&active| active == entry) else {
            return Err(fault!(
                machine,
                SUBROUTINE_RETURN,
                "the subroutine at {entry} is not active on every path here"
            ));
        };
        let waiting = std::mem::take(&mut subroutine.waiting);
        let callers = if audience == Audience::AllCallers { subroutine.callers.clone() } else { waiting };

        let used = self.subroutines.used.iter().enumerate().filter(|&(_, &used)| usize::from(used) > depth);
        let results: Vec<_> = used.map(|(slot, _)| (slot, machine.frame.local(slot))).collect();
        self.cost.steps += (self.subroutines.used.len() + self.subroutines.calls.len()) / 4;
        self.subroutines.used.iter_mut().for_each(|used| *used = (depth as u16).min(*used));
        self.subroutines.used.truncate(if depth == 0 { 0 } else { usize::MAX });
        let outer: Rc<[u16]> = self.subroutines.calls[..depth].into();
        // HotSpot returns to the last caller first. The order decides what a `jsr` right after another one sees.
        for (call, next) in callers.into_iter().rev() {
            machine.continues_at(next)?;
            let Some(caller) = self.states.get(call) else { continue };
            self.subroutines.calls = if caller.calls == outer { caller.calls.clone() } else { outer.clone() };
            self.cost.allocated += if caller.calls == outer { 0 } else { depth as u64 / 2 };
            let locals = &mut machine.frame.locals;
            caller.locals.copy_to(locals);
            locals.resize(locals.len().max(results.last().map_or(0, |last| last.0 + 1)), Type::TOP);
            results.iter().for_each(|&(slot, found)| locals[slot] = found);
            self.cost.steps += results.len() + (locals.len() + depth) / 16;
            self.merge(machine, next, None, ALL_LOCALS)?;
        }
        Ok(())
    }
}
