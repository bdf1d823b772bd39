//! The grammar of generic signatures (JVMS 4.7.9.1). It builds their trees, or only checks them.

use std::marker::PhantomData;

use super::descriptor::Primitive;
use super::signature::{
    ClassSignature, ClassType, MethodSignature, SimpleClassType, TypeArgument, TypeParameter, TypeSignature,
};
use crate::classfile::mutf8::Text;
use crate::classfile::reader::{Error, ErrorKind, Reader, Result};
use crate::limits;

pub(crate) const TOO_DEEP: ErrorKind = ErrorKind::Invalid("nesting beyond the limit");

/// What becomes of the parts that the parser finds.
pub(crate) trait Mode {
    type Part<T>;

    fn make<T>(make: impl FnOnce() -> T) -> Self::Part<T>;

    /// For use within `make`.
    fn open<T>(part: Self::Part<T>) -> T;

    /// For use within `make`.
    fn open_all<T>(parts: Vec<Self::Part<T>>) -> Vec<T> {
        parts.into_iter().map(Self::open).collect()
    }
}

/// Each part is built.
pub(super) struct Build;

impl Mode for Build {
    type Part<T> = T;

    fn make<T>(make: impl FnOnce() -> T) -> T {
        make()
    }

    fn open<T>(part: T) -> T {
        part
    }
}

/// No part is built, so nothing is allocated.
pub(crate) struct Check;

impl Mode for Check {
    type Part<T> = ();

    fn make<T>(_: impl FnOnce() -> T) {}

    fn open<T>((): ()) -> T {
        unreachable!("`make` runs nothing")
    }
}

type Parsed<M, T> = Result<<M as Mode>::Part<T>>;

pub(crate) struct Parser<'a, M> {
    reader: Reader<'a>,
    /// How many lists of type arguments are open.
    depth: usize,
    mode: PhantomData<M>,
}

impl<'a, M: Mode> Parser<'a, M> {
    /// Applies one rule of the grammar to all of the text.
    pub fn whole<T>(text: &'a [u8], rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let mut parser = Self { reader: Reader::new(text), depth: 0, mode: PhantomData };
        let parsed = rule(&mut parser)?;
        parser.reader.finish()?;
        Ok(parsed)
    }

    pub fn class_signature(&mut self) -> Parsed<M, ClassSignature<'a>> {
        let type_parameters = self.type_parameters()?;
        let superclass = self.class_type()?;
        let mut interfaces = Vec::new();
        while !self.reader.is_empty() {
            interfaces.push(self.class_type()?);
        }
        Ok(M::make(|| ClassSignature {
            type_parameters: M::open_all(type_parameters),
            superclass: M::open(superclass),
            interfaces: M::open_all(interfaces),
        }))
    }

    pub fn method_signature(&mut self) -> Parsed<M, MethodSignature<'a>> {
        let type_parameters = self.type_parameters()?;
        self.expect(b'(', "expected `(`")?;
        let mut parameters = Vec::new();
        while !self.reader.eat(b')') {
            parameters.push(self.any_type()?);
        }
        let result = if self.reader.eat(b'V') { None } else { Some(self.any_type()?) };
        let throws = self.each_after(b'^', Self::class_or_variable)?;
        Ok(M::make(|| MethodSignature {
            type_parameters: M::open_all(type_parameters),
            parameters: M::open_all(parameters),
            result: result.map(M::open),
            throws: M::open_all(throws),
        }))
    }

    pub fn reference(&mut self) -> Parsed<M, TypeSignature<'a>> {
        let mut dimensions = 0;
        while self.reader.eat(b'[') {
            dimensions += 1;
        }
        if dimensions == 0 {
            return self.class_or_variable();
        }
        let element = self.any_type()?;
        Ok(M::make(|| TypeSignature::Array(dimensions, Box::new(M::open(element)))))
    }

    #[inline]
    fn any_type(&mut self) -> Parsed<M, TypeSignature<'a>> {
        if self.is_at_reference() {
            return self.reference();
        }
        let primitive = Primitive::take(&mut self.reader).ok_or_else(|| self.error(NO_TYPE))?;
        Ok(M::make(|| TypeSignature::Primitive(primitive)))
    }

    fn is_at_reference(&self) -> bool {
        matches!(self.reader.rest(), [b'L' | b'T' | b'[', ..])
    }

    #[inline(always)]
    fn class_or_variable(&mut self) -> Parsed<M, TypeSignature<'a>> {
        if !self.reader.eat(b'T') {
            let class = self.class_type()?;
            return Ok(M::make(|| TypeSignature::Class(M::open(class))));
        }
        let name = self.identifier()?;
        self.expect(b';', "expected `;`")?;
        Ok(M::make(|| TypeSignature::Variable(name)))
    }

    fn class_type(&mut self) -> Parsed<M, ClassType<'a>> {
        self.expect(b'L', NO_TYPE)?;
        let start = self.reader;
        self.identifier()?;
        while self.reader.eat(b'/') {
            self.identifier()?;
        }
        let outer = self.with_arguments(Text(self.reader.since(start)))?;
        let nested =
            self.each_after(b'.', |parser| parser.identifier().and_then(|name| parser.with_arguments(name)))?;
        self.expect(b';', "expected `;`")?;
        Ok(M::make(|| ClassType { outer: M::open(outer), nested: M::open_all(nested) }))
    }

    #[inline(always)]
    fn with_arguments(&mut self, name: Text<'a>) -> Parsed<M, SimpleClassType<'a>> {
        let arguments = self.bracketed(Self::type_argument)?;
        Ok(M::make(|| SimpleClassType { name, arguments: M::open_all(arguments) }))
    }

    fn type_argument(&mut self) -> Parsed<M, TypeArgument<'a>> {
        if self.depth >= limits::NESTING {
            return Err(Error::new(self.reader.offset(), TOO_DEEP));
        }
        let kind = if self.reader.eat(b'*') {
            return Ok(M::make(|| TypeArgument::Any));
        } else if self.reader.eat(b'+') {
            TypeArgument::Extends
        } else if self.reader.eat(b'-') {
            TypeArgument::Super
        } else {
            TypeArgument::Exactly
        };
        self.depth += 1;
        let argument = self.reference()?;
        self.depth -= 1;
        Ok(M::make(|| kind(M::open(argument))))
    }

    fn type_parameters(&mut self) -> Result<Vec<M::Part<TypeParameter<'a>>>> {
        self.bracketed(|parser| {
            let name = parser.identifier()?;
            parser.expect(b':', "expected `:`")?;
            let class_bound = parser.is_at_reference().then(|| parser.reference()).transpose()?;
            let interface_bounds = parser.each_after(b':', Self::reference)?;
            Ok(M::make(|| TypeParameter {
                name,
                class_bound: class_bound.map(M::open),
                interface_bounds: M::open_all(interface_bounds),
            }))
        })
    }

    /// One item or more between angle brackets, or nothing at all.
    #[inline(always)]
    fn bracketed<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        if self.reader.eat(b'<') {
            while items.is_empty() || !self.reader.eat(b'>') {
                items.push(item(self)?);
            }
        }
        Ok(items)
    }

    /// Any number of items, each after the same mark.
    #[inline]
    fn each_after<T>(&mut self, mark: u8, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while self.reader.eat(mark) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    #[inline(always)]
    fn identifier(&mut self) -> Result<Text<'a>> {
        let rest = self.reader.rest();
        let length = rest.iter().position(|&byte| ENDS_A_NAME[usize::from(byte)]).unwrap_or(rest.len());
        if length == 0 { Err(self.error("expected a name")) } else { self.reader.bytes(length).map(Text) }
    }

    #[inline]
    fn expect(&mut self, byte: u8, otherwise: &'static str) -> Result<()> {
        if self.reader.eat(byte) { Ok(()) } else { Err(self.error(otherwise)) }
    }

    #[cold]
    #[inline]
    fn error(&self, why: &'static str) -> Error {
        Error::invalid(self.reader.offset(), why)
    }
}

const NO_TYPE: &str = "expected a type";

static ENDS_A_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut marks: &[u8] = b".;[/<>:";
    while let [mark, rest @ ..] = marks {
        table[*mark as usize] = true;
        marks = rest;
    }
    table
};
