//! Where a run's files go: a directory, an archive, one file, or standard output.
//!
//! Threads hand files over in any order. The outcome is that of handing them over in input order.

mod claims;
mod directory;
mod jar;

use std::borrow::Cow;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::archive::rebuild::layout_file::{LAYOUT_FILE, LayoutFile};
use crate::archive::rebuild::{self, ARCHIVE_EXTENSIONS, Addition, Wrapping, file_names};
use crate::archive::{ErrorKind, atomic, name, tree};
use crate::cli::run::input::Input;
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result, Status, Transcript};
use crate::locks::lock;
use claims::Claims;
use directory::Directory;
use jar::Jar;

#[derive(clap::Args)]
pub(crate) struct OutputArgs {
    /// Write files below DIR
    #[arg(short, long, value_name = "DIR", group = "destination")]
    directory: Option<PathBuf>,
    /// Write one file, an archive (.jar, .war, .ear, .zip, .jmod, or any file that is one now), or `-` for standard output
    #[arg(short, long, value_name = "FILE", group = "destination")]
    output: Option<PathBuf>,
    /// Copy the inputs' other files too [default: when reading or writing an archive]
    #[arg(long, overrides_with = "no_resources")]
    resources: bool,
    /// Leave the inputs' other files out
    #[arg(long)]
    no_resources: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Destination {
    /// Standard output, one file after another.
    Stream,
    /// One file and no more; `None` is standard output, which must not be a terminal.
    Single(Option<PathBuf>),
    Directory(PathBuf),
    Archive(PathBuf),
    /// An existing archive, in which entries are replaced.
    Update(rebuild::Target),
}

impl OutputArgs {
    /// The destination that was named, if any; `standard_output` is what `-o -` means.
    pub fn destination(&self, standard_output: Destination) -> Option<Destination> {
        let Some(path) = self.output.clone() else { return self.directory.clone().map(Destination::Directory) };
        Some(if path == Path::new("-") || is_standard_output(&path) {
            standard_output
        } else if has_archive_extension(&path) || jar::wrapping_of_existing(&path).is_some() {
            Destination::Archive(path)
        } else {
            Destination::Single(Some(path))
        })
    }

    /// Whether an entry that is not the command's own subject is copied.
    pub fn copies(&self, input: &Input, destination: &Destination) -> bool {
        let from_archive = input.entry().is_some_and(|(archive, _)| !archive.is_directory());
        match destination {
            Destination::Stream | Destination::Single(_) => false,
            _ if !from_archive && file_names::is_version_control(input.name()) => false,
            _ if self.resources || self.no_resources => self.resources && !destination.is(input),
            Destination::Directory(_) => from_archive,
            Destination::Archive(_) => !destination.is(input),
            Destination::Update(_) => false,
        }
    }
}

impl Destination {
    pub fn update(path: &Path) -> Result<Self> {
        rebuild::Target::find(path).map(Self::Update).map_err(|error| match error.kind {
            ErrorKind::Unsupported(_) => Failure::trouble(error.to_string()),
            _ => error.into(),
        })
    }

    /// The destination for text that came from an archive, which is one too unless it is named as a class file.
    pub fn for_archive(self) -> Self {
        let is_class = |path: &Path| name::has_extension(path.as_os_str().as_encoded_bytes(), &["class"]);
        match self {
            Self::Single(Some(path)) if !is_class(&path) && !leads_to_descriptor(&path) => Self::Archive(path),
            other => other,
        }
    }

    /// Whether each file gets a place of its own in a new tree, by its name.
    pub fn is_tree(&self) -> bool {
        matches!(self, Self::Directory(_) | Self::Archive(_))
    }

    fn file(&self) -> Option<&Path> {
        match self {
            Self::Single(Some(path)) | Self::Archive(path) => Some(path),
            Self::Update(target) => Some(&target.file),
            _ => None,
        }
    }

    /// Whether the input is the file that an earlier run wrote into the source directory.
    fn is(&self, input: &Input) -> bool {
        let named_alike =
            |path: &&Path| path.file_name().is_some_and(|it| input.name().ends_with(it.as_encoded_bytes()));
        self.file().filter(named_alike).is_some_and(|path| same_file(path, &input.location()))
    }

    /// Refuses to replace an argument, or the archive that it lies in, with what is made of it.
    pub fn spare(&self, arguments: &[PathBuf]) -> Result {
        let keeps_entries = matches!(self, Self::Update(_));
        let is_read = |path: &Path| {
            arguments.iter().any(|input| same_file(path, input) || !keeps_entries && lies_in(input, path))
        };
        match self.file().filter(|path| path.is_file() && is_read(path)) {
            Some(path) => Err(Failure::trouble(format!("{} is both an input and the output", name::show_path(path)))),
            None => Ok(()),
        }
    }
}

fn has_archive_extension(path: &Path) -> bool {
    name::has_extension(path.as_os_str().as_encoded_bytes(), ARCHIVE_EXTENSIONS)
}

/// The path, if looking into its file takes nothing from a pipe or from the shell.
pub(crate) fn regular_file(path: &Path) -> Option<&Path> {
    Some(path).filter(|path| path.is_file() && !leads_to_descriptor(path))
}

fn is_standard_output(path: &Path) -> bool {
    ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name))
}

fn leads_to_descriptor(path: &Path) -> bool {
    atomic::follow_links(path).is_ok_and(|path| atomic::is_descriptor(&path))
}

pub(crate) fn replace_file(path: &Path, content: &[u8]) -> io::Result<()> {
    let replacement = atomic::Replacement::begin(path)?;
    replacement.file().write_all(content)?;
    replacement.publish()
}

/// [`replace_file`] for what `-o` names, which may be a pipe that its reader closes early.
pub(crate) fn write_result(path: &Path, content: &[u8]) -> Result {
    match replace_file(path, content) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::writing(path, &error)),
        _ => Ok(()),
    }
}

/// Whether the path is one such as `app.jar!/a/B.class` for this archive.
fn lies_in(path: &Path, archive: &Path) -> bool {
    let text = path.as_os_str().as_encoded_bytes();
    memchr::memmem::find_iter(text, b"!/").any(|end| same_file(&name::to_path(&text[..end]), archive))
}

fn same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// A destination in use.
pub(crate) struct Output<'a> {
    target: Target,
    claims: Claims<'a>,
    /// The layout file to write at the end, and the first input that it is about.
    layout: Mutex<Option<(&'a Input, LayoutFile)>>,
}

/// What a layout file says of the entry that an input stands for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Original<'a> {
    /// The entry's name, which in an archive may repeat or be odd.
    pub name: Option<&'a [u8]>,
    pub unix_mode: Option<u16>,
}

enum Target {
    Stream,
    Single(Option<PathBuf>, Mutex<Option<Vec<u8>>>),
    Directory(Directory),
    Jar(Box<Jar>),
}

impl<'a> Output<'a> {
    pub fn open(destination: &Destination) -> Result<Self> {
        let target = match destination {
            Destination::Stream => Target::Stream,
            Destination::Single(None) if io::stdout().is_terminal() => {
                let failure = Failure::trouble("a class file is not written to a terminal");
                return Err(failure.help("redirect standard output, or name a file with -o"));
            }
            Destination::Single(Some(path)) | Destination::Archive(path)
                if atomic::names_directory(path) || path.is_dir() =>
            {
                let failure =
                    Failure::trouble(format!("-o needs a file, and {} names a directory", name::show_path(path)));
                return Err(failure.help("to write files below a directory, use -d"));
            }
            Destination::Single(path) => Target::Single(path.clone(), Mutex::default()),
            Destination::Directory(path) => Target::Directory(Directory::open(path)?),
            Destination::Archive(path) => Target::Jar(
                Jar::create(path)?.with_wrapping(jar::wrapping_of_existing(path).unwrap_or_default()).into(),
            ),
            Destination::Update(target) => Target::Jar(Jar::update(target)?.into()),
        };
        Ok(Self { target, claims: Claims::default(), layout: Mutex::default() })
    }

    fn map_jar(self, change: impl FnOnce(Jar) -> Jar) -> Self {
        let Target::Jar(jar) = self.target else { return self };
        Self { target: Target::Jar(change(*jar).into()), ..self }
    }

    /// Gives a new archive what the one had that its text came from.
    pub fn with_wrapping(self, wrapping: Wrapping) -> Self {
        self.map_jar(|jar| jar.with_wrapping(wrapping))
    }

    pub fn without_signature(self) -> Self {
        self.map_jar(Jar::without_signature)
    }

    /// Writes what was made of `from` under `name`, which is checked here: it may be anything.
    pub fn write(&self, from: &'a Input, name: &[u8], bytes: &[u8], report: &mut Transcript) {
        self.restore(from, name, Original::default(), bytes, report);
    }

    /// [`Output::write`] for what was an archive's entry before.
    pub fn restore(&self, from: &'a Input, name: &[u8], original: Original, bytes: &[u8], report: &mut Transcript) {
        let name = original.name.unwrap_or(name);
        let addition = Addition { rank: from.order, unix_mode: original.unix_mode, ..Addition::new(name, bytes) };
        let outcome = match &self.target {
            Target::Stream => return report.out.extend_from_slice(bytes),
            Target::Single(_, held) => self.claims.claim(b"", from, || {
                *lock(held) = Some(bytes.to_vec());
                Ok(())
            }),
            Target::Directory(directory) => confined(from, name).and_then(|name| {
                let name = directory.fit(from, &name, report);
                self.claims.claim(&name, from, || directory.write(&name, bytes))
            }),
            Target::Jar(jar) if original.name.is_some() => match name::escapes(name) {
                None => jar.add(addition),
                Some(why) => Err(escaping(from, name, why)
                    .help("delete the file, or give its entry another name in .classforge-layout")),
            },
            Target::Jar(jar) => confined(from, name)
                .and_then(|name| self.claims.claim(&name, from, || jar.add(Addition { name: &name, ..addition }))),
        };
        report.check(outcome);
    }

    /// Adds to the layout file, which all the archives of a run share. The first one's settings stay.
    pub fn add_layout(&self, from: &'a Input, layout: LayoutFile) {
        let mut held = lock(&self.layout);
        let Some((_, shared)) = &mut *held else { return *held = Some((from, layout)) };
        shared.is_complete = false;
        shared.lines.extend(layout.lines);
        shared.wrapping = shared.wrapping.take().or(layout.wrapping);
    }

    pub fn create_directory(&self, from: &Input, name: &[u8], report: &mut Transcript) {
        let outcome = confined(from, name).and_then(|name| match &self.target {
            Target::Directory(directory) => directory.create_directory(&name),
            Target::Jar(jar) => {
                jar.add(Addition { rank: from.order, ..Addition::new(&[&name[..], b"/"].concat(), &[]) })
            }
            Target::Stream | Target::Single(..) => Ok(()),
        });
        report.check(outcome);
    }

    /// Puts a launch script in front of an archive. Says whether the destination is one.
    pub fn set_launch_script(&self, script: &[u8]) -> bool {
        let Target::Jar(jar) = &self.target else { return false };
        jar.set_launch_script(script);
        true
    }

    /// Reports the inputs that were bound for one path. One file or an archive is written only if all went well.
    pub fn finish(self, session: &Session) -> Result {
        if let Some((from, layout)) = lock(&self.layout).take().filter(|_| !session.has_ended()) {
            session.report(|report| self.write(from, LAYOUT_FILE, &layout.to_text(), report));
        }
        session.report(|report| self.claims.report_conflicts(&self.target, report));
        // The process is about to end, and freeing each name would only delay that.
        std::mem::forget(self.claims);
        let went_well = session.status() == Status::Success;
        match self.target {
            Target::Stream | Target::Directory(_) => Ok(()),
            Target::Single(path, held) => match (path, lock(&held).take().filter(|_| went_well)) {
                (_, None) if went_well => Err(Failure::rejected("there is no class to write")),
                (_, None) => Ok(()),
                (None, Some(bytes)) => {
                    session.report(|report| report.out = bytes);
                    Ok(())
                }
                (Some(path), Some(bytes)) => write_result(&path, &bytes),
            },
            Target::Jar(jar) if went_well => session.report(|report| jar.write(report)),
            Target::Jar(jar) => {
                session.report(|report| jar.abandon(report));
                Ok(())
            }
        }
    }
}

/// The name without empty and `.` parts, unless it leads out of the destination.
fn confined<'n>(from: &Input, name: &'n [u8]) -> Result<Cow<'n, [u8]>> {
    if tree::is_ordinary(name) {
        return Ok(name.into());
    }
    let parts = || name.split(|&byte| byte == b'/');
    let is_real = |part: &&[u8]| !matches!(*part, b"" | b".");
    let plain = match parts().all(|part| is_real(&part)) {
        true => name.into(),
        false => Cow::Owned(parts().filter(is_real).collect::<Vec<_>>().join(&b'/')),
    };
    match name::escapes(name).or(name::escapes(&plain)).or(plain.is_empty().then_some("is empty")) {
        None => Ok(plain),
        Some(why) => Err(escaping(from, name, why)
            .help("nothing is written outside the destination; to choose the place yourself, use -o FILE")),
    }
}

fn escaping(from: &Input, name: &[u8], why: &str) -> Failure {
    Failure::rejected(format!("{from}: the output name `{}` {why}", name::show(name)))
}
