//! Instructions and their operands.

use super::class::lacks_descriptor;
use super::{Field, Parsed, Parser, out_of_range, shown, with_comment_hint};
use crate::classfile::{MemberKind, Opcode, OperandForm, Primitive, Version};
use crate::lang::jasmin::lexer::Kind;
use crate::lang::jasmin::number::Number;
use crate::lang::jasmin::syntax::{Instruction, Literal, Name, Operand, Place, Reference, Spanned, Statement, Target};
use crate::lang::mnemonics;
use crate::text::{Diagnostic, Span};

/// The names of the first edition of the specification, and the opcode that it reserves for debuggers.
pub(super) const OTHER_MNEMONICS: [(&str, Opcode); 5] = [
    ("invokenonvirtual", Opcode::INVOKESPECIAL),
    ("int2byte", Opcode::I2B),
    ("int2char", Opcode::I2C),
    ("int2short", Opcode::I2S),
    ("breakpoint", Opcode(0xCA)),
];

pub(super) const ARRAY_TYPES: &[(&str, Primitive)] = &[
    ("boolean", Primitive::Boolean),
    ("byte", Primitive::Byte),
    ("char", Primitive::Char),
    ("short", Primitive::Short),
    ("int", Primitive::Int),
    ("long", Primitive::Long),
    ("float", Primitive::Float),
    ("double", Primitive::Double),
];

const LOCAL: &str = "the number of a local";

fn opcode_named(word: &[u8]) -> Option<Opcode> {
    let other = || OTHER_MNEMONICS.iter().find(|(name, _)| name.as_bytes() == word).map(|&(_, opcode)| opcode);
    Opcode::named(word).filter(|&opcode| opcode != Opcode::WIDE).or_else(other)
}

/// The opcode of a mnemonic such as `iload_w`.
fn wide_opcode_named(word: &[u8]) -> Option<Opcode> {
    let opcode = Opcode::named(word.strip_suffix(b"_w")?)?;
    matches!(opcode.form(), Some(OperandForm::Local | OperandForm::Increment)).then_some(opcode)
}

/// [`mnemonics::numbered_instruction`], with the constants that Jasmin spells in its own way.
fn numbered_instruction(stem: &str, number: i32) -> Option<String> {
    mnemonics::numbered_instruction(stem, number).or_else(|| match stem {
        "fconst" => Some(format!("ldc {number}.0")),
        "lconst" => Some(format!("ldc2_w {number}")),
        "dconst" => Some(format!("ldc2_w {number}.0d")),
        _ => None,
    })
}

impl<'s> Parser<'s, '_> {
    pub(super) fn instruction(&mut self) -> Parsed<Spanned<Statement<'s>>> {
        let word = self.word();
        let plain = opcode_named(word);
        let opcode = plain.or_else(|| wide_opcode_named(word)).ok_or_else(|| self.unknown_instruction())?;
        let mnemonic = self.advance();
        let operand = self.operand(opcode, mnemonic.span)?;
        let span = match operand {
            Operand::Table { .. } | Operand::Lookup { .. } => mnemonic.span,
            _ => mnemonic.span.to(self.previous),
        };
        let instruction = Instruction { opcode, is_wide: plain.is_none(), operand, line: mnemonic.line };
        Ok(Spanned { value: Statement::Instruction(instruction), span })
    }

    #[cold]
    fn unknown_instruction(&self) -> Box<Diagnostic> {
        let word = self.word();
        if word.is_empty() {
            return self.expected("an instruction, a label or a directive");
        }
        let mut error = Diagnostic::error(self.token.span, format!("unknown instruction `{}`", shown(word)));
        let stands_alone = matches!(self.peek().kind, Kind::LineEnd | Kind::End);
        if stands_alone {
            error = error.help("if this is a label, put a `:` after it");
        }
        let looks_like_label = word[0].is_ascii_uppercase() && opcode_named(&word.to_ascii_lowercase()).is_none();
        if !(stands_alone && looks_like_label) {
            error = error.suggest(word, (0..=u8::MAX).filter_map(|byte| Opcode(byte).mnemonic()));
        }
        let word_text = String::from_utf8_lossy(word);
        let operand = String::from_utf8_lossy(self.text(self.peek()));
        let (stem, number) = word_text.rsplit_once('_').unwrap_or((&word_text, &operand));
        if let Some(meant) = number.parse().ok().and_then(|number| numbered_instruction(stem, number)) {
            error = error.help(format!("write `{meant}`"));
            let has_operand = !word.contains(&b'_');
            error = error.fix(if has_operand { self.token.span.to(self.peek().span) } else { self.token.span }, meant);
        }
        with_comment_hint(error, word).into()
    }

    fn operand(&mut self, opcode: Opcode, mnemonic: Span) -> Parsed<Operand<'s>> {
        let Some(form) = opcode.form() else { return Ok(Operand::None) };
        Ok(match form {
            OperandForm::None | OperandForm::ImpliedLocal(_) | OperandForm::Wide => Operand::None,
            OperandForm::Local => Operand::Local(self.cut(LOCAL)?),
            OperandForm::Increment => Operand::Increment(self.cut(LOCAL)?, self.cut("the amount")?),
            OperandForm::Byte => {
                Operand::Immediate(self.immediate::<i8>("the value of bipush", mnemonic, "sipush")?.into())
            }
            OperandForm::Short => Operand::Immediate(self.immediate("the value of sipush", mnemonic, "ldc")?),
            OperandForm::NarrowConstant | OperandForm::Constant => Operand::Constant(self.constant(opcode)?),
            OperandForm::Class => Operand::Class(self.class_operand(opcode)?),
            OperandForm::Dimensions => {
                Operand::Dimensions(self.name("an array descriptor")?, self.cut("the number of dimensions")?)
            }
            OperandForm::ArrayType => Operand::ArrayType(self.array_type()?),
            OperandForm::Field => Operand::Member(self.field_reference()?),
            OperandForm::CallSite if self.token.kind == Kind::String => {
                Operand::CallSite(self.soot_call_site()?.into())
            }
            OperandForm::CallSite => Operand::Member(self.draft_call_site()?),
            OperandForm::Method => Operand::Member(self.method_reference()?),
            OperandForm::InterfaceMethod => {
                let method = Reference { kind: MemberKind::InterfaceMethod, ..self.method_reference()? };
                match self.is_at_line_end() {
                    true => Operand::Member(method),
                    false => Operand::Counted(method, self.cut("the count of argument slots")?),
                }
            }
            OperandForm::Branch | OperandForm::WideBranch => Operand::Branch(self.branch_target()?),
            OperandForm::TableSwitch => self.table_switch(mnemonic),
            OperandForm::LookupSwitch => self.lookup_switch(mnemonic),
        })
    }

    /// The value of `bipush` or `sipush`. `larger` is the instruction for one that does not fit.
    fn immediate<T: Field>(&mut self, what: &str, mnemonic: Span, larger: &str) -> Parsed<T> {
        let value = self.integer(what)?;
        let error = |_| {
            let error = out_of_range::<T>(self.previous, what, value).help(format!("`{larger}` takes more"));
            error.fix(mnemonic, mnemonics::pushing(value))
        };
        Ok(T::try_from(value).map_err(error)?)
    }

    fn constant(&mut self, opcode: Opcode) -> Parsed<Spanned<Literal<'s>>> {
        const WHAT: &str = "a number, a string or a class name";
        if self.is_at_number() || self.token.kind == Kind::String {
            let is_decimal = !self.word().iter().any(|byte| b"xX".contains(byte));
            let literal = self.literal(WHAT)?;
            if let Literal::Number(Number::Integer(value)) = literal.value
                && opcode != Opcode::LDC2_W
                && is_decimal
                && u32::try_from(value).is_ok_and(|bits| bits.cast_signed() < 0)
            {
                let message = format!("{value} is too large for an int; it is written as {}", value as i32);
                self.messages.doubt(Diagnostic::warning(literal.span, message).help("`ldc2_w` loads a long"));
            }
            return Ok(literal);
        }
        let class = self.name(WHAT)?;
        self.raise_version_in_soot(Version::JAVA_5);
        Ok(Spanned { span: class.span, value: Literal::Class(class) })
    }

    fn class_operand(&mut self, opcode: Opcode) -> Parsed<Name<'s>> {
        let class = self.name("a class name")?;
        if opcode == Opcode::ANEWARRAY && ARRAY_TYPES.iter().any(|(name, _)| class.is(name)) {
            let warning = Diagnostic::warning(class.span, "this is taken for the name of a class");
            self.messages.doubt(warning.help("`newarray` makes an array of a primitive type"));
        }
        Ok(class)
    }

    fn array_type(&mut self) -> Parsed<Primitive> {
        let is_class = self.word().contains(&b'/') || matches!(self.word(), [b'A'..=b'Z' | b'[', _, ..]);
        self.one_of(ARRAY_TYPES, "a primitive type").map_err(|error| match is_class {
            true => error.help("`anewarray` makes an array of objects").into(),
            false => error,
        })
    }

    fn field_reference(&mut self) -> Parsed<Reference<'s>> {
        let whole = self.name("a field such as `java/lang/System/out`")?.with_slashes();
        let (class, name) = split_member(&whole, whole.text.len())?;
        Ok(Reference { kind: MemberKind::Field, class, name, descriptor: self.name("the field's descriptor")? })
    }

    fn method_reference(&mut self) -> Parsed<Reference<'s>> {
        split_method(&self.name("a method such as `java/lang/Object/<init>()V`")?.with_slashes())
    }

    /// The operand of Jasmin's own `invokedynamic`, which needs no class.
    fn draft_call_site(&mut self) -> Parsed<Reference<'s>> {
        let whole = self.name("a method")?.with_slashes();
        match memchr::memchr2(b'/', b'(', &whole.text) {
            Some(open) if whole.text[open] == b'(' => {
                let descriptor = whole.part(open..whole.text.len());
                Ok(Reference {
                    kind: MemberKind::Method,
                    class: whole.part(0..0),
                    name: whole.part(0..open),
                    descriptor,
                })
            }
            _ => split_method(&whole),
        }
    }

    fn table_switch(&mut self, mnemonic: Span) -> Operand<'s> {
        let errors = self.messages.errors();
        let bounds = self.line(|parser| {
            let low = parser.key()?;
            Ok((low, if parser.is_at_line_end() { None } else { Some((parser.key()?, parser.previous)) }))
        });
        let (low, high) = bounds.unwrap_or_default();
        let (targets, default) = self.cases(mnemonic, Self::switch_target);
        let last = i64::from(low) + targets.len() as i64 - 1;
        if let Some((high, span)) =
            high.filter(|&(high, _)| last != i64::from(high) && errors == self.messages.errors())
        {
            let message = format!("the highest key is given as {high}, but the last target is for {last}");
            self.messages.report(Diagnostic::error(span, message));
        }
        Operand::Table { low, targets, default }
    }

    fn lookup_switch(&mut self, mnemonic: Span) -> Operand<'s> {
        self.line(|_| Ok(()));
        let (cases, default) = self.cases(mnemonic, |parser| {
            let key = parser.key()?;
            parser.expect_mark(Kind::Colon, "`:`")?;
            Ok((key, parser.switch_target()?))
        });
        Operand::Lookup { cases, default }
    }

    /// The lines of a switch, which `default` ends.
    fn cases<T>(&mut self, mnemonic: Span, case: fn(&mut Self) -> Parsed<T>) -> (Vec<T>, Target<'s>) {
        let mut cases = Vec::new();
        let default = loop {
            self.skip_line_ends();
            if self.eat("default") {
                break self.line(|parser| parser.expect_mark(Kind::Colon, "`:`").and_then(|()| parser.switch_target()));
            }
            let is_label = !self.is_at_number() && self.peek().kind == Kind::Colon;
            let is_code = is_label || self.is_at_directive() || opcode_named(self.word()).is_some();
            if is_code || self.token.kind == Kind::End || self.messages.is_full() {
                let error = Diagnostic::error(mnemonic, "this switch has no default");
                self.messages.report(error.help("its last line must be `default : Label`"));
                self.leave_line();
                break None;
            }
            cases.extend(self.line(case));
        };
        (cases, default.unwrap_or(Spanned { value: Place::Relative(0), span: mnemonic }))
    }
}

/// Splits `a/B/name(I)V`.
pub(super) fn split_method<'s>(whole: &Name<'s>) -> Parsed<Reference<'s>> {
    let open = memchr::memchr(b'(', &whole.text).ok_or_else(|| lacks_descriptor(whole))?;
    let (class, name) = split_member(whole, open)?;
    Ok(Reference { kind: MemberKind::Method, class, name, descriptor: whole.part(open..whole.text.len()) })
}

/// Splits the first `length` bytes into a class and a member's name.
fn split_member<'s>(whole: &Name<'s>, length: usize) -> Parsed<(Name<'s>, Name<'s>)> {
    let Some(slash) = memchr::memrchr(b'/', &whole.text[..length]) else {
        let name = shown(&whole.text[..length]);
        let error = Diagnostic::error(whole.span, format!("`{name}` is given without its class"));
        return Err(error.help(format!("put the class and a slash before it, as in `Main/{name}`")).into());
    };
    Ok((whole.part(0..slash), whole.part(slash + 1..length)))
}
