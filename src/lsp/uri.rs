//! Between `file:` URIs and paths.
//!
//! Editors differ in what they escape, so a document keeps the URI that it came with, and files are compared by path.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::archive::name;
use crate::text::scan::hex_digit;

#[derive(Clone, Copy, PartialEq)]
enum System {
    Unix,
    Windows,
}

const HOST: System = if cfg!(windows) { System::Windows } else { System::Unix };

/// The file that a URI names, if it names one.
pub(super) fn to_path(uri: &str) -> Option<PathBuf> {
    Some(name::to_path(&path_bytes(uri, HOST)?).components().collect())
}

/// The URI of an absolute path.
pub(super) fn from_path(path: &Path) -> String {
    from_bytes(path.as_os_str().as_encoded_bytes(), HOST)
}

fn path_bytes(uri: &str, system: System) -> Option<Vec<u8>> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let (host, path) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
        None => ("", rest),
    };
    let mut path = unescape(path);
    if !host.is_empty() && !host.eq_ignore_ascii_case("localhost") {
        return (system == System::Windows).then(|| [&b"//"[..], &unescape(host), &path].concat());
    }
    if let (System::Windows, [b'/', drive, b':', ..]) = (system, &mut path[..]) {
        drive.make_ascii_uppercase();
        path.remove(0);
    }
    Some(path)
}

fn unescape(text: &str) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    let mut rest = text.as_bytes();
    while let [first, after @ ..] = rest {
        let escaped = match rest {
            [b'%', high, low, after @ ..] => {
                hex_digit(*high).zip(hex_digit(*low)).map(|(high, low)| (high << 4 | low, after))
            }
            _ => None,
        };
        let (byte, after) = escaped.unwrap_or((*first, after));
        bytes.push(byte);
        rest = after;
    }
    bytes
}

fn from_bytes(path: &[u8], system: System) -> String {
    let start = match (system, path) {
        (System::Windows, [b'\\' | b'/', b'\\' | b'/', ..]) => "file:",
        (System::Windows, _) => "file:///",
        (System::Unix, _) => "file://",
    };
    let mut uri = start.to_owned();
    for &byte in path {
        match byte {
            b'\\' if system == System::Windows => uri.push('/'),
            _ if byte.is_ascii_alphanumeric() || b"/:-._~".contains(&byte) => uri.push(byte.into()),
            _ => write!(uri, "%{byte:02X}").unwrap_or_default(),
        }
    }
    uri
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uris_become_paths() {
        for (uri, system, path) in [
            ("file:///a%20b/%C3%A9%24.j", System::Unix, Some("/a b/é$.j")),
            ("file:/a/100%.j", System::Unix, Some("/a/100%.j")),
            ("FILE://localhost/a é", System::Unix, Some("/a é")),
            ("file://server/a", System::Unix, None),
            ("untitled:Untitled-1", System::Unix, None),
            ("file:///c%3A/a/B.j", System::Windows, Some("C:/a/B.j")),
            ("file://server/share/B.j", System::Windows, Some("//server/share/B.j")),
        ] {
            assert_eq!(path_bytes(uri, system).as_deref(), path.map(str::as_bytes), "{uri}");
        }
    }

    #[test]
    fn paths_become_uris() {
        for (path, system, uri) in [
            (r"/a b/é#\.j", System::Unix, "file:///a%20b/%C3%A9%23%5C.j"),
            (r"C:\a\B$1.j", System::Windows, "file:///C:/a/B%241.j"),
            (r"\\server\share\B.j", System::Windows, "file://server/share/B.j"),
        ] {
            assert_eq!(from_bytes(path.as_bytes(), system), uri);
        }
    }
}
