//! The static constraints on operands (JVMS 4.9.1), and the types that operands stand for.

use super::machine::{Machine, Mode, ensure, fault, prefer};
use crate::classfile::read::descriptor;
use crate::classfile::spec::constant::Tag;
use crate::classfile::spec::flags;
use crate::classfile::spec::opcode::{ARRAY_TYPES, Effect};
use crate::classfile::{Constant, Instruction, Opcode, Operands, Pool, Switch};
use crate::verify::classes::Classes;
use crate::verify::finding::{Checked, shown};
use crate::verify::format::names::{self, INIT};
use crate::verify::format::since;
use crate::verify::release::Difference;
use crate::verify::types::Type;
use crate::verify::{Finding, describe_constant};

/// A method's parameters and result; for a field, its type as the result.
#[derive(Clone, Copy, Default)]
pub(super) struct Signature {
    start: u32,
    count: u16,
    pub slots: u16,
    pub result: Type,
}

/// A field, method or call site that an instruction names.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub index: u16,
    pub tag: Tag,
    pub is_constructor: bool,
    /// Whether the name starts with `<`.
    pub is_special: bool,
    /// Whether the member is protected and inherited from another package, once that has been asked.
    pub is_guarded: Option<bool>,
    pub class: Type,
    pub signature: Signature,
}

#[derive(Clone, Copy, Default)]
enum Meaning {
    #[default]
    Unasked,
    Class(Type),
    /// A number in [`Resolved::signatures`].
    Signature(u32),
    /// A number in [`Resolved::members`].
    Member(u32),
}

/// What the constants mean as types. Each is worked out once, when first used.
pub(super) struct Resolved<'a> {
    meanings: Vec<Meaning>,
    signatures: Vec<Signature>,
    members: Vec<Member>,
    /// The name and descriptor of each of `members`.
    texts: Vec<(&'a [u8], &'a [u8])>,
    parameters: Vec<Type>,
}

impl<'a> Resolved<'a> {
    pub fn new(pool: &Pool) -> Self {
        let guess = pool.count() / 4;
        Self {
            meanings: vec![Meaning::Unasked; pool.count()],
            signatures: Vec::with_capacity(guess),
            members: Vec::with_capacity(guess),
            texts: Vec::with_capacity(guess),
            parameters: Vec::with_capacity(guess),
        }
    }

    #[inline]
    fn meaning(&self, index: u16) -> Meaning {
        self.meanings.get(usize::from(index)).copied().unwrap_or_default()
    }

    #[inline]
    pub fn parameters(&self, signature: Signature) -> &[Type] {
        &self.parameters[signature.start as usize..][..signature.count.into()]
    }

    pub fn name_and_descriptor(&self, member: &Member) -> (&'a [u8], &'a [u8]) {
        if let Meaning::Member(number) = self.meaning(member.index) { self.texts[number as usize] } else { (&[], &[]) }
    }

    /// Keeps what has been found out about a member.
    pub fn update(&mut self, member: Member) {
        if let Meaning::Member(number) = self.meaning(member.index) {
            self.members[number as usize] = member;
        }
    }
}

impl<'a> Machine<'a, '_> {
    /// Checks all that can be said of an instruction without a frame, its targets aside.
    pub(super) fn constraints(&mut self, instruction: &Instruction) -> Checked {
        let index = instruction.pool_index().unwrap_or(0);
        match (instruction.opcode, instruction.operands) {
            (_, Operands::Local(slot) | Operands::Increment(slot, _)) => {
                self.slot(slot, local_size(instruction)).map(drop)
            }
            (_, Operands::Switch(switch)) => self.switch_table(&switch),
            (Opcode::LDC | Opcode::LDC_W | Opcode::LDC2_W, _) => self.loadable(instruction.opcode, index).map(drop),
            (Opcode::GETSTATIC | Opcode::PUTSTATIC | Opcode::GETFIELD | Opcode::PUTFIELD, _) => {
                self.field(index).map(drop)
            }
            (Opcode::NEW | Opcode::NEWARRAY | Opcode::ANEWARRAY | Opcode::MULTIANEWARRAY, _) => {
                self.created(instruction).map(drop)
            }
            (Opcode::CHECKCAST | Opcode::INSTANCEOF, _) => self.class_operand(index).map(drop),
            (_, Operands::Constant(_) | Operands::Invoke(..)) => self.callee(instruction).map(drop),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    pub(super) fn slot(&self, slot: u16, size: usize) -> Checked<usize> {
        let end = usize::from(slot) + size;
        if end <= self.max_locals { Ok(slot.into()) } else { Err(self.beyond_locals(end - 1)) }
    }

    #[cold]
    fn beyond_locals(&self, slot: usize) -> Box<Finding> {
        fault!(self, LOCAL_INDEX, "{} uses local {slot}, but max_locals is {}", self.mnemonic(), self.max_locals)
    }

    pub(super) fn switch_table(&mut self, switch: &Switch) -> Checked {
        let padded = self.class.version.major >= since::JAVA_7 || switch.padding().iter().all(|&byte| byte == 0);
        prefer!(self, padded, SWITCH_TABLE, "the padding of the {} is not zero", self.mnemonic());
        let keys = || switch.cases().map(|(key, _)| key);
        if let Some((before, key)) = keys().zip(keys().skip(1)).find(|(before, key)| before >= key) {
            self.tolerate(|machine| {
                fault!(machine, SWITCH_TABLE, "the keys of the lookupswitch do not ascend: {key} follows {before}")
            })?;
        }
        Ok(())
    }

    /// A member as messages show it: `A.f:()I`.
    pub(super) fn show_member(&self, member: &Member) -> String {
        let (name, descriptor) = self.resolved.name_and_descriptor(member);
        let owner = if member.class == Type::TOP { String::new() } else { self.show(member.class) + "." };
        format!("{owner}{}:{}", shown(name), shown(descriptor))
    }

    #[cold]
    fn wrong_constant(&self, index: u16, wanted: &str) -> Box<Finding> {
        let found = describe_constant(&self.class.pool, index);
        fault!(self, CONSTANT_OPERAND, "{} needs {wanted}, but {found}", self.mnemonic())
    }

    /// The type of the `Class` constant at `index`, if there is one.
    #[inline]
    pub(super) fn class_at(&mut self, index: u16) -> Option<Type> {
        if let Meaning::Class(class) = self.resolved.meaning(index) {
            return Some(class);
        }
        let class = self.classes.of_class_name(self.class.pool.class_name(index)?)?;
        self.resolved.meanings[usize::from(index)] = Meaning::Class(class);
        Some(class)
    }

    #[inline]
    pub(super) fn class_operand(&mut self, index: u16) -> Checked<Type> {
        self.class_at(index).ok_or_else(|| self.wrong_constant(index, "a Class constant"))
    }

    pub(super) fn method_signature(&mut self, index: u16) -> Checked<Signature> {
        self.signature(index, Tag::METHODREF)
    }

    /// The meaning of the descriptor at `index`, for a constant of the kind `user`.
    #[inline(always)]
    fn signature(&mut self, index: u16, user: Tag) -> Checked<Signature> {
        let text = self.class.pool.utf8(index).unwrap_or_default();
        let is_method = !matches!(user, Tag::FIELDREF | Tag::DYNAMIC);
        let signature = match self.resolved.meaning(index) {
            _ if text.starts_with(b"(") != is_method => None,
            Meaning::Signature(number) => Some(self.resolved.signatures[number as usize]),
            _ => self.parse_signature(index, text),
        };
        // Only a class that has not passed the format checks can get here.
        signature.ok_or_else(|| fault!(self, DESCRIPTOR, "\"{}\" is not a legal descriptor here", shown(text)))
    }

    #[inline(never)]
    fn parse_signature(&mut self, index: u16, text: &'a [u8]) -> Option<Signature> {
        let mut signature = Signature { start: self.resolved.parameters.len() as u32, ..Signature::default() };
        let mut result = Some(text).filter(|&text| text != b"V")?;
        if let Some(mut rest) = text.strip_prefix(b"(") {
            while !rest.starts_with(b")") {
                let parameter;
                (parameter, rest) = match rest {
                    [b'L', name @ ..] => {
                        let length = names::semicolon_in(name)?;
                        (self.classes.named(&name[..length]), &name[length + 1..])
                    }
                    _ => {
                        let (descriptor, after) = descriptor::split_field_type(rest)?;
                        (self.classes.of_descriptor(descriptor)?, after)
                    }
                };
                self.resolved.parameters.push(parameter);
                signature.count += 1;
                signature.slots = signature.slots.saturating_add(parameter.slots() as u16);
            }
            result = &rest[1..];
        }
        signature.result = self.classes.of_descriptor(result)?;
        self.resolved.meanings[usize::from(index)] = Meaning::Signature(self.resolved.signatures.len() as u32);
        self.resolved.signatures.push(signature);
        Some(signature)
    }

    /// The member at `index`, if its tag is one of `tags`.
    #[inline(always)]
    fn member(&mut self, index: u16, tags: [Tag; 2]) -> Checked<Member> {
        match self.resolved.meaning(index) {
            Meaning::Member(number) if tags.contains(&self.resolved.members[number as usize].tag) => {
                Ok(self.resolved.members[number as usize])
            }
            _ => self.resolve_member(index, tags),
        }
    }

    #[inline(never)]
    fn resolve_member(&mut self, index: u16, tags: [Tag; 2]) -> Checked<Member> {
        let pool = &self.class.pool;
        let wrong = |machine: &Self| machine.wrong_constant(index, &format!("a constant of kind {}", tags[0].name()));
        let Some(tag) = pool.tag(index).filter(|tag| tags.contains(tag)) else { return Err(wrong(self)) };
        let (owner, name_and_type) = match pool.get(index) {
            Some(
                Constant::Fieldref(owner, member)
                | Constant::Methodref(owner, member)
                | Constant::InterfaceMethodref(owner, member),
            ) => (Some(owner), member),
            Some(Constant::InvokeDynamic(_, member)) => (None, member),
            _ => return Err(wrong(self)),
        };
        let Some(Constant::NameAndType(name, descriptor)) = pool.get(name_and_type) else { return Err(wrong(self)) };
        let class = owner.map_or(Ok(Type::TOP), |owner| self.class_operand(owner))?;
        let signature = self.signature(descriptor, tag)?;
        let [name, descriptor] = [name, descriptor].map(|index| pool.utf8(index).unwrap_or_default());
        let is_constructor = name == INIT;
        let is_special = name.starts_with(b"<");
        let member = Member { index, tag, is_constructor, is_special, is_guarded: None, class, signature };
        self.resolved.meanings[usize::from(index)] = Meaning::Member(self.resolved.members.len() as u32);
        self.resolved.members.push(member);
        self.resolved.texts.push((name, descriptor));
        Ok(member)
    }

    #[inline(always)]
    pub(super) fn field(&mut self, index: u16) -> Checked<Member> {
        self.member(index, [Tag::FIELDREF; 2])
    }

    /// What an `invoke` instruction calls.
    #[inline(always)]
    pub(super) fn callee(&mut self, instruction: &Instruction) -> Checked<Member> {
        let opcode = instruction.opcode;
        let tags = match opcode {
            Opcode::INVOKEINTERFACE => [Tag::INTERFACE_METHODREF; 2],
            Opcode::INVOKEDYNAMIC => [Tag::INVOKE_DYNAMIC; 2],
            Opcode::INVOKESTATIC | Opcode::INVOKESPECIAL if self.class.version.major >= since::JAVA_8 => {
                [Tag::METHODREF, Tag::INTERFACE_METHODREF]
            }
            _ => [Tag::METHODREF; 2],
        };
        let callee = self.member(instruction.pool_index().unwrap_or(0), tags)?;
        if let Operands::Invoke(_, found) = instruction.operands {
            let count = if opcode == Opcode::INVOKEINTERFACE { usize::from(callee.signature.slots) + 1 } else { 0 };
            let [first, second] = found;
            let right = usize::from(first) == count && second == 0;
            prefer!(
                self,
                right,
                INVOKE_OPERANDS,
                "the last two operands of {} are {first} and {second}, not {count} and 0",
                self.mnemonic()
            );
        }
        if callee.is_special {
            let right =
                callee.is_constructor && opcode == Opcode::INVOKESPECIAL && callee.signature.result == Type::VOID;

            ensure!(self, right, SPECIAL_CALL, "{} cannot call {}", self.mnemonic(), self.show_member(&callee));
        } else if opcode == Opcode::INVOKESPECIAL && callee.class != self.classes.this && self.mode != Mode::Compute {
            let related = self.allows_special_call(&callee);
            let class = || self.show(callee.class);
            ensure!(
                self,
                related,
                SPECIAL_CALL,
                "invokespecial names {}, which is not a superclass or a direct superinterface",
                class()
            );
        }
        Ok(callee)
    }

    /// Whether `invokespecial` may call a method of this class, which is not the current one.
    fn allows_special_call(&mut self, callee: &Member) -> bool {
        let own = self.classes.own;
        let class = callee.class;
        if class.is_array() {
            return false;
        }
        let is_superclass = |classes: &mut Classes| classes.extends(classes.this, class).unwrap_or(true);
        if self.mode == Mode::Infer {
            // For type inference an interface has no superclass, not even `Object`.
            return !own.is(flags::INTERFACE) && is_superclass(self.classes);
        }
        let name = self.classes.name(class);
        self.classes.steps += own.interfaces.len() as u64;
        if own.superclass.iter().chain(&own.interfaces).any(|direct| **direct == *name) {
            return true;
        }
        let header = self.classes.load(class);
        if self.jvm.has(Difference::SpecialCallTrustsConstant) {
            // Any class is assignable to an interface.
            let may_be_interface = header.is_none_or(|header| header.is(flags::INTERFACE));
            return callee.tag == Tag::METHODREF && (may_be_interface || is_superclass(self.classes));
        }
        is_superclass(self.classes)
    }

    /// The type that `ldc` or one of its kin pushes.
    pub(super) fn loadable(&mut self, opcode: Opcode, index: u16) -> Checked<Type> {
        let pool = &self.class.pool;
        let since = pool.tag(index).and_then(Tag::kind).and_then(|kind| kind.loadable_since);
        let loaded = match pool.get(index).filter(|_| since.is_some_and(|since| since <= self.class.version.major)) {
            Some(Constant::Integer(_)) => Type::INT,
            Some(Constant::Float(_)) => Type::FLOAT,
            Some(Constant::Long(_)) => Type::LONG,
            Some(Constant::Double(_)) => Type::DOUBLE,
            Some(Constant::String(_)) => Type::STRING,
            Some(Constant::Class(_)) => Type::CLASS,
            Some(Constant::MethodHandle(..)) => Type::METHOD_HANDLE,
            Some(Constant::MethodType(_)) => Type::METHOD_TYPE,
            Some(Constant::Dynamic(_, name_and_type)) => match pool.get(name_and_type) {
                Some(Constant::NameAndType(_, descriptor)) => self.signature(descriptor, Tag::DYNAMIC)?.result,
                _ => return Err(self.wrong_constant(name_and_type, "a NameAndType constant")),
            },
            _ => return Err(self.wrong_constant(index, "a constant that this version can load")),
        };
        match (opcode == Opcode::LDC2_W, loaded.slots()) {
            (true, 1) => Err(self.wrong_constant(index, "a long or double")),
            (false, 2) => Err(self.wrong_constant(index, "a constant of one word")),
            _ => Ok(loaded),
        }
    }

    /// The type that `new` or an array instruction creates.
    #[inline(always)]
    pub(super) fn created(&mut self, instruction: &Instruction) -> Checked<Type> {
        if let Operands::ArrayType(code) = instruction.operands {
            let element = ARRAY_TYPES.iter().find(|row| row.0 == code).map(|row| Type::of_letter(row.2));
            return Ok(element
                .ok_or_else(|| fault!(self, ARRAY_CREATION, "newarray has the unknown element type {code}"))?
                .with_dimensions(1));
        }
        let class = self.class_operand(instruction.pool_index().unwrap_or(0))?;
        let has = class.dimensions();
        match (instruction.opcode, instruction.operands) {
            (_, Operands::Dimensions(_, count)) => {
                prefer!(
                    self,
                    (1..=has).contains(&count),
                    ARRAY_CREATION,
                    "multianewarray creates {count} dimensions of {}, which has {has}",
                    self.show(class)
                );
            }
            (Opcode::ANEWARRAY, _) => {
                ensure!(
                    self,
                    has < u8::MAX,
                    ARRAY_CREATION,
                    "an array of {} would have 256 dimensions",
                    self.show(class.element())
                );
                return Ok(class.with_dimensions(has + 1));
            }
            _ => prefer!(self, has == 0, ARRAY_CREATION, "new cannot create the array {}", self.show(class)),
        }
        Ok(class)
    }
}

/// How many slots an instruction uses, from the local that it names.
pub(super) fn local_size(instruction: &Instruction) -> usize {
    match instruction.info().effect {
        Effect::Load(letter) | Effect::Store(letter) => Type::of_letter(letter).slots(),
        _ => 1,
    }
}
