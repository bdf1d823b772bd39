//! Which input each output name belongs to.

use std::hash::BuildHasher;
use std::sync::Mutex;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Target;
use crate::archive::name;
use crate::cli::run::input::Input;
use crate::cli::run::transcript::{Failure, Result, Transcript};
use crate::locks::lock;

/// A name is locked while its file is written, so there must be enough locks for threads to seldom meet.
const SHARDS: usize = 256;

type Name = Box<[u8]>;

pub(super) struct Claims<'a> {
    shards: Vec<Mutex<Shard<'a>>>,
    losers: Mutex<Vec<(&'a Input, Name)>>,
}

/// Names that differ only by case lie in one shard.
#[derive(Default)]
struct Shard<'a> {
    owners: FxHashMap<Name, &'a Input>,
    /// The [`caseless_hash`] of each name. There are fewer of these than names if two may differ only by case.
    caseless: FxHashSet<u64>,
}

impl Default for Claims<'_> {
    fn default() -> Self {
        Self { shards: (0..SHARDS).map(|_| Mutex::default()).collect(), losers: Mutex::default() }
    }
}

fn caseless_hash(name: &[u8]) -> u64 {
    FxBuildHasher.hash_one(name::fold_case(name))
}

impl<'a> Claims<'a> {
    /// Calls `write` unless an earlier input has the name. Thus the earliest input's file is the one that stays.
    pub fn claim(&self, name: &[u8], from: &'a Input, write: impl FnOnce() -> Result) -> Result {
        let hash = caseless_hash(name);
        let mut shard = lock(self.shard(hash));
        shard.caseless.insert(hash);
        if let Some(rival) = shard.owners.insert(name.into(), from) {
            let has_lost = rival.order < from.order;
            lock(&self.losers).push((if has_lost { from } else { rival }, name.into()));
            if has_lost {
                shard.owners.insert(name.into(), rival);
                return Ok(());
            }
        }
        write()
    }

    fn shard(&self, caseless_hash: u64) -> &Mutex<Shard<'a>> {
        // The low bits choose the place within a shard, so others must choose the shard.
        const LOW_BITS: u32 = 20;
        &self.shards[(caseless_hash >> LOW_BITS) as usize % SHARDS]
    }

    pub fn report_conflicts(&self, target: &Target, report: &mut Transcript) {
        let mut losers = lock(&self.losers);
        losers.sort_by(|a, b| (a.0.order, &a.1).cmp(&(b.0.order, &b.1)));
        for (loser, name) in losers.iter() {
            let owner = lock(self.shard(caseless_hash(name))).owners[name];
            let (path, help) = match target {
                Target::Directory(directory) => {
                    (name::show_path(&directory.path_of(name)), "only the first is written")
                }
                Target::Single(path, _) => (
                    path.as_deref().map_or("standard output".into(), name::show_path),
                    "for more than one class, use -d DIR or name an archive",
                ),
                _ => (format!("the entry {}", name::show(name)), "rename one of them, or leave it out"),
            };
            let is_single = matches!(target, Target::Single(..));
            match owner.order == loser.order {
                true if !is_single => report.warn(format!("{owner} defines {path} twice; the later one is written")),
                true => report.fail(Failure::rejected(format!("{owner} has several classes for {path}")).help(help)),
                _ => {
                    report.fail(Failure::rejected(format!("{owner} and {loser} are both bound for {path}")).help(help))
                }
            }
            if is_single {
                break;
            }
        }
        if let Target::Directory(directory) = target {
            self.report_merged_names(directory, report);
        }
    }

    /// Finds the names that differ only by case and that the file system has taken for one.
    fn report_merged_names(&self, directory: &super::Directory, report: &mut Transcript) {
        let shards: Vec<_> = self.shards.iter().map(lock).filter(|it| it.caseless.len() < it.owners.len()).collect();
        let owners = shards.iter().flat_map(|shard| &shard.owners);
        let mut all: Vec<_> = owners.map(|(name, from)| (caseless_hash(name), *from, name)).collect();
        all.sort_unstable_by_key(|&(hash, from, name)| (hash, from.order, name));
        for pair in all.windows(2) {
            let (first_hash, first, a) = pair[0];
            let (second_hash, second, b) = pair[1];
            if first_hash == second_hash && name::fold_case(a) == name::fold_case(b) && directory.is_one_file(a, b) {
                let path = name::show_path(&directory.path_of(a));
                let failure = Failure::rejected(format!("{first} and {second} are both bound for {path}"));
                report.fail(failure.help("this file system ignores case; write an archive instead"));
            }
        }
    }
}
