use classforge::classfile::*;

use crate::{class_with, code_of};

/// `nop` at 0 and 1, `new` at 2, `goto 0` at 5, and `return` at 8, with a row of every table.
fn sample() -> Vec<u8> {
    let class = class_with(|code| {
        let start = code.here();
        code.line(1).frame(&[FrameType::Integer], &[]).op(Opcode::NOP);
        let second = code.here();
        code.line(2).frame(&[], &[]).op(Opcode::NOP);
        let new = code.here();
        code.line(3).frame(&[FrameType::Top], &[]).class_op(Opcode::NEW, "A").branch(Opcode::GOTO, start);
        let end = code.here();
        code.frame(&[], &[FrameType::Uninitialized(new)]).op(Opcode::RETURN);
        code.handler(second..new, end, "E").handler(start..end, end, "F").variable(start..end, 0, "x", "I");
        code.attribute_with(move |offsets, pool| {
            let descriptor = pool.utf8("LT;");
            let rows = [TypeTarget::New(offsets.of(new)), TypeTarget::Catch(1)].map(|target| TypeAnnotation {
                target,
                path: List::default(),
                descriptor,
                elements: List::default(),
            });
            pool.attribute(&AttributeValue::RuntimeVisibleTypeAnnotations(rows.into()))
        });
    });
    class.to_bytes().unwrap()
}

#[test]
fn every_table_follows_the_instructions() {
    let bytes = sample();
    let parsed = ClassFile::parse(&bytes).unwrap();
    let mut class = ClassBuilder::edit(&parsed);
    class.method_at(0).edit_code(|edit| {
        let old: Vec<_> = edit.instructions().flatten().collect();
        edit.before(&old[2]).op(Opcode::DCONST_0).op(Opcode::POP2);
        edit.remove(&old[1]);
        edit.at_start().bytes(&[0; 100]);
    });
    let bytes = class.to_bytes().unwrap();
    let class = ClassFile::parse(&bytes).unwrap();
    let code = code_of(&bytes);
    assert!(matches!(code.instructions().flatten().nth(104).unwrap().operands, Operands::Branch(100)));
    assert_eq!(code.max_stack, 2);
    assert_eq!(Vec::from_iter(code.handlers().map(|it| (it.start, it.end, it.handler))), [(100, 109, 109)]);

    let frames = class.methods[0].frames(&class).unwrap();
    assert_eq!(Vec::from_iter(frames.iter().map(|frame| frame.offset)), [100, 101, 109]);
    assert_eq!(frames[1].locals, [VerificationType::Top]);
    assert_eq!(frames[2].stack, [VerificationType::Uninitialized(103)]);

    let tables: Vec<_> = code.attributes.decoded(&class.pool).map(Result::unwrap).collect();
    use AttributeValue::*;
    let [LineNumberTable(lines), LocalVariableTable(variables), RuntimeVisibleTypeAnnotations(types), _] = &tables[..]
    else {
        panic!("{tables:?}")
    };
    assert_eq!(Vec::from_iter(lines.iter().map(|it| (it.start, it.line))), [(0, 1), (101, 3)]);
    assert_eq!(Vec::from_iter(variables.iter().map(|it| (it.start, it.length))), [(0, 109)]);
    assert_eq!(Vec::from_iter(types.iter().map(|it| it.target)), [TypeTarget::New(103), TypeTarget::Catch(0)]);
}

fn edited(bytes: &[u8], edit: impl FnOnce(&mut CodeEditor)) -> Vec<u8> {
    let parsed = ClassFile::parse(bytes).unwrap();
    let mut class = ClassBuilder::edit(&parsed);
    class.find_method("f", "(I)V").unwrap().edit_code(edit).unwrap();
    class.to_bytes().unwrap()
}

#[test]
fn frames_follow_a_new_into_its_replacement() {
    let bytes = edited(&sample(), |edit| {
        let new = edit.instructions().flatten().find(|it| it.opcode == Opcode::NEW).unwrap();
        let code = edit.replace(&new);
        let last = code.label();
        code.class_op(Opcode::NEW, "Log").op(Opcode::POP).branch(Opcode::GOTO, last);
        code.bind(last).class_op(Opcode::NEW, "B").op(Opcode::NOP);
    });
    let class = ClassFile::parse(&bytes).unwrap();
    let frames = class.methods[0].frames(&class).unwrap();
    assert_eq!(Vec::from_iter(frames.iter().map(|frame| frame.offset)), [0, 1, 2, 16]);
    assert_eq!(frames[3].stack, [VerificationType::Uninitialized(9)]);
}

#[test]
fn new_handlers_go_inside_or_around_the_old_ones() {
    let bytes = edited(&sample(), |edit| {
        let [first, second, new, last] = [0, 1, 2, 8].map(|offset| edit.label_at(offset));
        edit.outer_handler(second..new, last, "Outer").outer_handler(last..last, last, "Empty");
        edit.at_end().handler(second..new, last, "InsideBoth").handler(first..new, last, "InsideF");
    });
    let class = ClassFile::parse(&bytes).unwrap();
    let code = code_of(&bytes);
    let caught = Vec::from_iter(code.handlers().map(|row| row.class().get(&class.pool).unwrap()));
    assert_eq!(caught, ["InsideBoth", "E", "InsideF", "F", "Outer"]);

    let annotations = code.attributes.get(&class.pool, AttributeKind::RuntimeVisibleTypeAnnotations).unwrap();
    let Some(AttributeValue::RuntimeVisibleTypeAnnotations(rows)) = annotations else { panic!("{annotations:?}") };
    assert_eq!(rows.iter().last().unwrap().target, TypeTarget::Catch(3));
}

#[test]
fn stated_frames_join_the_old_ones_which_win_at_one_offset() {
    let bytes = edited(&sample(), |edit| {
        edit.at_start().frame(&[FrameType::Float], &[]).op(Opcode::NOP).frame(&[FrameType::Long], &[]);
        edit.at_end().frame(&[], &[FrameType::Object("E")]).op(Opcode::ATHROW);
    });
    let class = ClassFile::parse(&bytes).unwrap();
    let frames = class.methods[0].frames(&class).unwrap();
    assert_eq!(Vec::from_iter(frames.iter().map(|frame| frame.offset)), [0, 1, 2, 3, 9, 10]);
    assert_eq!(frames[0].locals, [VerificationType::Float]);
    assert_eq!(frames[1].locals, [VerificationType::Integer]);
    assert_eq!(frames[4].stack, [VerificationType::Uninitialized(3)]);
    assert_eq!(frames[5].stack, [VerificationType::Object(Text(b"E"))]);
}

#[test]
fn cldc_frames_follow_the_instructions() {
    let frame = |offset, stack: Vec<_>| CldcFrame { offset, locals: List::default(), stack: stack.into() };
    let class = class_with(|code| {
        code.op(Opcode::NOP).class_op(Opcode::NEW, "A").op(Opcode::NOP).op(Opcode::RETURN);
        let made = VerificationType::Uninitialized(1);
        let frames = [frame(0, vec![VerificationType::Null]), frame(1, vec![]), frame(4, vec![made]), frame(5, vec![])];
        code.attribute(&AttributeValue::StackMap(frames.into()));
    });
    let bytes = edited(&class.to_bytes().unwrap(), |edit| {
        let old: Vec<_> = edit.instructions().flatten().collect();
        edit.at_start().bytes(&[Opcode::NOP.0; 10]);
        edit.remove(&old[0]);
        edit.before(&old[1]).bytes(&[Opcode::NOP.0; 2]);
        edit.remove(&old[3]);
    });
    let class = ClassFile::parse(&bytes).unwrap();
    let table = code_of(&bytes).attributes.get(&class.pool, AttributeKind::StackMap).unwrap();
    let Some(AttributeValue::StackMap(frames)) = table else { panic!("{table:?}") };
    assert_eq!(frames, [frame(10, vec![]), frame(15, vec![VerificationType::Uninitialized(12)])].into());
}

#[test]
fn members_are_found_by_name_and_indices_resolve_in_a_builder() {
    let mut class = class_with(|code| _ = code.invoke_static("B", "g\0", "()V").op(Opcode::RETURN));
    class.field(FieldFlags::NONE, "f", "I");
    assert!(class.find_field("f", "I").is_some());
    assert!(class.find_field("f", "(I)V").is_none() && class.find_method("f", "()V").is_none());
    let callee = class.find_method("f", "(I)V").unwrap().edit_code(|edit| {
        let call = edit.instructions().flatten().find_map(|it| it.member()).unwrap();
        call.get(edit.pool()).unwrap().to_string()
    });
    assert_eq!(callee.unwrap(), "B.g\0:()V");

    class.methods.retain(|method| method.name.get(&class.pool).is_some_and(|name| name != "f"));
    let bytes = class.to_bytes().unwrap();
    let parsed = ClassFile::parse(&bytes).unwrap();
    assert!(parsed.find_method("f", "(I)V").is_none() && parsed.find_field("f", "I").is_some());
}

#[test]
fn constants_keep_their_indices_and_are_found_again() {
    let mut first = ClassBuilder::new("A");
    let indices: Vec<_> = (0..100_i64).map(|value| first.pool.constant(value)).collect();
    assert_eq!(first.pool.bootstrap(MethodHandleIndex(1), &indices[..1]), BootstrapIndex(0));
    let bytes = first.to_bytes().unwrap();
    let parsed = ClassFile::parse(&bytes).unwrap();

    let mut class = ClassBuilder::edit(&parsed);
    assert_eq!(Vec::from_iter((0..100_i64).map(|value| class.pool.constant(value))), indices);
    assert_eq!(class.pool.bootstrap(MethodHandleIndex(1), &indices[..1]), BootstrapIndex(0));
    assert_eq!(class.to_bytes().unwrap(), bytes);
    assert_eq!(usize::from(class.pool.utf8("new").0), parsed.pool.count());
    assert_eq!(class.pool.bootstrap(MethodHandleIndex(1), &[]), BootstrapIndex(1));
    assert_eq!(ClassFile::parse(&class.to_bytes().unwrap()).unwrap().attributes.len(), 1);
}

#[test]
fn a_damaged_class_keeps_its_bytes_and_no_change_of_it_panics() {
    let sound = sample();
    for position in 0..sound.len() {
        for value in [0, 1, 3, 0x7F, 0xAA, 0xC4, 0xF6, 0xFF] {
            let mut bytes = sound.clone();
            bytes[position] = value;
            let Ok(parsed) = ClassFile::parse(&bytes) else { continue };
            let mut class = ClassBuilder::edit(&parsed);
            assert_eq!(class.to_bytes().unwrap(), bytes);
            for method in 0..class.methods.len() {
                class.method_at(method).edit_code(|edit| {
                    edit.at_start().push_int(1000);
                    edit.instructions().flatten().skip(1).take(1).for_each(|it| edit.remove(&it));
                });
            }
            for written in [class.to_bytes(), ClassBuilder::rebuild(&parsed).to_bytes()].iter().flatten() {
                ClassFile::parse(written).unwrap();
            }
        }
    }
}

#[test]
fn branches_in_untouched_code_keep_their_targets() {
    // The `goto` at 2 leads to each instruction in turn, and new code goes before those at 1 and 6.
    for (old_target, new_target) in [(0, 0), (1, 1), (2, 4), (5, 7), (6, 8)] {
        let class = class_with(|code| {
            code.op(Opcode::NOP).op(Opcode::NOP).branch(Opcode::GOTO, Label::at(old_target));
            code.op(Opcode::NOP).op(Opcode::RETURN);
        });
        let bytes = edited(&class.to_bytes().unwrap(), |edit| {
            let old: Vec<_> = edit.instructions().flatten().collect();
            edit.before(&old[1]).op(Opcode::LCONST_0).op(Opcode::POP2);
            edit.after(&old[3]);
            edit.before(&old[4]).op(Opcode::NOP);
        });
        let jump = code_of(&bytes).instructions().flatten().find(|it| it.opcode == Opcode::GOTO).unwrap();
        assert!(matches!(jump.operands, Operands::Branch(target) if target == new_target), "{old_target}: {jump:?}");
    }
}

#[test]
fn a_prologue_raises_max_stack_by_what_it_uses_or_leaves() {
    let bytes = class_with(|code| _ = code.op(Opcode::ICONST_0).op(Opcode::POP).op(Opcode::RETURN)).to_bytes().unwrap();
    let max_stack =
        |prologue: fn(&mut CodeBuilder)| code_of(&edited(&bytes, |edit| prologue(edit.at_start()))).max_stack;
    assert_eq!(max_stack(|code| _ = code.invoke_static("T", "f", "()V")), 1);
    assert_eq!(max_stack(|code| _ = code.ldc(1_i64).push_int(2).invoke_static("T", "f", "(JI)V")), 3);
    assert_eq!(max_stack(|code| _ = code.invoke_static("T", "f", "()D")), 3);
}
