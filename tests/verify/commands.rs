//! The commands, held against snapshots. A new case is a new source in `cases/` or `frames/`.

use std::fs;
use std::path::Path;
use std::process::Command;

use snapbox::{Data, assert_data_eq};
use tempfile::TempDir;

use crate::support::{PLATFORM, path, sources};

/// A directory without a JDK in sight. The class library lies in `platform`.
struct Sandbox {
    directory: TempDir,
    transcript: String,
}

impl Sandbox {
    fn new() -> Self {
        let sandbox = Self { directory: tempfile::tempdir().unwrap(), transcript: String::new() };
        PLATFORM.iter().for_each(|(name, bytes)| sandbox.write(&format!("platform/{name}.class"), bytes));
        sandbox
    }

    fn with(source: &Path) -> (Self, &str) {
        let (sandbox, name) = (Self::new(), source.file_name().unwrap().to_str().unwrap());
        sandbox.write(name, fs::read(source).unwrap());
        (sandbox, name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.directory.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    /// Adds a command to the transcript, and returns its standard output.
    fn run(&mut self, arguments: &str) -> String {
        let mut command = Command::new(env!("CARGO_BIN_EXE_classforge"));
        command.current_dir(self.directory.path()).env_remove("JAVA_HOME").env("PATH", "").env("NO_COLOR", "1");
        let output = command.args(arguments.split(' ')).output().unwrap();
        let [errors, out] = [output.stderr, output.stdout].map(|bytes| String::from_utf8(bytes).unwrap());
        self.transcript +=
            &format!("$ classforge {arguments}\n{errors}{out}[exit {}]\n\n", output.status.code().unwrap());
        out
    }

    #[track_caller]
    fn compare(self, snapshot: &Path) {
        assert_data_eq!(self.transcript.trim_end().to_owned() + "\n", Data::read_from(snapshot, None));
    }
}

#[test]
fn findings_point_at_source_lines() {
    for source in sources("cases") {
        let (mut sandbox, name) = Sandbox::with(&source);
        sandbox.run(&format!("verify {name} --cp platform"));
        sandbox.compare(&source.with_extension("txt"));
    }
}

#[test]
fn frames_are_computed_and_verified() {
    for source in sources("frames") {
        let (mut sandbox, name) = Sandbox::with(&source);
        sandbox.run(&format!("asm {name} --frames compute --verify --cp platform -d out"));
        if sandbox.transcript.ends_with("[exit 0]\n\n") {
            sandbox.run("dis out --types --cp platform");
        } else {
            sandbox.run(&format!("asm {name} --frames compute --cp platform -d out"));
        }
        sandbox.compare(&source.with_extension("txt"));
    }
}

#[test]
fn class_files_get_text_or_json_and_sources_of_each_format_a_line() {
    let (source, snapshot) = (path("../../src/verify/examples/operand-type.jasm"), path("usage.txt"));
    let (mut sandbox, name) = Sandbox::with(&source);
    sandbox.run(&format!("asm {name} -d out"));
    sandbox.run("verify out --cp platform");
    sandbox.run("verify out --cp platform --release 7");
    let json = sandbox.run(&format!("verify out {name} --json"));
    assert_eq!(json.lines().filter(|line| serde_json::from_str::<serde_json::Value>(line).is_ok()).count(), 2);
    for format in ["jcod", "ccode"] {
        sandbox.run(&format!("dis out/A.class -o A.{format}"));
        sandbox.run(&format!("asm A.{format} --verify --cp platform -d rejected"));
    }
    assert!(!sandbox.directory.path().join("rejected/A.class").exists());
    sandbox.run("verify platform/java/lang/Number.class");
    sandbox.run("verify platform/java/lang/Number.class --strict");
    sandbox.run("explain operand-type");
    sandbox.compare(&snapshot);
}

#[test]
fn supertypes_come_from_the_inputs_wherever_they_lie() {
    let mut sandbox = Sandbox::new();
    sandbox.write("odd/BOOT-INF/classes/java/lang/Object.class", &PLATFORM["java/lang/Object"]);
    sandbox.write("odd/renamed.class", &PLATFORM["java/lang/Number"]);
    sandbox.write("Long.class", &PLATFORM["java/lang/Long"]);
    assert_eq!(sandbox.run("verify Long.class odd"), "3 classes: 3 ok\n");
}
