//! Where a topic stands: what was decided, what replaced it, and which section it is about.

use foldhash::{HashMap, HashSet};
use serde::Serialize;
use talkwiki_parser::Time;
use talkwiki_parser::markdown::Heading;
use talkwiki_parser::talk::{Post, Status, Topic, Trailer, TrailerKind};

use super::{Index, Origin, Page, PageId, Side, Target};
use crate::file::Place;
use crate::text::{author_key, shorten};
use crate::urls::with_fragment;

pub(super) const DECISION_BYTES: usize = 300;
/// How many successors in a row are followed. Two topics may even name each other.
const MAX_SUCCESSION: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TopicRef {
    pub page: PageId,
    pub position: usize,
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
    pub(crate) fn of(index: &Index, page: &Page, topic: &Topic) -> Option<Self> {
        let page = index.page_at(page.slug())?;
        let position = index.pages[page]
            .topics()
            .binary_search_by_key(&topic.range.start, |known| known.range.start);
        Some(Self { page, position: position.ok()? })
    }

    pub(crate) fn get(self, index: &Index) -> &Topic {
        &index.pages[self.page].topics()[self.position]
    }

    pub(crate) fn origin(self, index: &Index) -> Origin<'_> {
        let page = &index.pages[self.page];
        Origin { page: self.page, side: Side::Talk, file: page.talk().unwrap_or(&page.main) }
    }

    pub(crate) fn url(self, index: &Index) -> String {
        with_fragment(index.talk_url(&index.pages[self.page]), &self.get(index).id)
    }

    /// The subject, or a label if it looks like an attack.
    pub(crate) fn title(self, index: &Index) -> &str {
        let title =
            index.excerpt_text(self.origin(index).file, Place::Subject(self.position)).trim();
        if title.is_empty() { index.theme.string("no_subject") } else { title }
    }

    pub(crate) fn standing(self, index: &Index) -> Standing {
        let (topic, file) = (self.get(index), self.origin(index).file);
        let blockers = self
            .places(index, TrailerKind::BlockedOn)
            .into_iter()
            .filter(|_| topic.status() == Status::Blocked);
        Standing {
            superseded: is_superseded(topic),
            superseded_by: self.successors(index),
            blocked_on: blockers
                .map(|place| index.excerpt_text(file, place).trim().to_owned())
                .collect(),
            decision: self.decision(index),
            heading: self.heading(index).map(|heading| heading.id.clone()),
            last_author: last_post(topic)
                .and_then(|number| topic.posts[number].author())
                .map(str::to_owned),
        }
    }

    /// Where the trailers of `kind` are that still stand. An ack also counts in a reply to the
    /// opening post or to the decision. Of several posts that decide, only the decision counts.
    pub(crate) fn places(self, index: &Index, kind: TrailerKind) -> Vec<Place> {
        let topic = self.get(index);
        let has_kind =
            |post: &Post, kind: TrailerKind| post.trailers.iter().any(|trailer| trailer.is(kind));
        if !topic.posts.iter().any(|post| has_kind(post, kind)) {
            return Vec::new();
        }
        let standing = topic.standing_trailers().filter(|(trailer, _)| trailer.is(kind));
        let mut standing = Vec::from_iter(standing.map(|(trailer, _)| trailer.range.start));
        standing.sort_unstable();
        let mut places = Vec::new();
        let decision = topic.decision().filter(|_| kind == TrailerKind::DecidedBy);
        let posts = topic.posts.iter().enumerate();
        for (number, post) in
            posts.filter(|(_, post)| decision.is_none_or(|decision| decision.id == post.id))
        {
            let backs_topic = |parent: usize| {
                parent == 0 || has_kind(&topic.posts[parent], TrailerKind::DecidedBy)
            };
            let counts = |trailer: &Trailer| {
                standing.binary_search(&trailer.range.start).is_ok()
                    || kind == TrailerKind::AckedBy && post.parent.is_some_and(backs_topic)
            };
            let own = post
                .trailers
                .iter()
                .enumerate()
                .filter(|(_, trailer)| trailer.is(kind) && counts(trailer));
            places.extend(own.map(|(position, _)| Place::Trailer(self.position, number, position)));
        }
        places
    }

    pub(crate) fn decision(self, index: &Index) -> Option<String> {
        let Place::Trailer(_, number, _) = self.places(index, TrailerKind::DecidedBy).pop()? else {
            return None;
        };
        let words = [number, 0].map(|post| {
            index.excerpt_text(self.origin(index).file, Place::Post(self.position, post))
        });
        words.into_iter().map(|text| shorten(text, DECISION_BYTES)).find(|text| !text.is_empty())
    }

    pub(crate) fn successors(self, index: &Index) -> Vec<Successor> {
        let origin = self.origin(index);
        let successor = |place| {
            let (prose, text) =
                (origin.file.prose(place), index.excerpt_text(origin.file, place).trim());
            let (topic, url) = match self.linked(index, place).next() {
                Some((Target::Page(page, Side::Talk), Some(anchor), url)) => {
                    (topic_at(index, page, &anchor), Some(url))
                }
                Some((.., url)) => (None, Some(url)),
                None => {
                    let named = origin
                        .file
                        .named_topic(prose.markdown())
                        .and_then(|id| topic_at(index, self.page, &id));
                    let mut words = prose.markdown().split([' ', '(', ')', '<', '>']);
                    (named, words.find(|word| word.starts_with("https://")).map(str::to_owned))
                }
            };
            Successor {
                title: topic.map_or(text, |topic| topic.title(index)).to_owned(),
                url: topic.map(|topic| topic.url(index)).or(url),
                page: topic.map(|topic| index.pages[topic.page].slug().to_owned()),
                id: topic.map(|topic| topic.get(index).id.clone()),
                topic,
            }
        };
        self.places(index, TrailerKind::SupersededBy).into_iter().map(successor).collect()
    }

    /// The topic that last replaced this one.
    pub(crate) fn successor(self, index: &Index) -> Option<Self> {
        self.successors(index).into_iter().rev().find_map(|successor| successor.topic)
    }

    /// The heading of its own article that the opening post links to.
    pub(crate) fn heading(self, index: &Index) -> Option<&Heading> {
        let article = index.pages[self.page].article()?;
        self.get(index).posts.first()?;
        let sections = || {
            &article.prose(Place::Main).outline().headings
                [usize::from(article.title_heading().is_some())..]
        };
        let own = self
            .linked(index, Place::Post(self.position, 0))
            .filter(|(target, ..)| *target == Target::Page(self.page, Side::Article));
        own.filter_map(|(_, anchor, _)| anchor)
            .find_map(|anchor| sections().iter().find(|heading| heading.id == anchor))
    }

    /// What the links with a fragment at `place` lead to, or in a trailer, all links: each with its
    /// anchor and its address.
    fn linked(
        self,
        index: &Index,
        place: Place,
    ) -> impl Iterator<Item = (Target, Option<String>, String)> {
        let origin = self.origin(index);
        let links = origin.file.prose(place).outline().links.iter();
        links
            .filter(move |link| link.target.contains('#') || matches!(place, Place::Trailer(..)))
            .filter_map(move |link| {
                let query = origin.file.query(link);
                let found = index.resolve(&query, origin)?;
                let query = query.interpreted(found.interpretation);
                let anchor = query
                    .fragment
                    .as_ref()
                    .and_then(|fragment| index.anchor_id(found.target, fragment).ok());
                Some((found.target, anchor, index.href(found.target, query, false)))
            })
    }
}

impl Index {
    /// The most recently active first, but none above what replaced it.
    pub(crate) fn all_topics(&self, has_unlisted: bool) -> Vec<TopicRef> {
        let of = if has_unlisted { Page::topics } else { Page::listed_topics };
        let pages = self.pages.iter().enumerate();
        let mut topics: Vec<_> = pages
            .flat_map(|(page, own)| {
                (0..of(own).len()).map(move |position| TopicRef { page, position })
            })
            .collect();
        topics.sort_by_cached_key(|topic| std::cmp::Reverse(topic.get(self).last_activity()));
        sink_superseded(&mut topics, |topic| topic.successor(self));
        topics
    }

    /// The topics of `page` that are open or decided, and about a section: each with that section's anchor.
    pub(crate) fn topics_by_section(&self, page: PageId) -> Vec<(&str, TopicRef)> {
        let all = (0..self.pages[page].topics().len()).map(|position| TopicRef { page, position });
        let current = all.filter(|topic| is_current(topic.get(self)));
        current.filter_map(|topic| Some((topic.heading(self)?.id.as_str(), topic))).collect()
    }
}

/// The topic that has `anchor`, or a post with it.
fn topic_at(index: &Index, page: PageId, anchor: &str) -> Option<TopicRef> {
    let holds = |topic: &Topic| {
        topic.id == anchor || anchor.starts_with("post-") && topic.position_of(anchor).is_some()
    };
    Some(TopicRef { page, position: index.pages[page].topics().iter().position(holds)? })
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

/// Whether it is still being discussed, or is a decision in force.
pub(super) fn is_current(topic: &Topic) -> bool {
    !is_settled(topic) || is_decision(topic) && !is_superseded(topic)
}

/// Open, and nobody but its author has posted.
pub(crate) fn is_unanswered(topic: &Topic) -> bool {
    topic.status() == Status::Open && !is_superseded(topic) && participants(topic, 2).len() < 2
}

pub(crate) fn decided_at(topic: &Topic) -> Option<Time> {
    let decision = topic.decision();
    let (trailer, _) = topic
        .standing_trailers()
        .filter(|(trailer, _)| trailer.is(TrailerKind::DecidedBy))
        .filter(|(_, post)| decision.is_none_or(|decision| decision.id == post.id))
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
    let authors = topic.posts.iter().filter_map(Post::author);
    authors.filter(|author| seen.insert(author_key(author))).take(limit).collect()
}
