//! Tells which talk text is flagged: it looks like an attack on its readers, yet the config lets it
//! be published.

use talkwiki_parser::talk::{Post, Suspicion, Topic};

use super::{Index, Page};
use crate::PageFile;
use crate::file::Place;

impl Index {
    /// Whether `post` is flagged. A flagged topic heading also flags the topic's first post.
    pub(crate) fn is_flagged(&self, page: &Page, topic: &Topic, post: &Post) -> bool {
        page.talk().is_some_and(|file| self.config.flags_post(file.document(), topic, post))
    }

    /// Whether the heading of `topic` is flagged.
    pub(crate) fn is_subject_flagged(&self, page: &Page, topic: &Topic) -> bool {
        page.talk().is_some_and(|file| {
            self.flags(file).any(|flag| topic.heading.contains(&flag.range.start))
        })
    }

    /// Whether the text at `place` is flagged. Flagged front matter also flags the introduction.
    pub(crate) fn is_place_flagged(&self, file: &PageFile, place: Place) -> bool {
        match (place.topic().map(|position| &file.topics()[position]), file.post(place)) {
            (Some(topic), Some(post)) => self.config.flags_post(file.document(), topic, post),
            (Some(topic), None) => {
                self.flags(file).any(|flag| topic.heading.contains(&flag.range.start))
            }
            (None, _) => self.flags(file).any(|flag| {
                file.topics().first().is_none_or(|first| flag.range.start < first.range.start)
            }),
        }
    }

    /// The plain text at `place`, for an excerpt. A flagged text is replaced by a label that says
    /// so.
    pub(crate) fn excerpt_text<'a>(&'a self, file: &'a PageFile, place: Place) -> &'a str {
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
