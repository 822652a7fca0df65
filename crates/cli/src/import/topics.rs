//! `--into`: files each conversation as a signed topic on one talk page.

use std::collections::HashSet;

use talkwiki_render::{Page, Site};
use talkwiki_transcripts::{Conversation, page};

use super::Options;
use super::report::Outcome;
use crate::edit::{self, Author, Draft, Editor, Spot};
use crate::failure::{Failure, IoContext, Result, refusal};
use crate::wiki::{Loaded, Wiki, find_page};

pub struct Topics<'a> {
    wiki: &'a Wiki,
    loaded: Loaded,
    site: Site,
    page: &'a str,
    author: Author,
    is_dry_run: bool,
    /// The first line of each topic, which names the conversation that it came from.
    openings: HashSet<String>,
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
        let opening_posts = page.topics().iter().filter_map(|topic| topic.posts.first());
        let openings = opening_posts
            .filter_map(|post| post.body.markdown().lines().next())
            .map(str::to_owned)
            .collect();
        let author = Author::find(wiki, options.author.clone(), None, false)?;
        Ok(Self { wiki, loaded, site, page: name, author, is_dry_run: options.dry_run, openings })
    }

    pub fn add(&mut self, conversation: &Conversation) -> Outcome {
        if !self.openings.insert(page::post_opening(conversation)) {
            return Outcome::Skipped("already posted; a post is never rewritten");
        }
        self.write(conversation).map_or_else(
            |failure| match failure {
                Failure::Problems(problems) => Outcome::Failed(
                    problems.iter().take(1).map(|p| format!("{}; {}", p.message, p.hint)).collect(),
                ),
                Failure::Reported | Failure::ClosedPipe => {
                    Outcome::Failed("it could not be posted".into())
                }
            },
            Outcome::Imported,
        )
    }

    fn write(&self, conversation: &Conversation) -> Result<String> {
        let page = find_page(&self.site, self.page)?;
        let path = edit::talk_path(&self.site, page)?;
        if !self.is_dry_run {
            let lock = edit::Lock::take(self.wiki)?;
            super::write_images(&lock, &path, conversation).cannot("write images beside", &path)?;
            drop(lock);
            let (subject, body) = (page::subject(conversation), page::post(conversation));
            let spot = Spot::NewTopic { prefix: None, subject: &subject, section: None };
            let editor = Editor::open(self.wiki, &self.loaded, &self.site, &self.author)?;
            let change = editor.post(page, Draft { spot, body: &body, trailers: &[] })?;
            editor.save(&change)?;
            crate::terminal::report(&change.warnings);
        }
        Ok(path)
    }
}

fn is_published(page: &Page) -> bool {
    page.article()
        .into_iter()
        .chain(page.talk())
        .all(|file| file.document().front_matter.held_back.is_none())
}
