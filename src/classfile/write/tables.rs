//! Turns what a [`CodeBuilder`] has collected into a `Code` attribute.

use super::attribute::{AttributeBuilder, CodeParts, encode};
use super::code::{CodeBuilder, NewFrame, NewHandler, NewVariable};
use super::error::{BuildErrorKind, Built, fit};
use super::frames::{PlacedFrame, compress};
use super::max_stack::depths;
use super::member::{FrameState, Maxima};
use super::offsets::{Label, Laid, Offsets};
use super::output::{Origins, Output};
use super::pool::PoolBuilder;
use super::relocate::{Original, Relocation};
use crate::classfile::read::frames::ExpandedFrame;
use crate::classfile::spec::attribute::AttributeKind;
use crate::classfile::spec::code::Handler;
use crate::classfile::spec::frame::VerificationType;
use crate::classfile::spec::index::ClassIndex;
use crate::classfile::spec::rows::{LineNumber, LocalVariable};
use crate::classfile::spec::structure::Structure;
use crate::classfile::writer::Put;

const MOST_CODE: usize = u16::MAX as usize;

pub(super) struct Finished {
    pub attribute: AttributeBuilder<'static>,
    pub frames: FrameState,
    pub maxima: Maxima,
}

/// A row of the new exception table.
pub(super) struct PlacedHandler {
    pub row: Handler,
    /// Its number in the table of the code that is being edited.
    pub original: Option<usize>,
    pub origin: Option<usize>,
}

impl<'a> CodeBuilder<'_, 'a> {
    /// The attribute `like` with this code as its body. `original` is the code that is being edited, if any is.
    pub(super) fn finish(&mut self, like: &AttributeBuilder, original: Option<Original>) -> Built<Finished> {
        let Laid { code, offsets, has_new_target } = self.stream.lay_out()?;
        let offsets = &offsets;
        let length = code.bytes.len();
        if length > MOST_CODE && !self.allows_oversize {
            return Err(BuildErrorKind::CodeTooLong(length).at(None));
        }
        let mut states_frames = !self.tables.frames.is_empty();
        let mut frames = resolve_all(&self.tables.frames, |frame| frame.resolve(offsets))?;
        let mut relocation = original.map(|original| Relocation { original, offsets, length, method: self.method });
        let handlers = self.handlers(offsets, relocation.as_mut())?;

        let parts = self.parts(code, &handlers, relocation.as_ref())?;
        let mut body = parts.write_before_attributes(like.origin, relocation.as_ref().map_or(0, Relocation::room))?;
        let count_at = body.bytes.len();
        body.bytes.put_u2(0);
        let mut count = match &mut relocation {
            Some(relocation) => relocation.write_attributes(self.pool, &handlers, &mut frames, &mut body)?,
            None => 0,
        };
        if !self.tables.is_empty() || !frames.is_empty() {
            let mut attributes = self.new_tables(offsets, frames)?;
            let made = self.made_attributes(offsets)?;
            states_frames |= made.iter().any(|it| it.kind(self.pool).is_some_and(AttributeKind::holds_frames));
            attributes.extend(made);
            body.bytes.reserve(attributes.iter().map(AttributeBuilder::size).sum());
            attributes.iter().try_for_each(|attribute| attribute.write(&mut body))?;
            count += attributes.len();
        }
        let count = self.stated.attributes.map_or_else(|| fit(count, "the number of attributes"), Ok);
        body.bytes.patch_u2(count_at, count.map_err(|kind| kind.at(like.origin))?);

        let frames = if has_new_target {
            FrameState::Needed
        } else if states_frames {
            FrameState::Settled
        } else {
            FrameState::Wanted
        };
        let attribute = AttributeBuilder::from_output(like.name, body, like.origin);
        Ok(Finished { attribute, frames, maxima: self.maxima })
    }

    /// The exception table: the rows of the code that is being edited, with the new ones among them.
    fn handlers(&mut self, offsets: &Offsets, relocation: Option<&mut Relocation>) -> Built<Vec<PlacedHandler>> {
        let is_edit = relocation.is_some();
        let mut handlers = relocation.map_or(Ok(Vec::new()), |relocation| relocation.handlers(self.pool))?;
        for &(ref handler, origin) in &self.tables.handlers {
            let row = handler.resolve(offsets).map_err(|kind| kind.at(origin))?;
            // The first row that covers an instruction counts, so a new one goes before an old one around it.
            let encloses =
                |old: &PlacedHandler| old.original.is_some() && old.row.start <= row.start && row.end <= old.row.end;
            let position = if is_edit { handlers.iter().position(encloses) } else { None };
            handlers.insert(position.unwrap_or(handlers.len()), PlacedHandler { row, original: None, origin });
        }
        Ok(handlers)
    }

    /// The maxima, the code and its handlers.
    #[inline]
    fn parts(&self, code: Output, handlers: &[PlacedHandler], edit: Option<&Relocation>) -> Built<CodeParts<'static>> {
        let rows: Vec<_> = handlers.iter().map(|handler| handler.row).collect();
        let mut handler_origins = Origins::default();
        handlers.iter().enumerate().for_each(|(number, handler)| handler_origins.note(number, handler.origin));
        let stack = || match edit {
            Some(relocation) => relocation.max_stack(&code.bytes, &rows, self.pool),
            None => depths(&code.bytes, &rows, self.pool).deepest,
        };
        let locals = || if edit.is_some() { self.next_local } else { self.locals_in_use() };
        Ok(CodeParts {
            max_stack: self.maxima.stack.map_or_else(|| fit(stack(), "max_stack"), Ok).map_err(|it| it.at(None))?,
            max_locals: self.maxima.locals.map_or_else(|| fit(locals(), "max_locals"), Ok).map_err(|it| it.at(None))?,
            bytes: code.bytes.into(),
            handlers: rows,
            attributes: Vec::new(),
            stated: self.stated,
            code_origins: code.origins,
            handler_origins,
        })
    }

    /// The attributes that the caller makes once the labels have their offsets.
    fn made_attributes(&mut self, offsets: &Offsets) -> Built<Vec<AttributeBuilder<'a>>> {
        let mut attributes = Vec::new();
        for (make, origin) in std::mem::take(&mut self.tables.attributes) {
            let outer = std::mem::replace(&mut self.pool.origin, origin);
            attributes.push(make.0(offsets, self.pool));
            self.pool.origin = outer;
            if let Some(fault) = offsets.fault.get() {
                return Err(fault.clone().at(origin));
            }
        }
        Ok(attributes)
    }

    /// An attribute for each table that has new rows, in javac's order.
    fn new_tables(&mut self, offsets: &Offsets, frames: Vec<PlacedFrame>) -> Built<Vec<AttributeBuilder<'a>>> {
        let mut out = Vec::new();
        let lines =
            resolve_all(&self.tables.lines, |&(at, line)| Ok(LineNumber { start: offsets.in_table(at)?, line }))?;
        out.extend(table(self.pool, AttributeKind::LineNumberTable, &lines)?);
        let variables = resolve_all(&self.tables.variables, |variable| variable.resolve(offsets))?;
        out.extend(table(self.pool, AttributeKind::LocalVariableTable, &variables)?);
        let types = resolve_all(&self.tables.variable_types, |variable| variable.resolve(offsets))?;
        out.extend(table(self.pool, AttributeKind::LocalVariableTypeTable, &types)?);
        out.extend(table(self.pool, AttributeKind::StackMapTable, &compress(frames))?);
        Ok(out)
    }
}

/// Gives each row its offsets. An error has the origin of its row.
#[inline]
fn resolve_all<New, Row>(
    rows: &[(New, Option<usize>)],
    resolve: impl Fn(&New) -> Result<Row, BuildErrorKind>,
) -> Built<Vec<(Row, Option<usize>)>> {
    let mut resolved = Vec::with_capacity(rows.len());
    for (row, origin) in rows {
        resolved.push((resolve(row).map_err(|kind| kind.at(*origin))?, *origin));
    }
    Ok(resolved)
}

/// An attribute that is a list of rows, unless there is no row.
#[inline]
fn table<'s>(
    pool: &mut PoolBuilder,
    kind: AttributeKind,
    rows: &[(impl Structure<'s>, Option<usize>)],
) -> Built<Option<AttributeBuilder<'static>>> {
    let Some(&(_, first_origin)) = rows.first() else { return Ok(None) };
    let mut body = Output::default();
    body.mark(first_origin);
    body.count(rows.len(), None, "the number of rows in a table")?;
    for (row, origin) in rows {
        body.mark(*origin);
        encode(&mut body.bytes, |out| row.write(out)).map_err(|kind| kind.at(*origin))?;
    }
    Ok(Some(AttributeBuilder::from_output(pool.utf8(kind.name()), body, first_origin)))
}

impl NewHandler {
    fn resolve(&self, offsets: &Offsets) -> Result<Handler, BuildErrorKind> {
        Ok(Handler {
            start: offsets.in_table(self.range.start)?,
            end: offsets.in_table(self.range.end)?,
            handler: offsets.in_table(self.handler)?,
            catch_type: self.class.0,
        })
    }
}

impl NewVariable {
    fn resolve(&self, offsets: &Offsets) -> Result<LocalVariable, BuildErrorKind> {
        let start = offsets.in_table(self.range.start)?;
        let length = offsets.resolve(self.range.end)?.saturating_sub(start.into());
        let length = fit(length, "the length of a variable's range")?;
        Ok(LocalVariable { start, length, name: self.name, descriptor: self.descriptor, slot: self.slot })
    }
}

impl NewFrame {
    fn resolve(&self, offsets: &Offsets) -> Result<ExpandedFrame<ClassIndex>, BuildErrorKind> {
        let resolve = |types: &[VerificationType<ClassIndex, Label>]| {
            types.iter().map(|found| found.map(|class| class, |label| offsets.of(label))).collect()
        };
        let frame = ExpandedFrame {
            offset: offsets.in_table(self.at)?,
            locals: resolve(&self.locals),
            stack: resolve(&self.stack),
            unset_fields: self.unset_fields.clone(),
        };
        offsets.fault.get().cloned().map_or(Ok(frame), Err)
    }
}
