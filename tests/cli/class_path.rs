//! Finding classes on a class path and in the older kinds of JDK.

use classforge::archive::{ClassPath, Jdk};

use crate::support::{Sandbox, class, variant, zip};

/// Which [`variant`] of the class is found.
fn found(class_path: &ClassPath, name: &str) -> Option<u8> {
    class_path.find(name.as_bytes()).unwrap().map(|class| class.bytes[5])
}

#[test]
fn elements_are_searched_in_order_with_those_that_manifests_add() {
    let sandbox = Sandbox::new();
    let manifest = b"Class-Path: ../more%20code/ absent.jar 1.jar\n".to_vec();
    sandbox.write("lib/1.jar", zip(&[("META-INF/MANIFEST.MF", manifest), ("a/A.class", variant("a/A", 1))]));
    sandbox.write("lib/2.JAR", zip(&["a/A.class", "B.class", "C.class/"].map(|name| (name, variant("any", 2)))));
    sandbox.write("more code/B.class", variant("B", 3));
    sandbox.write("Outside.class", class("Outside"));
    let mut class_path = ClassPath::default();
    class_path.push(sandbox.path("lib/*")).unwrap();
    let names = ["a/A", "B", "C", "D", "../Outside", "nul\0"];
    assert_eq!(names.map(|name| found(&class_path, name)), [Some(1), Some(3), Some(2), None, None, None]);
    assert!(class_path.push(sandbox.path("Outside.class")).is_err());
}

#[test]
fn versioned_classes_count_only_in_a_multi_release_jar() {
    let sandbox = Sandbox::new();
    for (manifest, release, expected) in [("true", 8, 0), ("true", 16, 9), ("true", 25, 17), ("false", 25, 0)] {
        let entries = [
            ("META-INF/versions/17/A.class", variant("A", 17)),
            ("META-INF/versions/9/A.class", variant("A", 9)),
            ("A.class", variant("A", 0)),
            ("META-INF/MANIFEST.MF", format!("Multi-Release: {manifest}\n").into()),
        ];
        sandbox.write("a.jar", zip(&entries));
        let mut class_path = ClassPath::for_release(release);
        class_path.push(sandbox.path("a.jar")).unwrap();
        assert_eq!(found(&class_path, "A"), Some(expected));
    }
}

#[test]
fn a_jdk_may_have_jmods_or_rt_jar() {
    let sandbox = Sandbox::new();
    sandbox.write("9/jmods/java.base.jmod", [b"JM\x01\0", &zip(&[("classes/a/A.class", class("a/A"))])[..]].concat());
    sandbox.write("8/jre/lib/rt.jar", zip(&[("a/A.class", class("a/A"))]));
    sandbox.write("8/release", "JAVA_VERSION=\"1.8.0_402\"\n");
    for (home, module, release) in [("9", Some("java.base"), None), ("8", None, Some(8))] {
        let jdk = Jdk::open(sandbox.path(home)).unwrap();
        let found = jdk.find(b"a/A").unwrap().unwrap();
        assert_eq!((found.bytes, found.module.as_deref(), jdk.release()), (class("a/A"), module, release));
    }
    assert!(Jdk::open(sandbox.path("")).unwrap_err().to_string().contains("not a JDK"));
}

/// A jimage with the class `p/A` in the module `m`, a resource, and the package's row.
fn jimage(word: fn(u32) -> [u8; 4]) -> Vec<u8> {
    let strings = b"\0m\0p\0A\0class\0packages\0";
    let [m, p, a, extension, packages] = [1, 3, 5, 7, 13];
    let resources = [
        ("/m/p/A.class", [m, p, a, extension], class("p/A")),
        ("/m/p", [m, 0, p, 0], b"text".to_vec()),
        ("/packages/p", [packages, 0, p, 0], [word(0), word(m.into())].concat()),
    ];
    let slot = |name: &str, seed: u32| {
        (name.bytes().fold(seed, |hash, byte| hash.wrapping_mul(0x0100_0193) ^ u32::from(byte)) & 0x7FFF_FFFF) % 3
    };
    let seed = (1..).find(|&seed| resources.iter().map(|it| 1 << slot(it.0, seed)).sum::<u32>() == 0b111).unwrap();
    let (mut offsets, mut locations, mut content) = ([0; 3], Vec::new(), Vec::new());
    for (name, [module, parent, base, extension], bytes) in resources {
        offsets[slot(name, seed) as usize] = locations.len() as u32;
        locations.extend([
            8,
            module,
            16,
            parent,
            24,
            base,
            32,
            extension,
            40,
            content.len() as u8,
            56,
            bytes.len() as u8,
            0,
        ]);
        content.extend(bytes);
    }
    let header = [0xCAFE_DADA, 1 << 16, 0, 3, 3, locations.len() as u32, strings.len() as u32, seed, seed, seed];
    [header.map(word).as_flattened(), offsets.map(word).as_flattened(), &locations, strings, &content].concat()
}

#[test]
fn a_jimage_is_read_in_either_byte_order_and_its_damage_is_an_error() {
    let sandbox = Sandbox::new();
    for image in [jimage(u32::to_le_bytes), jimage(u32::to_be_bytes)] {
        sandbox.write("lib/modules", &image);
        assert_eq!(sandbox.names("lib/modules"), ["m/p", "m/p/A.class"]);
        let jdk = Jdk::open(sandbox.path("")).unwrap();
        assert_eq!(jdk.find(b"p/A").unwrap().unwrap().bytes, class("p/A"));
        assert!(jdk.find(b"p/B").unwrap().is_none() && jdk.find(b"q/A").unwrap().is_none());
        for length in 0..image.len() {
            sandbox.write("lib/modules", &image[..length]);
            assert!(Jdk::open(sandbox.path("")).and_then(|jdk| jdk.find(b"p/A")).is_err(), "{length}");
        }
    }
}
