//! Brings the branch and the files here up to date with the upstream, as `git pull --rebase` would,
//! but only where that touches none of the user's own work.

use std::time::Duration;

use super::Outbox;
use super::ahead::{self, Ahead};
use super::commit::Direction;
use crate::edit::disk::Lock;
use crate::failure::Result;
use crate::git::{Destination, Patch};

/// A writer is waiting, and can do without the newest upstream.
const PULL_SILENCE_LIMIT: Duration = Duration::from_secs(5);

/// What to do with a change that conflicts with the upstream.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnConflict {
    /// Leave the branch as it is, for its user to rebase.
    KeepOnBranch,
    /// Move the change to a branch of its own, so that a server goes on showing what others push.
    SetAside,
}

impl Outbox {
    /// Fetches and follows the upstream, unless another process is doing so.
    pub(super) fn pull(&self) -> Result {
        let Some(_syncing) = self.journal.try_lock_for_sync() else { return Ok(()) };
        let branch = self.repository.check_can_commit()?;
        let destination = Destination::of(&self.repository, &branch)?;
        let upstream = destination.fetch(PULL_SILENCE_LIMIT)?;
        self.follow(&destination, &branch, &upstream, OnConflict::KeepOnBranch).map(drop)
    }

    /// Moves `branch` onto `upstream`, with the owed commits on top. Returns whether it is there now.
    pub(super) fn follow(
        &self,
        destination: &Destination<'_>,
        branch: &str,
        upstream: &str,
        on_conflict: OnConflict,
    ) -> Result<bool> {
        let (repository, lock) = (&self.repository, Lock::take(&self.wiki)?);
        let is_still_on_branch =
            repository.check_can_commit().is_ok_and(|current| current == branch);
        let Some(head) = repository.resolve("HEAD").filter(|_| is_still_on_branch) else {
            return Ok(false);
        };
        if head == upstream {
            return Ok(true);
        }
        let ahead = self.ahead(destination, &head, upstream)?;
        let stay = || {
            Ok(repository.git(&["merge-base", "--is-ancestor", upstream, &head]).output().is_ok()
                && !ahead.iter().any(|commit| matches!(commit, Ahead::Done(_))))
        };
        if ahead.iter().any(|commit| matches!(commit, Ahead::Users { .. })) {
            return stay();
        }
        let replay = self.replay(upstream, ahead::owed(&ahead), usize::MAX)?;
        if replay.tip == head
            || on_conflict == OnConflict::KeepOnBranch && !replay.conflicts.is_empty()
        {
            return stay();
        }
        if on_conflict == OnConflict::SetAside {
            self.clear_the_way(&lock, &Patch::between(repository, &head, &replay.tip)?)?;
        }

        // Without this, a file that was only touched would count as changed.
        let _ = repository.git(&["update-index", "-q", "--refresh"]).output();
        let check_out = |options: &[&str], old: &str, new: &str| {
            repository.git(&["read-tree", "-m", "-u"]).args(options).args([old, new]).output()
        };
        // git refuses to overwrite a file that has uncommitted changes.
        if check_out(&["--dry-run"], &head, &replay.tip).is_err() {
            return stay();
        }
        for (change, _) in &replay.conflicts {
            self.set_aside(&change.id, &change.commit.metadata, &self.patch_in(&change.commit)?.1)?;
        }
        if check_out(&[], &head, &replay.tip).is_err() {
            return stay();
        }
        let is_moved = repository.move_head(&replay.tip, &head).is_ok();
        if !is_moved {
            let _ = check_out(&[], &replay.tip, &head);
        }
        Ok(is_moved)
    }

    /// Sets aside the rejected changes whose uncommitted text is in the files that `incoming` changes.
    fn clear_the_way(&self, lock: &Lock, incoming: &Patch) -> Result {
        for pending in
            self.journal.pending().iter().rev().filter(|pending| pending.rejection.is_some())
        {
            let mut paths = pending.files.iter().map(|file| self.path_in_git(&file.path));
            if paths.any(|own| incoming.paths().any(|path| path == own)) {
                self.set_aside_pending(pending)?;
                lock.apply(&self.disk_updates(&pending.files, Direction::Undo)?)?;
            }
        }
        Ok(())
    }
}
