//! Works out whom each topic awaits: for a reply, after a mention, or because it is blocked on
//! them.
//!
//! This uses the talk files alone. A topic leaves an inbox by a post, or by `Inbox-cleared:`.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rayon::prelude::*;
use serde::Serialize;
use talkwiki_parser::Time;
use talkwiki_parser::markdown::{Prose, names_in_mention};
use talkwiki_parser::talk::{Post, Status, TrailerKind};

use super::Index;
use super::mentions::mention_key;
use super::topics::{Standing, TopicRef, time_of};
use crate::file::Place;
use crate::text::{author_key, shorten};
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
pub(crate) struct InboxItem {
    pub topic: TopicRef,
    pub reason: Reason,
    /// The position of the post that calls on them.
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
    /// When the last post was made.
    #[serde(serialize_with = "serialize_time")]
    pub last_activity: Option<Time>,
    /// What replaces the topic, if anything does.
    pub superseded_by: Vec<super::Successor>,
}

fn serialize_time<S: serde::Serializer>(
    time: &Option<Time>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    time.map(|time| time.to_string()).serialize(serializer)
}

impl InboxItem {
    pub(crate) fn row(self, index: &Index) -> Awaiting {
        let page = &index.pages[self.topic.page];
        let topic = self.topic.get(index);
        let post = &topic.posts[self.post];
        let Standing { last_author, superseded_by, .. } = self.topic.standing(index);
        // A topic's id repeats its subject, so a flagged topic goes by the post's id instead.
        let id = if index.is_subject_flagged(page, topic) { &post.id } else { &topic.id };
        Awaiting {
            page: page.slug().to_owned(),
            id: id.clone(),
            subject: self.topic.title(index).to_owned(),
            status: topic.status().name(),
            reason: self.reason,
            post: post.id.clone(),
            url: with_fragment(index.talk_url(page), &post.id),
            excerpt: shorten(&index.post_summary(self.topic, self.post), EXCERPT_BYTES),
            last_activity: topic.last_activity(),
            last_author,
            superseded_by,
        }
    }
}

/// Orders posts and trailers by time. Signatures give only the minute, so the offset in the file
/// breaks ties.
type PostOrder = (Option<Time>, usize);

impl Index {
    /// The text of a post, or its trailers if it has none.
    pub(crate) fn post_summary(&self, topic: TopicRef, number: usize) -> Cow<'_, str> {
        let text = self.excerpt_text(topic.origin(self).file, Place::Post(topic.position, number));
        if !text.trim().is_empty() {
            return text.into();
        }
        let post = &topic.get(self).posts[number];
        if post.is_withdrawn() {
            return self.theme.string("post_withdrawn").into();
        }
        let trailers = post.trailers.iter().filter(|trailer| trailer.clearing().is_none());
        let trailers = trailers.map(|trailer| {
            let label = self.theme.string(&format!("trailer_{}", trailer.key.to_lowercase()));
            let label = if label.is_empty() { &trailer.key } else { label };
            format!("{label}: {}", trailer.value.outline().text.trim())
        });
        trailers.collect::<Vec<_>>().join(", ").into()
    }

    /// The topics that await `author`, in the order of [`Self::all_topics`].
    pub(crate) fn inbox_of(&self, author: &str, has_unlisted: bool) -> Vec<Awaiting> {
        let (key, as_mentioned) = (author_key(author), mention_key(author));
        // Someone who has yet to post is known only by how a mention spells them.
        let is_new = || self.authors().named(author).is_none();
        // A server counts the inbox after every post, so topics that cannot concern them are skipped.
        let spellings = [Some(author), author.split('@').next(), self.config.address_of(author)];
        let spellings = Vec::from_iter(spellings.into_iter().flatten().map(mention_key));
        let may_mean_them = |typed: &str| {
            names_in_mention(typed)
                .any(|name| author_key(name) == key || spellings.contains(&mention_key(name)))
        };
        let may_concern_them = |post: &Post| {
            let texts = post.trailers.iter().map(|trailer| &trailer.value).chain([&post.body]);
            post.author().is_some_and(|name| author_key(name) == key)
                || post.trailers.iter().any(|trailer| trailer.is(TrailerKind::BlockedOn))
                || texts.flat_map(Prose::mentions).any(|typed| may_mean_them(typed))
        };
        let topics = self.all_topics(has_unlisted).into_par_iter();
        let items = topics.filter_map(|topic| {
            topic.get(self).posts.iter().find(|post| may_concern_them(post))?;
            let mut items = self.inbox_items(topic);
            items.remove(&*key).or_else(|| items.remove(&as_mentioned).filter(|_| is_new()))
        });
        items.map(|item| item.row(self)).collect()
    }

    /// The key of the author whom `typed` mentions. If it is nobody known, each name that it may be.
    fn mentioned_keys(&self, typed: &str) -> Vec<String> {
        match self.authors().mentioned(self, typed) {
            Some((author, _)) => vec![author_key(&author.name).into_owned()],
            None => names_in_mention(typed).map(mention_key).collect(),
        }
    }

    /// An inbox item for everyone whom the topic awaits, by the key of their name. Closing or
    /// superseding a topic cancels the calls made before it.
    pub(crate) fn inbox_items(&self, reference: TopicRef) -> BTreeMap<String, InboxItem> {
        let page = &self.pages[reference.page];
        let topic = reference.get(self);
        // A post without a time is taken to be as old as the one above it.
        let orders: Vec<PostOrder> = (topic.posts.iter())
            .scan(None, |time, post| {
                *time = post.time().or(*time);
                Some((*time, post.range.start))
            })
            .collect();
        let mut last_posted: BTreeMap<Cow<'_, str>, PostOrder> = BTreeMap::new();
        for (name, order) in
            topic.posts.iter().zip(&orders).filter_map(|(post, at)| Some((post.author()?, *at)))
        {
            let last = last_posted.entry(author_key(name)).or_default();
            *last = order.max(*last);
        }
        let endings = topic.standing_trailers().filter(|(trailer, _)| {
            trailer.status() == Status::Closed || trailer.is(TrailerKind::SupersededBy)
        });
        let ended = endings
            .map(|(trailer, _)| (time_of(topic, trailer), trailer.range.start))
            .max()
            .unwrap_or_default();

        // Who cleared the topic, the newest post that they saw, and where in the file they said so.
        let clearings = Vec::from_iter(topic.trailers().filter_map(|(trailer, _)| {
            let (name, id) = trailer.clearing()?;
            Some((mention_key(name), orders[topic.position_of(id)?], trailer.range.start))
        }));
        let is_cleared = |name: &str, order: PostOrder, reason| {
            clearings.iter().any(|(who, seen, offset)| {
                let covers =
                    if reason == Reason::Blocked { order.1 < *offset } else { order <= *seen };
                covers && *who == mention_key(name)
            })
        };

        // A later call replaces an earlier one, so the reasons come from least to most pressing.
        let mut items = BTreeMap::new();
        let mut notify = |name: &str, order: PostOrder, reason, post| {
            if last_posted.get(name).is_none_or(|last| *last < order)
                && !is_cleared(name, order, reason)
            {
                items.insert(name.to_owned(), InboxItem { topic: reference, reason, post });
            }
        };
        if let Some(newest) = (0..orders.len())
            .filter(|&number| !topic.posts[number].is_withdrawn())
            .max_by_key(|&number| orders[number])
            .filter(|&number| orders[number] > ended)
        {
            last_posted.keys().for_each(|name| notify(name, orders[newest], Reason::Reply, newest));
        }
        for (number, post) in topic.posts.iter().enumerate() {
            let is_current = (orders[number].0, post.range.end) > ended;
            let texts = std::iter::once(&post.body).chain(
                post.trailers
                    .iter()
                    .filter(|trailer| !trailer.is(TrailerKind::BlockedOn))
                    .map(|trailer| &trailer.value),
            );
            let mentions = texts.flat_map(Prose::mentions);
            let mentions = mentions.filter(|_| is_current && !self.is_flagged(page, topic, post));
            for name in mentions.flat_map(|typed| self.mentioned_keys(typed)) {
                notify(&name, orders[number], Reason::Mention, number);
            }
        }
        if topic.status() != Status::Blocked {
            return items;
        }
        for place in reference.places(self, TrailerKind::BlockedOn) {
            let Place::Trailer(_, number, position) = place else { continue };
            let trailer = &topic.posts[number].trailers[position];
            let order = (time_of(topic, trailer), trailer.range.start);
            let outline = trailer.value.outline();
            let mentioned = outline.mentions.iter().flat_map(|typed| self.mentioned_keys(typed));
            for name in names_in(&outline.text).into_iter().chain(mentioned) {
                notify(&name, order, Reason::Blocked, number);
            }
        }
        items
    }
}

/// The author key of every run of words in `text` that could be a name.
fn names_in(text: &str) -> Vec<String> {
    let words = text.split(|c: char| c.is_whitespace() || "/,;()'’".contains(c));
    let words: Vec<_> = words
        .map(|word| author_key(word.trim_matches(|c: char| !c.is_alphanumeric())))
        .filter(|word| !word.is_empty())
        .collect();
    (1..=MAX_NAME_WORDS).flat_map(|length| words.windows(length)).map(|run| run.join("-")).collect()
}
