//! The grammar of generic signatures (JVMS 4.7.9.1).

use super::constants::Use;
use crate::limits;

/// Whether `text` is a signature of the given kind. One nested beyond the limit is given the benefit of the doubt.
pub(super) fn is_legal(text: &[u8], usage: Use) -> bool {
    let mut parser = Parser { rest: text, depth: 0 };
    let parsed = match usage {
        Use::ClassSignature => parser.class(),
        Use::MethodSignature => parser.method(),
        _ => parser.reference(),
    };
    (parsed.is_some() && parser.rest.is_empty()) || parser.depth > limits::NESTING
}

struct Parser<'a> {
    rest: &'a [u8],
    depth: usize,
}

impl Parser<'_> {
    fn eat(&mut self, byte: u8) -> bool {
        self.rest.strip_prefix(&[byte]).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, byte: u8) -> Option<()> {
        self.eat(byte).then_some(())
    }

    fn identifier(&mut self) -> Option<()> {
        let length =
            self.rest.iter().position(|byte| matches!(byte, b'.' | b';' | b'[' | b'/' | b'<' | b'>' | b':'))?;
        self.rest = &self.rest[length..];
        (length > 0).then_some(())
    }

    fn class(&mut self) -> Option<()> {
        self.type_parameters()?;
        loop {
            self.expect(b'L')?;
            self.class_type()?;
            if self.rest.is_empty() {
                return Some(());
            }
        }
    }

    fn method(&mut self) -> Option<()> {
        self.type_parameters()?;
        self.expect(b'(')?;
        while !self.eat(b')') {
            self.any_type()?;
        }
        if !self.eat(b'V') {
            self.any_type()?;
        }
        while self.eat(b'^') {
            (!self.rest.starts_with(b"[")).then(|| self.reference())??;
        }
        Some(())
    }

    fn type_parameters(&mut self) -> Option<()> {
        if !self.eat(b'<') {
            return Some(());
        }
        loop {
            self.identifier()?;
            self.expect(b':')?;
            if matches!(self.rest.first()?, b'L' | b'T' | b'[') {
                self.reference()?;
            }
            while self.eat(b':') {
                self.reference()?;
            }
            if self.eat(b'>') {
                return Some(());
            }
        }
    }

    fn any_type(&mut self) -> Option<()> {
        while self.eat(b'[') {}
        if b"BCDFIJSZ".iter().any(|&letter| self.eat(letter)) { Some(()) } else { self.reference() }
    }

    fn reference(&mut self) -> Option<()> {
        if self.eat(b'L') {
            self.class_type()
        } else if self.eat(b'T') {
            self.identifier()?;
            self.expect(b';')
        } else {
            self.expect(b'[')?;
            self.any_type()
        }
    }

    /// What follows the `L`.
    fn class_type(&mut self) -> Option<()> {
        self.identifier()?;
        while self.eat(b'/') {
            self.identifier()?;
        }
        self.type_arguments()?;
        while self.eat(b'.') {
            self.identifier()?;
            self.type_arguments()?;
        }
        self.expect(b';')
    }

    fn type_arguments(&mut self) -> Option<()> {
        if !self.eat(b'<') {
            return Some(());
        }
        self.depth += 1;
        while self.depth <= limits::NESTING {
            if !self.eat(b'*') {
                let _wildcard = self.eat(b'+') || self.eat(b'-');
                self.reference()?;
            }
            if self.eat(b'>') {
                self.depth -= 1;
                return Some(());
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_signature_has_its_own_grammar() {
        let cases = [
            ("<T:La/B;U::La/I<TT;>;>La/B<*+TT;-[I>.C<TU;>;La/I;", Use::ClassSignature, true),
            ("<>La/B;", Use::ClassSignature, false),
            ("TT;", Use::ClassSignature, false),
            ("<T:La/B;>(I[TT;)V^TT;^La/E;", Use::MethodSignature, true),
            ("(V)V", Use::MethodSignature, false),
            ("()V^[La/E;", Use::MethodSignature, false),
            ("[I", Use::FieldSignature, true),
            ("I", Use::FieldSignature, false),
            ("La/B<I>;", Use::FieldSignature, false),
            ("La//B;", Use::FieldSignature, false),
        ];
        for (text, usage, legal) in cases {
            assert_eq!(is_legal(text.as_bytes(), usage), legal, "{text}");
        }
    }
}
