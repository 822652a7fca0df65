//! The tools' arguments. Each field's doc comment is its description in the tool's schema.

use rmcp::schemars::{self, JsonSchema};
use serde::Deserialize;

use crate::edit::Verb;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Search {
    /// A question, or the words to look for. "Quoted words" must stand together.
    pub query: String,
    /// `article` or `talk`, to search only those.
    pub only: Option<Only>,
    /// Only this section or folder.
    pub section: Option<String>,
    /// Only pages with this tag, and their topics.
    pub tag: Option<String>,
    /// Only topics that are `open`, `blocked`, `decided` or `closed`.
    pub status: Option<String>,
    /// The most results to give at once: 10 by default, and 25 at most.
    #[schemars(transform = without_format)]
    pub limit: Option<usize>,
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
#[serde(deny_unknown_fields)]
pub struct ReadPage {
    /// A slug, file name, alias or title, or a search result's `url`. Add `#anchor` for one section.
    /// The home page is `index`.
    pub page: String,
    /// List the pages in the folder of this name instead. `/` is the whole wiki.
    #[serde(default)]
    pub list: bool,
    /// The `next_offset` of the last result, to read on.
    #[serde(default)]
    #[schemars(transform = without_format)]
    pub offset: usize,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Brief {
    /// Files or folders that you are about to change, from the repository's top.
    #[serde(default)]
    pub paths: Vec<String>,
    /// The most bytes to give: 8000 by default.
    #[schemars(transform = without_format)]
    pub budget: Option<usize>,
    /// Give all changes since a time like `2026-04-22`, or a span like `7d`.
    pub since: Option<String>,
    /// Whose inbox. Without it, that of the name that you sign with.
    pub author: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Why {
    /// Files or folders, from the repository's top.
    #[serde(default)]
    pub paths: Vec<String>,
    /// Also take the files that have changed since the branch left this git revision.
    pub base: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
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
#[serde(deny_unknown_fields)]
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
#[serde(deny_unknown_fields)]
pub struct PostTopic {
    /// The page to discuss.
    pub page: String,
    /// One line.
    pub subject: String,
    /// `QUESTION`, `PROPOSAL`, `BUG`, `TODO`, `DECIDED`, `RFC`, or another word.
    pub prefix: Option<String>,
    /// The heading of the article that the topic is about.
    pub section: Option<String>,
    /// Markdown, with no signature or trailers.
    pub body: String,
    /// Each as `Key: value`, such as `Reported-by: lin`.
    #[serde(default)]
    pub trailers: Vec<String>,
    /// Your model and version. Without it, your client's name signs.
    pub author: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Reply {
    /// The page that has the topic.
    pub page: String,
    /// The topic's id, or a unique part of its subject.
    pub topic: String,
    /// The id of the post to answer. Without it, the last post that is no reply.
    pub to: Option<String>,
    /// Markdown, with no signature or trailers.
    pub body: String,
    /// Your model and version. Without it, your client's name signs.
    pub author: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct AddTrailer {
    /// The page that has the topic.
    pub page: String,
    /// The topic's id, or a unique part of its subject.
    pub topic: String,
    /// `Key: value`, with a key such as `Reviewed-by`, `Tested-by`, `Reported-by` or `Fixes`.
    pub trailer: String,
    /// A signed note to go with it.
    pub body: Option<String>,
    /// Your model and version. Without it, your client's name signs.
    pub author: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Inbox {
    /// Whose inbox. Without it, that of the name that you sign with.
    pub author: Option<String>,
    /// Only topics active since a time like `2026-04-22`, or a span like `7d`.
    pub since: Option<String>,
    /// The `next_offset` of the last result, to get more.
    #[serde(default)]
    #[schemars(transform = without_format)]
    pub offset: usize,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct UpdateTopic {
    /// The page that has the topic.
    pub page: String,
    /// The topic's id, or a unique part of its subject.
    pub topic: String,
    pub verb: Verb,
    /// For `block`, what or whom it waits for. For `supersede`, the new topic, as `TOPIC` or
    /// `PAGE#TOPIC`. For `close`, what settled it, if anything.
    pub value: Option<String>,
    /// For `ack`, the id of the post. Without it, the opening one.
    pub to: Option<String>,
    /// Markdown to go with it. With `decide`, say what was decided.
    pub body: Option<String>,
    /// For `decide`, globs for the files that it covers, from the repository's top.
    #[serde(default)]
    pub applies_to: Vec<String>,
    /// Your model and version. Without it, your client's name signs.
    pub author: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct WritePage {
    /// The page, or for a new one its path, such as `guides/backups`.
    pub page: String,
    /// The whole article, front matter included.
    pub markdown: String,
    /// The `revision` that `read_page` gave. Without it, the one that you read last.
    pub revision: Option<String>,
    /// One line for the commit message.
    pub summary: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct EditPage {
    /// The page's slug, file name, alias or title.
    pub page: String,
    /// The passage to replace, exactly as `read_page` gave it. It must occur only once.
    pub old: String,
    /// What to put in its place.
    pub new: String,
    /// One line for the commit message.
    pub summary: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct MovePage {
    /// The page's slug, file name, alias or title.
    pub page: String,
    /// Its new path, such as `guides/backups`.
    pub to: String,
    /// The `revision` that `read_page` gave. Without it, the one that you read last, if any.
    pub revision: Option<String>,
}

/// Takes `"format": "uint"` out of a schema. JSON Schema has no such format, and strict clients warn.
fn without_format(schema: &mut schemars::Schema) {
    schema.remove("format");
}
