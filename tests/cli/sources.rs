//! Sources as people save them.

use crate::support::{FORMATS, Sandbox, class, stderr};

/// The text of a class in which a name has a letter outside ASCII.
fn clean_source(sandbox: &Sandbox, format: &str) -> String {
    sandbox.write("Caf.class", class("Café"));
    let text = crate::support::stdout(&sandbox.run(&format!("dis Caf.class --exact --format {format}")).success());
    let text = text.replace(r"\u00E9", "é");
    assert!(text.contains("\"Café\""), "{text}");
    text
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_class() {
    let sandbox = Sandbox::new();
    for format in FORMATS {
        let text = clean_source(&sandbox, format);
        let marked = format!("\u{FEFF}{text}");
        let forms: [(&str, Vec<u8>); 11] = [
            ("marked UTF-8", marked.clone().into()),
            ("marked UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("marked UTF-16BE", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
            ("UTF-16LE", text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("tabs", text.replace(' ', "\t").into()),
            ("no-break spaces", text.replace(' ', "\u{A0}").into()),
            ("Ctrl-Z", format!("{}\u{1A}", text.trim_end()).into()),
            ("no final newline", text.trim_end().into()),
            ("legacy comment", [b"// caf\xE9\n/* \x93 */", text.as_bytes()].concat()),
        ];
        for (form, bytes) in forms {
            let path = format!("{format}/{form}/папка 資料/A.{}", format.to_uppercase());
            sandbox.write(&path, bytes);
            let run = sandbox.command("asm -o -").arg(format!("{format}/{form}")).assert();
            assert!(run.get_output().stdout == class("Café"), "{path}: {}", stderr(&run));
        }
    }
}

#[test]
fn legacy_bytes_in_a_string_need_their_encoding_named() {
    let sandbox = Sandbox::new();
    for format in FORMATS {
        sandbox.write(&format!("A.{format}"), latin1(&clean_source(&sandbox, format)));
        let message = stderr(&sandbox.run(&format!("asm A.{format} -o -")).code(1));
        assert!(message.contains("byte 0xE9 is not UTF-8") && message.contains("--encoding"), "{message}");
        let run = sandbox.run(&format!("asm A.{format} -o - --encoding windows-1252")).success();
        assert_eq!(run.get_output().stdout, class("Café"));
    }
}
