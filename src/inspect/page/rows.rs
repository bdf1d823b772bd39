//! The rows of the bytes' pane. Everything else on the page is linked through them.

use std::collections::HashMap;

use super::listing::Listing;
use super::pieces::{Piece, Pieces};
use super::{numbers, position};
use crate::classfile::ClassFile;
use crate::inspect::items::{self, FAULT_PREFIX, Link, Role, Row, Rows, Text, Tone};
use crate::inspect::json::{self, Object};
use crate::limits;

#[derive(Default)]
pub(super) struct Table {
    pub rows: Vec<Row>,
    texts: Vec<Vec<Piece>>,
    /// The row and the message of each fault.
    pub faults: Vec<(usize, String)>,
    /// The rows of the constants by their indices, and of the bootstrap methods by their positions.
    constants: HashMap<u16, usize>,
    bootstraps: HashMap<u16, usize>,
}

struct Collector<'p> {
    table: Table,
    pieces: &'p mut Pieces,
}

impl Rows for Collector<'_> {
    fn push(&mut self, row: Row, text: &Text) {
        let table = &mut self.table;
        let number = table.rows.len();
        match row.role {
            Role::Constant(index) => _ = table.constants.insert(index, number),
            Role::Bootstrap(position) => _ = table.bootstraps.entry(position).or_insert(number),
            Role::Fault => table.faults.push((number, text[0].1.trim_start_matches(FAULT_PREFIX).to_owned())),
            _ => {}
        }
        table.rows.push(row);
        let pieces = text.iter().filter(|(_, text)| !text.is_empty());
        table.texts.push(pieces.map(|&(tone, text)| self.pieces.add(class_of(tone), text)).collect());
    }

    fn is_full(&self) -> bool {
        self.table.rows.len() > limits::PAGE_ROWS
    }

    fn limit(&self) -> String {
        format!("{} rows", limits::PAGE_ROWS)
    }
}

fn class_of(tone: Tone) -> &'static str {
    match tone {
        Tone::Plain => "",
        Tone::Heading => "heading",
        Tone::Name => "name",
        Tone::Meaning => "meaning",
        Tone::Margin => "comment",
        Tone::Fault => "fault",
    }
}

/// The roles that the script tells apart. A row gives its own as a position here.
const ROLES: [&str; 5] = ["item", "constant", "instruction", "fault", "damaged"];

fn role_name(role: Role) -> &'static str {
    match role {
        Role::Item | Role::Structure | Role::Bootstrap(_) => "item",
        Role::Constant(_) => "constant",
        Role::Instruction => "instruction",
        Role::Fault => "fault",
        Role::Damaged => "damaged",
    }
}

impl Table {
    pub fn new(file: &[u8], class: &ClassFile, pieces: &mut Pieces) -> Self {
        let mut collector = Collector { table: Self::default(), pieces };
        items::describe(file, class, &mut collector);
        collector.table
    }

    /// The outermost row that starts at this offset in the file, or else the last one that starts before it.
    pub fn row_at(&self, offset: usize) -> usize {
        let after = self.rows.partition_point(|row| row.at < offset);
        let mut starting = self.rows[after..].iter().take_while(|row| row.at == offset);
        starting.position(|row| row.role != Role::Fault).map_or(after.saturating_sub(1), |skipped| after + skipped)
    }

    fn target(&self, link: Link) -> Option<usize> {
        match link {
            Link::Constant(index) => self.constants.get(&index).copied(),
            Link::Bootstrap(position) => self.bootstraps.get(&position).copied(),
            Link::Code(offset) => Some(self.row_at(offset)).filter(|&row| self.rows[row].at == offset),
        }
    }

    pub fn write(&self, page: &mut Object, listing: &Listing) {
        json::array(page.key("roles"), &ROLES, |out, role| json::string(out, role));
        let rows: Vec<_> = self.rows.iter().zip(&self.texts).zip(&listing.line_of_row).collect();
        json::array(page.key("rows"), &rows, |out, &((row, text), &line)| {
            let role = ROLES.iter().position(|&name| name == role_name(row.role));
            let target = row.link.and_then(|link| self.target(link));
            let facts = [Some(row.at), Some(row.size), Some(row.depth), role, line, target].map(position);
            numbers(out, facts.into_iter().chain(text.iter().map(|&piece| piece.into())));
        });
    }
}
