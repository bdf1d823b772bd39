//! `asm --frames compute` and `--verify`, which keep little of each source until all are assembled.

use crate::support::{Sandbox, stderr, stdout, zip};

const OBJECT: &str = "public class java/lang/Object extends #0 version 52:0 {}";

const CHOOSER: &str = r#"class Chooser version 52:0 {
    static Method choose:"(ZLLeft;LRight;)Ljava/lang/Object;" {
        iload_0; ifeq Other; aload_1; goto Done;
        Other: aload_2;
        Done: areturn;
    }
}"#;

const FAULTY: &str = r#"class Faulty version 52:0 {
    static Method f:"()V" {
        nop;
        pop;
        return;
    }
}"#;

#[test]
fn types_merge_by_the_supertypes_and_flags_of_later_sources() {
    for (right, merged) in [("class Right extends Top", "Top"), ("interface Right", "java/lang/Object")] {
        let sandbox = Sandbox::new();
        sandbox.write("src/Chooser.jasm", CHOOSER);
        sandbox.write(
            "src/Left.jasm",
            "class Middle extends Top version 52:0 {} class Left extends Middle version 52:0 {}",
        );
        sandbox.write("src/Object.jasm", OBJECT);
        sandbox.write("src/Right.jasm", format!("{right} version 52:0 {{}}"));
        sandbox.write("src/Top.jasm", "class Top version 52:0 { Field kept:I; }");
        sandbox.run("asm src --frames compute -d out").success();
        let listing = stdout(&sandbox.run("dis out/Chooser.class").success());
        assert!(listing.contains(&format!("stack_map      class {merged};")), "{listing}");
        assert!(stdout(&sandbox.run("dis out/Top.class").success()).contains("Field kept:I"));
    }
}

#[test]
fn a_finding_points_at_its_line_wherever_the_source_came_from() {
    let sandbox = Sandbox::new();
    sandbox.write("src/Faulty.jasm", FAULTY);
    sandbox.write("src.zip", zip(&[("Faulty.jasm", FAULTY)]));
    for judge in ["--frames compute", "--frames compute --verify"] {
        for input in ["src/Faulty.jasm", "src", "src.zip", "src.zip!/Faulty.jasm", "-"] {
            let run = sandbox.command(&format!("asm {input} {judge} -d out")).stdin(FAULTY).assert().code(1);
            let messages = stderr(&run);
            assert!(messages.contains(":4:9") && messages.contains("pop;"), "{input}: {messages}");
            assert!(!sandbox.path("out/Faulty.class").exists());
        }
    }
}

#[test]
#[cfg(unix)]
fn a_named_pipe_is_read_only_once() {
    let sandbox = Sandbox::new();
    sandbox.write("text", FAULTY);
    let script = r#"mkfifo F.jasm; cat text > F.jasm & "$0" asm F.jasm --frames compute"#;
    assert!(stderr(&sandbox.shell(script).code(1)).contains("F.jasm:4:9"));
}
