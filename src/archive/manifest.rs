//! What a jar keeps in `META-INF`: its manifest, and classes for later Java releases.

pub(crate) const NAME: &[u8] = b"META-INF/MANIFEST.MF";

/// The value of a header in the main section, with its continuation lines joined.
pub(super) fn header(manifest: &[u8], key: &str) -> Option<String> {
    let text = String::from_utf8_lossy(manifest).replace("\r\n", "\n").replace('\r', "\n").replace("\n ", "");
    let mut headers = text.lines().take_while(|line| !line.is_empty()).filter_map(|line| line.split_once(':'));
    headers.find(|(found, _)| found.eq_ignore_ascii_case(key)).map(|(_, value)| value.trim().to_owned())
}

/// Splits `META-INF/versions/9/a/B` into the release and the name.
pub(crate) fn versioned(name: &[u8]) -> Option<(u16, &[u8])> {
    let rest = name.strip_prefix(b"META-INF/versions/")?;
    let slash = memchr::memchr(b'/', rest)?;
    Some((str::from_utf8(&rest[..slash]).ok()?.parse().ok().filter(|&release| release >= 8)?, &rest[slash + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_main_section_counts_and_long_lines_are_joined() {
        let manifest = b"class-path: a.jar b\r\n .jar\r\n\r\nName: x\r\nMulti-Release: true\r\n";
        assert_eq!(header(manifest, "Class-Path").as_deref(), Some("a.jar b.jar"));
        assert_eq!(header(manifest, "Multi-Release"), None);
    }
}
