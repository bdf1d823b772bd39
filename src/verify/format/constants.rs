//! The constant pool (JVMS 4.4).

use super::names::{self, CLINIT, INIT};
use super::{FormatCheck, Places, since};
use crate::classfile::read::pool;
use crate::classfile::reader::Reader;
use crate::classfile::spec::constant::{Part, Tag, reference_kind_name};
use crate::classfile::{Constant, ReferenceKind};
use crate::verify::finding::{Checked, Findings, finding, require, shown};
use crate::verify::release::Difference;
use crate::verify::{Finding, Rule};

/// What a `Utf8` constant is used as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    ClassName,
    FieldName,
    MethodName,
    FieldDescriptor,
    MethodDescriptor,
    ClassSignature,
    FieldSignature,
    MethodSignature,
}

impl Use {
    fn bit(self) -> u8 {
        1 << self as u8
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Fitness {
    /// A bit for each use that has been checked.
    uses: u8,
    /// For a method descriptor, the slots of its parameters.
    pub slots: u16,
}

/// A dynamic constant or call site, and the number of its bootstrap method.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct BootstrapUse {
    pub method: u16,
    pub constant: u16,
    pub at: usize,
}

impl<'a> FormatCheck<'a, '_> {
    pub(super) fn constants(&mut self) -> Checked {
        let at = Places::POOL_COUNT;
        let declared = usize::from(Reader::new(&self.bytes[at..]).u2().unwrap_or(0));
        require!(declared != 0, CONSTANT_COUNT, at, "constant_pool_count is 0");
        let is_whole = declared == self.class.pool.count();
        require!(
            is_whole,
            CONSTANT_COUNT,
            at,
            "#{} takes two indices, and constant_pool_count covers one",
            declared - 1
        );
        let mut at = Places::FIRST_CONSTANT;
        for index in 1..declared as u16 {
            let raw = self.class.pool.raw(index);
            if !raw.is_empty() && self.constant(index, raw, at).is_err() {
                return self.first_fault_in_constants();
            }
            at += raw.len();
        }
        Ok(())
    }

    /// HotSpot checks the structure of all constants before the meaning of any. One pass is quicker, so only a faulty
    /// pool gets the two.
    #[cold]
    fn first_fault_in_constants(&mut self) -> Checked {
        self.warnings = Findings::default();
        self.each_constant(|this, index, raw, at| this.constant_structure(Tag(raw[0]), index, raw, at))?;
        self.each_constant(|this, index, raw, at| this.constant_meaning(index, raw, at))
    }

    /// Each frequent tag gets a copy of the checks, in which the compiler has made all choices that depend on the tag.
    #[inline(always)]
    fn constant(&mut self, index: u16, raw: &'a [u8], at: usize) -> Checked {
        match Tag(raw[0]) {
            Tag::UTF8 => self.constant_structure(Tag::UTF8, index, raw, at),
            Tag::CLASS => self.constant_of(Tag::CLASS, index, raw, at),
            Tag::STRING => self.constant_structure(Tag::STRING, index, raw, at),
            Tag::FIELDREF => self.constant_of(Tag::FIELDREF, index, raw, at),
            Tag::METHODREF => self.constant_of(Tag::METHODREF, index, raw, at),
            Tag::NAME_AND_TYPE => self.constant_of(Tag::NAME_AND_TYPE, index, raw, at),
            tag => self.constant_of(tag, index, raw, at),
        }
    }

    #[inline(always)]
    fn constant_of(&mut self, tag: Tag, index: u16, raw: &'a [u8], at: usize) -> Checked {
        self.constant_structure(tag, index, raw, at)?;
        self.constant_meaning(index, raw, at)
    }

    /// Visits each constant's index, bytes and place.
    #[inline]
    fn each_constant(&mut self, check: impl Fn(&mut Self, u16, &'a [u8], usize) -> Checked) -> Checked {
        let mut at = Places::FIRST_CONSTANT;
        for index in 1..self.class.pool.count() as u16 {
            let raw = self.class.pool.raw(index);
            if !raw.is_empty() {
                check(self, index, raw, at)?;
            }
            at += raw.len();
        }
        Ok(())
    }

    #[inline(always)]
    fn constant_structure(&mut self, tag: Tag, index: u16, raw: &[u8], at: usize) -> Checked {
        if tag == Tag::UTF8 {
            let [_tag, _, _, text @ ..] = raw else { return Ok(()) };
            let from_text = &self.bytes[at + raw.len() - text.len()..];
            let legal = names::starts_with_ascii(from_text, text.len()) || names::is_text(text, self.major);
            require!(legal, UTF8, at, "#{index} is not modified UTF-8: \"{}\"", shown(text));
            return Ok(());
        }
        let Some(kind) = tag.kind() else { return Ok(()) };
        let name = kind.name;
        require!(self.major >= kind.since, CONSTANT_TAG, at, "#{index}: {name} needs version {}", kind.since);
        let placed = !matches!(tag, Tag::MODULE | Tag::PACKAGE) || self.is_module();
        require!(placed, CONSTANT_TAG, at, "#{index}: only a module descriptor may have a {name} constant");
        let mut field = 1;
        for &(field_name, part) in kind.parts {
            let value = || u16::from_be_bytes([raw[field], raw[field + 1]]);
            match part {
                Part::Index(wanted) if self.class.pool.tag(value()) != Some(wanted) => {
                    let wanted = wanted.name();
                    let found = self.describe(value());
                    let message = format!("the {field_name} of {name} #{index} needs a {wanted} constant, but {found}");
                    return Err(finding!(CONSTANT_REFERENCE, at + field, "{message}"));
                }
                Part::Bootstrap => {
                    let this = BootstrapUse { method: value(), constant: index, at };
                    self.last_bootstrap = self.last_bootstrap.max(Some(this));
                }
                _ => {}
            }
            field += part.size();
        }
        Ok(())
    }

    #[inline(always)]
    fn constant_meaning(&mut self, index: u16, raw: &[u8], at: usize) -> Checked {
        let tag = Tag(raw[0]);
        match pool::decode(raw) {
            Some(Constant::Class(name)) => self.text(name, Use::ClassName, at).map(drop),
            Some(Constant::MethodType(descriptor)) => self.method_type(descriptor, at),
            Some(Constant::NameAndType(name, descriptor)) => {
                if self.class.pool.utf8(descriptor).is_some_and(|text| text.starts_with(b"(")) {
                    let text = self.text(name, Use::MethodName, at)?;
                    self.method_type(descriptor, at)?;
                    if text.starts_with(b"<") && self.jvm.has(Difference::SpecialNameAndTypeCheck) {
                        self.special_descriptor(text, self.class.pool.utf8(descriptor).unwrap_or_default(), at)?;
                    }
                    Ok(())
                } else {
                    self.variable(name, descriptor, at).map(drop)
                }
            }
            Some(
                Constant::Fieldref(_, member)
                | Constant::Dynamic(_, member)
                | Constant::Methodref(_, member)
                | Constant::InterfaceMethodref(_, member)
                | Constant::InvokeDynamic(_, member),
            ) => self.member_kind(index, tag, member, at),
            Some(Constant::MethodHandle(kind, member)) => self.method_handle(index, kind, member, at),
            _ => Ok(()),
        }
    }

    fn method_type(&mut self, descriptor: u16, at: usize) -> Checked {
        self.text(descriptor, Use::MethodDescriptor, at)?;
        let slots = self.fit[usize::from(descriptor)].slots;
        if slots > u8::MAX.into() {
            self.warnings.note(Err(finding!(
                LENIENT_CONSTANT,
                at,
                "the parameters of #{descriptor} take {slots} slots"
            )));
        }
        Ok(())
    }

    #[inline(always)]
    fn member_kind(&mut self, index: u16, tag: Tag, name_and_type: u16, at: usize) -> Checked {
        let (name, descriptor) = self.class.pool.name_and_type(name_and_type).unwrap_or_default();
        let is_method = !matches!(tag, Tag::FIELDREF | Tag::DYNAMIC);
        let kind = || format!("{} #{index}", tag.name());
        let wanted = if is_method { "method" } else { "field" };
        let suits = descriptor.starts_with(b"(") == is_method;
        require!(suits, DESCRIPTOR, at, "{} needs a {wanted} descriptor, not \"{}\"", kind(), shown(descriptor));
        if is_method && name.starts_with(b"<") {
            let proper = name == INIT && descriptor.ends_with(b")V");
            let misuse = || format!("{} cannot name {}{}", kind(), shown(name), shown(descriptor));
            require!(proper || tag != Tag::METHODREF, SPECIAL_METHOD, at, "{}", misuse());
            if tag != Tag::METHODREF {
                self.warnings.note(Err(finding!(LENIENT_CONSTANT, at, "{}", misuse())));
            }
        }
        Ok(())
    }

    fn method_handle(&mut self, index: u16, kind: u8, member: u16, at: usize) -> Checked {
        let Some(kind_name) = reference_kind_name(kind) else {
            return Err(finding!(METHOD_HANDLE, at, "MethodHandle #{index} has the unknown kind {kind}"));
        };
        let kind = ReferenceKind(kind);
        let tags: &[Tag] = match kind {
            ReferenceKind::INVOKE_STATIC | ReferenceKind::INVOKE_SPECIAL if self.major >= since::JAVA_8 => {
                &[Tag::METHODREF, Tag::INTERFACE_METHODREF]
            }
            ReferenceKind::INVOKE_STATIC | ReferenceKind::INVOKE_SPECIAL => &[Tag::METHODREF],
            ReferenceKind::INVOKE_VIRTUAL | ReferenceKind::NEW_INVOKE_SPECIAL => &[Tag::METHODREF],
            ReferenceKind::INVOKE_INTERFACE => &[Tag::INTERFACE_METHODREF],
            _ => &[Tag::FIELDREF],
        };
        let suits = self.class.pool.tag(member).is_some_and(|tag| tags.contains(&tag));
        require!(
            suits,
            METHOD_HANDLE,
            at,
            "{kind_name} #{index} needs a {}, but {}",
            tags[0].name(),
            self.describe(member)
        );
        if tags.contains(&Tag::METHODREF) {
            let name = self.class.pool.member_name(member).unwrap_or(CLINIT);
            let suits = (name == INIT) == (kind == ReferenceKind::NEW_INVOKE_SPECIAL);
            require!(suits, METHOD_HANDLE, at, "{kind_name} #{index} cannot refer to a method called {}", shown(name));
        }
        Ok(())
    }

    /// Checks the name and descriptor of a field or variable, and returns the descriptor.
    #[inline(always)]
    pub(super) fn variable(&mut self, name: u16, descriptor: u16, at: usize) -> Checked<&'a [u8]> {
        self.text(name, Use::FieldName, at)?;
        self.text(descriptor, Use::FieldDescriptor, at)
    }

    /// The text at `index`, if it is fit for this use.
    #[inline(always)]
    pub(super) fn text(&mut self, index: u16, usage: Use, at: usize) -> Checked<&'a [u8]> {
        match (self.class.pool.utf8(index), self.fit.get(usize::from(index)).copied()) {
            (Some(text), Some(fitness)) if fitness.uses & usage.bit() != 0 => Ok(text),
            (Some(text), _) if self.first_use(index, text, usage) => Ok(text),
            _ => Err(self.unfit(index, usage, at)),
        }
    }

    #[inline(never)]
    fn first_use(&mut self, index: u16, text: &[u8], usage: Use) -> bool {
        let fitness = &mut self.fit[usize::from(index)];
        let legal = match usage {
            Use::ClassName => self.names.is_class_name(text),
            Use::FieldName => self.names.is_field_name(text),
            Use::MethodName => self.names.is_method_name(text),
            Use::FieldDescriptor => self.names.is_field_descriptor(text),
            Use::MethodDescriptor => {
                let slots = self.names.parameter_slots(text);
                fitness.slots = slots.map_or(0, |slots| slots.try_into().unwrap_or(u16::MAX));
                slots.is_some()
            }
            Use::ClassSignature | Use::FieldSignature | Use::MethodSignature => super::signature::is_legal(text, usage),
        };
        if legal {
            fitness.uses |= usage.bit();
        }
        legal
    }

    #[cold]
    fn unfit(&self, index: u16, usage: Use, at: usize) -> Box<Finding> {
        let (rule, what) = match usage {
            Use::ClassName => (Rule::CLASS_NAME, "class name"),
            Use::FieldName => (Rule::MEMBER_NAME, "field or variable name"),
            Use::MethodName => (Rule::MEMBER_NAME, "method name"),
            Use::FieldDescriptor => (Rule::DESCRIPTOR, "field descriptor"),
            Use::MethodDescriptor => (Rule::DESCRIPTOR, "method descriptor"),
            Use::ClassSignature => (Rule::SIGNATURE, "class signature"),
            Use::FieldSignature => (Rule::SIGNATURE, "field signature"),
            Use::MethodSignature => (Rule::SIGNATURE, "method signature"),
        };
        let message = match self.class.pool.utf8(index) {
            Some(text) => format!("\"{}\" is not a legal {what}", shown(text)),
            None => format!("a {what} needs a Utf8 constant, but {}", self.describe(index)),
        };
        Finding::new(rule, at, message)
    }
}
