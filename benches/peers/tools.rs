//! The commands against other tools, as whole processes. Each tool assembles its own disassembly.

use std::path::{Path, PathBuf};

use crate::commands::{JASM, JCOD, asm, dis, verify};
use crate::jasmin;
use crate::job::Job;
use crate::measure::{fewer, take_turns};
use crate::table::Column::{Figure, Words};
use crate::table::{Row, Table, memory, ratio, time};
use crate::workload::Workload;

const KRAKATAU: &str = "Krakatau 2";

pub const TABLE: Table = Table {
    title: "Against other tools",
    columns: &[
        Words("Job"),
        Figure("Time"),
        Figure("Memory"),
        Words("Other tool"),
        Figure("Its time"),
        Figure("Its memory"),
        Figure("Times as fast"),
    ],
    groups: &[
        ("jasm-dis", |it, runs| {
            let ours = on_two_threads_and_one("Disassemble to jasm", dis(it, &it.jar(), JASM));
            rows(&ours, KRAKATAU, krakatau_dis(it, &it.jar()), runs)
        }),
        ("exact-dis", |it, runs| {
            let ours = on_two_threads_and_one("Disassemble with `--exact`", dis(it, &it.jar(), JASM).arg("--exact"));
            rows(&ours, "Krakatau 2, roundtrip mode", krakatau_dis(it, &it.jar()).map(|job| job.arg("-r")), runs)
        }),
        ("jasm-asm", |it, runs| {
            rows(&on_two_threads_and_one("Assemble jasm", asm(it, &it.jar(), JASM)), KRAKATAU, krakatau_asm(it), runs)
        }),
        ("jcod-dis", |it, runs| {
            let theirs = jdec(it, &it.path("theirs"));
            row("Disassemble to jcod", dis(it, &it.classes(), JCOD), "AsmTools jdec", theirs, fewer(runs))
        }),
        ("jcod-asm", |it, runs| {
            row("Assemble jcod", asm(it, &it.jar(), JCOD), "AsmTools jcoder", jcoder(it), fewer(runs))
        }),
        ("jasmin", |it, runs| {
            let sources = it.made("jasmin", jasmin::write_sources);
            let batch = |job: Job, output| job.writes("-d", &it.path(output)).each_file_of(&sources);
            let name = format!("Assemble {} small Jasmin sources", jasmin::CLASSES);
            let theirs = it.jasmin().map(|job| batch(job, "theirs"));
            row(&name, batch(it.classforge(&["jasmin"]), "ours"), "Jasmin 2.4", theirs, runs)
        }),
        ("jar-verify", |it, runs| {
            let theirs = it.classfile_driver("VerifyAll", &[]).map(|job| job.arg(it.jar()));
            row("Verify", verify(it, &it.jar()), "The JDK's `ClassFile.verify`", theirs, runs)
        }),
        ("one-dis", |it, runs| {
            let class = array_list(it);
            row("Disassemble `ArrayList` alone", dis(it, &class, JASM), KRAKATAU, krakatau_dis(it, &class), runs)
        }),
        ("one-asm", |it, runs| {
            row("Assemble `ArrayList` alone", asm(it, &array_list(it), JASM), KRAKATAU, krakatau_asm_one(it), runs)
        }),
        ("one-verify", |it, runs| {
            let class = it.classes().join("java/util/EmptyStackException.class");
            row("Verify one small class", verify(it, &class), "-", None, runs)
        }),
    ],
};

fn on_two_threads_and_one(name: &str, job: Job) -> [(String, Job); 2] {
    [(name.into(), job.clone()), (format!("{name}, on one thread"), job.arg("-j1"))]
}

fn row(name: &str, ours: Job, tool: &str, theirs: Option<Job>, runs: usize) -> Vec<Row> {
    rows(&[(name.into(), ours)], tool, theirs, runs)
}

/// A row for each of our jobs. All take turns with the same runs of the other tool.
fn rows(ours: &[(String, Job)], tool: &str, theirs: Option<Job>, runs: usize) -> Vec<Row> {
    let figures = take_turns(ours.iter().map(|(_, job)| job).chain(&theirs).map(Job::side), runs);
    let their = figures.get(ours.len()).copied();
    let row = |((name, _), &our): (&(String, Job), _)| {
        vec![name.clone(), time(our), memory(our), tool.into(), time(their), memory(their), ratio(their, our)]
    };
    ours.iter().zip(&figures).map(row).collect()
}

fn array_list(workload: &Workload) -> PathBuf {
    workload.classes().join("java/util/ArrayList.class")
}

fn krakatau_dis(workload: &Workload, input: &Path) -> Option<Job> {
    Some(workload.krakatau(&["dis"])?.writes("-o", &workload.path("theirs")).arg(input))
}

/// Krakatau reads no directory, so it gets its text in a zip file, uncompressed.
fn krakatau_asm(workload: &Workload) -> Option<Job> {
    let dis = krakatau_dis(workload, &workload.jar())?;
    let text = workload.made("krakatau.zip", |zip| {
        dis.run();
        workload.pack("-c0Mf", zip, &workload.path("theirs"));
    });
    Some(workload.krakatau(&["asm"])?.writes("-o", &workload.path("theirs")).arg(text))
}

fn krakatau_asm_one(workload: &Workload) -> Option<Job> {
    let dis = workload.krakatau(&["dis"])?.arg(array_list(workload));
    let text = workload.made("ArrayList.j", |text| dis.arg("-o").arg(text).run());
    Some(workload.krakatau(&["asm"])?.writes("-o", &workload.path("theirs")).arg(text))
}

fn jdec(workload: &Workload, output: &Path) -> Option<Job> {
    Some(workload.asmtools("jdec")?.writes("-d", output).each_file_of(&workload.classes()).may_fail())
}

fn jcoder(workload: &Workload) -> Option<Job> {
    let jcoder = workload.asmtools("jcoder")?;
    let text = workload.made("text-of-jdec", |output| jdec(workload, output).map(|job| job.run()));
    Some(jcoder.writes("-d", &workload.path("theirs")).each_file_of(&text).may_fail())
}
