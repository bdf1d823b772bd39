//! The instruction set (JVMS 6.5), one row an opcode.

/// An instruction's first byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Opcode(pub u8);

/// The operands that follow an opcode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Form {
    /// No operand.
    None,
    /// No operand; the opcode itself names this local.
    ImpliedLocal(u8),
    /// A `u1` local; `u2` after `wide`.
    Local,
    /// A `u1` local and an `i1`; `u2` and `i2` after `wide`.
    Increment,
    /// An `i1` value.
    Byte,
    /// An `i2` value.
    Short,
    /// A `u1` pool index of a loadable constant.
    NarrowConstant,
    /// A `u2` pool index of a loadable constant.
    Constant,
    /// A `u2` pool index of a class.
    Class,
    /// A `u2` pool index of a field.
    Field,
    /// A `u2` pool index of a method.
    Method,
    /// A `u2` pool index, a `u1` count and a zero byte.
    InterfaceMethod,
    /// A `u2` pool index and two zero bytes.
    CallSite,
    /// A `u2` pool index of a class, and a `u1` count.
    Dimensions,
    /// A `u1` code of a primitive type.
    ArrayType,
    /// An `i2` distance to the target.
    Branch,
    /// An `i4` distance to the target.
    WideBranch,
    /// Padding, a default target, the lowest and highest key, and a target for each key between them.
    TableSwitch,
    /// Padding, a default target, and a counted list of keys with their targets.
    LookupSwitch,
    /// The prefix that widens the next instruction's operands.
    Wide,
}

/// Where control goes after an instruction, exceptions aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flow {
    Next,
    /// To the target or the next instruction.
    Branch,
    /// To one of the targets.
    Jump,
    /// Into a subroutine.
    Call,
    /// Back from a subroutine.
    Resume,
    /// Out of the method.
    Exit,
}

/// What an instruction does to a frame. Types are descriptor letters, with `A` for a reference and `N` for null.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    /// Pops the first types, listed deepest first, and pushes the second.
    Fixed(&'static [u8], &'static [u8]),
    Load(u8),
    Store(u8),
    ArrayLoad(u8),
    ArrayStore(u8),
    /// Pops this many words, numbered from the deepest, and pushes the ones listed.
    Shuffle(u8, &'static [u8]),
    Return(u8),
    /// Depends on the operand, or has a rule of its own.
    Special,
}

#[derive(Debug)]
pub(crate) struct OpcodeInfo {
    pub opcode: Opcode,
    pub mnemonic: &'static str,
    pub form: Form,
    pub flow: Flow,
    pub effect: Effect,
}

macro_rules! opcodes {
    ($($byte:literal $id:ident $mnemonic:literal $flow:ident $form:expr, $effect:expr;)*) => {
        impl Opcode {
            $(#[doc = concat!("`", $mnemonic, "`")] pub const $id: Opcode = Opcode($byte);)*
        }

        /// Every opcode, at the index of its byte.
        pub(crate) const OPCODES: &[OpcodeInfo] = {
            use {Effect::*, Form::*};
            &[$(OpcodeInfo { opcode: Opcode::$id, mnemonic: $mnemonic, form: $form, flow: Flow::$flow, effect: $effect }),*]
        };
    };
}

opcodes! {
    0x00 NOP             "nop"             Next   None,            Fixed(b"", b"");
    0x01 ACONST_NULL     "aconst_null"     Next   None,            Fixed(b"", b"N");
    0x02 ICONST_M1       "iconst_m1"       Next   None,            Fixed(b"", b"I");
    0x03 ICONST_0        "iconst_0"        Next   None,            Fixed(b"", b"I");
    0x04 ICONST_1        "iconst_1"        Next   None,            Fixed(b"", b"I");
    0x05 ICONST_2        "iconst_2"        Next   None,            Fixed(b"", b"I");
    0x06 ICONST_3        "iconst_3"        Next   None,            Fixed(b"", b"I");
    0x07 ICONST_4        "iconst_4"        Next   None,            Fixed(b"", b"I");
    0x08 ICONST_5        "iconst_5"        Next   None,            Fixed(b"", b"I");
    0x09 LCONST_0        "lconst_0"        Next   None,            Fixed(b"", b"J");
    0x0A LCONST_1        "lconst_1"        Next   None,            Fixed(b"", b"J");
    0x0B FCONST_0        "fconst_0"        Next   None,            Fixed(b"", b"F");
    0x0C FCONST_1        "fconst_1"        Next   None,            Fixed(b"", b"F");
    0x0D FCONST_2        "fconst_2"        Next   None,            Fixed(b"", b"F");
    0x0E DCONST_0        "dconst_0"        Next   None,            Fixed(b"", b"D");
    0x0F DCONST_1        "dconst_1"        Next   None,            Fixed(b"", b"D");
    0x10 BIPUSH          "bipush"          Next   Byte,            Fixed(b"", b"I");
    0x11 SIPUSH          "sipush"          Next   Short,           Fixed(b"", b"I");
    0x12 LDC             "ldc"             Next   NarrowConstant,  Special;
    0x13 LDC_W           "ldc_w"           Next   Constant,        Special;
    0x14 LDC2_W          "ldc2_w"          Next   Constant,        Special;
    0x15 ILOAD           "iload"           Next   Local,           Load(b'I');
    0x16 LLOAD           "lload"           Next   Local,           Load(b'J');
    0x17 FLOAD           "fload"           Next   Local,           Load(b'F');
    0x18 DLOAD           "dload"           Next   Local,           Load(b'D');
    0x19 ALOAD           "aload"           Next   Local,           Load(b'A');
    0x1A ILOAD_0         "iload_0"         Next   ImpliedLocal(0), Load(b'I');
    0x1B ILOAD_1         "iload_1"         Next   ImpliedLocal(1), Load(b'I');
    0x1C ILOAD_2         "iload_2"         Next   ImpliedLocal(2), Load(b'I');
    0x1D ILOAD_3         "iload_3"         Next   ImpliedLocal(3), Load(b'I');
    0x1E LLOAD_0         "lload_0"         Next   ImpliedLocal(0), Load(b'J');
    0x1F LLOAD_1         "lload_1"         Next   ImpliedLocal(1), Load(b'J');
    0x20 LLOAD_2         "lload_2"         Next   ImpliedLocal(2), Load(b'J');
    0x21 LLOAD_3         "lload_3"         Next   ImpliedLocal(3), Load(b'J');
    0x22 FLOAD_0         "fload_0"         Next   ImpliedLocal(0), Load(b'F');
    0x23 FLOAD_1         "fload_1"         Next   ImpliedLocal(1), Load(b'F');
    0x24 FLOAD_2         "fload_2"         Next   ImpliedLocal(2), Load(b'F');
    0x25 FLOAD_3         "fload_3"         Next   ImpliedLocal(3), Load(b'F');
    0x26 DLOAD_0         "dload_0"         Next   ImpliedLocal(0), Load(b'D');
    0x27 DLOAD_1         "dload_1"         Next   ImpliedLocal(1), Load(b'D');
    0x28 DLOAD_2         "dload_2"         Next   ImpliedLocal(2), Load(b'D');
    0x29 DLOAD_3         "dload_3"         Next   ImpliedLocal(3), Load(b'D');
    0x2A ALOAD_0         "aload_0"         Next   ImpliedLocal(0), Load(b'A');
    0x2B ALOAD_1         "aload_1"         Next   ImpliedLocal(1), Load(b'A');
    0x2C ALOAD_2         "aload_2"         Next   ImpliedLocal(2), Load(b'A');
    0x2D ALOAD_3         "aload_3"         Next   ImpliedLocal(3), Load(b'A');
    0x2E IALOAD          "iaload"          Next   None,            ArrayLoad(b'I');
    0x2F LALOAD          "laload"          Next   None,            ArrayLoad(b'J');
    0x30 FALOAD          "faload"          Next   None,            ArrayLoad(b'F');
    0x31 DALOAD          "daload"          Next   None,            ArrayLoad(b'D');
    0x32 AALOAD          "aaload"          Next   None,            ArrayLoad(b'A');
    0x33 BALOAD          "baload"          Next   None,            ArrayLoad(b'B');
    0x34 CALOAD          "caload"          Next   None,            ArrayLoad(b'C');
    0x35 SALOAD          "saload"          Next   None,            ArrayLoad(b'S');
    0x36 ISTORE          "istore"          Next   Local,           Store(b'I');
    0x37 LSTORE          "lstore"          Next   Local,           Store(b'J');
    0x38 FSTORE          "fstore"          Next   Local,           Store(b'F');
    0x39 DSTORE          "dstore"          Next   Local,           Store(b'D');
    0x3A ASTORE          "astore"          Next   Local,           Store(b'A');
    0x3B ISTORE_0        "istore_0"        Next   ImpliedLocal(0), Store(b'I');
    0x3C ISTORE_1        "istore_1"        Next   ImpliedLocal(1), Store(b'I');
    0x3D ISTORE_2        "istore_2"        Next   ImpliedLocal(2), Store(b'I');
    0x3E ISTORE_3        "istore_3"        Next   ImpliedLocal(3), Store(b'I');
    0x3F LSTORE_0        "lstore_0"        Next   ImpliedLocal(0), Store(b'J');
    0x40 LSTORE_1        "lstore_1"        Next   ImpliedLocal(1), Store(b'J');
    0x41 LSTORE_2        "lstore_2"        Next   ImpliedLocal(2), Store(b'J');
    0x42 LSTORE_3        "lstore_3"        Next   ImpliedLocal(3), Store(b'J');
    0x43 FSTORE_0        "fstore_0"        Next   ImpliedLocal(0), Store(b'F');
    0x44 FSTORE_1        "fstore_1"        Next   ImpliedLocal(1), Store(b'F');
    0x45 FSTORE_2        "fstore_2"        Next   ImpliedLocal(2), Store(b'F');
    0x46 FSTORE_3        "fstore_3"        Next   ImpliedLocal(3), Store(b'F');
    0x47 DSTORE_0        "dstore_0"        Next   ImpliedLocal(0), Store(b'D');
    0x48 DSTORE_1        "dstore_1"        Next   ImpliedLocal(1), Store(b'D');
    0x49 DSTORE_2        "dstore_2"        Next   ImpliedLocal(2), Store(b'D');
    0x4A DSTORE_3        "dstore_3"        Next   ImpliedLocal(3), Store(b'D');
    0x4B ASTORE_0        "astore_0"        Next   ImpliedLocal(0), Store(b'A');
    0x4C ASTORE_1        "astore_1"        Next   ImpliedLocal(1), Store(b'A');
    0x4D ASTORE_2        "astore_2"        Next   ImpliedLocal(2), Store(b'A');
    0x4E ASTORE_3        "astore_3"        Next   ImpliedLocal(3), Store(b'A');
    0x4F IASTORE         "iastore"         Next   None,            ArrayStore(b'I');
    0x50 LASTORE         "lastore"         Next   None,            ArrayStore(b'J');
    0x51 FASTORE         "fastore"         Next   None,            ArrayStore(b'F');
    0x52 DASTORE         "dastore"         Next   None,            ArrayStore(b'D');
    0x53 AASTORE         "aastore"         Next   None,            ArrayStore(b'A');
    0x54 BASTORE         "bastore"         Next   None,            ArrayStore(b'B');
    0x55 CASTORE         "castore"         Next   None,            ArrayStore(b'C');
    0x56 SASTORE         "sastore"         Next   None,            ArrayStore(b'S');
    0x57 POP             "pop"             Next   None,            Shuffle(1, &[]);
    0x58 POP2            "pop2"            Next   None,            Shuffle(2, &[]);
    0x59 DUP             "dup"             Next   None,            Shuffle(1, &[0, 0]);
    0x5A DUP_X1          "dup_x1"          Next   None,            Shuffle(2, &[1, 0, 1]);
    0x5B DUP_X2          "dup_x2"          Next   None,            Shuffle(3, &[2, 0, 1, 2]);
    0x5C DUP2            "dup2"            Next   None,            Shuffle(2, &[0, 1, 0, 1]);
    0x5D DUP2_X1         "dup2_x1"         Next   None,            Shuffle(3, &[1, 2, 0, 1, 2]);
    0x5E DUP2_X2         "dup2_x2"         Next   None,            Shuffle(4, &[2, 3, 0, 1, 2, 3]);
    0x5F SWAP            "swap"            Next   None,            Shuffle(2, &[1, 0]);
    0x60 IADD            "iadd"            Next   None,            Fixed(b"II", b"I");
    0x61 LADD            "ladd"            Next   None,            Fixed(b"JJ", b"J");
    0x62 FADD            "fadd"            Next   None,            Fixed(b"FF", b"F");
    0x63 DADD            "dadd"            Next   None,            Fixed(b"DD", b"D");
    0x64 ISUB            "isub"            Next   None,            Fixed(b"II", b"I");
    0x65 LSUB            "lsub"            Next   None,            Fixed(b"JJ", b"J");
    0x66 FSUB            "fsub"            Next   None,            Fixed(b"FF", b"F");
    0x67 DSUB            "dsub"            Next   None,            Fixed(b"DD", b"D");
    0x68 IMUL            "imul"            Next   None,            Fixed(b"II", b"I");
    0x69 LMUL            "lmul"            Next   None,            Fixed(b"JJ", b"J");
    0x6A FMUL            "fmul"            Next   None,            Fixed(b"FF", b"F");
    0x6B DMUL            "dmul"            Next   None,            Fixed(b"DD", b"D");
    0x6C IDIV            "idiv"            Next   None,            Fixed(b"II", b"I");
    0x6D LDIV            "ldiv"            Next   None,            Fixed(b"JJ", b"J");
    0x6E FDIV            "fdiv"            Next   None,            Fixed(b"FF", b"F");
    0x6F DDIV            "ddiv"            Next   None,            Fixed(b"DD", b"D");
    0x70 IREM            "irem"            Next   None,            Fixed(b"II", b"I");
    0x71 LREM            "lrem"            Next   None,            Fixed(b"JJ", b"J");
    0x72 FREM            "frem"            Next   None,            Fixed(b"FF", b"F");
    0x73 DREM            "drem"            Next   None,            Fixed(b"DD", b"D");
    0x74 INEG            "ineg"            Next   None,            Fixed(b"I", b"I");
    0x75 LNEG            "lneg"            Next   None,            Fixed(b"J", b"J");
    0x76 FNEG            "fneg"            Next   None,            Fixed(b"F", b"F");
    0x77 DNEG            "dneg"            Next   None,            Fixed(b"D", b"D");
    0x78 ISHL            "ishl"            Next   None,            Fixed(b"II", b"I");
    0x79 LSHL            "lshl"            Next   None,            Fixed(b"JI", b"J");
    0x7A ISHR            "ishr"            Next   None,            Fixed(b"II", b"I");
    0x7B LSHR            "lshr"            Next   None,            Fixed(b"JI", b"J");
    0x7C IUSHR           "iushr"           Next   None,            Fixed(b"II", b"I");
    0x7D LUSHR           "lushr"           Next   None,            Fixed(b"JI", b"J");
    0x7E IAND            "iand"            Next   None,            Fixed(b"II", b"I");
    0x7F LAND            "land"            Next   None,            Fixed(b"JJ", b"J");
    0x80 IOR             "ior"             Next   None,            Fixed(b"II", b"I");
    0x81 LOR             "lor"             Next   None,            Fixed(b"JJ", b"J");
    0x82 IXOR            "ixor"            Next   None,            Fixed(b"II", b"I");
    0x83 LXOR            "lxor"            Next   None,            Fixed(b"JJ", b"J");
    0x84 IINC            "iinc"            Next   Increment,       Special;
    0x85 I2L             "i2l"             Next   None,            Fixed(b"I", b"J");
    0x86 I2F             "i2f"             Next   None,            Fixed(b"I", b"F");
    0x87 I2D             "i2d"             Next   None,            Fixed(b"I", b"D");
    0x88 L2I             "l2i"             Next   None,            Fixed(b"J", b"I");
    0x89 L2F             "l2f"             Next   None,            Fixed(b"J", b"F");
    0x8A L2D             "l2d"             Next   None,            Fixed(b"J", b"D");
    0x8B F2I             "f2i"             Next   None,            Fixed(b"F", b"I");
    0x8C F2L             "f2l"             Next   None,            Fixed(b"F", b"J");
    0x8D F2D             "f2d"             Next   None,            Fixed(b"F", b"D");
    0x8E D2I             "d2i"             Next   None,            Fixed(b"D", b"I");
    0x8F D2L             "d2l"             Next   None,            Fixed(b"D", b"J");
    0x90 D2F             "d2f"             Next   None,            Fixed(b"D", b"F");
    0x91 I2B             "i2b"             Next   None,            Fixed(b"I", b"I");
    0x92 I2C             "i2c"             Next   None,            Fixed(b"I", b"I");
    0x93 I2S             "i2s"             Next   None,            Fixed(b"I", b"I");
    0x94 LCMP            "lcmp"            Next   None,            Fixed(b"JJ", b"I");
    0x95 FCMPL           "fcmpl"           Next   None,            Fixed(b"FF", b"I");
    0x96 FCMPG           "fcmpg"           Next   None,            Fixed(b"FF", b"I");
    0x97 DCMPL           "dcmpl"           Next   None,            Fixed(b"DD", b"I");
    0x98 DCMPG           "dcmpg"           Next   None,            Fixed(b"DD", b"I");
    0x99 IFEQ            "ifeq"            Branch Branch,          Fixed(b"I", b"");
    0x9A IFNE            "ifne"            Branch Branch,          Fixed(b"I", b"");
    0x9B IFLT            "iflt"            Branch Branch,          Fixed(b"I", b"");
    0x9C IFGE            "ifge"            Branch Branch,          Fixed(b"I", b"");
    0x9D IFGT            "ifgt"            Branch Branch,          Fixed(b"I", b"");
    0x9E IFLE            "ifle"            Branch Branch,          Fixed(b"I", b"");
    0x9F IF_ICMPEQ       "if_icmpeq"       Branch Branch,          Fixed(b"II", b"");
    0xA0 IF_ICMPNE       "if_icmpne"       Branch Branch,          Fixed(b"II", b"");
    0xA1 IF_ICMPLT       "if_icmplt"       Branch Branch,          Fixed(b"II", b"");
    0xA2 IF_ICMPGE       "if_icmpge"       Branch Branch,          Fixed(b"II", b"");
    0xA3 IF_ICMPGT       "if_icmpgt"       Branch Branch,          Fixed(b"II", b"");
    0xA4 IF_ICMPLE       "if_icmple"       Branch Branch,          Fixed(b"II", b"");
    0xA5 IF_ACMPEQ       "if_acmpeq"       Branch Branch,          Fixed(b"AA", b"");
    0xA6 IF_ACMPNE       "if_acmpne"       Branch Branch,          Fixed(b"AA", b"");
    0xA7 GOTO            "goto"            Jump   Branch,          Fixed(b"", b"");
    0xA8 JSR             "jsr"             Call   Branch,          Special;
    0xA9 RET             "ret"             Resume Local,           Special;
    0xAA TABLESWITCH     "tableswitch"     Jump   TableSwitch,     Fixed(b"I", b"");
    0xAB LOOKUPSWITCH    "lookupswitch"    Jump   LookupSwitch,    Fixed(b"I", b"");
    0xAC IRETURN         "ireturn"         Exit   None,            Return(b'I');
    0xAD LRETURN         "lreturn"         Exit   None,            Return(b'J');
    0xAE FRETURN         "freturn"         Exit   None,            Return(b'F');
    0xAF DRETURN         "dreturn"         Exit   None,            Return(b'D');
    0xB0 ARETURN         "areturn"         Exit   None,            Return(b'A');
    0xB1 RETURN          "return"          Exit   None,            Return(b'V');
    0xB2 GETSTATIC       "getstatic"       Next   Field,           Special;
    0xB3 PUTSTATIC       "putstatic"       Next   Field,           Special;
    0xB4 GETFIELD        "getfield"        Next   Field,           Special;
    0xB5 PUTFIELD        "putfield"        Next   Field,           Special;
    0xB6 INVOKEVIRTUAL   "invokevirtual"   Next   Method,          Special;
    0xB7 INVOKESPECIAL   "invokespecial"   Next   Method,          Special;
    0xB8 INVOKESTATIC    "invokestatic"    Next   Method,          Special;
    0xB9 INVOKEINTERFACE "invokeinterface" Next   InterfaceMethod, Special;
    0xBA INVOKEDYNAMIC   "invokedynamic"   Next   CallSite,        Special;
    0xBB NEW             "new"             Next   Class,           Special;
    0xBC NEWARRAY        "newarray"        Next   ArrayType,       Special;
    0xBD ANEWARRAY       "anewarray"       Next   Class,           Special;
    0xBE ARRAYLENGTH     "arraylength"     Next   None,            Special;
    0xBF ATHROW          "athrow"          Exit   None,            Special;
    0xC0 CHECKCAST       "checkcast"       Next   Class,           Special;
    0xC1 INSTANCEOF      "instanceof"      Next   Class,           Special;
    0xC2 MONITORENTER    "monitorenter"    Next   None,            Fixed(b"A", b"");
    0xC3 MONITOREXIT     "monitorexit"     Next   None,            Fixed(b"A", b"");
    0xC4 WIDE            "wide"            Next   Wide,            Special;
    0xC5 MULTIANEWARRAY  "multianewarray"  Next   Dimensions,      Special;
    0xC6 IFNULL          "ifnull"          Branch Branch,          Fixed(b"A", b"");
    0xC7 IFNONNULL       "ifnonnull"       Branch Branch,          Fixed(b"A", b"");
    0xC8 GOTO_W          "goto_w"          Jump   WideBranch,      Fixed(b"", b"");
    0xC9 JSR_W           "jsr_w"           Call   WideBranch,      Special;
}

/// The element types of `newarray`: operand, Java name and descriptor letter.
pub(crate) const ARRAY_TYPES: [(u8, &str, u8); 8] = [
    (4, "boolean", b'Z'),
    (5, "char", b'C'),
    (6, "float", b'F'),
    (7, "double", b'D'),
    (8, "byte", b'B'),
    (9, "short", b'S'),
    (10, "int", b'I'),
    (11, "long", b'J'),
];

/// Each byte's form. Decoding looks here, where it needs no bounds check and the rows are small.
static FORMS: [Option<Form>; 256] = {
    let mut forms = [None; 256];
    let mut row = 0;
    while row < OPCODES.len() {
        forms[row] = Some(OPCODES[row].form);
        row += 1;
    }
    forms
};

impl Opcode {
    #[inline]
    pub(crate) fn info(self) -> Option<&'static OpcodeInfo> {
        OPCODES.get(usize::from(self.0))
    }

    /// The operands that follow, or `None` for a byte that is no instruction.
    #[inline]
    pub fn form(self) -> Option<Form> {
        FORMS[usize::from(self.0)]
    }

    /// The specification's name for the instruction, or `None` for a byte that is none.
    pub fn mnemonic(self) -> Option<&'static str> {
        self.info().map(|info| info.mnemonic)
    }

    /// Whether this is `return` or one of its kin that return a value. `athrow` is not.
    pub fn is_return(self) -> bool {
        self.info().is_some_and(|info| matches!(info.effect, Effect::Return(_)))
    }

    /// The opcode with this name in the specification.
    #[inline]
    pub fn named(mnemonic: &[u8]) -> Option<Opcode> {
        let (key, mut slot) = name_key(mnemonic)?;
        loop {
            match BY_NAME[slot % BY_NAME.len()] {
                (found, opcode) if found == key => return Some(opcode),
                (0, _) => return None,
                _ => slot += 1,
            }
        }
    }
}

/// The most bytes that a key holds beside their number. `invokeinterface` has that many.
const LONGEST_NAME: usize = size_of::<u128>() - 1;
/// [`BY_NAME`] has two to the power of this many slots, so that most of them stay free.
const SLOT_BITS: u32 = 9;
/// 2^64 divided by the golden ratio. Multiplying by it spreads a key over the high bits.
const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;

/// A word as one number, with its first slot in [`BY_NAME`]; `None` if no mnemonic has its length.
/// The number holds the length and both ends of the word, which overlap and so cover all of it.
#[inline(always)]
const fn name_key(word: &[u8]) -> Option<(u128, usize)> {
    let (head, tail) = if word.len() > LONGEST_NAME {
        return None;
    } else if let (Some(&head), Some(&tail)) = (word.first_chunk::<8>(), word.last_chunk::<8>()) {
        // The tail's first byte is in the head too, and gives way to the length.
        (u64::from_le_bytes(head), u64::from_le_bytes(tail) >> u8::BITS)
    } else if let (Some(&head), Some(&tail)) = (word.first_chunk::<4>(), word.last_chunk::<4>()) {
        (u32::from_le_bytes(head) as u64, u32::from_le_bytes(tail) as u64)
    } else if let &[a, b, c] = word {
        (u32::from_le_bytes([a, b, c, 0]) as u64, 0)
    } else {
        return None;
    };
    let tail = tail | (word.len() as u64) << (u64::BITS - u8::BITS);
    // The rotation keeps equal ends from cancelling out.
    let hash = (head ^ tail.rotate_left(29)).wrapping_mul(SPREAD) >> (u64::BITS - SLOT_BITS);
    Some(((head as u128) << u64::BITS | tail as u128, hash as usize))
}

/// An open-addressed table of the mnemonics. Assemblers look up every word of a listing here.
static BY_NAME: [(u128, Opcode); 1 << SLOT_BITS] = {
    let mut table = [(0, Opcode::NOP); 1 << SLOT_BITS];
    let mut row = 0;
    while row < OPCODES.len() {
        let (key, mut slot) = name_key(OPCODES[row].mnemonic.as_bytes()).unwrap();
        while table[slot % table.len()].0 != 0 {
            slot += 1;
        }
        table[slot % table.len()] = (key, OPCODES[row].opcode);
        row += 1;
    }
    table
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_row_stands_at_the_index_of_its_byte() {
        for (index, info) in OPCODES.iter().enumerate() {
            assert_eq!(usize::from(info.opcode.0), index, "{}", info.mnemonic);
            assert_eq!(Opcode::named(info.mnemonic.as_bytes()), Some(info.opcode));
        }
    }
}
