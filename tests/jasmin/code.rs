//! Instructions, targets, tables and limits.

use classforge::classfile::{AttributeValue, Constant, FrameKind, VerificationType};
use classforge::lang::jasmin::{self, AssembleOptions};
use classforge::text::{Compatibility, Severity};

use crate::support::{assemble, class_source, code, first_code, messages, method_source};

#[test]
fn wide_forms_are_chosen_as_jasmin_chooses_them() {
    for (statements, expected) in [
        ("iload 1", &[0x15, 1][..]),
        ("iload 256", &[0xC4, 0x15, 1, 0]),
        ("ret_w 1", &[0xC4, 0xA9, 0, 1]),
        ("iinc 1 127", &[0x84, 1, 127]),
        ("iinc 1 -1", &[0xC4, 0x84, 0, 1, 0xFF, 0xFF]),
        ("wide, iload 1", &[0xC4, 0x15, 0, 1]),
        ("wide, iload 256", &[0xC4, 0x15, 1, 0]),
        ("wide, iinc 1 127", &[0xC4, 0x84, 0, 1, 0, 127]),
        ("wide, nop", &[0]),
        ("int2byte, breakpoint", &[0x91, 0xCA]),
    ] {
        assert_eq!(code(statements), expected, "{statements}");
    }
}

#[test]
fn ldc_widens_with_its_index_and_ldc_w_stays_wide() {
    let loads: Vec<_> = (0..300).map(|number| format!("ldc {number}")).collect();
    let bytes = code(&loads.join(", "));
    assert_eq!([bytes[0], bytes[bytes.len() - 3]], [0x12, 0x13]);
    assert_eq!(code("ldc_w 1")[0], 0x13);
}

#[test]
fn a_target_is_a_label_an_offset_or_a_distance() {
    for (statements, distance) in [
        ("L:, nop, goto L", -1),
        ("7: nop, goto 7", -1),
        ("nop, goto 7", 6),
        ("nop, goto +7", 7),
        ("nop, goto -1", -1),
        ("nop, goto $+7", 7),
        ("L:, nop, L:, goto L", 0),
    ] {
        assert_eq!(code(statements)[2..], i16::to_be_bytes(distance), "{statements}");
    }
}

#[test]
fn numbers_in_a_switch_are_distances_and_cases_keep_their_order() {
    let words = |statements| -> Vec<_> {
        code(statements)[4..].as_chunks().0.iter().map(|&it| i32::from_be_bytes(it)).collect()
    };
    assert_eq!(words("L:, nop, tableswitch 5 6, L, 8, default : -1"), [-1, 5, 6, -1, 8]);
    assert_eq!(words("L:, nop, lookupswitch, 9 : L, 2:8, default:L"), [-1, 2, 9, -1, 2, 8]);
}

#[test]
fn literals_have_jasmins_values() {
    let double = |value: f64| Constant::Double(value.to_bits());
    for (instruction, expected) in [
        ("ldc 010", Constant::Integer(10)),
        ("ldc 0xFFFFFFFF", Constant::Integer(-1)),
        ("ldc .25", Constant::Float(0.25f32.to_bits())),
        ("ldc2_w 5", Constant::Long(5)),
        ("ldc2_w 0x1d", Constant::Long(0x1D)),
        ("ldc2_w 1.1", double(1.1f32.into())),
        ("ldc2_w 1.1d", double(1.1)),
        ("ldc2_w -1.1", double(-1.1)),
        ("ldc2_w 1.0e300", double(1e300)),
        ("ldc \"a;\\101\\u0042\\n\" ; comment", Constant::Utf8(b"a;AB\n")),
        ("ldc \"two\nlines\"", Constant::Utf8(b"two\nlines")),
        ("new 'pop'", Constant::Utf8(b"pop")),
        ("new a\\u0020b", Constant::Utf8(b"a b")),
    ] {
        let (pool, _) = first_code(&method_source(instruction));
        assert!(pool.iter().any(|(_, constant)| constant == expected), "{instruction}");
    }
}

#[test]
fn an_operand_is_cut_only_under_jasmins_own_name() {
    let source = method_source("iload 65537");
    assert!(assemble(&source).has_errors());
    let cut = jasmin::assemble(&source, &AssembleOptions::new().with_compatibility(Compatibility::Original));
    assert!(messages(&cut, Severity::Warning)[0].ends_with("it is written as 1"));
    assert_eq!(cut.classes[0].bytes, assemble(&method_source("iload 1")).classes[0].bytes);
}

#[test]
fn tables_take_labels_and_offsets() {
    let (pool, code) = first_code(&method_source(
        ".line 7, A:, nop, B:, nop, .catch all from A to B using B, .catch a.E from 0 to 2 using 1, \
         .var 0 is x I, .var 1 is y LT; signature \"TT;\" from B to 2",
    ));
    let handlers: Vec<_> = code.handlers().map(|row| (row.start, row.end, row.handler, row.catch_type != 0)).collect();
    assert_eq!(handlers, [(0, 1, 1, false), (0, 2, 1, true)]);
    let rows = code.attributes.map(|attribute| match attribute.decode(&pool).unwrap().unwrap() {
        AttributeValue::LineNumberTable(rows) => Vec::from_iter(rows.iter().map(|row| (row.start, row.line))),
        AttributeValue::LocalVariableTable(rows) | AttributeValue::LocalVariableTypeTable(rows) => {
            rows.iter().map(|row| (row.start, row.length)).collect()
        }
        other => panic!("{other:?}"),
    });
    assert_eq!(Vec::from_iter(rows), [vec![(0, 7)], vec![(0, 2), (1, 1)], vec![(1, 1)]]);
}

fn frames_of(version: &str, method: &str) -> AttributeValue<'static> {
    let body = "nop\n.stack\nlocals Integer\n.end stack\nnop\n.stack use locals\nstack Null\n.end stack\nnop";
    let source = class_source(&format!(".method static {method}\n{body}\n.end method"));
    let (pool, mut code) = first_code(&format!(".bytecode {version}\n{source}"));
    code.attributes.next().unwrap().decode(&pool).unwrap().unwrap()
}

#[test]
fn the_version_chooses_the_attribute_for_frames() {
    let AttributeValue::StackMap(frames) = frames_of("49.0", "m()V") else { panic!() };
    let last = frames.iter().last().unwrap();
    assert_eq!(
        (last.offset, last.locals, last.stack),
        (2, [VerificationType::Integer].into(), [VerificationType::Null].into())
    );

    for (method, first) in [("m()V", FrameKind::Append(1)), ("m(F)V", FrameKind::Append(1)), ("m(I)V", FrameKind::Full)]
    {
        let AttributeValue::StackMapTable(frames) = frames_of("50.0", method) else { panic!() };
        assert_eq!(Vec::from_iter(frames.iter().map(|frame| frame.kind)), [first, FrameKind::Stack1], "{method}");
    }
}

#[test]
fn a_limit_gets_a_warning_only_where_a_jvm_refuses_it() {
    for (method, needs) in [
        ("static m(I)V, iconst_0, pop, return", None),
        ("static m()V, return, lconst_0", None),
        ("static m()V, lconst_0, return", Some("stack 2")),
        ("static m()V, .limit stack 0, A:, return, B:, athrow, .catch all from A to B using B", Some("stack 1")),
        ("m(J)V, return", Some("locals 3")),
        ("static m()V, .limit locals 4, return, dstore_3", Some("locals 5")),
        ("static m()V, .var 1 is x I, return", Some("locals 2")),
    ] {
        let source = class_source(&format!(".method {}\n.end method", method.replace(", ", "\n")));
        let assembly = assemble(&source);
        let warnings = messages(&assembly, Severity::Warning);
        assert_eq!(warnings.len(), usize::from(needs.is_some()), "{method}");
        assert!(needs.is_none_or(|needs| warnings[0].contains(&format!("`.limit {needs}`"))), "{warnings:?}");
        assert_eq!(jasmin::assemble(&source, &AssembleOptions::new().with_frames_to_follow()).diagnostics, []);
    }
}

#[test]
fn a_branch_that_is_too_far_is_an_error_at_its_line() {
    let source = method_source(&format!("goto L, {}L:", "nop, ".repeat(40_000)));
    let assembly = assemble(&source);
    assert!(assembly.classes.is_empty());
    assert_eq!(&source[assembly.diagnostics[0].span.range()], "goto L");
}

#[test]
fn each_method_that_cannot_be_encoded_has_its_error() {
    let far = |name| format!(".method {name}()V\ngoto far\n{}far:\nreturn\n.end method\n", "nop\n".repeat(1 << 15));
    for (other, count) in [("", 2), (".method c()V\nfrobnicate\n.end method\n", 3)] {
        let assembly = assemble(&class_source(&(far("a") + &far("b") + other)));
        assert_eq!(messages(&assembly, Severity::Error).len(), count);
    }
}
