//! Archives against the JDK's own tools.

use classforge::archive::Archive;
use classforge::classfile::ClassFile;

use crate::support::{JDKS, classforge, run, tool};

#[test]
fn every_class_that_an_image_lists_is_found_by_its_name() {
    for jdk in JDKS.iter().filter(|jdk| jdk.release() > Some(8)) {
        let image = Archive::open(jdk.home().join("lib/modules")).unwrap();
        let entries = image.entries().unwrap();
        let classes: Vec<_> =
            entries.iter().filter(|it| it.is_class() && !it.name().ends_with(b"-info.class")).collect();
        assert!(classes.len() > 10_000);
        let mut bytes = Vec::new();
        for entry in classes {
            image.read(entry, &mut bytes).unwrap();
            let found = jdk.find(ClassFile::parse(&bytes).unwrap().name().unwrap()).unwrap().unwrap();
            assert!(found.bytes == bytes && entry.name().starts_with(found.module.unwrap().as_bytes()));
        }
        assert!(jdk.find(b"java/lang/Missing").unwrap().is_none());
    }
}

#[test]
fn the_image_has_the_entries_that_jimage_lists() {
    let path = crate::support::jdk().join("lib/modules");
    let listed = run(tool("jimage").arg("list").arg(&path)).lines().filter(|line| line.starts_with("    ")).count();
    assert_eq!(Archive::open(path).unwrap().entries().unwrap().len(), listed);
    run(&mut classforge(["--version"]));
}
