//! Where other classes come from.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::hash::BuildHasher;

use crate::archive::{ClassPath, Jdk};
use crate::classfile::mutf8;

/// Where the verifier finds the supertypes of a class, and the other classes that its code mentions.
/// They are only read, never run.
pub trait ClassSource: Sync {
    /// The class file with this name, such as `java/lang/String`, or `None` if there is none that can be read.
    /// The name has no `.` and no empty part.
    fn find(&self, name: &str) -> Option<Cow<'_, [u8]>>;
}

/// Class files by name.
impl<S: BuildHasher + Sync> ClassSource for HashMap<String, Vec<u8>, S> {
    fn find(&self, name: &str) -> Option<Cow<'_, [u8]>> {
        self.get(name).map(Cow::from)
    }
}

/// Class files by name.
impl ClassSource for BTreeMap<String, Vec<u8>> {
    fn find(&self, name: &str) -> Option<Cow<'_, [u8]>> {
        self.get(name).map(Cow::from)
    }
}

impl ClassSource for ClassPath {
    fn find(&self, name: &str) -> Option<Cow<'_, [u8]>> {
        Some(ClassPath::find(self, &mutf8::encode(name)).ok()??.bytes.into())
    }
}

impl ClassSource for Jdk {
    fn find(&self, name: &str) -> Option<Cow<'_, [u8]>> {
        Some(Jdk::find(self, &mutf8::encode(name)).ok()??.bytes.into())
    }
}

/// A borrowed source, so that several verifiers can share it.
///
/// ```
/// use std::collections::BTreeMap;
/// use classforge::archive::ClassPath;
/// use classforge::verify::ClassSource;
///
/// let (own, libraries) = (BTreeMap::from([("A".to_owned(), vec![1])]), ClassPath::default());
/// assert_eq!((&own, &libraries).find("A").as_deref(), Some(&[1][..]));
/// ```
impl<S: ClassSource + ?Sized> ClassSource for &S {
    fn find(&self, name: &str) -> Option<Cow<'_, [u8]>> {
        S::find(self, name)
    }
}

/// A source that may be absent.
impl<S: ClassSource> ClassSource for Option<S> {
    fn find(&self, name: &str) -> Option<Cow<'_, [u8]>> {
        self.as_ref()?.find(name)
    }
}

/// The first source, then the second.
impl<A: ClassSource, B: ClassSource> ClassSource for (A, B) {
    fn find(&self, name: &str) -> Option<Cow<'_, [u8]>> {
        self.0.find(name).or_else(|| self.1.find(name))
    }
}
