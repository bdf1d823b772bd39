use std::collections::HashMap;

use classforge::classfile::*;
use classforge::verify::{Options, Verifier};

use crate::{class_with, code_of};

/// A class whose pool is too full for `ldc` to reach a new constant.
fn crowded() -> ClassBuilder<'static> {
    let mut class = ClassBuilder::new("B");
    (0..300).for_each(|value| _ = class.pool.constant(value));
    class
}

#[test]
fn a_copied_field_brings_its_constants() {
    let mut source = ClassBuilder::new("A");
    source.field(FieldFlags::STATIC, "x", "J").constant_value(7_i64).signature("TT;");
    let source = source.to_bytes().unwrap();
    let source = ClassFile::parse(&source).unwrap();
    let mut class = crowded();
    class.copy_field(&source, &source.fields[0]);

    let bytes = class.to_bytes().unwrap();
    let class = ClassFile::parse(&bytes).unwrap();
    let field = class.find_field("x", "J").unwrap();
    assert_eq!(field.field_flags(), FieldFlags::STATIC);
    let attributes: Vec<_> = field.attributes.decoded(&class.pool).map(Result::unwrap).collect();
    let [AttributeValue::ConstantValue(value), AttributeValue::Signature(signature)] = attributes[..] else {
        panic!("{attributes:?}")
    };
    assert_eq!(value.get(&class.pool), Some(Loadable::Long(7)));
    assert_eq!(signature.get(&class.pool).unwrap(), "TT;");
}

fn bootstrap(pool: &mut PoolBuilder, name: &str) -> BootstrapIndex {
    let method = pool.member(MemberKind::Method, "Linker", name, "()V");
    let handle = pool.method_handle(ReferenceKind::INVOKE_STATIC, method);
    let argument = pool.constant(name);
    pool.bootstrap(handle, &[argument])
}

#[test]
fn a_copied_method_brings_its_constants_tables_and_bootstrap_methods() {
    let source = class_with(|code| {
        let link = bootstrap(code.pool, "theirs");
        let start = code.here();
        code.ldc("text").invoke_dynamic(link, "site", "()V");
        let end = code.here();
        code.frame(&[], &[FrameType::Object("E")]).branch(Opcode::GOTO, end).handler(start..end, end, "E");
    });
    let source = source.to_bytes().unwrap();
    let source = ClassFile::parse(&source).unwrap();
    let mut class = crowded();
    bootstrap(&mut class.pool, "ours");
    class.copy_method(&source, &source.methods[0]);

    let bytes = class.to_bytes().unwrap();
    let class = ClassFile::parse(&bytes).unwrap();
    let pool = &class.pool;
    let code = code_of(&bytes);
    let [load, call, jump] = Vec::from_iter(code.instructions().flatten())[..] else { panic!("{code:?}") };
    assert_eq!(load.opcode, Opcode::LDC_W);
    assert_eq!(load.constant().unwrap().get(pool), Some(Loadable::String(Text(b"text"))));
    assert!(matches!(jump.operands, Operands::Branch(8)));

    let site = call.constant().unwrap().call_site(pool).unwrap();
    let row = class.bootstrap_methods().unwrap().remove(site.bootstrap.into());
    assert_eq!(row.method.get(pool).unwrap().1.name, "theirs");
    assert_eq!(row.arguments.iter().next().unwrap().get(pool), Some(Loadable::String(Text(b"theirs"))));

    let handler = code.handlers().next().unwrap();
    assert_eq!([handler.start, handler.end, handler.handler], [0, 8, 8]);
    assert_eq!(handler.class().get(pool).unwrap(), "E");
    let frame = class.methods[0].frames(&class).unwrap().remove(0);
    assert_eq!(frame.offset, 8);
    assert_eq!(frame.stack, [VerificationType::Object(Text(b"E"))]);
}

#[test]
fn a_copy_of_a_bad_index_is_an_error_that_names_the_method() {
    let source = class_with(|code| _ = code.class_op(Opcode::NEW, ClassIndex(999))).to_bytes().unwrap();
    let source = ClassFile::parse(&source).unwrap();
    let mut class = crowded();
    class.copy_method(&source, &source.methods[0]);
    assert_eq!(class.to_bytes().unwrap_err().to_string(), "an index points at no constant, in the method f(I)V");
}

#[test]
fn code_of_an_old_class_gets_frames_in_a_newer_one() {
    let mut old = class_with(|code| {
        let again = code.op(Opcode::NOP).here();
        code.branch(Opcode::GOTO, again);
    });
    old.version = Version::JAVA_5;
    let old = old.to_bytes().unwrap();
    let old = ClassFile::parse(&old).unwrap();
    let other_classes = HashMap::<String, Vec<u8>>::new();
    let verifier = Verifier::new(&other_classes, Options::default());
    let frame_count = |class: &mut ClassBuilder| {
        let bytes = class.to_bytes().unwrap();
        let class = ClassFile::parse(&bytes).unwrap();
        class.methods[0].frames(&class).unwrap().len()
    };

    let mut copy = ClassBuilder::new("B");
    copy.copy_method(&old, &old.methods[0]);
    assert_eq!(frame_count(copy.compute_frames(&verifier).unwrap()), 1);

    let mut raised = ClassBuilder::edit(&old);
    raised.version = Version::JAVA_8;
    assert_eq!(frame_count(raised.compute_frames(&verifier).unwrap()), 0);
    assert_eq!(frame_count(raised.compute_all_frames(&verifier).unwrap()), 1);
}
