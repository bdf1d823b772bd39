//! What a header leaves out. Few classes are asked for it, so it is read again on first need.

use super::header::listed_classes;
use crate::classfile::{AttributeKind, ClassFile, Member};

/// What a class says of its nest.
#[derive(Debug)]
pub(crate) struct Nest {
    pub host: Option<Box<[u8]>>,
    pub members: Box<[Box<[u8]>]>,
}

impl Nest {
    /// `None` for a class that says nothing.
    pub(super) fn of(class: &ClassFile) -> Option<Box<Self>> {
        let host = nest_host(class).map(Box::from);
        let members = listed_classes(class, AttributeKind::NestMembers);
        (host.is_some() || members.is_some()).then(|| Box::new(Self { host, members: members.unwrap_or_default() }))
    }
}

/// A class's members by name.
#[derive(Debug)]
pub(crate) struct Declarations {
    /// The pool indices of each member's name and descriptor.
    members: Box<[[u16; 2]]>,
    /// The texts at those indices, ascending. Members share them, so they never outgrow the class file.
    texts: Box<[(u16, Box<[u8]>)]>,
}

impl Declarations {
    pub fn of(class: &ClassFile) -> Self {
        let indices = |member: &Member| [member.name_index, member.descriptor_index];
        let members: Box<[_]> = class.fields.iter().chain(&class.methods).map(indices).collect();
        let mut used = members.as_flattened().to_vec();
        used.sort_unstable();
        used.dedup();
        Self {
            members,
            texts: used.into_iter().map(|index| (index, class.pool.utf8(index).unwrap_or_default().into())).collect(),
        }
    }

    /// The name and descriptor of the member with this [`number`](super::DeclaredMember::number).
    pub fn name_and_descriptor(&self, number: u32) -> Option<[&[u8]; 2]> {
        let text = |index| &*self.texts[self.texts.partition_point(|(other, _)| *other < index)].1;
        Some(self.members.get(number as usize)?.map(text))
    }
}

fn nest_host<'a>(class: &ClassFile<'a>) -> Option<&'a [u8]> {
    let kind = AttributeKind::NestHost;
    let attribute = class.attributes.first(&class.pool, kind).filter(|_| class.version.major >= kind.since())?;
    class.pool.class_name(attribute.reader().u2().ok()?)
}
