//! jasm against the JVM and its own classes.

use classforge::archive::Archive;
use classforge::jasm;

use crate::support::{JDKS, classforge, run, tool};

#[test]
fn the_example_assembles_and_runs() {
    let out = tempfile::tempdir().unwrap();
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/Hello.jasm");
    run(classforge(["asm", "--strict", example, "-d"]).arg(out.path()));
    let greeting = run(tool("java").arg("-cp").arg(out.path()).args(["Hello", "Ada", "Grace"]));
    assert_eq!(greeting.lines().collect::<Vec<_>>(), ["Hello, Ada!", "Hello, Grace!"]);
}

#[test]
fn no_class_of_a_jdk_needs_a_raw_piece() {
    for jdk in JDKS.iter().filter(|jdk| jdk.release() > Some(8)) {
        let image = Archive::open(jdk.home().join("lib/modules")).unwrap();
        let (mut bytes, mut text) = (Vec::new(), Vec::new());
        for entry in image.entries().unwrap().iter().filter(|entry| entry.is_class()) {
            image.read(entry, &mut bytes).unwrap();
            text.clear();
            jasm::disassemble(&bytes, &Default::default(), &mut text);
            let name = String::from_utf8_lossy(entry.name());
            assert!(memchr::memmem::find(&text, b"  // raw:").is_none(), "{name}");
            assert!(
                memchr::memmem::find(&text, b"\n  const #").is_none() || name.ends_with("module-info.class"),
                "{name}"
            );
        }
    }
}
