//! Blanks for a faulty constant.
//!
//! The constant, and each one that is built on it, gives way to a text of the same size. So all else keeps its index
//! and its offset, and the class can be verified again.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::classfile::{Constant, Pool};
use crate::verify::Finding;
use crate::verify::format::Places;

/// What takes the place of one constant.
pub(super) struct Blank {
    pub index: u16,
    pub offset: usize,
    pub bytes: Vec<u8>,
}

/// Those for the constant at this offset of the file, if one is there, and then for the constants built on it.
pub(super) fn blanks_for(pool: &Pool, offset: usize) -> Vec<Blank> {
    let places = places(pool);
    let Some((&faulty, _)) = places.iter().find(|(_, place)| place.contains(&offset)) else { return Vec::new() };
    let dependents = with_dependents(pool, faulty).into_iter().filter(|&index| index != faulty);
    let blank = |index| Blank { index, offset: places[&index].start, bytes: text_of_size(places[&index].len()) };
    [faulty].into_iter().chain(dependents).map(blank).collect()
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

fn text_of_size(size: usize) -> Vec<u8> {
    /// The tag and the length of a text.
    const HEAD: usize = 1 + size_of::<u16>();
    let mut text = Vec::new();
    Constant::Utf8(&vec![b'_'; size - HEAD]).write(&mut text);
    text
}

/// Whatever meets a constant of the wrong kind names it as `#n`.
pub(super) fn named_by(finding: &Finding) -> impl Iterator<Item = u16> {
    let numbers = finding.message.split('#').skip(1);
    numbers.filter_map(|rest| rest.split(|character: char| !character.is_ascii_digit()).next()?.parse().ok())
}
