//! The packages of the JDK that the manifest of the jar in the making exports to its classes.

use std::fs;
use std::path::Path;

use crate::archive::manifest::{self, Manifest};
use crate::archive::{Archive, name};
use crate::cli::run::input::Input;
use crate::cli::run::output::regular_file;
use crate::verify::Export;

/// Those of each directory or archive that sources lie in, and of the archive that is updated.
pub(super) fn of_manifests<'a>(sources: impl Iterator<Item = &'a Input>, updated: Option<&Path>) -> Vec<Export> {
    let mut homes: Vec<_> = sources.filter_map(Input::entry).map(|(archive, _)| archive).collect();
    homes.dedup_by(|a, b| std::ptr::eq(*a, *b));
    // A nested library is never started, and no file has its path.
    let updated = updated.and_then(|path| Archive::open(path).ok());
    let manifests = homes.into_iter().chain(&updated).filter_map(manifest_of);
    let started = manifests.filter(|manifest| manifest.header(manifest::MAIN_CLASS).is_some());
    let packages = started.flat_map(|manifest| manifest.exports());
    packages.filter_map(|package| Export::to_class_path(&package)).collect()
}

fn manifest_of(archive: &Archive) -> Option<Manifest> {
    let mut text = Vec::new();
    if archive.is_directory() {
        text = fs::read(regular_file(&name::below(archive.path(), manifest::NAME))?).ok()?;
    } else {
        let entries = archive.entries().ok()?;
        let entry = entries.iter().rfind(|entry| entry.name().eq_ignore_ascii_case(manifest::NAME))?;
        archive.read_tolerantly(entry, &mut text).ok()?;
    }
    Some(Manifest::parse(&text))
}
