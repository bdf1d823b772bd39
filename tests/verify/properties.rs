//! What holds for any bytes: the tests' classes with a few changed, under a fixed seed.

use std::fs;
use std::sync::LazyLock;

use classforge::classfile::ClassFile;
use classforge::source::Severity;
use classforge::verify::{Rule, Verdict};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;

use crate::support::{assemble, sources, verifier};

static CLASSES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let files = ["cases", "frames"].into_iter().flat_map(sources);
    let classes = files.flat_map(|file| assemble("jasm", &fs::read_to_string(file).unwrap()));
    let examples = Rule::all().filter_map(Rule::example).flat_map(|example| assemble(example.format, example.source));
    let bare: Vec<_> = classes.chain(examples).collect();
    let framed: Vec<_> = bare.iter().filter_map(|class| verifier().compute_frames(class).bytes).collect();
    [bare, framed].concat()
});

/// Changes land mostly near the end of the file, where the code is.
fn mutant() -> impl Strategy<Value = Vec<u8>> {
    let change = (any::<[Index; 2]>(), prop_oneof![0..8_u8, any::<u8>()]);
    (any::<Index>(), prop::option::of(48..53_u8), prop::collection::vec(change, 0..4)).prop_map(
        |(class, major, changes)| {
            let mut bytes = class.get(&CLASSES).clone();
            bytes[7] = major.unwrap_or(bytes[7]);
            for ([first, second], value) in changes {
                let at = first.index(bytes.len()).max(second.index(bytes.len()));
                bytes[at] = value;
            }
            bytes
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 10_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn any_class_gets_a_verdict_that_its_findings_explain(bytes in mutant()) {
        let report = verifier().verify(&bytes);
        let first_is_error = report.findings.first().is_some_and(|finding| finding.severity == Severity::Error);
        prop_assert_eq!(report.verdict == Verdict::Rejected, first_is_error);
        prop_assert!(report.missing.is_empty() || report.verdict != Verdict::Ok);
        prop_assert!(report.findings.iter().all(|finding| finding.file_offset <= bytes.len()));
    }

    #[test]
    fn computing_frames_keeps_the_pool_settles_at_once_and_spoils_no_class(bytes in mutant()) {
        let verifier = verifier();
        let framed = verifier.compute_frames(&bytes);
        let has_error = framed.findings.iter().any(|finding| finding.severity == Severity::Error);
        prop_assert_eq!(framed.bytes.is_none(), has_error);
        let Some(new) = &framed.bytes else { return Ok(()) };
        let (before, after) = (ClassFile::parse(&bytes).unwrap(), ClassFile::parse(new).unwrap());
        prop_assert!(before.pool.iter().all(|(index, constant)| after.pool.get(index) == Some(constant)));
        prop_assert!((0..new.len()).all(|offset| framed.original_offset(offset) < bytes.len()));
        if verifier.verify(&bytes).verdict == Verdict::Ok {
            prop_assert_eq!(verifier.compute_frames(new).bytes, Some(new.clone()));
            let report = verifier.verify(new);
            prop_assert_ne!(report.verdict, Verdict::Rejected, "{:?}", report.findings);
        }
    }

    #[test]
    fn inferred_types_come_in_order(bytes in mutant()) {
        let mut places = Vec::new();
        verifier().infer_types(&bytes, |method, offset, _| places.push((method, offset)));
        prop_assert!(places.is_sorted_by(|a, b| a < b));
    }
}
