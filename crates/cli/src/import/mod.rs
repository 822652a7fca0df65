//! Imports conversations and notes into a wiki, for `talkwiki import`.
//!
//! 1. [`sources`] opens the files, folders and archives, and streams their items to the
//!    [`Importer`].
//! 2. That drops the roles which are not kept, masks secrets, and applies the filters.
//! 3. [`pages`] writes each item as a page, or with `--into`, [`topics`] writes it as a topic.
//! 4. [`report`] says what became of each.

mod assets;
mod imported_pages;
mod notes;
mod options;
mod outline;
mod pages;
mod project;
mod report;
mod sources;
mod topics;
mod watch;

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use talkwiki_parser::transcript::{IMAGE_FOLDER, holds_credential};
use talkwiki_transcripts::{Conversation, Details, Item, Note};

use crate::edit::Lock;
use crate::failure::{Failure, Result};
use crate::wiki::Wiki;
use assets::Assets;
pub use options::Options;
use outline::FileOutline;
use pages::Pages;
use project::Project;
use report::{Outcome, Report};
use sources::Source;
use topics::Topics;

pub fn run(wiki: &Wiki, options: &Options) -> Result {
    if options.watch {
        return watch::run(wiki, options);
    }
    let report = import(wiki, options, None)?;
    report.show(options)?;
    if report.has_failures() { Err(Failure::Reported) } else { Ok(()) }
}

/// Imports all that `options` names, or `only` these of its files.
fn import(wiki: &Wiki, options: &Options, only: Option<&HashSet<PathBuf>>) -> Result<Report> {
    let destination = match &options.into {
        Some(page) => Destination::Topics(Box::new(Topics::open(wiki, page, options)?)),
        None => Destination::Pages(Box::new(Pages::open(wiki, options)?)),
    };
    let mut importer = Importer {
        options,
        destination,
        match_text: options.matching.as_deref().map(str::to_lowercase),
        project: options.project.as_deref().map(Project::at),
        remaining: options.limit.unwrap_or(usize::MAX),
        waiting_notes: Vec::new(),
        report: Report::default(),
    };
    sources::read_all(wiki, &mut importer, only);
    importer.import_waiting_notes();
    let warnings = match importer.destination {
        Destination::Pages(pages) => pages.warnings,
        Destination::Topics(topics) => topics.warnings,
    };
    warnings.into_iter().for_each(|warning| importer.report.warn(warning));
    if importer.project.is_some() && importer.report.has_only_skipped() && only.is_none() {
        importer.report.warn("Nothing new was held in `--project`. It takes the folder that the agent ran in, as its logs spell it.".into());
    }
    Ok(importer.report)
}

enum Destination<'a> {
    Pages(Box<Pages<'a>>),
    Topics(Box<Topics<'a>>),
}

/// The state of one run of `import`.
struct Importer<'a> {
    options: &'a Options,
    destination: Destination<'a>,
    /// The value of `--match`, in lower case.
    match_text: Option<String>,
    project: Option<Project>,
    /// The number of items that `--limit` still allows.
    remaining: usize,
    /// The notes that replace another, which may come later in the export. Each has the name of its
    /// source.
    waiting_notes: Vec<(String, Note, Details)>,
    report: Report,
}

impl Importer<'_> {
    fn start_file(&mut self) {
        match &mut self.destination {
            Destination::Pages(pages) => pages.start_file(),
            Destination::Topics(topics) => topics.start_file(),
        }
    }

    fn import_item(
        &mut self,
        source: &Source,
        item: Item,
        mut details: Details,
        assets: &mut Assets,
    ) -> ControlFlow<()> {
        if self.remaining == 0 {
            return ControlFlow::Break(());
        }
        let name = &source.name;
        match item {
            Item::Guess { line } => self.report.warn(format!(
                "{name}, line {line}: this is not UTF-8, and was read as Windows-1252 or another old \
                 encoding. If letters look wrong, save it as UTF-8 and import it with \
                 `--on-duplicate replace`."
            )),
            // Under `--watch`, a log that breaks off is still being written.
            Item::Fault { .. } if details.is_unfinished && self.options.watch => {}
            Item::Fault { line, cause } => self.report.add(name, format!("line {line}"), Outcome::Failed(cause)),
            Item::Conversation(mut conversation) => {
                if let Some(path) = &source.path { project::add_details_from_location(path, &mut conversation, &mut details); }
                self.import_conversation(name, conversation, details, assets);
            }
            Item::Note(note) if notes::superseded_id(&details).is_some() => self.waiting_notes.push((name.clone(), note, details)),
            Item::Note(note) => self.import_note(name, note, &details),
        }
        ControlFlow::Continue(())
    }

    fn import_waiting_notes(&mut self) {
        for (source, note, details) in notes::oldest_first(std::mem::take(&mut self.waiting_notes))
        {
            if self.remaining > 0 {
                self.import_note(&source, note, &details);
            }
        }
    }

    fn import_note(&mut self, source: &str, mut note: Note, details: &Details) {
        let masked = if self.options.keep_secrets { 0 } else { note.mask_secrets() };
        let (title, skip_reason) =
            (note.title.clone(), self.apply_filters([&note.id, &note.title, &note.text], details));
        let outcome = match (skip_reason, &mut self.destination) {
            (Some(reason), _) => Outcome::Skipped(reason),
            (_, Destination::Pages(pages)) => pages.add_note(note, details),
            (_, Destination::Topics(_)) => Outcome::Skipped("a note, which --into does not take"),
        };
        self.report.count_masked(masked, &outcome);
        self.report.add(source, title, outcome);
    }

    fn import_conversation(
        &mut self,
        source: &str,
        mut conversation: Conversation,
        mut details: Details,
        assets: &mut Assets,
    ) {
        let is_blank = conversation.messages.is_empty();
        let masks_secrets = !self.options.keep_secrets && !details.is_restored;
        let dropped_secrets = masks_secrets.then(|| conversation.secrets_in_machinery());
        let left_out = match &mut self.destination {
            _ if self.options.all => Vec::new(),
            Destination::Pages(pages) => {
                let existing_ids = pages.message_ids(&conversation);
                conversation.keep_speech_and(|header| existing_ids.contains(&header.id))
            }
            Destination::Topics(_) => conversation.keep_speech(),
        };
        let masked = dropped_secrets
            .map_or(0, |dropped_secrets| conversation.mask_secrets_knowing(dropped_secrets));
        if let Some(project) = &self.project {
            project.resolve_folder_hash(&mut details);
        }

        let texts = conversation.messages.iter().map(|message| &message.text);
        let unusable = if is_blank {
            Some("without any message")
        } else if details.is_subagent && !self.options.all {
            Some("a subagent's log, which `--all` keeps")
        } else if conversation.messages.is_empty() {
            Some("with only messages that `--all` keeps")
        } else {
            None
        };
        let skip_reason = unusable.or_else(|| {
            self.apply_filters(
                [&conversation.id, &conversation.title].into_iter().chain(texts),
                &details,
            )
        });
        let is_filtered_out = skip_reason.is_some() && unusable.is_none();
        if !is_filtered_out {
            self.report.count_omissions(&left_out, &conversation.unknown, &details.ignored);
        }
        let outline = details.outline.take().filter(|_| self.options.dry_run && !is_filtered_out);
        let outline = outline.map(|outline| FileOutline::new(outline, &conversation));
        let title = conversation.title.clone();
        if let Some(reason) = skip_reason {
            return self.report.add_outlined(source, title, Outcome::Skipped(reason), outline);
        }
        self.warn_about_content(source, &conversation, &details);
        conversation.find_images(|id| assets.load(id));
        let outcome = match &mut self.destination {
            Destination::Pages(pages) => pages.add_conversation(conversation, details),
            Destination::Topics(topics) => topics.add(&conversation),
        };
        self.report.count_masked(masked, &outcome);
        self.report.add_outlined(source, title, outcome, outline);
    }

    fn warn_about_content(&mut self, source: &str, conversation: &Conversation, details: &Details) {
        if details.has_unread_text {
            self.report.warn(format!("{source}: some of its text has a shape that is not known, and is left out. Keep the file."));
        }
        let has_secrets =
            || conversation.messages.iter().any(|message| holds_credential(&message.text));
        if details.is_restored && !self.options.keep_secrets && has_secrets() {
            self.report.warn(format!(
                "{source}: it is restored unchanged, and seems to hold credentials."
            ));
        }
    }

    /// Returns why `--project` or `--match` leaves out an item with these texts. If neither does,
    /// the item counts toward `--limit`.
    fn apply_filters<'t>(
        &mut self,
        texts: impl IntoIterator<Item = &'t String>,
        details: &Details,
    ) -> Option<&'static str> {
        let matches = |match_text: &String| {
            texts.into_iter().any(|text| text.to_lowercase().contains(match_text))
        };
        if self.project.as_ref().is_some_and(|project| !project.contains(details)) {
            return Some("not held in --project");
        }
        if !self.match_text.as_ref().is_none_or(matches) {
            return Some("not matching --match");
        }
        self.remaining -= 1;
        None
    }
}

/// Writes the images of `conversation` beside `page`. This is done before the page is written, so
/// that an interrupted import can resume.
pub fn write_images(lock: &Lock, page: &str, conversation: &Conversation) -> std::io::Result<()> {
    let folder = Path::new(page).with_file_name(IMAGE_FOLDER);
    let mut loaded =
        conversation.images.iter().filter_map(|image| Some((&image.name, image.bytes.as_ref()?)));
    loaded.try_for_each(|(name, bytes)| lock.write_if_missing(&folder.join(name), bytes))
}
