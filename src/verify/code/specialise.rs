//! A copy of the work on one instruction for each frequent opcode.
//!
//! In such a copy the compiler knows the opcode's row of the table, so the choices by form, effect and flow are gone.
//! That halves the time of a pass over the code, and there is still one description of what an instruction does.

/// Calls `$known::<OPCODE>(..)` if the opcode is a frequent one, and otherwise `$any(..)`.
macro_rules! by_opcode {
    ($opcode:expr, $this:ident.$known:ident or $any:ident $arguments:tt) => {
        by_opcode!($opcode, $this.$known or $any $arguments for
            ACONST_NULL ICONST_M1 ICONST_0 ICONST_1 ICONST_2 ICONST_3 ICONST_4 ICONST_5 BIPUSH SIPUSH LDC LDC_W LDC2_W
            ILOAD ILOAD_0 ILOAD_1 ILOAD_2 ILOAD_3 LLOAD ALOAD ALOAD_0 ALOAD_1 ALOAD_2 ALOAD_3
            ISTORE ISTORE_2 ISTORE_3 LSTORE ASTORE ASTORE_1 ASTORE_2 ASTORE_3
            LALOAD AALOAD IASTORE BASTORE AASTORE POP DUP IADD LADD ISUB LMUL IAND IINC
            IFEQ IFNE IF_ICMPEQ IF_ICMPNE IF_ICMPGE IFNULL IFNONNULL GOTO IRETURN ARETURN RETURN ATHROW
            GETSTATIC PUTSTATIC GETFIELD PUTFIELD INVOKEVIRTUAL INVOKESPECIAL INVOKESTATIC INVOKEINTERFACE
            NEW ANEWARRAY ARRAYLENGTH CHECKCAST
        )
    };
    ($opcode:expr, $this:ident.$known:ident or $any:ident $arguments:tt for $($frequent:ident)*) => {
        // Without optimisation the copies would only make the build slow.
        if const { cfg!(debug_assertions) } {
            $this.$any $arguments
        } else {
            use $crate::classfile::Opcode;
            match $opcode {
                $(Opcode::$frequent => $this.$known::<{ Opcode::$frequent.0 }> $arguments,)*
                _ => $this.$any $arguments,
            }
        }
    };
}

pub(super) use by_opcode;
