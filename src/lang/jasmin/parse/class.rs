//! The directives of a class, and the headers of its members.

use super::{Parsed, Parser, shown};
use crate::classfile::{ClassFlags, FieldFlags, MethodFlags, Version};
use crate::lang::jasmin::lexer::{Kind, Token};
use crate::lang::jasmin::syntax::{Attribute, Field, InnerClass, Member, Name, Spanned};
use crate::text::{Diagnostic, Span, diagnostic};

/// Jasmin takes each of these words on a class, a field or a method alike.
pub(in crate::lang::jasmin) const FLAGS: &[(&str, u16)] = &[
    ("public", MethodFlags::PUBLIC.0),
    ("private", MethodFlags::PRIVATE.0),
    ("protected", MethodFlags::PROTECTED.0),
    ("static", MethodFlags::STATIC.0),
    ("final", MethodFlags::FINAL.0),
    ("synchronized", MethodFlags::SYNCHRONIZED.0),
    ("volatile", FieldFlags::VOLATILE.0),
    ("bridge", MethodFlags::BRIDGE.0),
    ("transient", FieldFlags::TRANSIENT.0),
    ("varargs", MethodFlags::VARARGS.0),
    ("native", MethodFlags::NATIVE.0),
    ("interface", ClassFlags::INTERFACE.0),
    ("abstract", MethodFlags::ABSTRACT.0),
    ("fpstrict", MethodFlags::STRICT.0),
    ("strictfp", MethodFlags::STRICT.0),
    ("synthetic", MethodFlags::SYNTHETIC.0),
    ("annotation", ClassFlags::ANNOTATION.0),
    ("enum", ClassFlags::ENUM.0),
    ("super", ClassFlags::SUPER.0),
];

/// The directives that stand only outside a method.
pub(super) const CLASS_DIRECTIVES: &[&str] = &[
    ".bytecode",
    ".source",
    ".class",
    ".interface",
    ".super",
    ".no_super",
    ".implements",
    ".enclosing",
    ".debug",
    ".inner",
    ".field",
    ".method",
];

/// The directives that stand only inside a method.
pub(super) const METHOD_DIRECTIVES: &[&str] = &[".limit", ".line", ".var", ".throws", ".catch", ".stack"];

/// The directives that a class, a field and a method can all have.
pub(super) const COMMON_DIRECTIVES: &[&str] =
    &[".signature", ".deprecated", ".synthetic", ".annotation", ".attribute", ".end"];

/// What an attribute outside a method belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holder {
    Class,
    LastField,
}

impl<'s> Parser<'s, '_> {
    pub(super) fn file(&mut self) {
        let mut holder = Holder::Class;
        self.skip_line_ends();
        let first = self.token.span;
        while self.token.kind != Kind::End && !self.messages.is_full() {
            self.line(|parser| parser.class_directive(&mut holder));
            self.skip_line_ends();
        }
        // A misspelt directive has had its message.
        if self.messages.errors() > 0 {
            return;
        }
        match self.class.header {
            None => self.messages.report(
                Diagnostic::error(first, "the source declares no class")
                    .help("begin it with `.class public Name` and `.super java/lang/Object`"),
            ),
            Some(header) if self.class.superclass.is_none() => self.messages.report(
                Diagnostic::error(header, "this class has no `.super`")
                    .help("Jasmin has no default; add `.super java/lang/Object`"),
            ),
            Some(_) => {}
        }
    }

    fn class_directive(&mut self, holder: &mut Holder) -> Parsed {
        let start = self.token.span;
        let directive = self.word();
        if !self.is_at_directive() {
            return Err(self.stray_line());
        }
        self.advance();
        let mut attributes = Vec::new();
        match directive {
            b".bytecode" => {
                once(".bytecode", self.class.version.map(|version| version.span), start)?;
                let version = self.version()?;
                self.class.version = Some(self.spanned(start, version));
            }
            b".source" => self.class.source = Some(self.name_or_string("a file name")?),
            b".class" => self.header(start, ClassFlags::NONE)?,
            b".interface" => self.header(start, ClassFlags::INTERFACE)?,
            b".super" | b".no_super" => {
                once(".super", self.class.superclass.as_ref().map(|superclass| superclass.span), start)?;
                let name = if directive == b".super" { Some(self.class_name()?) } else { None };
                if name.is_none() {
                    self.note_soot();
                }
                self.class.superclass = Some(self.spanned(start, name));
            }
            b".implements" => {
                let interface = self.class_name()?;
                self.class.interfaces.push(interface);
            }
            b".field" => {
                *holder = Holder::LastField;
                let mut field = Field::default();
                let outcome = self.field(start, &mut field);
                field.member.span = start.to(if self.is_at_line_end() { self.previous } else { self.token.span });
                self.class.fields.push(field);
                outcome?;
            }
            b".end" if *holder == Holder::LastField && self.eat("field") => {
                *holder = Holder::Class;
                if let Some(field) = self.class.fields.last_mut() {
                    field.member.span = field.member.span.to(self.previous);
                }
            }
            b".method" => {
                *holder = Holder::Class;
                self.method(start);
            }
            b".method_attribute" if !self.class.methods.is_empty() => {
                let attribute = self.soot_raw_attribute(start)?;
                if let Some(method) = self.class.methods.last_mut() {
                    method.member.attributes.push(attribute);
                }
            }
            b".enclosing"
            | b".debug"
            | b".inner"
            | b".enclosing_method_attr"
            | b".inner_class_attr"
            | b".class_attribute" => {
                self.class_attribute(directive, start, &mut attributes)?;
                self.class.attributes.append(&mut attributes);
            }
            b".field_attribute" if *holder == Holder::LastField => attributes.push(self.soot_raw_attribute(start)?),
            _ => attributes.push(self.common_attribute(directive, start)?),
        }
        match self.class.fields.last_mut() {
            Some(field) if *holder == Holder::LastField && !attributes.is_empty() => {
                field.member.span = field.member.span.to(self.previous);
                field.member.attributes.append(&mut attributes);
            }
            _ => self.class.attributes.append(&mut attributes),
        }
        Ok(())
    }

    /// The error for a line outside a method that is no directive. It stands for the like lines that follow, too.
    #[cold]
    fn stray_line(&mut self) -> Box<Diagnostic> {
        let word = self.word();
        let mut error = *self.expected("a directive");
        if error.help.is_none() {
            error = error.help("instructions and labels stand between `.method` and `.end method`");
        }
        if CLASS_DIRECTIVES.iter().any(|directive| &directive.as_bytes()[1..] == word) {
            error = error.help(format!("did you mean `.{}`?", shown(word)));
            error = error.fix(self.token.span, format!(".{}", shown(word)));
        }
        self.skip_method_body();
        error.into()
    }

    /// Passes over what seems to be the body of a method whose `.method` was not understood.
    fn skip_method_body(&mut self) {
        loop {
            while !self.is_at_line_end() {
                self.advance();
            }
            while self.peek().kind == Kind::LineEnd {
                self.advance();
            }
            let next = self.peek();
            let word = self.text(next);
            let is_in_method = is_among(METHOD_DIRECTIVES, word) || is_among(COMMON_DIRECTIVES, word);
            if next.kind == Kind::End || word.starts_with(b".") && !is_in_method {
                return;
            }
            self.advance();
        }
    }

    fn version(&mut self) -> Parsed<Version> {
        let parts = str::from_utf8(self.word()).ok().map(|word| word.split_once('.').unwrap_or((word, "0")));
        let version = parts.and_then(|(major, minor)| Some(Version::new(major.parse().ok()?, minor.parse().ok()?)));
        let version = version.ok_or_else(|| self.expected("a version such as `49.0`"))?;
        self.advance();
        Ok(version)
    }

    fn header(&mut self, start: Span, implied: ClassFlags) -> Parsed {
        if let Some(first) = self.class.header {
            let error = Diagnostic::error(start, "a Jasmin source holds only one class");
            self.class.superclass = None;
            return Err(error.related(first, "the first is declared here").into());
        }
        self.class.header = Some(start);
        self.class.flags = implied.0 | self.flags(1)?;
        self.class.name = self.class_name()?;
        self.class.header = Some(start.to(self.previous));
        Ok(())
    }

    /// The flags that come next.
    pub(super) fn known_flags(&mut self) -> u16 {
        let mut flags = 0;
        while let Some(&(word, flag)) = FLAGS.iter().find(|(word, _)| word.as_bytes() == self.word()) {
            if word == "strictfp" {
                self.note_soot();
            }
            flags |= flag;
            self.advance();
        }
        flags
    }

    /// The flags of a declaration that has this many names after them.
    fn flags(&mut self, names: usize) -> Parsed<u16> {
        let flags = self.known_flags();
        let mut lexer = self.lexer;
        // What may follow the names, or is likely to be meant as a comment, is not counted.
        let is_name = |token: Token| {
            token.kind == Kind::Word && !matches!(self.text(token), b"signature" | [b'.' | b'(' | b'/' | b'#', ..])
        };
        let has_too_many = (0..names).all(|_| is_name(lexer.next()));
        let word = self.word();
        if !has_too_many || word.is_empty() || word.contains(&b'(') {
            return Ok(flags);
        }
        let error = Diagnostic::error(self.token.span, format!("unknown flag `{}`", shown(word)));
        Err(error.suggest(word, FLAGS.iter().map(|&(word, _)| word)).into())
    }

    fn field(&mut self, start: Span, field: &mut Field<'s>) -> Parsed {
        let member = &mut field.member;
        member.flags = self.flags(2)?;
        if self.token.kind == Kind::String {
            self.note_soot();
        }
        member.name = self.name_or_string("the field's name")?;
        member.descriptor = self.name("the field's descriptor")?;
        member.header = start.to(self.previous);
        let clause = self.token.span;
        if self.eat("signature") {
            let signature = self.string("a signature")?;
            member.attributes.push(self.spanned(clause, Attribute::Signature(signature)));
        }
        if self.token.kind == Kind::Equals {
            self.advance();
            field.value = Some(self.literal("a number or a string")?);
        }
        if self.eat(".synthetic") {
            self.note_soot();
            member.attributes.push(Spanned { value: Attribute::Synthetic, span: self.previous });
        }
        Ok(())
    }

    pub(super) fn method_header(&mut self, start: Span) -> Parsed<Member<'s>> {
        let flags = self.flags(1)?;
        let whole = self.name("the method's name and descriptor")?;
        let (name, descriptor) = match memchr::memchr(b'(', &whole.text) {
            Some(open) => (whole.part(0..open), whole.part(open..whole.text.len())),
            None if self.word().starts_with(b"(") => (whole, self.name("a descriptor")?),
            None => return Err(lacks_descriptor(&whole).into()),
        };
        let descriptor = descriptor.with_slashes();
        Ok(Member { header: start.to(self.previous), flags, name, descriptor, ..Member::default() })
    }

    fn class_attribute(&mut self, directive: &[u8], start: Span, out: &mut Vec<Spanned<Attribute<'s>>>) -> Parsed {
        let attribute = match directive {
            b".debug" => Attribute::Debug(self.string("the text")?),
            b".inner" => Attribute::Inner(self.inner_class()?),
            b".enclosing" => {
                self.expect("method")?;
                let whole = self.name_or_string("a method or a class")?.with_slashes();
                if whole.text.contains(&b'(') {
                    let method = super::instruction::split_method(&whole)?;
                    Attribute::Enclosing { class: method.class, method: Some((method.name, method.descriptor)) }
                } else {
                    Attribute::Enclosing { class: whole, method: None }
                }
            }
            b".enclosing_method_attr" => self.soot_enclosing_method()?,
            b".inner_class_attr" => {
                self.soot_inner_classes(out);
                return Ok(());
            }
            _ => self.soot_raw_attribute(start)?.value,
        };
        out.push(self.spanned(start, attribute));
        Ok(())
    }

    fn inner_class(&mut self) -> Parsed<InnerClass<'s>> {
        let implied = self.one_of(&[("class", 0), ("interface", ClassFlags::INTERFACE.0)], "the kind of class")?;
        let mut inner = InnerClass { flags: implied | self.known_flags(), ..InnerClass::default() };
        if !self.is_at_line_end() && !matches!(self.word(), b"inner" | b"outer") {
            inner.name = Some(self.name("the class's simple name")?);
        }
        if self.eat("inner") {
            inner.class = Some(self.class_name()?);
        }
        if self.eat("outer") {
            inner.outer = Some(self.class_name()?);
        }
        Ok(inner)
    }

    /// The rest of a directive that a class, a field and a method can all have. Any other is an error.
    pub(super) fn common_attribute(&mut self, directive: &[u8], start: Span) -> Parsed<Spanned<Attribute<'s>>> {
        if matches!(directive, b".signature_attr" | b".synthetic") {
            self.note_soot();
        }
        let attribute = match directive {
            b".signature" | b".signature_attr" => Attribute::Signature(self.string("a signature")?),
            b".deprecated" => Attribute::Deprecated,
            b".synthetic" => Attribute::Synthetic,
            b".attribute" => {
                Attribute::File { name: self.name("the attribute's name")?, path: self.name_or_string("a file name")? }
            }
            b".annotation" => return self.annotation_directive(start),
            _ => match super::soot::visibility(directive) {
                Some(visibility) => {
                    return Ok(Spanned {
                        value: Attribute::Annotations(visibility, self.soot_annotations()),
                        span: start,
                    });
                }
                None => return Err(self.misplaced(directive, start).into()),
            },
        };
        Ok(self.spanned(start, attribute))
    }

    #[cold]
    fn misplaced(&mut self, directive: &[u8], span: Span) -> Diagnostic {
        let name = shown(directive);
        if directive == b".end" {
            let span = if self.is_at_line_end() { span } else { span.to(self.token.span) };
            let error = Diagnostic::error(span, format!("`{}` closes nothing here", shown(&self.source[span.range()])));
            return error.help("a method ends with `.end method`, and a field with attributes with `.end field`");
        }
        if is_among(METHOD_DIRECTIVES, directive) {
            self.skip_method_body();
            return Diagnostic::error(span, format!("`{name}` stands only between `.method` and `.end method`"));
        }
        let known = CLASS_DIRECTIVES.iter().chain(METHOD_DIRECTIVES).chain(COMMON_DIRECTIVES);
        if diagnostic::nearest(directive, known.clone()) == Some(&".method") {
            self.skip_method_body();
        }
        Diagnostic::error(span, format!("unknown directive `{name}`")).suggest(directive, known)
    }
}

pub(super) fn is_among(directives: &[&str], word: &[u8]) -> bool {
    directives.iter().any(|directive| directive.as_bytes() == word)
}

fn once(directive: &str, first: Option<Span>, second: Span) -> Parsed {
    let repeated =
        |first| Diagnostic::error(second, format!("`{directive}` is given twice")).related(first, "first here");
    first.map_or(Ok(()), |first| Err(repeated(first).into()))
}

#[cold]
pub(super) fn lacks_descriptor(method: &Name) -> Diagnostic {
    Diagnostic::error(method.span, format!("the method `{}` has no descriptor", shown(&method.text)))
        .help("the descriptor follows the name without a blank, as in `main([Ljava/lang/String;)V`")
}
