//! Commits the changes that the journal has as pending.

use std::collections::HashMap;

use talkwiki_parser::revise;

use super::Outbox;
use super::journal::{FileVersions, Pending};
use crate::edit::disk::{self, Lock};
use crate::failure::{Result, refusal};
use crate::git::{self, Entry, FileChange, Metadata, Patch};

/// How far back to look for the commit of a change whose writer was killed.
const RECENT_COMMITS: &str = "--max-count=200";

/// Which pending changes to try.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Retry {
    /// Only those that have not failed before.
    Nothing,
    /// Those that a hook rejected, too.
    Rejected,
}

enum Outcome {
    Committed,
    /// The branch has changed, and the change no longer applies to it.
    Conflict,
    Rejected(String),
}

impl Outbox {
    /// Waits for any writer to finish, and commits what is pending.
    pub fn commit_all(&self, retry: Retry) -> Result {
        self.commit_pending(&Lock::take(&self.wiki)?, retry)
    }

    /// Commits what is pending, in its order. A change that fails stays pending, with the cause.
    pub fn commit_pending(&self, lock: &Lock, retry: Retry) -> Result {
        self.adopt_legacy_journal()?;
        self.finish_interrupted_move(lock)?;
        let is_due = |pending: &Pending| pending.rejection.is_none() || retry == Retry::Rejected;
        for mut pending in self.journal.pending().into_iter().filter(is_due) {
            self.repository.check_can_commit()?;
            // A kill may have come between the commit and the journal.
            if self.journal.knows(&pending.id)
                && self.is_in_recent_commits(&pending.id, &["--branches", "--remotes"])
            {
                self.journal.remove_pending(&pending.id)?;
                continue;
            }
            let missing = self.disk_updates(&pending.files, Direction::Apply)?;
            if !missing.is_empty() && pending.rejection.is_some() {
                // Someone has taken a rejected change out of the files, and would not want it back.
                self.set_aside_pending(&pending)?;
                continue;
            }
            // A kill or a `git reset` may have come between the journal and the files.
            lock.apply(&missing)?;
            match self.try_commit(&pending, &pending.metadata)? {
                Outcome::Committed => self.journal.remove_pending(&pending.id)?,
                Outcome::Conflict => {
                    self.set_aside_pending(&pending)?;
                    lock.apply(&self.disk_updates(&pending.files, Direction::Undo)?)?;
                }
                Outcome::Rejected(cause) => {
                    pending.rejection = Some(cause);
                    self.journal.put_pending(&pending)?;
                }
            }
        }
        Ok(())
    }

    /// Commits the change `id`, which was recorded under this `lock`, or else takes it back.
    pub fn commit_or_undo(
        &self,
        lock: &Lock,
        id: &str,
        undo: &[(String, Option<Vec<u8>>)],
    ) -> Result {
        let Some(pending) = self.journal.pending().into_iter().find(|pending| pending.id == id)
        else {
            return Ok(());
        };
        // git knows the user's time zone.
        let metadata = Metadata { date: None, ..pending.metadata.clone() };
        let cause = match self.try_commit(&pending, &metadata)? {
            Outcome::Committed => return self.journal.remove_pending(id),
            Outcome::Conflict => "the branch changed meanwhile".to_owned(),
            Outcome::Rejected(cause) => cause,
        };
        lock.apply(undo)?;
        self.journal.remove_pending(id)?;
        Err(refusal(
            format!("git did not commit this, so nothing was written: {cause}"),
            "mend that, and try again",
        )
        .into())
    }

    fn try_commit(&self, pending: &Pending, metadata: &Metadata) -> Result<Outcome> {
        // Noted after the commit, a kill between the two would leave it unpushed for ever.
        self.journal.mark_owed(&pending.id, None)?;
        let (repository, head) = (&self.repository, self.repository.resolve("HEAD"));
        let attempt = || {
            let (patch, entries) = self.patch_of(&pending.files, head.as_deref())?;
            let is_ignored = |path: &&str| !entries.contains_key(*path) && repository.ignores(path);
            if let Some(path) = patch.paths().find(is_ignored) {
                return Ok(Outcome::Rejected(format!("a `.gitignore` lists `{path}`")));
            }
            let Ok(updates) = patch.apply_to_entries(repository, &entries)? else {
                return Ok(Outcome::Conflict);
            };
            if !updates.is_empty() {
                let commit =
                    repository.commit(head.as_deref(), &patch, &updates, metadata, &pending.id)?;
                // Without this note, the next push takes the commit on trust.
                let _ = self.journal.mark_owed(&pending.id, Some(&commit));
            }
            git::Result::Ok(Outcome::Committed)
        };
        Ok(attempt().unwrap_or_else(|error| Outcome::Rejected(error.to_string())))
    }

    /// Whether one of the last commits of `revisions` holds the change `id`.
    pub(super) fn is_in_recent_commits(&self, id: &str, revisions: &[&str]) -> bool {
        let recent = self.repository.log(&[&[RECENT_COMMITS], revisions].concat(), &[]);
        recent.unwrap_or_default().iter().any(|commit| commit.change_id() == Some(id))
    }

    /// `files` as a patch, and what the commit `head` has at their paths.
    pub(super) fn patch_of(
        &self,
        files: &[FileVersions],
        head: Option<&str>,
    ) -> git::Result<(Patch, HashMap<String, Entry>)> {
        let repository = &self.repository;
        let paths = Vec::from_iter(files.iter().map(|file| self.path_in_git(&file.path)));
        let names = Vec::from_iter(paths.iter().map(String::as_str));
        let entries = head.map_or(Ok(HashMap::new()), |head| repository.entries(head, &names))?;
        let mut patch = Patch { files: Vec::new() };
        for (file, path) in files.iter().zip(paths) {
            let committed = entries.get(&path);
            let store = |bytes: &Option<Vec<u8>>| {
                bytes.as_ref().map(|bytes| repository.store(&path, bytes, committed)).transpose()
            };
            // A filter that encrypts may store the same text differently each time.
            let on_branch =
                committed.map(|entry| repository.working_form(&entry.id, &path)).transpose()?;
            let before =
                if on_branch == file.before { committed.cloned() } else { store(&file.before)? };
            let after = store(&file.after)?;
            patch.files.push(FileChange { old_path: path.clone(), path, before, after });
        }
        Ok((patch, entries))
    }

    /// What must be written for the disk to have the change in `files`, or to be without it. A file
    /// in which the same lines have changed again is left alone.
    pub(super) fn disk_updates(
        &self,
        files: &[FileVersions],
        direction: Direction,
    ) -> Result<Vec<(String, Option<Vec<u8>>)>> {
        let mut updates = Vec::new();
        for FileVersions { path, before, after } in files {
            let (from, to) =
                if direction == Direction::Apply { (before, after) } else { (after, before) };
            let now = disk::read_exactly(&self.wiki, path)?;
            if now == *to {
                continue;
            }
            if now == *from {
                updates.push((path.clone(), to.clone()));
            } else if let Some(now) = now {
                let [from, to] = [from, to].map(|bytes| bytes.as_deref().unwrap_or_default());
                let differs =
                    |merged: &Vec<u8>| revise::whole_text(merged) != revise::whole_text(&now);
                updates.extend(
                    git::merge(path, from, &now, to)
                        .filter(differs)
                        .map(|merged| (path.clone(), Some(merged))),
                );
            }
        }
        Ok(updates)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Apply,
    Undo,
}
