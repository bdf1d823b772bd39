//! `--link` and its options, for the commands that verify.

use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::archive::{Application, Jdk, name};
use crate::cli::run::lookup::{Assembled, Views};
use crate::cli::run::output::replace_file;
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result};
use crate::link::audit::Audit;
use crate::link::{ApplicationReport, Baseline, Entries, FileReport, Problem};
use crate::text::messages::plural;
use crate::verify::{Options, Rule};

#[derive(clap::Args)]
pub(crate) struct LinkArgs {
    /// Also resolve each reference that code makes; the class path then counts as complete
    #[arg(long)]
    pub link: bool,
    /// Set apart what no code reaches from this class [default: the jar's main class and service providers]
    #[arg(long, value_name = "CLASS", requires = "link")]
    entry: Vec<String>,
    /// Count all code as reached, even in a jar with a main class
    #[arg(long, requires = "link", conflicts_with = "entry")]
    no_entry: bool,
    /// Accept the findings of --link that this file lists
    #[arg(long, value_name = "FILE", requires = "link")]
    baseline: Option<PathBuf>,
    /// Accept all findings of --link, and list them in this file
    #[arg(long, value_name = "FILE", requires = "link", conflicts_with = "baseline")]
    write_baseline: Option<PathBuf>,
}

/// A run with `--link`.
pub(crate) struct Linking<'a, 'v> {
    pub audit: Audit<'a, 'v>,
    baseline: Option<Baseline>,
    args: &'a LinkArgs,
}

impl LinkArgs {
    /// Has the JDK stand for the release that is answered for, as far as it can.
    pub fn choose_api(&self, jdk: &mut Option<Jdk>, release: u16, session: &Session) {
        let Some((own, jdk)) = jdk.as_mut().filter(|_| self.link).and_then(|jdk| Some((jdk.release()?, jdk))) else {
            return;
        };
        let obstacle = if release < own {
            jdk.use_api_of(release).err().map(|error| error.to_string())
        } else {
            (release > own && release != Options::DEFAULT_RELEASE).then(|| "the JDK is older".to_owned())
        };
        if let Some(obstacle) = obstacle {
            let message = format!("references are resolved against Java {own}, and not Java {release}: {obstacle}");
            session.report(|report| report.warn(message));
        }
    }

    pub fn start<'a, 'v>(
        &'a self,
        application: &'a Application<'a>,
        views: &'v Views<'a>,
        options: &Options,
    ) -> Result<Option<Linking<'a, 'v>>> {
        if !self.link {
            return Ok(None);
        }
        if matches!(application.view().find("java/lang/Object"), Ok(None)) {
            return Err(Failure::trouble("--link needs a JDK").help("set JAVA_HOME, or name one with --jdk"));
        }
        let entries = match &self.entry[..] {
            [] if self.no_entry => Entries::Everything,
            [] => Entries::OfManifest,
            classes => Entries::Classes(classes.to_vec()),
        };
        let audit = Audit::new(application, views, options.clone(), &entries);
        let audit = audit.map_err(|unknown| Failure::trouble(unknown.to_string()))?;
        Ok(Some(Linking { audit, baseline: self.baseline.as_deref().map(read_baseline).transpose()?, args: self }))
    }
}

impl Linking<'_, '_> {
    /// Decides which problems count. A baseline that cannot be written accepts nothing.
    pub fn finish(&self, mut files: Vec<FileReport>, sources: &[Assembled], session: &Session) -> ApplicationReport {
        forget_unassembled(&mut files, sources, session);
        let mut linked = self.audit.finish(files);
        if let Some(path) = &self.args.write_baseline {
            let baseline = Baseline::of(&linked);
            if session.report(|report| report.check(write_baseline(path, &baseline))).is_some() {
                baseline.apply(&mut linked);
            }
        }
        let unused = self.baseline.as_ref().map(|baseline| baseline.apply(&mut linked)).unwrap_or_default();
        if let Some(first) = unused.first() {
            let lines = plural(unused.len(), "line of the baseline matches", "lines of the baseline match");
            let message = format!("{lines} nothing, such as `{}`", name::show(first.as_bytes()));
            session.report(|report| report.note(message));
        }
        linked
    }
}

/// A source with an error gives no class, and a finding at each use of that class would bury the error.
/// The name of the source's file is all that tells which class it was to give.
fn forget_unassembled(files: &mut [FileReport], sources: &[Assembled], session: &Session) {
    let failed = sources.iter().map(|source| source.unit).filter(|unit| unit.assembly.has_errors());
    let file_names: Vec<_> = failed.filter_map(|unit| unit.input.file_name()).collect();
    let stems: FxHashSet<_> = file_names.iter().filter_map(|name| Some(name.rsplit_once('.')?.0)).collect();
    let is_about_one = |problem: &Problem| {
        let simple_name = problem.subject().rsplit('/').next().unwrap_or_default();
        problem.rule() == Rule::UNRESOLVED_CLASS && stems.contains(simple_name)
    };
    let mut count = 0;
    for file in files.iter_mut().filter(|_| !stems.is_empty()) {
        count += file.report.problems.extract_if(.., |problem| is_about_one(problem)).count();
    }
    if count > 0 {
        let places = plural(count, "place is not checked, since it needs", "places are not checked, since they need");
        session.report(|report| report.note(format!("{places} a class whose source has an error")));
    }
}

fn read_baseline(path: &Path) -> Result<Baseline> {
    let shown = name::show_path(path);
    let text = fs::read_to_string(path).map_err(|error| {
        Failure::trouble(format!("cannot read the baseline {shown}: {error}")).help("--write-baseline makes one")
    })?;
    text.parse().map_err(|error| Failure::trouble(format!("in the baseline {shown}, {error}")))
}

fn write_baseline(path: &Path, baseline: &Baseline) -> Result {
    replace_file(path, baseline.to_string().as_bytes()).map_err(|error| Failure::writing(path, &error))
}
