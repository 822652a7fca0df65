//! Every change to a wiki. Whichever front end asks, a change takes the same lock and passes the
//! same checks.
//!
//! An [`Editor`] holds the lock. Its methods plan a [`Change`], which it then saves and may commit.

mod article;
mod checks;
mod delivery;
mod disk;
mod links;
pub mod merging;
mod paths;
mod post;
mod promote;
mod relocate;
mod signer;
mod verbs;

use std::fs;
use std::io::ErrorKind;

use talkwiki_parser::{Code, Diagnostic};
use talkwiki_render::{Signer, Site};

use crate::failure::{Result, io_problem};
use crate::git::{self, Identity};
use crate::wiki::{Loaded, Wiki};
pub use article::revision;
pub use delivery::{Delivery, exchange};
pub use disk::{Lock, append_line, create_new};
pub use post::{Draft, Spot, talk_path};
pub use signer::Author;
pub use verbs::Verb;

pub struct Editor<'a> {
    wiki: &'a Wiki,
    loaded: &'a Loaded,
    /// `loaded`, indexed: the pages that the author can see.
    site: &'a Site,
    author: &'a Author,
    lock: Lock,
}

/// What is to be written.
#[derive(Default, serde::Serialize)]
pub struct Change {
    /// Of the new topic or post, or the slug of the page.
    pub id: String,
    /// The file that has it.
    pub file: String,
    pub commit_message: String,
    /// Each path from the wiki's root, with its new contents, or `None` to delete it.
    #[serde(skip)]
    pub files: Vec<(String, Option<Vec<u8>>)>,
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
        Ok(Self { wiki, loaded, site, author, lock: Lock::take(wiki)? })
    }

    /// Writes all of `change` or none of it.
    pub fn save(&self, change: &Change) -> Result {
        if self.author.is_unreviewed {
            change.files.iter().try_for_each(|(path, _)| self.confine(path))?;
        }
        self.lock.apply(&change.files)
    }

    /// Commits a change that has been saved. An author who is not the committer is credited.
    pub fn commit(&self, change: &Change) -> Result {
        let (config, name) = (self.site.config(), &self.author.name);
        let committer = self.author.identity(self.wiki);
        let mut message = change.commit_message.clone();
        if config.signer(name, &committer.name, &committer.email) != Signer::Matches {
            // Lending a person's address would let anyone sign as them.
            let address = config.address_of(name).filter(|_| config.is_agent(name));
            message += &format!("\n\nCo-authored-by: {}", Identity::new(name, address));
        }
        let paths: Vec<_> =
            change.files.iter().filter_map(|(path, _)| path.strip_prefix("pages/")).collect();
        git::commit(&self.wiki.pages(), &paths, &message, &committer).map_err(|cause| {
            let message = format!(
                "this is written, but git did not commit it: {}",
                cause.lines().next().unwrap_or("git was not found")
            );
            Diagnostic::new(
                Code::Usage,
                &change.file,
                message,
                "mend that, then commit the file yourself",
            )
            .into()
        })
    }

    /// Saves `change`, and takes it as far as `delivery` says. Returns whether the branch here is
    /// then as new as its upstream, as far as is known.
    pub fn deliver(self, change: &Change, delivery: Delivery) -> Result<bool> {
        self.save(change)?;
        if delivery.commits() && !change.files.is_empty() {
            self.commit(change)?;
        }
        drop(self.lock);
        if delivery.push { exchange(self.wiki) } else { Ok(true) }
    }

    /// The file at `path` as it is now, which may be newer than the site.
    fn read(&self, path: &str) -> Result<Option<Vec<u8>>> {
        let on_disk = self.wiki.root.join(path);
        match fs::read(&on_disk) {
            Ok(bytes) => Ok(Some(bytes)),
            Err(error) if error.kind() == ErrorKind::NotFound && !on_disk.is_symlink() => Ok(None),
            Err(error) => Err(io_problem("read", path, &error).into()),
        }
    }
}
