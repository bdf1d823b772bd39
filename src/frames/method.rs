//! The frames and maxima of one method.

use std::ops::Range;

use super::pool::Additions;
use super::table::{Table, WholeFrame};
use crate::classfile::read::descriptor;
use crate::classfile::spec::opcode::{Effect, Flow};
use crate::classfile::{
    AttributeBuilder, AttributeKind, Code, Handler, Instruction, List, LocalVariable, Member, Opcode, Operands,
};
use crate::limits;
use crate::verify::code::{Inference, Machine, Mode, mark};
use crate::verify::finding::{Checked, require, shown};
use crate::verify::format::since;
use crate::verify::release::Difference;
use crate::verify::types::Type;
use crate::verify::{Finding, Rule};

/// Output counts as work too, which bounds what all methods together can write.
const STEPS_PER_BYTE: usize = 2 * (limits::VERIFIER_STEPS / limits::OUTPUT_SIZE as u64) as usize;

/// What goes into a method's new `Code` attribute.
pub(super) struct Computed {
    pub max_stack: u16,
    pub max_locals: u16,
    /// The stretches of code to blank out.
    pub unreachable: Vec<Range<usize>>,
    /// The exception table, less those stretches.
    pub handlers: Vec<Handler>,
    /// The `StackMapTable`, unless the method needs none.
    pub table: Option<AttributeBuilder<'static>>,
}

/// What serves all methods of a class in turn, so that its lists keep their capacity.
#[derive(Default)]
pub(super) struct Workspace {
    inference: Inference,
    table: Table,
}

/// `room` is how many more findings the class can have.
pub(super) fn compute<'a>(
    machine: &mut Machine<'a, '_>,
    method: &Member,
    code: Code<'a>,
    Workspace { inference, table }: &mut Workspace,
    additions: &mut Additions,
    room: usize,
    warnings: &mut Vec<Finding>,
) -> Checked<Computed> {
    machine.begin(Mode::Compute, method, code)?;
    table.begin(machine);
    let outcome = infer(machine, method, inference);
    warnings.extend(machine.tolerated.take().map(|finding| *finding));
    outcome?;
    let has_frames = !inference.ignores_classes;
    let at = machine.code.offset;

    let survey = Survey::of(machine, inference);
    if let Some(offset) = survey.subroutine.filter(|_| machine.class.version.major >= since::JAVA_7) {
        let message = "a method with subroutines gets no frames, and from version 51 on no JVM accepts it";
        warnings.push(*machine.remark(offset, Rule::SUBROUTINE_VERSION, message.into()));
    }
    let fate = if has_frames { "is replaced by nop and athrow" } else { "is left as it is" };
    for Range { start, end } in survey.unreachable.iter().take(room) {
        let message = format!("no path reaches the code from offset {start} up to {end}; it {fate}");
        warnings.push(*machine.remark(*start, Rule::UNREACHABLE_CODE, message));
    }
    let unreachable = if has_frames { survey.unreachable } else { Vec::new() };
    let handlers = reachable_handlers(machine, &unreachable)?;
    if has_frames {
        handlers.iter().for_each(|catch| machine.marks[usize::from(catch.handler)] |= mark::TARGET);
        require_known_types(machine, inference)?;
        table.keeps_unknown_locals = inference.has_absorbed_unknown;
        let impossible = write_frames(machine, inference, &unreachable, table, additions)?;
        warnings.extend(impossible.map(|offset| *no_frame_fits(machine, offset, &handlers)));
    }

    let holds_exception = !handlers.is_empty() || !unreachable.is_empty();
    let max_stack = machine.frame.slots.len().max(holds_exception.into());
    let max_locals = inference.locals_used.max(declared_variables(machine));
    require!(max_locals <= u16::MAX.into(), LIMIT, at, "the method needs {max_locals} locals");
    let table = table.finish(additions, at)?;
    Ok(Computed { max_stack: max_stack as u16, max_locals: max_locals as u16, unreachable, handlers, table })
}

/// Infers the types of the method that the machine has begun. Classes are ignored if it is to get no frames.
fn infer(machine: &mut Machine, method: &Member, inference: &mut Inference) -> Checked {
    let version_has_frames = machine.class.version.major >= since::JAVA_6;
    if version_has_frames && machine.classes.is_complete() {
        if infers_faultlessly(machine, inference) {
            return Ok(());
        }
        machine.begin(Mode::Compute, method, machine.code.clone())?;
    }
    *inference = Inference::prepare(machine)?;
    if !version_has_frames || inference.has_subroutines() {
        inference.ignores_classes = true;
        inference.run(machine)?;
        // A subroutine that nothing reaches is blanked like other such code, and so is no obstacle.
        if !version_has_frames || Survey::of(machine, inference).subroutine.is_some() {
            return Ok(());
        }
        machine.begin(Mode::Compute, method, machine.code.clone())?;
        *inference = Inference::prepare(machine)?;
    }
    inference.run(machine)?;
    let has_table = || machine.code.attributes.first(&machine.class.pool, AttributeKind::StackMapTable).is_some();
    if machine.classes.is_complete() || !has_table() {
        return Ok(());
    }
    machine.begin(Mode::Compute, method, machine.code.clone())?;
    let answers = inference.declared_answers(machine);
    *inference = Inference::prepare(machine)?;
    inference.answers = answers;
    inference.run(machine)
}

/// The quick way, for a method that has no fault, no subroutine and no unreachable code, and needs no missing class.
fn infers_faultlessly(machine: &mut Machine, inference: &mut Inference) -> bool {
    inference.prepare_hopefully(machine).is_some()
        && inference.run(machine).is_ok()
        && machine.tolerated.is_none()
        && machine.classes.is_complete()
        && has_reached_all(machine)
}

fn has_reached_all(machine: &Machine) -> bool {
    let is_unreached = |marks: u8| marks & (mark::START | mark::REACHED) == mark::START;
    // Without an early exit the loop is vectorised.
    !machine.marks[..machine.code.bytes.len()].iter().fold(false, |any, &marks| any | is_unreached(marks))
}

/// What inference has and has not reached.
struct Survey {
    unreachable: Vec<Range<usize>>,
    /// The offset of the first `jsr` or `ret` that is reached.
    subroutine: Option<usize>,
}

impl Survey {
    fn of(machine: &Machine, inference: &Inference) -> Self {
        let mut survey = Self { unreachable: Vec::new(), subroutine: None };
        if !inference.has_subroutines() && has_reached_all(machine) {
            return survey;
        }
        for instruction in machine.code.instructions().flatten() {
            let bytes = instruction.offset as usize..instruction.end() as usize;
            if machine.marks[bytes.start] & mark::REACHED != 0 {
                if matches!(instruction.info().flow, Flow::Call | Flow::Resume) {
                    survey.subroutine.get_or_insert(bytes.start);
                }
                continue;
            }
            match survey.unreachable.last_mut() {
                Some(last) if last.end == bytes.start => last.end = bytes.end,
                _ => survey.unreachable.push(bytes),
            }
        }
        survey
    }
}

/// A type that could not be told is written as top or `Object`, which does no harm unless the code uses the value.
fn require_known_types(machine: &mut Machine, inference: &mut Inference) -> Checked {
    if machine.classes.is_complete() {
        return Ok(());
    }
    inference.replay(machine, |machine| {
        let instruction = machine.fetch(machine.at)?;
        let loaded = match (instruction.info().effect, instruction.operands) {
            (Effect::Load(_), Operands::Local(slot)) => machine.frame.local(slot.into()),
            _ => Type::TOP,
        };
        let stack = if machine.marks[machine.at] & mark::TARGET != 0 { machine.frame.stack() } else { &[] };
        let Some(&unknown) = stack.iter().chain([&loaded]).find(|found| found.is_unknown()) else { return Ok(()) };
        let name = machine.classes.name(unknown);
        let why = match machine.classes.missing.iter().find(|(missing, _)| *missing == name) {
            Some((_, absence)) => absence.to_string(),
            None => "has a circular or endless chain of supertypes".into(),
        };
        let message = format!("the class {} is needed to merge two types, but {why}", shown(name));
        Err(machine.fault(Rule::MISSING_CLASS, message))
    })
}

/// Returns the offset of the first frame that cannot say that `this` is uninitialized, although it is.
fn write_frames(
    machine: &mut Machine,
    inference: &mut Inference,
    unreachable: &[Range<usize>],
    table: &mut Table,
    additions: &mut Additions,
) -> Checked<Option<usize>> {
    unreachable.iter().for_each(|stretch| machine.marks[stretch.start] |= mark::TARGET);
    let mut unreachable = unreachable.iter().peekable();
    let mut impossible = None;
    let mut rest = 0..machine.code.bytes.len();
    while let Some(offset) = rest.find(|&offset| machine.marks[offset] & mark::TARGET != 0) {
        if unreachable.next_if(|stretch| stretch.start == offset).is_some() {
            let frame = WholeFrame { offset, locals: &[], stack: &[Type::THROWABLE], this: Default::default() };
            table.push(frame, machine, additions)?;
        } else if inference.load(machine, offset) {
            let size_before = table.size();
            let frame = &machine.frame;
            let mut whole = WholeFrame { offset, locals: &frame.locals, stack: frame.stack(), this: frame.this };
            if whole.this.is_uninitialized() && !shows_uninitialized_this(&whole, machine) {
                impossible.get_or_insert(offset);
                whole.this = Default::default();
            }
            table.push(whole, machine, additions)?;
            machine.spend(4 * machine.frame.locals.len() + STEPS_PER_BYTE * (table.size() - size_before))?;
        }
    }
    Ok(impossible)
}

fn shows_uninitialized_this(frame: &WholeFrame, machine: &Machine) -> bool {
    frame.locals.contains(&Type::UNINITIALIZED_THIS)
        || (machine.jvm.has(Difference::ThisOnStackCounts) && frame.stack.contains(&Type::UNINITIALIZED_THIS))
}

fn no_frame_fits(machine: &mut Machine, offset: usize, handlers: &[Handler]) -> Box<Finding> {
    let is_special_call = |instruction: &Instruction| instruction.opcode == Opcode::INVOKESPECIAL;
    let calls: Vec<_> = machine.code.instructions().flatten().filter(is_special_call).map(|it| it.offset).collect();
    let covers_a_call = |catch: &Handler| {
        let first = calls.partition_point(|&call| call < catch.start.into());
        calls.get(first).is_some_and(|&call| call < catch.end.into())
    };
    let hint = if handlers.iter().any(|catch| usize::from(catch.handler) == offset && covers_a_call(catch)) {
        "; a handler cannot cover the call of another constructor"
    } else {
        ""
    };
    let message = format!(
        "type checking accepts no frame at {offset}: this may still be uninitialized there, \
         but no local holds it so on every path{hint}"
    );
    machine.remark(offset, Rule::IMPOSSIBLE_FRAME, message)
}

/// Cuts the unreachable stretches out of each handler's range: their frames have no locals to offer a handler.
fn reachable_handlers(machine: &Machine, unreachable: &[Range<usize>]) -> Checked<Vec<Handler>> {
    let mut handlers = Vec::new();
    for whole in machine.code.handlers() {
        let first = unreachable.partition_point(|stretch| stretch.end <= whole.start.into());
        let mut rest = whole;
        for stretch in unreachable[first..].iter().take_while(|stretch| stretch.start < whole.end.into()) {
            let before = Handler { end: stretch.start as u16, ..rest };
            if before.start < before.end {
                handlers.push(before);
            }
            rest.start = stretch.end as u16;
        }
        // A range that was empty to begin with is the source's own fault, and stays.
        if rest.start < rest.end || rest == whole {
            handlers.push(rest);
        }
        let fits = handlers.len() <= u16::MAX.into();
        require!(fits, LIMIT, machine.code.offset, "cutting out unreachable code leaves over 65535 handlers");
    }
    Ok(handlers)
}

/// The slots that the debug tables speak of; a JVM refuses a `max_locals` below them.
fn declared_variables(machine: &Machine) -> usize {
    let pool = &machine.class.pool;
    let tables = machine.code.attributes.clone().filter(|attribute| {
        matches!(attribute.kind(pool), Some(AttributeKind::LocalVariableTable | AttributeKind::LocalVariableTypeTable))
    });
    let variables = tables.flat_map(|table| table.read_as::<List<LocalVariable>>().unwrap_or_default());
    let size = |variable: LocalVariable| pool.utf8(variable.descriptor.0).map_or(1, descriptor::slots).max(1);
    variables.map(|variable| usize::from(variable.slot) + size(variable)).max().unwrap_or(0)
}
