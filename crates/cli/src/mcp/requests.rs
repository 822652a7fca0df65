//! The tools' arguments. The comments are what an agent is told of them.

use rmcp::schemars::{self, JsonSchema};
use serde::Deserialize;

#[derive(Deserialize, JsonSchema)]
pub struct Search {
    /// The words to look for.
    pub query: String,
    /// `article` or `talk`, to search only those.
    pub only: Option<Only>,
    /// The `next_offset` of the last result, to get more.
    #[serde(default)]
    #[schemars(transform = without_format)]
    pub offset: usize,
}

#[derive(Deserialize, JsonSchema, Clone, Copy)]
#[serde(rename_all = "lowercase")]
#[schemars(inline)]
pub enum Only {
    Article,
    Talk,
}

#[derive(Deserialize, JsonSchema)]
pub struct ReadPage {
    /// The page's slug, file name, alias or title. The home page is `index`.
    pub page: String,
    /// The `next_offset` of the last result, to read on.
    #[serde(default)]
    #[schemars(transform = without_format)]
    pub offset: usize,
}

#[derive(Deserialize, JsonSchema)]
pub struct ListTopics {
    /// Only this page's topics.
    pub page: Option<String>,
    /// `open`, `blocked`, `decided` or `closed`.
    pub status: Option<String>,
    /// Such as `QUESTION` or `BUG`.
    pub prefix: Option<String>,
    /// Only topics in which this author has posted.
    pub author: Option<String>,
    /// Only topics active since a time like `2026-04-22`, or a span like `7d`.
    pub since: Option<String>,
    /// The `next_offset` of the last result, to get more.
    #[serde(default)]
    #[schemars(transform = without_format)]
    pub offset: usize,
}

#[derive(Deserialize, JsonSchema)]
pub struct ReadTopic {
    /// The page's slug, file name, alias or title.
    pub page: String,
    /// The topic's id, or a unique part of its subject.
    pub topic: String,
    /// The `next_offset` of the last result, to read on.
    #[serde(default)]
    #[schemars(transform = without_format)]
    pub offset: usize,
}

#[derive(Deserialize, JsonSchema)]
pub struct PostTopic {
    /// The page to discuss.
    pub page: String,
    /// One line.
    pub subject: String,
    /// `QUESTION`, `PROPOSAL`, `BUG`, `TODO`, `DECIDED`, `RFC`, or another word.
    pub prefix: Option<String>,
    /// Markdown, with no signature, trailers or `##` headings.
    pub body: String,
    /// Each as `Key: value`, such as `Reported-by: lin`.
    #[serde(default)]
    pub trailers: Vec<String>,
    /// Your model and version. Without it, the server's user signs.
    pub author: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
pub struct Reply {
    /// The page that has the topic.
    pub page: String,
    /// The topic's id, or a unique part of its subject.
    pub topic: String,
    /// The id of the post to answer. Without it, the last post that is no reply.
    pub to: Option<String>,
    /// Markdown, with no signature, trailers or `##` headings.
    pub body: String,
    /// Your model and version. Without it, the server's user signs.
    pub author: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
pub struct AddTrailer {
    /// The page that has the topic.
    pub page: String,
    /// The topic's id, or a unique part of its subject.
    pub topic: String,
    /// `Key: value`. `Closes`, `Fixes` and `Resolves` close a topic, `Decided-by` decides it and
    /// `Blocked-on` blocks it. There are also `Acked-by`, `Reviewed-by`, `Tested-by`, `Reported-by`,
    /// `Suggested-by`, `Co-developed-by` and `Superseded-by`.
    pub trailer: String,
    /// A signed note to go with it.
    pub body: Option<String>,
    /// Your model and version. Without it, the server's user signs.
    pub author: Option<String>,
}

/// `uint` is no format that JSON Schema knows, and strict clients say so.
fn without_format(schema: &mut schemars::Schema) {
    schema.remove("format");
}
