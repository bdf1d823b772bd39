//! One place that classes come from, and one class file in it.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::jar::JarFacts;
use crate::archive::container::{Archive, Entry};
use crate::archive::error::{self, Admit, Error, Flaw, within_class_limit};
use crate::archive::packaging::{ClassPlace, Packaging};
use crate::archive::{name, storage, symbols};

/// Why a class file is part of an application.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It is an input, or lies in one or in one of its nested libraries.
    Input,
    /// It is on the class path, or a manifest's `Class-Path` leads to it.
    Library,
    /// It belongs to the JDK.
    Jdk,
}

#[derive(Debug)]
pub(in crate::archive) enum Content<'a> {
    Archive(Arc<Archive>),
    File(PathBuf),
    Memory { location: PathBuf, bytes: Cow<'a, [u8]> },
}

#[derive(Debug)]
pub(in crate::archive) struct Element<'a> {
    pub content: Content<'a>,
    pub role: Role,
    pub packaging: Packaging,
    /// The place in the search order. Elements of one rank count as one jar.
    pub rank: Option<u32>,
    /// The war or fat jar that this is, or is nested in. Each has a class loader of its own.
    pub bundle: Option<usize>,
    pub jar: JarFacts,
    /// Whether this is a library inside another archive.
    pub is_nested: bool,
    /// The files of `META-INF/services`, for an input.
    pub services: Vec<Entry>,
    /// `spring.factories` and the `.imports` files, for an input.
    pub spring_lists: Vec<Entry>,
    /// The libraries inside, as numbers of elements.
    pub(super) nested: Vec<usize>,
}

impl<'a> Element<'a> {
    pub fn new(content: Content<'a>, role: Role) -> Self {
        Self {
            // A class in memory that names a release is bound for a multi-release jar.
            jar: JarFacts { is_multi_release: matches!(content, Content::Memory { .. }), ..JarFacts::default() },
            content,
            role,
            packaging: Packaging::Jar,
            rank: None,
            bundle: None,
            is_nested: false,
            services: Vec::new(),
            spring_lists: Vec::new(),
            nested: Vec::new(),
        }
    }

    pub fn archive(&self) -> Option<&Arc<Archive>> {
        if let Content::Archive(archive) = &self.content { Some(archive) } else { None }
    }

    pub fn path(&self) -> &Path {
        match &self.content {
            Content::Archive(archive) => archive.path(),
            Content::File(path) | Content::Memory { location: path, .. } => path,
        }
    }

    /// Whether only a file's content tells its package: an input directory need not be the root of the packages.
    pub fn is_loose(&self) -> bool {
        match &self.content {
            Content::Archive(archive) => archive.is_directory() && self.role == Role::Input,
            Content::File(_) => true,
            Content::Memory { .. } => false,
        }
    }

    /// Whether this is a zip file, in which a class must lie at the path that its name gives.
    pub fn is_packed(&self) -> bool {
        self.archive().is_some_and(|archive| archive.as_zip().is_some())
    }
}

/// One class file of an [`Application`](crate::archive::Application), and where it lies.
#[derive(Clone, Debug)]
pub struct Definition<'a> {
    pub(in crate::archive) element: &'a Element<'a>,
    pub(in crate::archive) entry: Cow<'a, Entry>,
    pub(in crate::archive) place: ClassPlace,
    /// Its number in the search path, if it is listed there.
    pub(in crate::archive) number: Option<u32>,
}

impl<'a> Definition<'a> {
    /// The directory, archive or file that holds the class. A nested library is `app.jar!/BOOT-INF/lib/x.jar`.
    pub fn container(&self) -> &'a Path {
        self.element.path()
    }

    /// The entry's name, if the container is a directory or an archive.
    pub fn entry_name(&self) -> Option<&[u8]> {
        self.element.archive().map(|_| self.entry.name())
    }

    /// The container and the entry together, such as `out/a/B.class` or `app.jar!/a/B.class`.
    pub fn location(&self) -> PathBuf {
        match self.element.archive() {
            Some(archive) => archive.path_of(&self.entry),
            None => self.container().to_owned(),
        }
    }

    /// The internal name that the class's path implies. Below an input directory, the true one may be longer or shorter.
    pub fn name(&self) -> &[u8] {
        implied_name(&self.entry, self.place)
    }

    /// The module, for a class of a jimage or a jmod.
    pub fn module(&self) -> Option<Cow<'_, str>> {
        let name = match self.element.packaging {
            Packaging::Jimage => self.entry.name().split(|&byte| byte == b'/').next(),
            Packaging::Jmod => self.container().file_stem().map(|stem| stem.as_encoded_bytes()),
            Packaging::Symbols => symbols::Place::of(self.entry.name()).map(|place| place.module),
            _ => None,
        };
        name.map(String::from_utf8_lossy)
    }

    /// The Java release that the class is meant for, if it lies below `META-INF/versions`.
    pub fn release(&self) -> Option<u16> {
        self.place.release
    }

    pub(crate) fn is_same_file(&self, other: &Definition) -> bool {
        std::ptr::eq(self.element, other.element)
            && self.entry.record() == other.entry.record()
            && self.entry.name() == other.entry.name()
    }

    /// Whether the class lies in `BOOT-INF/classes` or `WEB-INF/classes`.
    pub(crate) fn is_below_class_root(&self) -> bool {
        self.place.is_below_root
    }

    /// Whether one class may hide the other. Those of two wars never meet.
    pub(crate) fn shares_loader(&self, other: &Definition) -> bool {
        self.element.bundle.zip(other.element.bundle).is_none_or(|(ours, theirs)| ours == theirs)
    }

    /// Whether both lie in one jar or are bound for one, and this one is meant to take the other's place there: as the
    /// version for another release, or as an update.
    pub(crate) fn supersedes(&self, other: &Definition) -> bool {
        let is_intended = self.release() != other.release() || self.role() != other.role();
        let is_bound_for_same = self.element.rank.is_some() && self.element.rank == other.element.rank && is_intended;
        is_bound_for_same || self.container() == other.container()
    }

    /// Why the class is part of the application.
    pub fn role(&self) -> Role {
        self.element.role
    }

    /// The class file.
    ///
    /// # Errors
    ///
    /// If it cannot be read, or is larger than the class size limit.
    pub fn read(&self) -> Result<Cow<'a, [u8]>, Error> {
        if let Content::Memory { bytes, .. } = &self.element.content {
            return Ok(Cow::Borrowed(bytes));
        }
        let mut bytes = Vec::new();
        self.read_into(&within_class_limit, &mut bytes).map_err(|kind| kind.at(&self.location()))?;
        Ok(bytes.into())
    }

    /// Replaces `out` with the class file as a JVM reads it, and returns what is false in its zip entry.
    pub(crate) fn read_into(&self, admit: Admit, out: &mut Vec<u8>) -> error::Result<Option<Flaw>> {
        match &self.element.content {
            Content::Archive(archive) => return archive.read_as_jvm(&self.entry, admit, out),
            Content::File(path) => storage::read_file(path, admit, out)?,
            Content::Memory { bytes, .. } => bytes[..admit(bytes.len() as u64)?].clone_into(out),
        }
        Ok(None)
    }
}

/// The path without the folders in front of the packages, and without `.class`.
pub(super) fn implied_name(entry: &Entry, place: ClassPlace) -> &[u8] {
    let path = name::without_slash(&entry.name()[place.name_start as usize..]);
    path.strip_suffix(b".class").or_else(|| path.strip_suffix(symbols::EXTENSION)).unwrap_or(path)
}
