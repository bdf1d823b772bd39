//! The `Code` attribute and its tables, short of the instructions (JVMS 4.7.3, 4.7.12 to 4.7.14).

use super::attributes::Known;
use super::constants::Use;
use super::{FormatCheck, since};
use crate::classfile::read::descriptor;
use crate::classfile::spec::constant::Tag;
use crate::classfile::spec::schema::Place;
use crate::classfile::{AttributeKind, Code, Handler, LineNumber, LocalVariable};
use crate::verify::Rule;
use crate::verify::code::{handler_offset, has_narrow_sizes, read_code};
use crate::verify::finding::{Checked, finding, require, shown};
use crate::verify::release::Difference;

/// A row of a variable table, and its place.
type Variable = (LocalVariable, usize);

/// The variables of one method. The next method uses the same buffers.
#[derive(Default)]
pub(super) struct Tables {
    plain: Vec<Variable>,
    generic: Vec<Variable>,
}

/// What tells one variable from another, in one word that sorts quickly.
fn identity((variable, _): &Variable) -> u64 {
    let parts = [variable.slot, variable.start, variable.length, variable.name.0];
    parts.into_iter().fold(0, |word, part| word << u16::BITS | u64::from(part))
}

impl<'a> FormatCheck<'a, '_> {
    pub(super) fn code(&mut self, attribute: Known<'a>, parameter_slots: usize) -> Checked {
        let at = attribute.at;
        let code = read_code(&attribute.raw, self.class.version, self.jvm).map_err(|_| {
            let mut finding = attribute.wrong_length();
            if has_narrow_sizes(self.class.version, self.jvm) {
                finding.message += "; before version 45.3, this release reads max_stack, max_locals and code_length \
                                    in half as many bytes";
            }
            finding
        })?;
        let max_locals = usize::from(code.max_locals);
        let has_room = parameter_slots <= max_locals;
        require!(
            has_room,
            PARAMETER_LOCALS,
            at,
            "the parameters take {parameter_slots} slots, but max_locals is {max_locals}"
        );
        let length = code.bytes.len();
        require!((1..=u16::MAX.into()).contains(&length), CODE_LENGTH, at, "the code is {length} bytes long");
        for (number, Handler { start, end, handler, catch_type }) in code.handlers().enumerate() {
            let at = handler_offset(&code, number);
            let within = start < end && usize::from(end) <= length;
            require!(within, HANDLER_RANGE, at, "handler {number} covers {start} to {end} in {length} bytes of code");
            let lies_within = usize::from(handler) < length;
            require!(lies_within, HANDLER_RANGE, at, "handler {number} lies at {handler}, beyond the code");
            self.optional_reference(catch_type, Tag::CLASS, at, "a handler's catch_type")?;
        }

        let Tables { mut plain, mut generic } = std::mem::take(&mut self.tables);
        plain.clear();
        generic.clear();
        self.attributes(&code.attributes, Place::Code, |format, attribute| match attribute.kind {
            AttributeKind::LineNumberTable => attribute.rows()?.try_for_each(|(LineNumber { start, line }, at)| {
                let within = usize::from(start) < length;
                require!(within, LINE_NUMBER, at, "line {line} starts at {start}, beyond the code");
                Ok(())
            }),
            AttributeKind::LocalVariableTable => format.variables(attribute, &code, &mut plain),
            AttributeKind::LocalVariableTypeTable => format.variables(attribute, &code, &mut generic),
            AttributeKind::StackMapTable => {
                format.frameless_table(attribute);
                Ok(())
            }
            _ => Ok(()),
        })?;
        let outcome = self.distinct_and_matched(&mut plain, &mut generic);
        // HotSpot compares the tables only if there are plain variables, and only since Java 5.
        let is_compared = !plain.is_empty() && self.major >= since::JAVA_5;
        self.tables = Tables { plain, generic };
        if is_compared {
            return outcome;
        }
        self.warn(outcome, Rule::ATTRIBUTE_CONTENT);
        Ok(())
    }

    /// Warns of the wrong lengths that the type checker overlooks: no count, or bytes after a count of zero.
    fn frameless_table(&mut self, attribute: Known) {
        let is_overlooked = match attribute.raw.body {
            [] => true,
            [0, 0, _, ..] => self.jvm.has(Difference::IgnoresEmptyTableTail),
            _ => false,
        };
        if is_overlooked {
            self.warn(Err(attribute.wrong_length()), Rule::ATTRIBUTE_CONTENT);
        }
    }

    fn variables(&mut self, attribute: Known<'a>, code: &Code, found: &mut Vec<Variable>) -> Checked {
        let rows = attribute.rows::<LocalVariable>()?;
        const USUAL_VARIABLES: usize = 16;
        found.reserve(rows.size_hint().0.max(USUAL_VARIABLES));
        for (variable, at) in rows {
            let LocalVariable { start, length, name, descriptor, slot } = variable;
            let end = usize::from(start) + usize::from(length);
            if usize::from(start) >= code.bytes.len() || end > code.bytes.len() {
                let which = self.show_variable(variable);
                return Err(finding!(
                    LOCAL_VARIABLE,
                    at,
                    "the range of {which}, {start} to {end}, is not within the code"
                ));
            }
            let size = if attribute.kind == AttributeKind::LocalVariableTable {
                descriptor::slots(self.variable(name.0, descriptor.0, at)?)
            } else {
                self.text(name.0, Use::FieldName, at)?;
                self.reference(descriptor.0, Tag::UTF8, at, "a variable's signature")?;
                self.advise_on_signature(descriptor.0, Use::FieldSignature, at);
                1
            };
            let max_locals = code.max_locals;
            let fits = usize::from(slot) + size <= max_locals.into();
            require!(
                fits,
                LOCAL_VARIABLE,
                at,
                "{} does not fit: max_locals is {max_locals}",
                self.show_variable(variable)
            );
            found.push((variable, at));
        }
        Ok(())
    }

    fn distinct_and_matched(&self, plain: &mut [Variable], generic: &mut [Variable]) -> Checked {
        for table in [&mut *plain, &mut *generic] {
            table.sort_unstable_by_key(identity);
            if let Some(pair) = table.windows(2).find(|pair| identity(&pair[0]) == identity(&pair[1])) {
                let at = pair[0].1.max(pair[1].1);
                return Err(finding!(LOCAL_VARIABLE, at, "{} is listed twice", self.show_variable(pair[0].0)));
            }
        }
        for row @ &(variable, at) in &*generic {
            let is_matched = plain.binary_search_by_key(&identity(row), identity).is_ok();
            let which = || self.show_variable(variable);
            require!(is_matched, LOCAL_VARIABLE, at, "{} has a signature but no entry in LocalVariableTable", which());
        }
        Ok(())
    }

    fn show_variable(&self, variable: LocalVariable) -> String {
        let name = self.class.pool.utf8(variable.name.0).map_or_else(|| format!("#{}", variable.name.0), shown);
        format!("the variable {name} in slot {}", variable.slot)
    }
}
