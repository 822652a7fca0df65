//! The controls of a talk page: Reply, New topic, Decide and the like.
//!
//! Each is a form if the wiki is editable, a link to a new issue if the repository's issues take
//! posts, and otherwise instructions for posting by command or by hand.

use std::borrow::Cow;

use serde_json::{Value, json};
use talkwiki_parser::talk::{Post, Status, Topic};

use super::model::Html;
use super::{SharedVariables, forms, personal};
use crate::index::topics::is_settled;
use crate::index::{Index, Origin};
use crate::text::escape;

/// The theme's script replaces the placeholder with the current time.
const SIGNATURE: &str = "— *your-name · YYYY-MM-DDTHH:MMZ*";

pub(super) struct Controls<'a> {
    index: &'a Index,
    shared: &'a SharedVariables,
    origin: Origin<'a>,
    slug: &'a str,
    /// The HTML that says where in the file a reply goes. It is the same for every post.
    reply_by_hand: String,
}

impl<'a> Controls<'a> {
    pub(super) fn new(index: &'a Index, shared: &'a SharedVariables, origin: Origin<'a>) -> Self {
        let reply_by_hand = by_hand(index, origin, "by_hand_reply");
        Self { index, shared, origin, slug: &index.pages[origin.page].slug, reply_by_hand }
    }

    pub(super) fn new_topic(&self) -> Html {
        let class = "new-topic";
        let label = "add_topic";
        let slug = self.slug;
        if self.index.theme.is_editable {
            return self
                .form(class, label, json!({"page": slug, "seen": self.origin.file.topics().len()}))
                .into();
        }
        if self.index.config.talk.posts_via_issues() {
            return self.issue_link(class, label, "", &format!("new {slug}"));
        }
        let command = format!("new {} 'Your subject'", shell_word(slug));
        let by_hand = by_hand(self.index, self.origin, "by_hand_topic");
        let markdown = format!("## Your subject\n\nYour text.\n{SIGNATURE}");
        self.instructions(class, label, "", &command, &by_hand, &markdown)
    }

    pub(super) fn reply(&self, topic: &Topic, number: usize) -> Html {
        let (slug, post) = (self.slug, &topic.posts[number]);
        if self.index.theme.is_editable {
            let fields =
                json!({"page": slug, "topic": topic.id, "to": post.id, "seen": topic.posts.len()});
            let correct = self.correct_link(post).filter(|_| !topic.is_answered(number));
            return (self.form("reply", "reply", fields) + &correct.unwrap_or_default()).into();
        }
        if self.index.config.talk.posts_via_issues() {
            let (title, directive) =
                (format!("Re: {}", topic.title()), format!("reply {slug}#{}", post.id));
            return self.issue_link("reply", "reply", &title, &directive);
        }
        // A topic id that starts with `-` would be read as a flag, and a post's id finds the topic too.
        let name = if topic.id.starts_with('-') { &post.id } else { &topic.id };
        let [slug, name, id] = [slug, name, &post.id].map(shell_word);
        let command = ["reply ", &slug, " ", &name, " --to ", &id].concat();
        let marks = ">".repeat(post.depth + 1);
        let markdown = [&marks, " Your text.\n", &marks, " ", SIGNATURE].concat();
        self.instructions("reply", "reply", &post.id, &command, &self.reply_by_hand, &markdown)
    }

    pub(super) fn change_status(&self, topic: &Topic) -> Option<Html> {
        let status = match topic.status() {
            _ if is_settled(topic) => "settled",
            Status::Blocked => "blocked",
            _ => "open",
        };
        let form = |class, label, verb| {
            let fields = json!({
                "page": self.slug,
                "topic": topic.id,
                "status": status,
                "seen": topic.posts.len(),
                "verb": verb,
                "only_decides": verb == "decide",
            });
            self.form(class, label, fields)
        };
        let forms = match status {
            _ if !self.index.theme.is_editable => return None,
            "settled" => form("change-status", "change_settled", "reopen"),
            _ => {
                let likeliest = if status == "blocked" { "unblock" } else { "close" };
                form("decide", "verb_decide", "decide")
                    + &form("change-status", "change_status", likeliest)
            }
        };
        Some(format!(r#"<div class="topic-actions">{forms}</div>"#).into())
    }

    /// The link with which the author of `post`, and nobody else, corrects or withdraws it.
    fn correct_link(&self, post: &Post) -> Option<String> {
        let author = post.author().filter(|_| post.time().is_some() && !post.is_withdrawn())?;
        Some(format!(
            r#"{} class="correct" href="{}&amp;to={}">{}</a>"#,
            personal::link_only_for(author),
            escape(&self.index.urls().form("correct", self.slug)),
            post.id,
            self.string("correct")
        ))
    }

    fn form(&self, class: &str, label: &str, fields: Value) -> String {
        let form = forms::render(self.index, self.shared, "post", &fields);
        let label = self.string(label);
        let form = form.unwrap_or_else(|fault| escape(&fault.message).into_owned());
        format!(r#"<details class="control {class}"><summary>{label}</summary>{form}</details>"#)
    }

    /// A link to a new issue whose first line tells talkwiki where to post it.
    fn issue_link(&self, class: &str, label: &str, title: &str, directive: &str) -> Html {
        let url = self.index.config.new_issue(title, &format!("talkwiki: {directive}\n\n"));
        let (url, label) = (url.unwrap_or_default(), self.string(label));
        format!(
            r#"<p class="control {class}"><a href="{}" rel="nofollow">{label}</a></p>"#,
            escape(&url)
        )
        .into()
    }

    /// A button that shows how to post. It opens a popover, whose text, unlike a fold's, stays out
    /// of find-in-page.
    fn instructions(
        &self,
        class: &str,
        label: &str,
        id: &str,
        command: &str,
        by_hand: &str,
        markdown: &str,
    ) -> Html {
        let [command, markdown] = [command, markdown].map(escape);
        let [label, by_command] = [label, "by_command"].map(|key| self.string(key));
        format!(
            "<div class=\"control {class}\"><button popovertarget=\"tw:post:{id}\">{label}</button><div id=\"tw:post:{id}\" popover>\
             <p>{by_command}</p><pre>talkwiki talk {command} -m 'Your text.'</pre><p>{by_hand}</p><pre>{markdown}</pre></div></div>"
        )
        .into()
    }

    fn string(&self, key: &str) -> Cow<'a, str> {
        escape(self.index.theme.string(key))
    }
}

/// The interface string `key` as HTML, with the path of the talk file at `origin` filled in.
fn by_hand(index: &Index, origin: Origin<'_>, key: &str) -> String {
    let folder = index.config.adopted.folder.as_deref().unwrap_or("pages/");
    let path = origin.file.path().replacen("pages/", folder, 1);
    escape(&index.theme.strings().with_name(key, &path)).into_owned()
}

/// Quotes `text` as one shell argument. A leading `-` gets a `/` before it, so that it is not read
/// as a flag.
fn shell_word(text: &str) -> Cow<'_, str> {
    let root = if text.starts_with('-') { "/" } else { "" };
    if root.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c)) {
        return text.into();
    }
    format!("'{root}{}'", text.replace('\'', r"'\''")).into()
}
