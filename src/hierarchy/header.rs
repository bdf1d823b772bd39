//! A class without its pool and code, kept small since one is held for every class that was ever needed.

use std::hash::{BuildHasher, Hasher};
use std::sync::{Arc, OnceLock};

use foldhash::quality::RandomState;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarations::{Declarations, Nest};
use super::module::Module;
use crate::archive::name::package;
use crate::classfile::spec::flags;
use crate::classfile::{AttributeKind, ClassFile, ClassIndex, List};

/// Among more members than this, one is found by a binary search.
const MOST_WALKED: usize = 512;

/// A keyed hash of a member's name and descriptor, which stands for both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct MemberKey(u64);

impl MemberKey {
    fn of_hashes(name: u64, descriptor: u64) -> Self {
        Self(name.rotate_left(1) ^ descriptor)
    }

    /// The key's bit in [`Header::member_bits`].
    fn bit(self) -> u64 {
        1 << (self.0 % u64::from(u64::BITS))
    }
}

/// Hashes names and descriptors. Its own key differs from run to run, so a class cannot aim at a collision.
#[derive(Default)]
pub(super) struct KeyMaker(RandomState);

impl KeyMaker {
    pub fn key(&self, name: &[u8], descriptor: &[u8]) -> MemberKey {
        MemberKey::of_hashes(self.hash(name), self.hash(descriptor))
    }

    #[inline]
    pub fn hash(&self, text: &[u8]) -> u64 {
        let mut hasher = self.0.build_hasher();
        hasher.write(text);
        hasher.finish()
    }
}

/// A field or method that a class declares.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DeclaredMember {
    pub key: MemberKey,
    pub flags: u16,
    pub is_method: bool,
    /// Its number among the fields and then the methods, in the order of the file.
    pub number: u32,
}

impl DeclaredMember {
    /// Whether this is a method that takes part in overriding. Constructors do not, but none of them is final.
    pub fn is_virtual(&self) -> bool {
        self.is_method && self.flags & (flags::PRIVATE | flags::STATIC) == 0
    }
}

/// What is known of a class that loads with all its supertypes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settled {
    /// How many levels of supertypes it has.
    pub height: u16,
    /// Whether it and all its supertypes have names of the platform.
    pub is_platform: bool,
}

#[derive(Debug)]
pub(crate) struct Header {
    pub name: Box<[u8]>,
    /// Keyed hashes, which are compared in place of the name and the package since those lie elsewhere in memory.
    pub(super) name_key: u64,
    pub(super) package_key: u64,
    pub flags: u16,
    pub superclass: Option<Box<[u8]>>,
    pub interfaces: Box<[Box<[u8]>]>,
    /// The permitted subclasses, if the class is sealed.
    pub permitted: Option<Box<[Box<[u8]>]>>,
    /// In the order of their keys.
    pub members: Box<[DeclaredMember]>,
    /// Has the bit of each member's key. Most searches fail, and this ends them without a look at the members.
    pub(super) member_bits: u64,
    /// The virtual methods that are final.
    pub final_methods: Box<[DeclaredMember]>,
    /// Whether the class's objects have no identity.
    pub is_value_class: bool,
    /// The platform's module that holds the class's package, if any.
    pub module: Option<Arc<Module>>,
    /// Whether the class was read from a module, whose exports then guard it.
    pub is_from_module: bool,
    /// Whether this is the class that the source has under its name, and not another that hides it.
    pub is_of_source: bool,
    pub settled: OnceLock<Settled>,
    pub(super) declarations: OnceLock<Option<Box<Declarations>>>,
    pub(super) nest: OnceLock<Option<Box<Nest>>>,
    /// The linker's number for the class, once it has loaded it.
    pub loaded_as: OnceLock<u32>,
    /// Set once the verifier has found no error in the class's format.
    pub has_sound_format: OnceLock<()>,
    /// Set if it has also looked for warnings in the format, and found none.
    pub has_flawless_format: OnceLock<()>,
    /// Set once it has found nothing against the class's code.
    pub has_sound_code: OnceLock<()>,
}

impl Header {
    pub(super) fn new(class: &ClassFile, keys: &KeyMaker) -> Self {
        let members = declared_members(class, keys);
        let is_final = |member: &DeclaredMember| member.is_virtual() && member.flags & flags::FINAL != 0;
        let identity_or_interface = class.flags & (flags::IDENTITY | flags::INTERFACE) != 0;
        let name = class.name().unwrap_or_default();
        Self {
            name: name.into(),
            name_key: keys.hash(name),
            package_key: keys.hash(package(name)),
            flags: class.flags,
            superclass: class.pool.class_name(class.super_class).map(Box::from),
            interfaces: distinct_names(class, class.interfaces.iter().copied()),
            permitted: listed_classes(class, AttributeKind::PermittedSubclasses),
            final_methods: members.iter().copied().filter(is_final).collect(),
            member_bits: members.iter().fold(0, |bits, member| bits | member.key.bit()),
            members,
            is_value_class: class.version.has_value_classes() && !identity_or_interface,
            module: None,
            is_from_module: false,
            is_of_source: false,
            settled: OnceLock::new(),
            declarations: OnceLock::new(),
            nest: OnceLock::new(),
            loaded_as: OnceLock::new(),
            has_sound_format: OnceLock::new(),
            has_flawless_format: OnceLock::new(),
            has_sound_code: OnceLock::new(),
        }
    }

    pub fn is(&self, flag: u16) -> bool {
        self.flags & flag != 0
    }

    /// The field or method, if this class declares it.
    #[inline]
    pub fn member(&self, key: MemberKey) -> Option<DeclaredMember> {
        if self.member_bits & key.bit() == 0 { None } else { self.search(key) }
    }

    /// Keys are spread evenly, so a key tells roughly where it stands, and a short walk from there finds it.
    #[inline]
    fn search(&self, key: MemberKey) -> Option<DeclaredMember> {
        let members = &*self.members;
        let mut at = (((key.0 >> u32::BITS) * members.len() as u64) >> u32::BITS) as usize;
        // Only a class that declares one member many times has an uneven spread, and a walk could then be long.
        if members.len() > MOST_WALKED {
            at = members.partition_point(|member| member.key < key);
        } else {
            while at > 0 && members[at - 1].key >= key {
                at -= 1;
            }
            while members.get(at).is_some_and(|member| member.key < key) {
                at += 1;
            }
        }
        members.get(at).copied().filter(|member| member.key == key)
    }

    /// The nest, for a caller that has the class's file at hand. It is kept, which saves reading the file again.
    pub fn note_nest(&self, class: &ClassFile) -> Option<&Nest> {
        self.nest.get_or_init(|| Nest::of(class)).as_deref()
    }

    /// The package's name, with slashes.
    pub fn package(&self) -> &[u8] {
        package(&self.name)
    }

    pub fn shares_package(&self, other: &Header) -> bool {
        self.package_key == other.package_key
    }

    /// The name of the class's module, or `None` for the class path's.
    pub fn module_name(&self) -> Option<&str> {
        self.module.as_ref().map(|module| &*module.name)
    }
}

fn declared_members(class: &ClassFile, keys: &KeyMaker) -> Box<[DeclaredMember]> {
    // Thousands of members may share one huge name or descriptor, which is then hashed once.
    const LONG_TEXT: usize = 256;
    let mut long_texts = FxHashMap::default();
    let mut hash = |index: u16| match class.pool.utf8(index).unwrap_or_default() {
        text if text.len() < LONG_TEXT => keys.hash(text),
        text => *long_texts.entry(index).or_insert_with(|| keys.hash(text)),
    };
    let members = class.fields.iter().chain(&class.methods).enumerate().map(|(number, member)| DeclaredMember {
        key: MemberKey::of_hashes(hash(member.name_index), hash(member.descriptor_index)),
        flags: member.flags,
        is_method: number >= class.fields.len(),
        number: number as u32,
    });
    let mut members: Box<[_]> = members.collect();
    members.sort_unstable_by_key(|member| u128::from(member.key.0) << u32::BITS | u128::from(member.number));
    members
}

/// The classes that an attribute lists, if the class has it and is new enough for a JVM to read it.
pub(super) fn listed_classes(class: &ClassFile, kind: AttributeKind) -> Option<Box<[Box<[u8]>]>> {
    if class.version.major < kind.since() {
        return None;
    }
    let rows: List<ClassIndex> = class.attributes.first(&class.pool, kind)?.read_as().ok()?;
    Some(distinct_names(class, rows.into_iter().map(u16::from)))
}

/// The names in some `Class` constants. Each text is copied once, so the copies never outgrow the class file.
fn distinct_names(class: &ClassFile, indices: impl ExactSizeIterator<Item = u16>) -> Box<[Box<[u8]>]> {
    let mut seen = FxHashSet::default();
    let is_single = indices.len() == 1;
    let distinct = indices.filter(|&index| is_single || seen.insert(class.pool.raw(index)));
    distinct.filter_map(|index| class.pool.class_name(index)).map(Box::from).collect()
}
