//! What field access and method calls do to a frame, with the protected check (JVMS 4.10.1.8, 4.10.1.9).

use super::initialization::ThisState;
use super::machine::{Machine, Mode, fault, prefer};
use super::operands::Member;
use crate::classfile::spec::constant::Tag;
use crate::classfile::spec::flags;
use crate::classfile::{Instruction, Opcode};
use crate::hierarchy::MemberKey;
use crate::verify::finding::{Checked, shown, shown_field};
use crate::verify::format::since;
use crate::verify::types::Type;

impl Machine<'_, '_> {
    #[inline(always)]
    pub(super) fn access_field(&mut self, opcode: Opcode, index: u16) -> Checked {
        let field = self.field(index)?;
        let writes = matches!(opcode, Opcode::PUTSTATIC | Opcode::PUTFIELD);
        let value = field.signature.result;
        let is_of_array = field.class.is_array() && matches!(opcode, Opcode::GETFIELD | Opcode::PUTFIELD);
        prefer!(
            self,
            !is_of_array || !self.must_pass_type_checking(),
            CONSTANT_OPERAND,
            "{} names {}, a field of an array",
            self.mnemonic(),
            self.show_member(&field)
        );
        if writes {
            // Type inference lets a constructor store the uninitialized `this` in a field of its own class.
            let stores_this = self.mode == Mode::Infer && self.frame.stack().last() == Some(&Type::UNINITIALIZED_THIS);
            if stores_this && opcode == Opcode::PUTFIELD && self.declares(&field) {
                self.frame.depth -= 1;
                self.push(self.classes.this)?;
            }
            self.pop_argument(value)?;
        }
        let value_depth = self.frame.depth;
        if matches!(opcode, Opcode::GETFIELD | Opcode::PUTFIELD) {
            // A constructor may set its own class's fields before it calls another one.
            if writes && self.frame.stack().last() == Some(&Type::UNINITIALIZED_THIS) && self.declares(&field) {
                self.frame.depth -= 1;
                if let Some(bit) = self.strict_bit(&field) {
                    self.frame.this = self.strict.after_setting(self.frame.this, bit);
                    self.spend(1)?;
                }
            } else {
                let object = self.pop(field.class)?;
                self.protected_access(&field, object)?;
                if writes && self.strict_bit(&field).is_some() {
                    self.late_write(&field)?;
                }
            }
        }
        match self.mode {
            _ if !writes => self.push(value),
            Mode::Infer => self.argument_class(value_depth, value),
            _ => Ok(()),
        }
    }

    /// The field's bit in the sets of unset fields, if it is a strict instance field of the current class.
    #[inline]
    fn strict_bit(&mut self, field: &Member) -> Option<usize> {
        if !self.strict.exist() || field.class != self.classes.this {
            return None;
        }
        let key = self.key(field);
        self.strict.bit(key)
    }

    /// Checks a write to a strict field of an object that is initialized.
    fn late_write(&mut self, field: &Member) -> Checked {
        let is_final = self.classes.own.member(self.key(field)).is_some_and(|found| found.flags & flags::FINAL != 0);
        prefer!(
            self,
            !is_final,
            STRICT_FIELD,
            "the strict final field {} can be written only on this, before the call of another constructor",
            self.show_member(field)
        );
        Ok(())
    }

    fn key(&mut self, member: &Member) -> MemberKey {
        let (name, descriptor) = self.resolved.name_and_descriptor(member);
        self.classes.steps += (name.len() + descriptor.len()) as u64;
        self.classes.hierarchy.key(name, descriptor)
    }

    fn declares(&mut self, field: &Member) -> bool {
        field.class == self.classes.this && self.classes.own.member(self.key(field)).is_some()
    }

    #[inline(always)]
    pub(super) fn invoke(&mut self, instruction: &Instruction) -> Checked {
        let callee = self.callee(instruction)?;
        let count = self.resolved.parameters(callee.signature).len();
        if count >= u8::MAX.into() {
            let values = count + usize::from(instruction.opcode != Opcode::INVOKESTATIC);
            let is_inferred = self.mode == Mode::Infer || self.class.version.major < since::JAVA_6;
            prefer!(
                self,
                values <= u8::MAX.into() || !is_inferred,
                ARGUMENT_COUNT,
                "the call of {} passes {values} values",
                self.show_member(&callee)
            );
        }
        for number in (0..count).rev() {
            self.pop_argument(self.resolved.parameters(callee.signature)[number])?;
        }
        let mut depth = self.frame.depth;
        match instruction.opcode {
            Opcode::INVOKESTATIC | Opcode::INVOKEDYNAMIC => {}
            Opcode::INVOKESPECIAL if callee.is_constructor => self.construct(&callee)?,
            Opcode::INVOKESPECIAL => self.pop(self.classes.this).map(drop)?,
            Opcode::INVOKEVIRTUAL => {
                let object = self.pop(callee.class)?;
                self.protected_access(&callee, object)?;
            }
            _ => self.pop(callee.class).map(drop)?,
        }
        if self.mode == Mode::Infer {
            for number in 0..count {
                let wanted = self.resolved.parameters(callee.signature)[number];
                self.argument_class(depth, wanted)?;
                depth += wanted.slots();
            }
        }
        if callee.signature.result == Type::VOID { Ok(()) } else { self.push(callee.signature.result) }
    }

    /// HotSpot's older verifier looks at the classes of the operands last, from the receiver upwards. That decides
    /// which classes it loads, so under type inference this leaves the class to [`Self::argument_class`].
    #[inline(always)]
    fn pop_argument(&mut self, wanted: Type) -> Checked {
        let is_object = |found: &Type| found.is_reference();
        if self.mode == Mode::Infer && is_object(&wanted) && self.frame.stack().last().is_some_and(is_object) {
            self.frame.depth -= 1;
            return Ok(());
        }
        self.pop(wanted).map(drop)
    }

    /// Checks the class of an argument that has been popped from this depth.
    fn argument_class(&mut self, depth: usize, wanted: Type) -> Checked {
        if self.is_assignable(self.frame.slots[depth], wanted) {
            return Ok(());
        }
        Err(self.wrong_operand(depth, &self.show(wanted)))
    }

    fn construct(&mut self, constructor: &Member) -> Checked {
        let object = self.pop_word("an uninitialized object", Type::is_uninitialized)?;
        let (class, suits) = match object.new_offset().map(usize::from) {
            Some(offset) => {
                let new = Instruction::decode(self.code.bytes, offset).ok();
                let created = self.class_operand(new.and_then(|new| new.pool_index()).unwrap_or(0))?;
                (created, created == constructor.class)
            }
            None if object == Type::UNINITIALIZED_THIS => {
                let superclass = self.classes.own.superclass.as_deref().map(|name| self.classes.named(name));
                (self.classes.this, constructor.class == self.classes.this || Some(constructor.class) == superclass)
            }
            None => return Ok(()),
        };
        if !suits {
            self.tolerate(|machine| {
                let owner = machine.show(constructor.class);
                let class = machine.show(class);
                fault!(machine, CONSTRUCTOR_CALL, "a constructor of {owner} cannot initialize an object of {class}")
            })?;
        }
        if object == Type::UNINITIALIZED_THIS
            && constructor.class != class
            && self.frame.this != ThisState::UNINITIALIZED
            && let Some(field) = self.strict.unset(self.frame.this, self.class).first()
        {
            let field = shown_field(self.class, field);
            self.tolerate(|machine| {
                fault!(
                    machine,
                    STRICT_FIELD,
                    "the strict field {field} is unset when the superclass's constructor is called"
                )
            })?;
        }
        self.protected_access(constructor, class)?;
        self.spend((self.frame.locals.len() + self.frame.depth) / 8)?;
        self.frame.initialize(object, class);
        Ok(())
    }

    #[inline]
    fn protected_access(&mut self, member: &Member, object: Type) -> Checked {
        if member.is_guarded == Some(false) || object == self.classes.this || self.mode == Mode::Compute {
            return Ok(());
        }
        self.guarded_access(member, object)
    }

    fn guarded_access(&mut self, member: &Member, object: Type) -> Checked {
        let is_guarded = member.is_guarded.unwrap_or_else(|| self.is_guarded(member));
        self.resolved.update(Member { is_guarded: Some(is_guarded), ..*member });
        if !is_guarded {
            return Ok(());
        }
        let name = self.resolved.name_and_descriptor(member).0;
        let this = self.classes.this;
        // An array's `clone` is public, although `Object` declares it protected.
        let clones_array = object.is_array() && member.class == Type::OBJECT && name == b"clone";
        // Here alone, the type checker does not let an `Object` pass for an interface.
        let related = (object != Type::OBJECT || self.mode != Mode::Check) && self.is_assignable(object, this);
        if clones_array || related {
            return Ok(());
        }
        let [owner, this, object] = [member.class, this, object].map(|class| self.show(class));
        Err(fault!(self, PROTECTED_ACCESS, "{owner}.{} is protected, so it needs {this}, found {object}", shown(name)))
    }

    fn is_guarded(&mut self, member: &Member) -> bool {
        let this = self.classes.this;
        let class = member.class;
        // To HotSpot's older verifier, an interface has no superclass.
        if self.mode == Mode::Infer && self.classes.own.is(flags::INTERFACE) {
            return false;
        }
        if class == this || class.is_array() || self.classes.extends(this, class) != Some(true) {
            return false;
        }
        let key = self.key(member);
        let Some((holder, found)) = self.classes.declaration(class, key) else { return false };
        let searches_interfaces = member.tag == Tag::FIELDREF && self.mode == Mode::Check;
        found & flags::PROTECTED != 0
            && !holder.shares_package(self.classes.own)
            && !(searches_interfaces && self.classes.interface_hides(class, holder, key))
    }
}
