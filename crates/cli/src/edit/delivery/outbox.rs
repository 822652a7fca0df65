//! A wiki together with its repository and its journal, which every step of delivery needs.

use super::journal::Journal;
use crate::failure::{Result, refusal};
use crate::git::Repository;
use crate::wiki::Wiki;

#[derive(Clone)]
pub struct Outbox {
    pub(super) wiki: Wiki,
    pub(super) repository: Repository,
    pub(super) journal: Journal,
}

impl Outbox {
    pub fn open(wiki: &Wiki) -> Result<Self> {
        let repository = Repository::around(&wiki.pages())?.ok_or_else(|| {
            refusal(
                "the pages are in no git repository",
                "run `git init`, or leave out `--commit` and `--push`",
            )
        })?;
        let outbox = Self { wiki: wiki.clone(), journal: Journal::of(&repository), repository };
        outbox.adopt_legacy_commits()?;
        Ok(outbox)
    }

    /// The path from the top of the repository of the file that the wiki calls `path`.
    pub(super) fn path_in_git(&self, path: &str) -> String {
        path.replacen("pages/", &self.repository.prefix, 1)
    }

    /// The wiki's name for the file at `path` from the top of the repository, if it is in the wiki.
    pub(super) fn path_in_wiki(&self, path: &str) -> Option<String> {
        Some(format!("pages/{}", path.strip_prefix(&self.repository.prefix)?))
    }
}
