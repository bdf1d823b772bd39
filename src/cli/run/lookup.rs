//! From a command's inputs to the application that they are part of, and its verifiers.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::archive::{
    Application, ApplicationBuilder, Archive, Definition, FaultKind, View, Viewpoint, entry_path, name, packaging,
};
use crate::classfile::spec::flags;
use crate::classfile::{ClassFile, mutf8};
use crate::cli::commands::asm::Unit;
use crate::cli::run::input::{Input, Source};
use crate::cli::run::link::Linking;
use crate::link::LinkReport;
use crate::locks::lock;
use crate::text::AssembledClass;
use crate::verify::{Finding, Options, Report, Rule, Verdict, Verifier, needed};

/// The inputs of an application. Each archive that they lie in is added once.
#[derive(Default)]
pub(crate) struct Parts<'a> {
    pub builder: ApplicationBuilder<'a>,
    homes: FxHashSet<PathBuf>,
}

impl<'a> Parts<'a> {
    pub fn change(&mut self, change: impl FnOnce(ApplicationBuilder<'a>) -> ApplicationBuilder<'a>) {
        self.builder = change(std::mem::take(&mut self.builder));
    }

    /// Adds the classes of sources. They come before all other inputs.
    pub fn add_units(&mut self, units: &'a [Unit]) -> Vec<Assembled<'a>> {
        let add = |unit: &'a Unit| {
            let first = self.builder.class_count() as u32;
            for class in &unit.assembly.classes {
                self.change(|builder| builder.class(name::to_path(&unit.path_of(class)), &class.bytes));
            }
            Assembled { unit, first }
        };
        units.iter().map(add).collect()
    }

    /// Adds a class file, or the whole directory or archive that it is an entry of.
    pub fn add_input(&mut self, input: &'a Input) {
        match &input.source {
            Source::File(path) => self.change(|builder| builder.class_file(path)),
            Source::Loaded(loaded) => {
                self.change(|builder| builder.class(&loaded.location, &loaded.bytes));
                loaded.homes.iter().rev().for_each(|home| self.add_home(home));
            }
            Source::Entry(archive, _) if self.is_new(archive) => {
                self.change(|builder| builder.input(Arc::clone(archive)));
                if !archive.path().exists() {
                    self.add_homes_along(archive.path());
                }
            }
            Source::Entry(..) => {}
        }
    }

    /// Adds the libraries that lie beside a source, as after `dis` of a war.
    pub fn add_surroundings(&mut self, source: &Input) {
        if let Source::Entry(archive, _) = &source.source
            && self.is_new(archive)
            && (!archive.is_directory() || packaging::is_unpacked_bundle(archive.path()))
        {
            self.change(|builder| builder.home_of_classes(Arc::clone(archive)));
        }
    }

    /// Adds the archive at a path, and any that it lies in. Whoever reads or updates it reports a failure to open it.
    pub fn add_homes_along(&mut self, path: &Path) {
        let archives = entry_path::open_with_outer(path).unwrap_or_default();
        archives.into_iter().rev().for_each(|archive| self.add_home(&Arc::new(archive)));
    }

    pub fn add_home(&mut self, archive: &Arc<Archive>) {
        if self.is_new(archive) {
            self.change(|builder| builder.home_of_classes(Arc::clone(archive)));
        }
    }

    fn is_new(&mut self, archive: &Archive) -> bool {
        !self.homes.contains(archive.path()) && self.homes.insert(archive.path().to_owned())
    }
}

/// A source whose classes are part of an application.
pub(crate) struct Assembled<'a> {
    pub unit: &'a Unit<'a, 'a>,
    /// The number that its first class has there.
    pub first: u32,
}

impl<'a> Assembled<'a> {
    pub fn classes<'p>(
        &self,
        application: &'p Application,
    ) -> impl Iterator<Item = (&'a AssembledClass, Definition<'p>)> {
        self.unit.assembly.classes.iter().zip((self.first..).map(|number| application.numbered(number)))
    }
}

/// The views that have been asked for. They live apart from the verifiers, which borrow them.
pub(crate) type Views<'a> = boxcar::Vec<View<'a>>;

/// One verifier for each view of an application, since a verifier remembers the classes that it has read.
pub(crate) struct Verifiers<'a, 'v> {
    pub application: &'a Application<'a>,
    views: &'v Views<'a>,
    options: Options,
    known: Mutex<FxHashMap<Viewpoint, Arc<Verifier<'v>>>>,
}

impl<'a, 'v> Verifiers<'a, 'v> {
    pub fn new(application: &'a Application<'a>, views: &'v Views<'a>, options: Options) -> Self {
        Self { application, views, options, known: Mutex::default() }
    }

    /// The verdict on one of the application's classes and on its place, unless it is for a later release.
    pub fn verify(&self, class: &Definition, bytes: &[u8]) -> Option<Report> {
        let (file, damage) = ClassFile::salvage(bytes);
        let name = file.name().map_or_else(|| self.application.likely_name(class), mutf8::decode_lossy);
        let view = self.application.view_of(class, &name)?;
        let verifier = self.for_view(view);
        let mut header = verifier.hierarchy.header_of(&file);
        let is_for_subtypes = header.is(flags::ABSTRACT | flags::INTERFACE);
        // Finding this out takes a search, which pays only where the verifier has a use for the answer.
        header.is_of_source = (is_for_subtypes || needed::is_trusted(&header))
            && view.rivals_of(&name, class).next().is_some_and(|first| first.is_same_file(class));
        let mut report = verifier.verify_parsed(bytes, &file, damage, &header);

        // Such a class is likely to be needed as a supertype, and need then not be read and verified again.
        if let Some(name) =
            file.name().filter(|_| report.verdict == Verdict::Ok && is_for_subtypes && header.is_of_source)
            && let Ok(number) = verifier.hierarchy.adopt(name, || header)
        {
            needed::note_sound(verifier.hierarchy.numbered(number));
        }
        self.judge_place(class, bytes, &mut report);
        Some(report)
    }

    /// [`Verifiers::verify`], and with `--link` also the class's problems.
    pub fn check(&self, linking: Option<&Linking>, class: &Definition, bytes: &[u8]) -> Option<LinkReport> {
        let Some(linking) = linking else { return self.verify(class, bytes).map(LinkReport::from) };
        let mut report = linking.audit.check(class, bytes)?;
        self.judge_place(class, bytes, &mut report.verified);
        Some(report)
    }

    fn judge_place(&self, class: &Definition, bytes: &[u8], report: &mut Report) {
        if let Some(fault) = report.class.as_ref().and_then(|name| self.application.fault_of(class, name, bytes)) {
            report.add(self.finding(fault.kind, fault.message));
        }
    }

    /// A fault of the packaging as a broken rule.
    pub fn finding(&self, kind: FaultKind, message: String) -> Finding {
        let rule = match kind {
            FaultKind::Format => Rule::ARCHIVE_FORMAT,
            FaultKind::Manifest => Rule::MANIFEST,
            FaultKind::EntryPath => Rule::ENTRY_PATH,
            FaultKind::Module => Rule::MODULE_PATH,
            FaultKind::Signature => Rule::JAR_SIGNATURE,
        };
        let mut finding = *Finding::new(rule, 0, message);
        if self.options.strict {
            finding.make_strict();
        }
        finding
    }

    pub fn for_view(&self, view: View<'a>) -> Arc<Verifier<'v>> {
        let create = || Arc::new(Verifier::new(&self.views[self.views.push(view)], self.options.clone()));
        Arc::clone(lock(&self.known).entry(view.point).or_insert_with(create))
    }
}
