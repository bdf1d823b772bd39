//! Finds, by indentation, where a unit lacks a `}` or has one too many. An editor's reading goes by that.

use crate::limits;
use crate::text::{Diagnostic, Span, scan};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fault {
    /// A block should have ended before the token here.
    Missing,
    /// The `}` here closes nothing.
    Surplus,
}

#[derive(Clone, Copy)]
pub(super) struct Slip {
    pub at: usize,
    pub fault: Fault,
    /// Whether the indentation shows the place. Otherwise it is just where the count of braces fails.
    is_located: bool,
}

/// What tells that a `}` is one too many.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Evidence {
    OwnLine,
    NextLineToo,
}

/// A block that is open.
struct Block {
    open: usize,
    /// That of the line which opens it.
    indentation: usize,
    /// The first token that begins a later line and stands no further right.
    outdent: Option<usize>,
}

impl Block {
    /// Whether the next line still belongs to this block, although the `}` at `brace` would end it.
    fn goes_on_after(&self, source: &[u8], brace: usize, is_aligned: bool) -> bool {
        let end = separator_end(source, brace + 1);
        let next = scan::skip_blanks(source, end);
        let Some(indentation) = indentation_of(source, end, next).filter(|_| next < source.len()) else { return false };
        let has_better_end = indentation == self.indentation && source[next] == b'}' && !is_aligned;
        indentation > self.indentation
            || has_better_end && memchr::memchr2(b'\n', b'\r', &source[self.open..brace]).is_some()
    }
}

/// The indentation of the token at `token`, if a line begins in the blanks from `blanks` up to it.
fn indentation_of(source: &[u8], blanks: usize, token: usize) -> Option<usize> {
    memchr::memrchr2(b'\n', b'\r', &source[blanks..token]).map(|line_end| token - (blanks + line_end + 1))
}

/// The end of the `;` that comes next on this line, or `at` if none does.
pub(super) fn separator_end(source: &[u8], at: usize) -> usize {
    let next = at + source[at..].iter().take_while(|byte| b" \t".contains(byte)).count();
    if source.get(next) == Some(&b';') { next + 1 } else { at }
}

/// Warnings at the places that the indentation shows. The assembler's own error can be thousands of lines away.
pub(super) fn warnings(source: &[u8], slips: &[Slip]) -> Vec<Diagnostic> {
    // Slips that make up for one another come from uneven indentation, which shows nothing.
    if slips.windows(2).any(|pair| pair[0].fault != pair[1].fault) {
        return Vec::new();
    }
    let warning = |slip: &Slip| {
        let message = match slip.fault {
            Fault::Missing => "to judge by the indentation, a `}` is missing before this",
            Fault::Surplus => "to judge by the indentation, this `}` is one too many",
        };
        let end = scan::word_end(source, slip.at).max(scan::unexpected_character(source, slip.at).span.range().end);
        Diagnostic::warning(Span::new(slip.at, end), message)
    };
    slips.iter().filter(|slip| slip.is_located).take(limits::ERRORS_PER_SOURCE).map(warning).collect()
}

/// The slips, in order, of the unit that starts at `start` and ends with the source. Its body opens at `open`.
pub(super) fn slips(source: &[u8], start: usize, open: usize) -> Vec<Slip> {
    // The next line tells the place more exactly, but misleads where the indentation is uneven.
    let [exact, cautious] = [Evidence::NextLineToo, Evidence::OwnLine].map(|it| slips_by(it, source, start, open));
    if exact.len() <= cautious.len() { exact } else { cautious }
}

fn slips_by(evidence: Evidence, source: &[u8], start: usize, open: usize) -> Vec<Slip> {
    let mut indentation = source[..start].iter().rev().take_while(|byte| b" \t".contains(byte)).count();
    let mut blocks = vec![Block { open, indentation, outdent: None }];
    let mut slips = Vec::new();
    let mut at = open + 1;
    while !blocks.is_empty() {
        let token = scan::skip_blanks(source, at);
        let Some(&first) = source.get(token) else { break };
        let own_indentation = indentation_of(source, at, token);
        let begins_line = own_indentation.is_some();
        if let Some(own_indentation) = own_indentation {
            indentation = own_indentation;
            for block in blocks.iter_mut().filter(|block| indentation <= block.indentation) {
                block.outdent.get_or_insert(token);
            }
        }
        at = token + 1;
        match first {
            b'{' if blocks.len() > limits::NESTING => return Vec::new(),
            b'{' => blocks.push(Block { open: token, indentation, outdent: None }),
            b'}' if evidence == Evidence::NextLineToo
                && blocks.last().is_some_and(|block| {
                    block.goes_on_after(source, token, own_indentation == Some(block.indentation))
                }) =>
            {
                // This brace is no sign that a block has ended.
                for block in &mut blocks {
                    block.outdent.take_if(|outdent| *outdent == token);
                }
                slips.push(Slip { at: token, fault: Fault::Surplus, is_located: true });
            }
            b'}' => {
                let is_inner = |block: &mut Block| begins_line && indentation < block.indentation;
                while blocks.len() > 1
                    && let Some(unclosed) = blocks.pop_if(is_inner)
                {
                    slips.push(Slip { at: unclosed.outdent.unwrap_or(token), fault: Fault::Missing, is_located: true });
                }
                let is_deeper = begins_line && blocks.last().is_some_and(|block| indentation > block.indentation);
                let is_last = || !source[at..].contains(&b'}');
                if is_deeper || blocks.len() == 1 && !is_last() {
                    slips.push(Slip { at: token, fault: Fault::Surplus, is_located: is_deeper });
                } else {
                    blocks.pop();
                }
            }
            b'"' => at = scan::string_end(source, at).map_or(at, |(end, _)| end + 1),
            b'\'' if source.get(at + 1) == Some(&b'\'') => at += 2,
            _ => {}
        }
    }
    slips.extend(blocks.iter().map(|_| Slip { at: source.len(), fault: Fault::Missing, is_located: false }));
    slips.sort_by_key(|slip| slip.at);
    slips
}
