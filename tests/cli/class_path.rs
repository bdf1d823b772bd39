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
