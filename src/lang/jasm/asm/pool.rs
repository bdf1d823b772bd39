//! Gives each constant its index, and each bootstrap method its number.
//!
//! A declared constant keeps its index. A value takes the first declared constant that has the same bytes once its
//! own parts have their indices; the printer relies on this rule in `--exact`. The others take the free indices by
//! [`Rank`], which is the order that AsmTools gives them.

use rustc_hash::FxHashMap;

use super::symbols::{Id, Rank, Symbol, Symbols, Value};
use super::{Chunk, Rows};
use crate::classfile::Constant;
use crate::classfile::spec::constant::Tag;
use crate::lang::jasm::AssembleOptions;
use crate::text::Span;

/// What stands at a free index between declared ones, and its size.
const FILLER: Constant = Constant::Utf8(&[]);
pub(super) const FILLER_SIZE: usize = size_of::<Tag>() + size_of::<u16>();

/// The highest `constant_pool_count`.
const MOST_SLOTS: usize = u16::MAX as usize;

/// The order in which declared constants are looked at. The parts of each are of an earlier stage than itself.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    AroundTexts,
    Member,
    AroundMember,
    /// The declared bootstrap methods come before this stage.
    WithBootstrap,
}

/// What becomes of a part that has no index yet.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Missing {
    Add,
    GiveUp,
}

/// A finished pool.
pub(super) struct Placed {
    /// The entries, with `constant_pool_count` as their count.
    pub constants: Rows,
    pub indices: Indices,
    /// Each bootstrap method's handle and arguments.
    pub bootstraps: Vec<Vec<u16>>,
    /// The first mention of the first constant for which there was no room.
    pub overflow: Option<Span>,
}

/// Each value's index, or 0 while it has none. In a pool that overflows, it is cut only when it is used.
pub(super) struct Indices(Vec<u32>);

impl Indices {
    #[inline]
    pub fn of(&self, id: Id) -> u16 {
        id.as_literal().unwrap_or_else(|| self.0[id.number()] as u16)
    }
}

/// A constant that refers to others, as its tag and two fields.
type Key = (Tag, u16, u16);

#[derive(Clone, Copy, PartialEq)]
enum Slot {
    Free,
    Holds(Id),
    /// Index 0, or the second half of a long or double.
    Unusable,
}

pub(super) struct Pool<'p, 's> {
    symbols: &'p Symbols<'s>,
    slots: Vec<Slot>,
    indices: Indices,
    declared_keys: FxHashMap<Key, u16>,
    /// No free slot, and no free pair of slots, lies below these.
    first_free: [usize; 2],
    bootstraps: Vec<Vec<u16>>,
    bootstrap_numbers: FxHashMap<Vec<u16>, usize>,
    overflow: Option<Span>,
}

impl<'p, 's> Pool<'p, 's> {
    /// Gives every value its index.
    pub fn new(symbols: &'p Symbols<'s>) -> Self {
        let mut pool = Self {
            symbols,
            slots: Vec::with_capacity(symbols.values.len() + 1),
            indices: Indices(vec![0; symbols.values.len()]),
            declared_keys: FxHashMap::default(),
            first_free: [1, 1],
            bootstraps: Vec::new(),
            bootstrap_numbers: FxHashMap::default(),
            overflow: None,
        };
        pool.slots.push(Slot::Unusable);
        if symbols.declared.is_empty() {
            pool.place_by_rank();
            pool.place_declared_bootstraps();
        } else {
            pool.place_declared();
            for rank in Rank::ALL {
                symbols.all().filter(|(_, symbol)| symbol.rank == rank).for_each(|(id, _)| _ = pool.index(id));
            }
        }
        // Bootstrap methods that are only spelt out are numbered in the order of their first mention.
        if !symbols.lists.is_empty() {
            for symbol in symbols.values.iter().filter(|symbol| matches!(symbol.value, Value::Inline(..))) {
                pool.key(symbol.value, Missing::Add);
            }
        }
        pool
    }

    fn value(&self, id: Id) -> Value {
        self.symbols.values[id.number()].value
    }

    /// Without declarations there are no gaps, so each rank has a stretch of the pool to itself.
    fn place_by_rank(&mut self) {
        let mut sizes = [0; Rank::ALL.len()];
        self.symbols.values.iter().for_each(|symbol| sizes[symbol.rank as usize] += symbol.value.slots());
        let mut end = self.slots.len();
        let mut next = sizes.map(|size| {
            end += size;
            end - size
        });
        self.slots.resize(end, Slot::Unusable);
        for ((id, symbol), index) in self.symbols.all().zip(&mut self.indices.0) {
            let next = &mut next[symbol.rank as usize];
            *index = *next as u32;
            self.slots[*next] = Slot::Holds(id);
            *next += symbol.value.slots();
        }
        if end > MOST_SLOTS {
            let placed = self.symbols.values.iter().zip(&self.indices.0);
            let beyond = placed.filter(|&(symbol, &index)| index as usize + symbol.value.slots() > MOST_SLOTS);
            self.overflow = beyond.min_by_key(|&(_, &index)| index).map(|(symbol, _)| symbol.first_mention);
        }
    }

    fn place_declared(&mut self) {
        let mut referring = Vec::new();
        for (index, id) in
            self.symbols.declared.iter().enumerate().filter_map(|(index, entry)| Some((index, (*entry)?.0)))
        {
            self.occupy(index, id);
            let stage = match self.value(id) {
                Value::Text(_) | Value::Word(..) | Value::TwoWords(..) => {
                    let known = &mut self.indices.0[id.number()];
                    *known = if *known == 0 { index as u32 } else { *known };
                    continue;
                }
                Value::One(..) | Value::Two(Tag::NAME_AND_TYPE, ..) => Stage::AroundTexts,
                Value::Two(..) => Stage::Member,
                Value::Handle(..) | Value::Numbered(..) => Stage::AroundMember,
                Value::Inline(..) => Stage::WithBootstrap,
            };
            referring.push((stage, index as u16, id));
        }
        referring.sort_unstable_by_key(|&(stage, index, _)| (stage, index));
        self.declared_keys.reserve(referring.len());
        let (plain, inline) =
            referring.split_at(referring.partition_point(|&(stage, ..)| stage < Stage::WithBootstrap));
        self.record_keys(plain);
        self.place_declared_bootstraps();
        self.record_keys(inline);
    }

    fn record_keys(&mut self, declared: &[(Stage, u16, Id)]) {
        for &(_, index, id) in declared {
            if let Some(key) = self.key(self.value(id), Missing::Add) {
                self.declared_keys.entry(key).or_insert(index);
            }
        }
    }

    fn place_declared_bootstraps(&mut self) {
        let symbols = self.symbols;
        self.bootstraps.resize(symbols.bootstraps.len(), Vec::new());
        // A list gets its number after those nested in it, so this order finds an inner method before its user.
        let mut order: Vec<_> = symbols.bootstraps.iter().copied().zip(0..).collect();
        order.sort_unstable();
        for (list, number) in order {
            let indices: Vec<_> = symbols.lists[list as usize].iter().map(|&id| self.index(id)).collect();
            let first = self.bootstrap_numbers.entry(indices.clone()).or_insert(number);
            *first = number.min(*first);
            self.bootstraps[number] = indices;
        }
    }

    fn occupy(&mut self, index: usize, id: Id) {
        let end = index + self.value(id).slots();
        while self.slots.len() < end {
            self.slots.push(Slot::Free);
        }
        self.slots[end - 1] = Slot::Unusable;
        self.slots[index] = Slot::Holds(id);
    }

    /// The constant's index; it gets one if it has none.
    #[inline]
    fn index(&mut self, id: Id) -> u16 {
        self.find(id).unwrap_or_else(|| self.add(id))
    }

    #[inline(always)]
    fn find(&mut self, id: Id) -> Option<u16> {
        match id.as_literal().map(u32::from).unwrap_or_else(|| self.indices.0[id.number()]) {
            0 if id == Id::NONE => Some(0),
            0 if self.declared_keys.is_empty() => None,
            0 => self.find_declared(id),
            index => Some(index as u16),
        }
    }

    fn find_declared(&mut self, id: Id) -> Option<u16> {
        let key = self.key(self.value(id), Missing::GiveUp)?;
        let index = *self.declared_keys.get(&key)?;
        self.indices.0[id.number()] = index.into();
        Some(index)
    }

    fn add(&mut self, id: Id) -> u16 {
        let width = self.value(id).slots();
        let index = self.fill_gap(id, width);
        if index + width > MOST_SLOTS {
            self.overflow.get_or_insert(self.symbols.values[id.number()].first_mention);
        }
        self.indices.0[id.number()] = index as u32;
        index as u16
    }

    /// Takes the first `width` free slots in a row, which may be past the end.
    fn fill_gap(&mut self, id: Id, width: usize) -> usize {
        let mut index = self.first_free[width - 1];
        while index < self.slots.len() && self.slots[index..].iter().take(width).any(|&slot| slot != Slot::Free) {
            index += 1;
        }
        self.first_free[width - 1] = index + width;
        self.occupy(index, id);
        index
    }

    /// The fields of a constant that refers to others.
    fn key(&mut self, value: Value, missing: Missing) -> Option<Key> {
        let may_add = missing == Missing::Add;
        let part = |pool: &mut Self, id| if may_add { Some(pool.index(id)) } else { pool.find(id) };
        let (first, second) = match value {
            Value::Text(_) | Value::Word(..) | Value::TwoWords(..) => return None,
            Value::One(_, id) => (0, id),
            Value::Two(_, first, second) => (part(self, first)?, second),
            Value::Handle(kind, id) => (kind.into(), id),
            Value::Numbered(_, number, id) => (number, id),
            Value::Inline(_, list, id) => {
                let list = &self.symbols.lists[list as usize];
                let indices = list.iter().map(|&id| part(self, id)).collect::<Option<Vec<_>>>()?;
                let known = self.bootstrap_numbers.get(&indices).copied();
                (known.or_else(|| may_add.then(|| self.add_bootstrap(indices)))? as u16, id)
            }
        };
        Some((value.tag(), first, part(self, second)?))
    }

    fn add_bootstrap(&mut self, indices: Vec<u16>) -> usize {
        self.bootstrap_numbers.insert(indices.clone(), self.bootstraps.len());
        self.bootstraps.push(indices);
        self.bootstraps.len() - 1
    }

    pub fn finish(mut self, mut chunk: Chunk, options: &AssembleOptions) -> Placed {
        let symbols = self.symbols;
        for index in 1..self.slots.len() {
            match self.slots[index] {
                Slot::Unusable => {}
                Slot::Free => FILLER.write(&mut chunk.bytes),
                Slot::Holds(id) => {
                    let Symbol { value, first_mention, .. } = symbols.values[id.number()];
                    if options.origins {
                        chunk.mark(symbols.declaration(index as u16).map_or(first_mention, |(_, span)| span));
                    }
                    self.constant(value).write(&mut chunk.bytes);
                }
            }
        }
        let constants = Rows { count: self.slots.len(), chunk };
        Placed { constants, indices: self.indices, bootstraps: self.bootstraps, overflow: self.overflow }
    }

    /// The value with the indices of its parts.
    #[inline(always)]
    fn constant(&mut self, value: Value) -> Constant<'p> {
        let joined = |high: u32, low: u32| u64::from(high) << u32::BITS | u64::from(low);
        match value {
            Value::Text(number) => Constant::Utf8(self.symbols.numbered_text(number)),
            Value::Word(Tag::FLOAT, bits) => Constant::Float(bits),
            Value::Word(_, bits) => Constant::Integer(bits.cast_signed()),
            Value::TwoWords(Tag::DOUBLE, high, low) => Constant::Double(joined(high, low)),
            Value::TwoWords(_, high, low) => Constant::Long(joined(high, low).cast_signed()),
            Value::One(Tag::CLASS, name) => Constant::Class(self.indices.of(name)),
            Value::One(Tag::METHOD_TYPE, descriptor) => Constant::MethodType(self.indices.of(descriptor)),
            Value::One(Tag::MODULE, name) => Constant::Module(self.indices.of(name)),
            Value::One(Tag::PACKAGE, name) => Constant::Package(self.indices.of(name)),
            Value::One(_, text) => Constant::String(self.indices.of(text)),
            Value::Two(tag, first, second) => {
                let first = self.indices.of(first);
                let second = self.indices.of(second);
                match tag {
                    Tag::FIELDREF => Constant::Fieldref(first, second),
                    Tag::METHODREF => Constant::Methodref(first, second),
                    Tag::INTERFACE_METHODREF => Constant::InterfaceMethodref(first, second),
                    _ => Constant::NameAndType(first, second),
                }
            }
            Value::Handle(kind, member) => Constant::MethodHandle(kind, self.indices.of(member)),
            Value::Numbered(tag, _, member) | Value::Inline(tag, _, member) => {
                let bootstrap = self.key(value, Missing::Add).map_or(0, |(_, number, _)| number);
                match tag {
                    Tag::DYNAMIC => Constant::Dynamic(bootstrap, self.indices.of(member)),
                    _ => Constant::InvokeDynamic(bootstrap, self.indices.of(member)),
                }
            }
        }
    }
}
