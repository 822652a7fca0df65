//! `talkwiki import`: [`sources`] finds conversations, and [`pages`] or [`topics`] files them.

mod assets;
mod notes;
mod options;
mod pages;
mod project;
mod report;
mod shelf;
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
        wanted: options.matching.as_deref().map(str::to_lowercase),
        project: options.project.as_deref().map(Project::at),
        room: options.limit.unwrap_or(usize::MAX),
        waiting_notes: Vec::new(),
        report: Report::default(),
    };
    sources::read_all(wiki, &mut importer, only);
    importer.file_waiting_notes();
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

struct Importer<'a> {
    options: &'a Options,
    destination: Destination<'a>,
    /// `--match`, in lower case.
    wanted: Option<String>,
    project: Option<Project>,
    /// What is left of `--limit`.
    room: usize,
    /// Notes that link to another, which may come later. Each has the name of its source.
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

    fn take(
        &mut self,
        source: &Source,
        item: Item,
        mut details: Details,
        assets: &mut Assets,
    ) -> ControlFlow<()> {
        if self.room == 0 {
            return ControlFlow::Break(());
        }
        let name = &source.name;
        match item {
            Item::Guess { line } => self.report.warn(format!(
                "{name}, line {line}: this is not UTF-8, and was read as Windows-1252 or another old encoding. If letters look wrong, save it as UTF-8 and import it with `--on-duplicate replace`."
            )),
            // The rest is on its way.
            Item::Fault { .. } if details.is_unfinished && self.options.watch => {}
            Item::Fault { line, cause } => self.report.add(name, format!("line {line}"), Outcome::Failed(cause)),
            Item::Conversation(mut conversation) => {
                source.path.iter().for_each(|path| project::complete(path, &mut conversation, &mut details));
                self.conversation(name, conversation, details, assets);
            }
            Item::Note(note) if notes::superseded(&details).is_some() => self.waiting_notes.push((name.clone(), note, details)),
            Item::Note(note) => self.note(name, note, &details),
        }
        ControlFlow::Continue(())
    }

    fn file_waiting_notes(&mut self) {
        for (source, note, details) in notes::in_order(std::mem::take(&mut self.waiting_notes)) {
            if self.room > 0 {
                self.note(&source, note, &details);
            }
        }
    }

    fn note(&mut self, source: &str, mut note: Note, details: &Details) {
        let masked = if self.options.keep_secrets { 0 } else { note.mask_secrets() };
        let (title, refusal) =
            (note.title.clone(), self.admit([&note.id, &note.title, &note.text], details));
        let outcome = match (refusal, &mut self.destination) {
            (Some(reason), _) => Outcome::Skipped(reason),
            (_, Destination::Pages(pages)) => pages.add_note(note, details),
            (_, Destination::Topics(_)) => Outcome::Skipped("a note, which --into does not take"),
        };
        self.report.count_masked(masked, &outcome);
        self.report.add(source, title, outcome);
    }

    fn conversation(
        &mut self,
        source: &str,
        mut conversation: Conversation,
        mut details: Details,
        assets: &mut Assets,
    ) {
        let is_blank = conversation.messages.is_empty();
        let masks = !self.options.keep_secrets && !details.is_restored;
        let known = masks.then(|| conversation.secrets_in_machinery());
        let left_out = match &mut self.destination {
            _ if self.options.all => Vec::new(),
            Destination::Pages(pages) => {
                let held = pages.message_ids(&conversation);
                conversation.keep_speech_and(|header| held.contains(&header.id))
            }
            Destination::Topics(_) => conversation.keep_speech(),
        };
        let masked = known.map_or(0, |known| conversation.mask_secrets_knowing(known));
        self.project.iter().for_each(|project| project.recognise(&mut details));

        let texts = conversation.messages.iter().map(|message| &message.text);
        let unfit = match () {
            () if is_blank => Some("without any message"),
            () if details.is_subagent && !self.options.all => {
                Some("a subagent's log, which `--all` keeps")
            }
            () if conversation.messages.is_empty() => Some("with only messages that `--all` keeps"),
            () => None,
        };
        let refusal = unfit.or_else(|| {
            self.admit([&conversation.id, &conversation.title].into_iter().chain(texts), &details)
        });
        if refusal == unfit {
            self.report.count_omissions(&left_out, &conversation.unknown, &details.ignored);
        }
        let title = conversation.title.clone();
        if let Some(reason) = refusal {
            return self.report.add(source, title, Outcome::Skipped(reason));
        }
        self.warn_of(source, &conversation, &details);
        conversation.find_images(|id| assets.load(id));
        let outcome = match &mut self.destination {
            Destination::Pages(pages) => pages.add_conversation(conversation, details),
            Destination::Topics(topics) => topics.add(&conversation),
        };
        self.report.count_masked(masked, &outcome);
        self.report.add(source, title, outcome);
    }

    fn warn_of(&mut self, source: &str, conversation: &Conversation, details: &Details) {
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

    /// Why `--project` or `--match` leaves out an item with these texts. If neither does, it counts toward `--limit`.
    fn admit<'t>(
        &mut self,
        texts: impl IntoIterator<Item = &'t String>,
        details: &Details,
    ) -> Option<&'static str> {
        let matches =
            |wanted: &String| texts.into_iter().any(|text| text.to_lowercase().contains(wanted));
        if self.project.as_ref().is_some_and(|project| !project.holds(details)) {
            return Some("not held in --project");
        }
        if !self.wanted.as_ref().is_none_or(matches) {
            return Some("not matching --match");
        }
        self.room -= 1;
        None
    }
}

/// Puts the images beside `page`. This comes before the page, so that an interrupted import resumes.
fn write_images(lock: &Lock, page: &str, conversation: &Conversation) -> std::io::Result<()> {
    let folder = Path::new(page).with_file_name(IMAGE_FOLDER);
    let mut loaded =
        conversation.images.iter().filter_map(|image| Some((&image.name, image.bytes.as_ref()?)));
    loaded.try_for_each(|(name, bytes)| lock.write_if_missing(&folder.join(name), bytes))
}
