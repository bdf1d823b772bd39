//! The index of a jcod or ccode source. Such a text spells out bytes, so the bytes say what its parts are.

use std::ops::Range;

use super::{ClassText, ConstantDefinition, Member, MemberName, OutlineItem, OutlineKind};
use crate::classfile::{self, Attributes, ClassFile};
use crate::text::{AssembledClass, Span};

/// Where `constant_pool_count` and the first constant are in a class file.
const POOL_COUNT_OFFSET: usize = 8;
const POOL_OFFSET: usize = POOL_COUNT_OFFSET + size_of::<u16>();

impl ClassText {
    /// Notes the block that opens with the brace at `open` and ends at `end`, with the words before that brace.
    pub fn block(&mut self, source: &[u8], open: usize, end: usize) {
        if memchr::memchr2(b'\n', b'\r', &source[open..end]).is_some() {
            let head = source[..open].rsplit(|byte| b"{};\"\n\r".contains(byte)).next().unwrap_or_default();
            self.folds.push(Span::new(open - head.trim_ascii_start().len(), end));
        }
    }

    /// Notes a number, if it is spelt `#n`.
    pub fn note_index(&mut self, number: &[u8], span: Span) {
        let digits = str::from_utf8(number).ok().and_then(|number| number.strip_prefix('#'));
        self.constant_uses
            .extend(digits.and_then(|digits| digits.trim_start().parse().ok()).map(|index| (span, index)));
    }

    /// Completes the index of the text in `span`, from which `file` was made with errors at `errors`.
    pub fn describe_bytes(&mut self, source: &[u8], span: Span, file: &AssembledClass, errors: &[Span]) {
        let (class, _) = ClassFile::salvage(&file.bytes);
        self.folds.sort_unstable();
        let folds = self.folds.clone();
        let map = Map { file, class: &class, folds: &folds };
        self.add_pool(&map);
        for (is_method, members) in [(false, &class.fields), (true, &class.methods)] {
            for (position, member) in members.iter().enumerate() {
                let Some(span) = map.span_of(member_bytes(member)) else { continue };
                let [name, descriptor] = [member.name_index, member.descriptor_index].map(|it| map.text(it).to_vec());
                let name_span = file.origin(member.offset + size_of_val(&member.flags));
                let item = self.add_member(Member {
                    name: MemberName { is_method, name, descriptor },
                    span,
                    name_span: if span.contains(name_span) { name_span } else { span },
                    position: Some(position),
                    is_faulty: errors.iter().any(|&error| span.contains(error)),
                    code: None,
                });
                item.children = map.attributes(&member.attributes).filter(|it| span.contains(it.span)).collect();
            }
        }
        self.outline.children.extend(map.attributes(&class.attributes));
        let is_in_member = |&error: &Span| self.members.iter().any(|member| member.span.contains(error));
        self.is_garbled |= !errors.iter().all(is_in_member);
        self.name = class.name().unwrap_or_default().to_vec();
        self.finish(source, span, file.span);
    }

    fn add_pool(&mut self, map: &Map) {
        let mut at = POOL_OFFSET;
        for (index, _) in map.class.pool.iter() {
            let end = at + map.class.pool.raw(index).len();
            self.constants.extend(map.hull(at..end).map(|span| ConstantDefinition { index, span }));
            at = end;
        }
        if let Some(span) = map.span_of(POOL_COUNT_OFFSET..at).filter(|_| !self.constants.is_empty()) {
            let name_span = map.file.origin(POOL_COUNT_OFFSET);
            self.outline.children.push(OutlineItem::new(
                OutlineKind::Pool,
                OutlineItem::POOL_NAME.as_bytes(),
                span,
                name_span,
            ));
        }
    }
}

fn member_bytes(member: &classfile::Member) -> Range<usize> {
    let end = member.attributes.clone().last().map(|attribute| attribute_bytes(&attribute).end);
    member.offset..end.unwrap_or(member.offset + classfile::Member::LEAST_SIZE)
}

fn attribute_bytes(attribute: &classfile::Attribute) -> Range<usize> {
    attribute.offset - classfile::Attribute::HEADER_SIZE..attribute.offset + attribute.body.len()
}

/// Leads from bytes to their text.
struct Map<'m> {
    file: &'m AssembledClass,
    class: &'m ClassFile<'m>,
    folds: &'m [Span],
}

impl Map<'_> {
    fn text(&self, index: u16) -> &[u8] {
        self.class.pool.utf8(index).unwrap_or_default()
    }

    /// The least text that holds the origins of the bytes.
    fn hull(&self, bytes: Range<usize>) -> Option<Span> {
        // Of several origins at one offset, the last counts.
        let runs = self.file.origins_within(bytes).chunk_by(|a, b| a.0 == b.0).filter_map(<[_]>::last);
        runs.map(|&(_, span)| span).reduce(Span::joined)
    }

    /// The hull, with the block that its last token stands in, unless earlier bytes come from that block too.
    fn span_of(&self, bytes: Range<usize>) -> Option<Span> {
        let before = self.file.origin(bytes.start.saturating_sub(1));
        let hull = self.hull(bytes)?;
        let end = hull.range().end;
        let first = self.folds.partition_point(|fold| fold.range().start <= before.range().start);
        let mut own = self.folds[first..]
            .iter()
            .take_while(|fold| fold.range().start < end)
            .filter(|fold| fold.range().end >= end);
        // A list that has no count in the text begins after the bytes before its first entry, too.
        let around = own.clone().filter(|fold| fold.contains(hull)).last();
        Some(around.or_else(|| own.next()).map_or(hull, |&fold| hull.joined(fold)))
    }

    fn attributes(&self, attributes: &Attributes) -> impl Iterator<Item = OutlineItem> {
        attributes.clone().filter_map(|attribute| {
            let bytes = attribute_bytes(&attribute);
            let name_span = self.file.origin(bytes.start);
            Some(OutlineItem::new(
                OutlineKind::Attribute,
                self.text(attribute.name_index),
                self.span_of(bytes)?,
                name_span,
            ))
        })
    }
}
