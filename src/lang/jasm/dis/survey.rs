//! Which constants can be written by value, so that assembling them gives the same constant again.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashSet;

use super::attributes::is_affordable;
use super::printer::Mode;
use super::texts::{self, Padded, Shape};
use crate::classfile::spec::constant::{CONSTANT_KINDS, Tag};
use crate::classfile::{AttributeKind, BootstrapMethod, ClassFile, Constant, ConstantIndex, List, Pool};
use crate::limits;

/// How deeply dynamic constants may nest in the text. The assembler spends a level on the method handle, too.
const DEEPEST: usize = limits::NESTING - 2;

/// One entry of `BootstrapMethods`.
pub(super) struct Bootstrap<'a> {
    pub row: BootstrapMethod<'a>,
    spelling: Spelling,
}

/// Whether a bootstrap method can be spelt out where it is used.
#[derive(Clone, Copy)]
enum Spelling {
    NotYetKnown,
    /// It repeats an earlier one, is too large, too deep or circular, or has a part that needs an index.
    Impossible,
    Possible(Extent),
}

/// The size of a constant's text.
#[derive(Clone, Copy)]
struct Extent {
    /// How many constants it spells out.
    constants: usize,
    /// How deeply dynamic constants nest in it.
    levels: usize,
}

/// The constants are surveyed by group, since the parts of one are texts or are in an earlier group, but for the
/// arguments of a dynamic one.
#[derive(Clone, Copy)]
enum Group {
    Texts,
    MadeOfTexts,
    Members,
    Handles,
    Dynamic,
    /// Numbers, and the indices without a constant.
    WithoutParts,
}

const GROUPS: usize = Group::WithoutParts as usize + 1;

/// By tag. The tags of a pool come in no order that a branch could foresee.
static GROUP_OF: [Group; 1 << u8::BITS] = {
    let mut groups = [Group::WithoutParts; _];
    let mut row = 0;
    while row < CONSTANT_KINDS.len() {
        let tag = CONSTANT_KINDS[row].tag;
        groups[tag.0 as usize] = match tag {
            Tag::UTF8 => Group::Texts,
            Tag::INTEGER | Tag::FLOAT | Tag::LONG | Tag::DOUBLE => Group::WithoutParts,
            Tag::FIELDREF | Tag::METHODREF | Tag::INTERFACE_METHODREF => Group::Members,
            Tag::METHOD_HANDLE => Group::Handles,
            Tag::DYNAMIC | Tag::INVOKE_DYNAMIC => Group::Dynamic,
            _ => Group::MadeOfTexts,
        };
        row += 1;
    }
    groups
};

/// In place of a constant's tag, if its value cannot stand for it.
const BY_INDEX: Tag = Tag(0);

pub(super) struct Survey<'a> {
    /// For each index, its tag or [`BY_INDEX`].
    tags: Vec<Tag>,
    /// For each index of a text, its shape.
    shapes: Vec<Shape>,
    pub bootstraps: Vec<Bootstrap<'a>>,
    /// Whether a pool built anew from the values would lose something.
    pub needs_pool: bool,
}

impl<'a> Survey<'a> {
    /// `file` is what the class was read from.
    pub fn of(file: &[u8], class: &ClassFile<'a>, mode: Mode) -> Self {
        let pool = &class.pool;
        let indices = || (0..pool.count()).map(|index| index as u16);
        let tags: Vec<_> = indices().map(|index| pool.tag(index).unwrap_or(BY_INDEX)).collect();
        let mut groups: [Vec<u16>; GROUPS] = Default::default();
        for common in [Group::Texts, Group::MadeOfTexts, Group::Members] {
            groups[common as usize].reserve(pool.count());
        }
        for (index, tag) in indices().zip(&tags).skip(1) {
            groups[GROUP_OF[usize::from(tag.0)] as usize].push(index);
        }
        let [texts, made_of_texts, members, handles, dynamic, _] = groups;

        let shapes = vec![Shape::Unusual; pool.count()];
        let mut survey = Self { tags, shapes, bootstraps: bootstraps(class), needs_pool: false };
        for index in texts {
            let text = pool.utf8(index).unwrap_or_default();
            let shape = Padded::within(file, text).shape();
            survey.shapes[usize::from(index)] = shape;
            // Only a declared pool keeps a malformed text as it is.
            survey.needs_pool |= shape == Shape::Unusual && mode == Mode::Values && !texts::is_well_formed(text);
        }
        // In a declared pool, a value stands for the first constant that has it. Without one, equal constants are
        // merged, which would change the program where two dynamic ones are resolved separately.
        if mode > Mode::Values || dynamic.iter().any(|&index| pool.tag(index) == Some(Tag::DYNAMIC)) {
            survey.exclude_duplicates(file, pool);
        }
        survey.require_parts(pool, &made_of_texts, [Tag::UTF8, Tag::UTF8]);
        survey.require_parts(pool, &members, [Tag::CLASS, Tag::NAME_AND_TYPE]);
        for index in handles.into_iter().chain(dynamic) {
            if survey.extent(pool, index, 0).is_none() {
                survey.exclude(index);
            }
        }
        survey
    }

    fn exclude(&mut self, index: u16) {
        self.tags[usize::from(index)] = BY_INDEX;
        self.needs_pool = true;
    }

    fn exclude_duplicates(&mut self, file: &[u8], pool: &Pool) {
        const BUCKETS_PER_CONSTANT: usize = 16;
        /// In place of a bucket's first index. No constant has it.
        const CROWDED: u16 = u16::MAX;
        // Only the few constants that meet another in their bucket are hashed in full.
        let bits = (BUCKETS_PER_CONSTANT * pool.count().max(1)).ilog2();
        let mut first_in_bucket = vec![ConstantIndex::NONE.0; 1 << bits];
        let mut seen = FxHashSet::with_capacity_and_hasher(pool.count() / 4, Default::default());
        for index in (1..pool.count()).map(|index| index as u16).filter(|&index| !pool.raw(index).is_empty()) {
            let hash = Padded::within(file, pool.raw(index)).rough_hash();
            let first = &mut first_in_bucket[(hash >> (u64::BITS - bits)) as usize];
            if *first == ConstantIndex::NONE.0 {
                *first = index;
                continue;
            }
            // That one is added only once, as it may be long.
            if *first != CROWDED {
                seen.insert(pool.raw(std::mem::replace(first, CROWDED)));
            }
            if !seen.insert(pool.raw(index)) {
                self.exclude(index);
            }
        }
    }

    /// Excludes each of the constants unless its first and its last part, which may be one, have these tags.
    fn require_parts(&mut self, pool: &Pool, constants: &[u16], [first_tag, last_tag]: [Tag; 2]) {
        for &index in constants {
            let parts = &pool.raw(index)[size_of::<Tag>()..];
            let fits =
                |part: Option<&[u8; 2]>, tag| part.is_some_and(|&it| self.by_value_as(u16::from_be_bytes(it), tag));
            if !(fits(parts.first_chunk(), first_tag) && fits(parts.last_chunk(), last_tag)) {
                self.exclude(index);
            }
        }
    }

    #[inline]
    pub fn by_value(&self, index: u16) -> bool {
        self.tags.get(usize::from(index)).is_some_and(|&tag| tag != BY_INDEX)
    }

    /// Whether the constant has this tag, and its value can stand for it.
    #[inline]
    pub fn by_value_as(&self, index: u16, tag: Tag) -> bool {
        self.tags.get(usize::from(index)) == Some(&tag)
    }

    /// The shape of a `Utf8` constant.
    #[inline]
    pub fn shape(&self, index: u16) -> Shape {
        self.shapes[usize::from(index)]
    }

    /// The size of the constant's text, if it and all its parts can be written by value.
    /// `depth` counts the dynamic constants around it.
    fn extent(&mut self, pool: &Pool, index: u16, depth: usize) -> Option<Extent> {
        if !self.by_value(index) {
            return None;
        }
        let is_sound = match pool.get(index)? {
            Constant::MethodHandle(_, member) => self.by_value(member) && pool.member_name(member).is_some(),
            Constant::Dynamic(number, member) | Constant::InvokeDynamic(number, member) => {
                let has_name = self.by_value_as(member, Tag::NAME_AND_TYPE);
                return if has_name { self.bootstrap_extent(pool, number, depth) } else { None };
            }
            _ => true,
        };
        is_sound.then_some(Extent { constants: 1, levels: 0 })
    }

    fn bootstrap_extent(&mut self, pool: &Pool, number: u16, depth: usize) -> Option<Extent> {
        let bootstrap = self.bootstraps.get_mut(usize::from(number))?;
        match bootstrap.spelling {
            Spelling::Possible(extent) => return Some(extent),
            Spelling::NotYetKnown if depth < DEEPEST => {}
            _ => return None,
        }
        // It stays so if anything below fails, and a cycle that comes back here finds it so.
        bootstrap.spelling = Spelling::Impossible;
        let BootstrapMethod { method, arguments } = bootstrap.row.clone();
        if !self.by_value_as(method.0, Tag::METHOD_HANDLE) {
            return None;
        }
        let mut whole = Extent { constants: 1, levels: 1 };
        for ConstantIndex(argument) in arguments {
            let part = self.extent(pool, argument, depth + 1)?;
            whole.constants += part.constants;
            whole.levels = whole.levels.max(part.levels + 1);
            if whole.constants > limits::INLINE_CONSTANTS || whole.levels > DEEPEST {
                return None;
            }
        }
        self.bootstraps[usize::from(number)].spelling = Spelling::Possible(whole);
        Some(whole)
    }
}

/// A bootstrap method as the key of a set.
#[derive(PartialEq, Eq)]
struct BootstrapKey<'a>(BootstrapMethod<'a>);

impl Hash for BootstrapKey<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.method.hash(state);
        self.0.arguments.iter().for_each(|argument| argument.hash(state));
    }
}

/// The class's bootstrap methods, or none if their attribute is going to be raw.
fn bootstraps<'a>(class: &ClassFile<'a>) -> Vec<Bootstrap<'a>> {
    let attribute = class.attributes.first(&class.pool, AttributeKind::BootstrapMethods);
    let rows: List<BootstrapMethod> = attribute
        .filter(|attribute| is_affordable(attribute, 0))
        .and_then(|attribute| attribute.read_as().ok())
        .unwrap_or_default();
    let mut seen = FxHashSet::with_capacity_and_hasher(rows.len(), Default::default());
    let surveyed = |row: BootstrapMethod<'a>| {
        // The assembler would take the text of a repeated one for the first.
        let is_first = seen.insert(BootstrapKey(row.clone()));
        Bootstrap { row, spelling: if is_first { Spelling::NotYetKnown } else { Spelling::Impossible } }
    };
    rows.into_iter().map(surveyed).collect()
}
