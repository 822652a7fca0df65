//! The record of how far each change has come. It is kept in git's folder, under `talkwiki/`, with
//! a folder for each wiki of the repository and a file for each change:
//!
//! | File | Means | Holds |
//! |---|---|---|
//! | `uncommitted/ID` | The change is on disk, or about to be | A [`Pending`], as JSON |
//! | `unpushed/ID` | Its commit is owed to the upstream | The last commit known to hold just this change |
//! | `done/ID` | It is never to be sent again | The commit that may now leave the branch |
//!
//! While the branch follows the upstream, `following` holds a [`Move`], as JSON.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};

use crate::failure::{IoContext, Result};
use crate::git::{Metadata, Repository};

/// In place of a commit in `done/ID`: whichever commit has that id may leave the branch.
const DISCARDED: &str = "discarded";
/// A younger note may be that of a commit which another working tree is still making.
const MIN_AGE_TO_FORGET: Duration = Duration::from_secs(15 * 60);

#[derive(Clone)]
pub(super) struct Journal {
    uncommitted: PathBuf,
    unpushed: PathBuf,
    done: PathBuf,
    following: PathBuf,
    /// Exists once the commits of earlier releases have been noted. It is locked during a push.
    version: PathBuf,
}

/// A change that is not yet committed.
#[derive(Serialize, Deserialize)]
pub(super) struct Pending {
    pub id: String,
    pub metadata: Metadata,
    pub files: Vec<FileVersions>,
    /// Why its last commit failed.
    pub rejection: Option<String>,
}

/// A branch's move from one commit to another. git moves the files first, and then the branch.
#[derive(Serialize, Deserialize)]
pub(super) struct Move {
    pub branch: String,
    pub old: String,
    pub new: String,
}

/// A file on disk before and after a change, each `None` where there is no file.
#[derive(Serialize, Deserialize)]
pub struct FileVersions {
    /// From the wiki's root.
    pub path: String,
    #[serde(with = "as_base64")]
    pub before: Option<Vec<u8>>,
    #[serde(with = "as_base64")]
    pub after: Option<Vec<u8>>,
}

impl Pending {
    /// Its id starts with the time, so that ids sort in the order of writing.
    pub fn new(mut metadata: Metadata, files: Vec<FileVersions>) -> Self {
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        metadata.date = Some(format!("{} +0000", now.as_secs()));
        let id = format!("{:014x}{:06x}", now.as_micros(), fastrand::u32(..1 << 24));
        Self { id, metadata, files, rejection: None }
    }
}

impl Journal {
    pub fn of(repository: &Repository) -> Self {
        let wiki =
            format!("talkwiki/{:016x}", xxhash_rust::xxh3::xxh3_64(repository.prefix.as_bytes()));
        // Files on disk belong to one working tree, but any of them may check a branch out.
        let (own, shared) =
            (repository.git_folder.join(&wiki), repository.common_folder.join(&wiki));
        Self {
            uncommitted: own.join("uncommitted"),
            unpushed: shared.join("unpushed"),
            done: shared.join("done"),
            following: own.join("following"),
            version: shared.join("version"),
        }
    }

    pub fn exists(&self) -> bool {
        self.version.exists()
    }

    pub fn create(&self) -> Result {
        match self.exists() {
            true => Ok(()),
            false => write(&self.version, b"1\n"),
        }
    }

    /// Waits until no other process is pushing or pulling. The lock ends with the file.
    pub fn lock_for_sync(&self) -> Result<File> {
        let file = File::open(&self.version).and_then(|file| file.lock().map(|()| file));
        Ok(file.cannot("lock", &self.version)?)
    }

    /// The same without waiting.
    pub fn try_lock_for_sync(&self) -> Option<File> {
        File::open(&self.version).ok().filter(|file| file.try_lock().is_ok())
    }

    /// The changes that are not yet committed, the oldest first.
    pub fn pending(&self) -> Vec<Pending> {
        let read = |path: PathBuf| serde_json::from_slice(&fs::read(path).ok()?).ok();
        notes_in(&self.uncommitted).into_iter().filter_map(read).collect()
    }

    pub fn put_pending(&self, pending: &Pending) -> Result {
        write(&self.uncommitted.join(&pending.id), &serde_json::to_vec(pending).unwrap_or_default())
    }

    pub fn remove_pending(&self, id: &str) -> Result {
        remove(&self.uncommitted.join(id))
    }

    /// The move that was begun and has not ended.
    pub fn unfinished_move(&self) -> Option<Move> {
        serde_json::from_slice(&fs::read(&self.following).ok()?).ok()
    }

    pub fn begin_move(&self, planned: &Move) -> Result {
        write(&self.following, &serde_json::to_vec(planned).unwrap_or_default())
    }

    pub fn end_move(&self) -> Result {
        remove(&self.following)
    }

    pub fn is_owed(&self, id: &str) -> bool {
        self.unpushed.join(id).exists()
    }

    /// The last commit that was known to hold the owed change `id` and nothing else.
    pub fn commit_of(&self, id: &str) -> Option<String> {
        fs::read_to_string(self.unpushed.join(id)).ok().filter(|commit| !commit.is_empty())
    }

    /// Whether a commit of the change `id` may have been made.
    pub fn knows(&self, id: &str) -> bool {
        self.is_owed(id) || self.done.join(id).exists()
    }

    /// Notes that the change `id` is owed, and that `commit` holds it, which may be unknown yet.
    pub fn mark_owed(&self, id: &str, commit: Option<&str>) -> Result {
        write(&self.unpushed.join(id), commit.unwrap_or_default().as_bytes())
    }

    pub fn mark_delivered(&self, id: &str) -> Result {
        let moved = fs::create_dir_all(&self.done)
            .and_then(|()| fs::rename(self.unpushed.join(id), self.done.join(id)));
        Ok(moved.cannot("write", &self.done)?)
    }

    pub fn mark_discarded(&self, id: &str) -> Result {
        write(&self.done.join(id), DISCARDED.as_bytes())?;
        remove(&self.unpushed.join(id))
    }

    /// Whether `commit` may leave the branch. It may not if the user has amended it since it was sent.
    pub fn is_done(&self, id: &str, commit: &str) -> bool {
        fs::read_to_string(self.done.join(id))
            .is_ok_and(|noted| noted == commit || noted == DISCARDED)
    }

    /// Deletes the older notes on committed changes, but for those whose ids `still_needed` gives.
    pub fn forget_old(&self, still_needed: impl FnOnce() -> Result<Vec<String>>) -> Result {
        let is_old = |path: &PathBuf| {
            let age =
                fs::metadata(path).and_then(|facts| facts.modified()).map(|time| time.elapsed());
            age.is_ok_and(|age| age.is_ok_and(|age| age > MIN_AGE_TO_FORGET))
        };
        let old = Vec::from_iter(
            [&self.unpushed, &self.done]
                .into_iter()
                .flat_map(|folder| notes_in(folder))
                .filter(is_old),
        );
        if old.is_empty() {
            return Ok(());
        }
        let needed = still_needed()?;
        old.iter()
            .filter(|path| !needed.iter().any(|id| path.ends_with(id)))
            .try_for_each(|path| remove(path))
    }
}

/// The files in `folder`, sorted by name, without those that are still being written.
fn notes_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let notes = entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths = Vec::from_iter(notes.map(|entry| entry.path()));
    paths.sort();
    paths
}

/// Writes a file in one step, so that a kill leaves the old contents or the new.
fn write(path: &Path, bytes: &[u8]) -> Result {
    let folder = path.parent().unwrap_or(path);
    let draft = folder.join(format!(".{:016x}", fastrand::u64(..)));
    let written = fs::create_dir_all(folder)
        .and_then(|()| File::create_new(&draft)?.write_all(bytes))
        .and_then(|()| fs::rename(&draft, path));
    Ok(written.cannot("write", path)?)
}

fn remove(path: &Path) -> Result {
    match fs::remove_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        removed => Ok(removed.cannot("delete", path)?),
    }
}

mod as_base64 {
    use base64::prelude::{BASE64_STANDARD, Engine};
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(bytes: &Option<Vec<u8>>, out: S) -> Result<S::Ok, S::Error> {
        bytes.as_ref().map(|bytes| BASE64_STANDARD.encode(bytes)).serialize(out)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Vec<u8>>, D::Error> {
        let text = Option::<String>::deserialize(input)?;
        text.map(|text| BASE64_STANDARD.decode(text)).transpose().map_err(D::Error::custom)
    }
}
