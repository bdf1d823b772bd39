//! Verification types (JVMS 4.10.1.2), each in one word.

/// The top byte counts array dimensions. The rest is a fixed type, a code offset, or the number of a class name.
/// The ranges are ordered so that each question about a type is one comparison.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Type(u32);

const RETURN_ADDRESSES: u32 = 0x1_0000;
const UNINITIALIZED: u32 = 0x2_0000;
const NAMES: u32 = 0x3_0001;
/// Marks the common superclass that could not be found, for want of the named class.
const UNKNOWN: u32 = 0x80_0000;
const DIMENSION: u32 = 1 << 24;

/// The types that descriptors spell with one letter.
const PRIMITIVES: [(Type, u8, &str); 9] = [
    (Type::INT, b'I', "int"),
    (Type::FLOAT, b'F', "float"),
    (Type::LONG, b'J', "long"),
    (Type::DOUBLE, b'D', "double"),
    (Type::BOOLEAN, b'Z', "boolean"),
    (Type::BYTE, b'B', "byte"),
    (Type::CHAR, b'C', "char"),
    (Type::SHORT, b'S', "short"),
    (Type::VOID, b'V', "void"),
];

/// The classes that the rules themselves mention; they take the first numbers.
pub(crate) const WELL_KNOWN: [&[u8]; 8] = [
    b"java/lang/Object",
    b"java/lang/Throwable",
    b"java/lang/String",
    b"java/lang/Class",
    b"java/lang/invoke/MethodHandle",
    b"java/lang/invoke/MethodType",
    b"java/lang/Cloneable",
    b"java/io/Serializable",
];

impl Type {
    pub const TOP: Type = Type(0);
    pub const INT: Type = Type(1);
    pub const FLOAT: Type = Type(2);
    pub const LONG: Type = Type(3);
    pub const DOUBLE: Type = Type(4);
    const LONG_SECOND: Type = Type(5);
    const DOUBLE_SECOND: Type = Type(6);
    // These four are only array elements.
    pub const BOOLEAN: Type = Type(7);
    pub const BYTE: Type = Type(8);
    const CHAR: Type = Type(9);
    const SHORT: Type = Type(10);
    pub const VOID: Type = Type(11);
    /// No instruction starts at offset 65535.
    pub const UNINITIALIZED_THIS: Type = Type::uninitialized(u16::MAX);
    pub const NULL: Type = Type(NAMES - 1);
    pub const OBJECT: Type = Type::class(0);
    pub const THROWABLE: Type = Type::class(1);
    pub const STRING: Type = Type::class(2);
    pub const CLASS: Type = Type::class(3);
    pub const METHOD_HANDLE: Type = Type::class(4);
    pub const METHOD_TYPE: Type = Type::class(5);
    const CLONEABLE: Type = Type::class(6);
    const SERIALIZABLE: Type = Type::class(7);

    /// How many class names one class can have numbers for.
    pub const MAX_NAMES: usize = (UNKNOWN - NAMES) as usize;

    pub const fn class(number: usize) -> Type {
        Type(NAMES + number as u32)
    }

    /// What the `new` at `offset` pushes.
    pub const fn uninitialized(offset: u16) -> Type {
        Type(UNINITIALIZED + offset as u32)
    }

    /// What a `jsr` to `entry` pushes.
    pub const fn return_address(entry: u16) -> Type {
        Type(RETURN_ADDRESSES + entry as u32)
    }

    /// The primitive type with this descriptor letter, null for `N`, and top for any other.
    #[inline]
    pub fn of_letter(letter: u8) -> Type {
        const BY_LETTER: &[Type; 256] = &{
            let mut types = [Type::TOP; 256];
            let mut row = 0;
            while row < PRIMITIVES.len() {
                types[PRIMITIVES[row].1 as usize] = PRIMITIVES[row].0;
                row += 1;
            }
            types[b'N' as usize] = Type::NULL;
            types
        };
        BY_LETTER[usize::from(letter)]
    }

    /// A primitive type's descriptor letter and Java name.
    pub fn primitive(self) -> Option<(u8, &'static str)> {
        PRIMITIVES.iter().find(|row| row.0 == self).map(|&(_, letter, name)| (letter, name))
    }

    /// The type as the stack and the locals hold it.
    #[inline]
    pub fn widened(self) -> Type {
        if (Type::BOOLEAN.0..=Type::SHORT.0).contains(&self.0) { Type::INT } else { self }
    }

    /// What fills the second slot of a long or double.
    #[inline]
    pub fn second_half(self) -> Option<Type> {
        (self == Type::LONG || self == Type::DOUBLE).then_some(Type(self.0.wrapping_add(2)))
    }

    #[inline]
    pub fn is_second_half(self) -> bool {
        self == Type::LONG_SECOND || self == Type::DOUBLE_SECOND
    }

    #[inline]
    pub fn slots(self) -> usize {
        1 + usize::from(self.second_half().is_some())
    }

    /// Null, an array or an initialized object.
    #[inline]
    pub fn is_reference(self) -> bool {
        self.0 >= Type::NULL.0
    }

    #[inline]
    pub fn is_uninitialized(self) -> bool {
        (UNINITIALIZED..Type::NULL.0).contains(&self.0)
    }

    #[inline]
    pub fn is_any_reference(self) -> bool {
        self.0 >= UNINITIALIZED
    }

    /// The offset of the `new` that made this uninitialized object.
    pub fn new_offset(self) -> Option<u16> {
        (self.is_uninitialized() && self != Type::UNINITIALIZED_THIS).then_some(self.0 as u16)
    }

    /// The subroutine that this return address belongs to.
    pub fn subroutine(self) -> Option<u16> {
        (RETURN_ADDRESSES..UNINITIALIZED).contains(&self.0).then_some(self.0 as u16)
    }

    #[inline]
    pub fn dimensions(self) -> u8 {
        (self.0 / DIMENSION) as u8
    }

    #[inline]
    pub fn is_array(self) -> bool {
        self.0 >= DIMENSION
    }

    /// The type without any of its dimensions.
    #[inline]
    pub fn element(self) -> Type {
        Type(self.0 % DIMENSION)
    }

    #[inline]
    pub fn component(self) -> Option<Type> {
        self.0.checked_sub(DIMENSION).map(Type)
    }

    /// The element type with this many dimensions.
    #[inline]
    pub fn with_dimensions(self, dimensions: u8) -> Type {
        Type(self.element().0 + u32::from(dimensions) * DIMENSION)
    }

    /// The number of the element type's name.
    #[inline]
    pub fn name_number(self) -> Option<usize> {
        (self.element().0 & !UNKNOWN).checked_sub(NAMES).map(|number| number as usize)
    }

    /// A class that cannot be told because this one is missing.
    pub fn unknown(self) -> Type {
        Type(self.0 | UNKNOWN)
    }

    #[inline]
    pub fn is_unknown(self) -> bool {
        self.0 & UNKNOWN != 0
    }

    pub fn is_array_interface(self) -> bool {
        self == Type::CLONEABLE || self == Type::SERIALIZABLE
    }
}

/// What is left to ask about the assignment of one reference to another, once their common dimensions are gone.
pub(crate) enum Relation {
    /// Nothing: this is the answer, whatever the classes are.
    Plain(bool),
    Classes {
        from: Type,
        to: Type,
    },
    /// Whether an array may stand for this class, which is not `Object`.
    ArrayForClass(Type),
}

impl Relation {
    #[inline]
    pub fn of(mut from: Type, mut to: Type) -> Self {
        while let (Some(from_component), Some(to_component)) = (from.component(), to.component()) {
            from = from_component;
            to = to_component;
        }
        if from == to || !from.is_reference() || !to.is_reference() || to == Type::NULL {
            Self::Plain(from == to)
        } else if from == Type::NULL || to == Type::OBJECT {
            Self::Plain(true)
        } else if to.is_array() {
            Self::Plain(false)
        } else if from.is_array() {
            Self::ArrayForClass(to)
        } else {
            Self::Classes { from, to }
        }
    }

    /// Whether some hierarchy of classes would allow the assignment.
    #[inline]
    pub fn is_possible(&self) -> bool {
        match *self {
            Self::Plain(answer) => answer,
            Self::Classes { .. } => true,
            Self::ArrayForClass(class) => class.is_array_interface(),
        }
    }
}
