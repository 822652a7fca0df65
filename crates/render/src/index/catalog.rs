//! [`Catalog`]: the site-wide lists of pages, topics, activity, tags and authors, in the order that
//! they are shown.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use foldhash::HashMap;
use talkwiki_parser::Time;
use talkwiki_parser::talk::{Post, Status, Topic};

use super::decisions::Decision;
use super::inbox::InboxItem;
use super::mentions::Spellings;
use super::topics::{TopicRef, is_unanswered};
use super::{Backlink, Index, PageId, Staleness};
use crate::text::{author_key, segment, sort_key};
use crate::urls::{HOME, split_path};

/// How many edits and posts the list of recent activity, and each author's page, go back.
const MAX_ACTIVITY: usize = 1000;
/// How many choices a filter's menu offers.
const MAX_CHOICES: usize = 200;

/// A selection of topics that has list pages of its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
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

    fn includes(self, topic: &Topic) -> bool {
        match self {
            Self::All => true,
            Self::Unanswered => is_unanswered(topic),
            Self::Status(status) => topic.status() == status,
        }
    }
}

/// An article's last edit, or a post.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Activity {
    pub time: Time,
    pub page: PageId,
    /// The positions of the topic and the post. `None` for an edit.
    pub post: Option<(usize, usize)>,
}

impl Activity {
    /// The topic of a post, and the post's position in it.
    pub(crate) fn topic(self) -> Option<(TopicRef, usize)> {
        self.post.map(|(position, post)| (TopicRef { page: self.page, position }, post))
    }

    pub(crate) fn post(self, index: &Index) -> Option<(&Topic, &Post)> {
        let (topic, post) = self.post?;
        let topic = &index.pages[self.page].topics()[topic];
        Some((topic, &topic.posts[post]))
    }

    pub(crate) fn author(self, index: &Index) -> Option<&str> {
        match self.post(index) {
            Some((_, post)) => post.author(),
            None => index.updated(&index.pages[self.page].main)?.1,
        }
    }
}

/// A tag with its pages, an author with their activity, or a wanted page with the links to it.
pub(crate) struct NamedList<T> {
    pub name: String,
    pub segment: String,
    /// The number of items, including those too old to be kept in `items`.
    pub count: usize,
    pub items: Vec<T>,
}

/// What the topics can be filtered by.
#[derive(serde::Serialize)]
pub(crate) struct FilterChoices {
    prefix: Vec<String>,
    author: Vec<String>,
    section: Vec<String>,
}

impl FilterChoices {
    fn among(index: &Index, topics: &[TopicRef]) -> Self {
        let all = || topics.iter().map(|topic| topic.get(index));
        Self {
            prefix: most_frequent(all().filter_map(|topic| topic.prefix.as_deref())),
            author: most_frequent(all().flat_map(|topic| &topic.posts).filter_map(Post::author)),
            section: most_frequent(
                topics.iter().filter_map(|t| Some(&*index.tree.top_level_group(t.page)?.title)),
            ),
        }
    }
}

/// The most frequent of `names`, in alphabetical order.
fn most_frequent<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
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
    pub choices: FilterChoices,
    /// Every listed page, by title.
    pub all: Vec<PageId>,
    /// The pages that nothing links to.
    pub orphans: Vec<PageId>,
    /// The topics for each of [`TopicFilter::ALL`], the most recently active first.
    topics: Vec<Vec<TopicRef>>,
    pub decisions: Vec<Decision>,
    pub stale: Vec<(PageId, Staleness)>,
    /// Every edit and post, newest first.
    pub activity: Vec<Activity>,
    pub tags: Vec<NamedList<PageId>>,
    pub authors: Vec<NamedList<Activity>>,
    pub wanted: Vec<NamedList<Backlink>>,
    /// Each author's position in `authors`, by the key of the name.
    author_ids: HashMap<String, usize>,
    spellings: OnceLock<Spellings>,
    inboxes: OnceLock<Vec<Vec<InboxItem>>>,
}

impl Catalog {
    pub(super) fn new(index: &Index) -> Self {
        let pages = &index.pages;
        let mut all: Vec<_> = (0..pages.len()).filter(|&id| pages[id].is_listed()).collect();
        all.sort_by_cached_key(|&id| sort_key(pages[id].title()));
        let is_orphan = |&id: &PageId| !index.graph.is_linked[id] && &*pages[id].slug != HOME;

        let topics = index.all_topics(false);
        let filtered = |filter: &TopicFilter| {
            topics.iter().copied().filter(|topic| filter.includes(topic.get(index))).collect()
        };

        let activity = activity(index, &all, &topics);
        let tags = all
            .iter()
            .flat_map(|&id| pages[id].main.front_matter().tags.iter().map(move |tag| (&**tag, id)));
        let mut authors =
            by_name(activity.iter().filter_map(|&item| Some((item.author(index)?, item))));
        for author in &mut authors {
            author.items.truncate(MAX_ACTIVITY);
        }
        add_configured_authors(index, &mut authors);
        Self {
            choices: FilterChoices::among(index, &topics),
            orphans: all.iter().copied().filter(is_orphan).collect(),
            topics: TopicFilter::ALL.iter().map(filtered).collect(),
            tags: by_name(tags),
            wanted: wanted(index),
            author_ids: authors
                .iter()
                .map(|author| author_key(&author.name).into_owned())
                .zip(0..)
                .collect(),
            spellings: OnceLock::new(),
            inboxes: OnceLock::new(),
            decisions: index.decisions(&all, &topics),
            stale: index.stale_pages(&all),
            all,
            activity,
            authors,
        }
    }

    pub(crate) fn topics(&self, filter: TopicFilter) -> &[TopicRef] {
        let position = TopicFilter::ALL.iter().position(|known| *known == filter);
        &self.topics[position.unwrap_or_default()]
    }

    pub(crate) fn author_named(&self, name: &str) -> Option<&NamedList<Activity>> {
        self.author_ids.get(&*author_key(name)).map(|&id| &self.authors[id])
    }

    /// The author whom `typed`, the text after an `@`, mentions, and the length of their name there.
    pub(crate) fn mentioned(
        &self,
        index: &Index,
        typed: &str,
    ) -> Option<(&NamedList<Activity>, usize)> {
        let by_spelling = || {
            let spellings = self.spellings.get_or_init(|| {
                let names = Vec::from_iter(self.authors.iter().map(|author| &*author.name));
                Spellings::of(&names, &index.config)
            });
            spellings.find(typed).map(|(position, length)| (&self.authors[position], length))
        };
        self.author_named(typed).map(|author| (author, typed.len())).or_else(by_spelling)
    }

    /// The inbox of the author at this position in `authors`.
    pub(crate) fn inbox(&self, index: &Index, author: usize) -> &[InboxItem] {
        let inboxes = self.inboxes.get_or_init(|| {
            let mut inboxes = vec![Vec::new(); self.authors.len()];
            for (name, item) in
                self.topics(TopicFilter::All).iter().flat_map(|&topic| index.inbox_items(topic))
            {
                if let Some(&id) = self.author_ids.get(&name) {
                    inboxes[id].push(item);
                }
            }
            inboxes
        });
        &inboxes[author]
    }

    pub(crate) fn recent(&self) -> &[Activity] {
        &self.activity[..self.activity.len().min(MAX_ACTIVITY)]
    }
}

/// Adds those in `[authors]` who have neither posted nor edited, so that they have an inbox too.
fn add_configured_authors(index: &Index, authors: &mut Vec<NamedList<Activity>>) {
    let active = authors.len();
    for name in index.config.author_names() {
        let segment = segment(name);
        if authors.iter().all(|known| known.segment != segment) {
            authors.push(NamedList { name: name.to_owned(), segment, count: 0, items: Vec::new() });
        }
    }
    if authors.len() > active {
        authors.sort_by_cached_key(|author| (sort_key(&author.name), author.segment.clone()));
    }
}

fn activity(index: &Index, pages: &[PageId], topics: &[TopicRef]) -> Vec<Activity> {
    let edits = pages.iter().filter_map(|&page| {
        let (time, _) = index.updated(index.pages[page].article()?)?;
        Some(Activity { time, page, post: None })
    });
    let posts = topics.iter().flat_map(|&topic| {
        topic.get(index).posts.iter().enumerate().filter_map(move |(position, post)| {
            Some(Activity {
                time: post.time()?,
                page: topic.page,
                post: Some((topic.position, position)),
            })
        })
    });
    let mut activity: Vec<_> = edits.chain(posts).collect();
    activity.sort_unstable_by_key(|item| (Reverse(item.time), item.page, Reverse(item.post)));
    activity
}

/// Missing pages, the most wanted first.
fn wanted(index: &Index) -> Vec<NamedList<Backlink>> {
    let missing = index.graph.broken.iter().filter_map(|&broken| {
        let (file, link) = broken.get(index);
        let query = &link.query;
        let page = &index.pages[broken.page];
        let written = file.link(link).target.split('#').next()?;
        let name = if file.link(link).is_wikilink { written } else { split_path(&query.path).1 };
        let name = talkwiki_parser::FileName::parse(name).map_or(name, |name| name.stem);
        let is_shown = page.is_layout_page() || page.is_side_listed(broken.side);
        let names_page =
            !query.is_attachment() && !query.path.starts_with("../") && !name.is_empty();
        (is_shown && names_page).then_some((name, broken))
    });
    let mut wanted = by_name(missing);
    for page in &mut wanted {
        page.items.dedup_by_key(|link| link.page);
        page.count = page.items.len();
    }
    wanted.sort_by_key(|page| Reverse(page.count));
    wanted
}

/// Groups items by name. Names that give the same URL segment count as one.
fn by_name<'a, T>(items: impl Iterator<Item = (&'a str, T)>) -> Vec<NamedList<T>> {
    let mut groups: Vec<NamedList<T>> = Vec::new();
    let mut by_spelling: HashMap<&str, usize> = HashMap::default();
    let mut by_segment = BTreeMap::new();
    for (name, item) in items {
        let position = *by_spelling.entry(name).or_insert_with(|| {
            *by_segment.entry(segment(name)).or_insert_with_key(|segment: &String| {
                groups.push(NamedList {
                    name: name.into(),
                    segment: segment.clone(),
                    count: 0,
                    items: Vec::new(),
                });
                groups.len() - 1
            })
        });
        groups[position].count += 1;
        groups[position].items.push(item);
    }
    groups.sort_by_cached_key(|group| (sort_key(&group.name), group.segment.clone()));
    groups
}
