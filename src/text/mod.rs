//! What the three text formats share: source text, spans, diagnostics and their rendering, literals and the assemblers' result.
//!
//! The assemblers read bytes that should be UTF-8. They check that only inside strings and names, so legacy bytes in
//! a comment do no harm.

pub(crate) mod assembly;
mod decode;
pub(crate) mod diagnostic;
pub(crate) mod highlight;
mod lines;
pub(crate) mod listing;
pub(crate) mod messages;
pub(crate) mod notes;
pub(crate) mod print;
pub(crate) mod render;
pub(crate) mod runs;
pub(crate) mod scan;

pub use assembly::{AssembledClass, Assembly, Compatibility};
pub use decode::{Encoding, UnknownEncoding, decode};
pub use diagnostic::{Diagnostic, Severity, Span};
pub use highlight::highlight;
pub use render::Renderer;
