//! What only a whole application shows: what is reached, and which methods need a body.

use classforge::archive::Application;
use classforge::link::{self, ApplicationReport, Baseline, Entries, SetApart};

use crate::support::{assemble, class, method, platform};

fn audit(source: &str, entries: &Entries) -> ApplicationReport {
    let classes = assemble(source).into_iter().chain(platform());
    let builder = classes.fold(Application::builder(), |builder, (name, bytes)| builder.class(name, bytes));
    link::check_application(&builder.build(), &Default::default(), entries).unwrap()
}

fn from_main(source: &str) -> ApplicationReport {
    audit(source, &Entries::Classes(vec!["Main".into()]))
}

fn failing(report: &ApplicationReport) -> Vec<&str> {
    report.problems().filter(|(_, problem)| problem.fails()).map(|(_, problem)| problem.subject()).collect()
}

fn run_needing(missing: &str) -> String {
    format!(r#"public Method run:"()V" stack 1 {{ ldc class {missing}; return; }}"#)
}

const JOB: &str = r#"public interface Job version 52:0 { public abstract Method run:"()V"; }"#;
const CALL: &str = r#"aconst_null; invokeinterface InterfaceMethod Job.run:"()V";"#;

#[test]
fn a_virtual_call_reaches_only_the_classes_that_are_created() {
    let source = [
        class("Main", &method("main", &format!("{CALL} new class Used;"))),
        class("Used implements Job", &(run_needing("First") + &method("unused", "ldc class Second;"))),
        class("Unused implements Job", &run_needing("Third")),
        JOB.into(),
    ];
    let report = from_main(&source.concat());
    assert_eq!(failing(&report), ["First"]);
    let [first, second, third] = Vec::from_iter(report.problems().map(|(_, problem)| problem))[..] else { panic!() };
    assert_eq!(Vec::from_iter(first.path()), ["Main.main", "Used.run"]);
    assert_eq!([second.set_apart(), third.set_apart()], [Some(SetApart::Unreached); 2]);
    assert_eq!(failing(&audit(&source.concat(), &Entries::Everything)), ["First", "Second", "Third"]);
}

#[test]
fn initializers_and_method_handles_are_followed() {
    let main =
        method("main", r#"getstatic Field Sub.count:I; ldc MethodHandle REF_invokeStatic:Method Other.f:"()V";"#);
    let source = [
        class("Main", &main),
        class("Sub extends Base", "public static Field count:I;"),
        class("Base", &method(r#""<clinit>""#, "ldc class First;")),
        class("Other", &method("f", "ldc class Second;")),
    ];
    assert_eq!(failing(&from_main(&source.concat())), ["First", "Second"]);
}

#[test]
fn a_method_without_a_body_is_an_error_only_if_it_is_called_on_a_class_that_is_created() {
    for entries in [Entries::Everything, Entries::Classes(vec!["Main".into()])] {
        for (code, fails) in
            [("new class Lazy;".into(), false), (CALL.into(), false), (format!("new class Lazy; {CALL}"), true)]
        {
            let source = class("Main", &method("main", &code)) + &class("Lazy implements Job", "") + JOB;
            let report = audit(&source, &entries);
            assert_eq!(Vec::from_iter(report.problems().map(|(_, problem)| problem.fails())), [fails], "{code}");
        }
    }
}

fn guarded(code: &str) -> String {
    let handler = "catch t java/lang/NoClassDefFoundError; stack_frame_type stack1; \
                   stack_map class java/lang/NoClassDefFoundError;";
    let body = format!("try t; {code} endtry t; return; {handler} return;");
    format!(r#"public static Method probe:"()V" stack 2 {{ {body} }}"#)
}

#[test]
fn a_handler_guards_the_calls_within_it_and_not_what_is_made_there() {
    let others = [class("Work implements Job", &run_needing("Gone")), class("Other", &method("f", "ldc class Gone;"))];
    let fails = |probe: &str, after: &str| {
        let main = class("Main", &(guarded(probe) + &method("main", after)));
        !failing(&from_main(&(main + &others.concat() + JOB))).is_empty()
    };
    let call = r#"invokestatic Method Other.f:"()V";"#;
    assert!(!fails(call, ""));
    assert!(fails(call, call));
    assert!(!fails(&format!("new class Work; {CALL}"), ""));
    assert!(fails("new class Work;", CALL));
    assert!(fails(r#"ldc MethodHandle REF_invokeStatic:Method Other.f:"()V";"#, ""));
}

#[test]
fn a_handler_that_throws_again_hides_those_beside_it_and_not_those_around_it() {
    let fails = |beside: &str, around: &str| {
        let frame = "stack_frame_type stack1; stack_map class java/lang/Throwable;";
        let code = format!(
            "try inner; try outer; ldc class Gone; endtry inner; {beside} return;
             catch inner java/lang/Error; {frame} athrow; {around}
             catch outer java/lang/Throwable; {frame}"
        );
        !failing(&from_main(&class("Main", &method("main", &code)))).is_empty()
    };
    assert!(fails("endtry outer;", ""));
    assert!(!fails("", "endtry outer;"));
}

#[test]
fn a_class_that_the_jdk_makes_on_demand_is_not_missing() {
    let code = "ldc class java/lang/invoke/BoundMethodHandle$Species_LJ; ldc class java/lang/invoke/Gone;";
    assert_eq!(failing(&from_main(&class("Main", &method("main", code)))), ["java/lang/invoke/Gone"]);
}

#[test]
fn an_entry_that_does_not_load_fails() {
    assert_eq!(failing(&from_main(&class("Main extends Gone", ""))), ["Gone"]);
}

#[test]
fn a_baseline_survives_renumbered_classes_and_moved_code() {
    let before = audit(&class("a/B$1", &method("f", "ldc class Gone;")), &Entries::Everything);
    let text = Baseline::of(&before).to_string();
    assert!(text.ends_with("]\nunresolved-class Gone in a/B\n"), "{text}");

    let later = class("a/B$2", &method("g", "nop; ldc class Gone; ldc class New;"))
        + &class("C", &method("f", "ldc class Gone;"));
    let mut report = audit(&later, &Entries::Everything);
    assert!(text.parse::<Baseline>().unwrap().apply(&mut report).is_empty());
    assert_eq!(failing(&report), ["New", "Gone"]);

    let general: Baseline = "unresolved-class Gone\r\nmissing-field a/B.count:I\r\n".parse().unwrap();
    assert_eq!(general.apply(&mut report), ["missing-field a/B.count:I"]);
    assert_eq!(failing(&report), ["New"]);
    assert_eq!("# note\n\nno-such-rule A".parse::<Baseline>().unwrap_err().line, 3);
}

#[test]
fn an_inherited_main_and_the_initializer_of_a_named_enum_are_reached() {
    let source = [
        class("Main extends Base", ""),
        class("Base", &method("main", "ldc class Colour;")),
        format!("enum class Colour version 52:0 {{ {} }}", method(r#""<clinit>""#, "ldc class Gone;")),
    ];
    assert_eq!(failing(&from_main(&source.concat())), ["Gone"]);
}
