//! Reading the files below a source's own directory, and no others.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::limits;

/// The content of the file at `path`, relative to the directory of `source`, or why it cannot be read.
pub(crate) fn read(source: &Path, path: &str) -> Result<Vec<u8>, String> {
    read_file(source, path).map_err(|error| reason(&error))
}

fn read_file(source: &Path, path: &str) -> io::Result<Vec<u8>> {
    let directory = source.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let directory = directory.canonicalize()?;
    let file = directory.join(path).canonicalize()?;
    if !file.starts_with(&directory) {
        return Err(io::Error::other("a link leads out of the source's directory"));
    }
    // Opening a named pipe would wait for ever.
    if !file.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    let mut content = Vec::new();
    File::open(file)?.take(limits::INPUT_SIZE as u64 + 1).read_to_end(&mut content)?;
    if content.len() > limits::INPUT_SIZE {
        return Err(io::Error::other(format!("it is larger than the input limit of {} MiB", limits::INPUT_SIZE >> 20)));
    }
    Ok(content)
}

fn reason(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "the source's directory has no such file".to_owned(),
        _ => error.to_string(),
    }
}
