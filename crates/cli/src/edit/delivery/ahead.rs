//! Sorts the commits that the branch has and the upstream lacks.

use std::collections::HashSet;

use talkwiki_parser::{Diagnostic, Severity};

use super::Outbox;
use super::stuck::drop_command;
use crate::failure::{Result, refusal};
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
    Done(Commit),
    /// This is the user's to push. It may be an owed change that they have amended or squashed.
    Users {
        commit: Commit,
        amended_id: Option<String>,
    },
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
                ahead.push(Ahead::Done(commit));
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
                Some(id) if self.journal.is_owed(&id) && self.was_amended(&id, &commit)? => {
                    Ahead::Users { commit, amended_id: Some(id) }
                }
                Some(id) if self.journal.is_owed(&id) => Ahead::Owed(Owed { id, commit }),
                Some(id) if self.journal.is_done(&id, &commit.hash) => Ahead::Done(commit),
                _ => Ahead::Users { commit, amended_id: None },
            });
        }
        Ok(ahead)
    }

    /// Whether `commit` holds more than the change `id`. A rebase alone adds nothing to it.
    fn was_amended(&self, id: &str, commit: &Commit) -> Result<bool> {
        let Some(noted) = self.journal.commit_of(id).filter(|noted| *noted != commit.hash) else {
            return Ok(false);
        };
        let Some(original) =
            self.repository.log(&["--max-count=1"], &[noted]).unwrap_or_default().pop()
        else {
            return Ok(true);
        };
        let is_amended = !self
            .repository
            .changed_lines(commit)?
            .is_within(&self.repository.changed_lines(&original)?);
        if !is_amended {
            self.journal.mark_owed(id, Some(&commit.hash))?;
        }
        Ok(is_amended)
    }

    /// A warning for each change that is still on the branch, although the upstream has purged it.
    /// talkwiki never sends it again, but the user's own `git push` would.
    pub(super) fn purged(&self, ahead: &[Ahead], upstream: &str) -> Result<Vec<Diagnostic>> {
        let mut warnings = Vec::new();
        for commit in ahead {
            let Ahead::Done(commit) = commit else { continue };
            let Some(id) = self.change_id(commit)? else { continue };
            let since =
                self.repository.log(&[], &[upstream.to_owned(), format!("^{}", commit.hash)])?;
            if !self.has_copy(&since, commit, &id)? {
                let message = format!(
                    "\"{}\" was taken out of the upstream, but is still on this branch",
                    commit.metadata.subject()
                );
                let hint = format!(
                    "run `{}` before you pull or push, or it comes back",
                    drop_command(commit)
                );
                let mut warning = refusal(message, hint);
                warning.severity = Severity::Warning;
                warnings.push(warning);
            }
        }
        Ok(warnings)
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
        let Some(last_of_user) =
            ahead.iter().rposition(|commit| matches!(commit, Ahead::Users { .. }))
        else {
            return Ok(ids);
        };
        for commit in &ahead[..=last_of_user] {
            match commit {
                Ahead::Owed(Owed { id, commit }) => {
                    owed.push((id, self.repository.changed_lines(commit)?))
                }
                Ahead::Users { commit, .. } if !owed.is_empty() => {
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
