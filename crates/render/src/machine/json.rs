//! Writes `pages.json` and `topics.json`. `docs/agents.md` lists their fields.

use serde::Serialize;
use talkwiki_parser::talk::{Status, Topic};

use super::{MachineFile, url_size};
use crate::UNTRUSTED_NOTICE;
use crate::config::Tint;
use crate::index::catalog::TopicFilter;
use crate::index::topics::{Standing, TopicRef, is_unanswered, participants};
use crate::index::{Index, PageId, Side};
use crate::urls::with_fragment;

const SCHEMA_VERSION: u32 = 1;
/// The most bytes that JSON needs for one byte of text, which is for a control character.
const WORST_ESCAPE: usize = 6;

#[derive(Serialize)]
struct Envelope<'a> {
    schema_version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    notice: Option<&'a str>,
    next: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pages: Option<Vec<PageRecord<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    topics: Option<Vec<TopicRecord<'a>>>,
}

#[derive(Serialize)]
struct PageRecord<'a> {
    slug: &'a str,
    title: &'a str,
    summary: Option<String>,
    url: String,
    raw_url: Option<String>,
    talk_url: Option<String>,
    section: Option<&'a str>,
    tags: &'a [String],
    last_updated: Option<String>,
    topics: usize,
    open_topics: usize,
}

#[derive(Serialize)]
struct TopicRecord<'a> {
    page: &'a str,
    page_title: &'a str,
    page_url: String,
    section: Option<&'a str>,
    id: &'a str,
    url: String,
    prefix: Option<&'a str>,
    tint: Option<Tint>,
    subject: &'a str,
    status: &'static str,
    unanswered: bool,
    participants: Vec<&'a str>,
    replies: usize,
    last_activity: Option<String>,
    trailers: Vec<TrailerRecord<'a>>,
    #[serde(flatten)]
    standing: Standing,
}

#[derive(Serialize)]
struct TrailerRecord<'a> {
    key: &'a str,
    value: &'a str,
}

fn section(index: &Index, page: PageId) -> Option<&str> {
    index.tree.top_level_group(page).map(|group| group.title.as_str())
}

/// An upper bound on the bytes of a page's addresses, title and section.
fn page_size(index: &Index, id: PageId) -> usize {
    let page = &index.pages[id];
    4 * url_size(index, &page.slug)
        + WORST_ESCAPE * (page.title().len() + section(index, id).map_or(0, str::len))
}

/// An upper bound on the bytes of each record of `pages.json`.
pub(super) fn page_sizes(index: &Index) -> impl Iterator<Item = usize> {
    index.catalog().all.iter().map(|&id| {
        let fields = index.pages[id].main.front_matter();
        let tags: usize = fields.tags.iter().map(|tag| tag.len() + 1).sum();
        256 + page_size(index, id)
            + WORST_ESCAPE * (tags + fields.summary.as_ref().map_or(200, String::len))
    })
}

/// An upper bound on the bytes of each record of `topics.json`.
pub(super) fn topic_sizes(index: &Index) -> impl Iterator<Item = usize> {
    index.catalog().topics(TopicFilter::All).iter().map(|reference| {
        let topic = reference.get(index);
        let authors: usize =
            topic.posts.iter().filter_map(|post| post.author()).map(|name| name.len() + 1).sum();
        let trailers: usize = topic.trailers().map(|(trailer, _)| trailer.range.len() + 4).sum();
        256 + page_size(index, reference.page)
            + WORST_ESCAPE * (2 * topic.heading.len() + 2 * authors + 3 * trailers)
            + if trailers > 0 { WORST_ESCAPE * 512 } else { 128 }
    })
}

pub(super) fn pages(index: &Index, file: &MachineFile) -> String {
    let records = index.catalog().all[file.items.clone()].iter().map(|&id| {
        let page = &index.pages[id];
        PageRecord {
            slug: &page.slug,
            title: page.title(),
            summary: page.article().and_then(|article| article.summary()),
            url: index.url(page),
            raw_url: index.raw_url(page, Side::Article),
            talk_url: page.is_side_listed(Side::Talk).then(|| index.talk_url(page)),
            section: section(index, id),
            tags: &page.main.front_matter().tags,
            last_updated: index.updated(&page.main).map(|(time, _)| time.to_string()),
            topics: page.topics().len(),
            open_topics: page
                .topics()
                .iter()
                .filter(|topic| topic.status() == Status::Open)
                .count(),
        }
    });
    text(&Envelope { pages: Some(records.collect()), ..envelope(index, file) })
}

pub(super) fn topics(index: &Index, file: &MachineFile) -> String {
    let references = &index.catalog().topics(TopicFilter::All)[file.items.clone()];
    let records = references.iter().map(|&reference| topic(index, reference, reference.get(index)));
    text(&Envelope {
        notice: Some(UNTRUSTED_NOTICE),
        topics: Some(records.collect()),
        ..envelope(index, file)
    })
}

fn topic<'a>(index: &'a Index, reference: TopicRef, topic: &'a Topic) -> TopicRecord<'a> {
    let page = &index.pages[reference.page];
    let trailers = topic
        .trailers()
        .map(|(t, _)| TrailerRecord { key: &t.key, value: t.value.outline().text.trim() });
    TopicRecord {
        page: &page.slug,
        page_title: page.title(),
        page_url: index.url(page),
        section: section(index, reference.page),
        id: &topic.id,
        url: with_fragment(index.talk_url(page), &topic.id),
        prefix: topic.prefix.as_deref(),
        tint: topic.prefix.as_deref().map(|prefix| index.config.tint(prefix)),
        subject: topic.title(),
        status: topic.status().name(),
        unanswered: is_unanswered(topic),
        participants: participants(topic, usize::MAX),
        replies: topic.posts.len().saturating_sub(1),
        last_activity: topic.last_activity().map(|time| time.to_string()),
        trailers: trailers.collect(),
        standing: reference.standing(index),
    }
}

/// Links in these files have no host, so they also work on a preview or a local server.
fn envelope<'a>(index: &Index, file: &MachineFile) -> Envelope<'a> {
    let next = (file.part < file.parts)
        .then(|| index.urls().file(&super::part_path(file.format, file.part + 1)));
    Envelope { schema_version: SCHEMA_VERSION, notice: None, next, pages: None, topics: None }
}

fn text(envelope: &Envelope<'_>) -> String {
    // Only a map with keys that are not strings could fail.
    serde_json::to_string(envelope).unwrap_or_default() + "\n"
}
