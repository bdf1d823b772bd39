//! Computed frames, as `asm --frames compute` gives them to the classes of sources.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Mutex;

use rustc_hash::FxHashMap;

use super::Judgement;
use crate::classfile::{Attribute, AttributeKind, ClassFile, mutf8};
use crate::frames::Framed;
use crate::hierarchy::{ClassSource, LocatedClass, ReadFailure};
use crate::lsp::scope::Scope;
use crate::text::Severity;
use crate::verify::{Finding, Verifier};

/// A class with computed frames. A method for which there are none has lost its code, so that the others get theirs.
pub(super) struct Framing {
    framed: Framed,
    /// Why those methods have no frames.
    failures: Vec<Finding>,
}

impl Framing {
    pub fn new(verifier: &Verifier, bytes: &[u8]) -> Self {
        let framed = verifier.compute_frames(bytes);
        let is_failure = |finding: &&Finding| finding.severity == Severity::Error && finding.method.is_some();
        let failures = Vec::from_iter(framed.findings.iter().filter(is_failure).cloned());
        if failures.is_empty() {
            return Self { framed, failures };
        }
        Self { framed: verifier.compute_frames(&without_code(bytes, &methods_of(&failures))), failures }
    }

    /// There are none for a class that is damaged.
    pub fn bytes(&self) -> Option<&[u8]> {
        self.framed.bytes.as_deref()
    }

    /// Makes the judgement of [`Framing::bytes`] one of the class that was given.
    pub fn restored(self, mut judgement: Judgement) -> Judgement {
        let failed = methods_of(&self.failures);
        judgement.findings.retain(|finding| finding.method.as_deref().is_none_or(|method| !failed.contains(method)));
        for finding in judgement.findings.iter_mut().chain(&mut judgement.unlinked) {
            finding.file_offset = self.framed.original_offset(finding.file_offset);
        }
        // What computation only warns of, the verifier may find too, and it has the last word.
        let mut warnings = self.framed.findings;
        let place = |finding: &Finding| (finding.rule, finding.method.clone(), finding.offset);
        let verified = Vec::from_iter(judgement.findings.iter().map(place));
        warnings.retain(|warning| !verified.contains(&place(warning)));
        judgement.findings.extend(self.failures.into_iter().chain(warnings));
        judgement
    }
}

fn methods_of(findings: &[Finding]) -> BTreeSet<&str> {
    findings.iter().filter_map(|finding| finding.method.as_deref()).collect()
}

/// Gives the `Code` of these methods the name of their descriptor, which no attribute has. So no offset moves.
fn without_code(bytes: &[u8], methods: &BTreeSet<&str>) -> Vec<u8> {
    let (class, _) = ClassFile::salvage(bytes);
    let text = |index| mutf8::decode_lossy(class.pool.utf8(index).unwrap_or_default());
    let mut changed = bytes.to_vec();
    for method in &class.methods {
        if methods.contains(&*[text(method.name_index), text(method.descriptor_index)].concat())
            && let Some(code) = method.attributes.first(&class.pool, AttributeKind::Code)
        {
            let name = method.descriptor_index.to_be_bytes();
            changed[code.offset - Attribute::HEADER_SIZE..][..name.len()].copy_from_slice(&name);
        }
    }
    changed
}

/// The classes of a scope, those of sources with computed frames. A class links only if its supertypes verify.
pub(super) struct WithFrames<'s> {
    scope: &'s Scope<'s>,
    computer: Verifier<'s>,
    known: Mutex<FxHashMap<String, Option<Vec<u8>>>>,
}

impl<'s> WithFrames<'s> {
    pub fn new(scope: &'s Scope<'s>) -> Self {
        Self { scope, computer: scope.verifier(), known: Mutex::default() }
    }

    /// A class of a source. It is as it was assembled if its frames cannot be computed.
    fn of_source(&self, name: &str) -> Option<Cow<'_, [u8]>> {
        let (_, bytes) = self.scope.home_of(name)?;
        let mut known = self.known.lock().ok()?;
        let framed = known.entry(name.to_owned()).or_insert_with(|| self.computer.compute_frames(bytes).bytes);
        Some(framed.clone().map_or(bytes.into(), Cow::Owned))
    }
}

impl ClassSource for WithFrames<'_> {
    fn find(&self, name: &str) -> Option<Cow<'_, [u8]>> {
        self.of_source(name).or_else(|| self.scope.find(name))
    }

    fn locate(&self, name: &str) -> Result<Option<LocatedClass<'_>>, ReadFailure> {
        self.of_source(name).map_or_else(|| self.scope.locate(name), |bytes| Ok(Some(LocatedClass::new(bytes))))
    }

    fn module_of(&self, package: &str) -> Option<Cow<'_, str>> {
        self.scope.module_of(package)
    }

    fn module_descriptor(&self, module: &str) -> Option<Cow<'_, [u8]>> {
        self.scope.module_descriptor(module)
    }
}
