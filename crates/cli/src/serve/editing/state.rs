//! What all requests to the forms share.

use std::sync::Arc;

use super::sync::SyncWorker;
use super::uploads::Uploads;
use crate::edit::delivery::{Outbox, Retry};
use crate::edit::{Author, Delivery, Lock};
use crate::failure::{Result, refusal};
use crate::serve::access::AccessControl;
use crate::serve::current::Current;
use crate::wiki::Wiki;

pub struct Editing {
    pub(super) wiki: Wiki,
    pub(super) current: Arc<Current>,
    pub(super) access: AccessControl,
    /// Who signs, unless a proxy signs people in.
    pub(super) local_author: Option<Author>,
    /// `None` unless changes are committed.
    pub(super) sync: Option<SyncWorker>,
    pub(super) uploads: Uploads,
}

impl Editing {
    pub fn start(
        wiki: &Wiki,
        current: &Arc<Current>,
        access: &AccessControl,
        delivery: Delivery,
    ) -> Result<Self> {
        let outbox = delivery.commits().then(|| Outbox::open(wiki)).transpose()?;
        let local_author = (!access.is_for_a_team()).then(|| local_author(wiki)).transpose()?;
        Ok(Self {
            wiki: wiki.clone(),
            current: Arc::clone(current),
            access: access.clone(),
            local_author,
            sync: outbox
                .map(|outbox| SyncWorker::start(outbox, Arc::clone(current), delivery.push)),
            uploads: Uploads::default(),
        })
    }

    /// Waits for a change that is being written, and commits it.
    pub fn finish(&self) {
        match &self.sync {
            Some(sync) => drop(sync.outbox.commit_all(Retry::Nothing)),
            None => drop(Lock::take(&self.wiki)),
        }
    }
}

/// git's user. Asking once spares each request two processes.
fn local_author(wiki: &Wiki) -> Result<Author> {
    let nobody =
        |_| refusal("git names nobody to sign as", "set git's `user.name`, or `TALKWIKI_AUTHOR`");
    let author = Author::find(wiki, None, None, true).map_err(nobody)?;
    Ok(Author { identity: Some(author.identity(wiki)), ..author })
}
