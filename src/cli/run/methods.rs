//! `dis --method`: picking the classes that have a method, and saying what is near one that none has.

use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::classfile::{ClassFile, mutf8};
use crate::cli::run::transcript::{Failure, Transcript};
use crate::lang::jasm::MethodPattern;
use crate::locks::lock;
use crate::text::diagnostic::nearest;
use crate::text::print::{displayable, show};

const SUGGESTIONS: usize = 6;

pub(crate) struct MethodSearch {
    wanted: Vec<Wanted>,
    has_seen_class: AtomicBool,
}

struct Wanted {
    pattern: MethodPattern,
    /// The pattern without its descriptor and quotes.
    name: Vec<u8>,
    is_found: AtomicBool,
    /// The best suggestions so far, as names with descriptors.
    near: Mutex<BTreeSet<(Nearness, String)>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Nearness {
    SameName,
    Misspelt,
    LongerName,
}

impl MethodSearch {
    pub fn new(patterns: &[String]) -> Self {
        let wanted = patterns.iter().map(|pattern| Wanted {
            pattern: pattern.as_str().into(),
            name: mutf8::encode(pattern.split(['(', ':']).next().unwrap_or_default().trim_matches('"')).to_vec(),
            is_found: AtomicBool::new(false),
            near: Mutex::default(),
        });
        Self { wanted: wanted.collect(), has_seen_class: AtomicBool::new(false) }
    }

    pub fn patterns(&self) -> Vec<MethodPattern> {
        self.wanted.iter().map(|wanted| wanted.pattern.clone()).collect()
    }

    /// Whether the class has one of the methods, or none was asked for.
    pub fn selects(&self, class: &[u8]) -> bool {
        if self.wanted.is_empty() {
            return true;
        }
        self.has_seen_class.store(true, Relaxed);
        let (class, _) = ClassFile::salvage(class);
        // Each pattern must see the class, so this does not stop at the first that matches.
        self.wanted.iter().filter(|wanted| wanted.look_in(&class)).count() > 0
    }

    pub fn report_misses(&self, report: &mut Transcript) {
        let misses = self.wanted.iter().filter(|wanted| !wanted.is_found.load(Relaxed));
        for wanted in misses.filter(|_| self.has_seen_class.load(Relaxed)) {
            let failure =
                Failure::rejected(format!("there is no method `{}`", show(wanted.pattern.to_string().as_bytes())));
            let near: Vec<_> = lock(&wanted.near).iter().map(|(_, method)| format!("`{method}`")).collect();
            report.fail(if near.is_empty() { failure } else { failure.help(format!("near it: {}", near.join(", "))) });
        }
    }
}

impl Wanted {
    fn look_in(&self, class: &ClassFile) -> bool {
        if class.methods.iter().any(|method| self.pattern.matches(class, method)) {
            self.is_found.store(true, Relaxed);
            return true;
        }
        let text = |index| class.pool.utf8(index).unwrap_or_default();
        for method in class.methods.iter().filter(|_| !self.is_found.load(Relaxed)) {
            if let Some(nearness) = self.nearness(text(method.name_index)) {
                let mut near = lock(&self.near);
                near.insert((
                    nearness,
                    displayable(text(method.name_index)) + &displayable(text(method.descriptor_index)),
                ));
                if near.len() > SUGGESTIONS {
                    near.pop_last();
                }
            }
        }
        false
    }

    fn nearness(&self, name: &[u8]) -> Option<Nearness> {
        if name.eq_ignore_ascii_case(&self.name) {
            Some(Nearness::SameName)
        } else if nearest(&self.name, [name]).is_some() {
            Some(Nearness::Misspelt)
        } else {
            memchr::memmem::find(name, &self.name).map(|_| Nearness::LongerName)
        }
    }
}
