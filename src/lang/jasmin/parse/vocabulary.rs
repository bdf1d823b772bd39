//! The words of Jasmin, for an editor to offer.

use super::class::{CLASS_DIRECTIVES, COMMON_DIRECTIVES, FLAGS, METHOD_DIRECTIVES};
use super::code::{FRAME_ITEMS, FRAME_LINES, LIMITS};
use super::instruction::{ARRAY_TYPES, OTHER_MNEMONICS};
use crate::classfile::mutf8::{self, Piece};
use crate::lang::analysis::Vocabulary;
use crate::text::print::is_invisible;

pub(in crate::lang) fn vocabulary() -> Vocabulary {
    Vocabulary {
        declarations: [CLASS_DIRECTIVES, COMMON_DIRECTIVES].concat(),
        flags: words(FLAGS).collect(),
        directives: [METHOD_DIRECTIVES, COMMON_DIRECTIVES].concat(),
        mnemonics: OTHER_MNEMONICS.to_vec(),
        operands: words(LIMITS).chain(words(FRAME_LINES)).chain(words(FRAME_ITEMS)).chain(words(ARRAY_TYPES)).collect(),
        choices: vec![(".end", vec!["method", "field", "stack", "annotation"]), (".limit", words(LIMITS).collect())],
        before_class: &[".super", ".implements", ".throws", ".catch", "Object", "inner", "outer"],
        before_label: &["from", "to", "using", "offset", "Uninitialized"],
        field_words: vec![".field"],
        method_words: vec![".method"],
        ..Vocabulary::default()
    }
}

fn words<T>(table: &'static [(&'static str, T)]) -> impl Iterator<Item = &'static str> {
    table.iter().map(|&(word, _)| word)
}

/// Escapes what would end a word. Quotes would do too, but not for one part of a reference.
pub(in crate::lang) fn spelling(name: &[u8]) -> String {
    let mut spelt = String::new();
    let escape = |unit: u16| format!("\\u{unit:04X}");
    for piece in mutf8::pieces(name) {
        match piece {
            Piece::Char(it) if !(it.is_whitespace() || is_invisible(it) || ":=\\\"'".contains(it)) => spelt.push(it),
            Piece::Char(it) => spelt.extend(it.encode_utf16(&mut [0; 2]).iter().copied().map(escape)),
            Piece::Surrogate(unit) => spelt += &escape(unit),
            Piece::Byte(_) => spelt.push(char::REPLACEMENT_CHARACTER),
        }
    }
    spelt
}
