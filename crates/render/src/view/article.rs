//! Builds the `article` variable of an article's template.

use talkwiki_parser::talk::{Status, Topic};

use super::model::{Article, Heading, Html, Listing};
use super::page_info::{tag_link, timestamp};
use super::{List, SharedVariables, listing, record, talk};
use crate::PageFile;
use crate::file::Place;
use crate::index::topics::{TopicRef, is_decision, is_superseded};
use crate::index::{Index, Origin, PageId, ROOT};
use crate::urls::with_fragment;

/// More than this many backlinks get pages of their own.
pub(super) const MAX_BACKLINKS: usize = 20;
/// How many open topics, and how many decisions, an article lists. The talk page has them all.
const MAX_TOPICS: usize = 10;

pub(super) fn article<'a>(
    index: &'a Index,
    shared: &SharedVariables,
    origin: Origin<'a>,
    content: Html,
) -> Article<'a> {
    let Origin { page, file, .. } = origin;
    let topics = |is_wanted: fn(&Topic) -> bool| {
        let all = index.pages[page].topics().iter().enumerate().rev();
        let wanted =
            all.filter(|(_, topic)| is_wanted(topic) && !is_superseded(topic)).take(MAX_TOPICS);
        wanted
            .map(|(position, _)| talk::row(index, shared, TopicRef { page, position }, false))
            .collect()
    };
    let backlinks = &index.graph().backlinks[page];
    let staleness = index.staleness(page, &index.codebase);
    Article {
        content,
        messages: super::transcript::messages(index, origin),
        title_id: file.title_heading().map(|heading| heading.id.as_str()),
        summary: file.front_matter().summary.as_deref(),
        toc: contents(file),
        tags: file
            .front_matter()
            .tags
            .iter()
            .filter(|_| index.pages[page].is_listed())
            .map(|name| tag_link(index, name))
            .collect(),
        open_topics: topics(|topic| topic.status() <= Status::Blocked),
        decisions: topics(is_decision),
        record: record::row(index, page),
        stale_since: staleness.as_ref().map(|stale| timestamp(index, stale.changed)),
        changed_sources: staleness.as_ref().map_or(Vec::new(), listing::changed_sources),
        backlinks: backlinks
            .iter()
            .take(MAX_BACKLINKS)
            .map(|&link| listing::backlink(index, link))
            .collect(),
        backlink_count: backlinks.len(),
        backlinks_url: (backlinks.len() > MAX_BACKLINKS)
            .then(|| index.urls().page(&List::Backlinks(page).address(index, 1))),
    }
}

/// The contents of the folder that `page` stands for. The home page gets no such list.
pub(super) fn folder_listing<'a>(
    index: &'a Index,
    shared: &SharedVariables,
    page: PageId,
) -> Option<Listing<'a>> {
    let (group, _) = index.tree.location(page);
    (group != ROOT && index.tree.groups[group].page == Some(page))
        .then(|| listing::listing(index, shared, List::Group(group), 1))
}

/// The headings of the two highest levels that the article uses.
fn contents(file: &PageFile) -> Vec<Heading<'_>> {
    let outline = file.prose(Place::Main).outline();
    let headings = &outline.headings[usize::from(file.title_heading().is_some())..];
    let headings = Vec::from_iter(headings.iter().filter(|heading| !heading.is_quoted));
    let top = headings.iter().map(|heading| heading.level).min().unwrap_or_default();
    let second = headings.iter().map(|heading| heading.level).filter(|&level| level > top).min();
    let listed = headings
        .iter()
        .filter(|heading| heading.level <= second.unwrap_or(top) && !heading.text.is_empty());
    let entries = listed.map(|heading| Heading {
        title: outline.heading_text(heading),
        url: with_fragment(String::new(), &heading.id),
        depth: u8::from(heading.level > top),
    });
    entries.collect()
}
