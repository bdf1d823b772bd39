//! `cfg --svg`.

use snapbox::file;

use super::{AWKWARD, page_samples, with_methods};
use crate::support::{Sandbox, stderr, stdout};

fn svg_of(body: &str) -> String {
    stdout(&with_methods(&[body]).run("cfg A.class -m m0 --svg").success())
}

/// Each arrow's classes, and the offsets that it joins.
fn arrows(svg: &str) -> Vec<String> {
    let arrow = |rest: &str| rest.split('\'').step_by(2).take(3).collect::<Vec<_>>().join(" ");
    svg.split("<g class='edge ").skip(1).map(arrow).collect()
}

/// The markup of the block at an offset, with its classes.
fn block(svg: &str, offset: i64) -> &str {
    let mut blocks = svg.split("<g class='").filter_map(|rest| rest.split("</g>").next());
    blocks.find(|block| block.contains(&format!("data-block='{offset}'"))).unwrap()
}

fn tags(svg: &str, offset: i64) -> Vec<&str> {
    let tags = block(svg, offset).split("<text class='tag").skip(1);
    tags.filter_map(|rest| rest.split("</text>").next()?.rsplit('>').next()).collect()
}

#[test]
fn the_picture_in_the_manual_is_current() {
    let run = page_samples().run("cfg Tour.class -m score --svg").success();
    run.stdout_eq(file!["../../../docs/cfg.svg": Text].raw());
}

#[test]
fn loops_cases_and_handlers_are_marked() {
    let svg = stdout(&page_samples().run("cfg Tour.class -m score --svg").success());
    let expected = [
        "plain 0 4",
        "taken 4 81",
        "not-taken 4 10",
        "case 10 60",
        "case 10 67",
        "case 10 75",
        "plain 60 75",
        "plain 67 71",
        "plain 71 75",
        "plain 74 75",
        "loop 75 4",
        "handler handler-0 67 74",
    ];
    assert_eq!(arrows(&svg), expected);
    assert_eq!(tags(&svg, 4), ["loop"]);
    assert_eq!(tags(&svg, 60), ["case 1..3", "try→74"]);
    assert_eq!(tags(&svg, 74), ["catch NumberFormatException"]);
    assert_eq!([0, 4, 74, 81].map(|offset| block(&svg, offset).contains("depth-1")), [false, true, true, false]);
}

#[test]
fn a_loop_is_a_cycle_and_not_any_jump_backwards() {
    let svg = svg_of("goto Test; Body: nop; Test: iload_0; ifne Body; Self: iload_0; ifeq Self; return; return;");
    assert_eq!(arrows(&svg), ["plain 0 4", "loop 3 4", "taken 4 3", "not-taken 4 8", "loop 8 8", "not-taken 8 12"]);
    assert_eq!(tags(&svg, 13), ["unreachable"]);
}

#[test]
fn stray_targets_are_dead_ends() {
    let sandbox = Sandbox::new();
    sandbox.write("B.jcod", AWKWARD);
    sandbox.run("asm B.jcod").success();
    let svg = stdout(&sandbox.run("cfg a/B.class -m f --svg").success());
    assert_eq!(svg.matches("class='method'").count(), 2);
    assert!(block(&svg, -11).starts_with("block dead-end") && block(&svg, 8).contains("the end of the code"));
}

#[test]
fn a_graph_shows_where_a_bad_opcode_stops_it() {
    let sandbox = with_methods(&["iload_0; ifeq Later; bytecode 240; nop; Later: return;"]);
    let svg = stdout(&sandbox.run("cfg A.class -m m0 --svg").success());
    assert!(block(&svg, 4).contains(">unknown opcode 240; the graph stops here<"), "{svg}");
    assert!(block(&svg, 6).starts_with("block dead-end") && block(&svg, 6).contains(">not decoded<"), "{svg}");

    let dot = stdout(&sandbox.run("cfg A.class -m m0").success());
    for label in ["4: unknown opcode 240", "6: not decoded"] {
        assert!(dot.contains(&format!("[label=\"{label}\", shape=octagon")), "{dot}");
    }
}

#[test]
fn text_stays_text() {
    let run = page_samples().command("cfg Markup.class --svg -m").arg("</script><script>alert(2)</script>").assert();
    let svg = stdout(&run.success());
    let known = ["svg", "style", "g", "rect", "text", "tspan", "title", "path", "polygon"];
    for rest in svg.split('<').skip(1) {
        assert!(known.contains(&rest.trim_start_matches('/').split([' ', '>']).next().unwrap()), "{rest}");
    }
    assert_eq!([svg.matches("<svg").count(), svg.matches("<style").count(), svg.matches("]]>").count()], [1, 1, 0]);
    assert!(svg.contains(r"\u0000\u0001\u001B\r\n\u0085\uD800 \uDC00\u202E") && svg.contains("]]&gt;&amp;lt;"));
    assert!(svg.chars().all(|character| matches!(character, ' '..='~' | '\r' | '\n' | '…' | '→')));
}

#[test]
fn a_graph_past_a_limit_is_refused() {
    let many_blocks: String = (0..800).map(|number| format!("goto L{number}; L{number}: ")).collect();
    let long_edges = "iload_0; ifeq End; ".repeat(200);
    let sandbox = with_methods(&[&format!("{many_blocks} return;"), &format!("{long_edges} End: return;")]);
    for method in ["m0", "m1"] {
        let run = sandbox.run(&format!("cfg A.class -m {method} --svg")).code(1).stdout_eq("");
        assert!(stderr(&run).contains("past the limit for drawing"));
        sandbox.run(&format!("cfg A.class -m {method}")).success();
    }
}
