//! Reply and New topic. They are forms where the wiki is writable, links where its repository's
//! issues take posts, and otherwise what to type.

use std::borrow::Cow;

use serde_json::{Value, json};
use talkwiki_parser::talk::{Post, Status, Topic};

use super::model::Html;
use super::{Shared, forms};
use crate::index::topics::is_settled;
use crate::index::{Index, Origin};
use crate::text::escape;

/// The theme's script puts the time in its place.
const SIGNATURE: &str = "— *your-name · YYYY-MM-DDTHH:MMZ*";

pub(super) struct Controls<'a> {
    wiki: &'a Index,
    shared: &'a Shared,
    origin: Origin<'a>,
    slug: &'a str,
}

impl<'a> Controls<'a> {
    pub(super) fn new(wiki: &'a Index, shared: &'a Shared, origin: Origin<'a>) -> Self {
        Self { wiki, shared, origin, slug: &wiki.pages[origin.page].slug }
    }

    pub(super) fn new_topic(&self) -> Html {
        let (class, label, slug) = ("new-topic", "add_topic", self.slug);
        if self.wiki.theme.is_editable {
            return self.form(
                class,
                label,
                json!({"page": slug, "seen": self.origin.file.topics().len()}),
            );
        }
        self.issue(class, label, "", || format!("new {slug}")).unwrap_or_else(|| {
            let command = format!("new {} 'Your subject'", word(slug));
            self.recipe(
                class,
                label,
                "",
                &command,
                "by_hand_topic",
                &format!("## Your subject\n\nYour text.\n{SIGNATURE}"),
            )
        })
    }

    pub(super) fn reply(&self, topic: &Topic, post: &Post) -> Html {
        let slug = self.slug;
        if self.wiki.theme.is_editable {
            return self.form(
                "reply",
                "reply",
                json!({"page": slug, "topic": topic.id, "to": post.id, "seen": topic.posts.len()}),
            );
        }
        let title = format!("Re: {}", topic.title());
        self.issue("reply", "reply", &title, || format!("reply {slug}#{}", post.id)).unwrap_or_else(
            || {
                // A post's id names its topic too.
                let name = if topic.id.starts_with('-') { &post.id } else { &topic.id };
                let command =
                    format!("reply {} {} --to {}", word(slug), word(name), word(&post.id));
                let marks = ">".repeat(post.depth + 1);
                self.recipe(
                    "reply",
                    "reply",
                    &post.id,
                    &command,
                    "by_hand_reply",
                    &format!("{marks} Your text.\n{marks} {SIGNATURE}"),
                )
            },
        )
    }

    pub(super) fn change_status(&self, topic: &Topic) -> Option<Html> {
        let status = match topic.status() {
            _ if is_settled(topic) => "settled",
            Status::Blocked => "blocked",
            _ => "open",
        };
        let fields = || json!({"page": self.slug, "topic": topic.id, "status": status, "seen": topic.posts.len()});
        self.wiki.theme.is_editable.then(|| self.form("change-status", "change_status", fields()))
    }

    fn form(&self, class: &str, label: &str, fields: Value) -> Html {
        let form = forms::fill(self.wiki, self.shared, "post", &fields);
        let (label, form) =
            (self.string(label), form.unwrap_or_else(|fault| escape(&fault.message).into_owned()));
        format!(r#"<details class="control {class}"><summary>{label}</summary>{form}</details>"#)
            .into()
    }

    fn issue(
        &self,
        class: &str,
        label: &str,
        title: &str,
        order: impl FnOnce() -> String,
    ) -> Option<Html> {
        let url =
            self.wiki.config.issues()?.new_issue(title, &format!("talkwiki: {}\n\n", order()));
        Some(
            format!(
                r#"<p class="control {class}"><a href="{}" rel="nofollow">{}</a></p>"#,
                escape(&url),
                self.string(label)
            )
            .into(),
        )
    }

    /// Unlike a fold, a popover stays out of find-in-page.
    fn recipe(
        &self,
        class: &str,
        label: &str,
        id: &str,
        command: &str,
        by_hand: &str,
        markdown: &str,
    ) -> Html {
        let by_hand = self.string(by_hand).replace(
            "{name}",
            &escape(&self.origin.file.path().replacen(
                "pages/",
                self.wiki.config.adopted.folder.as_deref().unwrap_or("pages/"),
                1,
            )),
        );
        let [command, markdown] = [command, markdown].map(escape);
        let [label, by_command] = [label, "by_command"].map(|key| self.string(key));
        format!(
            "<div class=\"control {class}\"><button popovertarget=\"tw:post:{id}\">{label}</button><div id=\"tw:post:{id}\" popover>\
             <p>{by_command}</p><pre>talkwiki talk {command} -m 'Your text.'</pre><p>{by_hand}</p><pre>{markdown}</pre></div></div>"
        )
        .into()
    }

    fn string(&self, key: &str) -> Cow<'a, str> {
        escape(self.wiki.theme.string(key))
    }
}

/// `text` as one argument in a shell, and as no flag.
fn word(text: &str) -> Cow<'_, str> {
    let root = if text.starts_with('-') { "/" } else { "" };
    if root.is_empty() && text.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c)) {
        return text.into();
    }
    format!("'{root}{}'", text.replace('\'', r"'\''")).into()
}
