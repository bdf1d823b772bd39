//! Follows the tutorial and the README to the letter. `SNAPSHOTS=overwrite` renews the output that they show.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::support::jdk;

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");
const FENCE: &str = "```";
const PROMPT: &str = "$ ";

/// What a shell command prints on both streams, with classforge and the JDK on its `PATH`.
fn output_of(command: &str, directory: &Path) -> String {
    let tools = [Path::new(env!("CARGO_BIN_EXE_classforge")).parent().unwrap().to_owned(), jdk().join("bin")];
    let path = env::join_paths(tools.into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(directory);
    shell.env("PATH", path).env("JAVA_HOME", jdk()).env("NO_COLOR", "1");
    String::from_utf8(shell.output().unwrap().stdout).unwrap()
}

/// Runs the page's `console` blocks in `directory`, and checks the output that they show. A block that opens with
/// `jasm NAME` is saved under that name. Returns the number of commands.
fn follow(page: &str, directory: &Path) -> usize {
    let page = Path::new(PROJECT).join(page);
    let mut pieces: Vec<_> = fs::read_to_string(&page).unwrap().split(FENCE).map(str::to_owned).collect();
    let mut commands = 0;
    for block in pieces.iter_mut().skip(1).step_by(2) {
        let (kind, content) = block.split_once('\n').unwrap();
        if let Some(name) = kind.strip_prefix("jasm ") {
            fs::write(directory.join(name), content).unwrap();
        } else if kind == "console" {
            let mut replayed = format!("{kind}\n");
            for command in content.lines().filter_map(|line| line.strip_prefix(PROMPT)) {
                replayed += &format!("{PROMPT}{command}\n{}", output_of(command, directory));
                commands += 1;
            }
            *block = replayed;
        }
    }
    snapbox::assert_data_eq!(pieces.join(FENCE), snapbox::Data::read_from(&page, None).raw());
    commands
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    assert!(follow("docs/tutorial.md", tempfile::tempdir().unwrap().path()) > 10);
}

#[test]
fn the_readme_shows_a_real_finding() {
    assert_eq!(follow("README.md", Path::new(PROJECT)), 1);
}
