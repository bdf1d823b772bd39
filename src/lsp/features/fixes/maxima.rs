//! The right `stack` and `locals`.

use std::ops::Range;

use super::{Fix, Method};
use crate::classfile::{ClassBuilder, ClassFile, VerificationType};
use crate::lang::Language;
use crate::lang::index::Limit;
use crate::lsp::features::diagnostics::Problem;
use crate::lsp::source::overlaps;
use crate::lsp::text::Edit;
use crate::verify::Rule;

/// What a limit that is too low leads to.
pub(super) const RULES: [Rule; 5] =
    [Rule::STACK_OVERFLOW, Rule::LOCAL_INDEX, Rule::PARAMETER_LOCALS, Rule::LOCAL_VARIABLE, Rule::FRAME_SIZE];

#[derive(Clone, Copy)]
struct Maximum {
    word: &'static str,
    written: Limit,
    /// What the class file has.
    actual: u16,
    needed: u16,
}

fn maxima(method: Method, class: &ClassFile, builder: &ClassBuilder) -> Option<[Maximum; 2]> {
    let member = class.methods.get(method.position)?;
    let code = member.code(&class.pool).ok()??;
    let built = builder.methods.get(method.position)?;
    let mut stack = built.needed_stack(&builder.pool)?;
    let mut locals = built.needed_locals(&builder.pool)?;
    for frame in member.frames(class).unwrap_or_default() {
        stack = stack.max(slots(&frame.stack));
        locals = locals.max(slots(&frame.locals));
    }
    Some([
        Maximum { word: "stack", written: method.code.stack, actual: code.max_stack, needed: stack.try_into().ok()? },
        Maximum {
            word: "locals",
            written: method.code.locals,
            actual: code.max_locals,
            needed: locals.try_into().ok()?,
        },
    ])
}

fn slots<Class>(entries: &[VerificationType<Class>]) -> usize {
    entries.len() + entries.iter().filter(|it| matches!(it, VerificationType::Long | VerificationType::Double)).count()
}

/// The limits of a method that are too low, or for which `is_chosen` holds and that are too high.
fn wrong(method: Method, is_chosen: impl Fn(&Maximum) -> bool) -> Vec<Maximum> {
    let maxima = method.class.parse().and_then(|class| maxima(method, &class, &ClassBuilder::edit(&class)));
    let is_wrong = |it: &Maximum| it.actual < it.needed || it.actual > it.needed && is_chosen(it);
    maxima.into_iter().flatten().filter(is_wrong).collect()
}

/// The edits that raise the limits of a method to what it needs.
pub(super) fn raise(method: Method) -> Vec<Edit> {
    wrong(method, |_| false).into_iter().map(|maximum| edit(method, maximum)).collect()
}

fn edit(method: Method, Maximum { word, written, needed, .. }: Maximum) -> Edit {
    let text = method.source.text();
    let at = written.span.range().start;
    if !written.span.range().is_empty() {
        Edit::new(written.span.range(), needed.to_string())
    } else if method.source.language() == Language::Jasmin {
        let indent = method.code.instructions.first().map_or("", |first| text.indent_at(first.span.range().start));
        Edit::insert(text.line_at(at).end, format!("{}{indent}.limit {word} {needed}", text.line_end()))
    } else {
        Edit::insert(at, format!(" {word} {needed}"))
    }
}

/// A limit that is only higher than it need be is offered on its own line, and nowhere else.
pub(super) fn fixes(method: Method, lines: &Range<usize>, problems: &[Problem]) -> Vec<Fix> {
    let wrong = wrong(method, |it| it.written.value.is_some() && overlaps(it.written.span, lines));
    if wrong.is_empty() {
        return Vec::new();
    }
    let changes = Vec::from_iter(wrong.iter().map(|maximum| format!("{} to {}", maximum.word, maximum.needed)));
    let mut mends = method.breaches(problems, &RULES);
    // Jasmin's assembler warns too, at the number or at the header.
    let is_warning = |it: &&Problem| it.rule.is_none() && method.has(it) && it.diagnostic.message.contains("`.limit ");
    mends.extend(problems.iter().filter(is_warning).map(|problem| problem.to_json(method.source)));
    let edits = wrong.iter().map(|&maximum| edit(method, maximum)).collect();
    let mut fixes = vec![Fix { title: format!("Set {}", changes.join(" and ")), edits, mends }];
    if wrong.iter().any(|maximum| maximum.actual < maximum.needed) {
        fixes.extend(for_whole_class(method));
    }
    fixes
}

fn for_whole_class(chosen: Method) -> Option<Fix> {
    let class = chosen.class.parse()?;
    let builder = ClassBuilder::edit(&class);
    let raise = |method: Method| {
        let too_low = maxima(method, &class, &builder)?.into_iter().filter(|it| it.actual < it.needed);
        Some(Vec::from_iter(too_low.map(|maximum| edit(method, maximum)))).filter(|edits| !edits.is_empty())
    };
    let methods = Method::all(chosen.source).filter(|method| std::ptr::eq(method.class.text, chosen.class.text));
    let edits = Vec::from_iter(methods.filter_map(raise));
    let title = format!("Raise stack and locals in all {} methods that need it", edits.len());
    (edits.len() > 1).then(|| Fix { title, edits: edits.concat(), mends: Vec::new() })
}
