//! Changes that cannot go on: why, what cures that, and where their text is kept meanwhile.

use talkwiki_parser::{Code, Diagnostic, Severity};

use super::Outbox;
use super::commit::Direction;
use super::journal::{FileVersions, Pending};
use crate::edit::disk::Lock;
use crate::failure::Result;
use crate::git::{Commit, Entry, FileChange, Metadata, Patch};

/// A change that is set aside is kept on a branch whose name is this and the change's id.
const SIDE_BRANCHES: &str = "talkwiki-stuck/";

#[derive(Clone, PartialEq, Eq)]
pub enum Cause {
    /// git or a hook would not commit it, and said this.
    NotCommitted(String),
    /// The file at this path in the repository has another change on the upstream, or is not there.
    Conflict(String),
    /// It no longer fits its page, and has been moved to a branch of its own.
    SetAside,
    /// The upstream lacks what keeps its page private.
    WouldPublish,
    /// A later commit of the user's changes its lines.
    ChangedByUser,
    /// The upstream or a hook would not take it, and said this.
    Refused(String),
}

#[derive(Clone)]
pub struct Stuck {
    pub id: String,
    pub metadata: Metadata,
    /// The files that it writes, from the wiki's root.
    pub paths: Vec<String>,
    pub cause: Cause,
    /// `None` until it is committed.
    commit: Option<Commit>,
}

impl Stuck {
    /// A warning that names the change, the cause and the cure.
    pub fn diagnostic(&self) -> Diagnostic {
        self.problem(&format!("\"{}\"", self.metadata.subject()))
    }

    /// A warning that gives the cause and the cure, and calls the change `name`.
    pub fn problem(&self, name: &str) -> Diagnostic {
        let branch = format!("{SIDE_BRANCHES}{}", self.id);
        let or_drop = self.commit.as_ref().map_or(String::new(), |commit| {
            format!("; or drop it with `{}`", drop_command(commit))
        });
        let (cause, cure) = match &self.cause {
            Cause::NotCommitted(said) => {
                (format!("is not committed: {said}"), "mend that, and it is tried again".to_owned())
            }
            Cause::Conflict(path) => (
                format!(
                    "does not fit `{path}` as the upstream has it, or needs a change that is only here"
                ),
                format!("run `git pull --rebase`, resolve any conflict, and run `git push`{or_drop}"),
            ),
            Cause::SetAside => (
                "conflicts with another change, and has been set aside".to_owned(),
                format!(
                    "settle or discard it at `/_talkwiki/pending` on the server; or run `git cherry-pick {branch}` and `git branch -D {branch}`"
                ),
            ),
            Cause::WouldPublish => (
                "would be public on the upstream, although it is held back here".to_owned(),
                "see that what holds the page back is committed, and run `git pull --rebase && git push`".to_owned(),
            ),
            Cause::ChangedByUser => (
                "was amended, changed or undone by a commit of yours".to_owned(),
                "run `git pull --rebase && git push` to send it with yours".to_owned(),
            ),
            Cause::Refused(said) => (
                format!("was refused: {said}"),
                format!("it goes with the next push once the upstream allows it{or_drop}"),
            ),
        };
        let mut problem = Diagnostic::new(Code::Usage, "", format!("{name} {cause}"), cure);
        problem.severity = Severity::Warning;
        problem
    }
}

impl Outbox {
    /// The changes that a hook has rejected, and those that are set aside.
    pub fn stuck_off_branch(&self) -> Result<Vec<Stuck>> {
        let rejected = |Pending { id, metadata, files, rejection }| {
            let paths = files.into_iter().map(|file: FileVersions| file.path).collect();
            Some(Stuck {
                id,
                metadata,
                paths,
                cause: Cause::NotCommitted(rejection?),
                commit: None,
            })
        };
        let mut stuck = Vec::from_iter(self.journal.pending().into_iter().filter_map(rejected));
        let names = self
            .repository
            .git(&["for-each-ref", "--format=%(refname)", &side_branch("")])
            .text()?;
        for name in names.lines() {
            let Some(commit) = self.repository.log(&["--max-count=1"], &[name.to_owned()])?.pop()
            else {
                continue;
            };
            let Some(id) = commit.change_id() else { continue };
            // The others belong to other wikis in this repository.
            stuck.extend(
                Some(self.stuck_commit(id, &commit, Cause::SetAside)?)
                    .filter(|stuck| !stuck.paths.is_empty()),
            );
        }
        Ok(stuck)
    }

    pub(super) fn stuck_commit(&self, id: &str, commit: &Commit, cause: Cause) -> Result<Stuck> {
        let written =
            self.patch_in(commit)?.1.files.into_iter().filter(|file| file.after.is_some());
        Ok(Stuck {
            id: id.to_owned(),
            metadata: commit.metadata.clone(),
            paths: written.filter_map(|file| self.path_in_wiki(&file.path)).collect(),
            cause,
            commit: Some(commit.clone()),
        })
    }

    /// The files of a stuck change, before and after it.
    pub fn versions_of(&self, stuck: &Stuck) -> Result<Vec<FileVersions>> {
        let Some(commit) = &stuck.commit else {
            let pending = self.journal.pending().into_iter().find(|pending| pending.id == stuck.id);
            return Ok(pending.map_or(Vec::new(), |pending| pending.files));
        };
        let mut versions = Vec::new();
        for file in self.patch_in(commit)?.1.files {
            let Some(path) = self.path_in_wiki(&file.path) else { continue };
            let read = |entry: &Option<Entry>| {
                entry
                    .as_ref()
                    .map(|entry| self.repository.working_form(&entry.id, &file.path))
                    .transpose()
            };
            versions.push(FileVersions {
                before: read(&file.before)?,
                after: read(&file.after)?,
                path,
            });
        }
        Ok(versions)
    }

    /// Gives a stuck change up. One that is on the branch leaves it when that next follows the upstream.
    pub fn discard(&self, lock: &Lock, stuck: &Stuck) -> Result {
        if stuck.commit.is_none() {
            lock.apply(&self.disk_updates(&self.versions_of(stuck)?, Direction::Undo)?)?;
            self.journal.remove_pending(&stuck.id)?;
        }
        self.journal.mark_discarded(&stuck.id)?;
        self.repository.git(&["update-ref", "-d", &side_branch(&stuck.id)]).output()?;
        Ok(())
    }

    pub(super) fn set_aside_pending(&self, pending: &Pending) -> Result {
        self.set_aside(&pending.id, &pending.metadata, &self.patch_of(&pending.files, None)?.0)?;
        self.journal.remove_pending(&pending.id)
    }

    /// Keeps `patch` on a branch of two commits: its files before it, and after. The branch shares
    /// no history with the wiki, so it keeps nothing alive that the upstream has purged.
    pub(super) fn set_aside(&self, id: &str, metadata: &Metadata, patch: &Patch) -> Result {
        let repository = &self.repository;
        let tree = |side: fn(&FileChange) -> (String, Option<Entry>)| {
            repository
                .tree_with(&repository.empty_tree()?, &Vec::from_iter(patch.files.iter().map(side)))
        };
        let before = tree(|file| (file.old_path.clone(), file.before.clone()))?;
        let after = tree(|file| (file.path.clone(), file.after.clone()))?;
        let message = "The files before a change that was set aside".to_owned();
        let parent =
            repository.commit_tree(&before, None, &Metadata { message, ..metadata.clone() })?;
        let commit = repository.commit_tree(&after, Some(&parent), &metadata.with_change_id(id))?;
        repository.git(&["update-ref", &side_branch(id), &commit]).output()?;
        Ok(())
    }
}

/// The command that takes `commit` off the current branch, and keeps those after it.
pub(super) fn drop_command(commit: &Commit) -> String {
    let hash = commit.hash.get(..12).unwrap_or(&commit.hash);
    format!("git rebase --autostash --onto {hash}^ {hash}")
}

fn side_branch(id: &str) -> String {
    format!("refs/heads/{SIDE_BRANCHES}{id}")
}
