//! The context of an article.

use talkwiki_parser::talk::{Status, Topic};

use super::model::{Article, Heading, Link, Listing};
use super::{List, listing, talk};
use crate::file::Place;
use crate::markdown::Renderer;
use crate::site::catalog::{TopicRef, is_decision, is_superseded};
use crate::site::{Origin, PageId, ROOT};
use crate::text::segment;
use crate::urls::with_fragment;
use crate::{PageFile, Site};

/// More than this many backlinks get pages of their own.
pub(super) const MAX_BACKLINKS: usize = 20;
/// Of open topics, and of decisions. The talk page has them all.
const MAX_TOPICS: usize = 10;

pub(super) fn article<'a: 'r, 'r>(
    site: &'a Site,
    origin: Origin<'a>,
    renderer: &mut Renderer<'r>,
) -> Article<'a> {
    let Origin { page, file, .. } = origin;
    let topics = |is_wanted: fn(&Topic) -> bool| {
        let all = site.pages[page].topics().iter().enumerate().rev();
        let wanted =
            all.filter(|(_, topic)| is_wanted(topic) && !is_superseded(topic)).take(MAX_TOPICS);
        wanted.map(|(index, _)| talk::row(site, TopicRef { page, index }, false)).collect()
    };
    let tag = |name: &String| Link {
        title: name.clone(),
        url: site.urls().page(&format!("special/tags/{}", segment(name))),
    };
    let backlinks = &site.graph.backlinks[page];
    Article {
        content: renderer.render(origin, Place::Main).into(),
        messages: super::transcript::messages(site, origin),
        title_id: file.title_heading().map(|heading| heading.id.as_str()),
        summary: file.fields().summary.as_deref(),
        toc: contents(file),
        tags: file.fields().tags.iter().filter(|_| site.pages[page].is_listed()).map(tag).collect(),
        open_topics: topics(|topic| topic.status() <= Status::Blocked),
        decisions: topics(is_decision),
        backlinks: backlinks
            .iter()
            .take(MAX_BACKLINKS)
            .map(|&link| listing::backlink(site, link))
            .collect(),
        backlink_count: backlinks.len(),
        backlinks_url: (backlinks.len() > MAX_BACKLINKS)
            .then(|| site.urls().page(&List::Backlinks(page).address(site, 1))),
    }
}

/// What is in the folder that `page` stands for. A written home page is left as it is.
pub(super) fn folder_listing(site: &Site, page: PageId) -> Option<Listing<'_>> {
    let (group, _) = site.tree.home(page);
    (group != ROOT && site.tree.groups[group].page == Some(page))
        .then(|| listing::listing(site, List::Group(group), 1))
}

/// The headings of the two highest levels that the article uses.
fn contents(file: &PageFile) -> Vec<Heading<'_>> {
    let outline = file.prose(Place::Main).outline();
    let headings = &outline.headings[usize::from(file.title_heading().is_some())..];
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
