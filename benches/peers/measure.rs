//! Taking turns, so that the machine's noise falls on every side of a comparison.

use std::time::Instant;

/// A turn of all sides that takes less than this many seconds is too noisy for a handful of runs.
const BRIEF_TURN: f64 = 0.03;
const RUNS_FOR_EACH_BRIEF_ONE: usize = 40;

#[derive(Clone, Copy)]
pub struct Figures {
    pub seconds: f64,
    /// Known only for a whole process.
    pub peak_bytes: Option<u64>,
}

/// One side of a comparison. Each call runs it once.
pub type Side<'s> = Box<dyn FnMut() -> Figures + 's>;

/// Runs `work` in this process.
pub fn timed(work: impl FnOnce()) -> Figures {
    let start = Instant::now();
    work();
    Figures { seconds: start.elapsed().as_secs_f64(), peak_bytes: None }
}

/// The median time and the highest peak of each side.
pub fn take_turns<'s>(sides: impl IntoIterator<Item = Side<'s>>, runs: usize) -> Vec<Figures> {
    let mut sides = Vec::from_iter(sides);
    let mut turn = || Vec::from_iter(sides.iter_mut().map(|side| side()));
    let mut turns = vec![turn()];
    let is_brief = turns[0].iter().map(|run| run.seconds).sum::<f64>() < BRIEF_TURN;
    let runs = if is_brief { runs * RUNS_FOR_EACH_BRIEF_ONE } else { runs };
    turns.resize_with(runs, turn);
    (0..sides.len()).map(|side| summary(turns.iter().map(|turn| turn[side]).collect())).collect()
}

/// Fewer runs, for a comparison that takes long and whose ratio leaves no doubt.
pub fn fewer(runs: usize) -> usize {
    runs.div_ceil(2)
}

fn summary(mut runs: Vec<Figures>) -> Figures {
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Figures { seconds: runs[runs.len() / 2].seconds, peak_bytes: runs.iter().filter_map(|run| run.peak_bytes).max() }
}

pub const CORES: usize = 2;

/// Keeps this process and its children on two cores, where the system can.
pub fn use_two_cores() {
    #[cfg(target_os = "linux")]
    {
        use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};
        let allowed = sched_getaffinity(None).unwrap();
        let mut chosen = CpuSet::new();
        (0..CpuSet::MAX_CPU).filter(|&core| allowed.is_set(core)).take(CORES).for_each(|core| chosen.set(core));
        sched_setaffinity(None, &chosen).unwrap();
    }
}
