//! The annotated hex dump: every byte of a file once, with its offset, its item's name and its meaning.

use anstyle::{AnsiColor, Style};

use super::items::{self, BYTES_PER_ROW, Role, Row, Rows, Text, Tone};
use crate::classfile::ClassFile;
use crate::limits;
use crate::text::Renderer;
use crate::text::print::Print;

/// Two digits and a space.
const BYTE_WIDTH: usize = 3;
const GAP: usize = 2;
const INDENT: usize = 2;

/// The result of [`hex_dump`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct HexDump {
    /// The lines of the dump.
    pub text: String,
    /// How many of them mark a place where the file breaks the format.
    pub faults: usize,
}

/// Shows any bytes as a class file: each byte once, with its offset, the specification's name for it and its meaning.
pub fn hex_dump(file: &[u8], renderer: Renderer) -> HexDump {
    let (class, _) = ClassFile::salvage(file);
    let mut dump = Dump { file, out: Vec::new(), renderer };
    let faults = items::describe(file, &class, &mut dump);
    HexDump { text: String::from_utf8_lossy(&dump.out).into_owned(), faults }
}

fn style(tone: Tone) -> Style {
    match tone {
        Tone::Plain => Style::new(),
        Tone::Heading => Style::new().bold(),
        Tone::Name => AnsiColor::Cyan.on_default(),
        Tone::Meaning => AnsiColor::Green.on_default(),
        Tone::Margin => Style::new().dimmed(),
        Tone::Fault => AnsiColor::Red.on_default().bold(),
    }
}

struct Dump<'a> {
    file: &'a [u8],
    out: Vec<u8>,
    renderer: Renderer,
}

impl Dump<'_> {
    fn styled(&mut self, tone: Tone, text: &[u8]) {
        let style = self.renderer.styled(style(tone));
        let is_coloured = !style.is_plain() && !text.is_empty();
        if is_coloured {
            self.out.text(&style.render().to_string());
        }
        self.out.extend_from_slice(text);
        if is_coloured {
            self.out.text(&style.render_reset().to_string());
        }
    }
}

impl Rows for Dump<'_> {
    fn push(&mut self, Row { at, size, depth, role, .. }: Row, text: &Text) {
        self.styled(Tone::Margin, format!("{at:0digits$X}", digits = items::offset_digits(self.file)).as_bytes());
        self.out.push(b' ');
        let mut hex = Vec::with_capacity(size * BYTE_WIDTH);
        for &byte in &self.file[at..at + size] {
            hex.push(b' ');
            hex.hex_bytes(&[byte]);
        }
        self.styled(if role == Role::Damaged { Tone::Fault } else { Tone::Plain }, &hex);
        self.out.spaces((BYTES_PER_ROW - size) * BYTE_WIDTH + GAP + depth * INDENT);
        text.iter().for_each(|&(tone, text)| self.styled(tone, text.as_bytes()));
        self.out.truncate(self.out.trim_ascii_end().len());
        self.out.push(b'\n');
    }

    fn is_full(&self) -> bool {
        self.out.len() > limits::LISTING_SIZE
    }

    fn limit(&self) -> String {
        format!("{} MiB of text", limits::LISTING_SIZE >> 20)
    }
}
