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
#[derive(Default)]
pub(super) struct Ruling {
    pub framed: Option<Framed>,
    pub verified: Verified,
}

#[derive(Default)]
pub(super) enum Verified {
    #[default]
    No,
    /// The class is for a later release than the one that is answered for.
    TooNew,
    Yes(Box<LinkReport>),
}

/// The source with the classes that are to be written, and with the findings among its diagnostics.
/// `assembled` are its classes as they were assembled, and `assemble_again` gives it with its text and its origins.
pub(super) fn conclude<'a: 'w, 'w>(
    source: &'w Waiting<'a>,
    assembled: Vec<Cow<[u8]>>,
    rulings: Vec<Ruling>,
    assemble_again: impl FnOnce(&'a Input) -> Result<Unit<'a, 'a>>,
) -> Result<Unit<'a, 'w>> {
    let Unit { input, text, assembly } = &source.unit;
    let mut unit = Unit { input, text: Cow::Borrowed(text), assembly: assembly.clone() };
    let mut findings = diagnostics(&unit, &rulings);
    if source.has_dropped_text && !(findings.is_empty() && assembly.diagnostics.is_empty()) {
        unit = assemble_again(input)?;
        if !unit.assembly.classes.iter().map(|class| &class.bytes[..]).eq(assembled.iter().map(|bytes| &**bytes)) {
            return Err(Failure::trouble(format!("{input} changed while it was being assembled")));
        }
        findings = diagnostics(&unit, &rulings);
    }
    unit.assembly.diagnostics.append(&mut findings);
    let classes = std::mem::take(&mut unit.assembly.classes).into_iter().zip(assembled).zip(rulings);
    let kept = classes.filter_map(|((class, assembled), ruling)| {
        Some(AssembledClass { bytes: ruling.into_class(assembled)?, ..class })
    });
    unit.assembly.classes = kept.collect();
    Ok(unit)
}

fn diagnostics(unit: &Unit, rulings: &[Ruling]) -> Vec<Diagnostic> {
    unit.assembly.classes.iter().zip(rulings).flat_map(|(class, ruling)| ruling.diagnostics(class)).collect()
}

impl Ruling {
    /// Whether the class has the frames that it is to have.
    pub fn has_frames(&self) -> bool {
        self.framed.as_ref().is_none_or(|framed| framed.bytes.is_some())
    }

    /// The class with its computed frames, if it has got any.
    pub fn framed_class(&mut self) -> Option<&mut Vec<u8>> {
        self.framed.as_mut()?.bytes.as_mut()
    }

    /// The class to write, unless it is rejected or its frames cannot be computed.
    fn into_class(self, assembled: Cow<[u8]>) -> Option<Vec<u8>> {
        match (self.verified, self.framed) {
            (Verified::Yes(report), _) if report.verdict() == Verdict::Rejected => None,
            (_, Some(framed)) => framed.bytes,
            (_, None) => Some(assembled.into_owned()),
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
