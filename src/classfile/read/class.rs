//! The top level of a class file (JVMS 4.1, 4.5, 4.6).

use super::pool::Pool;
use super::resolve::ConstantLookup;
use crate::classfile::reader::{Error, ErrorKind, Reader, Result};
use crate::classfile::spec::attribute::AttributeKind;
use crate::classfile::spec::attribute_info::Attributes;
use crate::classfile::spec::class_file::MAGIC;
use crate::classfile::spec::code::Code;
use crate::classfile::spec::flags::{ClassFlags, FieldFlags, MethodFlags};
use crate::classfile::spec::index::{ClassIndex, Utf8Index};
use crate::classfile::spec::list::List;
use crate::classfile::spec::rows::BootstrapMethod;
use crate::classfile::spec::version::Version;

/// A class file, borrowed from its bytes. Indices are as the file has them, unchecked.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ClassFile<'a> {
    /// The class file version.
    pub version: Version,
    /// The constant pool.
    pub pool: Pool<'a>,
    /// The class's access flags.
    pub flags: u16,
    /// The pool index of the class itself.
    pub this_class: u16,
    /// The pool index of the superclass, or 0.
    pub super_class: u16,
    /// The pool indices of the direct superinterfaces.
    pub interfaces: Vec<u16>,
    /// The fields, in file order.
    pub fields: Vec<Member<'a>>,
    /// The methods, in file order.
    pub methods: Vec<Member<'a>>,
    /// The class's own attributes.
    pub attributes: Attributes<'a>,
}

/// A field or a method.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Member<'a> {
    /// Where the member starts in the class file.
    pub offset: usize,
    /// The access flags.
    pub flags: u16,
    /// The pool index of the name.
    pub name_index: u16,
    /// The pool index of the descriptor.
    pub descriptor_index: u16,
    /// The member's attributes.
    pub attributes: Attributes<'a>,
}

/// The parts of a class file, in file order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Section {
    /// The magic number and the version.
    Start,
    Constants,
    /// The flags, `this_class` and `super_class`.
    Header,
    Interfaces,
    Fields,
    Methods,
    Attributes,
    /// Whatever follows the last attribute.
    End,
}

/// The point from which a file no longer follows the format.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Damage {
    pub section: Section,
    /// The count that the section declares, if it has one and that much could be read.
    pub count: Option<u16>,
    /// Where the first item that was not kept starts.
    pub offset: usize,
    pub error: Error,
}

impl<'a> ClassFile<'a> {
    /// Reads a class file's structure.
    ///
    /// # Errors
    ///
    /// If the magic number is wrong, a constant has an unknown tag, or the file is too short or too long.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        let magic = Reader::new(bytes).u4()?;
        if magic != MAGIC {
            return Err(Error::new(0, ErrorKind::Magic(magic)));
        }
        match Self::salvage(bytes) {
            (class, None) => Ok(class),
            (_, Some(damage)) => Err(damage.error),
        }
    }

    /// Reads every whole constant, member and attribute up to the first damage. The magic number is not checked.
    pub(crate) fn salvage(bytes: &'a [u8]) -> (Self, Option<Damage>) {
        let mut class = Self::default();
        let mut progress = Progress { reader: Reader::new(bytes), section: Section::Start, count: None };
        let damage = class.read(&mut progress).err().map(|error| Damage {
            section: progress.section,
            count: progress.count,
            offset: progress.reader.offset(),
            error,
        });
        (class, damage)
    }

    fn read(&mut self, progress: &mut Progress<'a>) -> Result<()> {
        let [_magic_high, _magic_low, minor, major] = progress.fixed(Section::Start)?;
        self.version = Version { major, minor };
        let count = progress.counted(Section::Constants)?;
        self.pool.read(&mut progress.reader, count)?;
        [self.flags, self.this_class, self.super_class] = progress.fixed(Section::Header)?;
        for _ in 0..progress.counted(Section::Interfaces)? {
            self.interfaces.push(progress.reader.u2()?);
        }
        for (section, members) in [(Section::Fields, &mut self.fields), (Section::Methods, &mut self.methods)] {
            let count = progress.counted(section)?;
            members.reserve(usize::from(count).min(progress.reader.rest().len() / Member::LEAST_SIZE));
            for _ in 0..count {
                let mut ahead = progress.reader;
                members.push(Member::read(&mut ahead)?);
                progress.reader = ahead;
            }
        }
        let count = progress.counted(Section::Attributes)?;
        self.attributes.read_entries(&mut progress.reader, count)?;
        let [] = progress.fixed(Section::End)?;
        progress.reader.finish()
    }

    /// The class's name in modified UTF-8, with slashes: `java/lang/String`.
    pub fn name(&self) -> Option<&'a [u8]> {
        self.pool.class_name(self.this_class)
    }

    /// The class's flags, typed.
    pub fn class_flags(&self) -> ClassFlags {
        ClassFlags(self.flags)
    }

    /// The class itself.
    pub fn this(&self) -> ClassIndex {
        ClassIndex(self.this_class)
    }

    /// The superclass, which is none for `Object` and for a module.
    pub fn superclass(&self) -> ClassIndex {
        ClassIndex(self.super_class)
    }

    /// The direct superinterfaces.
    pub fn superinterfaces(&self) -> impl ExactSizeIterator<Item = ClassIndex> {
        self.interfaces.iter().copied().map(ClassIndex)
    }

    /// The first field with this name and descriptor.
    pub fn find_field(&self, name: &str, descriptor: &str) -> Option<&Member<'a>> {
        self.fields.iter().find(|field| is_named(&self.pool, (field.name(), field.descriptor()), name, descriptor))
    }

    /// The first method with this name and descriptor.
    pub fn find_method(&self, name: &str, descriptor: &str) -> Option<&Member<'a>> {
        self.methods.iter().find(|method| is_named(&self.pool, (method.name(), method.descriptor()), name, descriptor))
    }

    /// The rows of `BootstrapMethods`, which dynamic constants and call sites name by position.
    ///
    /// # Errors
    ///
    /// If the attribute is malformed. A class without it has no rows.
    pub fn bootstrap_methods(&self) -> Result<Vec<BootstrapMethod<'a>>> {
        match self.attributes.first(&self.pool, AttributeKind::BootstrapMethods) {
            Some(table) => table.read_as::<List<BootstrapMethod>>().map(Vec::from_iter),
            None => Ok(Vec::new()),
        }
    }
}

/// Whether a member's two indices lead to this name and descriptor.
pub(crate) fn is_named<'p>(
    pool: impl ConstantLookup<'p>,
    (name_index, descriptor_index): (Utf8Index, Utf8Index),
    name: &str,
    descriptor: &str,
) -> bool {
    name_index.get(pool).is_some_and(|found| found == name)
        && descriptor_index.get(pool).is_some_and(|found| found == descriptor)
}

/// A reader that stands only between whole items, and knows which section it is in.
struct Progress<'a> {
    reader: Reader<'a>,
    section: Section,
    count: Option<u16>,
}

impl Progress<'_> {
    fn fixed<const N: usize>(&mut self, section: Section) -> Result<[u16; N]> {
        self.section = section;
        self.count = None;
        let bytes = self.reader.bytes(N * 2)?;
        Ok(std::array::from_fn(|at| u16::from_be_bytes([bytes[at * 2], bytes[at * 2 + 1]])))
    }

    fn counted(&mut self, section: Section) -> Result<u16> {
        let [count] = self.fixed(section)?;
        self.count = Some(count);
        Ok(count)
    }
}

impl<'a> Member<'a> {
    /// The size of a member without attributes.
    pub(crate) const LEAST_SIZE: usize = 8;

    /// The member's name.
    pub fn name(&self) -> Utf8Index {
        Utf8Index(self.name_index)
    }

    /// The member's descriptor.
    pub fn descriptor(&self) -> Utf8Index {
        Utf8Index(self.descriptor_index)
    }

    /// The flags, read as a field's.
    pub fn field_flags(&self) -> FieldFlags {
        FieldFlags(self.flags)
    }

    /// The flags, read as a method's.
    pub fn method_flags(&self) -> MethodFlags {
        MethodFlags(self.flags)
    }

    #[inline]
    pub(crate) fn read(reader: &mut Reader<'a>) -> Result<Self> {
        Ok(Self {
            offset: reader.offset(),
            flags: reader.u2()?,
            name_index: reader.u2()?,
            descriptor_index: reader.u2()?,
            attributes: Attributes::read(reader)?,
        })
    }

    /// The method's first `Code` attribute, if it has one.
    ///
    /// # Errors
    ///
    /// If the attribute's parts do not add up to its length.
    #[inline]
    pub fn code(&self, pool: &Pool) -> Result<Option<Code<'a>>> {
        self.attributes.first(pool, AttributeKind::Code).map(|attribute| Code::parse(&attribute)).transpose()
    }
}
