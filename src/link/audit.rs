//! Judging a whole application: each input, and then what can only be said of all together.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use super::entries::{Entries, Roots, UnknownEntry, internal_name};
use super::explain::blame_old_jars;
use super::packaging::duplicate_problem;
use super::problem::{LinkReport, Problem, SetApart, Trigger};
use super::reach::{Arrival, Reach};
use super::scan::Detail;
use super::{Linker, Parsed, spring};
use crate::archive::{self, Application, Definition, View, Viewpoint};
use crate::classfile::mutf8;
use crate::locks::lock;
use crate::text::Severity;
use crate::verify::{JvmError, Options, Report, Rule};

/// What there is to say about an application.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct ApplicationReport {
    /// The classes with a finding or a problem, in the order of the inputs; then the manifests and service files.
    pub files: Vec<FileReport>,
    /// The entry points in words, if there are any.
    pub entries: Option<String>,
    /// Why some classes of the inputs could not be read.
    pub unread: Vec<archive::Error>,
}

/// The report on one class file, manifest or service file.
#[derive(Debug)]
#[non_exhaustive]
pub struct FileReport {
    /// Where the file is, such as `app.jar!/a/B.class`.
    pub location: PathBuf,
    /// For a file that is no class, the verifier's part is empty.
    pub report: LinkReport,
    /// The class's number in the application.
    pub(crate) number: Option<u32>,
}

impl ApplicationReport {
    /// The problems of all files.
    pub fn problems(&self) -> impl Iterator<Item = (&FileReport, &Problem)> {
        self.files.iter().flat_map(|file| file.report.problems.iter().map(move |problem| (file, problem)))
    }
}

/// Verifies and links each input of an application, on this thread.
///
/// ```no_run
/// use classforge::archive::{Application, Archive, Jdk};
/// use classforge::link::{self, Entries, Summary};
/// use classforge::text::Renderer;
///
/// let application = Application::builder().input(Archive::open("app.jar")?).jdk(Jdk::open("/opt/jdk")?).build();
/// let report = link::check_application(&application, &Default::default(), &Entries::OfManifest)?;
/// print!("{}", Summary::of(&report).render(Renderer::plain()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If an entry is named that the application does not have.
pub fn check_application(
    application: &Application,
    options: &Options,
    entries: &Entries,
) -> Result<ApplicationReport, UnknownEntry> {
    let views = boxcar::Vec::new();
    let audit = Audit::new(application, &views, options.clone(), entries)?;
    let mut files = Vec::new();
    let mut unread = Vec::new();
    for number in application.input_numbers() {
        let class = application.numbered(number);
        let report = class.read().map_err(|error| unread.push(error)).ok().and_then(|it| audit.check(&class, &it));
        let report = report.filter(|it| !it.problems.is_empty() || !it.verified.findings.is_empty());
        files.extend(report.map(|report| audit.file(number, report)));
    }
    Ok(ApplicationReport { unread, ..audit.finish(files) })
}

/// [`check_application`] in steps, which threads may share.
pub(crate) struct Audit<'a, 'v> {
    application: &'a Application<'a>,
    /// The views live apart from the linkers, which borrow them.
    views: &'v boxcar::Vec<View<'a>>,
    options: Options,
    roots: Option<Roots>,
    linkers: Mutex<FxHashMap<Viewpoint, Arc<Linker<'v>>>>,
}

impl<'a, 'v> Audit<'a, 'v> {
    pub fn new(
        application: &'a Application<'a>,
        views: &'v boxcar::Vec<View<'a>>,
        options: Options,
        entries: &Entries,
    ) -> Result<Self, UnknownEntry> {
        Ok(Self { application, views, options, roots: entries.find(application)?, linkers: Mutex::default() })
    }

    fn linker(&self, view: View<'a>) -> Arc<Linker<'v>> {
        let create = || Arc::new(Linker::for_view(&self.views[self.views.push(view)], self.options.clone()));
        Arc::clone(lock(&self.linkers).entry(view.point).or_insert_with(create))
    }

    /// The report on one class, unless it is for a later release. Its problems are final only after [`Audit::finish`].
    pub fn check(&self, class: &Definition, bytes: &[u8]) -> Option<LinkReport> {
        let parsed = Parsed::new(bytes);
        let text = parsed.file.name().map_or_else(|| self.application.likely_name(class), mutf8::decode_lossy);
        let view = self.application.view_of(class, &text)?;
        let linker = self.linker(view);
        let Some(name) = parsed.name_if_whole() else { return Some(linker.check_stranger(&parsed)) };
        let copies: Vec<_> = view.rivals_of(&text, class).collect();
        let mut report = match copies.first().is_some_and(|first| first.is_same_file(class)) {
            true => linker.check_own(&parsed, name, if self.roots.is_some() { Detail::Calls } else { Detail::Objects }),
            false => linker.check_stranger(&parsed),
        };
        report.problems.extend(duplicate_problem(class, name, &copies));
        report.problems.shrink_to_fit();
        Some(report)
    }

    pub fn file(&self, number: u32, report: LinkReport) -> FileReport {
        FileReport { location: self.application.numbered(number).location(), report, number: Some(number) }
    }

    /// Sets apart what is not reached, and adds the problems of manifests and service files.
    pub fn finish(&self, mut files: Vec<FileReport>) -> ApplicationReport {
        blame_old_jars(&mut files);
        let problems = || files.iter().flat_map(|file| &file.report.problems);
        match &self.roots {
            Some(roots) if problems().any(|it| it.trigger != Trigger::Always) => self.follow_code(roots, &mut files),
            None if problems().any(|it| it.trigger.needs_call()) => self.find_calls(&mut files),
            _ => {}
        }
        files.extend(self.packaging());
        let entries = self.roots.as_ref().map(|roots| roots.description.clone());
        ApplicationReport { files, entries, unread: Vec::new() }
    }

    /// The view of the class that a name leads to.
    fn view_at(&self, name: &str) -> View<'a> {
        let class = self.application.view().definitions(name).next();
        class.and_then(|class| self.application.view_of(&class, name)).unwrap_or(self.application.view())
    }

    fn follow_code(&self, roots: &Roots, files: &mut [FileReport]) {
        let is_wanted =
            |(name, service): &&(String, String)| self.linker(self.view_at(name)).load(&mutf8::encode(service)).is_ok();
        let providers = roots.providers.iter().filter(is_wanted).map(|(name, _)| name);
        let names: Vec<_> = roots.classes.iter().chain(providers).collect();
        let programs = self.programs(&names);
        let mut reaches = Program::follow_all(&programs);

        // Spring runs most of its listed classes only if some library is there. So what they lead to counts only if
        // it is not about an absent library.
        let has_clash = files.iter().flat_map(|file| &file.report.problems).any(Problem::is_clash);
        let listed = if roots.is_spring_boot && has_clash {
            spring::created_classes(self.application, &roots.classes)
        } else {
            Vec::new()
        };
        let with_listed: Vec<_> = names.iter().copied().chain(&listed).filter(|_| !listed.is_empty()).collect();
        let wider_programs = self.programs(&with_listed);
        let mut wider_reaches = Program::follow_all(&wider_programs);

        let names: FxHashSet<_> = names.into_iter().collect();
        for file in files {
            let (Some(name), Some(number)) = (&file.report.verified.class, file.number) else { continue };
            let definition = self.application.numbered(number);
            let mut reaches = that_take(&mut reaches, name, &definition);
            let mut wider_reaches = that_take(&mut wider_reaches, name, &definition);
            let is_entry = !reaches.is_empty() && names.contains(name);
            for problem in &mut file.report.problems {
                let has_arrived = problem.arrive_by(&mut reaches, name)
                    || (problem.is_clash() && problem.arrive_by(&mut wider_reaches, name));
                let is_certain =
                    problem.trigger == Trigger::Always || (is_entry && problem.trigger == Trigger::Linking);
                if !has_arrived && !is_certain && !is_created(&reaches, name, problem.trigger) {
                    problem.set_apart = Some(SetApart::Unreached);
                }
            }
        }
    }

    /// Entries with different views, as in two wars, are different programs.
    fn programs<'n>(&self, names: &[&'n String]) -> Vec<Program<'a, 'v, 'n>> {
        let mut programs: Vec<Program> = Vec::new();
        for &name in names {
            let view = self.view_at(name);
            match programs.iter_mut().find(|program| program.view == view) {
                Some(program) => program.entries.push(name),
                None => programs.push(Program { view, linker: self.linker(view), entries: vec![name] }),
            }
        }
        programs
    }

    fn find_calls(&self, files: &mut [FileReport]) {
        let linkers: Vec<_> = lock(&self.linkers).values().cloned().collect();
        let problems = files.iter().flat_map(|file| &file.report.problems);
        let wanted = problems.filter_map(|problem| problem.trigger.called_method()).collect();
        let reaches: Vec<_> = linkers.iter().map(|linker| Reach::without_entries(linker, &wanted)).collect();
        for file in files {
            let Some(name) = &file.report.verified.class else { continue };
            for problem in file.report.problems.iter_mut().filter(|it| it.trigger.needs_call()) {
                let calls = reaches.iter().filter_map(|reach| arrival(reach, name, problem));
                if let Some(call) = calls.min_by_key(|call| call.is_interface_call) {
                    problem.is_called(call, self.options.release);
                }
            }
        }
    }

    fn packaging(&self) -> Vec<FileReport> {
        let mut files = Vec::new();
        let mut add = |location, problems: Vec<Problem>| {
            if !problems.is_empty() {
                files.push(FileReport {
                    location,
                    report: LinkReport { verified: Report::empty(), problems },
                    number: None,
                });
            }
        };
        let linker_for = |java_name: &str| self.linker(self.view_at(&internal_name(java_name)));
        for launcher in self.application.launchers() {
            let headers = [("Main-Class", Some(launcher.main_class)), ("Start-Class", launcher.start_class)];
            let problem = |(header, name): (&str, Option<&str>)| linker_for(name?).main_class_problem(header, name?);
            add(launcher.location, headers.into_iter().filter_map(problem).collect());
        }
        for file in self.application.service_files() {
            let problem = |provider: &String| linker_for(provider).provider_problem(&file.service, provider);
            add(file.location.clone(), file.providers.iter().filter_map(problem).collect());
        }
        files
    }
}

struct Program<'a, 'v, 'n> {
    view: View<'a>,
    linker: Arc<Linker<'v>>,
    entries: Vec<&'n str>,
}

impl<'a> Program<'a, '_, '_> {
    fn follow_all(programs: &[Self]) -> Vec<(View<'a>, Reach<'_>)> {
        let followed = programs.iter().map(|Program { view, linker, entries }| {
            let entries: Vec<_> = entries.iter().flat_map(|name| linker.load(&mutf8::encode(name))).collect();
            (*view, Reach::from_entries(linker, &entries))
        });
        followed.collect()
    }
}

/// The programs in which no other class hides this one.
fn that_take<'r, 'l>(reaches: &'r mut [(View, Reach<'l>)], name: &str, class: &Definition) -> Vec<&'r mut Reach<'l>> {
    let takes = |view: &View| view.definitions_given(name, class).next().is_none_or(|first| first.is_same_file(class));
    reaches.iter_mut().filter(|(view, _)| takes(view)).map(|(_, reach)| reach).collect()
}

fn arrival(reach: &Reach, class: &str, problem: &Problem) -> Option<Arrival> {
    let class = reach.linker.load(&mutf8::encode(class)).ok()?;
    match problem.trigger {
        Trigger::Method(number) => reach.at_method(class, number),
        Trigger::Linking => reach.at_class(class),
        Trigger::Call(key) => reach.at_call(class, key),
        Trigger::LambdaCall(number, key) => {
            let interface = reach.linker.load(problem.cause.receiver.as_deref()?).ok()?;
            reach.at_call(interface, key).filter(|_| reach.runs(class, number))
        }
        Trigger::Always => None,
    }
}

/// A method without a body stays a warning if reached code creates its class, and does not call it.
fn is_created(reaches: &[&mut Reach], class: &str, trigger: Trigger) -> bool {
    reaches.iter().any(|reach| match (trigger, reach.linker.load(&mutf8::encode(class))) {
        (Trigger::Call(_), Ok(class)) => reach.creates(class),
        (Trigger::LambdaCall(number, _), Ok(class)) => reach.runs(class, number),
        _ => false,
    })
}

impl Problem {
    /// Makes an error of a problem with an inherited method.
    fn is_called(&mut self, call: Arrival, release: u16) {
        // Java 21 throws this error from `invokeinterface`, and Java 25 the one that the specification names.
        const LAST_WITH_CONFLICT_AS_ABSTRACT: u16 = 23;
        self.severity = Severity::Error;
        if self.rule() == Rule::DEFAULT_CONFLICT && call.is_interface_call && release <= LAST_WITH_CONFLICT_AS_ABSTRACT
        {
            Arc::make_mut(&mut self.cause).error = Some(JvmError::AbstractMethod);
        }
    }

    /// Whether this would be an error that no absent library explains.
    fn is_clash(&self) -> bool {
        self.cause.error.is_some() && self.cause.absent_library.is_none()
    }

    /// Takes the best way that leads here in the class of this name, if there is any.
    fn arrive_by(&mut self, reaches: &mut [&mut Reach], class: &str) -> bool {
        let ways = reaches.iter_mut().filter_map(|reach| Some((arrival(reach, class, self)?, reach)));
        let Some((arrival, reach)) = ways.min_by_key(|(arrival, _)| arrival.is_guarded) else { return false };
        if self.trigger.needs_call() {
            self.is_called(arrival, reach.linker.verifier.options.release);
        }
        if arrival.is_guarded && self.cause.error == Some(JvmError::NoClassDefFound) {
            self.set_apart = Some(SetApart::Guarded);
        }
        self.path = Some(reach.path(arrival));
        true
    }
}
