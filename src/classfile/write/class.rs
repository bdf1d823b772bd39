//! A class that is being built or changed (JVMS 4.1).

use super::attribute::{AttributeBuilder, borrowed, write_attributes};
use super::constants::ToIndex;
use super::encode::{Encode, FIXED_SIZE};
use super::error::{BuildError, BuildErrorKind, Built};
use super::member::{FrameState, MemberBuilder, MemberEditor};
use super::output::{Origins, Output};
use super::pool::PoolBuilder;
use crate::classfile::read::class::ClassFile;
use crate::classfile::spec::attribute::{AttributeKind, AttributeValue};
use crate::classfile::spec::class_file::MAGIC;
use crate::classfile::spec::flags::{ClassFlags, FieldFlags, MethodFlags};
use crate::classfile::spec::index::{ClassIndex, Utf8Index};
use crate::classfile::spec::version::Version;

/// A class that is being built, or a parsed one that is being changed.
///
/// It writes what it is told, proper or not. What cannot be encoded is an error: the first one is kept, and
/// [`to_bytes`](Self::to_bytes) returns it, so the calls on the way need no checks. The parts are public, so they can
/// be replaced, sorted or removed like any Rust values.
///
/// ```
/// use classforge::classfile::{ClassBuilder, ClassFile, MethodFlags, Opcode};
///
/// let mut class = ClassBuilder::new("Hello");
/// class.method(MethodFlags::PUBLIC | MethodFlags::STATIC, "main", "([Ljava/lang/String;)V").code(|code| {
///     code.get_static("java/lang/System", "out", "Ljava/io/PrintStream;")
///         .ldc("Hello")
///         .invoke_virtual("java/io/PrintStream", "println", "(Ljava/lang/String;)V")
///         .op(Opcode::RETURN);
/// });
/// let bytes = class.to_bytes()?;
/// assert_eq!(ClassFile::parse(&bytes)?.methods.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ClassBuilder<'a> {
    /// The class file version.
    pub version: Version,
    /// The constants and bootstrap methods.
    pub pool: PoolBuilder<'a>,
    /// The class's flags.
    pub flags: ClassFlags,
    /// The class itself.
    pub this_class: ClassIndex,
    /// The superclass, or none.
    pub super_class: ClassIndex,
    /// The direct superinterfaces.
    pub interfaces: Vec<ClassIndex>,
    /// The fields, in the order in which they are written.
    pub fields: Vec<MemberBuilder<'a>>,
    /// The methods, in the order in which they are written.
    pub methods: Vec<MemberBuilder<'a>>,
    /// The class's own attributes. If the pool has new bootstrap methods, its table is written in place of the first
    /// `BootstrapMethods` here, or else last.
    pub attributes: Vec<AttributeBuilder<'a>>,
    /// Numbers to write in place of the true ones.
    pub stated: StatedClass,
    /// Bytes to write after the last attribute.
    pub trailing: Vec<u8>,
    /// The origin of the bytes that belong to no constant, member or attribute.
    pub origin: Option<usize>,
}

/// Numbers to write in a class file in place of the true ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StatedClass {
    /// `magic`
    pub magic: Option<u32>,
    /// `constant_pool_count`
    pub constants: Option<u16>,
    /// `interfaces_count`
    pub interfaces: Option<u16>,
    /// `fields_count`
    pub fields: Option<u16>,
    /// `methods_count`
    pub methods: Option<u16>,
    /// `attributes_count`
    pub attributes: Option<u16>,
}

impl PoolBuilder<'_> {
    /// As [`ClassBuilder::set_origin`], for a caller that holds only the pool.
    pub fn set_origin(&mut self, origin: usize) -> &mut Self {
        self.origin = Some(origin);
        self
    }
}

impl<'a> ClassBuilder<'a> {
    /// A public class of Java 8 that extends `Object` and has no members. The name has slashes: `com/example/Main`.
    ///
    /// [`ClassBuilder::default`] gives one with nothing set and an empty pool.
    pub fn new(name: impl ToIndex<ClassIndex>) -> Self {
        let mut class =
            Self { version: Version::JAVA_8, flags: ClassFlags::PUBLIC | ClassFlags::SUPER, ..Self::default() };
        class.this_class = name.to_index(&mut class.pool);
        class.extends("java/lang/Object");
        class
    }

    /// Opens a parsed class for change. What is not touched keeps its bytes, and every constant keeps its index.
    pub fn edit(class: &'a ClassFile<'a>) -> Self {
        Self {
            version: class.version,
            pool: PoolBuilder::continuing(class),
            flags: class.class_flags(),
            this_class: class.this(),
            super_class: class.superclass(),
            interfaces: class.superinterfaces().collect(),
            fields: class.fields.iter().map(MemberBuilder::from).collect(),
            methods: class.methods.iter().map(MemberBuilder::from).collect(),
            attributes: borrowed(&class.attributes),
            ..Self::default()
        }
    }

    /// Attributes every constant, member, attribute, instruction and table row that is added from now on to `origin`,
    /// which is any number, such as a source line. Errors and [`Origins`] give it back.
    pub fn set_origin(&mut self, origin: usize) -> &mut Self {
        self.pool.origin = Some(origin);
        self
    }

    /// Sets the superclass.
    pub fn extends(&mut self, class: impl ToIndex<ClassIndex>) -> &mut Self {
        self.super_class = class.to_index(&mut self.pool);
        self
    }

    /// Adds an interface.
    pub fn implements(&mut self, interface: impl ToIndex<ClassIndex>) -> &mut Self {
        self.interfaces.push(interface.to_index(&mut self.pool));
        self
    }

    /// Adds an attribute.
    pub fn attribute(&mut self, value: &AttributeValue) -> &mut Self {
        self.attributes.push(self.pool.attribute(value));
        self
    }

    /// Adds a `SourceFile` attribute.
    pub fn source_file(&mut self, name: impl ToIndex<Utf8Index>) -> &mut Self {
        let name = self.pool.utf8(name);
        self.attribute(&AttributeValue::SourceFile(name))
    }

    /// Adds a `Signature` attribute.
    pub fn signature(&mut self, signature: impl ToIndex<Utf8Index>) -> &mut Self {
        let signature = self.pool.utf8(signature);
        self.attribute(&AttributeValue::Signature(signature))
    }

    /// Adds a field.
    pub fn field(
        &mut self,
        flags: FieldFlags,
        name: impl ToIndex<Utf8Index>,
        descriptor: impl ToIndex<Utf8Index>,
    ) -> MemberEditor<'_, 'a> {
        self.fields.push(MemberBuilder::new(&mut self.pool, flags.into(), name, descriptor));
        self.field_at(self.fields.len() - 1)
    }

    /// Adds a method.
    pub fn method(
        &mut self,
        flags: MethodFlags,
        name: impl ToIndex<Utf8Index>,
        descriptor: impl ToIndex<Utf8Index>,
    ) -> MemberEditor<'_, 'a> {
        self.methods.push(MemberBuilder::new(&mut self.pool, flags.into(), name, descriptor));
        self.method_at(self.methods.len() - 1)
    }

    /// The field at this position in `fields`, to be changed. Like indexing, this panics if there is none.
    pub fn field_at(&mut self, position: usize) -> MemberEditor<'_, 'a> {
        MemberEditor { pool: &mut self.pool, member: &mut self.fields[position], class: self.this_class }
    }

    /// The method at this position in `methods`, to be changed. Like indexing, this panics if there is none.
    pub fn method_at(&mut self, position: usize) -> MemberEditor<'_, 'a> {
        MemberEditor { pool: &mut self.pool, member: &mut self.methods[position], class: self.this_class }
    }

    /// The class file.
    ///
    /// # Errors
    ///
    /// The first thing that could not be encoded.
    pub fn to_bytes(&self) -> Result<Vec<u8>, BuildError> {
        Ok(self.to_bytes_with_origins()?.0)
    }

    /// The class file, and the [origin](Self::set_origin) of each of its bytes.
    ///
    /// # Errors
    ///
    /// The first thing that could not be encoded.
    pub fn to_bytes_with_origins(&self) -> Result<(Vec<u8>, Origins), BuildError> {
        let mut out = self.write(self.methods.iter(), self.stated)?;
        // A JVM verifies a class of version 50 without its frames if they are wrong.
        if self.version >= Version::JAVA_7
            && let Some(method) = self.methods.iter().find(|method| method.frames == FrameState::Needed)
        {
            return Err(method.blame(BuildErrorKind::FramesNeeded.at(method.origin), &self.pool));
        }
        out.mark(self.origin);
        out.bytes.extend_from_slice(&self.trailing);
        Ok((out.bytes, out.origins))
    }

    /// Writes the class with these methods.
    pub(super) fn write<'m>(
        &'m self,
        methods: impl Iterator<Item = &'m MemberBuilder<'a>> + Clone,
        stated: StatedClass,
    ) -> Built<Output> {
        if let Some(error) = &self.pool.error {
            return Err(error.clone());
        }
        let mut out = Output::with_capacity(self.size());
        out.mark(self.origin);
        out.bytes.put_file_head(stated.magic.unwrap_or(MAGIC), self.version);
        self.pool.write(stated.constants, &mut out);

        out.mark(self.origin);
        out.bytes.put_class_head(self.flags.0, self.this_class.0, self.super_class.0);
        out.count(self.interfaces.len(), stated.interfaces, "the number of interfaces")?;
        self.interfaces.iter().for_each(|interface| out.bytes.put_index(interface.0));

        out.count(self.fields.len(), stated.fields, "the number of fields")?;
        self.fields.iter().try_for_each(|field| field.write(&mut out))?;

        out.mark(self.origin);
        out.count(methods.clone().count(), stated.methods, "the number of methods")?;
        for method in methods {
            method.write(&mut out)?;
        }

        out.mark(self.origin);
        let with_bootstraps = self.attributes_with_bootstraps()?;
        write_attributes(with_bootstraps.as_ref().unwrap_or(&self.attributes), stated.attributes, &mut out)?;
        Ok(out)
    }

    /// The attributes with the pool's bootstrap methods among them, if some of those are new.
    fn attributes_with_bootstraps(&self) -> Built<Option<Vec<AttributeBuilder<'a>>>> {
        let Some((name, rows)) = self.pool.grown_bootstraps() else { return Ok(None) };
        let empty = AttributeBuilder::from_output(name, Output::default(), self.origin);
        let table = empty.with_value(&AttributeValue::BootstrapMethods(rows))?;
        let mut attributes = self.attributes.clone();
        match attributes.iter_mut().find(|it| it.kind(&self.pool) == Some(AttributeKind::BootstrapMethods)) {
            Some(old) => *old = table,
            None => attributes.push(table),
        }
        Ok(Some(attributes))
    }

    /// The size of the file, bootstrap methods aside.
    fn size(&self) -> usize {
        let members: usize = self.fields.iter().chain(&self.methods).map(MemberBuilder::size).sum();
        let attributes: usize = self.attributes.iter().map(AttributeBuilder::size).sum();
        FIXED_SIZE + self.pool.size() + size_of_val(&self.interfaces[..]) + members + attributes
    }
}
