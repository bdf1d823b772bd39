//! The declaration of the pool and of the bootstrap methods.

use std::sync::LazyLock;

use super::printer::{COMMENT_COLUMN, Mode, Printer, indent};
use crate::classfile::spec::constant::Tag;
use crate::classfile::{BootstrapMethod, Constant};
use crate::lang::jasm::syntax;
use crate::text::notes;
use crate::text::print::{Print, ShortDecimal};

/// The columns of a `const` line.
const EQUALS_COLUMN: usize = 14;
const VALUE_COLUMN: usize = 28;

const CONST: &str = "  const ";

/// The line for a kind of constant that is one or two indices, with blanks for the numbers. Kinds follow each other in
/// no order that a branch could foresee, and a template needs none.
struct Template {
    text: [u8; Self::SIZE],
    /// Where the digits of the first index go.
    value: usize,
    /// What stands between the indices, if there are two.
    separator: Option<u8>,
}

/// By tag.
static TEMPLATES: LazyLock<Vec<Option<Template>>> =
    LazyLock::new(|| (0..=u8::MAX).map(Tag).map(Template::of).collect());

impl Template {
    const SIZE: usize = 48;

    fn of(tag: Tag) -> Option<Self> {
        let separator = match tag {
            Tag::CLASS | Tag::STRING | Tag::METHOD_TYPE => None,
            Tag::FIELDREF | Tag::METHODREF | Tag::INTERFACE_METHODREF => Some(b'.'),
            Tag::NAME_AND_TYPE => Some(b':'),
            _ => return None,
        };
        let head = format!("{:EQUALS_COLUMN$}= {} ", format!("{CONST}#"), syntax::tag_word(tag));
        let head = format!("{head:VALUE_COLUMN$}#");
        let mut text = [b' '; _];
        text[..head.len()].copy_from_slice(head.as_bytes());
        Some(Self { text, value: head.len(), separator })
    }

    /// Prints the constant with these bytes, unless one of its numbers is too long for the blanks.
    #[inline]
    fn fill(&self, index: u16, raw: &[u8], out: &mut Vec<u8>) -> Option<()> {
        let own = ShortDecimal::of(index.into())?;
        let first = ShortDecimal::of(u16::from_be_bytes(*raw[size_of::<Tag>()..].first_chunk()?).into())?;
        let last = ShortDecimal::of(u16::from_be_bytes(*raw.last_chunk()?).into())?;
        let start = out.len();
        out.extend_from_slice(&self.text);
        let line = &mut out[start..];
        let mut put = |at: usize, bytes: &[u8]| line[at..][..bytes.len()].copy_from_slice(bytes);
        put(CONST.len() + "#".len(), &own.digits.map(|digit| digit.max(b' ')));
        put(self.value, &first.digits);
        let mut end = self.value + first.length;
        // The end of the line overwrites a second index that is not wanted.
        let between = [self.separator.unwrap_or_default(), b'#'];
        put(end, &between);
        put(end + between.len(), &last.digits);
        end += usize::from(self.separator.is_some()) * (between.len() + last.length);
        put(end, b";\n");
        out.truncate(start + end + b";\n".len());
        Some(())
    }
}

impl Printer<'_> {
    pub fn declare_pool(&mut self) {
        let has_comments = self.mode < Mode::Terse && !self.style.no_comments;
        let templates = &*TEMPLATES;
        for index in (1..=u16::MAX).take(self.pool.count()) {
            // Exact text spells a constant out wherever it is used, if it can.
            let needs_comment = has_comments && (self.mode == Mode::Indices || !self.survey.by_value(index));
            let raw = self.pool.raw(index);
            if let Some(Some(template)) = raw.first().map(|&tag| &templates[usize::from(tag)])
                && !needs_comment
                && template.fill(index, raw, &mut self.out).is_some()
            {
                continue;
            }
            let Some(constant) = self.pool.get(index) else { continue };
            let start = self.out.len();
            self.text(CONST);
            self.index(index);
            self.out.pad(start, EQUALS_COLUMN);
            // Most constants are texts, and are spared the padding.
            if let Constant::Utf8(_) = constant {
                self.text("= Utf8        ");
                self.quoted(index);
                self.text(";\n");
                continue;
            }
            let Some(tag) = self.pool.tag(index) else { continue };
            self.text("= ");
            self.tag_word(tag);
            self.out.spaces((start + VALUE_COLUMN).saturating_sub(self.out.len()));
            self.declared_value(constant);
            self.text(";");
            let is_number = matches!(tag, Tag::INTEGER | Tag::FLOAT | Tag::LONG | Tag::DOUBLE);
            if needs_comment && !is_number {
                self.out.pad(start, COMMENT_COLUMN);
                self.text("// ");
                notes::describe(self.pool, index, &mut self.out);
            }
            self.text("\n");
        }
    }

    /// A constant's own value, with the indices of the constants that it refers to.
    #[inline(always)]
    fn declared_value(&mut self, constant: Constant) {
        use Constant::*;
        match constant {
            Utf8(text) => self.out.readable(text),
            Integer(_) | Float(_) | Long(_) | Double(_) => self.literal(constant),
            Class(text) | String(text) | MethodType(text) | Module(text) | Package(text) => self.index(text),
            Fieldref(class, member) | Methodref(class, member) | InterfaceMethodref(class, member) => {
                self.index(class);
                self.text(".");
                self.index(member);
            }
            NameAndType(name, descriptor) => {
                self.index(name);
                self.text(":");
                self.index(descriptor);
            }
            MethodHandle(kind, member) => {
                self.out.number(kind);
                self.text(":");
                self.index(member);
            }
            Dynamic(bootstrap, member) | InvokeDynamic(bootstrap, member) => {
                self.out.number(bootstrap);
                self.text(":");
                self.index(member);
            }
        }
    }

    /// The `BootstrapMethod` statements, or their table.
    pub fn declare_bootstraps(&mut self) {
        if self.style.tables {
            self.line(indent::MEMBER, "BootstrapMethods {\n");
        }
        for number in 0..self.survey.bootstraps.len() {
            if self.style.tables {
                self.line(indent::BODY, "");
                self.out.number(number);
                self.text(": ");
            } else {
                self.line(indent::MEMBER, "BootstrapMethod ");
            }
            self.declare_bootstrap(self.survey.bootstraps[number].row.clone());
        }
        if self.style.tables {
            self.line(indent::MEMBER, "}\n");
        }
    }

    fn declare_bootstrap(&mut self, bootstrap: BootstrapMethod) {
        /// An argument stands within its bootstrap method as it would within one dynamic constant.
        const ARGUMENT_DEPTH: usize = 1;
        // Beside the pool, indices are shorter, and sure to mean the same.
        let by_index = self.mode > Mode::Values;
        if by_index {
            self.described_index(bootstrap.method.0);
        } else {
            self.untagged(bootstrap.method);
        }
        self.end(";");
        if bootstrap.arguments.is_empty() {
            return;
        }
        self.line(indent::BODY, if self.style.tables { "Arguments:" } else { "{" });
        for (position, argument) in bootstrap.arguments.into_iter().enumerate() {
            self.separate(position, ",");
            self.wrap(indent::ROW, "");
            if !by_index && self.by_value(argument.0) {
                self.tag_and_value(argument.0, ARGUMENT_DEPTH);
            } else {
                self.described_index(argument.0);
            }
        }
        if self.style.tables { self.end(";") } else { self.wrap(indent::BODY, "}\n") }
    }
}
