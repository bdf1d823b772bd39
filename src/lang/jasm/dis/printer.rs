//! The printer's state, and the layout of lines.

use super::style::Style;
use super::survey::Survey;
use super::texts::Padded;
use crate::classfile::{ClassFile, Pool};
use crate::lang::jasm::DisassembleOptions;
use crate::limits;
use crate::text::notes::Notes;
use crate::text::print::Print;

pub(super) const COMMENT_COLUMN: usize = 48;
pub(super) const BYTES_PER_LINE: usize = 16;

/// The indents of lines, from the outermost in.
pub(super) mod indent {
    /// From one level to the next.
    pub const STEP: usize = 2;
    /// A class's header and braces.
    pub const CLASS: usize = 0;
    /// Members, and the statements of a class.
    pub const MEMBER: usize = CLASS + STEP;
    /// A member's clauses, and what stands within a member's or a statement's braces.
    pub const BODY: usize = MEMBER + STEP;
    /// The rows of a table.
    pub const ROW: usize = BODY + STEP;
    /// The lines that continue a row.
    pub const DETAIL: usize = ROW + STEP;
}

/// How constants are referred to. A class that one mode cannot print is printed again in the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Mode {
    /// By value, with no pool.
    Values,
    /// By value where that finds the same index in the declared pool.
    Exact,
    /// By index, with the value in a comment.
    Indices,
    /// By index alone, and raw once the text is at its limit.
    Terse,
}

/// A stretch of the class's text. An empty one stands for none.
#[derive(Clone, Copy, Default)]
pub(super) struct Stretch {
    start: u32,
    end: u32,
}

impl Stretch {
    #[inline]
    pub fn is_empty(self) -> bool {
        self.start == self.end
    }
}

/// Where a constant's value has been printed, to be copied from.
#[derive(Clone, Copy, Default)]
pub(super) struct Printed {
    pub bare: Stretch,
    pub tagged: Stretch,
}

/// One attempt at printing a class, in one mode.
pub(super) struct Printer<'p> {
    /// The bytes that `class` was read from.
    pub file: &'p [u8],
    pub class: &'p ClassFile<'p>,
    pub pool: &'p Pool<'p>,
    pub options: &'p DisassembleOptions,
    pub style: &'p Style,
    pub survey: Survey<'p>,
    pub mode: Mode,
    /// The mode that the class turns out to need.
    pub needed: Mode,
    pub out: Vec<u8>,
    /// Where the class's text starts in `out`.
    start: usize,
    /// For each pool index, the text that it has been given.
    pub printed: Vec<Printed>,
    /// For each bootstrap method, whether a dynamic constant has spelt it out.
    pub used_bootstraps: Vec<bool>,
    /// The package that class names leave out, with its final slash.
    pub package: Option<&'p [u8]>,
    /// The comment for the end of the current line.
    comment: Vec<u8>,
    notes: Option<Notes<'p>>,
}

impl<'p> Printer<'p> {
    pub fn new(
        file: &'p [u8],
        class: &'p ClassFile<'p>,
        options: &'p DisassembleOptions,
        mode: Mode,
        out: Vec<u8>,
    ) -> Self {
        let survey = Survey::of(file, class, mode);
        Self {
            file,
            class,
            pool: &class.pool,
            options,
            style: &options.style,
            mode,
            needed: if survey.needs_pool { mode.max(Mode::Exact) } else { mode },
            start: out.len(),
            out,
            printed: vec![Printed::default(); class.pool.count()],
            used_bootstraps: vec![false; survey.bootstraps.len()],
            survey,
            package: None,
            comment: Vec::new(),
            notes: None,
        }
    }

    /// Says that the class needs this mode or a later one.
    pub fn require(&mut self, mode: Mode) {
        self.needed = self.needed.max(mode);
    }

    /// Says that the text depends on pool indices.
    pub fn pin(&mut self) {
        self.require(Mode::Exact);
    }

    /// Whether the text is to assemble to the same bytes, so that it must keep every order.
    pub fn keeps_bytes(&self) -> bool {
        self.mode > Mode::Values && !self.style.asmtools && !self.style.canonical
    }

    #[inline]
    pub fn printed_size(&self) -> usize {
        self.out.len() - self.start
    }

    /// What has been printed since [`Printer::printed_size`] was `earlier`.
    #[inline]
    pub fn printed_since(&self, earlier: usize) -> Stretch {
        Stretch { start: earlier as u32, end: self.printed_size() as u32 }
    }

    /// Prints a stretch of the text again.
    #[inline]
    pub fn repeat(&mut self, stretch: Stretch) {
        /// Most constants are no longer than this, and a copy of a fixed size takes no call and no branch.
        const USUAL: usize = 128;
        let start = self.start + stretch.start as usize;
        let length = (stretch.end - stretch.start) as usize;
        let end = self.out.len() + length;
        if length <= USUAL && start + USUAL <= self.out.len() {
            self.out.extend_from_within(start..start + USUAL);
            self.out.truncate(end);
        } else {
            self.out.extend_from_within(start..start + length);
        }
    }

    /// Prints a part of the class file as it is.
    #[inline(always)]
    pub fn verbatim(&mut self, text: &[u8]) {
        const USUAL: usize = 96;
        match Padded::within(self.file, text).and_rest.first_chunk::<USUAL>() {
            Some(padded) if text.len() <= USUAL => self.out.first_of(padded, text.len()),
            _ => self.out.extend_from_slice(text),
        }
    }

    /// Whether this attempt is lost already, so that printing more is a waste.
    #[inline]
    pub fn is_abandoned(&mut self) -> bool {
        if self.printed_size() > limits::LISTING_SIZE {
            self.needed = Mode::Terse;
        }
        self.needed > self.mode
    }

    #[inline(always)]
    pub fn text(&mut self, text: &str) {
        self.out.text(text);
    }

    /// Prints `separator` before every entry of a list but the first.
    #[inline(always)]
    pub fn separate(&mut self, position: usize, separator: &str) {
        if position > 0 {
            self.text(separator);
        }
    }

    /// Starts a line.
    #[inline(always)]
    pub fn line(&mut self, indent: usize, text: &str) {
        self.out.spaces(indent);
        self.out.text(text);
    }

    /// Ends a line with `text` and its comment.
    #[inline(always)]
    pub fn end(&mut self, text: &str) {
        self.out.text(text);
        if !self.comment.is_empty() {
            self.flush_comment();
        }
        self.out.push(b'\n');
    }

    #[inline(never)]
    fn flush_comment(&mut self) {
        let window = self.out.len().saturating_sub(COMMENT_COLUMN).max(self.start);
        let line_start = memchr::memrchr(b'\n', &self.out[window..]).map_or(window, |at| window + at + 1);
        self.out.pad(line_start, COMMENT_COLUMN);
        self.out.text("// ");
        self.out.append(&mut self.comment);
    }

    /// Ends the line and starts the next.
    pub fn wrap(&mut self, indent: usize, text: &str) {
        self.end("");
        self.line(indent, text);
    }

    /// The current line's comment, to add to; `None` if comments are off, or the text is at its limit.
    fn comment(&mut self) -> Option<&mut Vec<u8>> {
        if self.style.no_comments || self.printed_size() > limits::LISTING_SIZE {
            return None;
        }
        if !self.comment.is_empty() {
            self.comment.text(", ");
        }
        Some(&mut self.comment)
    }

    pub fn remark(&mut self, text: impl std::fmt::Display) {
        if let Some(comment) = self.comment() {
            comment.text(&text.to_string());
        }
    }

    /// Adds what a constant stands for to the line's comment.
    pub fn describe(&mut self, index: u16) {
        if self.mode < Mode::Terse && self.comment().is_some() {
            let pool = self.pool;
            self.comment.extend_from_slice(self.notes.get_or_insert_with(|| Notes::new(pool)).constant(index));
        }
    }

    /// Turns the lines that `print` prints into comments, or drops them if comments are off.
    pub fn as_comments(&mut self, print: impl FnOnce(&mut Self)) {
        let start = self.out.len();
        print(self);
        let lines = self.out.split_off(start);
        // The text has moved, so it can no longer be copied from.
        self.printed.fill(Printed::default());
        if self.style.no_comments {
            return;
        }
        for line in lines.split_inclusive(|&byte| byte == b'\n') {
            self.out.text(if line == b"\n" { "" } else { "//" });
            self.out.extend_from_slice(line);
        }
    }

    /// Prints each byte with a space before it.
    pub fn byte_row(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.text(" 0x");
            self.out.hex_bytes(&[byte]);
        }
    }

    /// Prints bytes in braces, and leaves the line open.
    pub fn bytes(&mut self, indent: usize, bytes: &[u8]) {
        self.text("{");
        if bytes.len() <= BYTES_PER_LINE / 2 {
            self.byte_row(bytes);
            return self.text(" }");
        }
        for line in bytes.chunks(BYTES_PER_LINE) {
            self.wrap(indent, " ");
            self.byte_row(line);
        }
        self.wrap(indent, "}");
    }
}
