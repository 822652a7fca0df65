//! `talkwiki import`: [`sources`] finds conversations, and [`pages`] or [`topics`] files them.

mod assets;
mod options;
mod pages;
mod report;
mod sources;
mod topics;

use std::ops::ControlFlow;
use std::path::Path;

use talkwiki_parser::transcript::IMAGE_FOLDER;
use talkwiki_transcripts::{Conversation, Item};

use crate::edit::Lock;
use crate::failure::{Failure, Result};
use crate::wiki::Wiki;
use assets::Assets;
pub use options::Options;
use pages::Pages;
use report::{Outcome, Report};
use topics::Topics;

pub fn run(wiki: &Wiki, options: &Options) -> Result {
    let destination = match &options.into {
        Some(page) => Destination::Topics(Box::new(Topics::open(wiki, page, options)?)),
        None => Destination::Pages(Box::new(Pages::open(wiki, options)?)),
    };
    let mut importer = Importer {
        options,
        destination,
        wanted: options.matching.as_deref().map(str::to_lowercase),
        room: options.limit.unwrap_or(usize::MAX),
        report: Report::default(),
    };
    sources::read_all(&mut importer);
    if let Destination::Pages(pages) = importer.destination {
        pages.warnings.into_iter().for_each(|warning| importer.report.warn(warning));
    }
    importer.report.show(options)?;
    if importer.report.has_failures() { Err(Failure::Reported) } else { Ok(()) }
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
    /// What is left of `--limit`.
    room: usize,
    report: Report,
}

impl Importer<'_> {
    fn start_file(&mut self) {
        if let Destination::Pages(pages) = &mut self.destination {
            pages.start_file();
        }
    }

    fn take(&mut self, source: &str, item: Item, assets: &mut Assets) -> ControlFlow<()> {
        if self.room == 0 {
            return ControlFlow::Break(());
        }
        let (title, outcome) = match item {
            Item::Guess { line } => {
                self.report.warn(format!(
                    "{source}, line {line}: this is not UTF-8, and was read as Windows-1252. If letters look wrong, save it as UTF-8 and import it with `--on-duplicate replace`."
                ));
                return ControlFlow::Continue(());
            }
            Item::Fault { line, cause } => (format!("line {line}"), Outcome::Failed(cause)),
            Item::Conversation(conversation) => {
                (conversation.title.clone(), self.conversation(conversation, assets))
            }
            Item::Note(note) => {
                let is_wanted = self.admit([&note.id, &note.title, &note.text]);
                let outcome = match &mut self.destination {
                    _ if !is_wanted => Outcome::Skipped("not matching --match"),
                    Destination::Pages(pages) => pages.add_note(&note),
                    Destination::Topics(_) => {
                        Outcome::Skipped("a note, which --into does not take")
                    }
                };
                (note.title, outcome)
            }
        };
        self.report.add(source, title, outcome);
        ControlFlow::Continue(())
    }

    fn conversation(&mut self, mut conversation: Conversation, assets: &mut Assets) -> Outcome {
        let left_out = if self.options.all { Vec::new() } else { conversation.keep_speech() };
        if conversation.messages.is_empty() {
            return Outcome::Skipped("without any message");
        }
        let texts = conversation.messages.iter().map(|message| &message.text);
        if !self.admit([&conversation.id, &conversation.title].into_iter().chain(texts)) {
            return Outcome::Skipped("not matching --match");
        }
        self.report.count_omissions(&left_out, &conversation.unknown);
        conversation.find_images(|id| assets.load(id));
        match &mut self.destination {
            Destination::Pages(pages) => pages.add_conversation(conversation),
            Destination::Topics(topics) => topics.add(&conversation),
        }
    }

    /// Whether `--match` admits these texts. If so, they count toward `--limit`.
    fn admit<'t>(&mut self, texts: impl IntoIterator<Item = &'t String>) -> bool {
        let is_wanted = self.wanted.as_ref().is_none_or(|wanted| {
            texts.into_iter().any(|text| text.to_lowercase().contains(wanted))
        });
        self.room -= usize::from(is_wanted);
        is_wanted
    }
}

/// Puts the images beside `page`. This comes before the page, so that an interrupted import resumes.
fn write_images(lock: &Lock, page: &str, conversation: &Conversation) -> std::io::Result<()> {
    let folder = Path::new(page).with_file_name(IMAGE_FOLDER);
    let mut loaded =
        conversation.images.iter().filter_map(|image| Some((&image.name, image.bytes.as_ref()?)));
    loaded.try_for_each(|(name, bytes)| lock.write_if_missing(&folder.join(name), bytes))
}
