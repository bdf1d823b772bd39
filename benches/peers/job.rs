//! Running a whole process, and taking its time and peak memory.

use std::env;
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{self, Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::measure::{Figures, Side};
use crate::workload::{empty_directory, files};

/// The first argument that makes this program a launcher.
const LAUNCH: &str = "--launch";
/// The status of a launcher whose job was ended by a signal.
const KILLED: i32 = 128;

/// A command line that can be run again and again.
#[derive(Clone)]
pub struct Job {
    words: Vec<OsString>,
    directory: Option<PathBuf>,
    /// A directory that is emptied before each run, and is not empty after it.
    output: Option<PathBuf>,
    /// The text that the job reads, if that is not its output.
    text: Option<PathBuf>,
    /// The highest exit status with which a run counts.
    worst_status: i32,
}

impl Job {
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        Self { words: vec![program.as_ref().into()], directory: None, output: None, text: None, worst_status: 0 }
    }

    pub fn args(mut self, words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.words.extend(words.into_iter().map(|word| word.as_ref().into()));
        self
    }

    pub fn arg(self, word: impl AsRef<OsStr>) -> Self {
        self.args([word])
    }

    pub fn writes(self, flag: &str, directory: &Path) -> Self {
        Self { output: Some(directory.into()), ..self.arg(flag).arg(directory) }
    }

    /// The file is to be alone in its directory.
    pub fn writes_file(self, flag: &str, file: &Path) -> Self {
        Self { output: file.parent().map(Into::into), ..self.arg(flag).arg(file) }
    }

    pub fn reads_text(self, text: &Path) -> Self {
        Self { text: Some(text.into()), ..self.arg(text) }
    }

    /// Names every file below `directory`, for a tool that does not search.
    pub fn each_file_of(self, directory: &Path) -> Self {
        let files = files(directory).into_iter().map(|file| file.strip_prefix(directory).unwrap().to_owned());
        Self { directory: Some(directory.into()), ..self.args(files) }
    }

    /// For a peer that fails on a few classes, and still does the work for the rest.
    pub fn may_fail(self) -> Self {
        Self { worst_status: i32::MAX, ..self }
    }

    /// For a command of ours that rightly finds fault with a class.
    pub fn may_reject(self) -> Self {
        Self { worst_status: 1, ..self }
    }

    pub fn text_size(&self) -> u64 {
        let text = self.text.as_ref().or(self.output.as_ref()).unwrap();
        files(text).iter().map(|file| fs::metadata(file).unwrap().len()).sum()
    }

    /// The command, for a caller that talks to the process.
    pub fn command(&self) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]);
        command
    }

    pub fn side(&self) -> Side<'_> {
        Box::new(|| self.run())
    }

    pub fn run(&self) -> Figures {
        if let Some(output) = &self.output {
            empty_directory(output);
        }
        let mut launcher = Command::new(env::current_exe().unwrap());
        launcher.arg(LAUNCH).args(&self.words).stderr(Stdio::inherit());
        if let Some(directory) = &self.directory {
            launcher.current_dir(directory);
        }
        let outcome = launcher.output().unwrap();
        let shown = &self.words[..self.words.len().min(8)];
        let report = String::from_utf8(outcome.stdout).unwrap();
        let (seconds, peak_bytes) = report.trim().split_once(' ').unwrap_or_else(|| panic!("{shown:?} did not run"));
        assert!(
            outcome.status.code().is_some_and(|status| status <= self.worst_status),
            "{shown:?}: {}",
            outcome.status
        );
        let is_empty = |output: &PathBuf| output.read_dir().unwrap().next().is_none();
        assert!(!self.output.as_ref().is_some_and(is_empty), "{shown:?} wrote nothing");
        Figures { seconds: seconds.parse().unwrap(), peak_bytes: Some(peak_bytes.parse().unwrap()) }
    }
}

/// If this process is a launcher, runs the command in its arguments, prints its time and peak memory, and exits.
///
/// Linux counts the size of a parent at the moment of the spawn as a peak of the child. So each job is started by a fresh
/// copy of this program, which holds no workload and is smaller than any job.
pub fn launch_if_asked() {
    let mut words = env::args_os().skip(1);
    if words.next().is_none_or(|first| first != LAUNCH) {
        return;
    }
    let mut command = Command::new(words.next().unwrap());
    command.args(words).stdout(Stdio::null()).stderr(Stdio::null());
    let start = Instant::now();
    let outcome = command.spawn().and_then(|mut child| child.wait4()).unwrap();
    println!("{} {}", start.elapsed().as_secs_f64(), outcome.rusage.maxrss);
    process::exit(outcome.status.code().unwrap_or(KILLED));
}
