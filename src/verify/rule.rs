//! The rules, one row each. Findings, `explain RULE` and docs/rules.md all read this table.

use std::fmt;

/// The error that a JVM throws when it refuses a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum JvmError {
    /// `java.lang.ClassFormatError`
    ClassFormat,
    /// `java.lang.UnsupportedClassVersionError`
    UnsupportedClassVersion,
    /// `java.lang.VerifyError`
    Verify,
    /// `java.lang.IncompatibleClassChangeError`
    IncompatibleClassChange,
    /// `java.lang.ClassCircularityError`
    ClassCircularity,
    /// `java.lang.IllegalAccessError`
    IllegalAccess,
    /// `java.lang.NoClassDefFoundError`
    NoClassDefFound,
    /// `java.lang.NoSuchFieldError`
    NoSuchField,
    /// `java.lang.NoSuchMethodError`
    NoSuchMethod,
    /// `java.lang.InstantiationError`
    Instantiation,
    /// `java.lang.AbstractMethodError`
    AbstractMethod,
    /// `java.lang.BootstrapMethodError`
    BootstrapMethod,
    /// `java.lang.StackOverflowError`
    StackOverflow,
    /// `java.lang.LinkageError` itself
    Linkage,
    /// `java.lang.module.InvalidModuleDescriptorException`
    InvalidModuleDescriptor,
    /// `java.lang.SecurityException`
    Security,
}

impl fmt::Display for JvmError {
    /// The Java class's simple name, such as `VerifyError`.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidModuleDescriptor | Self::Security => write!(f, "{self:?}Exception"),
            _ => write!(f, "{self:?}Error"),
        }
    }
}

/// What breaking a rule means for a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Outcome {
    /// HotSpot throws this error.
    Rejects(JvmError),
    /// HotSpot lets it pass; a strict check reports this error.
    Warns(JvmError),
    /// No verdict can be given.
    Undecided,
    /// Only frame computation reports it.
    Remark,
    /// Only `--link` reports it. HotSpot throws this error when the code runs.
    Unlinkable(JvmError),
    /// Only `--link` reports it, as a warning.
    LinkAdvice,
}

/// A source text whose first class breaks a rule.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    /// `jasm` or `jcod`.
    pub format: &'static str,
    /// The text.
    pub source: &'static str,
}

struct Row {
    name: &'static str,
    section: &'static str,
    outcome: Outcome,
    summary: &'static str,
    example: Option<Example>,
}

/// One requirement on class files. It displays as its name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Rule(Id);

macro_rules! example {
    ($name:literal none) => {
        None
    };
    ($name:literal $format:ident) => {
        Some(Example {
            format: stringify!($format),
            source: include_str!(concat!("examples/", $name, ".", stringify!($format))),
        })
    };
}

macro_rules! rules {
    ($($outcome:expr => { $($id:ident $name:tt $section:literal $format:tt $summary:literal;)* })*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Id {
            $($($id,)*)*
        }

        impl Rule {
            $($(pub(crate) const $id: Rule = Rule(Id::$id);)*)*

            /// Every rule, in the order of the documentation.
            pub fn all() -> impl Iterator<Item = Rule> {
                [$($(Rule::$id,)*)*].into_iter()
            }
        }

        static ROWS: &[Row] = {
            use {JvmError::*, Outcome::*};
            &[$($(Row {
                name: $name, section: $section, outcome: $outcome, summary: $summary, example: example!($name $format),
            },)*)*]
        };
    };
}

rules! {
    Rejects(UnsupportedClassVersion) => {
        VERSION "version" "4.1" jasm
            "The major version is at least 45, and no newer than the release supports. From major version 56 on, the \
             minor version is 0 or 65535. Java 11 demands that from major version 46 on.";
        PREVIEW "preview" "4.1" jasm
            "A class that uses preview features runs only on the very release that it was compiled for, and only with \
             previews enabled.";
    }
    Rejects(ClassFormat) => {
        MAGIC "magic" "4.1" jcod "A class file begins with 0xCAFEBABE.";
        TRUNCATED "truncated" "4.8" jcod "The file holds everything that its counts and lengths announce.";
        EXTRA_BYTES "extra-bytes" "4.8" jcod "Nothing follows the class's last attribute.";
        CONSTANT_COUNT "constant-count" "4.1" jcod
            "`constant_pool_count` is at least 1. If the last constant is a long or a double, the count covers both of \
             its indices.";
        CONSTANT_TAG "constant-tag" "4.4" jcod
            "Each constant is of a kind that exists in the class's version. Only `module-info` has Module and Package \
             constants.";
        UTF8 "utf8" "4.4.7" jcod
            "Text is in modified UTF-8. From version 48 on, each character uses its shortest encoding.";
        CONSTANT_REFERENCE "constant-reference" "4.4" jcod
            "Each index within a constant leads to a constant of the required kind.";
        CLASS_NAME "class-name" "4.2.1" jasm
            "A Class constant holds an array descriptor, or parts joined by `/`. No part is empty or has `.`, `;` or \
             `[`. Before version 49, each part is a Java identifier.";
        MEMBER_NAME "member-name" "4.2.2" jasm
            "The name of a field, method or variable is not empty, and has no `.`, `;`, `[` or `/`. Apart from \
             `<init>` and `<clinit>`, a method's name has no `<` or `>`. Before version 49, a name is a Java \
             identifier.";
        DESCRIPTOR "descriptor" "4.3" jasm
            "A field's descriptor is a well-formed type, and a method's a well-formed list of parameters with a \
             result. No array type has more than 255 dimensions.";
        SPECIAL_METHOD "special-method" "2.9" jasm
            "`<init>` and `<clinit>` return void. No interface has `<init>`, and no Methodref names `<clinit>`. From \
             version 51 on, `<clinit>` is static and has no parameters.";
        METHOD_HANDLE "method-handle" "4.4.8" jcod
            "A method handle has a kind from 1 to 9, and refers to the sort of field or method that this kind needs. \
             Only REF_newInvokeSpecial names `<init>`.";
        BOOTSTRAP_METHOD "bootstrap-method" "4.7.23" jcod
            "Each dynamic constant and call site has an entry in BootstrapMethods. The entry names a method handle, \
             and its arguments are constants that can be loaded.";
        CLASS_FLAGS "class-flags" "4.1" jasm
            "No class is both abstract and final. An interface has the flag `abstract`, and neither `super` nor \
             `enum`. Only an interface has `annotation`. In the preview of Java 28, a class without `identity` is \
             final or abstract (unchecked against a JVM).";
        CLASS_HEADER "class-header" "4.1" jcod
            "`this_class`, `super_class` and the interfaces are Class constants that do not name arrays. Every class \
             but Object has a superclass, and an interface's superclass is Object.";
        DUPLICATE_INTERFACE "duplicate-interface" "4.1" jasm "No interface is listed twice.";
        FIELD_FLAGS "field-flags" "4.5" jasm
            "A field is at most one of public, protected and private, and is not both final and volatile. An \
             interface's field is public, static and final. In the preview of Java 28, a value class's instance field \
             is final and strict (unchecked against a JVM).";
        METHOD_FLAGS "method-flags" "4.6" jasm
            "A method is at most one of public, protected and private. An abstract method, a constructor and an \
             interface's method each allow only some of the other flags. In the preview of Java 28, no instance method \
             of a value class is synchronized (unchecked against a JVM).";
        DUPLICATE_MEMBER "duplicate-member" "4.6" jcod "No two fields or methods share both name and descriptor.";
        PARAMETER_COUNT "parameter-count" "4.3.3" jasm
            "A method's parameters, `this` included, take at most 255 slots.";
        ATTRIBUTE_LENGTH "attribute-length" "4.7" jcod "An attribute's length equals that of its content.";
        ATTRIBUTE_REFERENCE "attribute-reference" "4.7" jcod
            "An attribute's name, and each index in it, leads to a constant of the required kind. In the preview of \
             Java 28, that includes LoadableDescriptors (unchecked against a JVM).";
        DUPLICATE_ATTRIBUTE "duplicate-attribute" "4.7" jcod "An attribute that may appear once does not appear twice.";
        CONSTANT_VALUE "constant-value" "4.7.2" jcod "A static field's ConstantValue is of the field's type.";
        CODE_PRESENCE "code-presence" "4.7.3" jcod
            "An abstract or native method has no Code attribute, and every other method has one.";
        CODE_LENGTH "code-length" "4.7.3" jcod "A method's code is 1 to 65535 bytes long.";
        PARAMETER_LOCALS "parameter-locals" "4.7.3" jasm "`max_locals` leaves room for the parameters and `this`.";
        HANDLER_RANGE "handler-range" "4.7.3" jcod
            "An exception handler and the range that it covers lie within the code, and the range is not empty.";
        HANDLER_BOUNDARY "handler-boundary" "4.7.3" jcod
            "An exception handler, and both ends of the range that it covers, lie between instructions and not inside \
             one. Under type inference, no handler lies at offset 0.";
        LINE_NUMBER "line-number" "4.7.12" jcod "Each line number belongs to an offset within the code.";
        LOCAL_VARIABLE "local-variable" "4.7.13" jcod
            "In the local variable tables, each variable's range lies within the code, its slot is below `max_locals`, \
             and it is listed only once. Each entry of LocalVariableTypeTable has a matching entry in \
             LocalVariableTable.";
        VARIABLE_BOUNDARY "variable-boundary" "4.7.13" jcod
            "Under type checking, both ends of a local variable's range lie between instructions and not inside one.";
        INNER_CLASS "inner-class" "4.7.6" jcod
            "An InnerClasses entry is not repeated, and its outer class is neither an array nor the \
             inner class itself.";
        NEST "nest" "4.7.29" jcod "No class has both NestHost and NestMembers.";
        PERMITTED_SUBCLASSES "permitted-subclasses" "4.7.31" jcod "A final class has no PermittedSubclasses.";
        FRAME_FORMAT "frame-format" "4.7.4" jcod
            "The frames of a StackMapTable are well-formed and fill the attribute exactly. Each class that they name \
             is a Class constant.";
        FRAME_SIZE "frame-size" "4.7.4" jasm
            "Each stack map frame fits within `max_stack` and `max_locals`. A chop frame removes no more locals than \
             the frame before it has.";
        FRAME_NEW "frame-new" "4.7.4" jcod
            "Where a frame holds an uninitialized object, the offset that it gives is that of a `new` instruction.";
    }
    Rejects(NoClassDefFound) => {
        MODULE_AS_CLASS "module-as-class" "5.3.5" jcod "Only `module-info` has ACC_MODULE.";
        ARCHIVE_FORMAT "archive-format" "5.3.2" none
            "The JDK can open the jar. It refuses the whole file for one malformed entry, and loads no class from it.";
        MANIFEST "manifest" "5.3.2" none
            "A jar's manifest follows the JAR File Specification, and its Class-Path holds URLs.";
    }
    Rejects(ClassCircularity) => {
        CIRCULARITY "circularity" "5.3.5" jasm "No class is its own supertype.";
    }
    Rejects(IncompatibleClassChange) => {
        CLASS_AS_INTERFACE "class-as-interface" "5.3.5" jasm "Each direct superinterface is an interface.";
        INTERFACE_AS_SUPERCLASS "interface-as-superclass" "5.3.5" jasm "The superclass is not an interface.";
        FINAL_SUPERCLASS "final-superclass" "5.3.5" jasm
            "The superclass is not final. Java 11 throws VerifyError instead.";
        SEALED_SUPERTYPE "sealed-supertype" "5.3.5" jasm
            "If a direct supertype is sealed, its PermittedSubclasses lists the class, and the class is public or in \
             the same package.";
        FINAL_OVERRIDE "final-override" "5.3.5" jasm
            "No method overrides a final method. Java 11 throws VerifyError instead.";
        VALUE_SUPERCLASS "value-superclass" "5.3.5" jasm
            "In the preview of Java 28, a value class extends Object or another value class \
             (unchecked against a JVM).";
    }
    Rejects(IllegalAccess) => {
        INACCESSIBLE_SUPERTYPE "inaccessible-supertype" "5.4.4" jasm
            "Each direct supertype is public or in the same package.";
        UNEXPORTED_SUPERTYPE "unexported-supertype" "5.4.4" jasm
            "If a direct supertype is in another module, the class's module reads that module, and the supertype's \
             package is exported to it. `--add-exports` exports a package.";
    }
    Rejects(Linkage) => {
        NEEDED_CLASS "needed-class" "5.3.5" jasm
            "Every class that the JVM has to load for this one can be loaded, and the code of every supertype \
             verifies. If not, this class fails with the same error as the other class, which is some subclass of \
             LinkageError.";
        SUBROUTINE_LINKAGE "subroutine-linkage" "4.10.2.5" jasm
            "A method with subroutines also passes a second, coarser analysis. It assumes that each `ret` may return \
             to every `jsr` of its subroutine, with the locals of all those callers mixed, and the stack and the \
             return addresses must still be consistent. Before Java 21, no method ends in `jsr`.";
    }
    Rejects(Verify) => {
        OPCODE "opcode" "4.9.1" jasm "The code is a sequence of whole, known instructions.";
        BRANCH_TARGET "branch-target" "4.9.1" jasm
            "Each branch leads to the start of an instruction in the same method.";
        SWITCH_TABLE "switch-table" "4.9.1" jasm
            "The keys of a `lookupswitch` are in ascending order. Before version 51, a switch's padding is zero. Under \
             type checking, a `lookupswitch` without cases is not the last instruction of the code.";
        LOCAL_INDEX "local-index" "4.9.1" jasm "Each local variable that an instruction names lies below `max_locals`.";
        CONSTANT_OPERAND "constant-operand" "4.9.1" jasm "An instruction's constant is of a kind that it can use.";
        INVOKE_OPERANDS "invoke-operands" "4.9.1" jasm
            "The count of `invokeinterface` equals the slots of its arguments, the receiver included. Its last byte, \
             and the last two bytes of `invokedynamic`, are zero.";
        ARGUMENT_COUNT "argument-count" "4.3.3" jasm
            "Under type inference, a call passes at most 255 values, the receiver included.";
        SPECIAL_CALL "special-call" "4.9.2" jasm
            "Only `invokespecial` calls `<init>`, and nothing calls `<clinit>`. Any other method that `invokespecial` \
             calls is named in this class, a superclass or a direct superinterface. Before Java 25, the check goes by \
             the kind of constant: a Methodref may name any interface, and an InterfaceMethodref only a direct \
             supertype.";
        ARRAY_CREATION "array-creation" "4.9.1" jasm
            "`new` does not name an array type. An array has a known element type and at most 255 dimensions. \
             `multianewarray` creates at least one dimension, and no more than its type has.";
        CATCH_TYPE "catch-type" "4.10.1.6" jasm "A handler catches Throwable or a subclass of it.";
        STACK_UNDERFLOW "stack-underflow" "4.9.2" jasm "No instruction pops more than the stack holds.";
        STACK_OVERFLOW "stack-overflow" "4.9.2" jasm "The stack never grows beyond `max_stack`.";
        OPERAND_TYPE "operand-type" "4.10.1.9" jasm
            "Each instruction finds operands of the types that it needs. From Java 27 on, `ifnull`, `ifnonnull` and \
             `if_acmp` need initialized objects (unchecked against a JVM).";
        SPLIT_VALUE "split-value" "4.9.2" jasm
            "No `pop`, `dup` or `swap` separates the two slots of a long or a double.";
        LOCAL_TYPE "local-type" "4.10.1.9" jasm
            "A local variable that is read holds a value of the instruction's type.";
        RETURN_TYPE "return-type" "4.9.2" jasm "A return instruction suits the method's return type.";
        CONSTRUCTOR_CALL "constructor-call" "4.10.1.9" jasm
            "`<init>` is called only on an uninitialized object, and is a constructor of that object's class. If the \
             object is `this`, it may also be a constructor of the superclass.";
        UNINITIALIZED_THIS "uninitialized-this" "4.9.2" jasm
            "Before a constructor returns, it calls another constructor of its own class or of the superclass.";
        PROTECTED_ACCESS "protected-access" "4.10.1.8" jasm
            "A protected member of a superclass in another package is used only on objects of the current class.";
        CODE_END "code-end" "4.9.2" jasm "Execution does not run past the last instruction.";
        FRAME_OFFSET "frame-offset" "4.7.4" jcod "Each stack map frame belongs to the start of an instruction.";
        FRAME_MISSING "frame-missing" "4.10.1.6" jasm
            "Each branch target, each handler, and each instruction after an unconditional jump has a stack map frame.";
        FRAME_MISMATCH "frame-mismatch" "4.10.1.4" jasm
            "On every path to a stack map frame, the types on the stack and in the locals are assignable to those of \
             the frame. While `this` is uninitialized, the frame holds it in a local. From Java 28 on, the frame may \
             hold it on the stack instead (unchecked against a JVM).";
        EARLY_LARVAL_FRAME "early-larval-frame" "4.7.4" jasm
            "In the preview of Java 28, an early larval frame lists only strict instance fields of the class, and \
             wraps an ordinary frame that holds `uninitializedThis` (unchecked against a JVM).";
        STRICT_FIELD "strict-field" "4.10.1.9" jasm
            "In the preview of Java 28, each strict instance field is set before the superclass's constructor is \
             called, and a final one is not written afterwards (unchecked against a JVM).";
        STACK_MERGE "stack-merge" "4.10.2.2" jasm
            "Where paths through the code join, their stacks have the same height and compatible types.";
        SUBROUTINE_VERSION "subroutine-version" "4.9.1" jasm "From version 51 on there is no `jsr`, `jsr_w` or `ret`.";
        SUBROUTINE_RECURSION "subroutine-recursion" "4.9.2" jasm
            "No subroutine calls itself, directly or through others.";
        SUBROUTINE_RETURN "subroutine-return" "4.10.2.5" jasm
            "A subroutine has one `ret` at most, which runs only while the subroutine is active.";
    }
    Warns(ClassFormat) => {
        SIGNATURE "signature" "4.7.9.1" jcod "A generic signature follows the grammar for its use.";
        ATTRIBUTE_CONTENT "attribute-content" "4.7" jcod
            "The attributes that a JVM does not check at loading, such as annotations, are well-formed too.";
        REPEATED_ATTRIBUTE "repeated-attribute" "4.7" jcod
            "An attribute that may appear only once is not repeated, even where a JVM would just use the last copy.";
        LENIENT_CONSTANT "lenient-constant" "4.4" jcod
            "No InterfaceMethodref, method handle or call site misuses the name `<init>` or `<clinit>`, and no \
             descriptor in the pool has over 255 slots of parameters.";
        LENIENT_DECLARATION "lenient-declaration" "4.6" jasm
            "A class of an old version follows today's rules on flags and names too. A JVM relaxes them there, to \
             accept what early compilers wrote.";
        MODULE_DESCRIPTOR "module-descriptor" "4.7.25" jcod
            "`module-info` has one Module attribute, no flag but ACC_MODULE, no supertype, and no field or method.";
    }
    Warns(Verify) => {
        FALL_BACK "fall-back" "4.10" jasm
            "A class of version 50 passes type checking. If it passes only the older type inference, HotSpot accepts \
             it, but another JVM is free to refuse it.";
    }
    Warns(NoClassDefFound) => {
        UNRESOLVED_MODULE "unresolved-module" "5.3.6" none
            "A class on the class path does not make the JVM load a class of an incubator module. `java` leaves such a \
             module out unless `--add-modules` names it.";
        ENTRY_PATH "entry-path" "5.3.5" none
            "A class lies at the path that its name gives, below the archive's class root. No class loader finds it \
             elsewhere.";
    }
    Warns(InvalidModuleDescriptor) => {
        MODULE_PATH "module-path" "5.3.6" none
            "A module descriptor is one that `java -p` accepts, and agrees with the packages of its jar.";
    }
    Warns(Security) => {
        JAR_SIGNATURE "jar-signature" "5.3.2" none
            "A signed jar still has the manifest and the classes that were signed. Otherwise the JDK throws a \
             SecurityException when it loads from the jar.";
    }
    Undecided => {
        MISSING_CLASS "missing-class" "5.3" jasm "Each class that the verdict depends on can be found and read.";
        LIMIT "limit" "4.11" none
            "Checking the class stays within classforge's limits on work and memory, and computed frames fit in a \
             class file.";
    }
    Remark => {
        UNREACHABLE_CODE "unreachable-code" "4.10.1.6" jasm
            "Frames can be computed only for code that some path reaches. Other code is replaced by \
             `nop` and `athrow`.";
        IMPOSSIBLE_FRAME "impossible-frame" "4.10.1.4" jasm
            "If a constructor needs a frame at a point where `this` may be uninitialized, the same local holds the \
             uninitialized `this` on every path to that point. Otherwise no frames can pass type checking.";
    }
    Unlinkable(NoClassDefFound) => {
        UNRESOLVED_CLASS "unresolved-class" "5.4.3.1" jasm
            "Each class that the code names can be found and loaded. If it is found but does not load, the error is \
             the one that loading it throws.";
    }
    Unlinkable(NoSuchField) => {
        MISSING_FIELD "missing-field" "5.4.3.2" jasm "The class or a supertype has a field of that name and type.";
    }
    Unlinkable(NoSuchMethod) => {
        MISSING_METHOD "missing-method" "5.4.3.3" jasm
            "The class or a supertype has a method of that name and descriptor. A constructor is not inherited.";
    }
    Unlinkable(IllegalAccess) => {
        CLASS_ACCESS "class-access" "5.4.4" jasm
            "A class that code names is in the same package, or is public and exported by its module.";
        MEMBER_ACCESS "member-access" "5.4.4" jasm
            "A field or method is accessible to the class that uses it. A method that implements an interface's method \
             is public.";
        FINAL_WRITE "final-write" "6.5" jasm
            "A final field is set only by its own class, and from version 53 on only in a constructor or the static \
             initializer. No method handle sets a final field.";
    }
    Unlinkable(IncompatibleClassChange) => {
        CLASS_OR_INTERFACE "class-or-interface" "5.4.3.3" jasm
            "A Methodref names a class, and an InterfaceMethodref names an interface. An interface that \
             `invokespecial` names is the current one or a direct superinterface.";
        STATIC_OR_INSTANCE "static-or-instance" "6.5" jasm
            "A member is static if, and only if, the instruction or method handle is for static members.";
        DEFAULT_CONFLICT "default-conflict" "5.4.6" jasm
            "If a concrete class inherits several default methods with the same name and descriptor, one of them \
             overrides all the others.";
    }
    Unlinkable(Instantiation) => {
        ABSTRACT_NEW "abstract-new" "6.5" jasm "`new` names neither an abstract class nor an interface.";
    }
    Unlinkable(AbstractMethod) => {
        ABSTRACT_METHOD "abstract-method" "5.4.6" jasm
            "A concrete class has a body for each method that it inherits, and `invokespecial` calls no \
             abstract method.";
    }
    Unlinkable(BootstrapMethod) => {
        BOOTSTRAP_CALL "bootstrap-call" "5.4.3.6" jasm
            "A bootstrap method takes as many arguments as it is given, the type that a lambda implements is an \
             interface, and no dynamic constant depends on itself.";
    }
    LinkAdvice => {
        MAIN_CLASS "main-class" "5.2" none
            "A jar's `Main-Class` loads, and has a `main` method that the launcher accepts.";
        SERVICE_PROVIDER "service-provider" "5.3" none
            "A provider in `META-INF/services` loads, is a public concrete subtype of its service, and has a public \
             constructor without parameters.";
        DUPLICATE_CLASS "duplicate-class" "5.3" none
            "If two jars hold a class of the same name, the two have the same bytes.";
    }
}

impl Rule {
    fn row(self) -> &'static Row {
        &ROWS[self.0 as usize]
    }

    /// The rule with this name.
    pub fn named(name: &str) -> Option<Rule> {
        Rule::all().find(|rule| rule.name() == name)
    }

    /// The name, such as `operand-type`. It stays the same across releases.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// The section of the JVM Specification, such as `4.10.1.9`.
    pub fn section(self) -> &'static str {
        self.row().section
    }

    /// What the rule requires, in a sentence or two of Markdown.
    pub fn summary(self) -> &'static str {
        self.row().summary
    }

    /// A small source that breaks the rule, if one can.
    pub fn example(self) -> Option<Example> {
        self.row().example
    }

    /// The error that HotSpot throws, or `None` if it does not refuse a class over this rule.
    pub fn error(self) -> Option<JvmError> {
        match self.outcome() {
            Outcome::Rejects(error) | Outcome::Unlinkable(error) => Some(error),
            _ => None,
        }
    }

    /// Whether only the resolution of references, as by `verify --link`, reports it.
    pub fn needs_linking(self) -> bool {
        matches!(self.outcome(), Outcome::Unlinkable(_) | Outcome::LinkAdvice)
    }

    pub(crate) fn outcome(self) -> Outcome {
        self.row().outcome
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
