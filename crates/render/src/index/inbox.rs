//! Whose turn it is. This is worked out from the files alone, so nothing records what was read.

use std::borrow::Cow;
use std::collections::BTreeMap;

use serde::Serialize;
use talkwiki_parser::Time;
use talkwiki_parser::talk::{Status, TrailerKind};

use super::Index;
use super::topics::{Standing, TopicRef, time_of};
use crate::file::Place;
use crate::text::{name_key, shorten};
use crate::urls::with_fragment;

const EXCERPT_BYTES: usize = 160;
/// The most words that a name in `Blocked-on:` may have.
const MAX_NAME_WORDS: usize = 3;

/// Why a topic awaits someone, from the least pressing to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reason {
    /// Others have posted since they did.
    Reply,
    /// A post has their `@name`.
    Mention,
    /// `Blocked-on:` names them.
    Blocked,
}

impl Reason {
    /// The name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Reply => "reply",
            Self::Mention => "mention",
            Self::Blocked => "blocked",
        }
    }
}

/// A topic that awaits someone.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Turn {
    pub topic: TopicRef,
    pub reason: Reason,
    /// The number of the post that calls on them.
    pub post: usize,
}

/// A row of an inbox. What looks like an attack is left out of its text.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Awaiting {
    /// The page's slug.
    pub page: String,
    /// The topic's id.
    pub id: String,
    /// The subject, as plain text.
    pub subject: String,
    /// The name of the topic's status.
    pub status: &'static str,
    /// Why it awaits them.
    pub reason: Reason,
    /// The id of the post that calls on them.
    pub post: String,
    /// The link to that post.
    pub url: String,
    /// How that post starts.
    pub excerpt: String,
    /// Who posted last.
    pub last_author: Option<String>,
    /// When.
    #[serde(serialize_with = "as_text")]
    pub last_activity: Option<Time>,
    /// What replaces the topic, if anything does.
    pub superseded_by: Vec<super::Successor>,
}

fn as_text<S: serde::Serializer>(time: &Option<Time>, serializer: S) -> Result<S::Ok, S::Error> {
    time.map(|time| time.to_string()).serialize(serializer)
}

impl Turn {
    pub(crate) fn row(self, wiki: &Index) -> Awaiting {
        let (page, topic) = (&wiki.pages[self.topic.page], self.topic.get(wiki));
        let post = &topic.posts[self.post];
        let Standing { last_author, superseded_by, .. } = self.topic.standing(wiki);
        // An id spells its subject out, and a post's id finds the topic just as well.
        let id = if wiki.is_subject_flagged(page, topic) { &post.id } else { &topic.id };
        Awaiting {
            page: page.slug().to_owned(),
            id: id.clone(),
            subject: self.topic.title(wiki).to_owned(),
            status: topic.status().name(),
            reason: self.reason,
            post: post.id.clone(),
            url: with_fragment(wiki.talk_url(page), &post.id),
            excerpt: shorten(&wiki.gist(self.topic, self.post), EXCERPT_BYTES),
            last_activity: topic.last_activity(),
            last_author,
            superseded_by,
        }
    }
}

/// Signatures tell only the minute, so the place in the file breaks ties.
type Moment = (Option<Time>, usize);

impl Index {
    /// The text of a post, or its trailers if it has none.
    pub(crate) fn gist(&self, topic: TopicRef, number: usize) -> Cow<'_, str> {
        let text = self.quotable(topic.origin(self).file, Place::Post(topic.index, number));
        if !text.trim().is_empty() {
            return text.into();
        }
        let trailers = topic.get(self).posts[number].trailers.iter();
        let trailers = trailers
            .map(|trailer| format!("{}: {}", trailer.key, trailer.value.outline().text.trim()));
        trailers.collect::<Vec<_>>().join(", ").into()
    }

    /// Everyone whom a topic awaits, by the key of their name. Closing or superseding a topic ends
    /// all that came before.
    pub(crate) fn turns(&self, reference: TopicRef) -> BTreeMap<String, Turn> {
        let (page, topic) = (&self.pages[reference.page], reference.get(self));
        // A post without a time is taken to be as old as the one above it.
        let moments: Vec<Moment> = (topic.posts.iter())
            .scan(None, |time, post| {
                *time = post.time().or(*time);
                Some((*time, post.range.start))
            })
            .collect();
        let mut last_posted: BTreeMap<Cow<'_, str>, Moment> = BTreeMap::new();
        for (name, moment) in
            topic.posts.iter().zip(&moments).filter_map(|(post, at)| Some((post.author()?, *at)))
        {
            let last = last_posted.entry(name_key(name)).or_default();
            *last = moment.max(*last);
        }
        let endings = topic.standing_trailers().filter(|(trailer, _)| {
            trailer.status() == Status::Closed || trailer.is(TrailerKind::SupersededBy)
        });
        let ended = endings
            .map(|(trailer, _)| (time_of(topic, trailer), trailer.range.start))
            .max()
            .unwrap_or_default();

        let mut turns = BTreeMap::new();
        let mut call = |name: &str, moment: Moment, reason, post| {
            if last_posted.get(name).is_none_or(|last| *last < moment) {
                turns.insert(name.to_owned(), Turn { topic: reference, reason, post });
            }
        };
        if let Some(newest) = (0..moments.len())
            .max_by_key(|&number| moments[number])
            .filter(|&number| moments[number] > ended)
        {
            last_posted.keys().for_each(|name| call(name, moments[newest], Reason::Reply, newest));
        }
        for (number, post) in topic.posts.iter().enumerate() {
            let is_current = (moments[number].0, post.range.end) > ended;
            let texts = std::iter::once(&post.body).chain(
                post.trailers
                    .iter()
                    .filter(|trailer| !trailer.is(TrailerKind::BlockedOn))
                    .map(|trailer| &trailer.value),
            );
            for name in texts
                .flat_map(|text| &text.outline().mentions)
                .filter(|_| is_current && !self.is_flagged(page, topic, post))
            {
                call(&name_key(name), moments[number], Reason::Mention, number);
            }
        }
        for place in reference
            .places(self, TrailerKind::BlockedOn)
            .into_iter()
            .filter(|_| topic.status() == Status::Blocked)
        {
            let Place::Trailer(_, number, index) = place else { continue };
            let trailer = &topic.posts[number].trailers[index];
            for name in names_in(&trailer.value.outline().text) {
                call(
                    &name,
                    (time_of(topic, trailer), trailer.range.start),
                    Reason::Blocked,
                    number,
                );
            }
        }
        turns
    }
}

/// Every run of words that could be a name, as its key.
fn names_in(text: &str) -> Vec<String> {
    let words = text.split(|c: char| c.is_whitespace() || "/,;()'’".contains(c));
    let words: Vec<_> = words
        .map(|word| name_key(word.trim_matches(|c: char| !c.is_alphanumeric())))
        .filter(|word| !word.is_empty())
        .collect();
    (1..=MAX_NAME_WORDS).flat_map(|length| words.windows(length)).map(|run| run.join("-")).collect()
}
