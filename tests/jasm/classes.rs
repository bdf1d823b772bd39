//! Files, headers, members and class attributes.

use classforge::classfile::Version;
use classforge::jasm;
use classforge::text::Severity;

use crate::support::*;

fn paths(source: &str) -> Vec<String> {
    assemble(source).classes.into_iter().map(|class| class.path.unwrap()).collect()
}

#[test]
fn a_silent_source_gets_the_defaults() {
    let mut options = jasm::AssembleOptions::default();
    options.file_name = Some("A.jasm".into());
    let assembly = jasm::assemble("A { } class B { no SourceFile; } class C { SourceFile \"C.java\"; }", &options);
    let [a, b, c] = [0, 1, 2].map(|at| classforge::classfile::ClassFile::parse(&assembly.classes[at].bytes).unwrap());
    assert_eq!((a.version, a.flags), (Version::new(45, 3), 0));
    assert_eq!(constant(&a.pool, a.super_class), "Class(java/lang/Object)");
    assert_eq!(attribute(&a.pool, &a.attributes, "SourceFile", "c"), "A.jasm");
    assert_eq!(b.attributes.len(), 0);
    assert_eq!(attribute(&c.pool, &c.attributes, "SourceFile", "c"), "C.java");
}

#[test]
fn the_first_line_names_the_file_of_the_next_class() {
    assert_eq!(paths("file x/y.bin; class A { } class B { }"), ["x/y.bin", "B.class"]);
    assert_eq!(paths("file x/9.class\nclass A { }"), ["x/9.class"]);
    assert_eq!(paths("file \"a b\" class A { }"), ["a b"]);
    assert_eq!(paths("classfile Y; package p; class A { }"), ["p/Y.class"]);
    assert_eq!(paths("class Y\npublic class A { }"), ["Y.class"]);
    assert_eq!(paths("class A.data { }"), ["A.data"]);
    assert_eq!(class("class A.data { }").name(), Some(&b"A"[..]));
}

#[test]
fn this_class_and_super_class_change_the_content_only() {
    let source = "class Name extends X { Field f:I = Field g:I; this_class: Real; super_class Base; }";
    let class = class(source);
    assert_eq!(paths(source), ["Name.class"]);
    assert_eq!(decode(&class.pool, &class.this_class.to_be_bytes(), "c"), "Class(Real)");
    assert_eq!(constant(&class.pool, class.super_class), "Class(Base)");
    assert_eq!(attribute(&class.pool, &class.fields[0].attributes, "ConstantValue", "c"), "Field(Class(Real) g:I)");
}

#[test]
fn a_package_holds_every_simple_class_name() {
    let class = class("package p/q; class A extends B implements \"C\", r/D, \"[I\" { }");
    let all = [class.this_class, class.super_class].into_iter().chain(class.interfaces);
    let names: Vec<_> = all.map(|index| constant(&class.pool, index)).collect();
    assert_eq!(names, ["Class(p/q/A)", "Class(p/q/B)", "Class(p/q/C)", "Class(r/D)", "Class([I)"]);
    assert_eq!(paths("@+Marker { } package p.q version 52:0;"), ["p/q/package-info.class"]);
    refused("package p; package q; class A { }", "a source has one `package` declaration");
}

#[test]
fn the_verbose_header_gives_indices() {
    let class = class("super #2; version 51:0 { const #1 = Asciz \"V\"; const #2 = class #1; }");
    assert_eq!((class.this_class, class.name(), class.flags), (2, Some(&b"V"[..]), 0x20));
}

#[test]
fn class_flags_are_written_as_given() {
    for (header, flags) in [
        ("public final super class", 0x0031),
        ("interface", 0x0600),
        ("interface class", 0x0200),
        ("annotation interface", 0x2600),
        ("@interface", 0x2600),
        ("synthetic enum class", 0x5000),
        ("private static volatile native strict class", 0x094A),
        ("0x8001 class", 0x8001),
    ] {
        assert_eq!(class(&format!("{header} A version 52:0 {{ }}")).flags, flags, "{header}");
    }
}

#[test]
fn improper_flags_get_a_warning() {
    assert_eq!(
        warned("volatile class A { }"),
        ["one of these flags has no meaning here; the flags are written as given"]
    );
    assert_eq!(warned("class A { public private Field f:I; abstract final Method m:\"()V\"; }").len(), 2);
    assert_eq!(warned("public interface A { public static final Field f:I; }"), [""; 0]);
}

#[test]
fn flags_are_judged_by_the_rules_of_the_class_version() {
    for (source, fault) in [
        ("super interface A version 49:0 { }", "an interface cannot be super"),
        ("interface class A version 50:0 { }", "an interface must be abstract"),
        ("interface A { public Field f:I; }", "an interface's field must be static and final"),
        (r#"class A { static Method "<init>":"()V"; }"#, "a constructor cannot be static"),
        (r#"class A version 60:0 { abstract strict Method m:"()V"; }"#, "an abstract method cannot be strict"),
    ] {
        assert_eq!(warned(source), [format!("{fault}; the flags are written as given")]);
    }
    for source in [
        "super interface A version 48:0 { }",
        "interface class A version 49:0 { }",
        r#"class A version 61:0 { abstract strict Method m:"()V"; }"#,
        r#"interface A { static Method "<clinit>":"()V" { return; } }"#,
    ] {
        assert_eq!(warned(source), [""; 0], "{source}");
    }
}

#[test]
fn value_classes_imply_a_preview_version() {
    let (value, identity) = (class("value class A { strict Field f:I; }"), class("identity class A version 69:0 { }"));
    assert_eq!((value.version, value.flags, value.fields[0].flags), (Version::new(69, 65535), 0, 0x800));
    assert_eq!((identity.version, identity.flags), (Version::new(69, 0), 0x20));
    let implied = assemble("final value class A { }");
    assert!(messages(&implied, Severity::Note)[0].starts_with("this class gets version 69:65535"));
    assert_eq!(messages(&implied, Severity::Warning), [""; 0]);
    assert!(assemble("final value class A version 72:65535 { }").diagnostics.is_empty());
}

#[test]
fn synthetic_is_an_attribute_in_version_45_only() {
    let old = class("class A { synthetic deprecated Field f:I; }");
    assert_eq!(
        (old.fields[0].flags, names(&old.pool, &old.fields[0].attributes).join(" ")),
        (0, "Synthetic Deprecated".into())
    );
    let new = body("synthetic Field f:I; Field g:I Synthetic;");
    assert_eq!((new.fields[0].flags, new.fields[0].attributes.len()), (0x1000, 0));
    assert_eq!(names(&new.pool, &new.fields[1].attributes), ["Synthetic"]);
}

#[test]
fn one_declaration_may_have_several_fields() {
    let class = body("@+X public static Field a:I = int 7, b:S, c:\"Lx;\":\"TT;\", d:J: Signature \"S\" = 5l;");
    assert_eq!(class.fields.iter().map(|field| field.flags).collect::<Vec<_>>(), [9; 4]);
    assert!(
        class.fields.iter().all(|field| field.attributes.named(&class.pool, "RuntimeVisibleAnnotations").is_some())
    );
    assert_eq!(attribute(&class.pool, &class.fields[0].attributes, "ConstantValue", "c"), "Integer(7)");
    assert_eq!(attribute(&class.pool, &class.fields[2].attributes, "Signature", "c"), "TT;");
    assert_eq!(attribute(&class.pool, &class.fields[3].attributes, "ConstantValue", "c"), "Long(5)");
}

#[test]
fn a_method_header_takes_both_of_asmtools_forms() {
    for header in [":\"S\" throws X, String stack 3 locals 4", " Signature \"S\", throws X, String; locals 4 stack 3"] {
        let class = body(&format!("Method <init>:\"()V\"{header} {{ }}"));
        assert_eq!(
            attribute(&class.pool, &class.methods[0].attributes, "Exceptions", "2cc"),
            "2 Class(X) Class(String)"
        );
        assert_eq!(attribute(&class.pool, &class.methods[0].attributes, "Signature", "c"), "S");
        let (_, code) = first_code(class);
        assert_eq!((code.max_stack, code.max_locals), (3, 4));
    }
    assert_eq!(body("native Method m:\"()V\" throws X; Method n:()V;").methods.len(), 2);
}

#[test]
fn inner_classes_are_statements_or_a_table() {
    for text in [
        "static InnerClass In=class A$In of class A; InnerClass A$1;",
        "InnerClass static In = A$In of A; InnerClass class A$1;",
        "const #1 = class A$In; InnerClass static In = class #1 of A; InnerClass A$1;",
        "InnerClasses { static In = class A$In of class A; class A$1; }",
    ] {
        let class = body(text);
        let found = attribute(&class.pool, &class.attributes, "InnerClasses", "2 ccc2 ccc2");
        assert_eq!(found, "2 Class(A$In) Class(A) In 8 Class(A$1) #0 #0 0", "{text}");
    }
}

#[test]
fn each_class_attribute_has_a_statement() {
    for (text, layout, expected) in [
        ("Signature \"S\";", "c", "S"),
        ("NestHost H;", "c", "Class(H)"),
        ("NestMembers B, C;", "2cc", "2 Class(B) Class(C)"),
        ("PermittedSubclasses B;", "2c", "1 Class(B)"),
        ("LoadableDescriptors \"LB;\";", "2c", "1 LB;"),
        ("EnclosingMethod B;", "cc", "Class(B) #0"),
        ("EnclosingMethod \"B\":m:\"()V\";", "cc", "Class(B) m:()V"),
        ("SourceDebugExtension { \"a\\u0000\"; 0x07 0x08; }", "t1111", "a 192 128 7 8"),
        ("Record { Component a:I; Component b:J:\"S\"; }", "2 cc2 cc2 c4c", "2 a I 0 b J 1 Signature 2 S"),
        ("Record { Component b:J; Signature \"S\"; }", "2 cc2 c4c", "1 b J 1 Signature 2 S"),
        ("Record { }", "2", "0"),
        ("ModulePackages a/b, c.d;", "2cc", "2 Package(a/b) Package(c/d)"),
        ("ModuleMainClass a/Main;", "c", "Class(a/Main)"),
        ("ModuleTarget \"linux-amd64\";", "c", "linux-amd64"),
        ("ModuleResolution do_not_resolve_by_default warn_incubating;", "2", "9"),
        ("ModuleHashes \"SHA\" { a.b { 0x01 0xFF } }", "c2 c211", "SHA 1 Module(a.b) 2 1 255"),
        ("Module open m@\"1\" { uses S; }", "c2c 222 2c 2", "Module(m) 32 1 0 0 0 1 Class(S) 0"),
    ] {
        let (class, name) = (body(text), text.split(' ').next().unwrap());
        assert_eq!(attribute(&class.pool, &class.attributes, name, layout), expected, "{text}");
    }
}

#[test]
fn a_module_header_makes_a_module_info() {
    let source = "open module a.b@\"2\" { provides a.S with a/T, a/U; requires static transitive c.d@\"1\"; \
                  requires transitive; exports a.p to x.y; opens synthetic q; }";
    let class = class(source);
    assert_eq!(paths(source), ["module-info.class"]);
    assert_eq!((class.version, class.flags, class.super_class), (Version::new(53, 0), 0x8000, 0));
    assert_eq!(
        attribute(&class.pool, &class.attributes, "Module", "c2c 2 c2c c2c 2 c22c 2 c22 2 2 c2cc"),
        "Module(a.b) 32 2 2 Module(c.d) 96 1 Module(transitive) 0 #0 1 Package(a/p) 0 1 Module(x.y) \
         1 Package(q) 4096 0 0 1 Class(a/S) 2 Class(a/T) Class(a/U)"
    );
}

#[test]
fn attributes_can_be_raw_empty_and_in_any_order() {
    let class = body(
        "Attribute \"Own\" { 0x01, \"x\" } empty NestMembers; Signature \"S\"; attribute_order { Own, Gone, NestMembers };",
    );
    assert_eq!(names(&class.pool, &class.attributes), ["Own", "NestMembers", "Signature"]);
    assert_eq!(attribute(&class.pool, &class.attributes, "Own", "1t"), "1 x");
    assert_eq!(attribute(&class.pool, &class.attributes, "NestMembers", "2"), "0");
}

#[test]
fn the_frame_of_the_file_can_be_broken() {
    let header = "class #0 extends #0 version 1:2";
    let bytes = |text: &str| assembled(format!("{header} {{ {text} }}")).bytes;
    assert_eq!(bytes("rest start { 0x07 }"), [7]);
    assert_eq!(
        bytes("magic 0xFFFFFFFE; const #1 = class #9; rest constants 5 { 0x63 }"),
        b"\xFF\xFF\xFF\xFE\0\x02\0\x01\0\x05\x07\0\x09\x63"
    );
    assert_eq!(bytes("constant_pool_count 0; rest fields 3 { }")[8..], [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 3]);
    assert_eq!(bytes("rest end { 0x09 }"), [bytes(""), vec![9]].concat());
}

#[test]
fn a_class_with_an_error_leaves_the_others_of_its_file() {
    assert_eq!(paths("class A { } class B { Feld f:I; } class C extends { } class D { }"), ["A.class", "D.class"]);
}

#[test]
fn every_example_of_the_reference_assembles_without_a_message() {
    let examples: Vec<_> = include_str!("../../docs/jasm.md").split("```jasm\n").skip(1).collect();
    assert!(examples.len() > 5);
    for example in examples.iter().map(|rest| rest.split("```").next().unwrap()) {
        let assembly = assemble(example);
        assert_eq!((assembly.classes.len(), assembly.diagnostics), (1, Vec::new()), "{example}");
    }
}

#[test]
fn a_method_without_code_may_end_as_asmtools_prints_it() {
    let class = body(
        "abstract Method a:\"(I)V\" 0: #{ p }\n @+OfParameter { }\n\n @+OfNext { } abstract Method b:T default { 1 }, Signature \"S\"\n\
         abstract Method c:\"(I)V\" 0: #{ p }\r\n\r\n Signature \"OfClass\";",
    );
    let found: Vec<_> = class.methods.iter().map(|method| names(&class.pool, &method.attributes).join(" ")).collect();
    let expected = [
        "MethodParameters RuntimeVisibleParameterAnnotations",
        "AnnotationDefault Signature RuntimeVisibleAnnotations",
        "MethodParameters",
    ];
    assert_eq!(found, expected);
    assert_eq!(attribute(&class.pool, &class.attributes, "Signature", "c"), "OfClass");
}

#[test]
fn likely_slips_get_a_warning() {
    assert_eq!(warned("class demo.Main { }"), ["`.Main` is taken as the file's extension"]);
    assert_eq!(
        warned("class A { Field f:Ljava/io/File; }"),
        ["the `;` after this descriptor ends the statement, and is no part of it"]
    );
}
