//! Following the layout files that `dis` wrote, so that `asm` puts every entry back.

use std::borrow::Cow;
use std::path::Path;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::archive::rebuild::layout_file::{LAUNCH_SCRIPT_FILE, LAYOUT_FILE, LayoutFile, Line};
use crate::archive::rebuild::{Wrapping, file_names};
use crate::archive::{Archive, name};
use crate::cli::run::input::Input;
use crate::cli::run::output::regular_file;
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result};
use crate::lang::Language;

/// `a/B.jasm` for the entry `a/B.class`, and a resource's own name.
pub(crate) fn usual_name(input: &Input, language: Language) -> Cow<'_, [u8]> {
    input
        .entry()
        .map_or(input.name().into(), |(_, entry)| file_names::usual_name(entry, Some(language.extensions()[0])))
}

/// Whether the argument is a directory or an archive of text that `dis` made of an archive.
pub(crate) fn came_from_archive(argument: &Path) -> bool {
    let read = |wanted: &[u8]| {
        if argument.is_dir() {
            return std::fs::read(regular_file(&argument.join(name::to_path(wanted)))?).ok();
        }
        let archive = Archive::open_if_archive(regular_file(argument)?).ok()??;
        let mut content = Vec::new();
        archive.read(archive.entries().ok()?.iter().find(|entry| entry.name() == wanted)?, &mut content).ok()?;
        Some(content)
    };
    let is_source = Language::of_name(argument.as_os_str().as_encoded_bytes()).is_some() && !argument.is_dir();
    let says_so = |text: Vec<u8>| LayoutFile::parse(&text).map_or(true, |layout| layout.wrapping.is_some());
    !is_source && (read(LAYOUT_FILE).is_some_and(says_so) || read(LAUNCH_SCRIPT_FILE).is_some())
}

/// What the layout files among the inputs say.
#[derive(Default)]
pub(crate) struct Restoration {
    /// That of the first archive that the text came from.
    pub wrapping: Option<Wrapping>,
    /// By each input's order.
    lines: Vec<Option<Line>>,
}

impl Restoration {
    /// Sorts each argument's files as its layout file lists them, with any others last, and drops the layout file.
    pub fn follow(inputs: &mut Vec<Input>, session: &Session) -> Self {
        let is_layout = |input: &Input| input.entry().is_some() && input.name() == LAYOUT_FILE;
        let mut restoration = Self::default();
        let is_one_argument = inputs.chunk_by(Input::is_beside).count() == 1;
        let mut is_complete = false;
        for files in inputs.chunk_by_mut(Input::is_beside) {
            let Some(file) = files.iter().find(|input| is_layout(input)) else { continue };
            if let Some(mut layout) = session.report(|report| report.check(read(file))) {
                layout.is_complete &= is_one_argument;
                is_complete = layout.is_complete;
                restoration.take_in(layout, files);
            }
        }
        inputs.retain(|input| !is_layout(input));
        if is_complete {
            drop_implied_directories(inputs);
        }
        restoration
    }

    fn take_in(&mut self, mut layout: LayoutFile, files: &mut [Input]) {
        layout.find_merged(files.iter().map(Input::name), |file| Language::of_name(file).is_some());
        let places: FxHashMap<_, _> =
            layout.lines.iter().enumerate().map(|(place, it)| (&it.file[..], place)).collect();
        let first = files.first().map_or(0, |input| input.order);
        let end = first + files.len();
        files.sort_by_cached_key(|input| places.get(input.name()).copied().unwrap_or(usize::MAX));
        let mut orders = vec![None; layout.lines.len()];
        for (order, input) in (first..).zip(files) {
            input.order = order;
            if let Some(&place) = places.get(input.name()) {
                orders[place] = Some(order);
            }
        }
        self.wrapping = self.wrapping.take().or(layout.take_wrapping(&orders));
        self.lines.resize_with(end, || None);
        for (order, line) in orders.into_iter().zip(layout.lines).filter_map(|(order, line)| Some((order?, line))) {
            self.lines[order] = Some(line);
        }
    }

    fn line(&self, input: &Input) -> Option<&Line> {
        self.lines.get(input.order)?.as_ref()
    }

    /// The name that the input's entry had, where that outranks what the input says.
    pub fn entry_name(&self, input: &Input) -> Option<&[u8]> {
        self.line(input)?.entry.as_deref()
    }

    /// Whether a layout file has a line for the input.
    pub fn lists(&self, input: &Input) -> bool {
        self.line(input).is_some()
    }

    pub fn unix_mode(&self, input: &Input) -> Option<u16> {
        self.line(input)?.unix_mode
    }
}

/// An archive of text has an entry for each directory, whether or not the one that the text came from had.
fn drop_implied_directories(inputs: &mut Vec<Input>) {
    if !inputs.iter().any(Input::is_directory) {
        return;
    }
    let parents: FxHashSet<_> =
        inputs.iter().map(|it| name::package(name::without_slash(it.name())).to_vec()).collect();
    inputs.retain(|input| !(input.is_directory() && parents.contains(name::without_slash(input.name()))));
}

fn read(file: &Input) -> Result<LayoutFile> {
    LayoutFile::parse(file.read(&mut Vec::new())?).map_err(|fault| Failure::rejected(format!("{file}: {fault}")))
}
