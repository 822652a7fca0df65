//! Writes each conversation as a signed topic on one talk page, for `import --into`.

use std::collections::HashSet;

use talkwiki_parser::transcript::secrets;
use talkwiki_render::{Page, Site};
use talkwiki_transcripts::Conversation;
use talkwiki_transcripts::page::{self, Posted};

use super::Options;
use super::report::Outcome;
use crate::edit::{self, Author, Draft, Editor, Target};
use crate::failure::{Failure, IoContext, Result, refusal};
use crate::wiki::{Loaded, Wiki, find_page};

pub struct Topics<'a> {
    wiki: &'a Wiki,
    loaded: Loaded,
    site: Site,
    page: &'a str,
    author: Author,
    is_dry_run: bool,
    /// The id of each topic that an import opened, and what it holds.
    posted: Vec<(String, Posted)>,
    /// The indices in `posted` that the current export has matched or added.
    claimed: HashSet<usize>,
    pub warnings: Vec<String>,
}

impl<'a> Topics<'a> {
    pub fn open(wiki: &'a Wiki, name: &'a str, options: &Options) -> Result<Self> {
        let loaded = wiki.read(true)?;
        let site = loaded.site();
        let page = find_page(&site, name)?;
        if is_published(page) && !options.public {
            let message = format!(
                "the talk page of `{}` is published, so anyone could read this conversation",
                page.slug()
            );
            return Err(refusal(
                message,
                "add `--public` if that is what you want, or leave out `--into`",
            )
            .into());
        }
        let posted = page
            .topics()
            .iter()
            .filter_map(|topic| Some((topic.id.clone(), Posted::in_topic(topic)?)))
            .collect();
        let with_credential = page.talk().filter(|talk| {
            !options.keep_secrets && !secrets(talk.document().source.text()).is_empty()
        });
        let warnings = Vec::from_iter(with_credential.map(|talk| {
            format!("`{}` seems to hold a credential from before. Revoke it; `talkwiki talk remove` takes out its post.", talk.path())
        }));
        let author = Author::find(wiki, options.author.clone(), None, false)?;
        Ok(Self {
            wiki,
            loaded,
            site,
            page: name,
            author,
            is_dry_run: options.dry_run,
            posted,
            claimed: HashSet::new(),
            warnings,
        })
    }

    pub fn start_file(&mut self) {
        self.claimed.clear();
    }

    pub fn add(&mut self, conversation: &Conversation) -> Outcome {
        self.post(conversation).unwrap_or_else(|failure| match failure {
            Failure::Problems(problems) => Outcome::Failed(
                problems.iter().take(1).map(|p| format!("{}; {}", p.message, p.hint)).collect(),
            ),
            Failure::Reported | Failure::ClosedPipe => {
                Outcome::Failed("it could not be posted".into())
            }
        })
    }

    fn post(&mut self, conversation: &Conversation) -> Result<Outcome> {
        let topics = self.posted.iter().map(|(_, posted)| posted).enumerate();
        let free = topics.filter(|(position, _)| {
            !conversation.is_id_guessed || !self.claimed.contains(position)
        });
        let Some(position) = Posted::find(free, conversation) else {
            let (subject, body) = (page::subject(conversation), page::post(conversation));
            let (path, id) = self.write(
                conversation,
                Target::NewTopic { prefix: None, subject: &subject, section: None },
                &body,
            )?;
            self.claimed.insert(self.posted.len());
            self.posted.push((id, Posted::in_post(&body)));
            return Ok(Outcome::Imported(path));
        };
        self.claimed.insert(position);
        let (topic, posted) = &self.posted[position];
        let Some(body) = posted.sequel(conversation) else {
            return Ok(Outcome::Skipped("already posted"));
        };
        let (path, _) = self.write(conversation, Target::FollowUp { topic }, &body)?;
        self.posted[position].1.add(&body);
        Ok(Outcome::Updated(path))
    }

    /// Returns the path of the talk file, and the id of what is new in it.
    fn write(
        &self,
        conversation: &Conversation,
        target: Target<'_>,
        body: &str,
    ) -> Result<(String, String)> {
        let page = find_page(&self.site, self.page)?;
        let path = edit::talk_path(&self.site, page)?;
        if self.is_dry_run {
            return Ok((path, String::new()));
        }
        let lock = edit::Lock::take(self.wiki)?;
        super::write_images(&lock, &path, conversation).cannot("write images beside", &path)?;
        let editor = Editor::holding(lock, self.wiki, &self.loaded, &self.site, &self.author);
        let change = editor.post(page, Draft { target, body, trailers: &[] })?;
        editor.save(&change)?;
        crate::terminal::report(&change.warnings);
        Ok((path, change.id))
    }
}

fn is_published(page: &Page) -> bool {
    page.article()
        .into_iter()
        .chain(page.talk())
        .all(|file| file.document().front_matter.held_back.is_none())
}
