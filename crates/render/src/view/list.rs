//! The generated lists: which there are, where they are, and how long.

use std::ops::Range;

use super::article::MAX_BACKLINKS;
use crate::index::catalog::TopicFilter;
use crate::index::{GroupId, Index, PageId, ROOT};

const PAGE_LENGTH: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum List {
    /// A folder or section.
    Group(GroupId),
    All,
    Tags,
    /// An index into the catalog's tags.
    Tag(usize),
    Wanted,
    Orphans,
    Backlinks(PageId),
    Topics(TopicFilter),
    Decisions,
    Recent,
    Authors,
    /// An index into the catalog's authors.
    Author(usize),
}

impl List {
    /// The lists that every wiki has.
    pub(crate) const FIXED: [Self; 8] = [
        Self::Topics(TopicFilter::All),
        Self::Decisions,
        Self::Recent,
        Self::Authors,
        Self::All,
        Self::Tags,
        Self::Wanted,
        Self::Orphans,
    ];

    pub(crate) fn all(wiki: &Index) -> impl Iterator<Item = Self> {
        let catalog = wiki.catalog();
        let has_many_backlinks = |&page: &PageId| {
            wiki.graph.backlinks[page].len() > MAX_BACKLINKS && wiki.pages[page].article().is_some()
        };
        (Self::FIXED.into_iter())
            .chain(TopicFilter::ALL[1..].iter().copied().map(Self::Topics))
            .chain((0..wiki.tree.groups.len()).map(Self::Group))
            .chain((0..catalog.tags.len()).map(Self::Tag))
            .chain((0..catalog.authors.len()).map(Self::Author))
            .chain((0..wiki.pages.len()).filter(has_many_backlinks).map(Self::Backlinks))
    }

    /// The list's name in templates, in `strings.toml` and, for a fixed list, in its address.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Group(_) => "folder",
            Self::All => "all",
            Self::Tags => "tags",
            Self::Tag(_) => "tag",
            Self::Wanted => "wanted",
            Self::Orphans => "orphans",
            Self::Backlinks(_) => "backlinks",
            Self::Topics(_) => "topics",
            Self::Decisions => "decisions",
            Self::Recent => "recent",
            Self::Authors => "authors",
            Self::Author(_) => "author",
        }
    }

    /// Page 2 of the list at `a/b` is at `a/b~2`.
    pub(crate) fn address(self, wiki: &Index, number: usize) -> String {
        let first = match self {
            Self::Group(group) => wiki.tree.groups[group].address.clone(),
            Self::Tag(index) => format!("special/tags/{}", wiki.catalog().tags[index].segment),
            Self::Author(index) => {
                format!("special/authors/{}", wiki.catalog().authors[index].segment)
            }
            Self::Backlinks(page) => format!("special/backlinks/{}~links", wiki.pages[page].slug),
            Self::Topics(filter) if filter != TopicFilter::All => {
                format!("special/topics/{}", filter.name())
            }
            _ => format!("special/{}", self.name()),
        };
        if number == 1 { first } else { format!("{first}~{number}") }
    }

    pub(crate) fn page_count(self, wiki: &Index) -> usize {
        self.len(wiki).div_ceil(PAGE_LENGTH).max(1)
    }

    /// A folder's article shows the first page of its list. A written home page shows none.
    pub(crate) fn is_shown_by_article(self, wiki: &Index, number: usize) -> bool {
        matches!(self, Self::Group(group) if wiki.tree.groups[group].page.is_some() && (number == 1 || group == ROOT))
    }

    pub(super) fn template(self) -> &'static str {
        match self {
            Self::Topics(_) => "topics.html",
            Self::Decisions => "decisions.html",
            Self::Recent | Self::Author(_) => "activity.html",
            _ => "list.html",
        }
    }

    pub(super) fn title(self, wiki: &Index) -> String {
        let strings = wiki.theme.strings();
        match self {
            Self::Group(ROOT) => wiki.config.title().to_owned(),
            Self::Group(group) => wiki.tree.groups[group].title.clone(),
            Self::Tag(index) => strings.with_name("tag", &wiki.catalog().tags[index].name),
            Self::Author(index) => wiki.catalog().authors[index].name.clone(),
            Self::Backlinks(page) => strings.with_name("backlinks", wiki.pages[page].title()),
            Self::Topics(filter) if filter != TopicFilter::All => strings.with_name(
                "topics_filtered",
                wiki.theme.string(&format!("status_{}", filter.name())),
            ),
            _ => wiki.theme.string(self.name()).to_owned(),
        }
    }

    pub(super) fn parent(self) -> Option<Self> {
        match self {
            Self::Tag(_) => Some(Self::Tags),
            Self::Author(_) => Some(Self::Authors),
            _ => None,
        }
    }

    pub(super) fn len(self, wiki: &Index) -> usize {
        match self {
            Self::Group(group) => wiki.tree.groups[group].members.len(),
            Self::Backlinks(page) => wiki.graph.backlinks[page].len(),
            Self::All => wiki.catalog().all.len(),
            Self::Tags => wiki.catalog().tags.len(),
            Self::Tag(index) => wiki.catalog().tags[index].items.len(),
            Self::Wanted => wiki.catalog().wanted.len(),
            Self::Orphans => wiki.catalog().orphans.len(),
            Self::Topics(filter) => wiki.catalog().topics(filter).len(),
            Self::Decisions => wiki.catalog().decisions.len(),
            Self::Recent => wiki.catalog().recent().len(),
            Self::Authors => wiki.catalog().authors.len(),
            Self::Author(index) => wiki.catalog().authors[index].items.len(),
        }
    }

    /// The items on page `number`.
    pub(super) fn range(self, wiki: &Index, number: usize) -> Range<usize> {
        (number - 1) * PAGE_LENGTH..self.len(wiki).min(number * PAGE_LENGTH)
    }
}
