//! A text with the protocol's lines and columns.

use std::ops::Range;

use lsp_types::{Position, TextEdit};

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Unit {
    Utf8,
    #[default]
    Utf16,
}

impl Unit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
        }
    }

    fn width(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
        }
    }
}

/// A change to a text, in bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

impl Edit {
    pub fn new(range: Range<usize>, text: impl Into<String>) -> Self {
        Self { range, text: text.into() }
    }

    pub fn insert(at: usize, text: impl Into<String>) -> Self {
        Self::new(at..at, text)
    }
}

/// As in the protocol and in the assemblers, a line ends with LF, CRLF or CR.
#[derive(Clone, Debug)]
pub(super) struct Text {
    content: String,
    line_starts: Vec<usize>,
    pub unit: Unit,
}

impl Text {
    pub fn new(content: String, unit: Unit) -> Self {
        let mut text = Self { content, line_starts: Vec::new(), unit };
        text.find_lines();
        text
    }

    fn find_lines(&mut self) {
        let bytes = self.content.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        self.line_starts.clear();
        self.line_starts.push(0);
        self.line_starts.extend(ends.map(|at| at + 1));
    }

    pub fn as_str(&self) -> &str {
        &self.content
    }

    /// The whole characters that start in a range of bytes.
    pub fn slice(&self, range: Range<usize>) -> &str {
        let start = self.boundary(range.start);
        &self.content[start..self.boundary(range.end).max(start)]
    }

    /// Replaces what lies between two positions, whichever comes first.
    pub fn replace(&mut self, range: lsp_types::Range, new: &str) {
        self.content.replace_range(self.offsets(range), new);
        self.find_lines();
    }

    /// The start of the character that holds this byte.
    fn boundary(&self, offset: usize) -> usize {
        (0..=offset.min(self.content.len())).rfind(|&at| self.content.is_char_boundary(at)).unwrap_or(0)
    }

    pub fn line_number(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// A line's bytes, without its end.
    fn line(&self, number: usize) -> Range<usize> {
        let start = self.line_starts[number];
        let next = self.line_starts.get(number + 1).copied().unwrap_or(self.content.len());
        start..start + self.content[start..next].trim_end_matches(['\n', '\r']).len()
    }

    /// The line that holds this byte, without its end.
    pub fn line_at(&self, offset: usize) -> Range<usize> {
        self.line(self.line_number(offset))
    }

    /// The blanks that start the line of this byte.
    pub fn indent_at(&self, offset: usize) -> &str {
        let line = &self.content[self.line_at(offset)];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    /// How the first line ends, for new lines to end alike.
    pub fn line_end(&self) -> &str {
        self.line_starts.get(1).map_or("\n", |&second| &self.content[self.line(0).end..second])
    }

    /// A position past the end of its line or of the text is that end, and one within a character is its start.
    pub fn offset(&self, position: Position) -> usize {
        if position.line as usize >= self.line_starts.len() {
            return self.content.len();
        }
        let line = self.line(position.line as usize);
        let mut column = 0;
        let found = self.content[line.clone()].char_indices().find(|&(_, character)| {
            column += self.unit.width(character);
            column > position.character as usize
        });
        found.map_or(line.end, |(at, _)| line.start + at)
    }

    pub fn offsets(&self, range: lsp_types::Range) -> Range<usize> {
        let [start, end] = [range.start, range.end].map(|position| self.offset(position));
        start.min(end)..start.max(end)
    }

    pub fn position(&self, offset: usize) -> Position {
        let offset = self.boundary(offset);
        let number = self.line_number(offset);
        let line = self.line(number);
        let before = &self.content[line.start..offset.min(line.end)];
        let is_plain = self.unit == Unit::Utf8 || before.is_ascii();
        Position::new(number as u32, if is_plain { before.len() } else { before.encode_utf16().count() } as u32)
    }

    pub fn range(&self, range: Range<usize>) -> lsp_types::Range {
        lsp_types::Range::new(self.position(range.start), self.position(range.end.max(range.start)))
    }

    pub fn text_edit(&self, edit: Edit) -> TextEdit {
        TextEdit::new(self.range(edit.range), edit.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "\u{FEFF}a\r\né\u{1F600}x\ry\n\nz";

    #[test]
    fn columns_count_the_unit() {
        let x = SAMPLE.find('x').unwrap();
        for (unit, column) in [(Unit::Utf16, 3), (Unit::Utf8, 6)] {
            let text = Text::new(SAMPLE.into(), unit);
            assert_eq!(text.position(x), Position::new(1, column));
            assert_eq!(text.position(SAMPLE.len()), Position::new(4, 1));
            for (offset, _) in SAMPLE.char_indices().filter(|&(offset, _)| offset != SAMPLE.find('\n').unwrap()) {
                assert_eq!(text.offset(text.position(offset)), offset);
            }
        }
    }

    #[test]
    fn a_position_that_does_not_exist_moves_to_one_that_does() {
        let text = Text::new(SAMPLE.into(), Unit::Utf16);
        assert_eq!(text.offset(Position::new(0, 99)), SAMPLE.find('\r').unwrap());
        assert_eq!(text.offset(Position::new(1, 2)), SAMPLE.find('\u{1F600}').unwrap());
        assert_eq!(text.offset(Position::new(99, 0)), SAMPLE.len());
        assert_eq!(text.position(SAMPLE.find('\n').unwrap()), Position::new(0, 2));
    }
}
