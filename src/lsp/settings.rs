//! What the user has set, and what the editor can do.

use std::env;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::text::Unit;
use crate::text::diagnostic::nearest;
use crate::verify::Export;

/// The section of an editor's configuration that holds the settings.
pub(super) const SECTION: &str = "classforge";

const NAMES: [&str; 7] = ["classpath", "jdk", "release", "enablePreview", "addExports", "frames", "inlayHints"];

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Settings {
    pub class_path: Vec<PathBuf>,
    pub jdk: Option<PathBuf>,
    pub release: Option<u16>,
    pub enables_preview: bool,
    pub exports: Vec<Export>,
    pub computes_frames: bool,
    pub hides_hints: bool,
}

impl Settings {
    /// Takes over what an object sets, and returns what is wrong with it. Paths are relative to `root`.
    /// Null and an empty path stand for the default, and a bad value changes nothing.
    /// A bad entry of a list is left out, and the others hold.
    pub fn update(&mut self, given: &Value, root: &Path) -> Vec<String> {
        let object = match given {
            Value::Object(object) => object,
            // Lua cannot tell an empty object from an empty array.
            _ if given.is_null() || given.as_array().is_some_and(Vec::is_empty) => return Vec::new(),
            _ => return vec![format!("the settings must be an object, not {given}")],
        };
        let mut problems = Vec::new();
        for (name, value) in object {
            if let Err(problem) = self.set(name, value, root, &mut problems) {
                problems.push(problem);
            }
        }
        problems
    }

    fn set(&mut self, name: &str, value: &Value, root: &Path, problems: &mut Vec<String>) -> Result<(), String> {
        let wrong = |expected: &str| format!("the setting `{name}` must be {expected}, not {value}");
        let resolve = |path: &Path| match path.strip_prefix("~").ok().zip(env::home_dir()) {
            Some((rest, home)) => home.join(rest),
            None => root.join(path),
        };
        let is_default = value.is_null() || value == "";
        match name {
            "classpath" if is_default => self.class_path.clear(),
            "classpath" => {
                self.class_path = match value {
                    Value::String(joined) => env::split_paths(joined).map(|path| resolve(&path)).collect(),
                    Value::Array(paths) => good_entries(name, paths, problems, |path| Ok(resolve(path.as_ref()))),
                    _ => return Err(wrong("a string or an array of strings")),
                };
            }
            "jdk" if is_default => self.jdk = None,
            "jdk" => self.jdk = Some(resolve(value.as_str().ok_or_else(|| wrong("a string"))?.as_ref())),
            "release" if is_default => self.release = None,
            "release" => {
                let release = value.as_u64().and_then(|number| u16::try_from(number).ok()).filter(|&it| it > 0);
                self.release = Some(release.ok_or_else(|| wrong("the number of a Java release, such as 21"))?);
            }
            "enablePreview" if is_default => self.enables_preview = false,
            "enablePreview" => self.enables_preview = value.as_bool().ok_or_else(|| wrong("true or false"))?,
            "addExports" if is_default => self.exports.clear(),
            "addExports" => {
                let parse = |text: &str| text.parse::<Export>().map_err(|why| why.to_string());
                self.exports = match value {
                    Value::String(text) => vec![parse(text).map_err(|why| bad_entry(name, value, &why))?],
                    Value::Array(exports) => good_entries(name, exports, problems, parse),
                    _ => return Err(wrong("a string or an array of strings")),
                };
            }
            "frames" if is_default || value == "keep" => self.computes_frames = false,
            "frames" if value == "compute" => self.computes_frames = true,
            "frames" => return Err(wrong(r#""keep" or "compute""#)),
            "inlayHints" if is_default => self.hides_hints = false,
            "inlayHints" => self.hides_hints = !value.as_bool().ok_or_else(|| wrong("true or false"))?,
            // An editor keeps settings of its own in the section, so only a near miss is a slip.
            _ => {
                if let Some(meant) = nearest(name.as_bytes(), NAMES) {
                    return Err(format!("there is no setting `{name}`; did you mean `{meant}`?"));
                }
            }
        }
        Ok(())
    }
}

/// The entries of the setting `name` that `parse` takes. Each of the others adds to `problems`.
fn good_entries<T>(
    name: &str,
    entries: &[Value],
    problems: &mut Vec<String>,
    parse: impl Fn(&str) -> Result<T, String>,
) -> Vec<T> {
    let mut good = Vec::new();
    for entry in entries {
        match entry.as_str().map_or_else(|| Err("expected a string".to_owned()), &parse) {
            Ok(parsed) => good.push(parsed),
            Err(why) => problems.push(bad_entry(name, entry, &why)),
        }
    }
    good
}

fn bad_entry(name: &str, entry: &Value, why: &str) -> String {
    format!("the setting `{name}` has {entry}, which is skipped: {why}")
}

/// A message for the command line, with settings in place of the flags that it recommends.
pub(super) fn in_place_of_flags(message: &str) -> String {
    const REMEDY: &str = "; it takes ";
    let message = message.replace("--classpath or --jdk", "the setting `classpath` or `jdk`");
    let Some((fault, flags)) = message.rsplit_once(REMEDY) else { return message };
    let settings = match flags.split(' ').collect::<Vec<_>>()[..] {
        ["--release", release] => format!("the setting `release` at {release}"),
        ["--release", release, "--enable-preview"] => {
            format!("the setting `release` at {release}, and `enablePreview`")
        }
        ["--add-exports", export] => format!("{export} in the setting `addExports`"),
        _ => return message,
    };
    [fault, REMEDY, &settings].concat()
}

/// The few of the client's capabilities that matter here.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Abilities {
    pub unit: Unit,
    pub gives_configuration: bool,
    pub registers_configuration: bool,
    pub watches_files: bool,
    pub refreshes_hints: bool,
    pub shows_markdown: bool,
    pub nests_symbols: bool,
    pub takes_versioned_edits: bool,
}

impl Abilities {
    pub fn of(capabilities: &Value) -> Self {
        let has = |pointer| capabilities.pointer(pointer).is_some_and(|value| value == true);
        let lists = |pointer, item: &str| {
            capabilities.pointer(pointer).and_then(Value::as_array).is_some_and(|all| all.iter().any(|it| it == item))
        };
        Self {
            unit: if lists("/general/positionEncodings", Unit::Utf8.name()) { Unit::Utf8 } else { Unit::Utf16 },
            gives_configuration: has("/workspace/configuration"),
            registers_configuration: has("/workspace/didChangeConfiguration/dynamicRegistration"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            shows_markdown: lists("/textDocument/hover/contentFormat", "markdown"),
            nests_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            takes_versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
        }
    }
}
