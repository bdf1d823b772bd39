//! The state that the verifiers share while they work on a class, and on one method of it.

use super::effective_flags;
use super::frame::{ALL_LOCALS, Frame};
use super::handlers::Handlers;
use super::initialization::{StrictFields, ThisState};
use super::operands::Resolved;
use super::stack_map::StackMap;
use crate::classfile::spec::flags;
use crate::classfile::{ClassFile, Code, Member};
use crate::limits;
use crate::verify::Finding;
use crate::verify::classes::Classes;
use crate::verify::finding::{Checked, finding};
use crate::verify::format::names::INIT;
use crate::verify::format::since;
use crate::verify::release::Jvm;
use crate::verify::types::{Relation, Type};

/// Whose rules apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Verification by type checking (JVMS 4.10.1).
    Check,
    /// Verification by type inference (JVMS 4.10.2).
    Infer,
    /// Inference of frames for the type checker. It ignores the maxima, takes any class for any other, and goes on
    /// after a fault that leaves the stack's height clear.
    Compute,
}

pub(crate) struct Machine<'a, 'c> {
    pub class: &'c ClassFile<'a>,
    pub classes: &'c mut Classes<'a>,
    pub jvm: Jvm,
    pub strict: StrictFields,
    pub(super) resolved: Resolved<'a>,
    /// The steps taken so far, in all methods.
    work: u64,

    pub mode: Mode,
    pub code: Code<'a>,
    pub(super) max_stack: usize,
    pub(super) max_locals: usize,
    pub(super) result: Type,
    pub(super) is_constructor: bool,
    /// For each code offset and the end of the code, bits out of [`mark`](super::mark).
    pub marks: Vec<u8>,
    pub(super) handlers: Handlers,
    pub(super) stack_map: StackMap,

    pub frame: Frame,
    /// The offset of the instruction at hand.
    pub at: usize,
    /// The stack's height before that instruction; `None` while no frame belongs to it.
    pub(super) depth_before: Option<usize>,
    /// The first fault that [`Mode::Compute`] went on after.
    pub tolerated: Option<Box<Finding>>,
}

impl<'a, 'c> Machine<'a, 'c> {
    pub fn new(class: &'c ClassFile<'a>, classes: &'c mut Classes<'a>, jvm: Jvm) -> Self {
        // Room for most methods, since growing step by step for each class would take a fiftieth of the time.
        const USUAL_CODE: usize = 512;
        const USUAL_FRAMES: usize = 16;
        const USUAL_FRAME_SLOTS: usize = 128;
        const USUAL_SLOTS: usize = 32;
        let slots = || Vec::with_capacity(USUAL_SLOTS);
        Self {
            class,
            jvm,
            strict: StrictFields::of(class, classes.own),
            classes,
            resolved: Resolved::new(&class.pool),
            work: 0,
            mode: Mode::Check,
            code: Code::default(),
            max_stack: 0,
            max_locals: 0,
            result: Type::VOID,
            is_constructor: false,
            marks: Vec::with_capacity(USUAL_CODE),
            handlers: Handlers::default(),
            stack_map: StackMap::with_capacity(USUAL_FRAMES, USUAL_FRAME_SLOTS),
            frame: Frame { locals: slots(), slots: slots(), ..Frame::default() },
            at: 0,
            depth_before: None,
            tolerated: None,
        }
    }

    /// Turns to a method: finds its instructions, and sets the frame that it starts with.
    pub fn begin(&mut self, mode: Mode, method: &Member, code: Code<'a>) -> Checked {
        let maximum = |declared: u16| usize::from(if mode == Mode::Compute { u16::MAX } else { declared });
        self.mode = mode;
        self.max_stack = maximum(code.max_stack);
        self.max_locals = maximum(code.max_locals);
        self.code = code;
        self.at = 0;
        self.depth_before = None;
        self.tolerated = None;
        self.find_instructions()?;

        let name = self.class.pool.utf8(method.name_index).unwrap_or_default();
        let signature = self.method_signature(method.descriptor_index)?;
        let frame = &mut self.frame;
        frame.locals.clear();
        frame.slots.clear();
        frame.depth = 0;
        frame.changed = ALL_LOCALS;
        self.is_constructor = name == INIT;
        let is_uninitialized = self.is_constructor && self.classes.this != Type::OBJECT;
        frame.this = if is_uninitialized { self.strict.all_unset() } else { ThisState::INITIALIZED };
        if effective_flags(method, name) & flags::STATIC == 0 {
            frame.locals.push(if is_uninitialized { Type::UNINITIALIZED_THIS } else { self.classes.this });
        }
        for &parameter in self.resolved.parameters(signature) {
            frame.locals.push(parameter);
            frame.locals.extend(parameter.second_half());
        }
        self.result = signature.result;
        self.spend(self.frame.locals.len())
    }

    /// Counts work that grows faster than the code, and gives up once there has been too much.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Checked {
        self.work += steps as u64;
        if self.is_spent() { Err(self.over_limit(limits::VERIFIER_STEPS, "steps for one class")) } else { Ok(()) }
    }

    #[inline]
    pub fn is_spent(&self) -> bool {
        self.work + self.classes.steps + self.strict.steps > limits::VERIFIER_STEPS
    }

    #[cold]
    pub fn over_limit(&self, limit: u64, unit: &str) -> Box<Finding> {
        finding!(LIMIT, self.code.offset, "the method passes the limit of {limit} {unit}")
    }

    /// Whether a fault would be reported: frame computation keeps only the first of each method.
    pub(super) fn minds_faults(&self) -> bool {
        self.tolerated.is_none()
    }

    /// Fails with the fault, unless frames are being computed.
    #[cold]
    pub(super) fn tolerate(&mut self, fault: impl FnOnce(&Self) -> Box<Finding>) -> Checked {
        if self.mode != Mode::Compute {
            return Err(fault(self));
        }
        if self.tolerated.is_none() {
            self.tolerated = Some(fault(self));
        }
        Ok(())
    }

    /// Whether the type checker's rules apply, and not the laxer ones of type inference.
    #[inline]
    pub(super) fn must_pass_type_checking(&self) -> bool {
        self.mode == Mode::Check || self.class.version.major >= since::JAVA_7
    }

    #[inline]
    pub(super) fn is_assignable(&mut self, from: Type, to: Type) -> bool {
        from == to
            || match self.mode {
                Mode::Check => self.classes.is_assignable(from, to),
                Mode::Infer => self.classes.is_loosely_assignable(from, to),
                Mode::Compute if self.must_pass_type_checking() => Relation::of(from, to).is_possible(),
                Mode::Compute => from.is_reference() && to.is_reference(),
            }
    }
}

/// Makes a finding at the instruction at hand.
macro_rules! fault {
    ($machine:expr, $rule:ident, $($message:tt)+) => {
        $machine.fault($crate::verify::Rule::$rule, format!($($message)+))
    };
}

/// Returns a finding at the instruction at hand unless the condition holds.
macro_rules! ensure {
    ($machine:expr, $condition:expr, $($fault:tt)+) => {
        if !$condition {
            return Err($crate::verify::code::machine::fault!($machine, $($fault)+));
        }
    };
}

/// As `ensure`, for a fault that frame computation can go on after.
macro_rules! prefer {
    ($machine:expr, $condition:expr, $($fault:tt)+) => {
        if !$condition && $machine.minds_faults() {
            let finding = $crate::verify::code::machine::fault!($machine, $($fault)+);
            $machine.tolerate(|_| finding)?;
        }
    };
}

pub(super) use {ensure, fault, prefer};
