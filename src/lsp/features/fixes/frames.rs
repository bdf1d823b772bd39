//! Writing the computed frames into a method's text.
//!
//! The old frames are taken out, and the new ones are computed from what is left. The result is assembled and
//! verified before it is offered.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::{Fix, Method, free_labels, indent_to, maxima};
use crate::classfile::read::frames::initial_locals;
use crate::classfile::{ClassFile, ExpandedFrame, FrameKind, Text, VerificationType};
use crate::lang::Language;
use crate::lang::jasm;
use crate::lsp::features::diagnostics::{Problem, problems};
use crate::lsp::features::inferred::Inferred;
use crate::lsp::scope::Scope;
use crate::lsp::source::Source;
use crate::lsp::text::Edit;
use crate::text::{Severity, Span};
use crate::verify::Rule;

/// What frames that are missing or wrong lead to.
const RULES: [Rule; 8] = [
    Rule::FRAME_MISSING,
    Rule::FRAME_MISMATCH,
    Rule::FRAME_OFFSET,
    Rule::FRAME_FORMAT,
    Rule::FRAME_SIZE,
    Rule::FRAME_NEW,
    Rule::EARLY_LARVAL_FRAME,
    Rule::FALL_BACK,
];

type Frame<'a> = ExpandedFrame<Text<'a>>;
type Item<'a> = VerificationType<Text<'a>>;

pub(super) fn fix(scope: Scope, method: Method, before: &[Problem]) -> Option<Fix> {
    let is_error = |it: &&Problem| it.diagnostic.severity == Severity::Error;
    let mut mends = method.breaches(before, &RULES);
    let is_about_frames = !mends.is_empty();
    // The verifier stops at a method's first fault, and a frame that is too vague shows as a wrong type.
    if !is_about_frames {
        mends.extend(before.iter().filter(is_error).filter(|it| method.has(it)).map(|it| it.to_json(method.source)));
    }
    if mends.is_empty() {
        return None;
    }
    let dead = unreachable(scope, method)?;
    let dead_spans = method.code.instructions.iter().filter(|it| dead.contains(&it.offset)).map(|it| it.span);
    let bare_source =
        method.source.edited(&removals(method.source, dead_spans.chain(method.code.frames.iter().copied())));
    let bare = method.in_source(&bare_source)?;
    let insertions = insertions(Scope { source: &bare_source, ..scope }, bare)?;
    if insertions.is_empty() && !is_about_frames {
        return None;
    }
    let framed_source = bare_source.edited(&insertions);
    let result = framed_source.edited(&maxima::raise(method.in_source(&framed_source)?));

    let mended = method.in_source(&result)?;
    let after = problems(Scope { source: &result, ..scope });
    let is_sound = !after.iter().filter(is_error).any(|problem| mended.has(problem));
    let is_better = is_about_frames && dead.is_empty() && mended.breaches(&after, &RULES).is_empty();
    if !(is_sound || is_better) || flow(method, &dead)? != flow(mended, &BTreeSet::new())? {
        return None;
    }
    let title = match (dead.is_empty(), method.code.frames.is_empty()) {
        (true, true) => "Insert the computed frames",
        (true, false) => "Replace the frames with the computed ones",
        (false, _) => "Remove the unreachable code and insert the computed frames",
    };
    Some(Fix { title: title.into(), edits: vec![difference(method.source, &result)], mends })
}

/// The offsets of the instructions that no path reaches, for which no frame can be computed.
fn unreachable(scope: Scope, method: Method) -> Option<BTreeSet<u32>> {
    scope.verifier().compute_frames(&method.class.with_code_of(&[method.position])?).bytes?;
    let inferred = Inferred::of(scope, method.class, &[method.position]);
    let offsets = method.code.instructions.iter().map(|instruction| instruction.offset);
    Some(offsets.filter(|&offset| inferred.before(method.position, offset).is_none()).collect())
}

/// Where the branches and handlers lead, counted in instructions that stay. A place that is written as a number does
/// not follow its instruction when others are removed, and this shows it.
fn flow(method: Method, removed: &BTreeSet<u32>) -> Option<Vec<usize>> {
    let class = method.class.parse()?;
    let code = class.methods.get(method.position)?.code(&class.pool).ok()??;
    let kept = Vec::from_iter(code.instructions().flatten().filter(|it| !removed.contains(&it.offset)));
    let mut places = Vec::from_iter(code.handlers().flat_map(|row| [row.start, row.end, row.handler]).map(i64::from));
    kept.iter().for_each(|instruction| instruction.for_each_target(|target| places.push(target)));
    Some(places.into_iter().map(|place| kept.partition_point(|it| i64::from(it.offset) < place)).collect())
}

/// The edits that remove these statements, and the lines that they leave empty.
fn removals(source: &Source, statements: impl Iterator<Item = Span>) -> Vec<Edit> {
    let text = source.text();
    let is_jasm = source.language() == Language::Jasm;
    let is_blank = |range: Range<usize>| text.slice(range).trim().is_empty();
    let blanks_from = |at: usize| text.as_str().len() - text.slice(at..usize::MAX).trim_start().len();
    let mut runs: Vec<Range<usize>> = Vec::new();
    for mut statement in BTreeSet::from_iter(statements).into_iter().map(Span::range) {
        let next = blanks_from(statement.end);
        if is_jasm && text.slice(next..next + 1) == ";" {
            statement.end = next + 1;
        }
        match runs.last_mut().filter(|run| is_blank(run.end..statement.start)) {
            Some(run) => run.end = run.end.max(statement.end),
            None => runs.push(statement),
        }
    }
    let widen = |run: Range<usize>| {
        let lines = text.line_at(run.start).start..text.line_at(run.end).end;
        if is_blank(lines.start..run.start) && is_blank(run.end..lines.end) {
            lines.start..text.line_at(blanks_from(lines.end)).start.max(lines.end)
        } else if is_jasm {
            run.start..blanks_from(run.end)
        } else {
            run
        }
    };
    runs.into_iter().map(|run| Edit::new(widen(run), "")).collect()
}

/// The edits that give a method without frames the computed ones.
fn insertions(scope: Scope, method: Method) -> Option<Vec<Edit>> {
    let bytes = scope.verifier().compute_frames(&method.class.with_code_of(&[method.position])?).bytes?;
    let class = ClassFile::parse(&bytes).ok()?;
    let member = class.methods.get(method.position)?;
    let mut frames = member.frames(&class).ok()?;
    let mut previous =
        initial_locals(class.name()?, member.flags, &method.member.name.name, &method.member.name.descriptor);
    let language = method.source.language();
    // Jasmin adds a short first frame to the parameters unless it starts with them. A frame at the start avoids that.
    if language == Language::Jasmin
        && frames.first().is_some_and(|it| it.offset > 0 && !it.locals.starts_with(&previous))
    {
        frames.insert(0, Frame { offset: 0, locals: previous.clone(), stack: Vec::new(), unset_fields: None });
    }
    let labels = labels_for_new(method, &frames);
    let speller = Speller { language, class: &class, labels: &labels };
    let mut lines: BTreeMap<u16, Vec<String>> =
        labels.iter().map(|(&at, label)| (at, vec![format!("{label}:")])).collect();
    for frame in &frames {
        let statements =
            if language == Language::Jasmin { speller.jasmin(frame) } else { speller.jasm(frame, &previous)? };
        lines.entry(frame.offset).or_default().extend(statements);
        previous.clone_from(&frame.locals);
    }
    let text = method.source.text();
    let insertion = |(offset, lines): (u16, Vec<String>)| {
        let start = method.code.instructions.iter().find(|it| it.offset == u32::from(offset))?.span.range().start;
        let indent = indent_to(text, start);
        Some(Edit::insert(start, String::from_iter(lines.iter().flat_map(|line| [line, text.line_end(), &indent]))))
    };
    lines.into_iter().map(insertion).collect()
}

/// An unused label for each `new` whose object a frame holds, since an offset would not survive the next edit.
fn labels_for_new(method: Method, frames: &[Frame]) -> BTreeMap<u16, String> {
    let items = frames.iter().flat_map(|frame| frame.locals.iter().chain(&frame.stack));
    let offsets = items.filter_map(|item| if let Item::Uninitialized(offset) = item { Some(*offset) } else { None });
    BTreeSet::from_iter(offsets).into_iter().zip(free_labels(method.source, method.code, "New")).collect()
}

/// Writes frames as statements, one a line.
struct Speller<'a> {
    language: Language,
    class: &'a ClassFile<'a>,
    labels: &'a BTreeMap<u16, String>,
}

impl Speller<'_> {
    fn jasm(&self, frame: &Frame, previous: &[Item]) -> Option<Vec<String>> {
        let (kind, locals) = FrameKind::most_compact(previous, &frame.locals, frame.stack.len());
        let kind = jasm::frame_word(if let FrameKind::Append(_) = kind { FrameKind::Append(0) } else { kind });
        let mut lines = vec![format!("stack_frame_type {kind};")];
        if let Some(fields) = &frame.unset_fields {
            let spelt = fields.iter().map(|field| {
                let (name, descriptor) = field.get(&self.class.pool)?;
                Some(format!("{}:{}", self.language.spelling(name.0), self.language.descriptor_spelling(descriptor.0)))
            });
            let fields = format!("  unset_fields {};", spelt.collect::<Option<Vec<_>>>()?.join(", "));
            lines = vec!["stack_frame_type early_larval;".into(), fields, format!("frame_type {kind};")];
        }
        let spell = |item: &Item| match *item {
            Item::Object(class) => format!("class {}", self.language.spelling(class.0)),
            Item::Uninitialized(offset) => format!("at {}", self.labels[&offset]),
            plain => jasm::item_word(plain.map(|_| 0, |offset| offset)).into(),
        };
        for (word, items) in [("locals_map", locals), ("stack_map", &frame.stack)] {
            if !items.is_empty() {
                lines.push(format!("  {word} {};", Vec::from_iter(items.iter().map(spell)).join(", ")));
            }
        }
        Some(lines)
    }

    fn jasmin(&self, frame: &Frame) -> Vec<String> {
        let spell = |word: &str, item: &Item| match *item {
            Item::Object(class) => format!("    {word} Object {}", self.language.spelling(class.0)),
            Item::Uninitialized(offset) => format!("    {word} Uninitialized {}", self.labels[&offset]),
            // Jasmin has the specification's names, as the type does.
            plain => format!("    {word} {plain:?}"),
        };
        let items =
            frame.locals.iter().map(|it| spell("locals", it)).chain(frame.stack.iter().map(|it| spell("stack", it)));
        [".stack".into()].into_iter().chain(items).chain([".end stack".into()]).collect()
    }
}

/// One edit of whole lines that turns the old text into the new.
fn difference(old: &Source, new: &Source) -> Edit {
    let old_bytes = old.text().as_str().as_bytes();
    let new_bytes = new.text().as_str().as_bytes();
    let same_start = old_bytes.iter().zip(new_bytes).take_while(|(ours, theirs)| ours == theirs).count();
    let start = old.text().line_at(same_start).start;
    let tails = old_bytes[start..].iter().rev().zip(new_bytes[start..].iter().rev());
    let same_end = old_bytes.len() - tails.take_while(|(ours, theirs)| ours == theirs).count();
    let end = old.text().line_at(same_end).end.max(same_end);
    Edit::new(start..end, new.text().slice(start..new_bytes.len() - (old_bytes.len() - end)))
}
