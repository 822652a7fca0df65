//! [`List`]: each generated list, with its address, title, template and length.

use std::ops::Range;

use super::article::MAX_BACKLINKS;
use crate::addresses::SpecialList;
use crate::index::catalog::TopicFilter;
use crate::index::{GroupId, Index, PageId, ROOT};

const PAGE_LENGTH: usize = 100;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum List {
    /// A folder or section.
    Group(GroupId),
    Special(SpecialList),
    /// The topics that pass a filter other than [`TopicFilter::All`].
    FilteredTopics(TopicFilter),
    /// The pages with the tag at this position in the catalog.
    Tag(usize),
    Backlinks(PageId),
    /// The activity of the author at this position in the catalog.
    Author(usize),
}

impl List {
    pub(crate) fn topics(filter: TopicFilter) -> Self {
        match filter {
            TopicFilter::All => Self::Special(SpecialList::Topics),
            filter => Self::FilteredTopics(filter),
        }
    }

    pub(crate) fn all(index: &Index) -> impl Iterator<Item = Self> {
        let catalog = index.catalog();
        let has_many_backlinks = |&page: &PageId| {
            index.graph().backlinks[page].len() > MAX_BACKLINKS
                && index.pages[page].article().is_some()
        };
        (SpecialList::ALL.into_iter().map(Self::Special))
            .chain(TopicFilter::ALL[1..].iter().copied().map(Self::FilteredTopics))
            .chain((0..index.tree.groups.len()).map(Self::Group))
            .chain((0..catalog.tags.len()).map(Self::Tag))
            .chain((0..index.authors().all.len()).map(Self::Author))
            .chain((0..index.pages.len()).filter(has_many_backlinks).map(Self::Backlinks))
    }

    /// The list's name in templates and in `strings.toml`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Group(_) => "folder",
            Self::Special(list) => list.name(),
            Self::FilteredTopics(_) => SpecialList::Topics.name(),
            Self::Tag(_) => "tag",
            Self::Backlinks(_) => "backlinks",
            Self::Author(_) => "author",
        }
    }

    /// The address of page `number` of the list. Page 2 of the list at `a/b` is at `a/b~2`.
    pub(crate) fn address(self, index: &Index, number: usize) -> String {
        let first = match self {
            Self::Group(group) => index.tree.groups[group].address.clone(),
            Self::Special(list) => list.address(),
            Self::FilteredTopics(filter) => SpecialList::Topics.subpage(filter.name()),
            Self::Tag(position) => {
                SpecialList::Tags.subpage(&index.catalog().tags[position].segment)
            }
            Self::Author(position) => {
                SpecialList::Authors.subpage(&index.authors().all[position].segment)
            }
            Self::Backlinks(page) => format!("special/backlinks/{}~links", index.pages[page].slug),
        };
        if number == 1 { first } else { format!("{first}~{number}") }
    }

    pub(crate) fn page_count(self, index: &Index) -> usize {
        self.len(index).div_ceil(PAGE_LENGTH).max(1)
    }

    /// Whether this page of the list needs no output of its own. A folder's article shows the first
    /// page, and a written home page replaces them all.
    pub(crate) fn is_shown_by_article(self, index: &Index, number: usize) -> bool {
        let Self::Group(group) = self else { return false };
        index.tree.groups[group].page.is_some() && (number == 1 || group == ROOT)
    }

    pub(super) fn template(self) -> &'static str {
        match self {
            Self::Special(SpecialList::Topics) | Self::FilteredTopics(_) => "topics.html",
            Self::Special(SpecialList::Decisions) => "decisions.html",
            Self::Special(SpecialList::Recent) | Self::Author(_) => "activity.html",
            _ => "list.html",
        }
    }

    pub(super) fn title(self, index: &Index) -> String {
        let strings = index.theme.strings();
        match self {
            Self::Group(ROOT) => index.config.title().to_owned(),
            Self::Group(group) => index.tree.groups[group].title.clone(),
            Self::Tag(position) => strings.with_name("tag", &index.catalog().tags[position].name),
            Self::Author(position) => index.authors().all[position].name.clone(),
            Self::Backlinks(page) => strings.with_name("backlinks", index.pages[page].title()),
            Self::FilteredTopics(filter) => strings.with_name(
                "topics_filtered",
                index.theme.string(&format!("status_{}", filter.name())),
            ),
            Self::Special(list) => index.theme.string(list.name()).to_owned(),
        }
    }

    pub(super) fn parent(self) -> Option<Self> {
        match self {
            Self::Tag(_) => Some(Self::Special(SpecialList::Tags)),
            Self::Author(_) => Some(Self::Special(SpecialList::Authors)),
            _ => None,
        }
    }

    pub(super) fn len(self, index: &Index) -> usize {
        match self {
            Self::Group(group) => index.tree.groups[group].members.len(),
            Self::Backlinks(page) => index.graph().backlinks[page].len(),
            Self::Special(SpecialList::AllPages) => index.catalog().all.len(),
            Self::Special(SpecialList::Tags) => index.catalog().tags.len(),
            Self::Tag(position) => index.catalog().tags[position].items.len(),
            Self::Special(SpecialList::Wanted) => index.catalog().wanted.len(),
            Self::Special(SpecialList::Orphans) => index.catalog().orphans.len(),
            Self::Special(SpecialList::Stale) => index.catalog().stale.len(),
            Self::Special(SpecialList::Topics) => index.catalog().topics(TopicFilter::All).len(),
            Self::FilteredTopics(filter) => index.catalog().topics(filter).len(),
            Self::Special(SpecialList::Decisions) => index.catalog().decisions.len(),
            Self::Special(SpecialList::Recent) => index.authors().recent().len(),
            Self::Special(SpecialList::Authors) => index.authors().all.len(),
            Self::Author(position) => index.authors().all[position].items.len(),
        }
    }

    /// The items on page `number`.
    pub(super) fn range(self, index: &Index, number: usize) -> Range<usize> {
        (number - 1) * PAGE_LENGTH..self.len(index).min(number * PAGE_LENGTH)
    }
}
