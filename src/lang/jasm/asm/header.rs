//! What precedes the brace of a class or module.

use std::borrow::Cow;

use super::class::Class;
use super::modifiers::Modifiers;
use super::parser::{Parsed, Parser};
use super::symbols::Id;
use crate::classfile::AttributeKind;
use crate::classfile::Version;
use crate::classfile::spec::flags::{self, Owner};
use crate::classfile::write::encode::Encode;
use crate::lang::jasm::lexer::{Kind, Token};
use crate::lang::jasm::syntax::{self, DEFAULT_SUPERCLASS, DEFAULT_VERSION};
use crate::text::{Diagnostic, Severity, Span};

/// The version that `value` and `identity` imply in AsmTools. It is older than the JVM's value classes.
const VALUE_CLASS_VERSION: Version = Version::new(Version::JAVA_25.major, Version::PREVIEW_MINOR);

pub(super) const CLASS_KEYWORDS: [&str; 3] = ["class", "interface", "module"];
pub(super) const CLASS_CLAUSES: [&str; 3] = ["extends", "implements", "version"];

/// The words that stand among the flags, and are more than a bit.
const OTHER_MODIFIERS: [&str; 3] = ["deprecated", "value", "identity"];

impl Parser<'_> {
    /// Whether the current word is the class's name, to judge by what follows it.
    fn at_class_name(&self) -> bool {
        let next = self.peek();
        let after = self.after(next);
        match self.word_of(next) {
            b"version" => after.is_int(),
            b"extends" | b"implements" => after.is_name() && self.word_of(after) != b"version",
            _ => {
                matches!(next.kind, Kind::Open | Kind::Colon | Kind::Dot | Kind::Semicolon | Kind::At)
                    && self.word_of(after) != b"interface"
            }
        }
    }

    /// Reads a header whose annotations are in `class` already. `package_version` is the package's, if it has one.
    pub fn header(&mut self, class: &mut Class, package_version: Option<Version>) -> Parsed {
        let mut modifiers = Modifiers::default();
        self.modifiers(Owner::Module, &mut modifiers, Self::at_class_name)?;
        let name = if self.word() == b"module" && !self.at_class_name() {
            self.module_header(class, std::mem::take(&mut modifiers))?;
            None
        } else {
            Some(self.class_name(class, &mut modifiers)?)
        };
        self.begin_clauses(class);
        let stated = self.header_clauses(class)?;
        // Only an editor is told, since `--strict` would refuse a source that a release accepted.
        if let Some(name) = name.filter(|_| self.indexer.is_some()) {
            self.warn_of_keyword_as_name(name);
        }
        self.end_header(class, modifiers, stated.or(package_version));
        Ok(())
    }

    /// No word is reserved and `class` is optional, so a header that has lost its name often still assembles.
    fn warn_of_keyword_as_name(&mut self, name: Token) {
        let word = self.word_of(name);
        let mut keywords = CLASS_KEYWORDS.iter().chain(&CLASS_CLAUSES).chain(&OTHER_MODIFIERS);
        let is_flag = !word.is_empty() && syntax::flag_named(word, Owner::Module).is_some();
        if is_flag || keywords.any(|keyword| keyword.as_bytes() == word) {
            let word = String::from_utf8_lossy(word);
            let warning = Diagnostic::warning(name.span(), format!("`{word}` is taken as the class's name"));
            let help = format!("the name may be missing; if this is the name, write `\"{word}\"`");
            self.messages.advise(warning.help(help));
        }
    }

    pub fn begin_clauses(&mut self, class: &Class) {
        self.this_class = self.hindsight.this_class.unwrap_or(class.named);
        self.is_this_class_used = false;
    }

    /// Settles the version and the flags. `stated` is the version of the class, or else of its package.
    pub fn end_header(&mut self, class: &mut Class, modifiers: Modifiers, stated: Option<Version>) {
        let is_module = class.module.is_some();
        let implied = if is_module {
            Version::new(AttributeKind::Module.since(), 0)
        } else if modifiers.value_kind {
            VALUE_CLASS_VERSION
        } else {
            DEFAULT_VERSION
        };
        self.settle_version(stated, implied);
        if modifiers.value_kind && stated.is_none() && self.version == VALUE_CLASS_VERSION {
            self.note_implied_preview(class.span);
        }
        self.check_flags(Owner::Class, modifiers);
        self.class_flags = if is_module { flags::MODULE } else { self.access_flags(modifiers, &mut class.attributes) };
        if class.java_elements && class.interfaces.count == 0 {
            let annotation = self.implied_class(b"java/lang/annotation/Annotation", class.span);
            class.interfaces.entry().put_index(annotation);
        }
    }

    fn note_implied_preview(&mut self, name: Span) {
        let [implied, meant] =
            [VALUE_CLASS_VERSION, Version::JAVA_28_PREVIEW].map(|it| format!("{}:{}", it.major, it.minor));
        let message =
            format!("this class gets version {implied}, in which `value` and `identity` mean nothing to a JVM");
        let help = format!("write `version {meant}` for the preview that has value classes");
        // A warning would make `--strict` refuse a source that a release accepted.
        self.messages.advise(Diagnostic::new(Severity::Note, name, message).help(help));
    }

    pub fn settle_version(&mut self, stated: Option<Version>, implied: Version) {
        let version = stated.or(self.options.default_version).unwrap_or(implied);
        self.version = self.options.forced_version.map_or(version, |forced| forced.apply(version));
    }

    pub fn module_header(&mut self, class: &mut Class, modifiers: Modifiers) -> Parsed {
        let keyword = self.bump();
        self.check_flags(Owner::Module, modifiers);
        class.module = Some(self.module_head(modifiers.as_flags())?);
        class.span = self.since(keyword);
        class.named = self.implied_class(syntax::MODULE_CLASS, class.span);
        class.superclass = Some(Id::NONE);
        class.no_source_file = true;
        Ok(())
    }

    /// Reads what follows the flags, up to the clauses, and returns the name's token.
    fn class_name(&mut self, class: &mut Class, modifiers: &mut Modifiers) -> Parsed<Token> {
        if self.eat(Kind::At) {
            self.expect_word("interface")?;
            modifiers.bits |= flags::ANNOTATION | flags::INTERFACE;
            class.java_elements = true;
        }
        // `interface` in place of `class` implies `abstract`; in front of it, it is one flag like any other.
        let has_keyword = self.word() == b"class" && !self.at_class_name() && self.eat_word("class");
        if !has_keyword && modifiers.bits & flags::INTERFACE != 0 {
            modifiers.bits |= flags::ABSTRACT;
        }
        if !has_keyword && self.at(Kind::Word) && !self.at_class_name() {
            let flags = Owner::Class.flags().map(|flag| flag.word);
            return Err(self.expected_one_of("`class`, `interface` or `module`", flags.chain(["class"])));
        }
        let name = self.token;
        self.declared_name(class)?;
        Ok(name)
    }

    /// Reads the name in a header, with the file's extension if one follows.
    pub fn declared_name(&mut self, class: &mut Class) -> Parsed {
        let start = self.token;
        class.named = match start.kind {
            Kind::Index => self.literal_index()?,
            _ => {
                let name = self.text("the name of a class")?;
                self.class_named(name, start.span())?
            }
        };
        while self.eat(Kind::Dot) {
            let extension = class.extension.get_or_insert_default();
            extension.push('.');
            extension.push_str(&String::from_utf8_lossy(&self.text("a file extension")?));
        }
        class.span = self.since(start);
        // `class A.data` names the file `A.data`, but `class demo.Main` was most likely meant as `demo/Main`.
        let is_dotted_name =
            |extension: &&str| extension[1..].contains('.') || extension[1..].starts_with(char::is_uppercase);
        if let Some(extension) = class.extension.as_deref().filter(is_dotted_name) {
            let slip = Diagnostic::warning(class.span, format!("`{extension}` is taken as the file's extension"));
            self.messages.advise(slip.help("the parts of a class's name are joined by `/`"));
        }
        Ok(())
    }

    /// Reads the signature, the supertypes and the version, and returns the last.
    fn header_clauses(&mut self, class: &mut Class) -> Parsed<Option<Version>> {
        if self.eat(Kind::Colon) {
            self.signature(&mut class.attributes)?;
        }
        let mut version = None;
        loop {
            if self.eat_word("extends") {
                // This is how AsmTools prints that the root class has no superclass.
                let is_root = self.symbols.class_name(class.named) == Some(DEFAULT_SUPERCLASS);
                let none = is_root && self.spelling(self.token) == b"\"#0\"";
                class.superclass = Some(if none { self.accept(Id::NONE) } else { self.class()? });
            } else if self.eat_word("implements") {
                self.separated(|parser| {
                    let out = class.interfaces.entry();
                    parser.mark(out, parser.token.span());
                    parser.class().map(|interface| out.put_index(interface))
                })?;
            } else if self.word() == b"version" {
                version = Some(self.version_clause()?);
            } else if self.at(Kind::Open) {
                return Ok(version);
            } else if !self.eat(Kind::Semicolon) {
                return Err(self.expected_one_of("`{`", CLASS_CLAUSES));
            }
        }
    }

    pub fn version_clause(&mut self) -> Parsed<Version> {
        self.bump();
        if self.at(Kind::Real) {
            return Err(self.expected("a version").help("write it with a colon, as in `version 52:0`").into());
        }
        let major = self.cut_u2("a major version")?;
        self.expect(Kind::Colon, "`:` and the minor version")?;
        Ok(Version::new(major, self.cut_u2("a minor version")?))
    }

    /// Makes `class` the `package-info` that a package declaration stands for when no class follows it.
    pub fn package_info(&mut self, class: &mut Class, version: Option<Version>) -> Parsed {
        self.settle_version(version, DEFAULT_VERSION);
        class.named = self.class_named(Cow::Borrowed(b"package-info"), class.span)?;
        self.class_flags = flags::INTERFACE | flags::ABSTRACT | flags::SYNTHETIC;
        self.this_class = class.named;
        Ok(())
    }
}
