//! A verifier or a linker remembers what it has read, and that changes none of its answers.

use std::collections::BTreeMap;

use classforge::archive::Application;
use classforge::link::{self, Entries, LinkReport, Linker};
use classforge::verify::{Options, Verifier};
use proptest::prelude::*;

use crate::support::{assemble, platform};

/// The platform's names are trusted, and the others are not. The last is never defined.
const NAMES: [&str; 8] = ["java/x/A", "java/x/B", "java/x/C", "p/D", "p/E", "p/F", "p/G", "p/Gone"];
const DEFINED: usize = NAMES.len() - 1;

/// A class with random supertypes, which passes a value of one class for another.
fn class(name: &'static str) -> impl Strategy<Value = Vec<u8>> {
    let any_name = || prop::sample::select(&NAMES[..]);
    let kind = prop::sample::select(&["class", "class", "class", "final class", "interface"][..]);
    let supertypes = (prop::option::weighted(0.4, any_name()), prop::option::weighted(0.15, any_name()));
    let last = prop::sample::select(&["areturn", "areturn", "areturn", "areturn", "ireturn"][..]);
    (kind, supertypes, any_name(), any_name(), last).prop_map(move |(kind, (superclass, interface), from, to, last)| {
        let extends = superclass.filter(|_| kind != "interface").map_or(String::new(), |it| format!("extends {it}"));
        let implements = interface.map_or(String::new(), |it| format!("implements {it}"));
        let method = format!(r#"public static Method f:"(L{from};)L{to};" stack 1 {{ aload_0; {last}; }}"#);
        assemble(&format!("public {kind} {name} {extends} {implements} version 52:0 {{ {method} }}")).remove(0).1
    })
}

fn classes() -> impl Strategy<Value = Vec<Vec<u8>>> {
    Vec::from_iter(NAMES[..DEFINED].iter().map(|name| class(name)))
}

fn source(classes: &[Vec<u8>]) -> BTreeMap<String, Vec<u8>> {
    platform().into_iter().chain(NAMES.map(String::from).into_iter().zip(classes.to_vec())).collect()
}

fn verified(report: &LinkReport) -> Vec<String> {
    report.verified.findings.iter().map(|finding| format!("{} {:?}", finding.rule, finding.error)).collect()
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn a_class_that_hides_another_is_judged_alike_after_any_others(own in classes(), strangers in classes()) {
        let source = source(&own);
        let verifier = Verifier::new(&source, Options::default());
        let linker = Linker::new(&source, Options::default());
        for class in own.iter().chain(&strangers).chain(&own) {
            let fresh = Verifier::new(&source, Options::default()).verify(class);
            prop_assert_eq!(format!("{:?}", verifier.verify(class)), format!("{fresh:?}"));
            let fresh = Linker::new(&source, Options::default()).check(class);
            prop_assert_eq!(verified(&linker.check(class)), verified(&fresh));
        }
    }

    #[test]
    fn a_class_of_an_application_is_judged_as_it_is_alone(own in classes()) {
        let source = source(&own);
        let builder = source.iter().fold(Application::builder(), |builder, (name, bytes)| builder.class(name, bytes));
        let report = link::check_application(&builder.build(), &Options::default(), &Entries::Everything).unwrap();
        for (name, class) in NAMES.iter().zip(&own) {
            let file = report.files.iter().find(|file| file.report.verified.class.as_deref() == Some(name));
            let alone = Linker::new(&source, Options::default()).check(class);
            prop_assert_eq!(file.map(|file| verified(&file.report)).unwrap_or_default(), verified(&alone), "{}", name);
        }
    }
}
