//! The binary class file format (JVMS chapter 4).
//!
//! [`ClassFile::parse`] borrows the bytes, indexes the constant pool in one pass and leaves attributes undecoded
//! until they are asked for. It checks structure only; whether a JVM accepts the class is the verifier's question.
//!
//! [`Attribute::decode`] gives any known attribute as an [`AttributeValue`]. [`ClassBuilder`] makes a new class, or
//! changes a parsed one.
//!
//! ```
//! use classforge::classfile::ClassFile;
//! # let source = r#"class A { Method f:"()I" { iconst_2; ireturn; } }"#;
//! # let bytes = classforge::jasm::assemble(source, &Default::default()).classes.remove(0).bytes;
//!
//! let class = ClassFile::parse(&bytes)?;
//! let method = class.find_method("f", "()I").expect("the class has the method");
//! let code = method.code(&class.pool)?.expect("the method has code");
//! let instructions = code.instructions().collect::<Result<Vec<_>, _>>()?;
//! assert_eq!(instructions[1].opcode.mnemonic(), Some("ireturn"));
//! # Ok::<(), classforge::classfile::Error>(())
//! ```

pub mod mutf8;
pub(crate) mod read;
pub(crate) mod reader;
pub(crate) mod spec;
pub(crate) mod write;
pub(crate) mod writer;

pub use mutf8::Text;
pub use read::class::{ClassFile, Member};
pub use read::descriptor::{ElementType, FieldType, MethodDescriptor, Primitive};
pub use read::frames::ExpandedFrame;
pub use read::instruction::{Instruction, Instructions, Operands, Switch};
pub use read::pool::Pool;
pub use read::resolve::{ConstantLookup, DynamicRef, Loadable, MemberKind, MemberRef};
pub use read::signature::{
    ClassSignature, ClassType, MethodSignature, SimpleClassType, TypeArgument, TypeParameter, TypeSignature,
};
pub use reader::{Error, ErrorKind};
pub use spec::annotation::{
    Annotation, ElementValue, ElementValuePair, ParameterAnnotations, PathStep, TypeAnnotation, TypeTarget,
    VariableRange,
};
pub use spec::attribute::{AttributeKind, AttributeValue};
pub use spec::attribute_info::{Attribute, Attributes};
pub use spec::code::{Code, Handler};
pub use spec::constant::{Constant, ReferenceKind};
pub use spec::flags::{
    ClassFlags, ExportsFlags, FieldFlags, InnerClassFlags, MemberFlags, MethodFlags, ModuleFlags, ParameterFlags,
    RequiresFlags, ResolutionFlags,
};
pub use spec::frame::{CldcFrame, FrameKind, StackMapFrame, VerificationType};
pub use spec::index::{
    BootstrapIndex, ClassIndex, ConstantIndex, MemberIndex, MethodHandleIndex, ModuleIndex, NameAndTypeIndex,
    PackageIndex, Utf8Index,
};
pub use spec::list::{List, ListIter, ShortList};
pub use spec::module::{Exports, Module, ModuleHash, ModuleHashes, Opens, Provides, Requires};
pub use spec::opcode::{Form as OperandForm, Opcode};
pub use spec::rows::{
    BootstrapMethod, EnclosingMethod, InnerClass, LineNumber, LocalVariable, MethodParameter, RecordComponent,
};
pub use spec::version::Version;
pub use write::attribute::{AttributeBuilder, CodeParts, StatedCode};
pub use write::class::{ClassBuilder, StatedClass};
pub use write::code::{CodeBuilder, FrameType};
pub use write::constants::ToIndex;
pub use write::edit::CodeEditor;
pub use write::error::{BuildError, BuildErrorKind};
pub use write::frames::{FrameComputer, FrameError};
pub use write::instructions::LocalKind;
pub use write::member::{MemberBuilder, MemberEditor};
pub use write::offsets::{Label, Offsets, Widening};
pub use write::output::Origins;
pub use write::pool::PoolBuilder;
