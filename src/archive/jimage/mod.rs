//! The jimage format of a JDK's `lib/modules`.
//!
//! A header is followed by a perfect hash table (redirects, then offsets of locations), the locations, the strings
//! that they refer to, and the resources. Numbers are in the byte order of the JDK's platform.

mod compression;
mod index;

use self::index::Index;
use super::container::Entry;
use super::error::{Admit, ErrorKind, Result, within_limit};
use super::storage::Storage;
use crate::classfile::mutf8;

const MAGIC: u32 = 0xCAFE_DADA;
const MAJOR_VERSION: u32 = 1;
const HEADER_SIZE: u64 = 28;
const PACKAGE_ROW_SIZE: usize = 8;
const HASH_PRIME: u32 = 0x0100_0193;

#[derive(Debug)]
pub(super) struct Jimage {
    storage: Storage,
    index: Index,
    order: ByteOrder,
    minor_version: u16,
    table_length: u32,
    locations: u64,
    strings: u64,
    resources: u64,
}

#[derive(Clone, Copy, Debug)]
enum ByteOrder {
    Big,
    Little,
}

/// A resource's name, as offsets of strings, and its place.
struct Location {
    module: u64,
    parent: u64,
    base: u64,
    extension: u64,
    offset: u64,
    /// 0 if the resource is not compressed.
    packed_size: u64,
    size: u64,
}

impl Jimage {
    pub fn recognises(storage: &Storage) -> bool {
        storage.array(0).is_ok_and(|magic| magic == MAGIC.to_le_bytes() || magic == MAGIC.to_be_bytes())
    }

    /// Reads the header only.
    pub fn open(storage: Storage) -> Result<Self> {
        let header: [u8; HEADER_SIZE as usize] = storage.array(0)?;
        let order = if header.starts_with(&MAGIC.to_be_bytes()) { ByteOrder::Big } else { ByteOrder::Little };
        let [_magic, version, _flags, _resource_count, table_length, locations_size, strings_size] =
            std::array::from_fn(|index| number(&header[index * 4..][..4], order));
        let major = version >> 16;
        if major != u64::from(MAJOR_VERSION) {
            return Err(ErrorKind::Unsupported(format!("jimage version {major} is not known")));
        }
        // The table has a redirect and an offset for each slot, of four bytes each.
        let locations = HEADER_SIZE + table_length * 8;
        let strings = locations + locations_size;
        let resources = strings + strings_size;
        storage.check(0, resources)?;
        let minor_version = version as u16;
        let index = Index::new(resources)?;
        Ok(Self {
            storage,
            index,
            order,
            minor_version,
            table_length: table_length as u32,
            locations,
            strings,
            resources,
        })
    }

    pub fn entries(&self) -> Result<Vec<Entry>> {
        let mut entries = Vec::new();
        let mut total = 0;
        for slot in 0..self.table_length {
            let record = self.record(slot)?;
            let name = self.name(&self.location(record)?)?;
            total += name.len();
            within_limit(total as u64)?;
            // The image also describes its own directory tree, under two made-up modules.
            let name = name.strip_prefix(b"/").unwrap_or(&name);
            if !matches!(name.split(|&byte| byte == b'/').next(), Some(b"modules" | b"packages")) {
                entries.push(Entry::at_record(mutf8::decode_lossy(name).as_bytes().into(), record));
            }
        }
        entries.sort_by(|a, b| a.name().cmp(b.name()));
        Ok(entries)
    }

    pub fn read(&self, record: u32, admit: Admit, out: &mut Vec<u8>) -> Result<()> {
        let location = self.location(record)?;
        admit(location.size)?;
        let start = self.resources.saturating_add(location.offset);
        if location.packed_size == 0 {
            return self.storage.read(start, location.size, out);
        }
        self.storage.read(start, location.packed_size, out)?;
        compression::unpack(self, start, out)
    }

    /// The entry of the class with this internal name.
    pub fn find_class(&self, name: &[u8]) -> Result<Option<Entry>> {
        let Some(slash) = memchr::memrchr(b'/', name) else { return Ok(None) };
        for module in self.modules_with(&name[..slash])? {
            if let Some(entry) = self.find_entry(&[&module[..], b"/", name, b".class"].concat())? {
                return Ok(Some(entry));
            }
        }
        Ok(None)
    }

    /// The entry of this name, such as `java.base/module-info.class`.
    pub fn find_entry(&self, name: &[u8]) -> Result<Option<Entry>> {
        let record = self.find(&[b"/", name].concat())?;
        Ok(record.map(|record| Entry::at_record(mutf8::decode_lossy(name).as_bytes().into(), record)))
    }

    /// The modules that have files in a package such as `java/lang`.
    pub fn modules_with(&self, package: &[u8]) -> Result<Vec<Vec<u8>>> {
        let mut key = b"/packages/".to_vec();
        key.extend(package.iter().map(|&byte| if byte == b'/' { b'.' } else { byte }));
        let mut rows = Vec::new();
        if let Some(record) = self.find(&key)? {
            self.read(record, &within_limit, &mut rows)?;
        }
        let mut modules = Vec::new();
        for (mark, module_name) in rows.chunks_exact(PACKAGE_ROW_SIZE).map(|row| row.split_at(4)) {
            if has_files(number(mark, self.order), self.minor_version) {
                let mut module = Vec::new();
                self.string(number(module_name, self.order), &mut module)?;
                modules.push(module);
            }
        }
        Ok(modules)
    }

    fn find(&self, name: &[u8]) -> Result<Option<u32>> {
        if self.table_length == 0 {
            return Ok(None);
        }
        let slot = |seed: u32| {
            let hash = name.iter().fold(seed, |hash, &byte| hash.wrapping_mul(HASH_PRIME) ^ u32::from(byte));
            (hash & 0x7FFF_FFFF) % self.table_length
        };
        let record = match self.table_word(slot(HASH_PRIME).into())? as i32 {
            0 => return Ok(None),
            direct @ ..0 => self.record(!direct as u32)?,
            seed => self.record(slot(seed as u32))?,
        };
        Ok((self.name(&self.location(record)?)? == name).then_some(record))
    }

    fn record(&self, slot: u32) -> Result<u32> {
        self.table_word(u64::from(self.table_length) + u64::from(slot))
    }

    fn table_word(&self, index: u64) -> Result<u32> {
        Ok(number(self.index.peek(&self.storage, HEADER_SIZE + index * 4, &mut [0; 4])?, self.order) as u32)
    }

    /// A location is a run of values, each after a byte with its kind and its length. Kind 0 ends it.
    fn location(&self, record: u32) -> Result<Location> {
        let start = self.locations + u64::from(record);
        let mut buffer = [0; 96];
        let mut rest = self.index.peek(&self.storage, start, &mut buffer)?;
        let mut values = [0; 32];
        while let Some((&head, after)) = rest.split_first() {
            if head >> 3 == 0 {
                let [_, module, parent, base, extension, offset, packed_size, size, ..] = values;
                return Ok(Location { module, parent, base, extension, offset, packed_size, size });
            }
            let Some((value, after)) = after.split_at_checked(usize::from(head & 7) + 1) else { break };
            values[usize::from(head >> 3)] = number(value, ByteOrder::Big);
            rest = after;
        }
        Err(ErrorKind::damaged("a resource's location does not end", start))
    }

    /// `/module/parent/base.extension`, without the parts that are empty.
    fn name(&self, location: &Location) -> Result<Vec<u8>> {
        let mut name = Vec::with_capacity(96);
        let parts = [("/", location.module, "/"), ("", location.parent, "/"), ("", location.base, "")];
        for (before, string, after) in parts.into_iter().chain([(".", location.extension, "")]) {
            // The string at offset 0 is the empty one.
            if string != 0 {
                name.extend(before.bytes());
                self.string(string, &mut name)?;
                name.extend(after.bytes());
            }
        }
        Ok(name)
    }

    /// Appends a string, which is modified UTF-8 up to a NUL.
    fn string(&self, offset: u64, out: &mut Vec<u8>) -> Result<()> {
        let start = self.strings.saturating_add(offset);
        let mut at = start;
        while at < self.resources.min(start.saturating_add(1 << 16)) {
            let chunk = self.index.run(&self.storage, at)?;
            at += chunk.len() as u64;
            let end = memchr::memchr(0, chunk);
            out.extend_from_slice(&chunk[..end.unwrap_or(chunk.len())]);
            if end.is_some() {
                return Ok(());
            }
        }
        Err(ErrorKind::damaged("a string does not end", start))
    }
}

fn number(bytes: &[u8], order: ByteOrder) -> u64 {
    let append = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
    match order {
        ByteOrder::Big => bytes.iter().fold(0, append),
        ByteOrder::Little => bytes.iter().rev().fold(0, append),
    }
}

/// Reads the mark of a module in a package's rows, which also list the modules that only have packages below it.
fn has_files(mark: u64, minor_version: u16) -> bool {
    const OUTSIDE_PREVIEW: u64 = 0x2;
    const HAS_FILES: u64 = 0x4;
    match minor_version {
        // The mark says whether the package is empty.
        0 => mark == 0,
        _ => mark & OUTSIDE_PREVIEW != 0 && mark & HAS_FILES != 0,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_minor_version_marks_a_package_with_files_in_its_own_way() {
        let with_files = |minor_version| Vec::from_iter((0..8).filter(|&mark| has_files(mark, minor_version)));
        assert_eq!(with_files(0), [0]);
        assert_eq!(with_files(1), [6, 7]);
    }
}
