//! The recorded pages of the wiki, kept up to date with the disk.
//!
//! That a request continues a page is a guess. So, as with `import`, a page that has been published
//! or edited by hand is left as it is, and its chat goes on in a new private one.

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;
use talkwiki_parser::MAX_FILE_BYTES;
use talkwiki_transcripts::Details;
use talkwiki_transcripts::page::{Draft, Existing};
use talkwiki_transcripts::recording::{self, Exchange, Transcript};

use super::Options;
use crate::edit::Lock;
use crate::failure::{IoContext, Result, refusal};
use crate::import::write_images;
use crate::terminal::{self, BOLD, inert};
use crate::wiki::{Stamp, Wiki, read_page};

/// A larger page is not continued, so that the next answer still fits.
const MAX_CONTINUED_BYTES: usize = MAX_FILE_BYTES / 2;

pub struct Pages {
    wiki: Wiki,
    tags: Vec<String>,
    /// The fields that each new page gets.
    filing: Details,
    /// Every article by its path, with its transcript if it has one that may be continued.
    articles: BTreeMap<String, (Option<Stamp>, Option<Transcript>)>,
}

impl Pages {
    pub fn new(wiki: &Wiki, options: &Options) -> Self {
        let mut filing = Details::default();
        if let Some(project) = &options.project {
            // Only `.` and `..` need to be looked up for a name.
            let folder =
                dunce::canonicalize(project).ok().filter(|_| project.file_name().is_none());
            filing.held_in(&folder.as_ref().unwrap_or(project).to_string_lossy());
        }
        Self { wiki: wiki.clone(), tags: options.tags.clone(), filing, articles: BTreeMap::new() }
    }

    /// Writes `exchanges` in order, and reports the cause for each that cannot be written.
    pub fn record(&mut self, exchanges: &[Exchange], report: impl Fn(&str)) {
        let lock = Lock::take(&self.wiki).map_err(super::cause);
        self.refresh();
        for exchange in exchanges {
            let added = lock.as_ref().map_err(String::clone);
            if let Err(cause) =
                added.and_then(|lock| self.add(lock, exchange).map_err(super::cause))
            {
                report(&cause);
            }
        }
    }

    /// Reads the articles that have changed on disk, and forgets those that are gone.
    fn refresh(&mut self) {
        let paths = self.wiki.article_paths();
        self.articles.retain(|path, _| paths.binary_search(path).is_ok());
        let changed = paths.into_par_iter().filter_map(|path| {
            let stamp = Stamp::of(&self.wiki.file(&path));
            let is_known = self.articles.get(&path).is_some_and(|(known, _)| *known == stamp);
            let transcript = (!is_known).then(|| self.read_transcript(&path))?;
            Some((path, (stamp, transcript)))
        });
        let changed: Vec<_> = changed.collect();
        self.articles.extend(changed);
    }

    fn read_transcript(&self, path: &str) -> Option<Transcript> {
        let (_, bytes) = read_page(&self.wiki.file(path)).ok()?;
        memchr::memmem::find(&bytes, b"import_source")
            .filter(|_| bytes.len() <= MAX_CONTINUED_BYTES)?;
        let page = Existing::parse(path, &bytes);
        page.document.front_matter.held_back.filter(|_| !page.is_edited())?;
        Transcript::of_page(&page.document)
    }

    fn add(&mut self, lock: &Lock, exchange: &Exchange) -> Result {
        let known = Vec::from_iter(self.articles.values().filter_map(|(_, found)| found.as_ref()));
        let changed = recording::record(exchange, &known, fastrand::u64(..));
        changed.into_iter().try_for_each(|transcript| self.write(lock, transcript))
    }

    /// Whether the page at `old`, whose name may hold a secret, can move to `new`. If it was moved by
    /// hand or has a discussion, the user is told instead.
    fn may_rename(&self, old: &str, new: &str) -> bool {
        // A generated name ends in a hash of the chat's id.
        let is_generated = Path::new(old).parent() == Path::new(new).parent()
            && old.rsplit('-').next() == new.rsplit('-').next();
        let may_rename = is_generated && !self.wiki.file(old).with_extension("talk.md").exists();
        if !may_rename {
            super::warn(&format!(
                "the name of `{}` may hold a secret; rename it with `talkwiki move`",
                self.wiki.shown(old)
            ));
        }
        may_rename
    }

    fn write(&mut self, lock: &Lock, mut transcript: Transcript) -> Result {
        let is_new = transcript.path.is_none();
        if is_new {
            transcript.details.fields.extend(self.filing.fields.clone());
        }
        let draft =
            Draft::of_conversation(&transcript.conversation).with_details(&transcript.details);
        let mut path = format!("pages/{}", draft.path);
        let text = match &transcript.path {
            Some(old_path) => {
                let (_, bytes) = read_page(&self.wiki.file(old_path))
                    .cannot("read", self.wiki.shown(old_path))?;
                let old = Existing::parse(old_path, &bytes);
                if !(draft.masks_title_of(&old) && self.may_rename(old_path, &path)) {
                    path.clone_from(old_path);
                }
                draft.text_replacing(&old)
            }
            None => draft.text(false, &self.tags),
        };
        if text.len() > MAX_FILE_BYTES {
            let message = "its page would be larger than the limit of 16 MiB";
            return Err(refusal(message, "start a new chat").into());
        }
        let shown = self.wiki.shown(&path);
        write_images(lock, &path, &transcript.conversation)
            .cannot("write the images of", &shown)?;
        lock.write(&path, text.as_bytes()).cannot("write", &shown)?;
        if let Some(old_path) = transcript.path.take().filter(|old_path| *old_path != path) {
            self.articles.remove(&old_path);
            lock.apply(&[(old_path, None)])?;
        }
        if is_new {
            let _ = terminal::say(format!("{BOLD}Recorded{BOLD:#} {}", inert(&shown)));
        }
        transcript.conversation.images.clear();
        transcript.path = Some(path.clone());
        let stamp = Stamp::of(&self.wiki.file(&path));
        self.articles
            .insert(path, (stamp, Some(transcript).filter(|_| text.len() <= MAX_CONTINUED_BYTES)));
        Ok(())
    }
}
