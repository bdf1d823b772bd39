//! The classes of an installed JDK or JRE.

mod home;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::class_path::FoundClass;
use super::error::{Error, ErrorKind};
use super::manifest::BASE_RELEASE;
use super::name;
use super::search::{Definition, Role, Scope, SearchPath, files_with_extension};
use super::symbols::Api;
use crate::classfile::mutf8;

/// A JDK's own classes, read from its `lib/modules`, its jmods or its `rt.jar`. Threads may share one.
#[derive(Debug)]
pub struct Jdk {
    home: PathBuf,
    classes: SearchPath<'static>,
    /// The packages of jmods or jars. Those of a jimage are added as they are asked for.
    packages: RwLock<FxHashMap<Box<[u8]>, Package>>,
    /// Stands in for the packages that it describes.
    api: Option<Api>,
}

/// What a JDK has to do with a package.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Package {
    Absent,
    /// Its classes are in `rt.jar`, and the class path may add more.
    InJar,
    InModule(Box<str>),
}

impl Jdk {
    /// The home of the JDK in use: `JAVA_HOME`, or else the one that `java` on `PATH` belongs to.
    /// Where that `java` is a stub, as on macOS, it is the newest JDK in the system's usual directory.
    pub fn default_home() -> Option<PathBuf> {
        home::discover()
    }

    /// Opens the JDK installed at `home`.
    ///
    /// # Errors
    ///
    /// If the directory holds no class library, or that cannot be read.
    pub fn open(home: impl AsRef<Path>) -> Result<Self, Error> {
        let home = home::unbundled(home.as_ref());
        let mut classes = SearchPath::default();
        let mut skipped = Vec::new();
        for library in libraries(&home)? {
            classes.push(&library, Role::Jdk, &mut skipped);
        }
        if let Some(first) = skipped.into_iter().next() {
            return Err(first.error);
        }
        let mut packages = FxHashMap::default();
        for class in (0..classes.len()).map(|number| classes.definition(number)) {
            let package = name::package(class.name());
            if !package.is_empty() && !packages.contains_key(package) {
                packages
                    .insert(package.into(), class.module().map_or(Package::InJar, |it| Package::InModule(it.into())));
            }
        }
        Ok(Self { home, classes, packages: RwLock::new(packages), api: None })
    }

    /// Takes the classes of the Java API from an earlier release, as `javac --release` does. They have no code, and only
    /// their public and protected members. The JDK's internal classes stay its own.
    ///
    /// # Errors
    ///
    /// If the JDK has no `lib/ct.sym`, or that does not describe the release. The JDK is then unchanged.
    pub fn use_api_of(&mut self, release: u16) -> Result<(), Error> {
        self.api = Some(Api::open(&self.home.join("lib/ct.sym"), release)?);
        Ok(())
    }

    /// The release whose API is [in use](Self::use_api_of), if that is not the JDK's own.
    pub fn api_release(&self) -> Option<u16> {
        self.api.as_ref().map(|api| api.release)
    }

    /// Whether an earlier release's API is in use, and this is an internal class, of which that says nothing.
    pub(crate) fn is_undescribed(&self, class: &str) -> bool {
        let package = name::package(class.as_bytes());
        let looks_internal = ["sun/", "jdk/internal/"].iter().any(|start| class.starts_with(start))
            || (class.starts_with("com/sun/") && class.contains("/internal/"));
        let is_outside_api = self.api.as_ref().is_some_and(|api| api.package(package).is_none());
        is_outside_api && (looks_internal || self.own_package(package) != Package::Absent)
    }

    /// For a class that is not found: what the JDK has to do with it, if anything.
    pub(crate) fn why_absent(&self, class: &str) -> Option<String> {
        if let Some(api) = self.api.as_ref().filter(|api| api.other_release_has(class)) {
            return Some(format!("other releases have it, but Java {} does not", api.release));
        }
        let module = self.module_of(&String::from_utf8_lossy(name::package(class.as_bytes())))?;
        Some(format!("its package belongs to the JDK's {module}, so the class path is not searched"))
    }

    /// Whether the JDK has the package, or the release does whose API it stands for.
    pub(crate) fn has_package(&self, package: &[u8]) -> bool {
        !matches!(self.package(package), Package::Absent)
    }

    /// Where the JDK is installed.
    pub fn home(&self) -> &Path {
        &self.home
    }

    /// The Java release, such as 8 or 25, if the JDK's `release` file says.
    pub fn release(&self) -> Option<u16> {
        release_of(&self.home)
    }

    /// The class of this internal name, such as `java/lang/String`, in modified UTF-8.
    ///
    /// # Errors
    ///
    /// If the JDK has such a class but it cannot be read.
    pub fn find(&self, name: &[u8]) -> Result<Option<FoundClass>, Error> {
        self.definition(&mutf8::decode_lossy(name))?.map(FoundClass::read).transpose()
    }

    /// The module that holds a package: `java.base` for `java/lang`.
    pub fn module_of(&self, package: &str) -> Option<String> {
        if let Package::InModule(module) = self.package(package.as_bytes()) { Some(module.into()) } else { None }
    }

    /// A module's `module-info` class file, if there is one that can be read.
    pub fn module_descriptor(&self, module: &str) -> Option<Vec<u8>> {
        let of_api = self.api.as_ref().and_then(|api| api.classes.module_descriptor(module));
        Some(of_api.or_else(|| self.classes.module_descriptor(module))?.read().ok()?.into_owned())
    }

    /// Every class file that can be listed.
    #[cfg(feature = "lsp")]
    pub(crate) fn all_classes(&self) -> Vec<Definition<'_>> {
        self.classes.all_definitions(&mut drop)
    }

    pub(super) fn definition(&self, name: &str) -> Result<Option<Definition<'_>>, Error> {
        let api = self.api.as_ref().filter(|api| api.package(name::package(name.as_bytes())).is_some());
        api.map_or(&self.classes, |api| &api.classes).find(name, Scope::of_release(BASE_RELEASE)).next().transpose()
    }

    pub(super) fn classes(&self) -> &SearchPath<'static> {
        &self.classes
    }

    pub(super) fn package(&self, package: &[u8]) -> Package {
        let Some(api) = &self.api else { return self.own_package(package) };
        api.package(package).cloned().unwrap_or_else(|| match self.own_package(package) {
            Package::InModule(_) if api.release <= BASE_RELEASE => Package::InJar,
            own => own,
        })
    }

    fn own_package(&self, package: &[u8]) -> Package {
        if let Some(known) = self.packages.read().unwrap_or_else(PoisonError::into_inner).get(package) {
            return known.clone();
        }
        let image = self.classes.elements.first().and_then(|element| element.archive()?.as_jimage());
        let module = image.and_then(|image| image.modules_with(package).ok()?.into_iter().next());
        let found = module.map_or(Package::Absent, |module| Package::InModule(mutf8::decode_lossy(&module).into()));
        self.packages.write().unwrap_or_else(PoisonError::into_inner).insert(package.into(), found.clone());
        found
    }
}

fn release_of(home: &Path) -> Option<u16> {
    let text = fs::read_to_string(home.join("release")).ok()?;
    let version = text.lines().find_map(|line| line.strip_prefix("JAVA_VERSION=\""))?;
    version.strip_prefix("1.").unwrap_or(version).split(|it: char| !it.is_ascii_digit()).next()?.parse().ok()
}

fn libraries(home: &Path) -> Result<Vec<PathBuf>, Error> {
    let image = home.join("lib/modules");
    if image.is_file() {
        return Ok(vec![image]);
    }
    if home.join("jmods/java.base.jmod").is_file() {
        return files_with_extension(&home.join("jmods"), "jmod");
    }
    if let Some(lib) = ["jre/lib", "lib"].map(|lib| home.join(lib)).iter().find(|lib| lib.join("rt.jar").is_file()) {
        let mut jars = files_with_extension(lib, "jar")?;
        jars.sort_by_key(|jar| !jar.ends_with("rt.jar"));
        jars.extend(files_with_extension(&lib.join("ext"), "jar").unwrap_or_default());
        return Ok(jars);
    }
    fs::metadata(home).map_err(|error| ErrorKind::Io(error).at(home))?;
    Err(ErrorKind::Unsupported("not a JDK: it has no lib/modules, jmods or rt.jar".into()).at(home))
}
