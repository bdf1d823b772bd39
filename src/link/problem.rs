//! What the linker says about a class.

use std::fmt;
use std::sync::Arc;

use crate::hierarchy::MemberKey;
use crate::text::Severity;
use crate::verify::{Finding, JvmError, Report, Rule, Verdict};

/// The verdict on one class and on its references.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LinkReport {
    /// What the verifier says. A class that it misses is among the problems instead of its findings.
    pub verified: Report,
    /// What would fail when the program runs.
    pub problems: Vec<Problem>,
}

/// A report without problems.
impl From<Report> for LinkReport {
    fn from(verified: Report) -> Self {
        Self { verified, problems: Vec::new() }
    }
}

impl LinkReport {
    /// The verifier's findings, and then the problems that are not set apart.
    pub fn findings(&self) -> Vec<Finding> {
        let problems = self.problems.iter().filter(|problem| problem.set_apart.is_none());
        self.verified.findings.iter().cloned().chain(problems.map(Problem::to_finding)).collect()
    }

    /// The verifier's verdict, unless a problem [fails](Problem::fails) the class.
    pub fn verdict(&self) -> Verdict {
        match self.verified.verdict {
            _ if self.problems.iter().any(Problem::fails) => Verdict::Rejected,
            Verdict::Ok if self.problems.iter().any(|problem| problem.rule() == Rule::LIMIT) => Verdict::Undecided,
            verdict => verdict,
        }
    }
}

/// Why a problem does not fail the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum SetApart {
    /// No code leads there from an entry point.
    Unreached,
    /// A handler catches the error.
    Guarded,
    /// The [`Baseline`](super::Baseline) lists it.
    Baseline,
}

impl fmt::Display for SetApart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unreached => "unreached",
            Self::Guarded => "guarded",
            Self::Baseline => "baseline",
        })
    }
}

/// One place that would fail. It is smaller than a [`Finding`], since problems with one cause share their texts.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(super) cause: Arc<Cause>,
    pub(super) trigger: Trigger,
    pub(super) severity: Severity,
    pub(super) set_apart: Option<SetApart>,
    pub(super) method: Option<Arc<str>>,
    pub(super) offset: Option<u32>,
    pub(super) file_offset: u32,
    pub(super) path: Option<Arc<[Arc<str>]>>,
}

/// What must happen for a problem to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trigger {
    /// The method with this number among the class's members runs.
    Method(u32),
    /// The class is linked.
    Linking,
    /// This method is called on an object of the class.
    Call(MemberKey),
    /// The member with this number runs and makes a lambda, on which this method is called.
    LambdaCall(u32, MemberKey),
    /// Nothing: the problem lies in the packaging.
    Always,
}

impl Trigger {
    pub fn needs_call(self) -> bool {
        self.called_method().is_some()
    }

    pub fn called_method(self) -> Option<MemberKey> {
        match self {
            Self::Call(key) | Self::LambdaCall(_, key) => Some(key),
            Self::Method(_) | Self::Linking | Self::Always => None,
        }
    }
}

impl Problem {
    pub(super) fn new(cause: Arc<Cause>, trigger: Trigger, file_offset: usize) -> Self {
        let is_certain = cause.error.is_some() && !trigger.needs_call();
        Self {
            cause,
            trigger,
            severity: if is_certain { Severity::Error } else { Severity::Warning },
            set_apart: None,
            method: None,
            offset: None,
            file_offset: file_offset as u32,
            path: None,
        }
    }

    pub(super) fn of_class(cause: Arc<Cause>, file_offset: usize) -> Self {
        Self::new(cause, Trigger::Linking, file_offset)
    }

    pub(super) fn of_packaging(cause: Cause) -> Self {
        Self::new(Arc::new(cause), Trigger::Always, 0)
    }

    /// The rule that is broken.
    pub fn rule(&self) -> Rule {
        self.cause.rule
    }

    /// The class or member that the problem is about, such as `a/B` or `a/B.run()V`, escaped so that it is safe to print.
    pub fn subject(&self) -> &str {
        &self.cause.subject
    }

    /// Why the problem does not count, if so.
    pub fn set_apart(&self) -> Option<SetApart> {
        self.set_apart
    }

    /// Whether this is an error, and is not set apart.
    pub fn fails(&self) -> bool {
        self.severity == Severity::Error && self.set_apart.is_none()
    }

    /// The methods that lead here, starting with an entry point's. It is empty if there is no such way, or no entry.
    pub fn path(&self) -> impl ExactSizeIterator<Item = &str> {
        self.path.as_deref().unwrap_or_default().iter().map(|step| &**step)
    }

    /// The problem with its whole message. An error stays one if it is set apart.
    pub fn to_finding(&self) -> Finding {
        let cause = &self.cause;
        let parts: Vec<_> = [&cause.message].into_iter().chain(&cause.context).chain(&cause.notes).cloned().collect();
        let mut finding = *Finding::new(cause.rule, self.file_offset as usize, parts.join("; "));
        finding.severity = self.severity;
        finding.error = cause.error.filter(|_| self.severity == Severity::Error);
        finding.method = self.method.as_deref().map(String::from);
        finding.offset = self.offset;
        finding
    }
}

/// The outcome of resolving something.
pub(super) type Resolved<T = ()> = Result<T, Arc<Cause>>;

/// What is wrong with a class or a member, whoever uses it.
#[derive(Clone, Debug)]
pub(super) struct Cause {
    pub rule: Rule,
    pub error: Option<JvmError>,
    pub subject: String,
    pub message: String,
    /// What helps to mend it.
    pub notes: Vec<String>,
    /// How the reference leads to the subject, if it does not name it.
    pub context: Option<String>,
    /// If the subject is a class of a library that is absent altogether, the start of the names in that library.
    pub absent_library: Option<String>,
    /// The jars that were expected to have a missing subject, the likelier first. For an absent library, the jar with
    /// the package above it.
    pub lacking: Vec<String>,
    /// If a missing member's descriptor names an absent package just below one of its jar's, that package.
    pub lacking_package: Option<String>,
    /// The interface, if the subject is a method that a lambda lacks.
    pub receiver: Option<Box<[u8]>>,
}

impl Cause {
    #[cold]
    pub fn new(rule: Rule, subject: String, message: String) -> Self {
        Self {
            rule,
            error: rule.error(),
            subject,
            message,
            notes: Vec::new(),
            context: None,
            absent_library: None,
            lacking: Vec::new(),
            lacking_package: None,
            receiver: None,
        }
    }

    /// A cause whose message is its subject, followed by `predicate`.
    #[cold]
    pub fn stating(rule: Rule, subject: String, predicate: impl fmt::Display) -> Self {
        let message = format!("{subject} {predicate}");
        Self::new(rule, subject, message)
    }

    pub fn throwing(self, error: JvmError) -> Self {
        Self { error: Some(error), ..self }
    }

    pub fn noting(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(notes);
        self
    }

    pub fn fail<T>(self) -> Resolved<T> {
        Err(Arc::new(self))
    }
}
