//! Each source in `errors/` has its messages beside it. `SNAPSHOTS=overwrite` renews them.

use std::path::Path;

use snapbox::Data;
use snapbox::cmd::{Command, cargo_bin};

#[test]
fn faulty_sources_get_their_messages() {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/jasm/errors");
    let mut sources: Vec<_> = directory.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    sources.retain(|path| path.extension().is_some_and(|extension| extension == "jasm"));
    assert!(!sources.is_empty());
    for source in sources {
        let command = Command::new(cargo_bin!("classforge")).current_dir(&directory).args(["asm", "-o", "-"]);
        let expected = Data::read_from(&source.with_extension("stderr"), None).raw();
        command.arg(source.file_name().unwrap()).assert().code(1).stdout_eq("").stderr_eq(expected);
    }
}
