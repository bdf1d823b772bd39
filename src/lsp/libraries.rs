//! The JDK and the class path that the settings name.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;

use super::settings::Settings;
use crate::archive::{Application, Jdk};
use crate::verify::Options;

/// Changes when a file does. A file that is not there has none.
pub(super) type Stamp = Option<(SystemTime, u64)>;

pub(super) fn stamp(path: &Path) -> Stamp {
    let metadata = fs::metadata(path).ok()?;
    Some((metadata.modified().ok()?, metadata.len()))
}

pub(super) struct Libraries {
    pub application: Application<'static>,
    pub options: Options,
    /// What the user should be told about the settings.
    pub problems: Vec<String>,
    /// The files of the class path as they were when it was opened.
    stamps: Vec<(PathBuf, Stamp)>,
    names: OnceLock<Vec<Box<str>>>,
}

impl Libraries {
    /// No JDK and no class path.
    pub fn none() -> Self {
        let application = Application::builder().build();
        Self { application, options: Options::default(), problems: vec![], stamps: vec![], names: OnceLock::new() }
    }

    /// Opens what can be opened.
    pub fn open(settings: &Settings) -> Self {
        let mut problems = Vec::new();
        let jdk = match settings.jdk.clone().or_else(Jdk::default_home) {
            Some(home) => Jdk::open(home).map_err(|error| error.to_string()),
            None => Err("no JDK was found".to_owned()),
        };
        let jdk = jdk.map_err(|cause| problems.push(format!("{cause}; name a JDK in the setting `jdk`"))).ok();
        let release = settings.release.unwrap_or_else(|| Options::release_with(jdk.as_ref()));
        problems.extend(Options::warning_about(release));
        let missed = settings.exports.iter().filter_map(|export| export.warning_with(jdk.as_ref()?));
        problems.extend(missed.map(|warning| warning.replace("--add-exports", "an entry of the setting `addExports`")));

        let files = settings.class_path.iter().flat_map(|element| files_of(element));
        let stamps = files.map(|file| (stamp(&file), file)).map(|(stamp, file)| (file, stamp)).collect();
        let builder = Application::builder().jdk(jdk).release(release);
        let application = settings.class_path.iter().fold(builder, |builder, it| builder.class_path(it)).build();
        problems.extend(application.skipped().iter().map(|it| format!("on the class path, {it}; it is skipped")));
        let options = Options {
            release,
            enable_preview: settings.enables_preview,
            exports: settings.exports.clone(),
            ..Options::default()
        };
        Self { application, options, problems, stamps, names: OnceLock::new() }
    }

    /// Whether a build has changed the class path since it was opened.
    pub fn are_outdated(&self) -> bool {
        self.stamps.iter().any(|(file, old)| stamp(file) != *old)
    }

    /// The names of all classes, sorted.
    pub fn class_names(&self) -> &[Box<str>] {
        self.names.get_or_init(|| {
            let of_jdk = self.application.jdk().map(Jdk::all_classes).unwrap_or_default();
            let classes = of_jdk.into_iter().chain(self.application.classes().unwrap_or_default());
            let names = classes.map(|class| Box::<str>::from(String::from_utf8_lossy(class.name())));
            let mut names: Vec<_> = names.filter(|name| !name.ends_with("-info")).collect();
            names.sort_unstable();
            names.dedup();
            names
        })
    }

    /// Has the classes listed again when they are next needed. A directory's stamp says nothing of its packages.
    pub fn forget_names(&mut self) {
        if self.stamps.iter().any(|(file, _)| file.is_dir()) {
            self.names.take();
        }
    }
}

/// An element of the class path, or for `DIR/*` the directory and what is in it.
fn files_of(element: &Path) -> Vec<PathBuf> {
    let Some(directory) = element.parent().filter(|_| element.ends_with("*")) else { return vec![element.into()] };
    let children = fs::read_dir(directory).into_iter().flatten().flatten().map(|child| child.path());
    children.chain([directory.into()]).collect()
}
