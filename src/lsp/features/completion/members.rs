//! Completion of fields and methods, with their descriptors.

use std::collections::BTreeSet;

use lsp_types::{CompletionItem, CompletionItemKind};

use super::classes;
use super::place::{Place, Wanted};
use crate::archive::name::package;
use crate::classfile::spec::flags::{FINAL, INTERFACE, PRIVATE, PROTECTED, PUBLIC, STATIC, SYNTHETIC};
use crate::classfile::{ClassFile, MethodDescriptor, Opcode, mutf8};
use crate::lang::index::{Member, MemberName};
use crate::lang::{AssembleOptions, Language};
use crate::limits;
use crate::lsp::scope::Scope;
use crate::lsp::source::Class;
use crate::lsp::text::Edit;

const CONSTRUCTOR: &[u8] = b"<init>";

/// A member that a class declares or inherits.
struct Candidate {
    name: MemberName,
    flags: u16,
    /// The class that declares it.
    class: String,
}

impl Candidate {
    fn is(&self, flag: u16) -> bool {
        self.flags & flag != 0
    }

    fn suits(&self, wanted: Wanted) -> bool {
        let is_constructor = self.name.name == CONSTRUCTOR;
        match wanted {
            Wanted::Field(_) if self.name.is_method => false,
            Wanted::Field(None) => true,
            Wanted::Field(Some(opcode)) => self.is(STATIC) == matches!(opcode, Opcode::GETSTATIC | Opcode::PUTSTATIC),
            _ if !self.name.is_method => false,
            Wanted::Method(Some(Opcode::INVOKESTATIC)) => self.is(STATIC),
            Wanted::Method(Some(Opcode::INVOKESPECIAL)) => !self.is(STATIC),
            Wanted::Method(Some(_)) => !self.is(STATIC) && !is_constructor,
            Wanted::Override => !self.is(STATIC | FINAL | PRIVATE) && !is_constructor,
            _ => true,
        }
    }

    /// `start` is where the name starts. Some editors keep only the items that begin with what is typed from there, so
    /// in jasm the name has quotes or lacks them to match.
    fn spelt(&self, place: &Place, start: usize) -> String {
        let language = place.language;
        let typed = place.text.slice(start..place.typed.end);
        let MemberName { is_method, name, descriptor } = &self.name;
        match language {
            Language::Jasm => {
                let usual = language.spelling(name);
                let is_begun = !typed.is_empty() && name.starts_with(typed.as_bytes());
                let name = if typed.starts_with('"') {
                    language.descriptor_spelling(name)
                } else if is_begun && usual.starts_with('"') && can_be_bare(name) {
                    mutf8::decode_lossy(name).into_owned()
                } else {
                    usual
                };
                format!("{name}:{}", language.descriptor_spelling(descriptor))
            }
            _ => {
                let gap = if *is_method { "" } else { " " };
                format!("{}{gap}{}", mutf8::decode_lossy(name), mutf8::decode_lossy(descriptor))
            }
        }
    }

    /// An item that writes `text` from `start` to the end of the member that is there.
    fn item(&self, place: &Place, start: usize, text: String) -> CompletionItem {
        let kind = match self.name.is_method {
            true if self.name.name == CONSTRUCTOR => CompletionItemKind::CONSTRUCTOR,
            true => CompletionItemKind::METHOD,
            false => CompletionItemKind::FIELD,
        };
        let label = self.spelt(place, start);
        let name = mutf8::decode_lossy(&self.name.name);
        let is_begun = name.starts_with(place.text.slice(start..place.typed.end));
        let filter_text = place.filter(&label, start, name.into_owned()).filter(|_| is_begun);
        let item = place.item(&label, kind, start..end_of_member(place), text);
        CompletionItem { detail: Some(self.class.clone()), filter_text, ..item }
    }
}

/// Whether jasm reads this as a member's name without quotes, as it does `<init>` and most of its keywords.
fn can_be_bare(name: &[u8]) -> bool {
    let bare = mutf8::decode_lossy(name);
    let source = format!("class A {{ Method m:\"()V\" {{ getstatic {bare}:I; getstatic A.{bare}:I; }} }}");
    let analysis = Language::Jasm.analyse(source.as_bytes(), &AssembleOptions::new());
    let members = analysis.classes.iter().flat_map(|(text, _)| &text.references).filter_map(|it| it.member.as_ref());
    members.map(|member| &*member.name).eq([name, name])
}

/// The members of `owner` that `user` may name, the nearest first.
fn visible(scope: Scope, owner: &str, user: Class) -> Vec<Candidate> {
    let mut seen = BTreeSet::new();
    let mut candidates = Vec::new();
    for (height, (class, bytes)) in scope.lineage(owner).into_iter().enumerate() {
        let (file, _) = ClassFile::salvage(&bytes);
        let is_own = *mutf8::encode(&class) == *user.text.name;
        let is_neighbour = package(&mutf8::encode(&class)) == package(&user.text.name);
        let fields = file.fields.iter().map(|field| (field, false));
        for (member, is_method) in fields.chain(file.methods.iter().map(|method| (method, true))) {
            let Some((name, descriptor)) =
                file.pool.utf8(member.name_index).zip(file.pool.utf8(member.descriptor_index))
            else {
                continue;
            };
            let has = |flag: u16| member.flags & flag != 0;
            let is_accessible = is_own || !has(PRIVATE | SYNTHETIC) && (is_neighbour || has(PUBLIC | PROTECTED));
            let is_inherited = name != CONSTRUCTOR && !(is_method && has(STATIC) && file.flags & INTERFACE != 0);
            if is_accessible
                && name != b"<clinit>"
                && (height == 0 || is_inherited)
                && seen.insert((name.to_vec(), descriptor.to_vec()))
            {
                let name = MemberName { is_method, name: name.to_vec(), descriptor: descriptor.to_vec() };
                candidates.push(Candidate { name, flags: member.flags, class: class.clone() });
            }
        }
    }
    // The method that is being typed has an error, so the class file lacks it.
    let unfinished =
        user.text.members.iter().filter(|member| member.is_faulty && *mutf8::encode(owner) == *user.text.name);
    let unfinished = unfinished.filter(|member| !member.name.descriptor.is_empty());
    candidates.splice(
        ..0,
        unfinished.map(|member| Candidate {
            name: member.name.clone(),
            flags: flags_in_text(scope, member),
            class: owner.into(),
        }),
    );
    candidates
}

/// Of a member's flags, only `static` bears on which instructions may name it.
fn flags_in_text(scope: Scope, member: &Member) -> u16 {
    let before_name = scope.source.text().slice(member.span.range().start..member.name_span.range().start);
    if before_name.split_whitespace().any(|word| word == "static") { STATIC } else { 0 }
}

/// All of them if they fit in the list, since the editor matches more cleverly; else those that start as typed.
fn narrowed(mut candidates: Vec<Candidate>, typed: &str) -> Vec<Candidate> {
    if candidates.len() > limits::COMPLETIONS {
        let typed = typed.trim_start_matches('"').as_bytes();
        candidates
            .sort_by_key(|it| !it.name.name.get(..typed.len()).is_some_and(|start| start.eq_ignore_ascii_case(typed)));
    }
    candidates
}

/// Where the member at the cursor ends, with its descriptor and in Jasmin its count.
fn end_of_member(place: &Place) -> usize {
    let rest = place.rest_of_line();
    let length = if place.language == Language::Jasm {
        let mut is_in_string = place.typed().matches('"').count() % 2 == 1 && rest.matches('"').count() % 2 == 1;
        rest.find(|character: char| {
            is_in_string ^= character == '"';
            !is_in_string && (character.is_whitespace() || ";,{}".contains(character))
        })
    } else {
        let comment = rest.match_indices(';').map(|(at, _)| at).find(|&at| rest[..at].ends_with(char::is_whitespace));
        Some(rest[..comment.unwrap_or(rest.len())].trim_end().len())
    };
    place.typed.end + length.unwrap_or(rest.len())
}

/// The members of the class that has been typed; before that, this class's members and the classes.
pub(super) fn references(scope: Scope, place: &Place, user: Class, wanted: Wanted) -> Vec<CompletionItem> {
    let typed = place.typed();
    let separator = if place.language == Language::Jasm {
        typed.rfind('.')
    } else {
        typed.split('(').next().and_then(|it| it.rfind(['.', '/']))
    };
    let Some(separator) = separator else {
        let own = mutf8::decode_lossy(&user.text.name);
        let mut items = of_class(scope, place, user, wanted, &own, place.typed.start);
        items.truncate(limits::COMPLETIONS / 2);
        return [items, classes::as_names(scope, place)].concat();
    };
    let written = typed[..separator].trim_matches(['"', '\'']).replace('.', "/");
    // After jasm's `package`, a name without a slash is in that package.
    let in_package = format!("{}/{written}", mutf8::decode_lossy(package(&user.text.name)));
    let start = place.typed.start + separator + 1;
    if let Some(owner) =
        [&written, &in_package].into_iter().find(|name| name.starts_with('[') || scope.class_file(name).is_some())
    {
        return of_class(scope, place, user, wanted, owner, start);
    }
    let Some(&owner) = classes::classes_named(scope, &written).first() else { return classes::as_names(scope, place) };
    let spelt = place.language.spelling(&mutf8::encode(owner));
    let qualification = place.text.text_edit(Edit::new(place.typed.start..start - 1, spelt));
    let mut items = of_class(scope, place, user, wanted, owner, start);
    items.iter_mut().for_each(|item| item.additional_text_edits.get_or_insert_default().push(qualification.clone()));
    items
}

/// `start` is where the member's name starts.
fn of_class(
    scope: Scope,
    place: &Place,
    user: Class,
    wanted: Wanted,
    owner: &str,
    start: usize,
) -> Vec<CompletionItem> {
    let is_interface = |class: Option<ClassFile>| class.is_some_and(|class| class.flags & INTERFACE != 0);
    let of_interface = is_interface(scope.class_file(owner).as_deref().map(|bytes| ClassFile::salvage(bytes).0));
    let is_jasm = place.language == Language::Jasm;
    let is_callable = match wanted {
        Wanted::Method(Some(Opcode::INVOKEINTERFACE)) => of_interface,
        Wanted::Method(Some(Opcode::INVOKEVIRTUAL)) => !of_interface,
        // Jasmin has no way to name an interface's method in any other instruction.
        Wanted::Method(_) => is_jasm || !of_interface,
        _ => true,
    };
    let tag_edit = match wanted {
        Wanted::Method(opcode) if is_jasm => {
            let is_implied = match opcode {
                Some(Opcode::INVOKESTATIC | Opcode::INVOKESPECIAL) => is_interface(user.parse()) == of_interface,
                _ => true,
            };
            let tag = if of_interface { "InterfaceMethod" } else { "Method" };
            match place.tag() {
                Some((range, written)) => (written != tag).then(|| Edit::new(range, tag)),
                None => (!is_implied).then(|| Edit::insert(place.typed.start, format!("{tag} "))),
            }
        }
        _ => None,
    };
    let additional_text_edits = tag_edit.map(|edit| vec![place.text.text_edit(edit)]);
    // jasm leaves out the name of this class, and Jasmin cannot.
    let qualifier = if !is_jasm && start == place.typed.start { format!("{owner}/") } else { String::new() };
    let item = |candidate: Candidate| {
        let mut text = qualifier.clone() + &candidate.spelt(place, start);
        if !is_jasm
            && wanted == Wanted::Method(Some(Opcode::INVOKEINTERFACE))
            && let Ok(descriptor) = MethodDescriptor::parse(&*candidate.name.descriptor)
        {
            text += &format!(" {}", descriptor.parameter_slots() + 1);
        }
        CompletionItem { additional_text_edits: additional_text_edits.clone(), ..candidate.item(place, start, text) }
    };
    let candidates = visible(scope, owner, user).into_iter().filter(|candidate| is_callable && candidate.suits(wanted));
    narrowed(candidates.collect(), place.text.slice(start..place.typed.end)).into_iter().map(item).collect()
}

/// The inherited methods that the class could declare again.
pub(super) fn overrides(scope: Scope, place: &Place, class: Class) -> Vec<CompletionItem> {
    let own = mutf8::decode_lossy(&class.text.name);
    let inherited = visible(scope, &own, class).into_iter().filter(|it| it.class != own && it.suits(Wanted::Override));
    let item =
        |candidate: Candidate| candidate.item(place, place.typed.start, candidate.spelt(place, place.typed.start));
    narrowed(inherited.collect(), place.typed()).into_iter().map(item).collect()
}
