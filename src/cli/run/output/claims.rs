//! Which input each output name belongs to.

use std::hash::BuildHasher;
use std::sync::Mutex;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Target;
use crate::archive::name;
use crate::cli::run::input::Input;
use crate::cli::run::transcript::{Failure, Result, Transcript};
use crate::locks::lock;

/// A name is locked while its file is written, so there must be enough locks for threads to seldom meet.
const SHARDS: usize = 256;

type Name = Box<[u8]>;
type Owners<'a> = FxHashMap<Name, &'a Input>;

pub(super) struct Claims<'a> {
    owners: Vec<Mutex<Owners<'a>>>,
    losers: Mutex<Vec<(&'a Input, Name)>>,
}

impl Default for Claims<'_> {
    fn default() -> Self {
        Self { owners: (0..SHARDS).map(|_| Mutex::default()).collect(), losers: Mutex::default() }
    }
}

impl<'a> Claims<'a> {
    /// Calls `write` unless an earlier input has the name. Thus the earliest input's file is the one that stays.
    pub fn claim(&self, name: &[u8], from: &'a Input, write: impl FnOnce() -> Result) -> Result {
        let mut owners = lock(self.shard(name));
        if let Some(rival) = owners.insert(name.into(), from) {
            let has_lost = rival.order < from.order;
            lock(&self.losers).push((if has_lost { from } else { rival }, name.into()));
            if has_lost {
                owners.insert(name.into(), rival);
                return Ok(());
            }
        }
        write()
    }

    fn shard(&self, name: &[u8]) -> &Mutex<Owners<'a>> {
        // The low bits choose the place within a shard, so others must choose the shard.
        const LOW_BITS: u32 = 20;
        &self.owners[(FxBuildHasher.hash_one(name) >> LOW_BITS) as usize % SHARDS]
    }

    pub fn report_conflicts(&self, target: &Target, report: &mut Transcript) {
        let mut losers = lock(&self.losers);
        losers.sort_by(|a, b| (a.0.order, &a.1).cmp(&(b.0.order, &b.1)));
        for (loser, name) in losers.iter() {
            let owner = lock(self.shard(name))[name];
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
        let shards: Vec<_> = self.owners.iter().map(lock).collect();
        let mut folded = Vec::new();
        let mut fold = |name: &[u8]| {
            if !name.is_ascii() {
                return FxBuildHasher.hash_one(name::fold_case(name));
            }
            name.clone_into(&mut folded);
            folded.make_ascii_uppercase();
            FxBuildHasher.hash_one(&folded)
        };
        let mut all: Vec<_> =
            shards.iter().flat_map(|it| it.iter()).map(|(name, from)| (fold(name), *from, name)).collect();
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
