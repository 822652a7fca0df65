//! Sends the owed commits to the upstream.

use std::collections::BTreeMap;
use std::time::Duration;

use talkwiki_parser::Diagnostic;

use super::ahead::{self, Ahead, Owed};
use super::follow::OnConflict;
use super::privacy::PrivacyCheck;
use super::replay::Replay;
use super::stuck::Cause;
use super::{Outbox, Stuck};
use crate::failure::Result;
use crate::git::{self, Destination};

/// Others may win the race to the upstream this many times.
const MAX_LOST_RACES: u64 = 25;
const FETCH_SILENCE_LIMIT: Duration = Duration::from_secs(20);

pub struct Report {
    /// Every change that is still undelivered, with the cause.
    pub stuck: Vec<Stuck>,
    /// Whether the branch here has all that the upstream has.
    pub is_up_to_date: bool,
    /// A warning for each purged change that the branch could not drop.
    pub purged: Vec<Diagnostic>,
}

/// The changes that are left out of a push, by their ids.
type Held = BTreeMap<String, Cause>;

impl Outbox {
    /// Pushes what is owed, and then follows the upstream. Whatever fails, no commit is lost.
    pub fn push(&self, on_conflict: OnConflict) -> Result<Report> {
        let _syncing = self.journal.lock_for_sync()?;
        let branch = self.repository.check_can_commit()?;
        let destination = Destination::of(&self.repository, &branch)?;
        let (upstream, on_branch) = self.send_owed(&destination, &branch)?;
        let is_up_to_date = self.follow(&destination, &branch, &upstream, on_conflict)?;
        let purged = match self.repository.resolve("HEAD").filter(|_| !is_up_to_date) {
            Some(head) => self.purged(&self.ahead(&destination, &head, &upstream)?, &upstream)?,
            None => Vec::new(),
        };
        self.journal.forget_old(|| self.ids_on_local_branches())?;

        let mut stuck = self.stuck_off_branch()?;
        let is_listed = |other: &Stuck| stuck.iter().any(|listed| listed.id == other.id);
        let on_branch = Vec::from_iter(on_branch.into_iter().filter(|other| !is_listed(other)));
        stuck.extend(on_branch);
        Ok(Report { stuck, is_up_to_date, purged })
    }

    /// Gives the upstream's newest commit afterwards, and the changes that could not be sent.
    fn send_owed(
        &self,
        destination: &Destination<'_>,
        branch: &str,
    ) -> Result<(String, Vec<Stuck>)> {
        let mut upstream = destination.fetch(FETCH_SILENCE_LIMIT)?;
        let (mut refused, mut per_push, mut lost_races) = (Held::new(), usize::MAX, 0);
        loop {
            let head =
                self.repository.git(&["rev-parse", &format!("refs/heads/{branch}")]).text()?;
            let ahead = self.ahead(destination, &head, &upstream)?;
            let (replay, held) = self.plan(&ahead, &upstream, refused.clone(), per_push)?;
            let Some((first, _)) = replay.applied.first() else {
                return Ok((upstream, self.stuck_on_branch(&ahead, &held)?));
            };
            for (change, _) in &replay.applied {
                self.journal.mark_owed(&change.id, Some(&change.commit.hash))?;
            }
            let pushed = if replay.tip == upstream {
                Ok(())
            } else {
                destination.push(&replay.tip, &upstream)
            };
            let Err(error) = pushed else {
                replay
                    .applied
                    .iter()
                    .try_for_each(|(change, _)| self.journal.mark_delivered(&change.id))?;
                upstream = replay.tip;
                continue;
            };

            // Only a remote that has answered makes git say this.
            if !error.0.contains("failed to push some refs") {
                return Err(error.into());
            }
            let newest = destination.fetch(FETCH_SILENCE_LIMIT)?;
            if newest != upstream || error.0.contains(".lock': File exists") {
                lost_races += 1;
                if lost_races == MAX_LOST_RACES {
                    return Err(git::Error(format!("others kept pushing first: {error}")).into());
                }
                std::thread::sleep(Duration::from_millis(fastrand::u64(..lost_races * 50)));
                upstream = destination.fetch(FETCH_SILENCE_LIMIT)?;
            } else if replay.applied.len() > 1 {
                // A hook may object to just one of them.
                per_push = 1;
            } else {
                refused.insert(first.id.clone(), Cause::Refused(error.to_string()));
            }
        }
    }

    /// What to push next: up to `limit` owed changes, without those that are `held` or must be.
    fn plan<'a>(
        &self,
        ahead: &'a [Ahead],
        upstream: &str,
        mut held: Held,
        limit: usize,
    ) -> Result<(Replay<'a>, Held)> {
        held.extend(self.changed_by_user(ahead)?.into_iter().map(|id| (id, Cause::ChangedByUser)));
        let mut privacy = PrivacyCheck::new(self, upstream);
        loop {
            let free = ahead::owed(ahead).filter(|change| !held.contains_key(&change.id));
            let replay = self.replay(upstream, free, limit)?;
            let leaks = privacy.leaks(&replay)?;
            if leaks.is_empty() {
                held.extend(replay.conflicts.iter().map(|(change, conflict)| {
                    (change.id.clone(), Cause::Conflict(conflict.0.clone()))
                }));
                return Ok((replay, held));
            }
            held.extend(leaks.into_iter().map(|id| (id, Cause::WouldPublish)));
        }
    }

    fn stuck_on_branch(&self, ahead: &[Ahead], held: &Held) -> Result<Vec<Stuck>> {
        let stuck = ahead.iter().filter_map(|commit| match commit {
            Ahead::Owed(Owed { id, commit }) => Some((id, commit, held.get(id)?.clone())),
            Ahead::Users { commit, amended_id } => {
                Some((amended_id.as_ref()?, commit, Cause::ChangedByUser))
            }
            Ahead::Done(_) => None,
        });
        stuck.map(|(id, commit, cause)| self.stuck_commit(id, commit, cause)).collect()
    }

    fn ids_on_local_branches(&self) -> Result<Vec<String>> {
        let commits = self.repository.log(&["--branches", "--not", "--remotes", "--not"], &[])?;
        commits.iter().filter_map(|commit| self.change_id(commit).transpose()).collect()
    }
}
