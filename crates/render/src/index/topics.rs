//! Where a topic stands: what was decided, what replaced it, and which section it is about.

use foldhash::{HashMap, HashSet};
use serde::Serialize;
use talkwiki_parser::Time;
use talkwiki_parser::markdown::Heading;
use talkwiki_parser::talk::{Post, Status, Topic, Trailer, TrailerKind};

use super::{Index, Origin, Page, PageId, Side, Target};
use crate::file::Place;
use crate::text::{name_key, shorten};
use crate::urls::with_fragment;

const DECISION_BYTES: usize = 300;
/// How many successors in a row are followed. Two topics may even name each other.
const MAX_SUCCESSION: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TopicRef {
    pub page: PageId,
    pub index: usize,
}

/// What a reader must know of a topic before acting on it. All text is plain.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Standing {
    /// Whether something has replaced it.
    pub superseded: bool,
    /// What has.
    pub superseded_by: Vec<Successor>,
    /// What it waits for, while it is blocked.
    pub blocked_on: Vec<String>,
    /// The words with which it was decided, or else those of its opening post.
    pub decision: Option<String>,
    /// The anchor of the section of its article that it is about.
    pub heading: Option<String>,
    /// Who posted last.
    pub last_author: Option<String>,
}

/// What replaces a topic.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Successor {
    /// Its subject, or what the trailer calls it.
    pub title: String,
    /// The link to it.
    pub url: Option<String>,
    /// If it is a topic, the slug of its page.
    pub page: Option<String>,
    /// If it is a topic, its id.
    pub id: Option<String>,
    #[serde(skip)]
    pub(crate) topic: Option<TopicRef>,
}

impl TopicRef {
    pub(crate) fn of(wiki: &Index, page: &Page, topic: &Topic) -> Option<Self> {
        let page = wiki.page_at(page.slug())?;
        let index = wiki.pages[page]
            .topics()
            .binary_search_by_key(&topic.range.start, |known| known.range.start);
        Some(Self { page, index: index.ok()? })
    }

    pub(crate) fn get(self, wiki: &Index) -> &Topic {
        &wiki.pages[self.page].topics()[self.index]
    }

    pub(crate) fn origin(self, wiki: &Index) -> Origin<'_> {
        let page = &wiki.pages[self.page];
        Origin { page: self.page, side: Side::Talk, file: page.talk().unwrap_or(&page.main) }
    }

    pub(crate) fn url(self, wiki: &Index) -> String {
        with_fragment(wiki.talk_url(&wiki.pages[self.page]), &self.get(wiki).id)
    }

    /// The subject, or a label if it looks like an attack.
    pub(crate) fn title(self, wiki: &Index) -> &str {
        let title = wiki.quotable(self.origin(wiki).file, Place::Subject(self.index)).trim();
        if title.is_empty() { wiki.theme.string("no_subject") } else { title }
    }

    pub(crate) fn standing(self, wiki: &Index) -> Standing {
        let (topic, file) = (self.get(wiki), self.origin(wiki).file);
        let blockers = self
            .places(wiki, TrailerKind::BlockedOn)
            .into_iter()
            .filter(|_| topic.status() == Status::Blocked);
        Standing {
            superseded: is_superseded(topic),
            superseded_by: self.successors(wiki),
            blocked_on: blockers
                .map(|place| wiki.quotable(file, place).trim().to_owned())
                .collect(),
            decision: self.decision(wiki),
            heading: self.heading(wiki).map(|heading| heading.id.clone()),
            last_author: last_post(topic)
                .and_then(|number| topic.posts[number].author())
                .map(str::to_owned),
        }
    }

    /// Where the trailers of `kind` are that still stand. An ack also counts in a reply to the
    /// opening post or to the decision.
    pub(crate) fn places(self, wiki: &Index, kind: TrailerKind) -> Vec<Place> {
        let topic = self.get(wiki);
        let has_kind =
            |post: &Post, kind: TrailerKind| post.trailers.iter().any(|trailer| trailer.is(kind));
        if !topic.posts.iter().any(|post| has_kind(post, kind)) {
            return Vec::new();
        }
        let standing: HashSet<_> =
            topic.standing_trailers().map(|(trailer, _)| trailer.range.start).collect();
        let mut places = Vec::new();
        for (number, post) in topic.posts.iter().enumerate() {
            let backs_topic = |parent: usize| {
                parent == 0 || has_kind(&topic.posts[parent], TrailerKind::DecidedBy)
            };
            let counts = |trailer: &Trailer| {
                standing.contains(&trailer.range.start)
                    || kind == TrailerKind::AckedBy && post.parent.is_some_and(backs_topic)
            };
            let own = post
                .trailers
                .iter()
                .enumerate()
                .filter(|(_, trailer)| trailer.is(kind) && counts(trailer));
            places.extend(own.map(|(index, _)| Place::Trailer(self.index, number, index)));
        }
        places
    }

    pub(crate) fn decision(self, wiki: &Index) -> Option<String> {
        let Place::Trailer(_, number, _) = self.places(wiki, TrailerKind::DecidedBy).pop()? else {
            return None;
        };
        let words = [number, 0]
            .map(|post| wiki.quotable(self.origin(wiki).file, Place::Post(self.index, post)));
        words.into_iter().map(|text| shorten(text, DECISION_BYTES)).find(|text| !text.is_empty())
    }

    pub(crate) fn successors(self, wiki: &Index) -> Vec<Successor> {
        let origin = self.origin(wiki);
        let successor = |place| {
            let (prose, text) =
                (origin.file.prose(place), wiki.quotable(origin.file, place).trim());
            let (topic, url) = match self.linked(wiki, place).next() {
                Some((Target::Page(page, Side::Talk), Some(anchor), url)) => {
                    (topic_at(wiki, page, &anchor), Some(url))
                }
                Some((.., url)) => (None, Some(url)),
                None => {
                    let named = origin
                        .file
                        .named_topic(prose.markdown())
                        .and_then(|id| topic_at(wiki, self.page, &id));
                    let mut words = prose.markdown().split([' ', '(', ')', '<', '>']);
                    (named, words.find(|word| word.starts_with("https://")).map(str::to_owned))
                }
            };
            Successor {
                title: topic.map_or(text, |topic| topic.title(wiki)).to_owned(),
                url: topic.map(|topic| topic.url(wiki)).or(url),
                page: topic.map(|topic| wiki.pages[topic.page].slug().to_owned()),
                id: topic.map(|topic| topic.get(wiki).id.clone()),
                topic,
            }
        };
        self.places(wiki, TrailerKind::SupersededBy).into_iter().map(successor).collect()
    }

    /// The topic that last replaced this one.
    pub(crate) fn successor(self, wiki: &Index) -> Option<Self> {
        self.successors(wiki).into_iter().rev().find_map(|successor| successor.topic)
    }

    /// The heading of its own article that the opening post links to.
    pub(crate) fn heading(self, wiki: &Index) -> Option<&Heading> {
        let article = wiki.pages[self.page].article()?;
        self.get(wiki).posts.first()?;
        let sections = &article.prose(Place::Main).outline().headings
            [usize::from(article.title_heading().is_some())..];
        let own = self
            .linked(wiki, Place::Post(self.index, 0))
            .filter(|(target, ..)| *target == Target::Page(self.page, Side::Article));
        own.filter_map(|(_, anchor, _)| anchor)
            .find_map(|anchor| sections.iter().find(|heading| heading.id == anchor))
    }

    /// What the links with a fragment at `place` lead to, or in a trailer, all links: each with its
    /// anchor and its address.
    fn linked(
        self,
        wiki: &Index,
        place: Place,
    ) -> impl Iterator<Item = (Target, Option<String>, String)> {
        let origin = self.origin(wiki);
        let links = origin.file.prose(place).outline().links.iter();
        links
            .filter(move |link| link.target.contains('#') || matches!(place, Place::Trailer(..)))
            .filter_map(move |link| {
                let query = origin.file.query(place, link);
                let found = wiki.resolve(&query, origin)?;
                let query = query.read(found.reading);
                let anchor = query
                    .fragment
                    .as_ref()
                    .and_then(|fragment| wiki.anchor_id(found.target, fragment).ok());
                Some((found.target, anchor, wiki.href(found.target, query, false)))
            })
    }
}

impl Index {
    /// The most recently active first, but none above what replaced it.
    pub(crate) fn all_topics(&self, has_unlisted: bool) -> Vec<TopicRef> {
        let of = if has_unlisted { Page::topics } else { Page::listed_topics };
        let pages = self.pages.iter().enumerate();
        let mut topics: Vec<_> = pages
            .flat_map(|(page, own)| (0..of(own).len()).map(move |index| TopicRef { page, index }))
            .collect();
        topics.sort_by_cached_key(|topic| std::cmp::Reverse(topic.get(self).last_activity()));
        sink_superseded(&mut topics, |topic| topic.successor(self));
        topics
    }

    /// The topics of `page` that are open or decided, and about a section: each with that section's anchor.
    pub(crate) fn topics_by_section(&self, page: PageId) -> Vec<(&str, TopicRef)> {
        let all = (0..self.pages[page].topics().len()).map(|index| TopicRef { page, index });
        let current = all.filter(|topic| {
            let topic = topic.get(self);
            !is_settled(topic) || is_decision(topic) && !is_superseded(topic)
        });
        current.filter_map(|topic| Some((topic.heading(self)?.id.as_str(), topic))).collect()
    }
}

/// The topic that has `anchor`, or a post with it.
fn topic_at(wiki: &Index, page: PageId, anchor: &str) -> Option<TopicRef> {
    let holds = |topic: &Topic| {
        topic.id == anchor || anchor.starts_with("post-") && topic.position_of(anchor).is_some()
    };
    Some(TopicRef { page, index: wiki.pages[page].topics().iter().position(holds)? })
}

/// Moves each item that was replaced to just below what replaced it, if that ranks lower.
pub(crate) fn sink_superseded<T: Copy + Eq + std::hash::Hash>(
    ranked: &mut [T],
    successor: impl Fn(T) -> Option<T>,
) {
    if ranked.iter().all(|&item| successor(item).is_none()) {
        return;
    }
    let ranks: HashMap<T, usize> = ranked.iter().copied().zip(0..).collect();
    ranked.sort_by_cached_key(|&item| {
        let succession =
            std::iter::successors(Some(item), |&item| successor(item)).take(MAX_SUCCESSION);
        let ranks = succession.filter_map(|item| ranks.get(&item));
        ranks.fold((0, 0), |(lowest, count), &rank| (rank.max(lowest), count + 1))
    });
}

fn stands(topic: &Topic, kind: TrailerKind) -> bool {
    topic.standing_trailers().any(|(trailer, _)| trailer.is(kind))
}

/// A decision stays in the log when its topic is closed later, but not when it is reopened.
pub(crate) fn is_decision(topic: &Topic) -> bool {
    stands(topic, TrailerKind::DecidedBy)
}

pub(crate) fn is_superseded(topic: &Topic) -> bool {
    stands(topic, TrailerKind::SupersededBy)
}

/// Whether nothing is left to do about it.
pub(crate) fn is_settled(topic: &Topic) -> bool {
    topic.status() > Status::Blocked || is_superseded(topic)
}

/// Open, and nobody but its author has posted.
pub(crate) fn is_unanswered(topic: &Topic) -> bool {
    topic.status() == Status::Open && !is_superseded(topic) && participants(topic, 2).len() < 2
}

pub(crate) fn decided_at(topic: &Topic) -> Option<Time> {
    let (trailer, _) = topic
        .standing_trailers()
        .filter(|(trailer, _)| trailer.is(TrailerKind::DecidedBy))
        .last()?;
    time_of(topic, trailer)
}

/// A trailer has no time of its own, so this is that of the newest post down to it.
pub(super) fn time_of(topic: &Topic, trailer: &Trailer) -> Option<Time> {
    let above = topic.posts.iter().take_while(|post| post.range.start <= trailer.range.start);
    above.filter_map(Post::time).max()
}

/// The number of the newest post.
pub(crate) fn last_post(topic: &Topic) -> Option<usize> {
    (0..topic.posts.len()).max_by_key(|&number| topic.posts[number].time())
}

/// The first `limit` authors, in the order that they joined.
pub(crate) fn participants(topic: &Topic, limit: usize) -> Vec<&str> {
    let mut seen = HashSet::default();
    topic
        .posts
        .iter()
        .filter_map(Post::author)
        .filter(|author| seen.insert(name_key(author)))
        .take(limit)
        .collect()
}
