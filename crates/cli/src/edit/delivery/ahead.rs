//! Sorts the commits that the branch has and the upstream lacks.

use std::collections::HashSet;

use super::Outbox;
use crate::failure::Result;
use crate::git::{Commit, Destination};

/// A commit of talkwiki's that the upstream has never had.
#[derive(Clone)]
pub(super) struct Owed {
    pub id: String,
    pub commit: Commit,
}

pub(super) enum Ahead {
    Owed(Owed),
    /// The upstream has a copy of this commit, or once had it. It may leave the branch.
    Done,
    /// This is the user's to push.
    Users(Commit),
}

impl Outbox {
    /// The commits of `head` that `upstream` lacks, the oldest first.
    pub(super) fn ahead(
        &self,
        destination: &Destination<'_>,
        head: &str,
        upstream: &str,
    ) -> Result<Vec<Ahead>> {
        if head == upstream {
            return Ok(Vec::new());
        }
        let commits = self.repository.log(&[], &[head.to_owned(), format!("^{upstream}")])?;
        let Some(oldest) = commits.first() else { return Ok(Vec::new()) };
        let mut range = destination.former_tips();
        range.push(upstream.to_owned());
        range.extend(oldest.parents.iter().map(|parent| format!("^{parent}")));
        let ever_upstream = self.repository.log(&["--ignore-missing"], &range)?;
        let hashes =
            HashSet::<&str>::from_iter(ever_upstream.iter().map(|commit| commit.hash.as_str()));

        let mut ahead = Vec::new();
        for commit in commits {
            if hashes.contains(commit.hash.as_str()) {
                commit
                    .change_id()
                    .filter(|id| self.journal.is_owed(id))
                    .map(|id| self.journal.mark_delivered(id))
                    .transpose()?;
                ahead.push(Ahead::Done);
                continue;
            }
            let id = self.change_id(&commit)?.filter(|_| commit.parents.len() <= 1);
            // A push may have arrived although its sender was killed, or the user may have made it.
            if let Some(id) = id.as_ref().filter(|id| self.journal.is_owed(id))
                && self.has_copy(&ever_upstream, &commit, id)?
            {
                self.journal.mark_delivered(id)?;
            }
            ahead.push(match id {
                Some(id) if self.journal.is_owed(&id) => Ahead::Owed(Owed { id, commit }),
                Some(id) if self.journal.is_done(&id, &commit.hash) => Ahead::Done,
                _ => Ahead::Users(commit),
            });
        }
        Ok(ahead)
    }

    /// Whether one of `commits` holds the change `id`, which `original` holds.
    fn has_copy(&self, commits: &[Commit], original: &Commit, id: &str) -> Result<bool> {
        for commit in commits {
            // An id that no trailer gives is slow to work out, and a copy keeps its author's date.
            let may_be_copy =
                commit.change_id().is_some() || commit.metadata.date == original.metadata.date;
            if may_be_copy && self.change_id(commit)?.as_deref() == Some(id) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The ids of the owed changes whose lines a later commit of the user's has changed or undone.
    /// Sent without that commit, they would publish what the user has taken back.
    pub(super) fn changed_by_user(&self, ahead: &[Ahead]) -> Result<Vec<String>> {
        let (mut owed, mut ids) = (Vec::new(), Vec::new());
        let overlap = |one: &[String], other: &[String]| {
            one.iter().any(|line| other.binary_search(line).is_ok())
        };
        let Some(last_of_user) = ahead.iter().rposition(|commit| matches!(commit, Ahead::Users(_)))
        else {
            return Ok(ids);
        };
        for commit in &ahead[..=last_of_user] {
            match commit {
                Ahead::Owed(Owed { id, commit }) => {
                    owed.push((id, self.repository.changed_lines(commit)?))
                }
                Ahead::Users(commit) if !owed.is_empty() => {
                    let later = self.repository.changed_lines(commit)?;
                    let undone = owed.iter().filter(|(_, own)| {
                        overlap(&own.added, &later.removed) || overlap(&own.removed, &later.added)
                    });
                    ids.extend(undone.map(|(id, _)| (*id).clone()));
                }
                _ => {}
            }
        }
        Ok(ids)
    }
}

/// The owed commits among `ahead`.
pub(super) fn owed(ahead: &[Ahead]) -> impl Iterator<Item = &Owed> {
    ahead.iter().filter_map(|commit| if let Ahead::Owed(owed) = commit { Some(owed) } else { None })
}
