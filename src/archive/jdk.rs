//! The classes of an installed JDK or JRE.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

use super::class_path::{ClassPath, FoundClass, files_with_extension};
use super::container::Archive;
use super::error::{Error, ErrorKind};

/// A JDK's own classes, read from its `lib/modules`, its jmods or its `rt.jar`. Threads may share one.
#[derive(Debug)]
pub struct Jdk {
    home: PathBuf,
    classes: ClassPath,
}

impl Jdk {
    /// The home of the JDK in use: `JAVA_HOME`, or else the one that `java` on `PATH` belongs to.
    pub fn default_home() -> Option<PathBuf> {
        if let Some(home) = env::var_os("JAVA_HOME").filter(|home| !home.is_empty()) {
            return Some(home.into());
        }
        let launcher = format!("java{}", env::consts::EXE_SUFFIX);
        let found = env::split_paths(&env::var_os("PATH")?).map(|it| it.join(&launcher)).find(|it| it.is_file())?;
        Some(found.canonicalize().ok()?.parent()?.parent()?.to_owned())
    }

    /// Opens the JDK installed at `home`.
    ///
    /// # Errors
    ///
    /// If the directory holds no class library, or that cannot be read.
    pub fn open(home: impl AsRef<Path>) -> Result<Self, Error> {
        let home = home.as_ref();
        let bundled = home.join("Contents/Home");
        let home = if bundled.is_dir() { &bundled } else { home };
        let mut classes = ClassPath::default();
        for library in libraries(home)? {
            classes.push_archive(Archive::open(library)?);
        }
        Ok(Self { home: home.to_owned(), classes })
    }

    /// Where the JDK is installed.
    pub fn home(&self) -> &Path {
        &self.home
    }

    /// The Java release, such as 8 or 25, if the JDK's `release` file says.
    pub fn release(&self) -> Option<u16> {
        let text = fs::read_to_string(self.home.join("release")).ok()?;
        let version = text.lines().find_map(|line| line.strip_prefix("JAVA_VERSION=\""))?;
        version.strip_prefix("1.").unwrap_or(version).split(|it: char| !it.is_ascii_digit()).next()?.parse().ok()
    }

    /// The class of this internal name, such as `java/lang/String`, in modified UTF-8.
    ///
    /// # Errors
    ///
    /// If the JDK has such a class but it cannot be read.
    pub fn find(&self, name: &[u8]) -> Result<Option<FoundClass>, Error> {
        self.classes.find(name)
    }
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
