//! Constants, their declarations, and their places in the pool.

use crate::support::*;

#[track_caller]
fn value(text: &str) -> String {
    let class = body(&format!("Field f:I = {text};"));
    attribute(&class.pool, &class.fields[0].attributes, "ConstantValue", "c")
}

#[test]
fn every_tag_has_its_notation() {
    for (text, expected) in [
        ("int -7", "Integer(-7)"),
        ("int - 7", "Integer(-7)"),
        ("0xFFFFFFFF", "Integer(-1)"),
        ("true", "Integer(1)"),
        ("long 2", "Long(2)"),
        ("long 0xFFFFFFFF", "Long(-1)"),
        ("0xFFFFFFFFl", "Long(4294967295)"),
        ("Asciz a", "a"),
        ("Utf8 \"a\\tb\"", "a\tb"),
        ("String a", "String(a)"),
        ("\"a\"", "String(a)"),
        ("String", "String(String)"),
        ("class java/lang/Object", "Class(java/lang/Object)"),
        ("NameAndType a:b", "a:b"),
        ("Field B.a:I", "Field(Class(B) a:I)"),
        ("Method get:I", "Method(Class(A) get:I)"),
        ("Method Method.Field:int", "Method(Class(Method) Field:int)"),
        ("InterfaceMethod \"[I\".\"a b\":\"()V\"", "Interface(Class([I) a b:()V)"),
        ("MethodType \"()V\"", "MethodType(()V)"),
        ("MethodHandle REF_getField:f:I", "Handle(1 Field(Class(A) f:I))"),
        ("MethodHandle REF_INVOKEINTERFACE:B.m:T", "Handle(9 Interface(Class(B) m:T))"),
        ("MethodHandle 6:InterfaceMethod B.m:T", "Handle(6 Interface(Class(B) m:T))"),
        ("MethodHandle 200:#900", "Handle(200 #900)"),
        ("Dynamic 7:a:I", "Dynamic(7 a:I)"),
        ("Module a.b", "Module(a.b)"),
        ("Package a.b", "Package(a/b)"),
        ("#0", "#0"),
    ] {
        assert_eq!(value(text), expected, "{text}");
    }
}

#[test]
fn a_real_number_is_converted_unless_it_is_bits() {
    for text in ["float 2", "float 2.0f", "2f", "float bits 0x40000000", "float 0x1p1"] {
        assert_eq!(value(text), "Float(0x40000000)", "{text}");
    }
    for text in ["float bits 2", "float 2.8026e-45f"] {
        assert_eq!(value(text), "Float(0x2)", "{text}");
    }
    for (text, bits) in [
        ("double 2l", 0x4000_0000_0000_0000_u64),
        ("1.1", 0x3FF1_9999_9999_999A),
        ("double 1.1f", 0x3FF1_9999_A000_0000),
        ("double bits 5", 5),
        ("double -0.0", 1 << 63),
        ("double - 0", 1 << 63),
        ("double -Infinity", 0xFFF0 << 48),
        ("double NaN", 0x7FF8 << 48),
    ] {
        assert_eq!(value(text), format!("Double({bits:#x})"), "{text}");
    }
}

#[test]
fn a_number_that_does_not_fit_is_an_error() {
    refused(
        "class A { Field f:I = int 2147483648; }",
        "an `int` must be from -2147483648 to 2147483647, not 2147483648",
    );
    refused("class A { Field f:I = float 1e39; }", "this number is too large for its type");
    refused("class A { Field f:I = #65536; }", "a pool index is at most 65535");
    let long = "é".repeat(32768);
    refused(
        &format!("class A {{ Field f:I = \"{long}\"; }}"),
        "this text takes 65536 bytes, but a constant holds 65535",
    );
}

#[test]
fn a_wrong_tag_is_written_with_a_warning() {
    let source = method_source("anewarray String x;");
    assert_eq!(warned(&source), ["the tag `String` stands where `class` belongs"]);
    let (pool, code) = method("anewarray String x; anewarray x; anewarray String;");
    assert_eq!(decode(&pool, code.bytes, "1c 1c 1c"), "189 String(x) 189 Class(x) 189 Class(String)");
}

#[test]
fn declared_constants_keep_their_indices_wherever_they_stand() {
    let class = body(
        "Field a:I = Method get:I, b:I = #40; const #1=int 1234, #2=String \"s\", #30=Method get:I; \
         Field c:I = int 1234; const #40 = 2l;",
    );
    let values = class.fields.iter().map(|field| field.attributes.named(&class.pool, "ConstantValue").unwrap().body);
    assert_eq!(values.collect::<Vec<_>>(), [[0, 30], [0, 40], [0, 1]]);
    assert_eq!((class.pool.count(), constant(&class.pool, 39)), (42, String::new()));
}

#[test]
fn a_constant_may_be_needed_before_it_is_declared() {
    let class = body(
        "@+#1 { v = #5 } static Method m:#3 { invokeinterface #4; } const #1 = \"LX;\", #5 = 5l, #3 = \"(JI)V\", #4 = InterfaceMethod B.m:#3;",
    );
    assert_eq!(
        attribute(&class.pool, &class.methods[0].attributes, "RuntimeVisibleAnnotations", "2c2ctc"),
        "1 LX; 1 v J Long(5)"
    );
    let (_, code) = first_code(class);
    assert_eq!((code.max_locals, code.bytes), (3, &[185, 0, 4, 4, 0][..]));
}

#[test]
fn declarations_may_not_collide() {
    refused("class A { const #1 = 1; const #1 = 2; }", "constant #1 is declared twice");
    refused("class A { const #2 = 1, #1 = 2l; }", "these constants overlap: a long or double takes two indices");
}

#[test]
fn inline_bootstrap_methods_share_an_entry() {
    let (site, again) =
        ("REF_invokeSpecial:b:\"()V\":m:T int 1, long 2l", "InvokeDynamic REF_invokeSpecial:b:\"()V\":n:T { 1, 2l }");
    let class = class(&method_source(&format!("invokedynamic {site}; invokedynamic {again};")));
    let table = attribute(&class.pool, &class.attributes, "BootstrapMethods", "2c2cc");
    assert_eq!(table, "1 Handle(7 Method(Class(A) b:()V)) 2 Integer(1) Long(2)");
    let (pool, code) = first_code(class);
    assert_eq!(decode(&pool, code.bytes, "1c2 1c2"), "186 CallSite(0 m:T) 0 186 CallSite(0 n:T) 0");
}

#[test]
fn a_dynamic_constant_can_be_an_argument() {
    let unbraced = body("Field f:I = Dynamic 6:b:T:outer:I Dynamic 6:c:T:inner:I, 2;");
    assert!(
        attribute(&unbraced.pool, &unbraced.attributes, "BootstrapMethods", "2 c2c c2c").contains("c:T)) 1 Integer(2)")
    );
    let class = body("Field f:I = Dynamic 6:b:T:outer:I { Dynamic 6:c:T:inner:I { }, 2 };");
    assert_eq!(
        attribute(&class.pool, &class.attributes, "BootstrapMethods", "2 c2 c2cc"),
        "2 Handle(6 Method(Class(A) c:T)) 0 Handle(6 Method(Class(A) b:T)) 2 Dynamic(0 inner:I) Integer(2)"
    );
}

#[test]
fn explicit_bootstrap_methods_keep_their_numbers() {
    for table in [
        "BootstrapMethod #1; BootstrapMethod #1 #2 #2;",
        "BootstrapMethod #1; BootstrapMethod REF_invokeStatic:b:T; { int 3, #2 }",
        "BootstrapMethods { 0: #1; 1: #1; Arguments: #2, #2; }",
    ] {
        let class =
            body(&format!("const #1 = MethodHandle 6:b:T, #2 = 3; Field f:I = Dynamic 6:b:T:x:I 3, 3; {table}"));
        assert_eq!(
            attribute(&class.pool, &class.attributes, "BootstrapMethods", "2 22 2222"),
            "2 1 0 1 2 2 2",
            "{table}"
        );
        assert_eq!(attribute(&class.pool, &class.fields[0].attributes, "ConstantValue", "c"), "Dynamic(1 x:I)");
    }
}

#[test]
fn ldc_gets_the_low_indices_and_is_widened_only_with_a_warning() {
    let loads =
        |mnemonic: &str, range: std::ops::Range<i32>| range.map(|it| format!("{mnemonic} {it};")).collect::<String>();
    let fitting = loads("ldc_w", 1000..1400) + &loads("ldc", 0..255);
    assert_eq!(warned(&method_source(&fitting)), [""; 0]);
    assert_eq!(method(&fitting).1.bytes.len(), 400 * 3 + 255 * 2);

    let too_many = format!("goto End; {} End: return;", loads("ldc", 0..256));
    assert_eq!(
        warned(&method_source(&too_many)),
        ["this constant's index is over 255, so the instruction is written as `ldc_w`"]
    );
    let (pool, code) = method(&too_many);
    assert_eq!(decode(&pool, &code.bytes[..3], "12"), format!("167 {}", code.bytes.len() - 1));
    assert_eq!(decode(&pool, &code.bytes[513..], "1c1"), "19 Integer(255) 177");
    refused(&method_source("ldc #256;"), "`ldc` cannot reach constant #256");
}

#[test]
fn a_full_pool_is_an_error() {
    let loads: String = (0..33_000).map(|it| format!("ldc2_w {it}l;")).collect();
    refused(&method_source(&loads), "the constant pool is full: it holds 65534 constants");
}

#[test]
fn in_an_interface_a_static_or_special_call_is_to_an_interface() {
    let calls = "invokestatic B.m:T; invokevirtual B.m:T; invokespecial Method B.m:T; ldc_w MethodHandle 7:B.m:T;";
    let kinds = |version: u16| {
        let (pool, code) =
            first_code(class(&format!("interface A version {version}:0 {{ Method m:T {{ {calls} }} }}")));
        decode(&pool, code.bytes, "1c 1c 1c 1c").replace("(Class(B) m:T)", "")
    };
    assert_eq!(kinds(52), "184 Interface 182 Method 183 Method 19 Handle(7 Interface)");
    assert_eq!(kinds(51), "184 Interface 182 Method 183 Method 19 Handle(7 Method)");
}
