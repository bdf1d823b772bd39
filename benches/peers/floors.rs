//! The work that a command cannot avoid, done alone on the same cores. It runs in this process, so that starting a
//! process and finding the files count against the command only.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use classforge::archive::Archive;

use crate::commands::{JASM, asm, dis, text, verify};
use crate::job::Job;
use crate::measure::{CORES, Side, take_turns, timed};
use crate::table::Column::{Figure, Words};
use crate::table::{Row, Table, ratio, time};
use crate::workload::{Workload, empty_directory, files};

pub const TABLE: Table = Table {
    title: "How close each job is to the fastest possible",
    columns: &[
        Words("Job"),
        Figure("Time"),
        Words("Work that it cannot avoid"),
        Figure("That work alone"),
        Figure("Times as long"),
    ],
    groups: &[
        ("floor-verify", |it, runs| {
            let jar = it.jar();
            let floor: Side = Box::new(|| timed(|| inflate(&jar)));
            rows("`verify`", &verify(it, &jar), [("Inflating the jar", floor)], runs)
        }),
        ("floor-dis", |it, runs| {
            let jar = it.jar();
            let outputs = Tree::like(&text(it, &jar, JASM));
            let floors = [
                ("Writing the text files", writing(it, &outputs, || ())),
                ("Inflating the jar and writing the text files", writing(it, &outputs, || inflate(&jar))),
            ];
            rows("`dis`", &dis(it, &jar, JASM), floors, runs)
        }),
        ("floor-asm", |it, runs| {
            let sources = files(&text(it, &it.jar(), JASM));
            let outputs = Tree::like(&it.classes());
            let floors = [
                ("Writing the class files", writing(it, &outputs, || ())),
                ("Reading the sources and writing the class files", writing(it, &outputs, || read(&sources))),
            ];
            rows("`asm`", &asm(it, &it.jar(), JASM), floors, runs)
        }),
    ],
};

fn rows<'s>(name: &str, job: &'s Job, floors: impl IntoIterator<Item = (&'s str, Side<'s>)>, runs: usize) -> Vec<Row> {
    let (works, sides): (Vec<_>, Vec<_>) = floors.into_iter().unzip();
    let figures = take_turns([job.side()].into_iter().chain(sides), runs);
    let (&ours, floors) = figures.split_first().unwrap();
    let row = |(work, &floor): (&str, _)| vec![name.into(), time(ours), work.into(), time(floor), ratio(ours, floor)];
    works.into_iter().zip(floors).map(row).collect()
}

/// Does `work` for each item, on all cores. Each thread has a buffer of its own.
fn in_parallel<T: Sync>(items: &[T], work: impl Fn(&T, &mut Vec<u8>) + Sync) {
    let next = AtomicUsize::new(0);
    thread::scope(|scope| {
        for _ in 0..CORES {
            scope.spawn(|| {
                let mut buffer = Vec::new();
                while let Some(item) = items.get(next.fetch_add(1, Ordering::Relaxed)) {
                    work(item, &mut buffer);
                }
            });
        }
    });
}

fn inflate(jar: &Path) {
    let archive = Archive::open(jar).unwrap();
    let mut entries = archive.entries().unwrap();
    entries.retain(|entry| entry.is_class());
    in_parallel(&entries, |entry, buffer| archive.read(entry, buffer).unwrap());
}

fn read(files: &[PathBuf]) {
    in_parallel(files, |file, buffer| {
        buffer.clear();
        File::open(file).unwrap().read_to_end(buffer).unwrap();
    });
}

/// Runs `input` and then writes the files.
fn writing<'s>(workload: &Workload, outputs: &'s Tree, input: impl Fn() + 's) -> Side<'s> {
    let root = workload.path("theirs");
    Box::new(move || {
        empty_directory(&root);
        timed(|| {
            input();
            outputs.write(&root);
        })
    })
}

/// The relative paths and the sizes of some files, by directory.
struct Tree(Vec<(PathBuf, Vec<(PathBuf, usize)>)>);

impl Tree {
    fn like(root: &Path) -> Self {
        let mut directories = BTreeMap::<PathBuf, Vec<_>>::new();
        for file in files(root) {
            let size = fs::metadata(&file).unwrap().len() as usize;
            let file = file.strip_prefix(root).unwrap();
            directories.entry(file.parent().unwrap().into()).or_default().push((file.into(), size));
        }
        Self(Vec::from_iter(directories))
    }

    /// A thread takes a directory at a time, so that the threads do not wait for its lock. The bytes come from one
    /// buffer, which stays in the processor's cache as a command's output does.
    fn write(&self, root: &Path) {
        in_parallel(&self.0, |(directory, files), buffer| {
            fs::create_dir_all(root.join(directory)).unwrap();
            for (file, size) in files {
                buffer.resize(buffer.len().max(*size), b'x');
                fs::write(root.join(file), &buffer[..*size]).unwrap();
            }
        });
    }
}
