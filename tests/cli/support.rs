//! A directory to run classforge in, and small classes and zip files built without its help.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::PathBuf;

use classforge::archive::Archive;
use snapbox::cmd::{Command, OutputAssert};

pub const BINARY: &str = env!("CARGO_BIN_EXE_classforge");
pub const FORMATS: [&str; 3] = ["jasm", "jcod", "ccode"];

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn program(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let variables = ["SOURCE_DATE_EPOCH", "NO_COLOR", "CLICOLOR", "CLICOLOR_FORCE"];
        variables.iter().fold(Command::new(program).current_dir(self.0.path()), Command::env_remove)
    }

    /// classforge with these arguments, which are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        self.program(BINARY).args(arguments.split_whitespace())
    }

    #[track_caller]
    pub fn run(&self, arguments: &str) -> OutputAssert {
        self.command(arguments).assert()
    }

    /// A shell script in which `$0` is classforge.
    #[cfg(unix)]
    #[track_caller]
    pub fn shell(&self, script: &str) -> OutputAssert {
        self.program("sh").args(["-c", script, BINARY]).assert()
    }

    /// The files of a directory or an archive, in its order.
    #[track_caller]
    pub fn entries(&self, name: &str) -> Vec<(Vec<u8>, Vec<u8>)> {
        let archive = Archive::open(self.path(name)).unwrap();
        let read = |entry: &classforge::archive::Entry| {
            let mut content = Vec::new();
            archive.read(entry, &mut content).unwrap();
            (entry.name().to_vec(), content)
        };
        archive.entries().unwrap().iter().filter(|entry| !entry.is_directory()).map(read).collect()
    }

    #[track_caller]
    pub fn files(&self, name: &str) -> BTreeMap<String, Vec<u8>> {
        self.entries(name).into_iter().map(|(name, content)| (String::from_utf8_lossy(&name).into(), content)).collect()
    }

    #[track_caller]
    pub fn names(&self, name: &str) -> Vec<String> {
        self.entries(name).iter().map(|(name, _)| String::from_utf8_lossy(name).into()).collect()
    }
}

pub fn stdout(run: &OutputAssert) -> String {
    String::from_utf8_lossy(&run.get_output().stdout).into()
}

pub fn stderr(run: &OutputAssert) -> String {
    String::from_utf8_lossy(&run.get_output().stderr).into()
}

/// An empty class of this name.
pub fn class(name: impl AsRef<[u8]>) -> Vec<u8> {
    let name = name.as_ref();
    let pool = [
        b"\0\x05\x07\0\x02\x01",
        &(name.len() as u16).to_be_bytes()[..],
        name,
        b"\x07\0\x04\x01\0\x10java/lang/Object",
    ];
    [&b"\xCA\xFE\xBA\xBE\0\0\0\x34"[..], &pool.concat(), b"\0\x21\0\x01\0\x03\0\0\0\0\0\0\0\0"].concat()
}

/// [`class`] with other bytes, told apart by its minor version.
pub fn variant(name: &str, number: u8) -> Vec<u8> {
    let mut bytes = class(name);
    bytes[5] = number;
    bytes
}

/// A zip file as streaming writers make it: deflated, with data descriptors and a comment.
pub fn zip(entries: &[(impl AsRef<[u8]>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let (mut file, mut directory) = (Vec::new(), Vec::new());
    let short = |value: usize| (value as u16).to_le_bytes();
    let long = |value: usize| (value as u32).to_le_bytes();
    for (name, content) in entries.iter().map(|(name, content)| (name.as_ref(), content.as_ref())) {
        let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(content).unwrap();
        let (data, mut crc) = (encoder.finish().unwrap(), flate2::Crc::new());
        crc.update(content);
        let sizes = [crc.sum().to_le_bytes(), long(data.len()), long(content.len())].concat();
        let (head, length) = (b"\x14\0\x08\0\x08\0\0\x60\x21\x50", short(name.len()));
        directory.extend([b"PK\x01\x02\x14\0", &head[..], &sizes, &length, &[0; 12], &long(file.len()), name].concat());
        file.extend(
            [b"PK\x03\x04", &head[..], &[0; 12], &length, &[0; 2], name, &data, b"PK\x07\x08", &sizes].concat(),
        );
    }
    let count = short(entries.len());
    let end = [&b"PK\x05\x06\0\0\0\0"[..], &count, &count, &long(directory.len()), &long(file.len()), b"\x04\0note"];
    [file.clone(), directory.clone(), end.concat()].concat()
}
