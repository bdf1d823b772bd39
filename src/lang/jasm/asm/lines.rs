//! Line numbers: the tables that the text gives, and the one that is made from the source's own lines.

use super::attributes::AttributeSet;
use super::code::Body;
use super::parser::{Parsed, Parser};
use crate::classfile::{AttributeKind, LineNumber};
use crate::lang::jasm::lexer::{self, Kind, Token};
use crate::text::{Span, runs, scan};

#[derive(Default)]
pub(super) struct Lines {
    /// Each row's line and place; `None` begins another table.
    rows: Vec<Option<(u16, Token)>>,
    /// Where each instruction starts in the code and in the source, if line numbers are to be made from that.
    pub instruction_starts: Vec<(usize, usize)>,
    /// The source offset up to which line breaks have been counted. The count goes on from method to method.
    counted_to: usize,
    line_breaks: usize,
}

impl Lines {
    pub fn count_from_start(&mut self) {
        self.counted_to = 0;
        self.line_breaks = 0;
    }

    pub fn reset(&mut self) {
        self.rows.clear();
        self.instruction_starts.clear();
    }
}

impl<'s> Parser<'s> {
    /// What follows `LineTable`, from the colon on.
    pub fn line_table(&mut self, lines: &mut Lines) -> Parsed {
        lines.rows.push(None);
        let mut end = self.token.end as usize;
        while let Some((line, place)) = listed_row(self.source, end) {
            lines.rows.push(Some((line, place)));
            end = place.end as usize;
        }
        self.resume_at(end);
        while self.eat_word("line") {
            let line = self.cut_u2("a line number")?;
            self.expect(Kind::Colon, "`:`")?;
            lines.rows.push(Some((line, self.unsigned_place()?)));
        }
        Ok(())
    }

    pub fn write_lines(&mut self, body: &mut Body<'s>, attributes: &mut AttributeSet, header: Span) -> Parsed {
        if body.lines.rows.is_empty() {
            self.write_source_lines(&mut body.lines, attributes, header);
        }
        for rows in body.lines.rows.split(Option::is_none).skip(1) {
            let table = self.new_list(attributes, AttributeKind::LineNumberTable, header);
            for &(line, place) in rows.iter().flatten() {
                let out = table.entry();
                self.mark(out, place.span());
                let start = body.labels.table_offset(place, &mut self.messages)?;
                out.put(LineNumber { start, line });
                if usize::from(start) >= body.code.len() {
                    self.advise(
                        place.span(),
                        format!("line {line} is given to offset {start}, which is past the code"),
                    );
                } else {
                    self.check_mark(place, &body.labels);
                }
            }
        }
        Ok(())
    }

    fn write_source_lines(&mut self, lines: &mut Lines, attributes: &mut AttributeSet, header: Span) {
        let mut previous = None;
        for &(offset, position) in &lines.instruction_starts {
            let passed = position - lines.counted_to;
            let (line_in_rest, _) = Span::new(passed, passed).line_and_column(&self.source[lines.counted_to..]);
            lines.line_breaks += line_in_rest - 1;
            lines.counted_to = position;
            if let Ok(start) = u16::try_from(offset)
                && let Ok(line) = u16::try_from(lines.line_breaks + 1)
                && previous.replace(line) != Some(line)
            {
                self.list(attributes, AttributeKind::LineNumberTable, header).entry().put(LineNumber { start, line });
            }
        }
    }
}

/// The row after `from`, if it is spelt as in a listing. One line in ten of a listing is such a row.
#[inline(always)]
fn listed_row(source: &[u8], from: usize) -> Option<(u16, Token)> {
    let start = scan::skip_indentation(source, from);
    runs::bytes_at(source, start).filter(|&word| word == b"line ")?;
    let line = lexer::number_before(source, start + "line ".len(), b':')?;
    runs::bytes_at(source, line.end as usize).filter(|&marks| marks == b": ")?;
    let place = lexer::number_before(source, line.end as usize + ": ".len(), b'\n')?;
    Some((line.value.try_into().ok()?, place))
}
