//! Makes the tables of edited code follow its instructions.

use super::code::{Method, NewHandler};
use super::encode::Encode;
use super::error::{BuildErrorKind, Built, fit};
use super::frames::PlacedFrame;
use super::max_stack::{depths, straight_depths};
use super::offsets::Offsets;
use super::output::Output;
use super::pool::PoolBuilder;
use super::tables::PlacedHandler;
use crate::classfile::mutf8::Text;
use crate::classfile::read::frames::{expand, initial_locals};
use crate::classfile::spec::annotation::{TypeAnnotation, TypeTarget, VariableRange};
use crate::classfile::spec::attribute::AttributeKind;
use crate::classfile::spec::attribute_info::Attribute;
use crate::classfile::spec::code::{Code, Handler};
use crate::classfile::spec::frame::{CldcFrame, StackMapFrame, VerificationType};
use crate::classfile::spec::index::Utf8Index;
use crate::classfile::spec::list::List;
use crate::classfile::spec::rows::{LineNumber, LocalVariable};
use crate::classfile::spec::structure::{Encoder, Structure};
use crate::classfile::writer::Put;

/// Brings constants from the pool of another class.
pub(super) trait Import {
    /// The index in `pool` of the constant that has `index` in the other class.
    fn import(&mut self, pool: &mut PoolBuilder, index: u16) -> u16;
}

/// The code that is being edited.
pub(super) struct Original<'o> {
    pub code: &'o Code<'o>,
    /// New handlers that count as the last rows of its exception table, each with its origin.
    pub outer_handlers: &'o [(NewHandler, Option<usize>)],
    /// Whether all new code stands before the old.
    pub has_prologue_only: bool,
    /// Present if the code comes from another class.
    pub importer: Option<&'o mut dyn Import>,
}

pub(super) struct Relocation<'o, 'l> {
    pub original: Original<'o>,
    pub offsets: &'l Offsets,
    /// The length of the new code.
    pub length: usize,
    pub method: Method,
}

impl<'o> Relocation<'o, '_> {
    /// The old exception table, without the rows that are left to cover nothing, and then the outer handlers.
    pub fn handlers(&mut self, pool: &mut PoolBuilder) -> Built<Vec<PlacedHandler>> {
        let mut handlers = Vec::new();
        for (number, old) in self.original.code.handlers().enumerate() {
            let row = Handler {
                start: self.entry(old.start),
                end: self.entry(old.end),
                handler: self.entry(old.handler),
                catch_type: self.import(pool, old.catch_type),
            };
            if row.start != row.end || old.start == old.end {
                handlers.push(PlacedHandler { row, original: Some(number), origin: None });
            }
        }
        self.check()?;
        let numbers = self.original.code.handlers().len()..;
        for (number, (outer, origin)) in numbers.zip(self.original.outer_handlers) {
            let offset = |label| self.offsets.in_table(label).map_err(|kind| kind.at(*origin));
            let row = Handler {
                start: offset(outer.range.start)?,
                end: offset(outer.range.end)?,
                handler: offset(outer.handler)?,
                catch_type: outer.class.0,
            };
            if row.start != row.end {
                handlers.push(PlacedHandler { row, original: Some(number), origin: *origin });
            }
        }
        Ok(handlers)
    }

    /// About the size that the old attributes will have. A frame may need a longer form.
    pub fn room(&self) -> usize {
        let size = |old: Attribute| Attribute::HEADER_SIZE + old.body.len() + size_of::<u16>();
        self.original.code.attributes.clone().map(size).sum()
    }

    /// Writes the old attributes, and returns their number. If the old frames cannot keep their forms, they are added
    /// to `frames` in full instead.
    pub fn write_attributes(
        &mut self,
        pool: &mut PoolBuilder,
        handlers: &[PlacedHandler],
        frames: &mut Vec<PlacedFrame>,
        out: &mut Output,
    ) -> Built<usize> {
        let mut count = 0;
        for old in self.original.code.attributes.clone() {
            let name = Utf8Index(self.import(pool, old.name_index));
            let start = out.bytes.len();
            let bytes = &mut out.bytes;
            bytes.put_attribute_head(name.0, 0);
            match pool.text(name).and_then(|name| AttributeKind::named(name.0)) {
                Some(AttributeKind::LineNumberTable) => self.lines(&old, bytes)?,
                Some(AttributeKind::LocalVariableTable | AttributeKind::LocalVariableTypeTable) => {
                    self.rows(pool, &old, bytes, Self::variable)?
                }
                Some(AttributeKind::RuntimeVisibleTypeAnnotations | AttributeKind::RuntimeInvisibleTypeAnnotations) => {
                    self.rows(pool, &old, bytes, |this, annotation| this.type_annotation(annotation, handlers))?
                }
                Some(AttributeKind::StackMap) => self.cldc_frames(pool, &old, bytes)?,
                Some(AttributeKind::StackMapTable) => {
                    if !frames.is_empty() || !self.frames_in_place(pool, &old, bytes)? {
                        bytes.truncate(start);
                        self.expand_frames(pool, &old, frames)?;
                        continue;
                    }
                }
                _ => bytes.extend_from_slice(old.body),
            }
            let body_start = start + Attribute::HEADER_SIZE;
            let length = fit(bytes.len() - body_start, "the length of an attribute").map_err(|kind| kind.at(None))?;
            bytes.patch_u4(body_start - size_of::<u32>(), length);
            out.origins.note(start, None);
            count += 1;
        }
        self.check().map(|()| count)
    }

    /// The depth that the new code needs, and no less than the old code declared.
    pub fn max_stack(&self, code: &[u8], handlers: &[Handler], pool: &PoolBuilder) -> usize {
        // A prologue that leaves the stack empty does not change what the rest needs.
        let prologue = self.original.has_prologue_only.then(|| &code[..self.offsets.entry(0) as usize]);
        let alone = prologue.map(|prologue| {
            let has_handler = handlers.iter().any(|row| usize::from(row.handler) < prologue.len());
            let straight = if has_handler { None } else { straight_depths(prologue, pool) };
            straight.unwrap_or_else(|| depths(prologue, handlers, pool))
        });
        let alone = alone.filter(|depths| depths.leaving == 0);
        alone.unwrap_or_else(|| depths(code, handlers, pool)).deepest.max(self.original.code.max_stack.into())
    }

    fn import(&mut self, pool: &mut PoolBuilder, index: u16) -> u16 {
        self.original.importer.as_mut().map_or(index, |importer| importer.import(pool, index))
    }

    /// A number for a table. One that does not fit is noted for `check`.
    #[inline]
    fn narrow(&self, value: i64) -> u16 {
        u16::try_from(value).unwrap_or_else(|_| self.out_of_range(value))
    }

    #[cold]
    fn out_of_range(&self, value: i64) -> u16 {
        self.offsets.fault.get_or_init(|| BuildErrorKind::OutOfRange { what: "a code offset in a table", value });
        0
    }

    fn check(&self) -> Built {
        self.offsets.fault.get().map_or(Ok(()), |kind| Err(kind.clone().at(None)))
    }

    #[inline]
    fn entry(&self, old: u16) -> u16 {
        self.narrow(self.offsets.entry(old.into()))
    }

    /// Whether all the code from an old offset on has been removed.
    #[inline]
    fn has_fallen_off(&self, old: u16, new: u16) -> bool {
        usize::from(new) >= self.length && usize::from(old) < self.original.code.bytes.len()
    }

    /// The start of a line or a variable. The first line and the parameters take in code at the method's start.
    #[inline]
    fn debug_start(&self, old: u16) -> Option<u16> {
        let new = if old == 0 { 0 } else { self.entry(old) };
        (!self.has_fallen_off(old, new)).then_some(new)
    }

    /// The new start and length of a variable's range.
    #[inline(always)]
    fn range(&self, start: u16, length: u16) -> Option<(u16, u16)> {
        let new_start = self.debug_start(start)?;
        let new_end = self.offsets.entry(i64::from(start) + i64::from(length));
        let new_length = self.narrow(new_end - i64::from(new_start));
        // Two variables in one slot could become the same row, which a JVM refuses.
        (new_length != 0 || length == 0).then_some((new_start, new_length))
    }

    /// Writes a list whose rows `next` gives, with their constants imported.
    #[inline]
    fn write_list<Row: Structure<'o>>(
        &mut self,
        pool: &mut PoolBuilder,
        bytes: &mut Vec<u8>,
        mut next: impl FnMut(&Self) -> Option<Row>,
    ) -> Built {
        self.encode(pool, bytes, |this, out| {
            // No list grows, so its count fits.
            let count_at = out.bytes.len();
            let mut count = 0;
            out.bytes.put_u2(count);
            while let Some(row) = next(this) {
                row.write(out);
                count += 1;
            }
            out.bytes.patch_u2(count_at, count);
        })
    }

    /// Runs `write` on an encoder that imports each constant.
    #[inline]
    fn encode(
        &mut self,
        pool: &mut PoolBuilder,
        bytes: &mut Vec<u8>,
        write: impl FnOnce(&Self, &mut Encoder),
    ) -> Built {
        let mut importer = self.original.importer.take();
        let mut renumber = importer.as_mut().map(|importer| |index| importer.import(pool, index));
        let mut out = Encoder::new(bytes);
        out.renumber = renumber.as_mut().map(|renumber| renumber as _);
        write(self, &mut out);
        let fault = out.fault;
        self.original.importer = importer;
        fault.map_or(Ok(()), |why| Err(BuildErrorKind::Invalid(why).at(None)))
    }

    /// A list in which each row moves by itself, or goes.
    fn rows<Row: Structure<'o>>(
        &mut self,
        pool: &mut PoolBuilder,
        old: &Attribute<'o>,
        bytes: &mut Vec<u8>,
        relocate: impl Fn(&Self, Row) -> Option<Row>,
    ) -> Built {
        let mut rows = old.read_as::<List<Row>>()?.into_iter();
        self.write_list(pool, bytes, |this| rows.find_map(|row| relocate(this, row)))
    }

    fn lines(&self, old: &Attribute, bytes: &mut Vec<u8>) -> Built {
        let count_at = bytes.len();
        let mut count = 0;
        let mut out = Encoder::new(bytes);
        out.bytes.put_u2(count);
        // The old and the new start of the row that was written last.
        let mut previous = None;
        for row in old.read_as::<List<LineNumber>>()? {
            let Some(start) = self.debug_start(row.start) else { continue };
            // A line whose instructions have all been removed gives way to the next.
            if previous.is_some_and(|(old_start, new_start)| new_start == start && old_start < row.start) {
                out.bytes.truncate(out.bytes.len() - size_of::<LineNumber>());
                count -= 1;
            }
            LineNumber { start, ..row }.write(&mut out);
            count += 1;
            previous = Some((row.start, start));
        }
        bytes.patch_u2(count_at, count);
        Ok(())
    }

    #[inline(always)]
    fn variable(&self, row: LocalVariable) -> Option<LocalVariable> {
        self.range(row.start, row.length).map(|(start, length)| LocalVariable { start, length, ..row })
    }

    fn type_annotation(&self, mut row: TypeAnnotation<'o>, handlers: &[PlacedHandler]) -> Option<TypeAnnotation<'o>> {
        if let Some(offset) = row.target.offset_mut() {
            let old = i64::from(*offset);
            let new = self.offsets.instruction(old);
            let next = self.original.code.instruction_at(*offset).map(|instruction| instruction.end());
            if next.is_some_and(|next| self.offsets.entry(next.into()) == new) {
                return None;
            }
            *offset = self.narrow(new);
        }
        match &mut row.target {
            TypeTarget::LocalVariable(ranges) | TypeTarget::ResourceVariable(ranges) => {
                let moved = |old: VariableRange| {
                    self.range(old.start, old.length).map(|(start, length)| VariableRange { start, length, ..old })
                };
                *ranges = ranges.iter().filter_map(moved).collect();
            }
            TypeTarget::Catch(number) if usize::from(*number) < self.original.code.handlers().len() => {
                let position = handlers.iter().position(|handler| handler.original == Some((*number).into()))?;
                *number = self.narrow(position as i64);
            }
            _ => {}
        }
        Some(row)
    }

    /// An uninitialized type follows its `new`, and not what was inserted before that.
    fn moved_type<Class>(&self, found: VerificationType<Class>) -> VerificationType<Class> {
        found.map(|class| class, |new| self.narrow(self.offsets.instruction(new.into())))
    }

    fn move_types(&self, types: &mut List<'o, VerificationType>) {
        *types = types.iter().map(|found| self.moved_type(found)).collect();
    }

    fn cldc_frames(&mut self, pool: &mut PoolBuilder, old: &Attribute<'o>, bytes: &mut Vec<u8>) -> Built {
        let mut frames = old.read_as::<List<CldcFrame>>()?.into_iter().peekable();
        self.write_list(pool, bytes, |this| {
            loop {
                let mut frame = frames.next()?;
                let offset = this.entry(frame.offset);
                let gives_way =
                    frames.peek().is_some_and(|next| next.offset > frame.offset && this.entry(next.offset) == offset);
                if !gives_way && !this.has_fallen_off(frame.offset, offset) {
                    frame.offset = offset;
                    this.move_types(&mut frame.locals);
                    this.move_types(&mut frame.stack);
                    return Some(frame);
                }
            }
        })
    }

    /// Writes the frames in their old forms with new deltas. Returns false if removing code has made one of them go.
    fn frames_in_place(&mut self, pool: &mut PoolBuilder, old: &Attribute<'o>, bytes: &mut Vec<u8>) -> Built<bool> {
        let mut reader = old.reader();
        let count = reader.u2()?;
        bytes.put_u2(count);
        let mut old_base = 0;
        let mut new_base = 0;
        for _ in 0..count {
            let start = reader;
            let mut frame = StackMapFrame::read(&mut reader, 1)?;
            let old_offset = self.narrow(old_base + i64::from(frame.delta));
            let new_offset = self.entry(old_offset);
            if i64::from(new_offset) < new_base || self.has_fallen_off(old_offset, new_offset) {
                return Ok(false);
            }
            let delta = self.narrow(i64::from(new_offset) - new_base);
            old_base = i64::from(old_offset) + 1;
            new_base = i64::from(new_offset) + 1;
            let names_a_new = has_uninitialized(&frame.locals) || has_uninitialized(&frame.stack);
            if delta == frame.delta && !names_a_new && self.original.importer.is_none() {
                bytes.extend_from_slice(reader.since(start));
                continue;
            }
            frame.delta = delta;
            if names_a_new {
                self.move_types(&mut frame.locals);
                self.move_types(&mut frame.stack);
            }
            self.encode(pool, bytes, |_, out| frame.write(out))?;
        }
        reader.finish()?;
        Ok(true)
    }

    /// Adds the old frames after the new ones, so that at one offset the frame that the old code relies on counts.
    fn expand_frames(&self, pool: &mut PoolBuilder, old: &Attribute, frames: &mut Vec<PlacedFrame>) -> Built {
        if self.original.importer.is_some() {
            // A copy removes no instruction, so only a frame that belongs to none can lose its place.
            return Err(BuildErrorKind::Invalid("a frame of the copied code stands within an instruction").at(None));
        }
        let text = |index| pool.text(index).unwrap_or_default().0.to_vec();
        let class = self.method.class.get(&*pool).unwrap_or_default().0.to_vec();
        let descriptor = text(self.method.descriptor);
        let parameters = initial_locals(&class, self.method.flags, &text(self.method.name), &descriptor);
        let parameters = parameters.into_iter().map(|found| found.map(|name: Text| pool.class(name), |new| new));
        for mut frame in expand(old, parameters.collect(), Some)? {
            let offset = self.entry(frame.offset);
            if !self.has_fallen_off(frame.offset, offset) {
                frame.offset = offset;
                frame.locals.iter_mut().chain(&mut frame.stack).for_each(|found| *found = self.moved_type(*found));
                frames.push((frame, None));
            }
        }
        Ok(())
    }
}

#[inline]
fn has_uninitialized(types: &List<VerificationType>) -> bool {
    !types.is_empty() && types.iter().any(|found| matches!(found, VerificationType::Uninitialized(_)))
}
