//! What the arguments of `verify` give it to judge.

use std::path::PathBuf;
use std::sync::Arc;

use crate::archive::{Archive, Entry, name};
use crate::cli::run::argument::{Argument, Opener};
use crate::cli::run::input::{Input, Source};
use crate::cli::run::lookup::Parts;
use crate::cli::run::session::Session;
use crate::lang::Language;
use crate::text;

/// The arguments, opened.
#[derive(Default)]
pub(super) struct Subjects {
    pub sources: Vec<Input>,
    pub compiled: Vec<Compiled>,
}

pub(super) enum Compiled {
    Class(Input),
    Container { archive: Arc<Archive>, entries: Vec<Entry>, outer: Vec<Arc<Archive>> },
}

fn is_source(entry: &Entry) -> bool {
    !entry.is_directory() && Language::of_name(entry.name()).is_some()
}

/// Any bytes pass for a damaged class, and only Jasmin's first directive is a sure sign of a source.
fn holds_jasmin(input: &Input) -> bool {
    let mut buffer = Vec::new();
    let text = input.read_class(&mut buffer).ok().and_then(|bytes| text::decode(bytes, None).ok());
    text.is_some_and(|text| Language::of_content(&text) == Language::Jasmin)
}

impl Subjects {
    /// With a `format`, a file that is not named as a class is a source.
    pub fn open(paths: &[PathBuf], opener: &Opener, format: Option<Language>, session: &Session) -> Self {
        let mut subjects = Self::default();
        for path in paths {
            let argument = opener.open(path);
            session.report(|report| match report.check(argument) {
                Some(Argument::Single(source)) => subjects.add_single(source, format),
                Some(Argument::Container { archive, outer }) => {
                    let entries = archive.list(&mut |error| report.fail(error.into()));
                    subjects.add_container(archive, entries, outer);
                }
                None => {}
            });
        }
        subjects
    }

    fn add_single(&mut self, source: Source, format: Option<Language>) {
        let input = Input { order: self.sources.len(), source };
        if !input.is_class() && (Language::of_name(input.name()).or(format).is_some() || holds_jasmin(&input)) {
            self.sources.push(input);
        } else {
            self.compiled.push(Compiled::Class(input));
        }
    }

    /// A directory or archive that holds class files is not searched for sources.
    fn add_container(&mut self, archive: Arc<Archive>, entries: Vec<Entry>, outer: Vec<Arc<Archive>>) {
        if entries.iter().any(Entry::is_class) || !entries.iter().any(is_source) {
            return self.compiled.push(Compiled::Container { archive, entries, outer });
        }
        for entry in entries.into_iter().filter(is_source) {
            self.sources.push(Input { order: self.sources.len(), source: Source::Entry(Arc::clone(&archive), entry) });
        }
    }
}

impl Compiled {
    /// A container's entries move into the application.
    pub fn add_to<'a>(&'a mut self, parts: &mut Parts<'a>, session: &Session) {
        match self {
            Self::Class(input) => parts.add_input(input),
            Self::Container { archive, entries, outer } => {
                let before = parts.builder.class_count();
                let has_jars =
                    archive.is_directory() && entries.iter().any(|it| name::has_extension(it.name(), &["jar"]));
                parts.change(|builder| builder.listed_input(Arc::clone(archive), std::mem::take(entries)));
                if parts.builder.class_count() == before {
                    let path = name::show_path(archive.path());
                    let advice =
                        if has_jars { "; its jars are read only if each is named, as with DIR/*.jar" } else { "" };
                    session.report(|report| report.warn(format!("{path} holds no class files{advice}")));
                }
                outer.iter().rev().for_each(|home| parts.add_home(home));
            }
        }
    }
}
