//! Takes over what release 2a232d3 left undelivered. It knew its commits by their subjects, and
//! kept those that it had yet to make in one JSON file.

use std::fs;

use serde::Deserialize;
use xxhash_rust::xxh3::xxh3_64;

use super::Outbox;
use super::journal::{FileVersions, Pending};
use crate::failure::{IoContext, Result};
use crate::git::{Commit, Identity, Metadata};

const SUBJECTS: [&str; 2] = ["talk(", "wiki("];

/// An entry of the JSON file: these files were to be committed as they are on disk.
#[derive(Deserialize)]
struct OwedCommit {
    /// Under the pages' folder.
    paths: Vec<String>,
    message: String,
    author: Identity,
}

impl Outbox {
    /// Notes as owed the commits that the release would have pushed. This happens once, when the
    /// journal is made. A push then finds which of them the upstream has had already.
    pub(super) fn adopt_legacy_commits(&self) -> Result {
        if self.journal.exists() {
            return Ok(());
        }
        let format = "--format=%(refname) %(upstream)";
        let branches = self.repository.git(&["for-each-ref", format, "refs/heads"]).text()?;
        let tracking = branches.lines().filter_map(|line| line.split_once(" refs/"));
        for (branch, upstream) in tracking {
            let range = [branch.to_owned(), format!("^refs/{upstream}")];
            // This fails if the upstream is gone, and then the release could not have pushed either.
            let commits = self.repository.log(&["--no-merges"], &range).unwrap_or_default();
            for commit in commits.iter().filter(|commit| commit.change_id().is_none()) {
                if let Some(id) = self.change_id(commit)? {
                    self.journal.mark_owed(&id, Some(&commit.hash))?;
                }
            }
        }
        self.journal.create()
    }

    /// Moves the entries of the release's JSON file into the journal. The caller holds the write lock.
    pub(super) fn adopt_legacy_journal(&self) -> Result {
        let hash = xxh3_64(self.wiki.pages().as_os_str().as_encoded_bytes());
        let file = self.repository.git_folder.join(format!("talkwiki-owed-{hash:016x}.json"));
        let Ok(json) = fs::read(&file) else { return Ok(()) };
        let owed: Vec<OwedCommit> = serde_json::from_slice(&json).unwrap_or_default();
        for OwedCommit { paths, message, author } in owed {
            let versions = |path: String| {
                let in_git = format!("{}{path}", self.repository.prefix);
                let path = format!("pages/{path}");
                FileVersions {
                    before: self.repository.working_form(&format!("HEAD:{in_git}"), &in_git).ok(),
                    after: fs::read(self.wiki.file(&path)).ok(),
                    path,
                }
            };
            let metadata = Metadata { message, author, date: None };
            self.journal
                .put_pending(&Pending::new(metadata, paths.into_iter().map(versions).collect()))?;
        }
        Ok(fs::remove_file(&file).cannot("delete", &file)?)
    }

    /// The id of the change that `commit` holds. A commit of the release has no trailer, so its id
    /// is made from what stayed the same when the release applied it to another commit.
    pub(super) fn change_id(&self, commit: &Commit) -> Result<Option<String>> {
        if let Some(id) = commit.change_id() {
            return Ok(Some(id.to_owned()));
        }
        let Metadata { author, date, .. } = &commit.metadata;
        let subject = commit.metadata.subject();
        if commit.parents.len() != 1 || !SUBJECTS.iter().any(|start| subject.starts_with(start)) {
            return Ok(None);
        }
        let (date, lines) =
            (date.as_deref().unwrap_or_default(), self.repository.changed_lines(commit)?);
        let facts = format!("{date}\n{}\n{subject}\n{}", author.email, lines.added.join("\n"));
        Ok(Some(format!("{:016x}", xxh3_64(facts.as_bytes()))))
    }
}
