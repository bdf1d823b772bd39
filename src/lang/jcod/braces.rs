//! Finds, by indentation, where a unit lacks a `}` or has one too many. An editor's reading goes by that.

use crate::limits;
use crate::text::scan;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slip {
    /// A block should have ended before the token here.
    Missing,
    /// The `}` here closes nothing.
    Surplus,
}

/// A block that is open.
struct Block {
    /// That of the line which opens it.
    indentation: usize,
    /// The first token that begins a later line and stands no further right.
    outdent: Option<usize>,
}

/// The slips, in order, of the unit that starts at `start` and ends with the source. Its body opens at `open`.
pub(super) fn slips(source: &[u8], start: usize, open: usize) -> Vec<(usize, Slip)> {
    let mut indentation = source[..start].iter().rev().take_while(|byte| b" \t".contains(byte)).count();
    let mut blocks = vec![Block { indentation, outdent: None }];
    let mut slips = Vec::new();
    let mut at = open + 1;
    while !blocks.is_empty() {
        let token = scan::skip_blanks(source, at);
        let Some(&first) = source.get(token) else { break };
        let line_start = memchr::memrchr2(b'\n', b'\r', &source[at..token]).map(|end| at + end + 1);
        if let Some(line_start) = line_start {
            indentation = token - line_start;
            for block in blocks.iter_mut().filter(|block| indentation <= block.indentation) {
                block.outdent.get_or_insert(token);
            }
        }
        at = token + 1;
        match first {
            b'{' if blocks.len() > limits::NESTING => return Vec::new(),
            b'{' => blocks.push(Block { indentation, outdent: None }),
            b'}' => {
                let is_inner = |block: &mut Block| line_start.is_some() && indentation < block.indentation;
                while blocks.len() > 1
                    && let Some(unclosed) = blocks.pop_if(is_inner)
                {
                    slips.push((unclosed.outdent.unwrap_or(token), Slip::Missing));
                }
                let is_deeper = blocks.last().is_some_and(|block| indentation > block.indentation);
                let is_last = || !source[at..].contains(&b'}');
                if line_start.is_some() && is_deeper || blocks.len() == 1 && !is_last() {
                    slips.push((token, Slip::Surplus));
                } else {
                    blocks.pop();
                }
            }
            b'"' => at = scan::string_end(source, at).map_or(at, |(end, _)| end + 1),
            b'\'' if source.get(at + 1) == Some(&b'\'') => at += 2,
            _ => {}
        }
    }
    slips.extend(blocks.iter().map(|_| (source.len(), Slip::Missing)));
    slips.sort_by_key(|&(at, _)| at);
    slips
}
