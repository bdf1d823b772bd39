use classforge::classfile::*;

use crate::class_with;

#[test]
fn flags_keep_unknown_bits_and_are_named_by_version() {
    assert_eq!(Vec::from_iter(ClassFlags(0x0121).names(Version::JAVA_25)), ["PUBLIC", "SUPER"]);
    assert_eq!(Vec::from_iter(ClassFlags(0x0121).names(Version::JAVA_28_PREVIEW)), ["PUBLIC", "IDENTITY"]);
    assert_eq!(Vec::from_iter(FieldFlags(0x0800).names(Version::JAVA_28_PREVIEW)), ["STRICT_INIT"]);
    assert_eq!(ClassFlags(0x0121) - ClassFlags::SUPER, ClassFlags(0x0101));

    let mut flags = MethodFlags::PRIVATE | MethodFlags::STATIC;
    assert!(flags.intersects(MethodFlags::PUBLIC | MethodFlags::PRIVATE));
    flags -= MethodFlags::PRIVATE;
    assert!(!flags.intersects(MethodFlags::PUBLIC | MethodFlags::PRIVATE));
}

#[test]
fn errors_in_descriptors_and_signatures_have_their_offsets() {
    assert_eq!(MethodDescriptor::parse(Text(b"(IV)V")).unwrap_err().offset, 2);
    assert_eq!(FieldType::parse(Text(b"[La")).unwrap_err().offset, 1);
    assert_eq!(TypeSignature::parse(Text(b"La/B<I>;")).unwrap_err().offset, 5);
    assert_eq!(MethodSignature::parse(Text(b"()V^[La/E;")).unwrap_err().offset, 4);
    assert!(TypeSignature::parse("La<".repeat(100_000).as_bytes()).is_err());
}

#[test]
fn a_malformed_attribute_is_an_error_at_its_file_offset() {
    let deep = [b'[', 0, 1].repeat(100_000);
    for (body, offset) in [(&[b'[', 0, 1, b'?'][..], 3), (&[b'I', 0, 1, 0], 3), (&deep, 387)] {
        let mut class = ClassBuilder::new("A");
        class.attributes.push(class.pool.raw_attribute("AnnotationDefault", body));
        let bytes = class.to_bytes().unwrap();
        let class = ClassFile::parse(&bytes).unwrap();
        let error = class.attributes.get(&class.pool, AttributeKind::AnnotationDefault).unwrap_err();
        assert_eq!(error.offset, bytes.len() - body.len() + offset, "{error}");
    }
}

#[test]
fn an_early_larval_frame_lists_its_unset_fields() {
    let class = class_with(|code| {
        let field = code.pool.name_and_type("x", "I");
        code.op(Opcode::NOP).frame(&[FrameType::UninitializedThis], &[]).unset_fields(&[field]).op(Opcode::RETURN);
    });
    let bytes = class.to_bytes().unwrap();
    let class = ClassFile::parse(&bytes).unwrap();
    let frame = class.methods[0].frames(&class).unwrap().remove(0);
    assert_eq!(frame.offset, 1);
    assert_eq!(frame.unset_fields.unwrap()[0].get(&class.pool), Some((Text(b"x"), Text(b"I"))));
}

#[test]
fn descriptors_and_signatures_print_as_java() {
    assert_eq!(MethodDescriptor::parse(Text(b"()V")).unwrap().to_string(), "void ()");
    assert_eq!(MethodDescriptor::parse(Text(b"(J[[La/B;)[I")).unwrap().to_string(), "int[] (long, a.B[][])");
    let nested = TypeSignature::parse(Text(b"[La/M<*+TK;-[I>.E<TV;>.F;")).unwrap();
    assert_eq!(nested.to_string(), "a.M<?, ? extends K, ? super int[]>.E<V>.F[]");
    let class = ClassSignature::parse(Text(b"<K::La/I;:La/J;V:TK;>La/B<TK;>;La/I;La/J;")).unwrap();
    assert_eq!(class.to_string(), "<K extends a.I & a.J, V extends K> extends a.B<K> implements a.I, a.J");
    let method = MethodSignature::parse(Text(b"<E:La/X;>(ITE;)V^TE;^La/Y;")).unwrap();
    assert_eq!(method.to_string(), "<E extends a.X> void (int, E) throws E, a.Y");
}

#[test]
fn only_the_six_returns_return() {
    let returns = (0..=u8::MAX).map(Opcode).filter(|opcode| opcode.is_return()).filter_map(Opcode::mnemonic);
    assert_eq!(Vec::from_iter(returns), ["ireturn", "lreturn", "freturn", "dreturn", "areturn", "return"]);
}

#[test]
fn a_damaged_constant_is_reported_where_it_ends_or_begins() {
    let fault = |constant: &[u8]| {
        let error = ClassFile::parse(&[b"\xCA\xFE\xBA\xBE\0\0\0\x34\0\x02", constant].concat()).unwrap_err();
        (error.offset, error.kind.to_string())
    };
    let truncated = |offset| (offset, ErrorKind::Truncated.to_string());
    assert_eq!(fault(b""), truncated(10));
    assert_eq!(fault(b"\x07\0"), truncated(10));
    assert_eq!(fault(b"\x01\0"), truncated(11));
    assert_eq!(fault(b"\x01\0\x02a"), truncated(10));
    assert_eq!(fault(b"\x02"), (10, "unknown constant tag 2".into()));
}
