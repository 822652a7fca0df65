//! Applies owed commits to the upstream's newest, without touching the working tree or the index.

use super::Outbox;
use super::ahead::Owed;
use crate::failure::Result;
use crate::git::{Commit, Conflict, Patch};

/// A line of commits on top of the upstream.
pub(super) struct Replay<'a> {
    /// Its newest commit.
    pub tip: String,
    /// The changes in it, each with the paths that it writes there.
    pub applied: Vec<(&'a Owed, Vec<String>)>,
    /// The changes that were left out, each with the file that the upstream has changed too.
    pub conflicts: Vec<(&'a Owed, Conflict)>,
}

impl Outbox {
    /// Applies `changes` in order, up to `limit` of them, and passes over those that conflict.
    pub(super) fn replay<'a>(
        &self,
        upstream: &str,
        changes: impl Iterator<Item = &'a Owed>,
        limit: usize,
    ) -> Result<Replay<'a>> {
        let repository = &self.repository;
        let mut replay =
            Replay { tip: upstream.to_owned(), applied: Vec::new(), conflicts: Vec::new() };
        for change in changes {
            if replay.applied.len() == limit {
                break;
            }
            let (base, patch) = self.patch_in(&change.commit)?;
            let updates = match patch.replay(repository, &base, &replay.tip)? {
                Ok(updates) => updates,
                Err(conflict) => {
                    replay.conflicts.push((change, conflict));
                    continue;
                }
            };
            if base == replay.tip {
                replay.tip.clone_from(&change.commit.hash);
            } else if !updates.is_empty() {
                let tree = repository.tree_with(&replay.tip, &updates)?;
                let metadata = change.commit.metadata.with_change_id(&change.id);
                replay.tip = repository.commit_tree(&tree, Some(&replay.tip), &metadata)?;
            }
            let written =
                updates.into_iter().filter(|(_, entry)| entry.is_some()).map(|(path, _)| path);
            replay.applied.push((change, written.collect()));
        }
        Ok(replay)
    }

    /// What `commit` was made on, and its difference from that.
    pub(super) fn patch_in(&self, commit: &Commit) -> Result<(String, Patch)> {
        let base =
            commit.parents.first().cloned().map_or_else(|| self.repository.empty_tree(), Ok)?;
        let patch = Patch::between(&self.repository, &base, &commit.hash)?;
        Ok((base, patch))
    }
}
