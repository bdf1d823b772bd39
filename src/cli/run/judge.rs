//! The steps of `asm` that need every class of the run before any is written: computing frames, and verifying.

mod exports;
mod ruling;
mod waiting;

use std::borrow::Cow;
use std::mem::ManuallyDrop;
use std::path::Path;
use std::sync::Mutex;

use self::ruling::{Ruling, Verified};
use self::waiting::Waiting;
use crate::archive::rebuild::shelf::Shelf;
use crate::archive::{Application, Definition};
use crate::cli::commands::asm::Unit;
use crate::cli::run::class_path::ClassPathArgs;
use crate::cli::run::input::Input;
use crate::cli::run::jvm::JvmArgs;
use crate::cli::run::link::{LinkArgs, Linking};
use crate::cli::run::lookup::{Assembled, Parts, Verifiers, Views};
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result, Transcript};
use crate::lang::AssembleOptions;
use crate::limits;
use crate::locks::lock;
use crate::verify::Options;

#[derive(clap::Args)]
pub(crate) struct JudgeArgs {
    /// Where stack map frames, max_stack and max_locals come from
    #[arg(long, value_name = "HOW", default_value = "keep")]
    frames: Frames,
    /// Verify each class, point each finding at its line, and write only the classes that are not rejected
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    link: LinkArgs,
    #[command(flatten)]
    jvm: JvmArgs,
    #[command(flatten)]
    class_path: ClassPathArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Frames {
    /// As the source has them
    Keep,
    /// From the code, replacing any that the source has
    Compute,
}

/// The steps of `asm` before and after the judging.
pub(crate) trait Assembler<'a>: Sync {
    /// Assembles a source, which may be read into `buffer`. Any other input is dealt with at once, and gives no unit.
    fn take<'t>(
        &self,
        input: &'a Input,
        options: AssembleOptions,
        buffer: &'t mut Vec<u8>,
        report: &mut Transcript,
    ) -> Option<Unit<'a, 't>>
    where
        'a: 't;

    /// Reads and assembles a source that has been taken before.
    fn assemble_again(&self, input: &'a Input, options: AssembleOptions) -> Result<Unit<'a, 'a>>;

    /// Shows the unit's diagnostics and writes its classes.
    fn deliver(&self, unit: Unit<'a, '_>, report: &mut Transcript);
}

impl JudgeArgs {
    /// If not, each source's classes are written as soon as they are assembled.
    pub fn is_wanted(&self) -> bool {
        self.verify || self.frames == Frames::Compute
    }

    /// Refuses options that would do nothing, and that `javac`'s users expect to set the class's version.
    pub fn check(&self) -> Result {
        if self.jvm.are_given() && !self.is_wanted() {
            let failure =
                Failure::trouble("--release, --enable-preview and --add-exports need --verify or --frames compute");
            return Err(failure.help("they choose the JVM to answer for; a class's version is written in its source"));
        }
        if self.link.link && !self.verify {
            return Err(Failure::trouble("--link needs --verify"));
        }
        Ok(())
    }

    fn assemble_options(&self) -> AssembleOptions {
        AssembleOptions { frames_follow: self.frames == Frames::Compute, ..AssembleOptions::default() }
    }

    /// Assembles all sources, and then delivers each with its classes changed or removed, and its findings added.
    /// `updated` is the archive that the classes are bound for, whose own classes they may need.
    pub fn run<'a>(
        &self,
        inputs: &'a [Input],
        assembler: &impl Assembler<'a>,
        updated: Option<&Path>,
        session: &Session,
    ) -> Result {
        // The verifier reads the members and the code of other classes too, so it holds each class once more.
        let shelf = Shelf::new(if self.verify { limits::WAITING_CLASSES_WITH_VERIFY } else { limits::WAITING_CLASSES });
        // The process is about to end, and freeing these piece by piece would only delay that.
        let sources = ManuallyDrop::new(self.assemble_all(inputs, assembler, &shelf, session));
        let mut jdk = self.class_path.open_jdk(session)?;
        let mut options = self.jvm.options_for(jdk.as_ref(), session);
        self.link.choose_api(&mut jdk, options.release, session);
        let mut parts = Parts::default();
        let assembled: Vec<_> =
            sources.iter().flat_map(|source| parts.add_units(std::slice::from_ref(&source.unit))).collect();
        updated.into_iter().for_each(|path| parts.add_homes_along(path));
        let arguments = sources.chunk_by(|a, b| a.unit.input.is_beside(b.unit.input));
        arguments.for_each(|sources| parts.add_surroundings(sources[0].unit.input));
        let builder = parts.builder.jdk(jdk).release(options.release);
        let mut application = ManuallyDrop::new(self.class_path.complete(builder, session));

        let deliver = |source: &Waiting<'a>, classes: Vec<Cow<[u8]>>, rulings: Vec<Ruling>, report: &mut Transcript| {
            let again = |input| assembler.assemble_again(input, self.assemble_options().with_origins());
            if let Some(unit) = report.check(ruling::conclude(source, classes, rulings, again)) {
                assembler.deliver(unit, report);
            }
        };
        let work: Vec<_> = sources.iter().zip(&assembled).collect();
        if !self.verify {
            let views = Views::new();
            let verifiers = Verifiers::new(&application, &views, options);
            session.each(&work, |&(source, assembled), _, report| {
                if let Some(classes) = report.check(source.classes(&shelf)) {
                    let rulings = with_frames(&classes, assembled, &verifiers);
                    deliver(source, classes, rulings, report);
                }
            });
            return Ok(());
        }
        options.exports.extend(exports::of_manifests(sources.iter().map(|source| source.unit.input), updated));
        // A class links only if its supertypes do, so all get their frames before any is verified.
        let mut rulings = match self.frames {
            Frames::Keep => {
                assembled.iter().map(|it| it.classes(&application).map(|_| Ruling::default()).collect()).collect()
            }
            Frames::Compute => frame_all(&work, &shelf, &mut application, &options, session),
        };
        self.verify_all(&assembled, &mut rulings, &application, options, session)?;
        if session.has_ended() {
            return Ok(());
        }
        let work: Vec<_> = work.into_iter().zip(rulings.into_iter().map(Mutex::new)).collect();
        session.each(&work, |((source, assembled), rulings), _, report| {
            let mut rulings = std::mem::take(&mut *lock(rulings));
            for (ruling, (_, definition)) in rulings.iter_mut().zip(assembled.classes(&application)) {
                if let Some(class) = ruling.framed_class() {
                    *class = in_memory(&definition).into_owned();
                }
            }
            if let Some(classes) = report.check(source.classes(&shelf)) {
                deliver(source, classes, rulings, report);
            }
        });
        Ok(())
    }

    fn assemble_all<'a>(
        &self,
        inputs: &'a [Input],
        assembler: &impl Assembler<'a>,
        shelf: &Shelf,
        session: &Session,
    ) -> Vec<Waiting<'a>> {
        let sources = session.map(inputs, |input, buffers, report| {
            let options = AssembleOptions { origins: !input.can_be_read_again(), ..self.assemble_options() };
            let mut source = Waiting::new(assembler.take(input, options, &mut buffers.input, report)?);
            if self.frames == Frames::Compute {
                source.shelve(shelf);
            }
            Some(source)
        });
        sources.into_iter().flatten().collect()
    }

    /// Adds the verdicts to the rulings on each source's classes, unless the run is cut short.
    fn verify_all(
        &self,
        sources: &[Assembled],
        rulings: &mut [Vec<Ruling>],
        application: &Application,
        options: Options,
        session: &Session,
    ) -> Result {
        let views = Views::new();
        let linking = self.link.start(application, &views, &options)?;
        let verifiers = Verifiers::new(application, &views, options);
        let work: Vec<_> = sources.iter().zip(&*rulings).collect();
        let verdicts = session.map(&work, |&(source, rulings), _, _| {
            let verify = |(ruling, (_, definition)): (&Ruling, _)| {
                if !ruling.has_frames() {
                    return Verified::No;
                }
                let report = verifiers.check(linking.as_ref(), &definition, &in_memory(&definition));
                report.map_or(Verified::TooNew, |report| Verified::Yes(report.into()))
            };
            rulings.iter().zip(source.classes(application)).map(verify).collect::<Vec<_>>()
        });
        if session.has_ended() {
            return Ok(());
        }
        for (ruling, verified) in rulings.iter_mut().flatten().zip(verdicts.into_iter().flatten()) {
            ruling.verified = verified;
        }
        if let Some(linking) = &linking {
            finish_linking(linking, sources, rulings, session);
        }
        Ok(())
    }
}

/// Computes the frames of each class, and moves the result to the application, in place of the class's outline.
fn frame_all(
    sources: &[(&Waiting, &Assembled)],
    shelf: &Shelf,
    application: &mut Application,
    options: &Options,
    session: &Session,
) -> Vec<Vec<Ruling>> {
    let framed = {
        let views = Views::new();
        let verifiers = Verifiers::new(application, &views, options.clone());
        session.map(sources, |&(source, assembled), _, report| {
            let classes = report.check(source.classes(shelf)).unwrap_or_default();
            let mut rulings = with_frames(&classes, assembled, &verifiers);
            let best = |(ruling, class): (&mut Ruling, Cow<[u8]>)| {
                ruling.framed_class().map_or_else(|| class.into_owned(), std::mem::take)
            };
            let classes: Vec<_> = rulings.iter_mut().zip(classes).map(best).collect();
            (rulings, classes)
        })
    };
    let placed = sources.iter().zip(framed).map(|((_, assembled), (rulings, classes))| {
        (assembled.first..).zip(classes).for_each(|(number, class)| application.replace(number, class));
        rulings
    });
    placed.collect()
}

/// The rulings on the classes of one source.
fn with_frames(classes: &[Cow<[u8]>], source: &Assembled, verifiers: &Verifiers) -> Vec<Ruling> {
    let rulings = classes.iter().zip(source.classes(verifiers.application)).map(|(class, (_, definition))| {
        let path = definition.container().as_os_str().as_encoded_bytes();
        // The view depends on the class's name, which is quicker to find in an outline.
        let view = verifiers.application.view_at_compile_time(path, &in_memory(&definition));
        Ruling { framed: Some(verifiers.for_view(view).compute_frames(class)), ..Ruling::default() }
    });
    rulings.collect()
}

fn in_memory<'a>(class: &Definition<'a>) -> Cow<'a, [u8]> {
    class.read().expect("reading a class that is in memory does not fail")
}

/// Makes the problems of each class final.
fn finish_linking(linking: &Linking, sources: &[Assembled], rulings: &mut [Vec<Ruling>], session: &Session) {
    let numbered = sources.iter().zip(rulings).flat_map(|(source, rulings)| (source.first..).zip(rulings));
    let mut files = Vec::new();
    let mut verified = Vec::new();
    for (number, ruling) in numbered {
        match std::mem::take(&mut ruling.verified) {
            Verified::Yes(report) => {
                files.push(linking.audit.file(number, *report));
                verified.push(ruling);
            }
            other => ruling.verified = other,
        }
    }
    for (ruling, file) in verified.into_iter().zip(linking.finish(files, sources, session).files) {
        ruling.verified = Verified::Yes(file.report.into());
    }
}
