//! Our side of the library's jobs. `LibraryDriver.java` describes them.

use std::hint::black_box;

use classforge::classfile::{ClassBuilder, ClassFile, Instruction, Loadable, MemberKind, Opcode, Operands, Pool, Text};

/// What the instructions of some classes add up to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    pub instructions: i64,
    pub operands: i64,
}

pub fn read_instructions(classes: &[Vec<u8>]) -> Tally {
    let mut tally = Tally::default();
    for bytes in classes {
        let class = ClassFile::parse(bytes).unwrap();
        for method in &class.methods {
            let Some(code) = method.code(&class.pool).unwrap() else { continue };
            for instruction in code.instructions() {
                tally.instructions += 1;
                tally.operands += operands(&instruction.unwrap(), &class.pool).unwrap();
            }
        }
    }
    tally
}

fn operands(instruction: &Instruction, pool: &Pool) -> Option<i64> {
    Some(match instruction.operands {
        Operands::None => 0,
        Operands::Local(slot) => slot.into(),
        Operands::Increment(slot, amount) => i64::from(slot) + i64::from(amount),
        Operands::Immediate(value) => value.into(),
        Operands::ArrayType(code) => code.into(),
        Operands::Branch(target) => count_target(target),
        Operands::Switch(switch) => {
            let default = switch.default_target();
            let cases = switch.cases().filter(|&(_, target)| target != default);
            count_target(default) + cases.map(|(key, _)| i64::from(key)).sum::<i64>()
        }
        _ => constant(instruction, pool)?,
    })
}

/// Keeps the compiler from leaving the target undecoded.
fn count_target(target: i64) -> i64 {
    black_box(target);
    1
}

fn constant(instruction: &Instruction, pool: &Pool) -> Option<i64> {
    let length = |name: Text| name.0.len() as i64;
    if let Some(member) = instruction.member() {
        let member = member.get(pool)?;
        return Some(length(member.class) + length(member.name) + length(member.descriptor));
    }
    if let Some(class) = instruction.class() {
        return class.get(pool).map(length);
    }
    let constant = instruction.constant()?;
    if instruction.opcode == Opcode::INVOKEDYNAMIC {
        return constant.call_site(pool).map(|site| length(site.name) + length(site.descriptor));
    }
    Some(match constant.get(pool)? {
        Loadable::Int(value) => value.into(),
        Loadable::Long(value) => (value as i32).into(),
        Loadable::String(text) => java_length(text),
        _ => 1,
    })
}

/// Each `char` of a Java string has one byte in modified UTF-8 that is no continuation byte.
fn java_length(text: Text) -> i64 {
    let continuations =
        if text.0.is_ascii() { 0 } else { text.0.iter().filter(|byte| (0x80..0xC0).contains(*byte)).count() };
    (text.0.len() - continuations) as i64
}

pub fn add_calls(bytes: &[u8]) -> Vec<u8> {
    let parsed = ClassFile::parse(bytes).unwrap();
    let mut class = ClassBuilder::edit(&parsed);
    let enter = class.pool.member(MemberKind::Method, "Trace", "enter", "()V");
    for position in 0..class.methods.len() {
        class.method_at(position).edit_code(|edit| {
            edit.at_start().member_op(Opcode::INVOKESTATIC, enter);
        });
    }
    class.to_bytes().unwrap()
}
