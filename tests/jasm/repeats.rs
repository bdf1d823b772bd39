//! The assembler remembers the lines that it has read. A line that comes again must still mean what it says there.

use classforge::jasm::{self, AssembleOptions};
use classforge::text::Compatibility;

/// Lines whose meaning depends on something else, each several times.
const METHOD: &str = r#"Method m:"(I)V" stack 2 {
    var 1 n:I;
    var wide:J;
    var 4 named:#2;
    bipush 200;
    iload n;
    lload wide;
    ldc "text";
    getfield own:I;
    invokestatic own:"()V";
    invokeinterface java/lang/Runnable.run:"()V";
L1: goto L1;
    stack_frame_type same;
7:  nop; nop;
    ldc "text";
    endvar 1;
    endvar 1;
    var 2 n:I;
    stack_frame_type same;
    nop; nop;
    bipush 200;
    iload n;
    goto L1;
    endvar 2;
    LineTable:
        line 5: 7
        line 010: 0
}
"#;

/// The bytes and their lines in the source, and the messages with theirs.
fn outcome(source: &str, options: &AssembleOptions) -> String {
    // The last lines of a source are never remembered.
    let source = source.to_owned() + &"\n".repeat(300);
    let assembly = jasm::assemble(&source, &options.clone().with_origins().with_debug_tables());
    let place = |span: classforge::text::Span| span.line_and_column(source.as_bytes());
    let messages: Vec<_> = assembly.diagnostics.iter().map(|it| (place(it.span), &it.message)).collect();
    let classes = assembly.classes.iter();
    let bytes =
        classes.flat_map(|class| class.bytes.iter().enumerate().map(|(at, byte)| (byte, place(class.origin(at)))));
    format!("{messages:?}\n{:?}", bytes.collect::<Vec<_>>())
}

#[test]
fn a_repeated_line_means_what_a_new_one_would() {
    let many: String = (0..300).map(|number| format!("ldc {number};\nldc {number};\n")).collect();
    let sources = [
        format!("class A version 50:0 {{\n{METHOD}const #2 = \"J\";\n{METHOD}this_class B;\n{METHOD}}}"),
        format!("class A {{\n{METHOD}{METHOD}}}\ninterface I version 52:0 {{\n{METHOD}}}"),
        format!("class A {{\nMethod many:\"()V\" {{\n{many}}}\n{METHOD}}}"),
        format!("class A {{\n{METHOD}{}}}", METHOD.replace("7:", "stack_frame_type same;\nL1:")),
        format!("class A {{\n{METHOD}{METHOD}}}").replace('\n', "\r\n"),
    ];
    for compatibility in [Compatibility::Original, Compatibility::Own] {
        for source in &sources {
            let options = AssembleOptions::new().with_compatibility(compatibility);
            let comment = |number| format!(" // {number} {compatibility:?} {}\n", source.len());
            let distinct: String =
                source.lines().zip(0..).map(|(line, number)| line.to_owned() + &comment(number)).collect();
            assert_eq!(outcome(source, &options), outcome(distinct.as_str(), &options), "{source}");
        }
    }
}
