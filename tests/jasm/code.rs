//! Instructions and the statements among them.

use classforge::classfile::{Handler, Opcode};

use crate::support::*;

#[track_caller]
fn check(statements: &str, expected: &[u8]) {
    assert_eq!(method(statements).1.bytes, expected, "{statements}");
}

#[track_caller]
fn table(statements: &str, name: &str, layout: &str) -> String {
    let (pool, code) = method(statements);
    attribute(&pool, &code.attributes, name, layout)
}

#[test]
fn every_opcode_has_its_mnemonic() {
    for byte in 0..=201 {
        let mnemonic = Opcode(byte).mnemonic().unwrap();
        let attempts = ["", " 1", " #1", " 1, 1", " #1, 1", " { }"]
            .map(|operands| assemble(method_source(&format!("{mnemonic}{operands};"))));
        let bytes = &attempts.iter().find(|assembly| !assembly.has_errors()).unwrap().classes[0].bytes;
        let class = classforge::classfile::ClassFile::parse(bytes).unwrap();
        assert_eq!(class.methods[0].code(&class.pool).unwrap().unwrap().bytes[0], byte, "{mnemonic}");
    }
}

#[test]
fn operands_take_each_form() {
    check("bipush -128; sipush 0x8000; iinc 1, -1; ret 9", &[16, 128, 17, 128, 0, 132, 1, 255, 169, 9]);
    check("newarray boolean; newarray long; newarray class; newarray 99;", &[188, 4, 188, 11, 188, 2, 188, 99]);
    check("multianewarray #7, 2; multianewarray 2, #7;", &[197, 0, 7, 2, 197, 0, 7, 2]);
    check(
        "invokeinterface #7, 2; invokeinterface 2, #7; invokeinterface #7, 0, 9;",
        &[185, 0, 7, 2, 0, 185, 0, 7, 2, 0, 185, 0, 7, 0, 9],
    );
    check("invokedynamic InvokeDynamic #7; invokedynamic #7, 1, 2;", &[186, 0, 7, 0, 0, 186, 0, 7, 1, 2]);
    assert_eq!(method("invokeinterface B.m:\"(JI)V\";").1.bytes[3], 4);
}

#[test]
fn wide_forms_are_never_chosen_or_dropped_silently() {
    check(
        "iload_w 1; wide astore 300; iinc_w 1, -2; ret_w 2; wide;",
        &[196, 21, 0, 1, 196, 58, 1, 44, 196, 132, 0, 1, 255, 254, 196, 169, 0, 2, 196],
    );
    refused(&method_source("iload 256;"), "local 256 does not fit in one byte");
    refused(&method_source("iinc 1, 256;"), "this amount does not fit in one byte");
    refused(&method_source("bipush 256;"), "the operand must be from -128 to 255, not 256");
    assert_eq!(warned(&method_source("bipush 200;")), ["the operand is signed, so the JVM reads this as -56"]);
}

#[test]
fn old_and_foreign_mnemonics_work() {
    check(
        "invokenonvirtual #7; int2byte; int2char; int2short; dead; label; breakpoint;",
        &[183, 0, 7, 145, 146, 147, 202],
    );
    check("L: if_icmpEQ L;", &[159, 0, 0]);
    check(
        "priv 5; nonpriv 6; load_word; priv_ret_from_trap; write_global3;",
        &[255, 5, 254, 6, 254, 4, 255, 5, 254, 0x7D],
    );
    check("bytecode 1, 0xFF, -2;", &[1, 255, 254]);
}

#[test]
fn a_leading_number_is_ignored() {
    let (_, code) = method("4 nop; 5 L: nop; 6 2: goto L;");
    assert_eq!((code.bytes, code.attributes.len()), (&[0, 0, 167, 255, 255][..], 0));
}

#[test]
fn a_branch_goes_to_a_label_a_mark_or_an_offset() {
    check("goto: goto_w end; jsr goto; end:", &[200, 0, 0, 0, 8, 168, 255, 251]);
    check("goto 1; goto -4;", &[167, 0, 1, 167, 255, 249]);
    check("goto 10; nop; 10: goto L10;", &[167, 0, 4, 0, 167, 0, 0]);
    assert_eq!(
        warned(&method_source("goto 10; 10: return;")),
        ["this goes to the statement marked `10:`, which is now at offset 3"]
    );
}

#[test]
fn a_branch_that_does_not_fit_is_an_error() {
    let over =
        |mnemonic: &str, nops: usize| method_source(&format!("{mnemonic} End; {} End: return;", "nop;".repeat(nops)));
    assert!(!assemble(over("ifeq", 32764)).has_errors() && !assemble(over("goto_w", 40_000)).has_errors());
    refused(&over("ifeq", 32765), "a branch over 32768 bytes does not fit");
}

#[test]
fn switches_are_aligned_and_keep_their_keys() {
    let words = |statements: &str, count: usize| {
        let (pool, code) = method(statements);
        decode(&pool, code.bytes, &("1111".to_owned() + &"4".repeat(count)))
    };
    assert_eq!(words("L: tableswitch { 3: L; 1: L; default: End }; End:", 6), "170 0 0 0 28 1 3 0 28 0");
    assert_eq!(words("L: nop; lookupswitch { 5: 1; 2: 1; 5: 9 }", 8), "0 171 0 0 35 3 5 0 2 0 5 8");
    assert_eq!(words("lookupswitch padding { 1 2 3 } { default: 0; };", 2), "171 1 2 3 0 0");
    refused(
        &method_source("tableswitch { 0: 0; 2000000000: 0 };"),
        "filling the gaps that this source leaves takes more than the limit of 4 MiB",
    );
}

#[test]
fn the_order_of_catch_statements_is_the_tables() {
    let (pool, code) = method(
        "catch R2 #0; try R1, R2; nop; endtry R1; catch R1, X; L: nop; endtry R2; try 3 at 9; endtry 3 at L; catch 3 #0 at 7;",
    );
    let rows = code.handlers().map(|Handler { start, end, handler, catch_type }| {
        format!("{start} {end} {handler} {}", constant(&pool, catch_type))
    });
    assert_eq!(rows.collect::<Vec<_>>(), ["0 2 0 #0", "0 1 1 Class(X)", "9 1 7 #0"]);
    refused(&method_source("try R; catch R X;"), "range `R` has no `endtry`");
}

#[test]
fn locals_are_computed_from_the_descriptor_and_the_variables() {
    let locals = |text: &str| first_code(body(text)).1.max_locals;
    assert_eq!(locals("Method m:\"(JI[D)V\" { iload 9; }"), 5);
    assert_eq!(locals("static Method m:\"(I)V\" { var a; var b:J; }"), 4);
    assert_eq!(locals("static Method m:\"()V\" { var 6; endvar 6; }"), 7);
    assert_eq!(locals("static Method m:\"()V\" locals 0 { var a; }"), 0);
}

#[test]
fn named_variables_take_the_free_slots() {
    check(
        "var a, b:D; var 0 n:I; iload a; dload b; endvar a; var c; iinc c, 1; var d; iload d; iload n;",
        &[21, 1, 24, 2, 132, 1, 1, 21, 4, 21, 0],
    );
    refused(&method_source("var a; endvar a; iload a;"), "variable `a` has ended");
}

#[test]
fn variables_are_statements_or_tables() {
    let statements = "var 0 a:I; nop; var b:\"Lx;\"; type b:\"TT;\"; nop; endvar 0; nop;";
    let tables = "nop; S: nop; nop; E: LocalVariables: Start Length Slot Name Descriptor 0 2 0 \"a\" I S E 1 b \"Lx;\" \
                  LocalVariableTypes: Start Length Slot Name Signature 1 2 1 b \"TT;\"";
    for text in [statements, tables] {
        assert_eq!(table(text, "LocalVariableTable", "2 22cc2 22cc2"), "2 0 2 a I 0 1 2 b Lx; 1");
        assert_eq!(table(text, "LocalVariableTypeTable", "2 22cc2"), "1 1 2 b TT; 1");
    }
}

#[test]
fn offsets_in_tables_follow_their_marks() {
    let text = "nop; nop; 0: nop; nop; 1: nop; 2: LineTable: line 7: 0 line 8: 1 line 9: 3 \
                LocalVariables: Start Length Slot Name Descriptor 0 2 0 a I";
    assert_eq!(table(text, "LineNumberTable", "2 22 22 22"), "3 2 7 4 8 3 9");
    assert_eq!(table(text, "LocalVariableTable", "2 22cc2"), "1 2 3 a I 0");
    assert_eq!(
        warned(&method_source(text)),
        ["no statement is marked `3:`, so this is offset 3 although the code has moved"]
    );
    assert_eq!(table("sipush 1; 1: nop; 1: nop; LineTable: line 7: 1", "LineNumberTable", "2 22"), "1 3 7");
    assert_eq!(
        warned(&method_source("return; LineTable: line 7: 1")),
        ["line 7 is given to offset 1, which is past the code"]
    );
}

#[test]
fn frames_are_statements_or_a_table() {
    let statements = "L: stack_frame_type same; nop; stack_frame_type append; locals_map int, class X; nop; \
        stack_frame_type stack1; stack_map at L; nop; stack_frame_type chop2; nop; stack_frame_type same_ex; nop; \
        stack_frame_type stack1_ex; stack_map 5; nop; stack_map bogus, float, double, long, this; nop;";
    let tabled = "L: nop; StackMapTable: number_of_entries = 7 frame_type = 0 \
        frame_type = 253 offset_delta = 0 locals_map = [ int, X; ] frame_type = 64 stack_map = [ 8 L; ] \
        frame_type = 249 offset_delta = 0 frame_type = 251 offset_delta = 0 frame_type = 247 offset_delta = 0 stack_map = [ null ] \
        frame_type = 255 offset_delta = 0 stack_map = [ 0, 2, 3, 4, 6; ] locals_map = [ ]";
    for text in [statements, tabled] {
        assert_eq!(
            table(text, "StackMapTable", "2 1 1211c 112 12 12 121 122 211111"),
            "7 0 253 0 1 7 Class(X) 64 8 0 249 0 251 0 247 0 5 255 0 0 5 0 2 3 4 6"
        );
    }
}

#[test]
fn a_frame_is_extended_where_its_offset_needs_it() {
    assert_eq!(table(&format!("{} stack_frame_type same;", "nop;".repeat(64)), "StackMapTable", "212"), "1 251 64");
    refused(&method_source("stack_frame_type append;"), "`append` adds 1 to 3 locals, not 0");
}

#[test]
fn an_early_larval_frame_wraps_another() {
    let statements = "stack_frame_type early_larval; unset_fields f:I; frame_type same; nop;";
    let tabled =
        "nop; StackMapTable: number_of_entries = 1 frame_type = 246 unset_fields = [ f:I; ] { frame_type = 0 }";
    for text in [statements, tabled] {
        assert_eq!(table(text, "StackMapTable", "2 12c 1"), "1 246 1 f:I 0");
    }
}

#[test]
fn before_version_50_frames_make_a_stack_map() {
    for text in [
        "nop; locals_map CP X; stack_map int; nop;",
        "nop; nop; StackMap: number_of_entries = 1 offset = 1 locals_map = [ X; ] stack_map = [ int; ]",
    ] {
        let (pool, code) = first_code(class(&format!("class A {{ Method m:\"()V\" {{ {text} }} }}")));
        assert_eq!(attribute(&pool, &code.attributes, "StackMap", "2 2 21c 21"), "1 1 1 7 Class(X) 1 1");
    }
}

#[test]
fn a_method_that_needs_frames_gets_a_hint() {
    let notes = |source: &str| messages(&assemble(source), classforge::source::Severity::Note).join("");
    assert_eq!(notes(&method_source("L: goto L;")), "this method needs stack map frames in version 61, and has none");
    assert_eq!(notes(&method_source("L: stack_frame_type same; goto L;")), "");
    assert_eq!(notes("class A version 50:0 { Method m:\"()V\" { L: goto L; } }"), "");
}

#[test]
fn an_instruction_is_traced_to_its_text() {
    let (mut options, source) =
        (classforge::jasm::AssembleOptions::default(), method_source("nop; sipush 300; return;"));
    options.origins = true;
    let assembled = classforge::jasm::assemble(&source, &options).classes.remove(0);
    let class = classforge::classfile::ClassFile::parse(&assembled.bytes).unwrap();
    let code = class.methods[0].code(&class.pool).unwrap().unwrap();
    assert_eq!(&source[assembled.origin(code.offset + 2).range()], "sipush 300");
}
