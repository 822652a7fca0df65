//! `pages.json` and `topics.json`. `docs/agents.md` lists their fields.

use serde::Serialize;
use talkwiki_parser::talk::{Status, Topic};

use super::{MachineFile, url_size};
use crate::config::Tint;
use crate::site::catalog::{TopicFilter, TopicRef, is_unanswered, participants};
use crate::site::{PageId, Side};
use crate::urls::with_fragment;
use crate::{Site, UNTRUSTED_NOTICE};

const SCHEMA_VERSION: u32 = 1;
/// JSON spells a control character in six bytes.
const WORST_ESCAPE: usize = 6;

#[derive(Serialize)]
struct Index<'a> {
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
}

#[derive(Serialize)]
struct TrailerRecord<'a> {
    key: &'a str,
    value: &'a str,
}

fn section(site: &Site, page: PageId) -> Option<&str> {
    site.tree.section(page).map(|group| group.title.as_str())
}

/// The bytes that a page's address, title and section can take.
fn page_size(site: &Site, id: PageId) -> usize {
    let page = &site.pages[id];
    4 * url_size(site, &page.slug)
        + WORST_ESCAPE * (page.title().len() + section(site, id).map_or(0, str::len))
}

pub(super) fn page_sizes(site: &Site) -> impl Iterator<Item = usize> {
    site.catalog().all.iter().map(|&id| {
        let fields = site.pages[id].main.fields();
        let tags: usize = fields.tags.iter().map(|tag| tag.len() + 1).sum();
        256 + page_size(site, id)
            + WORST_ESCAPE * (tags + fields.summary.as_ref().map_or(200, String::len))
    })
}

pub(super) fn topic_sizes(site: &Site) -> impl Iterator<Item = usize> {
    site.catalog().topics(TopicFilter::All).iter().map(|reference| {
        let topic = reference.get(site);
        let authors: usize =
            topic.posts.iter().filter_map(|post| post.author()).map(|name| name.len() + 1).sum();
        let trailers: usize = topic.trailers().map(|(trailer, _)| trailer.range.len() + 4).sum();
        256 + page_size(site, reference.page)
            + WORST_ESCAPE * (2 * topic.heading.len() + authors + trailers)
    })
}

pub(super) fn pages(site: &Site, file: &MachineFile) -> String {
    let records = site.catalog().all[file.items.clone()].iter().map(|&id| {
        let page = &site.pages[id];
        PageRecord {
            slug: &page.slug,
            title: page.title(),
            summary: page.article().and_then(|article| article.summary()),
            url: site.url(page),
            raw_url: site.raw_url(page, Side::Article),
            talk_url: page.talk().map(|_| site.talk_url(page)),
            section: section(site, id),
            tags: &page.main.fields().tags,
            last_updated: site.updated(&page.main).map(|(time, _)| time.to_string()),
            topics: page.topics().len(),
            open_topics: page
                .topics()
                .iter()
                .filter(|topic| topic.status() == Status::Open)
                .count(),
        }
    });
    text(&Index { pages: Some(records.collect()), ..index(site, file) })
}

pub(super) fn topics(site: &Site, file: &MachineFile) -> String {
    let references = &site.catalog().topics(TopicFilter::All)[file.items.clone()];
    let records = references.iter().map(|&reference| topic(site, reference, reference.get(site)));
    text(&Index {
        notice: Some(UNTRUSTED_NOTICE),
        topics: Some(records.collect()),
        ..index(site, file)
    })
}

fn topic<'a>(site: &'a Site, reference: TopicRef, topic: &'a Topic) -> TopicRecord<'a> {
    let page = &site.pages[reference.page];
    let trailers = topic
        .trailers()
        .map(|(t, _)| TrailerRecord { key: &t.key, value: t.value.outline().text.trim() });
    TopicRecord {
        page: &page.slug,
        page_title: page.title(),
        page_url: site.url(page),
        section: section(site, reference.page),
        id: &topic.id,
        url: with_fragment(site.talk_url(page), &topic.id),
        prefix: topic.prefix.as_deref(),
        tint: topic.prefix.as_deref().map(|prefix| site.config.tint(prefix)),
        subject: topic.title(),
        status: topic.status().name(),
        unanswered: is_unanswered(topic),
        participants: participants(topic, usize::MAX),
        replies: topic.posts.len().saturating_sub(1),
        last_activity: topic.last_activity().map(|time| time.to_string()),
        trailers: trailers.collect(),
    }
}

/// Links in these files have no host, so they also work on a preview or a local server.
fn index<'a>(site: &Site, file: &MachineFile) -> Index<'a> {
    let next = (file.part < file.parts)
        .then(|| site.urls().file(&super::part_path(file.format, file.part + 1)));
    Index { schema_version: SCHEMA_VERSION, notice: None, next, pages: None, topics: None }
}

fn text(index: &Index<'_>) -> String {
    // Only a map with keys that are not strings could fail.
    serde_json::to_string(index).unwrap_or_default() + "\n"
}
