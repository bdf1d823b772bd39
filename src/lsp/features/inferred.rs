//! The types that the verifier infers for some methods of a class.

use rustc_hash::FxHashMap;

use crate::classfile::{ClassFile, Instruction};
use crate::lsp::scope::Scope;
use crate::lsp::source::Class;
use crate::verify::FrameTypes;

/// The frame before each instruction that a path reaches.
pub(super) struct Inferred(FxHashMap<(usize, u32), FrameTypes>);

impl Inferred {
    /// `methods` are places in the class file.
    pub fn of(scope: Scope, class: Class, methods: &[usize]) -> Self {
        let mut frames = FxHashMap::default();
        if let Some(bytes) = class.with_code_of(methods) {
            scope
                .verifier()
                .infer_types(&bytes, |method, offset, frame| _ = frames.insert((method.into(), offset), frame));
        }
        Self(frames)
    }

    pub fn before(&self, method: usize, offset: u32) -> Option<&FrameTypes> {
        self.0.get(&(method, offset))
    }
}

/// The instruction at an offset of a method's code.
pub(super) fn decode<'a>(class: &ClassFile<'a>, method: usize, offset: u32) -> Option<Instruction<'a>> {
    let code = class.methods.get(method)?.code(&class.pool).ok()??;
    ((offset as usize) < code.bytes.len()).then(|| Instruction::decode(code.bytes, offset as usize).ok())?
}
