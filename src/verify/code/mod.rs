//! Verification of method bodies (JVMS 4.9, 4.10).
//!
//! A [`Machine`] knows what each instruction does to a frame. Type checking drives it once through the code beside
//! the declared frames; type inference, and with it frame computation, drives it until nothing changes.

mod access;
mod answers;
mod boundaries;
mod check;
mod describe;
mod frame;
mod handlers;
mod infer;
mod initialization;
mod machine;
mod operands;
mod relink;
mod specialise;
mod stack_map;
mod state;
mod step;
mod subroutine;

pub(crate) use boundaries::mark;
pub(crate) use frame::entries;
pub(crate) use infer::Inference;
pub(crate) use initialization::ThisState;
pub(crate) use machine::{Machine, Mode};

use super::Rule;
use super::classes::Classes;
use super::finding::Findings;
use super::format::names::CLINIT;
use super::format::since;
use super::release::{Difference, Jvm};
use crate::classfile::spec::flags;
use crate::classfile::spec::structure::Structure;
use crate::classfile::{Attribute, AttributeKind, ClassFile, Code, Error, Handler, Member, Version};
use crate::text::Severity;

/// A method's flags as the JVM takes them: it ignores all but `static` on a class initializer, and assumes that one.
pub(crate) fn effective_flags(method: &Member, name: &[u8]) -> u16 {
    if name == CLINIT { flags::STATIC } else { method.flags }
}

/// Where an entry of the exception table stands in the class file.
pub(crate) fn handler_offset(code: &Code, number: usize) -> usize {
    let size = const { Handler::SIZE.expect("handlers have one size") };
    code.offset + code.bytes.len() + size_of::<u16>() + size * number
}

/// A `Code` attribute as this JVM reads it.
#[inline]
pub(crate) fn read_code<'a>(attribute: &Attribute<'a>, version: Version, jvm: Jvm) -> Result<Code<'a>, Error> {
    if has_narrow_sizes(version, jvm) { Code::parse_narrow(attribute) } else { Code::parse(attribute) }
}

#[inline]
pub(crate) fn has_narrow_sizes(version: Version, jvm: Jvm) -> bool {
    const FIRST_WITH_WIDE_SIZES: Version = Version::new(45, 3);
    version < FIRST_WITH_WIDE_SIZES && jvm.has(Difference::NarrowCodeSizes)
}

/// Verifies each method that `sound` allows, and reports the first fault of each.
pub(crate) fn verify_methods<'a>(
    class: &ClassFile<'a>,
    sound: &[bool],
    jvm: Jvm,
    classes: &mut Classes<'a>,
    findings: &mut Findings,
) {
    let mut machine = Machine::new(class, classes, jvm);
    let major = class.version.major;
    let mut faults = run(&mut machine, if major < since::JAVA_6 { Mode::Infer } else { Mode::Check }, sound);
    // HotSpot falls back for the whole class, but not from a StackMapTable that does not even decode, and not from
    // a failure to load another class.
    let falls_back = |rule| ![Rule::FRAME_FORMAT, Rule::CIRCULARITY, Rule::NEEDED_CLASS].contains(&rule);
    let first = faults.list.iter().find(|finding| finding.severity == Severity::Error);
    if let Some(first) = first.filter(|first| major == since::JAVA_6 && falls_back(first.rule)) {
        let mut warning = Box::new(first.clone());
        // A class that type checking needed later on, and that does not load, must be able to fail again.
        machine.classes.forget_failed();
        // The two verifiers differ on which members are protected.
        machine.resolved = operands::Resolved::new(&class.pool);
        faults = run(&mut machine, Mode::Infer, sound);
        if !faults.has_error {
            warning.message =
                format!("only type inference accepts the class; type checking finds: {}", warning.message);
            warning.rule = Rule::FALL_BACK;
            warning.severity = Severity::Warning;
            warning.error = None;
            faults.note(Err(warning));
        }
    }
    findings.list.append(&mut faults.list);
}

fn run(machine: &mut Machine, mode: Mode, sound: &[bool]) -> Findings {
    let class = machine.class;
    let mut faults = Findings::default();
    let mut with_subroutines = Vec::new();
    for (method, _) in class.methods.iter().zip(sound).filter(|(_, sound)| **sound) {
        let Some(attribute) = method.attributes.first(&class.pool, AttributeKind::Code) else { continue };
        let Ok(code) = read_code(&attribute, class.version, machine.jvm) else { continue };
        let outcome = machine.begin(mode, method, code).and_then(|()| {
            if mode == Mode::Check {
                return machine.check();
            }
            let inference = Inference::prepare(machine)?;
            if inference.has_subroutines() {
                with_subroutines.push((method, machine.code.clone()));
            }
            inference.verify(machine)
        });
        for outcome in [machine.classes.take_failure(method.offset), outcome] {
            faults.note(outcome.map_err(|finding| finding.in_method(class, method)));
        }
        let has_given_up = machine.is_spent() && faults.list.last().is_some_and(|finding| finding.rule == Rule::LIMIT);
        if faults.is_full() || has_given_up {
            return faults;
        }
    }
    if faults.list.is_empty() {
        for (method, code) in with_subroutines {
            let outcome = machine.begin(mode, method, code).and_then(|()| machine.relink());
            faults.note(outcome.map_err(|finding| finding.in_method(class, method)));
        }
    }
    faults
}
