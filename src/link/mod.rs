//! The resolution of references: which would fail when the program runs (JVMS 5.4.3 to 5.4.6, 6.5).
//!
//! A [`Linker`] verifies a class, and then resolves each reference in its code as HotSpot would. Its source of classes
//! counts as complete, so a class that is not there is an error.
//!
//! ```
//! use std::collections::HashMap;
//!
//! use classforge::jasm;
//! use classforge::link::Linker;
//! use classforge::verify::{JvmError, Options};
//!
//! let class = |source: &str| jasm::assemble(source, &Default::default()).classes.remove(0).bytes;
//! let classes = HashMap::from([
//!     ("java/lang/Object".to_owned(), class("public class java/lang/Object extends #0 {}")),
//!     ("Library".to_owned(), class(r#"class Library { static native Method size:"()J"; }"#)),
//! ]);
//! let client = class(
//!     r#"class Client { static Method f:"()I" stack 1 { invokestatic Method Library.size:"()I"; ireturn; } }"#,
//! );
//!
//! let report = Linker::new(&classes, Options::default()).check(&client);
//! let finding = report.problems[0].to_finding();
//! assert_eq!(finding.error, Some(JvmError::NoSuchMethod));
//! assert_eq!(finding.message, "the method Library.size()I is missing; it returns long here");
//! ```
//!
//! [`check_application`] judges a whole [`Application`](crate::archive::Application). It also knows what the entry
//! points reach, and what is wrong with the packaging. A [`Baseline`] accepts known problems, and [`Summary`] groups
//! the others by cause.

mod access;
pub(crate) mod audit;
mod baseline;
mod classes;
mod constants;
mod entries;
mod explain;
mod guard;
mod inherited;
mod lambda;
mod lookup;
mod packaging;
mod problem;
mod reach;
mod resolve;
mod scan;
mod seen;
mod spring;
mod summary;

pub use audit::{ApplicationReport, FileReport, check_application};
pub use baseline::{Baseline, InvalidBaseline};
pub use entries::{Entries, UnknownEntry};
pub use problem::{LinkReport, Problem, SetApart};
pub use summary::Summary;

use std::sync::Arc;

use self::classes::{Class, ClassId, Node};
use self::problem::Cause;
use self::scan::{Detail, Uses};
use crate::archive::View;
use crate::classfile::read::class::Damage;
use crate::classfile::spec::class_file::MAGIC;
use crate::classfile::spec::flags;
use crate::classfile::{ClassFile, mutf8};
use crate::hierarchy::{ClassSource, Header, Memo};
use crate::verify::{Options, Report, Rule, Verdict, Verifier, needed};

/// Verifies classes and resolves their references. It remembers the classes that it has read, and threads may share it.
pub struct Linker<'s> {
    verifier: Verifier<'s>,
    /// The source again, if it is an application's. That knows more of why a class or member is missing.
    view: Option<View<'s>>,
    /// Why a class does not load. One that does has its number in its header.
    unloadable: Memo<Arc<Cause>>,
    nodes: boxcar::Vec<Node>,
    /// By their subjects. Explaining one means reading classes again.
    missing_members: Memo<Arc<Cause>>,
}

impl std::fmt::Debug for Linker<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Linker").field("options", &self.verifier.options).finish_non_exhaustive()
    }
}

/// A class file, read as far as it goes.
struct Parsed<'b> {
    bytes: &'b [u8],
    file: ClassFile<'b>,
    damage: Option<Damage>,
}

impl<'b> Parsed<'b> {
    fn new(bytes: &'b [u8]) -> Self {
        let (file, damage) = ClassFile::salvage(bytes);
        Self { bytes, file, damage }
    }

    /// The class's name, if the file is whole and names its supertypes.
    fn name_if_whole(&self) -> Option<&'b [u8]> {
        let file = &self.file;
        let superclass = Some(&file.super_class).filter(|&&index| index != 0);
        let has_supertypes = file.interfaces.iter().chain(superclass).all(|&it| file.pool.class_name(it).is_some());
        let has_magic = self.bytes.starts_with(&MAGIC.to_be_bytes());
        file.name().filter(|_| self.damage.is_none() && has_magic && has_supertypes)
    }
}

impl<'s> Linker<'s> {
    /// A linker that finds all other classes, the platform's too, in `source`.
    pub fn new(source: &'s dyn ClassSource, options: Options) -> Self {
        Self {
            verifier: Verifier::new(source, options),
            view: None,
            unloadable: Memo::default(),
            nodes: boxcar::Vec::new(),
            missing_members: Memo::default(),
        }
    }

    fn for_view(view: &'s View<'s>, options: Options) -> Self {
        Self { view: Some(*view), ..Self::new(view, options) }
    }

    /// Judges any bytes as a class file. While it does, that class hides any of its name in the source.
    ///
    /// The references of a class that is rejected, or that lacks a supertype, are not resolved, since none of them runs.
    pub fn check(&self, bytes: &[u8]) -> LinkReport {
        self.check_stranger(&Parsed::new(bytes))
    }

    /// For a class that need not be the source's class of its name.
    fn check_stranger(&self, parsed: &Parsed) -> LinkReport {
        let header = self.verifier.hierarchy.header_of(&parsed.file);
        let mut report = self.verify(parsed, &header);
        if has_code_to_run(&report, &header)
            && let Ok(node) = self.node_for_stranger(&header)
        {
            let own = Class { id: ClassId::STRANGER, header: &header, node: &node };
            self.scan(&parsed.file, own, Detail::Problems, &mut report.problems);
        }
        report
    }

    /// For the class that the source has under `name`. Its header and what its code uses are kept.
    fn check_own(&self, parsed: &Parsed, name: &[u8], detail: Detail) -> LinkReport {
        let hierarchy = &self.verifier.hierarchy;
        let Ok(number) = hierarchy.adopt(name, || hierarchy.header_of(&parsed.file)) else {
            return self.check_stranger(parsed);
        };
        let header = hierarchy.numbered(number);
        header.note_nest(&parsed.file);
        let mut report = self.verify(parsed, header);
        let links = report.verified.verdict != Verdict::Rejected && report.problems.is_empty();
        if links && report.verified.verdict == Verdict::Ok {
            needed::note_sound(header);
        } else if report.verified.verdict != Verdict::Rejected {
            needed::note_sound_format(header);
        }
        if let Ok(own) = self.load(name) {
            let mut uses = Uses::default();
            if has_code_to_run(&report, header) {
                uses = self.scan(&parsed.file, own, detail, &mut report.problems);
            }
            uses.links = links;
            own.node.uses.get_or_init(|| uses);
        }
        report
    }

    /// The verifier's report, in which a missing class no longer leaves the verdict open, but is a problem.
    fn verify(&self, parsed: &Parsed, header: &Header) -> LinkReport {
        let verified = self.verifier.verify_parsed(parsed.bytes, &parsed.file, parsed.damage, header);
        let Some(first) = verified.findings.iter().find(|finding| finding.rule == Rule::MISSING_CLASS) else {
            return LinkReport { verified, problems: Vec::new() };
        };
        let causes = verified.missing.iter().filter_map(|name| self.load(&mutf8::encode(name)).err());
        let problems = causes.map(|cause| Problem::of_class(cause, first.file_offset)).collect();
        let mut rest = Report { class: verified.class, missing: verified.missing, ..Report::empty() };
        verified.findings.into_iter().filter(|it| it.rule != Rule::MISSING_CLASS).for_each(|it| rest.add(it));
        LinkReport { verified: rest, problems }
    }
}

fn has_code_to_run(report: &LinkReport, header: &Header) -> bool {
    report.verified.verdict != Verdict::Rejected && !header.is(flags::MODULE)
}
