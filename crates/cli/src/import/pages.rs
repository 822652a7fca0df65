//! Writes each conversation or note as a page. If it has a page already, that is updated, and never
//! loses what it holds.

use std::collections::HashSet;

use talkwiki_parser::MAX_FILE_BYTES;
use talkwiki_parser::transcript::secrets;
use talkwiki_transcripts::page::{self, Draft, Existing};
use talkwiki_transcripts::{Conversation, Details, Format, Note};

use super::imported_pages::{ImportedPages, read_existing};
use super::notes;
use super::options::{OnDuplicate, Options};
use super::report::Outcome;
use crate::edit;
use crate::failure::Result;
use crate::wiki::Wiki;

const ALREADY_IMPORTED: Outcome = Outcome::Skipped("already imported");

/// The result of writing a page. The error is a message for the report.
type PageResult<T = Outcome> = std::result::Result<T, String>;

pub struct Pages<'a> {
    wiki: &'a Wiki,
    options: &'a Options,
    imported: ImportedPages<'a>,
    pub warnings: Vec<String>,
    lock: edit::Lock,
}

impl<'a> Pages<'a> {
    pub fn open(wiki: &'a Wiki, options: &'a Options) -> Result<Self> {
        let lock = edit::Lock::take(wiki)?;
        Ok(Self { wiki, options, imported: ImportedPages::read(wiki), warnings: Vec::new(), lock })
    }

    pub fn start_file(&mut self) {
        self.imported.start_file();
    }

    /// The ids of the messages that the page of `conversation` has. They are kept whatever their
    /// role, so that links to them keep working.
    pub fn message_ids(&self, conversation: &Conversation) -> HashSet<String> {
        let has_other_roles =
            conversation.messages.iter().any(|message| !message.header.role.is_speech());
        let is_kept = has_other_roles
            && !conversation.is_id_guessed
            && self.options.on_duplicate == OnDuplicate::Update;
        let old = is_kept.then(|| self.imported.page(&conversation.id)).flatten();
        old.iter().flat_map(|old| old.document.turns()).map(|turn| turn.header.id.clone()).collect()
    }

    pub fn add_note(&mut self, note: Note, details: &Details) -> Outcome {
        let draft = notes::draft(&self.imported, note, details, self.options.public);
        self.add(draft, None, details.clone())
    }

    pub fn add_conversation(
        &mut self,
        mut conversation: Conversation,
        details: Details,
    ) -> Outcome {
        if conversation.is_id_guessed {
            let Some(id) = self.imported.assign_id(&conversation, self.options.public) else {
                return ALREADY_IMPORTED;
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
        let result = match self.imported.path(&draft.id).cloned() {
            None => self.create(draft.with_details(&details), conversation.as_ref()),
            // A dry run has not written the page that it made of an earlier copy.
            Some(path) if !self.wiki.file(&path).exists() => Ok(ALREADY_IMPORTED),
            Some(_) if self.options.on_duplicate == OnDuplicate::Skip => Ok(ALREADY_IMPORTED),
            Some(path) => self.update(path, draft, conversation, details),
        };
        result.unwrap_or_else(Outcome::Failed)
    }

    fn create(&mut self, draft: Draft, conversation: Option<&Conversation>) -> PageResult {
        let path = format!("pages/{}", draft.path);
        if self.wiki.file(&path).symlink_metadata().is_ok() {
            return Err(format!(
                "`{path}` is in the way, and has no `import_id` to match; rename it"
            ));
        }
        self.write(&path, &draft.text(self.options.public, &self.options.tags), conversation)?;
        self.imported.add(draft.id, path.clone(), conversation);
        Ok(Outcome::Imported(path))
    }

    /// Brings the page at `path` up to date, as far as `--on-duplicate` allows.
    fn update(
        &mut self,
        path: String,
        draft: Draft,
        mut conversation: Option<Conversation>,
        mut details: Details,
    ) -> PageResult {
        let old = read_existing(self.wiki, &path)?;
        let replaces = self.options.on_duplicate == OnDuplicate::Replace;
        let is_public_unasked =
            old.document.front_matter.held_back.is_none() && !self.options.public;
        // The names of a project and a branch may be private.
        details.fields.retain(|_, _| !is_public_unasked);
        let is_at_original_path = path.ends_with(&draft.path);
        let (draft, has_new_content) = match (draft.is_as_imported(&old), old.is_edited()) {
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
            (false, false) => {
                self.merge_with_existing(draft, conversation.as_mut(), &old, &details)
            }
        };
        let draft = draft.with_details(&details);
        let text = if has_new_content {
            Some(draft.text_replacing(&old))
        } else {
            draft.text_labelling(&old)
        };
        let Some(text) = text else {
            // Beside a page that was moved, the images would be second copies.
            self.write_images(&path, conversation.as_ref().filter(|_| is_at_original_path))?;
            return Ok(ALREADY_IMPORTED);
        };
        self.write(&path, &text, conversation.as_ref())?;
        if !is_at_original_path && draft.masks_title_of(&old) {
            self.warnings.push(format!("The name of `{path}` may hold a credential. Rename the file; it will still be found."));
        }
        if is_public_unasked {
            self.warnings.push(format!(
                "`{path}` is published, and so is its new text. Read it before you push."
            ));
        }
        Ok(Outcome::Updated(path))
    }

    /// Returns `draft` with all that the page `old` holds, and whether it adds anything to that
    /// page.
    fn merge_with_existing(
        &self,
        draft: Draft,
        conversation: Option<&mut Conversation>,
        old: &Existing,
        details: &Details,
    ) -> (Draft, bool) {
        let Some((new, mut earlier)) = conversation.zip(page::conversation(&old.document)) else {
            let has_new_content = !draft.is_cut_from(old);
            return (draft, has_new_content);
        };
        if !self.options.all && new.is_id_guessed {
            earlier.keep_speech();
        }
        let had_secrets =
            !self.options.keep_secrets && !details.is_restored && earlier.mask_secrets() > 0;
        let has_new_content = match new.source == Format::Reservoir.name() && !details.is_restored {
            true => new.continue_from(earlier),
            false => new.grow_from(earlier),
        };
        (Draft::of_conversation(new), has_new_content || had_secrets)
    }

    fn write(&self, path: &str, text: &str, conversation: Option<&Conversation>) -> PageResult<()> {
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

    fn write_images(&self, path: &str, conversation: Option<&Conversation>) -> PageResult<()> {
        let Some(conversation) = conversation.filter(|_| !self.options.dry_run) else {
            return Ok(());
        };
        super::write_images(&self.lock, path, conversation)
            .map_err(|error| format!("cannot write the images of `{path}`: {error}"))
    }
}
