//! Directories, archives and single classes in the order that a class loader searches them, with an index by name.
//!
//! [`Application`](super::Application), [`ClassPath`](super::ClassPath) and [`Jdk`](super::Jdk) each rest on one.

mod element;
mod jar;
mod open;
mod url;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::hash::BuildHasher;
use std::path::PathBuf;

use rustc_hash::{FxBuildHasher, FxHashMap};

pub(super) use self::element::{Content, Element};
pub use self::element::{Definition, Role};
pub use self::open::Skipped;
pub(super) use self::open::files_with_extension;
use super::container::Entry;
use super::error::Error;
use super::manifest::BASE_RELEASE;
use super::name;
use super::packaging::ClassPlace;
use crate::classfile::mutf8;

#[derive(Debug, Default)]
pub(super) struct SearchPath<'a> {
    pub elements: Vec<Element<'a>>,
    /// Every listed class file, by element and then in the order of the entries.
    slots: Vec<Slot>,
    /// The last slot for each hash of a name. Those of loose elements go by the name without its package.
    last_by_hash: FxHashMap<u32, u32>,
    /// The elements that are asked for each name instead of being listed: directories and jimages of the class path.
    unlisted: Vec<usize>,
    /// The element that each file has become, so that a `Class-Path` may lead in a circle.
    opened: FxHashMap<PathBuf, usize>,
    /// Whether any class lies below `META-INF/versions`.
    pub has_versions: bool,
    ranks: u32,
    nested_bytes: u64,
}

#[derive(Debug)]
struct Slot {
    entry: Entry,
    place: ClassPlace,
    element: u32,
    /// The slot before this one with the same hash.
    previous: Option<u32>,
}

/// Which class files a search considers, and which it prefers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Scope {
    /// The newest folder of `META-INF/versions` to read.
    pub release: u16,
    /// Whether to read such folders also where a JVM does not: in a directory, or without `Multi-Release: true`.
    pub reads_all_versions: bool,
    /// The war or fat jar whose classes go before those of the others.
    pub bundle: Option<usize>,
}

impl Scope {
    pub fn of_release(release: u16) -> Self {
        Self { release, reads_all_versions: false, bundle: None }
    }

    pub fn includes(self, definition: &Definition) -> bool {
        let reads_versions = definition.element.jar.is_multi_release || self.reads_all_versions;
        definition.release().is_none_or(|own| reads_versions && self.release > BASE_RELEASE && own <= self.release)
    }
}

/// The least of these is found first. The fields are compared in their order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Precedence {
    is_in_other_bundle: bool,
    rank: Option<u32>,
    newest_release: Reverse<Option<u16>>,
    element: usize,
    /// The launcher at the root of a fat jar has the parent class loader.
    is_below_root: bool,
    /// How far the entry's name is from the one asked for, in bytes.
    excess: usize,
    /// Of two entries with one name, the JDK takes the later, unless it only has that name without a final slash.
    order_in_jar: i64,
}

enum Candidate<'a> {
    Listed(Definition<'a>),
    Unlisted(&'a Element<'a>),
}

fn hash(name: &[u8]) -> u32 {
    FxBuildHasher.hash_one(name) as u32
}

impl<'a> SearchPath<'a> {
    fn add_class(&mut self, element: usize, entry: Entry, place: ClassPlace) {
        let name = element::implied_name(&entry, place);
        let key = if self.elements[element].is_loose() { name::last_part(name) } else { name };
        let previous = self.last_by_hash.insert(hash(key), self.slots.len() as u32);
        self.has_versions |= place.release.is_some();
        self.slots.push(Slot { entry, place, element: element as u32, previous });
    }

    /// Adds a class that is in no archive, under the name `file_name`. It has no rank yet.
    pub fn add_single(&mut self, content: Content<'a>, file_name: Vec<u8>, release: Option<u16>) -> usize {
        let element = self.elements.len();
        self.elements.push(Element::new(content, Role::Input));
        self.add_class(element, Entry::file(file_name), ClassPlace { release, ..ClassPlace::default() });
        element
    }

    /// Gives a class in memory other bytes.
    pub fn replace(&mut self, number: usize, new: Vec<u8>) {
        if let Content::Memory { bytes, .. } = &mut self.elements[self.slots[number].element as usize].content {
            *bytes = new.into();
        }
    }

    /// How many class files are listed.
    pub fn len(&self) -> usize {
        self.slots.len()
    }

    pub fn definition(&self, number: usize) -> Definition<'_> {
        let slot = &self.slots[number];
        let element = &self.elements[slot.element as usize];
        Definition { element, entry: Cow::Borrowed(&slot.entry), place: slot.place, number: Some(number as u32) }
    }

    /// Every class file, listed or not. What cannot be listed goes to `trouble`.
    pub fn all_definitions(&self, trouble: &mut dyn FnMut(Error)) -> Vec<Definition<'_>> {
        let mut all: Vec<_> = (0..self.len()).map(|number| self.definition(number)).collect();
        for element in self.unlisted.iter().map(|&number| &self.elements[number]) {
            let entries = element.archive().map(|archive| archive.list(trouble)).unwrap_or_default();
            all.extend(entries.into_iter().filter(Entry::is_class).map(|entry| found_in(element, entry)));
        }
        all
    }

    /// The numbers of the listed class files whose paths fit the name, whatever their release.
    pub fn namesakes(&self, name: &[u8]) -> impl Iterator<Item = u32> {
        let whole = hash(name);
        let simple = Some(hash(name::last_part(name))).filter(|&simple| simple != whole);
        let chain = |hash| {
            let last = self.last_by_hash.get(&hash).copied();
            std::iter::successors(last, |&number| self.slots[number as usize].previous)
        };
        [whole].into_iter().chain(simple).flat_map(chain).filter(move |&number| {
            let slot = &self.slots[number as usize];
            let implied = element::implied_name(&slot.entry, slot.place);
            let is_loose = || self.elements[slot.element as usize].is_loose();
            implied == name || (implied.ends_with(name) || name.ends_with(implied)) && is_loose()
        })
    }

    /// The `module-info` of a module in a jimage or a jmod.
    pub fn module_descriptor(&self, module: &str) -> Option<Definition<'_>> {
        let in_image = self.elements.iter().find_map(|element| {
            let entry = element.archive()?.as_jimage()?.find_entry(format!("{module}/module-info.class").as_bytes());
            Some(found_in(element, entry.ok()??))
        });
        let mut listed = self.namesakes(b"module-info").map(|number| self.definition(number as usize));
        in_image.or_else(|| listed.find(|class| class.module().is_some_and(|own| own == module)))
    }

    /// The class files that may define this name, the one that a class loader takes first.
    pub fn find<'s>(&'s self, name: &str, scope: Scope) -> impl Iterator<Item = Result<Definition<'s>, Error>> {
        let of_element = |number: usize| {
            let element = &self.elements[number];
            let is_in_other_bundle = scope.bundle.zip(element.bundle).is_some_and(|(ours, theirs)| ours != theirs);
            Precedence { is_in_other_bundle, rank: element.rank, element: number, ..Precedence::default() }
        };
        let mut candidates = Vec::new();
        for number in self.namesakes(name.as_bytes()) {
            let definition = self.definition(number as usize);
            let precedence = Precedence {
                newest_release: Reverse(definition.release()),
                is_below_root: definition.place.is_below_root,
                excess: (definition.entry.name().len() - definition.place.name_start as usize)
                    .abs_diff(name.len() + ".class".len()),
                order_in_jar: if definition.entry.name().ends_with(b"/") { number.into() } else { -i64::from(number) },
                ..of_element(self.slots[number as usize].element as usize)
            };
            if scope.includes(&definition) {
                candidates.push((precedence, Candidate::Listed(definition)));
            }
        }
        candidates.extend(self.unlisted.iter().map(|&it| (of_element(it), Candidate::Unlisted(&self.elements[it]))));
        candidates.sort_unstable_by_key(|(precedence, _)| *precedence);
        candidates.into_iter().filter_map(move |(_, candidate)| match candidate {
            Candidate::Listed(definition) => Some(Ok(definition)),
            Candidate::Unlisted(element) => probe(element, name).transpose(),
        })
    }
}

fn probe<'a>(element: &'a Element<'a>, name: &str) -> Result<Option<Definition<'a>>, Error> {
    let entry = match element.archive().and_then(|archive| archive.as_jimage()) {
        Some(image) => image.find_class(&mutf8::encode(name)).map_err(|kind| kind.at(element.path()))?,
        None => {
            let file = format!("{name}.class");
            let exists = name::escapes(name.as_bytes()).is_none() && element.path().join(&file).is_file();
            exists.then(|| Entry::file(file.into()))
        }
    };
    Ok(entry.map(|entry| found_in(element, entry)))
}

fn found_in<'a>(element: &'a Element<'a>, entry: Entry) -> Definition<'a> {
    Definition { element, place: element.packaging.place(entry.name()), entry: Cow::Owned(entry), number: None }
}
