//! A jar's manifest, read as `java.util.jar.Manifest` reads it, and the folders of a multi-release jar.

use std::fmt;

pub(crate) const NAME: &[u8] = b"META-INF/MANIFEST.MF";
pub(crate) const MAIN_CLASS: &str = "Main-Class";
pub(crate) const VERSIONS: &[u8] = b"META-INF/versions/";

/// The last release without multi-release jars. Later ones still read a folder of this number.
pub(crate) const BASE_RELEASE: u16 = 8;

/// The JDK's line buffer holds this many bytes and the first byte of the line's end.
const LONGEST_LINE: usize = 511;
const LONGEST_NAME: usize = 70;

/// The headers of the main section.
#[derive(Debug, Default)]
pub(crate) struct Manifest {
    headers: Vec<(Vec<u8>, Vec<u8>)>,
    /// The first thing that makes the JDK refuse the manifest. The headers before it are kept.
    pub fault: Option<Fault>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    line: usize,
    what: &'static str,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {} of the manifest {}", self.line, self.what)
    }
}

/// What the next line may be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    FirstHeader,
    HeaderOrContinuation,
    Section,
}

impl Manifest {
    pub fn parse(text: &[u8]) -> Self {
        let mut manifest = Self::default();
        manifest.fault = manifest.read(text).err();
        manifest
    }

    fn read(&mut self, mut text: &[u8]) -> Result<(), Fault> {
        let mut expected = Expected::FirstHeader;
        let mut is_main_section = true;
        for number in 1.. {
            let fault = |what| Fault { line: number, what };
            let end = memchr::memchr2(b'\r', b'\n', text);
            if end.unwrap_or(text.len()) > LONGEST_LINE {
                return Err(fault("is longer than 511 bytes"));
            }
            let Some(end) = end else {
                // A last line without an end is dropped, and with it the header that it continues.
                if is_main_section && text.starts_with(b" ") {
                    self.headers.pop();
                }
                break;
            };
            let line = &text[..end];
            // If CR fills the buffer, the LF after it is read as an empty line.
            let after_pair = text[end..].strip_prefix(b"\r\n").filter(|_| end < LONGEST_LINE);
            text = after_pair.unwrap_or(&text[end + 1..]);
            expected = match line {
                [] => {
                    is_main_section = false;
                    Expected::Section
                }
                _ if expected == Expected::Section => match split_header(line) {
                    Ok((name, _)) if name.eq_ignore_ascii_case(b"Name") => Expected::HeaderOrContinuation,
                    _ => return Err(fault("follows an empty line, so it must start with `Name: `")),
                },
                [b' ', ..] if expected == Expected::FirstHeader => return Err(fault("continues no header")),
                [b' ', rest @ ..] => {
                    if let Some((_, value)) = self.headers.last_mut().filter(|_| is_main_section) {
                        value.extend(rest);
                    }
                    expected
                }
                _ => {
                    let (name, value) = split_header(line).map_err(fault)?;
                    if is_main_section {
                        self.headers.push((name.to_vec(), value.to_vec()));
                    }
                    Expected::HeaderOrContinuation
                }
            };
        }
        Ok(())
    }

    /// The value of the last header of this name. Blanks around it are part of it.
    pub fn header(&self, name: &str) -> Option<&[u8]> {
        let mut headers = self.headers.iter().rev();
        headers.find(|(found, _)| found.eq_ignore_ascii_case(name.as_bytes())).map(|(_, value)| &value[..])
    }

    /// Each `MODULE/PACKAGE` of `Add-Exports` and `Add-Opens`.
    pub fn exports(&self) -> Vec<String> {
        let values =
            ["Add-Exports", "Add-Opens"].map(|name| String::from_utf8_lossy(self.header(name).unwrap_or_default()));
        values.iter().flat_map(|words| words.split_whitespace()).map(String::from).collect()
    }
}

fn split_header(line: &[u8]) -> Result<(&[u8], &[u8]), &'static str> {
    const NO_HEADER: &str = "has no `: ` after its name";
    let (name, rest) = line.split_at(memchr::memchr(b':', line).ok_or(NO_HEADER)?);
    let value = rest.strip_prefix(b": ").ok_or(NO_HEADER)?;
    let is_allowed = |&byte: &u8| byte.is_ascii_alphanumeric() || byte == b'-' || byte == b'_';
    if name.is_empty() || name.len() > LONGEST_NAME || !name.iter().all(is_allowed) {
        return Err("has a name that is not 1 to 70 letters, digits, `-` and `_`");
    }
    Ok((name, value))
}

/// Whether a jar with this manifest is a multi-release jar.
pub(crate) fn is_multi_release(manifest: &Manifest, text: &[u8]) -> bool {
    // The JDK searches for these bytes before it parses, so it misses a header that is split over two lines.
    const HEADER: &[u8] = b"Multi-Release: true";
    manifest.header("Multi-Release").is_some_and(|value| value.eq_ignore_ascii_case(b"true"))
        && text.windows(HEADER.len()).any(|window| window.eq_ignore_ascii_case(HEADER))
}

/// Splits `META-INF/versions/9/a/B` into the release and the name.
pub(crate) fn versioned(name: &[u8]) -> Option<(u16, &[u8])> {
    let rest = name.strip_prefix(VERSIONS)?;
    let (number, name) = rest.split_at(memchr::memchr(b'/', rest)?);
    // Rust would also parse `+9` and `09`.
    let [b'1'..=b'9', ..] = number else { return None };
    let release = str::from_utf8(number).ok()?.parse().ok().filter(|&release| release >= BASE_RELEASE)?;
    Some((release, &name[1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_main_section_counts_and_long_lines_are_joined() {
        let manifest = Manifest::parse(b"class-path: a.jar b\r\n .jar\r\n\r\nName: x\r\nMulti-Release: true\r\n");
        assert_eq!(manifest.header("Class-Path"), Some(&b"a.jar b.jar"[..]));
        assert_eq!(manifest.header("Multi-Release"), None);
        assert_eq!(manifest.fault, None);
    }

    #[test]
    fn a_fault_has_its_line() {
        for (text, line) in [(" a\n", 1), ("A: b\nC:d\n", 2), ("A: b\r\n\r\nC: d\r\n", 3), ("A b: c\r", 1)] {
            assert_eq!(Manifest::parse(text.as_bytes()).fault.map(|fault| fault.line), Some(line), "{text:?}");
        }
    }
}
