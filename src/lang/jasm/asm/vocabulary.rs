//! The words of jasm, for an editor to offer.

use super::class::statement_words;
use super::code::DIRECTIVES;
use super::header::CLASS_CLAUSES;
use super::instruction::{OLD_MNEMONICS, RESERVED_OPCODES};
use super::member::METHOD_CLAUSES;
use crate::classfile::spec::constant::{CONSTANT_KINDS, REFERENCE_KINDS, Tag};
use crate::classfile::spec::flags::Owner;
use crate::classfile::spec::frame::ITEMS;
use crate::classfile::spec::opcode::ARRAY_TYPES;
use crate::classfile::{AttributeKind, FrameKind};
use crate::lang::analysis::Vocabulary;
use crate::lang::jasm::{lexer, syntax};
use crate::text::print::{self, Print};

const BEFORE_CLASS: &[&str] = &[
    "extends",
    "implements",
    "throws",
    "super_class",
    AttributeKind::NestHost.name(),
    AttributeKind::NestMembers.name(),
    AttributeKind::PermittedSubclasses.name(),
    AttributeKind::EnclosingMethod.name(),
];

pub(in crate::lang) fn vocabulary() -> Vocabulary {
    let flags = [Owner::Class, Owner::Field, Owner::Method].into_iter().flat_map(Owner::flags);
    let flags = flags.map(|flag| flag.word).filter(|word| syntax::flag_named(word.as_bytes(), Owner::Class).is_some());
    let tags = CONSTANT_KINDS.iter().map(|kind| syntax::tag_word(kind.tag));
    let frames = (0..=u8::MAX).filter_map(FrameKind::of).chain([syntax::UNCOUNTED_APPEND]).map(syntax::frame_word);
    let items = ITEMS.iter().map(|&(item, _)| syntax::item_word(item));
    let array_types = ARRAY_TYPES.map(|(_, name, _)| name);
    Vocabulary {
        declarations: statement_words().collect(),
        flags: flags.collect(),
        directives: DIRECTIVES.split_whitespace().chain(METHOD_CLAUSES).collect(),
        mnemonics: OLD_MNEMONICS.into_iter().chain(RESERVED_OPCODES).collect(),
        operands: tags.chain(REFERENCE_KINDS).chain(frames).chain(items).chain(array_types).collect(),
        class_clauses: &CLASS_CLAUSES,
        method_clauses: &METHOD_CLAUSES,
        choices: Vec::new(),
        before_class: BEFORE_CLASS,
        class_tags: vec![syntax::tag_word(Tag::CLASS), Tag::CLASS.name()],
        before_label: &["at"],
        field_words: vec![syntax::tag_word(Tag::FIELDREF)],
        method_words: [Tag::METHODREF, Tag::INTERFACE_METHODREF].map(syntax::tag_word).into(),
    }
}

pub(in crate::lang) fn spelling(name: &[u8]) -> String {
    let is_word = lexer::is_plain_word(name) && !syntax::is_reserved(name);
    print::to_string(|out| if is_word { out.extend_from_slice(name) } else { out.readable(name) })
}
