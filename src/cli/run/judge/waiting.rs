//! What is kept of an assembled source until the others are assembled too.
//!
//! The text, and the map from bytes to text, are several times as large as the classes, and only a message needs
//! them. So they are dropped, and the few sources that get a message are assembled again.

use std::borrow::Cow;

use crate::archive::rebuild::shelf::{Place, Shelf};
use crate::classfile::spec::class_file::MAGIC;
use crate::classfile::write::encode::Encode;
use crate::classfile::writer::Put;
use crate::classfile::{ClassFile, ClassIndex, Constant};
use crate::cli::commands::asm::Unit;
use crate::cli::run::transcript::{Failure, Result};

pub(super) struct Waiting<'a> {
    /// The bytes of a class that is on the shelf are only its [`outline`].
    pub unit: Unit<'a, 'a>,
    pub has_dropped_text: bool,
    /// For each class, where it is on the shelf. The list is empty if none is.
    places: Vec<Option<Place>>,
}

impl<'a> Waiting<'a> {
    pub fn new(unit: Unit<'a, '_>) -> Self {
        let has_dropped_text = !unit.text.is_empty() && unit.input.can_be_read_again();
        let text = if has_dropped_text { Cow::default() } else { unit.text };
        Self { unit: Unit { text, ..unit }.into_owned(), has_dropped_text, places: Vec::new() }
    }

    /// Keeps of each class only what the frames of others depend on. One that the shelf cannot take stays whole.
    pub fn shelve(&mut self, shelf: &Shelf) {
        let places = self.unit.assembly.classes.iter_mut().map(|class| {
            let outline = outline(&class.bytes)?;
            let place = shelf.put(&class.bytes).ok()?;
            class.bytes = outline;
            Some(place)
        });
        self.places = places.collect();
        self.unit.assembly.classes.shrink_to_fit();
    }

    /// Each class as it was assembled.
    pub fn classes(&self, shelf: &Shelf) -> Result<Vec<Cow<'_, [u8]>>> {
        let classes = self.unit.assembly.classes.iter().enumerate();
        let whole = classes.map(|(number, class)| match self.places.get(number) {
            Some(&Some(place)) => shelf.get(place).map(Cow::from),
            _ => Ok(Cow::from(&class.bytes)),
        });
        whole.collect::<std::io::Result<_>>().map_err(|error| {
            Failure::trouble(format!("cannot read the classes of {} from a temporary file: {error}", self.unit.input))
        })
    }
}

/// A class with the same version, flags, name and supertypes, and nothing else. A damaged class has none.
fn outline(bytes: &[u8]) -> Option<Vec<u8>> {
    const USUAL_SIZE: usize = 160;
    let class = ClassFile::parse(bytes).ok()?;
    let superclass = Some(class.super_class).filter(|&index| index != ClassIndex::NONE.0);
    let named = || [class.this_class].into_iter().chain(superclass).chain(class.interfaces.iter().copied());
    // Each name takes a text and a class constant, in that order.
    let pool_count = u16::try_from(1 + 2 * named().count()).ok()?;
    let mut indices = (2..pool_count).step_by(2);

    let mut outline = Vec::with_capacity(USUAL_SIZE);
    outline.put_file_head(MAGIC, class.version);
    outline.put_u2(pool_count);
    for (old, new) in named().zip(indices.clone()) {
        Constant::Utf8(class.pool.class_name(old)?).write(&mut outline);
        Constant::Class(new - 1).write(&mut outline);
        // Many interfaces may share one long name, which would then be repeated.
        if outline.len() > bytes.len() {
            return None;
        }
    }
    let this_class = indices.next()?;
    let super_class = superclass.and_then(|_| indices.next()).unwrap_or(ClassIndex::NONE.0);
    outline.put_class_head(class.flags, this_class, super_class);
    outline.put_u2(class.interfaces.len() as u16);
    indices.for_each(|interface| outline.put_u2(interface));
    for _ in ["fields", "methods", "attributes"] {
        outline.put_u2(0);
    }
    Some(outline)
}
