//! The instructions that a [`CodeBuilder`] writes (JVMS 6.5).

use super::code::CodeBuilder;
use super::constants::ToIndex;
use super::encode::{Encode, Keys, Operand};
use super::error::{BuildErrorKind, fit};
use super::max_stack::local_slots;
use super::offsets::{Branch, Label, Mark, SwitchTable, Widening};
use crate::classfile::read::descriptor::{self, ElementType, FieldType, Parameters, Primitive};
use crate::classfile::read::instruction::Operands;
use crate::classfile::read::resolve::MemberKind;
use crate::classfile::spec::constant::Constant;
use crate::classfile::spec::index::{BootstrapIndex, ClassIndex, ConstantIndex, MemberIndex, Utf8Index};
use crate::classfile::spec::opcode::{Form, Opcode};

const WRONG_OPERANDS: BuildErrorKind = BuildErrorKind::Invalid("an instruction is given operands of another form");

/// What a local holds, as far as the choice of an opcode goes. The order is that of the opcodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LocalKind {
    /// An `int`, or a narrower integer.
    Int,
    /// A `long`.
    Long,
    /// A `float`.
    Float,
    /// A `double`.
    Double,
    /// An object or an array.
    Reference,
}

impl LocalKind {
    /// How many slots a value of this kind takes.
    pub fn slots(self) -> usize {
        if matches!(self, Self::Long | Self::Double) { 2 } else { 1 }
    }
}

impl From<FieldType<'_>> for LocalKind {
    fn from(value: FieldType) -> Self {
        match value.element {
            ElementType::Primitive(primitive) if value.dimensions == 0 => match primitive {
                Primitive::Long => Self::Long,
                Primitive::Float => Self::Float,
                Primitive::Double => Self::Double,
                _ => Self::Int,
            },
            _ => Self::Reference,
        }
    }
}

/// How many locals of each kind have opcodes of their own, as in `iload_0`.
const IMPLIED_LOCALS: u8 = 4;

macro_rules! member_instructions {
    ($($(#[$doc:meta])* $name:ident $opcode:ident $kind:ident;)*) => {$(
        $(#[$doc])*
        pub fn $name(
            &mut self,
            class: impl ToIndex<ClassIndex>,
            name: impl ToIndex<Utf8Index>,
            descriptor: impl ToIndex<Utf8Index>,
        ) -> &mut Self {
            let member = self.pool.member(MemberKind::$kind, class, name, descriptor);
            self.member_op(Opcode::$opcode, member)
        }
    )*};
}

/// Instructions exactly as told.
impl CodeBuilder<'_, '_> {
    /// Any bytes. The locals that they use do not count toward `max_locals`.
    pub fn bytes(&mut self, bytes: &[u8]) -> &mut Self {
        self.stream.bytes.extend_from_slice(bytes);
        self
    }

    /// An opcode alone, which may be any byte.
    pub fn op(&mut self, opcode: Opcode) -> &mut Self {
        if let Some(Form::ImpliedLocal(slot)) = opcode.form() {
            self.use_local(opcode, slot.into());
        }
        self.put(opcode, Operand::None)
    }

    /// An instruction in exactly this form. Indices are not checked, and an operand that does not fit is an error.
    /// Branch targets are offsets in the finished code.
    pub fn instruction(&mut self, opcode: Opcode, operands: Operands) -> &mut Self {
        let outcome = self.encode(opcode, operands);
        self.pool.checked(outcome);
        self
    }

    fn encode(&mut self, opcode: Opcode, operands: Operands) -> Result<(), BuildErrorKind> {
        const LOCAL: &str = "the local of an instruction that is not wide";
        match (opcode.form().ok_or(WRONG_OPERANDS)?, operands) {
            (Form::None | Form::ImpliedLocal(_) | Form::Wide, Operands::None) => self.op(opcode),
            (Form::ImpliedLocal(implied), Operands::Local(slot)) if slot == u16::from(implied) => self.op(opcode),
            (Form::Local, Operands::Local(slot)) => {
                self.use_local(opcode, slot).put(opcode, Operand::Byte(fit(slot, LOCAL)?))
            }
            (Form::Increment, Operands::Increment(slot, amount)) => {
                let amount: i8 = fit(amount, "the amount of an iinc that is not wide")?;
                self.use_local(opcode, slot)
                    .put(opcode, Operand::Increment { slot: fit(slot, LOCAL)?, amount: amount.cast_unsigned() })
            }
            (Form::Byte, Operands::Immediate(value)) => {
                self.put(opcode, Operand::Byte(fit::<i8>(value, "the value of bipush")?.cast_unsigned()))
            }
            (Form::Short, Operands::Immediate(value)) => self.put(opcode, Operand::Short(value.cast_unsigned())),
            (Form::NarrowConstant, Operands::Constant(index)) => {
                self.put(opcode, Operand::Byte(fit(index, "the index of ldc")?))
            }
            (Form::Constant | Form::Class | Form::Field | Form::Method, Operands::Constant(index)) => {
                self.put(opcode, Operand::Constant(index))
            }
            (Form::InterfaceMethod | Form::CallSite, Operands::Invoke(index, rest)) => {
                self.put(opcode, Operand::Invoke(index, rest))
            }
            (Form::Dimensions, Operands::Dimensions(index, count)) => {
                self.put(opcode, Operand::Dimensions(index, count))
            }
            (Form::ArrayType, Operands::ArrayType(code)) => self.put(opcode, Operand::Byte(code)),
            (Form::Branch | Form::WideBranch, Operands::Branch(target)) => {
                self.stream.mark(Mark::Branch(Branch::new(opcode, Label::at(target), Widening::Never)));
                self
            }
            (Form::TableSwitch | Form::LookupSwitch, Operands::Switch(switch)) if switch.opcode() == opcode => {
                self.push_switch(SwitchTable::of(switch, Label::at))
            }
            _ => return Err(WRONG_OPERANDS),
        };
        Ok(())
    }

    /// `wide` and an instruction with two-byte operands, whether or not they need that.
    pub fn wide(&mut self, opcode: Opcode, operands: Operands) -> &mut Self {
        match operands {
            Operands::Local(slot) => self.use_local(opcode, slot).put(opcode, Operand::WideLocal(slot)),
            Operands::Increment(slot, amount) => self
                .use_local(opcode, slot)
                .put(opcode, Operand::WideIncrement { slot, amount: amount.cast_unsigned() }),
            _ => {
                self.pool.fail(WRONG_OPERANDS);
                self
            }
        }
    }

    #[inline(always)]
    fn put(&mut self, opcode: Opcode, operand: Operand<u16>) -> &mut Self {
        self.stream.bytes.put_instruction(opcode, operand);
        self
    }

    fn use_local(&mut self, opcode: Opcode, slot: u16) -> &mut Self {
        self.next_local = self.next_local.max(usize::from(slot) + local_slots(opcode));
        self
    }

    /// A `tableswitch` whose first target is for the key `low`.
    pub fn table_switch(&mut self, low: i32, targets: &[Label], default: Label) -> &mut Self {
        let high = fit(i64::from(low) + targets.len() as i64 - 1, "the highest key of a tableswitch");
        let keys = Keys::Range { low, high: self.pool.checked(high) };
        self.push_switch(SwitchTable { keys, targets: targets.to_vec(), default })
    }

    /// A `lookupswitch` with the cases in the order given. A JVM needs them sorted.
    pub fn lookup_switch(&mut self, cases: &[(i32, Label)], default: Label) -> &mut Self {
        let (keys, targets) = cases.iter().copied().unzip();
        self.push_switch(SwitchTable { keys: Keys::Listed(keys), targets, default })
    }

    fn push_switch(&mut self, table: SwitchTable) -> &mut Self {
        self.stream.mark(Mark::Switch(Box::new(table)));
        self
    }
}

/// Instructions that are widened if their operands do not fit and [`Widening`] allows it.
impl CodeBuilder<'_, '_> {
    /// `iload`, `astore`, `ret` or another instruction that a local follows.
    pub fn local_op(&mut self, opcode: Opcode, slot: u16) -> &mut Self {
        if u8::try_from(slot).is_err() && self.widening == Widening::AsNeeded && opcode.form() == Some(Form::Local) {
            return self.wide(opcode, Operands::Local(slot));
        }
        self.instruction(opcode, Operands::Local(slot))
    }

    /// `iinc`
    pub fn increment(&mut self, slot: u16, amount: i16) -> &mut Self {
        let fits = u8::try_from(slot).is_ok() && i8::try_from(amount).is_ok();
        if !fits && self.widening == Widening::AsNeeded {
            return self.wide(Opcode::IINC, Operands::Increment(slot, amount));
        }
        self.instruction(Opcode::IINC, Operands::Increment(slot, amount))
    }

    /// `goto`, `jsr`, their wide forms, or a conditional branch.
    pub fn branch(&mut self, opcode: Opcode, target: Label) -> &mut Self {
        match opcode.form() {
            Some(Form::Branch | Form::WideBranch) => {
                self.stream.mark(Mark::Branch(Branch::new(opcode, target, self.widening)));
            }
            _ => self.pool.fail(WRONG_OPERANDS),
        }
        self
    }
}

/// Instructions by what they do, each in its shortest form.
impl CodeBuilder<'_, '_> {
    /// Pushes a local.
    pub fn load(&mut self, kind: LocalKind, slot: u16) -> &mut Self {
        self.shortest_local(Opcode::ILOAD, Opcode::ILOAD_0, kind, slot)
    }

    /// Pops into a local.
    pub fn store(&mut self, kind: LocalKind, slot: u16) -> &mut Self {
        self.shortest_local(Opcode::ISTORE, Opcode::ISTORE_0, kind, slot)
    }

    fn shortest_local(&mut self, for_int: Opcode, for_int_0: Opcode, kind: LocalKind, slot: u16) -> &mut Self {
        match u8::try_from(slot) {
            Ok(slot @ 0..IMPLIED_LOCALS) => self.op(Opcode(for_int_0.0 + kind as u8 * IMPLIED_LOCALS + slot)),
            _ => self.local_op(Opcode(for_int.0 + kind as u8), slot),
        }
    }

    /// Pushes an `int`.
    pub fn push_int(&mut self, value: i32) -> &mut Self {
        match i16::try_from(value) {
            Ok(value @ -1..=5) => self.op(Opcode(Opcode::ICONST_0.0.wrapping_add_signed(value as i8))),
            Ok(value @ -128..=127) => self.instruction(Opcode::BIPUSH, Operands::Immediate(value)),
            Ok(value) => self.instruction(Opcode::SIPUSH, Operands::Immediate(value)),
            Err(_) => self.ldc(value),
        }
    }

    /// Pushes a constant from the pool, with `ldc`, `ldc_w` or `ldc2_w` as its index and its type need.
    pub fn ldc(&mut self, value: impl ToIndex<ConstantIndex>) -> &mut Self {
        let index = self.pool.constant(value).0;
        let slots = match self.pool.get(index) {
            Some(Constant::Long(_) | Constant::Double(_)) => 2,
            _ => self.pool.descriptor_of(index).map_or(1, descriptor::slots),
        };
        match u8::try_from(index) {
            _ if slots == 2 => self.put(Opcode::LDC2_W, Operand::Constant(index)),
            Ok(index) => self.put(Opcode::LDC, Operand::Byte(index)),
            Err(_) => self.put(Opcode::LDC_W, Operand::Constant(index)),
        }
    }

    /// A `tableswitch` or a `lookupswitch`, whichever is shorter. The cases may come in any order.
    pub fn switch(&mut self, cases: &[(i32, Label)], default: Label) -> &mut Self {
        let mut cases = cases.to_vec();
        cases.sort_by_key(|&(key, _)| key);
        if cases.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            self.pool.fail(BuildErrorKind::Invalid("a switch has two cases for one key"));
        }
        match (cases.first(), cases.last()) {
            // A table has one word for each key in its range, and a list has two for each case.
            (Some(&(low, _)), Some(&(high, _))) if (high.abs_diff(low) as usize) < 2 * cases.len() => {
                let mut targets = vec![default; high.abs_diff(low) as usize + 1];
                for (key, target) in cases {
                    targets[key.abs_diff(low) as usize] = target;
                }
                self.table_switch(low, &targets, default)
            }
            _ => self.lookup_switch(&cases, default),
        }
    }

    /// `new`, `anewarray`, `checkcast` or `instanceof`.
    pub fn class_op(&mut self, opcode: Opcode, class: impl ToIndex<ClassIndex>) -> &mut Self {
        let class = class.to_index(self.pool);
        self.instruction(opcode, Operands::Constant(class.0))
    }

    /// `newarray`
    pub fn new_array(&mut self, element: Primitive) -> &mut Self {
        self.instruction(Opcode::NEWARRAY, Operands::ArrayType(element.array_code()))
    }

    /// `multianewarray`, for the array type with this descriptor.
    pub fn new_multi_array(&mut self, array: impl ToIndex<ClassIndex>, dimensions: u8) -> &mut Self {
        let array = array.to_index(self.pool);
        self.instruction(Opcode::MULTIANEWARRAY, Operands::Dimensions(array.0, dimensions))
    }

    /// A field access or a call, with a reference of any kind. `invokeinterface` gets its count from the descriptor.
    pub fn member_op(&mut self, opcode: Opcode, member: impl ToIndex<MemberIndex>) -> &mut Self {
        let index = member.to_index(self.pool).0;
        if opcode != Opcode::INVOKEINTERFACE {
            return self.instruction(opcode, Operands::Constant(index));
        }
        let slots = 1 + Parameters::of(self.pool.descriptor_of(index).unwrap_or_default()).slots();
        let count = self.pool.checked(fit(slots, "the count of invokeinterface"));
        self.instruction(opcode, Operands::Invoke(index, [count, 0]))
    }

    member_instructions! {
        /// `getstatic`
        get_static GETSTATIC Field;
        /// `putstatic`
        put_static PUTSTATIC Field;
        /// `getfield`
        get_field GETFIELD Field;
        /// `putfield`
        put_field PUTFIELD Field;
        /// `invokevirtual`
        invoke_virtual INVOKEVIRTUAL Method;
        /// `invokespecial` of a class's method. For an interface's, use [`member_op`](Self::member_op).
        invoke_special INVOKESPECIAL Method;
        /// `invokestatic` of a class's method. For an interface's, use [`member_op`](Self::member_op).
        invoke_static INVOKESTATIC Method;
        /// `invokeinterface`
        invoke_interface INVOKEINTERFACE InterfaceMethod;
    }

    /// `invokedynamic`. `bootstrap` comes from [`PoolBuilder::bootstrap`](crate::classfile::PoolBuilder::bootstrap).
    pub fn invoke_dynamic(
        &mut self,
        bootstrap: BootstrapIndex,
        name: impl ToIndex<Utf8Index>,
        descriptor: impl ToIndex<Utf8Index>,
    ) -> &mut Self {
        let site = self.pool.call_site(bootstrap, name, descriptor);
        self.instruction(Opcode::INVOKEDYNAMIC, Operands::Invoke(site.0, [0, 0]))
    }
}
