//! Finds the pages that earlier imports wrote, by their `import_id`, wherever they have been moved
//! to.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;
use talkwiki_parser::Document;
use talkwiki_transcripts::Conversation;
use talkwiki_transcripts::page::{self, Existing, Likeness};

use crate::wiki::{Wiki, read_page};

pub struct ImportedPages<'a> {
    wiki: &'a Wiki,
    /// The path of the page of each id.
    paths: HashMap<String, String>,
    /// The fingerprint of each id's page, and whether that page is published. They are read when
    /// needed.
    fingerprints: HashMap<String, (Likeness, bool)>,
    /// A digest of the speech of each page whose id is not guessed. They are read when first
    /// needed.
    speech_digests: Option<HashSet<u64>>,
    /// The guessed ids that the current file has taken.
    claimed: HashSet<String>,
    /// For each guessed id, how many of its first variants are taken.
    first_free: HashMap<String, usize>,
}

impl<'a> ImportedPages<'a> {
    pub fn read(wiki: &'a Wiki) -> Self {
        let id_of = |path: String| {
            let (_, bytes) = read_page(&wiki.file(&path)).ok()?;
            // Only a page with the word `import` is parsed, or one in UTF-16, which has zero bytes.
            memchr::memmem::find(&bytes, b"import").or_else(|| memchr::memchr(0, &bytes))?;
            Some((page::import_id(&Document::parse(&path, &bytes))?.to_owned(), path))
        };
        let paths = wiki.article_paths().into_par_iter().filter_map(id_of).collect();
        let (fingerprints, speech_digests, claimed, first_free) = Default::default();
        Self { wiki, paths, fingerprints, speech_digests, claimed, first_free }
    }

    pub fn path(&self, id: &str) -> Option<&String> {
        self.paths.get(id)
    }

    pub fn page(&self, id: &str) -> Option<Existing> {
        read_existing(self.wiki, self.path(id)?).ok()
    }

    /// Records a page that this import has created.
    pub fn add(&mut self, id: String, path: String, conversation: Option<&Conversation>) {
        if let Some((speech_digests, conversation)) =
            self.speech_digests.as_mut().zip(conversation.filter(|one| !one.is_id_guessed))
        {
            speech_digests.extend(Likeness::of(conversation).digest());
        }
        self.paths.insert(id, path);
    }

    /// Starts on another export, whose conversations may match the pages that the last one took.
    pub fn start_file(&mut self) {
        self.claimed.clear();
        self.first_free.clear();
    }

    /// Picks the id of a conversation whose format has none. Returns `None` if there is nothing to
    /// write.
    ///
    /// Conversations that open alike share a guessed id, so each takes the first of `id`, `id-2`, …
    /// that is free or that holds another state of it. A guess is not enough to publish new text
    /// by, so without `may_publish` a published page is never updated.
    pub fn assign_id(&mut self, conversation: &Conversation, may_publish: bool) -> Option<String> {
        let variant = |n: usize| {
            if n == 0 { conversation.id.clone() } else { format!("{}-{}", conversation.id, n + 1) }
        };
        let first_free = self.first_free.entry(conversation.id.clone()).or_default();
        while self.claimed.contains(&variant(*first_free)) {
            *first_free += 1;
        }
        let (fingerprint, mut is_already_published) = (Likeness::of(conversation), false);
        let id = (*first_free..).map(variant).find(|id| {
            let Some(path) = self.paths.get(id) else { return true };
            let (known, is_published) = self.fingerprints.entry(id.clone()).or_insert_with(|| {
                let known =
                    |old: Existing| (old.likeness(), old.document.front_matter.held_back.is_none());
                read_existing(self.wiki, path).map(known).unwrap_or_default()
            });
            let may_update = may_publish || !*is_published;
            let is_same_conversation = !self.claimed.contains(id)
                && if may_update { known.fits(&fingerprint) } else { known.holds(&fingerprint) };
            is_already_published = is_same_conversation && !may_update;
            is_same_conversation
        })?;
        self.fingerprints.remove(&id);
        self.claimed.insert(id.clone());
        let is_copy =
            !self.paths.contains_key(&id) && self.has_same_speech_under_real_id(&fingerprint);
        (!is_already_published && !is_copy).then_some(id)
    }

    /// Whether the same speech was already imported from a format with ids. Among pages with
    /// guessed ids a repeat does not count, since one file may well have it twice.
    fn has_same_speech_under_real_id(&mut self, fingerprint: &Likeness) -> bool {
        let speech_digests = self.speech_digests.get_or_insert_with(|| {
            let digest =
                |(_, path): (_, &String)| read_existing(self.wiki, path).ok()?.likeness().digest();
            self.paths.par_iter().filter(|(id, _)| !is_guessed(id)).filter_map(digest).collect()
        });
        fingerprint.digest().is_some_and(|digest| speech_digests.contains(&digest))
    }
}

/// Whether `id` is a hash, with or without the number of a variant.
fn is_guessed(id: &str) -> bool {
    id.split('-')
        .next()
        .is_some_and(|hash| hash.len() == 16 && hash.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

/// Reads the imported page at `path`. The error is a message for the report.
pub fn read_existing(wiki: &Wiki, path: &str) -> Result<Existing, String> {
    let (_, bytes) =
        read_page(&wiki.file(path)).map_err(|error| format!("cannot read `{path}`: {error}"))?;
    Ok(Existing::parse(path, &bytes))
}
