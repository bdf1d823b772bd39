//! What each instruction does to a frame (JVMS 4.10.1.9), for both verifiers and for frame computation.

use super::machine::{Machine, Mode, ensure, fault, prefer};
use crate::classfile::spec::opcode::Effect;
use crate::classfile::{Instruction, Opcode, Operands};
use crate::verify::Finding;
use crate::verify::finding::Checked;
use crate::verify::release::Difference;
use crate::verify::types::Type;

/// The letter that the opcode table has for a reference.
pub(super) const REFERENCE: u8 = b'A';

impl Machine<'_, '_> {
    /// Applies the instruction at hand to the frame. Where control goes from there is the caller's matter.
    #[inline(always)]
    pub(super) fn step(&mut self, instruction: &Instruction) -> Checked {
        let slot = if let Operands::Local(slot) = instruction.operands { slot } else { 0 };
        match instruction.info().effect {
            Effect::Fixed(pops, pushes) => {
                for &letter in pops.iter().rev() {
                    match letter {
                        REFERENCE => self.pop_reference(instruction.opcode).map(drop)?,
                        _ => self.pop_primitive(Type::of_letter(letter))?,
                    }
                }
                pushes.first().map_or(Ok(()), |&letter| self.push(Type::of_letter(letter)))
            }
            Effect::Load(letter) => {
                let value = self.read_local(slot, letter)?;
                self.push(value)
            }
            Effect::Store(letter) => self.store(slot, letter),
            Effect::ArrayLoad(letter) => {
                self.pop_primitive(Type::INT)?;
                let component = self.pop_array(letter)?;
                self.push(component)
            }
            Effect::ArrayStore(letter) => {
                self.pop(if letter == REFERENCE { Type::OBJECT } else { Type::of_letter(letter).widened() })?;
                self.pop_primitive(Type::INT)?;
                self.pop_array(letter).map(drop)
            }
            Effect::Shuffle(count, pushes) => self.shuffle(count.into(), pushes),
            Effect::Return(letter) => self.leave(letter),
            Effect::Special => self.special(instruction),
        }
    }

    #[inline(always)]
    fn special(&mut self, instruction: &Instruction) -> Checked {
        let opcode = instruction.opcode;
        let index = instruction.pool_index().unwrap_or(0);
        let pushed = match (opcode, instruction.operands) {
            (Opcode::GETSTATIC | Opcode::PUTSTATIC | Opcode::GETFIELD | Opcode::PUTFIELD, _) => {
                return self.access_field(opcode, index);
            }
            (Opcode::LDC | Opcode::LDC_W | Opcode::LDC2_W, _) => self.loadable(opcode, index)?,
            (_, Operands::Increment(slot, _)) => return self.read_local(slot, b'I').map(drop),
            (Opcode::NEW, _) => self.created(instruction).map(|_| Type::uninitialized(self.at as u16))?,
            (Opcode::NEWARRAY | Opcode::ANEWARRAY | Opcode::MULTIANEWARRAY, operands) => {
                let array = self.created(instruction)?;
                let lengths = if let Operands::Dimensions(_, count) = operands { count } else { 1 };
                (0..lengths).try_for_each(|_| self.pop_primitive(Type::INT))?;
                array
            }
            (Opcode::ARRAYLENGTH, _) => {
                self.pop_word("an array", |found| found.is_array() || found == Type::NULL).map(|_| Type::INT)?
            }
            (Opcode::ATHROW, _) => return self.pop(Type::THROWABLE).map(drop),
            (Opcode::CHECKCAST | Opcode::INSTANCEOF, _) => {
                let class = self.class_operand(index)?;
                self.pop(Type::OBJECT)?;
                if opcode == Opcode::CHECKCAST { class } else { Type::INT }
            }
            (Opcode::JSR | Opcode::JSR_W | Opcode::RET, _) if self.mode == Mode::Check => {
                return Err(fault!(self, SUBROUTINE_VERSION, "type checking does not allow {}", self.mnemonic()));
            }
            (_, Operands::Branch(entry)) => Type::return_address(entry as u16),
            (_, Operands::Local(slot)) => {
                let found = self.frame.local(slot.into());
                return found.subroutine().map(drop).ok_or_else(|| self.wrong_local(slot, "a return address"));
            }
            _ => return self.invoke(instruction),
        };
        self.push(pushed)
    }

    #[inline(always)]
    pub(super) fn push(&mut self, value: Type) -> Checked {
        if self.frame.depth + value.slots() > self.max_stack {
            return Err(self.overflow());
        }
        self.frame.push(value);
        if let Some(half) = value.second_half() {
            self.frame.push(half);
        }
        Ok(())
    }

    #[cold]
    fn overflow(&self) -> Box<Finding> {
        fault!(self, STACK_OVERFLOW, "{} overflows the stack: max_stack is {}", self.mnemonic(), self.max_stack)
    }

    /// Lowers the stack by `words`, and returns the deepest of them.
    #[inline(always)]
    fn take(&mut self, words: usize, wanted: impl FnOnce(&Self) -> String) -> Checked<Type> {
        let Some(depth) = self.frame.depth.checked_sub(words) else { return Err(self.underflow(wanted(self))) };
        self.frame.depth = depth;
        Ok(self.frame.slots[depth])
    }

    #[cold]
    fn underflow(&self, wanted: String) -> Box<Finding> {
        match self.frame.stack() {
            [] => fault!(self, STACK_UNDERFLOW, "{} needs {wanted}, but the stack is empty", self.mnemonic()),
            _ => fault!(self, STACK_UNDERFLOW, "{} needs {wanted}, but the stack holds less", self.mnemonic()),
        }
    }

    #[inline(always)]
    fn pop_primitive(&mut self, wanted: Type) -> Checked {
        let fits = match wanted.second_half() {
            None => self.frame.stack().last() == Some(&wanted),
            Some(half) => self.frame.stack().last_chunk() == Some(&[wanted, half]),
        };
        if fits {
            self.frame.depth -= wanted.slots();
            return Ok(());
        }
        self.miss_primitive(wanted)
    }

    #[cold]
    fn miss_primitive(&mut self, wanted: Type) -> Checked {
        let name = self.show(wanted);
        if let Some(top) = self.frame.depth.checked_sub(1) {
            self.tolerate(|machine| machine.wrong_operand(top, &name))?;
        }
        self.take(wanted.slots(), |_| name).map(drop)
    }

    /// Pops a value that must be assignable to `wanted`, and returns its own type.
    #[inline(always)]
    pub(super) fn pop(&mut self, wanted: Type) -> Checked<Type> {
        if !wanted.is_reference() {
            return self.pop_primitive(wanted).map(|()| wanted);
        }
        let found = self.take(1, |machine| machine.show(wanted))?;
        if !self.is_assignable(found, wanted) {
            self.tolerate(|machine| machine.wrong_operand(machine.frame.depth, &machine.show(wanted)))?;
        }
        Ok(found)
    }

    #[inline(always)]
    pub(super) fn pop_word(&mut self, wanted: &str, fits: impl FnOnce(Type) -> bool) -> Checked<Type> {
        let found = self.take(1, |_| wanted.into())?;
        if !fits(found) {
            self.tolerate(|machine| machine.wrong_operand(machine.frame.depth, wanted))?;
        }
        Ok(found)
    }

    /// Pops the operand of a comparison or a monitor instruction, which may have to be initialized.
    #[inline(always)]
    fn pop_reference(&mut self, opcode: Opcode) -> Checked<Type> {
        let must_be_initialized = match opcode {
            Opcode::IFNULL | Opcode::IFNONNULL => self.jvm.has(Difference::ComparesInitializedOnly),
            Opcode::IF_ACMPEQ | Opcode::IF_ACMPNE if self.jvm.has(Difference::ComparesInitializedOnly) => true,
            _ => self.mode == Mode::Infer,
        };
        if must_be_initialized {
            return self.pop_word("an initialized reference", Type::is_reference);
        }
        self.pop_word("a reference", Type::is_any_reference)
    }

    /// Pops an array with the components that `letter` stands for, and returns the type of one on the stack.
    #[inline(always)]
    fn pop_array(&mut self, letter: u8) -> Checked<Type> {
        if letter == REFERENCE {
            let fits = |found: Type| found == Type::NULL || found.component().is_some_and(Type::is_reference);
            let component = self.pop_word("an array of references", fits)?.component();
            return Ok(component.filter(|component| component.is_reference()).unwrap_or(Type::NULL));
        }
        let component = Type::of_letter(letter);
        let wanted = component.with_dimensions(1);
        let found = self.take(1, |machine| machine.show(wanted))?;
        let is_boolean_array = component == Type::BYTE && found == Type::BOOLEAN.with_dimensions(1);
        if found != wanted && found != Type::NULL && !is_boolean_array {
            self.tolerate(|machine| machine.wrong_operand(machine.frame.depth, &machine.show(wanted)))?;
        }
        Ok(component.widened())
    }

    #[inline(always)]
    fn read_local(&mut self, slot: u16, letter: u8) -> Checked<Type> {
        let wanted = Type::of_letter(letter);
        let at = self.slot(slot, wanted.slots())?;
        let found = self.frame.local(at);
        if letter == REFERENCE {
            if found.is_any_reference() {
                return Ok(found);
            }
            return self.tolerate(|machine| machine.wrong_local(slot, "a reference")).map(|()| Type::NULL);
        }
        if found != wanted || wanted.second_half().is_some_and(|half| self.frame.local(at + 1) != half) {
            self.tolerate(|machine| machine.wrong_local(slot, &machine.show(wanted)))?;
        }
        Ok(wanted)
    }

    #[inline(always)]
    fn store(&mut self, slot: u16, letter: u8) -> Checked {
        let value = match letter {
            REFERENCE => {
                let fits = |found: Type| found.is_any_reference() || found.subroutine().is_some();
                Some(self.pop_word("a reference", fits)?).filter(|&found| fits(found)).unwrap_or(Type::NULL)
            }
            _ => self.pop(Type::of_letter(letter))?,
        };
        let slot = self.slot(slot, value.slots())?;
        self.frame.store(slot, value);
        Ok(())
    }

    /// `pop`, `swap` and the `dup` family. The first word pushed is where the moved part of the words begins.
    #[inline(always)]
    fn shuffle(&mut self, count: usize, pushes: &[u8]) -> Checked {
        self.take(count, |_| if count == 1 { "one word".into() } else { format!("{count} words") })?;
        let base = self.frame.depth;
        let mut words = [Type::TOP; 4];
        words.iter_mut().zip(&self.frame.slots[base..base + count]).for_each(|(word, &found)| *word = found);
        let cut = pushes.first().map_or(0, |&word| usize::from(word));
        let whole = !words[0].is_second_half() && !words[cut].is_second_half();
        if !whole {
            self.tolerate(|machine| fault!(machine, SPLIT_VALUE, "{} splits a long or double", machine.mnemonic()))?;
        }
        if let Some(unusable) = words[..count].iter().position(|&word| word == Type::TOP && self.mode == Mode::Check) {
            return Err(self.wrong_operand(base + unusable, "a value"));
        }
        if base + pushes.len() > self.max_stack {
            return Err(self.overflow());
        }
        pushes.iter().for_each(|&word| self.frame.push(words[usize::from(word)]));
        Ok(())
    }

    #[inline(always)]
    fn leave(&mut self, letter: u8) -> Checked {
        let result = self.result;
        let returned = Type::of_letter(letter);
        let suits = if letter == REFERENCE { result.is_reference() } else { result == returned };
        match letter {
            b'V' => {}
            REFERENCE => self.pop(if suits { result } else { Type::OBJECT }).map(drop)?,
            _ => self.pop_primitive(returned)?,
        }
        if !suits {
            self.tolerate(|machine| {
                fault!(
                    machine,
                    RETURN_TYPE,
                    "{} stands in a method that returns {}",
                    machine.mnemonic(),
                    machine.show(result)
                )
            })?;
        }
        let early = self.is_constructor && self.frame.this.is_uninitialized();
        prefer!(self, !early, UNINITIALIZED_THIS, "the constructor returns before it has called another one");
        Ok(())
    }

    /// Fails if control would go on at `next`, and that is the end of the code.
    #[inline]
    pub(super) fn continues_at(&self, next: usize) -> Checked {
        ensure!(self, next < self.code.bytes.len(), CODE_END, "execution runs past the end of the code");
        Ok(())
    }
}
