//! Assembling, and looking at the result.

use classforge::classfile::{ClassFile, Code, Pool};
use classforge::jasm::DisassembleOptions;
use classforge::lang::{Language, jasmin};
use classforge::text::{Assembly, Severity};

/// A class with these directives after its header.
pub fn class_source(directives: &str) -> String {
    format!(".class A\n.super java/lang/Object\n{directives}\n")
}

/// A class with one method. A comma with a blank after it stands for a line break.
pub fn method_source(statements: &str) -> String {
    let statements = statements.replace(", ", "\n");
    class_source(&format!(".method static m()V\n.limit stack 9\n.limit locals 65535\n{statements}\n.end method"))
}

pub fn assemble(source: &str) -> Assembly {
    jasmin::assemble(source, &Default::default())
}

pub fn messages(assembly: &Assembly, severity: Severity) -> Vec<&str> {
    assembly.diagnostics.iter().filter(|it| it.severity == severity).map(|it| &*it.message).collect()
}

/// Leaks the bytes, which spares every test a variable.
#[track_caller]
pub fn bytes(source: &str) -> &'static [u8] {
    let mut assembly = assemble(source);
    assert_eq!(messages(&assembly, Severity::Error), [""; 0], "{source}");
    assembly.classes.remove(0).bytes.leak()
}

#[track_caller]
pub fn class(source: &str) -> ClassFile<'static> {
    ClassFile::parse(bytes(source)).unwrap()
}

#[track_caller]
pub fn first_code(source: &str) -> (Pool<'static>, Code<'static>) {
    let class = class(source);
    let code = class.methods[0].code(&class.pool).unwrap().unwrap();
    (class.pool, code)
}

#[track_caller]
pub fn code(statements: &str) -> &'static [u8] {
    first_code(&method_source(statements)).1.bytes
}

/// Checks that the class is the one that a jasm source describes, whatever the order of their constants.
#[track_caller]
pub fn assert_means(source: &str, jasm: &str) {
    let expected = Language::Jasm.assemble(jasm, &Default::default());
    assert!(!expected.has_errors(), "{:?}", expected.diagnostics);
    let text = |bytes: &[u8]| Language::Jasm.to_text(bytes, &DisassembleOptions::new());
    assert_eq!(text(bytes(source)), text(&expected.classes[0].bytes));
}
