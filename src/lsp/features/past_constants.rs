//! The findings that a faulty constant hides, since the verifier stops at it as a JVM does.
//!
//! The constant, and each one that is built on it, gives way to a text of the same size. So all else keeps its index
//! and its offset, and the class can be verified again.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::classfile::{ClassFile, Constant, Pool};
use crate::limits;
use crate::text::Severity;
use crate::verify::format::Places;
use crate::verify::{Finding, Report, Verifier};

/// Adds to the report on `bytes` the other faulty constants, and the findings that owe nothing to any of them.
pub(super) fn completed(verifier: &Verifier, bytes: &[u8], mut report: Report) -> Report {
    let pool_fault = |report: &Report, pool: &Range<usize>| {
        let first = report.findings.first().filter(|finding| finding.severity == Severity::Error);
        first.filter(|finding| pool.contains(&finding.file_offset)).cloned()
    };
    if report.findings.is_empty() {
        return report;
    }
    let (class, _) = ClassFile::salvage(bytes);
    let pool = Places::FIRST_CONSTANT..Places::FIRST_CONSTANT + class.pool.bytes.len();
    let places = places(&class.pool);
    let mut mended = bytes.to_vec();
    let mut blanked = BTreeSet::new();
    let mut faults = Vec::new();
    while faults.len() < limits::MESSAGES_PER_SOURCE
        && let Some(fault) = pool_fault(&report, &pool)
        && let Some((&faulty, _)) = places.iter().find(|(_, place)| place.contains(&fault.file_offset))
        && !blanked.contains(&faulty)
    {
        for index in with_dependents(&class.pool, faulty) {
            blank(&mut mended[places[&index].clone()]);
            blanked.insert(index);
        }
        faults.push(fault);
        report = verifier.verify(&mended);
    }
    report.findings.retain(|finding| !named_constants(finding).any(|index| blanked.contains(&index)));
    report.findings.splice(..0, faults);
    report
}

/// Where each constant stands in the file.
fn places(pool: &Pool) -> BTreeMap<u16, Range<usize>> {
    let mut end = Places::FIRST_CONSTANT;
    let place = |index| {
        let start = end;
        end += pool.raw(index).len();
        (index, start..end)
    };
    (0..=u16::MAX).take(pool.count()).map(place).collect()
}

fn with_dependents(pool: &Pool, faulty: u16) -> BTreeSet<u16> {
    /// The longest proper chain has a text, a name and type, a member and a handle.
    const LONGEST_CHAIN: usize = 4;
    let mut found = BTreeSet::from([faulty]);
    for _ in 1..LONGEST_CHAIN {
        for (index, constant) in pool.iter() {
            if parts(constant).iter().flatten().any(|part| found.contains(part)) {
                found.insert(index);
            }
        }
    }
    found
}

fn parts(constant: Constant) -> [Option<u16>; 2] {
    match constant {
        Constant::Fieldref(first, second)
        | Constant::Methodref(first, second)
        | Constant::InterfaceMethodref(first, second)
        | Constant::NameAndType(first, second) => [Some(first), Some(second)],
        Constant::Class(only)
        | Constant::String(only)
        | Constant::MethodHandle(_, only)
        | Constant::MethodType(only)
        | Constant::Dynamic(_, only)
        | Constant::InvokeDynamic(_, only)
        | Constant::Module(only)
        | Constant::Package(only) => [Some(only), None],
        _ => [None, None],
    }
}

fn blank(constant: &mut [u8]) {
    /// The tag and the length of a text.
    const HEAD: usize = 1 + size_of::<u16>();
    let mut text = Vec::new();
    Constant::Utf8(&vec![b'_'; constant.len() - HEAD]).write(&mut text);
    constant.copy_from_slice(&text);
}

/// Whatever meets a constant of the wrong kind names it as `#n`.
fn named_constants(finding: &Finding) -> impl Iterator<Item = u16> {
    let numbers = finding.message.split('#').skip(1);
    numbers.filter_map(|rest| rest.split(|character: char| !character.is_ascii_digit()).next()?.parse().ok())
}
