//! Declared frames as the answer where merging two types needs a missing class.

use rustc_hash::FxHashMap;

use super::infer::Inference;
use super::machine::Machine;
use crate::classfile::AttributeKind;
use crate::verify::types::Type;

#[derive(Clone, Copy)]
enum Slot {
    Local(usize),
    Stack(usize),
}

/// By code offset, the slots whose type inference could not tell, each with its declared type.
#[derive(Default)]
pub(crate) struct Answers(FxHashMap<usize, Vec<(Slot, Type)>>);

impl Answers {
    #[inline]
    pub(super) fn exist(&self) -> bool {
        !self.0.is_empty()
    }

    #[inline]
    pub(super) fn exist_for(&self, offset: usize) -> bool {
        self.exist() && self.0.contains_key(&offset)
    }

    /// Widens the types on their way to `offset` to the declared ones. A type that is known not to fit stays as it is,
    /// since the frame may be older than the code.
    pub(super) fn apply(&self, offset: usize, machine: &mut Machine, thrown: &mut Option<Type>) {
        for &(slot, declared) in &self.0[&offset] {
            let frame = &mut machine.frame;
            let found = match slot {
                Slot::Local(number) => frame.locals.get_mut(number),
                Slot::Stack(_) if thrown.is_some() => thrown.as_mut(),
                Slot::Stack(depth) => frame.slots[..frame.depth].get_mut(depth),
            };
            if let Some(found) = found.filter(|found| machine.classes.is_assignable(**found, declared)) {
                *found = declared;
            }
        }
    }
}

impl Inference {
    /// What the method's `StackMapTable` says where this inference has an unknown type.
    /// The machine must have begun the method anew.
    pub fn declared_answers(&self, machine: &mut Machine) -> Answers {
        let mut answers = Answers::default();
        let table = machine.code.attributes.first(&machine.class.pool, AttributeKind::StackMapTable);
        // The frames before a fault are still of use.
        let _ = machine.read_stack_map(table);
        for declared in &machine.stack_map.frames {
            let Some(state) = self.states.get(declared.offset) else { continue };
            let slots = &machine.stack_map.slots;
            let locals = state.locals.iter().zip(&slots[declared.locals.clone()]).zip((0..).map(Slot::Local));
            let stack = state.stack.iter().zip(&slots[declared.stack.clone()]).zip((0..).map(Slot::Stack));
            for ((inferred, &declared_type), slot) in locals.chain(stack) {
                if inferred.is_unknown() && declared_type.is_reference() && declared_type != Type::NULL {
                    answers.0.entry(declared.offset).or_default().push((slot, declared_type));
                }
            }
        }
        answers
    }
}
