//! The tables that the benchmark prints, in Markdown.

use crate::measure::Figures;
use crate::workload::Workload;

pub struct Table {
    pub title: &'static str,
    pub columns: &'static [Column],
    pub groups: &'static [Group],
}

pub enum Column {
    Words(&'static str),
    Figure(&'static str),
}

/// A key for the command line, and what measures some rows together, given the number of runs.
pub type Group = (&'static str, fn(&Workload, usize) -> Vec<Row>);

pub type Row = Vec<String>;

impl Table {
    pub fn keys(&self) -> impl Iterator<Item = &'static str> {
        self.groups.iter().map(|&(key, _)| key)
    }

    /// Measures the chosen rows, and prints each as soon as it is known.
    pub fn print(&self, workload: &Workload, runs: usize, is_chosen: impl Fn(&str) -> bool) {
        if !self.keys().any(&is_chosen) {
            return;
        }
        println!("\n### {}\n", self.title);
        let heads = self.columns.iter().map(|column| match *column {
            Column::Words(name) => (name.to_owned(), "---".to_owned()),
            Column::Figure(name) => (name.to_owned(), "---:".to_owned()),
        });
        let (names, alignments): (Row, Row) = heads.unzip();
        let groups = self.groups.iter().filter(|(key, _)| is_chosen(key));
        for row in [names, alignments].into_iter().chain(groups.flat_map(|(_, measure)| measure(workload, runs))) {
            assert_eq!(row.len(), self.columns.len(), "{row:?}");
            println!("| {} |", row.join(" | "));
        }
    }
}

/// What stands where a peer is not at hand.
const ABSENT: &str = "-";

pub fn time(figures: impl Into<Option<Figures>>) -> String {
    match figures.into().map(|figures| figures.seconds * 1e3) {
        Some(milliseconds) if milliseconds < 100.0 => format!("{milliseconds:.1} ms"),
        Some(milliseconds) => format!("{milliseconds:.0} ms"),
        None => ABSENT.into(),
    }
}

pub fn memory(figures: impl Into<Option<Figures>>) -> String {
    let bytes = figures.into().and_then(|figures| figures.peak_bytes);
    bytes.map_or(ABSENT.into(), |bytes| format!("{:.1} MiB", bytes as f64 / f64::from(1 << 20)))
}

/// How many times as long as `base` the other side takes.
pub fn ratio(other: impl Into<Option<Figures>>, base: Figures) -> String {
    other.into().map_or(ABSENT.into(), |other| format!("{:.2}", other.seconds / base.seconds))
}
