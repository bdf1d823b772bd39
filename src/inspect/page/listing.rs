//! The listing, and the line that each row of bytes comes from.
//!
//! The listing is exact jasm. Assembling it gives the same bytes again, and with them the assembler's source map.

use super::pieces::{Piece, Pieces};
use super::rows::Table;
use super::{numbers, position};
use crate::inspect::items::{Role, Row};
use crate::inspect::json::{self, Object};
use crate::lang::jasm::{self, AssembleOptions, DisassembleOptions, Style};
use crate::limits;
use crate::text::Span;
use crate::text::highlight::{Token, tokens};

/// The pool has a pane of its own, so the lines that start so are left out.
const DECLARATION: &str = "const #";

pub(super) struct Listing {
    lines: Vec<Line>,
    /// For each row of the table, its line.
    pub line_of_row: Vec<Option<usize>>,
    /// What the listing lacks.
    notices: Vec<String>,
}

struct Line {
    /// Where it starts in the whole text.
    start: usize,
    pieces: Vec<Piece>,
    /// The line that has the bytes which this one is about.
    owner: Option<usize>,
}

impl Listing {
    pub fn new(file: &[u8], table: &Table, pieces: &mut Pieces) -> Self {
        let text = jasm::to_text(file, &DisassembleOptions::new().exact().with_style(Style::new().with_offsets()));
        let mut listing = Self { lines: Vec::new(), line_of_row: vec![None; table.rows.len()], notices: Vec::new() };
        let end = listing.read_lines(&text, pieces);
        if end < text.len() {
            listing.notices.push(format!("The listing stops at the limit of {} lines.", limits::PAGE_ROWS));
        }
        let assembly = jasm::assemble(&text, &AssembleOptions::new().with_origins());
        let Some(class) = assembly.classes.first().filter(|class| class.bytes == file) else {
            listing.notices.push("The listing does not assemble to these bytes, so it is not linked.".to_owned());
            return listing;
        };
        let line_of = |span: Span| {
            let start = Some(span.range().start).filter(|&start| start < end)?;
            listing.lines.partition_point(|line| line.start <= start).checked_sub(1)
        };
        let origins: Vec<_> = class.origins.iter().map(|&(at, span)| (at as usize, line_of(span))).collect();
        listing.line_of_row = lines_of_rows(&table.rows, &origins, line_of(class.span));
        listing.find_owners(&table.rows);
        listing
    }

    /// Returns how much of the text has been read.
    fn read_lines(&mut self, text: &str, pieces: &mut Pieces) -> usize {
        let mut start = 0;
        let mut follows_pool = false;
        for line in text.split_inclusive('\n') {
            if self.lines.len() == limits::PAGE_ROWS {
                break;
            }
            let is_declaration = line.trim_start().starts_with(DECLARATION);
            if !is_declaration && (!follows_pool || line != "\n") {
                self.lines.push(Line { start, pieces: coloured(line.trim_end(), pieces), owner: None });
            }
            follows_pool = is_declaration;
            start += line.len();
        }
        start
    }

    /// A line without bytes continues the statement above it. After an instruction, as a label or a `try` does, it
    /// leads up to the statement below.
    fn find_owners(&mut self, rows: &[Row]) {
        let mut is_instruction = vec![false; self.lines.len()];
        for (row, line) in rows.iter().zip(&self.line_of_row) {
            if let Some(line) = *line {
                self.lines[line].owner = Some(line);
                is_instruction[line] |= row.role == Role::Instruction;
            }
        }
        let mut above = None;
        for line in &mut self.lines {
            above = line.owner.or(above).filter(|_| !line.pieces.is_empty());
            line.owner = line.owner.or(above.filter(|&above| !is_instruction[above]));
        }
        let mut below = None;
        for line in self.lines.iter_mut().rev() {
            below = line.owner.or(below).filter(|_| !line.pieces.is_empty());
            line.owner = below;
        }
    }

    pub fn write(&self, page: &mut Object) {
        json::array(page.key("lines"), &self.lines, |out, line| {
            numbers(out, [position(line.owner)].into_iter().chain(line.pieces.iter().map(|&piece| piece.into())));
        });
        json::strings(page.key("notices"), &self.notices);
    }
}

fn coloured(line: &str, pieces: &mut Pieces) -> Vec<Piece> {
    let tokens: Vec<_> = tokens(line.as_bytes()).collect();
    let runs = tokens.chunk_by(|(_, first), (_, second)| first.is_none() && second.is_none()).map(|run| {
        let class = match run[0].1 {
            None => "",
            Some(Token::Comment) => "comment",
            Some(Token::String) => "string",
            Some(Token::Number) => "number",
            Some(Token::Label) => "label",
            Some(Token::Mnemonic) => "mnemonic",
            Some(Token::Keyword) => "keyword",
        };
        let text: Vec<u8> = run.iter().flat_map(|(text, _)| text.iter().copied()).collect();
        pieces.add(class, &String::from_utf8_lossy(&text))
    });
    runs.collect()
}

/// The source map says only where each line's bytes start. They end with the structure that they start.
/// `origins` has those offsets, ascending, each with its line. `header` is the line of all that has no other.
fn lines_of_rows(rows: &[Row], origins: &[(usize, Option<usize>)], header: Option<usize>) -> Vec<Option<usize>> {
    let origin_at = |offset: usize| {
        let before = &origins[..origins.partition_point(|&(at, _)| at <= offset)];
        before.last().filter(|&&(at, _)| at == offset).map(|&(_, line)| line)
    };
    let mut lines: Vec<Option<usize>> = Vec::with_capacity(rows.len());
    // For each depth, the line that a row there has unless it starts one.
    let mut inherited = vec![header];
    for (number, row) in rows.iter().enumerate() {
        let previous = lines.last().copied().unwrap_or(header);
        inherited.resize(row.depth + 1, previous);
        let leads_to_damage = || rows.get(number + 1).is_some_and(|next| next.role == Role::Damaged);
        let is_in_constant = row.depth > 0 && previous.is_none();
        let line = match row.role {
            Role::Constant(_) => None,
            _ if is_in_constant => None,
            Role::Fault if !leads_to_damage() => previous,
            _ => origin_at(row.at).unwrap_or(inherited[row.depth]),
        };
        if matches!(row.role, Role::Item | Role::Damaged) {
            inherited[row.depth] = line;
        }
        lines.push(line);
    }
    lines
}
