//! A class without the faults at which the verifier stops as a JVM does: those of its version, constants and header.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::ops::Range;

use super::constants;
use crate::classfile::spec::class_file::MAGIC;
use crate::classfile::spec::flags::{ABSTRACT, ANNOTATION, ENUM, FINAL, INTERFACE, MODULE, SUPER};
use crate::classfile::{ClassFile, Constant, Version};
use crate::lang::index::stand_in;
use crate::limits;
use crate::verify::format::version::release_of;
use crate::verify::format::{FormatCheck, Places};
use crate::verify::release::Jvm;
use crate::verify::{Finding, Options, Rule};

const ITEM_SIZE: usize = size_of::<u16>();
const MINOR_VERSION: usize = size_of::<u32>();
const MAJOR_VERSION: usize = MINOR_VERSION + ITEM_SIZE;
const POOL_COUNT: usize = MAJOR_VERSION + ITEM_SIZE;

pub(super) struct Mended<'b> {
    pub bytes: Cow<'b, [u8]>,
    /// The options that admit the class's version, if the user's do not.
    pub options: Option<Options>,
    /// Whether the version was that of no release, and has given way to another.
    pub lacks_version: bool,
    /// What has been mended, with the offsets of the class that was given.
    pub faults: Vec<Finding>,
    /// The constants that are not what the source has at their indices.
    replaced: BTreeSet<u16>,
    /// The bytes of the constants that have been added.
    added: Range<usize>,
}

impl<'b> Mended<'b> {
    /// A fault that cannot be mended is left for the verifier to find.
    pub fn new(bytes: &'b [u8], options: &Options) -> Self {
        let mut mended = Self {
            bytes: bytes.into(),
            options: None,
            lacks_version: false,
            faults: Vec::new(),
            replaced: BTreeSet::new(),
            added: 0..0,
        };
        for _ in 0..limits::MESSAGES_PER_SOURCE {
            let options = mended.options.as_ref().unwrap_or(options).clone();
            let Some(mut fault) = first_fault(&mended.bytes, &options) else { break };
            let is_made_here = fault.rule == Rule::CLASS_HEADER && mended.names_replaced(&fault);
            let offset = mended.original_offset(fault.file_offset);
            if mended.mend(&fault, options).is_none() {
                break;
            }
            // A version may take several steps.
            if !is_made_here && mended.faults.last().is_none_or(|last| last.file_offset != offset) {
                fault.file_offset = offset;
                mended.faults.push(fault);
            }
        }
        mended
    }

    pub fn lacks_superclass(&self) -> bool {
        let class = self.class();
        class.pool.class_name(class.super_class) == Some(stand_in::SUPERCLASS.as_bytes())
    }

    fn class(&self) -> ClassFile<'_> {
        ClassFile::salvage(&self.bytes).0
    }

    /// Makes findings in the mended class into findings in the given one, without those that the mending has caused.
    pub fn restore(&self, findings: &mut Vec<Finding>) {
        findings.retain(|finding| !self.names_replaced(finding));
        findings.iter_mut().for_each(|finding| finding.file_offset = self.original_offset(finding.file_offset));
    }

    fn names_replaced(&self, finding: &Finding) -> bool {
        constants::named_by(finding).any(|index| self.replaced.contains(&index))
    }

    fn original_offset(&self, offset: usize) -> usize {
        offset - offset.saturating_sub(self.added.start).min(self.added.len())
    }

    /// Where the class's flags are, which its name and its superclass follow.
    fn pool_end(&self) -> usize {
        Places::FIRST_CONSTANT + self.class().pool.bytes.len()
    }

    fn put(&mut self, at: usize, bytes: &[u8]) -> Option<()> {
        let place = self.bytes.to_mut().get_mut(at..at + bytes.len()).filter(|old| **old != *bytes)?;
        place.copy_from_slice(bytes);
        Some(())
    }

    fn mend(&mut self, fault: &Finding, options: Options) -> Option<()> {
        match fault.rule {
            Rule::MAGIC => self.put(0, &MAGIC.to_be_bytes()),
            Rule::VERSION | Rule::PREVIEW => self.admit_version(options),
            Rule::CLASS_FLAGS | Rule::MODULE_AS_CLASS => {
                self.put(self.pool_end(), &proper_flags(self.class().flags).to_be_bytes())
            }
            Rule::CLASS_HEADER => self.replace_header_class(fault.file_offset),
            _ => self.blank_constant(fault.file_offset),
        }
    }

    /// Answers as a JVM that has the class's version, if there is one. Else the version must change.
    fn admit_version(&mut self, options: Options) -> Option<()> {
        let version = self.class().version;
        let release = release_of(version);
        if release == 0 {
            self.lacks_version = true;
            self.put(MAJOR_VERSION, &stand_in::VERSION.major.to_be_bytes())
        } else if release > options.release {
            self.options = Some(options.with_release(release));
            Some(())
        } else if release == options.release && version.minor == Version::PREVIEW_MINOR && !options.enable_preview {
            self.options = Some(options.with_preview());
            Some(())
        } else {
            self.put(MINOR_VERSION, &0_u16.to_be_bytes())
        }
    }

    /// Puts a stand-in at `at`, where `this_class` or `super_class` is.
    fn replace_header_class(&mut self, at: usize) -> Option<()> {
        let after_pool = at.checked_sub(self.pool_end())?;
        // What the class is assignable to depends on its name too.
        let names = [stand_in::NAME, stand_in::SUPERCLASS].into_iter().zip([ITEM_SIZE, 2 * ITEM_SIZE]);
        for (name, place) in names.filter(|&(_, place)| place >= after_pool) {
            let is_superclass_of_interface = name == stand_in::SUPERCLASS && self.class().flags & INTERFACE != 0;
            let index = self.add_class(if is_superclass_of_interface { "java/lang/Object" } else { name })?;
            self.put(self.pool_end() + place, &index.to_be_bytes());
        }
        Some(())
    }

    /// Adds a class constant at the end of the pool, and returns its index.
    fn add_class(&mut self, name: &str) -> Option<u16> {
        let text = u16::try_from(self.class().pool.count()).ok()?;
        let class = text.checked_add(1)?;
        let end = self.pool_end();
        self.put(POOL_COUNT, &class.checked_add(1)?.to_be_bytes())?;
        let mut constants = Vec::new();
        Constant::Utf8(name.as_bytes()).write(&mut constants);
        Constant::Class(text).write(&mut constants);
        self.added = end - self.added.len()..end + constants.len();
        self.bytes.to_mut().splice(end..end, constants);
        self.replaced.extend([text, class]);
        Some(class)
    }

    fn blank_constant(&mut self, at: usize) -> Option<()> {
        let blanks = constants::blanks_for(&self.class().pool, at);
        blanks.first().filter(|faulty| !self.replaced.contains(&faulty.index))?;
        for blank in blanks {
            self.put(blank.offset, &blank.bytes);
            self.replaced.insert(blank.index);
        }
        Some(())
    }
}

fn first_fault(bytes: &[u8], options: &Options) -> Option<Finding> {
    let (class, damage) = ClassFile::salvage(bytes);
    let mut check = FormatCheck::errors_only(bytes, &class, Jvm::nearest(options.release));
    check.start(damage, options).err().map(|fault| *fault)
}

fn proper_flags(flags: u16) -> u16 {
    let flags = flags & !(FINAL | MODULE);
    if flags & INTERFACE != 0 { flags & !(SUPER | ENUM) | ABSTRACT } else { flags & !ANNOTATION | SUPER }
}
