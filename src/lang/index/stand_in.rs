//! What takes the place of the parts that a faulty header does not give, so that the members can still be judged.

use crate::classfile::Version;
use crate::text::diagnostic::nearest;

pub(crate) const NAME: &str = "$this";

/// No such class is ever found, so the verifier leaves open whatever depends on the class's ancestors.
pub(crate) const SUPERCLASS: &str = "$super";

/// The newest version admits every kind of constant.
pub(crate) const VERSION: Version = Version::new(Version::NEWEST_MAJOR, 0);

/// The version whose major number begins this text, if that is the number of any release.
pub(crate) fn version_begun_by(text: &[u8]) -> Option<Version> {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let major = str::from_utf8(&text[..digits]).ok()?.parse().ok()?;
    (Version::MAJOR_OF_RELEASE_0 + 1..=Version::NEWEST_MAJOR).contains(&major).then(|| Version::new(major, 0))
}

/// The keyword that a word is, or is a slip for, or is the start of.
pub(crate) fn meant_keyword<'k>(word: &[u8], keywords: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let keywords = Vec::from_iter(keywords.into_iter().filter(|keyword| !keyword.is_empty() && !word.is_empty()));
    let begun = keywords.iter().find(|keyword| keyword.as_bytes().starts_with(word));
    begun.or_else(|| nearest(word, &keywords)).copied()
}
