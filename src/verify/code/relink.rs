//! HotSpot's second look at a method with `jsr`, after the whole class has been verified.
//!
//! To find the references in each frame for its garbage collector, it follows the code again with coarser rules than
//! type inference: a `ret` returns to every `jsr` that a path might reach, and with the locals of all callers mixed.
//! Where that goes wrong, it gives up with a bare `LinkageError`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::boundaries::mark;
use super::machine::{Machine, ensure, fault};
use super::operands::local_size;
use crate::classfile::spec::opcode::{Effect, Flow};
use crate::classfile::{Instruction, Opcode, Operands};
use crate::limits;
use crate::verify::finding::Checked;
use crate::verify::release::Difference;
use crate::verify::types::Type;

/// All that this pass knows about a word.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Cell {
    Number,
    Reference,
    /// The return address of the subroutine at this offset, or of one of several.
    Address(Option<u16>),
    Mixed,
}

impl Cell {
    fn of(value: Type) -> impl Iterator<Item = Cell> {
        let cell = if value.is_any_reference() { Cell::Reference } else { Cell::Number };
        std::iter::repeat_n(cell, if value == Type::VOID { 0 } else { value.slots() })
    }

    fn of_letter(letter: u8) -> impl Iterator<Item = Cell> {
        Cell::of(if letter == super::step::REFERENCE { Type::OBJECT } else { Type::of_letter(letter) })
    }

    fn join(self, other: Cell) -> Cell {
        match (self, other) {
            _ if self == other => self,
            (Cell::Address(_), Cell::Address(_)) => Cell::Address(None),
            _ => Cell::Mixed,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct StoredAddress {
    slot: u16,
    subroutine: u16,
}

#[derive(Clone)]
struct Cells {
    stack: Vec<Cell>,
    /// The locals that hold the return address of one subroutine, ascending. No other local can cause a failure.
    addresses: Vec<StoredAddress>,
    /// How many monitors are held, if all paths agree.
    monitors: Option<u32>,
}

struct Pass<'m, 'a, 'c> {
    machine: &'m mut Machine<'a, 'c>,
    /// For each subroutine, the offset after each `jsr` to it that a path might reach.
    returns: FxHashMap<usize, Vec<usize>>,
    states: FxHashMap<usize, Cells>,
    pending: BTreeSet<usize>,
    /// How many cells the states hold.
    kept: u64,
}

impl Machine<'_, '_> {
    /// Runs the pass on the method at hand, which has passed type inference.
    pub(super) fn relink(&mut self) -> Checked {
        if let Some(last) = self.code.instructions().flatten().last() {
            self.at = last.offset as usize;
            let has_jsr = || self.code.instructions().flatten().any(|it| it.info().flow == Flow::Call);
            let is_refused = match last.info().flow {
                Flow::Call => self.jvm.has(Difference::RefusesLastJsr),
                Flow::Branch => self.jvm.has(Difference::RefusesLastBranch) && has_jsr(),
                _ => false,
            };
            ensure!(self, !is_refused, SUBROUTINE_LINKAGE, "the method ends in {}", self.mnemonic());
        }
        let returns = self.possible_returns()?;
        let mut pass = Pass { machine: self, returns, states: FxHashMap::default(), pending: BTreeSet::new(), kept: 0 };
        pass.merge(0, &Cells { stack: Vec::new(), addresses: Vec::new(), monitors: Some(0) })?;
        while let Some(start) = pass.pending.pop_first() {
            pass.run_block(start)?;
        }
        Ok(())
    }

    /// Marks the blocks, and finds the calls that might run if every handler does and every subroutine returns.
    fn possible_returns(&mut self) -> Checked<FxHashMap<usize, Vec<usize>>> {
        let mut returns = FxHashMap::<_, Vec<_>>::default();
        let mut pending: Vec<_> = self.code.handlers().map(|catch| usize::from(catch.handler)).chain([0]).collect();
        pending.iter().for_each(|&start| self.marks[start] |= mark::BLOCK);
        while let Some(at) = pending.pop() {
            if at == self.code.bytes.len() || self.marks[at] & mark::REACHED != 0 {
                continue;
            }
            self.marks[at] |= mark::REACHED;
            let instruction = self.fetch(at)?;
            let next = instruction.end() as usize;
            instruction.for_each_target(|target| {
                self.marks[target as usize] |= mark::BLOCK;
                pending.push(target as usize);
            });
            if let (Flow::Call, Operands::Branch(entry)) = (instruction.info().flow, instruction.operands) {
                // HotSpot takes the end of the code for a place in the last block, and returns to that block's start.
                let target = if next < self.code.bytes.len() { next } else { self.start_of_last_block() };
                returns.entry(entry as usize).or_default().push(target);
                self.marks[target] |= mark::BLOCK;
            }
            if matches!(instruction.info().flow, Flow::Next | Flow::Branch | Flow::Call) {
                pending.push(next);
            }
        }
        Ok(returns)
    }

    /// Code that no path reaches divides blocks too.
    fn start_of_last_block(&self) -> usize {
        let mut start = self.code.handlers().map(|catch| usize::from(catch.handler)).max().unwrap_or(0);
        for instruction in self.code.instructions().flatten() {
            instruction.for_each_target(|target| start = start.max(target as usize));
            let next = instruction.end() as usize;
            if instruction.info().flow != Flow::Next && next < self.code.bytes.len() {
                start = start.max(next);
            }
        }
        start
    }
}

impl Pass<'_, '_, '_> {
    fn run_block(&mut self, start: usize) -> Checked {
        let mut cells = self.states[&start].clone();
        let mut at = start;
        loop {
            let instruction = self.machine.fetch(at)?;
            self.machine.spend(16)?;
            if may_throw(&instruction, cells.monitors) {
                self.feed_handlers(&cells)?;
            }
            self.apply(&instruction, &mut cells)?;
            let mut targets = Vec::new();
            instruction.for_each_target(|target| targets.push(target as usize));
            if let (Flow::Resume, Operands::Local(slot)) = (instruction.info().flow, instruction.operands) {
                let Some(address) = cells.addresses.iter().rfind(|address| address.slot == slot) else {
                    let why = "as HotSpot mixes the locals of all callers";
                    return Err(fault!(
                        self.machine,
                        SUBROUTINE_LINKAGE,
                        "local {slot} loses its return address, {why}"
                    ));
                };
                targets.extend(self.returns.get(&address.subroutine.into()).into_iter().flatten());
            }
            targets.into_iter().try_for_each(|target| self.merge(target, &cells))?;
            if !matches!(instruction.info().flow, Flow::Next | Flow::Branch) {
                return Ok(());
            }
            at = instruction.end() as usize;
            if at == self.machine.code.bytes.len() || self.machine.marks[at] & mark::BLOCK != 0 {
                return self.merge(at, &cells);
            }
        }
    }

    fn feed_handlers(&mut self, cells: &Cells) -> Checked {
        let at = self.machine.at as u16;
        let handlers = self.machine.code.handlers();
        self.machine.spend(handlers.len())?;
        for catch in handlers.filter(|catch| (catch.start..catch.end).contains(&at)) {
            let thrown = Cells { stack: vec![Cell::Reference], addresses: cells.addresses.clone(), ..*cells };
            self.merge(catch.handler.into(), &thrown)?;
            if catch.catch_type == 0 {
                break;
            }
        }
        Ok(())
    }

    fn merge(&mut self, target: usize, cells: &Cells) -> Checked {
        let machine = &mut *self.machine;
        let size = cells.stack.len() + cells.addresses.len();
        machine.spend(16 + size)?;
        let within = target < machine.code.bytes.len();
        ensure!(machine, within, SUBROUTINE_LINKAGE, "HotSpot sees a path that runs past the end of the code");
        let Some(known) = self.states.get_mut(&target) else {
            self.kept += size as u64;
            if self.kept > limits::FRAME_SLOTS {
                return Err(machine.over_limit(limits::FRAME_SLOTS, "slots in frames"));
            }
            self.states.insert(target, cells.clone());
            self.pending.insert(target);
            return Ok(());
        };
        let [old, new] = [known.stack.len(), cells.stack.len()];
        ensure!(
            machine,
            old == new,
            SUBROUTINE_LINKAGE,
            "HotSpot sees paths join at {target} with stacks of height {old} and {new}"
        );
        let address_count = known.addresses.len();
        if known.addresses != cells.addresses {
            known.addresses.retain(|address| cells.addresses.binary_search(address).is_ok());
        }
        let mut changed = known.addresses.len() != address_count;
        for (old, &new) in known.stack.iter_mut().zip(&cells.stack) {
            changed |= old.join(new) != *old;
            *old = old.join(new);
        }
        if known.monitors != cells.monitors {
            changed |= known.monitors.take().is_some();
        }
        if changed {
            self.pending.insert(target);
        }
        Ok(())
    }

    fn apply(&mut self, instruction: &Instruction, cells: &mut Cells) -> Checked {
        match (instruction.info().effect, instruction.operands) {
            (Effect::Store(letter), Operands::Local(slot)) => {
                let written = usize::from(slot)..usize::from(slot) + local_size(instruction);
                self.machine.spend(cells.addresses.len())?;
                cells.addresses.retain(|address| !written.contains(&address.slot.into()));
                match cells.stack.last() {
                    Some(&Cell::Address(entry)) if letter == super::step::REFERENCE => {
                        cells.stack.pop();
                        if let Some(subroutine) = entry {
                            let place = cells.addresses.partition_point(|address| address.slot < slot);
                            cells.addresses.insert(place, StoredAddress { slot, subroutine });
                        }
                    }
                    _ => self.pop(&Vec::from_iter(Cell::of_letter(letter)), cells)?,
                }
            }
            (Effect::Shuffle(count, pushes), _) => {
                let words = self.take(count.into(), cells)?;
                cells.stack.extend(pushes.iter().map(|&word| words[usize::from(word)]));
            }
            (_, Operands::Branch(entry)) if instruction.info().flow == Flow::Call => {
                cells.stack.push(Cell::Address(Some(entry as u16)));
            }
            _ => {
                let (pops, pushes) = self.operands_and_results(instruction)?;
                self.pop(&pops, cells)?;
                cells.stack.extend(pushes);
            }
        }
        match instruction.opcode {
            Opcode::MONITORENTER => cells.monitors = cells.monitors.map(|count| count + 1),
            Opcode::MONITOREXIT => cells.monitors = cells.monitors.and_then(|count| count.checked_sub(1)),
            _ => {}
        }
        // HotSpot gives each method one word of stack more than it declares.
        let fits = cells.stack.len() <= self.machine.max_stack + 1;
        ensure!(
            self.machine,
            fits,
            SUBROUTINE_LINKAGE,
            "HotSpot sees a path on which {} overflows the stack",
            self.machine.mnemonic()
        );
        Ok(())
    }

    fn operands_and_results(&mut self, instruction: &Instruction) -> Checked<(Vec<Cell>, Vec<Cell>)> {
        let letters = |letters: &[u8]| letters.iter().flat_map(|&letter| Cell::of_letter(letter)).collect::<Vec<_>>();
        let machine = &mut *self.machine;
        let index = instruction.pool_index().unwrap_or(0);
        Ok(match instruction.info().effect {
            Effect::Fixed(pops, pushes) => (letters(pops), letters(pushes)),
            Effect::Load(letter) => (vec![], letters(&[letter])),
            Effect::ArrayLoad(letter) => (letters(b"AI"), letters(&[letter])),
            Effect::ArrayStore(letter) => (letters(&[b'A', b'I', letter]), vec![]),
            Effect::Store(letter) | Effect::Return(letter) => (letters(&[letter]), vec![]),
            Effect::Shuffle(..) | Effect::Special => match (instruction.opcode, instruction.operands) {
                (Opcode::LDC | Opcode::LDC_W | Opcode::LDC2_W, _) => {
                    (vec![], Cell::of(machine.loadable(instruction.opcode, index)?).collect())
                }
                (Opcode::GETSTATIC | Opcode::PUTSTATIC | Opcode::GETFIELD | Opcode::PUTFIELD, _) => {
                    let value = Vec::from_iter(Cell::of(machine.field(index)?.signature.result));
                    match instruction.opcode {
                        Opcode::GETSTATIC => (vec![], value),
                        Opcode::PUTSTATIC => (value, vec![]),
                        Opcode::GETFIELD => (letters(b"A"), value),
                        _ => ([letters(b"A"), value].concat(), vec![]),
                    }
                }
                (Opcode::NEW, _) => (vec![], letters(b"A")),
                (Opcode::NEWARRAY | Opcode::ANEWARRAY, _) => (letters(b"I"), letters(b"A")),
                (_, Operands::Dimensions(_, count)) => (vec![Cell::Number; count.into()], letters(b"A")),
                (Opcode::ARRAYLENGTH | Opcode::INSTANCEOF, _) => (letters(b"A"), letters(b"I")),
                (Opcode::CHECKCAST, _) => (letters(b"A"), letters(b"A")),
                (Opcode::ATHROW, _) => (letters(b"A"), vec![]),
                (_, Operands::Constant(_) | Operands::Invoke(..)) => {
                    let signature = machine.callee(instruction)?.signature;
                    let mut pops = if instruction.opcode == Opcode::INVOKESTATIC { vec![] } else { letters(b"A") };
                    pops.extend(machine.resolved.parameters(signature).iter().flat_map(|&it| Cell::of(it)));
                    (pops, Cell::of(signature.result).collect())
                }
                _ => (vec![], vec![]),
            },
        })
    }

    fn take(&mut self, count: usize, cells: &mut Cells) -> Checked<Vec<Cell>> {
        let machine = &mut *self.machine;
        machine.spend(count)?;
        let Some(rest) = cells.stack.len().checked_sub(count) else {
            let name = machine.mnemonic();
            return Err(fault!(machine, SUBROUTINE_LINKAGE, "HotSpot sees a path on which {name} lacks an operand"));
        };
        Ok(cells.stack.split_off(rest))
    }

    fn pop(&mut self, wanted: &[Cell], cells: &mut Cells) -> Checked {
        let fits = self.take(wanted.len(), cells)? == wanted;
        let name = self.machine.mnemonic();
        ensure!(
            self.machine,
            fits,
            SUBROUTINE_LINKAGE,
            "HotSpot sees a path on which {name} finds the wrong kind of operand"
        );
        Ok(())
    }
}

/// Whether this pass follows the instruction's exceptions.
fn may_throw(instruction: &Instruction, monitors: Option<u32>) -> bool {
    match (instruction.info().effect, instruction.opcode) {
        (Effect::Return(_), _) => monitors != Some(0),
        (_, Opcode::MONITOREXIT) => monitors.is_none_or(|count| count == 0),
        (_, Opcode::MONITORENTER | Opcode::IDIV | Opcode::LDIV | Opcode::IREM | Opcode::LREM) => true,
        (_, Opcode::IINC | Opcode::JSR | Opcode::JSR_W | Opcode::RET) => false,
        (effect, _) => matches!(effect, Effect::ArrayLoad(_) | Effect::ArrayStore(_) | Effect::Special),
    }
}
