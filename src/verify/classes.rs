//! The classes that one class mentions: their numbers, their headers, and how they relate (JVMS 4.10.1.2, 4.10.2.2).

use rustc_hash::{FxHashMap, FxHashSet};

use super::finding::{Checked, finding, shown};
use super::format::since;
use super::needed::{self, Role};
use super::settled;
use super::supertypes::{self, Subtype};
use super::types::{Relation, Type, WELL_KNOWN};
use super::{Finding, Verifier};
use crate::classfile::ClassFile;
use crate::classfile::spec::flags;
use crate::hierarchy::{Absence, Header, Hierarchy, MemberKey};
use crate::limits;

#[derive(Clone, Copy)]
enum Loading<'a> {
    Untried,
    InProgress,
    /// The header, and the superclass.
    Done(&'a Header, Option<Type>),
    Failed,
    /// Not a class but an unknown superclass, named after a class that is missing. It is one of this type's too.
    Above(Type),
}

/// The classes as the JVM would see them while it links one class, which hides any other of its name.
pub(crate) struct Classes<'a> {
    pub hierarchy: &'a Hierarchy<'a>,
    /// Set if the classes that are loaded are to be checked as a JVM checks them.
    verifier: Option<&'a Verifier<'a>>,
    /// Whether a [`settled`] class is taken as it is. Type inference asks which classes have been loaded, so not there.
    takes_settled: bool,
    pub own: &'a Header,
    pub this: Type,
    names: Vec<(&'a [u8], Loading<'a>)>,
    numbers: FxHashMap<&'a [u8], Type>,
    /// Each class that was needed in vain. A question that depends on one is answered in the class's favour.
    pub missing: Vec<(&'a [u8], Absence)>,
    /// The same for the code of the supertypes.
    pub missing_for_supertypes: Vec<(Box<[u8]>, Absence)>,
    /// The first class that was loaded from a module which a JVM leaves out by default.
    pub left_out: Option<&'a Header>,
    /// Why a class did not load, until that is reported.
    failure: Option<Box<Finding>>,
    has_reported_failure: bool,
    /// The unknown superclasses, by their missing class and what is known to be below them.
    unknowns: FxHashMap<(&'a [u8], Type), Type>,
    /// Whether the names or a chain of supertypes passed their limit.
    pub over_limit: bool,
    /// How many superclasses have been visited; it counts towards the limit on work.
    pub steps: u64,
}

impl<'a> Classes<'a> {
    pub fn for_verifier(verifier: &'a Verifier<'a>, own: &'a Header, class: &ClassFile) -> Self {
        let takes_settled = class.version.major >= since::JAVA_7;
        Self { verifier: Some(verifier), takes_settled, ..Self::unchecked(&verifier.hierarchy, own, class) }
    }

    /// For inferring types, which asks only how classes relate.
    pub fn unchecked(hierarchy: &'a Hierarchy<'a>, own: &'a Header, class: &ClassFile) -> Self {
        const CONSTANTS_PER_NAME: usize = 8;
        let capacity = class.pool.count() / CONSTANTS_PER_NAME + WELL_KNOWN.len();
        let mut classes = Self {
            hierarchy,
            own,
            this: Type::TOP,
            names: Vec::with_capacity(capacity),
            numbers: FxHashMap::with_capacity_and_hasher(capacity, Default::default()),
            missing: Vec::new(),
            verifier: None,
            takes_settled: false,
            missing_for_supertypes: Vec::new(),
            left_out: None,
            failure: None,
            has_reported_failure: false,
            unknowns: FxHashMap::default(),
            over_limit: false,
            steps: 0,
        };
        for name in WELL_KNOWN {
            classes.named(name);
        }
        classes.this = classes.named(&own.name);
        classes
    }

    /// The class or interface with this name.
    #[inline(never)]
    pub fn named(&mut self, name: &'a [u8]) -> Type {
        if self.names.len() == Type::MAX_NAMES {
            self.over_limit = true;
            return Type::OBJECT.unknown();
        }
        *self.numbers.entry(name).or_insert_with(|| {
            self.names.push((name, Loading::Untried));
            Type::class(self.names.len() - 1)
        })
    }

    /// The type of a field descriptor, or of `V`.
    #[inline(always)]
    pub fn of_descriptor(&mut self, descriptor: &'a [u8]) -> Option<Type> {
        let dimensions = descriptor.iter().position(|&byte| byte != b'[')?;
        let element = match &descriptor[dimensions..] {
            [b'L', name @ .., b';'] => self.named(name),
            b"V" if dimensions > 0 => return None,
            &[letter] => Some(Type::of_letter(letter)).filter(|&found| found != Type::TOP && found != Type::NULL)?,
            _ => return None,
        };
        Some(element.with_dimensions(u8::try_from(dimensions).ok()?).widened())
    }

    /// The type that a `Class` constant with this text stands for.
    pub fn of_class_name(&mut self, name: &'a [u8]) -> Option<Type> {
        if name.starts_with(b"[") { self.of_descriptor(name) } else { Some(self.named(name)) }
    }

    /// The name of a class, or of an array's element class.
    pub fn name(&self, class: Type) -> &'a [u8] {
        class.name_number().map_or(&[], |number| self.names[number].0)
    }

    /// The type as messages show it.
    pub fn describe(&self, found: Type) -> String {
        let element = found.element();
        let text = match element {
            Type::TOP => "top".into(),
            Type::NULL => "null".into(),
            Type::UNINITIALIZED_THIS => "uninitializedThis".into(),
            _ if element.is_second_half() => "half of a long or double".into(),
            _ if element.is_unknown() => format!("unknown(needs {})", shown(self.name(element))),
            _ => match (element.primitive(), element.new_offset(), element.subroutine()) {
                (Some((_, name)), ..) => name.into(),
                (_, Some(offset), _) => format!("uninitialized({offset})"),
                (.., Some(entry)) => format!("returnAddress({entry})"),
                _ => shown(self.name(element)),
            },
        };
        text + &"[]".repeat(found.dimensions().into())
    }

    /// Whether each class that was needed so far could be read, with all its supertypes.
    pub fn is_complete(&self) -> bool {
        self.missing.is_empty() && self.failure.is_none() && !self.over_limit
    }

    /// Reports, at the place `at`, the first class that has failed to load since the last call.
    pub fn take_failure(&mut self, at: usize) -> Checked {
        let Some(mut finding) = self.failure.take() else { return Ok(()) };
        finding.file_offset = at;
        self.has_reported_failure = true;
        Err(finding)
    }

    /// Has every class loaded anew on its next use, if any has failed.
    pub fn forget_failed(&mut self) {
        if std::mem::take(&mut self.has_reported_failure) {
            self.missing.clear();
            let classes = self.names.iter_mut().filter(|(_, loading)| !matches!(loading, Loading::Above(_)));
            classes.for_each(|(_, loading)| *loading = Loading::Untried);
            self.load(self.this);
            self.failure = None;
        }
    }

    /// The header of a class that has been loaded already.
    pub fn loaded(&self, name: &[u8]) -> Option<&'a Header> {
        match self.names[self.numbers.get(name)?.name_number()?].1 {
            Loading::Done(header, _) => Some(header),
            _ => None,
        }
    }

    /// The same for a direct supertype of `subtype`, which may have been left unvisited.
    pub fn loaded_or_settled(&mut self, name: &'a [u8], subtype: &Header) -> Option<&'a Header> {
        self.loaded(name).or_else(|| {
            subtype.settled.get()?;
            let supertype = self.named(name);
            self.load(supertype)
        })
    }

    /// Whether the type names a class, or an array of one, that nothing has tried to load.
    pub fn is_untried(&self, found: Type) -> bool {
        found.name_number().is_some_and(|number| matches!(self.names[number].1, Loading::Untried))
    }

    /// Reads a class and, as a JVM does, all its supertypes. The header comes back even if one of those is missing.
    pub fn load(&mut self, class: Type) -> Option<&'a Header> {
        self.load_at_depth(class, 0).map(|(header, _)| header)
    }

    #[inline]
    fn load_at_depth(&mut self, class: Type, depth: usize) -> Option<(&'a Header, Option<Type>)> {
        let number = class.name_number().filter(|_| !class.is_unknown())?;
        let (name, loading) = self.names[number];
        match loading {
            Loading::Done(header, superclass) => return Some((header, superclass)),
            Loading::Failed | Loading::Above(_) => {}
            Loading::InProgress => {
                self.failure.get_or_insert_with(|| finding!(CIRCULARITY, 0, "{} is its own supertype", shown(name)));
            }
            Loading::Untried if depth > limits::SUPERTYPE_DEPTH => self.over_limit = true,
            Loading::Untried if class == self.this => {
                return Some((self.own, self.load_supertypes(number, self.own, depth + 1)));
            }
            Loading::Untried => return self.load_other(number, depth),
        }
        None
    }

    fn load_other(&mut self, number: usize, depth: usize) -> Option<(&'a Header, Option<Type>)> {
        let name = self.names[number].0;
        let verifier = self.verifier;
        let found = self.hierarchy.find(name, |header, bytes, class| {
            verifier.inspect(|verifier| verifier.note_format(header, bytes, class));
        });
        if let Ok(header) = found
            && self.takes_settled
            && settled::holds(header, depth, self.own)
        {
            let superclass = header.superclass.as_deref().map(|name| self.named(name));
            self.names[number].1 = Loading::Done(header, superclass);
            return Some((header, superclass));
        }
        let may_be_malformed = needed::may_be_malformed(found.as_ref().copied());
        let format_fault = verifier.filter(|_| may_be_malformed).and_then(|verifier| verifier.format_fault(name));
        if let Some(fault) = format_fault {
            self.load_interfaces(number, &fault.interfaces_before, depth + 1);
            self.blame(name, &fault.error);
        }
        match found {
            Ok(header) => {
                if header.is_from_module && header.module.as_ref().is_some_and(|module| module.is_left_out()) {
                    self.left_out.get_or_insert(header);
                }
                let superclass = self.load_supertypes(number, header, depth + 1);
                if let Some(verifier) = verifier.filter(|_| !needed::is_trusted(header))
                    && let Err(cause) = needed::derivation(&Subtype { verifier, header }, superclass, self)
                {
                    self.blame(name, &cause);
                }
                if needed::is_trusted(header) && header.settled.get().is_none() {
                    self.note_settled(header);
                }
                Some((header, superclass))
            }
            Err(absence) => {
                if format_fault.is_none() {
                    self.missing.push((name, absence));
                }
                self.names[number].1 = Loading::Failed;
                None
            }
        }
    }

    /// For a class that has no checks of its own to pass.
    fn note_settled(&self, header: &Header) {
        if header.superclass.iter().chain(&header.interfaces).all(|name| self.loaded(name).is_some()) {
            let superclass = header.superclass.as_deref().and_then(|name| self.loaded(name));
            settled::note(header, superclass, header.interfaces.iter().filter_map(|name| self.loaded(name)));
        }
    }

    #[cold]
    fn blame(&mut self, name: &[u8], cause: &Finding) {
        if let Some(verifier) = self.verifier {
            self.failure.get_or_insert_with(|| verifier.caused_by(name, Role::Needed, cause));
        }
    }

    /// Returns the superclass; an unknown one where it is missing or would close a circle, so every chain ends.
    fn load_supertypes(&mut self, number: usize, header: &'a Header, depth: usize) -> Option<Type> {
        self.load_interfaces(number, &header.interfaces, depth);
        let superclass = header.superclass.as_deref().map(|name| {
            let class = self.named(name);
            if self.load_at_depth(class, depth).is_some() { class } else { class.unknown() }
        });
        self.names[number].1 = Loading::Done(header, superclass);
        superclass
    }

    /// Begins to load a class. HotSpot loads and checks each interface as soon as it has read the name.
    fn load_interfaces(&mut self, number: usize, interfaces: &'a [Box<[u8]>], depth: usize) {
        self.names[number].1 = Loading::InProgress;
        for name in interfaces {
            let interface = self.named(name);
            // The class under test gets findings of its own.
            if let Some((header, _)) = self.load_at_depth(interface, depth)
                && Type::class(number) != self.this
                && let Err(cause) = supertypes::is_interface(header, 0)
            {
                self.blame(self.names[number].0, &cause);
            }
        }
    }

    /// Loads one direct supertype of the class itself, which is still being defined.
    pub fn load_supertype(&mut self, name: &'a [u8]) -> Option<&'a Header> {
        let supertype = self.named(name);
        let this = self.this.name_number()?;
        let before = std::mem::replace(&mut self.names[this].1, Loading::InProgress);
        let header = self.load(supertype);
        self.names[this].1 = before;
        header
    }

    /// The class and its superclasses, upwards. A chain that breaks off ends with an unknown type and no header.
    pub fn chain(&mut self, class: Type) -> impl Iterator<Item = (Type, Option<&'a Header>)> {
        let mut next = Some(class);
        std::iter::from_fn(move || {
            let class = next.take()?;
            self.steps += 1;
            let Some((header, superclass)) = self.load_at_depth(class, 0) else { return Some((class.unknown(), None)) };
            next = superclass;
            Some((class, Some(header)))
        })
    }

    /// Whether `ancestor` is `class` or a superclass of it, if that can be told.
    pub fn extends(&mut self, class: Type, ancestor: Type) -> Option<bool> {
        for (link, header) in self.chain(class) {
            if link.unknown() == ancestor.unknown() {
                return Some(true);
            }
            header?;
        }
        Some(false)
    }

    /// The nearest declaration of a member in a class or its superclasses: its class and its flags.
    pub fn declaration(&mut self, class: Type, key: MemberKey) -> Option<(&'a Header, u16)> {
        self.chain(class).map_while(|(_, header)| header).find_map(|header| Some((header, header.member(key)?.flags)))
    }

    /// Whether field lookup from `class` meets the field in an interface before it reaches `holder` (JVMS 5.4.3.2).
    pub fn interface_hides(&mut self, class: Type, holder: &Header, key: MemberKey) -> bool {
        let below = self.chain(class).map_while(|(_, header)| header).take_while(|header| header.name != holder.name);
        let mut pending: Vec<_> = below.flat_map(|header| &header.interfaces).collect();
        let mut seen = FxHashSet::default();
        while let Some(name) = pending.pop() {
            let interface = self.named(name);
            self.steps += 1;
            if let Some(header) = self.load(interface).filter(|_| seen.insert(interface)) {
                if header.member(key).is_some() {
                    return true;
                }
                pending.extend(&header.interfaces);
            }
        }
        false
    }

    /// Whether a value of type `from` may stand where `to` is needed, for the type checker.
    #[inline]
    pub fn is_assignable(&mut self, from: Type, to: Type) -> bool {
        from == to || to == Type::TOP || (from.is_reference() && to.is_reference() && self.is_subtype(from, to))
    }

    fn is_subtype(&mut self, from: Type, to: Type) -> bool {
        match Relation::of(from, to) {
            Relation::Plain(answer) => answer,
            Relation::Classes { from, to } => self.is_subclass(from, to),
            Relation::ArrayForClass(class) => {
                // HotSpot loads the class to see whether it is an interface.
                self.load(class);
                class.is_array_interface()
            }
        }
    }

    /// Any class passes for an interface: the JVM checks that when the value is used.
    fn is_subclass(&mut self, from: Type, to: Type) -> bool {
        self.load(to).is_none_or(|target| target.is(flags::INTERFACE)) || self.extends(from, to).unwrap_or(true)
    }

    /// Assignability for type inference, which takes an array of primitives for an `Object` of one dimension less,
    /// and therefore lets it pass for any interface.
    pub fn is_loosely_assignable(&mut self, from: Type, to: Type) -> bool {
        if !from.is_reference() || !to.is_reference() {
            return from == to || to == Type::TOP;
        }
        let is_widened = from.is_array() && to.element().is_reference();
        match Relation::of(if is_widened { as_objects(from) } else { from }, to) {
            Relation::Classes { from, to } => self.is_subclass(from, to),
            other => other.is_possible(),
        }
    }

    /// The nearest type that two different references are both assignable to.
    pub fn common_supertype(&mut self, a: Type, b: Type) -> Type {
        if a == Type::NULL || b == Type::NULL {
            return if a == Type::NULL { b } else { a };
        }
        let a = as_objects(a);
        let b = as_objects(b);
        let (low, high) = if a.dimensions() <= b.dimensions() { (a, b) } else { (b, a) };
        let element = if low.dimensions() == high.dimensions() {
            self.common_superclass(low.element(), high.element())
        } else if low.element().is_array_interface() {
            low
        } else {
            Type::OBJECT
        };
        element.with_dimensions(low.dimensions())
    }

    fn common_superclass(&mut self, a: Type, b: Type) -> Type {
        if a == b || a == Type::OBJECT || b == Type::OBJECT {
            return if a == b { a } else { Type::OBJECT };
        }
        if [a, b].into_iter().any(|class| self.load(class).is_some_and(|header| header.is(flags::INTERFACE))) {
            return Type::OBJECT;
        }
        let [first, second] = [a, b].map(|class| self.chain(class).map(|(link, _)| link).collect::<Vec<_>>());
        self.steps += (first.len() * second.len()) as u64 / 8;
        // A missing class is still a common superclass if both chains name it.
        let shared = first.iter().find(|link| second.iter().any(|other| other.unknown() == link.unknown()));
        if let Some(shared) = shared.filter(|_| !a.is_unknown() && !b.is_unknown()) {
            return shared.name_number().map_or(Type::OBJECT, Type::class);
        }
        let gap =
            |chain: &[Type]| chain.last().copied().filter(|&end| end.is_unknown() && end != Type::OBJECT.unknown());
        match [gap(&first), gap(&second)] {
            [None, None] => Type::OBJECT,
            [Some(gap), None] => self.unknown_superclass(gap, [self.known_part(gap), Some(b)]),
            [None, Some(gap)] => self.unknown_superclass(gap, [Some(a), self.known_part(gap)]),
            [Some(gap), Some(other)] => self.unknown_superclass(gap, [self.known_part(gap), self.known_part(other)]),
        }
    }

    /// The class that an unknown superclass is known to be above, and whose own superclasses are all known.
    fn known_part(&self, unknown: Type) -> Option<Type> {
        match self.names[unknown.name_number()?].1 {
            Loading::Above(class) => Some(class),
            _ => None,
        }
    }

    /// A superclass that cannot be told for want of the class `gap`. The known classes below it are remembered, so
    /// that it becomes `Object` once they have nothing else in common, in whatever order the paths are merged.
    fn unknown_superclass(&mut self, gap: Type, below: [Option<Type>; 2]) -> Type {
        let Some(known) = below.into_iter().flatten().reduce(|a, b| self.common_superclass(a, b)) else { return gap };
        if known == Type::OBJECT {
            return known;
        }
        if self.names.len() == Type::MAX_NAMES {
            return gap;
        }
        let name = self.name(gap);
        *self.unknowns.entry((name, known)).or_insert_with(|| {
            self.names.push((name, Loading::Above(known)));
            Type::class(self.names.len() - 1).unknown()
        })
    }
}

/// An array of primitives as the `Object`, or array of them, that it also is.
fn as_objects(reference: Type) -> Type {
    if reference.element().is_reference() {
        reference
    } else {
        Type::OBJECT.with_dimensions(reference.dimensions() - 1)
    }
}
