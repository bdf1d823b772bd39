//! Splitting of descriptors (JVMS 4.3). Whether the class names in them are legal is the verifier's question.

/// Splits off the field type that `descriptor` starts with.
#[inline]
pub(crate) fn split_field_type(descriptor: &[u8]) -> Option<(&[u8], &[u8])> {
    let element = descriptor.iter().position(|&byte| byte != b'[')?;
    let last = match descriptor[element] {
        b'B' | b'C' | b'D' | b'F' | b'I' | b'J' | b'S' | b'Z' => element,
        b'L' => element + memchr::memchr(b';', &descriptor[element..])?,
        _ => return None,
    };
    Some(descriptor.split_at(last + 1))
}

/// How many local variable or stack slots a value of this type takes; `V` takes none.
#[inline]
pub(crate) fn slots(field_type: &[u8]) -> usize {
    match field_type {
        b"J" | b"D" => 2,
        b"V" => 0,
        _ => 1,
    }
}

/// The parameter types of a method descriptor, as far as they are well-formed.
#[derive(Clone, Debug)]
pub(crate) struct Parameters<'a>(&'a [u8]);

impl<'a> Parameters<'a> {
    pub fn of(method_descriptor: &'a [u8]) -> Self {
        Self(method_descriptor.strip_prefix(b"(").unwrap_or_default())
    }

    /// What follows the closing parenthesis, or `None` if a malformed parameter comes first.
    pub fn return_type(mut self) -> Option<&'a [u8]> {
        self.by_ref().for_each(drop);
        self.0.strip_prefix(b")")
    }

    /// The slots that the parameters take, `this` not included.
    pub fn slots(self) -> usize {
        self.map(slots).sum()
    }
}

impl<'a> Iterator for Parameters<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let (parameter, rest) = split_field_type(self.0)?;
        self.0 = rest;
        Some(parameter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parameters_are_split_and_counted() {
        let parameters = Parameters::of(b"(J[DLa/B;I)[La/C;");
        assert_eq!(parameters.clone().collect::<Vec<_>>(), [&b"J"[..], b"[D", b"La/B;", b"I"]);
        assert_eq!(parameters.clone().slots(), 5);
        assert_eq!(parameters.return_type(), Some(&b"[La/C;"[..]));
    }

    #[test]
    fn a_malformed_descriptor_has_no_return_type() {
        for descriptor in ["", "V", "(", "(La)V", "([)V", "(V)V"] {
            assert_eq!(Parameters::of(descriptor.as_bytes()).return_type(), None, "{descriptor}");
        }
    }
}
