//! The choice among the languages: telling them apart, and calling the right one.

use super::index::ClassText;
use super::jasm::DisassembleOptions;
use super::{ccode, jasm, jasmin, jcod};
use crate::archive::name;
use crate::text::{Assembly, Compatibility, print, scan};

/// An assembly language.
///
/// ```
/// use classforge::jasm::DisassembleOptions;
/// use classforge::lang::{AssembleOptions, Language};
///
/// let source = r#"class A version 52:0 { native Method f:"()V"; native Method g:"()V"; }"#;
/// let assembly = Language::of_content(source.as_bytes()).assemble(source, &AssembleOptions::new());
///
/// let text = Language::Jasm.to_text(&assembly.classes[0].bytes, &DisassembleOptions::new().with_method("g"));
/// assert!(text.contains("Method g:") && !text.contains("Method f:"));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// Symbolic assembly language, as in AsmTools.
    #[default]
    Jasm,
    /// The file's bytes with their structure, as in AsmTools.
    Jcod,
    /// The file's fields by name, as in VMTT.
    Ccode,
    /// Directives and instructions by lines, as in Jasmin. It is only assembled.
    Jasmin,
}

/// How [`Language::assemble`] works. A language passes over the options that are for another.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AssembleOptions {
    /// Record which text each byte came from, for [`AssembledClass::origin`](crate::text::AssembledClass::origin).
    pub origins: bool,
    /// Whether to follow the language's original tool where it differs.
    pub compatibility: Compatibility,
    /// In jasm and Jasmin: the source's file name, which a class that says nothing else gets as its `SourceFile`.
    pub file_name: Option<String>,
    /// In jasm and Jasmin: frames will be computed afterwards, so a method without them needs no hint.
    pub frames_follow: bool,
    /// In Jasmin: where `.attribute` gets its files.
    pub files: Option<jasmin::Files>,
}

impl AssembleOptions {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets [`origins`](field@Self::origins).
    #[must_use]
    pub fn with_origins(self) -> Self {
        Self { origins: true, ..self }
    }

    /// Sets [`compatibility`](field@Self::compatibility).
    #[must_use]
    pub fn with_compatibility(self, compatibility: Compatibility) -> Self {
        Self { compatibility, ..self }
    }

    /// Sets [`file_name`](field@Self::file_name).
    #[must_use]
    pub fn with_file_name(self, name: impl Into<String>) -> Self {
        Self { file_name: Some(name.into()), ..self }
    }

    /// Sets [`frames_follow`](field@Self::frames_follow).
    #[must_use]
    pub fn with_frames_to_follow(self) -> Self {
        Self { frames_follow: true, ..self }
    }

    /// Sets [`files`](field@Self::files).
    #[must_use]
    pub fn with_files(self, files: jasmin::Files) -> Self {
        Self { files: Some(files), ..self }
    }
}

impl Language {
    /// Every language.
    pub const ALL: &[Self] = &[Self::Jasm, Self::Jcod, Self::Ccode, Self::Jasmin];

    /// The language's name, in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Jasm => "jasm",
            Self::Jcod => "jcod",
            Self::Ccode => "ccode",
            Self::Jasmin => "jasmin",
        }
    }

    /// The extensions of its files, without the dot. The first is the usual one.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Jasm => &["jasm"],
            Self::Jcod => &["jcod"],
            Self::Ccode => &["ccode", "ccodeh"],
            Self::Jasmin => &["j", "jasmin"],
        }
    }

    /// The language that a file name's extension stands for, in upper or lower case.
    pub fn of_name(name: &[u8]) -> Option<Self> {
        Self::ALL.iter().copied().find(|language| name::has_extension(name, language.extensions()))
    }

    /// Whether a class can be printed in the language.
    pub fn has_disassembler(self) -> bool {
        self != Self::Jasmin
    }

    /// The language of a source file. Its extension decides, if it has a known one. But Jasmin is often kept in files
    /// named `.jasm`, and the reverse happens too, so between those two the content does.
    pub fn of_source(name: &[u8], source: &[u8]) -> Self {
        match Self::of_name(name) {
            Some(Self::Jasm) if jasmin::is_jasmin(source) => Self::Jasmin,
            Some(Self::Jasmin) if !jasmin::could_be_jasmin(source) => Self::of_content(source),
            named => named.unwrap_or_else(|| Self::of_content(source)),
        }
    }

    /// The language that a source seems to be in; jasm if nothing speaks for another.
    pub fn of_content(source: &[u8]) -> Self {
        if jasmin::is_jasmin(source) {
            return Self::Jasmin;
        }
        // ccode starts with a field, where the others have a header. In jcod, values follow the header's brace.
        let mut tokens = tokens(source);
        let head: Vec<_> = tokens.by_ref().take_while(|&token| token != b"{").take(64).collect();
        let opens_with_value = tokens.next().is_some_and(|token| {
            matches!(token, [b'0'..=b'9' | b'[' | b'{' | b'#' | b'"' | b'-', ..] | b"Bytes" | b"Attr" | b"Component")
        });
        let declares = head.iter().any(|&word| matches!(word, b"class" | b"interface" | b"module"));
        match head[..] {
            [b"magic" | b"raw" | b"class_name" | b"version" | b"constant_pool", ..] | [_, b"=", ..] => Self::Ccode,
            [b"file", ..] if !declares => Self::Jcod,
            [b"class" | b"interface" | b"module" | b"file", ..] if opens_with_value => Self::Jcod,
            _ => Self::Jasm,
        }
    }

    /// Assembles each class of a source, which [`decode`](crate::text::decode) makes of a file's bytes.
    pub fn assemble(self, source: impl AsRef<[u8]>, options: &AssembleOptions) -> Assembly {
        self.read(source.as_ref(), options, None)
    }

    /// Assembles a source. With an `index` to fill, classes are made in spite of errors.
    pub(super) fn read(self, source: &[u8], options: &AssembleOptions, index: Option<&mut Vec<ClassText>>) -> Assembly {
        let AssembleOptions { origins, compatibility, file_name, frames_follow, files } = options.clone();
        match self {
            Self::Jasm => {
                let options =
                    jasm::AssembleOptions { origins, compatibility, file_name, frames_follow, ..Default::default() };
                jasm::read(source, &options, index)
            }
            Self::Jcod => {
                jcod::read(source, &jcod::AssembleOptions { origins, compatibility, ..Default::default() }, index)
            }
            Self::Ccode => ccode::read(source, &ccode::AssembleOptions { origins, compatibility }, index),
            Self::Jasmin => {
                let options = jasmin::AssembleOptions {
                    origins,
                    compatibility,
                    file_name,
                    frames_follow,
                    files,
                    ..Default::default()
                };
                jasmin::read(source, &options, index)
            }
        }
    }

    /// Appends the UTF-8 text of `class` to `out`, whatever those bytes are.
    ///
    /// jcod and ccode always keep every byte, so of the options only the path bears on them.
    /// A language [without a disassembler](Self::has_disassembler) gives jasm.
    pub fn disassemble(self, class: &[u8], options: &DisassembleOptions, out: &mut Vec<u8>) {
        let path = || options.path.clone();
        match self {
            Self::Jasm | Self::Jasmin => jasm::disassemble(class, options, out),
            Self::Jcod => {
                jcod::disassemble(class, &jcod::DisassembleOptions { path: path(), ..Default::default() }, out)
            }
            Self::Ccode => {
                ccode::disassemble(class, &ccode::DisassembleOptions { path: path(), ..Default::default() }, out)
            }
        }
    }

    /// Returns the text that [`Language::disassemble`] appends.
    pub fn to_text(self, class: &[u8], options: &DisassembleOptions) -> String {
        print::to_string(|out| self.disassemble(class, options, out))
    }
}

/// Words, strings and single marks: as much lexing as jasm, jcod and ccode agree on.
fn tokens(source: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = scan::skip_blanks(source, at);
        let word = source[start..].iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || b"_$./".contains(&byte));
        at = match source.get(start)? {
            b'"' => scan::string_end(source, start + 1).ok()?.0 + 1,
            _ => start + word.count().max(1),
        };
        Some(&source[start..at])
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn content_tells_the_format() {
        for (source, format) in [
            ("public class A version 52:0 { }", Language::Jasm),
            ("class A { Method f:\"()V\"; }", Language::Jasm),
            ("class A {}", Language::Jasm),
            ("file \"{\" class A { const #1 = int 1; }", Language::Jasm),
            ("module a.b { requires java.base; }", Language::Jasm),
            ("/* c */ class a/A { // magic\n 0xCAFEBABE; }", Language::Jcod),
            ("file \"A.class\" { }", Language::Jcod),
            ("module a { 0xCAFEBABE; }", Language::Jcod),
            ("// c\nmagic = xCAFEBABE", Language::Ccode),
            ("constant_pool { }", Language::Ccode),
            ("; class A {\n\n.class A", Language::Jasmin),
        ] {
            assert_eq!(Language::of_content(source.as_bytes()), format, "{source}");
        }
    }
}
