//! One pass over a class's code, which finds its problems and notes what each method uses.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Linker;
use super::classes::{Class, ClassId};
use super::guard::Guards;
use super::lookup::Found;
use super::problem::{Cause, Problem, Resolved, SetApart, Trigger};
use super::resolve::Resolver;
use crate::classfile::read::instruction::LENGTHS;
use crate::classfile::spec::flags;
use crate::classfile::spec::opcode::{Form, OPCODES};
use crate::classfile::{ClassFile, ClassIndex, Code, ConstantIndex, Instruction, Member, MemberIndex, Opcode, mutf8};
use crate::hierarchy::MemberKey;
use crate::limits;
use crate::verify::Rule;

/// Something that an instruction sets going.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Initialize(ClassId),
    Create(ClassId),
    /// The method of this very class.
    Call(ClassId, MemberKey),
    /// The method of any object of this type.
    Dispatch(ClassId, MemberKey),
}

/// The platform's own code is never followed, so what leads only into it is no target.
impl Target {
    pub fn initialize(class: Class) -> Option<Self> {
        (!class.is_platform()).then_some(Self::Initialize(class.id))
    }

    pub fn create(class: Class) -> Option<Self> {
        (!class.is_platform()).then_some(Self::Create(class.id))
    }

    pub fn call(method: Found) -> Option<Self> {
        (!method.holder.is_platform()).then_some(Self::Call(method.holder.id, method.member.key))
    }

    pub fn dispatch(receiver: Class, method: Found) -> Option<Self> {
        if method.is(flags::PRIVATE | flags::FINAL) {
            return Self::call(method);
        }
        // Whatever overrides a method of the platform counts as called. Such a call only shows that a body is needed.
        let matters = !receiver.is_platform() || method.is(flags::ABSTRACT) || method.holder.is_interface();
        matters.then_some(Self::Dispatch(receiver.id, method.member.key))
    }
}

/// How much of what a class uses is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Detail {
    Problems,
    /// Which classes it creates, and which virtual methods it calls.
    Objects,
    /// All that is needed to follow its code.
    Calls,
}

/// A [`Target`] of one method. An application has millions, so the parts lie side by side to save the padding.
#[derive(Clone, Copy)]
pub(super) struct Use {
    key: MemberKey,
    class: ClassId,
    /// The using method's number among the methods.
    method: u16,
    kind: Kind,
    pub timing: Timing,
}

/// When a target runs, as far as that decides which handlers are around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Timing {
    Now,
    /// Now, within a handler which expects that a class may be missing.
    Guarded,
    /// Whenever a method handle or a lambda is called.
    Later,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Initialize,
    Create,
    Call,
    Dispatch,
}

impl Use {
    pub fn target(self) -> Target {
        match self.kind {
            Kind::Initialize => Target::Initialize(self.class),
            Kind::Create => Target::Create(self.class),
            Kind::Call => Target::Call(self.class, self.key),
            Kind::Dispatch => Target::Dispatch(self.class, self.key),
        }
    }
}

/// What the methods of one class use.
#[derive(Default)]
pub(super) struct Uses {
    /// By method, and then in the order of the code.
    pub all: Box<[Use]>,
    field_count: u16,
    /// Whether the class passes verification. If not, none of its code runs.
    pub links: bool,
}

impl Uses {
    /// For the method with this number among the members.
    pub fn of_member(&self, number: u32) -> impl Iterator<Item = Use> {
        let method = number.saturating_sub(self.field_count.into()) as u16;
        let first = self.all.partition_point(|it| it.method < method);
        self.all[first..].iter().copied().take_while(move |it| it.method == method)
    }
}

impl Linker<'_> {
    pub(super) fn scan(&self, file: &ClassFile, own: Class, detail: Detail, problems: &mut Vec<Problem>) -> Uses {
        let mut scan = Scan {
            resolver: Resolver::new(self, file, own),
            detail,
            problems,
            uses: Vec::new(),
            last_visits: vec![None; file.pool.count()],
            no_key: self.verifier.hierarchy.key(b"", b""),
        };
        let mut offsets = Vec::new();
        for (number, method) in (0..=u16::MAX).zip(&file.methods) {
            if let Ok(Some(code)) = method.code(&file.pool) {
                let guards = Guards::new(file, &code);
                scan.method(&mut Method { number, member: method, code: &code, guards, title: None }, &mut offsets);
            }
        }
        if own.is_concrete() {
            scan.resolver.inherited_problems(scan.problems);
        }
        Uses { all: scan.uses.into(), field_count: file.fields.len() as u16, links: true }
    }
}

struct Scan<'l, 'p> {
    resolver: Resolver<'l>,
    detail: Detail,
    problems: &'p mut Vec<Problem>,
    uses: Vec<Use>,
    /// For each pool index, its last use that passed.
    last_visits: Vec<Option<Visit>>,
    /// Fills the place of a key in a use that has none.
    no_key: MemberKey,
}

/// All that the outcome of an instruction depends on, beside its operand.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Visit {
    opcode: Opcode,
    /// 0 where the method makes no difference.
    method: u16,
    is_guarded: bool,
}

struct Method<'m> {
    number: u16,
    member: &'m Member<'m>,
    code: &'m Code<'m>,
    guards: Guards<'m>,
    /// The name and descriptor, once a problem has needed them.
    title: Option<Arc<str>>,
}

impl Scan<'_, '_> {
    fn method(&mut self, method: &mut Method, offsets: &mut Vec<u32>) {
        let pool = &self.resolver.file.pool;
        let name = pool.utf8(method.member.name_index).unwrap_or_default();
        for &offset in offsets_with_constants(method.code.bytes, offsets) {
            let Some((opcode, index)) = opcode_and_index(&method.code.bytes[offset as usize..]) else { continue };
            // An instruction that has passed would pass again, and would use the same.
            let is_guarded = method.guards.expects_missing_class(offset);
            let is_per_method = self.detail == Detail::Calls || matches!(opcode, Opcode::PUTFIELD | Opcode::PUTSTATIC);
            let visit = Visit { opcode, method: if is_per_method { method.number } else { 0 }, is_guarded };
            let Some(last_visit) = self.last_visits.get(usize::from(index)) else { continue };
            if *last_visit != Some(visit) {
                match self.instruction(visit, index, name) {
                    Ok(()) => self.last_visits[usize::from(index)] = Some(visit),
                    Err(cause) => self.report(cause, None, method, offset),
                }
                if !self.resolver.lambda_gaps.is_empty() {
                    for (cause, key) in std::mem::take(&mut self.resolver.lambda_gaps) {
                        self.report(Arc::new(cause), Some(key), method, offset);
                    }
                }
            }
        }
        // The class that a handler catches is resolved when an exception passes by.
        let mut seen = FxHashSet::default();
        for handler in method.code.handlers() {
            if let Some(Err(cause)) = handler.class().get(pool).map(|name| self.resolver.class_or_array(name.0))
                && cause.rule == Rule::CLASS_ACCESS
                && seen.insert((handler.handler, handler.catch_type))
            {
                self.report(cause, None, method, handler.handler.into());
            }
        }
    }

    fn instruction(&mut self, visit: Visit, index: u16, method_name: &[u8]) -> Resolved {
        let opcode = visit.opcode;
        let target = match OPCODES[usize::from(opcode.0)].form {
            Form::Class | Form::Dimensions => self.resolver.class_operand(opcode, ClassIndex(index))?,
            Form::Field | Form::Method | Form::InterfaceMethod => {
                self.resolver.member_operand(opcode, MemberIndex(index), method_name)?
            }
            _ => {
                let targets = self.resolver.constant(ConstantIndex(index))?;
                targets.iter().flat_map(|it| it.iter()).for_each(|&target| self.note(target, visit));
                None
            }
        };
        target.into_iter().for_each(|target| self.note(target, visit));
        Ok(())
    }

    fn note(&mut self, target: Target, visit: Visit) {
        let (kind, class, key) = match target {
            Target::Initialize(class) => (Kind::Initialize, class, self.no_key),
            Target::Create(class) => (Kind::Create, class, self.no_key),
            Target::Call(class, key) => (Kind::Call, class, key),
            Target::Dispatch(class, key) => (Kind::Dispatch, class, key),
        };
        let is_kept = match self.detail {
            Detail::Problems => false,
            Detail::Objects => matches!(kind, Kind::Create | Kind::Dispatch),
            // A class whose code runs has been initialized.
            Detail::Calls => target != Target::Initialize(self.resolver.own.id),
        };
        if is_kept {
            let is_handle = matches!(visit.opcode, Opcode::INVOKEDYNAMIC | Opcode::LDC | Opcode::LDC_W);
            let timing = match kind {
                Kind::Call | Kind::Dispatch if is_handle => Timing::Later,
                _ if visit.is_guarded => Timing::Guarded,
                _ => Timing::Now,
            };
            self.uses.push(Use { key, class, method: visit.method, kind, timing });
        }
    }

    /// With a `call`, the instruction passes, and that method of its lambda fails.
    #[cold]
    fn report(&mut self, mut cause: Arc<Cause>, call: Option<MemberKey>, method: &mut Method, offset: u32) {
        if self.problems.len() > limits::LINK_FINDINGS_PER_CLASS || self.resolver.linker.cannot_tell(&cause) {
            return;
        }
        if self.problems.len() == limits::LINK_FINDINGS_PER_CLASS {
            let predicate = format!("has over {} references that fail", limits::LINK_FINDINGS_PER_CLASS);
            cause = Arc::new(Cause::stating(Rule::LIMIT, self.resolver.own.shown(), predicate));
        }
        let file = self.resolver.file;
        let text = |index| mutf8::decode_lossy(file.pool.utf8(index).unwrap_or_default());
        let title = || [text(method.member.name_index), text(method.member.descriptor_index)].concat().into();
        let is_guarded = call.is_none() && cause.error.is_some_and(|error| method.guards.catches(error, offset));
        let number = file.fields.len() as u32 + u32::from(method.number);
        let trigger = call.map_or(Trigger::Method(number), |key| Trigger::LambdaCall(number, key));
        self.problems.push(Problem {
            method: Some(Arc::clone(method.title.get_or_insert_with(title))),
            offset: Some(offset),
            set_apart: is_guarded.then_some(SetApart::Guarded),
            ..Problem::new(cause, trigger, method.code.offset + offset as usize)
        });
    }
}

/// For each opcode, whether its instructions name a constant.
static NAMES_CONSTANT: [bool; 256] = {
    let mut names = [false; 256];
    let mut row = 0;
    while row < OPCODES.len() {
        use Form::*;
        names[row] = matches!(
            OPCODES[row].form,
            NarrowConstant | Constant | Class | Dimensions | CallSite | Field | Method | InterfaceMethod
        );
        row += 1;
    }
    names
};

/// The offsets of the instructions that name a constant. The others are stepped over, and not decoded.
fn offsets_with_constants<'b>(code: &[u8], buffer: &'b mut Vec<u32>) -> &'b [u32] {
    buffer.resize(buffer.len().max(code.len()), 0);
    let mut count = 0;
    let mut offset = 0;
    while let Some(&opcode) = code.get(offset) {
        // No processor could foresee which are wanted, so each is written, and the next overwrites one that is not.
        buffer[count] = offset as u32;
        count += usize::from(NAMES_CONSTANT[usize::from(opcode)]);
        offset += match LENGTHS[usize::from(opcode)] {
            0 => Instruction::decode(code, offset).map_or(code.len(), |instruction| instruction.length as usize),
            length => usize::from(length),
        };
    }
    &buffer[..count]
}

/// The opcode and the pool index of an instruction that names a constant.
fn opcode_and_index(instruction: &[u8]) -> Option<(Opcode, u16)> {
    match *instruction {
        [opcode, index, ..] if Opcode(opcode) == Opcode::LDC => Some((Opcode::LDC, index.into())),
        [opcode, high, low, ..] => Some((Opcode(opcode), u16::from_be_bytes([high, low]))),
        _ => None,
    }
}
