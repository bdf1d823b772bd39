//! Colours for a listing in any of the three formats, which share their comments, strings, numbers and mnemonics.

use std::io::Write;

use anstyle::{AnsiColor, Style};

use crate::classfile::Opcode;
use crate::classfile::spec::flags::FLAGS;
use crate::text::scan;

/// What a piece of a listing is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Comment,
    String,
    Number,
    Label,
    Mnemonic,
    Keyword,
}

impl Token {
    fn style(self) -> Style {
        match self {
            Self::Comment => AnsiColor::BrightBlack.on_default(),
            Self::String => AnsiColor::Green.on_default(),
            Self::Number => AnsiColor::Cyan.on_default(),
            Self::Label => AnsiColor::Yellow.on_default(),
            Self::Mnemonic => AnsiColor::Blue.on_default().bold(),
            Self::Keyword => AnsiColor::Magenta.on_default(),
        }
    }
}

/// How far a line has been read.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// Only labels, offsets and flags have come so far. The next word says what the line is.
    Leading,
    Operands,
}

/// Adds ANSI colours to text in jasm, jcod or ccode, and leaves it otherwise unchanged.
///
/// ```
/// assert_eq!(classforge::text::highlight("// note"), b"\x1B[90m// note\x1B[0m");
/// ```
pub fn highlight(text: impl AsRef<[u8]>) -> Vec<u8> {
    let text = text.as_ref();
    let mut out = Vec::with_capacity(text.len() * 2);
    for (piece, token) in tokens(text) {
        let style = token.map(Token::style).unwrap_or_default();
        // Writing to memory cannot fail.
        let _ = write!(out, "{style}");
        out.extend_from_slice(piece);
        let _ = write!(out, "{style:#}");
    }
    out
}

/// Cuts text into pieces. Those without a colour have no [`Token`].
pub(crate) fn tokens(mut text: &[u8]) -> impl Iterator<Item = (&[u8], Option<Token>)> {
    let mut stage = Stage::Leading;
    std::iter::from_fn(move || {
        let (length, token) = (!text.is_empty()).then(|| token(text, &mut stage))?;
        Some((text.split_off(..length)?, token))
    })
}

fn token(rest: &[u8], stage: &mut Stage) -> (usize, Option<Token>) {
    let is_in_word = |byte: &&u8| byte.is_ascii_alphanumeric() || b"_$/.#".contains(byte);
    match rest {
        [b'/', b'/' | b'*', ..] => (scan::comment_or_rare_blank(rest).max(1), Some(Token::Comment)),
        [b'"', ..] => (scan::string_end(rest, 1).map_or(1, |(end, _)| end + 1), Some(Token::String)),
        [first, ..] if is_in_word(&first) => {
            let (word, after) = rest.split_at(rest.iter().take_while(is_in_word).count());
            (word.len(), word_token(word, after, stage))
        }
        [b' ', ..] => (rest.iter().take_while(|&&byte| byte == b' ').count(), None),
        _ => {
            if rest.starts_with(b"\n") {
                *stage = Stage::Leading;
            }
            (1, None)
        }
    }
}

fn word_token(word: &[u8], after: &[u8], stage: &mut Stage) -> Option<Token> {
    let is_hex = |digits: &[u8]| digits.iter().all(|digit| matches!(digit, b'0'..=b'9' | b'A'..=b'F'));
    let flag = word.strip_prefix(b"ACC_").unwrap_or(word);
    match word {
        _ if *stage == Stage::Leading && matches!(after, [b':', b' ' | b'\n', ..]) => Some(Token::Label),
        [b'0'..=b'9' | b'#', ..] => Some(Token::Number),
        [b'x', digits @ ..] if digits.len() > 1 && is_hex(digits) => Some(Token::Number),
        [b'L', digits @ ..] if !digits.is_empty() && digits.iter().all(u8::is_ascii_digit) => Some(Token::Label),
        _ if *stage == Stage::Operands => None,
        _ if after.starts_with(b" ") && FLAGS.iter().any(|it| flag.eq_ignore_ascii_case(it.name.as_bytes())) => {
            Some(Token::Keyword)
        }
        _ => {
            *stage = Stage::Operands;
            Some(if Opcode::named(word).is_some() { Token::Mnemonic } else { Token::Keyword })
        }
    }
}
