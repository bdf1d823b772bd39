//! Which JVM the verifier answers for.

use std::str::FromStr;

use crate::archive::Jdk;
use crate::classfile::Version;

/// The target of an export that stands for the class path.
pub(super) const ALL_UNNAMED: &str = "ALL-UNNAMED";

/// Which JVM to answer for, and how strictly.
///
/// ```
/// use classforge::verify::Options;
///
/// let options = Options::default().with_release(17).with_export("java.base/sun.nio.ch=ALL-UNNAMED".parse()?);
/// assert_eq!(options.release, 17);
/// # Ok::<(), classforge::verify::InvalidExport>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The Java release whose JVM gives the answers. The default is 25.
    pub release: u16,
    /// Allows classes that use the release's preview features.
    pub enable_preview: bool,
    /// Rejects what the specification forbids and HotSpot lets pass, instead of warning.
    pub strict: bool,
    /// Packages that count as exported, whatever their modules declare.
    pub exports: Vec<Export>,
}

impl Default for Options {
    fn default() -> Self {
        Self { release: Self::DEFAULT_RELEASE, enable_preview: false, strict: false, exports: Vec::new() }
    }
}

impl Options {
    /// The release that is answered for unless another is named.
    pub const DEFAULT_RELEASE: u16 = Version::NEWEST_MAJOR - Version::MAJOR_OF_RELEASE_0;
    /// The newest release whose rules are known. A later one is judged by these.
    pub const NEWEST_RELEASE: u16 = 28;

    /// The release that is answered for unless another is named: the default, or the JDK's if that is newer.
    pub(crate) fn release_with(jdk: Option<&Jdk>) -> u16 {
        jdk.and_then(Jdk::release).unwrap_or_default().max(Self::DEFAULT_RELEASE)
    }

    /// The warning for a release whose rules are not known.
    pub(crate) fn warning_about(release: u16) -> Option<String> {
        let newest = Self::NEWEST_RELEASE;
        (release > newest)
            .then(|| format!("the rules of Java {release} are not known; classes are judged by those of {newest}"))
    }

    /// Answers as the JVM of this Java release does.
    #[must_use]
    pub fn with_release(self, release: u16) -> Self {
        Self { release, ..self }
    }

    /// Allows classes that use the release's preview features.
    #[must_use]
    pub fn with_preview(self) -> Self {
        Self { enable_preview: true, ..self }
    }

    /// Rejects what the specification forbids and HotSpot lets pass.
    #[must_use]
    pub fn with_strict_checks(self) -> Self {
        Self { strict: true, ..self }
    }

    /// Exports a package, as `java --add-exports` does.
    #[must_use]
    pub fn with_export(mut self, export: Export) -> Self {
        self.exports.push(export);
        self
    }

    /// Whether a package is exported to a named module, or with `None` to the class path.
    pub(super) fn adds_export(&self, module: &str, package: &[u8], user: Option<&str>) -> bool {
        let exports = self.exports.iter().filter(|it| it.module == module && it.package.as_bytes() == package);
        exports.flat_map(|export| &export.targets).any(|target| target == user.unwrap_or(ALL_UNNAMED))
    }
}

/// The value of one `--add-exports` option. It is parsed from `MODULE/PACKAGE=TARGET(,TARGET)*`, where the target
/// `ALL-UNNAMED` is the class path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Export {
    module: String,
    /// With slashes, as class files spell it.
    package: String,
    targets: Vec<String>,
}

impl Export {
    /// What a manifest means by `MODULE/PACKAGE`, if that is well formed.
    pub(crate) fn to_class_path(package: &str) -> Option<Self> {
        format!("{package}={ALL_UNNAMED}").parse().ok()
    }

    /// The warning for an export that has no effect with this JDK, as when it is mistyped.
    pub(crate) fn warning_with(&self, jdk: &Jdk) -> Option<String> {
        let has_modules = jdk.module_of("java/lang").is_some();
        let package = self.package.replace('/', ".");
        let why = match jdk.module_of(&self.package) {
            Some(module) if module != self.module => format!("{package} is in {module}, not in {}", self.module),
            None if has_modules => format!("the JDK has no package {package}"),
            _ => return None,
        };
        Some(format!("--add-exports has no effect: {why}"))
    }
}

/// A text that is no [`Export`].
#[derive(Clone, Debug, thiserror::Error)]
#[error("expected MODULE/PACKAGE=TARGET, such as java.base/sun.nio.ch=ALL-UNNAMED")]
#[non_exhaustive]
pub struct InvalidExport;

impl FromStr for Export {
    type Err = InvalidExport;

    fn from_str(text: &str) -> Result<Self, InvalidExport> {
        let (source, targets) = text.split_once('=').ok_or(InvalidExport)?;
        let (module, package) = source.split_once('/').ok_or(InvalidExport)?;
        let targets: Vec<_> = targets.split(',').filter(|target| !target.is_empty()).map(String::from).collect();
        if module.is_empty() || package.is_empty() || package.contains('/') || targets.is_empty() {
            return Err(InvalidExport);
        }
        Ok(Self { module: module.into(), package: package.replace('.', "/"), targets })
    }
}
