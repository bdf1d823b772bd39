//! Instructions and their operands.

use super::branches::Branch;
use super::code::{Body, DIRECTIVES};
use super::numbers::ANY_BYTE;
use super::parser::{Parsed, Parser};
use super::pico;
use super::symbols::Id;
use crate::classfile::Opcode;
use crate::classfile::read::descriptor::Parameters;
use crate::classfile::spec::constant::Tag;
use crate::classfile::spec::opcode::{ARRAY_TYPES, Effect, Form, OPCODES, OpcodeInfo};
use crate::classfile::write::encode::{Encode, Operand};
use crate::lang::jasm::lexer::{Kind, Token};
use crate::lang::mnemonics;
use crate::text::Diagnostic;

/// Names from before the specification settled.
pub(super) const OLD_MNEMONICS: [(&str, Opcode); 4] = [
    ("invokenonvirtual", Opcode::INVOKESPECIAL),
    ("int2byte", Opcode::I2B),
    ("int2char", Opcode::I2C),
    ("int2short", Opcode::I2S),
];

/// The opcodes that the specification reserves (JVMS 6.2).
pub(super) const RESERVED_OPCODES: [(&str, Opcode); 3] =
    [("breakpoint", Opcode(202)), ("impdep1", Opcode(254)), ("impdep2", Opcode(255))];

/// Markers of the first javac, which make no code.
const MARKERS: [&[u8]; 2] = [b"dead", b"label"];

/// The operand that AsmTools gives `newarray class`.
const CLASS_ARRAY_TYPE: u8 = 2;

impl<'s> Parser<'s> {
    /// Reads the operands of an instruction whose mnemonic was `start`.
    #[inline]
    pub fn instruction(&mut self, opcode: Opcode, start: Token, body: &mut Body<'s>) -> Parsed {
        let info = &OPCODES[usize::from(opcode.0)];
        let code = &mut body.code;
        match info.form {
            Form::None | Form::ImpliedLocal(_) => code.put_instruction(opcode, Operand::None),
            Form::Local | Form::Increment => self.local_instruction(info, start, body)?,
            Form::Byte => code.put_instruction(opcode, Operand::Byte(self.immediate(u8::BITS, Some(start))? as u8)),
            Form::Short => code.put_instruction(opcode, Operand::Short(self.immediate(u16::BITS, Some(start))? as u16)),
            Form::NarrowConstant => self.ldc(start, body)?,
            Form::Constant => code.put_instruction(opcode, Operand::Constant(self.constant(Tag::STRING)?)),
            Form::Class | Form::Field | Form::Method => {
                let proper: &[Tag] = match info.form {
                    Form::Class => &[Tag::CLASS],
                    Form::Field => &[Tag::FIELDREF],
                    _ if opcode == Opcode::INVOKEVIRTUAL => &[Tag::METHODREF],
                    _ if self.is_interface() => &[Tag::INTERFACE_METHODREF, Tag::METHODREF],
                    _ => &[Tag::METHODREF, Tag::INTERFACE_METHODREF],
                };
                code.put_instruction(opcode, Operand::Constant(self.constant_among(proper)?));
            }
            Form::InterfaceMethod => {
                let (method, count) = self.constant_and_count(Tag::INTERFACE_METHODREF)?;
                let count = count.map_or_else(|| self.argument_slots(method, start), Ok)?;
                code.put_instruction(opcode, Operand::Invoke(method, [count, self.reserved_byte()?]));
            }
            Form::CallSite => {
                let site = self.constant_like(Tag::INVOKE_DYNAMIC)?;
                code.put_instruction(opcode, Operand::Invoke(site, [self.reserved_byte()?, self.reserved_byte()?]));
            }
            Form::Dimensions => {
                let (class, count) = self.constant_and_count(Tag::CLASS)?;
                let count = count.ok_or_else(|| self.expected("`,` and the number of dimensions"))?;
                code.put_instruction(opcode, Operand::Dimensions(class, count));
            }
            Form::ArrayType => code.put_instruction(opcode, Operand::Byte(self.array_type()?)),
            Form::Branch | Form::WideBranch => {
                body.branches.push(Branch { target: self.place()?, jump: code.branch(opcode) });
            }
            Form::TableSwitch | Form::LookupSwitch => self.switch(opcode, body)?,
            // Alone it is just its byte, for the next statement to complete or not.
            Form::Wide if !self.at(Kind::Word) => code.put_instruction(opcode, Operand::None),
            Form::Wide => {
                let widened = with_wide_form(self.word());
                let widened = widened.ok_or_else(|| self.expected("an instruction that has a wide form"))?;
                self.bump();
                self.wide_instruction(widened, body)?;
            }
        }
        Ok(())
    }

    /// Reads a statement whose first word, `start`, is no mnemonic of the specification.
    pub fn unusual_instruction(&mut self, start: Token, body: &mut Body<'s>) -> Parsed {
        let word = self.spelling(start);
        if let Some(widened) = word.strip_suffix(b"_w").and_then(with_wide_form) {
            return self.wide_instruction(widened, body);
        }
        let among = |names: &[(&str, Opcode)]| {
            names.iter().find(|(name, _)| name.as_bytes() == word).map(|&(_, opcode)| opcode)
        };
        // The manual has `if_icmpEQ` beside `if_icmpeq`.
        let comparison = word.starts_with(b"if_").then(|| Opcode::named(&word.to_ascii_lowercase())).flatten();
        if let Some(opcode) = among(&OLD_MNEMONICS).or(comparison) {
            return self.instruction(opcode, start, body);
        }
        let code = &mut body.code;
        if let Some(opcode) = among(&RESERVED_OPCODES) {
            code.put_instruction(opcode, Operand::None);
        } else if let Some((prefix, extension)) = pico::instruction(word) {
            code.put_instruction(prefix, Operand::Byte(extension));
        } else if let Some(prefix) = pico::prefix(word) {
            let extension = self.token.is_int().then(|| self.u1("a picoJava opcode")).transpose()?;
            code.put_instruction(prefix, extension.map_or(Operand::None, Operand::Byte));
        } else if word == b"bytecode" {
            self.separated(|parser| parser.number_in(ANY_BYTE, "a byte").map(|byte| code.put(byte as u8)))?;
        } else if !MARKERS.contains(&word) {
            return Err(self.unknown_instruction(start).into());
        }
        Ok(())
    }

    #[cold]
    fn unknown_instruction(&self, mnemonic: Token) -> Diagnostic {
        let word = self.shown(mnemonic);
        let unknown = Diagnostic::error(mnemonic.span(), format!("unknown instruction `{word}`"));
        let (stem, number, span) = match word.rsplit_once('_') {
            Some((stem, number)) => (stem, number.parse().ok(), mnemonic.span()),
            None => (&*word, self.shown(self.token).parse().ok(), mnemonic.span().to(self.token.span())),
        };
        if let Some(meant) = number.and_then(|number| mnemonics::numbered_instruction(stem, number)) {
            return unknown.help(format!("write `{meant}`")).fix(span, meant);
        }
        let known = OPCODES.iter().map(|info| info.mnemonic).chain(DIRECTIVES.split_whitespace());
        let mut unknown = unknown.suggest(self.spelling(mnemonic), known);
        // The nearest word to `fconst_7` pushes another number.
        unknown.fix.take_if(|_| number.is_some() && matches!(stem, "fconst" | "lconst" | "dconst"));
        unknown
    }

    fn local_instruction(&mut self, info: &OpcodeInfo, mnemonic: Token, body: &mut Body<'s>) -> Parsed {
        let too_large = |at: Token, what: &str| {
            let diagnostic = Diagnostic::error(at.span(), format!("{what} does not fit in one byte"));
            let wide = format!("{}_w", info.mnemonic);
            diagnostic.help(format!("use `{wide}`")).fix(mnemonic.span(), wide)
        };
        let token = self.token;
        let local = self.local(accessed_type(info), body)?;
        let slot = local as u8;
        if u16::from(slot) != local {
            self.messages.cut(too_large(token, &format!("local {local}")), slot)?;
        }
        if info.form != Form::Increment {
            body.code.put_instruction(info.opcode, Operand::Byte(slot));
            return Ok(());
        }
        self.eat(Kind::Comma);
        if self.token.is_int() && !ANY_BYTE.contains(&self.wrapped_number()) {
            return Err(too_large(self.token, "this amount").into());
        }
        body.code
            .put_instruction(info.opcode, Operand::Increment { slot, amount: self.immediate(u8::BITS, None)? as u8 });
        Ok(())
    }

    fn wide_instruction(&mut self, info: &OpcodeInfo, body: &mut Body<'s>) -> Parsed {
        let slot = self.local(accessed_type(info), body)?;
        let operand = if info.form == Form::Increment {
            self.eat(Kind::Comma);
            Operand::WideIncrement { slot, amount: self.immediate(u16::BITS, None)? as u16 }
        } else {
            Operand::WideLocal(slot)
        };
        body.code.put_instruction(info.opcode, operand);
        Ok(())
    }

    /// A signed number of this many bits. One that fits only without its sign is taken as the bits.
    /// `push` is the mnemonic, if it is that of `bipush` or `sipush`.
    fn immediate(&mut self, bits: u32, push: Option<Token>) -> Parsed<i64> {
        let token = self.token;
        let with_fix = |diagnostic: Diagnostic| match push.filter(|_| token.is_int()) {
            Some(mnemonic) => diagnostic.fix(mnemonic.span(), mnemonics::pushing(token.value)),
            None => diagnostic,
        };
        let half = 1i64 << (bits - 1);
        let value = self.number_in(-half..=2 * half - 1, "the operand").map_err(|error| with_fix(*error))?;
        if value >= half && token.kind == Kind::Int {
            let message = format!("the operand is signed, so the JVM reads this as {}", value - 2 * half);
            self.messages.advise(with_fix(Diagnostic::warning(token.span(), message)));
        }
        Ok(value)
    }

    fn ldc(&mut self, start: Token, body: &mut Body<'s>) -> Parsed {
        let id = self.constant(Tag::STRING)?;
        if let Some(index) = id.as_literal().filter(|&index| u8::try_from(index).is_err()) {
            let too_far = Diagnostic::error(self.since(start), format!("`ldc` cannot reach constant #{index}"));
            return Err(too_far.help("use `ldc_w`").fix(start.span(), "ldc_w").into());
        }
        if self.hindsight.beyond_ldc.contains(&id) {
            let message = "this constant's index is over 255, so the instruction is written as `ldc_w`";
            self.report(Diagnostic::warning(self.since(start), message).fix(start.span(), "ldc_w"));
            body.code.put_instruction(Opcode::LDC_W, Operand::Constant(id));
        } else {
            body.code.ldc(id);
        }
        Ok(())
    }

    /// A constant with a count before it, as the manual has it, or after it, as AsmTools does.
    fn constant_and_count(&mut self, tag: Tag) -> Parsed<(Id, Option<u8>)> {
        if self.token.is_int() {
            let count = self.u1("a count")?;
            self.eat(Kind::Comma);
            return Ok((self.constant_like(tag)?, Some(count)));
        }
        let id = self.constant_like(tag)?;
        Ok((id, if self.eat(Kind::Comma) { Some(self.u1("a count")?) } else { None }))
    }

    /// The count of `invokeinterface`: the slots of the receiver and the arguments.
    fn argument_slots(&mut self, method: Id, start: Token) -> Parsed<u8> {
        match self.symbols.member_descriptor(method) {
            Some(descriptor) => self.count(1 + Parameters::of(descriptor).slots(), self.since(start), "argument slots"),
            None if self.hindsight.all_declared => Err(self.expected("`,` and the number of argument slots")),
            None => {
                self.hindsight.is_wanted = true;
                Ok(0)
            }
        }
    }

    fn reserved_byte(&mut self) -> Parsed<u8> {
        if self.eat(Kind::Comma) { self.u1("a byte") } else { Ok(0) }
    }

    fn array_type(&mut self) -> Parsed<u8> {
        let named = ARRAY_TYPES.iter().find(|(_, name, _)| name.as_bytes() == self.word()).map(|&(code, ..)| code);
        match named.or((self.word() == b"class").then_some(CLASS_ARRAY_TYPE)) {
            Some(code) => Ok(self.accept(code)),
            None if self.token.is_int() => self.cut_u1("an array type"),
            None => Err(self.expected_one_of("an array type such as `int`", ARRAY_TYPES.map(|(_, name, _)| name))),
        }
    }
}

/// The instruction with this mnemonic, if `wide` can precede it.
fn with_wide_form(mnemonic: &[u8]) -> Option<&'static OpcodeInfo> {
    Opcode::named(mnemonic)?.info().filter(|info| matches!(info.form, Form::Local | Form::Increment))
}

/// The descriptor letter of the local that an instruction uses, with `A` for a reference or a return address.
fn accessed_type(info: &OpcodeInfo) -> u8 {
    match info.effect {
        Effect::Load(letter) | Effect::Store(letter) => letter,
        _ if info.form == Form::Increment => b'I',
        _ => b'A',
    }
}
