//! The library against ASM and `java.lang.classfile`, on one thread and with the classes already in memory.

use std::fs;
use std::hint::black_box;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Stdio};

use crate::commands::verify;
use crate::job::Job;
use crate::library_jobs::{Tally, add_calls, read_instructions};
use crate::measure::{Figures, Side, take_turns, timed};
use crate::table::Column::{Figure, Words};
use crate::table::{Row, Table, ratio, time};
use crate::workload::{Workload, empty_directory, files};

pub const TABLE: Table = Table {
    title: "The library, on one thread",
    columns: &[Words("Job"), Figure("Time"), Words("Other library"), Figure("Its time"), Figure("Times as fast")],
    groups: &[("library-read", read_rows), ("library-edit", edit_rows)],
};

/// The collector for throughput, with which ASM is faster than with the default one.
const JVM_OPTIONS: &[&str] = &["-XX:+UseParallelGC"];
/// How often each JVM does a job before it is timed. Its times stop falling well before that.
const WARM_UP_ROUNDS: usize = 30;
/// A round is short, so there is time for more of them than of a command's runs.
const ROUNDS_FOR_EACH_RUN: usize = 3;

fn read_rows(workload: &Workload, runs: usize) -> Vec<Row> {
    let classes = load(&workload.classes());
    let mut peers = Peer::start_all(workload);
    let tally = read_instructions(&classes);
    for peer in &mut peers {
        assert_eq!(peer.ask("tally"), [tally.instructions, tally.operands], "{} read something else", peer.name);
    }
    rows("Read every instruction", || _ = black_box(read_instructions(&classes)), &mut peers, "read", runs)
}

fn edit_rows(workload: &Workload, runs: usize) -> Vec<Row> {
    let classes = load(&workload.classes());
    let mut peers = Peer::start_all(workload);
    let output = workload.path("ours");
    empty_directory(&output);
    for (number, class) in classes.iter().enumerate() {
        fs::write(output.join(format!("{number}.class")), add_calls(class)).unwrap();
    }
    let tally = checked_tally(workload, &output);
    assert!(tally.instructions > read_instructions(&classes).instructions, "no call was added");
    for peer in &mut peers {
        empty_directory(&output);
        peer.ask(&format!("save {}", output.display()));
        assert_eq!(checked_tally(workload, &output), tally, "{} made other changes", peer.name);
    }
    let ours = || classes.iter().for_each(|class| _ = black_box(add_calls(class)));
    rows("Add a call to every method", ours, &mut peers, "edit", runs)
}

/// The tally of the classes in a directory, all of which must pass the verifier.
fn checked_tally(workload: &Workload, directory: &Path) -> Tally {
    verify(workload, directory).run();
    read_instructions(&load(directory))
}

fn load(directory: &Path) -> Vec<Vec<u8>> {
    files(directory).iter().map(|file| fs::read(file).unwrap()).collect()
}

fn rows(name: &str, ours: impl Fn(), peers: &mut [Peer], request: &str, runs: usize) -> Vec<Row> {
    let mut sides: Vec<Side> = vec![Box::new(|| timed(&ours))];
    for peer in peers.iter_mut() {
        for _ in 0..WARM_UP_ROUNDS {
            peer.round(request);
        }
        sides.push(Box::new(|| peer.round(request)));
    }
    let figures = take_turns(sides, runs * ROUNDS_FOR_EACH_RUN);
    let (&our, theirs) = figures.split_first().unwrap();
    let row = |peer: &str, their| vec![name.into(), time(our), peer.into(), time(their), ratio(their, our)];
    if peers.is_empty() {
        return vec![row("-", None)];
    }
    peers.iter().zip(theirs).map(|(peer, &their)| row(peer.name, Some(their))).collect()
}

/// A JVM that holds the classes and answers the requests that `LibraryDriver.java` lists.
struct Peer {
    name: &'static str,
    process: Child,
    answers: BufReader<ChildStdout>,
}

impl Peer {
    fn start_all(workload: &Workload) -> Vec<Self> {
        let drivers = [
            ("ASM", workload.asm_driver("WithAsm", JVM_OPTIONS)),
            ("`java.lang.classfile`", workload.classfile_driver("WithJdk", JVM_OPTIONS)),
        ];
        drivers
            .into_iter()
            .filter_map(|(name, driver)| Some(Self::start(name, driver?.arg(workload.classes()))))
            .collect()
    }

    fn start(name: &'static str, driver: Job) -> Self {
        let mut process = driver.command().stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(process.stdout.take().unwrap());
        Self { name, process, answers }
    }

    fn ask(&mut self, request: &str) -> Vec<i64> {
        writeln!(self.process.stdin.as_ref().unwrap(), "{request}").unwrap();
        let mut answer = String::new();
        assert!(self.answers.read_line(&mut answer).unwrap() > 0, "{} has ended", self.name);
        answer.split_whitespace().map(|number| number.parse().unwrap()).collect()
    }

    fn round(&mut self, request: &str) -> Figures {
        let nanoseconds = self.ask(request)[0];
        Figures { seconds: nanoseconds as f64 / 1e9, peak_bytes: None }
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // Waiting closes the driver's input, which ends it.
        _ = self.process.wait();
    }
}
