//! A second reading, for an editor, of a unit whose header or braces are faulty.
//!
//! The assembler is shown its source only up to the next slip. So it meets each slip as the end of the source, and
//! sound text pays nothing for this.

use super::assembler::Assembler;
use super::braces::{self, Fault, Slip};
use super::{AssembleOptions, keywords};
use crate::classfile::ClassFile;
use crate::lang::index::{ClassText, stand_in};
use crate::text::{AssembledClass, Diagnostic, Span, scan};

#[derive(Default)]
pub(super) struct Mending<'a> {
    /// The source up to the end of the unit.
    source: &'a [u8],
    /// The next is the last.
    slips: Vec<Slip>,
    /// The depth of each open block in which a missing `}` has taken its `;` with it.
    lost_separators: Vec<usize>,
}

impl<'a> Mending<'a> {
    fn up_to_next_slip(&self) -> &'a [u8] {
        &self.source[..self.slips.last().map_or(self.source.len(), |slip| slip.at)]
    }

    /// How many records the block that ends at this depth has beyond those that were counted.
    pub fn uncounted_records(&mut self, depth: usize) -> usize {
        std::iter::from_fn(|| self.lost_separators.pop_if(|lost| *lost == depth)).count()
    }
}

struct MendedUnit {
    text: ClassText,
    class: AssembledClass,
    warnings: Vec<Diagnostic>,
}

/// The unit that starts at `start` and ends with the source, unless this reading fails too.
#[cold]
fn read_unit(source: &[u8], start: usize, options: &AssembleOptions) -> Option<MendedUnit> {
    let mut assembler = Assembler::new(source, options, true);
    assembler.at = start;
    let (path, span) = match assembler.begin_unit() {
        Ok(header) => header,
        Err(_) => {
            assembler.at = header_end(source, start)?;
            assembler.messages = Default::default();
            (String::new(), Span::new(start, source[..assembler.at].trim_ascii_end().len()))
        }
    };
    let mut slips = braces::slips(source, start, assembler.at);
    let warnings = braces::warnings(source, &slips);
    slips.reverse();
    assembler.mending = Mending { source, slips, lost_separators: Vec::new() };
    assembler.source = assembler.mending.up_to_next_slip();
    assembler.block().ok()?;
    let class = assembler.end_unit(path, span);
    let mut text = assembler.index_of(&class, true);
    // Indentation can mislead, and then the bytes are no class.
    text.is_garbled |= ClassFile::parse(&class.bytes).is_err();
    Some(MendedUnit { text, class, warnings })
}

/// If something like a header starts here: the `{` on its line, or else the end of that line.
fn header_end(source: &[u8], start: usize) -> Option<usize> {
    stand_in::meant_keyword(&source[start..scan::word_end(source, start)], keywords::HEADERS)?;
    let end = start + source[start..].iter().position(|byte| b"{;\n\r".contains(byte))?;
    // A constant such as `class #2;` begins as a header does.
    (source[end] != b';').then_some(end)
}

impl Assembler<'_> {
    /// The unit that has just been read, as it was likely meant, if it was abandoned or its rest stands outside it.
    pub fn mended_unit(&mut self, is_whole: bool, options: &AssembleOptions) -> Option<(ClassText, AssembledClass)> {
        let end = if is_whole { self.end_of_stray_text()? } else { self.at };
        let unit = read_unit(&self.source[..end], self.unit_start, options)?;
        self.text = Some(Box::default());
        unit.warnings.into_iter().for_each(|warning| self.messages.report(warning));
        Some((unit.text, unit.class))
    }

    /// Where the text ends that follows the unit and begins no other, if there is any.
    fn end_of_stray_text(&mut self) -> Option<usize> {
        let reached = self.at;
        while self.eat(b';') {}
        let is_stray = self.peek().is_some() && header_end(self.source, self.at).is_none();
        if is_stray {
            self.skip_to_header();
        }
        Some(std::mem::replace(&mut self.at, reached)).filter(|_| is_stray)
    }

    /// Ends the block at `open`, whose `}` is missing, and returns how many records it has.
    #[cold]
    pub fn end_unclosed_block(&mut self, open: usize, counted: usize) -> usize {
        if let Some(text) = &mut self.text {
            text.block(self.source, open, self.source[..self.at].trim_ascii_end().len().max(open + 1));
        }
        let uncounted = self.mending.uncounted_records(self.depth);
        self.depth -= 1;
        counted + uncounted
    }

    /// Deals with the slip at which the source seems to end, if there is one.
    #[cold]
    pub fn take_slip(&mut self, in_record: bool) -> Option<Fault> {
        let Slip { at, fault, .. } = self.mending.slips.pop()?;
        let is_before_record = !matches!(self.mending.source.get(at), None | Some(b';' | b'}'));
        let is_last_here = self.mending.slips.last().is_none_or(|next| next.at > at);
        match fault {
            Fault::Surplus if in_record => self.at = at + 1,
            // With no record to end, the `;` of a `};` would add an empty one to the count.
            Fault::Surplus => self.at = braces::separator_end(self.mending.source, at + 1),
            Fault::Missing if is_before_record && is_last_here => self.mending.lost_separators.push(self.depth - 1),
            Fault::Missing => {}
        }
        self.source = self.mending.up_to_next_slip();
        Some(fault)
    }
}
