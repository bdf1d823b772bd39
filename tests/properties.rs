//! What holds for any input, in all three formats. The seed is fixed; `PROPTEST_RNG_SEED` and `PROPTEST_CASES` vary it.

use classforge::source::Assembly;
use classforge::{ccode, jasm, jcod};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

#[derive(Clone, Copy, Debug)]
enum Format {
    Jasm,
    ExactJasm,
    Jcod,
    Ccode,
}

const FORMATS: [Format; 4] = [Format::Jasm, Format::ExactJasm, Format::Jcod, Format::Ccode];

impl Format {
    fn print(self, class: &[u8]) -> Vec<u8> {
        let (mut text, mut options) = (Vec::new(), jasm::DisassembleOptions::default());
        options.exact = matches!(self, Self::ExactJasm);
        match self {
            Self::Jasm | Self::ExactJasm => jasm::disassemble(class, &options, &mut text),
            Self::Jcod => jcod::disassemble(class, &Default::default(), &mut text),
            Self::Ccode => ccode::disassemble(class, &Default::default(), &mut text),
        }
        text
    }

    fn assemble(self, text: &[u8]) -> Assembly {
        match self {
            Self::Jasm | Self::ExactJasm => jasm::assemble(text, &Default::default()),
            Self::Jcod => jcod::assemble(text, &Default::default()),
            Self::Ccode => ccode::assemble(text, &Default::default()),
        }
    }
}

/// Plain jasm may order the pool anew; the others return every byte.
fn assert_returns(class: &[u8]) {
    for format in FORMATS {
        let text = String::from_utf8(format.print(class)).expect("a listing is UTF-8");
        assert!(!text.contains(|it: char| it.is_control() && !"\n\t".contains(it)), "{text:?}");
        let assembly = format.assemble(text.as_bytes());
        assert!(!assembly.has_errors() && assembly.classes.len() == 1, "{:?}\n{text}", assembly.diagnostics);
        assert!(matches!(format, Format::Jasm) || assembly.classes[0].bytes == class, "{format:?}:\n{text}");
    }
}

/// Every generated pool starts with these texts. Those from `Code` on name attributes.
const TEXTS: &str = "A,java/lang/Object,I,()V,[J,,goto,1,a\"b\\,Code,ConstantValue,Exceptions,StackMapTable,StackMap,\
    LineNumberTable,LocalVariableTable,InnerClasses,EnclosingMethod,Signature,SourceFile,SourceDebugExtension,Deprecated,\
    BootstrapMethods,MethodParameters,NestHost,NestMembers,Record,Module,AnnotationDefault,RuntimeVisibleAnnotations,\
    RuntimeVisibleParameterAnnotations,RuntimeVisibleTypeAnnotations,Unknown";
const CODE: u16 = 10;
/// After the texts come a `Class` for each of the first two, and then the generated constants.
const THIS_CLASS: u16 = 34;

fn u2(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

fn counted(items: Vec<Vec<u8>>) -> Vec<u8> {
    [u2(&[items.len() as u16]), items.concat()].concat()
}

fn sized(head: &[u16], body: &[u8]) -> Vec<u8> {
    [&u2(head), &u2(&[0, body.len() as u16]), body].concat()
}

/// Small numbers, which often make sense as a count, an offset or an index.
fn number() -> impl Strategy<Value = u16> {
    prop_oneof![4 => 0..3u16, 2 => 1..10u16, 3 => THIS_CLASS..THIS_CLASS + 12, 1 => any::<u16>()]
}

fn constant() -> impl Strategy<Value = Vec<u8>> {
    let tagged = |tags: &'static [u8], count| {
        (select(tags), vec(number(), count)).prop_map(|(tag, it)| [vec![tag], u2(&it)].concat())
    };
    prop_oneof![
        1 => vec(any::<u8>(), 0..6).prop_map(|text| [vec![1, 0, text.len() as u8], text].concat()),
        1 => (3..7u8, any::<[u8; 8]>()).prop_map(|(tag, bits)| [&[tag], &bits[..if tag < 5 { 4 } else { 8 }]].concat()),
        1 => (0..11u8, number()).prop_map(|(kind, index)| [vec![15, kind], u2(&[index])].concat()),
        2 => tagged(&[7, 8, 16, 19, 20], 1),
        4 => tagged(&[9, 10, 11, 12, 12, 17, 18], 2),
    ]
}

fn attribute() -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![5 => number().prop_map(|it| u2(&[it])), 1 => select(&b"\0\x01@Is[ec\xFF"[..]).prop_map(|it| vec![it])];
    (CODE..THIS_CLASS, vec(piece, 0..7)).prop_map(|(name, body)| sized(&[name], &body.concat()))
}

fn code() -> impl Strategy<Value = Vec<u8>> {
    let instruction = prop_oneof![
        3 => (0..0xCAu8).prop_map(|opcode| vec![opcode]),
        3 => (prop_oneof![0x11..0x15u8, 0x99..0xA9u8, 0xB2..0xC8u8], number()).prop_map(|(op, it)| [vec![op], u2(&[it])].concat()),
        1 => Just(vec![0; 4]),
    ];
    let handlers = vec(vec(number(), 4).prop_map(|row| u2(&row)), 0..2);
    (vec(instruction, 0..8), handlers, vec(attribute(), 0..2)).prop_map(|(code, handlers, attributes)| {
        sized(&[CODE], &[sized(&[4, 4], &code.concat()), counted(handlers), counted(attributes)].concat())
    })
}

/// A class whose outline is sound, and whose indices, instructions and attribute bodies are often not.
fn class() -> impl Strategy<Value = Vec<u8>> {
    let member = || {
        (any::<u16>(), 1..10u16, 3..6u16, vec(prop_oneof![code(), attribute()], 0..3)).prop_map(
            |(flags, name, descriptor, attributes)| [u2(&[flags, name, descriptor]), counted(attributes)].concat(),
        )
    };
    let header = (45..71u16, any::<u16>(), prop_oneof![4 => Just(THIS_CLASS), 1 => number()], number());
    let lists = (vec(member(), 0..2), vec(member(), 0..3), vec(attribute(), 0..3));
    (header, vec(constant(), 0..12), lists).prop_map(|((major, flags, this, parent), constants, lists)| {
        let texts = TEXTS.split(',').map(|text| [&[1, 0, text.len() as u8], text.as_bytes()].concat());
        let pool: Vec<_> = texts.chain([vec![7, 0, 1], vec![7, 0, 2]]).chain(constants).collect();
        assert_eq!(pool[usize::from(THIS_CLASS) - 1], [7, 0, 1]);
        let slots: u16 = pool.iter().map(|constant| 1 + u16::from(matches!(constant[0], 5 | 6))).sum();
        let lists = <[_; 3]>::from(lists).map(counted).concat();
        [u2(&[0xCAFE, 0xBABE, 0, major, slots + 1]), pool.concat(), u2(&[flags, this, parent, 0]), lists].concat()
    })
}

/// Each edit replaces a few bytes with one of these, or with a piece of the same text.
fn edits() -> impl Strategy<Value = Vec<(Index, usize, Result<&'static str, Index>)>> {
    let words = "{ } [ ] ( ) ; : , # \" \\ /* // = @ - . 0x 99999999999999999999 65536 \u{E9} \r \0".split(' ');
    let replacement = prop::result::maybe_ok(select(words.collect::<Vec<_>>()), any::<Index>());
    vec((any::<Index>(), 0..12usize, replacement), 1..5)
}

fn config() -> ProptestConfig {
    let config = ProptestConfig { failure_persistence: None, ..ProptestConfig::default() };
    let rng_seed = if matches!(config.rng_seed, RngSeed::Random) { RngSeed::Fixed(1) } else { config.rng_seed };
    ProptestConfig { rng_seed, ..config }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn generated_classes_return(class in class()) {
        assert_returns(&class);
    }

    #[test]
    fn damaged_classes_return(mut class in class(), at: Index, byte: u8, cut: bool) {
        let at = at.index(class.len());
        if cut { class.truncate(at) } else { class[at] = byte }
        assert_returns(&class);
    }

    #[test]
    fn arbitrary_bytes_return(bytes in vec(any::<u8>(), 0..80)) {
        assert_returns(&bytes);
    }

    #[test]
    fn an_edited_source_gets_messages_that_point_into_it(class in class(), edits in edits()) {
        for format in FORMATS {
            let mut text = format.print(&class);
            for (at, length, replacement) in &edits {
                let piece = |from: usize| from..text.len().min(from + length);
                let new = replacement.as_ref().map_or_else(|it| text[piece(it.index(text.len() + 1))].to_vec(), |&it| it.into());
                text.splice(piece(at.index(text.len() + 1)), new);
            }
            for diagnostic in format.assemble(&text).diagnostics {
                prop_assert!(text.get(diagnostic.span.range()).is_some(), "{diagnostic:?}");
            }
        }
    }
}
