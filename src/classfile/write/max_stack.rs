//! How deep the operand stack gets, and how many locals there are. That takes no types, and so no other classes.

use super::attribute::AttributeBuilder;
use super::member::MemberBuilder;
use super::pool::PoolBuilder;
use crate::classfile::read::descriptor::{Parameters, slots};
use crate::classfile::read::instruction::{Instruction, Instructions, Operands};
use crate::classfile::spec::attribute::AttributeValue;
use crate::classfile::spec::code::{Code, Handler};
use crate::classfile::spec::flags::MethodFlags;
use crate::classfile::spec::opcode::{Effect, Flow, Form, Opcode};

impl MemberBuilder<'_> {
    /// The least `max_stack` with which the method's code can run, or `None` if it has no code that can be read.
    /// Code that is never reached does not count.
    pub fn needed_stack(&self, pool: &PoolBuilder) -> Option<usize> {
        let code = self.parsed_code(pool)?;
        Some(depths(code.bytes, &Vec::from_iter(code.handlers()), pool).reached)
    }

    /// The least `max_locals` that holds the method's parameters, the locals of its instructions and those of its
    /// `LocalVariableTable`; or `None` if it has no code that can be read.
    pub fn needed_locals(&self, pool: &PoolBuilder) -> Option<usize> {
        let code = self.parsed_code(pool)?;
        let text = |index| pool.text(index).unwrap_or_default().0;
        let this = usize::from(!self.flags.contains(MethodFlags::STATIC));
        let mut needed = this + Parameters::of(text(self.descriptor)).slots();
        for instruction in code.instructions().map_while(Result::ok) {
            let slot = match (instruction.operands, instruction.info().form) {
                (Operands::Local(slot) | Operands::Increment(slot, _), _) => slot,
                (_, Form::ImpliedLocal(slot)) => slot.into(),
                _ => continue,
            };
            needed = needed.max(usize::from(slot) + local_slots(instruction.opcode));
        }
        for attribute in code.attributes.map(AttributeBuilder::from) {
            if let Ok(Some(AttributeValue::LocalVariableTable(variables))) = attribute.decode(pool) {
                let ends =
                    variables.iter().map(|variable| usize::from(variable.slot) + slots(text(variable.descriptor)));
                needed = ends.fold(needed, usize::max);
            }
        }
        Some(needed)
    }

    fn parsed_code(&self, pool: &PoolBuilder) -> Option<Code<'_>> {
        Code::parse(&self.attributes[self.code_position(pool)?].view()).ok()
    }
}

/// How many slots the local of a load, a store, `iinc` or `ret` takes.
pub(super) fn local_slots(opcode: Opcode) -> usize {
    match opcode.info().map(|info| info.effect) {
        Some(Effect::Load(letter) | Effect::Store(letter)) => slots(&[letter]),
        _ => 1,
    }
}

/// Depths of the stack, in slots.
#[derive(Default)]
pub(super) struct Depths {
    pub deepest: usize,
    /// The greatest depth with which control goes on beyond the code.
    pub leaving: usize,
    /// The greatest depth in the code that control reaches from the start or from a handler.
    pub reached: usize,
}

/// Follows every path once. In code that a JVM accepts, all paths reach an instruction with the same depth.
/// Code that no path reaches still is verified, so it is followed too, from a stack that holds what it pops.
pub(super) fn depths(code: &[u8], handlers: &[Handler], pool: &PoolBuilder) -> Depths {
    let inner_handlers = handlers.iter().filter(|row| usize::from(row.handler) < code.len());
    let mut pending: Vec<(i64, usize)> = inner_handlers.map(|row| (row.handler.into(), 1)).collect();
    let mut depths = Depths::default();
    let mut is_seen = vec![false; code.len()];
    let mut next = Some((0, 0));
    let mut unreached = 0..code.len();
    let mut is_reached = true;
    while let Some((offset, before)) = next.take().or_else(|| pending.pop()).or_else(|| {
        is_reached = false;
        Some((unreached.find(|&at| !is_seen[at])? as i64, 0))
    }) {
        depths.deepest = depths.deepest.max(before);
        if is_reached {
            depths.reached = depths.reached.max(before);
        }
        let Some(offset) = usize::try_from(offset).ok().filter(|&offset| offset < code.len()) else {
            depths.leaving = depths.leaving.max(before);
            continue;
        };
        if std::mem::replace(&mut is_seen[offset], true) {
            continue;
        }
        let Ok(instruction) = Instruction::decode(code, offset) else { continue };
        is_seen[offset..instruction.end() as usize].fill(true);
        let (popped, pushed) = effect(&instruction, pool);
        let after = before.saturating_sub(popped) + pushed;
        depths.deepest = depths.deepest.max(popped);
        instruction.for_each_target(|target| pending.push((target, after)));
        next = match instruction.info().flow {
            Flow::Next | Flow::Branch => Some((instruction.end().into(), after)),
            Flow::Call => Some((instruction.end().into(), before)),
            Flow::Jump | Flow::Resume | Flow::Exit => None,
        };
    }
    depths
}

/// The depths in code that only runs from its start to its end, as most inserted code does.
pub(super) fn straight_depths(code: &[u8], pool: &PoolBuilder) -> Option<Depths> {
    let mut depths = Depths::default();
    for instruction in Instructions::new(code, 0) {
        let instruction = instruction.ok().filter(|instruction| instruction.info().flow == Flow::Next)?;
        let (popped, pushed) = effect(&instruction, pool);
        depths.leaving = depths.leaving.saturating_sub(popped) + pushed;
        depths.reached = depths.reached.max(depths.leaving);
        depths.deepest = depths.deepest.max(popped).max(depths.reached);
    }
    Some(depths)
}

/// How many slots the instruction pops, and how many it pushes.
fn effect(instruction: &Instruction, pool: &PoolBuilder) -> (usize, usize) {
    let width = |letter: u8| slots(&[letter]);
    let total = |letters: &[u8]| letters.iter().copied().map(width).sum();
    match instruction.info().effect {
        Effect::Fixed(popped, pushed) => (total(popped), total(pushed)),
        Effect::Load(letter) => (0, width(letter)),
        Effect::Store(letter) | Effect::Return(letter) => (width(letter), 0),
        Effect::ArrayLoad(letter) => (2, width(letter)),
        Effect::ArrayStore(letter) => (2 + width(letter), 0),
        Effect::Shuffle(popped, pushed) => (popped.into(), pushed.len()),
        Effect::Special => special_effect(instruction, pool),
    }
}

fn special_effect(instruction: &Instruction, pool: &PoolBuilder) -> (usize, usize) {
    let descriptor = || instruction.pool_index().and_then(|index| pool.descriptor_of(index)).unwrap_or_default();
    let call = |receiver: usize| {
        let mut parameters = Parameters::of(descriptor());
        (receiver + parameters.by_ref().map(slots).sum::<usize>(), parameters.return_type().map_or(0, slots))
    };
    match (instruction.opcode, instruction.operands) {
        (Opcode::IINC | Opcode::RET, _) => (0, 0),
        (Opcode::LDC | Opcode::LDC_W | Opcode::NEW | Opcode::JSR | Opcode::JSR_W, _) => (0, 1),
        (Opcode::LDC2_W, _) => (0, 2),
        (Opcode::ATHROW, _) => (1, 0),
        (Opcode::GETSTATIC, _) => (0, slots(descriptor())),
        (Opcode::PUTSTATIC, _) => (slots(descriptor()), 0),
        (Opcode::GETFIELD, _) => (1, slots(descriptor())),
        (Opcode::PUTFIELD, _) => (1 + slots(descriptor()), 0),
        (Opcode::INVOKESTATIC | Opcode::INVOKEDYNAMIC, _) => call(0),
        (Opcode::INVOKEVIRTUAL | Opcode::INVOKESPECIAL | Opcode::INVOKEINTERFACE, _) => call(1),
        (_, Operands::Dimensions(_, count)) => (count.into(), 1),
        // The rest make an array, or measure, cast or test one value.
        _ => (1, 1),
    }
}
