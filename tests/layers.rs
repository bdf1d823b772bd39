//! Imports point down the layers only.

use std::path::{Path, PathBuf};

/// From the bottom up. The modules of one layer may not use one another.
const LAYERS: &[&[&str]] = &[
    &["limits", "locks"],
    &["classfile"],
    &["text"],
    &["archive"],
    &["hierarchy"],
    &["verify"],
    &["frames", "link"],
    &["lang"],
    &["inspect"],
    &["lsp"],
    &["cli"],
];

const LANGUAGES: &[&str] = &["jasm", "jcod", "ccode", "jasmin"];

fn source_directory() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// A `released.rs` only re-exports what has moved to a higher layer, so it is left out.
fn rust_files(directory: &Path) -> Vec<PathBuf> {
    let paths = directory.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { rust_files(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|it| it == "rs") && !path.ends_with("released.rs")).collect()
}

/// The names that follow `prefix` in a file's code, as in `crate::name` and `crate::{name, name}`.
/// A comment may link to a higher layer.
fn names_after(prefix: &str, file: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(file).unwrap();
    let code: String = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let paths = code.split(prefix).skip(1).flat_map(|rest| {
        let list = rest.strip_prefix('{').map_or_else(|| rest.split(',').next(), |list| list.split('}').next());
        list.unwrap().split(',')
    });
    paths.map(|path| path.trim().chars().take_while(|it| it.is_alphanumeric()).collect()).collect()
}

#[test]
fn every_folder_is_in_a_layer() {
    for entry in source_directory().read_dir().unwrap().map(Result::unwrap).filter(|entry| entry.path().is_dir()) {
        assert!(LAYERS.concat().iter().any(|module| entry.file_name() == *module), "{}", entry.path().display());
    }
}

#[test]
fn no_module_uses_one_above_or_beside_it() {
    for (height, layer) in LAYERS.iter().enumerate().skip(1) {
        let below = LAYERS[..height].concat();
        for module in *layer {
            for file in rust_files(&source_directory().join(module)) {
                for used in names_after("crate::", &file) {
                    assert!(used == *module || below.contains(&&*used), "{} uses {used}", file.display());
                }
            }
        }
    }
}

#[test]
fn no_language_uses_another() {
    for language in LANGUAGES {
        for file in rust_files(&source_directory().join("lang").join(language)) {
            for used in [names_after("crate::lang::", &file), names_after("super::", &file)].concat() {
                assert!(used == *language || !LANGUAGES.contains(&&*used), "{} uses {used}", file.display());
            }
        }
    }
}

#[test]
fn only_the_crate_root_knows_of_the_cli_feature() {
    for file in rust_files(&source_directory()).iter().filter(|file| !file.ends_with("lib.rs")) {
        let text = std::fs::read_to_string(file).unwrap();
        assert!(!text.contains(r#"feature = "cli""#), "{}", file.display());
    }
}
