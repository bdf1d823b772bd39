//! Where an application's classes come from.

mod ahead;
mod builder;
mod digests;
mod faults;
mod launch;
mod module;
mod naming;
mod view;

use std::borrow::Cow;
use std::sync::OnceLock;

use ahead::ReadAhead;
pub use builder::ApplicationBuilder;
pub use faults::{Fault, FaultKind};
use rustc_hash::FxHashMap;
pub(crate) use view::Viewpoint;
pub use view::{Found, View};

use super::error::{self, Admit, Error, Flaw};
use super::jdk::{Jdk, Package};
use super::manifest::BASE_RELEASE;
use super::name;
use super::packaging::ClassPlace;
use super::search::{Definition, Role, Scope, SearchPath, Skipped};
use crate::classfile::ClassFile;

/// Inputs that define all of these are a JDK's own class library, and not a jar with a stray copy of one.
const CORE_CLASSES: [&str; 4] = ["java/lang/Object", "java/lang/Class", "java/lang/String", "java/lang/Throwable"];

/// Inputs, a class path and a JDK, searched as the JDK's class loaders search them. Threads may share one.
///
/// - The JDK answers for its own packages. Then come the inputs and the class path, in order.
/// - A jar is followed by the libraries nested in it, and by what its manifest's `Class-Path` names.
/// - The classes of `BOOT-INF/classes`, `WEB-INF/classes` and a jmod's `classes` go by their own names.
/// - Within a jar, the entry for the newest release wins, and then the later of two entries with one name.
///
/// What a name means depends on the class that asks, so classes are found through a [`View`].
///
/// ```no_run
/// use classforge::archive::{Application, Archive, Jdk};
///
/// let application = Application::builder()
///     .input(Archive::open("app.war")?)
///     .class_path("lib/*")
///     .jdk(Jdk::open("/opt/jdk")?)
///     .release(21)
///     .build();
/// for copy in application.view().copies("org/slf4j/Logger") {
///     println!("{}", copy?.definition.location().display());
/// }
/// # Ok::<(), classforge::archive::Error>(())
/// ```
#[derive(Debug)]
pub struct Application<'a> {
    search: SearchPath<'a>,
    jdk: Option<Jdk>,
    release: u16,
    skipped: Vec<Skipped>,
    /// Whether the inputs stand in for the JDK.
    is_platform: bool,
    /// The inputs' classes by the names inside them. It takes reading them all, so these are the last resort.
    loose_by_own_name: OnceLock<ByOwnName>,
    packed_by_own_name: OnceLock<ByOwnName>,
    packages: OnceLock<Packages>,
    ahead: ReadAhead,
}

type Packages = FxHashMap<Box<[u8]>, Option<usize>>;
type ByOwnName = FxHashMap<Box<[u8]>, Vec<u32>>;

fn own_name(class: &[u8]) -> Option<&[u8]> {
    ClassFile::salvage(class).0.name()
}

impl<'a> Application<'a> {
    /// An application without any classes, to which they are then added.
    pub fn builder() -> ApplicationBuilder<'a> {
        ApplicationBuilder::default()
    }

    fn new(search: SearchPath<'a>, jdk: Option<Jdk>, release: u16, skipped: Vec<Skipped>) -> Self {
        let is_input = |number: u32| search.definition(number as usize).role() == Role::Input;
        let is_platform = CORE_CLASSES.iter().all(|name| search.namesakes(name.as_bytes()).any(is_input));
        Self {
            search,
            jdk,
            release,
            skipped,
            is_platform,
            loose_by_own_name: OnceLock::new(),
            packed_by_own_name: OnceLock::new(),
            packages: OnceLock::new(),
            ahead: ReadAhead::default(),
        }
    }

    /// The JDK, if the application has one.
    pub fn jdk(&self) -> Option<&Jdk> {
        self.jdk.as_ref()
    }

    /// The elements of the class path and the nested libraries that could not be used.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    /// The class files of the inputs, in their order. An archive's own come before those of its nested libraries.
    pub fn inputs(&self) -> impl Iterator<Item = Definition<'_>> {
        self.input_numbers().map(|number| self.numbered(number))
    }

    /// Numbers that stand for the [`inputs`](Self::inputs), and take less room.
    pub(crate) fn input_numbers(&self) -> impl Iterator<Item = u32> {
        (0..self.search.len() as u32).filter(|&number| self.numbered(number).role() == Role::Input)
    }

    pub(crate) fn numbered(&self, number: u32) -> Definition<'_> {
        self.search.definition(number as usize)
    }

    /// [`Definition::read_into`] for a caller that goes through the inputs in order, and reads each once.
    pub(crate) fn read_in_turn(&self, number: u32, admit: Admit, out: &mut Vec<u8>) -> error::Result<Option<Flaw>> {
        let Some(bytes) = self.ahead.take(number) else { return self.numbered(number).read_into(admit, out) };
        bytes[..admit(bytes.len() as u64)?].clone_into(out);
        Ok(None)
    }

    /// Gives a [class in memory](ApplicationBuilder::class) other bytes, which have the same name inside. Its `number`
    /// is the builder's [`class_count`](ApplicationBuilder::class_count) before it was added.
    ///
    /// # Panics
    ///
    /// If the application has no class of that number.
    pub fn replace(&mut self, number: u32, bytes: Vec<u8>) {
        self.search.replace(number as usize, bytes);
    }

    /// Every class file of the inputs and the class path, also those that others hide. The JDK's are left out.
    ///
    /// # Errors
    ///
    /// If a directory on the class path cannot be listed.
    pub fn classes(&self) -> Result<Vec<Definition<'_>>, Error> {
        let mut first_error = None;
        let classes = self.search.all_definitions(&mut |error| _ = first_error.get_or_insert(error));
        first_error.map_or(Ok(classes), Err)
    }

    /// The number of a class of each package. A package that only has others below it has none.
    fn packages(&self) -> &Packages {
        self.packages.get_or_init(|| {
            let mut packages = Packages::default();
            for number in 0..self.search.len() {
                let class = self.search.definition(number);
                let package = name::package(class.name());
                if packages.get(package).is_none_or(Option::is_none) {
                    packages.insert(package.into(), Some(number));
                    memchr::memchr_iter(b'/', package)
                        .for_each(|at| _ = packages.entry(package[..at].into()).or_default());
                }
            }
            packages
        })
    }

    /// A class of this package, if one is listed.
    pub(crate) fn class_of_package(&self, package: &[u8]) -> Option<Definition<'_>> {
        Some(self.search.definition((*self.packages().get(package)?)?))
    }

    /// The shortest start of an absent package's name below which there is nothing. It stands for a library.
    pub(crate) fn absent_root<'p>(&self, package: &'p [u8]) -> &'p [u8] {
        const LONGEST_DOMAIN: usize = 3;
        let is_shared =
            |start: &[u8]| start.len() <= LONGEST_DOMAIN || matches!(start, b"java" | b"javax" | b"jakarta");
        let mut starts = memchr::memchr_iter(b'/', package).map(|slash| &package[..slash]);
        starts.find(|start| !is_shared(start) && !self.packages().contains_key(*start)).unwrap_or(package)
    }

    /// What an ordinary class on the class path sees.
    pub fn view(&self) -> View<'_> {
        let scope = Scope::of_release(self.release);
        self.view_from(Viewpoint { scope, replaces_jdk: self.is_platform, sees_misplaced: false })
    }

    /// What one of the application's classes sees when it runs. `own_name` is the name inside it.
    ///
    /// A class that a version for a later release hides runs only on the releases before that one, and so sees what
    /// the last of those has. `None` means that the class is for a later release than the application's.
    pub fn view_of(&self, class: &Definition, own_name: &str) -> Option<View<'_>> {
        let reads_all_versions = class.release().is_some() && !class.element.jar.is_multi_release;
        let mut scope = Scope { release: self.release, reads_all_versions, bundle: class.element.bundle };
        if !scope.includes(class) {
            return None;
        }
        if let Some(next) = self.next_release_of(class, scope) {
            scope.release = next - 1;
        }
        let sees_misplaced = class.element.is_packed() && own_name.as_bytes() != class.name();
        // Only a class loader of the program's own making defines a class from a file of another name, and such a
        // loader may prefer its own classes to the JDK's.
        let is_renamed =
            class.element.is_loose() && name::last_part(own_name.as_bytes()) != name::last_part(class.name());
        let replaces_jdk = self.is_platform || is_renamed || self.is_in_jdk_package(own_name.as_bytes());
        Some(self.view_from(Viewpoint { scope, replaces_jdk, sees_misplaced }))
    }

    /// A guess at the name inside a class that nearly always gives the right view, and needs no parsing.
    pub(crate) fn likely_name<'d>(&self, class: &'d Definition) -> Cow<'d, str> {
        let path = class.name();
        if self.is_platform || !class.element.is_loose() {
            return String::from_utf8_lossy(path);
        }
        let mut endings = memchr::memchr_iter(b'/', path).map(|slash| &path[slash + 1..]);
        String::from_utf8_lossy(endings.find(|name| self.is_in_jdk_package(name)).unwrap_or(path))
    }

    /// What a class that lies at `path` was compiled against, and so what its frames may rely on.
    /// A base class sees no versioned class, and one below `META-INF/versions/N` sees those up to release N.
    pub fn view_at_compile_time(&self, path: &[u8], bytes: &[u8]) -> View<'_> {
        let release = ClassPlace::in_tree(path).release.map_or(BASE_RELEASE, |own| own.max(BASE_RELEASE + 1));
        let scope = Scope { release, reads_all_versions: true, bundle: None };
        let replaces_jdk = self.is_platform || own_name(bytes).is_some_and(|name| self.is_in_jdk_package(name));
        self.view_from(Viewpoint { scope, replaces_jdk, sees_misplaced: true })
    }

    /// The first release for which the class's own jar has another version of it.
    fn next_release_of(&self, class: &Definition, scope: Scope) -> Option<u16> {
        if !self.search.has_versions {
            return None;
        }
        let namesakes = self.search.namesakes(class.name()).map(|number| self.numbered(number));
        let later_versions = namesakes.filter(|other| {
            let is_later = other.release() > class.release() && other.element.rank == class.element.rank;
            is_later && other.name() == class.name() && scope.includes(other)
        });
        later_versions.filter_map(|other| other.release()).min()
    }

    fn view_from(&self, point: Viewpoint) -> View<'_> {
        View { application: self, point }
    }

    fn is_in_jdk_package(&self, class: &[u8]) -> bool {
        self.jdk().is_some_and(|jdk| jdk.package(name::package(class)) != Package::Absent)
    }
}
