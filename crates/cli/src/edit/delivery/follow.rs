//! Brings the branch and the files here up to date with the upstream, as `git pull --rebase` would,
//! but only where that touches none of the user's own work.

use std::time::Duration;

use super::Outbox;
use super::ahead::{self, Ahead};
use super::commit::Direction;
use super::journal::Move;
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
        self.finish_interrupted_move(&lock)?;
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
        // git refuses to overwrite a file that has uncommitted changes.
        let dry_run = repository.git(&["read-tree", "-m", "-u", "--dry-run", &head, &replay.tip]);
        if dry_run.holding(lock.file()).output().is_err() {
            return stay();
        }
        for (change, _) in &replay.conflicts {
            self.set_aside(&change.id, &change.commit.metadata, &self.patch_in(&change.commit)?.1)?;
        }
        let planned = Move { branch: branch.to_owned(), old: head.clone(), new: replay.tip };
        self.journal.begin_move(&planned)?;
        let is_moved = self.make_move(&lock, &planned);
        self.journal.end_move()?;
        if is_moved { Ok(true) } else { stay() }
    }

    /// A kill can leave the files at the new commit and the branch at the old. The upstream's changes
    /// would then pass for uncommitted ones, and keep the branch from ever following again.
    pub(super) fn finish_interrupted_move(&self, lock: &Lock) -> Result {
        let Some(planned) = self.journal.unfinished_move() else { return Ok(()) };
        let repository = &self.repository;
        if repository.check_can_commit().is_ok_and(|branch| branch == planned.branch)
            && repository.resolve("HEAD").is_some_and(|head| head == planned.old)
        {
            self.make_move(lock, &planned);
        }
        self.journal.end_move()
    }

    /// Moves the files, unless they are there already, and then the branch. Returns whether it could.
    fn make_move(&self, lock: &Lock, Move { old, new, .. }: &Move) -> bool {
        let check_out = |old: &str, new: &str| {
            let git = self.repository.git(&["read-tree", "-m", "-u", old, new]);
            git.holding(lock.file()).output().is_ok()
        };
        if !check_out(old, new) {
            return false;
        }
        let is_moved = self.repository.move_head(new, old).is_ok();
        // The git that a killed talkwiki had started may have moved the branch just now.
        if is_moved || self.repository.resolve("HEAD").is_some_and(|head| head == *new) {
            return true;
        }
        check_out(new, old);
        false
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
