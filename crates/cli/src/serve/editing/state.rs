//! What all requests to the forms share.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use axum::http::HeaderMap;
use talkwiki_parser::revise;
use talkwiki_render::Route;

use super::deleting::Trash;
use super::recent;
use super::sync::SyncWorker;
use super::uploads::Uploads;
use crate::edit::delivery::{Outbox, Retry};
use crate::edit::{Author, Delivery, Lock, revision};
use crate::failure::{Result, refusal};
use crate::serve::access::AccessControl;
use crate::serve::current::Current;
use crate::serve::snapshot::Snapshot;
use crate::wiki::Wiki;

const RECENT_ACTIVITY: &str = "special/recent.html";

pub struct Editing {
    pub(super) wiki: Wiki,
    pub(super) current: Arc<Current>,
    pub(super) access: AccessControl,
    /// Who signs, unless a proxy signs people in.
    pub(super) local_author: Option<Author>,
    /// `None` unless changes are committed.
    pub(super) sync: Option<SyncWorker>,
    pub(super) uploads: Uploads,
    pub(super) trash: Trash,
    pub(super) last_editors: LastEditors,
}

/// By the path of each file that was saved here, the revision of its text and who saved it.
#[derive(Default)]
pub struct LastEditors(Mutex<HashMap<String, (String, String)>>);

impl LastEditors {
    pub fn note(&self, path: &str, bytes: &[u8], name: &str) {
        let saved = (revision(revise::whole_text(bytes).as_bytes()), name.to_owned());
        self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned(), saved);
    }

    pub fn of(&self, path: &str, text: &str) -> Option<String> {
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (saved, name) = all.get(path)?;
        (*saved == revision(text.as_bytes())).then(|| name.clone())
    }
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
            trash: Trash::default(),
            last_editors: LastEditors::default(),
        })
    }

    /// Whoever sent a request with these `headers`.
    pub fn author(&self, snapshot: &Snapshot, headers: &HeaderMap) -> Result<Author> {
        self.access.author(self.local_author.as_ref(), snapshot.site.config(), headers)
    }

    /// The page at `route`, if writers see more of it than readers do.
    pub fn page_for_writers(&self, snapshot: &Snapshot, route: &Route) -> Option<Vec<u8>> {
        let changes =
            (route.path() == RECENT_ACTIVITY).then(|| recent::changes(&self.wiki, snapshot))??;
        snapshot.site.recent_with(&changes).ok()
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
