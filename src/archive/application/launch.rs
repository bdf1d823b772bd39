//! What the jars of an application say about how it is entered.

use std::path::PathBuf;

use super::Application;
use crate::archive::container::{Archive, Entry};
use crate::archive::manifest;
use crate::archive::packaging::service_name;
use crate::archive::search::{Element, Role};

/// A jar among the inputs that `java -jar` can start.
pub(crate) struct Launcher<'a> {
    /// Its manifest.
    pub location: PathBuf,
    pub main_class: &'a str,
    /// The class that Spring Boot's launcher starts in turn.
    pub start_class: Option<&'a str>,
    pub agents: &'a [String],
    pub is_first_input: bool,
}

/// A file of `META-INF/services`. The names are spelt with dots.
pub(crate) struct ServiceFile {
    pub location: PathBuf,
    pub service: String,
    pub providers: Vec<String>,
}

impl Application<'_> {
    fn input_elements(&self) -> impl Iterator<Item = &Element<'_>> {
        self.search.elements.iter().filter(|element| element.role == Role::Input)
    }

    /// What `java -jar` exports to the class path, each as `MODULE/PACKAGE`: the `Add-Exports` and `Add-Opens` of the
    /// inputs that have a `Main-Class`.
    pub fn added_exports(&self) -> impl Iterator<Item = &str> {
        let started = self.input_elements().filter(|element| !element.is_nested && element.jar.main_class.is_some());
        started.flat_map(|element| &element.jar.exports).map(String::as_str)
    }

    /// A nested library is never started, whatever its manifest says.
    pub(crate) fn launchers(&self) -> impl Iterator<Item = Launcher<'_>> {
        self.input_elements().enumerate().filter(|(_, element)| !element.is_nested).filter_map(|(number, element)| {
            let mut location = element.path().as_os_str().to_owned();
            location.push(format!("!/{}", manifest::NAME.escape_ascii()));
            Some(Launcher {
                location: location.into(),
                main_class: element.jar.main_class.as_deref()?,
                start_class: element.jar.start_class.as_deref(),
                agents: &element.jar.agents,
                is_first_input: number == 0,
            })
        })
    }

    /// Those of the inputs, read as `ServiceLoader` reads them. One that cannot be read names no provider.
    pub(crate) fn service_files(&self) -> impl Iterator<Item = ServiceFile> {
        let entries = self.input_elements().flat_map(|element| element.services.iter().map(move |it| (element, it)));
        entries.filter_map(|(element, entry)| {
            let archive = element.archive()?;
            let lines = lines_without_comments(archive, entry)?;
            let names = lines.iter().map(|line| line.trim_ascii());
            Some(ServiceFile {
                location: archive.path_of(entry),
                service: String::from_utf8_lossy(service_name(entry.name())?).into_owned(),
                providers: names.filter(|name| !name.is_empty()).map(String::from).collect(),
            })
        })
    }

    /// Each word of the inputs' Spring lists. Those are class names, spelt with dots, and a few other keys.
    pub(crate) fn spring_names(&self) -> Vec<String> {
        let entries =
            self.input_elements().flat_map(|element| element.spring_lists.iter().map(move |it| (element, it)));
        let lists = entries.filter_map(|(element, entry)| lines_without_comments(element.archive()?, entry));
        let lines: Vec<_> = lists.flatten().collect();
        let words = lines.iter().flat_map(|line| line.split([' ', '\t', '=', ':', ',', '\\']));
        words.filter(|word| !word.is_empty()).map(String::from).collect()
    }
}

/// Each line of an entry up to its first `#`, unless the entry cannot be read.
fn lines_without_comments(archive: &Archive, entry: &Entry) -> Option<Vec<String>> {
    let mut text = Vec::new();
    archive.read_tolerantly(entry, &mut text).ok()?;
    let text = String::from_utf8_lossy(&text);
    Some(text.split(['\r', '\n']).filter_map(|line| line.split('#').next()).map(String::from).collect())
}
