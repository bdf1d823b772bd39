//! Where a program is entered.

use crate::archive::{Application, Definition, Role};

/// The classes from which a program's code is followed. Problems that it does not lead to are set apart.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Entries {
    /// If the first input is a jar with a `Main-Class`: that class, the service providers of the inputs, and the
    /// application's own classes in a Spring Boot jar or a war. For all but absent libraries, the classes that Spring
    /// configures count too. Otherwise as [`Entries::Everything`].
    #[default]
    OfManifest,
    /// These classes, named with dots or slashes.
    Classes(Vec<String>),
    /// All code counts as reached.
    Everything,
}

/// An entry that the application does not have.
#[derive(Clone, Debug, thiserror::Error)]
#[error("the entry class {0} is not found")]
pub struct UnknownEntry(String);

/// The entries, found.
#[derive(Debug, Default)]
pub(super) struct Roots {
    /// Internal names.
    pub classes: Vec<String>,
    /// Providers with their services. One is an entry only if its service is there to be asked for.
    pub providers: Vec<(String, String)>,
    /// Whether Spring Boot starts the program, and so creates more classes by reflection.
    pub is_spring_boot: bool,
    /// How a summary names them all.
    pub description: String,
}

pub(super) fn internal_name(java_name: &str) -> String {
    java_name.replace('.', "/")
}

impl Entries {
    pub(super) fn find(&self, application: &Application) -> Result<Option<Roots>, UnknownEntry> {
        match self {
            Self::Everything => Ok(None),
            Self::OfManifest => Ok(of_manifest(application)),
            Self::Classes(names) => {
                let classes: Vec<_> = names.iter().map(|name| named(application, name)).collect::<Result<_, _>>()?;
                let description = classes.iter().map(|name| shown(name)).collect::<Vec<_>>().join(", ");
                Ok(Some(Roots { classes, providers: Vec::new(), is_spring_boot: false, description }))
            }
        }
    }
}

fn shown(name: &str) -> String {
    crate::verify::finding::shown(name.as_bytes())
}

/// In `a.B.C`, any number of the last parts may be nested classes.
fn named(application: &Application, given: &str) -> Result<String, UnknownEntry> {
    let nest_one_more = |name: &String| name.rsplit_once('/').map(|(outer, inner)| format!("{outer}${inner}"));
    let mut spellings = std::iter::successors(Some(internal_name(given)), nest_one_more);
    let exists = |name: &String| !matches!(application.view().find(name), Ok(None));
    spellings.find(exists).ok_or_else(|| UnknownEntry(shown(given)))
}

fn of_manifest(application: &Application) -> Option<Roots> {
    let launcher = application.launchers().next().filter(|launcher| launcher.is_first_input)?;
    let mut classes: Vec<_> =
        launcher.start_class.into_iter().chain([launcher.main_class]).map(internal_name).collect();
    // Nothing is reached from a class that is not there, and that must not hide every error.
    application.view().definitions(&classes[0]).next()?;
    let mut description = shown(&classes[0]);
    if launcher.start_class.is_some() {
        let is_own = |class: &Definition| class.role() == Role::Input && class.is_below_class_root();
        classes.extend(application.inputs().filter(is_own).map(|it| String::from_utf8_lossy(it.name()).into_owned()));
        description += ", the application's other classes";
    }
    classes.extend(launcher.agents.iter().map(|agent| internal_name(agent)));
    let mut providers = Vec::new();
    for file in application.service_files() {
        providers.extend(file.providers.iter().map(|name| (internal_name(name), internal_name(&file.service))));
    }
    if !providers.is_empty() {
        description += " or a service provider";
    }
    Some(Roots { classes, providers, is_spring_boot: launcher.start_class.is_some(), description })
}
