//! What each instruction does, in a sentence and as its effect on the operand stack.

use crate::classfile::spec::opcode::{ARRAY_TYPES, Effect, Form, OpcodeInfo};
use crate::classfile::{FieldType, Instruction, MethodDescriptor, Opcode, Operands, Pool};

/// The name of a type letter of the opcode table.
fn type_name(letter: u8) -> &'static str {
    let primitive = ARRAY_TYPES.iter().find(|&&(_, _, own)| own == letter).map(|&(_, name, _)| name);
    primitive.unwrap_or(if letter == b'N' { "null" } else { "reference" })
}

/// The type that an array's element has on the stack.
fn widened(letter: u8) -> &'static str {
    type_name(if b"BCS".contains(&letter) { b'I' } else { letter })
}

fn with_article(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with('i') { "an" } else { "a" })
}

/// A sentence on what the opcode does.
pub(super) fn sentence(info: &OpcodeInfo) -> String {
    let local = || match info.form {
        Form::ImpliedLocal(slot) => format!("local {slot}"),
        _ => "a local".to_owned(),
    };
    let elements =
        |letter| if letter == b'B' { "bytes or booleans".to_owned() } else { format!("{}s", type_name(letter)) };
    match info.effect {
        Effect::Load(letter) => format!("Pushes the {} in {}.", type_name(letter), local()),
        Effect::Store(b'A') => format!("Pops a reference or a return address into {}.", local()),
        Effect::Store(letter) => format!("Pops {} into {}.", with_article(type_name(letter)), local()),
        Effect::ArrayLoad(letter) => format!("Pushes the element at an index of an array of {}.", elements(letter)),
        Effect::ArrayStore(letter) => format!("Stores a value at an index of an array of {}.", elements(letter)),
        Effect::Return(b'V') => "Returns from a method that has no result.".into(),
        Effect::Return(letter) => format!("Returns {} from the method.", with_article(type_name(letter))),
        _ => own_sentence(info.opcode).map(String::from).or_else(|| family_sentence(info)).unwrap_or_default(),
    }
}

/// The sentence of an opcode that differs from its kin only in a type, a value or a condition, which its name tells.
fn family_sentence(info: &OpcodeInfo) -> Option<String> {
    let Effect::Fixed(popped, pushed) = info.effect else { return None };
    let operand = type_name(*popped.first().or(pushed.first())?);
    let one = with_article(operand);
    if let Some((_, value)) = info.mnemonic.split_once("const_") {
        return Some(format!("Pushes the {operand} {}.", value.replace('m', "-")));
    }
    if info.form == Form::Branch {
        let relation = match &info.mnemonic[info.mnemonic.len() - 2..] {
            "eq" => "equal to",
            "ne" => "not equal to",
            "lt" => "less than",
            "ge" => "greater than or equal to",
            "gt" => "greater than",
            _ => "less than or equal to",
        };
        return Some(match popped {
            [_] => format!("Branches if an int is {relation} zero."),
            _ => format!("Branches if the first {operand} is {relation} the second, which is on top."),
        });
    }
    let is_whole = matches!(popped[0], b'I' | b'J');
    let by_zero = if is_whole { " A divisor of zero throws ArithmeticException." } else { "" };
    let distance = format!("by the low {} bits of an int", if popped[0] == b'J' { "six" } else { "five" });
    let comparison = format!("Compares two {operand}s: -1, 0 or 1 as the first is less, equal or greater");
    Some(match &info.mnemonic[1..] {
        "add" => format!("Adds two {operand}s."),
        "sub" => format!("Subtracts the {operand} on top from the one below it."),
        "mul" => format!("Multiplies two {operand}s."),
        "div" => format!("Divides {one} by the one on top.{by_zero}"),
        "rem" => format!("Gives the remainder of {one} divided by the one on top.{by_zero}"),
        "neg" => format!("Negates {one}."),
        "shl" => format!("Shifts {one} left {distance}."),
        "shr" => format!("Shifts {one} right {distance}, and keeps its sign."),
        "ushr" => format!("Shifts {one} right {distance}, and fills it with zeros."),
        operation @ ("and" | "or" | "xor") => format!("Gives the bitwise {operation} of two {operand}s."),
        "cmp" => format!("{comparison}."),
        "cmpl" => format!("{comparison}, and -1 if one is NaN."),
        "cmpg" => format!("{comparison}, and 1 if one is NaN."),
        "2b" => "Cuts an int to a byte, and extends its sign.".into(),
        "2c" => "Cuts an int to a char, and extends it with zeros.".into(),
        "2s" => "Cuts an int to a short, and extends its sign.".into(),
        "2i" | "2l" | "2f" | "2d" => format!("Converts {one} to {}.", with_article(type_name(pushed[0]))),
        _ => return None,
    })
}

fn own_sentence(opcode: Opcode) -> Option<&'static str> {
    Some(match opcode {
        Opcode::NOP => "Does nothing.",
        Opcode::ACONST_NULL => "Pushes null.",
        Opcode::BIPUSH => "Pushes an int from -128 to 127.",
        Opcode::SIPUSH => "Pushes an int from -32768 to 32767.",
        Opcode::LDC => "Pushes a constant of one word, whose index in the pool is below 256.",
        Opcode::LDC_W => "Pushes a constant of one word, from anywhere in the pool.",
        Opcode::LDC2_W => "Pushes a long or a double from the pool.",
        Opcode::POP => "Discards the top word. A long or a double is two words.",
        Opcode::POP2 => "Discards the top two words. A long or a double is two words.",
        Opcode::DUP => "Copies the top word.",
        Opcode::DUP_X1 => "Copies the top word to below the second.",
        Opcode::DUP_X2 => "Copies the top word to below the third.",
        Opcode::DUP2 => "Copies the top two words. A long or a double is two words.",
        Opcode::DUP2_X1 => "Copies the top two words to below the third.",
        Opcode::DUP2_X2 => "Copies the top two words to below the fourth.",
        Opcode::SWAP => "Exchanges the top two words, which must not be a long or a double.",
        Opcode::IINC => "Adds a signed amount to the int in a local.",
        Opcode::GOTO => "Jumps, by up to 32 KiB.",
        Opcode::GOTO_W => "Jumps to anywhere in the method.",
        Opcode::JSR => "Enters a subroutine, up to 32 KiB away. From class version 51 on it is not allowed.",
        Opcode::JSR_W => "Enters a subroutine anywhere in the method. From class version 51 on it is not allowed.",
        Opcode::RET => "Leaves a subroutine for the return address in a local.",
        Opcode::TABLESWITCH => "Jumps to the target for an int in a range of keys, or else to the default.",
        Opcode::LOOKUPSWITCH => "Jumps to the target for an int in a sorted list of keys, or else to the default.",
        Opcode::GETSTATIC => "Pushes the value of a static field.",
        Opcode::PUTSTATIC => "Pops a value into a static field.",
        Opcode::GETFIELD => "Pushes the value of an object's field.",
        Opcode::PUTFIELD => "Pops a value into an object's field.",
        Opcode::INVOKEVIRTUAL => "Calls a method of a class, as the object's own class overrides it.",
        Opcode::INVOKESPECIAL => {
            "Calls a constructor, or a method of this class or a supertype, passing over overrides."
        }
        Opcode::INVOKESTATIC => "Calls a static method.",
        Opcode::INVOKEINTERFACE => "Calls a method of an interface, as the object's own class implements it.",
        Opcode::INVOKEDYNAMIC => "Calls the target that a bootstrap method gives this call site when it first runs.",
        Opcode::NEW => "Makes an object, which is uninitialized until a constructor has been called on it.",
        Opcode::NEWARRAY => "Makes an array of a primitive type, with a given length.",
        Opcode::ANEWARRAY => "Makes an array of references, with a given length.",
        Opcode::MULTIANEWARRAY => "Makes an array of arrays, with a given length for each of its first dimensions.",
        Opcode::ARRAYLENGTH => "Gives the length of an array.",
        Opcode::ATHROW => "Throws an exception.",
        Opcode::CHECKCAST => "Throws ClassCastException unless a reference is null or of the given type.",
        Opcode::INSTANCEOF => "Gives 1 if a reference is of the given type, and 0 if it is not or is null.",
        Opcode::MONITORENTER => "Takes an object's lock, and waits while another thread has it.",
        Opcode::MONITOREXIT => "Gives up an object's lock once.",
        Opcode::WIDE => "Gives the next instruction a local, and for iinc an amount, of two bytes.",
        Opcode::IFNULL => "Branches if a reference is null.",
        Opcode::IFNONNULL => "Branches if a reference is not null.",
        _ => return None,
    })
}

/// What is popped and what is pushed, each with the top last.
type Exchange = (Vec<String>, Vec<String>);

fn exchange(popped: &[&str], pushed: &[&str]) -> Exchange {
    let owned = |names: &[&str]| names.iter().map(|&name| name.to_owned()).collect();
    (owned(popped), owned(pushed))
}

/// The effect on the stack, such as `..., int, int → ..., int`. An instruction from a class file makes it exact.
pub(super) fn on_stack(info: &OpcodeInfo, assembled: Option<(&Instruction, &Pool)>) -> String {
    let exact = assembled.and_then(|(instruction, pool)| of_operand(instruction, pool));
    let (popped, pushed) = exact.unwrap_or_else(|| of_opcode(info));
    let side = |entries: Vec<String>| entries.iter().fold("...".to_owned(), |side, entry| side + ", " + entry);
    format!("{} → {}", side(popped), side(pushed))
}

fn of_opcode(info: &OpcodeInfo) -> Exchange {
    let types = |letters: &[u8]| Vec::from_iter(letters.iter().map(|&letter| type_name(letter)));
    let word = |number: u8| char::from(b'a' + number).to_string();
    match info.effect {
        Effect::Fixed(popped, pushed) => exchange(&types(popped), &types(pushed)),
        Effect::Load(letter) => exchange(&[], &[type_name(letter)]),
        Effect::Return(b'V') => exchange(&[], &[]),
        Effect::Store(letter) | Effect::Return(letter) => exchange(&[type_name(letter)], &[]),
        Effect::ArrayLoad(letter) => exchange(&["array", "index"], &[widened(letter)]),
        Effect::ArrayStore(letter) => exchange(&["array", "index", widened(letter)], &[]),
        Effect::Shuffle(count, order) => ((0..count).map(word).collect(), order.iter().copied().map(word).collect()),
        Effect::Special => match info.opcode {
            Opcode::LDC | Opcode::LDC_W | Opcode::LDC2_W | Opcode::GETSTATIC => exchange(&[], &["value"]),
            Opcode::JSR | Opcode::JSR_W => exchange(&[], &["returnAddress"]),
            Opcode::PUTSTATIC => exchange(&["value"], &[]),
            Opcode::GETFIELD => exchange(&["object"], &["value"]),
            Opcode::PUTFIELD => exchange(&["object", "value"], &[]),
            Opcode::INVOKESTATIC | Opcode::INVOKEDYNAMIC => exchange(&["arguments"], &["result"]),
            _ if matches!(info.form, Form::Method | Form::InterfaceMethod) => {
                exchange(&["object", "arguments"], &["result"])
            }
            Opcode::NEW => exchange(&[], &["object"]),
            Opcode::NEWARRAY | Opcode::ANEWARRAY => exchange(&["length"], &["array"]),
            Opcode::MULTIANEWARRAY => exchange(&["lengths"], &["array"]),
            Opcode::ARRAYLENGTH => exchange(&["array"], &["int"]),
            Opcode::ATHROW => exchange(&["exception"], &[]),
            Opcode::CHECKCAST => exchange(&["reference"], &["reference"]),
            Opcode::INSTANCEOF => exchange(&["reference"], &["int"]),
            _ => exchange(&[], &[]),
        },
    }
}

/// The opcode's exchange, with its placeholders filled in from the operand.
fn of_operand(instruction: &Instruction, pool: &Pool) -> Option<Exchange> {
    let (popped, pushed) = of_opcode(instruction.info());
    if let Operands::Dimensions(_, count) = instruction.operands {
        return Some((vec!["length".into(); count.into()], pushed));
    }
    let (class, descriptor) = match instruction.member() {
        Some(index) => index.get(pool).map(|member| (member.class.to_string(), member.descriptor))?,
        None => (String::new(), instruction.constant()?.call_site(pool)?.descriptor),
    };
    let shown = |found: FieldType| found.to_string().replace('.', "/");
    let method = MethodDescriptor::parse(descriptor).ok();
    let fill = |placeholder: String| -> Option<Vec<String>> {
        Some(match &*placeholder {
            "object" => vec![class.clone()],
            "arguments" => method?.parameters().map(shown).collect(),
            "result" => method?.result().map(shown).into_iter().collect(),
            _ => vec![shown(FieldType::parse(descriptor).ok()?)],
        })
    };
    let fill_all = |side: Vec<String>| Some(side.into_iter().map(&fill).collect::<Option<Vec<_>>>()?.concat());
    fill_all(popped).zip(fill_all(pushed))
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashSet;

    use super::*;
    use crate::classfile::spec::opcode::OPCODES;

    #[test]
    fn every_opcode_has_a_sentence_of_its_own() {
        let mut seen = FxHashSet::default();
        for info in OPCODES {
            let sentence = sentence(info);
            assert!(sentence.ends_with('.') && seen.insert(sentence), "{}", info.mnemonic);
        }
    }

    #[test]
    fn families_are_filled_in() {
        for (opcode, expected, effect) in [
            (Opcode::ICONST_M1, "Pushes the int -1.", "... → ..., int"),
            (Opcode::LSHL, "Shifts a long left by the low six bits of an int.", "..., long, int → ..., long"),
            (Opcode::IFLE, "Branches if an int is less than or equal to zero.", "..., int → ..."),
            (Opcode::D2I, "Converts a double to an int.", "..., double → ..., int"),
            (Opcode::CALOAD, "Pushes the element at an index of an array of chars.", "..., array, index → ..., int"),
            (Opcode::DUP_X1, "Copies the top word to below the second.", "..., a, b → ..., b, a, b"),
        ] {
            let info = opcode.info().unwrap();
            assert_eq!((&*sentence(info), &*on_stack(info, None)), (expected, effect));
        }
    }
}
