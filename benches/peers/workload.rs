//! The tools, and the files that they work on. Each file is made when a row first needs it.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

use classforge::archive::{Archive, Jdk};
use tempfile::TempDir;

use crate::job::Job;

pub struct Workload {
    scratch: TempDir,
    jdk: Jdk,
}

impl Workload {
    pub fn new() -> Self {
        let in_memory = Some(PathBuf::from("/dev/shm")).filter(|path| path.is_dir());
        let parent = tool("BENCH_DIR").or(in_memory).unwrap_or_else(env::temp_dir);
        let jdk = Jdk::open(Jdk::default_home().expect("a JDK is needed: set JAVA_HOME")).unwrap();
        Self { scratch: TempDir::with_prefix_in("classforge-bench-", parent).unwrap(), jdk }
    }

    pub fn describe(&self) -> String {
        let files = files(&self.classes());
        let megabytes = files.iter().map(|file| file.metadata().unwrap().len()).sum::<u64>() as f64 / 1e6;
        format!("java.base of JDK {}: {} classes, {megabytes:.1} MB", self.jdk.release().unwrap_or(0), files.len())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// The file or directory of this name, which `make` creates the first time.
    pub fn made<R>(&self, name: &str, make: impl FnOnce(&Path) -> R) -> PathBuf {
        let path = self.path(name);
        if !path.exists() {
            make(&path);
        }
        path
    }

    pub fn classes(&self) -> PathBuf {
        self.made("classes", |directory| {
            let image = Archive::open(self.jdk.home().join("lib/modules")).unwrap();
            let mut bytes = Vec::new();
            for entry in image.entries().unwrap().iter().filter(|entry| entry.is_class()) {
                if let Some(name) = str::from_utf8(entry.name()).unwrap().strip_prefix("java.base/") {
                    image.read(entry, &mut bytes).unwrap();
                    fs::create_dir_all(directory.join(name).parent().unwrap()).unwrap();
                    fs::write(directory.join(name), &bytes).unwrap();
                }
            }
        })
    }

    pub fn jar(&self) -> PathBuf {
        self.made("classes.jar", |jar| self.pack("-cMf", jar, &self.classes()))
    }

    /// A jar with the classes ten times over, in ten directories.
    pub fn tenfold_jar(&self) -> PathBuf {
        self.made("tenfold.jar", |jar| {
            let classes = self.classes();
            let copies = self.path("tenfold");
            for file in files(&classes) {
                for copy in 0..10 {
                    let link = copies.join(copy.to_string()).join(file.strip_prefix(&classes).unwrap());
                    fs::create_dir_all(link.parent().unwrap()).unwrap();
                    fs::hard_link(&file, link).unwrap();
                }
            }
            self.pack("-cMf", jar, &copies);
        })
    }

    /// Runs the JDK's `jar`.
    pub fn pack(&self, flags: &str, archive: &Path, directory: &Path) {
        self.jdk_tool("jar").arg(flags).arg(archive).arg("-C").arg(directory).arg(".").run();
    }

    pub fn binary(&self) -> PathBuf {
        tool("CLASSFORGE").unwrap_or(env!("CARGO_BIN_EXE_classforge").into())
    }

    pub fn classforge(&self, words: &[&str]) -> Job {
        Job::new(self.binary()).args(words)
    }

    pub fn krakatau(&self, words: &[&str]) -> Option<Job> {
        Some(Job::new(tool("KRAKATAU")?).args(words))
    }

    pub fn jasmin(&self) -> Option<Job> {
        Some(self.jdk_tool("java").arg("-jar").arg(tool("JASMIN")?))
    }

    pub fn asmtools(&self, command: &str) -> Option<Job> {
        Some(self.jdk_tool("java").arg("-jar").arg(tool("ASMTOOLS")?).arg(command))
    }

    /// A driver that uses `java.lang.classfile`, if the JDK has that.
    pub fn classfile_driver(&self, class: &str, jvm_options: &[&str]) -> Option<Job> {
        self.jdk.release().filter(|&release| release >= 24)?;
        Some(self.driver(class, jvm_options, None))
    }

    /// A driver that uses ASM, if that is at hand.
    pub fn asm_driver(&self, class: &str, jvm_options: &[&str]) -> Option<Job> {
        Some(self.driver(class, jvm_options, Some(tool("ASM")?)))
    }

    /// One of the Java programs beside this file, compiled beforehand so that only its run is timed.
    fn driver(&self, class: &str, jvm_options: &[&str], library: Option<PathBuf>) -> Job {
        let class_path = env::join_paths([self.path(class)].into_iter().chain(library)).unwrap();
        self.made(class, |output| {
            let sources = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers");
            let javac = self.jdk_tool("javac").arg("-cp").arg(&class_path).arg("-sourcepath").arg(&sources);
            javac.writes("-d", output).arg(sources.join(class).with_extension("java")).run()
        });
        self.jdk_tool("java").args(jvm_options).arg("-cp").arg(class_path).arg(class)
    }

    fn jdk_tool(&self, name: &str) -> Job {
        Job::new(self.jdk.home().join("bin").join(name))
    }
}

fn tool(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).map(|path| std::path::absolute(path).unwrap())
}

/// Every file below the directory, in the order of their paths.
pub fn files(directory: &Path) -> Vec<PathBuf> {
    let mut children: Vec<_> = directory.read_dir().unwrap().map(|child| child.unwrap().path()).collect();
    children.sort();
    children.into_iter().flat_map(|child| if child.is_dir() { files(&child) } else { vec![child] }).collect()
}

pub fn empty_directory(directory: &Path) {
    if directory.exists() {
        fs::remove_dir_all(directory).unwrap();
    }
    fs::create_dir_all(directory).unwrap();
}
