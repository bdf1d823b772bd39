//! `--link` on the command line, with a JDK that the tests make.

#[allow(dead_code, reason = "the tests of the other commands use the rest")]
#[path = "../cli/support.rs"]
mod sandbox;

use self::sandbox::{Sandbox, stderr, stdout, zip};
use crate::support::{assemble, class, method, platform};

type Entries = Vec<(String, Vec<u8>)>;

fn entries(classes: Entries, prefix: &str, extension: &str) -> Entries {
    classes.into_iter().map(|(name, bytes)| (format!("{prefix}{name}.{extension}"), bytes)).collect()
}

fn jar(source: &str, others: &[(&str, &str)]) -> Vec<u8> {
    let mut entries = entries(assemble(source), "", "class");
    entries.extend(others.iter().map(|(name, text)| (name.to_string(), text.as_bytes().to_vec())));
    zip(&entries)
}

/// Its JDK is of Java 17. `Clock.tick` came in 11, and `Watch` in 17.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let old = assemble(&class("java/time/Clock", ""));
    let new = assemble(&class("java/time/Clock", &method("tick", "")));
    let own = [platform(), new.clone(), assemble(&class("java/time/Watch", ""))].concat();
    sandbox.write("jdk/jmods/java.base.jmod", zip(&entries(own, "classes/", "class")));
    let symbols = [("89AB/java.base/", platform()), ("89A/java.base/", old), ("B/java.base/", new)];
    sandbox.write("jdk/lib/ct.sym", zip(&symbols.map(|(prefix, classes)| entries(classes, prefix, "sig")).concat()));
    sandbox.write("jdk/release", "JAVA_VERSION=\"17.0.1\"\n");
    sandbox
}

const MANIFEST: &str = "META-INF/MANIFEST.MF";
const MAIN: &str =
    r#"public static Method main:"([Ljava/lang/String;)V" { invokestatic Method a/Work.start:"()V"; return; }"#;

fn application(sandbox: &Sandbox) {
    let start = method("start", r#"ldc class extra/Tool; pop; invokestatic Method b/Lib.size:"()I";"#);
    let classes = class("a/Main", MAIN) + &class("a/Work", &(start + &method("idle", "ldc class other/Tool;")));
    sandbox.write("app.jar", jar(&classes, &[(MANIFEST, "Main-Class: a.Main\n")]));
    sandbox.write("lib/1.jar", jar(&class("b/Lib", r#"public static native Method size:"()J";"#), &[]));
    sandbox.write("lib/2.jar", jar(&class("b/Lib", r#"public static native Method size:"()I";"#), &[]));
}

#[cfg(unix)]
#[test]
fn the_summary_puts_a_clash_of_versions_first_and_says_why() {
    let sandbox = sandbox();
    application(&sandbox);
    sandbox.run("verify --jdk jdk app.jar lib/1.jar lib/2.jar").success();
    let expected = "\
error[missing-method]: the method b/Lib.size()I is missing (NoSuchMethodError, 1 place)
  --> a/Work.start at offset 3 (app.jar)
   = it returns long here
   = b/Lib comes from lib/1.jar
   = a later copy of b/Lib, in lib/2.jar, has it
   = reached by Main.main > Work.start

error[unresolved-class]: the class extra/Tool is missing (NoClassDefFoundError, 1 place)
  --> a/Work.start at offset 0 (app.jar)
   = reached by Main.main > Work.start
warning[duplicate-class]: a class of lib/1.jar hides a different one of lib/2.jar (1 class)
  --> b/Lib (1.jar)

set apart: 1 finding, not reached from a/Main
  absent libraries: other
4 classes: 3 ok, 1 rejected
";
    assert_eq!(stdout(&sandbox.run("verify --link --jdk jdk app.jar lib/1.jar lib/2.jar").code(1)), expected);
}

#[cfg(unix)]
#[test]
fn a_jar_that_lacks_several_things_is_named_before_them() {
    let sandbox = sandbox();
    let uses = r#"ldc class b/New; pop; invokestatic Method b/Lib.f:"()V"; invokestatic Method a/Sub.g:"()V";"#;
    let own_faults = "ldc class a/Gone; pop; ldc class a/Lost; pop;";
    let classes = class("a/Work", &method("start", &[own_faults, uses].concat())) + &class("a/Sub extends b/Lib", "");
    sandbox.write("app.jar", jar(&classes, &[]));
    sandbox.write("old.jar", jar(&class("b/Lib", ""), &[]));
    let report = stdout(&sandbox.run("verify --link --jdk jdk app.jar old.jar").code(1));
    let note =
        "note: old.jar lacks 3 classes or members that app.jar uses; one of the two may be the wrong version\n\n";
    assert!(report.starts_with(note), "{report}");
    sandbox.write("more.jar", jar(&class("c/Work", &method("start", uses)), &[]));
    let report = stdout(&sandbox.run("verify --link --jdk jdk app.jar more.jar old.jar").code(1));
    let note = "note: old.jar lacks 3 classes or members that other jars use; it may be the wrong version\n\n";
    assert!(report.starts_with(note), "{report}");
}

#[test]
fn what_spring_lists_is_reached_for_a_clash_and_not_for_an_absent_library() {
    let sandbox = sandbox();
    let main = class("a/Main", &method("main", ""));
    let manifest = (MANIFEST, "Main-Class: a.Main\nStart-Class: a.Main\n");
    sandbox.write("app.jar", jar(&main, &[manifest]));
    let uses = |name: &str| method("f", &format!(r#"ldc class extra/Tool; invokestatic Method a/Main.{name}:"()V";"#));
    let classes = [("s/Log$Factory", "first"), ("s/Auto$Nested", "second"), ("s/Unlisted", "third")];
    let lists = [("META-INF/spring.factories", "s.Key=\\\ns.Log.Factory\n"), ("META-INF/spring/x.imports", "s.Auto\n")];
    let classes = classes.map(|(name, callee)| class(name, &uses(callee))).concat() + &class("s/Auto", "");
    sandbox.write("lib.jar", jar(&classes, &lists));
    let report = stdout(&sandbox.run("verify --link --jdk jdk app.jar lib.jar").code(1));
    let errors: Vec<_> = report.lines().filter(|line| line.starts_with("error")).collect();
    assert!(matches!(errors[..], [a, b] if a.contains("Main.first") && b.contains("Main.second")), "{report}");
}

#[test]
fn a_spring_configuration_leads_to_what_it_imports_inherits_and_names_unless_a_condition_fails() {
    let sandbox = sandbox();
    let annotation = |name: &str, element: &str| format!("@+{name} {{ {element} }}\n");
    let import = |name: &str| {
        annotation("org/springframework/context/annotation/Import", &format!("value = {{ class {name} }}"))
    };
    let on_class =
        |element: &str| annotation("org/springframework/boot/autoconfigure/condition/ConditionalOnClass", element);
    let broken = |header: &str| {
        let callee = header.split(' ').next().unwrap().replace(['/', '$'], "_");
        class(header, &method("f", &format!(r#"invokestatic Method a/Main.{callee}:"()V";"#)))
    };
    let main = "@+s/Enable {}\n".to_owned() + &class("a/Main", &method("main", "ldc class s/OnlyNamed;"));
    sandbox.write("app.jar", jar(&main, &[(MANIFEST, "Main-Class: a.Main\nStart-Class: a.Main\n")]));
    let library = [
        import("s/Imported")
            + &class("s/Auto extends s/Base implements s/Defaults", &method("register", "ldc class s/Bean;")),
        r#"public interface s/Defaults version 52:0 {
            public Method f:"()V" stack 1 { invokestatic Method a/Main.s_Defaults:"()V"; return; }
        }"#
        .into(),
        import("s/Enabled") + &class("s/Enable", ""),
        on_class("value = { class s/Base }") + &broken("s/Auto$Present"),
        on_class("value = { class x/Absent }") + &broken("s/Auto$ByLiteral"),
        on_class(r#"name = { "s.Base", "x.Absent" }"#) + &broken("s/Auto$ByName"),
        ["s/Auto$ByName$Inner", "s/Base", "s/Bean", "s/Enabled", "s/Imported", "s/OnlyNamed"].map(broken).concat(),
    ];
    sandbox.write("lib.jar", jar(&library.concat(), &[("META-INF/spring/x.imports", "s.Auto\n")]));
    let report = stdout(&sandbox.run("verify --link --jdk jdk app.jar lib.jar").code(1));
    let errors = report.lines().filter(|line| line.starts_with("error"));
    let mut reached: Vec<_> = errors.filter_map(|line| line.split_once("Main.s_")?.1.split('(').next()).collect();
    reached.sort_unstable();
    assert_eq!(reached, ["Auto_Present", "Base", "Bean", "Defaults", "Enabled", "Imported"], "{report}");
}

#[test]
fn a_package_that_a_missing_member_of_the_jar_above_it_names_is_no_absent_library() {
    let sandbox = sandbox();
    let call = r#"aconst_null; aconst_null; invokestatic Method b/Lib.set:"(Lx/Other;Lb/newer/Option;)V";"#;
    let uses = ["b/newer/Option", "b/plugin/Tool", "x/Other"].map(|name| format!("ldc class {name}; pop;")).concat();
    sandbox.write("app.jar", jar(&class("a/Work", &method("start", &(uses + call))), &[]));
    sandbox.write("old.jar", jar(&class("b/Lib", ""), &[]));
    let report = stdout(&sandbox.run("verify --link --jdk jdk app.jar old.jar").code(1));
    assert!(report.starts_with("note: old.jar lacks 2 classes or members"), "{report}");
    assert_eq!(report.lines().nth(1), Some("   = it may also lack these absent packages: b/plugin"));
    let explained: Vec<_> = report.split("error[").filter(|it| it.contains("old.jar also lacks b/Lib.set(")).collect();
    assert!(matches!(explained[..], [only] if only.contains("the class b/newer/Option is missing")), "{report}");
}

#[test]
fn a_package_that_the_jdk_has_lost_is_an_absent_library_in_each_later_release() {
    let sandbox = sandbox();
    let lost = assemble(&(class("javax/lost/Tool", "") + &class("java/time/Watch", "")));
    let kept = [platform(), assemble(&class("java/time/Clock", ""))].concat();
    let symbols = [entries(kept, "89AB/java.base/", "sig"), entries(lost, "8/java.base/", "sig")];
    sandbox.write("jdk/lib/ct.sym", zip(&symbols.concat()));
    let idle = method("idle", "ldc class javax/lost/Tool; ldc class java/time/Watch;");
    let classes = class("a/Main", MAIN) + &class("a/Work", &(method("start", "") + &idle));
    sandbox.write("app.jar", jar(&classes, &[(MANIFEST, "Main-Class: a.Main\n")]));
    let report = stdout(&sandbox.run("verify --link --jdk jdk --release 11 app.jar").success());
    assert!(report.contains("  the class java/time/Watch is missing (1 place)\n\n"), "{report}");
    assert!(report.contains("absent libraries: javax/lost\n"), "{report}");
}

#[test]
fn a_source_that_supersedes_another_class_of_its_jar_is_no_duplicate() {
    let sandbox = sandbox();
    let newer = class("b/Lib", &method("newer", ""));
    sandbox.write("src/b/Lib.jasm", class("b/Lib", ""));
    sandbox.write("src/META-INF/versions/9/b/Lib.jasm", format!(r#"file "META-INF/versions/9/b/Lib.class"; {newer}"#));
    sandbox.run("asm --verify --link --strict --jdk jdk src -o app.jar").success().stderr_eq("");
    sandbox.write("Lib.jasm", class("b/Lib", &method("patched", "")));
    sandbox.write("old.jar", jar(&class("b/Lib", ""), &[]));
    sandbox.run("asm --verify --link --strict --jdk jdk Lib.jasm --update old.jar").success().stderr_eq("");
    let rivals = sandbox.run("verify --link --jdk jdk Lib.jasm app.jar").success();
    assert!(stdout(&rivals).contains("duplicate-class"));
}

#[test]
fn a_source_with_an_error_does_not_make_its_class_a_missing_one() {
    let sandbox = sandbox();
    sandbox.write("src/Lib.jasm", class("b/Lib", &method("f", "nopp;")));
    sandbox.write("src/Sub.jasm", class("b/Sub extends b/Lib", ""));
    sandbox.write("src/Work.jasm", class("b/Work", &method("f", "ldc class b/Lib; ldc class b/Gone;")));
    for command in ["verify", "asm --verify -d out"] {
        let outcome = sandbox.run(&format!("{command} --link --jdk jdk src")).code(1);
        let text = stderr(&outcome) + &stdout(&outcome);
        let mut errors: Vec<_> = text.lines().filter(|line| line.starts_with("error")).collect();
        errors.sort_unstable();
        assert!(matches!(errors[..], [a, b] if a.contains("b/Gone") && b.contains("`nopp`")), "{text}");
        assert!(text.contains("2 places are not checked, since they need a class whose source has an error"), "{text}");
    }
}

#[test]
fn a_directory_of_jars_gets_advice() {
    let sandbox = sandbox();
    application(&sandbox);
    let warning = "warning: lib holds no class files; its jars are read only if each is named, as with DIR/*.jar\n";
    sandbox.run("verify --link --jdk jdk lib").success().stderr_eq(warning);
}

#[test]
fn an_export_that_misses_gets_a_warning() {
    let sandbox = sandbox();
    application(&sandbox);
    let warning = |export: &str| {
        stderr(&sandbox.run(&format!("verify --jdk jdk --add-exports {export}=ALL-UNNAMED app.jar")).success())
    };
    assert_eq!(warning("java.base/java.time"), "");
    assert!(warning("java.base/java.tim").contains("the JDK has no package java.tim"));
    assert!(warning("java.bas/java.time").contains("java.time is in java.base, not in java.bas"));
}

#[test]
fn json_keeps_what_is_set_apart() {
    let sandbox = sandbox();
    application(&sandbox);
    let json = |flags: &str| {
        stdout(&sandbox.run(&format!("verify --link --json --jdk jdk app.jar --cp lib/2.jar {flags}")).code(1))
    };
    let lines = json("");
    assert_eq!(lines.lines().count(), 2);
    assert!(
        lines.contains(r#""subject":"extra/Tool","set_apart":null,"path":["a/Main.main","a/Work.start"]"#),
        "{lines}"
    );
    assert!(lines.contains(r#""subject":"other/Tool","set_apart":"unreached","path":[]"#), "{lines}");
    assert!(!json("--no-entry").contains("unreached") && !json("--entry a.Work").contains("unreached"));
}

#[test]
fn a_written_baseline_accepts_only_what_it_lists() {
    let sandbox = sandbox();
    application(&sandbox);
    let verify = |flags: &str| sandbox.run(&format!("verify --link --jdk jdk app.jar {flags}"));
    verify("--cp lib/2.jar --write-baseline known").success();
    assert!(sandbox.read("known").ends_with(b"]\nunresolved-class extra/Tool in a/Work\n"));
    assert!(stdout(&verify("--cp lib/2.jar --baseline known").success()).contains("1 finding, in the baseline"));
    verify("--cp lib/1.jar --baseline known").code(1);

    sandbox.write("bad", "\nwhatever");
    for (flags, words) in
        [("--baseline bad", "line 2"), ("--baseline none", "cannot read"), ("--entry Nobody", "Nobody")]
    {
        assert!(stderr(&verify(flags).code(2)).contains(words), "{flags}");
    }
}

#[test]
fn main_classes_and_providers_that_cannot_be_used_get_warnings() {
    let sandbox = sandbox();
    let classes = [
        "public interface Service version 52:0 {} public class Bare implements Service version 52:0 {}".into(),
        class("Good implements Service", &method("f", "ldc class Needed;")),
        class("Stranger", ""),
    ];
    let services = ("META-INF/services/Service", "Good # fine\r\n\nBare\nStranger\nGone");
    sandbox.write("app.jar", jar(&classes.concat(), &[(MANIFEST, "Main-Class: Stranger\n"), services]));
    let text = stdout(&sandbox.run("verify --link --jdk jdk app.jar").code(1));
    for words in [
        "the class Needed is missing",
        "the Main-Class Stranger cannot be started: it has no `main`",
        "the provider Bare of Service cannot be used: it has no public constructor",
        "the provider Stranger of Service cannot be used: it is no subtype",
        "the provider Gone of Service cannot be used: the class Gone is missing",
    ] {
        assert!(text.contains(words), "{words}\n{text}");
    }
    assert_eq!(text.matches("warning[").count(), 4, "{text}");
}

#[test]
fn a_spring_boot_application_is_entered_at_each_of_its_own_classes() {
    let sandbox = sandbox();
    let main = MAIN.replace(r#"invokestatic Method a/Work.start:"()V";"#, "");
    let own = class("App", &main) + &class("Controller", &method("get", r#"invokestatic Method Lib.used:"()V";"#));
    let library = class("Lib", &(method("used", "ldc class First;") + &method("unused", "ldc class Second;")));
    let mut all = entries(assemble(&class("Launcher", &main)), "", "class");
    all.extend(entries(assemble(&own), "BOOT-INF/classes/", "class"));
    all.push(("BOOT-INF/lib/lib.jar".into(), jar(&library, &[(MANIFEST, "Main-Class: Nobody\n")])));
    all.push((MANIFEST.into(), b"Main-Class: Launcher\nStart-Class: App\n".into()));
    sandbox.write("app.jar", zip(&all));
    let text = stdout(&sandbox.run("verify --link --jdk jdk app.jar").code(1));
    assert!(text.contains("Controller.get > Lib.used") && text.contains("1 finding, not reached"), "{text}");
    assert!(!text.contains("Nobody"), "{text}");
}

#[test]
fn a_release_chooses_the_api_and_a_source_gets_its_line() {
    let sandbox = sandbox();
    let code = "\ninvokestatic Method java/time/Clock.tick:\"()V\";\nldc class java/time/Watch;\n";
    sandbox.write("A.jasm", class("A", &method("f", code)));
    for (release, lines) in [(8, &["A.jasm:2", "A.jasm:3"][..]), (11, &["A.jasm:3"]), (17, &[])] {
        let flags = format!("--link --jdk jdk --release {release} A.jasm");
        let status = i32::from(!lines.is_empty());
        let verified = stdout(&sandbox.run(&format!("verify {flags}")).code(status));
        let assembled = stderr(&sandbox.run(&format!("asm --verify {flags}")).code(status));
        for text in [verified, assembled] {
            assert!(
                text.matches("A.jasm:").count() == lines.len() && lines.iter().all(|it| text.contains(it)),
                "{text}"
            );
        }
        assert_eq!(sandbox.path("A.class").exists(), lines.is_empty());
    }
    let warned = sandbox.run("verify --link --jdk jdk --release 12 A.jasm").success();
    assert!(stderr(&warned).contains("resolved against Java 17, and not Java 12"));
    sandbox.run("asm --link A.jasm").code(2);
}

#[test]
fn an_agent_is_an_entry_and_the_launcher_loads_public_signatures() {
    let sandbox = sandbox();
    let main = class("Main", r#"public native Method take:"(LAbsent;)V";"#);
    let classes = main + &class("Agent", &method("agentmain", "ldc class Needed;"));
    sandbox.write("app.jar", jar(&classes, &[(MANIFEST, "Main-Class: Main\nLauncher-Agent-Class: Agent\n")]));
    let text = stdout(&sandbox.run("verify --link --jdk jdk app.jar").code(1));
    assert!(
        text.contains("reached by Agent.agentmain") && text.contains("started: the class Absent is missing"),
        "{text}"
    );

    sandbox.write("app.jar", jar(&classes, &[(MANIFEST, "Main-Class: Gone\n")]));
    sandbox.run("verify --link --jdk jdk app.jar").code(1);
}
