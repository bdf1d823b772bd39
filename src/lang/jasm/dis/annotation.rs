//! Annotations, type annotations and their values.

use super::attributes::Sorted;
use super::offsets::{NO_CODE, Offsets};
use super::printer::{Mode, Printer, indent};
use crate::classfile::spec::annotation::{ElementKind, PATH_KINDS, TargetKind};
use crate::classfile::spec::constant::Tag;
use crate::classfile::{
    Annotation, AttributeValue, Constant, ConstantIndex, ElementValue, ElementValuePair, List, PathStep,
    TypeAnnotation, TypeTarget, VariableRange,
};
use crate::lang::jasm::syntax::TARGET_SPELLINGS;
use crate::text::print::Print;

/// The signs of an annotation that reflection sees, and of one that it does not.
pub(super) const VISIBLE: &str = "@+";
pub(super) const INVISIBLE: &str = "@-";

/// How many elements of an annotation, and how many values of an array, stay on one line.
const ELEMENTS_ON_A_LINE: usize = 1;
const VALUES_ON_A_LINE: usize = 3;

/// Beyond this the indent stops growing, or deep nesting would multiply the text.
const DEEPEST_INDENT: usize = 16;

impl Printer<'_> {
    /// Prints the annotations of a class, member or record component, each on its own lines.
    #[inline]
    pub fn annotations(&mut self, sorted: &Sorted, indent: usize) {
        self.annotations_of_code(sorted, indent, &NO_CODE);
    }

    /// Prints annotations whose targets may name `offsets`.
    #[inline]
    pub fn annotations_of_code(&mut self, sorted: &Sorted, indent: usize, offsets: &Offsets) {
        for value in sorted.values() {
            match value {
                AttributeValue::RuntimeVisibleAnnotations(list) => self.annotation_lines(VISIBLE, list, indent),
                AttributeValue::RuntimeInvisibleAnnotations(list) => self.annotation_lines(INVISIBLE, list, indent),
                AttributeValue::RuntimeVisibleTypeAnnotations(list) => {
                    self.type_annotation_lines("@T+", list, indent, offsets);
                }
                AttributeValue::RuntimeInvisibleTypeAnnotations(list) => {
                    self.type_annotation_lines("@T-", list, indent, offsets);
                }
                _ => {}
            }
        }
    }

    fn annotation_lines(&mut self, sign: &str, annotations: &List<Annotation>, indent: usize) {
        for annotation in annotations {
            self.line(indent, "");
            self.annotation(sign, annotation, indent);
            self.end("");
        }
    }

    pub fn annotation(&mut self, sign: &str, annotation: Annotation, indent: usize) {
        self.text(sign);
        self.string(annotation.descriptor);
        self.text(" ");
        self.elements(annotation.elements, indent);
    }

    /// Prints a list in braces: on one line if it has at most `most_on_a_line` entries, else one a line.
    fn braced_list<T>(
        &mut self,
        entries: impl ExactSizeIterator<Item = T>,
        indent: usize,
        most_on_a_line: usize,
        print_entry: impl Fn(&mut Self, T, usize),
    ) {
        let is_short = entries.len() <= most_on_a_line;
        let entry_indent = if is_short || indent > DEEPEST_INDENT { indent } else { indent + indent::STEP };
        self.text("{");
        for (position, entry) in entries.enumerate() {
            self.separate(position, ",");
            if is_short {
                self.text(" ");
            } else {
                self.wrap(indent + indent::STEP, "");
            }
            print_entry(self, entry, entry_indent);
        }
        if is_short { self.text(" }") } else { self.wrap(indent, "}") }
    }

    fn elements(&mut self, elements: List<ElementValuePair>, indent: usize) {
        self.braced_list(elements.into_iter(), indent, ELEMENTS_ON_A_LINE, |printer, element, indent| {
            printer.plain_name(element.name);
            printer.text(" = ");
            printer.element_value(element.value, indent);
        });
    }

    pub fn element_value(&mut self, value: ElementValue, indent: usize) {
        match value {
            ElementValue::Array(values) => {
                self.braced_list(values.into_iter(), indent, VALUES_ON_A_LINE, Self::element_value);
            }
            ElementValue::Annotation(annotation) => self.annotation(VISIBLE, annotation, indent),
            ElementValue::Enum(descriptor, name) => {
                self.text("enum ");
                self.string(descriptor);
                self.text(".");
                self.plain_name(name);
            }
            ElementValue::Class(descriptor) => {
                self.text("class ");
                self.string(descriptor);
            }
            ElementValue::String(text) => self.constant_element(&value, text.into()),
            ElementValue::Byte(index)
            | ElementValue::Char(index)
            | ElementValue::Double(index)
            | ElementValue::Float(index)
            | ElementValue::Int(index)
            | ElementValue::Long(index)
            | ElementValue::Short(index)
            | ElementValue::Boolean(index) => self.constant_element(&value, index),
        }
    }

    fn constant_element(&mut self, value: &ElementValue, ConstantIndex(index): ConstantIndex) {
        let Some(kind) = ElementKind::of(value.tag()) else { return };
        let tag = kind.constant.unwrap_or(Tag::UTF8);
        let constant = self.pool.get(index).filter(|_| self.pool.tag(index) == Some(tag));
        let by_value = self.by_value(index);
        // The type goes without saying where the literal, or for AsmTools the declared constant, tells it.
        let is_evident = (by_value || self.mode == Mode::Indices)
            && match constant {
                Some(Constant::Integer(_)) => matches!(value, ElementValue::Int(_)),
                Some(Constant::Float(bits)) => !by_value || f32::from_bits(bits).is_finite(),
                Some(Constant::Double(bits)) => !by_value || f64::from_bits(bits).is_finite(),
                other => other.is_some(),
            };
        if !is_evident {
            self.text(kind.name);
            self.text(" ");
        }
        match (constant.filter(|_| by_value), value) {
            (None, _) => self.described_index(index),
            (Some(Constant::Utf8(text)), _) => self.out.readable(text),
            (Some(Constant::Integer(0)), ElementValue::Boolean(_)) => self.text("false"),
            (Some(Constant::Integer(1)), ElementValue::Boolean(_)) => self.text("true"),
            (Some(number), _) => self.decimal_literal(number),
        }
    }

    fn type_annotation_lines(&mut self, sign: &str, list: &List<TypeAnnotation>, indent: usize, offsets: &Offsets) {
        for annotation in list {
            self.line(indent, sign);
            self.string(annotation.descriptor);
            self.text(" { ");
            self.elements(annotation.elements, indent);
            self.text(" { ");
            self.target(annotation.target, offsets);
            self.text(" }");
            if !annotation.path.is_empty() {
                self.text(" { ");
                for (position, step) in annotation.path.into_iter().enumerate() {
                    self.separate(position, ", ");
                    self.path_step(step);
                }
                self.text(" }");
            }
            self.end(" }");
        }
    }

    fn target(&mut self, target: TypeTarget, offsets: &Offsets) {
        let name = TargetKind::of(target.tag()).map_or("", |kind| kind.name);
        let own_spelling = TARGET_SPELLINGS.iter().find(|&&(usual, _)| usual == name);
        self.text(own_spelling.map_or(name, |&(_, spelling)| spelling));
        match target {
            TypeTarget::Field | TypeTarget::Return | TypeTarget::Receiver => {}
            TypeTarget::ClassTypeParameter(parameter)
            | TypeTarget::MethodTypeParameter(parameter)
            | TypeTarget::Parameter(parameter) => self.target_number(parameter),
            TypeTarget::Supertype(row) | TypeTarget::Throws(row) | TypeTarget::Catch(row) => self.target_number(row),
            TypeTarget::ClassBound(parameter, bound) | TypeTarget::MethodBound(parameter, bound) => {
                self.target_number(parameter);
                self.target_number(bound);
            }
            TypeTarget::LocalVariable(ranges) | TypeTarget::ResourceVariable(ranges) => {
                ranges.into_iter().for_each(|range| self.target_range(range, offsets));
            }
            TypeTarget::InstanceOf(offset)
            | TypeTarget::New(offset)
            | TypeTarget::ConstructorReference(offset)
            | TypeTarget::MethodReference(offset) => {
                self.text(" ");
                self.table_offset(offset, offsets);
            }
            TypeTarget::Cast(offset, argument)
            | TypeTarget::ConstructorCallArgument(offset, argument)
            | TypeTarget::MethodCallArgument(offset, argument)
            | TypeTarget::ConstructorReferenceArgument(offset, argument)
            | TypeTarget::MethodReferenceArgument(offset, argument) => {
                self.text(" ");
                self.table_offset(offset, offsets);
                self.target_number(argument);
            }
        }
    }

    fn target_number(&mut self, number: impl Into<u16>) {
        self.text(" ");
        self.out.number(number.into());
    }

    fn target_range(&mut self, range: VariableRange, offsets: &Offsets) {
        self.text(" { ");
        self.table_offset(range.start, offsets);
        self.text(" ");
        self.table_length(range.start, range.length, offsets);
        self.target_number(range.slot);
        self.text(" }");
    }

    fn path_step(&mut self, step: PathStep) {
        match PATH_KINDS.get(usize::from(step.kind)) {
            Some(name) => self.text(name),
            None => self.out.number(step.kind),
        }
        if step.argument != 0 || step.kind == PathStep::TYPE_ARGUMENT {
            self.text("{");
            self.out.number(step.argument);
            self.text("}");
        }
    }
}
