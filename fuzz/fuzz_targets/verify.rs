//! Any bytes as a class to verify, and to compute frames for. Supertypes come from the default JDK, if there is one.

#![no_main]

use std::sync::LazyLock;

use classforge::archive::Jdk;
use classforge::source::Severity;
use classforge::verify::{Verdict, Verifier};

static JDK: LazyLock<Option<Jdk>> = LazyLock::new(|| Jdk::open(Jdk::default_home()?).ok());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A verifier remembers each name that it looks up, so one that outlived the input would grow without end.
    let verifier = Verifier::new(&*JDK, Default::default());
    let report = verifier.verify(bytes);
    let has_error = report.findings.iter().any(|finding| finding.severity == Severity::Error);
    assert_eq!(report.verdict == Verdict::Rejected, has_error);
    verifier.compute_frames(bytes);
});
