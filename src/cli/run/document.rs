//! `-o FILE` for the commands whose result is one text about their input.

use std::path::{Path, PathBuf};

use crate::archive::rebuild::ARCHIVE_EXTENSIONS;
use crate::archive::{atomic, name};
use crate::cli::run::input::Input;
use crate::cli::run::output::{Destination, write_result};
use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result};

#[derive(clap::Args)]
pub(crate) struct DocumentArgs {
    /// Write to FILE instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl DocumentArgs {
    /// The file to write, unless the text goes to standard output.
    pub fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != Path::new("-"))
    }

    pub fn has_extension(&self, extensions: &[&str]) -> bool {
        self.file().is_some_and(|path| name::has_extension(path.as_os_str().as_encoded_bytes(), extensions))
    }

    /// Refuses a file that the command reads, or that cannot be meant. `argument` has led to `inputs`.
    pub fn check(&self, argument: &Path, inputs: &[Input]) -> Result {
        let Some(path) = self.file() else { return Ok(()) };
        let shown = name::show_path(path);
        if atomic::names_directory(path) || path.is_dir() {
            return Err(Failure::trouble(format!("-o needs a file, and {shown} names a directory")));
        }
        let argument = if argument == Path::new("-") { Path::new("/dev/stdin") } else { argument };
        let places: Vec<_> = inputs.iter().map(Input::location).chain([argument.to_owned()]).collect();
        Destination::Single(Some(path.to_owned())).spare(&places)?;
        // This also spares what lies on the class path.
        if self.has_extension(&["class"]) || self.has_extension(ARCHIVE_EXTENSIONS) {
            return Err(Failure::trouble(format!(
                "the output is text, but {shown} is named like a class or an archive"
            )));
        }
        Ok(())
    }

    /// Writes the text. A file gets all of it, or stays as it was.
    pub fn write(&self, text: String, session: &Session) -> Result {
        let Some(path) = self.file() else {
            session.report(|report| report.out = text.into_bytes());
            return Ok(());
        };
        write_result(path, text.as_bytes())
    }
}
