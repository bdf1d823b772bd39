//! ccode in both dialects, construct by construct.

#[path = "../byte_level/mod.rs"]
mod byte_level;

use byte_level::{assemble, class_of, everything, messages, origin, print, unhex};
use classforge::ccode as language;
use classforge::source::Severity;

const EXTENSION: &str = "ccode";

/// The start of a class in VMTT's dialect and in the document's, and the bytes of either. Constant 1 is `Code`.
const VMTT: &str = "magic = xCAFEBABE minor_version = 3 major_version = 45 constant_pool { UTF8 = \"Code\"\n";
const DOCUMENT: &str = "magic = 0xCAFEBABE minor_version = 3 major_version = 45 constant_pool { #1 = UTF-8 \"Code\"\n";
const START: &str = "CAFEBABE 0003 002D";
const CODE_NAME: &str = "01 0004 436F6465";

/// A class with more constants and with `rest` after its superclass.
fn source(dialect: &str, constants: &str, rest: &str) -> String {
    format!("{dialect} {constants}\n}} access_flags = 1 this_class = #2 super_class = #3\n{rest}\n")
}

#[track_caller]
fn constants(dialect: &str, text: &str, count: u16, expected: &str, warnings: &[&str]) {
    let expected = format!("{START} {count:04X} {CODE_NAME} {expected} 0001 0002 0003 0000 0000 0000 0000");
    assert_eq!(class_of(&source(dialect, text, ""), warnings), unhex(&expected), "{text}");
}

/// Checks the bytes after the superclass.
#[track_caller]
fn rest(dialect: &str, text: &str, expected: &str, warnings: &[&str]) {
    let expected = format!("{START} 0002 {CODE_NAME} 0001 0002 0003 {expected}");
    assert_eq!(class_of(&source(dialect, "", text), warnings), unhex(&expected), "{text}");
}

/// Checks an attribute's body, whose length is left to the assembler.
#[track_caller]
fn warned_attribute(dialect: &str, kind: &str, items: &str, body: &str, warnings: &[&str]) {
    let expected = format!("0000 0000 0000 0001 0001 {:08X} {body}", unhex(body).len());
    rest(dialect, &format!("attribute {kind} {{ attribute_name_index = #1\n{items}\n}}"), &expected, warnings);
}

#[track_caller]
fn attribute(kind: &str, items: &str, body: &str) {
    warned_attribute(VMTT, kind, items, body, &[]);
    warned_attribute(DOCUMENT, kind, items, body, &[]);
}

#[track_caller]
fn code(dialect: &str, block: &str, expected: &str, warnings: &[&str]) {
    let body = format!("0001 0002 {:08X} {expected} 0000 0000", unhex(expected).len());
    warned_attribute(dialect, "Code", &format!("max_stack = 1 max_locals = 2 code {block}"), &body, warnings);
}

#[track_caller]
fn refused(source: &str, error: &str) {
    let assembly = assemble(source);
    assert_eq!(messages(&assembly, Severity::Error), [error]);
    assert!(assembly.classes.is_empty());
}

#[test]
fn class_name_goes_before_the_classs_own_name() {
    let path =
        |name: &str, constants: &str| assemble(name.to_owned() + &source(VMTT, constants, "")).classes.remove(0).path;
    assert_eq!(path("", "Class = #1").as_deref(), Some("Code.class"));
    assert_eq!(path("class_name= “a/Other”\n", "Class = #1").as_deref(), Some("a/Other.class"));
    assert_eq!(path("file_name = \"a.bin\"\n", "").as_deref(), Some("a.bin"));
    assert_eq!(path("", ""), None);
}

#[test]
fn references_in_both_dialects() {
    let expected = "07 0001 08 0002 09 0003 0004 0A 0005 0006 0B 0007 0008 0C 0009 000A";
    let text = "Class = #1 String = 2 Field = #3 #4 Method = #5 x6 InterfaceMethod = #7 #8 NameAndType = #9 #10";
    constants(VMTT, text, 8, expected, &[]);
    let text = "#2 = class #1 #3 = String # 2 Field #3 #4 Method\u{A0}#5 #6 InterfaceMethod #7 #8 NameAndType #9 #10";
    constants(DOCUMENT, text, 8, expected, &[]);
    constants(DOCUMENT, "#5 = Class #1", 3, "07 0001", &["this constant is #2"]);
    let text = "MethodHandle = 6 #1 MethodHandle = REF_getField #2 MethodType = #3 Dynamic = 0 #4 InvokeDynamic = 1 #5";
    constants(VMTT, text, 7, "0F 06 0001 0F 01 0002 10 0003 11 0000 0004 12 0001 0005", &[]);
    constants(VMTT, "Module = #1 Package = #2 Methodref = #3 #4", 5, "13 0001 14 0002 0A 0003 0004", &[]);
}

#[test]
fn numeric_constants_have_their_true_values() {
    constants(VMTT, "int = -5 int = xFFFFFFFF long = 3", 6, "03 FFFFFFFB 03 FFFFFFFF 05 0000000000000003", &[]);
    constants(VMTT, "long = 9007199254740993 float = 3.0", 5, "05 0020000000000001 04 40400000", &[]);
    constants(VMTT, "float = 1.5E-10 double = 5 float = -0.0", 6, "04 2F24ED3F 06 4014000000000000 04 80000000", &[]);
    constants(VMTT, "float = NaN float = -Infinity float = x7F800001", 5, "04 7FC00000 04 FF800000 04 7F800001", &[]);
    constants(DOCUMENT, "int 0xa long 123456789l", 5, "03 0000000A 05 00000000075BCD15", &[]);
    constants(DOCUMENT, "float 3,1415f double 0,5d", 5, "04 40490E56 06 3FE0000000000000", &[]);
    refused(&source(VMTT, "int = 4294967296", ""), "`4294967296` does not fit in 4 bytes");
    constants(VMTT, "long = -9223372036854775808 long = x0", 6, "05 8000000000000000 05 0000000000000000", &[]);
    refused(&source(VMTT, "long = 18446744073709551616", ""), "`18446744073709551616` does not fit in 8 bytes");
    refused(&source(VMTT, "float = 1e39", ""), "`1e39` is not a float");
}

#[test]
fn strings_have_straight_or_curly_quotes() {
    constants(DOCUMENT, "Utf8 “a b” UTF-8 \"“”\"", 4, "01 0003 612062 01 0006 E2809CE2809D", &[]);
    constants(VMTT, r#"UTF8 = "\"\\\n\a\v\101\0\u0000é\xFF""#, 3, "01 000C 225C0A070B41 00 C080 C3A9 FF", &[]);
    constants(VMTT, r#"UTF8 = "\q""#, 3, "01 0001 71", &["unknown escape; the backslash is dropped"]);
    constants(VMTT, "UTF8 = \"ab\r\n", 3, "01 0002 6162", &["this string is not closed, so it ends with its line"]);
    refused(
        &source(VMTT, &format!("UTF8 = \"{}\"", "a".repeat(65536)), ""),
        "the length 65536 does not fit in 2 bytes",
    );
}

#[test]
fn raw_constants_and_attributes_are_written_as_they_are() {
    constants(VMTT, "{x01 xA4 xFFFFFFFC} { x05 x00 }", 5, "01A4FC 0500", &[]);
    rest(DOCUMENT, "attribute {x34 xCA} attributes { attribute { 0x10 } }", "0000 0000 0000 0002 34CA 10", &[]);
    attribute("", "max_stack = 1 raw { x0A \"b\" }", "0001 0A62");
}

#[test]
fn flags_are_names_or_numbers() {
    let field = |dialect, flags: &str, expected: &str, warnings: &[&str]| {
        let text = format!("field {{ access_flag = {flags}\n name_index = #4 descriptor_index = #5 \"I\" }}");
        rest(dialect, &text, &format!("0000 0001 {expected} 0004 0005 0000 0000 0000"), warnings);
    };
    field(VMTT, "", "0000", &[]);
    field(VMTT, "x18 // PUBLIC", "0018", &[]);
    field(VMTT, "PUBLIC PRIVATE PROTECTED STATIC FINAL VOLATILE TRANSIENT SYNTHETIC ENUM 256", "51DF", &[]);
    field(DOCUMENT, "ACC_PUBLIC | ACC_STATIC |\n final", "0019", &[]);
    field(DOCUMENT, "0x00", "0000", &[]);
    field(VMTT, "NATIVE", "0100", &["`NATIVE` is no flag of this item; its bit x0100 is set"]);
    field(VMTT, "Final", "0000", &["`Final` is not in capitals, so as in VMTT it sets no flag"]);
}

#[test]
fn members_and_attributes_need_no_wrapper() {
    let expected = "0001 0009 0000 0001 1DE0 0004 0005 0001 0001 00000000 0000";
    let method = "access_flag = SYNCHRONIZED BRIDGE VARARGS NATIVE ABSTRACT STRICT SYNTHETIC name_index = #4 descriptor_index = #5";
    let inner = "attribute0 Synthetic { attribute_name_index = #1 }";
    rest(
        VMTT,
        &format!("interfaces {{ #9 }} methods {{ method {{ {method} attributes {{ {inner} }} }} }}"),
        expected,
        &[],
    );
    rest(DOCUMENT, &format!("interfaces {{ #9 }} method {{ {method} {inner} }}"), expected, &[]);
}

#[test]
fn wrong_counts_and_lengths_are_written_as_given() {
    let text = "interfaces_count = 2 interfaces { #9 } fields_count = 65535
        attribute SourceFile { attribute_name_index = #1 attribute_length = 0 sourcefile_index = #7 }";
    let warnings = [
        "`interfaces_count` is 2, but the source has 1 entry",
        "`fields_count` is 65535, but the source has 0 entries",
        "`attribute_length` is 0, but the source has 2 bytes",
    ];
    rest(VMTT, text, "0002 0009 FFFF 0000 0001 0001 00000000 0007", &warnings);
}

#[test]
fn a_source_that_states_its_counts_may_leave_one_out_as_in_vmtt() {
    let stated = |dialect: &str| {
        let dialect = dialect.replace("constant_pool {", "constant_pool_count = 2 constant_pool {");
        source(&dialect, "", "interfaces_count = 0 methods_count = 0 attributes_count = 0")
    };
    let short = class_of(&stated(VMTT), &["`fields_count` is missing, so no bytes are written for it"]);
    assert_eq!(class_of(&stated(DOCUMENT), &[]), [short, vec![0, 0]].concat());
}

#[test]
fn items_may_come_in_any_order_be_repeated_or_be_missing() {
    attribute("EnclosingMethod", "method_index = #5 class_index = #4", "0004 0005");
    attribute(
        "Exceptions",
        "exception_index_table { #4 } exception_index_table { #5 } number_of_exceptions = 2",
        "0002 0004 0005",
    );
    let warning = "`class_index` is given again, and the last one counts";
    warned_attribute(
        VMTT,
        "EnclosingMethod",
        "class_index = 1 method_index = 2 class_index = 3",
        "0003 0002",
        &[warning],
    );
    let warning = "`class_index` is missing, so no bytes are written for it";
    warned_attribute(VMTT, "EnclosingMethod", "method_index = #5", "0005", &[warning]);
}

#[test]
fn the_simple_attributes_of_java_5() {
    attribute("ConstantValue", "constantvalue_index = #14", "000E");
    attribute("Exceptions", "number_of_exceptions = 1 exception_index_table { # 67 }", "0001 0043");
    attribute("Synthetic", "", "");
    attribute("Deprecated", "", "");
    attribute("EnclosingMethod", "class_index = #16 method_index = #17", "0010 0011");
    attribute("Signature", "signature_index = #6", "0006");
    attribute("SourceFile", "sourcefile_index = #32", "0020");
    attribute("SourceDebugExtension", "debug_extension { x62 x6C }", "626C");
    attribute(
        "LineNumberTable",
        "line_number_table_length = 2 line_number_table { 0 23\n 4 24 }",
        "0002 0000 0017 0004 0018",
    );
    attribute("LocalVariableTable", "local_variable_table { 0 23 #244 #245 2 }", "0001 0000 0017 00F4 00F5 0002");
    attribute("LocalVariableTypeTable", "local_variable_type_table { 0 1 #2 #3 4 }", "0001 0000 0001 0002 0003 0004");
    let inner = "inner_class_info_index = #1 outer_class_info_index = #2 inner_name_index = #3 inner_class_access_flags = PUBLIC\n";
    let expected = "0002 0001 0002 0003 0001 0001 0002 0003 0001";
    attribute("InnerClasses", &format!("number_of_classes = 2 classes {{ {inner} {inner} }}"), expected);
    attribute("InnerClasses", &format!("InnerClass {{ {inner} }} InnerClass {{ {inner} }}"), expected);
}

#[test]
fn annotations_and_every_kind_of_element() {
    for (value, expected) in [
        ("tag = I const_value_index = #7", "49 0007"),
        ("tag = s const_value_index = #7", "73 0007"),
        ("tag = e type_name_index = #7 const_name_index = #8", "65 0007 0008"),
        ("tag = c class_info_index = #7", "63 0007"),
        ("tag = @ Annotation { type_index = #7 num_element_value_pairs = 0 }", "40 0007 0000"),
        (
            "tag = [ array_length = 2 { tag = Z const_value_index = #7 tag = B const_value_index = #8 }",
            "5B 0002 5A0007 420008",
        ),
        ("tag = [ array_length = 1 tag = I const_value_index = #7", "5B 0001 490007"),
        ("tag = [ num_values = 0", "5B 0000"),
    ] {
        attribute("AnnotationDefault", value, expected);
        let annotation = format!("Annotation {{ type_index = #5 {{ element_name_index = #6 {value} }} }}");
        let expected = format!("0001 0005 0001 0006 {expected}");
        for visibility in ["Visible", "Invisible"] {
            attribute(
                &format!("Runtime{visibility}Annotations"),
                &format!("num_annotations = 1 {annotation}"),
                &expected,
            );
            let parameters = format!("num_parameters = 3 {{ }} {{ {annotation} }} {{ num_annotations = 0 }}");
            attribute(
                &format!("Runtime{visibility}ParameterAnnotations"),
                &parameters,
                &format!("03 0000 {expected} 0000"),
            );
        }
    }
    warned_attribute(
        VMTT,
        "AnnotationDefault",
        "tag = Q const_value_index = #7",
        "51 0007",
        &["unknown element value tag `Q`"],
    );
}

#[test]
fn newer_attributes_have_the_specifications_names() {
    attribute("NestHost", "host_class_index = #4", "0004");
    attribute(
        "MethodParameters",
        "parameters_count = 1 parameters { name_index = #4 access_flags = FINAL }",
        "01 0004 0010",
    );
    let text =
        "bootstrap_methods { { bootstrap_method_ref = #4 num_bootstrap_arguments = 1 bootstrap_arguments { #5 } } }";
    attribute("BootstrapMethods", text, "0001 0004 0001 0005");
    let text = "entries { frame_type = 5 frame_type = 252 offset_delta = 9 locals { tag = 7 cpool_index = #4 } }";
    attribute("StackMapTable", text, "0002 05 FC 0009 07 0004");
    let text = "TypeAnnotation { target_type = THROWS throws_type_index = 1 path { 3 2 } type_index = #4 }";
    attribute("RuntimeVisibleTypeAnnotations", text, "0001 17 0001 01 0302 0004 0000");
}

#[test]
fn code_as_bytes() {
    code(VMTT, "bin { x2A xB7 x0 }", "2A B7 00", &[]);
    code(DOCUMENT, "bin { 2A B7 00 01 10 }", "2A B7 00 01 10", &[]);
    let (mut options, mut text) = (language::DisassembleOptions::default(), Vec::new());
    options.binary_code = true;
    language::disassemble(&everything(), &options, &mut text);
    let text = String::from_utf8(text).unwrap();
    assert!(text.contains("code bin {") && !text.contains("code asm"));
    assert_eq!(class_of(&text, &[]), everything());
}

#[test]
fn code_as_instructions() {
    code(VMTT, "asm { 0: NOP 1: bipush -5 9: sipush x1234\n iinc 1 -1 }", "00 10FB 111234 8401FF", &[]);
    code(
        VMTT,
        "asm { wide iinc 256 -2\n wide ret 300\n newarray 10 newarray byte }",
        "C4840100FFFE C4A9012C BC0A BC08",
        &[],
    );
    code(
        VMTT,
        "asm { invokeinterface #1 2 3\n invokeinterface #1, 2\n 9: invokedynamic #4 }",
        "B900010203 B900010200 BA00040000",
        &[],
    );
    code(VMTT, "asm { multianewarray #1 x02 ldc #3 ldc2_w #4 raw { xFE } }", "C5000102 1203 140004 FE", &[]);
    code(DOCUMENT, "asm { 0: getfield #2; //Field\n 3: invokevirtual#6//Method\n }", "B40002 B60006", &[]);
    let warning = "these operands are taken from the end of the comment";
    code(VMTT, "asm { invokeinterface #1 // \"A\" \"run\" \"()V\" 1 0\n }", "B900010100", &[warning]);
    code(VMTT, "asm { ldc #282 }", "121A", &["`#282` is too large; as in VMTT, #26 is written"]);
    let method = |dialect, text: &str| source(dialect, "", &format!("attribute Code {{ code asm {{ {text} }} }}"));
    refused(&method(DOCUMENT, "ldc #282"), "`#282` does not fit in 1 byte");
    refused(&method(VMTT, "iload 256"), "`256` does not fit in 1 byte");
    refused(&method(DOCUMENT, "goto 32768"), "the distance to `32768` does not fit in 2 bytes");
}

#[test]
fn the_dialect_decides_whether_targets_are_distances_or_offsets() {
    let text = "asm { 0: nop\n 1: goto 7\n 4: goto_w 1\n 9: lookupswitch { 5: 9 default: 0 } }";
    code(VMTT, text, "00 A70007 C800000001 AB0000 00000000 00000001 00000005 00000009", &[]);
    code(DOCUMENT, text, "00 A70006 C8FFFFFFFD AB0000 FFFFFFF7 00000001 00000005 00000000", &[]);
    // The first constant outweighs the spelling of the magic number.
    code(&VMTT.replace("xCAFE", "0xCAFE"), "asm { nop goto 7 }", "00 A70007", &[]);
    code(&DOCUMENT.replace("0xCAFE", "xCAFE"), "asm { nop goto 7 }", "00 A70006", &[]);
    code(DOCUMENT, "asm { 0: nop\n 5: nop }", "00 00", &["this instruction is at offset 1"]);
}

#[test]
fn a_table_switch_is_written_as_given() {
    code(
        VMTT,
        "asm { nop tableswitch { -1: 3 0: 4 default: 5 padding: 9 } }",
        "00 AA0900 00000005 FFFFFFFF 00000000 00000003 00000004",
        &[],
    );
    let warning = "the keys do not count up by one; the lowest, the highest and the targets are written as given";
    code(
        VMTT,
        "asm { tableswitch { 9: 3 2: 4 default: 5 } }",
        "AA000000 00000005 00000002 00000009 00000003 00000004",
        &[warning],
    );
}

#[test]
fn what_vmtt_passes_over_is_a_warning_at_most() {
    rest(
        VMTT,
        "fields_count = 0methods_count = 0 / a comment\n/* another */ }",
        "0000 0000 0000 0000",
        &["`}` means nothing here"],
    );
}

#[test]
fn nesting_has_a_limit() {
    for step in ["tag = [ { ", "tag = [ array_length = 1 ", "tag = @ Annotation { { "] {
        let text = format!("attribute AnnotationDefault {{ {}", step.repeat(100_000));
        refused(&source(VMTT, "", &text), "this is nested deeper than the limit of 128");
    }
}

#[test]
fn the_number_of_items_has_a_limit() {
    refused(&"raw{}".repeat(1_000_002), "this block has more items than the limit of 1000000");
}

#[test]
fn each_byte_knows_its_item_even_out_of_order() {
    let text =
        "attribute { attribute_name_index = #1 code asm {\n 0: iconst_1\n 1: ldc #7\n } max_locals = 2 max_stack = 1 }";
    let source = source(VMTT, "", text);
    let end = class_of(&source, &[]).len();
    let found = [15, 13, 7, 6, 5].map(|back| origin(&source, end - back));
    assert_eq!(found, ["max_stack = 1", "max_locals = 2", "0: iconst_1", "1: ldc #7", "1: ldc #7"]);
    assert_eq!(origin(&source, 10), "UTF8 = \"Code\"");
}

#[test]
fn a_listing_without_its_counts_and_lengths_gives_the_same_class() {
    let is_count = |key: &str| key.ends_with("_count") || key.ends_with("_length") || key.starts_with("num");
    let text = print(&everything());
    let lines =
        text.lines().filter(|line| !line.split_whitespace().next().is_some_and(is_count) || line.ends_with('{'));
    let bare = lines.collect::<Vec<_>>().join("\n");
    assert!(!bare.contains("attributes_count"));
    assert_eq!(class_of(&bare, &[]), everything());
}
