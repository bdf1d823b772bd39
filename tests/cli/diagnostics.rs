//! How messages look, and what they do to the outcome.

use crate::support::{Sandbox, stderr};

/// The declared count is wrong, which is a warning.
const IMPROPER: &str = "class A {\n  0xCAFEBABE;\n  [3] { 1; }\n}\n";

#[test]
fn a_warning_shows_its_line_and_fails_only_under_strict() {
    let sandbox = Sandbox::new();
    sandbox.write("A.jcod", IMPROPER);
    sandbox
        .run("asm A.jcod --strict")
        .code(1)
        .stderr_eq("error: [..]\n --> A.jcod:3:[..]\n  |\n3 |   [3] { 1; }\n...\n");
    assert!(!sandbox.path("A.class").exists());
    sandbox.run("asm A.jcod").success().stderr_eq("warning: [..]\n --> A.jcod:3:[..]\n...\n");
    assert!(sandbox.path("A.class").exists());
}

#[test]
fn colour_follows_the_flag_and_then_the_environment() {
    let sandbox = Sandbox::new();
    sandbox.write("A.jcod", IMPROPER);
    for (flag, variables, expected) in [
        ("auto", &[][..], false),
        ("auto", &["CLICOLOR_FORCE"], true),
        ("auto", &["CLICOLOR_FORCE", "NO_COLOR"], false),
        ("always", &["NO_COLOR"], true),
        ("never", &["CLICOLOR_FORCE"], false),
    ] {
        let command = sandbox.command(&format!("asm A.jcod --color {flag}")).envs(variables.iter().map(|it| (it, "1")));
        assert_eq!(stderr(&command.assert()).contains('\u{1B}'), expected, "{flag} {variables:?}");
    }
}

#[test]
fn a_flood_of_warnings_is_cut_short_without_hiding_an_error() {
    let sandbox = Sandbox::new();
    sandbox.write("A.jcod", format!("class A {{ {} oops }}", "[3] { 1; } ".repeat(2000)));
    let messages = stderr(&sandbox.run("asm A.jcod").code(1));
    assert!(messages.contains("error: ") && messages.matches("warning: ").count() < 600);
}
