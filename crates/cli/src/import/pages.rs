//! Files each conversation or note as a page, and never loses what a page already holds.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};

use rayon::prelude::*;
use talkwiki_parser::{Document, MAX_FILE_BYTES};
use talkwiki_transcripts::page::{self, Draft, Existing, Likeness};
use talkwiki_transcripts::{Conversation, Note};

use super::report::Outcome;
use crate::args::{Import, OnDuplicate};
use crate::failure::Result;
use crate::talk::write;
use crate::wiki::{Wiki, read_page};

pub struct Pages<'a> {
    wiki: &'a Wiki,
    options: &'a Import,
    /// The page of each id, wherever it has been moved to.
    paths: HashMap<String, String>,
    likenesses: HashMap<String, Likeness>,
    /// The guessed ids that the current file has taken.
    claimed: HashSet<String>,
    /// For each guessed id, how many of its first variants are taken.
    first_free: HashMap<String, usize>,
    pub warnings: Vec<String>,
    _lock: File,
}

impl<'a> Pages<'a> {
    pub fn open(wiki: &'a Wiki, options: &'a Import) -> Result<Self> {
        let lock = write::lock(wiki)?;
        let id_of = |path: String| {
            let (_, bytes) = read_page(&wiki.root.join(&path)).ok()?;
            Some((page::import_id(&Document::parse(&path, &bytes))?.to_owned(), path))
        };
        let paths = wiki.article_paths().into_par_iter().filter_map(id_of).collect();
        let (likenesses, claimed, first_free, warnings) = Default::default();
        Ok(Self { wiki, options, paths, likenesses, claimed, first_free, warnings, _lock: lock })
    }

    pub fn start_file(&mut self) {
        self.claimed.clear();
        self.first_free.clear();
    }

    pub fn add_note(&mut self, note: &Note) -> Outcome {
        self.add(Draft::of_note(note), None).unwrap_or_else(Outcome::Failed)
    }

    pub fn add_conversation(&mut self, mut conversation: Conversation) -> Outcome {
        if conversation.is_id_guessed {
            conversation.id = self.settle_id(&conversation);
        }
        self.add(Draft::of_conversation(&conversation), Some(conversation))
            .unwrap_or_else(Outcome::Failed)
    }

    /// Conversations that open alike share a guessed id, so each takes the first of `id`, `id-2`, …
    /// that is free or holds another state of it.
    fn settle_id(&mut self, conversation: &Conversation) -> String {
        let variant = |n: usize| {
            if n == 0 { conversation.id.clone() } else { format!("{}-{}", conversation.id, n + 1) }
        };
        let first_free = self.first_free.entry(conversation.id.clone()).or_default();
        while self.claimed.contains(&variant(*first_free)) {
            *first_free += 1;
        }
        let own = Likeness::of(conversation);
        let id = (*first_free..).map(variant).find(|id| {
            let Some(path) = self.paths.get(id) else { return true };
            let known = self.likenesses.entry(id.clone()).or_insert_with(|| {
                existing(self.wiki, path).map(|old| old.likeness()).unwrap_or_default()
            });
            !self.claimed.contains(id) && known.fits(&own)
        });
        let id = id.unwrap_or_default();
        self.likenesses.remove(&id);
        self.claimed.insert(id.clone());
        id
    }

    fn add(
        &mut self,
        mut draft: Draft,
        mut conversation: Option<Conversation>,
    ) -> std::result::Result<Outcome, String> {
        let known = self.paths.get(&draft.id).cloned();
        let Some(path) = known.clone().filter(|path| self.wiki.root.join(path).exists()) else {
            if known.is_some() {
                return Ok(Outcome::Skipped("already imported"));
            }
            let path = format!("pages/{}", draft.path);
            if self.wiki.root.join(&path).symlink_metadata().is_ok() {
                return Err(format!(
                    "`{path}` is in the way, and has no `import_id` to match; rename it"
                ));
            }
            self.write(
                &path,
                &draft.text(self.options.public, &self.options.tags),
                conversation.as_ref(),
            )?;
            self.paths.insert(draft.id, path.clone());
            return Ok(Outcome::Imported(path));
        };
        let old = existing(self.wiki, &path)?;
        let is_forced = self.options.on_duplicate == OnDuplicate::Replace;
        if self.options.on_duplicate == OnDuplicate::Skip
            || draft.is_as_imported(&old) && !(is_forced && old.is_edited())
        {
            // Beside a page that was moved, the images would be second copies.
            if let Some(whole) =
                conversation.filter(|_| !self.options.dry_run && path.ends_with(&draft.path))
            {
                super::write_images(&self.wiki.root.join(&path), &whole)
                    .map_err(|error| format!("cannot write the images of `{path}`: {error}"))?;
            }
            return Ok(Outcome::Skipped("already imported"));
        }
        if !is_forced {
            if old.is_edited() {
                return Ok(Outcome::Skipped(
                    "edited by hand; `--on-duplicate replace` overwrites it",
                ));
            }
            if conversation.is_none() && draft.is_cut_from(&old) {
                return Ok(Outcome::Skipped("already imported"));
            }
            if let Some((new, mut earlier)) =
                conversation.as_mut().zip(page::conversation(&old.document))
            {
                if !self.options.all {
                    earlier.keep_speech();
                }
                if !new.grow_from(earlier) {
                    return Ok(Outcome::Skipped("already imported"));
                }
                draft = Draft::of_conversation(new);
            }
        }
        self.write(&path, &draft.text_replacing(&old), conversation.as_ref())?;
        if old.document.front_matter.held_back.is_none() && !self.options.public {
            self.warnings.push(format!(
                "`{path}` is published, and so is its new text. Read it before you push."
            ));
        }
        Ok(Outcome::Updated(path))
    }

    fn write(
        &self,
        path: &str,
        text: &str,
        conversation: Option<&Conversation>,
    ) -> std::result::Result<(), String> {
        if text.len() > MAX_FILE_BYTES {
            let cure =
                if self.options.all { "import it without `--all`" } else { "split it first" };
            return Err(format!("its page would be larger than the limit of 16 MiB; {cure}"));
        }
        if self.options.dry_run {
            return Ok(());
        }
        let on_disk = self.wiki.root.join(path);
        let folder =
            on_disk.parent().filter(|folder| !folder.is_dir()).map_or(Ok(()), fs::create_dir_all);
        let images = folder
            .and_then(|()| conversation.map_or(Ok(()), |all| super::write_images(&on_disk, all)));
        images
            .and_then(|()| write::replace(&on_disk, text.as_bytes()))
            .map_err(|error| format!("cannot write `{path}`: {error}"))
    }
}

fn existing(wiki: &Wiki, path: &str) -> std::result::Result<Existing, String> {
    let (_, bytes) = read_page(&wiki.root.join(path))
        .map_err(|error| format!("cannot read `{path}`: {error}"))?;
    Ok(Existing::parse(path, &bytes))
}
