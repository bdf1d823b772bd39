//! Definitions and references: of constants, of the names within a method, and of classes and members.

use lsp_server::ErrorCode;
use lsp_types::{DocumentHighlight, DocumentHighlightKind};
use serde_json::Value;

use super::inferred::decode;
use super::variables;
use crate::classfile::{ElementType, FieldType, Operands, mutf8};
use crate::lang::index::{LocalName, MemberName, Reference};
use crate::lsp::cache;
use crate::lsp::requests::Answer;
use crate::lsp::scope::{Home, Scope};
use crate::lsp::source::{Class, Source, item_at, sound_position, touches};
use crate::lsp::wire::error;
use crate::text::Span;

/// A place that names a thing.
#[derive(Clone, Copy)]
pub(super) struct Mention {
    pub span: Span,
    pub is_definition: bool,
}

pub(in crate::lsp) struct Found {
    pub location: Value,
    pub is_definition: bool,
}

/// The `#n` under a cursor, with its index.
pub(super) fn constant_at(class: Class, offset: usize) -> Option<(Span, u16)> {
    item_at(&class.text.constant_uses, offset, |&(span, _)| span).copied()
}

/// The label, variable or range under a cursor, and all names of its method.
pub(super) fn local_name_at(class: Class<'_>, offset: usize) -> Option<(LocalName, &[LocalName])> {
    let names = &class.member_at(offset)?.code.as_ref()?.names;
    Some((*item_at(names, offset, |name| name.span)?, names))
}

pub(super) fn namesakes(name: LocalName, all: &[LocalName]) -> impl Iterator<Item = Mention> {
    let same = all.iter().filter(move |other| (other.kind, other.number) == (name.kind, name.number));
    same.map(|other| Mention { span: other.span, is_definition: other.is_definition })
}

/// The class itself, or for an array that of its elements, unless those are primitive.
pub(super) fn element_class(name: &[u8]) -> Option<&[u8]> {
    match FieldType::parse(name).ok().filter(|found| found.dimensions > 0).map(|array| array.element) {
        Some(ElementType::Class(element)) => Some(element.0),
        Some(ElementType::Primitive(_)) => None,
        None => Some(name),
    }
}

/// The class or member that the text refers to under a cursor.
pub(super) fn reference_at(scope: Scope, class: Class, offset: usize) -> Option<Reference> {
    let indexed = item_at(&class.text.references, offset, |reference| reference.span);
    indexed.cloned().or_else(|| in_descriptor(scope, offset))
}

/// A class within a descriptor or a signature. The parsers take those as one piece.
fn in_descriptor(scope: Scope, offset: usize) -> Option<Reference> {
    let text = scope.source.text();
    let line = text.line_at(offset);
    let is_part = |character: char| !character.is_whitespace() && !";:()[<>\"".contains(character);
    let start = line.start + text.slice(line.start..offset).trim_end_matches(is_part).len();
    let rest = text.slice(start..line.end);
    let name = rest.trim_start_matches(|letter| "BCDFIJSZ+-".contains(letter)).strip_prefix('L')?;
    let start = start + rest.len() - name.len();
    let name =
        &name[..name.find(|character| !is_part(character)).filter(|&end| name[end..].starts_with([';', '<']))?];
    scope.class_file(name)?;
    Some(Reference { span: Span::new(start, start + name.len()), class: mutf8::encode(name).into(), member: None })
}

/// The same, or else what is declared there.
fn symbol_at(scope: Scope, class: Class, offset: usize) -> Option<Reference> {
    let declared = |span, member| Reference { span, class: class.text.name.clone(), member };
    let member = || item_at(&class.text.members, offset, |member| member.name_span);
    let own_name = Some(class.text.outline.name_span).filter(|&span| touches(span, offset));
    reference_at(scope, class, offset)
        .or_else(|| member().map(|member| declared(member.name_span, Some(member.name.clone()))))
        .or_else(|| Some(declared(own_name?, None)))
}

/// The instruction that the branch under a cursor leads to. It serves where the target is a number.
fn branch_target(class: Class, offset: usize) -> Option<Span> {
    let member = class.member_at(offset)?;
    let instructions = &member.code.as_ref()?.instructions;
    let branch = item_at(instructions, offset, |instruction| instruction.span)?;
    let Operands::Branch(target) = decode(&class.parse()?, sound_position(member)?, branch.offset)?.operands else {
        return None;
    };
    instructions.iter().find(|instruction| i64::from(instruction.offset) == target).map(|instruction| instruction.span)
}

fn constant_mentions(class: Class, index: u16) -> Vec<Mention> {
    let definitions = class.text.constants.iter().filter(|constant| constant.index == index);
    let uses = class.text.constant_uses.iter().filter(|&&(_, used)| used == index);
    let definitions = definitions.map(|constant| Mention { span: constant.span, is_definition: true });
    definitions.chain(uses.map(|&(span, _)| Mention { span, is_definition: false })).collect()
}

/// The mentions of what is under a cursor, if that has no meaning outside its class.
fn inner_mentions(scope: Scope, class: Class, offset: usize) -> Option<Vec<Mention>> {
    if let Some(mentions) = variables::mentions(scope.source, class, offset) {
        return Some(mentions);
    }
    if let Some((name, all)) = local_name_at(class, offset) {
        return Some(namesakes(name, all).collect());
    }
    let defined =
        || item_at(&class.text.constants, offset, |it| it.span).filter(|_| symbol_at(scope, class, offset).is_none());
    let index = constant_at(class, offset).map(|(_, index)| index).or_else(|| Some(defined()?.index))?;
    Some(constant_mentions(class, index))
}

pub(in crate::lsp) fn definition(scope: Scope, offset: usize) -> Answer {
    let Some(class) = scope.source.class_at(offset) else { return Ok(Value::Null) };
    if let Some(mentions) = inner_mentions(scope, class, offset) {
        let definitions = mentions.iter().filter(|mention| mention.is_definition);
        return Ok(definitions.map(|mention| scope.source.location(mention.span)).collect());
    }
    let Some(symbol) = symbol_at(scope, class, offset) else {
        return Ok(branch_target(class, offset).map(|span| vec![scope.source.location(span)]).into());
    };
    // The text knows a member that an error keeps out of the class file.
    if symbol.class == class.text.name
        && let Some(span) =
            symbol.member.as_ref().map_or(Some(class.text.outline.name_span), |it| class.declaration(it))
    {
        return Ok(vec![scope.source.location(span)].into());
    }
    let Some(owner) = owner(scope, &symbol) else { return Ok(Value::Null) };
    let locate = |source: &Source| {
        let class = source.class_named(&owner).or_else(|| source.classes().next())?;
        let member =
            symbol.member.as_ref().and_then(|member| class.declaration(member).or_else(|| namesake(class, member)));
        Some(vec![source.location(member.unwrap_or(class.text.outline.name_span))])
    };
    let path = match (scope.home_of(&owner), scope.class_file(&owner)) {
        (Some((Home::Open(source), _)), _) => return Ok(locate(source).into()),
        (Some((Home::OnDisk(path), _)), _) => path.to_owned(),
        (None, Some(bytes)) => cache::listing(&owner, &bytes).map_err(|cause| {
            error(ErrorCode::RequestFailed, format!("the listing of {owner} cannot be written to the cache: {cause}"))
        })?,
        (None, None) => return Ok(Value::Null),
    };
    Ok(Source::read(&path, scope.abilities.unit).as_ref().and_then(locate).into())
}

/// The name of the class that a symbol is, or that declares it.
fn owner(scope: Scope, symbol: &Reference) -> Option<String> {
    match &symbol.member {
        Some(member) => scope.declaring(&mutf8::decode_lossy(&symbol.class), member).map(|((name, _), _)| name),
        None => Some(mutf8::decode_lossy(element_class(&symbol.class)?).into_owned()),
    }
}

/// A method of a handle is called with any descriptor, so its name must do.
fn namesake(class: Class, member: &MemberName) -> Option<Span> {
    class.text.members.iter().find(|own| own.name.name == member.name).map(|own| own.name_span)
}

/// The mentions of a class or a member in one source.
fn symbol_mentions(scope: Scope, source: &Source, symbol: &Reference) -> Vec<Mention> {
    let wanted = owner(scope, symbol);
    let mut mentions = Vec::new();
    for class in source.classes() {
        let is_meant = |other: &&Reference| {
            other.member == symbol.member
                && (other.class == symbol.class || wanted.is_some() && owner(scope, other) == wanted)
        };
        if wanted.as_deref().map_or((&symbol.class).into(), mutf8::encode) == class.text.name {
            let span =
                symbol.member.as_ref().map_or(Some(class.text.outline.name_span), |member| class.declaration(member));
            mentions.extend(span.map(|span| Mention { span, is_definition: true }));
        }
        let uses = class.text.references.iter().filter(is_meant);
        mentions.extend(uses.map(|reference| Mention { span: reference.span, is_definition: false }));
    }
    mentions.sort_by_key(|mention| mention.span);
    mentions.dedup_by_key(|mention| mention.span);
    mentions
}

pub(in crate::lsp) fn references(scope: Scope, offset: usize) -> Vec<Found> {
    let found_in = |source: &Source, mentions: Vec<Mention>| {
        let found = |it: Mention| Found { location: source.location(it.span), is_definition: it.is_definition };
        Vec::from_iter(mentions.into_iter().map(found))
    };
    let Some(class) = scope.source.class_at(offset) else { return Vec::new() };
    if let Some(mentions) = inner_mentions(scope, class, offset) {
        return found_in(scope.source, mentions);
    }
    let Some(symbol) = symbol_at(scope, class, offset) else { return Vec::new() };
    let search = |source: &Source| found_in(source, symbol_mentions(scope, source, &symbol));
    let text =
        symbol.member.as_ref().map_or(element_class(&symbol.class).unwrap_or(&symbol.class), |member| &member.name);
    let closed = scope.workspace.mentioning(text).into_iter();
    let closed = closed.filter(|&path| !scope.open_sources().any(|open| open.path.as_deref() == Some(path)));
    let in_closed = closed.filter_map(|path| Source::read(path, scope.abilities.unit)).flat_map(|it| search(&it));
    scope.open_sources().flat_map(search).chain(in_closed).collect()
}

pub(in crate::lsp) fn highlights(scope: Scope, offset: usize) -> Vec<DocumentHighlight> {
    let mentions = scope.source.class_at(offset).and_then(|class| {
        inner_mentions(scope, class, offset)
            .or_else(|| Some(symbol_mentions(scope, scope.source, &symbol_at(scope, class, offset)?)))
    });
    let highlight = |mention: Mention| DocumentHighlight {
        range: scope.source.range(mention.span),
        kind: Some(if mention.is_definition { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ }),
    };
    mentions.into_iter().flatten().map(highlight).collect()
}
