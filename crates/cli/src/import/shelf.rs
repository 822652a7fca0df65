//! The pages that imports have written, wherever they have been moved to.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;
use talkwiki_parser::Document;
use talkwiki_transcripts::Conversation;
use talkwiki_transcripts::page::{self, Existing, Likeness};

use crate::wiki::{Wiki, read_page};

pub struct Shelf<'a> {
    wiki: &'a Wiki,
    /// The page of each id.
    paths: HashMap<String, String>,
    /// With whether the page is published.
    likenesses: HashMap<String, (Likeness, bool)>,
    /// Those of the pages whose ids are not guessed. They are read when first needed.
    digests: Option<HashSet<u64>>,
    /// The guessed ids that the current file has taken.
    claimed: HashSet<String>,
    /// For each guessed id, how many of its first variants are taken.
    first_free: HashMap<String, usize>,
}

impl<'a> Shelf<'a> {
    pub fn read(wiki: &'a Wiki) -> Self {
        let id_of = |path: String| {
            let (_, bytes) = read_page(&wiki.file(&path)).ok()?;
            // Most pages need not be parsed. One in UTF-16 has zeros.
            memchr::memmem::find(&bytes, b"import").or_else(|| memchr::memchr(0, &bytes))?;
            Some((page::import_id(&Document::parse(&path, &bytes))?.to_owned(), path))
        };
        let paths = wiki.article_paths().into_par_iter().filter_map(id_of).collect();
        let (likenesses, digests, claimed, first_free) = Default::default();
        Self { wiki, paths, likenesses, digests, claimed, first_free }
    }

    pub fn path(&self, id: &str) -> Option<&String> {
        self.paths.get(id)
    }

    pub fn page(&self, id: &str) -> Option<Existing> {
        existing(self.wiki, self.path(id)?).ok()
    }

    pub fn add(&mut self, id: String, path: String, conversation: Option<&Conversation>) {
        if let Some((digests, conversation)) =
            self.digests.as_mut().zip(conversation.filter(|one| !one.is_id_guessed))
        {
            digests.extend(Likeness::of(conversation).digest());
        }
        self.paths.insert(id, path);
    }

    pub fn start_file(&mut self) {
        self.claimed.clear();
        self.first_free.clear();
    }

    /// Conversations that open alike share a guessed id, so each takes the first of `id`, `id-2`, …
    /// that is free or holds another state of it. `None` if there is nothing to write.
    ///
    /// A guess is not enough to publish by, so without `may_publish` no published page is taken.
    pub fn settle_id(&mut self, conversation: &Conversation, may_publish: bool) -> Option<String> {
        let variant = |n: usize| {
            if n == 0 { conversation.id.clone() } else { format!("{}-{}", conversation.id, n + 1) }
        };
        let first_free = self.first_free.entry(conversation.id.clone()).or_default();
        while self.claimed.contains(&variant(*first_free)) {
            *first_free += 1;
        }
        let (own, mut is_closed) = (Likeness::of(conversation), false);
        let id = (*first_free..).map(variant).find(|id| {
            let Some(path) = self.paths.get(id) else { return true };
            let (known, is_published) = self.likenesses.entry(id.clone()).or_insert_with(|| {
                let known =
                    |old: Existing| (old.likeness(), old.document.front_matter.held_back.is_none());
                existing(self.wiki, path).map(known).unwrap_or_default()
            });
            let is_open = may_publish || !*is_published;
            let is_its = !self.claimed.contains(id)
                && if is_open { known.fits(&own) } else { known.holds(&own) };
            is_closed = is_its && !is_open;
            is_its
        })?;
        self.likenesses.remove(&id);
        self.claimed.insert(id.clone());
        let is_copy = !self.paths.contains_key(&id) && self.has_under_real_id(&own);
        (!is_closed && !is_copy).then_some(id)
    }

    /// Whether the same speech came in a format with ids. A file may well repeat one without.
    fn has_under_real_id(&mut self, own: &Likeness) -> bool {
        let digests = self.digests.get_or_insert_with(|| {
            let digest =
                |(_, path): (_, &String)| existing(self.wiki, path).ok()?.likeness().digest();
            self.paths.par_iter().filter(|(id, _)| !is_guessed(id)).filter_map(digest).collect()
        });
        own.digest().is_some_and(|digest| digests.contains(&digest))
    }
}

/// Whether `id` is a hash, with or without the number of a variant.
fn is_guessed(id: &str) -> bool {
    id.split('-')
        .next()
        .is_some_and(|hash| hash.len() == 16 && hash.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

/// The error is the cause.
pub fn existing(wiki: &Wiki, path: &str) -> Result<Existing, String> {
    let (_, bytes) =
        read_page(&wiki.file(path)).map_err(|error| format!("cannot read `{path}`: {error}"))?;
    Ok(Existing::parse(path, &bytes))
}
