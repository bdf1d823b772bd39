//! Classes with plain code, whose versions, flags, names, constants and attributes range over proper and improper.

mod attributes;
mod constants;
mod names;

use classforge::classfile::{ClassBuilder, ClassFlags, ClassIndex, FieldFlags, MethodFlags, Opcode, Text, Version};
use classforge::verify::Verifier;

use super::case::{Case, OLDEST_MAJOR, Versions, written};
use super::library::{self, BASE, FACE, OBJECT, SUBJECT};
use super::program::{CLINIT, INIT};
use super::random::Random;

/// A class that is being given its peculiarities.
struct Draft<'r> {
    random: &'r mut Random,
    versions: Versions,
    class: ClassBuilder<'static>,
    /// Only one method gets any, since HotSpot verifies methods in no fixed order.
    has_code_attributes: bool,
}

pub fn cases(random: &mut Random, versions: Versions, _: &Verifier) -> Vec<Case> {
    random.slip_odds = random.pick(&[None, Some(20), Some(6)]);
    let mut class =
        if random.one_in(4) { library::interface(SUBJECT, Version::JAVA_8) } else { ClassBuilder::new(SUBJECT) };
    // Most kinds of constant and attribute are recent.
    class.version = if random.one_in(3) { Version::new(versions.newest_major, 0) } else { versions.any(random) };
    let mut draft = Draft { random, versions, class, has_code_attributes: false };
    for _ in 0..draft.random.pick(&[1, 1, 2, 3]) {
        let change = draft.random.weighted::<fn(&mut Draft)>(&[
            (1, |draft| draft.change_version()),
            (2, |draft| draft.change_flags()),
            (1, |draft| draft.change_header()),
            (3, |draft| draft.add_field()),
            (5, |draft| draft.add_method()),
            (7, |draft| draft.add_constant()),
            (12, |draft| draft.add_attributes()),
        ]);
        change(&mut draft);
    }
    vec![Case::of(draft.finish())]
}

impl Draft<'_> {
    fn finish(mut self) -> Vec<u8> {
        let stated = &mut self.class.stated;
        match self.random.below(200) {
            0 => stated.magic = Some(0),
            1 => stated.constants = Some(self.random.near(self.class.pool.count() as u16)),
            2 => stated.constants = Some(self.random.within(0..=1)),
            3 => stated.attributes = Some(self.random.within(0..=2)),
            4 => self.class.trailing.push(0),
            _ => {}
        }
        let mut bytes = written(&self.class);
        if self.random.one_in(100) {
            bytes.truncate(self.random.below(bytes.len()));
        }
        bytes
    }

    fn is_interface(&self) -> bool {
        self.class.flags.contains(ClassFlags::INTERFACE)
    }

    fn change_version(&mut self) {
        let newest = self.versions.newest_major;
        let anywhere = self.random.within(OLDEST_MAJOR..=newest);
        let major = self.random.pick(&[OLDEST_MAJOR - 1, OLDEST_MAJOR, anywhere, anywhere, newest, newest + 1]);
        self.class.version = Version::new(major, self.random.pick(&[0, 1, 2, 3, u16::MAX]));
    }

    /// The flags with up to three bits flipped.
    fn varied(&mut self, flags: u16) -> u16 {
        (0..self.random.below(4)).fold(flags, |flags, _| flags ^ (1 << self.random.below(16)))
    }

    fn change_flags(&mut self) {
        self.class.flags.0 = self.varied(self.class.flags.0);
    }

    fn change_header(&mut self) {
        let class = ClassIndex(self.reference(constants::Kind::Class));
        match self.random.below(6) {
            0 => self.class.this_class = self.class.pool.class(Text(&names::class(self.random))),
            1 => self.class.super_class = class,
            2 => _ = self.class.extends(self.random.pick(&[OBJECT, BASE, FACE, SUBJECT, "[I"])),
            3 => self.class.interfaces.push(class),
            4 => _ = self.class.implements(FACE).implements(self.random.pick(&[FACE, library::SUBFACE, "[I"])),
            _ => self.class.super_class = ClassIndex::NONE,
        }
    }

    fn usual_field_flags(&self) -> FieldFlags {
        if self.is_interface() { FieldFlags::PUBLIC | FieldFlags::STATIC | FieldFlags::FINAL } else { FieldFlags::NONE }
    }

    fn add_field(&mut self) {
        let mut flags = self.usual_field_flags();
        let mut name = b"f".to_vec();
        let mut descriptor = b"I".to_vec();
        match self.random.below(3) {
            0 => flags.0 = self.varied(flags.0),
            1 => name = names::member(self.random),
            _ => descriptor = names::field_descriptor(self.random),
        }
        self.class.field(flags, Text(&name), Text(&descriptor));
    }

    fn add_method(&mut self) {
        let mut name = self.random.pick(&["m", "m", INIT, CLINIT]).as_bytes().to_vec();
        let mut flags = match &name[..] {
            b"<clinit>" => MethodFlags::STATIC,
            _ if self.is_interface() && !self.random.one_in(3) => MethodFlags::PUBLIC | MethodFlags::ABSTRACT,
            _ => {
                self.random.pick(&[MethodFlags::PUBLIC, MethodFlags::PUBLIC, MethodFlags::PRIVATE, MethodFlags::STATIC])
            }
        };
        let mut descriptor = b"()V".to_vec();
        match self.random.below(4) {
            0 | 1 => flags.0 = self.varied(flags.0),
            2 => name = names::member(self.random),
            _ => descriptor = names::method_descriptor(self.random),
        }
        let needs_code = flags & (MethodFlags::ABSTRACT | MethodFlags::NATIVE) == MethodFlags::NONE;
        let max_locals = if self.random.slips() { self.random.within(0..=2) } else { 300 };
        let mut method = self.class.method(flags, Text(&name), Text(&descriptor));
        if needs_code != self.random.slips() {
            method.code(|code| {
                _ = code.set_max_stack(1).set_max_locals(max_locals).op(Opcode::ACONST_NULL).op(Opcode::ATHROW)
            });
        }
    }
}
