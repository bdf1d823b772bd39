//! Disassemblies of library classes as read-only files, which any editor can open.

use std::env;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::lang::Language;
use crate::lang::jasm::DisassembleOptions;

/// How many bytes of a listing's hash name its directory.
const HASH_BYTES: usize = 8;
/// How many characters of a class's name its file has. Some file systems allow only 255 bytes.
const LONGEST_NAME: usize = 60;

/// The user's own directory for the listings.
fn directory() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let usual = || match env::consts::OS {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => Some(env::home_dir()?.join("Library/Caches")),
        _ => Some(env::home_dir()?.join(".cache")),
    };
    Some(variable("XDG_CACHE_HOME").or_else(usual)?.join("classforge").join("listings"))
}

pub(super) fn holds(path: &Path) -> bool {
    let real = |path: &Path| path.canonicalize().ok();
    directory().as_deref().and_then(real).zip(real(path)).is_some_and(|(cache, path)| path.starts_with(cache))
}

/// The file with the listing of a class. It is named by its content, so it is never outdated and servers can share it.
pub(super) fn listing(name: &str, class: &[u8]) -> io::Result<PathBuf> {
    let text = Language::Jasm.to_text(class, &DisassembleOptions::new());
    let hash: String = Sha256::digest(&text)[..HASH_BYTES].iter().map(|byte| format!("{byte:02x}")).collect();
    let directory = directory().ok_or_else(|| io::Error::other("there is no home directory"))?.join(hash);
    let simple_name = name.rsplit('/').next().unwrap_or_default().chars().take(LONGEST_NAME);
    let stem: String = simple_name.map(|it| if it.is_alphanumeric() || it == '$' { it } else { '_' }).collect();
    let path = directory.join(stem + ".jasm");
    let is_there = || fs::read(&path).is_ok_and(|found| found == text.as_bytes());
    if !is_there() {
        // Another server may be first with the same text.
        write(&directory, &path, &text).or_else(|error| if is_there() { Ok(()) } else { Err(error) })?;
    }
    Ok(path)
}

fn write(directory: &Path, path: &Path, text: &str) -> io::Result<()> {
    fs::create_dir_all(directory)?;
    let mut draft = tempfile::NamedTempFile::new_in(directory)?;
    draft.write_all(text.as_bytes())?;
    let file = draft.persist(path)?;
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(true);
    file.set_permissions(permissions)
}
