//! [`Digest`]: the wiki in short items, for the commands and tools that tell an agent what it needs
//! to know. No item has flagged text.

mod coverage;
mod item;

use std::cmp::Reverse;

use talkwiki_parser::Time;

use crate::index::decisions::Decision;
use crate::index::topics::TopicRef;
use crate::index::{Codebase, Index, Page, PageId, Staleness};
use crate::text::author_key;
pub use coverage::Coverage;
pub use item::Item;
pub(crate) use item::Subject;

/// Answers questions about a site. A list's items are only made as they are taken.
pub struct Digest<'a> {
    index: &'a Index,
    /// The listed pages. A private site has the unlisted ones too.
    pages: Vec<PageId>,
    /// Their topics, the most recently active first.
    topics: Vec<TopicRef>,
}

impl<'a> Digest<'a> {
    pub(crate) fn new(index: &'a Index) -> Self {
        let is_included =
            |page: &Page| page.is_listed() || index.is_private && !page.is_layout_page();
        let pages = (0..index.pages.len()).filter(|&id| is_included(&index.pages[id])).collect();
        Self { index, pages, topics: index.all_topics(index.is_private) }
    }

    /// The pages, in the order of their paths.
    pub fn pages(&self) -> impl Iterator<Item = &'a Page> {
        self.pages.iter().map(|&id| &self.index.pages[id])
    }

    /// The item for a page of this site.
    pub fn page(&self, page: &Page) -> Option<Item> {
        Some(self.item(Subject::Page(self.index.page_at(page.slug())?)))
    }

    /// The pages, those with the most links to them first.
    pub fn pages_by_links(&self) -> impl ExactSizeIterator<Item = Item> {
        let mut pages = self.pages.clone();
        pages.sort_by_key(|&id| Reverse(self.index.graph().backlinks[id].len()));
        pages.into_iter().map(|id| self.item(Subject::Page(id)))
    }

    /// The topics that await `author`, the most pressing first.
    pub fn awaiting(&self, author: &str) -> impl ExactSizeIterator<Item = Item> {
        let key = author_key(author);
        let calls =
            self.topics.iter().filter_map(|&topic| self.index.inbox_items(topic).remove(&*key));
        let mut calls = Vec::from_iter(calls);
        calls.sort_by_key(|call| Reverse(call.reason));
        calls.into_iter().map(|call| Item {
            reason: Some(call.reason.name()),
            ..self.item(Subject::Post(call.topic, call.post))
        })
    }

    /// The decisions that are in force, the newest first.
    pub fn decisions(&self) -> impl ExactSizeIterator<Item = Item> {
        let mut all = self.index.decisions(&self.pages, &self.topics);
        all.retain(|decision| decision.stands(self.index));
        all.into_iter().map(|decision| self.item(Subject::Decision(decision)))
    }

    /// The decisions in force on the talk page of `page`, the last on the page first.
    pub fn decisions_on(&self, page: &Page) -> impl ExactSizeIterator<Item = Item> {
        let topics =
            page.topics().iter().rev().filter_map(|topic| TopicRef::of(self.index, page, topic));
        let standing =
            Vec::from_iter(topics.map(Decision::Topic).filter(|found| found.stands(self.index)));
        standing.into_iter().map(|decision| self.item(Subject::Decision(decision)))
    }

    /// Each article's last edit and each topic's last post from `since` on, the newest first.
    pub fn changes(&self, since: Option<Time>) -> impl ExactSizeIterator<Item = Item> {
        let index = self.index;
        let edits = self.pages.iter().filter_map(|&page| {
            Some((index.updated(index.pages[page].article()?)?.0, Subject::Edit(page)))
        });
        let posts = self.topics.iter().filter_map(|&topic| {
            let post = crate::index::topics::last_post(topic.get(index))?;
            Some((topic.get(index).posts[post].time()?, Subject::Post(topic, post)))
        });
        let mut all = Vec::from_iter(edits.chain(posts).filter(|(time, _)| Some(*time) >= since));
        all.sort_by_key(|(time, _)| Reverse(*time));
        all.into_iter().map(|(_, subject)| self.item(subject))
    }

    /// How the article of `page` has fallen behind `codebase`, if it has.
    pub fn staleness(&self, page: &Page, codebase: &Codebase) -> Option<Staleness> {
        self.index.staleness(self.index.page_at(page.slug())?, codebase)
    }

    fn item(&self, subject: Subject) -> Item {
        Item::new(self.index, subject)
    }
}
