//! Annotations of every sort, and parameters.

use crate::support::*;

#[test]
fn the_sign_tells_visible_from_invisible() {
    let class = class("package p; @+A { } @-\"B\" @q/C { \"v\" }; class X { }");
    assert_eq!(
        attribute(&class.pool, &class.attributes, "RuntimeVisibleAnnotations", "2 c2 c2ctc"),
        "2 Lp/A; 0 Lq/C; 1 value s v"
    );
    assert_eq!(attribute(&class.pool, &class.attributes, "RuntimeInvisibleAnnotations", "2 c2"), "1 B 0");
}

#[test]
fn every_kind_of_value_has_its_notation() {
    for (text, layout, expected) in [
        ("boolean true", "tc", "Z Integer(1)"),
        ("boolean 1", "tc", "Z Integer(1)"),
        ("false", "tc", "Z Integer(0)"),
        ("char 97", "tc", "C Integer(97)"),
        ("byte 17", "tc", "B Integer(17)"),
        ("short -4", "tc", "S Integer(-4)"),
        ("42", "tc", "I Integer(42)"),
        ("55l", "tc", "J Long(55)"),
        ("2.0f", "tc", "F Float(0x40000000)"),
        ("double NaN", "tc", "D Double(0x7ff8000000000000)"),
        ("\"foo\"", "tc", "s foo"),
        ("int #900", "tc", "I #900"),
        ("enum E$F HIGH", "tcc", "e LE$F; HIGH"),
        ("enum \"LE;\".HIGH", "tcc", "e LE; HIGH"),
        ("class B", "tc", "c B"),
        ("class Ball", "tc", "c LBall;"),
        ("class \"[I\"", "tc", "c [I"),
        ("@-T { n = 1 }", "tc2ctc", "@ LT; 1 n I Integer(1)"),
        ("{ 1, { } }", "t2 tc t2", "[ 2 I Integer(1) [ 0"),
    ] {
        let class = body(&format!("@+X {{ v = {text} }} Field f:I;"));
        let found =
            attribute(&class.pool, &class.fields[0].attributes, "RuntimeVisibleAnnotations", &format!("2c2c {layout}"));
        assert_eq!(found, format!("1 LX; 1 v {expected}"), "{text}");
    }
}

#[test]
fn a_type_annotation_has_a_target_and_a_path() {
    for (text, layout, expected) in [
        ("{ CLASS_TYPE_PARAMETER 1 }", "11 1", "0 1 0"),
        ("{ CLASS_EXTENDS 65535 }", "12 1", "16 65535 0"),
        ("{ METHOD_TYPE_PARAMETER_BOUND 1 2 }", "111 1", "18 1 2 0"),
        ("{ METHOD_FORMAL_PARAMETER 3 }", "11 1", "22 3 0"),
        ("{ THROWS 2 }", "12 1", "23 2 0"),
        ("{ LOCAL_VARIABLE { 1 2 3 } { L End 4 } }", "12 222 222 1", "64 2 1 2 3 1 1 4 0"),
        ("{ EXCEPTION_PARAM 5 }", "12 1", "66 5 0"),
        ("{ NEW L }", "12 1", "68 1 0"),
        ("{ METHOD_REFERENCE_RECEIVER 9 }", "12 1", "70 9 0"),
        ("{ CAST End 1 }", "121 1", "71 2 1 0"),
        ("{ FIELD } { ARRAY, INNER_TYPE, TYPE_ARGUMENT{2} }", "1 1 11 11 11", "19 3 0 0 1 0 3 2"),
        ("{ FIELD } { { WILDCARD 0 } { TYPE_ARGUMENT 2 } }", "1 1 11 11", "19 2 2 0 3 2"),
    ] {
        let (pool, code) = method(&format!("@T-X {{ {{ v = 1 }} {text} }} nop; L: nop; End:"));
        let found = attribute(&pool, &code.attributes, "RuntimeInvisibleTypeAnnotations", &format!("2 {layout} c2ctc"));
        assert_eq!(found, format!("1 {expected} LX; 1 v I Integer(1)"), "{text}");
    }
}

#[test]
fn parameters_are_counted_by_the_descriptor() {
    let class = body("Method m:\"(JZI)V\" 0: #{P0 mandated} @+V { } @-W 1: # { P1 final, synthetic } @+V { } { }");
    let found = |name, layout| attribute(&class.pool, &class.methods[0].attributes, name, layout);
    assert_eq!(found("MethodParameters", "1 c2 c2 c2"), "3 P0 32768 P1 4112 #0 0");
    assert_eq!(found("RuntimeVisibleParameterAnnotations", "1 2c2 2c2 2"), "3 1 LV; 0 1 LV; 0 0");
    assert_eq!(found("RuntimeInvisibleParameterAnnotations", "1 2c2 2 2"), "3 1 LW; 0 0 0");
}

#[test]
fn the_count_of_parameters_can_be_stated() {
    let class = body("Method m:\"(II)V\" parameter_count RuntimeVisibleParameterAnnotations 1;");
    assert_eq!(attribute(&class.pool, &class.methods[0].attributes, "RuntimeVisibleParameterAnnotations", "12"), "1 0");
}

#[test]
fn a_default_is_given_in_a_method_or_as_java_has_it() {
    for source in [
        "interface A { Method by:\"()[Ljava/lang/String;\" default { { \"me\" } }; }",
        "@interface A { String[] by() default { \"me\" }; }",
    ] {
        let class = class(source);
        assert_eq!(constant(&class.pool, class.methods[0].descriptor_index), "()[Ljava/lang/String;");
        assert_eq!(attribute(&class.pool, &class.methods[0].attributes, "AnnotationDefault", "t2tc"), "[ 1 s me");
    }
}

#[test]
fn a_default_takes_its_type_from_the_element_where_it_has_none() {
    for (source, expected) in [
        ("@interface A { long n() default 1; }", "J Long(1)"),
        ("@interface A { byte n() default 1; }", "B Integer(1)"),
        ("interface A { Method n:\"()J\" default { 1 }; }", "I Integer(1)"),
        ("interface A { Method n:\"()F\" default { -Infinity }; }", "F Float(0xff800000)"),
        ("interface A { Method n:T default { bits 5l }; }", "D Double(0x5)"),
    ] {
        let class = class(source);
        assert_eq!(
            attribute(&class.pool, &class.methods[0].attributes, "AnnotationDefault", "tc"),
            expected,
            "{source}"
        );
    }
    refused("@+X { v = NaN } class A { }", "this may be a `float` or a `double`; put one of those words before it");
}
