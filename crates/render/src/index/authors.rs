//! [`Authors`]: who has edited or posted, and when. It needs no article's text.

use std::cmp::Reverse;
use std::sync::OnceLock;

use foldhash::HashMap;
use talkwiki_parser::Time;
use talkwiki_parser::talk::{Post, Topic};

use super::mentions::Spellings;
use super::named_list::{NamedList, by_name};
use super::topics::TopicRef;
use super::{Index, PageId};
use crate::text::{author_key, segment, sort_key};

/// How many edits and posts the list of recent activity, and each author's page, go back.
const MAX_ACTIVITY: usize = 1000;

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

pub(crate) struct Authors {
    /// Every edit and post, newest first.
    pub activity: Vec<Activity>,
    pub all: Vec<NamedList<Activity>>,
    /// Each author's position in `all`, by the key of the name.
    positions: HashMap<String, usize>,
    spellings: OnceLock<Spellings>,
}

impl Authors {
    pub(super) fn new(index: &Index) -> Self {
        let activity = activity(index);
        let mut all =
            by_name(activity.iter().filter_map(|&item| Some((item.author(index)?, item))));
        for author in &mut all {
            author.items.truncate(MAX_ACTIVITY);
        }
        add_configured_authors(index, &mut all);
        let keys = all.iter().map(|author| author_key(&author.name).into_owned());
        Self { positions: keys.zip(0..).collect(), spellings: OnceLock::new(), activity, all }
    }

    pub(super) fn position_of(&self, key: &str) -> Option<usize> {
        self.positions.get(key).copied()
    }

    pub(crate) fn named(&self, name: &str) -> Option<&NamedList<Activity>> {
        self.position_of(&author_key(name)).map(|position| &self.all[position])
    }

    /// The author whom `typed`, the text after an `@`, mentions, and the length of their name there.
    pub(crate) fn mentioned(
        &self,
        index: &Index,
        typed: &str,
    ) -> Option<(&NamedList<Activity>, usize)> {
        let by_spelling = || {
            let spellings = self.spellings.get_or_init(|| {
                let names = Vec::from_iter(self.all.iter().map(|author| &*author.name));
                Spellings::of(&names, &index.config)
            });
            spellings.find(typed).map(|(position, length)| (&self.all[position], length))
        };
        self.named(typed).map(|author| (author, typed.len())).or_else(by_spelling)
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

fn activity(index: &Index) -> Vec<Activity> {
    let mut activity = Vec::new();
    for (page, own) in index.pages.iter().enumerate() {
        let edit = own.article().filter(|_| own.is_listed()).and_then(|file| index.updated(file));
        activity.extend(edit.map(|(time, _)| Activity { time, page, post: None }));
        for (position, topic) in own.listed_topics().iter().enumerate() {
            activity.extend(topic.posts.iter().enumerate().filter_map(|(number, post)| {
                Some(Activity { time: post.time()?, page, post: Some((position, number)) })
            }));
        }
    }
    activity.sort_unstable_by_key(|item| (Reverse(item.time), item.page, Reverse(item.post)));
    activity
}
