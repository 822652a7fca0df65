//! Every change to a wiki. Whichever front end asks, a change takes the same lock and passes the
//! same checks.
//!
//! An [`Editor`] holds the lock. Its methods plan a [`Change`], which it then saves and may commit.

mod article;
mod checks;
mod delivery;
mod disk;
mod journal;
mod links;
pub mod merging;
mod paths;
mod post;
mod promote;
mod relocate;
mod repeats;
mod signer;
mod verbs;

use talkwiki_parser::{Code, Diagnostic};
use talkwiki_render::{Signer, Site};

use crate::failure::Result;
use crate::git::{Commit, Identity};
use crate::wiki::{Loaded, Wiki};
pub use article::{read_article, revision};
pub use checks::is_held_back;
pub use delivery::{Delivery, exchange};
pub use disk::{Lock, append_line, create_new};
pub use journal::settle;
pub use links::{relative_link, wikilink};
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
    /// Files that the text shows, which are written with it.
    attachments: Vec<(String, Option<Vec<u8>>)>,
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
        Ok(Self::holding(Lock::take(wiki)?, wiki, loaded, site, author))
    }

    /// For a caller that read the wiki after it had the lock.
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

    /// Writes all of `change` or none of it.
    pub fn save(&self, change: &Change) -> Result {
        if self.author.is_unreviewed {
            change.files.iter().try_for_each(|(path, _)| self.confine(path))?;
        }
        self.lock.apply(&change.files)
    }

    /// The commit that `change` is to be. An author who is not the committer is credited.
    fn commit_of(&self, change: &Change) -> Commit {
        let (config, name) = (self.site.config(), &self.author.name);
        let author = self.author.identity(self.wiki);
        let mut message = change.commit_message.clone();
        if config.signer(name, &author.name, &author.email) != Signer::Matches {
            // Lending a person's address would let anyone sign as them.
            let address = config.address_of(name).filter(|_| config.is_agent(name));
            message += &format!("\n\nCo-authored-by: {}", Identity::new(name, address));
        }
        let paths = change.files.iter().filter_map(|(path, _)| path.strip_prefix("pages/"));
        Commit { paths: paths.map(str::to_owned).collect(), message, author }
    }

    /// Saves `change`, and takes it as far as `delivery` says. Returns whether the branch here is
    /// then as new as its upstream, as far as is known.
    pub fn deliver(self, change: &Change, delivery: Delivery) -> Result<bool> {
        if delivery.commits() {
            // What a killed server left is someone else's work. If it stays owed, the server says so.
            let _ = self.settle();
        }
        self.save(change)?;
        if delivery.commits() && !change.files.is_empty() {
            self.commit_of(change).make(&self.wiki.pages()).map_err(|cause| {
                Diagnostic::new(
                    Code::Usage,
                    &change.file,
                    not_committed(&cause),
                    "mend that, then commit the file yourself",
                )
            })?;
        }
        drop(self.lock);
        if delivery.push { exchange(self.wiki) } else { Ok(true) }
    }

    /// The file at `path` as it is now, which may be newer than the site.
    fn read(&self, path: &str) -> Result<Option<Vec<u8>>> {
        disk::read(self.wiki, path)
    }
}

fn not_committed(cause: &str) -> String {
    format!(
        "this is written, but git did not commit it: {}",
        cause.lines().next().unwrap_or("git was not found, or a hook refused")
    )
}
