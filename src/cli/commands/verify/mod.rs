//! `verify`: the JVM's verdict on class files, or on the classes of sources.

mod subjects;

use std::fmt;
use std::mem::ManuallyDrop;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use self::subjects::Subjects;
use crate::archive::error::within_class_limit;
use crate::archive::{Definition, FaultKind, Flaw, Role, name};
use crate::cli::commands::asm::{SourceArgs, Unit};
use crate::cli::run::argument::Opener;
use crate::cli::run::class_path::ClassPathArgs;
use crate::cli::run::input;
use crate::cli::run::jvm::JvmArgs;
use crate::cli::run::link::{LinkArgs, Linking};
use crate::cli::run::lookup::{Assembled, Parts, Verifiers, Views};
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result, Status, Transcript};
use crate::lang::AssembleOptions;
use crate::link::{FileReport, LinkReport, Summary};
use crate::text::messages::plural;
use crate::text::{AssembledClass, Renderer, Severity};
use crate::verify::{Export, Finding, Report, Verdict};

/// Say whether a JVM would accept classes, and if not, by which rule and where
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  classforge verify Hello.class                    one class, with supertypes from the JDK
  classforge verify app.jar --classpath 'lib/*'    a jar, with its libraries
  classforge verify app.war                        a war or Spring Boot jar, and the libraries in it
  classforge verify --link app.jar                 also find what would fail to resolve, such as a missing method
  classforge verify Hello.jasm                     a source: each finding points at its line
  classforge verify --json --release 17 out        a line of JSON for each class; none may be newer than Java 17

A class whose verdict needs a missing class is undecided. That is a failure only with --strict.")]
#[command(mut_arg("format", |format| {
    format.help("The language of a source whose extension does not say; without it, only Jasmin is recognised")
}))]
pub(crate) struct Args {
    /// Class files, sources, directories, archives, entries (app.jar!/a/B.class), class names, or `-`
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// Print one line of JSON for each class
    #[arg(long)]
    json: bool,
    /// Reject what the specification forbids and HotSpot lets pass, and fail if a class is undecided or there is none
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    link: LinkArgs,
    #[command(flatten)]
    jvm: JvmArgs,
    #[command(flatten)]
    class_path: ClassPathArgs,
    #[command(flatten)]
    source: SourceArgs,
}

pub(crate) fn run(args: &Args, session: &Session) -> Result {
    session.needs_whole_run();
    let mut jdk = args.class_path.open_jdk(session)?;
    let mut options = args.jvm.options_for(jdk.as_ref(), session);
    options.strict = args.strict;
    let release = options.release;
    args.link.choose_api(&mut jdk, release, session);
    let opener = Opener::new(session, Some(&args.class_path)).with_release(release);
    let Subjects { sources, mut compiled } = Subjects::open(&args.inputs, &opener, args.source.format, session);
    drop(opener);
    let units = session.map(&sources, |input, buffers, report| {
        let options = AssembleOptions { origins: true, ..AssembleOptions::default() };
        let unit = report.check(args.source.assemble(input, &mut buffers.input, options))?;
        report.diagnostics(input, &unit.text, &unit.assembly.diagnostics);
        Some(unit.into_owned())
    });
    let units: Vec<_> = units.into_iter().flatten().collect();

    let mut parts = Parts::default();
    let assembled = parts.add_units(&units);
    let assembled_count = parts.builder.class_count();
    compiled.iter_mut().for_each(|subject| subject.add_to(&mut parts, session));
    sources.iter().for_each(|source| parts.add_surroundings(source));
    let application = args.class_path.complete(parts.builder.jdk(jdk).release(release), session);
    options.exports.extend(application.added_exports().filter_map(Export::to_class_path));
    let views = Views::new();
    let linking = args.link.start(&application, &views, &options)?;
    let verifiers = Verifiers::new(&application, &views, options);
    let run = Run { args, renderer: session.renderer(), verifiers, linking, counts: Counts::default() };

    session.report(|report| run.archives(report));
    let classes: Vec<_> = application.input_numbers().skip(assembled_count).collect();
    let of_classes = session.map(&classes, |&number, buffers, report| run.class(number, &mut buffers.input, report));
    let of_sources = session.map(&assembled, |assembled, _, report| run.source(assembled, report));
    if session.has_ended() {
        return Ok(());
    }
    let waiting = of_classes.into_iter().flatten().map(|file| *file).chain(of_sources.into_iter().flatten());
    run.finish_linking(waiting.collect(), &assembled, session);
    session.report(|report| run.summary(release, report));
    // The process is about to end, and freeing each header would take a twentieth of its time.
    std::mem::forget(run);
    Ok(())
}

struct Run<'a, 'v> {
    args: &'a Args,
    renderer: Renderer,
    verifiers: Verifiers<'a, 'v>,
    linking: Option<Linking<'a, 'v>>,
    counts: Counts,
}

/// How many classes got each verdict.
#[derive(Default)]
struct Counts {
    ok: AtomicUsize,
    rejected: AtomicUsize,
    undecided: AtomicUsize,
    /// These got none.
    for_later_release: AtomicUsize,
    refused_archives: AtomicUsize,
}

/// A class's location as messages show it, which is worked out only if one does.
struct Shown<'a>(&'a Definition<'a>);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&name::show_path(&self.0.location()))
    }
}

impl<'a> Run<'a, '_> {
    fn count(&self, judged: Option<&LinkReport>, report: &mut Transcript) {
        let verdict = judged.map(LinkReport::verdict);
        let count = match verdict {
            Some(Verdict::Ok) => &self.counts.ok,
            Some(Verdict::Rejected) => &self.counts.rejected,
            Some(Verdict::Undecided) => &self.counts.undecided,
            None => &self.counts.for_later_release,
        };
        count.fetch_add(1, Relaxed);
        if verdict == Some(Verdict::Rejected) || (verdict == Some(Verdict::Undecided) && self.args.strict) {
            report.raise(Status::Rejected);
        }
    }

    /// Each archive with a fault gets a report of its own, without a class.
    fn archives(&self, report: &mut Transcript) {
        for fault in self.verifiers.application.faults() {
            let mut judged = Report::empty();
            judged.add(self.verifiers.finding(fault.kind, fault.message));
            if judged.verdict == Verdict::Rejected {
                self.counts.refused_archives.fetch_add(1, Relaxed);
                report.raise(Status::Rejected);
            }
            self.show(|| fault.location.clone(), &judged.into(), report);
        }
    }

    /// With `--link`, a class that has findings is returned instead of shown, since only the whole run can judge it.
    fn class(&self, number: u32, buffer: &mut Vec<u8>, report: &mut Transcript) -> Option<Box<FileReport>> {
        let application = self.verifiers.application;
        let class = &application.numbered(number);
        let outcome = application.read_in_turn(number, &input::one_large_at_a_time(within_class_limit), buffer);
        let flaw = report.check(outcome.map_err(|cause| Failure::reading(Shown(class), &cause)))?;
        let mut judged = self.verifiers.check(self.linking.as_ref(), class, buffer);
        match (flaw, &mut judged) {
            (Some(flaw @ Flaw::ShortClass { .. }), Some(judged)) => {
                judged.verified.add(self.verifiers.finding(FaultKind::Format, flaw.to_string()));
            }
            (Some(flaw), _) => input::warn_of_flaw(Shown(class), flaw, report),
            (None, _) => {}
        }
        if let Some(waiting) = self.take_if_waiting(number, &mut judged) {
            return Some(Box::new(waiting));
        }
        self.count(judged.as_ref(), report);
        self.show(|| class.location(), &judged?, report);
        None
    }

    fn take_if_waiting(&self, number: u32, judged: &mut Option<LinkReport>) -> Option<FileReport> {
        let linking = self.linking.as_ref()?;
        let has_something = |it: &mut LinkReport| !it.problems.is_empty() || !it.verified.findings.is_empty();
        Some(linking.audit.file(number, judged.take_if(has_something)?))
    }

    /// With `--link`, all but the verifier's errors are left to the summary, unless the output is JSON.
    fn show(&self, location: impl Fn() -> PathBuf, judged: &LinkReport, report: &mut Transcript) {
        if self.args.json {
            report.out.extend(judged.to_json(&location().to_string_lossy()).as_bytes());
        } else if !judged.verified.findings.is_empty() {
            let file = name::show_path(&location());
            let is_shown = |finding: &&Finding| self.linking.is_none() || finding.severity == Severity::Error;
            for finding in judged.verified.findings.iter().filter(is_shown) {
                report.out.extend(finding.render(&file, self.renderer).as_bytes());
            }
        }
    }

    /// Returns the classes that wait for the end of the run.
    fn source(&self, assembled: &Assembled<'a>, report: &mut Transcript) -> Vec<FileReport> {
        let mut waiting = Vec::new();
        for (number, (class, definition)) in (assembled.first..).zip(assembled.classes(self.verifiers.application)) {
            let mut judged = self.verifiers.check(self.linking.as_ref(), &definition, &class.bytes);
            if let Some(file) = self.take_if_waiting(number, &mut judged) {
                waiting.push(file);
                continue;
            }
            self.count(judged.as_ref(), report);
            judged.inspect(|judged| self.show_in_source(assembled.unit, class, judged, report));
        }
        waiting
    }

    fn show_in_source(&self, unit: &Unit, class: &AssembledClass, judged: &LinkReport, report: &mut Transcript) {
        let text = if self.args.json {
            judged.to_json_in_source(&unit.input.location().to_string_lossy(), class, &unit.text)
        } else {
            let diagnostics: Vec<_> = judged.findings().iter().map(|it| it.to_diagnostic(it.span_in(class))).collect();
            if diagnostics.is_empty() {
                return;
            }
            self.renderer.diagnostics(&unit.input.to_string(), &unit.text, &diagnostics)
        };
        report.out.extend(text.as_bytes());
    }

    fn finish_linking(&self, waiting: Vec<FileReport>, sources: &[Assembled], session: &Session) {
        let Some(linking) = &self.linking else { return };
        // As with the headers, freeing each finding would only delay the end.
        let linked = ManuallyDrop::new(linking.finish(waiting, sources, session));
        let source_of = |file: &FileReport| {
            let number = file.number?;
            let source = sources[..sources.partition_point(|source| source.first <= number)].last()?;
            Some((source.unit, source.unit.assembly.classes.get((number - source.first) as usize)?))
        };
        session.each(&linked.files, |file, _, report| {
            if file.number.is_some() {
                self.count(Some(&file.report), report);
            }
            match source_of(file) {
                Some((unit, class)) => self.show_in_source(unit, class, &file.report, report),
                None => self.show(|| file.location.clone(), &file.report, report),
            }
        });
        if !self.args.json {
            let summary = Summary::of_files(&linked, |file| source_of(file).is_none());
            session.report(|report| report.out.extend(summary.render(self.renderer).as_bytes()));
        }
    }

    fn summary(&self, release: u16, report: &mut Transcript) {
        let application = self.verifiers.application;
        let undecided = self.counts.undecided.load(Relaxed);
        if undecided > 0 && application.jdk().is_none() {
            report.note("no JDK was found; set JAVA_HOME, or name one with --jdk");
        }
        let later = self.counts.for_later_release.load(Relaxed);
        if later > 0 {
            let classes = plural(later, "class below META-INF/versions is", "classes below META-INF/versions are");
            report.note(format!("{classes} for a later release than Java {release}, and not verified"));
        }
        let counts = [
            (self.counts.ok.load(Relaxed), Verdict::Ok),
            (self.counts.rejected.load(Relaxed), Verdict::Rejected),
            (undecided, Verdict::Undecided),
        ];
        let total = counts.iter().map(|(count, _)| count).sum();
        if total > 0 && !self.args.json {
            let given = counts.iter().filter(|(count, _)| *count > 0);
            let parts: Vec<_> = given.map(|(count, verdict)| format!("{count} {verdict}")).collect();
            let refused = match self.counts.refused_archives.load(Relaxed) {
                0 => String::new(),
                count => format!("; the JDK refuses {}", plural(count, "archive", "archives")),
            };
            report
                .out
                .extend(format!("{}: {}{refused}\n", plural(total, "class", "classes"), parts.join(", ")).bytes());
        }
        if self.args.strict && total == 0 {
            report.fail(Failure::rejected("no class was verified").help("without --strict, this is no error"));
        } else if self.args.strict && application.skipped().iter().any(|skipped| skipped.role == Role::Input) {
            report.fail(
                Failure::rejected("a nested library was not verified").help("without --strict, this is no error"),
            );
        }
    }
}
