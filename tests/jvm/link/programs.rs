//! Programs that javac compiles, run before and after their library changes; and the API of earlier releases.

use std::path::Path;

use super::write;
use crate::support::{classforge, run, tool};

fn compile(directory: &Path, output: &str, release: &str, sources: &[(&str, &str)]) {
    let mut javac = tool("javac");
    javac.current_dir(directory).args(["--release", release, "-cp", "old", "-d", output]);
    for (name, source) in sources {
        let path = directory.join(format!("{output}-sources/{name}.java"));
        write(&path, source);
        javac.arg(path);
    }
    run(&mut javac);
}

/// Whether the run passed, and what it printed.
fn link(directory: &Path, arguments: &str) -> (bool, String) {
    let mut command = classforge(["verify", "--link"]);
    let output = command.args(arguments.split(' ')).current_dir(directory).output().unwrap();
    (output.status.success(), String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}

/// Each client is a class whose `main` has this body, and the error that the new library makes it end with.
const CLIENTS: [(&str, &str); 17] = [
    ("Lib.kept();", ""),
    ("Runnable call = Lib::gone; call.run();", "NoSuchMethodError"),
    ("Lib.Action action = () -> {};", "BootstrapMethodError"),
    ("try { Lib.gone(); } catch (Throwable e) { e.printStackTrace(); System.exit(1); }", "NoSuchMethodError"),
    ("Lib.tell(() -> {});", "AbstractMethodError"),
    ("Lib.Listener unused = () -> {};", ""),
    ("java.util.function.Supplier<Object> make = Lib.Part::new; make.get();", "InstantiationError"),
    ("Lib.count = 1;", "IllegalAccessError"),
    ("Lib.Shape shape = new Lib.Shape() {}; Lib.measure(shape);", "AbstractMethodError"),
    ("Lib.Shape shape = new Lib.Shape() {};", ""),
    ("new Lib.Gone();", "NoClassDefFoundError"),
    ("try { Lib.gone(); } catch (IncompatibleClassChangeError e) {}", ""),
    ("try { Lib.gone(); } catch (Throwable e) {}", ""),
    ("try { Lib.gone(); } catch (Exception | NoClassDefFoundError e) {}", "NoSuchMethodError"),
    ("try (var in = new java.io.StringReader(\"\")) { Lib.gone(); }", "NoSuchMethodError"),
    ("class Probe { void run() { new Lib.Gone(); } } try { new Probe().run(); } catch (LinkageError e) {}", ""),
    (
        "class Task implements Runnable { public void run() { Lib.gone(); } } new Thread(new Task()).run();",
        "NoSuchMethodError",
    ),
];

#[test]
fn a_client_fails_the_run_if_and_only_if_it_fails_on_the_jvm() {
    let old = "public class Lib {
        public static int count; public static void kept() {} public static void gone() {}
        public static void measure(Shape shape) {}
        public static void tell(Listener to) {} public interface Listener { void hear(); } public static class Part {}
        public interface Action { void run(); } public interface Shape {} public static class Gone {} }";
    let new = "public class Lib {
        public static final int count = 0; public static void kept() {}
        public static void measure(Shape shape) { shape.area(); }
        public static void tell(Listener to) { to.listen(); } public interface Listener { void listen(); }
        public static abstract class Part {}
        public static abstract class Action { public abstract void run(); } public interface Shape { int area(); } }";
    let scratch = tempfile::tempdir().unwrap();
    let directory = scratch.path();
    compile(directory, "old", "17", &[("Lib", old)]);
    compile(directory, "new", "17", &[("Lib", new)]);
    let client = |(number, (body, _)): (usize, (&str, &str))| {
        let main = format!("public static void main(String[] args) throws Exception {{ {body} }}");
        (format!("C{number}"), format!("public class C{number} {{ {main} }}"))
    };
    let clients: Vec<_> = CLIENTS.into_iter().enumerate().map(client).collect();
    compile(directory, "app", "17", &Vec::from_iter(clients.iter().map(|(name, source)| (&**name, &**source))));

    for ((name, _), (body, error)) in clients.iter().zip(CLIENTS) {
        let class_path = std::env::join_paths(["app", "new"]).unwrap();
        let ran = tool("java").current_dir(directory).arg("-cp").arg(class_path).arg(name).output().unwrap();
        assert_eq!(ran.status.success(), error.is_empty(), "{body}");
        assert!(String::from_utf8_lossy(&ran.stderr).contains(error), "{body}");
        let (passed, text) = link(directory, &format!("app --classpath new --entry {name}"));
        assert!(passed == error.is_empty() && text.contains(error), "{body}\n{text}");
    }
}

#[test]
fn an_earlier_release_has_its_own_api() {
    let scratch = tempfile::tempdir().unwrap();
    let source = "class A {
        void flip(java.nio.ByteBuffer buffer) { buffer.flip(); }
        void client() { java.net.http.HttpClient.newHttpClient(); }
        void old(java.lang.invoke.MethodHandle handle) throws Throwable { handle.invoke(new StringBuilder().length()); } }";
    compile(scratch.path(), "out", "11", &[("A", source)]);
    let path = scratch.path().join("out/A.class");
    let mut bytes = std::fs::read(&path).unwrap();
    // As `javac -target 8` of JDK 11 would have written it.
    bytes[6..8].copy_from_slice(&52u16.to_be_bytes());
    write(&path, bytes);

    assert_eq!(link(scratch.path(), "out --release 11"), (true, "1 class: 1 ok\n".into()));
    let (passed, text) = link(scratch.path(), "out --release 8");
    assert!(!passed && text.matches("error[").count() == 2, "{text}");
    for words in ["it returns java.nio.Buffer here", "comes from the API of Java 8", "but Java 8 does not"] {
        assert!(text.contains(words), "{text}");
    }
}

#[test]
fn a_started_jar_gets_the_exports_of_its_manifest() {
    let scratch = tempfile::tempdir().unwrap();
    let source = r#"public class A implements sun/nio/ch/Interruptible version 52:0 {
        public static Method main:"([Ljava/lang/String;)V" { return; } }"#;
    write(&scratch.path().join("A.class"), &super::assemble(source)["A"]);
    for header in ["Add-Exports", "Add-Opens", "Other"] {
        write(&scratch.path().join("manifest"), format!("Main-Class: A\n{header}: java.base/sun.nio.ch\n"));
        run(tool("jar").current_dir(scratch.path()).args(["cfm", "a.jar", "manifest", "A.class"]));
        let [ran, verified] = [tool("java").args(["-jar", "a.jar"]), &mut classforge(["verify", "a.jar"])]
            .map(|command| command.current_dir(scratch.path()).output().unwrap().status.success());
        assert_eq!([ran, verified], [header != "Other"; 2], "{header}");

        let succeeds =
            |words: &str| classforge(words.split(' ')).current_dir(scratch.path()).output().unwrap().status.success();
        assert!(succeeds("dis a.jar -d text"));
        for words in ["asm text --verify -o b.jar", "asm text/A.jasm --verify --update a.jar"] {
            assert_eq!(succeeds(words), ran, "{header}: {words}");
        }
    }
}
