//! Ways to look at classes: differences, flow graphs, the hex dump, the page, and findings as text or JSON.
//!
//! `SvgGraph` and `html_page` need the feature `draw`, which is on by default.
//!
//! ```
//! use classforge::inspect::{self, DiffOptions};
//! use classforge::text::Renderer;
//!
//! let class = |body: &str| {
//!     let source = format!(r#"class A {{ static Method f:"()I" {{ {body}; ireturn; }} }}"#);
//!     classforge::jasm::assemble(source, &Default::default()).classes.remove(0).bytes
//! };
//! assert!(inspect::diff_classes(&class("ldc 7"), &class("ldc_w 7"), DiffOptions::new()).is_none());
//!
//! let difference = inspect::diff_classes(&class("ldc 7"), &class("ldc 8"), DiffOptions::new()).unwrap();
//! assert!(difference.unified("old", "new", 3, Renderer::plain()).starts_with("--- old\n+++ new\n@@"));
//!
//! let dump = inspect::hex_dump(&class("ldc 7"), Renderer::plain());
//! assert!(dump.text.starts_with("0000  CA FE BA BE") && dump.faults == 0);
//! ```

mod diff;
mod dot;
mod dump;
mod findings;
mod graph;
mod items;
mod json;
#[cfg(feature = "draw")]
mod page;
pub(crate) mod report_json;
#[cfg(feature = "draw")]
mod svg;

pub use diff::{DiffOptions, Difference, diff_classes, diff_resources};
pub use dot::DotGraph;
pub use dump::{HexDump, hex_dump};
pub use graph::{DeadEnd, Edge, EdgeKind, FlowGraph, GraphError};
#[cfg(feature = "draw")]
pub use page::{HtmlPage, html_page};
#[cfg(feature = "draw")]
pub use svg::SvgGraph;

use crate::classfile::{ClassFile, Member};
use crate::text::print::displayable;

/// A method's full name for people to read, such as `a/B.run(I)V`, with Java's escapes for what cannot be shown.
pub fn method_title(class: &ClassFile, method: &Member) -> String {
    let text = |index| displayable(class.pool.utf8(index).unwrap_or_default());
    let owner = displayable(class.name().unwrap_or_default());
    format!("{owner}.{}{}", text(method.name_index), text(method.descriptor_index))
}
