//! Why a class or a member is missing: what is there instead, where that came from, and where else it is.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Linker;
use super::audit::FileReport;
use super::classes::{Class, ClassId};
use super::problem::Cause;
use super::resolve::{CONSTRUCTOR, member_title};
use crate::archive::{Definition, Role, name};
use crate::classfile::{ClassFile, ElementType, FieldType, MemberKind, MemberRef, MethodDescriptor, mutf8};
use crate::hierarchy::Absence;
use crate::verify::Rule;
use crate::verify::finding::shown;

/// A name is taken for another spelling of one this few edits away.
const MOST_EDITS: usize = 2;

/// The JDK defines one such class for each shape of bound method handle, before any code that names it can run.
const MADE_BY_THE_JDK: &str = "java/lang/invoke/BoundMethodHandle$Species_";

/// A member that may be meant. The nearest is the least.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate<'l> {
    edits: usize,
    other_parameters: usize,
    /// How far up its class is.
    height: usize,
    texts: [&'l [u8]; 2],
    holder: &'l [u8],
}

/// The archive or directory of a class, as messages name it.
pub(super) fn home_of(class: &Definition) -> String {
    match class.module().filter(|_| class.role() == Role::Jdk) {
        Some(module) => format!("the JDK's {module}"),
        None => name::show_path(class.container()),
    }
}

impl Linker<'_> {
    #[cold]
    pub(super) fn missing_class(&self, name: &[u8], absence: &Absence) -> Cause {
        let predicate = if *absence == Absence::NotFound { "is missing".into() } else { absence.to_string() };
        let mut cause =
            Cause::new(Rule::UNRESOLVED_CLASS, shown(name), format!("the class {} {predicate}", shown(name)));
        let Some(application) = self.view.map(|view| view.application()) else { return cause };
        let text = mutf8::decode_lossy(name);
        if *absence != Absence::NotFound {
            return cause;
        }
        let package = name::package(text.as_bytes());
        let jdk_note = application.jdk().and_then(|jdk| jdk.why_absent(&text));
        // What the JDK has lost as a whole package, such as `javax/annotation`, has become a library.
        if jdk_note.is_some() && application.jdk().is_some_and(|jdk| jdk.has_package(package)) {
            return cause.noting(jdk_note);
        }
        match application.class_of_package(package) {
            Some(neighbour) if neighbour.entry_name().is_none() => {
                cause.notes.push(format!("another class of its package is {}", home_of(&neighbour)));
            }
            Some(neighbour) => {
                cause.notes.push(format!("other classes of its package are in {}", home_of(&neighbour)));
                cause.lacking.push(home_of(&neighbour));
            }
            None => {
                let root = application.absent_root(package);
                cause.absent_library = Some(shown(root));
                cause.lacking.extend(application.class_of_package(name::package(root)).as_ref().map(home_of));
            }
        }
        cause.noting(jdk_note)
    }

    /// Whether the cause is that something is missing which the JDK makes when it is needed, or which lies in a part of
    /// the JDK that is not known for the release.
    pub(super) fn cannot_tell(&self, cause: &Cause) -> bool {
        let is_absence = [Rule::UNRESOLVED_CLASS, Rule::MISSING_FIELD, Rule::MISSING_METHOD].contains(&cause.rule);
        let class = cause.subject.split('.').next().unwrap_or_default();
        let jdk = self.view.and_then(|view| view.application().jdk());
        is_absence && (class.starts_with(MADE_BY_THE_JDK) || jdk.is_some_and(|jdk| jdk.is_undescribed(class)))
    }

    /// Says where a class of the source came from, if the source knows.
    pub(super) fn origin_note(&self, class: &[u8]) -> Option<String> {
        let origin = match self.view {
            Some(view) => {
                let definition = view.definitions(&mutf8::decode_lossy(class)).next()?;
                let jdk = view.application().jdk().filter(|_| definition.role() == Role::Jdk);
                let release = jdk.and_then(|jdk| jdk.api_release());
                release.map_or_else(|| home_of(&definition), |release| format!("the API of Java {release}"))
            }
            None => self.verifier.hierarchy.read(class).ok()?.origin?.into_owned(),
        };
        Some(format!("{} comes from {origin}", shown(class)))
    }

    #[cold]
    pub(super) fn missing_member(&self, class: Class, reference: &MemberRef) -> Arc<Cause> {
        let subject = member_title(reference.class.0, reference.name.0, reference.descriptor.0);
        let explain = || {
            let (rule, kind) = match reference.kind {
                MemberKind::Field => (Rule::MISSING_FIELD, "field"),
                _ if reference.name.0 == CONSTRUCTOR => (Rule::MISSING_METHOD, "constructor"),
                _ => (Rule::MISSING_METHOD, "method"),
            };
            let cause = Cause::new(rule, subject.clone(), format!("the {kind} {subject} is missing"));
            if class.id == ClassId::STRANGER {
                return Arc::new(cause);
            }
            let nearest = self.nearest(class, reference).map(|nearest| describe(&nearest, reference));
            let foreign = self.foreign_supertype(class, reference);
            let notes = [
                nearest,
                self.origin_note(&class.header.name),
                foreign.and_then(|it| Some(format!("its supertype {}", self.origin_note(&it.header.name)?))),
                self.hidden_copy_with(class, reference),
            ];
            let providers = [Some(class), foreign].into_iter().flatten().filter(|it| !it.is_platform());
            let lacking = providers.filter_map(|it| self.container(it)).map(name::show_path).collect();
            let lacking_package = self.lacking_package(class, reference);
            Arc::new(Cause { lacking, lacking_package, ..cause }.noting(notes.into_iter().flatten()))
        };
        match class.id {
            ClassId::STRANGER => explain(),
            _ => self.missing_members.get_or(subject.as_bytes(), explain),
        }
    }

    fn lacking_package(&self, class: Class, reference: &MemberRef) -> Option<String> {
        let application = self.view?.application();
        let jar = self.container(class).filter(|_| !class.is_platform())?;
        let types: Vec<_> = match MethodDescriptor::parse(reference.descriptor) {
            Ok(method) => method.parameters().chain(method.result()).collect(),
            Err(_) => FieldType::parse(reference.descriptor).into_iter().collect(),
        };
        types.into_iter().find_map(|named| {
            let ElementType::Class(named) = named.element else { return None };
            let package = Some(name::package(named.0)).filter(|it| application.class_of_package(it).is_none())?;
            let root = application.absent_root(package);
            (application.class_of_package(name::package(root))?.container() == jar).then(|| shown(root))
        })
    }

    fn container(&self, class: Class) -> Option<&Path> {
        Some(self.view?.definitions(&mutf8::decode_lossy(&class.header.name)).next()?.container())
    }

    /// The nearest supertype from another jar, which may be the one that has lost the member.
    fn foreign_supertype<'l>(&'l self, class: Class<'l>, reference: &MemberRef) -> Option<Class<'l>> {
        let own = self.container(class)?;
        let mut supertypes = self.providers(class, reference).filter(|supertype| !supertype.is_platform());
        supertypes.find(|&supertype| self.container(supertype).is_some_and(|home| home != own))
    }

    /// The classes that could have given the member. A constructor is not inherited.
    fn providers<'l>(&'l self, class: Class<'l>, reference: &MemberRef) -> impl Iterator<Item = Class<'l>> {
        self.supertypes(class).take(if reference.name.0 == CONSTRUCTOR { 1 } else { usize::MAX })
    }

    fn nearest<'l>(&'l self, class: Class<'l>, wanted: &MemberRef) -> Option<Candidate<'l>> {
        let is_method = wanted.kind != MemberKind::Field;
        let mut candidates = Vec::new();
        for (height, holder) in self.providers(class, wanted).enumerate() {
            for member in holder.header.members.iter().filter(|member| member.is_method == is_method) {
                let texts @ [name, descriptor] = self.texts(holder, member.number);
                let edits = if name == wanted.name.0 {
                    0
                } else if descriptor == wanted.descriptor.0 {
                    edits_between(name, wanted.name.0)
                } else {
                    continue;
                };
                if edits <= MOST_EDITS.min(name.len() / 3) {
                    let other_parameters = parameters_apart(descriptor, wanted.descriptor.0);
                    candidates.push(Candidate { edits, other_parameters, height, texts, holder: &holder.header.name });
                }
            }
        }
        candidates.into_iter().min()
    }

    /// Names a later jar whose copy of the class, or of a supertype, has the member.
    fn hidden_copy_with(&self, class: Class, wanted: &MemberRef) -> Option<String> {
        let view = self.view?;
        let declares = |bytes: &[u8]| {
            let Ok(file) = ClassFile::parse(bytes) else { return false };
            file.fields.iter().chain(&file.methods).any(|member| {
                member.name().get(&file.pool) == Some(wanted.name)
                    && member.descriptor().get(&file.pool) == Some(wanted.descriptor)
            })
        };
        self.providers(class, wanted).find_map(|provider| {
            let name = mutf8::decode_lossy(&provider.header.name);
            let copy = view.copies(&name).skip(1).flatten().find(|copy| declares(&copy.bytes))?;
            Some(format!("a later copy of {}, in {}, has it", provider.shown(), home_of(&copy.definition)))
        })
    }
}

/// A package that seems to be an absent library may be one that a present jar has only in another version. The sign of
/// that is a missing member of that jar whose descriptor names the package.
pub(super) fn blame_old_jars(files: &mut [FileReport]) {
    let causes = files.iter().flat_map(|file| &file.report.problems).map(|problem| &problem.cause);
    let mut signs = FxHashMap::default();
    for cause in causes {
        if let Some(package) = &cause.lacking_package {
            signs.entry(package.clone()).or_insert_with(|| Arc::clone(cause));
        }
    }
    for problem in files.iter_mut().flat_map(|file| &mut file.report.problems) {
        if let Some(member) = problem.cause.absent_library.as_ref().and_then(|library| signs.get(library)) {
            let cause = Arc::make_mut(&mut problem.cause);
            cause.absent_library = None;
            cause.notes.extend(cause.lacking.first().map(|jar| format!("{jar} also lacks {}", member.subject)));
        }
    }
}

fn describe(nearest: &Candidate, wanted: &MemberRef) -> String {
    let [name, descriptor] = nearest.texts;
    let safe = |text: String| shown(text.as_bytes());
    if nearest.edits == 0 {
        if let Ok(field) = FieldType::parse(descriptor) {
            return format!("its type is {} here", safe(field.to_string()));
        }
        if let Some(method) = MethodDescriptor::parse(descriptor).ok().filter(|_| nearest.other_parameters == 0) {
            return format!("it returns {} here", method.result().map_or("void".into(), |it| safe(it.to_string())));
        }
    }
    let title = member_title(nearest.holder, name, descriptor);
    let own_prefix = shown(wanted.class.0) + ".";
    format!("the nearest is {}", title.strip_prefix(&own_prefix).unwrap_or(&title))
}

/// How many parameters two descriptors do not have in common at their start and their end.
fn parameters_apart(a: &[u8], b: &[u8]) -> usize {
    let [a, b] = [a, b].map(|it| Vec::from_iter(MethodDescriptor::parse(it).iter().flat_map(|it| it.parameters())));
    differing_middle(&a, &b)
}

/// An upper bound on the edits between two names, which is exact for a change in one place. Case does not count.
fn edits_between(a: &[u8], b: &[u8]) -> usize {
    differing_middle(&a.to_ascii_lowercase(), &b.to_ascii_lowercase()).max(1)
}

fn differing_middle<T: PartialEq>(a: &[T], b: &[T]) -> usize {
    let start = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    let end = a[start..].iter().rev().zip(b[start..].iter().rev()).take_while(|(a, b)| a == b).count();
    a.len().max(b.len()) - start - end
}
