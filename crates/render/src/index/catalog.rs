//! The site-wide lists, in the order that they are shown.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use foldhash::HashMap;
use talkwiki_parser::Time;
use talkwiki_parser::talk::{Post, Status, Topic};

use super::inbox::Turn;
use super::topics::{TopicRef, decided_at, is_decision, is_unanswered, sink_superseded};
use super::{Backlink, Index, PageId};
use crate::text::{name_key, segment, sort_key};
use crate::urls::{HOME, split_path};

/// The newest events that `recent` and each author's page go back to.
const MAX_EVENTS: usize = 1000;
/// The length of a menu of filters.
const MAX_CHOICES: usize = 200;

/// A view of the topics that has its own pages.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TopicFilter {
    All,
    Unanswered,
    Status(Status),
}

impl TopicFilter {
    pub(crate) const ALL: [Self; 6] = [
        Self::All,
        Self::Status(Status::Open),
        Self::Unanswered,
        Self::Status(Status::Blocked),
        Self::Status(Status::Decided),
        Self::Status(Status::Closed),
    ];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::All => "all",
            Self::Unanswered => "unanswered",
            Self::Status(status) => status.name(),
        }
    }

    fn admits(self, topic: &Topic) -> bool {
        match self {
            Self::All => true,
            Self::Unanswered => is_unanswered(topic),
            Self::Status(status) => topic.status() == status,
        }
    }
}

/// An article's last edit, or a post.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Event {
    pub time: Time,
    pub page: PageId,
    /// The numbers of the topic and the post.
    pub post: Option<(usize, usize)>,
}

impl Event {
    /// The topic, and the number of the post.
    pub(crate) fn topic(self) -> Option<(TopicRef, usize)> {
        self.post.map(|(index, post)| (TopicRef { page: self.page, index }, post))
    }

    pub(crate) fn post(self, wiki: &Index) -> Option<(&Topic, &Post)> {
        let (topic, post) = self.post?;
        let topic = &wiki.pages[self.page].topics()[topic];
        Some((topic, &topic.posts[post]))
    }

    pub(crate) fn author(self, wiki: &Index) -> Option<&str> {
        match self.post(wiki) {
            Some((_, post)) => post.author(),
            None => wiki.updated(&wiki.pages[self.page].main)?.1,
        }
    }
}

/// A tag, an author or a wanted page, with what belongs to it.
pub(crate) struct Named<T> {
    pub name: String,
    pub segment: String,
    /// Counts also the items that are too old to be kept.
    pub count: usize,
    pub items: Vec<T>,
}

/// What the topics can be filtered by.
#[derive(serde::Serialize)]
pub(crate) struct Choices {
    prefix: Vec<String>,
    author: Vec<String>,
    section: Vec<String>,
}

impl Choices {
    fn among(wiki: &Index, topics: &[TopicRef]) -> Self {
        let all = || topics.iter().map(|topic| topic.get(wiki));
        Self {
            prefix: commonest(all().filter_map(|topic| topic.prefix.as_deref())),
            author: commonest(all().flat_map(|topic| &topic.posts).filter_map(Post::author)),
            section: commonest(
                topics.iter().filter_map(|t| Some(&*wiki.tree.section(t.page)?.title)),
            ),
        }
    }
}

/// The names that come up most, in reading order.
fn commonest<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    names.for_each(|name| *counts.entry(name).or_default() += 1);
    let mut counts = Vec::from_iter(counts);
    counts.sort_by_key(|&(_, count)| Reverse(count));
    let mut names: Vec<_> =
        counts.into_iter().take(MAX_CHOICES).map(|(name, _)| name.to_owned()).collect();
    names.sort_by_cached_key(|name| sort_key(name));
    names
}

pub(crate) struct Catalog {
    pub choices: Choices,
    /// By title.
    pub all: Vec<PageId>,
    pub orphans: Vec<PageId>,
    /// For each of [`TopicFilter::ALL`], by last activity.
    topics: Vec<Vec<TopicRef>>,
    pub decisions: Vec<TopicRef>,
    /// Newest first.
    pub events: Vec<Event>,
    pub tags: Vec<Named<PageId>>,
    pub authors: Vec<Named<Event>>,
    pub wanted: Vec<Named<Backlink>>,
    /// The index among the authors, by the key of the name.
    author_ids: HashMap<String, usize>,
    inboxes: OnceLock<Vec<Vec<Turn>>>,
}

impl Catalog {
    pub(super) fn new(wiki: &Index) -> Self {
        let pages = &wiki.pages;
        let mut all: Vec<_> = (0..pages.len()).filter(|&id| pages[id].is_listed()).collect();
        all.sort_by_cached_key(|&id| sort_key(pages[id].title()));
        let is_orphan = |&id: &PageId| !wiki.graph.is_linked[id] && &*pages[id].slug != HOME;

        let topics = wiki.all_topics(false);
        let admitted = |filter: &TopicFilter| {
            topics.iter().copied().filter(|topic| filter.admits(topic.get(wiki))).collect()
        };
        let mut decisions = topics.clone();
        decisions.retain(|topic| is_decision(topic.get(wiki)));
        decisions.sort_by_cached_key(|topic| Reverse(decided_at(topic.get(wiki))));
        sink_superseded(&mut decisions, |topic| topic.successor(wiki));

        let events = events(wiki, &all, &topics);
        let tags = all
            .iter()
            .flat_map(|&id| pages[id].main.fields().tags.iter().map(move |tag| (&**tag, id)));
        let mut authors =
            by_name(events.iter().filter_map(|&event| Some((event.author(wiki)?, event))));
        for author in &mut authors {
            author.items.truncate(MAX_EVENTS);
        }
        Self {
            choices: Choices::among(wiki, &topics),
            orphans: all.iter().copied().filter(is_orphan).collect(),
            topics: TopicFilter::ALL.iter().map(admitted).collect(),
            tags: by_name(tags),
            wanted: wanted(wiki),
            author_ids: authors
                .iter()
                .map(|author| name_key(&author.name).into_owned())
                .zip(0..)
                .collect(),
            inboxes: OnceLock::new(),
            all,
            decisions,
            events,
            authors,
        }
    }

    pub(crate) fn topics(&self, filter: TopicFilter) -> &[TopicRef] {
        let index = TopicFilter::ALL.iter().position(|known| *known == filter);
        &self.topics[index.unwrap_or_default()]
    }

    pub(crate) fn author_named(&self, name: &str) -> Option<&Named<Event>> {
        self.author_ids.get(&*name_key(name)).map(|&id| &self.authors[id])
    }

    /// What awaits the author with this index.
    pub(crate) fn inbox(&self, wiki: &Index, author: usize) -> &[Turn] {
        let inboxes = self.inboxes.get_or_init(|| {
            let mut inboxes = vec![Vec::new(); self.authors.len()];
            for (name, turn) in
                self.topics(TopicFilter::All).iter().flat_map(|&topic| wiki.turns(topic))
            {
                self.author_ids.get(&name).inspect(|&&id| inboxes[id].push(turn));
            }
            inboxes
        });
        &inboxes[author]
    }

    pub(crate) fn recent(&self) -> &[Event] {
        &self.events[..self.events.len().min(MAX_EVENTS)]
    }
}

fn events(wiki: &Index, pages: &[PageId], topics: &[TopicRef]) -> Vec<Event> {
    let edits = pages.iter().filter_map(|&page| {
        let (time, _) = wiki.updated(wiki.pages[page].article()?)?;
        Some(Event { time, page, post: None })
    });
    let posts = topics.iter().flat_map(|&topic| {
        topic.get(wiki).posts.iter().enumerate().filter_map(move |(index, post)| {
            Some(Event { time: post.time()?, page: topic.page, post: Some((topic.index, index)) })
        })
    });
    let mut events: Vec<_> = edits.chain(posts).collect();
    events.sort_unstable_by_key(|event| (Reverse(event.time), event.page, Reverse(event.post)));
    events
}

/// Missing pages, the most wanted first.
fn wanted(wiki: &Index) -> Vec<Named<Backlink>> {
    let missing = wiki.graph.broken.iter().filter_map(|&broken| {
        let (file, link) = broken.get(wiki);
        let (query, page) = (&link.query, &wiki.pages[broken.page]);
        let written = file.link(link).target.split('#').next()?;
        let name = if file.link(link).is_wikilink { written } else { split_path(&query.path).1 };
        let name = talkwiki_parser::FileName::parse(name).map_or(name, |name| name.stem);
        ((page.is_furniture() || page.is_side_listed(broken.side))
            && !query.is_attachment()
            && !query.path.starts_with("../")
            && !name.is_empty())
        .then_some((name, broken))
    });
    let mut wanted = by_name(missing);
    for page in &mut wanted {
        page.items.dedup_by_key(|link| link.page);
        page.count = page.items.len();
    }
    wanted.sort_by_key(|page| Reverse(page.count));
    wanted
}

/// Groups items under names, which are the same if they give the same address.
fn by_name<'a, T>(items: impl Iterator<Item = (&'a str, T)>) -> Vec<Named<T>> {
    let mut groups: Vec<Named<T>> = Vec::new();
    let mut by_spelling: HashMap<&str, usize> = HashMap::default();
    let mut by_segment = BTreeMap::new();
    for (name, item) in items {
        let index = *by_spelling.entry(name).or_insert_with(|| {
            *by_segment.entry(segment(name)).or_insert_with_key(|segment: &String| {
                groups.push(Named {
                    name: name.into(),
                    segment: segment.clone(),
                    count: 0,
                    items: Vec::new(),
                });
                groups.len() - 1
            })
        });
        groups[index].count += 1;
        groups[index].items.push(item);
    }
    groups.sort_by_cached_key(|group| (sort_key(&group.name), group.segment.clone()));
    groups
}
