//! The holder of the write lock, and how it saves and delivers a planned change.

use talkwiki_parser::Diagnostic;
use talkwiki_render::{Signer, Site};

use super::delivery::{Delivery, NewChange, Outbox, Receipt, Retry};
use super::message::inert_for_hosts;
use super::{Author, Lock, disk};
use crate::failure::Result;
use crate::git::{Identity, Metadata, Repository};
use crate::wiki::{Loaded, Wiki};

pub struct Editor<'a> {
    pub(super) wiki: &'a Wiki,
    pub(super) loaded: &'a Loaded,
    /// `loaded`, indexed: the pages that the author can see.
    pub(super) site: &'a Site,
    pub(super) author: &'a Author,
    /// Files that the text shows, which are written with it.
    pub(super) attachments: Vec<(String, Option<Vec<u8>>)>,
    lock: Lock,
}

/// What is to be written.
#[derive(Default, serde::Serialize)]
pub struct Change {
    /// The id of the new topic or post, or the slug of the page.
    pub id: String,
    /// The file that has that topic, post or page.
    pub file: String,
    pub commit_message: String,
    /// Each path from the wiki's root, with its new contents, or `None` to delete it.
    #[serde(skip)]
    pub files: Vec<(String, Option<Vec<u8>>)>,
    /// Those of the paths in which only links are mended. A commit can do without them.
    #[serde(skip)]
    pub relinked: Vec<String>,
    #[serde(skip)]
    pub warnings: Vec<Diagnostic>,
}

impl<'a> Editor<'a> {
    /// Waits for any other writer to finish.
    pub fn open(
        wiki: &'a Wiki,
        loaded: &'a Loaded,
        site: &'a Site,
        author: &'a Author,
    ) -> Result<Self> {
        Ok(Self::holding(Lock::take(wiki)?, wiki, loaded, site, author))
    }

    /// An editor for a caller that took the lock before it read the wiki.
    pub fn holding(
        lock: Lock,
        wiki: &'a Wiki,
        loaded: &'a Loaded,
        site: &'a Site,
        author: &'a Author,
    ) -> Self {
        Self { wiki, loaded, site, author, lock, attachments: Vec::new() }
    }

    /// Adds the file at `path` from the wiki's root to the next change, unless it exists.
    pub fn attach(&mut self, path: String, bytes: Vec<u8>) {
        if self.wiki.file(&path).symlink_metadata().is_err() {
            self.attachments.push((path, Some(bytes)));
        }
    }

    /// Writes all of `change` or none of it, for its author to commit.
    pub fn save(&self, change: &Change) -> Result {
        self.confine_unreviewed(change)?;
        if let Ok(Some(repository)) = Repository::around(&self.wiki.pages()) {
            repository.check_can_write()?;
        }
        self.lock.apply(&change.files)
    }

    /// Writes all of `change` or none of it, and notes that its commit is owed. Gives its id in
    /// the journal, unless it changes nothing, and any warnings.
    pub fn save_for_commit(
        &self,
        outbox: &Outbox,
        change: &Change,
    ) -> Result<(Option<String>, Vec<Diagnostic>)> {
        if change.files.is_empty() {
            return Ok((None, Vec::new()));
        }
        self.confine_unreviewed(change)?;
        let new = NewChange {
            metadata: self.commit_metadata(change),
            files: &change.files,
            optional_paths: &change.relinked,
        };
        let (id, warnings) = outbox.record(&self.lock, new)?;
        Ok((Some(id), warnings))
    }

    /// Commits what [`Self::save_for_commit`] has saved.
    pub fn commit_saved(&self, outbox: &Outbox) -> Result {
        outbox.commit_pending(&self.lock, Retry::Nothing)
    }

    /// Saves `change`, and takes it as far as `delivery` says. After an error nothing is written.
    pub fn deliver(self, change: &Change, delivery: Delivery) -> Result<Receipt> {
        if !delivery.commits() {
            return self.save(change).map(|()| Receipt::default());
        }
        let outbox = Outbox::open(self.wiki)?;
        let old_contents =
            |(path, _): &(String, _)| Ok((path.clone(), disk::read_exactly(self.wiki, path)?));
        let undo = change.files.iter().map(old_contents).collect::<Result<Vec<_>>>()?;
        let (id, warnings) = self.save_for_commit(&outbox, change)?;
        if let Some(id) = &id {
            outbox.commit_or_undo(&self.lock, id, &undo)?;
        }
        drop(self.lock);
        let mut receipt = match delivery.push {
            true => outbox.push_and_report(id.as_deref(), &change.file),
            false => Receipt::default(),
        };
        receipt.warnings.extend(warnings);
        Ok(receipt)
    }

    /// The file at `path` as it is now, which may be newer than the site.
    pub(super) fn read(&self, path: &str) -> Result<Option<Vec<u8>>> {
        disk::read(self.wiki, path)
    }

    fn confine_unreviewed(&self, change: &Change) -> Result {
        let mut paths = change.files.iter().filter(|_| self.author.is_unreviewed);
        paths.try_for_each(|(path, _)| self.confine(path))
    }

    /// A writer who is not the commit's author is credited in a trailer.
    fn commit_metadata(&self, change: &Change) -> Metadata {
        let (config, name) = (self.site.config(), &self.author.name);
        let author = self.author.identity(self.wiki);
        let mut message = change.commit_message.clone();
        if config.signer(name, &author.name, &author.email) != Signer::Matches {
            // Lending a person's address would let anyone sign as them.
            let address = config.address_of(name).filter(|_| config.is_agent(name));
            message +=
                &format!("\n\nCo-authored-by: {}", Identity::new(&inert_for_hosts(name), address));
        }
        Metadata { message, author, date: None }
    }
}
