//! The verifier's findings as text, and as diagnostics on a source line.

use std::fmt::Write;

use anstyle::Style;

use crate::hierarchy::Absence;
use crate::text::print::show;
use crate::text::{AssembledClass, Diagnostic, Renderer, Span, render};
use crate::verify::{Finding, Rule};

impl Finding {
    /// The finding as `verify` prints it for a class file that is called `file`.
    pub fn render(&self, file: &str, renderer: Renderer) -> String {
        let style = renderer.styled(render::style(self.severity));
        let bold = renderer.styled(Style::new().bold());
        let mut out = format!("{style}{}[{}]{style:#}{bold}: {}{bold:#}\n", self.severity, self.rule, self.message);

        // Writing to a `String` cannot fail, so those results are dropped.
        let _ = write!(out, "  --> {}", show(file.as_bytes()));
        let _ = match self.place_in_method() {
            Some(place) => writeln!(out, ", {place}"),
            None if self.is_about_the_whole_file() => writeln!(out),
            None => writeln!(out, ", at byte {}", self.file_offset),
        };
        let width = self.instructions.last().map_or(0, |(offset, _)| offset.to_string().len());
        for (offset, text) in &self.instructions {
            let _ = match self.offset == Some(*offset) {
                true => writeln!(out, "   | {style}> {offset:width$}: {text}{style:#}"),
                false => writeln!(out, "   |   {offset:width$}: {text}"),
            };
        }
        for line in self.details() {
            let _ = writeln!(out, "   = {line}");
        }
        out + "\n"
    }

    /// The text that caused the finding. It is exact if the assembler was asked to record origins.
    pub fn span_in(&self, class: &AssembledClass) -> Span {
        self.span_at(class, self.file_offset)
    }

    /// `offset` stands in for the finding's own, for a class that was rewritten after it was assembled.
    pub(crate) fn span_at(&self, class: &AssembledClass, offset: usize) -> Span {
        if self.is_about_the_whole_file() { class.span } else { class.origin(offset) }
    }

    /// The finding as a message about a place in a source, which a [`Renderer`] can show with its line.
    pub fn to_diagnostic(&self, span: Span) -> Diagnostic {
        let help: Vec<_> = self.place_in_method().into_iter().chain(self.details()).collect();
        Diagnostic::new(self.severity, span, format!("{} [{}]", self.message, self.rule)).help(help.join("\n"))
    }

    fn is_about_the_whole_file(&self) -> bool {
        let rules = [
            Rule::MISSING_CLASS,
            Rule::ARCHIVE_FORMAT,
            Rule::MANIFEST,
            Rule::ENTRY_PATH,
            Rule::MODULE_PATH,
            Rule::JAR_SIGNATURE,
        ];
        (rules.contains(&self.rule) || self.rule.needs_linking()) && self.method.is_none()
    }

    fn place_in_method(&self) -> Option<String> {
        let offset = self.offset.map(|offset| format!(" at offset {offset}")).unwrap_or_default();
        Some(format!("in {}{offset}", show(self.method.as_ref()?.as_bytes())))
    }

    /// The lines below a finding: its frames and its rule.
    fn details(&self) -> Vec<String> {
        let mut lines = Vec::new();
        lines.extend(self.expected.as_ref().map(|frame| format!("expected {frame}")));
        lines.extend(self.actual.as_ref().map(|frame| format!("found    {frame}")));
        let rule = self.rule;
        if rule == Rule::MISSING_CLASS && self.message.ends_with(&Absence::NotFound.to_string()) {
            lines.push("say where to find it with --classpath or --jdk".into());
        }
        let error = self.error.map(|error| format!("{error}, ")).unwrap_or_default();
        lines.push(format!("{error}JVMS {}; see `classforge explain {rule}`", rule.section()));
        lines
    }
}
