//! Whether a method's handlers expect an instruction to fail.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::classfile::spec::opcode::Flow;
use crate::classfile::{ClassFile, Code, Handler, Instruction, MemberRef, Opcode};
use crate::verify::JvmError;

pub(super) struct Guards<'m> {
    file: &'m ClassFile<'m>,
    code: &'m Code<'m>,
    /// The code that a handler for a missing class covers.
    probes: Vec<Range<u32>>,
    /// For the handlers that were asked about, by their offsets.
    recovering: FxHashMap<u16, bool>,
}

fn range(handler: &Handler) -> Range<u32> {
    handler.start.into()..handler.end.into()
}

/// The simple name of the class that a handler catches, if that is in `java.lang`.
fn caught<'a>(file: &ClassFile<'a>, handler: &Handler) -> Option<&'a [u8]> {
    handler.class().get(&file.pool)?.0.strip_prefix(b"java/lang/")
}

/// The error's superclass, as far as `LinkageError`.
fn parent(error: JvmError) -> Option<JvmError> {
    use JvmError::*;
    match error {
        Linkage | StackOverflow | InvalidModuleDescriptor => None,
        NoSuchField | NoSuchMethod | IllegalAccess | Instantiation | AbstractMethod => Some(IncompatibleClassChange),
        UnsupportedClassVersion => Some(ClassFormat),
        _ => Some(Linkage),
    }
}

impl<'m> Guards<'m> {
    pub fn new(file: &'m ClassFile<'m>, code: &'m Code<'m>) -> Self {
        let is_probe = |it: &Handler| matches!(caught(file, it), Some(b"NoClassDefFoundError" | b"LinkageError"));
        let probes = code.handlers().filter(is_probe).map(|handler| range(&handler)).collect();
        Self { file, code, probes, recovering: FxHashMap::default() }
    }

    pub fn expects_missing_class(&self, offset: u32) -> bool {
        self.probes.iter().any(|probe| probe.contains(&offset))
    }

    /// A handler for `Error` or `Throwable` counts only if it can carry on. Most of them, like those that a compiler
    /// writes for try-with-resources, clean up and throw again.
    pub fn catches(&mut self, error: JvmError, offset: u32) -> bool {
        // The first handler that fits gets the error. If it throws that again, the next must lie around it too.
        let mut thrown_at = offset;
        for handler in self.code.handlers() {
            if !range(&handler).contains(&thrown_at) {
                continue;
            }
            match caught(self.file, &handler) {
                Some(b"Error" | b"Throwable") => {
                    let recovers = || recovers(self.file, self.code, handler.handler.into());
                    if *self.recovering.entry(handler.handler).or_insert_with(recovers) {
                        return true;
                    }
                    thrown_at = handler.handler.into();
                }
                Some(name) if is_a(error, name) => return true,
                _ => {}
            }
        }
        false
    }
}

fn is_a(error: JvmError, class: &[u8]) -> bool {
    std::iter::successors(Some(error), |&it| parent(it)).any(|it| it.to_string().as_bytes() == class)
}

/// Whether some way from a handler returns, or goes back to the code before it.
fn recovers(file: &ClassFile, code: &Code, handler: i64) -> bool {
    let mut pending = vec![handler];
    let mut seen = FxHashSet::default();
    while let Some(offset) = pending.pop() {
        if offset < handler {
            return true;
        }
        let Some(instruction) = Instruction::decode(code.bytes, offset as usize).ok().filter(|_| seen.insert(offset))
        else {
            continue;
        };
        let callee = instruction.member().and_then(|index| index.get(&file.pool));
        let ends_program = |it: MemberRef| {
            matches!((it.class.0, it.name.0), (b"java/lang/System" | b"java/lang/Runtime", b"exit" | b"halt"))
        };
        match instruction.info().flow {
            _ if callee.is_some_and(ends_program) => {}
            Flow::Exit if instruction.opcode != Opcode::ATHROW => return true,
            Flow::Exit | Flow::Resume => {}
            Flow::Next | Flow::Call => pending.push(instruction.end().into()),
            Flow::Jump => instruction.for_each_target(|target| pending.push(target)),
            Flow::Branch => {
                pending.push(instruction.end().into());
                instruction.for_each_target(|target| pending.push(target));
            }
        }
    }
    false
}
