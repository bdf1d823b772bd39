//! Every limit that classforge sets itself. Each lies above anything that a real compiler produces.

/// How deeply braces, annotations and dynamic constants may nest.
pub const NESTING: usize = 128;

/// The largest source text, resource or inflated archive entry, in bytes.
pub const INPUT_SIZE: usize = 256 << 20;

/// The largest class file that the command line reads, in bytes. As raw bytes its text is within [`INPUT_SIZE`].
pub const CLASS_SIZE: usize = 32 << 20;

/// How much text a disassembler writes for one class, in bytes, before it keeps the rest raw.
pub const LISTING_SIZE: usize = 64 << 20;

/// The largest class file that an assembler writes, in bytes.
pub const OUTPUT_SIZE: usize = 256 << 20;

/// How many bytes one source may imply by leaving gaps: between declared constants, or in a `tableswitch`.
/// It also bounds the locals that a Jasmin source repeats with `.stack use locals`.
pub const GAP_FILL: usize = 4 << 20;

/// How many constants one dynamic constant spells out, nested ones included, before it is printed as an index.
pub const INLINE_CONSTANTS: usize = 4096;

/// How many errors an assembler reports for one source before it stops reading.
pub const ERRORS_PER_SOURCE: usize = 100;

/// How many messages the command line shows for one source; the rest are counted.
pub const MESSAGES_PER_SOURCE: usize = 500;

/// The largest listing or resource that `diff` compares line by line, in bytes.
pub const DIFFED_TEXT_SIZE: usize = 32 << 20;

/// The same in lines.
pub const DIFFED_LINES: usize = 500_000;

/// How many seconds `diff` searches for the fewest edits between two listings.
pub const DIFF_SECONDS: usize = 2;

/// How many bytes of one name or string a comment repeats, so that a long constant does not multiply with its uses.
pub const NOTE_TEXT: usize = 200;

/// How many units a jcod source may have, and how many items the open blocks of a ccode source.
pub const SOURCE_PARTS: usize = 1_000_000;

/// How many exception edges one method's control-flow graph may have.
pub const GRAPH_EDGES: usize = 1_000_000;

/// How many blocks and edges a graph may have to be drawn.
#[cfg(feature = "draw")]
pub const DRAWN_PARTS: usize = 1500;

/// How many rows of blocks the edges of a drawn graph may pass, in all.
#[cfg(feature = "draw")]
pub const DRAWN_WAYPOINTS: usize = 10_000;

/// How many units of layout one page gets before it leaves out the remaining graphs. A block, an edge and a row that
/// an edge passes cost a unit each, and more in a graph with many edges.
#[cfg(feature = "draw")]
pub const PAGE_LAYOUT: usize = 100_000;

/// How many rows a page's listing has, and how many its bytes. Browsers scroll no further.
#[cfg(feature = "draw")]
pub const PAGE_ROWS: usize = 800_000;

/// How many findings the verifier keeps for one class, in each of its phases.
pub const FINDINGS_PER_CLASS: usize = 1000;

/// How many steps the verifier spends on one class before it calls it undecided. A step is about one slot compared.
pub const VERIFIER_STEPS: u64 = 1 << 30;

/// How many slots the frames of one method may hold, beyond those that they share.
pub const FRAME_SLOTS: u64 = 1 << 25;

/// How many levels of supertypes the verifier follows.
pub const SUPERTYPE_DEPTH: usize = 1000;

/// How many slots of the locals, and of the stack, a finding or `dis --types` shows.
pub const SHOWN_TYPES: usize = 256;

/// How many bytes of text `dis --types` adds to one class.
pub const TYPES_TEXT: usize = 64 << 20;

/// How deeply archives may lie within archives.
pub const ARCHIVE_NESTING: usize = 8;

/// How many bytes of nested libraries one application may unpack.
pub const NESTED_SIZE: u64 = 1024 << 20;

/// How many references that do not resolve `--link` reports for one class.
pub const LINK_FINDINGS_PER_CLASS: usize = 100_000;

/// The size from which inputs are worked on one at a time, so that threads do not multiply the memory that they take.
pub const LARGE_INPUT: usize = 2 << 20;

/// How many bytes of finished output may wait for an earlier input before the threads pause.
pub const WAITING_BYTES: usize = 8 << 20;

/// How many bytes of classes wait in memory for their frames before the rest go to a temporary file.
pub const WAITING_CLASSES: usize = 32 << 20;

/// The same if the classes are verified too.
pub const WAITING_CLASSES_WITH_VERIFY: usize = 4 << 20;

/// How many bytes of a new archive are held in memory before the rest go to a temporary file.
pub const SPOOLED_IN_MEMORY: usize = 12 << 20;

/// How many archives are open at once. This leaves most of the 256 descriptors that macOS gives a process.
pub const OPEN_ARCHIVES: usize = 80;

/// How many symbolic links are followed to reach an output file, as many as Linux follows.
pub const SYMBOLIC_LINKS: usize = 40;

/// How many items the language server offers for one completion.
#[cfg(feature = "lsp")]
pub const COMPLETIONS: usize = 300;

/// How many files and directories of a workspace the language server looks at in its search for sources.
#[cfg(feature = "lsp")]
pub const WORKSPACE_ENTRIES: usize = 500_000;

/// How many bytes of classes that were read before their turn are kept for it.
pub const READ_AHEAD: usize = 16 << 20;
