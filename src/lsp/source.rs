//! A source text, open in the editor or on disk, with what its assembler makes of it.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde_json::{Value, json};

use super::text::{Edit, Text, Unit};
use super::uri;
use crate::archive::beside;
use crate::classfile::{ClassBuilder, ClassFile, mutf8};
use crate::lang::analysis::Analysis;
use crate::lang::index::{ClassText, HeaderState, Member, MemberName, Reference};
use crate::lang::jasmin::Files;
use crate::lang::{AssembleOptions, Language};
use crate::limits;
use crate::text::{self, AssembledClass, Span};

pub(super) struct Source {
    pub uri: String,
    pub path: Option<PathBuf>,
    /// The language that the editor or the file's name gives.
    named_language: Option<Language>,
    text: Text,
    /// Whether frames are computed after assembly, so that the assembler need not miss them.
    frames_follow: bool,
    /// Made when it is first needed, so that an edit alone costs little.
    parsed: OnceLock<Parsed>,
}

struct Parsed {
    language: Language,
    analysis: Analysis,
    /// The name of each class, as its file has it.
    names: Vec<Option<String>>,
}

/// One class of a source.
#[derive(Clone, Copy)]
pub(super) struct Class<'a> {
    pub text: &'a ClassText,
    pub file: Option<&'a AssembledClass>,
}

/// Whether a cursor is in a span or directly after it.
pub(super) fn touches(span: Span, offset: usize) -> bool {
    overlaps(span, &(offset..offset))
}

/// Whether a span and a range have a byte or an end in common.
pub(super) fn overlaps(span: Span, range: &Range<usize>) -> bool {
    span.range().start <= range.end && range.start <= span.range().end
}

/// The item under a cursor, or else the one that ends there.
pub(super) fn item_at<T>(items: &[T], offset: usize, span: impl Fn(&T) -> Span) -> Option<&T> {
    let touched = items.iter().filter(|item| touches(span(item), offset));
    touched.min_by_key(|item| (span(item).range().end == offset, span(item).range().len()))
}

impl Source {
    pub fn new(uri: String, language_id: &str, text: Text) -> Self {
        let by_id = Language::ALL.iter().copied().find(|language| language.name() == language_id);
        let named_language = by_id.or_else(|| Language::of_name(uri.as_bytes()));
        Self { path: uri::to_path(&uri), uri, named_language, text, frames_follow: false, parsed: OnceLock::new() }
    }

    /// The source in a file, if that has a source's name and can be read.
    pub fn read(path: &Path, unit: Unit) -> Option<Self> {
        let language = Language::of_name(path.as_os_str().as_encoded_bytes())?;
        fs::metadata(path).ok().filter(|file| file.is_file() && file.len() <= limits::INPUT_SIZE as u64)?;
        let content = String::from_utf8_lossy(&text::decode(&fs::read(path).ok()?, None).ok()?).into_owned();
        Some(Self::new(uri::from_path(path), language.name(), Text::new(content, unit)))
    }

    pub fn text(&self) -> &Text {
        &self.text
    }

    pub fn text_mut(&mut self) -> &mut Text {
        self.parsed.take();
        &mut self.text
    }

    pub fn set_frames_follow(&mut self, frames_follow: bool) {
        if std::mem::replace(&mut self.frames_follow, frames_follow) != frames_follow {
            self.parsed.take();
        }
    }

    /// The source as it would be after these edits. Insertions at one place keep their order.
    pub fn edited(&self, edits: &[Edit]) -> Self {
        let mut sorted = Vec::from_iter(edits);
        sorted.sort_by_key(|edit| (edit.range.start, edit.range.end));
        let mut content = String::new();
        let mut at = 0;
        for edit in sorted {
            content.extend([self.text.slice(at..edit.range.start), &edit.text]);
            at = at.max(edit.range.end);
        }
        content += self.text.slice(at..usize::MAX);
        let edited = Self::new(self.uri.clone(), self.language().name(), Text::new(content, self.text.unit));
        Self { frames_follow: self.frames_follow, ..edited }
    }

    fn parsed(&self) -> &Parsed {
        self.parsed.get_or_init(|| {
            let content = self.text.as_str().as_bytes();
            let extension = self.named_language.map_or("", |language| language.extensions()[0]);
            let language = Language::of_source(format!("source.{extension}").as_bytes(), content);
            let mut options = AssembleOptions::new().with_origins();
            options.frames_follow = self.frames_follow;
            if let Some(path) = self.path.clone() {
                options.file_name = path.file_name().map(|name| name.to_string_lossy().into_owned());
                options.files = Some(Files::new(move |attached| beside::read(&path, attached)));
            }
            let analysis = language.analyse(content, &options);
            let name =
                |file: &AssembledClass| Some(mutf8::decode_lossy(ClassFile::salvage(&file.bytes).0.name()?).into());
            let names = analysis.classes.iter().map(|(_, file)| file.as_ref().and_then(name)).collect();
            Parsed { language, analysis, names }
        })
    }

    pub fn language(&self) -> Language {
        self.parsed().language
    }

    pub fn diagnostics(&self) -> &[text::Diagnostic] {
        &self.parsed().analysis.diagnostics
    }

    /// How many errors the assembler reports.
    pub fn errors(&self) -> usize {
        self.diagnostics().iter().filter(|diagnostic| diagnostic.severity == text::Severity::Error).count()
    }

    pub fn classes(&self) -> impl Iterator<Item = Class<'_>> {
        self.parsed().analysis.classes.iter().map(|(text, file)| Class { text, file: file.as_ref() })
    }

    pub fn class_names(&self) -> impl Iterator<Item = &str> {
        self.parsed().names.iter().filter_map(Option::as_deref)
    }

    /// The classes that other sources can use, each with its name. A guess at a header would mislead those.
    pub fn class_files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        let named = self.parsed().names.iter().zip(self.classes());
        let sound = named.filter(|(_, class)| class.text.header == HeaderState::Sound);
        sound.filter_map(|(name, class)| Some((name.as_deref()?, &*class.file?.bytes)))
    }

    pub fn class_named(&self, name: &str) -> Option<Class<'_>> {
        let mut named = self.parsed().names.iter().zip(self.classes());
        named.find(|(own, _)| own.as_deref() == Some(name)).map(|(_, class)| class)
    }

    /// The last class that starts at or before a cursor, or else the first.
    pub fn class_at(&self, offset: usize) -> Option<Class<'_>> {
        let started = self.classes().filter(|class| class.text.outline.span.range().start <= offset);
        started.last().or_else(|| self.classes().next())
    }

    pub fn range(&self, span: Span) -> lsp_types::Range {
        self.text.range(span.range())
    }

    /// A span as the protocol's `Location`.
    pub fn location(&self, span: Span) -> Value {
        json!({ "uri": self.uri, "range": self.range(span) })
    }
}

impl<'a> Class<'a> {
    pub fn member_at(self, offset: usize) -> Option<&'a Member> {
        item_at(&self.text.members, offset, |member| member.span)
    }

    /// The name in the declaration of a member.
    pub fn declaration(self, member: &MemberName) -> Option<Span> {
        self.text.members.iter().find(|own| own.name == *member).map(|own| own.name_span)
    }

    /// Whether a reference is to something that this text declares, which an error may keep out of the class file.
    pub fn declares(self, reference: &Reference) -> bool {
        reference.class == self.text.name && reference.member.as_ref().is_none_or(|it| self.declaration(it).is_some())
    }

    /// The class file, as far as it can be read.
    pub fn parse(self) -> Option<ClassFile<'a>> {
        Some(ClassFile::salvage(&self.file?.bytes).0)
    }

    /// The class file with the code of these methods alone, so that the others cost no time and are no obstacle.
    pub fn with_code_of(self, positions: &[usize]) -> Option<Vec<u8>> {
        let class = self.parse()?;
        let mut builder = ClassBuilder::edit(&class);
        let others = builder.methods.iter_mut().enumerate().filter(|(position, _)| !positions.contains(position));
        others.for_each(|(_, method)| method.attributes.clear());
        builder.to_bytes().ok().or_else(|| Some(self.file?.bytes.clone()))
    }
}

/// A method's place in its class file, if the code there is what the text says.
pub(super) fn sound_position(member: &Member) -> Option<usize> {
    member.position.filter(|_| member.name.is_method && !member.is_faulty)
}
