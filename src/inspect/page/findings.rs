//! The verifier's findings and the faults in the file's structure, each with its row.

use super::rows::Table;
use crate::inspect::json::{self, Object};
use crate::text::Severity;
use crate::text::print::Print;
use crate::verify::{Finding, Report, Rule};

struct Entry<'a> {
    row: usize,
    severity: Severity,
    message: &'a str,
    details: Vec<String>,
}

/// The verifier's come first, since the first of them is the error that a JVM throws.
pub(super) fn write(out: &mut Vec<u8>, report: &Report, table: &Table) {
    let findings = report.findings.iter().map(|finding| Entry {
        row: row_of(finding, table),
        severity: finding.severity,
        message: &finding.message,
        details: details(finding),
    });
    let faults = table.faults.iter().map(|(row, message)| Entry {
        row: *row,
        severity: Severity::Error,
        message,
        details: Vec::new(),
    });
    json::array(out, &Vec::from_iter(findings.chain(faults)), |out, entry| {
        let mut object = Object::open(out);
        object.key("row").number(entry.row);
        json::string(object.key("severity"), &entry.severity.to_string());
        json::string(object.key("message"), entry.message);
        json::strings(object.key("details"), &entry.details);
        object.close();
    });
}

fn row_of(finding: &Finding, table: &Table) -> usize {
    // The verifier gives the start of the part that is cut short, and the items there may well be whole.
    if finding.rule == Rule::TRUNCATED { table.rows.len() - 1 } else { table.row_at(finding.file_offset) }
}

fn details(finding: &Finding) -> Vec<String> {
    let rule = finding.rule;
    let error = finding.error.map(|error| format!("{error}, ")).unwrap_or_default();
    let mut lines = Vec::new();
    lines.extend(finding.expected.as_ref().map(|frame| format!("expected {frame}")));
    lines.extend(finding.actual.as_ref().map(|frame| format!("found    {frame}")));
    lines.push(format!("{error}JVMS {}, rule {rule}: {}", rule.section(), rule.summary()));
    lines
}
