//! Where each kind of archive keeps its classes and its libraries.

use std::path::Path;
use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::container::{Archive, Entry};
use super::zip::Zip;
use super::{manifest, name};

/// The folders that stand for the root of the packages in a Spring Boot jar and in a war.
pub(super) const CLASS_ROOTS: [&[u8]; 2] = [b"BOOT-INF/classes/", b"WEB-INF/classes/"];
pub(super) const JMOD_CLASS_ROOT: &[u8] = b"classes/";

/// The folders whose jars are libraries, in whatever archive they occur.
const LIBRARY_FOLDERS: [&[u8]; 3] = [b"BOOT-INF/lib/", b"WEB-INF/lib/", b"WEB-INF/lib-provided/"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Packaging {
    /// A plain jar, a Spring Boot jar, a war, or a directory.
    Jar,
    /// An Android library.
    Aar,
    /// An enterprise archive of wars and jars.
    Ear,
    Jmod,
    Jimage,
    /// A JDK's `ct.sym`.
    Symbols,
}

/// An entry's path, taken apart.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ClassPlace {
    /// Where the class's own name starts.
    pub name_start: u32,
    /// The number of the `META-INF/versions` folder, if the entry is in one.
    pub release: Option<u16>,
    /// Whether the entry is below one of [`CLASS_ROOTS`].
    pub is_below_root: bool,
}

impl Packaging {
    pub fn of(archive: &Archive, entries: &[Entry]) -> Self {
        let is_named = |extension| name::has_extension(archive.path().as_os_str().as_encoded_bytes(), &[extension]);
        let holds = |wanted: &[u8]| entries.iter().any(|entry| entry.name() == wanted);
        if archive.as_jimage().is_some() {
            Self::Jimage
        } else if is_named("jmod") || archive.as_zip().is_some_and(Zip::is_jmod) {
            Self::Jmod
        } else if is_named("aar") || holds(b"AndroidManifest.xml") {
            Self::Aar
        } else if is_named("ear") || holds(b"META-INF/application.xml") {
            Self::Ear
        } else {
            Self::Jar
        }
    }

    /// Whether the entry is an archive that the application's class loader opens.
    pub fn is_library(self, path: &[u8]) -> bool {
        let is_jar = name::has_extension(path, &["jar"]);
        match self {
            Self::Jar => is_jar && LIBRARY_FOLDERS.iter().any(|folder| path.starts_with(folder)),
            Self::Aar => path == b"classes.jar" || is_jar && path.starts_with(b"libs/"),
            Self::Ear => is_jar || name::has_extension(path, &["war", "rar"]),
            Self::Jmod | Self::Jimage | Self::Symbols => false,
        }
    }

    pub fn place(self, path: &[u8]) -> ClassPlace {
        let name = match self {
            Self::Jmod => path.strip_prefix(JMOD_CLASS_ROOT).unwrap_or(path),
            Self::Jimage => &path[memchr::memchr(b'/', path).map_or(0, |slash| slash + 1)..],
            Self::Symbols => super::symbols::Place::of(path).map_or(path, |place| place.file),
            Self::Jar | Self::Aar | Self::Ear => return ClassPlace::in_jar(path),
        };
        ClassPlace { name_start: (path.len() - name.len()) as u32, ..ClassPlace::default() }
    }
}

impl ClassPlace {
    /// The folder of a release may stand before the class root or after it.
    fn in_jar(path: &[u8]) -> Self {
        // The JDK finds `a/B.class/` for `a/B.class`, but not in the folder of a release.
        let (outer_release, rest) = if path.ends_with(b"/") { (None, path) } else { split_release(path) };
        let below_root = CLASS_ROOTS.iter().find_map(|root| rest.strip_prefix(*root));
        let (inner_release, name) = below_root.map_or((None, rest), split_release);
        Self {
            name_start: (path.len() - name.len()) as u32,
            release: inner_release.or(outer_release),
            is_below_root: below_root.is_some(),
        }
    }

    /// For a path that may start with any folders, as in a tree of build outputs.
    pub fn in_tree(path: &[u8]) -> Self {
        static VERSIONS: LazyLock<Finder> = LazyLock::new(|| Finder::new(manifest::VERSIONS));
        let start = VERSIONS.find(path).unwrap_or(0);
        let place = Self::in_jar(&path[start..]);
        Self { name_start: start as u32 + place.name_start, ..place }
    }
}

/// The service that an entry lists the providers of, if it lies in `META-INF/services`.
pub(super) fn service_name(path: &[u8]) -> Option<&[u8]> {
    let below_root = CLASS_ROOTS.iter().find_map(|root| path.strip_prefix(*root)).unwrap_or(path);
    below_root.strip_prefix(b"META-INF/services/").filter(|name| !name.is_empty() && !name.contains(&b'/'))
}

/// Whether the file lists classes that Spring creates by reflection, as `META-INF/services` does for the JDK.
pub(super) fn is_spring_list(path: &[u8]) -> bool {
    let below_root = CLASS_ROOTS.iter().find_map(|root| path.strip_prefix(*root)).unwrap_or(path);
    let is_imports = below_root.starts_with(b"META-INF/spring/") && below_root.ends_with(b".imports");
    is_imports || below_root == b"META-INF/spring.factories"
}

/// Whether a directory is an unpacked war or Spring Boot jar.
pub(crate) fn is_unpacked_bundle(directory: &Path) -> bool {
    CLASS_ROOTS.iter().chain(&LIBRARY_FOLDERS).any(|folder| directory.join(name::to_path(folder)).is_dir())
}

fn split_release(path: &[u8]) -> (Option<u16>, &[u8]) {
    manifest::versioned(path).map_or((None, path), |(release, name)| (Some(release), name))
}
