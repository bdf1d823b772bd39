//! The `n:` clauses of a method: the name, flags and annotations of each parameter, drawn from three attributes.

use super::annotation::{INVISIBLE, VISIBLE};
use super::attributes::Sorted;
use super::printer::{Printer, indent};
use crate::classfile::read::descriptor::Parameters;
use crate::classfile::spec::flags::Owner;
use crate::classfile::{AttributeKind, AttributeValue, ListIter, Member, MethodParameter, ParameterAnnotations};
use crate::lang::jasm::syntax::PARAMETER_ATTRIBUTES;
use crate::text::print::Print;

/// One more than an attribute's count of parameters can be. Counting further would change nothing.
const TOO_MANY_PARAMETERS: usize = u8::MAX as usize + 1;

/// One of the attributes that have a row for each parameter.
struct Column<'a> {
    kind: AttributeKind,
    /// The rows that are not printed yet.
    rows: Rows<'a>,
    /// How many rows the attribute has.
    count: usize,
    /// How many rows the text shows to be there. Those without annotations leave no trace.
    shown: usize,
}

enum Rows<'a> {
    Names(ListIter<'a, MethodParameter>),
    /// Annotations, and their sign.
    Annotations(ListIter<'a, ParameterAnnotations<'a>>, &'static str),
}

impl<'a> Column<'a> {
    fn of(value: &AttributeValue<'a>) -> Option<Self> {
        let (rows, count) = match value {
            AttributeValue::MethodParameters(list) => (Rows::Names(list.iter()), list.len()),
            AttributeValue::RuntimeVisibleParameterAnnotations(list) => {
                (Rows::Annotations(list.iter(), VISIBLE), list.len())
            }
            AttributeValue::RuntimeInvisibleParameterAnnotations(list) => {
                (Rows::Annotations(list.iter(), INVISIBLE), list.len())
            }
            _ => return None,
        };
        Some(Self { kind: value.kind(), rows, count, shown: 0 })
    }
}

impl Printer<'_> {
    pub fn parameters(&mut self, method: &Member, sorted: &Sorted) {
        if !PARAMETER_ATTRIBUTES.iter().any(|&kind| sorted.has(kind)) {
            return;
        }
        let mut columns: Vec<_> = sorted.values().iter().filter_map(Column::of).collect();
        for parameter in 0..columns.iter().map(|column| column.count).max().unwrap_or_default() {
            self.parameter(parameter, &mut columns);
        }
        if self.style.asmtools {
            return;
        }
        // The assembler gives an attribute that the text shows a row for each parameter of the descriptor at least.
        let descriptor = self.pool.utf8(method.descriptor_index).unwrap_or_default();
        let described = Parameters::of(descriptor).take(TOO_MANY_PARAMETERS).count();
        for column in columns {
            if column.shown == 0 || column.count != described.max(column.shown) {
                self.wrap(indent::BODY, "parameter_count ");
                self.text(column.kind.name());
                self.text(" ");
                self.out.number(column.count);
            }
        }
    }

    /// Prints the next row of each column as one clause, unless they say nothing.
    fn parameter(&mut self, number: usize, columns: &mut [Column]) {
        let mut is_begun = false;
        for column in columns {
            let mut begin_entry = |printer: &mut Self| {
                if !is_begun {
                    printer.wrap(indent::BODY, "");
                    printer.out.number(number);
                    printer.text(":");
                }
                is_begun = true;
                column.shown = number + 1;
                printer.text(" ");
            };
            match &mut column.rows {
                Rows::Names(rows) => {
                    let Some(parameter) = rows.next() else { continue };
                    begin_entry(self);
                    self.text("#{ ");
                    self.plain_name(parameter.name);
                    self.text(" ");
                    self.flags(Owner::Parameter, parameter.flags);
                    self.text("}");
                }
                Rows::Annotations(rows, sign) => {
                    let Some(parameter) = rows.next() else { continue };
                    for annotation in parameter.annotations {
                        begin_entry(self);
                        self.annotation(sign, annotation, indent::ROW);
                    }
                }
            }
        }
    }
}
