//! All that the verifier and the linker find in one class, with the frames that the user's build would give it.

mod constants;
mod framing;
mod mended;

use crate::lang::index::{HeaderState, stand_in};
use crate::limits;
use crate::link::{LinkReport, Linker, Problem};
use crate::lsp::scope::Scope;
use crate::verify::{ClassSource, Finding, Options, Rule, Verifier};
use framing::{Framing, WithFrames};
use mended::Mended;

/// What a class can break only because it was given another version than its own.
const DEPENDING_ON_VERSION: [Rule; 7] = [
    Rule::CLASS_FLAGS,
    Rule::FIELD_FLAGS,
    Rule::METHOD_FLAGS,
    Rule::FINAL_WRITE,
    Rule::SUBROUTINE_VERSION,
    Rule::UNREACHABLE_CODE,
    Rule::IMPOSSIBLE_FRAME,
];

/// The rules that compare a class's name with that of the superclass, without loading either.
const DEPENDING_ON_SUPERCLASS: [Rule; 2] = [Rule::CONSTRUCTOR_CALL, Rule::SPECIAL_CALL];

/// File offsets are those of the class as it was assembled.
#[derive(Default)]
pub(super) struct Judgement {
    pub findings: Vec<Finding>,
    /// The name for each finding that a class is missing, unless that finding is in a method.
    pub missing: Vec<String>,
    /// The references that would not link.
    pub unlinked: Vec<Finding>,
}

/// Judges the classes of one source, and remembers the other classes that it has read for them.
pub(super) struct Judge<'j> {
    scope: Scope<'j>,
    classes: &'j dyn ClassSource,
    linker: Linker<'j>,
}

/// Runs `work` with a judge for the scope's source.
pub(super) fn with_judge<T>(scope: Scope, work: impl FnOnce(&Judge) -> T) -> T {
    let framed = scope.computes_frames.then(|| WithFrames::new(&scope));
    let classes: &dyn ClassSource = framed.as_ref().map_or(&scope, |framed| framed);
    work(&Judge { scope, classes, linker: Linker::new(classes, scope.libraries.options.clone()) })
}

impl Judge<'_> {
    pub fn judge(&self, bytes: &[u8], header: HeaderState) -> Judgement {
        let mended = Mended::new(bytes, &self.scope.libraries.options);
        let lacks_version = mended.lacks_version || header == HeaderState::LacksVersion;
        // Without its version, there is no telling whether a class needs frames.
        let mut judgement = match self.scope.computes_frames || lacks_version {
            true => self.with_frames(&mended),
            false => self.as_it_is(&mended.bytes, mended.options.as_ref()),
        };
        let lacks_superclass = mended.lacks_superclass();
        let is_doubtful = |finding: &Finding| {
            finding.message.contains(stand_in::SUPERCLASS)
                || lacks_superclass && DEPENDING_ON_SUPERCLASS.contains(&finding.rule)
                || lacks_version && DEPENDING_ON_VERSION.contains(&finding.rule)
        };
        for findings in [&mut judgement.findings, &mut judgement.unlinked] {
            findings.retain(|finding| !is_doubtful(finding));
            mended.restore(findings);
        }
        judgement.missing.retain(|name| name != stand_in::SUPERCLASS);
        // The assembler has an error for a header that had to be guessed.
        let is_about_guess = |fault: &Finding| match fault.rule {
            Rule::CLASS_FLAGS => header != HeaderState::Sound,
            Rule::VERSION => header == HeaderState::LacksVersion,
            _ => false,
        };
        judgement.findings.splice(..0, mended.faults.into_iter().filter(|fault| !is_about_guess(fault)));
        judgement
    }

    fn with_frames(&self, mended: &Mended) -> Judgement {
        let options = mended.options.as_ref().unwrap_or(&self.scope.libraries.options);
        let framing = Framing::new(&Verifier::new(&self.scope, options.clone()), &mended.bytes);
        let judged = framing.bytes().map(|bytes| self.as_it_is(bytes, mended.options.as_ref()));
        framing.restored(judged.unwrap_or_default())
    }

    /// `options` are those that take the place of the user's.
    fn as_it_is(&self, bytes: &[u8], options: Option<&Options>) -> Judgement {
        let other_linker = options.map(|options| Linker::new(self.classes, options.clone()));
        let LinkReport { mut verified, mut problems, .. } = other_linker.as_ref().unwrap_or(&self.linker).check(bytes);
        // The linker takes the class path for complete, which an editor's need not be.
        if !verified.missing.is_empty() {
            let options = options.unwrap_or(&self.scope.libraries.options);
            verified = Verifier::new(self.classes, options.clone()).verify(bytes);
            problems.clear();
        }
        let unlinked = problems.iter().filter(|it| it.set_apart().is_none()).take(limits::MESSAGES_PER_SOURCE);
        let unlinked = unlinked.map(Problem::to_finding).collect();
        Judgement { findings: verified.findings, missing: verified.missing, unlinked }
    }
}
