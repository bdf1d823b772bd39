//! A file's items as rows: every byte once, with the specification's name for it and its meaning.
//! The hex dump prints the rows, and the page links them.

use std::fmt::Display;
use std::ops::Range;

use crate::classfile::read::instruction::WORD_SIZE;
use crate::classfile::read::walk::{Extent, Scope, Visitor, walk};
use crate::classfile::spec::class_file::{MAGIC, is_flat_here};
use crate::classfile::spec::constant::{Part, Tag, reference_kind_name};
use crate::classfile::spec::schema::{
    ATTRIBUTE_LENGTH, ATTRIBUTE_NAME_INDEX, CODE_LENGTH, Count, Entry, Meaning, Union, Variant,
};
use crate::classfile::{ClassFile, Error, ErrorKind, Instruction, Opcode, Operands, Switch, Version};
use crate::text::listing::{ANNOTATED_BYTES, margin};
use crate::text::notes::Notes;
use crate::text::print::Print;

/// The most bytes that one row holds.
pub(super) const BYTES_PER_ROW: usize = 8;
/// What the text of a fault starts with.
pub(super) const FAULT_PREFIX: &str = "error: ";

/// The place of one row, and what it is. The rows that follow it at a greater depth are its parts.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "draw"), expect(dead_code, reason = "only the page follows links"))]
pub(super) struct Row {
    pub at: usize,
    pub size: usize,
    pub depth: usize,
    pub role: Role,
    pub link: Option<Link>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Item,
    /// The heading of a structure or an attribute.
    Structure,
    /// The heading of the bootstrap method at this position.
    Bootstrap(u16),
    /// The tag of the constant at this index.
    Constant(u16),
    Instruction,
    /// A message, without bytes.
    Fault,
    /// Bytes that a fault has left unread.
    Damaged,
}

/// What a row refers to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Link {
    Constant(u16),
    Bootstrap(u16),
    /// A place in some code, as an offset in the file.
    Code(usize),
}

/// What a piece of a row's text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tone {
    Plain,
    Heading,
    Name,
    Meaning,
    /// The characters of bytes without structure.
    Margin,
    Fault,
}

pub(super) type Text<'t> = [(Tone, &'t str)];

/// Receives the rows in the order of the file.
pub(super) trait Rows {
    fn push(&mut self, row: Row, text: &Text);
    /// Whether the rest of the file is to be left out.
    fn is_full(&self) -> bool;
    /// What makes it full, to follow "the limit of".
    fn limit(&self) -> String;
}

/// How many hexadecimal digits an offset in this file is shown with.
pub(super) fn offset_digits(file: &[u8]) -> usize {
    if file.len() > 0xFFFF { 8 } else { 4 }
}

/// Describes any bytes, of which `class` was salvaged. Returns the number of faults.
pub(super) fn describe(file: &[u8], class: &ClassFile, rows: &mut impl Rows) -> usize {
    let mut items = Items { file, rows, notes: Notes::of_class(class), depth: 0, faults: 0, pool_count: 0, code: 0..0 };
    walk(file, &class.pool, &mut items);
    items.faults
}

struct Items<'a, R> {
    file: &'a [u8],
    rows: &'a mut R,
    notes: Notes<'a>,
    depth: usize,
    faults: usize,
    /// `constant_pool_count`, which is more than the pool holds if that is damaged.
    pool_count: usize,
    /// Where the latest code lies in the file.
    code: Range<usize>,
}

impl<R: Rows> Items<'_, R> {
    fn row(&self, at: usize, size: usize, role: Role) -> Row {
        Row { at, size, depth: self.depth, role, link: None }
    }

    fn item(&mut self, at: usize, size: usize, name: &str, value: impl Display, meaning: &str) {
        self.linked_item(at, size, name, value, meaning, None);
    }

    fn linked_item(
        &mut self,
        at: usize,
        size: usize,
        name: &str,
        value: impl Display,
        meaning: &str,
        link: Option<Link>,
    ) {
        let text = [(Tone::Name, name), (Tone::Plain, &format!(" = {value}  ")), (Tone::Meaning, meaning)];
        self.rows.push(Row { link, ..self.row(at, size, Role::Item) }, &text);
    }

    fn heading(&mut self, row: Row, title: &str, meaning: &str) {
        self.rows.push(row, &[(Tone::Heading, title), (Tone::Plain, "  "), (Tone::Meaning, meaning)]);
        self.depth += 1;
    }

    /// The link to an offset in the latest code, unless that lies outside it.
    fn code_link(&self, offset: i64) -> Option<Link> {
        self.code.clone().nth(offset.try_into().ok()?).map(Link::Code)
    }

    /// Bytes without structure, with their characters beside them.
    fn raw(&mut self, at: usize, bytes: &[u8], role: Role) {
        for (number, line) in bytes.chunks(BYTES_PER_ROW).enumerate() {
            if self.is_full() {
                let left = bytes.len() - number * BYTES_PER_ROW;
                let text = format!("{left} bytes are not shown, past the limit of {}", self.rows.limit());
                return self.rows.push(self.row(at + number * BYTES_PER_ROW, 0, Role::Item), &[(Tone::Fault, &text)]);
            }
            let mut characters = Vec::new();
            margin(line, &mut characters);
            let text = format!("|{}|", String::from_utf8_lossy(&characters));
            self.rows.push(self.row(at + number * BYTES_PER_ROW, line.len(), role), &[(Tone::Margin, &text)]);
        }
    }

    fn fault(&mut self, at: usize, message: impl Display) {
        self.faults += 1;
        self.rows.push(self.row(at, 0, Role::Fault), &[(Tone::Fault, &format!("{FAULT_PREFIX}{message}"))]);
    }

    fn described(&mut self, index: u16) -> String {
        String::from_utf8_lossy(self.notes.constant(index)).into_owned()
    }

    /// Marks an index that leads to no constant, unless damage to the pool may have hidden that.
    fn check_index(&mut self, at: usize, index: u16, wanted: Option<Tag>) {
        let hidden = (self.notes.pool.count()..self.pool_count).contains(&index.into());
        match (self.notes.pool.tag(index), wanted) {
            (None, _) if !hidden => self.fault(at, format_args!("the pool has no constant #{index}")),
            (Some(found), Some(wanted)) if found != wanted => {
                self.fault(at, format_args!("#{index} should be {}, but is {}", wanted.name(), found.name()));
            }
            _ => {}
        }
    }

    fn index(&mut self, at: usize, name: &str, index: u16, wanted: Option<Tag>) {
        let meaning = self.described(index);
        self.linked_item(
            at,
            size_of_val(&index),
            name,
            format_args!("#{index}"),
            &meaning,
            Some(Link::Constant(index)),
        );
        self.check_index(at, index, wanted);
    }

    fn instruction(&mut self, at: usize, instruction: &Instruction) {
        let mut text = Vec::new();
        self.notes.instruction(instruction, &mut text);
        let text = String::from_utf8_lossy(&text);
        let (mnemonic, operands) = text.split_at(text.find(' ').unwrap_or(text.len()));
        let label = format!("{}: ", instruction.offset);
        let size = match instruction.operands {
            Operands::Switch(switch) => 1 + switch.padding().len(),
            _ => instruction.length as usize,
        };
        let link = match instruction.operands {
            Operands::Branch(target) => self.code_link(target),
            _ => instruction.pool_index().map(Link::Constant),
        };
        let row = Row { link, ..self.row(at, size, Role::Instruction) };
        self.rows.push(row, &[(Tone::Plain, &label), (Tone::Name, mnemonic), (Tone::Meaning, operands)]);
        if let Some(index) = instruction.pool_index() {
            self.check_index(at, index, None);
        }
        if let Operands::Switch(switch) = instruction.operands {
            self.depth += 1;
            self.switch(at + size, instruction, &switch);
            self.depth -= 1;
        }
    }

    fn switch(&mut self, mut at: usize, instruction: &Instruction, switch: &Switch) {
        let lookup = instruction.opcode == Opcode::LOOKUPSWITCH;
        let distance = |target: i64| target - i64::from(instruction.offset);
        let default = switch.default_target();
        self.linked_item(
            at,
            WORD_SIZE,
            "default",
            distance(default),
            &format!("to {default}"),
            self.code_link(default),
        );
        at += WORD_SIZE;
        for name in if lookup { &["npairs"][..] } else { &["low", "high"] } {
            self.item(at, WORD_SIZE, name, self.file[at..].first_chunk().copied().map_or(0, i32::from_be_bytes), "");
            at += WORD_SIZE;
        }
        for (key, target) in switch.cases() {
            let size = if lookup { 2 * WORD_SIZE } else { WORD_SIZE };
            let link = self.code_link(target);
            self.linked_item(at, size, &format!("case {key}"), distance(target), &format!("to {target}"), link);
            at += size;
        }
    }
}

impl<R: Rows> Visitor for Items<'_, R> {
    /// The depth to return to.
    type Mark = usize;

    fn is_full(&self) -> bool {
        self.rows.is_full()
    }

    fn begin(&mut self, at: usize, scope: &Scope) -> usize {
        let depth = self.depth;
        let heading = self.row(at, 0, Role::Structure);
        match *scope {
            Scope::List { count, entry, declared, .. } => {
                if let Count::Stored(size, name) = count {
                    self.item(at, size.into(), name, declared, "");
                }
                if matches!(entry, Entry::Constant) {
                    self.pool_count = declared.into();
                }
            }
            // A structure of one number needs no heading over it.
            Scope::Struct { layout: layout @ [_], bytes, .. } if is_flat_here(layout, bytes) => {}
            Scope::Struct { name, position: Some(position), .. } => {
                let role = if name == "bootstrap_method" { Role::Bootstrap(position) } else { Role::Structure };
                self.heading(Row { role, ..heading }, &format!("{name} {position}"), "");
            }
            Scope::Struct { name, .. } => self.heading(heading, name, ""),
            Scope::Attribute { name_index, length, kind } => {
                let name = self.described(name_index);
                self.heading(
                    heading,
                    &format!("attribute {name}"),
                    if kind.is_some() { "" } else { "no known layout here" },
                );
                self.index(at, ATTRIBUTE_NAME_INDEX, name_index, Some(Tag::UTF8));
                self.item(at + size_of_val(&name_index), size_of_val(&length), ATTRIBUTE_LENGTH, length, "");
            }
        }
        depth
    }

    fn close(&mut self, _: &Scope, depth: usize, _: Extent) {
        self.depth = depth;
    }

    fn number(&mut self, at: usize, name: &'static str, size: u8, meaning: Meaning, value: u32) {
        if meaning == Meaning::Index && value != 0 {
            return self.index(at, name, value as u16, None);
        }
        let mut note = Vec::new();
        self.notes.number(meaning, value, &mut note);
        // Each release since Java 5 has had the major version after that of the one before.
        let release = value.saturating_sub(Version::MAJOR_OF_RELEASE_0.into());
        if name == "major_version" && (5..100).contains(&release) {
            note.text(&format!("Java {release}"));
        }
        let shown = match meaning {
            Meaning::Magic | Meaning::Flags(_) => format!("0x{value:0digits$X}", digits = usize::from(size) * 2),
            Meaning::Index => format!("#{value}"),
            Meaning::Plain | Meaning::PathKind => value.to_string(),
        };
        // The specification ends the names of code offsets so.
        let link = self.code_link(value.into()).filter(|_| name.ends_with("_pc"));
        self.linked_item(at, size.into(), name, shown, &String::from_utf8_lossy(&note), link);
        if meaning == Meaning::Magic && value != MAGIC {
            self.fault(at, ErrorKind::Magic(value));
        }
    }

    fn tag(&mut self, at: usize, name: &'static str, union: Union, tag: u8, variant: Variant) {
        match union {
            Union::ElementValue => self.item(at, 1, name, char::from(tag), variant.name),
            _ => self.item(at, 1, name, tag, variant.name),
        }
    }

    fn constant(&mut self, mut at: usize, index: u16, bytes: &[u8]) {
        let Some(kind) = Tag(bytes[0]).kind() else { return };
        let title = format!("#{index} {}", kind.name);
        let meaning = self.described(index);
        self.heading(self.row(at, 1, Role::Constant(index)), &title, &meaning);
        let end = at + bytes.len();
        at += 1;
        for &(name, part) in kind.parts {
            let size = part.size();
            let value = self.file[at..at + size].iter().fold(0, |sum, &byte| sum << 8 | u32::from(byte));
            match part {
                Part::Text => {
                    self.item(at, size, "length", value, "");
                    self.raw(at + size, &self.file[at + size..end], Role::Item);
                }
                Part::Word => self.item(at, size, name, format_args!("0x{value:08X}"), ""),
                Part::Index(tag) => self.index(at, name, value as u16, Some(tag)),
                Part::MemberIndex => self.index(at, name, value as u16, None),
                Part::Bootstrap => self.linked_item(at, size, name, value, "", Some(Link::Bootstrap(value as u16))),
                Part::ReferenceKind => {
                    self.item(at, size, name, value, reference_kind_name(value as u8).unwrap_or("unknown"))
                }
            }
            at += size;
        }
        self.depth -= 1;
    }

    fn code(&mut self, at: usize, length: u32, code: &[u8]) {
        self.item(at, size_of_val(&length), CODE_LENGTH, length, "");
        let start = at + size_of_val(&length);
        self.code = start..start + code.len();
        let mut offset = 0;
        if code.len() > ANNOTATED_BYTES {
            self.fault(at, format_args!("a method may have {ANNOTATED_BYTES} bytes of code at most"));
            return self.raw(start, code, Role::Item);
        }
        self.depth += 1;
        while offset < code.len() && !self.is_full() {
            match Instruction::decode(code, offset) {
                Ok(instruction) => {
                    self.instruction(start + offset, &instruction);
                    offset += instruction.length as usize;
                }
                Err(error) => {
                    let bytes = Instruction::undecodable(code, offset, error);
                    self.fault(start + offset, format_args!("no instruction at {offset}: {}", error.kind));
                    self.raw(start + offset, bytes, Role::Damaged);
                    offset += bytes.len();
                }
            }
        }
        self.raw(start + offset, &code[offset..], Role::Item);
        self.depth -= 1;
    }

    fn bytes(&mut self, at: usize, name: Option<&'static str>, bytes: &[u8]) {
        if let Some(name) = name {
            self.rows.push(self.row(at, 0, Role::Item), &[(Tone::Name, name)]);
        }
        self.raw(at, bytes, Role::Item);
    }

    fn damage(&mut self, at: usize, rest: &[u8], error: Error) {
        match error.kind {
            ErrorKind::Invalid(_) if error.offset != at => {
                self.fault(
                    at,
                    format!("{} (at {:0digits$X})", error.kind, error.offset, digits = offset_digits(self.file)),
                );
            }
            _ => self.fault(at, error.kind),
        }
        self.raw(at, rest, Role::Damaged);
    }
}
