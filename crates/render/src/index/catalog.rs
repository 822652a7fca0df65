//! [`Catalog`]: the site-wide lists of pages, topics and tags, in the order that they are shown.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use talkwiki_parser::talk::{Post, Status, Topic};

use super::decisions::Decision;
use super::inbox::InboxItem;
use super::named_list::{NamedList, by_name};
use super::topics::{TopicRef, is_unanswered};
use super::{Backlink, Index, PageId, Staleness};
use crate::text::sort_key;
use crate::urls::{HOME, split_path};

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
    pub tags: Vec<NamedList<PageId>>,
    pub wanted: Vec<NamedList<Backlink>>,
    inboxes: OnceLock<Vec<Vec<InboxItem>>>,
}

impl Catalog {
    pub(super) fn new(index: &Index) -> Self {
        let pages = &index.pages;
        let mut all: Vec<_> = (0..pages.len()).filter(|&id| pages[id].is_listed()).collect();
        all.sort_by_cached_key(|&id| sort_key(pages[id].title()));
        let is_orphan = |&id: &PageId| !index.graph().is_linked[id] && &*pages[id].slug != HOME;

        let topics = index.all_topics(false);
        let filtered = |filter: &TopicFilter| {
            topics.iter().copied().filter(|topic| filter.includes(topic.get(index))).collect()
        };

        let tags = all
            .iter()
            .flat_map(|&id| pages[id].main.front_matter().tags.iter().map(move |tag| (&**tag, id)));
        Self {
            choices: FilterChoices::among(index, &topics),
            orphans: all.iter().copied().filter(is_orphan).collect(),
            topics: TopicFilter::ALL.iter().map(filtered).collect(),
            tags: by_name(tags),
            wanted: wanted(index),
            inboxes: OnceLock::new(),
            decisions: index.decisions(&all, &topics),
            stale: index.stale_pages(&all),
            all,
        }
    }

    pub(crate) fn topics(&self, filter: TopicFilter) -> &[TopicRef] {
        let position = TopicFilter::ALL.iter().position(|known| *known == filter);
        &self.topics[position.unwrap_or_default()]
    }

    /// The inbox of the author at this position among all authors.
    pub(crate) fn inbox(&self, index: &Index, author: usize) -> &[InboxItem] {
        let inboxes = self.inboxes.get_or_init(|| {
            let mut inboxes = vec![Vec::new(); index.authors().all.len()];
            for (name, item) in
                self.topics(TopicFilter::All).iter().flat_map(|&topic| index.inbox_items(topic))
            {
                if let Some(id) = index.authors().position_of(&name) {
                    inboxes[id].push(item);
                }
            }
            inboxes
        });
        &inboxes[author]
    }
}

/// Missing pages, the most wanted first.
fn wanted(index: &Index) -> Vec<NamedList<Backlink>> {
    let missing = index.graph().broken.iter().filter_map(|&broken| {
        let (file, link) = broken.get(index);
        let query = file.query(file.link(link));
        let page = &index.pages[broken.page];
        let written = file.link(link).target.split('#').next()?;
        let name = if file.link(link).is_wikilink { written } else { split_path(&query.path).1 };
        let name = talkwiki_parser::FileName::parse(name).map_or(name, |name| name.stem);
        let is_shown = page.is_layout_page() || page.is_side_listed(broken.side);
        let names_page =
            !query.is_attachment() && !query.path.starts_with("../") && !name.is_empty();
        (is_shown && names_page).then(|| (name.to_owned(), broken))
    });
    let missing = Vec::from_iter(missing);
    let mut wanted = by_name(missing.iter().map(|(name, link)| (name.as_str(), *link)));
    for page in &mut wanted {
        page.items.dedup_by_key(|link| link.page);
        page.count = page.items.len();
    }
    wanted.sort_by_key(|page| Reverse(page.count));
    wanted
}
