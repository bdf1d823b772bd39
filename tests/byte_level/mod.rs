//! What must hold for jcod and ccode alike. Each language's test target names its own as `crate::language`.

use std::path::Path;

use classforge::source::{Assembly, Severity};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use crate::{EXTENSION, language};

pub fn assemble(source: impl AsRef<[u8]>) -> Assembly {
    language::assemble(source, &Default::default())
}

pub fn print(class: &[u8]) -> String {
    let mut text = Vec::new();
    language::disassemble(class, &Default::default(), &mut text);
    String::from_utf8(text).unwrap()
}

pub fn messages(assembly: &Assembly, severity: Severity) -> Vec<&str> {
    assembly.diagnostics.iter().filter(|it| it.severity == severity).map(|it| it.message.as_str()).collect()
}

/// The bytes that hexadecimal digits spell; blanks between them are for the reader.
pub fn unhex(text: &str) -> Vec<u8> {
    let digits: Vec<_> = text.split_whitespace().flat_map(str::chars).map(|it| it.to_digit(16).unwrap()).collect();
    assert_eq!(digits.len() % 2, 0, "{text}");
    digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8).collect()
}

/// The one class of a source that has exactly these warnings.
#[track_caller]
pub fn class_of(source: &str, warnings: &[&str]) -> Vec<u8> {
    let mut assembly = assemble(source);
    assert_eq!(messages(&assembly, Severity::Error), [""; 0], "{source}");
    assert_eq!(messages(&assembly, Severity::Warning), warnings, "{source}");
    assert_eq!(assembly.classes.len(), 1);
    assembly.classes.remove(0).bytes
}

/// The text of the line that the byte at `offset` came from, from the origin's start on.
pub fn origin(source: &str, offset: usize) -> &str {
    let mut options = language::AssembleOptions::default();
    options.origins = true;
    &source[language::assemble(source, &options).classes[0].origin(offset).range()]
}

pub fn everything() -> Vec<u8> {
    let mut assembly = classforge::ccode::assemble(include_str!("Everything.ccode"), &Default::default());
    assert_eq!(assembly.diagnostics, []);
    assembly.classes.remove(0).bytes
}

fn damaged() -> Vec<u8> {
    classforge::jcod::assemble(include_str!("Damaged.jcod"), &Default::default()).classes.remove(0).bytes
}

#[track_caller]
fn round_trip(class: &[u8]) -> String {
    let text = print(class);
    let assembly = assemble(&text);
    assert_eq!(messages(&assembly, Severity::Error), [""; 0]);
    assert!(assembly.classes[0].bytes == class, "{text:.5000}");
    assert!(text.bytes().all(|byte| matches!(byte, b'\n' | b' '..=b'~')));
    text
}

fn own_file(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(EXTENSION).join(name)
}

#[track_caller]
fn assert_snapshot(actual: impl Into<String>, path: &Path) {
    snapbox::assert_data_eq!(actual.into(), snapbox::Data::read_from(path, None).raw());
}

#[test]
fn every_known_attribute_is_laid_out() {
    let text = round_trip(&everything());
    assert!(!text.contains("not decoded"));
    assert_eq!(assemble(&text).diagnostics, []);
    assert_snapshot(text, &own_file(&format!("Everything.{EXTENSION}")));
}

#[test]
fn damage_is_kept_in_small_pieces_with_its_cause() {
    assert_snapshot(round_trip(&damaged()), &own_file(&format!("Damaged.{EXTENSION}")));
}

/// Each source in `errors/` has what `asm` says about it in a file beside it.
#[test]
fn errors_are_as_in_their_snapshots() {
    let files = std::fs::read_dir(own_file("errors")).unwrap().map(|entry| entry.unwrap().path());
    let sources: Vec<_> = files.filter(|path| path.extension().is_some_and(|it| it == EXTENSION)).collect();
    assert!(!sources.is_empty());
    for source in sources {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_classforge"));
        command.current_dir(own_file("errors")).args(["asm", "--color=never", "-o-"]).arg(source.file_name().unwrap());
        let output = command.output().unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(1), 0), "{source:?}");
        assert_snapshot(String::from_utf8(output.stderr).unwrap(), &source.with_extension("stderr"));
    }
}

#[test]
fn a_class_returns_wherever_it_is_cut_off_or_continued() {
    let class = everything();
    (0..class.len()).for_each(|length| drop(round_trip(&class[..length])));
    round_trip(&[&class[..], b"junk"].concat());
}

#[test]
fn a_pool_whose_count_disagrees_with_its_constants_returns() {
    for pool in ["0000", "0001", "0002 05 0000000000000001", "FFFF 03 00000001"] {
        round_trip(&unhex(&format!("CAFEBABE 00000034 {pool} 0021 0001 0002 0000 0000 0000 0000")));
    }
}

#[test]
fn the_text_names_the_place_where_a_class_was_found() {
    for path in ["demo/Everything.class", "META-INF/versions/9/a b/é\"😀.class", "int.class", "A.CLASS", "a//b.class"]
    {
        let (mut options, mut text) = (language::DisassembleOptions::default(), Vec::new());
        options.path = Some(path.into());
        language::disassemble(&everything(), &options, &mut text);
        assert_eq!(assemble(text).classes[0].path.as_deref(), Some(path));
    }
}

#[test]
fn blanks_line_ends_and_comments_of_any_origin_change_nothing() {
    let class = everything();
    let text = print(&class);
    for variant in [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace("  ", "\t").into_bytes(),
        text.replace("  ", "\u{A0}").into_bytes(),
        format!("\u{FEFF}{}\x1A", text.trim_end()).into_bytes(),
        [b"// caf\xE9\n/* \xFF */", text.as_bytes()].concat(),
    ] {
        let assembly = assemble(variant);
        assert_eq!(assembly.diagnostics, []);
        assert_eq!(assembly.classes[0].bytes, class);
    }
}

/// A class with this one attribute, whose name is constant 1.
fn with_attribute(name: &str, body: &[u8]) -> Vec<u8> {
    let (name_length, length) = ((name.len() as u16).to_be_bytes(), (body.len() as u32).to_be_bytes());
    let middle = unhex("0021 0000 0000 0000 0000 0000 0001 0001");
    [&unhex("CAFEBABE 00000034 0002 01"), &name_length[..], name.as_bytes(), &middle, &length, body].concat()
}

#[test]
fn nesting_past_the_limit_is_printed_raw() {
    for step in ["5B 0001", "40 0001 0001 0001"] {
        let nested = |depth| [unhex("0001 0001 0001 0001"), unhex(step).repeat(depth), unhex("49 0001")].concat();
        let text = |depth| round_trip(&with_attribute("RuntimeVisibleAnnotations", &nested(depth)));
        assert!(!text(30).contains("not decoded"));
        assert!(text(10_000).contains("not decoded: nesting beyond the limit"));
    }
}

#[test]
fn a_class_at_the_formats_maxima_returns() {
    let code = [unhex("0001 0000FFFF 0001 0001 0000FFFF"), vec![0; 0xFFFF], unhex("0000 0000")].concat();
    let code = [&code[..2], &(code.len() as u32 - 6).to_be_bytes(), &code[6..]].concat();
    let class = [
        unhex("CAFEBABE 00000034 FFFF 01 0004 436F6465"),
        unhex("07 0001").repeat(0xFFFD),
        unhex("0021 0002 0002 0000 FFFF"),
        unhex("0001 0001 0001 0000").repeat(0xFFFF),
        unhex("0001 0001 0001 0001 0001"),
        code,
        unhex("0000"),
    ];
    assert!(!round_trip(&class.concat()).contains("not decoded"));
}

#[test]
fn a_long_name_is_not_repeated_in_full_with_each_use() {
    let mut class = with_attribute(&"n".repeat(0xFFFF), &[]);
    class.truncate(class.len() - 8);
    class.extend([unhex("0400"), unhex("0001 00000000").repeat(0x400)].concat());
    assert!(round_trip(&class).len() < 1 << 20);
}

#[test]
fn errors_stop_at_the_limit() {
    let assembly = assemble(print(&everything()).replacen('\n', &"\nnonsense".repeat(5000), 1));
    assert_eq!(messages(&assembly, Severity::Error).len(), 100);
    assert_eq!(messages(&assembly, Severity::Note), ["too many errors; the rest of the source is not read"]);
}

/// Pieces of either language, to put where they do not belong.
const PIECES: &[&str] = &[
    "{",
    "}",
    "[",
    "]",
    "(",
    ")",
    ";",
    ",",
    ":",
    "=",
    "\"",
    "'",
    "\\",
    "#",
    "-",
    "\n",
    "/*",
    "//",
    "“",
    "é",
    "0x",
    "x",
    "1.5",
    "99999999999999999999999999999999999999999",
    " raw { } ",
    " attribute { ",
    " tag = [ ",
    " Attr(#1) { ",
    " class A { ",
    " attributes_count = 1 ",
    " attribute_length = 1 ",
    " attribute_name_index = #24 ",
    " code bin { x00 } ",
    " wide ",
];

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn arbitrary_bytes_return(bytes in prop::collection::vec(any::<u8>(), 0..64), small in prop::collection::vec(0..4_u8, 0..64)) {
        round_trip(&bytes);
        round_trip(&[unhex("CAFEBABE 00000034 0001"), small].concat());
    }

    #[test]
    fn mutated_classes_return(changes in prop::collection::vec(any::<(Index, u8)>(), 1..4)) {
        let mut class = everything();
        for (at, byte) in changes {
            *at.get_mut(&mut class) = byte;
        }
        round_trip(&class);
    }

    #[test]
    fn a_mutated_source_gives_a_class_or_an_error(
        edits in prop::collection::vec((any::<Index>(), 0..40_usize, prop::sample::select(PIECES)), 1..6),
    ) {
        let mut source = print(&everything()).into_bytes();
        for (at, length, piece) in edits {
            let start = at.index(source.len());
            source.splice(start..source.len().min(start + length), piece.bytes());
        }
        let mut options = language::AssembleOptions::default();
        options.origins = true;
        let assembly = language::assemble(&source, &options);
        prop_assert!(assembly.has_errors() || !assembly.classes.is_empty());
        let spans = assembly.diagnostics.iter().flat_map(|it| it.related.iter().map(|it| it.0).chain([it.span]));
        let origins = assembly.classes.iter().flat_map(|class| (0..class.bytes.len()).map(|at| class.origin(at)));
        for span in spans.chain(origins) {
            prop_assert!(source.get(span.range()).is_some());
        }
        // Recording origins takes other paths through the assembler, which must agree with the quick ones.
        let bytes = |assembly: Assembly| assembly.classes.into_iter().map(|class| class.bytes).collect::<Vec<_>>();
        prop_assert_eq!(bytes(assemble(&source)), bytes(assembly));
    }
}
