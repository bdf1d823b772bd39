//! The instructions that use a variable by its slot. In Jasmin, and in any listing, that is how all of them do.

use super::navigation::{Mention, namesakes};
use crate::classfile::{AttributeKind, Code, Instruction, List, LocalVariable, Operands, mutf8};
use crate::lang::index::{LocalName, NameKind};
use crate::lsp::source::{Class, Source, sound_position, touches};

/// The mentions of the described variable that the cursor is on, by name or in an instruction.
pub(super) fn mentions(source: &Source, class: Class, offset: usize) -> Option<Vec<Mention>> {
    let member = class.member_at(offset)?;
    let written = member.code.as_ref()?;
    let file = class.parse()?;
    let code = file.methods.get(sound_position(member)?)?.code(&file.pool).ok()??;
    let table = code.attributes.first(&file.pool, AttributeKind::LocalVariableTable)?;
    let mut rows = Vec::from_iter(table.read_as::<List<LocalVariable>>().ok()?);
    let variables = Vec::from_iter(written.names.iter().filter(|name| name.kind == NameKind::Variable));

    // Rows of one name are in the order of their statements.
    let mut row_of = |definition: &LocalName| {
        let name = mutf8::encode(source.text().slice(definition.span.range()));
        Some(rows.remove(rows.iter().position(|row| file.pool.utf8(row.name.0) == Some(&name))?))
    };
    let mut described =
        variables.iter().filter(|name| name.is_definition).filter_map(|&name| Some((name, row_of(name)?)));
    described.find_map(|(&definition, row)| {
        let offsets = uses(&code, &row);
        let by_slot = written.instructions.iter().filter(|it| offsets.binary_search(&it.offset).is_ok());
        let by_slot = by_slot.filter(|it| !variables.iter().any(|name| it.span.contains(name.span)));
        let by_slot = by_slot.map(|instruction| Mention { span: instruction.span, is_definition: false });
        let mut all = Vec::from_iter(namesakes(definition, &written.names).chain(by_slot));
        all.sort_by_key(|mention| mention.span);
        all.iter().any(|mention| touches(mention.span, offset)).then_some(all)
    })
}

/// The offsets of the instructions that use a variable. Its range starts after the store that gives it a value.
fn uses(code: &Code, variable: &LocalVariable) -> Vec<u32> {
    let start = u32::from(variable.start);
    let is_use = |instruction: &Instruction| {
        matches!(instruction.operands, Operands::Local(slot) | Operands::Increment(slot, _) if slot == variable.slot)
            && instruction.end() >= start
            && instruction.offset < start + u32::from(variable.length)
    };
    code.instructions().flatten().filter(is_use).map(|instruction| instruction.offset).collect()
}
