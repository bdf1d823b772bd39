//! The options that say which JVM to answer for.

use crate::archive::Jdk;
use crate::cli::run::session::Session;
use crate::verify::{Export, Options};

/// Which JVM the verifier answers for.
#[derive(clap::Args)]
pub(crate) struct JvmArgs {
    /// Answer as the JVM of this Java release does [default: 25, or the JDK's if that is newer]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    release: Option<u16>,
    /// Allow classes that use the release's preview features
    #[arg(long)]
    enable_preview: bool,
    /// Export a package of the JDK, as `java` does: java.base/sun.nio.ch=ALL-UNNAMED
    #[arg(long, value_name = "MODULE/PACKAGE=TARGET")]
    add_exports: Vec<Export>,
}

impl JvmArgs {
    pub fn are_given(&self) -> bool {
        self.release.is_some() || self.enable_preview || !self.add_exports.is_empty()
    }

    /// The verifier's options, given the JDK in use. Warns of a release whose rules are not known, and of
    /// exports that miss.
    pub fn options_for(&self, jdk: Option<&Jdk>, session: &Session) -> Options {
        let release = self.release.unwrap_or_else(|| Options::release_with(jdk));
        let about_exports = self.add_exports.iter().filter_map(|export| export.warning_with(jdk?));
        for message in Options::warning_about(release).into_iter().chain(about_exports) {
            session.report(|report| report.warn(message));
        }
        Options { release, enable_preview: self.enable_preview, strict: false, exports: self.add_exports.clone() }
    }
}
