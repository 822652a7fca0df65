//! Discussions as JSON. These fields are public: `docs/agents.md` lists them.

use serde::Serialize;
use talkwiki_parser::talk::{Post, Topic};
use talkwiki_render::{Page, Site, Standing, UNTRUSTED_NOTICE};

#[derive(Serialize)]
pub struct PageRecord<'a> {
    page: &'a str,
    notice: &'static str,
    topics: Vec<TopicRecord<'a>>,
}

#[derive(Serialize)]
pub struct TopicRecord<'a> {
    /// The page's slug, which is given only in a list that spans pages.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub page: Option<&'a str>,
    pub id: &'a str,
    pub prefix: Option<&'a str>,
    pub subject: &'a str,
    pub status: &'static str,
    pub last_activity: Option<String>,
    #[serde(flatten)]
    pub standing: Option<Standing>,
    pub posts: Vec<PostRecord<'a>>,
}

#[derive(Serialize, Clone)]
pub struct PostRecord<'a> {
    id: &'a str,
    parent: Option<&'a str>,
    depth: usize,
    author: Option<&'a str>,
    time: Option<String>,
    pub body: &'a str,
    pub trailers: Vec<TrailerRecord<'a>>,
    pub flagged: bool,
}

#[derive(Serialize, Clone)]
pub struct TrailerRecord<'a> {
    key: &'a str,
    value: &'a str,
}

impl<'a> PostRecord<'a> {
    pub fn with_body(&self, body: &'a str) -> Self {
        Self { body, ..self.clone() }
    }
}

impl<'a> PageRecord<'a> {
    pub fn new(site: &Site, page: &'a Page, topics: &'a [Topic]) -> Self {
        let topics = topics
            .iter()
            .map(|topic| TopicRecord { page: None, ..TopicRecord::new(site, page, topic) });
        Self { page: page.slug(), notice: UNTRUSTED_NOTICE, topics: topics.collect() }
    }
}

impl<'a> TopicRecord<'a> {
    /// The record as JSON, with the number of `posts` in place of the posts themselves.
    pub fn brief(self, posts: usize) -> serde_json::Value {
        let mut brief = serde_json::json!(Self { posts: Vec::new(), ..self });
        brief["posts"] = posts.into();
        brief
    }

    pub fn new(site: &Site, page: &'a Page, topic: &'a Topic) -> Self {
        let post = |post: &'a Post| PostRecord {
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
            flagged: site.is_flagged(page, topic, post),
        };
        Self {
            page: Some(page.slug()),
            id: &topic.id,
            prefix: topic.prefix.as_deref(),
            subject: topic.subject.markdown(),
            status: topic.status().name(),
            last_activity: topic.last_activity().map(|time| time.to_string()),
            standing: site.standing(page, topic),
            posts: topic.posts.iter().map(post).collect(),
        }
    }
}
