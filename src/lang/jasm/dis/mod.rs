//! The jasm printer. This file chooses the mode, and prints a class's outline.

mod annotation;
mod attributes;
mod class;
mod code;
mod constant;
mod declarations;
mod flags;
mod frames;
mod instruction;
mod member;
mod module;
mod number;
mod offsets;
mod parameters;
mod plan;
mod printer;
pub(crate) mod style;
mod survey;
mod tables;
mod texts;
mod usual_line;

use self::attributes::{Holder, Sorted};
use self::plan::Plan;
use self::printer::{Mode, Printer, indent};
use super::{DisassembleOptions, lexer, syntax};
use crate::classfile::read::class::{Damage, Section};
use crate::classfile::spec::class_file::MAGIC;
use crate::classfile::spec::schema::Place;
use crate::classfile::{AttributeKind, AttributeValue, ClassFile, ClassFlags, ClassIndex, Constant, mutf8};
use crate::text::print::Print;

/// What is improper in a file's outline, and needs a statement of its own.
struct Irregularities<'a> {
    magic: Option<u32>,
    pool_count: Option<u16>,
    /// The damage, and the bytes from there on.
    rest: Option<(Damage, &'a [u8])>,
}

impl<'a> Irregularities<'a> {
    fn of(bytes: &'a [u8], class: &ClassFile, damage: Option<Damage>) -> Self {
        let reaches = |section| damage.is_none_or(|damage| damage.section > section);
        let magic = bytes.first_chunk().copied().map(u32::from_be_bytes);
        let count = class.pool.declared_count;
        let count_is_wrong = usize::from(count) != class.pool.count();
        Self {
            magic: magic.filter(|&magic| magic != MAGIC && reaches(Section::Start)),
            pool_count: (count_is_wrong && reaches(Section::Constants)).then_some(count),
            rest: damage.map(|damage| (damage, &bytes[damage.offset..])),
        }
    }
}

pub(super) fn print(bytes: &[u8], options: &DisassembleOptions, out: &mut Vec<u8>) {
    let (class, damage) = ClassFile::salvage(bytes);
    let irregularities = Irregularities::of(bytes, &class, damage);
    let mut mode = if options.style.indices {
        Mode::Indices
    } else if options.exact || damage.is_some() || irregularities.pool_count.is_some() {
        Mode::Exact
    } else {
        Mode::Values
    };
    let start = out.len();
    loop {
        let mut printer = Printer::new(bytes, &class, options, mode, std::mem::take(out));
        if !printer.is_abandoned() {
            printer.class_file(&irregularities);
        }
        let is_done = !printer.is_abandoned();
        *out = printer.out;
        if is_done {
            return;
        }
        mode = printer.needed;
        out.truncate(start);
    }
}

impl<'p> Printer<'p> {
    fn class_file(&mut self, irregularities: &Irregularities) {
        let class = self.class;
        let sorted = self.sort(class.attributes.clone(), Place::Class);
        let module = match sorted.get(AttributeKind::Module) {
            Some(AttributeValue::Module(module)) if self.is_plain_module() => Some(module),
            _ => None,
        };
        let holder = if module.is_some() { Holder::Module } else { Holder::Class };
        self.file_statement();
        if self.style.asmtools {
            self.package_statement(&sorted);
        }
        self.annotations(&sorted, indent::CLASS);
        match module {
            Some(module) => self.module_head(module, "module "),
            None => self.class_header(&sorted),
        }
        self.text(" version ");
        self.out.number(class.version.major);
        self.text(":");
        self.out.number(class.version.minor);
        self.wrap(indent::CLASS, "{\n");
        self.paragraph(|printer| printer.preamble(irregularities, holder));
        if !self.options.methods.is_empty() {
            self.methods();
            // Instructions may refer to these by number once the pool is declared.
            if self.mode > Mode::Values && !self.survey.bootstraps.is_empty() {
                self.declare_bootstraps();
            }
            return self.close_class();
        }
        if let Some(module) = module {
            self.paragraph(|printer| printer.module_directives(module, indent::MEMBER));
        }
        self.paragraph(|printer| class.fields.iter().for_each(|field| printer.field(field)));
        self.methods();
        if self.is_abandoned() {
            return;
        }
        self.mark_member();
        self.paragraph(|printer| {
            // AsmTools reads nothing but directives within a module.
            if holder == Holder::Module && printer.style.asmtools {
                printer.as_comments(|printer| printer.class_attributes(&sorted, holder));
            } else {
                printer.class_attributes(&sorted, holder);
            }
            printer.common_clauses(&sorted, holder);
        });
        if let Some((damage, bytes)) = irregularities.rest {
            self.paragraph(|printer| printer.rest(damage, bytes));
        }
        self.close_class();
    }

    /// Prints the methods that the options choose.
    fn methods(&mut self) {
        let class = self.class;
        let patterns = &self.options.methods;
        let mut plan = Plan::new();
        for (number, method) in class.methods.iter().enumerate() {
            if self.is_abandoned() {
                return;
            }
            if patterns.is_empty() || patterns.iter().any(|pattern| pattern.matches(class, method)) {
                self.paragraph(|printer| printer.method(number, method, &mut plan));
            }
        }
    }

    fn close_class(&mut self) {
        if self.out.ends_with(b"\n\n") {
            self.out.pop();
        }
        self.end("}");
    }

    /// Follows what `print` prints, if anything, with an empty line.
    fn paragraph(&mut self, print: impl FnOnce(&mut Self)) {
        let start = self.out.len();
        print(self);
        if self.out.len() > start && !self.style.canonical {
            self.out.push(b'\n');
        }
    }

    /// Whether the class is what a `module` header implies.
    fn is_plain_module(&self) -> bool {
        let class = self.class;
        let is_named_so = class.name() == Some(syntax::MODULE_CLASS) && self.survey.by_value(class.this_class);
        let extends_nothing = class.superclass() == ClassIndex::NONE && class.interfaces.is_empty();
        is_named_so && extends_nothing && class.class_flags() == ClassFlags::MODULE
    }

    /// Names the class's path, unless its own name says that.
    fn file_statement(&mut self) {
        let name = self.class.name();
        if let Some(path) = &self.options.path
            && name.is_none_or(|name| path.strip_suffix(".class") != Some(&mutf8::decode_lossy(name)))
        {
            self.text("file ");
            self.out.readable(&mutf8::encode(path));
            self.text(";\n\n");
        }
    }

    /// Declares the class's package, if names can then leave it out.
    fn package_statement(&mut self, sorted: &Sorted) {
        let Some(name) = self.class.name() else { return };
        let Some(last_slash) = memchr::memrchr(b'/', name) else { return };
        let is_module = sorted.has(AttributeKind::Module) || sorted.has(AttributeKind::ModuleMainClass);
        // After `package` there is no way to name a class of the unnamed package.
        let can_be_named = |(index, constant)| {
            let name = self.pool.class_name(index).filter(|_| matches!(constant, Constant::Class(_)));
            name.is_none_or(|name| name.contains(&b'/') || name.starts_with(b"["))
        };
        let word = &name[..last_slash];
        if !is_module && lexer::is_plain_word(word) && !syntax::is_reserved(word) && self.pool.iter().all(can_be_named)
        {
            self.package = Some(&name[..=last_slash]);
            self.text("package ");
            self.out.extend_from_slice(word);
            self.text(";\n\n");
        }
    }

    fn class_header(&mut self, sorted: &Sorted) {
        let class = self.class;
        self.class_flags(class.class_flags(), sorted);
        self.untagged(class.this());
        let is_implied = self.pool.class_name(class.super_class) == Some(syntax::DEFAULT_SUPERCLASS)
            && self.survey.by_value(class.super_class);
        if !is_implied {
            self.text(" extends ");
            self.untagged(class.superclass());
        }
        if !class.interfaces.is_empty() {
            self.class_list(indent::MEMBER, "implements ", class.superinterfaces());
            // With the space before `version`, that word stands below `implements`.
            self.wrap(indent::MEMBER - " ".len(), "");
        }
    }

    fn preamble(&mut self, irregularities: &Irregularities, holder: Holder) {
        if let Some(magic) = irregularities.magic {
            self.line(indent::MEMBER, &format!("magic 0x{magic:08X};\n"));
        }
        if let Some(count) = irregularities.pool_count {
            self.line(indent::MEMBER, &format!("constant_pool_count {count};\n"));
        }
        if self.mode > Mode::Values {
            let is_unasked = self.mode == Mode::Exact && !self.options.exact;
            if is_unasked && !self.style.no_comments && self.pool.iter().next().is_some() {
                self.line(
                    indent::MEMBER,
                    "// The pool is declared because something in this class depends on its indices.\n",
                );
            }
            self.declare_pool();
        }
        if self.style.class_pair && holder != Holder::Module {
            for (keyword, class) in [("this_class ", self.class.this()), ("super_class ", self.class.superclass())] {
                self.line(indent::MEMBER, keyword);
                self.untagged(class);
                self.end(";");
            }
        }
    }

    fn rest(&mut self, damage: Damage, bytes: &[u8]) {
        self.line(indent::MEMBER, "rest ");
        self.text(syntax::section_word(damage.section));
        self.text(" ");
        if let Some(count) = damage.count {
            self.out.number(count);
            self.text(" ");
        }
        self.remark(format_args!("raw: {}", damage.error));
        self.bytes(indent::MEMBER, bytes);
        self.end("");
    }
}
