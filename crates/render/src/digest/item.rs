//! [`Item`]: a page, a topic or a decision in a few lines of plain text.

use serde::Serialize;
use talkwiki_parser::Time;
use talkwiki_parser::talk::TrailerKind;

use crate::file::Place;
use crate::index::decisions::Decision;
use crate::index::topics::{TopicRef, is_superseded};
use crate::index::{Index, PageId};
use crate::text::shorten;
use crate::urls::with_fragment;

const TITLE_BYTES: usize = 120;
const NAME_BYTES: usize = 60;
const TEXT_BYTES: usize = 140;

/// What an item describes.
#[derive(Clone, Copy)]
pub(crate) enum Subject {
    Page(PageId),
    /// The last edit of a page's article.
    Edit(PageId),
    /// A topic, quoting its post at this position.
    Post(TopicRef, usize),
    Decision(Decision),
}

/// A page, a topic or a decision. These fields are public as JSON: `docs/agents.md` lists them.
#[derive(Debug, Clone, Default, Serialize)]
#[non_exhaustive]
pub struct Item {
    /// What `talkwiki read` takes: a page's slug, or `SLUG.talk#TOPIC`.
    pub address: String,
    /// The link to it.
    pub url: String,
    /// Whether it is a topic, whose title, text and names are untrusted.
    pub talk: bool,
    /// A page's title or a topic's subject.
    pub title: String,
    /// The status of a topic or a decision record.
    pub status: Option<&'static str>,
    /// The day of the decision, the post or the edit.
    pub date: Option<String>,
    /// Who decided, posted or edited.
    pub by: Option<String>,
    /// The start of the decision, the post or the page.
    pub text: Option<String>,
    /// In an inbox, why the topic awaits its reader.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<&'static str>,
    /// If files were asked about, those of them that it covers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub paths: Vec<String>,
}

impl Item {
    pub(crate) fn new(index: &Index, subject: Subject) -> Self {
        match subject {
            Subject::Page(page) => Self::of_page(index, page),
            Subject::Edit(page) => {
                let updated = index.updated(&index.pages[page].main);
                Self {
                    date: updated.map(|(time, _)| day(time)),
                    by: updated.and_then(|(_, author)| author).map(name),
                    text: None,
                    ..Self::of_page(index, page)
                }
            }
            Subject::Post(topic, position) => Self::of_post(index, topic, position),
            Subject::Decision(decision @ Decision::Record(page)) => Self {
                date: decision.date(index).map(day),
                by: index.pages[page]
                    .main
                    .record()
                    .and_then(|record| record.deciders.as_deref())
                    .map(name),
                text: index.record_decision(page),
                ..Self::of_page(index, page)
            },
            Subject::Decision(decision @ Decision::Topic(topic)) => {
                let deciders = topic.places(index, TrailerKind::DecidedBy).into_iter();
                let deciders = deciders
                    .map(|place| index.excerpt_text(topic.origin(index).file, place).trim());
                Self {
                    status: Some(if decision.stands(index) { "decided" } else { "superseded" }),
                    date: decision.date(index).map(day),
                    by: Some(name(&Vec::from_iter(deciders).join(", "))),
                    text: topic.decision(index),
                    ..Self::of_topic(index, topic)
                }
            }
        }
    }

    fn of_page(index: &Index, id: PageId) -> Self {
        let page = &index.pages[id];
        // A transcript's summary is made from its messages, which are untrusted.
        let authored = page.article().filter(|file| !file.front_matter().is_transcript);
        let summary = index.record_decision(id).or_else(|| authored?.summary());
        Self {
            address: page.slug().to_owned(),
            url: index.url(page),
            title: shorten(page.title(), TITLE_BYTES),
            status: index.record_status(id).map(|status| status.name()),
            text: summary.map(|summary| shorten(&summary, TEXT_BYTES)),
            ..Self::default()
        }
    }

    fn of_topic(index: &Index, reference: TopicRef) -> Self {
        let (page, topic) = (&index.pages[reference.page], reference.get(index));
        // A topic's id repeats its subject, and the id of its first post finds it just as well.
        let is_id_unfit = topic.id.len() > TITLE_BYTES || index.is_subject_flagged(page, topic);
        let id =
            if is_id_unfit { topic.posts.first().map_or("", |post| &post.id) } else { &topic.id };
        Self {
            address: format!("{}.talk#{id}", page.slug()),
            url: with_fragment(index.talk_url(page), id),
            talk: true,
            title: shorten(reference.title(index), TITLE_BYTES),
            status: Some(if is_superseded(topic) { "superseded" } else { topic.status().name() }),
            ..Self::default()
        }
    }

    fn of_post(index: &Index, topic: TopicRef, position: usize) -> Self {
        let item = Self::of_topic(index, topic);
        let Some(post) = topic.get(index).posts.get(position) else { return item };
        let is_flagged =
            index.is_place_flagged(topic.origin(index).file, Place::Post(topic.position, position));
        Self {
            date: post.time().map(day),
            by: post.author().filter(|_| !is_flagged).map(name),
            text: Some(shorten(&index.post_summary(topic, position), TEXT_BYTES)),
            ..item
        }
    }
}

fn name(text: &str) -> String {
    shorten(text, NAME_BYTES)
}

fn day(time: Time) -> String {
    let (year, month, day) = time.date();
    format!("{year:04}-{month:02}-{day:02}")
}
