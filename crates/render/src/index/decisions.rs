//! The wiki's decisions: the topics that were decided, and the articles that are decision records.

use std::cmp::Reverse;

use talkwiki_parser::{RecordStatus, Time};

use super::topics::{
    DECISION_BYTES, Successor, TopicRef, decided_at, is_decision, is_superseded, sink_superseded,
};
use super::{Index, Origin, PageId, Side, Target};
use crate::file::{LinkQuery, Place};
use crate::text::shorten;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Decision {
    Topic(TopicRef),
    /// The page whose article is an architecture decision record.
    Record(PageId),
}

impl Decision {
    pub(crate) fn date(self, index: &Index) -> Option<Time> {
        match self {
            Self::Topic(topic) => decided_at(topic.get(index)),
            Self::Record(page) => index.pages[page].main.record()?.date,
        }
    }

    /// Whether it is in force.
    pub(crate) fn stands(self, index: &Index) -> bool {
        match self {
            Self::Topic(topic) => is_decision(topic.get(index)) && !is_superseded(topic.get(index)),
            Self::Record(page) => index.record_status(page).is_some_and(RecordStatus::stands),
        }
    }

    /// What last replaced it, if that is in the wiki.
    fn successor(self, index: &Index) -> Option<Self> {
        match self {
            Self::Topic(topic) => topic.successor(index).map(Self::Topic),
            Self::Record(page) => index.successor_page(page).map(Self::Record),
        }
    }
}

impl Index {
    /// The decided ones of `topics`, and the records among `pages` that are more than proposals: the
    /// newest first, but none above what replaced it.
    pub(crate) fn decisions(&self, pages: &[PageId], topics: &[TopicRef]) -> Vec<Decision> {
        let decided = topics.iter().filter(|topic| is_decision(topic.get(self)));
        // Records without dates are usually numbered, so the last is the newest.
        let mut records =
            Vec::from_iter(pages.iter().copied().filter(|&page| self.is_decided_record(page)));
        records.sort_by_key(|&page| Reverse(page));
        let mut all = Vec::from_iter(decided.copied().map(Decision::Topic));
        all.extend(records.into_iter().map(Decision::Record));
        all.sort_by_cached_key(|decision| Reverse(decision.date(self)));
        sink_superseded(&mut all, |decision| decision.successor(self));
        all
    }

    pub(crate) fn record_status(&self, page: PageId) -> Option<RecordStatus> {
        Some(self.pages[page].main.record()?.status)
    }

    pub(crate) fn is_decided_record(&self, page: PageId) -> bool {
        self.record_status(page).is_some_and(|status| status != RecordStatus::Proposed)
    }

    /// The start of what the record on `page` decides.
    pub(crate) fn record_decision(&self, page: PageId) -> Option<String> {
        let file = &self.pages[page].main;
        let text = file.prose(Place::Main).outline().text.get(file.record()?.decision.clone())?;
        Some(shorten(text, DECISION_BYTES)).filter(|words| !words.is_empty())
    }

    /// What replaces the record on `page`, if it says.
    pub(crate) fn record_successor(&self, page: PageId) -> Option<Successor> {
        let name = self.pages[page].main.record()?.successor_name.as_ref()?;
        let found = self.successor_page(page).map(|id| &self.pages[id]);
        Some(Successor {
            title: found.map_or(shorten(name, DECISION_BYTES), |page| page.title().to_owned()),
            url: found.map(|page| self.url(page)),
            page: found.map(|page| page.slug().to_owned()),
            id: None,
            topic: None,
        })
    }

    /// The page that the status of the record on `page` links to. Without a link, "ADR-0012" means
    /// the record in the same folder whose file has that number.
    pub(crate) fn successor_page(&self, page: PageId) -> Option<PageId> {
        let file = &*self.pages[page].main;
        let record = file.record()?;
        if let Some(link) = &record.successor_link {
            let origin = Origin { page, side: Side::Article, file };
            let found = self.resolve(&LinkQuery::new(link, file.folder()), origin)?;
            return if let Target::Page(id, _) = found.target { Some(id) } else { None };
        }
        let number = first_number(record.successor_name.as_ref()?)?;
        self.pages.iter().position(|other| {
            other.main.record().is_some()
                && other.main.folder() == file.folder()
                && first_number(&other.main.file_name_key) == Some(number)
        })
    }
}

fn first_number(text: &str) -> Option<u64> {
    text.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty())?.parse().ok()
}
