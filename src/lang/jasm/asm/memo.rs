//! Remembers what lines of code have come to, so that a line that comes again is neither lexed nor parsed.
//!
//! Most lines of a listing repeat an earlier one letter for letter. Only the parser gives a line its meaning. It offers
//! a statement here if that is the last of its line, gave no message, and does the same wherever it stands in the class.

use super::branches::Branch;
use super::code::Body;
use super::frames::FrameType;
use super::parser::Parser;
use super::symbols::Id;
use super::variables::{Declaration, Ending};
use crate::classfile::Opcode;
use crate::classfile::write::encode::Encode;
use crate::lang::jasm::lexer::{self, Kind, Token};
use crate::text::runs::{self, CHUNK};
use crate::text::{Compatibility, Span, scan};

/// The memo has two to the power of this many entries. A line replaces whatever is in its place.
const SLOT_BITS: u32 = 11;
/// A line of up to this many chunks lies whole in its entry, and so can outlast its source.
const HEAD_CHUNKS: usize = 2;
/// The longest line that is remembered, with its line break.
const LONGEST_LINE: usize = 256;
const MOST_BYTES: usize = size_of::<u64>();

/// The text from a statement's first token to the end of its line.
#[derive(Clone, Copy, Default)]
struct Line {
    /// Its first bytes, with zeros after its end.
    head: [u128; HEAD_CHUNKS],
    start: u32,
    /// 0 if there is no such line.
    length: u8,
    slot: u16,
    /// More bits of its hash.
    tag: u8,
}

/// A few bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Bytes {
    bytes: [u8; MOST_BYTES],
    length: u8,
}

/// What a statement does.
#[derive(Clone, Copy)]
pub(super) enum Effect {
    Code(Bytes),
    Ldc(Id),
    /// An opcode, the index of a constant, and the bytes after that.
    Indexed(u8, Id, Bytes),
    /// A branch to a label that is a word, with how far from the start of the statement that begins.
    Branch(Opcode, u8),
    Variable(Declaration),
    Ending(Ending),
    Frame(FrameType),
}

#[derive(Clone, Copy)]
struct Entry {
    head: [u128; HEAD_CHUNKS],
    /// Where the line stood, and how long it is.
    start: u32,
    length: u8,
    /// How far from there its statement's last operand and its `;` end.
    operands_end: u8,
    end: u8,
    /// The last [`Memo::era`] in which it holds.
    last_era: u32,
    effect: Effect,
}

#[derive(Default)]
pub(super) struct Memo {
    /// Empty if nothing is to be remembered.
    entries: Vec<Entry>,
    /// The tag of each entry's line. These fit in the processor's nearest cache, as the entries do not.
    tags: Vec<u8>,
    /// Counts the times that constants have lost their meaning.
    era: u32,
    compatibility: Compatibility,
    /// The line that was last looked for in vain, which the parser then reads.
    unknown: Line,
}

impl Bytes {
    fn of(code: &[u8]) -> Option<Self> {
        let bytes =
            code.iter().take(MOST_BYTES).rfold(0, |later, &byte| later << u8::BITS | u64::from(byte)).to_le_bytes();
        (code.len() <= MOST_BYTES).then_some(Self { bytes, length: code.len() as u8 })
    }

    pub fn with(mut self, byte: u8) -> Option<Self> {
        *self.bytes.get_mut(usize::from(self.length))? = byte;
        Some(Self { length: self.length + 1, ..self })
    }

    pub fn as_slice(&self) -> &[u8] {
        &self.bytes[..self.length.into()]
    }

    /// A copy of a fixed size is much quicker than one of the right size.
    #[inline(always)]
    fn append_to(&self, code: &mut Vec<u8>) {
        let end = code.len() + usize::from(self.length);
        code.extend_from_slice(&self.bytes);
        code.truncate(end);
    }
}

impl Effect {
    /// That of the instruction at `offset`, which is the last. The code had this many `references` before it.
    #[inline]
    pub fn of_instruction(code: &super::Chunk, offset: usize, references: usize) -> Option<Self> {
        match (&code.bytes[offset..], &code.references()[references..]) {
            (bytes, []) => Bytes::of(bytes).map(Self::Code),
            (_, [only]) if only.is_narrow => Some(Self::Ldc(only.id)),
            ([opcode, _, _, rest @ ..], [only]) => Some(Self::Indexed(*opcode, only.id, Bytes::of(rest)?)),
            _ => None,
        }
    }
}

impl Line {
    #[inline(always)]
    fn at(source: &[u8], start: usize, era: u32) -> Option<Self> {
        /// 2^64 divided by the golden ratio. Multiplying by it spreads a number over the high bits.
        const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;
        // Each chunk is multiplied apart from the others, so that none waits for another.
        let mix = |hash: u64, chunk: u128| {
            hash.rotate_left(u8::BITS)
                ^ (chunk as u64).wrapping_mul(SPREAD).rotate_left(u32::BITS).wrapping_add((chunk >> u64::BITS) as u64)
        };
        let window: &[u8; LONGEST_LINE] = runs::bytes_at(source, start)?;
        let (first, rest) = window.as_chunks::<CHUNK>().0.split_first_chunk()?;
        let (head, mut length) = runs::line_head(first);
        let mut hash = head.into_iter().fold(0, mix);
        if length == size_of_val(first) {
            rest.iter().find(|chunk| {
                let (part, part_length) = runs::line_part(chunk);
                hash = mix(hash, part);
                length += part_length;
                part_length < CHUNK
            })?;
            // No long line outlasts its era, and so its tag need not.
            hash = hash.wrapping_add(era.into());
        }
        let spread = hash.wrapping_mul(SPREAD) >> (u64::BITS - SLOT_BITS - u8::BITS);
        Some(Self {
            head,
            start: start as u32,
            length: length as u8,
            slot: (spread >> u8::BITS) as u16,
            tag: spread as u8,
        })
    }

    fn is_all_in_head(&self) -> bool {
        usize::from(self.length) <= size_of_val(&self.head)
    }

    #[inline(always)]
    fn rest_at<'s>(&self, source: &'s [u8], start: u32) -> &'s [u8] {
        &source[start as usize..][size_of_val(&self.head)..self.length.into()]
    }
}

impl Memo {
    /// The memo, ready for a source.
    pub fn prepared(self, compatibility: Compatibility) -> Self {
        // What gives a message depends on the compatibility. A source has fewer eras than half of all.
        if self.entries.is_empty() || self.compatibility != compatibility || self.era > u32::MAX / 2 {
            let effect = Effect::Code(Bytes::default());
            let none = Entry { head: [0; _], start: 0, length: 0, operands_end: 0, end: 0, last_era: 0, effect };
            return Self {
                entries: vec![none; 1 << SLOT_BITS],
                tags: vec![0; 1 << SLOT_BITS],
                compatibility,
                ..Self::default()
            };
        }
        self
    }

    /// Forgets the lines that name a constant or lie in the source, since those now mean something else.
    #[inline]
    pub fn forget_constants(&mut self) {
        self.era += 1;
        self.unknown.length = 0;
    }

    #[inline(always)]
    fn recall(&self, source: &[u8], line: &Line) -> Option<&Entry> {
        let slot = usize::from(line.slot);
        let entry = self.tags.get(slot).filter(|&&tag| tag == line.tag).and(self.entries.get(slot))?;
        let is_same = entry.head.iter().zip(line.head).fold(0, |different, (known, new)| different | known ^ new) == 0
            && entry.length == line.length
            && entry.last_era >= self.era
            && (line.is_all_in_head() || line.rest_at(source, entry.start) == line.rest_at(source, line.start));
        is_same.then_some(entry)
    }
}

impl Parser<'_> {
    /// Remembers the effect of the statement that has been read from `start` up to its `;`.
    #[inline]
    pub fn remember(&mut self, start: Token, effect: Effect) {
        let line = self.memo.unknown;
        let end = self.token.end - start.start;
        if line.start != start.start || end > line.length.into() || !self.at(Kind::Semicolon) {
            return;
        }
        let line_end = line.start as usize + usize::from(line.length);
        if end < line.length.into() && scan::skip_blanks(&self.source[..line_end], self.token.end as usize) < line_end {
            return;
        }
        let is_lasting =
            line.is_all_in_head() && matches!(effect, Effect::Code(_) | Effect::Branch(..) | Effect::Ending(_));
        let operands_end = self.since(start).range().len() as u8;
        let last_era = if is_lasting { u32::MAX } else { self.memo.era };
        if let Some(entry) = self.memo.entries.get_mut(usize::from(line.slot)) {
            self.memo.tags[usize::from(line.slot)] = line.tag;
            let Line { head, start, length, .. } = line;
            *entry = Entry { head, start, length, operands_end, end: end as u8, last_era, effect };
        }
    }

    /// Moves past the current token, after which a statement of code starts, and past all remembered statements.
    #[inline(never)]
    pub fn advance_in_code(&mut self, body: &mut Body) {
        let source = self.source;
        let mut end = self.token.end as usize;
        let mut start = scan::skip_indentation(source, end);
        loop {
            if let Some(after_colon) = self.listed_label(start, body) {
                end = after_colon;
                start = scan::skip_indentation(source, end);
                continue;
            }
            let Some(line) = Line::at(source, start, self.memo.era) else { break };
            if let Some(entry) = self.memo.recall(source, &line)
                && self.repeat(entry, start, body)
            {
                end = start + usize::from(entry.end);
                // This does not depend on the entry, so the processor can go on before that has arrived.
                start = scan::skip_indentation(source, start + usize::from(line.length));
                continue;
            }
            let token_start = scan::skip_blanks(source, start);
            if token_start == start {
                self.memo.unknown = line;
                break;
            }
            start = token_start;
        }
        self.resume_between(end, start);
    }

    /// Defines the label at `start` if it is spelt as in a listing, `12:` or `L12:`, and returns where its colon ends.
    #[inline(always)]
    fn listed_label(&self, start: usize, body: &mut Body) -> Option<usize> {
        // Instructions and directives start with a small letter.
        let is_word = *self.source.get(start).filter(|&&first| first <= b'L')? == b'L';
        let number = lexer::number_before(self.source, start + usize::from(is_word), b':')?;
        if is_word {
            let label = Token { kind: Kind::Word, start: start as u32, value: 0, ..number };
            // An editor's notes are the parser's to take, and so is the error of a label that is defined twice.
            if self.indexer.is_some() || !body.labels.define_if_new(label, body.code.len()) {
                return None;
            }
        } else {
            body.labels.mark(number.value, body.code.len());
        }
        Some(number.end as usize + ":".len())
    }

    /// Does for the line at `start` what was done for its like, unless the parser has something to say about it here.
    #[inline(always)]
    fn repeat(&self, entry: &Entry, start: usize, body: &mut Body) -> bool {
        let offset = body.code.len();
        match entry.effect {
            Effect::Code(ref bytes) => bytes.append_to(&mut body.code.bytes),
            Effect::Ldc(constant) => body.code.ldc(constant),
            Effect::Indexed(opcode, constant, ref rest) => {
                body.code.bytes.push(opcode);
                body.code.put_index(constant);
                rest.append_to(&mut body.code.bytes);
            }
            Effect::Branch(opcode, label) => {
                let [start, end] = [label, entry.operands_end].map(|distance| start as u32 + u32::from(distance));
                let target = Token { kind: Kind::Word, start, end, value: 0 };
                body.branches.push(Branch { target, jump: body.code.branch(opcode) });
            }
            Effect::Variable(ref declaration) => {
                body.variables.open_again(self.source, declaration, start as u32, offset);
                return true;
            }
            Effect::Ending(ref ending) => return body.variables.close_again(ending, offset),
            Effect::Frame(frame_type) => return body.frames.begin(frame_type, start as u32, offset),
        }
        body.locate(offset, Span::new(start, start + usize::from(entry.operands_end)), self.options);
        true
    }
}
