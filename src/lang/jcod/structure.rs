//! jcod's arrays and attributes: a header, then a block whose count or length is patched in when it closes.

use super::assembler::{Assembler, Step};
use crate::classfile::{AttributeKind, ClassFile, Constant};
use crate::text::messages::{self, plural};
use crate::text::{Diagnostic, Span, scan};

/// A number in a structure's header, with its text.
type Declared = Option<(i128, Span)>;

/// What the number before a block measures.
#[derive(Clone, Copy)]
pub(super) enum Measure {
    Records,
    Bytes,
}

/// The sizes in bytes of the two numbers in the header of `Attr` or `Component`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct HeaderSizes {
    index: usize,
    length: usize,
}

pub(super) const ATTRIBUTE: HeaderSizes = HeaderSizes { index: 2, length: 4 };
pub(super) const COMPONENT: HeaderSizes = HeaderSizes { index: 1, length: 2 };

impl Assembler<'_> {
    /// After an error in a structure's header, moves to its block or to the end of the record or line.
    #[cold]
    pub fn skip_header(&mut self) {
        self.at += self.source[self.at..].iter().take_while(|byte| !b"{};\n\r".contains(byte)).count();
    }

    #[inline]
    fn expect(&mut self, punctuation: u8) -> Result<(), Diagnostic> {
        if self.eat(punctuation) { Ok(()) } else { Err(self.expected_sign(punctuation)) }
    }

    #[cold]
    fn expected_sign(&mut self, punctuation: u8) -> Diagnostic {
        self.expected(&format!("`{}`", char::from(punctuation)))
    }

    fn declared(&mut self) -> Result<Declared, Diagnostic> {
        match self.peek() {
            Some(b'0'..=b'9' | b'#' | b'-' | b'+') => self.integer().map(Some),
            _ => Ok(None),
        }
    }

    /// `[count]size { ... }`, from the `[`.
    pub fn array(&mut self, start: usize, measure: Measure) -> Step {
        let header = (|| {
            self.expect(b'[')?;
            let declared = self.declared()?;
            self.expect(b']')?;
            let next = scan::skip_blanks(self.source, self.at);
            let size = match &self.source[next..scan::word_end(self.source, next)] {
                b"z" => 0,
                b"b" => 1,
                b"s" => 2,
                b"i" => 4,
                _ => return Ok((declared, measure.default_size())),
            };
            self.at = next + 1;
            Ok((declared, size))
        })();
        self.mark(self.since(start));
        self.measured_block(start, header, measure)
    }

    /// `(index, length) { ... }`, after the keyword.
    pub fn attribute(&mut self, start: usize, sizes: HeaderSizes) -> Step {
        let mut index = None;
        let header = (|| {
            self.expect(b'(')?;
            index = self.declared()?;
            if index.is_none() {
                return Err(self.expected("a number, such as `#9`"));
            }
            let declared = if self.eat(b',') { self.declared()? } else { None };
            self.expect(b')')?;
            Ok((declared, sizes.length))
        })();
        self.mark(self.since(start));
        if let Some((value, span)) = index {
            self.put(value, sizes.index, span);
        }
        let name = index.filter(|_| sizes == ATTRIBUTE).map(|(value, _)| value as u16);
        let outer = std::mem::replace(&mut self.attribute, name);
        self.measured_block(start, header, Measure::Bytes)?;
        self.attribute = outer;
        Ok(())
    }

    /// Whether the innermost open attribute is a `SourceDebugExtension`, by the pool that has been written.
    #[inline]
    pub fn in_debug_extension(&mut self) -> bool {
        let Some(index) = self.attribute else { return false };
        let names = self.debug_names.get_or_insert_with(|| {
            let wanted = Constant::Utf8(AttributeKind::SourceDebugExtension.name().as_bytes());
            ClassFile::salvage(&self.out).0.pool.iter().filter(|entry| entry.1 == wanted).map(|entry| entry.0).collect()
        });
        names.binary_search(&index).is_ok()
    }

    /// Writes a number of the header's size, then the block that it measures.
    fn measured_block(&mut self, start: usize, header: Result<(Declared, usize), Diagnostic>, what: Measure) -> Step {
        let span = self.since(start);
        let header = header.and_then(|header| match self.peek() {
            Some(b'{') => Ok(header),
            _ => Err(self.expected("`{`")),
        });
        let (declared, size) = match header {
            Ok(header) => header,
            Err(error) => {
                self.messages.report(error);
                self.skip_header();
                return Ok(());
            }
        };
        let at = self.out.len();
        match declared {
            Some((value, span)) if size > 0 => self.put(value, size, span),
            _ => self.out.resize(at + size, 0),
        }
        // What is written of an abandoned block still serves an editor, given a count that lets a reader reach it.
        let records = self.block().inspect_err(|_| self.out[at..at + size].fill(u8::MAX))?;
        let actual = match what {
            Measure::Records => records,
            Measure::Bytes => self.out.len() - at - size,
        };
        if declared.is_none() {
            self.out[at..at + size].copy_from_slice(&(actual as u64).to_be_bytes()[8 - size..]);
        }
        match declared {
            None if size > 0 && (actual as u64) >> (size * 8) != 0 => {
                let error = messages::does_not_fit(span, format_args!("the count of {}", what.of(actual)), size);
                self.messages.report_cut(error, messages::low_bytes(actual as i128, size));
            }
            Some((value, span)) if value != actual as i128 => {
                let message = format!("{value} is declared, but the block has {}", what.of(actual));
                let help = "it is written as declared; leave the number out to have it computed";
                // AsmTools drops the sign before it compares.
                if value != -(actual as i128) || !self.messages.follows_original() {
                    self.messages.doubt(Diagnostic::warning(span, message).help(help));
                }
            }
            _ => {}
        }
        Ok(())
    }
}

impl Measure {
    /// The number's size in bytes where no letter follows the brackets.
    fn default_size(self) -> usize {
        match self {
            Measure::Records => 2,
            Measure::Bytes => 4,
        }
    }

    fn of(self, count: usize) -> String {
        match self {
            Measure::Records => plural(count, "record", "records"),
            Measure::Bytes => plural(count, "byte", "bytes"),
        }
    }
}
