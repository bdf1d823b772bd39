//! What becomes of a source's classes, and what there is to say about them.

use std::borrow::Cow;

use super::waiting::Waiting;
use crate::cli::commands::asm::Unit;
use crate::cli::run::input::Input;
use crate::cli::run::transcript::{Failure, Result};
use crate::link::LinkReport;
use crate::text::{AssembledClass, Diagnostic, Severity};
use crate::verify::{Finding, Framed, Verdict};

/// The outcome for one class.
pub(super) struct Ruling<'w> {
    /// The class as it was assembled.
    pub assembled: Cow<'w, [u8]>,
    pub framed: Option<Framed>,
    pub verified: Verified,
}

pub(super) enum Verified {
    No,
    /// The class is for a later release than the one that is answered for.
    TooNew,
    Yes(Box<LinkReport>),
}

/// The source with the classes that are to be written, and with the findings among its diagnostics.
/// `assemble_again` gives the source with its text and its origins.
pub(super) fn conclude<'a: 'w, 'w>(
    source: &'w Waiting<'a>,
    rulings: Vec<Ruling>,
    assemble_again: impl FnOnce(&'a Input) -> Result<Unit<'a, 'a>>,
) -> Result<Unit<'a, 'w>> {
    let Unit { input, text, assembly } = &source.unit;
    let mut unit = Unit { input, text: Cow::Borrowed(text), assembly: assembly.clone() };
    let mut findings = diagnostics(&unit, &rulings);
    if source.has_dropped_text && !(findings.is_empty() && assembly.diagnostics.is_empty()) {
        unit = assemble_again(input)?;
        if !unit.assembly.classes.iter().map(|class| &class.bytes[..]).eq(rulings.iter().map(|it| &*it.assembled)) {
            return Err(Failure::trouble(format!("{input} changed while it was being assembled")));
        }
        findings = diagnostics(&unit, &rulings);
    }
    unit.assembly.diagnostics.append(&mut findings);
    let classes = std::mem::take(&mut unit.assembly.classes).into_iter().zip(rulings);
    let kept = classes.filter_map(|(class, ruling)| Some(AssembledClass { bytes: ruling.into_class()?, ..class }));
    unit.assembly.classes = kept.collect();
    Ok(unit)
}

fn diagnostics(unit: &Unit, rulings: &[Ruling]) -> Vec<Diagnostic> {
    unit.assembly.classes.iter().zip(rulings).flat_map(|(class, ruling)| ruling.diagnostics(class)).collect()
}

impl<'w> Ruling<'w> {
    pub fn new(assembled: Cow<'w, [u8]>) -> Self {
        Self { assembled, framed: None, verified: Verified::No }
    }

    /// The class as it now is, unless its frames cannot be computed.
    pub fn class(&self) -> Option<&[u8]> {
        self.framed.as_ref().map_or(Some(&self.assembled), |framed| framed.bytes.as_deref())
    }

    /// The class to write, unless it is rejected or its frames cannot be computed.
    fn into_class(self) -> Option<Vec<u8>> {
        match (self.verified, self.framed) {
            (Verified::Yes(report), _) if report.verdict() == Verdict::Rejected => None,
            (_, Some(framed)) => framed.bytes,
            (_, None) => Some(self.assembled.into_owned()),
        }
    }

    fn diagnostics(&self, class: &AssembledClass) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        let verified = match &self.verified {
            Verified::No => Vec::new(),
            Verified::TooNew => {
                let message = "this class is for a later Java release than --release names, so it is not verified";
                diagnostics.push(Diagnostic::new(Severity::Note, class.span, message));
                Vec::new()
            }
            Verified::Yes(report) => report.findings(),
        };

        // What computation only warns of, the verifier may find too, and it has the last word.
        let is_repeated = |finding: &Finding| {
            verified.iter().any(|other| {
                (other.rule, &other.method, other.offset) == (finding.rule, &finding.method, finding.offset)
            })
        };
        for finding in self.framed.iter().flat_map(|framed| &framed.findings).filter(|finding| !is_repeated(finding)) {
            diagnostics.push(finding.to_diagnostic(finding.span_in(class)));
        }
        for finding in &verified {
            let offset = self.framed.as_ref().map_or(finding.file_offset, |it| it.original_offset(finding.file_offset));
            diagnostics.push(finding.to_diagnostic(finding.span_at(class, offset)));
        }
        diagnostics
    }
}
