//! Times classforge beside its peers on a JDK's java.base, and prints the tables of docs/performance.md.
//!
//! ```text
//! cargo bench --bench peers                    every row whose peer is at hand
//! cargo bench --bench peers -- verify floor    the rows whose key has one of these words
//! ```
//!
//! | Variable | Meaning |
//! | --- | --- |
//! | `KRAKATAU` | Krakatau 2's executable |
//! | `ASMTOOLS` | AsmTools' jar |
//! | `JASMIN` | Jasmin 2.4's jar |
//! | `ASM` | The jar of the library ASM |
//! | `JAVA_HOME` | The JDK that gives the classes and runs the Java peers; 24 or later for `java.lang.classfile` |
//! | `BENCH_DIR` | Where files are written; `/dev/shm` by default. `scale` needs 3 GB there. |
//! | `BENCH_RUNS` | How often each side runs; 5 by default. The median counts. |
//! | `CLASSFORGE` | A binary to measure in place of the one that Cargo has built |

mod commands;
mod floors;
mod jasmin;
mod job;
mod library;
mod library_jobs;
#[cfg(feature = "lsp")]
mod lsp;
mod measure;
mod options;
mod table;
mod tools;
mod workload;

use std::env;

use table::Table;
use workload::Workload;

const TABLES: [Table; 4] = [tools::TABLE, options::TABLE, floors::TABLE, library::TABLE];
/// The key of the language server's table.
const LSP: &str = "lsp";

fn main() {
    job::launch_if_asked();
    let arguments: Vec<_> = env::args().skip(1).collect();
    // `cargo test --all-targets` also runs this program, without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return;
    }
    let words: Vec<_> = arguments.iter().filter(|argument| !argument.starts_with('-')).collect();
    let keys: Vec<_> = TABLES.iter().flat_map(Table::keys).chain([LSP]).collect();
    for word in &words {
        assert!(keys.iter().any(|key| selects(word, key)), "`{word}` is in none of the keys {keys:?}");
    }
    let is_chosen = |key: &str| words.is_empty() || words.iter().any(|word| selects(word, key));
    let runs = env::var("BENCH_RUNS").map_or(5, |runs| runs.parse().expect("BENCH_RUNS should be a number"));
    assert!(runs > 0, "BENCH_RUNS should not be 0");

    measure::use_two_cores();
    let workload = Workload::new();
    println!("{}", workload.describe());
    for table in TABLES {
        table.print(&workload, runs, is_chosen);
    }
    #[cfg(feature = "lsp")]
    if is_chosen(LSP) {
        print!("\n### The language server\n\n{}", lsp::table(&workload, runs));
    }
}

fn selects(word: &str, key: &str) -> bool {
    word == key || key.split('-').any(|part| part == word)
}
