//! Generic signatures (JVMS 4.7.9.1). The offset of an error counts from the start of the signature.
//!
//! The types are open to growth, since Java's type system is.

use super::descriptor::Primitive;
use super::signature_grammar::{Build, Parser};
use crate::classfile::mutf8::Text;
use crate::classfile::reader::Result;

/// A type in a signature.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeSignature<'a> {
    /// A primitive type.
    Primitive(Primitive),
    /// A class or an interface.
    Class(ClassType<'a>),
    /// A type variable, by its name.
    Variable(Text<'a>),
    /// An array with this many dimensions, whose element type is no array.
    Array(usize, Box<TypeSignature<'a>>),
}

/// A class with its type arguments, such as `java/util/Map<TK;TV;>.Entry<TK;TV;>`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClassType<'a> {
    /// The outermost class, with its package.
    pub outer: SimpleClassType<'a>,
    /// The classes after dots, from the outside in.
    pub nested: Vec<SimpleClassType<'a>>,
}

/// One name in a [`ClassType`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SimpleClassType<'a> {
    /// The name.
    pub name: Text<'a>,
    /// Its type arguments, if it has any.
    pub arguments: Vec<TypeArgument<'a>>,
}

/// What stands between a class's angle brackets.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeArgument<'a> {
    /// `?`
    Any,
    /// `T`
    Exactly(TypeSignature<'a>),
    /// `? extends T`
    Extends(TypeSignature<'a>),
    /// `? super T`
    Super(TypeSignature<'a>),
}

/// The declaration of a type variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypeParameter<'a> {
    /// The variable's name.
    pub name: Text<'a>,
    /// The bound that is no interface, if there is one.
    pub class_bound: Option<TypeSignature<'a>>,
    /// The other bounds.
    pub interface_bounds: Vec<TypeSignature<'a>>,
}

/// The signature of a class.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClassSignature<'a> {
    /// The class's type variables.
    pub type_parameters: Vec<TypeParameter<'a>>,
    /// The superclass.
    pub superclass: ClassType<'a>,
    /// The direct superinterfaces.
    pub interfaces: Vec<ClassType<'a>>,
}

/// The signature of a method.
///
/// ```
/// use classforge::classfile::{MethodSignature, TypeSignature};
///
/// let signature = MethodSignature::parse("<T:Ljava/lang/Object;>(Ljava/util/List<+TT;>;)TT;".as_bytes())?;
/// assert_eq!(signature.type_parameters[0].name, "T");
/// assert!(matches!(signature.result, Some(TypeSignature::Variable(name)) if name == "T"));
/// # Ok::<(), classforge::classfile::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MethodSignature<'a> {
    /// The method's type variables.
    pub type_parameters: Vec<TypeParameter<'a>>,
    /// The types of its parameters.
    pub parameters: Vec<TypeSignature<'a>>,
    /// Its return type, or `None` for `void`.
    pub result: Option<TypeSignature<'a>>,
    /// What it declares to throw.
    pub throws: Vec<TypeSignature<'a>>,
}

impl<'a> TypeSignature<'a> {
    /// Reads the signature of a field, a record component or a local variable, which is a reference type.
    ///
    /// # Errors
    ///
    /// If the text does not follow the grammar.
    pub fn parse(text: impl Into<Text<'a>>) -> Result<Self> {
        Parser::<Build>::whole(text.into().0, Parser::reference)
    }
}

impl<'a> ClassSignature<'a> {
    /// Reads a class's signature.
    ///
    /// # Errors
    ///
    /// If the text does not follow the grammar.
    pub fn parse(text: impl Into<Text<'a>>) -> Result<Self> {
        Parser::<Build>::whole(text.into().0, Parser::class_signature)
    }
}

impl<'a> MethodSignature<'a> {
    /// Reads a method's signature.
    ///
    /// # Errors
    ///
    /// If the text does not follow the grammar.
    pub fn parse(text: impl Into<Text<'a>>) -> Result<Self> {
        Parser::<Build>::whole(text.into().0, Parser::method_signature)
    }
}
