//! Annotations (JVMS 4.7.16 to 4.7.22): element values, type annotation targets and type paths, one row each.

use super::constant::Tag;
use super::index::{ConstantIndex, Utf8Index};
use super::list::{List, ShortList};
use super::schema::{Layout, Meaning, Union};
use super::structure::{structures, tagged_union};

structures! {
    /// An annotation (JVMS 4.7.16).
    struct Annotation<'a> = "annotation" {
        /// The field descriptor of the annotation's interface.
        descriptor: Utf8Index = "type_index",
        /// The elements that are given a value.
        elements: List<'a, ElementValuePair<'a>> = "element_value_pairs".counted("num_element_value_pairs"),
    }

    /// An element of an annotation, with its value.
    struct ElementValuePair<'a> = "element_value_pair" {
        /// The element's name.
        name: Utf8Index = "element_name_index",
        /// Its value.
        value: ElementValue<'a> = "tag",
    }

    /// The annotations of one parameter (JVMS 4.7.18).
    struct ParameterAnnotations<'a> = "annotated_parameter" {
        /// The annotations, in source order.
        annotations: List<'a, Annotation<'a>> = "annotations".counted("num_annotations"),
    }

    /// An annotation on a use of a type (JVMS 4.7.20).
    struct TypeAnnotation<'a> = "type_annotation" {
        /// Which type is meant.
        target: TypeTarget<'a> = "target_type",
        /// The way from that type to its annotated part.
        path: ShortList<'a, PathStep> = "path".counted("path_length"),
        /// The field descriptor of the annotation's interface.
        descriptor: Utf8Index = "type_index",
        /// The elements that are given a value.
        elements: List<'a, ElementValuePair<'a>> = "element_value_pairs".counted("num_element_value_pairs"),
    }

    /// A step of a type path (JVMS 4.7.20.2).
    #[derive(Copy)]
    struct PathStep = "step" {
        /// [`PathStep::ARRAY`] or one of the constants beside it.
        kind: u8 = "type_path_kind".meaning(Meaning::PathKind),
        /// Which type argument, for [`PathStep::TYPE_ARGUMENT`]; otherwise 0.
        argument: u8 = "type_argument_index",
    }

    /// A stretch of code in which an annotated variable has a value (JVMS 4.7.20.1).
    #[derive(Copy)]
    struct VariableRange = "range" {
        /// The code offset at which it begins.
        start: u16 = "start_pc",
        /// Its length in bytes.
        length: u16 = "length",
        /// The local that holds the variable.
        slot: u16 = "index",
    }
}

impl PathStep {
    /// Into an array's element type.
    pub const ARRAY: u8 = 0;
    /// Into a nested type.
    pub const INNER_TYPE: u8 = 1;
    /// Into a wildcard's bound.
    pub const WILDCARD: u8 = 2;
    /// Into a type argument.
    pub const TYPE_ARGUMENT: u8 = 3;
}

/// The steps of a type path, each at the index of its `type_path_kind`.
pub(crate) const PATH_KINDS: [&str; 4] = ["ARRAY", "INNER_TYPE", "WILDCARD", "TYPE_ARGUMENT"];

tagged_union! {
    /// The value of an annotation's element (JVMS 4.7.16.1).
    enum ElementValue<'a> = "element_value", tag "tag", Union::ElementValue;
    const ELEMENT_KINDS: [ElementKind] = element_kind;

    /// A `byte`, in an `Integer` constant.
    b'B' "byte" Byte(value: ConstantIndex = "const_value_index");
    /// A `char`, in an `Integer` constant.
    b'C' "char" Char(value: ConstantIndex = "const_value_index");
    /// A `double`.
    b'D' "double" Double(value: ConstantIndex = "const_value_index");
    /// A `float`.
    b'F' "float" Float(value: ConstantIndex = "const_value_index");
    /// An `int`.
    b'I' "int" Int(value: ConstantIndex = "const_value_index");
    /// A `long`.
    b'J' "long" Long(value: ConstantIndex = "const_value_index");
    /// A `short`, in an `Integer` constant.
    b'S' "short" Short(value: ConstantIndex = "const_value_index");
    /// A `boolean`, in an `Integer` constant.
    b'Z' "boolean" Boolean(value: ConstantIndex = "const_value_index");
    /// A string.
    b's' "String" String(value: Utf8Index = "const_value_index");
    /// The descriptor of an enum class, and the name of one of its constants.
    b'e' "enum" Enum(descriptor: Utf8Index = "type_name_index", name: Utf8Index = "const_name_index");
    /// A class literal, as a return descriptor.
    b'c' "class" Class(descriptor: Utf8Index = "class_info_index");
    /// A nested annotation.
    b'@' "annotation" Annotation(annotation: Annotation<'a> = "annotation_value");
    /// An array.
    b'[' "array" Array(values: List<'a, ElementValue<'a>> = "values".counted("num_values"));
}

/// One kind of `element_value`.
#[derive(Debug)]
pub(crate) struct ElementKind {
    pub tag: u8,
    /// The element's type, as Java spells it.
    pub name: &'static str,
    /// What `const_value_index` should point at, for the kinds that have one.
    pub constant: Option<Tag>,
    /// The items after the tag.
    pub layout: Layout,
}

const fn element_kind(tag: u8, name: &'static str, layout: Layout) -> ElementKind {
    let constant = match tag {
        b'B' | b'C' | b'I' | b'S' | b'Z' => Some(Tag::INTEGER),
        b'D' => Some(Tag::DOUBLE),
        b'F' => Some(Tag::FLOAT),
        b'J' => Some(Tag::LONG),
        b's' => Some(Tag::UTF8),
        _ => None,
    };
    ElementKind { tag, name, constant, layout }
}

impl ElementKind {
    pub fn of(tag: u8) -> Option<&'static Self> {
        ELEMENT_KINDS.iter().find(|kind| kind.tag == tag)
    }
}

tagged_union! {
    /// The place of an annotated type (JVMS 4.7.20.1). Parameters, bounds and arguments are numbered from 0.
    enum TypeTarget<'a> = "target", tag "target_type", Union::Target;
    const TARGET_KINDS: [TargetKind] = target_kind;

    /// A type parameter of the class.
    0x00 "CLASS_TYPE_PARAMETER" ClassTypeParameter(parameter: u8 = "type_parameter_index");
    /// A type parameter of the method.
    0x01 "METHOD_TYPE_PARAMETER" MethodTypeParameter(parameter: u8 = "type_parameter_index");
    /// The interface with this number, or the superclass for 65535.
    0x10 "CLASS_EXTENDS" Supertype(supertype: u16 = "supertype_index");
    /// A type parameter of the class, and one of its bounds.
    0x11 "CLASS_TYPE_PARAMETER_BOUND" ClassBound(parameter: u8 = "type_parameter_index", bound: u8 = "bound_index");
    /// A type parameter of the method, and one of its bounds.
    0x12 "METHOD_TYPE_PARAMETER_BOUND" MethodBound(parameter: u8 = "type_parameter_index", bound: u8 = "bound_index");
    /// The type of the field or record component.
    0x13 "FIELD" Field;
    /// The return type, or the class that a constructor makes.
    0x14 "METHOD_RETURN" Return;
    /// The type of `this`.
    0x15 "METHOD_RECEIVER" Receiver;
    /// The type of a parameter.
    0x16 "METHOD_FORMAL_PARAMETER" Parameter(parameter: u8 = "formal_parameter_index");
    /// A row of the `Exceptions` attribute.
    0x17 "THROWS" Throws(row: u16 = "throws_type_index");
    /// The type of a local variable.
    0x40 "LOCAL_VARIABLE" LocalVariable(ranges: List<'a, VariableRange> = "table".counted("table_length"));
    /// The type of a variable of `try` with resources.
    0x41 "RESOURCE_VARIABLE" ResourceVariable(ranges: List<'a, VariableRange> = "table".counted("table_length"));
    /// The type that a row of the exception table catches.
    0x42 "EXCEPTION_PARAMETER" Catch(row: u16 = "exception_table_index");
    /// The `instanceof` at a code offset.
    0x43 "INSTANCEOF" InstanceOf(offset: u16 = "offset");
    /// The `new` at a code offset.
    0x44 "NEW" New(offset: u16 = "offset");
    /// The type before `::new`, at a code offset.
    0x45 "CONSTRUCTOR_REFERENCE" ConstructorReference(offset: u16 = "offset");
    /// The type before `::name`, at a code offset.
    0x46 "METHOD_REFERENCE" MethodReference(offset: u16 = "offset");
    /// The cast at a code offset, and which type of an intersection.
    0x47 "CAST" Cast(offset: u16 = "offset", argument: u8 = "type_argument_index");
    /// The call of a constructor at a code offset, and one of its type arguments.
    0x48 "CONSTRUCTOR_INVOCATION_TYPE_ARGUMENT"
        ConstructorCallArgument(offset: u16 = "offset", argument: u8 = "type_argument_index");
    /// The call of a method at a code offset, and one of its type arguments.
    0x49 "METHOD_INVOCATION_TYPE_ARGUMENT"
        MethodCallArgument(offset: u16 = "offset", argument: u8 = "type_argument_index");
    /// The `::new` at a code offset, and one of its type arguments.
    0x4A "CONSTRUCTOR_REFERENCE_TYPE_ARGUMENT"
        ConstructorReferenceArgument(offset: u16 = "offset", argument: u8 = "type_argument_index");
    /// The `::name` at a code offset, and one of its type arguments.
    0x4B "METHOD_REFERENCE_TYPE_ARGUMENT"
        MethodReferenceArgument(offset: u16 = "offset", argument: u8 = "type_argument_index");
}

impl TypeTarget<'_> {
    /// The code offset of the instruction that is meant, for the targets that name one.
    pub(crate) fn offset_mut(&mut self) -> Option<&mut u16> {
        match self {
            Self::InstanceOf(offset)
            | Self::New(offset)
            | Self::ConstructorReference(offset)
            | Self::MethodReference(offset)
            | Self::Cast(offset, _)
            | Self::ConstructorCallArgument(offset, _)
            | Self::MethodCallArgument(offset, _)
            | Self::ConstructorReferenceArgument(offset, _)
            | Self::MethodReferenceArgument(offset, _) => Some(offset),
            _ => None,
        }
    }
}

/// One kind of place that a type annotation may stand at.
#[derive(Debug)]
pub(crate) struct TargetKind {
    /// The `target_type`.
    pub tag: u8,
    /// The name that javac, `javap` and `java.lang.classfile` give the value.
    pub name: &'static str,
    /// The items of the `target_info`.
    pub layout: Layout,
}

const fn target_kind(tag: u8, name: &'static str, layout: Layout) -> TargetKind {
    TargetKind { tag, name, layout }
}

impl TargetKind {
    pub fn of(tag: u8) -> Option<&'static Self> {
        TARGET_KINDS.iter().find(|kind| kind.tag == tag)
    }
}
