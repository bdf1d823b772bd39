//! Loading: each class once, with its supertypes, or the reason why a JVM could not (JVMS 5.3.5).

use std::sync::{Arc, OnceLock};

use super::Linker;
use super::problem::{Cause, Resolved};
use super::scan::Uses;
use super::seen::Seen;
use crate::classfile::spec::flags;
use crate::hierarchy::{Absence, DeclaredMember, Header};
use crate::limits;
use crate::verify::finding::{Checked, shown};
use crate::verify::supertypes::{self, Subtype};
use crate::verify::{Finding, JvmError, Rule, needed, settled};

pub(super) const OBJECT: &[u8] = b"java/lang/Object";

/// The number of a class that loads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ClassId(u32);

impl ClassId {
    /// Stands for the class under test when that is not the source's.
    pub const STRANGER: Self = Self(u32::MAX);
}

pub(super) struct Node {
    /// The header's number in the hierarchy.
    header: u32,
    superclass: Option<ClassId>,
    interfaces: Box<[ClassId]>,
    /// Whether a superinterface, or the class itself, is an interface with an instance method that has code.
    pub has_default_methods: bool,
    /// Set once the class's module is known to export it to the class path.
    pub is_open_to_class_path: OnceLock<()>,
    pub uses: OnceLock<Uses>,
}

/// A class that loads.
#[derive(Clone, Copy)]
pub(super) struct Class<'l> {
    pub id: ClassId,
    pub header: &'l Header,
    pub node: &'l Node,
}

/// A stranger stands for the source's class of its name, which its subclasses lead to.
impl PartialEq for Class<'_> {
    fn eq(&self, other: &Self) -> bool {
        let has_stranger = self.id == ClassId::STRANGER || other.id == ClassId::STRANGER;
        if has_stranger { self.header.name == other.header.name } else { self.id == other.id }
    }
}

impl Class<'_> {
    pub fn is_interface(self) -> bool {
        self.header.is(flags::INTERFACE)
    }

    pub fn is_concrete(self) -> bool {
        !self.header.is(flags::INTERFACE | flags::ABSTRACT)
    }

    /// Whether the class is the JDK's, and no input.
    pub fn is_platform(self) -> bool {
        self.header.is_from_module
    }

    pub fn shown(self) -> String {
        shown(&self.header.name)
    }
}

impl Linker<'_> {
    pub(super) fn class(&self, id: ClassId) -> Class<'_> {
        let node = &self.nodes[id.0 as usize];
        Class { id, header: self.verifier.hierarchy.numbered(node.header as usize), node }
    }

    /// The classes that have been loaded so far.
    pub(super) fn loaded_classes(&self) -> impl Iterator<Item = Class<'_>> {
        self.nodes.iter().map(|(number, _)| self.class(ClassId(number as u32)))
    }

    pub(super) fn load(&self, name: &[u8]) -> Resolved<Class<'_>> {
        self.load_below(name, &mut Vec::new())
    }

    /// `subtypes` are the classes that wait for this one.
    fn load_below<'l>(&'l self, name: &[u8], subtypes: &mut Vec<&'l [u8]>) -> Resolved<Class<'l>> {
        if let Some(start) = subtypes.iter().position(|subtype| *subtype == name) {
            // Threads enter a circle at different places, and must all blame the same class.
            let first = subtypes[start..].iter().min().copied().unwrap_or(name);
            let cause = Cause::stating(Rule::UNRESOLVED_CLASS, shown(first), "is its own supertype");
            return cause.throwing(JvmError::ClassCircularity).fail();
        }
        if subtypes.len() > limits::SUPERTYPE_DEPTH {
            let predicate = format!("lies over {} levels above a class that is needed", limits::SUPERTYPE_DEPTH);
            return Cause::stating(Rule::LIMIT, shown(name), predicate).fail();
        }
        let verifier = &self.verifier;
        let number = verifier.hierarchy.number_of(name, |header, bytes, file| {
            verifier.note_format_in_full(header, bytes, file);
            if !header.is_from_module {
                header.note_nest(file);
            }
        });
        if let Ok(header) = number.as_ref().map(|&number| verifier.hierarchy.numbered(number))
            && let Some(&id) = header.loaded_as.get()
        {
            // Going from the node to the header would wait for memory twice.
            return Ok(Class { id: ClassId(id), header, node: &self.nodes[id as usize] });
        }
        if let Some(cause) = self.unloadable.get(name) {
            return Err(cause);
        }
        let loaded = self.load_first(name, number, subtypes).map(|id| self.class(id));
        loaded.map_err(|cause| self.unloadable.get_or(name, || cause))
    }

    /// `number` is what the hierarchy has for the name.
    fn load_first<'l>(
        &'l self,
        name: &[u8],
        number: Result<usize, Absence>,
        subtypes: &mut Vec<&'l [u8]>,
    ) -> Resolved<ClassId> {
        let verifier = &self.verifier;
        let header = number.as_ref().map(|&number| verifier.hierarchy.numbered(number));
        if let Some(fault) = needed::may_be_malformed(header).then(|| verifier.format_error(name)).flatten() {
            return self.does_not_load(name, &fault).fail();
        }
        let header = header.map_err(|absence| Arc::new(self.missing_class(name, absence)))?;
        subtypes.push(&header.name);
        let node = self.derive(header, subtypes);
        subtypes.pop();
        let node = Node { header: number.unwrap_or_default() as u32, ..node? };
        let header_of = |&id: &ClassId| self.class(id).header;
        settled::note(header, node.superclass.as_ref().map(header_of), node.interfaces.iter().map(header_of));
        Ok(ClassId(*header.loaded_as.get_or_init(|| self.nodes.push(node) as u32)))
    }

    pub(super) fn node_for_stranger(&self, header: &Header) -> Resolved<Node> {
        self.derive(header, &mut Vec::new())
    }

    fn derive<'l>(&'l self, header: &Header, subtypes: &mut Vec<&'l [u8]>) -> Resolved<Node> {
        let mut load = |name: &[u8]| {
            self.load_below(name, subtypes).map(|class| class.id).map_err(|cause| {
                let context = Some(format!("{} needs it as a supertype", shown(&header.name)));
                Arc::new(Cause { context, ..Cause::clone(&cause) })
            })
        };
        let interfaces: Box<[_]> = header.interfaces.iter().map(|name| load(name)).collect::<Resolved<_>>()?;
        let superclass = header.superclass.as_deref().map(load).transpose()?;
        let has_code = |it: &DeclaredMember| it.flags & (flags::STATIC | flags::ABSTRACT) == 0;
        let declares_default = header.is(flags::INTERFACE) && header.members.iter().any(has_code);
        let inherits_default = interfaces.iter().chain(&superclass).any(|&id| self.class(id).node.has_default_methods);
        let has_default_methods = declares_default || inherits_default;
        let node = Node {
            header: 0,
            superclass,
            interfaces,
            has_default_methods,
            is_open_to_class_path: OnceLock::new(),
            uses: OnceLock::new(),
        };
        if !needed::is_trusted(header) {
            let class = Class { id: ClassId::STRANGER, header, node: &node };
            self.suits_supertypes(class).map_err(|fault| Arc::new(self.does_not_load(&header.name, &fault)))?;
        }
        Ok(node)
    }

    fn suits_supertypes(&self, class: Class) -> Checked {
        let subtype = Subtype { verifier: &self.verifier, header: class.header };
        self.direct_interfaces(class).try_for_each(|interface| supertypes::is_interface(interface.header, 0))?;
        self.superclass(class).map_or(Ok(()), |superclass| subtype.extends(superclass.header, 0))?;
        self.direct_interfaces(class).rev().try_for_each(|interface| subtype.is_admitted_by(interface.header, 0))?;
        for ancestor in self.chain(class).skip(1) {
            if let Some(method) = subtype.overriders(ancestor.header).next() {
                let inherited = ancestor.header.member(method.key).unwrap_or(method);
                return Err(subtype.final_override(self.texts(ancestor, inherited.number), ancestor.header, 0));
            }
        }
        Ok(())
    }

    fn does_not_load(&self, name: &[u8], fault: &Finding) -> Cause {
        let message = format!("the class {} does not load: {}", shown(name), fault.message);
        let cause = Cause::new(Rule::UNRESOLVED_CLASS, shown(name), message).noting(self.origin_note(name));
        Cause { error: fault.error, ..cause }
    }

    pub(super) fn superclass(&self, class: Class) -> Option<Class<'_>> {
        class.node.superclass.map(|id| self.class(id))
    }

    pub(super) fn direct_interfaces<'l>(&'l self, class: Class<'l>) -> impl DoubleEndedIterator<Item = Class<'l>> {
        class.node.interfaces.iter().map(|&id| self.class(id))
    }

    /// The class and its superclasses, upwards.
    pub(super) fn chain<'l>(&'l self, class: Class<'l>) -> impl Iterator<Item = Class<'l>> {
        std::iter::successors(Some(class), |&class| self.superclass(class))
    }

    /// The class and all its supertypes, each once, in the order in which a field is looked for (JVMS 5.4.3.2).
    pub(super) fn supertypes<'l>(&'l self, class: Class<'l>) -> impl Iterator<Item = Class<'l>> {
        let mut pending = Vec::new();
        let mut seen = Seen::new();
        let mut last = None;
        std::iter::from_fn(move || {
            let Some(Class { node, .. }) = last else { return Some(*last.insert(class)) };
            // Only interfaces can be met twice, and most classes have none.
            if node.interfaces.is_empty() && pending.is_empty() && !last?.is_interface() {
                return Some(*last.insert(self.class(node.superclass?)));
            }
            pending.extend(node.superclass.filter(|_| last.is_some_and(|it| it == class || !it.is_interface())));
            pending.extend(node.interfaces.iter().rev());
            let next = std::iter::from_fn(|| pending.pop()).find(|&id| seen.insert(id))?;
            Some(*last.insert(self.class(next)))
        })
        .fuse()
    }

    pub(super) fn is_subclass(&self, class: Class, ancestor: Class) -> bool {
        self.chain(class).any(|link| link == ancestor)
    }

    pub(super) fn is_subtype(&self, class: Class, ancestor: Class) -> bool {
        self.supertypes(class).any(|supertype| supertype == ancestor)
    }

    /// The name and the descriptor of one of the members of a class of the source.
    pub(super) fn texts<'l>(&self, class: Class<'l>, number: u32) -> [&'l [u8]; 2] {
        let declarations = self.verifier.hierarchy.declarations(class.header);
        declarations.and_then(|it| it.name_and_descriptor(number)).unwrap_or([b"?", b""])
    }
}
