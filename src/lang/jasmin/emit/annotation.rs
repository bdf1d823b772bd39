//! Annotations and their values.

use super::Emitter;
use crate::classfile::{self, ElementValue, ElementValuePair, PoolBuilder, Primitive, Utf8Index};
use crate::lang::jasmin::syntax::{Annotation, Name, Value};

impl Emitter<'_> {
    pub(super) fn annotation(
        &mut self,
        annotation: &Annotation,
        pool: &mut PoolBuilder,
    ) -> classfile::Annotation<'static> {
        let descriptor = self.value_type(&annotation.descriptor, pool);
        let elements = annotation.elements.iter().map(|(name, value)| ElementValuePair {
            name: pool.utf8(name.as_text()),
            value: self.element_value(value, pool),
        });
        classfile::Annotation { descriptor, elements: elements.collect() }
    }

    /// The source spells the type of an array's values once, so it is looked up in the pool only once.
    fn value_type(&mut self, descriptor: &Name, pool: &mut PoolBuilder) -> Utf8Index {
        *self.value_types.entry(descriptor.span).or_insert_with(|| pool.utf8(descriptor.as_text()))
    }

    pub(super) fn element_value(&mut self, value: &Value, pool: &mut PoolBuilder) -> ElementValue<'static> {
        match value {
            &Value::Primitive(primitive, number) => {
                let tagged = match primitive {
                    Primitive::Boolean => ElementValue::Boolean,
                    Primitive::Byte => ElementValue::Byte,
                    Primitive::Char => ElementValue::Char,
                    Primitive::Short => ElementValue::Short,
                    Primitive::Int => ElementValue::Int,
                    Primitive::Long => ElementValue::Long,
                    Primitive::Float => ElementValue::Float,
                    Primitive::Double => ElementValue::Double,
                };
                tagged(self.typed(primitive, number, pool))
            }
            Value::String(text) => ElementValue::String(pool.utf8(text.as_text())),
            Value::Class(descriptor) => ElementValue::Class(pool.utf8(descriptor.as_text())),
            Value::Enum { descriptor, name } => {
                ElementValue::Enum(self.value_type(descriptor, pool), pool.utf8(name.as_text()))
            }
            Value::Annotation(annotation) => ElementValue::Annotation(self.annotation(annotation, pool)),
            Value::Array(values) => ElementValue::Array(values.iter().map(|it| self.element_value(it, pool)).collect()),
        }
    }
}
