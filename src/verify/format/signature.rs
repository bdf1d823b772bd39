//! Whether a generic signature follows its grammar (JVMS 4.7.9.1).

use super::constants::Use;
use crate::classfile::read::signature_grammar::{Check, Parser, TOO_DEEP};

/// Whether `text` is a signature of the given kind. One nested beyond the limit is given the benefit of the doubt.
pub(super) fn is_legal(text: &[u8], usage: Use) -> bool {
    let rule = match usage {
        Use::ClassSignature => Parser::class_signature,
        Use::MethodSignature => Parser::method_signature,
        _ => Parser::reference,
    };
    Parser::<Check>::whole(text, rule).err().is_none_or(|error| error.kind == TOO_DEEP)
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
