//! The sources on disk in the workspace, and the classes that they define.
//!
//! A workspace may hold a whole JDK as text, so it is read a slice at a time, between the client's messages.

use std::collections::{BTreeMap, VecDeque};
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::libraries::{Stamp, stamp};
use super::source::Source;
use super::text::Unit;
use crate::lang::Language;
use crate::limits;

#[derive(Default)]
pub(super) struct Workspace {
    pub roots: Vec<PathBuf>,
    /// The directories and sources that are still to be looked at.
    pending: VecDeque<PathBuf>,
    /// How many entries of directories this search has seen.
    seen: usize,
    files: BTreeMap<PathBuf, File>,
    /// The files that define each class.
    homes: BTreeMap<String, Vec<PathBuf>>,
    has_changed: bool,
}

struct File {
    stamp: Stamp,
    classes: Vec<(String, Vec<u8>)>,
}

impl Workspace {
    /// Starts a search of all roots. Only a file that has changed is read again.
    pub fn search(&mut self) {
        self.seen = 0;
        self.pending = self.roots.iter().chain(self.files.keys()).cloned().collect();
    }

    /// Has a file or a directory looked at before the rest.
    pub fn revisit(&mut self, path: PathBuf) {
        let below: Vec<_> = self
            .files
            .range(path.clone()..)
            .map(|(file, _)| file.clone())
            .take_while(|it| it.starts_with(&path))
            .collect();
        for path in below.into_iter().chain([path]) {
            self.pending.push_front(path);
        }
    }

    pub fn is_busy(&self) -> bool {
        !self.pending.is_empty()
    }

    pub fn is_too_large(&self) -> bool {
        self.seen > limits::WORKSPACE_ENTRIES
    }

    /// Whether a class has come, gone or changed since this was last asked.
    pub fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.has_changed)
    }

    pub fn work_for(&mut self, time: Duration) {
        let start = Instant::now();
        while start.elapsed() < time
            && let Some(path) = self.pending.pop_front()
        {
            if !self.roots.iter().any(|root| path.starts_with(root)) {
                self.forget(&path);
            } else if path.is_dir() {
                self.list(&path);
            } else {
                self.read(path);
            }
        }
    }

    /// Hidden directories are passed over, and so are links to directories, which may lead in a circle.
    fn list(&mut self, directory: &Path) {
        for child in fs::read_dir(directory).into_iter().flatten().flatten() {
            self.seen += 1;
            if self.is_too_large() {
                return;
            }
            let name = child.file_name();
            let is_wanted = match child.file_type() {
                Ok(kind) if kind.is_dir() => !name.as_encoded_bytes().starts_with(b".") && name != "node_modules",
                _ => Language::of_name(name.as_encoded_bytes()).is_some() && child.path().is_file(),
            };
            if is_wanted {
                self.pending.push_back(child.path());
            }
        }
    }

    fn read(&mut self, path: PathBuf) {
        let stamp = stamp(&path);
        if self.files.get(&path).is_some_and(|known| known.stamp == stamp) {
            return;
        }
        self.forget(&path);
        let Some(source) = Source::read(&path, Unit::default()) else { return };
        let classes: Vec<_> = source.class_files().map(|(name, bytes)| (name.to_owned(), bytes.to_vec())).collect();
        for (name, _) in &classes {
            self.homes.entry(name.clone()).or_default().push(path.clone());
        }
        self.has_changed |= !classes.is_empty();
        self.files.insert(path, File { stamp, classes });
    }

    fn forget(&mut self, path: &Path) {
        for (name, _) in self.files.remove(path).map(|file| file.classes).unwrap_or_default() {
            self.has_changed = true;
            let homes = self.homes.entry(name.clone()).or_default();
            homes.retain(|home| home != path);
            if homes.is_empty() {
                self.homes.remove(&name);
            }
        }
    }

    /// Each file that defines the class, with what it makes of it.
    pub fn definitions(&self, name: &str) -> impl Iterator<Item = (&Path, &[u8])> {
        self.homes.get(name).into_iter().flatten().filter_map(move |path| {
            let (_, bytes) = self.files.get(path)?.classes.iter().find(|(own, _)| own == name)?;
            Some((&**path, &**bytes))
        })
    }

    /// The files with a class that holds this text anywhere.
    pub fn mentioning(&self, text: &[u8]) -> Vec<&Path> {
        let finder = memchr::memmem::Finder::new(text);
        let mentions = |file: &File| file.classes.iter().any(|(_, bytes)| finder.find(bytes).is_some());
        self.files.iter().filter(|(_, file)| mentions(file)).map(|(path, _)| &**path).collect()
    }

    pub fn class_names(&self) -> impl Iterator<Item = &str> {
        self.homes.keys().map(String::as_str)
    }
}
