//! One source among the classes that it can see: its own, the workspace's, the class path's and the JDK's.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashSet;

use super::libraries::Libraries;
use super::settings::Abilities;
use super::source::Source;
use super::workspace::Workspace;
use crate::archive::{View, name};
use crate::classfile::spec::flags::{NATIVE, VARARGS};
use crate::classfile::{ClassFile, mutf8};
use crate::hierarchy::{ClassSource, LocatedClass, ReadFailure};
use crate::lang::index::MemberName;
use crate::limits;
use crate::verify::Verifier;

pub(super) const OBJECT: &str = "java/lang/Object";

/// A source that is open in the editor.
pub(super) struct Document {
    pub source: Source,
    pub version: i32,
    /// Whether it is one of the server's own listings of a library's class, which is read and never changed.
    pub is_listing: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub source: &'a Source,
    pub is_listing: bool,
    pub documents: &'a BTreeMap<String, Document>,
    pub workspace: &'a Workspace,
    pub libraries: &'a Libraries,
    /// The classes of `libraries`.
    pub view: View<'a>,
    pub abilities: Abilities,
    /// Whether the user's build computes the frames, `stack` and `locals` of the sources.
    pub computes_frames: bool,
}

/// The source that defines a class.
#[derive(Clone, Copy)]
pub(super) enum Home<'a> {
    Open(&'a Source),
    OnDisk(&'a Path),
}

impl<'a> Home<'a> {
    pub fn path(self) -> Option<&'a Path> {
        match self {
            Self::Open(source) => source.path.as_deref(),
            Self::OnDisk(path) => Some(path),
        }
    }
}

/// A class's name and file.
pub(super) type NamedClass<'a> = (String, Cow<'a, [u8]>);

impl<'a> Scope<'a> {
    pub fn verifier(&self) -> Verifier<'_> {
        Verifier::new(self, self.libraries.options.clone())
    }

    /// This source, and then the others that are open and belong to the user.
    pub fn open_sources(self) -> impl Iterator<Item = &'a Source> {
        let others = self.documents.values().filter(|other| !other.is_listing).map(|other| &other.source);
        [self.source].into_iter().chain(others.filter(move |other| other.uri != self.source.uri))
    }

    /// The source that a class comes from, with its file, unless it comes from a library.
    ///
    /// Test suites use one name many times, so of several sources the nearest counts.
    pub fn home_of(self, name: &str) -> Option<(Home<'a>, &'a [u8])> {
        if let Some(own) = self.source.class_named(name).and_then(|class| class.file) {
            return Some((Home::Open(self.source), &own.bytes));
        }
        let in_open = |source: &'a Source| {
            source.class_files().find(|&(own, _)| own == name).map(|(_, bytes)| (Home::Open(source), bytes))
        };
        // As in a JVM, the JDK answers for its own packages, unless the source is itself a part of it.
        if self.is_in_jdk(name) && (self.is_listing || !self.source.class_names().any(|own| self.is_in_jdk(own))) {
            return None;
        }
        // While an error keeps an open source from giving its class, the saved file stands in.
        let is_superseded =
            |path: &Path| self.open_sources().any(|it| it.path.as_deref() == Some(path) && it.errors() == 0);
        let on_disk = self.workspace.definitions(name).filter(|(path, _)| !is_superseded(path));
        let all =
            self.open_sources().filter_map(in_open).chain(on_disk.map(|(path, bytes)| (Home::OnDisk(path), bytes)));
        all.min_by_key(|(home, _)| std::cmp::Reverse(self.nearness(home.path())))
    }

    fn is_in_jdk(self, class: &str) -> bool {
        self.module_of(&String::from_utf8_lossy(name::package(class.as_bytes()))).is_some()
    }

    /// How many leading directories a path has in common with this source's.
    fn nearness(self, path: Option<&Path>) -> usize {
        let Some((own, other)) = self.source.path.as_deref().zip(path) else { return 0 };
        own.components().zip(other.components()).take_while(|(ours, theirs)| ours == theirs).count()
    }

    /// A class's file. The name may be anything that the user has typed.
    pub fn class_file(self, name: &str) -> Option<Cow<'a, [u8]>> {
        if let Some((_, bytes)) = self.home_of(name) {
            return Some(bytes.into());
        }
        Some(self.view.find(name).ok()??.bytes)
    }

    /// The names of the classes in sources. Some may come twice.
    pub fn own_class_names(self) -> impl Iterator<Item = &'a str> {
        self.open_sources().flat_map(Source::class_files).map(|(name, _)| name).chain(self.workspace.class_names())
    }

    /// A class, its superclasses and then their interfaces, as far as they are found. An array stands for `Object`.
    pub fn lineage(self, name: &str) -> Vec<NamedClass<'a>> {
        self.walk(name, |pending, superclass, interfaces| {
            pending.splice(..0, interfaces.into_iter().rev());
            pending.extend(superclass);
        })
    }

    /// The order in which a field is sought: the interfaces of a class come before its superclass (JVMS 5.4.3.2).
    fn field_lineage(self, name: &str) -> Vec<NamedClass<'a>> {
        self.walk(name, |pending, superclass, interfaces| {
            pending.extend(superclass.into_iter().chain(interfaces.into_iter().rev()));
        })
    }

    /// `schedule` adds a class's supertypes to a list, whose last is visited next.
    fn walk(self, name: &str, schedule: fn(&mut Vec<String>, Option<String>, Vec<String>)) -> Vec<NamedClass<'a>> {
        let mut pending = vec![if name.starts_with('[') { OBJECT } else { name }.to_owned()];
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while found.len() < limits::SUPERTYPE_DEPTH
            && let Some(name) = pending.pop()
        {
            let Some(bytes) = seen.insert(name.clone()).then(|| self.class_file(&name)).flatten() else { continue };
            let (class, _) = ClassFile::salvage(&bytes);
            let named = |&index: &u16| Some(mutf8::decode_lossy(class.pool.class_name(index)?).into_owned());
            schedule(&mut pending, named(&class.super_class), class.interfaces.iter().filter_map(named).collect());
            found.push((name, bytes));
        }
        found
    }

    /// The class that declares the member which a reference through `class` means, and the member's flags.
    pub fn declaring(self, class: &str, member: &MemberName) -> Option<(NamedClass<'a>, u16)> {
        let mut lineage = if member.is_method { self.lineage(class) } else { self.field_lineage(class) };
        if member.name == b"<init>" {
            lineage.truncate(1);
        }
        lineage.into_iter().find_map(|(name, bytes)| {
            let flags = flags_of(&ClassFile::salvage(&bytes).0, member)?;
            Some(((name, bytes), flags))
        })
    }
}

fn flags_of(class: &ClassFile, wanted: &MemberName) -> Option<u16> {
    // The methods of handles take any descriptor (JVMS 2.9.3).
    let is_handle = matches!(class.name(), Some(b"java/lang/invoke/MethodHandle" | b"java/lang/invoke/VarHandle"));
    let found = if wanted.is_method { &class.methods } else { &class.fields }.iter().find(|member| {
        let is_polymorphic = is_handle && member.flags & (NATIVE | VARARGS) == NATIVE | VARARGS;
        class.pool.utf8(member.name_index) == Some(&wanted.name)
            && (is_polymorphic || class.pool.utf8(member.descriptor_index) == Some(&wanted.descriptor))
    });
    found.map(|member| member.flags)
}

impl ClassSource for Scope<'_> {
    fn find(&self, name: &str) -> Option<Cow<'_, [u8]>> {
        self.class_file(name)
    }

    fn locate(&self, name: &str) -> Result<Option<LocatedClass<'_>>, ReadFailure> {
        match self.home_of(name) {
            Some((_, bytes)) => Ok(Some(LocatedClass::new(bytes))),
            None => self.view.locate(name),
        }
    }

    fn module_of(&self, package: &str) -> Option<Cow<'_, str>> {
        self.view.module_of(package)
    }

    fn module_descriptor(&self, module: &str) -> Option<Cow<'_, [u8]>> {
        self.view.module_descriptor(module)
    }
}
