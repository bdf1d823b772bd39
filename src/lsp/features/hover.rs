//! What a `#n`, a class, a member or an instruction is.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::effects;
use super::inferred::{Inferred, decode};
use super::navigation::{constant_at, element_class, reference_at};
use super::sketch;
use crate::archive::name;
use crate::classfile::spec::flags::Owner;
use crate::classfile::{FieldType, MethodDescriptor, mutf8};
use crate::lang::index::{MemberName, Reference};
use crate::limits;
use crate::lsp::scope::Scope;
use crate::lsp::source::{Class, item_at, sound_position};
use crate::text::print::{self, Print, displayable, show};
use crate::text::{Span, notes, scan};
use crate::verify::FrameTypes;

/// Text from a class goes only into `Code`, where it cannot be taken for markup.
enum Block {
    Prose(String),
    Code(String),
}

type Section = (Span, Vec<Block>);

pub(in crate::lsp) fn at(scope: Scope, offset: usize) -> Option<Hover> {
    let class = scope.source.class_at(offset)?;
    let operand = constant(scope, class, offset).or_else(|| reference(scope, class, offset));
    let sketch =
        class.member_at(offset).and_then(|member| sketch::of(scope.source, member)).filter(|it| offset <= it.end);
    let typed = Scope { source: sketch.as_ref().map_or(scope.source, |sketch| &sketch.source), ..scope };
    let sections =
        Vec::from_iter(operand.into_iter().chain(instruction(typed, offset).or_else(|| instruction(scope, offset))));
    let range = Some(scope.source.range(sections.first()?.0));
    let kind = if scope.abilities.shows_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    let blocks = sections.into_iter().flat_map(|(_, blocks)| blocks).map(|block| match block {
        Block::Code(code) if kind == MarkupKind::Markdown => {
            let longest_run = code.split(|character| character != '`').map(str::len).max().unwrap_or(0);
            let fence = "`".repeat(longest_run.max(2) + 1);
            format!("{fence}text\n{code}\n{fence}")
        }
        Block::Code(text) | Block::Prose(text) => text,
    });
    let value = Vec::from_iter(blocks).join("\n\n");
    Some(Hover { contents: HoverContents::Markup(MarkupContent { kind, value }), range })
}

fn constant(scope: Scope, class: Class, offset: usize) -> Option<Section> {
    let (span, index) = constant_at(class, offset)?;
    let assembled = class.parse().and_then(|file| {
        let mut meaning = Vec::new();
        notes::describe(&file.pool, index, &mut meaning);
        // The note is all ASCII, and an editor can show more.
        let unescaped = scan::unescape(&meaning, Span::new(0, meaning.len())).ok()?;
        let readable = print::to_string(|out| out.remark(&unescaped));
        Some(format!("#{index} = {} {readable}", file.pool.tag(index)?.name()))
    });
    // Without a class file, the text that defines the constant is the best that is known.
    let written = || {
        let definition = class.text.constants.iter().find(|constant| constant.index == index)?.span.range();
        let text = scope.source.text();
        let end = text.line_at(definition.end).end.min(definition.start + limits::NOTE_TEXT);
        Some(format!("#{index}: {}", text.slice(definition.start..end)))
    };
    let block = assembled.or_else(written).map_or(Block::Prose(format!("There is no constant #{index}.")), Block::Code);
    Some((span, vec![block]))
}

fn reference(scope: Scope, class: Class, offset: usize) -> Option<Section> {
    let reference = &reference_at(scope, class, offset)?;
    let is_own = class.declares(reference);
    let Reference { span, class, member } = reference;
    let (owner, declaration) = match member {
        None => {
            let owner = mutf8::decode_lossy(element_class(class)?).into_owned();
            let declaration = scope.class_file(&owner).map(|_| show(owner.as_bytes()));
            (owner, declaration)
        }
        Some(member) => match scope.declaring(&mutf8::decode_lossy(class), member) {
            Some(((owner, _), flags)) => {
                let declaration = as_in_java(&owner, member, flags);
                (owner, Some(declaration))
            }
            None => (String::new(), None),
        },
    };
    let Some(declaration) = declaration else {
        let absence = Block::Prose("It is not in the workspace, on the class path or in the JDK.".into());
        return (!is_own).then(|| (*span, vec![absence]));
    };
    let place = match scope.home_of(&owner) {
        Some((home, _)) => home.path().map(name::show_path),
        None => scope.view.find(&owner).ok().flatten().map(|found| match found.definition.module() {
            Some(module) => format!("the module {}", show(module.as_bytes())),
            None => name::show_path(found.definition.container()),
        }),
    };
    Some((*span, vec![Block::Code(declaration + &place.map(|place| format!("\nin {place}")).unwrap_or_default())]))
}

/// Such as `public static int java.lang.Math.max(int, int)`.
fn as_in_java(class: &str, member: &MemberName, flags: u16) -> String {
    let owner = if member.is_method { Owner::Method } else { Owner::Field };
    let words: String = owner.flags().filter(|flag| flags & flag.mask != 0).flat_map(|flag| [flag.word, " "]).collect();
    let name = format!("{}.{}", class.replace('/', "."), mutf8::decode_lossy(&member.name));
    let declared = match (MethodDescriptor::parse(&*member.descriptor), FieldType::parse(&*member.descriptor)) {
        (Ok(method), _) => {
            let parameters = Vec::from_iter(method.parameters().map(|parameter| parameter.to_string())).join(", ");
            format!("{} {name}({parameters})", method.result().map_or("void".into(), |result| result.to_string()))
        }
        (_, Ok(field)) => format!("{field} {name}"),
        _ => format!("{name}:{}", displayable(&member.descriptor)),
    };
    show((words + &declared).as_bytes())
}

fn instruction(scope: Scope, offset: usize) -> Option<Section> {
    let class = scope.source.class_at(offset)?;
    let member = class.member_at(offset)?;
    let written = item_at(&member.code.as_ref()?.instructions, offset, |instruction| instruction.span)?;
    let info = written.opcode.info()?;
    let file = class.parse();
    let method = sound_position(member);
    let assembled = file.as_ref().and_then(|file| Some((decode(file, method?, written.offset)?, &file.pool)));
    let effect = effects::on_stack(info, assembled.as_ref().map(|(instruction, pool)| (instruction, *pool)));
    let mut blocks = vec![Block::Code(format!("{}: {effect}", info.mnemonic)), Block::Prose(effects::sentence(info))];
    if let Some(method) = method {
        let at = written.offset;
        match Inferred::of(scope, class, &[method]).before(method, at) {
            Some(frame) => {
                blocks.extend([Block::Prose(format!("Before it, at offset {at}:")), Block::Code(table(frame))])
            }
            None => blocks.push(Block::Prose(format!("It is at offset {at}, which no path without a fault reaches."))),
        }
    }
    Some((written.span, blocks))
}

/// The stack, and each usable local with its slot.
fn table(frame: &FrameTypes) -> String {
    let mut slot = 0;
    let mut locals = Vec::new();
    for local in &frame.locals {
        locals.extend((local != "top").then(|| format!("{slot}: {local}")));
        slot += if matches!(&**local, "long" | "double") { 2 } else { 1 };
    }
    format!("stack  [{}]\nlocals [{}]", frame.stack.join(", "), locals.join(", "))
}
