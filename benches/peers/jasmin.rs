//! One batch of Jasmin sources. Nothing disassembles to that language, so they are generated.

use std::fs;
use std::path::Path;

/// A few hundred small classes, as in a test suite or a course's submissions.
pub const CLASSES: usize = 700;
const METHODS: usize = 4;

pub fn write_sources(directory: &Path) {
    fs::create_dir_all(directory).unwrap();
    for number in 0..CLASSES {
        let class = format!("course/Program{number}");
        let methods: String = (0..METHODS).map(|method| self::method(&class, method)).collect();
        let source = format!(".class public {class}\n.super java/lang/Object\n.field static total I\n{methods}");
        fs::write(directory.join(format!("Program{number}.j")), source).unwrap();
    }
}

fn method(class: &str, number: usize) -> String {
    format!(
        r#"
; Adds the numbers below its argument, and prints a line for each.
.method public static sum{number}(I)I
    .limit stack 3
    .limit locals 2
    .catch java/lang/RuntimeException from Loop to Done using Failed
    iconst_0
    istore_1
Loop:
    iload_1
    iload_0
    if_icmpge Done
    getstatic {class}/total I
    iload_1
    ldc {number}
    imul
    iadd
    putstatic {class}/total I
    getstatic java/lang/System/out Ljava/io/PrintStream;
    ldc "a step of sum{number}"
    invokevirtual java/io/PrintStream/println(Ljava/lang/String;)V
    iinc 1 1
    goto Loop
Done:
    getstatic {class}/total I
    ireturn
Failed:
    pop
    iconst_m1
    ireturn
.end method
"#
    )
}
