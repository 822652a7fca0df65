//! Commits that are owed. A server confirms a change once it is on disk, so its commit is noted
//! first, in git's own folder, and whoever writes next makes it if the server could not.

use std::fs;
use std::path::PathBuf;

use talkwiki_parser::{Code, Diagnostic};

use super::{Change, Editor, Lock, not_committed};
use crate::failure::{IoContext, Result};
use crate::git::{self, Commit};
use crate::wiki::Wiki;

struct Journal {
    path: PathBuf,
    owed: Vec<Commit>,
}

impl Journal {
    /// `None` outside a repository.
    fn read(wiki: &Wiki) -> Option<Self> {
        let pages = wiki.pages();
        // A repository may hold several wikis.
        let name =
            format!("talkwiki-owed-{}.json", super::revision(pages.as_os_str().as_encoded_bytes()));
        let path = pages.join(git::ask(&pages, &["rev-parse", "--git-path", &name])?);
        let owed = fs::read(&path).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        Some(Self { path, owed: owed.unwrap_or_default() })
    }

    fn write(&self, lock: &Lock) -> Result {
        let written = match self.owed.is_empty() {
            true => fs::remove_file(&self.path),
            false => lock.write(&self.path, &serde_json::to_vec(&self.owed).unwrap_or_default()),
        };
        Ok(written.cannot("write", &self.path)?)
    }
}

impl Editor<'_> {
    /// Saves `change`, and leaves its commit to [`Self::settle`].
    pub fn save_owing(&self, change: &Change) -> Result {
        let Some(mut journal) = Journal::read(self.wiki).filter(|_| !change.files.is_empty())
        else {
            return self.save(change);
        };
        journal.owed.push(self.commit_of(change));
        journal.write(&self.lock)?;
        self.save(change).inspect_err(|_| {
            journal.owed.pop();
            let _ = journal.write(&self.lock);
        })
    }

    pub fn settle(&self) -> Result {
        settle(self.wiki, &self.lock)
    }
}

/// Makes the commits that are owed, in their order.
pub fn settle(wiki: &Wiki, lock: &Lock) -> Result {
    let Some(mut journal) = Journal::read(wiki) else { return Ok(()) };
    while let Some(commit) = journal.owed.first() {
        commit.make(&wiki.pages()).map_err(|cause| {
            Diagnostic::new(
                Code::Usage,
                "",
                not_committed(&cause),
                "nothing is lost, and it is tried again",
            )
        })?;
        journal.owed.remove(0);
        journal.write(lock)?;
    }
    Ok(())
}
