//! What the targets for the three languages share.

use classforge::source::{self, Assembly};

/// Decodes and assembles a source file. Every span of the result must lie inside the text.
pub fn check_source(file: &[u8], assemble: impl Fn(&[u8]) -> Assembly) {
    let text = source::decode(file, None).expect("a fuzzer's input is small");
    let assembly = assemble(&text);
    let marked = assembly.diagnostics.iter().flat_map(|it| it.related.iter().map(|(span, _)| *span).chain([it.span]));
    let origins = assembly.classes.iter().flat_map(|class| [0, class.bytes.len()].map(|offset| class.origin(offset)));
    for span in marked.chain(origins) {
        assert!(text.get(span.range()).is_some(), "{span:?} is outside a text of {} bytes", text.len());
    }
}
