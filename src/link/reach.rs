//! Which methods can run, given where the program is entered.
//!
//! This is rapid type analysis: a virtual call reaches the methods of those classes that reached code creates. The
//! platform's code is not followed; instead, it is taken to call every method of its own types. Reflection is not seen.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Linker;
use super::classes::{Class, ClassId};
use super::lookup::Found;
use super::packaging::MAIN_DESCRIPTORS;
use super::resolve::INITIALIZER;
use super::scan::{Detail, Target, Timing, Uses};
use crate::classfile::ClassFile;
use crate::hierarchy::{DeclaredMember, MemberKey};
use crate::verify::finding::shown;

/// A method, by its class and its number among the members.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct MethodId(ClassId, u32);

/// The number of a method in the order in which they were reached.
type Step = u32;

/// How something was first reached.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    /// The last method on the way, if there is one.
    last: Option<Step>,
    /// Whether each way leads through a handler for a missing class.
    pub is_guarded: bool,
    /// Whether the last step is a call through an interface. Only [`Reach::at_call`] says so.
    pub is_interface_call: bool,
}

/// What is reached among the classes of one linker.
pub(super) struct Reach<'l> {
    pub linker: &'l Linker<'l>,
    /// Each reached method, with the step before it.
    steps: Vec<(MethodId, Arrival)>,
    methods: FxHashMap<MethodId, Step>,
    /// The best way to each target so far. Most uses repeat one, and then need not look at its class.
    followed: FxHashMap<Target, Arrival>,
    initialized: FxHashMap<ClassId, Arrival>,
    created: FxHashSet<ClassId>,
    /// For each type, the created classes that have it.
    objects: FxHashMap<ClassId, Vec<ClassId>>,
    /// For each type, the methods that are called on it.
    calls: FxHashMap<ClassId, Vec<MemberKey>>,
    has_no_entries: bool,
    initializer: MemberKey,
    titles: FxHashMap<Step, Arc<str>>,
}

impl<'l> Reach<'l> {
    fn new(linker: &'l Linker<'l>) -> Self {
        Self {
            linker,
            steps: Vec::new(),
            methods: FxHashMap::default(),
            followed: FxHashMap::default(),
            initialized: FxHashMap::default(),
            created: FxHashSet::default(),
            objects: FxHashMap::default(),
            calls: FxHashMap::default(),
            has_no_entries: false,
            initializer: linker.verifier.hierarchy.key(INITIALIZER, b"()V"),
            titles: FxHashMap::default(),
        }
    }

    /// Knows only what the checked classes create, and which of the `wanted` methods they call, wherever they do.
    pub fn without_entries(linker: &'l Linker<'l>, wanted: &FxHashSet<MemberKey>) -> Self {
        let mut reach = Self { has_no_entries: true, ..Self::new(linker) };
        let uses = linker.loaded_classes().filter_map(|class| class.node.uses.get()).flat_map(|uses| &uses.all);
        for used in uses {
            match used.target() {
                Target::Create(class) => _ = reach.created.insert(class),
                call @ Target::Dispatch(_, key) if wanted.contains(&key) => {
                    reach.followed.insert(call, Arrival::AT_ONCE);
                }
                Target::Initialize(_) | Target::Call(..) | Target::Dispatch(..) => {}
            }
        }
        reach
    }

    /// Each entry counts as created, and each method that it declares as called. Earlier entries get the paths.
    pub fn from_entries(linker: &'l Linker<'l>, entries: &[Class<'l>]) -> Self {
        let mut reach = Self::new(linker);
        for &entry in entries {
            for member in in_file_order(entry).into_iter().filter(|member| member.is_method) {
                reach.enter(Found { holder: entry, member }, Arrival::AT_ONCE);
            }
            // The launcher also starts a `main` that is inherited.
            let mains =
                MAIN_DESCRIPTORS.map(|it| linker.find_method(entry, linker.verifier.hierarchy.key(b"main", it)));
            mains.into_iter().flatten().for_each(|main| reach.enter(main, Arrival::AT_ONCE));
            reach.follow(Target::Create(entry.id), Arrival::AT_ONCE);
        }
        // Guarded uses wait until nothing else is left, so that they mark only what no other way leads to.
        let mut guarded = VecDeque::new();
        let mut next = 0;
        loop {
            if let Some(&(MethodId(class, number), arrival)) = reach.steps.get(next) {
                let here = Arrival { last: Some(next as Step), ..arrival };
                for used in reach.uses(linker.class(class)).of_member(number) {
                    match used.timing {
                        Timing::Now => reach.follow(used.target(), here),
                        Timing::Guarded => guarded.push_back((used.target(), Arrival { is_guarded: true, ..here })),
                        Timing::Later => reach.follow(used.target(), Arrival { is_guarded: false, ..here }),
                    }
                }
                next += 1;
            } else if let Some((target, arrival)) = guarded.pop_front() {
                reach.follow(target, arrival);
            } else {
                return reach;
            }
        }
    }

    /// A class of the class path has not been checked, and is read when it is first reached.
    fn uses(&self, class: Class<'l>) -> &'l Uses {
        class.node.uses.get_or_init(|| {
            let located = self.linker.verifier.hierarchy.read(&class.header.name).ok();
            let file = located.as_ref().and_then(|located| ClassFile::parse(&located.bytes).ok());
            file.map(|file| self.linker.scan(&file, class, Detail::Calls, &mut Vec::new())).unwrap_or_default()
        })
    }

    fn follow(&mut self, target: Target, arrival: Arrival) {
        if !arrival.improves_on(self.followed.get(&target)) {
            return;
        }
        let is_first = self.followed.insert(target, arrival).is_none();
        let linker = self.linker;
        match target {
            Target::Initialize(class) => self.initialize(linker.class(class), arrival),
            Target::Create(class) => self.create(linker.class(class), arrival),
            Target::Call(class, key) => {
                linker.class(class).declared(key).into_iter().for_each(|it| self.enter(it, arrival))
            }
            Target::Dispatch(receiver, key) => {
                if is_first {
                    self.calls.entry(receiver).or_default().push(key);
                }
                for object in self.objects.get(&receiver).cloned().unwrap_or_default() {
                    linker.select(linker.class(object), key, |method| self.enter(method, arrival));
                }
            }
        }
    }

    fn initialize(&mut self, class: Class<'l>, arrival: Arrival) {
        if class.is_platform() || !arrival.improves_on(self.initialized.get(&class.id)) {
            return;
        }
        self.initialized.insert(class.id, arrival);
        let linker = self.linker;
        for supertype in linker.superclass(class).into_iter().chain(linker.direct_interfaces(class)) {
            self.initialize(supertype, arrival);
        }
        class.declared(self.initializer).into_iter().for_each(|initializer| self.enter(initializer, arrival));
    }

    fn create(&mut self, class: Class<'l>, arrival: Arrival) {
        self.initialize(class, arrival);
        if class.is_platform() || !self.uses(class).links || !self.created.insert(class.id) {
            return;
        }
        let linker = self.linker;
        for supertype in linker.supertypes(class) {
            if supertype.is_platform() {
                let mut overriders = Vec::new();
                for member in supertype.header.members.iter().filter(|member| member.is_virtual()) {
                    if supertype.is_interface() || self.is_declared_below_platform(class, member.key) {
                        linker.select(class, member.key, |method| overriders.push((member.number, method)));
                    }
                }
                // The order of the keys differs from run to run, and would make the paths differ.
                overriders.sort_by_key(|(number, _)| *number);
                // The object outlives the handlers around its creation.
                let later = Arrival { is_guarded: false, ..arrival };
                overriders.into_iter().for_each(|(_, method)| self.enter(method, later));
                continue;
            }
            self.objects.entry(supertype.id).or_default().push(class.id);
            for key in self.calls.get(&supertype.id).cloned().unwrap_or_default() {
                let call = self.followed[&Target::Dispatch(supertype.id, key)];
                linker.select(class, key, |method| self.enter(method, call));
            }
        }
    }

    fn is_declared_below_platform(&self, class: Class<'l>, key: MemberKey) -> bool {
        self.linker.chain(class).take_while(|link| !link.is_platform()).any(|link| link.declared(key).is_some())
    }

    fn enter(&mut self, method: Found<'l>, arrival: Arrival) {
        let id = MethodId(method.holder.id, method.member.number);
        let earlier = self.methods.get(&id).map(|&step| &self.steps[step as usize].1);
        if method.holder.is_platform() || !arrival.improves_on(earlier) {
            return;
        }
        if self.uses(method.holder).links {
            self.methods.insert(id, self.steps.len() as Step);
            self.steps.push((id, arrival));
        }
        self.initialize(method.holder, arrival);
    }

    pub fn at_method(&self, class: Class, number: u32) -> Option<Arrival> {
        let &step = self.methods.get(&MethodId(class.id, number))?;
        Some(Arrival { last: Some(step), ..self.steps[step as usize].1 })
    }

    pub fn runs(&self, class: Class, number: u32) -> bool {
        self.has_no_entries || self.at_method(class, number).is_some()
    }

    pub fn at_class(&self, class: Class) -> Option<Arrival> {
        self.initialized.get(&class.id).copied()
    }

    pub fn creates(&self, class: Class) -> bool {
        self.created.contains(&class.id)
    }

    /// The call of this method, if there is one that an object of the class may get.
    pub fn at_call(&self, class: Class, key: MemberKey) -> Option<Arrival> {
        let mut types = self.linker.supertypes(class).filter(|_| self.creates(class));
        types.find_map(|supertype| {
            let &arrival = self.followed.get(&Target::Dispatch(supertype.id, key))?;
            Some(Arrival { is_interface_call: supertype.is_interface(), ..arrival })
        })
    }

    /// The methods on the way, from the entry on.
    pub fn path(&mut self, arrival: Arrival) -> Arc<[Arc<str>]> {
        let steps: Vec<_> = std::iter::successors(arrival.last, |&step| self.steps[step as usize].1.last).collect();
        let title = |step: Step| {
            let title = self.titles.entry(step).or_insert_with(|| {
                let MethodId(class, number) = self.steps[step as usize].0;
                let class = self.linker.class(class);
                let [name, _] = self.linker.texts(class, number);
                format!("{}.{}", class.shown(), shown(name)).into()
            });
            Arc::clone(title)
        };
        steps.into_iter().rev().map(title).collect()
    }
}

impl Arrival {
    /// For an entry itself, and for everything where there is no entry.
    pub const AT_ONCE: Self = Self { last: None, is_guarded: false, is_interface_call: false };

    /// Whether this is the first way, or the first that no handler guards.
    fn improves_on(self, earlier: Option<&Self>) -> bool {
        earlier.is_none_or(|earlier| earlier.is_guarded && !self.is_guarded)
    }
}

fn in_file_order(class: Class) -> Vec<DeclaredMember> {
    let mut members = class.header.members.to_vec();
    members.sort_by_key(|member| member.number);
    members
}
