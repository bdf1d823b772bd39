//! What may stand at the cursor.
//!
//! The statement there is unfinished, so the parser has nothing to say about it. Its words so far decide.

use std::ops::Range;

use crate::classfile::Opcode;
use crate::classfile::spec::opcode::Form;
use crate::lang::Language;
use crate::lang::analysis::Vocabulary;
use crate::lang::index::{Member, NameKind};
use crate::lsp::text::Text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Wanted<'a> {
    Declaration,
    Statement,
    /// A word within a statement, such as a tag or a type.
    Operand,
    Among(&'a [&'static str]),
    FrameType,
    Primitive,
    Name(NameKind),
    Class,
    /// A class whose name starts at this byte, after an `L`.
    ClassInDescriptor(usize),
    /// A field or a method, for this instruction if it is for one.
    Field(Option<Opcode>),
    Method(Option<Opcode>),
    /// The name and descriptor in a method's declaration.
    Override,
}

/// The statement that the cursor is in, as far as it is on the cursor's line.
pub(super) struct Place<'a> {
    pub language: Language,
    pub vocabulary: &'a Vocabulary,
    pub text: &'a Text,
    /// The words before the one at the cursor, without labels.
    pub words: Vec<Range<usize>>,
    /// The word at the cursor, up to the cursor.
    pub typed: Range<usize>,
    has_label: bool,
}

impl<'a> Place<'a> {
    /// There is none in a comment.
    pub fn at(text: &'a Text, language: Language, vocabulary: &'a Vocabulary, cursor: usize) -> Option<Self> {
        let start = text.line_at(cursor).start;
        let is_jasm = language == Language::Jasm;
        let before = text.slice(0..cursor);
        // A comment's opening is told from one in a string by the quotes before it on its line.
        let is_outside_string =
            |at: usize| text.slice(text.line_at(at).start..at).matches('"').count().is_multiple_of(2);
        let opens_comment = |at: usize| is_outside_string(at) && !text.slice(text.line_at(at).start..at).contains("//");
        if is_jasm && before.rfind("/*").is_some_and(|open| opens_comment(open) && !before[open..].contains("*/")) {
            return None;
        }
        let mut place = Self { language, vocabulary, text, words: Vec::new(), typed: start..cursor, has_label: false };
        let mut is_in_string = false;
        let mut characters = before[start..].char_indices().map(|(at, character)| (start + at, character));
        while let Some((at, character)) = characters.next() {
            match character {
                '"' => is_in_string = !is_in_string,
                '\\' if is_in_string => _ = characters.next(),
                _ if is_in_string => {}
                '/' if is_jasm && before[at..].starts_with("//") => return None,
                ';' if !is_jasm && at == place.typed.start => return None,
                ';' | '{' | '}' if is_jasm => {
                    place.words.clear();
                    place.has_label = false;
                    place.typed.start = at + 1;
                }
                // Only a statement's first word can be a label. In Jasmin a blank may precede the colon.
                ':' if place.words.len() + usize::from(at > place.typed.start) == 1 => {
                    place.words.clear();
                    place.has_label = true;
                    place.typed.start = at + 1;
                }
                _ if character.is_whitespace() || character == '\u{FEFF}' || is_jasm && character == ',' => {
                    place.words.extend((at > place.typed.start).then_some(place.typed.start..at));
                    place.typed.start = at + character.len_utf8();
                }
                _ => {}
            }
        }
        Some(place)
    }

    pub fn typed(&self) -> &'a str {
        self.text.slice(self.typed.clone())
    }

    fn word(&self, range: &Range<usize>) -> &'a str {
        self.text.slice(range.clone())
    }

    /// The tag that stands directly before a reference in jasm.
    pub fn tag(&self) -> Option<(Range<usize>, &'a str)> {
        let last = self.words.last().filter(|last| self.vocabulary.is_member_word(self.word(last)))?;
        Some((last.clone(), self.word(last)))
    }

    /// `method` is the one whose text holds the cursor.
    pub fn wanted(&self, method: Option<&Member>) -> Option<Wanted<'a>> {
        let vocabulary = self.vocabulary;
        let words = Vec::from_iter(self.words.iter().map(|word| self.word(word)).skip_while(|&word| word == "wide"));
        if let Some(start) = self.class_in_descriptor(&words) {
            return Some(Wanted::ClassInDescriptor(start));
        }
        if let Some(clauses) = self.header_clauses() {
            return Some(Wanted::Among(clauses));
        }
        let (Some(&first), Some(&last)) = (words.first(), words.last()) else {
            return Some(match method {
                Some(method) if self.is_in_switch(method) => Wanted::Name(NameKind::Label),
                Some(_) => Wanted::Statement,
                None => Wanted::Declaration,
            });
        };
        if let Some(&(_, opcode)) = vocabulary.mnemonics.iter().find(|&&(mnemonic, _)| mnemonic == first) {
            return self.operand(opcode, &words[1..]);
        }
        if let Some((_, choices)) = vocabulary.choices.iter().find(|&&(word, _)| word == last) {
            return Some(Wanted::Among(choices));
        }
        let is_constant = first == "const" || first == "BootstrapMethod";
        let lists_classes = self.text.slice(self.words.last()?.end..self.typed.start).contains(',')
            && words.iter().any(|word| vocabulary.before_class.contains(word));
        Some(match (first, last) {
            (".end" | ".limit" | ".line", _) => return None,
            (_, "stack" | "locals" | "version") if self.language == Language::Jasm => return None,
            (_, "stack_frame_type" | "frame_type") => Wanted::FrameType,
            _ if is_constant && vocabulary.field_words.contains(&last) => Wanted::Field(None),
            _ if is_constant && vocabulary.method_words.contains(&last) => Wanted::Method(None),
            _ if vocabulary.method_words.contains(&last) || first == ".method" => Wanted::Override,
            (_, "class") if !is_constant && method.is_none() && first != "InnerClass" => return None,
            _ if vocabulary.class_tags.contains(&last) || vocabulary.before_class.contains(&last) => Wanted::Class,
            _ if lists_classes => Wanted::Class,
            _ if vocabulary.before_label.contains(&last) && method.is_some() => Wanted::Name(NameKind::Label),
            ("catch", "catch") | ("try" | "endtry", _) => Wanted::Name(NameKind::Range),
            ("catch", _) => Wanted::Class,
            ("endvar" | "endtype", _) => Wanted::Name(NameKind::Variable),
            _ if vocabulary.field_words.contains(&last) => return None,
            _ if vocabulary.flags.contains(&last) || method.is_none() && !is_constant => Wanted::Declaration,
            _ => Wanted::Operand,
        })
    }

    /// The clauses of the jasm header that the cursor is in, if one of them can begin here.
    fn header_clauses(&self) -> Option<&'static [&'static str]> {
        let vocabulary = self.vocabulary;
        if self.language != Language::Jasm {
            return None;
        }
        let before = self.text.slice(0..self.typed.start).trim_end();
        let mut words = Vec::from_iter(self.words.iter().map(|word| self.word(word)));
        if words.is_empty() && !self.has_label {
            // A header may go on from the line before.
            let earlier = Place::at(self.text, self.language, vocabulary, before.len())?;
            words.extend(earlier.words.iter().chain([&earlier.typed]).map(|word| self.word(word)));
        }
        let is_interface = words.iter().any(|word| matches!(*word, "interface" | "@interface"));
        words.retain(|word| !word.is_empty() && *word != "@interface" && !vocabulary.flags.contains(word));
        let clauses: &[&str] = match words[..] {
            ["Method", _, ..] | ["stack" | "locals" | "throws", ..] => vocabulary.method_clauses,
            ["class"] => return None,
            ["class" | "extends" | "implements", ..] => vocabulary.class_clauses,
            [name, ..] if is_interface && name != "InnerClass" => vocabulary.class_clauses,
            _ => return None,
        };
        let awaits_value = before.ends_with([',', ':']) || words.last().is_some_and(|last| clauses.contains(last));
        (!awaits_value).then_some(clauses)
    }

    fn operand(&self, opcode: Opcode, given: &[&str]) -> Option<Wanted<'a>> {
        let is_jasm = self.language == Language::Jasm;
        let is_first = given.is_empty()
            || is_jasm && given.len() == 1 && (self.vocabulary.is_member_word(given[0]) || given[0] == "class");
        Some(match opcode.form()? {
            _ if is_jasm && given.last() == Some(&"class") => Wanted::Class,
            _ if !is_first => return None,
            Form::Branch | Form::WideBranch => Wanted::Name(NameKind::Label),
            Form::Local | Form::Increment if is_jasm => Wanted::Name(NameKind::Variable),
            Form::Class | Form::Dimensions => Wanted::Class,
            Form::Field => Wanted::Field(Some(opcode)),
            Form::Method | Form::InterfaceMethod => Wanted::Method(Some(opcode)),
            Form::ArrayType => Wanted::Primitive,
            Form::NarrowConstant | Form::Constant | Form::CallSite if is_jasm && !self.typed().starts_with('"') => {
                Wanted::Operand
            }
            Form::NarrowConstant | Form::Constant if self.typed().starts_with(char::is_alphabetic) => Wanted::Class,
            _ => return None,
        })
    }

    /// Whether the last switch before the cursor is still open.
    fn is_in_switch(&self, method: &Member) -> bool {
        let before = self.text.slice(method.span.range().start..self.typed.start);
        let starts = [Opcode::TABLESWITCH, Opcode::LOOKUPSWITCH].map(|opcode| before.rfind(opcode.mnemonic()?));
        let Some(since) = starts.into_iter().max().flatten().map(|start| &before[start..]) else { return false };
        match self.language {
            Language::Jasm => self.has_label && since.contains('{') && !since.contains('}'),
            _ => since.split_once("default").is_none_or(|(_, rest)| !rest.contains(['\n', '\r'])),
        }
    }

    /// Where the name starts, if the word at the cursor is a descriptor that has got as far as the `L` of a class.
    fn class_in_descriptor(&self, words: &[&str]) -> Option<usize> {
        let typed = self.typed();
        let follows_field_name = || {
            let is_field = |word: &str| {
                matches!(word, ".field" | ".var")
                    || Opcode::named(word.as_bytes()).and_then(Opcode::form) == Some(Form::Field)
            };
            words.len() > 1 && is_field(words[0])
        };
        let start = match self.language {
            Language::Jasm => typed.rfind(":\"").map(|at| at + 2).or_else(|| typed.starts_with("\"[").then_some(1))?,
            _ => typed.find('(').or_else(|| (typed.starts_with('[') || follows_field_name()).then_some(0))?,
        };
        let mut rest = &typed[start..];
        loop {
            rest = rest.trim_start_matches(|letter| "()[BCDFIJSVZ".contains(letter)).strip_prefix('L')?;
            match rest.split_once(';') {
                Some((_, after)) => rest = after,
                None => return Some(self.typed.end - rest.len()),
            }
        }
    }
}
