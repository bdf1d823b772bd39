//! Turns a class that has been read into its file.

use std::borrow::Cow;

use super::attributes::AttributeSet;
use super::class::Class;
use super::parser::{Parsed, Parser};
use super::pool::{Placed, Pool};
use super::symbols::{Id, Rank};
use super::{Chunk, Rows};
use crate::classfile::read::class::Section;
use crate::classfile::spec::class_file::MAGIC;
use crate::classfile::write::chunk::file::{Counted, FileParts};
use crate::classfile::write::encode::Encode;
use crate::classfile::{AttributeKind, BootstrapMethod, List, MethodHandleIndex, mutf8};
use crate::lang::jasm::syntax::DEFAULT_SUPERCLASS;
use crate::limits;
use crate::text::{AssembledClass, Diagnostic, Span, messages};

impl Parser<'_> {
    /// The class file, or nothing if some `ldc` turns out to need widening and the text must be read again.
    pub fn emit(&mut self, mut class: Class) -> Parsed<Option<AssembledClass>> {
        self.add_implied_attributes(&mut class)?;
        if class.reaches(Section::Header) {
            let superclass = class.superclass.get_or_insert_with(|| self.implied_class(DEFAULT_SUPERCLASS, class.span));
            self.symbols.promote(self.this_class, Rank::Operand);
            self.symbols.promote(*superclass, Rank::Operand);
        }
        let chunk = self.new_chunk();
        let pool = Pool::new(&self.symbols).finish(chunk, self.options);
        if let Some(span) = pool.overflow {
            let full = Diagnostic::error(span, "the constant pool is full: it holds 65534 constants");
            self.messages.cut(full.related(class.span, "in this class"), "a larger pool whose indices wrap around")?;
        }
        // Most gaps are in the methods, and those that are filled need no copying.
        let index_of = |id| pool.indices.of(id);
        let beyond_ldc =
            if class.reaches(Section::Methods) { class.methods.chunk.resolve(index_of) } else { Vec::new() };
        let mut file = self.join_sections(&mut class, &pool)?;
        file.resolve(index_of);
        [pool.constants.chunk, class.methods.chunk, class.fields.chunk].into_iter().for_each(|it| self.recycle(it));
        if !beyond_ldc.is_empty() {
            self.hindsight.beyond_ldc.extend(beyond_ldc);
            return Ok(None);
        }
        if let Some(rest) = &class.rest {
            self.mark(&mut file, rest.span);
            file.bytes.extend_from_slice(&rest.bytes);
        }
        if file.len() > limits::OUTPUT_SIZE {
            return Err(messages::too_large(class.span).into());
        }
        let name = self.symbols.class_name(class.named).or_else(|| self.symbols.class_name(self.this_class));
        let path =
            name.map(|name| mutf8::decode_lossy(name).into_owned() + class.extension.as_deref().unwrap_or(".class"));
        Ok(Some(AssembledClass { path, bytes: file.bytes, span: class.span, origins: file.origins }))
    }

    fn add_implied_attributes(&mut self, class: &mut Class) -> Parsed {
        let attributes = &mut class.attributes;
        if let Some(module) = class.module.take() {
            self.write_module(&module, attributes)?;
        }
        if let Some(file_name) = &self.options.file_name
            && !class.no_source_file
            && !self.has_attribute(attributes, AttributeKind::SourceFile)
        {
            let name = self.intern(Cow::Owned(mutf8::encode(file_name).into_owned()), class.span)?;
            self.new_attribute(attributes, AttributeKind::SourceFile, class.span).body.put_index(name);
        }
        if !self.symbols.lists.is_empty() {
            // Its rows follow when the pool is complete, but its name must be in that pool.
            self.list(attributes, AttributeKind::BootstrapMethods, class.span);
        }
        Ok(())
    }

    fn join_sections(&mut self, class: &mut Class, pool: &Placed) -> Parsed<Chunk> {
        let mut attributes = Rows { count: 0, chunk: self.new_chunk() };
        if class.reaches(Section::Attributes) {
            let mut set = std::mem::take(&mut class.attributes);
            self.write_bootstraps(&pool.bootstraps, &mut set, class.span)?;
            attributes.count = set.len();
            self.write_attribute_entries(set, &mut attributes.chunk)?;
        }
        let class = &*class;
        let parts = FileParts {
            magic: class.magic.unwrap_or(MAGIC),
            version: self.version,
            constants: self.counted(class, Section::Constants, &pool.constants, "pool slots")?,
            flags: self.class_flags,
            this_class: self.this_class,
            super_class: class.superclass.unwrap_or(Id::NONE),
            interfaces: self.counted(class, Section::Interfaces, &class.interfaces, "interfaces")?,
            fields: self.counted(class, Section::Fields, &class.fields, "fields")?,
            methods: self.counted(class, Section::Methods, &class.methods, "methods")?,
            attributes: self.counted(class, Section::Attributes, &attributes, "attributes")?,
            origin: self.options.origins.then_some(class.span),
        };
        let file = parts.join(|section| class.reaches(section));
        self.recycle(attributes.chunk);
        Ok(file)
    }

    /// A section with the count that the text states for it, or else its true one.
    fn counted<'r>(
        &mut self,
        class: &Class,
        section: Section,
        rows: &'r Rows,
        what: &str,
    ) -> Parsed<Counted<'r, Id, Span>> {
        let pool_count = class.pool_count.filter(|_| section == Section::Constants);
        let count = match class.rest_count(section).or(pool_count) {
            Some(stated) => stated,
            None if class.reaches(section) => self.count(rows.count, class.span, what)?,
            None => 0,
        };
        Ok(Counted { count, entries: &rows.chunk })
    }

    /// Each of `methods` is the index of a handle, and those of its arguments.
    fn write_bootstraps(&mut self, methods: &[Vec<u16>], attributes: &mut AttributeSet, span: Span) -> Parsed {
        let Some(table) = attributes.find(AttributeKind::BootstrapMethods) else { return Ok(()) };
        table.count = Some(self.count::<u16>(methods.len(), span, "bootstrap methods")?.into());
        for (&handle, arguments) in methods.iter().filter_map(|method| method.split_first()) {
            table.body.row(|gaps| BootstrapMethod {
                method: MethodHandleIndex(gaps.of(Id::literal(handle))),
                arguments: List::default(),
            });
            // The count was checked when the arguments were read.
            table.body.put(arguments.len() as u16);
            arguments.iter().for_each(|&argument| table.body.put(argument));
        }
        Ok(())
    }
}

impl Class {
    /// Whether the file has this section before `rest` takes over.
    fn reaches(&self, section: Section) -> bool {
        self.rest.as_ref().is_none_or(|rest| section < rest.section || self.rest_count(section).is_some())
    }

    /// The count that `rest` states for the section in which it takes over.
    fn rest_count(&self, section: Section) -> Option<u16> {
        self.rest.as_ref().filter(|rest| rest.section == section)?.count
    }
}
