//! Finding the JDK, and running it and classforge.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use classforge::archive::Jdk;

/// Every JDK installed beside the default one, oldest first; or only the one that `CHECK_JDK` names.
pub static JDKS: LazyLock<Vec<Jdk>> = LazyLock::new(|| {
    if let Some(home) = std::env::var_os("CHECK_JDK") {
        return vec![Jdk::open(home).expect("CHECK_JDK should name a JDK")];
    }
    let default = Jdk::default_home().expect("these tests need a JDK: set JAVA_HOME or CHECK_JDK");
    let siblings = default.parent().into_iter().flat_map(std::fs::read_dir).flatten().flatten();
    let mut homes: Vec<_> =
        siblings.map(|it| it.path()).chain([default.clone()]).flat_map(|it| it.canonicalize()).collect();
    homes.sort();
    homes.dedup();
    let mut jdks: Vec<_> = homes.iter().filter(|home| tool_path(home, "javac").is_file()).flat_map(Jdk::open).collect();
    jdks.sort_by_key(Jdk::release);
    jdks
});

/// The home of the newest JDK.
pub fn jdk() -> &'static Path {
    JDKS.last().expect("these tests need a JDK with javac: set JAVA_HOME or CHECK_JDK").home()
}

fn tool_path(home: &Path, name: &str) -> PathBuf {
    home.join("bin").join(name).with_extension(std::env::consts::EXE_EXTENSION)
}

/// A tool of the newest JDK, such as `java` or `javac`.
pub fn tool(name: &str) -> Command {
    tool_of(jdk(), name)
}

pub fn tool_of(home: &Path, name: &str) -> Command {
    Command::new(tool_path(home, name))
}

/// classforge, with the newest JDK as its default.
pub fn classforge(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_classforge"));
    command.args(arguments).env("JAVA_HOME", jdk());
    command
}

/// Runs a command that must succeed, and returns what it printed.
#[track_caller]
pub fn run(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let [out, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).replace("\r\n", "\n"));
    assert!(output.status.success(), "{command:?}: {}\n{out}{errors}", output.status);
    out
}
