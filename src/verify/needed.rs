//! The classes that the class under test depends on. It fails if one that it needs does not load, or if one of its
//! supertypes does not link (JVMS 5.3.5, 5.4).

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::classes::Classes;
use super::finding::{Checked, Findings, finding, shown};
use super::format::FormatCheck;
use super::supertypes::Subtype;
use super::types::Type;
use super::{Finding, Verifier, code};
use crate::classfile::ClassFile;
use crate::classfile::read::class::Damage;
use crate::hierarchy::{Absence, Header, Memo};
use crate::text::Severity;

/// What has been found out about the classes of a source.
#[derive(Default)]
pub(super) struct Standings {
    /// For each class with a faulty format, its position in `format_faults`.
    formats: Memo<Option<usize>>,
    format_faults: boxcar::Vec<FormatFault>,
    code: Memo<Option<Arc<CodeTrouble>>>,
}

/// The first error in a class's format.
pub(super) struct FormatFault {
    pub error: Arc<Finding>,
    /// The interfaces that HotSpot loads before it meets the error. A failure among them comes first.
    pub interfaces_before: Vec<Box<[u8]>>,
}

/// Why a class's code is not known to be sound.
struct CodeTrouble {
    error: Option<Finding>,
    missing: Vec<(Box<[u8]>, Absence)>,
    over_limit: bool,
}

/// Records that one of the source's own classes got the verdict `Ok`, which saves checking it again.
pub(crate) fn note_sound(header: &Header) {
    note_sound_format(header);
    let _ = header.has_sound_code.set(());
}

/// The same for a class that was not rejected, but whose code could not be judged.
pub(crate) fn note_sound_format(header: &Header) {
    let _ = header.has_sound_format.set(());
}

/// Whether what the hierarchy has for a name may have an error in its format.
pub(crate) fn may_be_malformed(found: Result<&Header, &Absence>) -> bool {
    found.map_or_else(|why| *why == Absence::Damaged, |it| !is_trusted(it) && it.has_sound_format.get().is_none())
}

/// The platform's classes are taken to be sound, as the JVM takes those of its boot loader.
pub(crate) fn is_trusted(header: &Header) -> bool {
    header.is_from_module || is_platform_name(header)
}

pub(super) fn is_platform_name(header: &Header) -> bool {
    header.module.is_some() || header.name.starts_with(b"java/")
}

fn first_error(findings: Findings) -> Option<Finding> {
    findings.list.into_iter().find(|finding| finding.severity == Severity::Error)
}

impl Verifier<'_> {
    /// Checks the format of a class that has just been read, while its bytes are at hand.
    pub(super) fn note_format(&self, header: &Header, bytes: &[u8], class: &ClassFile) {
        if !is_trusted(header) {
            self.note_outcome(header, &mut FormatCheck::errors_only(bytes, class, self.jvm));
        }
    }

    /// The same for a class that is likely to be verified later on, which then need not check its format again.
    pub(crate) fn note_format_in_full(&self, header: &Header, bytes: &[u8], class: &ClassFile) {
        if !is_trusted(header) {
            let mut format = FormatCheck::new(bytes, class, self.jvm);
            self.note_outcome(header, &mut format);
            if header.has_sound_format.get().is_some() && format.warnings.list.is_empty() {
                let _ = header.has_flawless_format.set(());
            }
        }
    }

    fn note_outcome(&self, header: &Header, format: &mut FormatCheck) {
        match self.check_format(header, format, None) {
            None => note_sound_format(header),
            fault => _ = self.standings.formats.get_or(&header.name, || fault),
        }
    }

    /// The first error in the format of one of the source's classes.
    pub(crate) fn format_error(&self, name: &[u8]) -> Option<Arc<Finding>> {
        self.format_fault(name).map(|fault| fault.error.clone())
    }

    pub(super) fn format_fault(&self, name: &[u8]) -> Option<&FormatFault> {
        let position = self.standings.formats.get_or(name, || {
            let bytes = self.hierarchy.read(name).ok()?.bytes;
            let (class, damage) = ClassFile::salvage(&bytes);
            let mut format = FormatCheck::errors_only(&bytes, &class, self.jvm);
            self.check_format(&self.hierarchy.header_of(&class), &mut format, damage)
        });
        Some(&self.standings.format_faults[position?])
    }

    fn check_format(&self, header: &Header, format: &mut FormatCheck, damage: Option<Damage>) -> Option<usize> {
        let mut interfaces = Vec::new();
        let mut findings = Findings::default();
        if findings.note(format.start(damage, &self.options)) {
            findings.note(format.interfaces(|name, _| {
                interfaces.push(name);
                Ok(())
            }));
            format.rest(damage, header, &mut findings);
        }
        if !findings.has_error {
            format.warnings.list.append(&mut findings.list);
        }
        let error = Arc::new(first_error(findings)?);
        let interfaces_before = interfaces.into_iter().map(Box::from).collect();
        Some(self.standings.format_faults.push(FormatFault { error, interfaces_before }))
    }

    /// What is wrong with the code of one of the source's classes, which is known to load.
    fn code_trouble(&self, header: &Header) -> Option<Arc<CodeTrouble>> {
        if header.has_sound_code.get().is_some() {
            return None;
        }
        self.standings.code.get_or(&header.name, || {
            let bytes = self.hierarchy.read(&header.name).ok()?.bytes;
            let class = ClassFile::parse(&bytes).ok()?;
            let mut classes = Classes::for_verifier(self, header, &class);
            let mut findings = Findings::default();
            code::verify_methods(&class, &vec![true; class.methods.len()], self.jvm, &mut classes, &mut findings);
            let over_limit = classes.over_limit || findings.list.iter().any(|it| it.rule == super::Rule::LIMIT);
            let missing: Vec<_> = classes.missing.into_iter().map(|(name, why)| (name.into(), why)).collect();
            let error = first_error(findings);
            let is_sound = error.is_none() && missing.is_empty() && !over_limit;
            (!is_sound).then(|| Arc::new(CodeTrouble { error, missing, over_limit }))
        })
    }

    /// The finding for a class that fails because of `cause` in the one that is its `role`.
    pub(super) fn caused_by(&self, name: &[u8], role: Role, cause: &Finding) -> Box<Finding> {
        let origin = self.hierarchy.read(name).ok().and_then(|located| located.origin);
        let origin = origin.map_or(String::new(), |origin| format!(" (from {})", shown(origin.as_bytes())));
        let class = shown(name) + &origin;
        let place = cause.method.as_ref().map_or(String::new(), |method| format!("in {}, ", shown(method.as_bytes())));
        let why = &cause.message;
        let mut finding = match role {
            Role::Needed => finding!(NEEDED_CLASS, 0, "the class {class} is needed, but does not load: {place}{why}"),
            Role::Supertype => finding!(NEEDED_CLASS, 0, "the supertype {class} does not link: {place}{why}"),
        };
        finding.error = cause.error;
        finding
    }
}

/// What another class is to the class under test.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Needed,
    Supertype,
}

/// Checks another class against its supertypes, which have been loaded. One of them may be the class under test, so
/// the answer is not kept. The finding has no place.
pub(super) fn derivation<'a>(subtype: &Subtype<'a>, superclass: Option<Type>, classes: &mut Classes<'a>) -> Checked {
    let header = subtype.header;
    let interfaces: Vec<_> = header.interfaces.iter().filter_map(|name| classes.loaded(name)).collect();
    if let Some(superclass) = superclass.and_then(|superclass| classes.load(superclass)) {
        subtype.extends(superclass, 0)?;
    }
    interfaces.iter().rev().try_for_each(|interface| subtype.is_admitted_by(interface, 0))?;
    let Some(superclass) = superclass else { return Ok(()) };
    for ancestor in classes.chain(superclass).filter_map(|(_, header)| header) {
        if let Some(method) = subtype.overriders(ancestor).next() {
            let declarations = subtype.verifier.hierarchy.declarations(header);
            let texts = declarations.and_then(|declarations| declarations.name_and_descriptor(method.number));
            return Err(subtype.final_override(texts.unwrap_or([b"a method", b""]), ancestor, 0));
        }
    }
    Ok(())
}

/// Verifies the code of each supertype of the class under test, as a JVM does before it turns to the class itself.
pub(super) fn link_supertypes<'a>(verifier: &Verifier, classes: &mut Classes<'a>, at: usize) -> Checked {
    let mut supertypes = Vec::new();
    collect_supertypes(classes.own, classes, &mut FxHashSet::default(), &mut supertypes);
    for header in supertypes {
        let Some(trouble) = verifier.code_trouble(header) else { continue };
        classes.over_limit |= trouble.over_limit;
        // The source need not have the class under test, which is there all the same.
        let missing = trouble.missing.iter().filter(|(name, _)| *name != classes.own.name);
        classes.missing_for_supertypes.extend(missing.cloned());
        if let Some(cause) = &trouble.error {
            let mut finding = verifier.caused_by(&header.name, Role::Supertype, cause);
            finding.file_offset = at;
            return Err(finding);
        }
    }
    Ok(())
}

/// Warns if a class on the class path has needed one from a module that a JVM does not have by default.
pub(super) fn in_default_modules(classes: &Classes, at: usize) -> Checked {
    let Some(header) = classes.left_out.filter(|_| classes.own.module.is_none()) else { return Ok(()) };
    let module = shown(header.module_name().unwrap_or_default().as_bytes());
    let class = shown(&header.name);
    Err(finding!(UNRESOLVED_MODULE, at, "the class {class} is needed, so java takes --add-modules {module}"))
}

/// Lists the supertypes that are not trusted, in the order in which they are linked.
fn collect_supertypes<'a>(
    header: &'a Header,
    classes: &mut Classes<'a>,
    seen: &mut FxHashSet<&'a [u8]>,
    supertypes: &mut Vec<&'a Header>,
) {
    for name in header.superclass.iter().chain(&header.interfaces) {
        let Some(supertype) = classes.loaded_or_settled(name, header) else { continue };
        if !is_trusted(supertype) && seen.insert(&supertype.name) {
            collect_supertypes(supertype, classes, seen, supertypes);
            supertypes.push(supertype);
        }
    }
}
