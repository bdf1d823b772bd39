//! From the INPUT arguments to a list of files and entries.

use std::borrow::Cow;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use crate::archive::error::{self, Flaw, within_class_limit, within_limit};
use crate::archive::{Archive, Entry, name, storage};
use crate::cli::run::argument::{Argument, Opener};
use crate::cli::run::class_path::ClassPathArgs;
use crate::cli::run::output::regular_file;
use crate::cli::run::parallel;
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result, Transcript};
use crate::lang::Language;

/// A file, an entry of a directory or an archive, or standard input.
#[derive(Debug)]
pub(crate) struct Input {
    /// The place in the run. Of two inputs bound for one output, the earlier is written.
    pub order: usize,
    pub source: Source,
}

#[derive(Debug)]
pub(crate) enum Source {
    File(PathBuf),
    Loaded(Box<Loaded>),
    Entry(Arc<Archive>, Entry),
}

/// What was read from a pipe, from an entry that an argument names, or for a class's name.
#[derive(Debug)]
pub(crate) struct Loaded {
    pub location: PathBuf,
    /// Empty for a pipe.
    pub entry_name: Vec<u8>,
    pub bytes: Vec<u8>,
    /// The archives that the argument leads through, from the outside in.
    pub homes: Vec<Arc<Archive>>,
}

/// The inputs that the arguments lead to, in order: every file named, and the entries that `wanted` picks.
/// Arguments that cannot be read, and those in which `what` is not to be found, are reported.
pub(crate) fn collect(session: &Session, paths: &[PathBuf], what: &str, wanted: impl Fn(&Input) -> bool) -> Vec<Input> {
    gather(session, &Opener::new(session, None), paths, what, &wanted)
}

/// [`collect`] where an argument that is no file may be the name of a class.
pub(crate) fn collect_on(
    session: &Session,
    paths: &[PathBuf],
    class_path: &ClassPathArgs,
    what: &str,
    wanted: impl Fn(&Input) -> bool,
) -> Vec<Input> {
    gather(session, &Opener::new(session, Some(class_path)), paths, what, &wanted)
}

fn gather(
    session: &Session,
    opener: &Opener,
    paths: &[PathBuf],
    what: &str,
    wanted: &dyn Fn(&Input) -> bool,
) -> Vec<Input> {
    let mut inputs = Vec::new();
    for path in paths {
        let argument = opener.open(path);
        session.report(|report| match report.check(argument) {
            Some(Argument::Single(source)) => inputs.push(Input { order: inputs.len(), source }),
            Some(Argument::Container { archive, .. }) => {
                let before = inputs.len();
                for entry in archive.list(&mut |error| report.fail(error.into())) {
                    let input = Input { order: inputs.len(), source: Source::Entry(Arc::clone(&archive), entry) };
                    inputs.extend(Some(input).filter(wanted));
                }
                if inputs.len() == before && report.messages.is_empty() {
                    report.warn(format!("{} holds no {what}", name::show_path(path)));
                }
            }
            None => {}
        });
    }
    inputs
}

/// [`classes_on`] for a command without a class path: a name is looked up in the default JDK.
pub(crate) fn classes(session: &Session, paths: &[PathBuf]) -> Vec<Input> {
    classes_on(session, paths, &ClassPathArgs::default())
}

/// [`collect_on`] for class files.
pub(crate) fn classes_on(session: &Session, paths: &[PathBuf], class_path: &ClassPathArgs) -> Vec<Input> {
    let inputs = collect_on(session, paths, class_path, "class files", Input::is_class);
    warn_of_sources(session, &inputs);
    inputs
}

/// Any bytes pass for a damaged class, so a source that is given in place of one would only yield nonsense.
pub(crate) fn warn_of_sources(session: &Session, inputs: &[Input]) {
    for input in inputs.iter().filter(|input| input.entry().is_none() && Language::of_name(input.name()).is_some()) {
        session.report(|report| report.warn(format!("{input} is named like a source, but is read as a class file")));
    }
}

impl Input {
    /// The directory or archive that holds this input, and its entry there.
    pub fn entry(&self) -> Option<(&Archive, &Entry)> {
        if let Source::Entry(archive, entry) = &self.source { Some((archive, entry)) } else { None }
    }

    /// Whether both came from one argument.
    pub fn is_beside(&self, other: &Self) -> bool {
        self.entry().zip(other.entry()).is_some_and(|((ours, _), (theirs, _))| std::ptr::eq(ours, theirs))
    }

    /// An entry's whole name, or the last part of a file's. Empty for standard input and other pipes.
    pub fn name(&self) -> &[u8] {
        match &self.source {
            Source::File(path) => path.file_name().unwrap_or_default().as_encoded_bytes(),
            Source::Loaded(loaded) => name::last_part(&loaded.entry_name),
            Source::Entry(_, entry) => entry.name(),
        }
    }

    /// [`Input::name`], but whole also for an entry that an argument names.
    pub fn entry_name(&self) -> &[u8] {
        if let Source::Loaded(loaded) = &self.source { &loaded.entry_name } else { self.name() }
    }

    /// The last part of the name, if there is one.
    pub fn file_name(&self) -> Option<Cow<'_, str>> {
        self.name().rsplit(|&byte| byte == b'/').find(|part| !part.is_empty()).map(String::from_utf8_lossy)
    }

    /// Whether the name is that of a class file.
    pub fn is_class(&self) -> bool {
        self.entry().map_or_else(|| name::has_extension(self.name(), &["class"]), |(_, entry)| entry.is_class())
    }

    /// Whether the content can be fetched a second time, which that of a pipe cannot.
    pub fn can_be_read_again(&self) -> bool {
        match &self.source {
            Source::File(path) => regular_file(path).is_some(),
            Source::Loaded(_) => false,
            Source::Entry(..) => true,
        }
    }

    pub fn is_directory(&self) -> bool {
        self.entry().is_some_and(|(_, entry)| entry.is_directory())
    }

    /// The path as reached from the argument, such as `out/a/B.class` or `app.jar!/a/B.class`.
    /// `Display` gives the same with control characters escaped.
    pub fn location(&self) -> PathBuf {
        match &self.source {
            Source::File(path) => path.clone(),
            Source::Loaded(loaded) => loaded.location.clone(),
            Source::Entry(archive, entry) => archive.path_of(entry),
        }
    }

    /// The content, read into `buffer` unless it is in memory already. A false size or checksum is an error.
    pub fn read<'a>(&'a self, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        self.read_within(self.limit(), buffer)
    }

    /// [`Input::read`] for what is taken as a class whatever its name.
    pub fn read_class<'a>(&'a self, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        self.read_within(within_class_limit, buffer)
    }

    /// The content as a JVM reads it, with a warning for a false size or checksum. A failure is reported.
    /// Only an entry that is not named as a class may be larger than a class.
    pub fn read_as_jvm<'a>(&'a self, buffer: &'a mut Vec<u8>, report: &mut Transcript) -> Option<&'a [u8]> {
        let Source::Entry(archive, entry) = &self.source else { return report.check(self.read_class(buffer)) };
        let outcome = archive.read_as_jvm(entry, &one_large_at_a_time(self.limit()), buffer);
        if let Some(flaw) = report.check(outcome.map_err(|cause| Failure::reading(self, &cause)))? {
            warn_of_flaw(self, flaw, report);
        }
        Some(buffer)
    }

    fn limit(&self) -> Limit {
        if self.is_class() { within_class_limit } else { within_limit }
    }

    fn read_within<'a>(&'a self, limit: Limit, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let admit = one_large_at_a_time(limit);
        let content = match &self.source {
            Source::Loaded(loaded) => Ok(&loaded.bytes[..]),
            Source::File(path) => storage::read_file(path, &admit, buffer).map(|()| &buffer[..]),
            Source::Entry(archive, entry) => archive.read_entry(entry, &admit, buffer).map(|()| &buffer[..]),
        };
        // A pipe tells its size only when it has been read.
        content.and_then(|it| limit(it.len() as u64).map(|_| it)).map_err(|cause| Failure::reading(self, &cause))
    }
}

type Limit = fn(u64) -> error::Result<usize>;

/// Admits a size within the limit, and makes a large input wait for its turn.
pub(crate) fn one_large_at_a_time(limit: Limit) -> impl Fn(u64) -> error::Result<usize> {
    move |size| limit(size).inspect(|&size| parallel::wait_if_large(size))
}

pub(crate) fn warn_of_flaw(file: impl fmt::Display, flaw: Flaw, report: &mut Transcript) {
    report.warn(format!("{file}: {flaw}"));
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&name::show_path(&self.location()))
    }
}
