//! Talk text that looks like an attack, where the config lets it be published.

use talkwiki_parser::talk::{Post, Suspicion, Topic};

use super::{Index, Page};
use crate::PageFile;
use crate::file::Place;

impl Index {
    /// Whether `post` looks like an attack on its readers, and no waiver clears it. The first post
    /// answers for its topic's heading too.
    pub(crate) fn is_flagged(&self, page: &Page, topic: &Topic, post: &Post) -> bool {
        page.talk().is_some_and(|file| self.config.flags_post(file.document(), topic, post))
    }

    /// The same, for the heading of `topic`.
    pub(crate) fn is_subject_flagged(&self, page: &Page, topic: &Topic) -> bool {
        page.talk().is_some_and(|file| {
            self.flags(file).any(|flag| topic.heading.contains(&flag.range.start))
        })
    }

    /// The same, for any text. The introduction answers for the front matter.
    pub(crate) fn is_place_flagged(&self, file: &PageFile, place: Place) -> bool {
        match (place.topic().map(|index| &file.topics()[index]), file.post(place)) {
            (Some(topic), Some(post)) => self.config.flags_post(file.document(), topic, post),
            (Some(topic), None) => {
                self.flags(file).any(|flag| topic.heading.contains(&flag.range.start))
            }
            (None, _) => self.flags(file).any(|flag| {
                file.topics().first().is_none_or(|first| flag.range.start < first.range.start)
            }),
        }
    }

    /// The words at `place`, for an excerpt. A flagged text has only its label.
    pub(crate) fn quotable<'a>(&'a self, file: &'a PageFile, place: Place) -> &'a str {
        if self.is_place_flagged(file, place) {
            self.theme.string("flagged")
        } else {
            &file.prose(place).outline().text
        }
    }

    fn flags<'a>(&'a self, file: &'a PageFile) -> impl Iterator<Item = &'a Suspicion> {
        file.suspicions(&self.config).filter(|flag| self.config.flags(flag))
    }
}
