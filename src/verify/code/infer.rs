//! Verification by type inference (JVMS 4.10.2): data flow over blocks, until no frame changes.

use std::ops::Range;
use std::rc::Rc;

use super::answers::Answers;
use super::boundaries::mark;
use super::frame::ALL_LOCALS;
use super::initialization::ThisState;
use super::machine::{Machine, Mode, fault};
use super::operands::local_size;
use super::specialise::by_opcode;
use super::state::{Cost, Shared, State, States};
use super::subroutine::{Audience, Subroutines};
use crate::classfile::read::instruction::LENGTHS;
use crate::classfile::spec::opcode::{Effect, Flow};
use crate::classfile::{Instruction, Opcode, Operands};
use crate::limits;
use crate::verify::Finding;
use crate::verify::classes::Classes;
use crate::verify::finding::Checked;
use crate::verify::types::Type;

/// The inference of one method.
#[derive(Default)]
pub(crate) struct Inference {
    pub(super) states: States,
    pub(super) subroutines: Subroutines,
    pub(super) cost: Cost,
    latest: Latest,
    /// The subroutines that were active when the handlers were last fed.
    calls_shown: Rc<[u16]>,
    /// One more than the highest local that the method uses.
    pub locals_used: usize,
    /// Whether only the stack's height matters, so that no class needs to be read.
    pub ignores_classes: bool,
    pub answers: Answers,
    /// Whether a merge has widened a class that nothing has loaded. HotSpot merges at every instruction, and so may
    /// load that class at a later one; only a run that does the same can tell.
    has_widened_unloaded: bool,
    /// Whether a type that cannot be told has flowed into one that can. Top would not be assignable to that.
    pub has_absorbed_unknown: bool,
}

/// The long lists of the states that were made or loaded last. Those of the next state will resemble them.
#[derive(Default)]
struct Latest {
    locals: Shared<Type>,
    stack: Shared<Type>,
    used: Shared<u16>,
}

/// Where a block goes on after an instruction, if it does.
type Onward = Option<usize>;

impl Inference {
    /// Turns to the machine's method. The lists keep their capacity.
    fn begin(&mut self, machine: &Machine) {
        if self.has_subroutines() || self.ignores_classes || self.answers.exist() {
            *self = Self::default();
        }
        self.states.begin(machine.code.bytes.len());
        self.cost = Cost::default();
        self.latest = Latest::default();
        self.locals_used = machine.frame.locals.len();
        self.has_widened_unloaded = false;
        self.has_absorbed_unknown = false;
    }

    /// Checks the static constraints of all instructions, reachable or not, and finds the blocks.
    pub fn prepare(machine: &mut Machine) -> Checked<Self> {
        let mut inference = Self::default();
        inference.begin(machine);
        let mut at = 0;
        while at < machine.code.bytes.len() {
            let instruction = machine.fetch(at)?;
            mark_targets(machine, &instruction)?;
            machine.constraints(&instruction)?;
            inference.locals_used = inference.locals_used.max(locals_of(&instruction).map_or(0, |slots| slots.end));
            inference.subroutines.note(machine, &instruction);
            at = instruction.end() as usize;
        }
        mark_entries(machine)?;
        Ok(inference)
    }

    /// Finds the blocks of a method without subroutines, and looks at no other instruction than a branch.
    ///
    /// Running an instruction checks its static constraints too. So if the run then reaches all code and meets no
    /// fault, its outcome is that of [`Inference::prepare`]. If not, only that tells which fault comes first.
    pub fn prepare_hopefully(&mut self, machine: &mut Machine) -> Option<()> {
        let code = machine.code.bytes;
        let mut at = 0;
        while let Some(&opcode) = code.get(at) {
            let length = usize::from(LENGTHS[usize::from(opcode)]);
            if length != 0 && matches!(Opcode(opcode).info()?.flow, Flow::Next | Flow::Exit) {
                at += length;
                continue;
            }
            let instruction = machine.fetch(at).ok()?;
            if matches!(instruction.info().flow, Flow::Call | Flow::Resume) {
                return None;
            }
            mark_targets(machine, &instruction).ok()?;
            if let Operands::Switch(switch) = instruction.operands {
                machine.switch_table(&switch).ok()?;
            }
            at = instruction.end() as usize;
        }
        self.begin(machine);
        mark_entries(machine).ok()
    }

    pub fn has_subroutines(&self) -> bool {
        self.subroutines.exist
    }

    /// Runs the inference of a method that is being verified.
    pub(super) fn verify(mut self, machine: &mut Machine) -> Checked {
        let entry = machine.frame.clone();
        self.merge(machine, 0, None, ALL_LOCALS)?;
        self.sweep(machine, |inference| inference.has_widened_unloaded)?;
        if !self.has_widened_unloaded {
            return Ok(());
        }
        machine.frame = entry;
        let mut again = Self::prepare(machine)?;
        machine.marks.iter_mut().for_each(|marks| *marks |= mark::BLOCK);
        again.run(machine)
    }

    pub fn run(&mut self, machine: &mut Machine) -> Checked {
        self.merge(machine, 0, None, ALL_LOCALS)?;
        self.sweep(machine, |_| false)
    }

    /// Sweeps the blocks in the order of their offsets, as HotSpot does, until none is pending.
    fn sweep(&mut self, machine: &mut Machine, must_stop: fn(&Self) -> bool) -> Checked {
        while let Some(start) = self.states.take_pending()
            && !must_stop(self)
        {
            self.run_block(machine, start)?;
        }
        Ok(())
    }

    /// Makes the state at `offset` the machine's frame, if any path leads there.
    pub fn load(&mut self, machine: &mut Machine, offset: usize) -> bool {
        let Some(state) = self.states.get(offset) else { return false };
        let frame = &mut machine.frame;
        state.locals.copy_to(&mut frame.locals);
        frame.set_stack(state.stack.iter());
        frame.this = state.this;
        frame.changed = ALL_LOCALS;
        machine.at = offset;
        machine.depth_before = Some(frame.depth);
        self.subroutines.load(state);
        self.cost.steps += 16 + frame.depth + (frame.locals.len() + state.used.len()) / 16;
        self.latest.locals.remember(&state.locals);
        self.latest.used.remember(&state.used);
        true
    }

    /// Shows the frame before each instruction that has been reached, in the order of the code.
    pub fn replay(&mut self, machine: &mut Machine, mut visit: impl FnMut(&mut Machine) -> Checked) -> Checked {
        let mut alive = false;
        for instruction in machine.code.instructions().flatten() {
            let at = instruction.offset as usize;
            if machine.marks[at] & mark::BLOCK != 0 {
                alive = self.load(machine, at);
            }
            if alive {
                machine.at = at;
                machine.depth_before = Some(machine.frame.depth);
                visit(machine)?;
                alive =
                    machine.step(&instruction).is_ok() && matches!(instruction.info().flow, Flow::Next | Flow::Branch);
            }
        }
        Ok(())
    }

    fn run_block(&mut self, machine: &mut Machine, start: usize) -> Checked {
        self.load(machine, start);
        let is_fresh = self.states.get_mut(start).is_some_and(|state| std::mem::take(&mut state.is_fresh));
        let audience = if is_fresh { Audience::AllCallers } else { Audience::NewCallers };
        let code = machine.code.bytes;
        let mut at = start;
        loop {
            machine.at = at;
            machine.marks[at] |= mark::REACHED;
            machine.depth_before = Some(machine.frame.depth);
            let onward = by_opcode!(Opcode(code[at]), self.run_known or run_any(machine, code, at, audience))?;
            let Some(next) = onward else { return Ok(()) };
            machine.continues_at(next)?;
            if machine.marks[next] & mark::BLOCK != 0 {
                return self.merge(machine, next, None, ALL_LOCALS);
            }
            at = next;
        }
    }

    /// Nothing may be written between the assertion and the decoding, or the compiler loses track of the opcode.
    #[inline]
    fn run_known<const OPCODE: u8>(
        &mut self,
        machine: &mut Machine,
        code: &[u8],
        at: usize,
        audience: Audience,
    ) -> Checked<Onward> {
        assert!(code[at] == OPCODE);
        self.run_instruction(machine, code, at, audience)
    }

    #[inline(never)]
    fn run_any(&mut self, machine: &mut Machine, code: &[u8], at: usize, audience: Audience) -> Checked<Onward> {
        self.run_instruction(machine, code, at, audience)
    }

    #[inline(always)]
    fn run_instruction(
        &mut self,
        machine: &mut Machine,
        code: &[u8],
        at: usize,
        audience: Audience,
    ) -> Checked<Onward> {
        let Ok(instruction) = Instruction::decode(code, at) else { return Err(machine.undecodable()) };
        self.execute(machine, &instruction)?;
        machine.spend(4 + std::mem::take(&mut self.cost.steps))?;
        let flow = instruction.info().flow;
        match (flow, instruction.operands) {
            (Flow::Call, Operands::Branch(entry)) => self.call(machine, entry as u16)?,
            (Flow::Resume, Operands::Local(slot)) => self.resume(machine, slot, audience)?,
            (_, Operands::Branch(target)) => self.branch(machine, target)?,
            (_, Operands::Switch(switch)) => {
                self.branch(machine, switch.default_target())?;
                switch.cases().try_for_each(|(_, target)| self.branch(machine, target))?;
            }
            _ => {}
        }
        Ok(matches!(flow, Flow::Next | Flow::Branch).then_some(instruction.end() as usize))
    }

    #[inline(never)]
    fn branch(&mut self, machine: &mut Machine, target: i64) -> Checked {
        machine.marks[target as usize] |= mark::TARGET;
        self.merge(machine, target as usize, None, ALL_LOCALS)
    }

    /// Applies one instruction, and shows its handlers the locals that they may find.
    #[inline(always)]
    fn execute(&mut self, machine: &mut Machine, instruction: &Instruction) -> Checked {
        if matches!(instruction.info().flow, Flow::Call | Flow::Resume) {
            self.forget_new_objects(machine)?;
        }
        let may_construct = instruction.opcode == Opcode::INVOKESPECIAL;
        // HotSpot checks an instruction before it turns to the handlers, whose merges may load classes.
        let may_change_locals = may_construct || matches!(instruction.info().effect, Effect::Store(_));
        if may_change_locals {
            self.feed_handlers(machine)?;
        }
        let was_uninitialized = machine.frame.this.is_uninitialized();
        let before = (may_construct && self.subroutines.is_active()).then(|| machine.frame.locals.clone());
        machine.step(instruction)?;
        if !may_change_locals {
            self.feed_handlers(machine)?;
        }
        if let Some(slots) = locals_of(instruction) {
            self.locals_used = self.locals_used.max(slots.end);
            self.subroutines.uses(machine, slots);
        }
        if !may_construct {
            return Ok(());
        }
        for (slot, old) in before.unwrap_or_default().into_iter().enumerate() {
            self.cost.steps += 1;
            if machine.frame.locals[slot] != old {
                self.subroutines.uses(machine, slot..slot + 1);
            }
        }
        // A constructor may fail before or after its object counts as initialized.
        let this = machine.frame.this;
        if machine.mode == Mode::Infer && was_uninitialized && !this.is_uninitialized() {
            machine.frame.this = ThisState::FAILED;
            machine.frame.changed = ALL_LOCALS;
        }
        let outcome = self.feed_handlers(machine);
        machine.frame.this = this;
        outcome
    }

    #[inline(always)]
    fn feed_handlers(&mut self, machine: &mut Machine) -> Checked {
        if machine.handlers_are_due() { self.feed_due_handlers(machine) } else { Ok(()) }
    }

    #[inline(never)]
    fn feed_due_handlers(&mut self, machine: &mut Machine) -> Checked {
        if !Rc::ptr_eq(&self.calls_shown, &self.subroutines.calls) {
            if self.calls_shown != self.subroutines.calls {
                machine.handlers.forget();
            }
            self.calls_shown.clone_from(&self.subroutines.calls);
        }
        let steps = machine.handlers.find_due(machine.at, &mut machine.frame, &self.subroutines.used);
        for number in 0..machine.handlers.due.len() {
            let (catch, locals) = machine.handlers.due[number].clone();
            self.merge(machine, catch.target.into(), Some(catch.caught), locals)?;
        }
        machine.spend(steps)
    }

    /// Joins the frame into the state at `target`. `thrown` stands for the stack on the way to a handler.
    pub(super) fn merge(
        &mut self,
        machine: &mut Machine,
        target: usize,
        mut thrown: Option<Type>,
        locals: Range<usize>,
    ) -> Checked {
        if !self.answers.exist_for(target) {
            return self.merge_as_it_is(machine, target, thrown, locals);
        }
        let frame = machine.frame.clone();
        self.cost.steps += frame.locals.len() + frame.slots.len();
        self.answers.apply(target, machine, &mut thrown);
        let outcome = self.merge_as_it_is(machine, target, thrown, locals);
        machine.frame = frame;
        outcome
    }

    fn merge_as_it_is(
        &mut self,
        machine: &mut Machine,
        target: usize,
        thrown: Option<Type>,
        locals: Range<usize>,
    ) -> Checked {
        let changed = if self.states.get(target).is_some() {
            self.join(machine, target, thrown, locals).ok_or_else(|| clash(machine, &self.states, target, thrown))?
        } else {
            let state = self.first_state(machine, thrown);
            self.states.insert(target, state);
            true
        };
        if changed {
            self.states.schedule(target);
        }
        if self.cost.allocated > limits::FRAME_SLOTS {
            return Err(machine.over_limit(limits::FRAME_SLOTS, "slots in frames"));
        }
        machine.spend(16 + std::mem::take(&mut self.cost.steps))
    }

    #[inline]
    fn first_state(&mut self, machine: &Machine, thrown: Option<Type>) -> State {
        let frame = &machine.frame;
        let allocated = &mut self.cost.allocated;
        let stack = frame.stack_or(&thrown);
        let state = State {
            locals: Shared::copy_of(&frame.locals, &self.latest.locals, allocated),
            stack: Shared::copy_of(stack, &self.latest.stack, allocated),
            this: frame.this,
            calls: self.subroutines.calls.clone(),
            used: Shared::copy_of(&self.subroutines.used, &self.latest.used, allocated),
            is_fresh: true,
            is_pending: false,
        };
        self.cost.steps += 32 + (frame.locals.len() + stack.len() + self.subroutines.used.len()) / 16;
        self.latest.locals.remember(&state.locals);
        self.latest.stack.remember(&state.stack);
        self.latest.used.remember(&state.used);
        state
    }

    /// Tells whether the state at `target` changed, or `None` if the stacks cannot be joined.
    fn join(
        &mut self,
        machine: &mut Machine,
        target: usize,
        thrown: Option<Type>,
        locals: Range<usize>,
    ) -> Option<bool> {
        let state = self.states.get_mut(target)?;
        let frame = &machine.frame;
        let classes = &mut *machine.classes;
        let mode = machine.mode;
        let stack = frame.stack_or(&thrown);
        let joinable = |(old, &new): (Type, &Type)| is_joinable(old, new);
        self.cost.steps += stack.len();
        if state.stack.len() != stack.len() || !state.stack.iter().zip(stack).all(joinable) {
            return None;
        }
        let ignores_classes = self.ignores_classes;
        let keeps =
            |classes: &mut Classes, old: Type, new: Type| old == Type::TOP || classes.is_loosely_assignable(new, old);
        let has_widened_unloaded = &mut self.has_widened_unloaded;
        let has_absorbed_unknown = &mut self.has_absorbed_unknown;
        let mut widen = |classes: &mut Classes, old: Type, new: Type| match old {
            _ if !old.is_reference() || !new.is_reference() => Type::TOP,
            _ if ignores_classes && old != Type::NULL => old,
            _ => {
                let common = classes.common_supertype(old, new);
                *has_widened_unloaded |= common != old && classes.is_untried(old);
                *has_absorbed_unknown |= new.is_unknown() && !common.is_unknown();
                common
            }
        };
        // HotSpot first looks for a type that has to change, and only then merges. That decides which classes it loads.
        let mut words = state.stack.iter().rev().zip(stack.iter().rev());
        let stack_stays = mode == Mode::Infer && words.all(|(old, &new)| keeps(classes, old, new));
        drop(words);
        let mut changed =
            !stack_stays && state.stack.merge(stack, ALL_LOCALS, &mut self.cost, |old, new| widen(classes, old, new));
        // HotSpot bears a forgotten object on the stack only for as long as nothing else there changes.
        if changed && mode == Mode::Infer && state.stack.iter().any(|word| word == Type::TOP) {
            return None;
        }
        let mut is_merging = mode != Mode::Infer;
        changed |= state.locals.merge(&frame.locals, locals.clone(), &mut self.cost, |old, new| {
            is_merging = is_merging || !keeps(classes, old, new);
            if is_merging { widen(classes, old, new) } else { old }
        });
        changed |= self.subroutines.merge_into(state, locals, &mut self.cost);
        let this = machine.strict.join(state.this, frame.this);
        changed |= std::mem::replace(&mut state.this, this) != this;
        state.is_fresh |= changed;
        Some(changed)
    }
}

/// The locals that an instruction reads or writes.
#[inline(always)]
fn locals_of(instruction: &Instruction) -> Option<Range<usize>> {
    let (Operands::Local(slot) | Operands::Increment(slot, _)) = instruction.operands else { return None };
    Some(slot.into()..usize::from(slot) + local_size(instruction))
}

/// Makes a block start at each target of the instruction at hand.
#[inline]
fn mark_targets(machine: &mut Machine, instruction: &Instruction) -> Checked {
    let mut outcome = Ok(());
    instruction.for_each_target(|target| match machine.target(target) {
        _ if outcome.is_err() => {}
        Ok(target) => machine.marks[target] |= mark::BLOCK,
        Err(fault) => outcome = Err(fault),
    });
    outcome
}

/// Makes a block start at each handler, and at the start of the code.
fn mark_entries(machine: &mut Machine) -> Checked {
    if let Some(catch) = machine.code.handlers().next().filter(|_| machine.max_stack == 0) {
        machine.at = catch.handler.into();
        return Err(fault!(machine, STACK_OVERFLOW, "the handler's exception overflows the stack: max_stack is 0"));
    }
    machine.read_handlers()?;
    machine.at = 0;
    machine.marks[0] |= mark::BLOCK;
    Ok(())
}

/// Whether two words of the stack have a type in common. Only a subroutine leaves top there.
fn is_joinable(old: Type, new: Type) -> bool {
    old == new || old == Type::TOP || (old.is_reference() && new.is_reference())
}

#[cold]
fn clash(machine: &Machine, states: &States, target: usize, thrown: Option<Type>) -> Box<Finding> {
    let state = states.get(target).expect("a path has led there before");
    let stack = machine.frame.stack_or(&thrown);
    let known_locals = Vec::from_iter(state.locals.iter());
    let known_stack = Vec::from_iter(state.stack.iter());
    let mut pairs = known_stack.iter().zip(stack);
    let difference = match pairs.find(|&(&old, &new)| old == Type::TOP || !is_joinable(old, new)) {
        Some((&old, &new)) if known_stack.len() == stack.len() => {
            format!("{} and {} on the stack", machine.show(old), machine.show(new))
        }
        _ => format!("stacks of height {} and {}", known_stack.len(), stack.len()),
    };
    let mut finding = fault!(machine, STACK_MERGE, "paths join at {target} with {difference}");
    finding.expected = Some(machine.frame_types(&known_locals, &known_stack));
    finding.actual = Some(machine.frame_types(&machine.frame.locals, stack));
    finding
}
