//! The jasm assembler. This file reads a source's outermost level: files, packages and classes.
//!
//! A class is read in one pass into [`Chunk`]s of bytes that refer to [`symbols`]; the [`pool`] then gives those their
//! indices. Where later text changes what earlier text means, the class is read again with [`Hindsight`]. How a part is
//! encoded is the business of [`classfile::write`](crate::classfile::write).

mod annotation;
mod attributes;
mod bootstrap;
mod branches;
mod class;
mod code;
mod constant;
mod emit;
mod foreign;
mod frame_writer;
mod frames;
mod handlers;
mod header;
mod header_guess;
mod indexer;
mod instruction;
mod labels;
mod lines;
mod member;
mod memo;
mod modifiers;
mod module;
mod numbers;
mod overflow;
mod parameters;
mod parser;
mod pico;
mod pool;
mod recovery;
mod switch;
mod symbols;
mod table;
mod type_annotation;
mod variables;
#[cfg(feature = "lsp")]
pub(super) mod vocabulary;
mod workspace;

use self::class::Class;
use self::code::Body;
use self::indexer::Indexer;
use self::parser::{Hindsight, Parsed, Parser, error};
use self::symbols::Id;
use self::workspace::Workspace;
use super::lexer::Kind;
use super::{AssembleOptions, syntax};
use crate::classfile::spec::constant::Tag;
use crate::classfile::spec::flags::Owner;
use crate::classfile::write::chunk;
use crate::classfile::{Version, mutf8};
use crate::lang::index::{ClassText, HeaderState};
use crate::text::{AssembledClass, Assembly, Diagnostic, Span};

type Chunk = chunk::Chunk<Id, Span>;
type Rows = chunk::Rows<Id, Span>;

/// What the statements outside the classes have said.
#[derive(Clone, Default)]
struct File {
    /// The path of the next class.
    path: Option<OutputName>,
    package: Option<Span>,
    package_version: Option<Version>,
}

#[derive(Clone)]
enum OutputName {
    File(String),
    Class(String),
}

pub(super) fn assemble(source: &[u8], options: &AssembleOptions, index: Option<&mut Vec<ClassText>>) -> Assembly {
    let mut parser = Parser::new(source, options);
    parser.indexer = index.is_some().then(Box::default);
    let mut classes = parser.classes();
    if classes.is_empty() && parser.messages.errors() == 0 {
        parser.advise(Span::default(), "this source declares no class");
    }
    let has_failed = classes.is_empty() && parser.messages.errors() > 0;
    if let Some((index, indexer)) = index.zip(parser.indexer.take()) {
        *index = indexer.classes;
        index.iter_mut().for_each(ClassText::number_sound_members);
        if parser.messages.errors() > 0 {
            classes = salvage(source, options, indexer.faulty, index);
        }
    }
    let mut diagnostics = parser.messages.into_sorted();
    if has_failed {
        foreign::explain(source, &mut diagnostics);
    }
    Assembly { classes, diagnostics }
}

/// The classes of a source without its `faulty` statements. It is read again, so that those leave no constants behind.
fn salvage(
    source: &[u8],
    options: &AssembleOptions,
    faulty: Vec<Span>,
    index: &mut [ClassText],
) -> Vec<AssembledClass> {
    let mut parser = Parser::new(source, options);
    parser.indexer = Some(Box::new(Indexer::passing_over(faulty)));
    let classes = parser.classes();
    // Offsets are right only now that each `ldc` has its width.
    let mut sound = parser.indexer.into_iter().flat_map(|it| it.classes).flat_map(|class| class.members).peekable();
    for member in index.iter_mut().flat_map(|class| &mut class.members) {
        if let Some(again) = sound.next_if(|again| again.name_span == member.name_span) {
            member.code = again.code;
        }
    }
    classes
}

impl<'s> Parser<'s> {
    fn classes(&mut self) -> Vec<AssembledClass> {
        let Workspace { body, mut memo, symbols, spares } = Workspace::take();
        let mut body = body.for_source(self.source);
        self.spares = spares;
        self.symbols = symbols;
        // A remembered line would leave no notes.
        if self.indexer.is_none() {
            self.memo = std::mem::take(&mut memo).prepared(self.options.compatibility);
        }
        let mut file = File::default();
        let mut classes = Vec::new();
        // Later classes start small, or a source of many would reserve room for all of them each time.
        let mut expected_text = self.source.len();
        while !self.at(Kind::End) {
            if !self.eat(Kind::Semicolon) {
                self.symbols.reset(std::mem::take(&mut expected_text));
                let class = self.unit(&mut file, &mut body);
                if !self.skip_stray_members() || self.salvages() {
                    classes.extend(class);
                }
            }
        }
        if self.indexer.is_none() {
            memo = std::mem::take(&mut self.memo);
        }
        let workspace = Workspace {
            body: body.for_source(&[]),
            memo,
            symbols: std::mem::take(&mut self.symbols).emptied(),
            spares: std::mem::take(&mut self.spares),
        };
        workspace.keep(self.source.len() + self.padding);
        classes
    }

    /// Reads up to the end of the next class, as often as it takes.
    fn unit(&mut self, file: &mut File, body: &mut Body<'s>) -> Option<AssembledClass> {
        self.hindsight = Hindsight::default();
        let start = self.position();
        let messages = self.messages.checkpoint();
        let errors = self.messages.errors();
        let padding = self.padding;
        let package = self.package.clone();
        let file_before = file.clone();
        loop {
            let class = match self.read_unit(file, body) {
                Ok(class) => class?,
                Err(diagnostic) => {
                    self.report(*diagnostic);
                    self.skip_broken_header(start);
                    return None;
                }
            };
            let path = file.path.take();
            if self.messages.errors() > errors && !self.salvages() {
                return None;
            }
            if self.hindsight.all_declared || !self.hindsight.is_wanted {
                match self.emit(class) {
                    Ok(Some(class)) => return Some(self.placed(class, path)),
                    Ok(None) => {}
                    Err(diagnostic) => {
                        self.report(*diagnostic);
                        return None;
                    }
                }
            }
            self.hindsight.all_declared = true;
            self.symbols.bootstraps.clear();
            self.messages.roll_back(messages);
            self.padding = padding;
            self.package.clone_from(&package);
            file.clone_from(&file_before);
            self.return_to(start);
        }
    }

    fn placed(&self, class: AssembledClass, name: Option<OutputName>) -> AssembledClass {
        let path = match name {
            None => return class,
            Some(OutputName::File(path)) => path,
            Some(OutputName::Class(name)) => {
                mutf8::decode_lossy(&self.qualified(name.into_bytes().into())).into_owned() + ".class"
            }
        };
        AssembledClass { path: Some(path), ..class }
    }

    fn read_unit(&mut self, file: &mut File, body: &mut Body<'s>) -> Parsed<Option<Class>> {
        let mut class = Class::default();
        let start = self.token;
        let position = self.position();
        self.begin_class_notes();
        let mut head = self.before_header(file, &mut class);
        if head.is_ok() && self.at(Kind::End) && file.package.is_some() {
            let named_so = self.options.file_name.as_ref().is_some_and(|name| name.starts_with("package-info."));
            if class.attributes.len() == 0 && file.package_version.is_none() && !named_so {
                return Ok(None);
            }
            self.package_info(&mut class, file.package_version)?;
            self.end_class_notes(start, &class);
            return Ok(Some(class));
        }
        head = head.and_then(|()| self.header(&mut class, file.package_version));
        let open = match head {
            Ok(()) => self.bump(),
            Err(error) => self.recover_header(error, position, file.package_version, &mut class)?,
        };
        body.begin_class();
        // Whether frames are needed depends on the version.
        body.hinted_at_frames |= class.header == HeaderState::LacksVersion;
        self.memo.forget_constants();
        class.fields.chunk = self.new_chunk();
        class.methods.chunk = self.new_chunk();
        self.class_block(open, &mut class, body);
        self.end_class_notes(start, &class);
        Ok(Some(class))
    }

    fn before_header(&mut self, file: &mut File, class: &mut Class) -> Parsed {
        loop {
            self.annotations(&mut class.attributes)?;
            if !self.file_statement(file, class)? {
                return Ok(());
            }
        }
    }

    /// Reads `file`, `classfile` or `package`, if one stands here.
    fn file_statement(&mut self, file: &mut File, class: &mut Class) -> Parsed<bool> {
        let start = self.token;
        let next = self.peek();
        match self.word() {
            b"file" | b"classfile" if next.kind != Kind::Open && self.word_of(next) != b"version" => {
                let name = self.output_name()?;
                file.path = Some(if self.spelling(start) == b"file" {
                    OutputName::File(name)
                } else {
                    OutputName::Class(name)
                });
            }
            // AsmTools' manual also lets `class Name` name the file, if a whole header follows.
            b"class" if next.kind == Kind::Word && self.starts_header_after_name() => {
                file.path = Some(OutputName::Class(self.output_name()?));
            }
            b"package" if next.is_name() => {
                if let Some(first) = file.package {
                    let twice = Diagnostic::error(start.span(), "a source has one `package` declaration");
                    return Err(twice.related(first, "the first is here").into());
                }
                self.bump();
                self.package = [&*self.dotted_text(Tag::PACKAGE)?, b"/"].concat();
                class.span = self.since(start);
                file.package = Some(class.span);
                if self.word() == b"version" {
                    file.package_version = Some(self.version_clause()?);
                }
            }
            _ => return Ok(false),
        }
        self.eat(Kind::Semicolon);
        Ok(true)
    }

    fn starts_header_after_name(&self) -> bool {
        let mut token = self.after(self.peek());
        if token.kind == Kind::Semicolon {
            token = self.after(token);
        }
        let word = self.word_of(token);
        matches!(token.kind, Kind::Annotation | Kind::TypeAnnotation)
            || matches!(word, b"class" | b"package")
            || syntax::flag_named(word, Owner::Class).is_some()
    }

    /// The path after the current keyword: a string, or everything up to a blank or `;`.
    fn output_name(&mut self) -> Parsed<String> {
        self.bump();
        if self.token.is_string() {
            return Ok(mutf8::decode_lossy(&self.text("a file name")?).into_owned());
        }
        let start = self.token.start as usize;
        let length =
            self.source[start..].iter().take_while(|&&byte| byte > b' ' && byte != b';' && byte != b'{').count();
        let span = Span::new(start, start + length);
        match std::str::from_utf8(&self.source[span.range()]) {
            Ok("") => Err(self.expected("a file name")),
            Ok(name) => {
                self.resume_at(start + length);
                Ok(name.to_owned())
            }
            Err(_) => error(span, "this file name is not UTF-8"),
        }
    }
}
