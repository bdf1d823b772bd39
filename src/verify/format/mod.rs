//! Format checking (JVMS 4.8): what HotSpot refuses while it reads a class, in the order in which it reads.

mod advice;
mod attributes;
mod code;
mod constants;
mod identifiers;
mod inner_classes;
mod members;
mod modifiers;
pub(crate) mod names;
mod signature;
pub(crate) mod version;

use rustc_hash::FxHashSet;

use super::finding::{Checked, Findings, finding, require, shown};
use super::release::{Difference, Jvm};
use super::types::WELL_KNOWN;
use super::{Finding, Options, Rule};
use crate::classfile::read::class::{Damage, Section};
use crate::classfile::spec::class_file::MAGIC;
use crate::classfile::spec::constant::Tag;
use crate::classfile::spec::flags;
use crate::classfile::{ClassFile, Error, ErrorKind, Member};
use crate::hierarchy::Header;
pub(crate) use attributes::placed;
use names::Names;

/// The major versions at which rules change.
pub(crate) mod since {
    pub const JAVA_1_4: u16 = 48;
    pub const JAVA_5: u16 = 49;
    pub const JAVA_6: u16 = 50;
    pub const JAVA_7: u16 = 51;
    pub const JAVA_8: u16 = 52;
    pub const JAVA_9: u16 = 53;
    pub const JAVA_11: u16 = 55;
    pub const JAVA_12: u16 = 56;
}

/// Where the items around the constant pool stand in the file.
#[derive(Clone, Copy)]
pub(crate) struct Places {
    flags: usize,
}

impl Places {
    const ITEM_SIZE: usize = size_of::<u16>();
    const VERSION: usize = size_of::<u32>();
    const POOL_COUNT: usize = Self::VERSION + 2 * Self::ITEM_SIZE;
    pub const FIRST_CONSTANT: usize = Self::POOL_COUNT + Self::ITEM_SIZE;

    fn this_class(self) -> usize {
        self.flags + Self::ITEM_SIZE
    }

    pub fn superclass(self) -> usize {
        self.this_class() + Self::ITEM_SIZE
    }

    fn interface_count(self) -> usize {
        self.superclass() + Self::ITEM_SIZE
    }

    pub fn interface(self, number: usize) -> usize {
        self.interface_count() + Self::ITEM_SIZE * (number + 1)
    }
}

const OBJECT: &[u8] = WELL_KNOWN[0];

/// The format checks of one class.
pub(crate) struct FormatCheck<'a, 'c> {
    bytes: &'a [u8],
    class: &'c ClassFile<'a>,
    major: u16,
    names: Names,
    /// For each `Utf8` constant, the uses that it has been found fit for, so that no text is scanned twice.
    fit: Vec<constants::Fitness>,
    tables: code::Tables,
    pub places: Places,
    jvm: Jvm,
    /// Whether to spend time on checks that can only warn.
    advises: bool,
    /// The constant that needs the highest bootstrap method.
    last_bootstrap: Option<constants::BootstrapUse>,
    /// What the specification forbids and HotSpot lets pass.
    pub warnings: Findings,
}

impl<'a, 'c> FormatCheck<'a, 'c> {
    pub fn new(bytes: &'a [u8], class: &'c ClassFile<'a>, jvm: Jvm) -> Self {
        let major = class.version.major;
        Self {
            bytes,
            class,
            major,
            names: Names {
                identifiers: major < since::JAVA_5,
                unicode: jvm.unicode,
                allows_trailing_slash: jvm.has(Difference::TrailingSlash),
            },
            fit: vec![Default::default(); class.pool.count()],
            tables: code::Tables::default(),
            places: Places { flags: Places::FIRST_CONSTANT + class.pool.bytes.len() },
            jvm,
            advises: true,
            last_bootstrap: None,
            warnings: Findings::default(),
        }
    }

    /// The checks of a class whose warnings nobody will see.
    pub fn errors_only(bytes: &'a [u8], class: &'c ClassFile<'a>, jvm: Jvm) -> Self {
        Self { advises: false, ..Self::new(bytes, class, jvm) }
    }

    pub fn is_module(&self) -> bool {
        self.major >= since::JAVA_9 && self.class.flags & flags::MODULE != 0
    }

    fn is_interface(&self) -> bool {
        self.class.flags & flags::INTERFACE != 0
    }

    /// Everything before the interfaces. Nothing else can be checked unless this passes.
    pub fn start(&mut self, damage: Option<Damage>, options: &Options) -> Checked {
        if let Some(found) =
            self.bytes.first_chunk().map(|&magic| u32::from_be_bytes(magic)).filter(|&found| found != MAGIC)
        {
            return Err(damage_finding(Error::new(0, ErrorKind::Magic(found)), "the magic number"));
        }
        intact(damage, Section::Start)?;
        version::check(self.class.version, options)?;
        intact(damage, Section::Constants)?;
        self.constants().or_else(|fault| self.unless_refused_as_module(fault))?;
        intact(damage, Section::Header)?;
        if self.is_module() { self.module_header() } else { self.class_header() }
    }

    /// Once HotSpot has read a `Module` or `Package` constant, it looks for ACC_MODULE before it follows any index.
    #[cold]
    fn unless_refused_as_module(&mut self, fault: Box<Finding>) -> Checked {
        let pool = &self.class.pool;
        let is_met_in_reading = [Rule::UTF8, Rule::CONSTANT_TAG, Rule::CONSTANT_COUNT].contains(&fault.rule);
        let is_modular = |index| matches!(pool.tag(index), Some(Tag::MODULE | Tag::PACKAGE));
        if self.is_module() && !is_met_in_reading && pool.iter().any(|(index, _)| is_modular(index)) {
            self.module_header()?;
        }
        Err(fault)
    }

    fn module_header(&self) -> Checked {
        let named = self.class.name() == Some(b"module-info");
        require!(named, MODULE_AS_CLASS, self.places.flags, "the class has ACC_MODULE but is not called module-info");
        Ok(())
    }

    fn class_header(&mut self) -> Checked {
        self.class_flags(self.class.flags, self.places.flags)?;
        let name = self.header_class(self.class.this_class, self.places.this_class(), "this_class")?;
        if self.class.super_class != 0 || name != OBJECT {
            self.header_class(self.class.super_class, self.places.superclass(), "super_class")?;
        }
        Ok(())
    }

    fn header_class(&self, index: u16, at: usize, what: &str) -> Checked<&'a [u8]> {
        let Some(name) = self.class.pool.class_name(index) else {
            return Err(finding!(CLASS_HEADER, at, "{what} needs a Class constant, but {}", self.describe(index)));
        };
        require!(!name.starts_with(b"["), CLASS_HEADER, at, "{what} is the array {}", shown(name));
        Ok(name)
    }

    /// The interfaces. `load` is given each one's name and place as soon as HotSpot would load it.
    pub fn interfaces(&self, mut load: impl FnMut(&'a [u8], usize) -> Checked) -> Checked {
        let is_object = self.class.name() == Some(OBJECT);
        let interfaces = &self.class.interfaces;
        for (number, &index) in interfaces.iter().enumerate() {
            let at = self.places.interface(number);
            let name = self.header_class(index, at, "an interface")?;
            // The platform's interfaces extend the platform's own `Object`, so they close no circle with this one.
            if !(is_object && (name.starts_with(b"java/") || name.starts_with(b"javax/"))) {
                load(name, at)?;
            }
        }
        let is_allowed = !is_object || interfaces.is_empty();
        require!(
            is_allowed,
            CLASS_HEADER,
            self.places.interface_count(),
            "java/lang/Object cannot implement an interface"
        );
        if interfaces.len() > 1 {
            let mut seen = FxHashSet::default();
            for (number, &index) in interfaces.iter().enumerate() {
                let name = self.class.pool.class_name(index).unwrap_or_default();
                let at = self.places.interface(number);
                require!(seen.insert(name), DUPLICATE_INTERFACE, at, "the interface {} is listed twice", shown(name));
            }
        }
        Ok(())
    }

    /// The file after the interfaces. Returns, for each method, whether its code is fit to be verified.
    pub fn rest(&mut self, damage: Option<Damage>, own: &Header, findings: &mut Findings) -> Vec<bool> {
        let class = self.class;
        for field in &class.fields {
            findings.note(self.member(field, Self::field, |finding| finding.name_field(class, field)));
        }
        let mut sound = Vec::with_capacity(class.methods.len());
        for method in &class.methods {
            sound.push(findings.note(self.member(method, Self::method, |finding| finding.name_method(class, method))));
        }
        findings.note(self.distinct_members(own));
        if findings.note(intact(damage, Section::Attributes)) {
            findings.note(self.class_attributes());
            findings.note(intact(damage, Section::End));
        }
        findings.note(self.superclass_of_interface());
        sound
    }

    /// Runs the check of a field or method, and has its error and its warnings say which one they are about.
    #[inline]
    fn member(
        &mut self,
        member: &Member<'a>,
        check: impl FnOnce(&mut Self, &Member<'a>) -> Checked,
        name: impl Fn(&mut Finding),
    ) -> Checked {
        let earlier_warnings = self.warnings.list.len();
        let mut outcome = check(self, member);
        self.warnings.list[earlier_warnings..].iter_mut().for_each(&name);
        if let Err(finding) = &mut outcome {
            name(finding);
        }
        outcome
    }

    fn superclass_of_interface(&self) -> Checked {
        let Some(name) = self.class.pool.class_name(self.class.super_class) else { return Ok(()) };
        let suits = !self.is_interface() || name == OBJECT;
        let at = self.places.superclass();
        require!(suits, CLASS_HEADER, at, "an interface must extend java/lang/Object, not {}", shown(name));
        Ok(())
    }

    /// What stands at a pool index, to follow a "but".
    fn describe(&self, index: u16) -> String {
        super::describe_constant(&self.class.pool, index)
    }

    /// Checks an index that an attribute or member holds.
    #[inline]
    fn reference(&self, index: u16, tag: Tag, at: usize, what: &str) -> Checked {
        if self.class.pool.tag(index) == Some(tag) { Ok(()) } else { Err(self.wrong_reference(index, tag, at, what)) }
    }

    #[cold]
    fn wrong_reference(&self, index: u16, tag: Tag, at: usize, what: &str) -> Box<Finding> {
        finding!(ATTRIBUTE_REFERENCE, at, "{what} needs a {} constant, but {}", tag.name(), self.describe(index))
    }

    fn optional_reference(&self, index: u16, tag: Tag, at: usize, what: &str) -> Checked {
        if index == 0 { Ok(()) } else { self.reference(index, tag, at, what) }
    }
}

/// Fails if the file stops following the format in this section or an earlier one.
fn intact(damage: Option<Damage>, section: Section) -> Checked {
    let Some(damage) = damage.filter(|damage| damage.section <= section) else { return Ok(()) };
    let part = match damage.section {
        Section::Start => "the magic number and version",
        Section::Constants => "the constant pool",
        Section::Header => "the class's flags and names",
        Section::Interfaces => "the interfaces",
        Section::Fields => "the fields",
        Section::Methods => "the methods",
        Section::Attributes | Section::End => "the class's attributes",
    };
    Err(damage_finding(damage.error, part))
}

/// The finding for a file whose structure cannot be read in `part`.
pub(crate) fn damage_finding(Error { offset, kind }: Error, part: &str) -> Box<Finding> {
    match kind {
        ErrorKind::Magic(found) => finding!(MAGIC, offset, "the file begins with {found:#010X}, not {MAGIC:#010X}"),
        ErrorKind::Truncated => finding!(TRUNCATED, offset, "the file ends within {part}"),
        ErrorKind::ExtraBytes => finding!(EXTRA_BYTES, offset, "extra bytes follow {part}"),
        unknown_tag => finding!(CONSTANT_TAG, offset, "{unknown_tag}"),
    }
}
