//! The constant pool of a class that is being built (JVMS 4.4).

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::error::{BuildError, BuildErrorKind, fit};
use super::output::Output;
use crate::classfile::mutf8::Text;
use crate::classfile::read::class::ClassFile;
use crate::classfile::read::pool::{Pool, decode, indices_in};
use crate::classfile::read::resolve::{ConstantLookup, RawLookup};
use crate::classfile::spec::attribute::AttributeKind;
use crate::classfile::spec::constant::{Constant, Tag};
use crate::classfile::spec::index::{BootstrapIndex, ConstantIndex, MethodHandleIndex, Utf8Index};
use crate::classfile::spec::list::List;
use crate::classfile::spec::rows::BootstrapMethod;
use crate::classfile::writer::Put;

/// How many constants are looked for in a parsed pool one entry at a time, before all of it is hashed.
/// Most changes need a few constants only, and a search costs a small part of what hashing does.
const SEARCHES_BEFORE_HASHING: usize = 64;

/// A bootstrap method's handle and its arguments.
type Bootstrap = (MethodHandleIndex, Vec<ConstantIndex>);

/// The constants and bootstrap methods of a class that is being built.
///
/// A constant that is asked for by value is added only if the pool lacks it. An index never changes once it is given
/// out, and the constants of a parsed class keep theirs.
#[derive(Clone, Debug, Default)]
pub struct PoolBuilder<'a> {
    /// The class whose pool this one continues.
    base: Option<&'a ClassFile<'a>>,
    /// The new constants.
    pub(super) added: Output,
    /// Where each new index's bytes end in `added`.
    ends: Vec<usize>,
    /// Indices by the hash of their bytes. A constant whose hash is taken stands under the next free number.
    by_hash: FxHashMap<u64, u16>,
    searches: usize,
    /// All bootstrap methods, once one has been asked for.
    bootstraps: Option<Bootstraps>,
    /// What everything that is added to the class is attributed to.
    pub(super) origin: Option<usize>,
    /// The first thing that went wrong anywhere in the class.
    pub(super) error: Option<BuildError>,
}

#[derive(Clone, Debug, Default)]
struct Bootstraps {
    name: Utf8Index,
    rows: Vec<Bootstrap>,
    numbers: FxHashMap<Bootstrap, usize>,
    /// How many of the rows the parsed class had.
    inherited: usize,
}

impl<'p> ConstantLookup<'p> for &'p PoolBuilder<'_> {}

impl<'p> RawLookup<'p> for &'p PoolBuilder<'_> {
    #[inline]
    fn raw_at(self, index: u16) -> &'p [u8] {
        let raw = self.raw(index);
        // What `push_bytes` added may be no constant at all.
        if usize::from(index) < self.base_count() || Pool::is_whole(raw) { raw } else { &[] }
    }
}

impl<'a> PoolBuilder<'a> {
    pub(super) fn continuing(class: &'a ClassFile<'a>) -> Self {
        Self { base: Some(class), ..Self::default() }
    }

    /// One more than the highest index.
    pub fn count(&self) -> usize {
        self.base_count() + self.ends.len()
    }

    #[inline]
    fn base_count(&self) -> usize {
        self.base.map_or(1, |class| class.pool.count())
    }

    /// The constant at `index`.
    pub fn get(&self, index: u16) -> Option<Constant<'_>> {
        self.constant_at(index)
    }

    /// The text of a `Utf8` constant.
    #[inline]
    pub fn text(&self, index: Utf8Index) -> Option<Text<'_>> {
        index.get(self)
    }

    /// The descriptor of a member reference, a dynamic constant or a call site.
    pub(super) fn descriptor_of(&self, index: u16) -> Option<&[u8]> {
        let (tag, _, member) = indices_in(self.raw_at(index))?;
        let kinds = [Tag::FIELDREF, Tag::METHODREF, Tag::INTERFACE_METHODREF, Tag::DYNAMIC, Tag::INVOKE_DYNAMIC];
        match indices_in(self.raw_at(member))? {
            (Tag::NAME_AND_TYPE, _, descriptor) if kinds.contains(&tag) => Some(self.text(Utf8Index(descriptor))?.0),
            _ => None,
        }
    }

    #[inline]
    fn raw(&self, index: u16) -> &[u8] {
        let Some(number) = usize::from(index).checked_sub(self.base_count()) else {
            return self.base.map_or(&[], |class| class.pool.raw(index));
        };
        let Some(&end) = self.ends.get(number) else { return &[] };
        let start = number.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.added.bytes[start..end]
    }

    /// The index of the first constant that has exactly these fields, which may be any numbers. It is added if needed.
    pub fn intern(&mut self, constant: Constant) -> ConstantIndex {
        let start = self.added.bytes.len();
        self.encode(constant);
        match self.find(start) {
            Ok(index) => {
                self.added.bytes.truncate(start);
                ConstantIndex(index)
            }
            Err(key) => self.commit(start, Tag(self.added.bytes[start]).slots(), Some(key)),
        }
    }

    /// Adds the constant, even if the pool has one like it.
    pub fn push(&mut self, constant: Constant) -> ConstantIndex {
        let start = self.added.bytes.len();
        self.encode(constant);
        let key = self.find(start).err();
        self.commit(start, Tag(self.added.bytes[start]).slots(), key)
    }

    /// Adds any bytes, tag first, as a constant that takes one index. An empty slice only uses up an index.
    pub fn push_bytes(&mut self, bytes: &[u8]) -> ConstantIndex {
        let start = self.added.bytes.len();
        self.added.bytes.extend_from_slice(bytes);
        self.commit(start, 1, None)
    }

    fn encode(&mut self, constant: Constant) {
        if let Constant::Utf8(text) = constant
            && let Err(kind) = fit::<u16>(text.len(), "the length of a Utf8 constant")
        {
            self.fail(kind);
            return Constant::Utf8(&[]).write(&mut self.added.bytes);
        }
        constant.write(&mut self.added.bytes);
    }

    /// Looks for the bytes from `start` on. If there is no such constant, gives the key that it is to stand under.
    fn find(&mut self, start: usize) -> Result<u16, u64> {
        if self.searches == SEARCHES_BEFORE_HASHING {
            self.hash_base();
        }
        let wanted = &self.added.bytes[start..];
        let found = self.probe(wanted);
        if let (Err(key), Some(base)) = (found, self.base)
            && self.searches < SEARCHES_BEFORE_HASHING
            && !self.has_new_part(wanted)
        {
            self.searches += 1;
            if let Some(index) = base.pool.position(wanted) {
                self.by_hash.insert(key, index);
                return Ok(index);
            }
        }
        found
    }

    /// Whether a constant refers to a new one, so that the parsed pool need not be searched for it.
    fn has_new_part(&self, constant: &[u8]) -> bool {
        use Constant::*;
        let last_part = match decode(constant) {
            Some(Class(part) | String(part)) => part,
            Some(NameAndType(a, b) | Fieldref(a, b) | Methodref(a, b) | InterfaceMethodref(a, b)) => a.max(b),
            _ => return false,
        };
        (self.base_count()..self.count()).contains(&last_part.into())
    }

    #[inline]
    fn probe(&self, wanted: &[u8]) -> Result<u16, u64> {
        let mut key = FxBuildHasher.hash_one(wanted);
        while let Some(&index) = self.by_hash.get(&key) {
            if self.raw(index) == wanted {
                return Ok(index);
            }
            key = key.wrapping_add(1);
        }
        Err(key)
    }

    fn hash_base(&mut self) {
        self.searches += 1;
        let Some(base) = self.base else { return };
        self.by_hash.reserve(base.pool.count());
        for (index, _) in base.pool.iter() {
            if let Err(key) = self.probe(base.pool.raw(index)) {
                self.by_hash.insert(key, index);
            }
        }
    }

    /// Makes the bytes from `start` on a constant.
    fn commit(&mut self, start: usize, slots: usize, key: Option<u64>) -> ConstantIndex {
        let index = self.count();
        if index + slots > usize::from(u16::MAX) {
            self.added.bytes.truncate(start);
            self.fail(BuildErrorKind::PoolFull);
            return ConstantIndex::NONE;
        }
        self.added.origins.note(start, self.origin);
        self.ends.extend(std::iter::repeat_n(self.added.bytes.len(), slots));
        self.by_hash.extend(key.map(|key| (key, index as u16)));
        ConstantIndex(index as u16)
    }

    /// The row of `BootstrapMethods` with this method and these arguments. It is added if needed, and
    /// the class gets the attribute when it is written.
    pub fn bootstrap(&mut self, method: MethodHandleIndex, arguments: &[ConstantIndex]) -> BootstrapIndex {
        let mut table = self.bootstraps.take().unwrap_or_else(|| self.inherit_bootstraps());
        let number = *table.numbers.entry((method, arguments.to_vec())).or_insert_with_key(|row| {
            table.rows.push(row.clone());
            table.rows.len() - 1
        });
        self.bootstraps = Some(table);
        BootstrapIndex(self.checked(fit(number, "the number of a bootstrap method")))
    }

    fn inherit_bootstraps(&mut self) -> Bootstraps {
        let kind = AttributeKind::BootstrapMethods;
        let name = Utf8Index(self.intern(Constant::Utf8(kind.name().as_bytes())).0);
        let mut table = Bootstraps { name, ..Bootstraps::default() };
        let attribute = self.base.and_then(|class| class.attributes.first(&class.pool, kind));
        let rows = attribute.map_or(Ok(List::default()), |attribute| attribute.read_as::<List<BootstrapMethod>>());
        for row in self.checked(rows.map_err(BuildErrorKind::Malformed)) {
            let row = (row.method, Vec::from_iter(row.arguments));
            table.numbers.entry(row.clone()).or_insert(table.rows.len());
            table.rows.push(row);
        }
        table.inherited = table.rows.len();
        table
    }

    /// The name and the rows of `BootstrapMethods`, if some row is new.
    pub(super) fn grown_bootstraps(&self) -> Option<(Utf8Index, List<'static, BootstrapMethod<'static>>)> {
        let table = self.bootstraps.as_ref().filter(|table| table.rows.len() > table.inherited)?;
        let rows = table.rows.iter().cloned();
        Some((
            table.name,
            rows.map(|(method, arguments)| BootstrapMethod { method, arguments: arguments.into() }).collect(),
        ))
    }

    /// Writes the count, or `stated` in its place, and the constants.
    pub(super) fn write(&self, stated: Option<u16>, out: &mut Output) {
        let unchanged = self.base.filter(|_| self.ends.is_empty()).map(|class| class.pool.declared_count);
        // `commit` keeps the count of a pool that has grown within 16 bits.
        out.bytes.put_u2(stated.or(unchanged).unwrap_or(self.count() as u16));
        out.bytes.extend_from_slice(self.base.map_or(&[], |class| class.pool.bytes));
        out.append(&self.added.bytes, &self.added.origins);
    }

    pub(super) fn size(&self) -> usize {
        self.base.map_or(0, |class| class.pool.bytes.len()) + self.added.bytes.len()
    }

    #[cold]
    pub(super) fn fail(&mut self, kind: BuildErrorKind) {
        self.error.get_or_insert(kind.at(self.origin));
    }

    /// The value; or, with the error noted, any value, since the class will not be written.
    #[inline]
    pub(super) fn checked<T: Default>(&mut self, result: Result<T, BuildErrorKind>) -> T {
        result.unwrap_or_else(|kind| {
            self.fail(kind);
            T::default()
        })
    }
}
