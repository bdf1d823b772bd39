//! `--classpath` and `--jdk`, for the commands that look for classes.

use std::env;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Mutex;

use rustc_hash::FxHashSet;

use crate::archive::{Application, ApplicationBuilder, Jdk, Role};
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result};
use crate::locks::lock;

#[derive(clap::Args, Default)]
pub(crate) struct ClassPathArgs {
    /// Look for classes in these directories, jars and `DIR/*`, separated as in PATH
    #[arg(long, visible_alias = "cp", alias = "class-path", value_name = "PATHS")]
    classpath: Vec<OsString>,
    /// Read the platform's classes from this JDK [default: JAVA_HOME, then `java` on PATH]
    #[arg(long, value_name = "HOME")]
    jdk: Option<PathBuf>,
    /// A run may open the class path twice, to find its inputs and to judge them, but gives each warning once.
    #[arg(skip)]
    warnings: Mutex<FxHashSet<String>>,
}

impl ClassPathArgs {
    /// A JDK that was named must open. Without one, the work goes on as far as it can.
    pub fn open_jdk(&self, session: &Session) -> Result<Option<Jdk>> {
        if let Some(home) = &self.jdk {
            return Jdk::open(home).map(Some).map_err(|error| Failure::trouble(error.to_string()));
        }
        let warn = |error: &_| self.warn(session, format!("{error}; name a JDK with --jdk"));
        Ok(Jdk::default_home().and_then(|home| Jdk::open(home).inspect_err(warn).ok()))
    }

    /// Adds the class path to the inputs. As with `java`, an element that cannot be used is no error.
    pub fn complete<'a>(&self, inputs: ApplicationBuilder<'a>, session: &Session) -> Application<'a> {
        let elements = self.classpath.iter().flat_map(env::split_paths);
        let elements = elements.map(|element| if element.as_os_str().is_empty() { ".".into() } else { element });
        let application = elements.fold(inputs, ApplicationBuilder::class_path).build();
        for skipped in application.skipped() {
            match skipped.role {
                Role::Input => self.warn(session, format!("{skipped}; it is skipped")),
                _ => self.warn(session, format!("on the class path, {skipped}; it is skipped")),
            }
        }
        application
    }

    fn warn(&self, session: &Session, message: String) {
        if lock(&self.warnings).insert(message.clone()) {
            session.report(|report| report.warn(message));
        }
    }
}
