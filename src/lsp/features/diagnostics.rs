//! The assembler's messages, the verifier's findings, and the references that would not link.

use lsp_types::DiagnosticSeverity;
use serde_json::{Value, json};

use super::past_constants;
use crate::classfile::mutf8;
use crate::lang::index::{Member, Reference};
use crate::limits;
use crate::link::{LinkReport, Linker};
use crate::lsp::scope::Scope;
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
    let of_assembler = scope.source.diagnostics().iter().map(|it| Problem { diagnostic: it.clone(), rule: None });
    let mut problems = Vec::from_iter(of_assembler);
    let linker = Linker::new(&scope, scope.libraries.options.clone());
    problems.extend(scope.source.classes().flat_map(|class| findings(scope, &linker, class)));
    problems.sort_by_key(|problem| std::cmp::Reverse(problem.diagnostic.severity));
    problems.truncate(limits::MESSAGES_PER_SOURCE);
    problems.sort_by_key(|problem| problem.diagnostic.span.range().start);
    problems
}

fn findings(scope: Scope, linker: &Linker, class: Class) -> Vec<Problem> {
    let Some(file) = class.file.filter(|_| !class.text.is_garbled) else { return Vec::new() };
    let LinkReport { mut verified, mut problems, .. } = linker.check(&file.bytes);
    // The linker takes the class path for complete, which an editor's need not be.
    if !verified.missing.is_empty() {
        verified = scope.verifier().verify(&file.bytes);
        problems.clear();
    }
    let verified = past_constants::completed(&scope.verifier(), &file.bytes, verified);
    let faulty = Vec::from_iter(class.text.members.iter().filter(|member| member.is_faulty));
    let mut missing = verified.missing.iter();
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
    let unlinked = problems.iter().filter(|it| it.set_apart().is_none()).take(limits::MESSAGES_PER_SOURCE);
    let unlinked = unlinked.filter_map(|problem| {
        let finding = problem.to_finding();
        let origin = finding.span_in(file);
        let reference = operand(class, origin, finding.rule);
        let is_to_faulty = |it: &Reference| {
            it.class == class.text.name && faulty.iter().any(|own| it.member.as_ref() == Some(&own.name))
        };
        if reference.map_or(!faulty.is_empty(), is_to_faulty) {
            return None;
        }
        let mut problem = Problem::of(&finding, reference.map_or(origin, |reference| reference.span));
        // The class is still sound, and a test may want just this failure.
        problem.diagnostic.severity = Severity::Warning;
        Some(problem)
    });
    verified.findings.iter().filter_map(of_verifier).chain(unlinked).collect()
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
    fn of(finding: &Finding, span: Span) -> Self {
        let mut diagnostic = finding.to_diagnostic(span);
        // The rule has a place of its own in the protocol, and the commands' flags are settings here.
        diagnostic.message.clone_from(&finding.message);
        diagnostic.help =
            diagnostic.help.map(|help| help.replace("--classpath or --jdk", "the setting `classpath` or `jdk`"));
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
