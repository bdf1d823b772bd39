//! An archive as the destination, new or to be updated.

use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::archive::rebuild::{Addition, Changes, NewArchive, NoticeKind, Staged, Target, Wrapping};
use crate::archive::{self, Archive, ErrorKind, name};
use crate::cli::run::transcript::{Failure, Result, Status, Transcript};
use crate::locks::lock;

pub(super) struct Jar {
    path: PathBuf,
    work: Work,
    launch_script: Mutex<Vec<u8>>,
}

enum Work {
    Create(NewArchive),
    Update(Changes, Target),
}

impl Jar {
    pub fn create(path: &Path) -> Result<Self> {
        let archive = source_date()?.into_iter().fold(NewArchive::new(), NewArchive::with_date);
        Ok(Self { path: path.to_owned(), work: Work::Create(archive), launch_script: Mutex::default() })
    }

    pub fn update(target: &Target) -> Result<Self> {
        let changes = source_date()?.into_iter().fold(Changes::new(), Changes::with_date);
        Ok(Self {
            path: target.file.clone(),
            work: Work::Update(changes, target.clone()),
            launch_script: Mutex::default(),
        })
    }

    pub fn without_signature(self) -> Self {
        let work = match self.work {
            Work::Create(archive) => Work::Create(archive.without_signature()),
            Work::Update(changes, target) => Work::Update(changes.without_broken_signatures(), target),
        };
        Self { work, ..self }
    }

    /// Gives a new archive what the one had that its text came from.
    pub fn with_wrapping(self, mut wrapping: Wrapping) -> Self {
        let Work::Create(archive) = self.work else { return self };
        wrapping.is_jmod &= !super::has_archive_extension(&self.path);
        Self { work: Work::Create(archive.with_wrapping(wrapping)), ..self }
    }

    pub fn add(&self, addition: Addition) -> Result {
        let outcome = match &self.work {
            Work::Create(archive) => archive.add_ranked(addition),
            Work::Update(changes, _) => changes.put_ranked(addition),
        };
        outcome.map_err(writing)
    }

    pub fn set_launch_script(&self, script: &[u8]) {
        *lock(&self.launch_script) = script.to_vec();
    }

    pub fn write(self, report: &mut Transcript) -> Result {
        let script = std::mem::take(&mut *lock(&self.launch_script));
        let staged = match self.work {
            Work::Create(archive) => archive.with_launch_script(script).stage(&self.path),
            Work::Update(changes, target) => changes.stage(&target),
        };
        let staged = staged.map_err(writing)?;
        show_notices(&staged, report);
        // Under --strict a warning is an error, and then the old file stays.
        if report.status != Status::Success {
            note_unwritten(&self.path, report);
            return Ok(());
        }
        staged.publish().map(drop).map_err(writing)
    }

    pub fn abandon(self, report: &mut Transcript) {
        note_unwritten(&self.path, report);
    }
}

/// What a file that is written over is, if it is a zip file.
pub(super) fn wrapping_of_existing(path: &Path) -> Option<Wrapping> {
    let storage = archive::storage::Storage::open(super::regular_file(path)?).ok().filter(Archive::recognises)?;
    Some(Wrapping { is_jmod: storage.has_at(0, archive::zip::JMOD_MAGIC), ..Wrapping::default() })
}

fn source_date() -> Result<Option<u64>> {
    let Some(value) = std::env::var_os("SOURCE_DATE_EPOCH").filter(|value| !value.is_empty()) else { return Ok(None) };
    let seconds = value.to_str().and_then(|value| value.parse().ok());
    seconds.map(Some).ok_or_else(|| Failure::trouble("SOURCE_DATE_EPOCH is not a number of seconds"))
}

fn writing(error: archive::Error) -> Failure {
    match &error.kind {
        ErrorKind::Io(cause) => Failure::writing(&error.path, cause),
        _ => error.into(),
    }
}

fn show_notices(staged: &Staged, report: &mut Transcript) {
    for notice in &staged.notices {
        match notice.kind {
            NoticeKind::SignatureBroken(_) => report.warn(format!("{notice}, or use --drop-signature")),
            _ if notice.is_warning() => report.warn(notice.to_string()),
            _ => report.note(notice.to_string()),
        }
    }
}

fn note_unwritten(path: &Path, report: &mut Transcript) {
    let fate = if path.exists() { "is left as it was" } else { "is not written" };
    report.note(format!("{} {fate}, because of the errors", name::show_path(path)));
}
