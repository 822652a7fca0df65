//! Files each conversation or note as a page, and never loses what a page already holds.

use std::collections::HashSet;

use talkwiki_parser::MAX_FILE_BYTES;
use talkwiki_parser::transcript::secrets;
use talkwiki_transcripts::page::{self, Draft, Existing};
use talkwiki_transcripts::{Conversation, Details, Format, Note};

use super::notes;
use super::options::{OnDuplicate, Options};
use super::report::Outcome;
use super::shelf::{Shelf, existing};
use crate::edit;
use crate::failure::Result;
use crate::wiki::Wiki;

const IMPORTED_ALREADY: Outcome = Outcome::Skipped("already imported");

/// The error is the cause of a failure.
type Attempt<T = Outcome> = std::result::Result<T, String>;

pub struct Pages<'a> {
    wiki: &'a Wiki,
    options: &'a Options,
    shelf: Shelf<'a>,
    pub warnings: Vec<String>,
    lock: edit::Lock,
}

impl<'a> Pages<'a> {
    pub fn open(wiki: &'a Wiki, options: &'a Options) -> Result<Self> {
        let lock = edit::Lock::take(wiki)?;
        Ok(Self { wiki, options, shelf: Shelf::read(wiki), warnings: Vec::new(), lock })
    }

    pub fn start_file(&mut self) {
        self.shelf.start_file();
    }

    /// The messages that the page of `conversation` has. They stay whatever their role, for their anchors.
    pub fn message_ids(&self, conversation: &Conversation) -> HashSet<String> {
        let has_machinery =
            conversation.messages.iter().any(|message| !message.header.role.is_speech());
        let is_kept = has_machinery
            && !conversation.is_id_guessed
            && self.options.on_duplicate == OnDuplicate::Update;
        let old = is_kept.then(|| self.shelf.page(&conversation.id)).flatten();
        old.iter().flat_map(|old| old.document.turns()).map(|turn| turn.header.id.clone()).collect()
    }

    pub fn add_note(&mut self, note: Note, details: &Details) -> Outcome {
        let draft = notes::draft(&self.shelf, note, details, self.options.public);
        self.add(draft, None, details.clone())
    }

    pub fn add_conversation(
        &mut self,
        mut conversation: Conversation,
        details: Details,
    ) -> Outcome {
        if conversation.is_id_guessed {
            let Some(id) = self.shelf.settle_id(&conversation, self.options.public) else {
                return IMPORTED_ALREADY;
            };
            conversation.id = id;
        }
        self.add(Draft::of_conversation(&conversation), Some(conversation), details)
    }

    fn add(
        &mut self,
        draft: Draft,
        conversation: Option<Conversation>,
        details: Details,
    ) -> Outcome {
        let attempt = match self.shelf.path(&draft.id).cloned() {
            None => self.create(draft.with_details(&details), conversation.as_ref()),
            // A dry run has not written the page that it made of an earlier copy.
            Some(path) if !self.wiki.file(&path).exists() => Ok(IMPORTED_ALREADY),
            Some(_) if self.options.on_duplicate == OnDuplicate::Skip => Ok(IMPORTED_ALREADY),
            Some(path) => self.revisit(path, draft, conversation, details),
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
        self.shelf.add(draft.id, path.clone(), conversation);
        Ok(Outcome::Imported(path))
    }

    /// Brings the page at `path` up to date, as far as `--on-duplicate` allows.
    fn revisit(
        &mut self,
        path: String,
        draft: Draft,
        mut conversation: Option<Conversation>,
        mut details: Details,
    ) -> Attempt {
        let old = existing(self.wiki, &path)?;
        let replaces = self.options.on_duplicate == OnDuplicate::Replace;
        let is_exposed = old.document.front_matter.held_back.is_none() && !self.options.public;
        // The names of a project and a branch may be private.
        details.fields.retain(|_, _| !is_exposed);
        let is_at_home = path.ends_with(&draft.path);
        let (draft, has_grown) = match (draft.is_as_imported(&old), old.is_edited()) {
            (is_same, is_edited) if replaces => (draft, !is_same || is_edited),
            (true, _) => (draft, false),
            (false, true) => {
                if !self.options.keep_secrets && !secrets(old.document.source.text()).is_empty() {
                    self.warnings.push(format!("`{path}` was edited by hand, and still seems to hold a credential. Take it out."));
                }
                return Ok(Outcome::Skipped(
                    "edited by hand; `--on-duplicate replace` overwrites it",
                ));
            }
            (false, false) => self.grown(draft, conversation.as_mut(), &old, &details),
        };
        let draft = draft.with_details(&details);
        let text =
            if has_grown { Some(draft.text_replacing(&old)) } else { draft.text_labelling(&old) };
        let Some(text) = text else {
            // Beside a page that was moved, the images would be second copies.
            self.write_images(&path, conversation.as_ref().filter(|_| is_at_home))?;
            return Ok(IMPORTED_ALREADY);
        };
        self.write(&path, &text, conversation.as_ref())?;
        if !is_at_home
            && draft.title.contains("[masked]")
            && old.document.front_matter.title.as_ref() != Some(&draft.title)
        {
            self.warnings.push(format!("The name of `{path}` may hold a credential. Rename the file; it will still be found."));
        }
        if is_exposed {
            self.warnings.push(format!(
                "`{path}` is published, and so is its new text. Read it before you push."
            ));
        }
        Ok(Outcome::Updated(path))
    }

    /// `draft` with all that `old` holds, and whether it adds anything to that.
    fn grown(
        &self,
        draft: Draft,
        conversation: Option<&mut Conversation>,
        old: &Existing,
        details: &Details,
    ) -> (Draft, bool) {
        let Some((new, mut earlier)) = conversation.zip(page::conversation(&old.document)) else {
            let has_grown = !draft.is_cut_from(old);
            return (draft, has_grown);
        };
        if !self.options.all && new.is_id_guessed {
            earlier.keep_speech();
        }
        let had_secrets =
            !self.options.keep_secrets && !details.is_restored && earlier.mask_secrets() > 0;
        let has_grown = match new.source == Format::Reservoir.name() && !details.is_restored {
            true => new.continue_from(earlier),
            false => new.grow_from(earlier),
        };
        (Draft::of_conversation(new), has_grown || had_secrets)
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
