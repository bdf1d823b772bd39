//! The assembler's messages, the verifier's findings, and the references that would not link.

use lsp_types::DiagnosticSeverity;
use serde_json::{Value, json};

use super::judgement::{Judge, Judgement, with_judge};
use crate::classfile::mutf8;
use crate::lang::index::{HeaderState, Member, Reference};
use crate::limits;
use crate::lsp::scope::Scope;
use crate::lsp::settings;
use crate::lsp::source::{Class, Source, item_at};
use crate::text::{Diagnostic, Severity, Span};
use crate::verify::{Finding, Rule};

/// A message of the assembler, or a finding with its rule.
pub(super) struct Problem {
    pub diagnostic: Diagnostic,
    pub rule: Option<Rule>,
}

/// What is published for a document.
pub(in crate::lsp) fn all(scope: Scope) -> Value {
    problems(scope).iter().map(|problem| problem.to_json(scope.source)).collect()
}

/// In source order. A listing has none, since it is not the user's to mend.
pub(super) fn problems(scope: Scope) -> Vec<Problem> {
    if scope.is_listing {
        return Vec::new();
    }
    let mut problems = Vec::from_iter(scope.source.diagnostics().iter().map(Problem::of_assembler));
    with_judge(scope, |judge| problems.extend(scope.source.classes().flat_map(|class| findings(judge, class))));
    problems.sort_by_key(|problem| std::cmp::Reverse(problem.diagnostic.severity));
    problems.truncate(limits::MESSAGES_PER_SOURCE);
    problems.sort_by_key(|problem| problem.diagnostic.span.range().start);
    problems
}

fn findings(judge: &Judge, class: Class) -> Vec<Problem> {
    let Some(file) = class.file.filter(|_| !class.text.is_garbled) else { return Vec::new() };
    let Judgement { findings, missing, unlinked } = judge.judge(&file.bytes, class.text.header);
    let faulty = Vec::from_iter(class.text.members.iter().filter(|member| member.is_faulty));
    let mut missing = missing.iter();
    let of_verifier = |finding: &Finding| {
        let span = finding.span_in(file);
        if finding.rule == Rule::MISSING_CLASS && finding.method.is_none() {
            let name = mutf8::encode(missing.next().map_or("", String::as_str));
            let mention = class.text.references.iter().find(|it| it.member.is_none() && it.class == *name);
            return Some(Problem::of(finding, mention.map_or(span, |mention| mention.span)));
        }
        // Such a member has an error already, and its bytes are not what was meant.
        let is_in_faulty = faulty.iter().any(|member| is_about(finding, member) || member.span.contains(span));
        (!is_in_faulty).then(|| Problem::of(finding, span))
    };
    // A faulty header may have lost an interface, with the members that the class inherits from it.
    let is_header_faulty = class.text.header != HeaderState::Sound;
    let unlinked = unlinked.iter().filter_map(|finding| {
        let origin = finding.span_in(file);
        let reference = operand(class, origin, finding.rule);
        let is_to_faulty = |it: &Reference| {
            let is_faulty = is_header_faulty || faulty.iter().any(|own| it.member.as_ref() == Some(&own.name));
            it.class == class.text.name && is_faulty
        };
        if reference.map_or(is_header_faulty || !faulty.is_empty(), is_to_faulty) {
            return None;
        }
        let mut problem = Problem::of(finding, reference.map_or(origin, |reference| reference.span));
        // The class is still sound, and a test may want just this failure.
        problem.diagnostic.severity = Severity::Warning;
        Some(problem)
    });
    findings.iter().filter_map(of_verifier).chain(unlinked).collect()
}

/// The part of an instruction's operand that does not link.
fn operand(class: Class<'_>, origin: Span, rule: Rule) -> Option<&Reference> {
    let at = origin.range().start;
    let instruction = item_at(&class.member_at(at)?.code.as_ref()?.instructions, at, |instruction| instruction.span)?;
    let within = class.text.references.iter().filter(|reference| instruction.span.contains(reference.span));
    within.min_by_key(|reference| reference.member.is_some() == (rule == Rule::UNRESOLVED_CLASS))
}

fn is_about(finding: &Finding, member: &Member) -> bool {
    let method = finding.method.as_deref().map(mutf8::encode);
    method.is_some_and(|method| method.strip_prefix(&*member.name.name) == Some(&member.name.descriptor))
}

impl Problem {
    fn of_assembler(diagnostic: &Diagnostic) -> Self {
        let mut diagnostic = diagnostic.clone();
        if let Some(help) = diagnostic.help.as_mut().filter(|help| help.contains("--frames compute")) {
            help.push_str("\nif your build does that, set `frames` to `compute` in the settings");
        }
        Self { diagnostic, rule: None }
    }

    fn of(finding: &Finding, span: Span) -> Self {
        let mut diagnostic = finding.to_diagnostic(span);
        // The rule has a place of its own in the protocol, and the commands' flags are settings here.
        diagnostic.message = settings::in_place_of_flags(&finding.message);
        diagnostic.help = diagnostic.help.as_deref().map(settings::in_place_of_flags);
        Self { diagnostic, rule: Some(finding.rule) }
    }

    pub fn to_json(&self, source: &Source) -> Value {
        let Diagnostic { severity, message, span, related, help, .. } = &self.diagnostic;
        let severity = match severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        };
        let message = help.as_ref().map_or_else(|| message.clone(), |help| format!("{message}\n{help}"));
        // What is missing at the end is shown after the last word, and not on a line that the editor may lack.
        let last = source.text().as_str().trim_end().len();
        let range = source.text().range(span.range().start.min(last)..span.range().end.min(last));
        let mut json = json!({ "range": range, "severity": severity, "source": "classforge", "message": message });
        if let Some(rule) = self.rule {
            json["code"] = rule.name().into();
        }
        if !related.is_empty() {
            let related =
                related.iter().map(|(span, label)| json!({ "location": source.location(*span), "message": label }));
            json["relatedInformation"] = related.collect();
        }
        json
    }
}
