//! Says what stands where, for an editor. The tree has it all, so the parser takes no notes.

use rustc_hash::FxHashMap;

use super::syntax::{
    Attribute, Class, FrameItem, LabelName, Literal, Member, Method, Name, Operand, Piece, Place, Reference, Spanned,
    Statement, Target,
};
use crate::classfile::{ClassFile, MemberKind};
use crate::lang::index::{self, ClassText, Code, Limit, LocalName, MemberName, NameKind, OutlineItem, OutlineKind};
use crate::text::{AssembledClass, Span};

/// `is_faulty` says whether a part of the source has an error. `file` has the members that have none.
pub(super) fn index(
    source: &[u8],
    tree: &Class,
    file: Option<&AssembledClass>,
    is_faulty: impl Fn(Span) -> bool,
) -> ClassText {
    let mut indexer = Indexer { source, text: ClassText::default() };
    let superclass = tree.superclass.iter().flat_map(|superclass| &superclass.value);
    superclass.chain(&tree.interfaces).chain([&tree.name]).for_each(|class| indexer.class(class));
    for attribute in &tree.attributes {
        indexer.class_attribute(attribute);
    }
    for field in &tree.fields {
        indexer.member(&field.member, OutlineKind::Field, None, &is_faulty);
    }
    for method in &tree.methods {
        let code = indexer.code(method);
        indexer.member(&method.member, OutlineKind::Method, Some(code), &is_faulty);
    }
    let mut text = indexer.text;
    text.name = tree.name.text.to_vec();
    text.finish(source, Span::new(0, source.len()), tree.name.span);
    text.number_sound_members();
    if let Some(file) = file {
        fill_offsets(&mut text, file);
    }
    text
}

/// The builder lays the code out, so an instruction's offset is known only from the origins of the bytes.
fn fill_offsets(text: &mut ClassText, file: &AssembledClass) {
    let (class, _) = ClassFile::salvage(&file.bytes);
    for member in &mut text.members {
        let Some((code, position)) = member.code.as_mut().zip(member.position) else { continue };
        let Some(Ok(Some(written))) = class.methods.get(position).map(|it| it.code(&class.pool)) else { continue };
        for &(at, span) in file.origins_within(written.offset..written.offset + written.bytes.len()).iter().rev() {
            if let Ok(found) = code.instructions.binary_search_by_key(&span.range().start, |it| it.span.range().start) {
                code.instructions[found].offset = at - written.offset as u32;
            }
        }
    }
}

struct Indexer<'s> {
    source: &'s [u8],
    text: ClassText,
}

/// The index of one method's code, and the number of each of its labels.
struct CodeIndex<'t> {
    code: Code,
    labels: FxHashMap<&'t [u8], usize>,
}

impl Indexer<'_> {
    fn class(&mut self, name: &Name) {
        // A stand-in has no place in the text.
        if !name.text.is_empty() && !name.span.range().is_empty() {
            self.text.references.push(index::Reference { span: name.span, class: name.text.to_vec(), member: None });
        }
    }

    fn reference(&mut self, Reference { kind, class, name, descriptor }: &Reference) {
        self.class(class);
        let member = Some(member_name(*kind != MemberKind::Field, name, descriptor));
        self.text.references.push(index::Reference { span: name.span, class: class.text.to_vec(), member });
    }

    /// The word with which `span` begins.
    fn first_word(&self, span: Span) -> Span {
        let length = self.source[span.range()].iter().take_while(|byte| byte.is_ascii_graphic()).count();
        Span::new(span.range().start, span.range().start + length)
    }

    fn class_attribute(&mut self, attribute: &Spanned<Attribute>) {
        self.attribute(attribute);
        let directive = self.first_word(attribute.span);
        let item = OutlineItem::new(OutlineKind::Attribute, &self.source[directive.range()], attribute.span, directive);
        self.text.outline.children.push(item);
    }

    fn attribute(&mut self, attribute: &Spanned<Attribute>) {
        self.text.fold(self.source, attribute.span);
        match &attribute.value {
            Attribute::Throws(class) | Attribute::Enclosing { class, .. } => self.class(class),
            Attribute::Inner(inner) => inner.class.iter().chain(&inner.outer).for_each(|class| self.class(class)),
            _ => {}
        }
    }

    fn member(&mut self, member: &Member, kind: OutlineKind, code: Option<Code>, is_faulty: impl Fn(Span) -> bool) {
        member.attributes.iter().for_each(|attribute| self.attribute(attribute));
        let has_name = !member.name.span.range().is_empty();
        self.text.add_member(index::Member {
            name: member_name(kind == OutlineKind::Method, &member.name, &member.descriptor),
            span: member.span,
            name_span: if has_name { member.name.span } else { self.first_word(member.span) },
            position: None,
            is_faulty: is_faulty(member.span),
            code,
        });
    }

    fn code(&mut self, method: &Method) -> Code {
        // A comment may follow the header, and stays on its line.
        let rest = &self.source[method.member.span.range()];
        let header_end = method.member.span.range().start + memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        let start = Span::new(header_end, header_end);
        let limit = |given: Option<Spanned<u16>>| match given {
            Some(Spanned { value, span }) => Limit { span: self.last_word(span), value: Some(value) },
            None => Limit { span: start, value: None },
        };
        let code = Code {
            span: start.to(method.inside_end),
            stack: limit(method.stack_limit),
            locals: limit(method.locals_limit),
            ..Code::default()
        };
        let mut index = CodeIndex { code, labels: FxHashMap::default() };
        method.body.iter().for_each(|statement| self.statement(statement, &mut index));
        index.code.names.sort_by_key(|name| name.span);
        index.code
    }

    fn last_word(&self, span: Span) -> Span {
        let length = self.source[span.range()].iter().rev().take_while(|byte| byte.is_ascii_graphic()).count();
        Span::new(span.range().end - length, span.range().end)
    }

    fn statement<'t>(&mut self, Spanned { value: statement, span }: &'t Spanned<Statement>, index: &mut CodeIndex<'t>) {
        match statement {
            Statement::Label(name) => self.label(name, *span, index).into_iter().for_each(|it| it.is_definition = true),
            Statement::Instruction(instruction) => {
                let whole = match &instruction.operand {
                    Operand::Table { default, .. } | Operand::Lookup { default, .. } => span.to(default.span),
                    _ => *span,
                };
                self.text.fold(self.source, whole);
                self.operand(&instruction.operand, index);
                let mnemonic = self.first_word(*span);
                let noted = index::Instruction { span: whole, mnemonic, opcode: instruction.opcode, offset: 0 };
                index.code.instructions.push(noted);
            }
            Statement::Catch(catch) => {
                catch.class.iter().for_each(|class| self.class(class));
                [&catch.from, &catch.to, &catch.handler].into_iter().for_each(|target| self.target(target, index));
            }
            Statement::Variable(variable) => {
                let span = self.unquoted(variable.name.span);
                let number = index.code.names.len();
                index.code.names.push(LocalName { kind: NameKind::Variable, span, is_definition: true, number });
                variable.range.iter().flat_map(|(from, to)| [from, to]).for_each(|target| self.target(target, index));
            }
            Statement::Frame(frame) => {
                self.text.fold(self.source, *span);
                index.code.frames.push(*span);
                frame.offset.iter().for_each(|target| self.target(target, index));
                for item in frame.locals.iter().chain(&frame.stack) {
                    match item {
                        FrameItem::Object(class) => self.class(class),
                        FrameItem::Uninitialized(target) => self.target(target, index),
                        _ => {}
                    }
                }
            }
            Statement::Attribute(_, pieces) => {
                for piece in pieces {
                    // In a string with escapes, a label has no span of its own.
                    if let Piece::Offset(target) = piece
                        && !self.source[target.span.range()].contains(&b'%')
                    {
                        self.target(target, index);
                    }
                }
            }
            Statement::Wide | Statement::Line(_) | Statement::File { .. } => {}
        }
    }

    fn operand<'t>(&mut self, operand: &'t Operand, index: &mut CodeIndex<'t>) {
        match operand {
            Operand::Class(class)
            | Operand::Dimensions(class, _)
            | Operand::Constant(Spanned { value: Literal::Class(class), .. }) => self.class(class),
            Operand::Member(member) | Operand::Counted(member, _) => self.reference(member),
            Operand::CallSite(site) => self.reference(&site.bootstrap),
            Operand::Branch(target) => self.target(target, index),
            Operand::Table { targets, default, .. } => {
                targets.iter().chain([default]).for_each(|target| self.target(target, index));
            }
            Operand::Lookup { cases, default } => {
                cases.iter().map(|(_, target)| target).chain([default]).for_each(|target| self.target(target, index));
            }
            _ => {}
        }
    }

    fn target<'t>(&self, target: &'t Target, index: &mut CodeIndex<'t>) {
        if let Place::Label(name) = &target.value {
            self.label(name, target.span, index);
        }
    }

    /// Notes a use of a label, unless it is a number.
    fn label<'i, 't>(
        &self,
        name: &'t LabelName,
        span: Span,
        index: &'i mut CodeIndex<'t>,
    ) -> Option<&'i mut LocalName> {
        let LabelName::Word(word) = name else { return None };
        let next = index.labels.len();
        let number = *index.labels.entry(word).or_insert(next);
        let span = self.unquoted(span);
        index.code.names.push(LocalName { kind: NameKind::Label, span, is_definition: false, number });
        index.code.names.last_mut()
    }

    fn unquoted(&self, span: Span) -> Span {
        match self.source[span.range()] {
            [b'"', .., b'"'] | [b'\'', .., b'\''] => super::lexer::inside_quotes(span),
            _ => span,
        }
    }
}

fn member_name(is_method: bool, name: &Name, descriptor: &Name) -> MemberName {
    MemberName { is_method, name: name.text.to_vec(), descriptor: descriptor.text.to_vec() }
}
