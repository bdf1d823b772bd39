use std::collections::BTreeSet;

use super::*;
use crate::classfile::ClassFile;
use crate::lang::index::{Member, NameKind, OutlineItem};
use crate::text::{Severity, Span};

const JASM: &str = r#"package p;
class A extends Base version 49:0 {
    const #1 = Method #2.#3;
    const #2 = class java/lang/Thread;
    const #3 = NameAndType yield:"()V";
    Field count:I;
    static Method f:"(I)V" stack 2 {
        var n;
        try t;
    top:
        iload n;
        ifeq top;
        endtry t;
        invokestatic #1;
        return;
        catch t java/lang/Error;
        athrow;
    }
    Method g:"()I" stack 1 locals 1 {
        stack_frame_type same;
        aload_0;
        getfield count:I;
        ireturn;
    }
    SourceFile "A.java";
}
"#;

const JASMIN: &str = r#".class p/A
.super Base
.field count I
.method static f(I)V
    .var 0 is n I from top to top
top:
    iload 0
    ifeq top
    invokestatic java/lang/Thread/yield()V
    return
.end method
.method g()I
    .limit stack 1
    aload_0
    getfield p/A/count I
    ireturn
.end method
"#;

fn analyse(language: Language, source: &str) -> Analysis {
    language.analyse(source.as_bytes(), &AssembleOptions::new())
}

fn listing(language: Language) -> String {
    let class = jasm::assemble(JASM, &Default::default()).classes.remove(0);
    language.to_text(&class.bytes, &Default::default())
}

fn texts(source: &str, spans: impl IntoIterator<Item = Span>) -> Vec<&str> {
    spans.into_iter().map(|span| &source[span.range()]).collect()
}

fn names(items: &[OutlineItem]) -> Vec<&str> {
    items.iter().map(|item| &*item.name).collect()
}

fn member<'a>(text: &'a ClassText, name: &str) -> &'a Member {
    text.members.iter().find(|member| member.name.name == name.as_bytes()).unwrap()
}

#[test]
fn jasm_has_its_parts_indexed() {
    let (text, _) = analyse(Language::Jasm, JASM).classes.remove(0);
    assert_eq!(text.outline.name, "p/A");
    assert_eq!(names(&text.outline.children), ["constant pool", "count", "f", "g", "SourceFile"]);
    assert_eq!(texts(JASM, text.constant_uses.iter().map(|it| it.0)), ["#2", "#3", "#1"]);
    assert_eq!(texts(JASM, [text.constants[1].span]), ["#2 = class java/lang/Thread"]);
    let members = text.references.iter().filter_map(|it| Some((&*it.class, &*it.member.as_ref()?.name)));
    let thread = (&b"java/lang/Thread"[..], &b"yield"[..]);
    assert_eq!(members.collect::<Vec<_>>(), [thread, thread, (b"p/A", b"count")]);

    let code = member(&text, "f").code.as_ref().unwrap();
    let of_kind = |kind| code.names.iter().filter(move |name| name.kind == kind);
    assert_eq!(texts(JASM, of_kind(NameKind::Range).map(|it| it.span)), ["t"; 3]);
    for kind in [NameKind::Label, NameKind::Variable] {
        let mentions: Vec<_> = of_kind(kind).collect();
        assert!(matches!(mentions[..], [a, b] if a.is_definition && !b.is_definition && a.number == b.number));
    }
    assert_eq!(code.instructions.iter().map(|it| it.offset).collect::<Vec<_>>(), [0, 2, 5, 8, 9]);
    assert_eq!(texts(JASM, [code.stack.span, code.locals.span]), ["2", ""]);
    assert_eq!(texts(JASM, member(&text, "g").code.clone().unwrap().frames), ["stack_frame_type same;"]);
}

#[test]
fn jasmin_has_its_parts_indexed() {
    let (text, _) = analyse(Language::Jasmin, JASMIN).classes.remove(0);
    assert_eq!(names(&text.outline.children), ["count", "f", "g"]);
    let references = texts(JASMIN, text.references.iter().map(|it| it.span));
    assert_eq!(references, ["p/A", "Base", "java/lang/Thread", "yield", "p/A", "count"]);
    let code = member(&text, "f").code.as_ref().unwrap();
    assert_eq!(texts(JASMIN, code.names.iter().map(|it| it.span)), ["n", "top", "top", "top", "top"]);
    assert_eq!(code.instructions.iter().map(|it| it.offset).collect::<Vec<_>>(), [0, 2, 5, 8]);
    assert_eq!(texts(JASMIN, [member(&text, "g").code.as_ref().unwrap().stack.span]), ["1"]);
}

#[test]
fn byte_level_sources_have_their_parts_indexed() {
    for language in [Language::Jcod, Language::Ccode] {
        let source = listing(language);
        let (text, file) = analyse(language, &source).classes.remove(0);
        assert_eq!(names(&text.outline.children), ["constant pool", "count", "f", "g", "SourceFile"], "{source}");
        assert_eq!(names(&text.outline.children[2].children), ["Code"]);
        assert!(text.outline.children.is_sorted_by(|a, b| a.span.range().end <= b.span.range().start));
        for item in texts(&source, text.outline.children.iter().map(|item| item.span)) {
            assert!(item.ends_with('}') && item.matches('{').count() == item.matches('}').count(), "{item}");
        }
        assert_eq!(text.constants.len() + 1, ClassFile::parse(&file.unwrap().bytes).unwrap().pool.count());
        assert!(source[text.constants[0].span.range()].contains("#2 #3"));
        assert_eq!(text.constant_uses[..2].iter().map(|it| it.1).collect::<Vec<_>>(), [2, 3]);
    }
}

#[test]
fn a_faulty_method_leaves_the_next_one_whole() {
    let jasm_faults = [
        ("iload n;", "invokestatic Method a/B."),
        ("iload n;", "ldc \"open;"),
        ("iload n;", "tableswitch { tableswitch {"),
        ("iload n;", "tableswitch 1: top; }"),
        ("try t;", "try t;\n        goto"),
        ("athrow;\n    }", "athrow;"),
        ("athrow;\n    }", "athrow;\n    }}"),
        ("\"(I)V\" stack 2 {", "\"(I)V stack 2 {"),
        ("stack 2 {", "stack 2"),
        ("    Method g", "    Method half\n    Method g"),
        ("    Method g", "    NestMembers a,\n;    Method g"),
    ];
    let jasmin_faults = [
        ("iload 0", "invokestatic a/B"),
        ("iload 0", "ldc \"open"),
        ("ifeq top", "ifeq nowhere"),
        ("return\n.end method", "return"),
        ("f(I)V", "f"),
    ];
    for (language, source, faults) in
        [(Language::Jasm, JASM, &jasm_faults[..]), (Language::Jasmin, JASMIN, &jasmin_faults)]
    {
        for (sound, faulty) in faults {
            let source = source.replacen(sound, faulty, 1);
            let Analysis { diagnostics, mut classes } = analyse(language, &source);
            assert!(matches!(diagnostics.len(), 1..=3), "{source}{diagnostics:?}");
            let (text, file) = classes.remove(0);
            let file = file.unwrap();
            let class = ClassFile::parse(&file.bytes).unwrap();
            let sound = member(&text, "g");
            let method = &class.methods[sound.position.expect(&source)];
            assert_eq!(class.pool.utf8(method.name_index), Some(&b"g"[..]), "{source}");
            assert_eq!(sound.code.as_ref().unwrap().instructions[2].offset, 4);
        }
    }
}

#[test]
fn a_label_survives_the_half_typed_branch_before_it() {
    let analysis = analyse(Language::Jasm, &JASM.replace("try t;\n    top", "try t;\n goto\n    top"));
    assert_eq!(analysis.diagnostics.len(), 1);
    let method = member(&analysis.classes[0].0, "f");
    let labels = method.code.as_ref().unwrap().names.iter().filter(|name| name.kind == NameKind::Label);
    assert!(method.is_faulty && labels.map(|label| label.is_definition).eq([true, false]));
}

#[test]
fn fixes_mend_their_errors() {
    let far = |end: &str| format!("goto far{end}\n{}far:\n", format!("nop{end}\n").repeat(1 << 15));
    let cases = [
        (Language::Jasm, JASM.replace("ifeq top", "ifeq tob")),
        (Language::Jasm, JASM.replace("iload n", "ilaod n")),
        (Language::Jasm, JASM.replace("iload n", "iload 300")),
        (Language::Jasm, JASM.replace("iload n", "ldc #300")),
        (Language::Jasm, JASM.replace("iload n", "bipush 300")),
        (Language::Jasm, JASM.replace("iload n", "iconst_7")),
        (Language::Jasm, JASM.replace("endtry t", "endtry u")),
        (Language::Jasm, JASM.replace("athrow;", &far(";"))),
        (Language::Jasmin, JASMIN.replace("iload 0", "bipush 40000")),
        (Language::Jasmin, JASMIN.replace("iload 0", "iconst 7")),
        (Language::Jasmin, JASMIN.replace("aload_0", &far(""))),
    ];
    for (language, mut source) in cases {
        let fix = analyse(language, &source).diagnostics.remove(0).fix.unwrap();
        source.replace_range(fix.span.range(), &fix.text);
        assert!(!language.assemble(&source, &AssembleOptions::new()).has_errors(), "{}", fix.text);
    }
}

#[test]
fn the_offered_words_are_known_to_the_parsers() {
    for (language, source, place) in [(Language::Jasm, JASM, "athrow"), (Language::Jasmin, JASMIN, "aload_0")] {
        for (mnemonic, _) in language.vocabulary().mnemonics {
            let messages = analyse(language, &source.replace(place, mnemonic)).diagnostics;
            assert!(!messages.iter().any(|it| it.message.contains("unknown")), "{mnemonic}");
        }
        let name = "a b:\"\\";
        let (text, _) =
            analyse(language, &source.replace("count", &language.spelling(name.as_bytes()))).classes.remove(0);
        assert!(!member(&text, name).is_faulty);
    }
    assert_eq!(Language::Jasm.descriptor_spelling(b"I"), "\"I\"");
}

/// A source without errors in which each word that a class follows has `a/B`, and each that a label follows has `L`.
fn with_every_leading_word(language: Language) -> &'static str {
    if language == Language::Jasmin {
        return ".class A\n.super a/B\n.implements a/B\n.inner class inner a/B outer a/B\n.field f I\n.end field
            .method m()V\n.annotation visible La/C;\n.end annotation\n.limit stack 1\n.limit locals 1\n.throws a/B
            .catch a/B from L to L using L\n.stack\noffset L\nlocals Object a/B\nstack Uninitialized L\n.end stack
            L: return\n.end method";
    }
    r#"class A extends a/B implements a/B {
        super_class a/B; NestHost a/B; NestMembers a/B; PermittedSubclasses a/B; EnclosingMethod a/B;
        Method m:"()V" throws a/B {
            L: ldc class a/B; ldc Class a/B;
            stack_frame_type stack1; stack_map at L; return;
        }
    }"#
}

#[test]
fn what_is_offered_after_a_word_is_what_the_parsers_read_there() {
    for language in [Language::Jasm, Language::Jasmin] {
        let source = with_every_leading_word(language);
        let Analysis { diagnostics, classes } = analyse(language, source);
        assert!(diagnostics.iter().all(|it| it.severity != Severity::Error), "{diagnostics:?}");
        let (text, _) = &classes[0];
        let word_before = |span: Span| source[..span.range().start].split_whitespace().next_back().unwrap();
        let vocabulary = language.vocabulary();

        let classes = text.references.iter().filter(|reference| reference.class == b"a/B");
        let expected = BTreeSet::from_iter(vocabulary.before_class.iter().chain(&vocabulary.class_tags).copied());
        assert_eq!(BTreeSet::from_iter(classes.map(|class| word_before(class.span))), expected);

        let labels = member(text, "m").code.iter().flat_map(|code| &code.names).filter(|name| !name.is_definition);
        let expected = BTreeSet::from_iter(vocabulary.before_label.iter().copied());
        assert_eq!(BTreeSet::from_iter(labels.map(|label| word_before(label.span))), expected);

        for (word, choices) in vocabulary.choices {
            assert!(choices.iter().all(|choice| source.contains(&format!("{word} {choice}"))), "{word}");
        }
    }
}

#[test]
fn every_cut_of_a_source_gives_the_assemblers_errors_and_proper_spans() {
    fn check(item: &OutlineItem) {
        assert!(item.span.contains(item.name_span) && item.children.iter().all(|it| item.span.contains(it.span)));
        item.children.iter().for_each(check);
    }
    for &language in Language::ALL {
        let whole = match language {
            Language::Jasm => JASM.to_owned(),
            Language::Jasmin => JASMIN.to_owned(),
            _ => listing(language),
        };
        for at in (0..whole.len()).step_by(whole.len() / 80) {
            for source in [whole[..at].to_owned(), whole[..at].to_owned() + whole.get(at + 7..).unwrap_or_default()] {
                let analysis = analyse(language, &source);
                let assembled = language.assemble(&source, &AssembleOptions::new());
                let first_error =
                    |all: &[Diagnostic]| all.iter().find(|it| it.severity == Severity::Error).map(|it| it.span);
                assert_eq!(first_error(&analysis.diagnostics), first_error(&assembled.diagnostics));
                for (text, _) in &analysis.classes {
                    assert!(text.outline.span.range().end <= source.len());
                    check(&text.outline);
                }
            }
        }
    }
}
