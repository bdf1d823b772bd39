//! An application as one of its classes sees it.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::{Application, ByOwnName, own_name};
use crate::archive::error::{Error, within_class_limit};
use crate::archive::jdk::{Jdk, Package};
use crate::archive::manifest::BASE_RELEASE;
use crate::archive::name;
use crate::archive::search::{Definition, Element, Role, Scope};
use crate::classfile::mutf8;

/// The classes that some class of an [`Application`] gets when it asks for them by name.
///
/// A view is a `ClassSource`. Most classes of an application have equal views, and
/// can share one verifier.
#[derive(Clone, Copy, Debug)]
pub struct View<'a> {
    pub(super) application: &'a Application<'a>,
    pub(crate) point: Viewpoint,
}

/// All that tells one view of an application from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Viewpoint {
    pub(super) scope: Scope,
    /// Whether the class is in a package of the JDK, as when that is patched. The JDK then comes last.
    pub(super) replaces_jdk: bool,
    /// Whether to find an archive's classes also where no class loader would. One that lies there itself needs that.
    pub(super) sees_misplaced: bool,
}

impl PartialEq for View<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.application, other.application) && self.point == other.point
    }
}

impl Eq for View<'_> {}

/// A class file that a [`View`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found<'a> {
    /// Where it lies.
    pub definition: Definition<'a>,
    /// The class file. Nothing says that it is sound, or that one from a jar has the name asked for.
    pub bytes: Cow<'a, [u8]>,
}

impl<'a> View<'a> {
    /// The application.
    pub fn application(self) -> &'a Application<'a> {
        self.application
    }

    /// The class that a class loader takes for an internal name such as `java/lang/String`.
    ///
    /// # Errors
    ///
    /// If there is such a class but it cannot be read.
    pub fn find(self, name: &str) -> Result<Option<Found<'a>>, Error> {
        if let Some(jdk) = self.application.jdk().filter(|_| self.only_jdk_has(name)) {
            return jdk.definition(name)?.map(read).transpose();
        }
        Ok(self.copies(name).next().transpose()?.or_else(|| self.find_by_own_name(name)))
    }

    /// Every class file that lies where this name leads, in the order of the search. The first hides the others.
    pub fn copies(self, name: &str) -> impl Iterator<Item = Result<Found<'a>, Error>> {
        self.candidates(name).filter_map(move |definition| match definition {
            Ok(definition) if definition.element.is_loose() => {
                read(definition).ok().filter(|found| own_name(&found.bytes) == Some(&mutf8::encode(name))).map(Ok)
            }
            _ => Some(definition.and_then(|definition| self.read_ahead(definition))),
        })
    }

    /// Reads a class, and keeps it for its turn if it is an input that had to be unpacked.
    fn read_ahead(self, definition: Definition<'a>) -> Result<Found<'a>, Error> {
        let is_worth_keeping = definition.role() == Role::Input && definition.element.is_packed();
        let Some(number) = definition.number.filter(|_| is_worth_keeping) else { return read(definition) };
        let mut bytes = Vec::new();
        let outcome = definition.read_into(&within_class_limit, &mut bytes);
        // A flaw is reported in the class's turn, which has to meet it again.
        if outcome.map_err(|kind| kind.at(&definition.location()))?.is_none() {
            self.application.ahead.offer(number, &bytes);
        }
        Ok(Found { definition, bytes: bytes.into() })
    }

    /// Where the [`copies`](Self::copies) lie. Only a file whose path does not tell its name is read.
    pub(crate) fn definitions(self, name: &str) -> impl Iterator<Item = Definition<'a>> {
        self.candidates(name).flatten().filter(move |class| defines(class, name))
    }

    /// The same for a caller that has read one class, and found this name inside.
    pub(crate) fn definitions_given(self, name: &str, known: &Definition) -> impl Iterator<Item = Definition<'a>> {
        self.candidates(name).flatten().filter(move |class| class.is_same_file(known) || defines(class, name))
    }

    /// [`definitions_given`](Self::definitions_given), without a copy in the JDK that would come last.
    pub(crate) fn rivals_of(self, name: &str, known: &Definition) -> impl Iterator<Item = Definition<'a>> {
        self.first_candidates(name).flatten().filter(move |class| class.is_same_file(known) || defines(class, name))
    }

    fn candidates(self, name: &str) -> impl Iterator<Item = Result<Definition<'a>, Error>> {
        let jdk_last = self.application.jdk().filter(|_| self.point.replaces_jdk);
        self.first_candidates(name).chain(jdk_last.into_iter().filter_map(move |jdk| in_jdk(jdk, name)))
    }

    fn first_candidates(self, name: &str) -> impl Iterator<Item = Result<Definition<'a>, Error>> {
        let jdk_first = self.application.jdk().filter(|_| !self.point.replaces_jdk);
        let jdk_first = jdk_first.into_iter().filter_map(move |jdk| in_jdk(jdk, name));
        jdk_first.chain(self.application.search.find(name, self.point.scope))
    }

    /// Since Java 9, a class loader never looks on the class path for a class in a package of a JDK module.
    fn only_jdk_has(self, name: &str) -> bool {
        let is_in_module = |jdk: &Jdk| matches!(jdk.package(name::package(name.as_bytes())), Package::InModule(_));
        let application = self.application;
        !self.point.replaces_jdk && application.release > BASE_RELEASE && application.jdk().is_some_and(is_in_module)
    }

    fn find_by_own_name(self, name: &str) -> Option<Found<'a>> {
        let search = |index: &OnceLock<ByOwnName>, covers: fn(&Element) -> bool| {
            let numbers = index.get_or_init(|| self.index_by_own_name(covers)).get(&*mutf8::encode(name))?;
            let classes = numbers.iter().map(|&number| self.application.numbered(number));
            let visible = classes.filter(|class| self.point.scope.includes(class));
            read(visible.min_by_key(|class| std::cmp::Reverse(class.release()))?).ok()
        };
        search(&self.application.loose_by_own_name, |element| element.is_loose()).or_else(|| {
            let packed = self.point.sees_misplaced.then_some(&self.application.packed_by_own_name)?;
            search(packed, |element| element.is_packed())
        })
    }

    fn index_by_own_name(self, covers: fn(&Element) -> bool) -> ByOwnName {
        let mut index = ByOwnName::default();
        for number in self.application.input_numbers() {
            let class = self.application.numbered(number);
            if covers(class.element)
                && let Ok(bytes) = class.read()
                && let Some(name) = own_name(&bytes).filter(|&name| name != class.name())
            {
                index.entry(name.into()).or_default().push(number);
            }
        }
        index
    }
}

fn in_jdk<'j>(jdk: &'j Jdk, name: &str) -> Option<Result<Definition<'j>, Error>> {
    if jdk.has_package(name::package(name.as_bytes())) { jdk.definition(name).transpose() } else { None }
}

fn defines(class: &Definition, name: &str) -> bool {
    !class.element.is_loose() || class.read().is_ok_and(|bytes| own_name(&bytes) == Some(&mutf8::encode(name)))
}

fn read(definition: Definition<'_>) -> Result<Found<'_>, Error> {
    Ok(Found { bytes: definition.read()?, definition })
}
