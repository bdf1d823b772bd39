//! The JVM's verdict on a class, without a JVM (JVMS 4.8 to 4.10 and 5.3.5).
//!
//! A [`Verifier`] answers as HotSpot does: with the same verdict, and the same error first. It reads the other classes
//! that it needs from a [`ClassSource`], and names those that it cannot find.
//!
//! ```
//! use classforge::archive::Jdk;
//! use classforge::jasm;
//! use classforge::verify::{JvmError, Options, Verdict, Verifier};
//!
//! let source = r#"
//!     class Half version 52:0 {
//!         static Method f:"()I" stack 1 locals 0 {
//!             fconst_0;
//!             ireturn;
//!         }
//!     }"#;
//! let class = jasm::assemble(source, &Default::default()).classes.remove(0);
//!
//! // Without a JDK, whatever needs none is still checked.
//! let jdk = Jdk::default_home().and_then(|home| Jdk::open(home).ok());
//! let report = Verifier::new(&jdk, Options::default()).verify(&class.bytes);
//!
//! assert_eq!(report.verdict, Verdict::Rejected);
//! let finding = &report.findings[0];
//! assert_eq!((finding.rule.name(), finding.error), ("operand-type", Some(JvmError::Verify)));
//! assert_eq!((finding.method.as_deref(), finding.offset), (Some("f()I"), Some(1)));
//! assert_eq!(finding.message, "ireturn needs int, found float");
//! ```

pub(crate) mod classes;
pub(crate) mod code;
mod explain;
pub(crate) mod finding;
pub(crate) mod format;
pub(crate) mod needed;
mod options;
pub(crate) mod release;
mod released;
pub(crate) mod rule;
pub(crate) mod settled;
pub(crate) mod supertypes;
pub(crate) mod types;

pub use crate::hierarchy::ClassSource;
pub use finding::{Finding, FrameTypes, Report, Verdict};
pub use options::{Export, InvalidExport, Options};
pub use released::Framed;

pub use rule::{Example, JvmError, Rule};

use crate::classfile::read::class::Damage;
use crate::classfile::{ClassFile, Pool, mutf8};
use crate::hierarchy::{Header, Hierarchy};
use crate::limits;
use crate::text::Severity;
use classes::Classes;
use finding::{Findings, finding, shown};
use format::FormatCheck;
use needed::Standings;
use release::Jvm;

use supertypes::Subtype;

/// Judges classes and computes their frames. It remembers the classes that it has read, and threads may share it.
pub struct Verifier<'s> {
    pub(crate) hierarchy: Hierarchy<'s>,
    pub(crate) options: Options,
    jvm: Jvm,
    standings: Standings,
}

impl std::fmt::Debug for Verifier<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Verifier").field("options", &self.options).finish_non_exhaustive()
    }
}

impl<'s> Verifier<'s> {
    /// A verifier that finds other classes in `source`.
    pub fn new(source: &'s dyn ClassSource, options: Options) -> Self {
        let jvm = Jvm::nearest(options.release);
        Self { hierarchy: Hierarchy::new(source), options, jvm, standings: Standings::default() }
    }

    /// Judges any bytes as a class file. While it does, that class hides any of its name in the source.
    pub fn verify(&self, bytes: &[u8]) -> Report {
        let (class, damage) = ClassFile::salvage(bytes);
        self.verify_parsed(bytes, &class, damage, &self.hierarchy.header_of(&class))
    }

    pub(crate) fn verify_parsed(
        &self,
        bytes: &[u8],
        class: &ClassFile,
        damage: Option<Damage>,
        own: &Header,
    ) -> Report {
        let mut format = FormatCheck::new(bytes, class, self.jvm);
        let mut findings = Findings::default();
        let mut missing = Vec::new();
        let is_checked = own.has_flawless_format.get().is_some();
        if is_checked || findings.note(format.start(damage, &self.options)) {
            let mut classes = Classes::for_verifier(self, own, class);
            findings.note(format.interfaces(|name, at| supertypes::interface(&mut classes, name, at)));
            let sound =
                if is_checked { vec![true; class.methods.len()] } else { format.rest(damage, own, &mut findings) };
            let at = format.places.superclass();
            if format.is_module() {
                findings.note(format.module_descriptor());
            } else {
                let subtype = Subtype { verifier: self, header: own };
                findings.note(supertypes::direct(&subtype, class, &mut classes, format.places));
                supertypes::final_overrides(&subtype, class, &mut classes, &mut findings);
                if !findings.has_error {
                    findings.note(needed::link_supertypes(self, &mut classes, at));
                }
                code::verify_methods(class, &sound, self.jvm, &mut classes, &mut findings);
            }
            findings.note(needed::in_default_modules(&classes, at));
            missing = note_missing(&classes, at, &mut findings);
        }
        findings.list.append(&mut format.warnings.list);
        self.report(class, findings.list, missing)
    }

    fn report(&self, class: &ClassFile, mut findings: Vec<Finding>, missing: Vec<String>) -> Report {
        // Sorting comes before strictness, so that the first error is still the one that HotSpot throws.
        findings.sort_by_key(|finding| finding.severity != Severity::Error);
        let class = class.name().map(|name| mutf8::decode_lossy(name).into_owned());
        let mut report = Report { class, missing, ..Report::empty() };
        for mut finding in findings {
            if self.options.strict {
                finding.make_strict();
            }
            report.add(finding);
        }
        report
    }
}

/// Adds the findings that leave a verdict open, and returns the names of the missing classes.
fn note_missing(classes: &Classes, at: usize, findings: &mut Findings) -> Vec<String> {
    if classes.over_limit {
        let depth = limits::SUPERTYPE_DEPTH;
        findings.list.push(*finding!(
            LIMIT,
            at,
            "the class mentions too many others, or one with over {depth} levels of supertypes"
        ));
    }
    let own = classes.missing.iter().map(|(name, absence)| (*name, absence, ""));
    let inherited = classes.missing_for_supertypes.iter().map(|(name, absence)| (&**name, absence, " by a supertype"));
    let mut names = Vec::new();
    for (name, absence, by_whom) in own.chain(inherited).take(limits::FINDINGS_PER_CLASS) {
        let text = mutf8::decode_lossy(name).into_owned();
        if !names.contains(&text) {
            findings.list.push(*finding!(
                MISSING_CLASS,
                at,
                "the class {} is needed{by_whom}, but {absence}",
                shown(name)
            ));
            names.push(text);
        }
    }
    names
}

/// What stands at a pool index, to follow a "but".
fn describe_constant(pool: &Pool, index: u16) -> String {
    match pool.tag(index) {
        Some(tag) => format!("#{index} is of kind {}", tag.name()),
        None => format!("there is no constant #{index}"),
    }
}
