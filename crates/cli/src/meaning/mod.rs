//! Search by meaning: compares a query with the wiki's passages, through an embedding model.
//!
//! 1. [`hub`] finds the model's files, and downloads them on first use.
//! 2. [`model`] turns a text into a vector.
//! 3. [`worker`] embeds the passages on a thread of its own, and keeps their [`vectors`] on disk.
//!
//! The renderer cuts the passages, and joins their similarities with its ranking by words.

mod hub;
mod model;
mod vectors;
mod worker;

use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};
use std::time::{Duration, Instant};

use talkwiki_render::Site;

use crate::failure::{Failure, Result, refusal};
use crate::terminal;
use crate::wiki::Wiki;
use worker::{Request, Worker};

const DEFAULT_MODEL: &str = "Xenova/all-MiniLM-L6-v2";
/// What the default model's similarities count for in a language other than English. In full, they
/// make the ranking worse than words alone.
const WEIGHT_IN_OTHER_LANGUAGES: f32 = 0.25;
/// Every query waits this long for new passages, which is enough for those of an edit.
const MIN_WAIT: Duration = Duration::from_millis(500);

/// A loaded model, which goes on embedding passages between queries.
pub struct Meaning {
    requests: Sender<Request>,
    /// Until then, a query waits for all passages.
    first_deadline: Instant,
    /// Multiplies every similarity.
    weight: f32,
}

impl Meaning {
    /// Loads the model that the config names, and starts on the passages of `site`. During
    /// `first_wait`, a query is not answered until all are embedded.
    pub fn start(wiki: &Wiki, site: &Site, first_wait: Duration) -> Result<Self> {
        let name = site.config().search_model().unwrap_or(DEFAULT_MODEL);
        let knows_language = name != DEFAULT_MODEL || site.config().language() == "en";
        if !knows_language {
            terminal::tell(
                "The model knows only English, so it counts for little here; `[search] model` names another.",
            );
        }
        let meaning = Self {
            requests: Worker::spawn(hub::find(name, &wiki.root)?)?,
            first_deadline: Instant::now() + first_wait,
            weight: if knows_language { 1.0 } else { WEIGHT_IN_OTHER_LANGUAGES },
        };
        meaning.embed(site)?;
        Ok(meaning)
    }

    /// Starts on the passages of `site` that have no vector, and does not wait for them.
    pub fn embed(&self, site: &Site) -> Result {
        self.send(Request::Embed(site.passages()))
    }

    /// The similarity of `query` to each passage of `site` that is embedded in time.
    pub fn compare(&self, site: &Site, query: &str) -> Result<Vec<Option<f32>>> {
        let deadline = self.first_deadline.max(Instant::now() + MIN_WAIT);
        let similarities = self.ask(site, query, Some(deadline))?.into_iter();
        Ok(similarities.map(|similarity| Some(similarity? * self.weight)).collect())
    }

    /// Waits until every passage of `site` is embedded.
    pub fn finish(&self, site: &Site) -> Result {
        self.ask(site, "", None).map(drop)
    }

    fn ask(&self, site: &Site, query: &str, deadline: Option<Instant>) -> Result<Vec<Option<f32>>> {
        let (reply, answer) = mpsc::channel();
        self.embed(site)?;
        self.send(Request::Compare { query: query.to_owned(), deadline, reply })?;
        answer.recv().map_err(|_| stopped())?
    }

    fn send(&self, request: Request) -> Result {
        self.requests.send(request).map_err(|_| stopped())
    }
}

fn stopped() -> Failure {
    refusal("the model has stopped", "start again, or leave out `--meaning`").into()
}

/// The folder for caches, as Hugging Face's own tools choose it on every system.
fn cache_home() -> Result<PathBuf> {
    let in_home = || Some(std::env::home_dir()?.join(".cache"));
    let found = variable("XDG_CACHE_HOME").map(PathBuf::from).or_else(in_home);
    Ok(found.ok_or_else(|| refusal("there is no home folder", "set `XDG_CACHE_HOME`"))?)
}

/// An environment variable, unless it is empty.
fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}
