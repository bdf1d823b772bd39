//! Reads a source for an editor.

#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use super::index::ClassText;
use super::{AssembleOptions, Language, jasm, jasmin};
use crate::classfile::Opcode;
use crate::classfile::spec::opcode::{Form, OPCODES};
use crate::text::print::{self, Print};
use crate::text::{AssembledClass, Diagnostic};

/// All that is known of a source, which may be unfinished.
#[derive(Debug, Default)]
pub(crate) struct Analysis {
    /// What the assembler reports, and the warnings that only an editor gets.
    pub diagnostics: Vec<Diagnostic>,
    /// Each class, with its file if one could be made. That file has its origins, and is
    /// made in spite of errors: see [`Member::is_faulty`](super::index::Member::is_faulty) and
    /// [`ClassText::is_garbled`].
    pub classes: Vec<(ClassText, Option<AssembledClass>)>,
}

/// The words of a language, by where they stand. jcod and ccode list none.
#[derive(Debug, Default)]
pub(crate) struct Vocabulary {
    /// What begins a statement outside the methods.
    pub declarations: Vec<&'static str>,
    pub flags: Vec<&'static str>,
    /// What begins a statement in a method, or a clause of its header, and is no instruction.
    pub directives: Vec<&'static str>,
    pub mnemonics: Vec<(&'static str, Opcode)>,
    /// What stands within a statement: the tags of constants, and the types of arrays, frames and their items.
    pub operands: Vec<&'static str>,
    /// What begins a clause in the header of a class, and in that of a method.
    pub class_clauses: &'static [&'static str],
    pub method_clauses: &'static [&'static str],
    /// The words that one of a few others must follow, each with those.
    pub choices: Vec<(&'static str, Vec<&'static str>)>,
    /// The words that a class follows, or a list of them.
    pub before_class: &'static [&'static str],
    /// The tags of a class constant.
    pub class_tags: Vec<&'static str>,
    pub before_label: &'static [&'static str],
    /// The words that declare a field, and those that declare a method. In jasm they are also the tags of references.
    pub field_words: Vec<&'static str>,
    pub method_words: Vec<&'static str>,
}

impl Vocabulary {
    pub fn is_member_word(&self, word: &str) -> bool {
        self.field_words.contains(&word) || self.method_words.contains(&word)
    }
}

impl Language {
    /// Assembles as much of a source as can be, and says what stands where. Origins are always recorded.
    pub(crate) fn analyse(self, source: &[u8], options: &AssembleOptions) -> Analysis {
        let mut index = Vec::new();
        let assembly = self.read(source, &options.clone().with_origins(), Some(&mut index));
        let mut files = assembly.classes.into_iter().peekable();
        let with_file = |text: ClassText| {
            let file = files.next_if(|file| text.outline.span.contains(file.span));
            (text, file)
        };
        Analysis { diagnostics: assembly.diagnostics, classes: index.into_iter().map(with_file).collect() }
    }

    /// The words that the language's parser knows.
    pub(crate) fn vocabulary(self) -> Vocabulary {
        let mut words = match self {
            Self::Jasm => jasm::vocabulary(),
            Self::Jasmin => jasmin::vocabulary(),
            Self::Jcod | Self::Ccode => return Vocabulary::default(),
        };
        let specified = OPCODES.iter().map(|info| (info.mnemonic, info.opcode));
        words.mnemonics.splice(..0, specified.chain(wide_mnemonics()));
        for list in [&mut words.declarations, &mut words.flags, &mut words.directives, &mut words.operands] {
            list.retain(|word| !word.is_empty());
            list.sort_unstable();
            list.dedup();
        }
        words
    }

    /// The name of a class or a member as the text must have it.
    pub(crate) fn spelling(self, name: &[u8]) -> String {
        if self == Self::Jasmin { jasmin::spelling(name) } else { jasm::spelling(name) }
    }

    /// The same for a descriptor.
    pub(crate) fn descriptor_spelling(self, descriptor: &[u8]) -> String {
        if self == Self::Jasmin {
            jasmin::spelling(descriptor)
        } else {
            print::to_string(|out| out.readable(descriptor))
        }
    }
}

/// `iload_w` and its kin, which both jasm and Jasmin have.
fn wide_mnemonics() -> impl Iterator<Item = (&'static str, Opcode)> {
    static MNEMONICS: LazyLock<Vec<(String, Opcode)>> = LazyLock::new(|| {
        let widened = OPCODES.iter().filter(|info| matches!(info.form, Form::Local | Form::Increment));
        widened.map(|info| (format!("{}_w", info.mnemonic), info.opcode)).collect()
    });
    MNEMONICS.iter().map(|(mnemonic, opcode)| (mnemonic.as_str(), *opcode))
}
