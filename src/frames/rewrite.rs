//! A class whose methods are given what was computed for them.

use super::method::Computed;
use super::offsets::{OffsetMap, Replacement};
use crate::classfile::{
    Attribute, AttributeBuilder, AttributeKind, BuildError, ClassBuilder, ClassFile, Code, CodeParts, Opcode,
};
use crate::verify::code::handler_offset;
use crate::verify::format::Places;

pub(super) struct Rewrite<'a> {
    original: &'a ClassFile<'a>,
    pub class: ClassBuilder<'a>,
    replacements: Vec<Replacement>,
}

impl<'a> Rewrite<'a> {
    pub fn new(original: &'a ClassFile<'a>) -> Self {
        const REPLACEMENTS_PER_METHOD: usize = 3;
        Self {
            original,
            class: ClassBuilder::edit(original),
            replacements: Vec::with_capacity(REPLACEMENTS_PER_METHOD * original.methods.len() + 1),
        }
    }

    /// Replaces the code of the method with this number. `attribute` is the one that holds it.
    pub fn code(
        &mut self,
        method: usize,
        attribute: &Attribute,
        code: &Code,
        computed: Computed,
    ) -> Result<(), BuildError> {
        if self.is_as_computed(code, &computed) {
            return Ok(());
        }
        let mut parts = CodeParts::from(code);
        parts.max_stack = computed.max_stack;
        parts.max_locals = computed.max_locals;
        for stretch in computed.unreachable {
            let blank = &mut parts.bytes.to_mut()[stretch];
            blank.fill(Opcode::NOP.0);
            blank[blank.len() - 1] = Opcode::ATHROW.0;
        }
        let first_handler = handler_offset(code, 0);
        self.replacements.push(Replacement {
            old: first_handler..handler_offset(code, parts.handlers.len()),
            new_length: handler_offset(code, computed.handlers.len()) - first_handler,
        });
        parts.handlers = computed.handlers;

        // The new table takes the place of the first old one, or else goes last.
        let mut table = computed.table;
        let size =
            |table: &Option<AttributeBuilder>| table.as_ref().map_or(0, |it| Attribute::HEADER_SIZE + it.body.len());
        parts.attributes.clear();
        for old in code.attributes.clone() {
            if old.kind(&self.original.pool) == Some(AttributeKind::StackMapTable) {
                let bytes = old.offset - Attribute::HEADER_SIZE..old.offset + old.body.len();
                self.replacements.push(Replacement { old: bytes, new_length: size(&table) });
                parts.attributes.extend(table.take());
            } else {
                parts.attributes.push(old.into());
            }
        }
        let end = attribute.offset + attribute.body.len();
        self.replacements.push(Replacement { old: end..end, new_length: size(&table) });
        parts.attributes.extend(table);

        let attributes = &mut self.class.methods[method].attributes;
        if let Some(old) = attributes.iter_mut().find(|old| old.view().offset == attribute.offset) {
            *old = old.with_code(&parts)?;
        }
        Ok(())
    }

    fn is_as_computed(&self, code: &Code, computed: &Computed) -> bool {
        let is_table = |old: &Attribute| old.kind(&self.original.pool) == Some(AttributeKind::StackMapTable);
        let old_tables = code.attributes.clone().filter(is_table).map(|old| (old.name(), old.body));
        code.max_stack == computed.max_stack
            && code.max_locals == computed.max_locals
            && computed.unreachable.is_empty()
            && old_tables.eq(computed.table.iter().map(|new| (new.name, &*new.body)))
    }

    /// The new class file. `old_length` is the original's.
    pub fn finish(mut self, old_length: usize) -> Result<(Vec<u8>, OffsetMap), BuildError> {
        let bytes = self.class.to_bytes()?;
        let removed: usize = self.replacements.iter().map(|replacement| replacement.old.len()).sum();
        let added: usize = self.replacements.iter().map(|replacement| replacement.new_length).sum();
        // The rest of the growth is new constants.
        let pool_end = Places::FIRST_CONSTANT + self.original.pool.bytes.len();
        let new_length = bytes.len() + removed - old_length - added;
        self.replacements.push(Replacement { old: pool_end..pool_end, new_length });
        Ok((bytes, OffsetMap::new(old_length, self.replacements)))
    }
}
