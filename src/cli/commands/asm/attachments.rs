//! The files that a Jasmin source may read with `.attribute`: those below its own directory.

use std::sync::Arc;

use crate::archive::{Archive, beside};
use crate::cli::run::input::{Input, Source};
use crate::lang::jasmin::Files;

/// Nothing lies beside a pipe.
pub(crate) fn beside(input: &Input) -> Option<Files> {
    let archive = match &input.source {
        Source::File(_) => None,
        Source::Entry(archive, _) => Some(archive).filter(|archive| !archive.is_directory()),
        Source::Loaded(loaded) => Some(loaded.homes.last()?),
    };
    Some(match archive.map(Arc::clone) {
        Some(archive) => {
            let name = input.entry_name();
            let folder = name[..memchr::memrchr(b'/', name).map_or(0, |slash| slash + 1)].to_vec();
            Files::new(move |path| read_entry(&archive, &[&folder, path.as_bytes()].concat()))
        }
        None => {
            let source = input.location();
            Files::new(move |path| beside::read(&source, path))
        }
    })
}

fn read_entry(archive: &Archive, name: &[u8]) -> Result<Vec<u8>, String> {
    let entries = archive.entries().map_err(|error| error.to_string())?;
    let entry = entries.iter().find(|entry| entry.name() == name).ok_or("the archive has no such entry")?;
    let mut content = Vec::new();
    archive.read(entry, &mut content).map_err(|error| error.to_string())?;
    Ok(content)
}
