//! Collecting the attributes of one owner, and the clauses that every owner accepts.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Chunk;
use super::parser::{Parsed, Parser};
use super::symbols::Id;
use crate::classfile::AttributeKind;
use crate::classfile::spec::attribute::AttributeKinds;
use crate::classfile::write::encode::Encode;
use crate::lang::jasm::lexer::Kind;
use crate::lang::jasm::syntax;
use crate::text::{Diagnostic, Span};

/// The first words of the clauses that any owner of attributes may have.
pub(super) const COMMON_CLAUSES: [&[u8]; 5] = [b"Attribute", b"attribute_order", b"empty", b"Synthetic", b"Deprecated"];

/// An attribute under construction.
#[derive(Clone)]
pub(super) struct Draft {
    /// `None` for a raw attribute.
    kind: Option<AttributeKind>,
    name: Id,
    pub span: Span,
    /// The number of entries, where the body is a list whose count is to be written in front of it.
    pub count: Option<usize>,
    pub body: Chunk,
}

impl Draft {
    /// The body, counting one more entry.
    #[inline]
    pub fn entry(&mut self) -> &mut Chunk {
        *self.count.get_or_insert(0) += 1;
        &mut self.body
    }
}

#[derive(Clone, Default)]
pub(super) struct AttributeSet {
    drafts: Vec<Draft>,
    /// The names in `attribute_order`.
    order: Vec<Id>,
    /// The kinds that are there, so that asking for a missing one needs no search.
    kinds: AttributeKinds,
}

impl AttributeSet {
    /// The last attribute of this kind, raw ones aside.
    pub fn find(&mut self, kind: AttributeKind) -> Option<&mut Draft> {
        let position = self.position(kind)?;
        Some(&mut self.drafts[position])
    }

    fn position(&self, kind: AttributeKind) -> Option<usize> {
        self.kinds.contains(kind).then(|| self.drafts.iter().rposition(|draft| draft.kind == Some(kind)))?
    }

    pub fn len(&self) -> usize {
        self.drafts.len()
    }

    pub fn size(&self) -> usize {
        self.drafts.iter().map(|draft| draft.body.len()).sum()
    }
}

impl Parser<'_> {
    /// Gives the name of an attribute that is written later its place in the pool.
    pub fn mention(&mut self, kind: AttributeKind) {
        self.symbols.attribute_name(kind, self.token.span());
    }

    pub fn new_attribute<'a>(&mut self, set: &'a mut AttributeSet, kind: AttributeKind, span: Span) -> &'a mut Draft {
        let name = self.symbols.attribute_name(kind, span);
        let body = self.new_chunk();
        set.kinds.insert(kind);
        if set.drafts.capacity() == 0 {
            set.drafts = self.spares.drafts.pop().unwrap_or_default();
        }
        set.drafts.push(Draft { kind: Some(kind), name, span, count: None, body });
        let last = set.len() - 1;
        &mut set.drafts[last]
    }

    /// Begins a list attribute, even if there is one of this kind.
    pub fn new_list<'a>(&mut self, set: &'a mut AttributeSet, kind: AttributeKind, span: Span) -> &'a mut Draft {
        let draft = self.new_attribute(set, kind, span);
        draft.count = Some(0);
        draft
    }

    /// The list attribute of this kind, which is begun if there is none.
    pub fn list<'a>(&mut self, set: &'a mut AttributeSet, kind: AttributeKind, span: Span) -> &'a mut Draft {
        match set.position(kind) {
            Some(position) => &mut set.drafts[position],
            None => self.new_list(set, kind, span),
        }
    }

    /// The body of an attribute that the text may give only once.
    pub fn single<'a>(&mut self, set: &'a mut AttributeSet, kind: AttributeKind, span: Span) -> Parsed<&'a mut Chunk> {
        if let Some(first) = set.find(kind) {
            let twice = Diagnostic::error(span, format!("`{}` is given twice", kind.name()));
            let help = "to write a second one on purpose, use `Attribute`";
            return Err(twice.related(first.span, "first given here").help(help).into());
        }
        Ok(&mut self.new_attribute(set, kind, span).body)
    }

    /// Reads a generic signature. AsmTools prints a class's twice, so a later one replaces an earlier.
    pub fn signature(&mut self, set: &mut AttributeSet) -> Parsed {
        let span = self.token.span();
        let signature = self.name("a signature")?;
        let body = match set.position(AttributeKind::Signature) {
            Some(position) => &mut set.drafts[position].body,
            None => &mut self.new_attribute(set, AttributeKind::Signature, span).body,
        };
        body.clear();
        body.put_index(signature);
        Ok(())
    }

    /// Reads a clause that any owner of attributes may have, if one stands here.
    pub fn common_clause(&mut self, set: &mut AttributeSet) -> Parsed<bool> {
        let start = self.token;
        let word = self.word();
        if !COMMON_CLAUSES.contains(&word) {
            return Ok(false);
        }
        self.bump();
        match word {
            b"Attribute" => {
                let name = self.name("the attribute's name")?;
                let mut body = self.new_chunk();
                let span = self.since(start);
                self.bytes(&mut body.bytes)?;
                set.drafts.push(Draft { kind: None, name, span, count: None, body });
            }
            b"attribute_order" => {
                self.expect(Kind::Open, "`{`")?;
                while !self.eat(Kind::Close) {
                    let name = self.name("an attribute's name")?;
                    self.foreseen(name);
                    set.order.push(name);
                    self.eat(Kind::Comma);
                }
            }
            b"empty" => {
                let kind = self.attribute_kind("the name of an attribute that is a list", syntax::is_list)?;
                self.new_list(set, kind, self.since(start));
            }
            b"Synthetic" => _ = self.new_attribute(set, AttributeKind::Synthetic, start.span()),
            _ => _ = self.new_attribute(set, AttributeKind::Deprecated, start.span()),
        }
        Ok(true)
    }

    /// The name of an attribute kind for which `fits` holds.
    pub fn attribute_kind(&mut self, what: &str, fits: impl Fn(AttributeKind) -> bool) -> Parsed<AttributeKind> {
        let fitting = AttributeKind::ALL.iter().filter(|&&kind| fits(kind)).map(|kind| kind.name());
        let kind = AttributeKind::named(self.word()).filter(|&kind| fits(kind));
        let kind = kind.ok_or_else(|| self.expected_one_of(what, fitting))?;
        self.bump();
        Ok(kind)
    }

    /// Whether the set has an attribute with the name of this kind, raw or not.
    pub fn has_attribute(&self, set: &AttributeSet, kind: AttributeKind) -> bool {
        let is_named_so = |draft: &Draft| self.symbols.text_of(draft.name) == Some(kind.name().as_bytes());
        set.kinds.contains(kind) || set.drafts.iter().any(|draft| draft.kind.is_none() && is_named_so(draft))
    }

    /// Writes the count and the attributes.
    pub fn write_attributes(&mut self, set: AttributeSet, owner: Span, out: &mut Chunk) -> Parsed {
        out.put(self.count::<u16>(set.len(), owner, "attributes")?);
        self.write_attribute_entries(set, out)
    }

    /// Known attributes come in the order of the table of kinds, then raw ones; `attribute_order` overrides that.
    pub fn write_attribute_entries(&mut self, mut set: AttributeSet, out: &mut Chunk) -> Parsed {
        set.drafts.sort_by_key(|draft| draft.kind.map_or(usize::MAX, |kind| kind as usize));
        if !set.order.is_empty() {
            self.reorder(&mut set);
        }
        for Draft { name, span, count, body, .. } in set.drafts.drain(..) {
            let count = count.map(|count| self.count::<u16>(count, span, "entries in this attribute")).transpose()?;
            let length = count.as_ref().map_or(0, size_of_val) + body.len();
            self.mark(out, span);
            out.put_attribute_head(name, self.count(length, span, "bytes in this attribute")?);
            match count {
                Some(count) => out.list(count, &body),
                None => out.append(&body),
            }
            self.recycle(body);
        }
        if set.drafts.capacity() > 0 {
            self.spares.drafts.push(set.drafts);
        }
        Ok(())
    }

    /// Each listed name takes the next attribute so named; a name that finds none is passed over.
    fn reorder(&self, set: &mut AttributeSet) {
        let mut by_name: FxHashMap<Id, VecDeque<usize>> = FxHashMap::default();
        for (position, draft) in set.drafts.iter().enumerate() {
            by_name.entry(self.symbols.through_declaration(draft.name)).or_default().push_back(position);
        }
        let mut unplaced: Vec<_> = set.drafts.drain(..).map(Some).collect();
        for &name in &set.order {
            let position = by_name.get_mut(&self.symbols.through_declaration(name)).and_then(VecDeque::pop_front);
            set.drafts
                .extend(position.and_then(|position| unplaced[position].take()).map(|draft| Draft { name, ..draft }));
        }
        set.drafts.extend(unplaced.into_iter().flatten());
    }
}
