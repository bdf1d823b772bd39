//! jcod, construct by construct.

#[path = "../byte_level/mod.rs"]
mod byte_level;

use byte_level::{assemble, class_of, everything, messages, origin, unhex};
use classforge::jcod as language;
use classforge::source::Severity;

const EXTENSION: &str = "jcod";

#[track_caller]
fn warned(body: &str, expected: &str, warnings: &[&str]) {
    assert_eq!(class_of(&format!("class A {{ {body} }}"), warnings), unhex(expected), "{body}");
}

#[track_caller]
fn check(body: &str, expected: &str) {
    warned(body, expected, &[]);
}

#[track_caller]
fn refused(body: &str, error: &str) {
    let assembly = assemble(format!("class A {{ {body} }}"));
    assert_eq!(messages(&assembly, Severity::Error), [error]);
    assert!(assembly.classes.is_empty());
}

#[test]
fn a_header_names_the_file_and_not_its_content() {
    for (header, path) in [
        ("class a/B$1", "a/B$1.class"),
        ("class a.B", "a.B.class"),
        ("class p//Improper", "p//Improper.class"),
        ("class \"a b\"", "a b.class"),
        (r"class Caf\u00E9", "Café.class"),
        ("interface I", "I.class"),
        ("module a.b", "module-info.class"),
        ("module", "module-info.class"),
        ("file Applet.cap", "Applet.cap"),
        ("file \"a/B.class\"", "a/B.class"),
    ] {
        let class = &assemble(format!("{header} {{ 1 }}")).classes[0];
        assert_eq!((class.path.as_deref(), &class.bytes[..]), (Some(path), &[0, 1][..]));
    }
}

#[test]
fn a_source_may_have_several_units_and_a_faulty_one_spares_the_others() {
    let assembly = assemble("class A { 1 };\nclass B { oops }\nclass C { {\nfile D { 4b }");
    let found: Vec<_> = assembly.classes.iter().map(|it| (it.path.as_deref().unwrap(), &it.bytes[..])).collect();
    assert_eq!(found, [("A.class", &[0, 1][..]), ("D", &[4])]);
    assert_eq!(messages(&assembly, Severity::Error), ["unknown word `oops`", "this `{` is never closed"]);
}

#[test]
fn the_later_of_two_units_with_one_name_counts() {
    assert_eq!(
        class_of("class A { 1b } file A.class { 2b }", &["this unit replaces an earlier one of the same name"]),
        [2]
    );
}

#[test]
fn a_decimal_number_has_two_bytes_or_the_size_of_its_suffix() {
    check("17 17s #17 017 +17", "0011 0011 0011 0011 0011");
    check("1b 2i 3l #4b 43L", "01 00000002 0000000000000003 04 000000000000002B");
    check("255b 65535 4294967295i 18446744073709551615l", "FF FFFF FFFFFFFF FFFFFFFFFFFFFFFF");
    check("-1b -2 -2147483648i", "FF FFFE 80000000");
    refused("256b", "`256b` does not fit in 1 byte");
    refused("65536", "`65536` does not fit in 2 bytes");
    refused("-129b", "`-129b` does not fit in 1 byte");
    refused("18446744073709551616l", "`18446744073709551616l` does not fit in 8 bytes");
}

#[test]
fn a_hexadecimal_number_has_a_byte_for_two_digits() {
    check("0x17 0x0017 0Xab 0x1b", "17 0017 AB 1B");
    check("0x00112233445566778899AA", "00112233445566778899AA");
    check("0x7FFL", "00000000000007FF");
    warned("0x123", "0123", &["an odd number of hexadecimal digits is written as 2 bytes"]);
    warned("0x021", "21", &["an odd number of hexadecimal digits is written as 1 byte"]);
    refused("0x", "`0x` is not a number");
}

#[test]
fn a_string_has_a_length_unless_it_is_pure() {
    check(r#""a\n\"\\\101\u00E9\0😀\xFF""#, "0010 61 0A 22 5C 41 C3A9 C080 EDA0BDEDB880 FF");
    check(r#""" "//;}""#, "0000 0004 2F2F3B7D");
    check(r#"'a\'"' \bc\ ''"#, "61 27 22 6263");
    assert_eq!(class_of(&format!("class A {{ '{}' }}", "a".repeat(70_000)), &[]).len(), 70_000);
    refused(&format!("\"{}\"", "é".repeat(40_000)), "this string's length, 80000, does not fit in 2 bytes");
}

#[test]
fn a_record_that_starts_with_a_string_continues_the_string_before_it() {
    check(r#"[] { Utf8 "a"; "b"; Utf8 "c"; }"#, "0002 01 0002 6162 01 0001 63");
}

#[test]
fn strings_in_a_debug_extension_are_bytes_without_a_length() {
    let source = r#"class A { 0xCAFEBABE; 0; 50; [] { ; Utf8 "SourceDebugExtension"; Utf8 "X" }
        Attr(#1) { "a\u0000"; "\u00E9"; } Attr(#2) { "a" } }"#;
    assert!(class_of(source, &[]).ends_with(&unhex("0001 00000003 6100E9 0002 00000003 000161")));
}

#[test]
fn tags_and_stack_map_types_are_one_byte() {
    check(
        "Utf8 int float long double class String Field Method InterfaceMethod NameAndType",
        "01 030405060708090A0B0C",
    );
    check("MethodHandle MethodType Dynamic InvokeDynamic Module Package", "0F 10 11 12 13 14");
    check("Integer Float Long Double Class string Fieldref Methodref InterfaceMethodref", "0304050607 08 090A0B");
    check("Asciz Byte char Short boolean", "01 03030303");
    check("B I F D L N IO O NO", "00 01 02 03 04 05 06 07 08");
}

#[test]
fn constants_may_be_spelt_by_value() {
    check("Integer 31; Integer -1; Long 5;", "03 0000001F 03 FFFFFFFF 05 0000000000000005");
    check("Float 3.14; float 1e3; Float 2; 1.5f", "04 4048F5C3 04 447A0000 04 40000000 3FC00000");
    check("Double 3.14; Double -0.0; 1.5d", "06 40091EB851EB851F 06 8000000000000000 3FF8000000000000");
    check("Interface #19 #20; MethodHandle 7b #12; InvokeDynamic 0s #10", "0B 0013 0014 0F 07 000C 12 0000 000A");
    check("Integer 0x0000001F; Integer 0 31; int 31i", "03 0000001F 03 0000001F 03 0000001F");
    warned("int 31;", "03 001F", &["this number takes 2 bytes, but the constant needs 4"]);
    refused("Float 1e39;", "this is too large for a Float");
    refused("3.14", "this number has no size");
}

#[test]
fn an_array_counts_its_records() {
    check("[] { }", "0000");
    check("[] { ; class #5; 1,2, 3 }", "0003 07 0005 0001 0002 0003");
    check("[] { ; long 1l;; }", "0003 05 0000000000000001");
    check("[] { { 1; 2 } { 3 }; { } }", "0002 0001 0002 0003");
    check("[2] { 1; 2 } [0x01] { 3 }", "0002 0001 0002 0001 0003");
    check("[]b { 1 } []s { 2 } []i { 3 } []z { 4 } [1] b { 5 }", "01 0001 0001 0002 00000001 0003 0004 01 0005");
    refused(&format!("[]b {{ {} }}", ";".repeat(256)), "the count of 256 records does not fit in 1 byte");
}

#[test]
fn a_byte_array_counts_its_bytes() {
    check("Bytes[5] { 0x2AB70003B1; };", "00000005 2AB70003B1");
    check("Bytes[]b { 1 } Bytes[]s { 2 } Bytes[]z { 3 } Byte[] { 4 }", "02 0001 0002 0002 0003 00000002 0004");
}

#[test]
fn attributes_and_components_have_an_index_and_a_length() {
    check("Attr(#9, 2) { #13; } Attr(8) { Attr(#7) { } }", "0009 00000002 000D 0008 00000006 0007 00000000");
    check("Component(3) { [1]b { { Bytes[2]b { 0xA000 }; 142; }; }; };", "03 0006 01 02 A000 008E");
    refused("Component(256) { }", "`256` does not fit in 1 byte");
}

#[test]
fn a_wrong_count_or_length_is_written_as_declared() {
    warned("[3] { 1 }", "0003 0001", &["3 is declared, but the block has 1 record"]);
    warned("Bytes[0] { 1 }", "00000000 0001", &["0 is declared, but the block has 2 bytes"]);
    warned("Attr(#1, 4294967295) { }", "0001 FFFFFFFF", &["4294967295 is declared, but the block has 0 bytes"]);
    warned("Component(1, 9) { 1b }", "01 0009 01", &["9 is declared, but the block has 1 byte"]);
    refused("[70000] { }", "`70000` does not fit in 2 bytes");
}

#[test]
fn comments_are_javas() {
    check("1 /* 2 } */ 3 // 4 }\n 5", "0001 0003 0005");
}

#[test]
fn nesting_has_a_limit() {
    check(&["{".repeat(127), "}".repeat(127)].concat(), "");
    refused(&"{".repeat(100_000), "this is nested deeper than the limit of 128");
}

#[test]
fn the_number_of_units_has_a_limit() {
    let assembly = assemble("file a{}".repeat(1_000_001));
    assert_eq!(messages(&assembly, Severity::Error), ["the source has more units than the limit of 1000000"]);
}

#[test]
fn each_byte_knows_its_text_even_within_a_number() {
    let source = r#"class A { Attr(#9) { Bytes[] { 0x2AB70003; 0xB1 } Utf8 "x" } }"#;
    let found = [0, 5, 6, 10, 11, 14, 15, 16, 18].map(|offset| origin(source, offset));
    assert_eq!(found, ["Attr(#9)", "Attr(#9)", "Bytes[]", "0x2AB70003", "B70003", "0xB1", "Utf8", "\"x\"", "\"x\""]);
}

#[test]
fn the_detailed_listing_declares_every_count() {
    let (mut options, mut text) = (language::DisassembleOptions::default(), Vec::new());
    options.detailed = true;
    language::disassemble(&everything(), &options, &mut text);
    let text = String::from_utf8(text).unwrap();
    assert!(!text.contains("[]") && text.contains("Attr(#23, 2)") && text.contains("// #1 demo/Everything at 0x000A"));
    assert_eq!(class_of(&text, &[]), everything());
}
