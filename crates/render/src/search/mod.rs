//! Search: a static inverted index in shards.
//!
//! [`words`] splits text, [`scoring`] scores each word in each document, and [`shards`]
//! writes the files that the browser fetches. Scores are whole numbers worked out here, so
//! [`query`] and the theme's `search-engine.js`, which mirror each other, rank exactly alike.

mod dictionary;
mod index;
mod postings;
mod query;
mod scoring;
mod shards;
mod words;

use std::ops::Range;

use serde::Serialize;

use crate::file::Place;
use crate::index::topics::{Successor, TopicRef};
use crate::index::{Index, PageId};
use crate::text::excerpt_around;
use crate::urls::with_fragment;
pub(crate) use index::SearchIndex;

const EXCERPT_BYTES: usize = 180;

/// Where to look.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Articles and discussions.
    All,
    /// Articles only.
    Articles,
    /// Discussions only.
    Talk,
}

/// One result of a search.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Hit {
    /// The article's title, or the topic's subject.
    pub title: String,
    /// The link, down to the heading or topic.
    pub url: String,
    /// Plain text around the match.
    pub excerpt: String,
    /// The page's slug.
    pub page: String,
    /// Whether the hit is in a discussion, whose text is untrusted.
    pub talk: bool,
    /// Whether it is a topic that something has replaced.
    pub superseded: bool,
    /// What has.
    pub superseded_by: Vec<Successor>,
}

/// What a search can find: an article, or a topic with all its posts.
#[derive(Debug, Clone, Copy)]
struct Document {
    page: PageId,
    topic: Option<usize>,
}

impl Document {
    fn title(self, wiki: &Index) -> &str {
        let page = &wiki.pages[self.page];
        self.topic.map_or(page.title(), |topic| page.topics()[topic].title())
    }

    fn url(self, wiki: &Index) -> String {
        let page = &wiki.pages[self.page];
        match self.topic {
            Some(topic) => with_fragment(wiki.talk_url(page), &page.topics()[topic].id),
            None => wiki.url(page),
        }
    }

    fn as_topic(self) -> Option<TopicRef> {
        self.topic.map(|position| TopicRef { page: self.page, position })
    }

    fn successors(self, wiki: &Index) -> Vec<Successor> {
        self.as_topic().map(|topic| topic.successors(wiki)).unwrap_or_default()
    }

    /// The text, in parts, each with the anchor of its heading.
    fn passages(self, wiki: &Index) -> Vec<(Option<&str>, &str)> {
        let page = &wiki.pages[self.page];
        if let Some(topic) = self.topic {
            let topic = &page.topics()[topic];
            let posts = topic.posts.iter().filter(|post| !wiki.is_flagged(page, topic, post));
            return posts.map(|post| (None, &*post.body.outline().text)).collect();
        }
        let outline = page.main.prose(Place::Main).outline();
        let skipped = page.main.title_heading();
        let headings = outline.headings[usize::from(skipped.is_some())..]
            .iter()
            .filter(|h| !h.text.is_empty());
        let (mut anchor, mut start) = (None, skipped.map_or(0, |title| title.text.end));
        let mut passages = Vec::new();
        for heading in headings {
            passages
                .push((anchor, outline.text.get(start..heading.text.start).unwrap_or_default()));
            (anchor, start) = (Some(heading.id.as_str()), heading.text.start);
        }
        passages.push((anchor, &outline.text[start..]));
        passages.extend(page.main.spoken_turns().map(|(anchor, text)| (Some(anchor), text)));
        passages
    }
}

impl SearchIndex {
    /// How many documents match `text`, and those at the ranks in `ranks`, best first.
    pub(crate) fn search(
        &self,
        wiki: &Index,
        text: &str,
        scope: Scope,
        ranks: Range<usize>,
    ) -> (usize, Vec<Hit>) {
        let mut found = query::run(self, text);
        found.documents.retain(|&id| match scope {
            Scope::All => true,
            Scope::Articles => self.documents[id].topic.is_none(),
            Scope::Talk => self.documents[id].topic.is_some(),
        });
        let shown = found.documents.iter().skip(ranks.start).take(ranks.len());
        (found.documents.len(), shown.map(|&id| hit(wiki, self.documents[id], &found)).collect())
    }
}

/// Points at the first passage that holds the most of the query's words.
fn hit(wiki: &Index, document: Document, found: &query::Found<'_>) -> Hit {
    let (title, passages) = (document.title(wiki), document.passages(wiki));
    let mut best = (found.matches_in(title).0, None, None);
    let mut first_match = None;
    for &(anchor, text) in &passages {
        let (count, offset) = found.matches_in(text);
        first_match = first_match.or(offset.map(|offset| (text, offset)));
        if count > best.0 {
            best = (count, anchor, offset.map(|offset| (text, offset)));
        }
    }
    let opening = passages.iter().map(|(_, text)| text.trim()).find(|text| !text.is_empty());
    let (text, offset) = best.2.or(first_match).unwrap_or((opening.unwrap_or_default(), 0));
    let (url, superseded_by) = (document.url(wiki), document.successors(wiki));
    Hit {
        title: title.to_owned(),
        url: best.1.map_or(url.clone(), |anchor| with_fragment(url, anchor)),
        excerpt: excerpt_around(&text.replace('\n', " "), offset, EXCERPT_BYTES),
        page: wiki.pages[document.page].slug.to_string(),
        talk: document.topic.is_some(),
        superseded: !superseded_by.is_empty(),
        superseded_by,
    }
}
