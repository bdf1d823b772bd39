//! Assembling, and reading the result without the jasm printer.

use classforge::classfile::{Attributes, ClassFile, Code, Constant, Pool, mutf8};
use classforge::jasm;
use classforge::source::{AssembledClass, Assembly, Severity};

pub fn assemble(source: impl AsRef<[u8]>) -> Assembly {
    jasm::assemble(source, &Default::default())
}

pub fn messages(assembly: &Assembly, severity: Severity) -> Vec<&str> {
    assembly.diagnostics.iter().filter(|it| it.severity == severity).map(|it| &*it.message).collect()
}

#[track_caller]
pub fn assembled(source: impl AsRef<[u8]>) -> AssembledClass {
    let mut assembly = assemble(&source);
    assert_eq!(messages(&assembly, Severity::Error), [""; 0], "{}", String::from_utf8_lossy(source.as_ref()));
    assert_eq!(assembly.classes.len(), 1);
    assembly.classes.remove(0)
}

/// Leaks the bytes, which spares every test a variable.
#[track_caller]
pub fn class(source: &str) -> ClassFile<'static> {
    ClassFile::parse(assembled(source).bytes.leak()).unwrap()
}

#[track_caller]
pub fn body(text: &str) -> ClassFile<'static> {
    class(&format!("class A version 61:0 {{ {text} }}"))
}

pub fn method_source(statements: &str) -> String {
    format!("class A version 61:0 {{ static Method m:\"(I)V\" {{ {statements} }} }}")
}

#[track_caller]
pub fn method(statements: &str) -> (Pool<'static>, Code<'static>) {
    first_code(class(&method_source(statements)))
}

pub fn first_code(class: ClassFile<'static>) -> (Pool<'static>, Code<'static>) {
    let code = class.methods[0].code(&class.pool).unwrap().unwrap();
    (class.pool, code)
}

#[track_caller]
pub fn warned(source: &str) -> Vec<String> {
    let assembly = assemble(source);
    assert!(!assembly.has_errors(), "{:?}", assembly.diagnostics);
    messages(&assembly, Severity::Warning).into_iter().map(str::to_owned).collect()
}

#[track_caller]
pub fn refused(source: &str, error: &str) {
    let assembly = assemble(source);
    assert_eq!(messages(&assembly, Severity::Error), [error]);
    assert!(assembly.classes.is_empty());
}

pub fn listing(class: &[u8], exact: bool) -> String {
    let (mut options, mut text) = (jasm::DisassembleOptions::default(), Vec::new());
    options.exact = exact;
    jasm::disassemble(class, &options, &mut text);
    String::from_utf8(text).unwrap()
}

/// A constant with its parts resolved.
pub fn constant(pool: &Pool, index: u16) -> String {
    let part = |index| constant(pool, index);
    match pool.get(index) {
        None => format!("#{index}"),
        Some(Constant::Utf8(text)) => mutf8::decode_lossy(text).into_owned(),
        Some(Constant::Float(bits)) => format!("Float({bits:#x})"),
        Some(Constant::Double(bits)) => format!("Double({bits:#x})"),
        Some(Constant::Class(name)) => format!("Class({})", part(name)),
        Some(Constant::String(text)) => format!("String({})", part(text)),
        Some(Constant::MethodType(text)) => format!("MethodType({})", part(text)),
        Some(Constant::Module(name)) => format!("Module({})", part(name)),
        Some(Constant::Package(name)) => format!("Package({})", part(name)),
        Some(Constant::NameAndType(name, descriptor)) => format!("{}:{}", part(name), part(descriptor)),
        Some(Constant::Fieldref(class, member)) => format!("Field({} {})", part(class), part(member)),
        Some(Constant::Methodref(class, member)) => format!("Method({} {})", part(class), part(member)),
        Some(Constant::InterfaceMethodref(class, member)) => format!("Interface({} {})", part(class), part(member)),
        Some(Constant::MethodHandle(kind, member)) => format!("Handle({kind} {})", part(member)),
        Some(Constant::Dynamic(number, member)) => format!("Dynamic({number} {})", part(member)),
        Some(Constant::InvokeDynamic(number, member)) => format!("CallSite({number} {})", part(member)),
        Some(number) => format!("{number:?}"),
    }
}

/// Reads all of `bytes` by `layout`: `1`, `2` and `4` are numbers, `t` is a tag letter and `c` a pool index.
#[track_caller]
pub fn decode(pool: &Pool, mut bytes: &[u8], layout: &str) -> String {
    let mut words = Vec::new();
    for item in layout.chars().filter(|&item| item != ' ') {
        let size = item.to_digit(10).unwrap_or(if item == 't' { 1 } else { 2 });
        let value = bytes.split_off(..size as usize).unwrap().iter().fold(0, |sum, &byte| sum << 8 | u32::from(byte));
        words.push(match item {
            'c' => constant(pool, value as u16),
            't' => char::from(value as u8).to_string(),
            _ => value.to_string(),
        });
    }
    assert_eq!(bytes, b"", "bytes are left after {words:?}");
    words.join(" ")
}

#[track_caller]
pub fn attribute(pool: &Pool, attributes: &Attributes, name: &str, layout: &str) -> String {
    decode(pool, attributes.named(pool, name).unwrap_or_else(|| panic!("no {name}")).body, layout)
}

pub fn names(pool: &Pool, attributes: &Attributes) -> Vec<String> {
    attributes.clone().map(|attribute| constant(pool, attribute.name_index)).collect()
}
