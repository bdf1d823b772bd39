//! Methods near 64 KiB. The verifier counts its steps and its memory, so a verdict shows that both stayed in bounds.

use classforge::verify::Verdict;

use crate::support::{assemble, rules_of, verifier};

fn class(version: u16, code: &str) -> Vec<u8> {
    let source =
        format!(r#"class A version {version}:0 {{ static Method f:"()V" stack 2 locals 65535 {{ {code} }} }}"#);
    assemble("jasm", &source).remove(0)
}

fn repeat(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// Type inference accepts the code, and type checking does once it has frames.
#[track_caller]
fn both_accept(code: &str) {
    let framed = verifier().compute_frames(&class(52, code));
    assert!(framed.findings.is_empty(), "{:?}", framed.findings[0]);
    for class in [class(49, code), framed.bytes.unwrap()] {
        let report = verifier().verify(&class);
        assert_eq!(report.verdict, Verdict::Ok, "{:?}", report.findings);
    }
}

#[test]
fn thousands_of_branches() {
    both_accept(&(repeat(16_000, |n| format!("iconst_0; ifeq L{n}; L{n}: ")) + "return;"));
    both_accept(&format!("goto_w L20000; L0: return; {}", repeat(20_000, |n| format!("L{}: goto L{n};", n + 1))));
}

#[test]
fn thousands_of_handlers_over_thousands_of_stores() {
    let (open, close) = (repeat(5000, |n| format!("try t{n};")), repeat(5000, |n| format!("endtry t{n};")));
    let handlers = repeat(5000, |n| format!("catch t{n} java/lang/Error; athrow;"));
    both_accept(&format!(
        "{open} {} {close} return; {handlers}",
        "iconst_0; istore_0; fconst_0; fstore_0;".repeat(14_000)
    ));
}

#[test]
fn thousands_of_subroutines() {
    let shared = "jsr_w S;".repeat(13_000) + "return; S: astore_0; ret 0;";
    let separate =
        repeat(8000, |n| format!("jsr_w S{n};")) + "return;" + &repeat(8000, |n| format!("S{n}: astore_0; ret 0;"));
    let levels = repeat(2000, |n| format!("S{n}: astore_w {n}; jsr S{}; ret_w {n};", n + 1));
    let nested = format!("jsr S0; return; {levels} S2000: astore_w 2000; ret_w 2000;");
    for code in [shared, separate, nested] {
        assert_eq!(verifier().verify(&class(49, &code)).verdict, Verdict::Ok);
    }
}

#[test]
fn frames_that_outgrow_the_limit_leave_the_verdict_open() {
    let full = format!("stack_frame_type full; locals_map {}int; nop;", "int, ".repeat(59_999));
    let churn = "stack_frame_type chop1; nop; stack_frame_type append; locals_map int; nop;".repeat(600);
    let report = verifier().verify(&class(52, &format!("return; {full} {churn} return;")));
    assert_eq!((report.verdict, rules_of(&report)), (Verdict::Undecided, vec!["limit"]));
}

#[test]
fn an_endless_chain_of_supertypes_leaves_the_verdict_open() {
    let source = repeat(1100, |n| format!("class C{n} extends C{} version 52:0 {{}}", n + 1));
    let classes = assemble("jasm", &source);
    let by_name: std::collections::BTreeMap<_, _> = (0..).map(|n| format!("C{n}")).zip(classes.clone()).collect();
    let report = classforge::verify::Verifier::new(&by_name, Default::default()).verify(&classes[0]);
    assert_eq!((report.verdict, rules_of(&report)), (Verdict::Undecided, vec!["limit"]));
}
