//! Discussions as JSON. These fields are public: `docs/agents.md` lists them.

use serde::Serialize;
use talkwiki_parser::talk::{Post, Topic};
use talkwiki_render::UNTRUSTED_NOTICE;

#[derive(Serialize)]
pub struct PageRecord<'a> {
    page: &'a str,
    notice: &'static str,
    topics: Vec<TopicRecord<'a>>,
}

#[derive(Serialize)]
pub struct TopicRecord<'a> {
    id: &'a str,
    prefix: Option<&'a str>,
    subject: &'a str,
    status: &'static str,
    posts: Vec<PostRecord<'a>>,
}

#[derive(Serialize)]
pub struct PostRecord<'a> {
    id: &'a str,
    parent: Option<&'a str>,
    depth: usize,
    author: Option<&'a str>,
    time: Option<String>,
    body: &'a str,
    trailers: Vec<TrailerRecord<'a>>,
}

#[derive(Serialize)]
struct TrailerRecord<'a> {
    key: &'a str,
    value: &'a str,
}

impl<'a> PageRecord<'a> {
    pub fn new(page: &'a str, topics: &'a [Topic]) -> Self {
        Self {
            page,
            notice: UNTRUSTED_NOTICE,
            topics: topics.iter().map(TopicRecord::new).collect(),
        }
    }
}

impl<'a> TopicRecord<'a> {
    pub fn new(topic: &'a Topic) -> Self {
        Self {
            id: &topic.id,
            prefix: topic.prefix.as_deref(),
            subject: topic.subject.markdown(),
            status: topic.status().name(),
            posts: topic.posts.iter().map(|post| PostRecord::new(topic, post)).collect(),
        }
    }
}

impl<'a> PostRecord<'a> {
    pub fn new(topic: &'a Topic, post: &'a Post) -> Self {
        Self {
            id: &post.id,
            parent: post.parent.map(|parent| topic.posts[parent].id.as_str()),
            depth: post.depth,
            author: post.author(),
            time: post.time().map(|time| time.to_string()),
            body: post.body.markdown(),
            trailers: post
                .trailers
                .iter()
                .map(|t| TrailerRecord { key: &t.key, value: t.value.markdown() })
                .collect(),
        }
    }
}
