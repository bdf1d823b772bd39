//! Follows the tutorial to the letter. `SNAPSHOTS=overwrite` renews the output that it shows.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::support::jdk;

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    let (page, directory) =
        (Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/tutorial.md"), tempfile::tempdir().unwrap());
    let tools = [Path::new(env!("CARGO_BIN_EXE_classforge")).parent().unwrap().to_owned(), jdk().join("bin")];
    let path = env::join_paths(tools.into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap();
    let run = |command: &str| {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(directory.path());
        String::from_utf8(
            shell.env("PATH", &path).env("JAVA_HOME", jdk()).env("NO_COLOR", "1").output().unwrap().stdout,
        )
        .unwrap()
    };
    let (text, mut commands) = (fs::read_to_string(&page).unwrap(), 0);
    let replayed: Vec<_> = (text.split("```").enumerate())
        .map(|(position, piece)| match piece.split_once('\n').filter(|_| position % 2 == 1) {
            Some(("console", session)) => {
                let lines = session.lines().filter_map(|line| line.strip_prefix("$ ")).inspect(|_| commands += 1);
                lines.fold("console\n".to_owned(), |shown, command| format!("{shown}$ {command}\n{}", run(command)))
            }
            Some((fence, content)) => {
                fs::write(directory.path().join(fence.strip_prefix("jasm ").unwrap()), content).unwrap();
                piece.to_owned()
            }
            None => piece.to_owned(),
        })
        .collect();
    assert!(commands > 10);
    snapbox::assert_data_eq!(replayed.join("```"), snapbox::Data::read_from(&page, None).raw());
}
