//! The page's fixed parts, and the policy that lets nothing else run or load.

use sha2::{Digest, Sha256};

use crate::inspect::svg::{self, Escaped};

const BODY: &str = include_str!("body.html");
const STYLES: [&str; 3] = [include_str!("page.css"), svg::STYLE, include_str!("graph.css")];

/// The modules, each after those that it imports.
const SCRIPTS: [&str; 9] = [
    include_str!("script/dom.js"),
    include_str!("script/data.js"),
    include_str!("script/choice.js"),
    include_str!("script/list.js"),
    include_str!("script/panes.js"),
    include_str!("script/graph.js"),
    include_str!("script/details.js"),
    include_str!("script/view.js"),
    include_str!("script/controls.js"),
];

/// `data` is JSON.
pub(super) fn assemble(title: &str, data: &str) -> String {
    let style = joined(&STYLES, |_| true);
    // The modules become one, in which they share their names.
    let script = joined(&SCRIPTS, |line| !line.starts_with("import "));
    let policy = format!(
        "default-src 'none'; style-src '{}'; script-src '{}'; base-uri 'none'; form-action 'none'",
        hash(&style),
        hash(&script)
    );
    let title = Escaped(title);
    // Only a `<` could end the element that holds the data, and JSON has one only within strings.
    let data = data.replace('<', "\\u003C");
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>{style}</style>\n</head>\n<body>\n{BODY}\
         <script type=\"application/json\" id=\"data\">{data}</script>\n\
         <script type=\"module\">{script}</script>\n</body>\n</html>\n"
    )
}

/// Lines end in a line feed whatever the checkout has, since a browser hashes them so.
fn joined(files: &[&str], is_kept: impl Fn(&&str) -> bool) -> String {
    files.iter().flat_map(|file| file.lines()).filter(is_kept).flat_map(|line| [line, "\n"]).collect()
}

/// The source expression that allows exactly this text.
fn hash(text: &str) -> String {
    const BASE64: &[u8; 64] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let mut out = "sha256-".to_owned();
    for group in Sha256::digest(text).chunks(3) {
        let bits = group.iter().zip([16, 8, 0]).map(|(&byte, shift)| usize::from(byte) << shift).sum::<usize>();
        let digits = [18, 12, 6, 0].map(|shift| char::from(BASE64[(bits >> shift) % BASE64.len()]));
        out.extend(&digits[..=group.len()]);
        out.extend(std::iter::repeat_n('=', 3 - group.len()));
    }
    out
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_hash_is_spelt_as_in_a_policy() {
        assert_eq!(super::hash("abc"), "sha256-ungWv48Bz+pBQUDeXa4iI7ADYaOWF3qctBD/YfIAFa0=");
    }
}
