//! Archives against the JDK's own tools.

use std::fs;

use classforge::archive::{Archive, Jdk};
use classforge::classfile::ClassFile;

use crate::support::{JDKS, classforge, run, tool, tool_of};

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
}

/// The content of each class of an archive, by its name after the first slash.
fn classes(path: &std::path::Path) -> std::collections::BTreeMap<Vec<u8>, Vec<u8>> {
    let archive = Archive::open(path).unwrap();
    let read = |entry: &classforge::archive::Entry| {
        let mut bytes = Vec::new();
        archive.read(entry, &mut bytes).unwrap();
        (entry.name().splitn(2, |&byte| byte == b'/').last().unwrap().to_vec(), bytes)
    };
    archive.entries().unwrap().iter().filter(|entry| entry.is_class()).map(read).collect()
}

#[test]
fn compressed_images_hold_the_same_classes_as_a_plain_one() {
    let scratch = tempfile::tempdir().unwrap();
    let home = JDKS.iter().find(|jdk| jdk.release() > Some(8)).unwrap().home();
    let [plain, shared, zipped] = ["0", "1", "2"].map(|level| {
        let image = scratch.path().join(level);
        run(tool_of(home, "jlink").args(["--add-modules", "java.base", "--compress", level, "--output"]).arg(&image));
        let object = Jdk::open(&image).unwrap().find(b"java/lang/Object").unwrap().unwrap();
        (object.bytes, classes(&image.join("lib/modules")))
    });
    assert!(plain.1.len() > 5000 && shared == plain && zipped == plain);
}

#[test]
fn an_application_runs_after_it_is_rebuilt_and_after_it_is_patched() {
    let scratch = tempfile::tempdir().unwrap();
    let here = |mut command: std::process::Command| run(command.current_dir(&scratch));
    let jdk_tool = |name: &str, arguments: &str| {
        let mut command = tool(name);
        command.args(arguments.split(' '));
        here(command)
    };
    let ours = |arguments: &str| here(classforge(arguments.split(' ')));
    let write = |name: &str, text: &str| fs::write(scratch.path().join(name), text).unwrap();
    let main = r#"package app; public class Main { public static void main(String[] arguments) throws Exception {
        System.out.print(new String(Main.class.getResourceAsStream("/greeting").readAllBytes()) + Name.get()); } }"#;
    write("Main.java", main);
    write("greeting", "hello, ");
    for (directory, name) in [("base", "old"), ("later", "world")] {
        write("Name.java", &format!(r#"package app; class Name {{ static String get() {{ return "{name}"; }} }}"#));
        jdk_tool("javac", &format!("--release 11 -d {directory} Main.java Name.java"));
    }
    jdk_tool("jar", "-cfe app.jar app.Main greeting -C base . --release 11 -C later app/Name.class");

    ours("dis app.jar -d src");
    ours("asm src -o rebuilt.jar");
    assert_eq!(jdk_tool("java", "-jar rebuilt.jar"), "hello, world");
    assert_eq!(ours("diff app.jar rebuilt.jar"), "");

    let listing = fs::read_to_string(scratch.path().join("src/META-INF/versions/11/app/Name.jasm")).unwrap();
    write("Patch.jasm", &listing.replace("world", "patch"));
    ours("asm Patch.jasm --update app.jar");
    assert_eq!(jdk_tool("java", "-jar app.jar"), "hello, patch");

    write("module-info.java", "module app {}");
    jdk_tool("javac", "-d base module-info.java");
    jdk_tool("jmod", "create --class-path base app.jmod");
    ours("dis app.jmod -d module");
    ours("asm module -o rebuilt.jmod");
    assert_eq!(jdk_tool("jmod", "describe rebuilt.jmod"), jdk_tool("jmod", "describe app.jmod"));
}
