//! An application's problems, grouped by cause for people to read.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use anstyle::Style;

use super::audit::{ApplicationReport, FileReport};
use super::problem::{Cause, Problem, SetApart};
use crate::archive::name;
use crate::text::messages::plural;
use crate::text::{Renderer, Severity, render};
use crate::verify::Rule;
use crate::verify::finding::shown;

/// How many users of a cause are named.
const SHOWN_USERS: usize = 3;
/// How many methods are shown at the start of a long path, and how many at its end.
const PATH_START: usize = 1;
const PATH_END: usize = 2;
/// How many causes are named of those that are set apart.
const SHOWN_APART: usize = 5;
/// Clashes in unreached code get more room, since a sound application has none.
const SHOWN_UNREACHED: usize = 25;

/// A report's problems, grouped by cause. What looks like a clash of versions comes before absent libraries.
#[derive(Debug)]
pub struct Summary<'r> {
    entries: Option<&'r str>,
    groups: Vec<Group<'r>>,
    /// The verifier's warnings by rule and message, each with the files that have it.
    warnings: BTreeMap<(&'r str, &'r str), Vec<&'r FileReport>>,
}

#[derive(Debug)]
struct Group<'r> {
    kind: Kind,
    /// Never empty. The one with the shortest path is first.
    members: Vec<(&'r FileReport, &'r Problem)>,
}

/// A jar that may be the wrong version.
#[derive(Default)]
struct Suspect<'r> {
    lacks: BTreeSet<&'r str>,
    /// The [`jar_name`] of each class that misses one of those.
    users: BTreeSet<Option<String>>,
}

/// Groups are shown in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Kind {
    set_apart: Option<SetApart>,
    is_warning: bool,
    /// Whether the causes are the classes of a library that is absent altogether.
    is_library: bool,
}

impl Kind {
    /// Whether this is an error that no absent library explains.
    fn is_clash(self) -> bool {
        !self.is_warning && !self.is_library
    }
}

impl<'r> Summary<'r> {
    /// Groups the problems. Of the verifier's own findings, only the warnings are part of the summary.
    pub fn of(report: &'r ApplicationReport) -> Self {
        Self::of_files(report, |_| true)
    }

    pub(crate) fn of_files(report: &'r ApplicationReport, includes: impl Fn(&FileReport) -> bool) -> Self {
        let mut by_cause: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for (file, problem) in report.problems().filter(|(file, problem)| problem.set_apart.is_some() || includes(file))
        {
            let cause = &problem.cause;
            let is_warning = problem.severity != Severity::Error;
            let kind = Kind { set_apart: problem.set_apart, is_warning, is_library: cause.absent_library.is_some() };
            let key = cause.absent_library.as_ref().unwrap_or(&cause.message);
            by_cause.entry((kind, key)).or_default().push((file, problem));
        }
        let mut groups: Vec<_> = by_cause.into_iter().map(|((kind, _), members)| Group { kind, members }).collect();
        for group in &mut groups {
            group.members.sort_by_key(|(_, problem)| problem.path().len());
        }
        groups.sort_by_key(|group| {
            let distance = group.members[0].1.path().len();
            (group.kind, if group.kind.is_library { 0 } else { distance }, Reverse(group.members.len()))
        });
        let mut warnings: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for file in report.files.iter().filter(|file| includes(file)) {
            for warning in file.report.verified.findings.iter().filter(|it| it.severity != Severity::Error) {
                warnings.entry((warning.rule.name(), &*warning.message)).or_default().push(file);
            }
        }
        Self { entries: report.entries.as_deref(), groups, warnings }
    }

    /// The text that `verify --link` prints. It is empty if there are no problems.
    pub fn render(&self, renderer: Renderer) -> String {
        // Writing to a `String` cannot fail, so this file drops those results.
        let mut out = String::new();
        let counted = self.groups.iter().filter(|group| group.kind.set_apart.is_none());
        let (clashes, others): (Vec<_>, Vec<_>) = counted.partition(|group| group.kind.is_clash());
        self.write_suspects(&mut out, renderer);
        clashes.iter().for_each(|group| group.write(&mut out, renderer));
        self.write_unreached_clashes(&mut out, renderer);
        others.iter().for_each(|group| group.write(&mut out, renderer));
        for ((rule, message), files) in &self.warnings {
            let count = plural(files.len(), "place", "places");
            write_headline(&mut out, Severity::Warning, rule, message, &count, renderer);
            let _ = writeln!(out, "  --> {}", place(files[0], None));
        }
        for reason in [SetApart::Unreached, SetApart::Guarded, SetApart::Baseline] {
            self.write_apart(&mut out, reason, renderer);
        }
        out
    }

    /// One library in the wrong version gives many causes, and is itself the thing to mend. So it is named first.
    fn write_suspects(&self, out: &mut String, renderer: Renderer) {
        let is_open = |kind: Kind| kind.is_clash() && matches!(kind.set_apart, None | Some(SetApart::Unreached));
        let mut suspects = BTreeMap::<_, Suspect>::new();
        for group in self.groups.iter().filter(|group| is_open(group.kind)) {
            if let Some(jar) = group.suspect() {
                let suspect = suspects.entry(jar).or_default();
                suspect.lacks.insert(&group.cause().subject);
                suspect.users.extend(group.members.iter().map(|(file, _)| jar_name(file)));
            }
        }
        let mut suspects: Vec<_> = suspects.into_iter().filter(|(_, suspect)| suspect.lacks.len() > 1).collect();
        suspects.sort_by_key(|(_, suspect)| Reverse(suspect.lacks.len()));
        let style = renderer.styled(render::style(Severity::Note));
        for (jar, Suspect { lacks, users }) in suspects.iter().take(SHOWN_APART) {
            let blame = match Vec::from_iter(users)[..] {
                [Some(user)] => format!("{user} uses; one of the two may be the wrong version"),
                _ => "other jars use; it may be the wrong version".into(),
            };
            let _ = writeln!(out, "{style}note{style:#}: {jar} lacks {} classes or members that {blame}", lacks.len());
            let below = self.absent_packages_below(jar);
            if !below.is_empty() {
                let _ = writeln!(out, "   = it may also lack these absent packages: {}", a_few(&below, SHOWN_APART));
            }
        }
        if !suspects.is_empty() {
            out.push('\n');
        }
    }

    /// Each may be a library of its own, or a part of the jar in another version.
    fn absent_packages_below(&self, jar: &str) -> Vec<&str> {
        let is_below =
            |group: &&Group| group.kind.set_apart != Some(SetApart::Baseline) && group.cause().lacking == [jar];
        let packages = self.groups.iter().filter(is_below).filter_map(|group| group.cause().absent_library.as_deref());
        BTreeSet::from_iter(packages).into_iter().collect()
    }

    /// Reflection may reach these all the same, as it does much of a Spring application.
    fn write_unreached_clashes(&self, out: &mut String, renderer: Renderer) {
        let is_wanted = |group: &&Group| group.kind.set_apart == Some(SetApart::Unreached) && group.kind.is_clash();
        let groups: Vec<_> = self.groups.iter().filter(is_wanted).collect();
        if !groups.is_empty() {
            let style = renderer.styled(render::style(Severity::Note));
            let _ =
                writeln!(out, "{style}note{style:#}: these fail if reflection reaches them; --no-entry counts them");
            write_briefly(out, &groups, SHOWN_UNREACHED);
            out.push('\n');
        }
    }

    fn write_apart(&self, out: &mut String, reason: SetApart, renderer: Renderer) {
        let groups: Vec<_> = self.groups.iter().filter(|group| group.kind.set_apart == Some(reason)).collect();
        if groups.is_empty() {
            return;
        }
        let count = plural(groups.iter().map(|group| group.members.len()).sum(), "finding", "findings");
        let why = match (reason, self.entries) {
            (SetApart::Unreached, Some(entries)) => format!("not reached from {entries}"),
            (SetApart::Unreached, None) => "for services whose interface is absent".into(),
            (SetApart::Guarded, _) => "guarded by a handler".into(),
            (SetApart::Baseline, _) => "in the baseline".into(),
        };
        let style = renderer.styled(render::style(Severity::Note));
        let _ = writeln!(out, "{style}set apart{style:#}: {count}, {why}");
        if reason == SetApart::Guarded {
            write_briefly(
                out,
                &Vec::from_iter(groups.iter().copied().filter(|group| group.kind.is_clash())),
                SHOWN_APART,
            );
        }
        let libraries: Vec<_> =
            groups.iter().filter(|group| group.kind.is_library && reason != SetApart::Baseline).collect();
        if !libraries.is_empty() {
            let names: Vec<_> = libraries.iter().filter_map(|group| group.cause().absent_library.as_deref()).collect();
            let _ = writeln!(out, "  absent libraries: {}", a_few(&names, SHOWN_APART));
        }
    }
}

fn write_briefly(out: &mut String, groups: &[&Group], most: usize) {
    for group in groups.iter().take(most) {
        let _ = writeln!(out, "  {} ({})", group.headline(), group.count());
    }
    if groups.len() > most {
        let _ = writeln!(out, "  and {}", plural(groups.len() - most, "more cause", "more causes"));
    }
}

fn write_headline(out: &mut String, severity: Severity, rule: &str, message: &str, count: &str, renderer: Renderer) {
    let style = renderer.styled(render::style(severity));
    let bold = renderer.styled(Style::new().bold());
    let _ = writeln!(out, "{style}{severity}[{rule}]{style:#}{bold}: {message}{bold:#} ({count})");
}

fn a_few(names: &[&str], most: usize) -> String {
    match names.split_at_checked(most) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    }
}

impl Group<'_> {
    fn cause(&self) -> &Cause {
        &self.members[0].1.cause
    }

    /// The jar that lacks the subject, if code from outside it expects the subject there.
    fn suspect(&self) -> Option<&str> {
        let (file, _) = self.members[0];
        let user = name::show_path(&file.location);
        let holds_user = |jar: &str| user.strip_prefix(jar).is_some_and(|rest| rest.starts_with(['!', '/', '\\']));
        self.cause().lacking.iter().map(String::as_str).find(|jar| !holds_user(jar))
    }

    fn subjects(&self) -> BTreeSet<&str> {
        self.members.iter().map(|(_, problem)| problem.subject()).collect()
    }

    fn headline(&self) -> String {
        let cause = self.cause();
        match (&cause.absent_library, self.subjects().len()) {
            (Some(library), count @ 2..) => {
                format!("{count} classes of {library} are missing, such as {}", cause.subject)
            }
            _ => cause.message.clone(),
        }
    }

    fn count(&self) -> String {
        match self.cause().rule {
            Rule::DUPLICATE_CLASS => plural(self.members.len(), "class", "classes"),
            _ => plural(self.members.len(), "place", "places"),
        }
    }

    fn write(&self, out: &mut String, renderer: Renderer) {
        let cause = self.cause();
        let (_, first) = self.members[0];
        let error = cause.error.map(|error| format!("{error}, ")).unwrap_or_default();
        write_headline(out, first.severity, cause.rule.name(), &self.headline(), &(error + &self.count()), renderer);

        let mut classes = BTreeSet::new();
        let users: Vec<_> = self.members.iter().filter(|(file, _)| classes.insert(std::ptr::from_ref(*file))).collect();
        // An absent library is most often an optional one, and gets less room.
        let most = if self.kind.is_library { 1 } else { SHOWN_USERS };
        for (number, (file, problem)) in (1..).zip(users.iter().take(most)) {
            let _ = write!(out, "  --> {}", place(file, Some(problem)));
            if number == most && users.len() > most {
                let _ = write!(out, ", and {}", plural(users.len() - most, "more class", "more classes"));
            }
            out.push('\n');
        }
        for note in cause.context.iter().chain(&cause.notes) {
            let _ = writeln!(out, "   = {note}");
        }
        let mut path: Vec<_> = first.path().map(|step| step.rsplit('/').next().unwrap_or(step).to_owned()).collect();
        if path.len() > PATH_START + 1 + PATH_END {
            let left_out = PATH_START..path.len() - PATH_END;
            path.splice(left_out.clone(), [format!("({} more)", left_out.len())]);
        }
        if !path.is_empty() {
            let _ = writeln!(out, "   = reached by {}", path.join(" > "));
        }
        if !self.kind.is_library {
            out.push('\n');
        }
    }
}

/// A class with its method and its jar; or, for a class that lies in no jar and for other files, the path.
fn place(file: &FileReport, problem: Option<&Problem>) -> String {
    let location = name::show_path(&file.location);
    let offset = problem.and_then(|it| it.offset).map(|offset| format!(" at offset {offset}")).unwrap_or_default();
    let method = problem.and_then(|it| it.method.as_deref()).map(|method| shown(method.as_bytes()));
    let (Some(class), Some(jar)) = (&file.report.verified.class, jar_name(file)) else {
        return location + &method.map(|method| format!(", in {method}{offset}")).unwrap_or_default();
    };
    let method = method.map(|method| format!(".{}", method.split('(').next().unwrap_or_default())).unwrap_or_default();
    format!("{}{method}{offset} ({jar})", shown(class.as_bytes()))
}

/// The last part of the path of the jar that the file lies in, if it lies in one.
fn jar_name(file: &FileReport) -> Option<String> {
    let location = name::show_path(&file.location);
    location.rsplit_once("!/")?.0.rsplit(['/', '\\']).next().map(String::from)
}
