//! Files each conversation or note as a page, and never loses what a page already holds.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;
use talkwiki_parser::{Document, MAX_FILE_BYTES};
use talkwiki_transcripts::page::{self, Draft, Existing, Likeness};
use talkwiki_transcripts::{Conversation, Note};

use super::options::{OnDuplicate, Options};
use super::report::Outcome;
use crate::edit;
use crate::failure::Result;
use crate::wiki::{Wiki, read_page};

const IMPORTED_ALREADY: Outcome = Outcome::Skipped("already imported");

/// The error is the cause of a failure.
type Attempt<T = Outcome> = std::result::Result<T, String>;

pub struct Pages<'a> {
    wiki: &'a Wiki,
    options: &'a Options,
    /// The page of each id, wherever it has been moved to.
    paths: HashMap<String, String>,
    likenesses: HashMap<String, Likeness>,
    /// The guessed ids that the current file has taken.
    claimed: HashSet<String>,
    /// For each guessed id, how many of its first variants are taken.
    first_free: HashMap<String, usize>,
    pub warnings: Vec<String>,
    lock: edit::Lock,
}

impl<'a> Pages<'a> {
    pub fn open(wiki: &'a Wiki, options: &'a Options) -> Result<Self> {
        let lock = edit::Lock::take(wiki)?;
        let id_of = |path: String| {
            let (_, bytes) = read_page(&wiki.file(&path)).ok()?;
            Some((page::import_id(&Document::parse(&path, &bytes))?.to_owned(), path))
        };
        let paths = wiki.article_paths().into_par_iter().filter_map(id_of).collect();
        let (likenesses, claimed, first_free, warnings) = Default::default();
        Ok(Self { wiki, options, paths, likenesses, claimed, first_free, warnings, lock })
    }

    pub fn start_file(&mut self) {
        self.claimed.clear();
        self.first_free.clear();
    }

    pub fn add_note(&mut self, note: &Note) -> Outcome {
        self.add(Draft::of_note(note), None)
    }

    pub fn add_conversation(&mut self, mut conversation: Conversation) -> Outcome {
        if conversation.is_id_guessed {
            conversation.id = self.settle_id(&conversation);
        }
        self.add(Draft::of_conversation(&conversation), Some(conversation))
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

    fn add(&mut self, draft: Draft, conversation: Option<Conversation>) -> Outcome {
        let attempt = match self.paths.get(&draft.id).cloned() {
            None => self.create(draft, conversation.as_ref()),
            // A dry run has not written the page that it made of an earlier copy.
            Some(path) if !self.wiki.file(&path).exists() => Ok(IMPORTED_ALREADY),
            Some(path) => self.revisit(path, draft, conversation),
        };
        attempt.unwrap_or_else(Outcome::Failed)
    }

    fn create(&mut self, draft: Draft, conversation: Option<&Conversation>) -> Attempt {
        let path = format!("pages/{}", draft.path);
        if self.wiki.file(&path).symlink_metadata().is_ok() {
            return Err(format!(
                "`{path}` is in the way, and has no `import_id` to match; rename it"
            ));
        }
        self.write(&path, &draft.text(self.options.public, &self.options.tags), conversation)?;
        self.paths.insert(draft.id, path.clone());
        Ok(Outcome::Imported(path))
    }

    /// Brings the page at `path` up to date, as far as `--on-duplicate` allows.
    fn revisit(
        &mut self,
        path: String,
        draft: Draft,
        mut conversation: Option<Conversation>,
    ) -> Attempt {
        let old = existing(self.wiki, &path)?;
        let is_current = match self.options.on_duplicate {
            OnDuplicate::Skip => true,
            OnDuplicate::Update => draft.is_as_imported(&old),
            OnDuplicate::Replace => draft.is_as_imported(&old) && !old.is_edited(),
        };
        if is_current {
            // Beside a page that was moved, the images would be second copies.
            self.write_images(
                &path,
                conversation.as_ref().filter(|_| path.ends_with(&draft.path)),
            )?;
            return Ok(IMPORTED_ALREADY);
        }
        let draft = match self.options.on_duplicate {
            OnDuplicate::Replace => Some(draft),
            _ if old.is_edited() => {
                return Ok(Outcome::Skipped(
                    "edited by hand; `--on-duplicate replace` overwrites it",
                ));
            }
            _ => self.grown(draft, conversation.as_mut(), &old),
        };
        let Some(draft) = draft else { return Ok(IMPORTED_ALREADY) };
        self.write(&path, &draft.text_replacing(&old), conversation.as_ref())?;
        if old.document.front_matter.held_back.is_none() && !self.options.public {
            self.warnings.push(format!(
                "`{path}` is published, and so is its new text. Read it before you push."
            ));
        }
        Ok(Outcome::Updated(path))
    }

    /// `draft` with all that `old` holds, unless it has nothing to add to that.
    fn grown(
        &self,
        draft: Draft,
        conversation: Option<&mut Conversation>,
        old: &Existing,
    ) -> Option<Draft> {
        let Some(new) = conversation else {
            return Some(draft).filter(|note| !note.is_cut_from(old));
        };
        let Some(mut earlier) = page::conversation(&old.document) else { return Some(draft) };
        if !self.options.all {
            earlier.keep_speech();
        }
        new.grow_from(earlier).then(|| Draft::of_conversation(new))
    }

    fn write(&self, path: &str, text: &str, conversation: Option<&Conversation>) -> Attempt<()> {
        if text.len() > MAX_FILE_BYTES {
            let cure =
                if self.options.all { "import it without `--all`" } else { "split it first" };
            return Err(format!("its page would be larger than the limit of 16 MiB; {cure}"));
        }
        if self.options.dry_run {
            return Ok(());
        }
        self.write_images(path, conversation)?;
        self.lock
            .write(path, text.as_bytes())
            .map_err(|error| format!("cannot write `{path}`: {error}"))
    }

    fn write_images(&self, path: &str, conversation: Option<&Conversation>) -> Attempt<()> {
        let Some(conversation) = conversation.filter(|_| !self.options.dry_run) else {
            return Ok(());
        };
        super::write_images(&self.lock, path, conversation)
            .map_err(|error| format!("cannot write the images of `{path}`: {error}"))
    }
}

fn existing(wiki: &Wiki, path: &str) -> Attempt<Existing> {
    let (_, bytes) =
        read_page(&wiki.file(path)).map_err(|error| format!("cannot read `{path}`: {error}"))?;
    Ok(Existing::parse(path, &bytes))
}
