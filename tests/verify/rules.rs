//! Each rule's example breaks that rule and no other, and the documentation lists them all.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Write;

use classforge::hierarchy::{ClassSource, LocatedClass, ReadFailure};
use classforge::verify::{JvmError, Options, Rule, Verdict, Verifier};

use crate::support::{PLATFORM, assemble, judge, path, rules_of, verifier};

fn example(rule: &str) -> Vec<u8> {
    let example = Rule::named(rule).unwrap().example().unwrap();
    assemble(example.format, example.source).remove(0)
}

#[test]
fn each_example_breaks_its_own_rule_alone() {
    let of_computation = ["unreachable-code", "impossible-frame"];
    for rule in Rule::all().filter(|rule| !rule.needs_linking() && !of_computation.contains(&rule.name())) {
        let Some(example) = rule.example() else { continue };
        let classes = assemble(example.format, example.source);
        let class = &classes[0];
        let mut options = Options::default();
        if example.source.starts_with("// With --release 28 --enable-preview") {
            options = options.with_release(28).with_preview();
        }
        let report = judge(&classes, options.clone());
        assert_eq!(rules_of(&report), [rule.name()], "{:?}", report.findings);
        let error = if rule.name() == "needed-class" { Some(JvmError::Verify) } else { rule.error() };
        assert_eq!(report.findings[0].error, error);
        assert!(report.findings[0].file_offset <= class.len());
        let verdicts = match rule.error() {
            Some(_) => [Verdict::Rejected; 2],
            None if rule.name() == "missing-class" => [Verdict::Undecided; 2],
            None => [Verdict::Ok, Verdict::Rejected],
        };
        assert_eq!([report.verdict, judge(&classes, options.with_strict_checks()).verdict], verdicts, "{rule}");
    }
}

#[test]
fn unreachable_code_is_reported_and_made_harmless() {
    let framed = verifier().compute_frames(&example("unreachable-code"));
    assert_eq!(Vec::from_iter(framed.findings.iter().map(|finding| finding.rule.name())), ["unreachable-code"]);
    assert_eq!(verifier().verify(&framed.bytes.unwrap()).verdict, Verdict::Ok);
}

#[test]
fn frame_computation_warns_of_arrays_that_type_checking_refuses() {
    let findings = |major: u16, code: &str| {
        let source =
            format!(r#"class A version {major}:0 {{ static Method f:"([I)V" {{ aload_0; {code}; return; }} }}"#);
        let framed = verifier().compute_frames(&assemble("jasm", &source)[0]);
        assert!(framed.bytes.is_some());
        Vec::from_iter(framed.findings.iter().map(|finding| finding.rule.name()))
    };
    let for_interface = r#"putstatic Field x:"Ljava/lang/Runnable;""#;
    assert_eq!(findings(51, for_interface), ["operand-type"]);
    assert_eq!(findings(49, for_interface), [""; 0]);
    assert_eq!(findings(51, r#"putstatic Field x:"Ljava/lang/Cloneable;""#), [""; 0]);
    assert_eq!(findings(51, r#"getfield Field "[I".x:I"#), ["constant-operand"]);
}

#[test]
fn a_local_of_unknown_class_still_fits_a_later_frame() {
    let source = r#"class A version 52:0 { static Method f:"(LMissing;LA;Ljava/lang/Object;I)V" {
        iload_3; ifeq Joined; aload_0; astore_2; iload_3; ifeq Unknown; aload_1; checkcast class java/lang/Number; astore_2;
        Unknown: nop;
        Joined: return;
    } }"#;
    let framed = verifier().compute_frames(&assemble("jasm", source)[0]);
    assert!(framed.findings.is_empty(), "{:?}", framed.findings);
    assert_eq!(verifier().verify(&framed.bytes.unwrap()).verdict, Verdict::Ok);
}

#[test]
fn frame_computation_warns_of_a_new_object_that_is_kept_across_a_subroutine() {
    let source =
        r#"class A version 49:0 { static Method f:"()V" { new class A; jsr S; return; S: astore_0; ret 0; } }"#;
    let framed = verifier().compute_frames(&assemble("jasm", source)[0]);
    assert_eq!(Vec::from_iter(framed.findings.iter().map(|finding| finding.rule.name())), ["stack-merge"]);
}

#[test]
fn a_supertype_that_does_not_link_still_names_its_missing_classes() {
    let source = r#"class A extends B version 52:0 {}
        class B version 52:0 { static Method f:"(LB;)V" stack 1 locals 1 { aload_0; putstatic Field x:"LC;"; pop; } }"#;
    let report = judge(&assemble("jasm", source), Options::default());
    assert_eq!((report.verdict, report.missing), (Verdict::Rejected, vec!["C".to_owned()]));
}

#[test]
fn the_release_and_previews_set_the_versions_allowed() {
    let judge = |class: &[u8], release, enable_preview| {
        let mut options = Options::default().with_release(release);
        options.enable_preview = enable_preview;
        rules_of(&Verifier::new(&*PLATFORM, options).verify(class))
    };
    let preview_of_17 = example("preview");
    assert_eq!(judge(&preview_of_17, 17, true), [""; 0]);
    assert_eq!(judge(&preview_of_17, 17, false), ["preview"]);
    assert_eq!(judge(&preview_of_17, 18, true), ["preview"]);
    assert_eq!(judge(&preview_of_17, 16, true), ["version"]);
}

#[test]
fn strictness_does_not_change_the_first_error() {
    let source = r#"abstract class A version 48:0 {
        abstract synchronized Method f:"()V";
        static Method g:"()V" stack 1 locals 0 { pop; return; }
    }"#;
    let strict = Verifier::new(&*PLATFORM, Options::default().with_strict_checks());
    let report = strict.verify(&assemble("jasm", source)[0]);
    let errors: Vec<_> = report.findings.iter().map(|finding| finding.error).collect();
    assert_eq!(errors, [Some(JvmError::Verify), Some(JvmError::ClassFormat)]);
}

#[test]
fn a_supertype_that_is_absent_or_misnamed_leaves_the_verdict_open() {
    let class = example("missing-class");
    for (base, why) in [(None, "not found"), (Some(class.clone()), "another name")] {
        let mut classes: HashMap<_, _> = PLATFORM.clone();
        classes.extend(base.map(|base| ("nowhere/Base".into(), base)));
        let report = Verifier::new(&classes, Options::default()).verify(&class);
        assert_eq!((report.verdict, &report.missing[..]), (Verdict::Undecided, &["nowhere/Base".to_owned()][..]));
        assert!(report.findings[0].message.contains(why), "{:?}", report.findings);
    }
}

const INTRODUCTION: &str = "\
# Verifier rules

Every finding of [`verify`](verifier.md) names one of these rules, and the names never change.
`classforge explain RULE` shows a rule, usually with a source that breaks it.

The rules are grouped by the error that HotSpot throws when one is broken. The column JVMS gives the section of the
JVM Specification. A *version* is the major version of a class file, such as 61, and a *release* is one of Java, such
as 17. [The verifier's page](verifier.md#what-is-checked) explains *type checking* and *type inference*, and the
[terms of Java 28](verifier.md#releases-that-are-unchecked-against-a-jvm).

A test generates this page from `src/verify/rule.rs`.
";

#[test]
fn the_documentation_lists_every_rule() {
    let mut page = String::from(INTRODUCTION);
    let mut heading = String::new();
    for rule in Rule::all() {
        let group = match rule.error() {
            _ if rule.needs_linking() => "With `--link`".into(),
            Some(error) => error.to_string(),
            None => "Warnings and open verdicts".into(),
        };
        if group != heading {
            write!(page, "\n## {group}\n\n| Rule | JVMS | What must hold |\n| --- | --- | --- |\n").unwrap();
            heading = group;
        }
        writeln!(page, "| `{rule}` | {} | {} |", rule.section(), rule.summary()).unwrap();
    }
    snapbox::assert_data_eq!(page, snapbox::Data::read_from(&path("../../docs/rules.md"), None).raw());
}

#[test]
fn a_class_named_object_closes_a_circle_only_through_interfaces_outside_the_platform() {
    let mut classes = PLATFORM.clone();
    classes.insert("Own".into(), assemble("jasm", "interface Own version 52:0 {}").remove(0));
    for (interface, rule) in [("Own", "circularity"), ("java/lang/Runnable", "class-header")] {
        let source = format!("class java/lang/Object extends #0 implements {interface} version 52:0 {{}}");
        let report = Verifier::new(&classes, Options::default()).verify(&assemble("jasm", &source)[0]);
        assert_eq!(rules_of(&report)[0], rule);
    }
}

#[test]
fn a_constructor_that_no_frames_fit_gets_a_warning() {
    let framed = verifier().compute_frames(&example("impossible-frame"));
    assert_eq!(Vec::from_iter(framed.findings.iter().map(|finding| finding.rule.name())), ["impossible-frame"]);
    assert_eq!(verifier().verify(&framed.bytes.unwrap()).verdict, Verdict::Rejected);
}

#[test]
fn a_damaged_supertype_rejects_the_class() {
    let mut classes = PLATFORM.clone();
    classes.insert("nowhere/Base".into(), example("truncated"));
    let report = Verifier::new(&classes, Options::default()).verify(&example("missing-class"));
    assert_eq!((rules_of(&report), report.findings[0].error), (vec!["needed-class"], Some(JvmError::ClassFormat)));
}

#[test]
fn a_failure_to_read_is_told_from_a_missing_class() {
    struct Failing;
    impl ClassSource for Failing {
        fn find(&self, _: &str) -> Option<Cow<'_, [u8]>> {
            None
        }
        fn locate(&self, _: &str) -> Result<Option<LocatedClass<'_>>, ReadFailure> {
            Err(ReadFailure::new("the disk is gone"))
        }
    }
    let report = Verifier::new(&Failing, Options::default()).verify(&example("missing-class"));
    assert_eq!(report.verdict, Verdict::Undecided);
    assert!(report.findings[0].message.ends_with("cannot be read: the disk is gone"), "{:?}", report.findings);
}

#[test]
fn a_class_that_a_supertype_misses_leaves_the_verdict_open() {
    let source = r#"class A extends B version 52:0 {}
        class B version 52:0 { static Method f:"(LGone;)Ljava/lang/Number;" stack 1 locals 1 { aload_0; areturn; } }"#;
    let report = judge(&assemble("jasm", source), Options::default());
    assert_eq!((report.verdict, report.missing), (Verdict::Undecided, vec!["Gone".to_owned()]));
}

#[test]
fn messages_name_what_they_are_about() {
    for (body, words) in [
        ("public private Field count:I;", "in the field count:I, "),
        ("InnerClass B = class B of class A; InnerClass B = class B of class A;", "lists B twice"),
        (r#"static Method f:"()V" stack 1 locals 0 { new class "[I"; return; }"#, "the array int[]"),
        (r#"static Method f:"()V" stack 0 locals 0 { invokestatic Method A."<init>":"()V"; return; }"#, "A.<init>:()V"),
    ] {
        let report = judge(&assemble("jasm", &format!("class A version 52:0 {{ {body} }}")), Options::default());
        assert!(report.findings[0].message.contains(words), "{:?}", report.findings);
    }
}
