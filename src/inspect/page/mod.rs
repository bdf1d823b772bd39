//! A class as one HTML file.
//!
//! The file is a fixed frame, style and script, and one JSON text that holds all that comes from the class. The script
//! makes elements only for the rows in view, so a large class opens as fast as a small one. `script/data.js` declares
//! the JSON's shape.

mod assets;
mod findings;
mod listing;
mod methods;
mod pieces;
mod rows;

use super::json::{self, Object};
use crate::classfile::ClassFile;
use crate::text::print::{Print, to_string};
use crate::verify::Verifier;
use crate::verify::finding::shown;
use listing::Listing;
use pieces::Pieces;
use rows::Table;

/// The result of [`html_page`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HtmlPage {
    /// The HTML, which needs no other file and no network.
    pub text: String,
    /// How many places break the format, as in [`HexDump::faults`](super::HexDump::faults).
    pub faults: usize,
}

/// Shows any bytes as a class on a page: the listing, the bytes, the pool and the flow graphs, linked to one another.
/// The findings, and the types on the stack and in the locals, come from `verifier`.
///
/// ```
/// use classforge::archive::Jdk;
/// use classforge::verify::{Options, Verifier};
/// # let bytes = classforge::jasm::assemble("class A {}", &Default::default()).classes.remove(0).bytes;
///
/// let jdk = Jdk::default_home().and_then(|home| Jdk::open(home).ok());
/// let page = classforge::inspect::html_page(&bytes, &Verifier::new(&jdk, Options::default()));
/// assert!(page.text.starts_with("<!DOCTYPE html>") && page.faults == 0);
/// ```
pub fn html_page(file: &[u8], verifier: &Verifier) -> HtmlPage {
    let (class, damage) = ClassFile::salvage(file);
    let name = class.name().map_or_else(|| "(a class without a name)".to_owned(), shown);
    let report = verifier.verify(file);
    let mut pieces = Pieces::default();
    let table = Table::new(file, &class, &mut pieces);
    let listing = Listing::new(file, &table, &mut pieces);

    let data = to_string(|out| {
        let mut page = Object::open(out);
        json::string(page.key("name"), &name);
        json::string(page.key("verdict"), &report.verdict.to_string());
        page.key("release").number(verifier.options.release);
        json::string(page.key("bytes"), &to_string(|hex| hex.hex_bytes(file)));
        table.write(&mut page, &listing);
        listing.write(&mut page);
        methods::write(&mut page, file, &class, damage, verifier, &table);
        findings::write(page.key("findings"), &report, &table);
        pieces.write(page.key("pieces"));
        page.close();
    });
    HtmlPage { text: assets::assemble(&name, &data), faults: table.faults.len() }
}

/// Writes a JSON array of numbers.
fn numbers(out: &mut Vec<u8>, values: impl IntoIterator<Item = i64>) {
    json::array(out, &Vec::from_iter(values), |out, &value| out.number(value));
}

/// A position in one of the page's lists, or -1 for none.
fn position(value: Option<usize>) -> i64 {
    value.map_or(-1, |value| value as i64)
}
