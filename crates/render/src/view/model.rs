//! The variables that templates are given. They are a public contract, and `docs/context.md`
//! describes every field.

use serde::Serialize;
use tera::Value;

use crate::theme::omits;

/// Rendered HTML, which templates print without escaping.
#[derive(Serialize, Clone)]
#[serde(transparent)]
pub(crate) struct Html(Value);

impl Html {
    pub(crate) fn as_str(&self) -> &str {
        self.0.as_str().unwrap_or_default()
    }
}

impl Default for Html {
    fn default() -> Self {
        String::new().into()
    }
}

impl From<String> for Html {
    fn from(html: String) -> Self {
        Self(Value::safe_string(&html))
    }
}

#[derive(Serialize)]
pub(crate) struct Context<'a> {
    /// A [`SiteInfo`], converted once for all pages.
    pub site: &'a Value,
    pub t: &'a Value,
    pub extra: &'a Value,
    pub page: PageInfo<'a>,
    pub article: Option<Article<'a>>,
    pub talk: Option<Talk<'a>>,
    pub list: Option<Listing<'a>>,
}

#[derive(Serialize)]
pub(crate) struct SiteInfo<'a> {
    pub title: &'a str,
    pub description: Option<&'a str>,
    pub url: String,
    pub logo: Option<String>,
    pub favicon: Option<String>,
    pub links: Vec<Link>,
    pub sections: Vec<Link>,
    pub special: Vec<Link>,
    pub explore: Vec<Link>,
    pub feeds: Vec<Link>,
    pub all_pages_url: String,
    pub search_url: String,
    pub search_index_url: String,
    pub topics_json_url: String,
    pub sidebar: Option<Html>,
    pub footer: Option<Html>,
    pub is_private: bool,
}

#[derive(Serialize, Clone)]
pub(crate) struct Link {
    pub title: String,
    pub url: String,
}

#[derive(Serialize)]
pub(crate) struct Timestamp {
    pub iso: String,
    pub date: String,
    pub clock: Option<String>,
}

#[derive(Serialize, Default)]
pub(crate) struct PageInfo<'a> {
    pub kind: &'static str,
    pub title: String,
    pub summary: Option<String>,
    pub url: String,
    pub canonical_url: Option<String>,
    pub lang: &'a str,
    pub dir: &'static str,
    pub breadcrumbs: Vec<Link>,
    #[serde(skip_serializing_if = "omits")]
    pub nav: Option<Nav>,
    pub tree: Html,
    pub previous: Option<Link>,
    pub next: Option<Link>,
    pub tabs: Option<Tabs>,
    pub raw_url: Option<String>,
    #[serde(skip_serializing_if = "omits")]
    pub edit_url: Option<String>,
    #[serde(skip_serializing_if = "omits")]
    pub history_url: Option<String>,
    pub tools: Vec<Link>,
    #[serde(skip_serializing_if = "omits")]
    pub date: Option<Timestamp>,
    pub updated: Option<Timestamp>,
    #[serde(skip_serializing_if = "omits")]
    pub updated_by: Option<Link>,
    #[serde(skip_serializing_if = "omits")]
    pub source_type: Option<&'a str>,
    #[serde(skip_serializing_if = "omits")]
    pub is_held_back: bool,
    #[serde(skip_serializing_if = "omits")]
    pub is_unlisted: bool,
    #[serde(skip_serializing_if = "omits")]
    pub is_start_talk: bool,
    pub extra: std::borrow::Cow<'a, serde_json::Map<String, serde_json::Value>>,
}

#[derive(Serialize)]
pub(crate) struct Nav {
    pub title: String,
    pub url: String,
    /// [`Link`]s.
    pub links: Vec<Value>,
    pub current_url: String,
    pub total: usize,
}

#[derive(Serialize)]
pub(crate) struct Tabs {
    pub article_url: Option<String>,
    pub talk_url: String,
    pub has_talk: bool,
    pub open_topics: usize,
}

#[derive(Serialize)]
pub(crate) struct Article<'a> {
    pub content: Html,
    #[serde(skip_serializing_if = "omits")]
    pub messages: Vec<Message<'a>>,
    #[serde(skip_serializing_if = "omits")]
    pub title_id: Option<&'a str>,
    pub summary: Option<&'a str>,
    pub toc: Vec<Heading<'a>>,
    pub tags: Vec<Link>,
    #[serde(skip_serializing_if = "omits")]
    pub open_topics: Vec<TopicRow<'a>>,
    #[serde(skip_serializing_if = "omits")]
    pub decisions: Vec<TopicRow<'a>>,
    #[serde(skip_serializing_if = "omits")]
    pub record: Option<TopicRow<'a>>,
    #[serde(skip_serializing_if = "omits")]
    pub stale_since: Option<Timestamp>,
    #[serde(skip_serializing_if = "omits")]
    pub changed_sources: Vec<String>,
    pub backlinks: Vec<Entry>,
    pub backlink_count: usize,
    #[serde(skip_serializing_if = "omits")]
    pub backlinks_url: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct Message<'a> {
    pub id: &'a str,
    pub role: &'static str,
    pub is_speech: bool,
    pub author: Author<'a>,
    pub model: Option<&'a str>,
    pub time: Option<Timestamp>,
    pub source_id: &'a str,
    pub parent_url: Option<String>,
    pub content: Html,
    pub branches: Vec<Vec<Self>>,
    pub is_progress: bool,
    pub steps: usize,
}

#[derive(Serialize)]
pub(crate) struct Heading<'a> {
    pub title: &'a str,
    pub url: String,
    pub depth: u8,
}

#[derive(Serialize)]
pub(crate) struct Talk<'a> {
    pub introduction: Option<Html>,
    pub topics: Vec<Topic<'a>>,
    pub statuses: Vec<Count<'a>>,
    pub prefixes: Vec<Count<'a>>,
    pub is_long: bool,
    pub new_topic: Html,
}

#[derive(Serialize)]
pub(crate) struct Count<'a> {
    pub name: &'a str,
    pub count: usize,
}

#[derive(Serialize)]
pub(crate) struct TopicRow<'a> {
    pub id: &'a str,
    pub title: &'a str,
    pub url: String,
    pub prefix: Option<&'a str>,
    pub tint: Option<crate::config::Tint>,
    pub status: &'static str,
    #[serde(skip_serializing_if = "omits")]
    pub record_status: Option<&'static str>,
    /// A [`Link`].
    pub page: Value,
    pub participants: Vec<&'a str>,
    pub replies: usize,
    pub last_activity: Option<Timestamp>,
    #[serde(skip_serializing_if = "omits")]
    pub is_unanswered: bool,
    #[serde(skip_serializing_if = "omits")]
    pub blocked_on: Vec<Html>,
    #[serde(skip_serializing_if = "omits")]
    pub decided_by: Vec<Html>,
    #[serde(skip_serializing_if = "omits")]
    pub decided: Option<Timestamp>,
    #[serde(skip_serializing_if = "omits")]
    pub acked_by: Vec<Html>,
    #[serde(skip_serializing_if = "omits")]
    pub superseded_by: Vec<Html>,
    #[serde(skip_serializing_if = "omits")]
    pub is_settled: bool,
    #[serde(skip_serializing_if = "omits")]
    pub decision: Option<String>,
    pub last_author: Option<&'a str>,
    #[serde(skip_serializing_if = "omits")]
    pub heading: Option<Link>,
}

#[derive(Serialize)]
pub(crate) struct Topic<'a> {
    #[serde(flatten)]
    pub row: TopicRow<'a>,
    pub subject: Html,
    pub posts: Vec<Post<'a>>,
    pub change_status: Option<Html>,
}

#[derive(Serialize)]
pub(crate) struct Post<'a> {
    pub id: &'a str,
    pub depth: usize,
    pub author: Option<Author<'a>>,
    pub time: Option<Timestamp>,
    #[serde(skip_serializing_if = "omits")]
    pub unreadable_time: Option<&'a str>,
    #[serde(skip_serializing_if = "omits")]
    pub parent: Option<Link>,
    pub content: Html,
    #[serde(skip_serializing_if = "omits")]
    pub trailers: Vec<Trailer<'a>>,
    pub reply: Html,
}

#[derive(Serialize)]
pub(crate) struct Author<'a> {
    pub name: &'a str,
    pub url: Option<String>,
    pub initial: String,
    pub tint: crate::config::Tint,
    pub is_agent: bool,
}

#[derive(Serialize)]
pub(crate) struct Trailer<'a> {
    pub key: &'a str,
    pub value: Html,
}

#[derive(Serialize, Default)]
pub(crate) struct Listing<'a> {
    pub name: &'static str,
    pub total: usize,
    /// [`Entry`]s.
    pub entries: Vec<Value>,
    pub topics: Vec<TopicRow<'a>>,
    pub events: Vec<ActivityRow<'a>>,
    pub inbox: Option<Inbox<'a>>,
    pub views: Vec<ViewLink>,
    pub choices: Option<&'a crate::index::catalog::FilterChoices>,
    pub page_number: usize,
    pub page_count: usize,
    pub previous_url: Option<String>,
    pub next_url: Option<String>,
}

#[derive(Serialize, Default)]
pub(crate) struct Entry {
    pub title: String,
    pub url: Option<String>,
    pub kind: &'static str,
    pub text: Option<String>,
    #[serde(skip_serializing_if = "omits")]
    pub count: Option<usize>,
    #[serde(skip_serializing_if = "omits")]
    pub time: Option<Timestamp>,
    #[serde(skip_serializing_if = "omits")]
    pub facts: Vec<String>,
    #[serde(skip_serializing_if = "omits")]
    pub links: Vec<Link>,
}

/// Any entry but a backlink.
#[derive(Serialize)]
pub(crate) struct DetailedEntry {
    #[serde(flatten)]
    pub entry: Entry,
    #[serde(flatten)]
    pub details: PageDetails,
}

/// What an entry says of its page. It is empty for a tag, an author or a folder without a page.
#[derive(Serialize, Default)]
pub(crate) struct PageDetails {
    pub summary: Option<String>,
    pub tags: Vec<Link>,
    pub date: Option<Timestamp>,
    pub updated: Option<Timestamp>,
    pub open_topics: usize,
    pub extra: serde_json::Map<String, serde_json::Value>,
}

#[derive(Serialize)]
pub(crate) struct ViewLink {
    pub name: &'static str,
    pub url: String,
    pub count: usize,
    pub is_current: bool,
}

#[derive(Serialize)]
pub(crate) struct ActivityRow<'a> {
    pub kind: &'static str,
    pub time: Timestamp,
    pub author: Option<Author<'a>>,
    pub title: &'a str,
    pub url: String,
    pub diff_url: Option<String>,
    /// A [`Link`].
    pub page: Value,
    pub prefix: Option<&'a str>,
    pub tint: Option<crate::config::Tint>,
    pub text: Option<String>,
    pub superseded_by: Vec<Html>,
}

#[derive(Serialize)]
pub(crate) struct Inbox<'a> {
    pub total: usize,
    pub turns: Vec<InboxRow<'a>>,
    pub feed_url: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct InboxRow<'a> {
    pub topic: TopicRow<'a>,
    pub reason: &'static str,
    pub url: String,
    pub text: String,
}
