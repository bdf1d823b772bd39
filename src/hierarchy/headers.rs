//! The headers of a source's classes: each read once, and shared between threads.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::declarations::{Declarations, Nest};
use super::header::{Header, KeyMaker, MemberKey};
use super::memo::Memo;
use super::module::Modules;
use super::{ClassSource, LocatedClass};
use crate::classfile::{ClassFile, mutf8};

/// Why a class has no header.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Absence {
    NotFound,
    /// The source has the class and failed to read it, for this reason.
    Unreadable(Arc<str>),
    /// The bytes are no class file.
    Damaged,
    Misnamed,
}

/// The words that follow a class's name.
impl fmt::Display for Absence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotFound => f.write_str("was not found"),
            Self::Unreadable(why) => write!(f, "cannot be read: {why}"),
            Self::Damaged => f.write_str("is damaged"),
            Self::Misnamed => f.write_str("has another name inside"),
        }
    }
}

const RECENT_SLOTS: usize = 1 << 14;

pub(crate) struct Hierarchy<'s> {
    source: &'s dyn ClassSource,
    /// Each class's number in `headers`.
    numbers: Memo<Result<usize, Absence>>,
    /// By the hash of a name, the number that it last led to. Threads read this without taking a lock.
    recent: Box<[AtomicU32]>,
    headers: boxcar::Vec<Header>,
    keys: KeyMaker,
    pub modules: Modules<'s>,
}

impl<'s> Hierarchy<'s> {
    pub fn new(source: &'s dyn ClassSource) -> Self {
        Self {
            source,
            numbers: Memo::default(),
            recent: (0..RECENT_SLOTS).map(|_| AtomicU32::new(0)).collect(),
            headers: boxcar::Vec::new(),
            keys: KeyMaker::default(),
            modules: Modules::new(source),
        }
    }

    /// A class's header. If the class has to be read for it, `inspect` is shown the file, which saves reading it twice.
    pub fn find(&self, name: &[u8], inspect: impl FnOnce(&Header, &[u8], &ClassFile)) -> Result<&Header, Absence> {
        self.number_of(name, inspect).map(|number| self.numbered(number))
    }

    pub fn numbered(&self, number: usize) -> &Header {
        &self.headers[number]
    }

    /// Takes the header from a sound class at hand that is known to be the source's own, which saves reading it again.
    pub fn adopt(&self, name: &[u8], header: impl FnOnce() -> Header) -> Result<usize, Absence> {
        self.number_or(name, || Ok(self.headers.push(Header { is_of_source: true, ..header() })))
    }

    #[inline]
    fn number_or(&self, name: &[u8], work: impl FnOnce() -> Result<usize, Absence>) -> Result<usize, Absence> {
        let key = self.keys.hash(name);
        let slot = &self.recent[key as usize % RECENT_SLOTS];
        // An empty slot holds 0, so each holds its number plus one.
        let guess = (slot.load(Ordering::Acquire) as usize).checked_sub(1);
        if let Some(number) = guess.filter(|&number| self.headers[number].name_key == key) {
            return Ok(number);
        }
        self.numbers.get_or(name, work).inspect(|&number| slot.store(number as u32 + 1, Ordering::Release))
    }

    /// [`Hierarchy::find`], for a caller that keeps the number instead of the header.
    pub fn number_of(&self, name: &[u8], inspect: impl FnOnce(&Header, &[u8], &ClassFile)) -> Result<usize, Absence> {
        self.number_or(name, || {
            let located = self.read(name)?;
            let class = ClassFile::parse(&located.bytes).map_err(|_| Absence::Damaged)?;
            let superclass = Some(&class.super_class).filter(|&&index| index != 0);
            if class.interfaces.iter().chain(superclass).any(|&index| class.pool.class_name(index).is_none()) {
                return Err(Absence::Damaged);
            }
            if class.name() != Some(name) {
                return Err(Absence::Misnamed);
            }
            let mut header = self.header_of(&class);
            header.is_from_module = located.module.is_some();
            header.is_of_source = true;
            inspect(&header, &located.bytes, &class);
            Ok(self.headers.push(header))
        })
    }

    /// A class's file, straight from the source.
    pub fn read(&self, name: &[u8]) -> Result<LocatedClass<'s>, Absence> {
        // A source may turn the name into a path, so it never sees one with `..` or a leading slash.
        let is_plain = |part: &[u8]| !part.is_empty() && memchr::memchr3(b'.', b';', b'[', part).is_none();
        if !name.split(|&byte| byte == b'/').all(is_plain) {
            return Err(Absence::NotFound);
        }
        let located = self.source.locate(&mutf8::decode_lossy(name));
        located.map_err(|failure| Absence::Unreadable(failure.to_string().into()))?.ok_or(Absence::NotFound)
    }

    /// The header of a class at hand, which need not be the source's class of that name.
    pub fn header_of(&self, class: &ClassFile) -> Header {
        let mut header = Header::new(class, &self.keys);
        header.module = self.modules.holding(header.package());
        header
    }

    /// The members by name of a class from [`Hierarchy::find`], unless it can no longer be read.
    pub fn declarations<'h>(&self, header: &'h Header) -> Option<&'h Declarations> {
        header
            .declarations
            .get_or_init(|| self.read_again(header, |class| Some(Box::new(Declarations::of(class)))))
            .as_deref()
    }

    /// The nest of a class from [`Hierarchy::find`], if it has one and can still be read.
    pub fn nest<'h>(&self, header: &'h Header) -> Option<&'h Nest> {
        header.nest.get_or_init(|| self.read_again(header, Nest::of)).as_deref()
    }

    fn read_again<T>(&self, header: &Header, take: fn(&ClassFile) -> Option<T>) -> Option<T> {
        let located = self.read(&header.name).ok()?;
        let class = ClassFile::parse(&located.bytes).ok()?;
        take(&class)
    }

    pub fn key(&self, name: &[u8], descriptor: &[u8]) -> MemberKey {
        self.keys.key(name, descriptor)
    }
}
