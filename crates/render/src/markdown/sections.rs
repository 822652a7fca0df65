//! What a section of an article has besides its text: the topics about it, and a link to edit it.

use talkwiki_parser::talk::Status;

use super::{Passage, Renderer};
use crate::file::Place;
use crate::index::Side;
use crate::index::topics::TopicRef;
use crate::text::escape;
use crate::urls::encode_component;

/// The talk page has the rest.
const MAX_TOPICS: usize = 5;

/// Each topic of the page, with the anchor of its section.
pub(super) struct SectionTopics<'a>(Vec<(&'a str, TopicRef)>);

impl<'a> SectionTopics<'a> {
    pub(super) fn of(renderer: &Renderer<'a>, passage: &Passage<'_>) -> Self {
        Self(if is_article(passage) {
            renderer.wiki.topics_by_section(passage.origin.page)
        } else {
            Vec::new()
        })
    }

    /// What goes under the heading with the anchor `id`.
    pub(super) fn under(&self, renderer: &Renderer<'_>, id: &str) -> String {
        let wiki = renderer.wiki;
        let own = self.0.iter().rev().filter(|(anchor, _)| *anchor == id).take(MAX_TOPICS);
        let links: String = own
            .map(|(_, topic)| {
                let status = topic.get(wiki).status().min(Status::Decided).name();
                let (url, label, title) = (
                    topic.url(wiki),
                    renderer.string(&format!("status_{status}")),
                    topic.title(wiki),
                );
                format!(
                    r#"<a href="{}"><span class="badge status-{status}">{label}</span> {}</a> "#,
                    escape(&url),
                    escape(title)
                )
            })
            .collect();
        if links.is_empty() {
            links
        } else {
            format!("<p class=\"section-talk\">{}</p>\n", links.trim_end())
        }
    }
}

pub(super) fn edit_link(renderer: &Renderer<'_>, passage: &Passage<'_>, id: &str) -> String {
    let wiki = renderer.wiki;
    if !wiki.theme.is_editable || !is_article(passage) {
        return String::new();
    }
    let url = wiki.urls().form("edit", &wiki.pages[passage.origin.page].slug);
    let (id, label, text) =
        (encode_component(id), renderer.string("edit_section"), renderer.string("edit"));
    // Its text comes from the styles, so that it is no part of the heading when that is copied.
    format!(
        r#"<a class="edit-section" href="{url}&amp;section={id}" aria-label="{label}" data-text="{text}"></a>"#
    )
}

fn is_article(passage: &Passage<'_>) -> bool {
    passage.is_at_home && passage.origin.side == Side::Article && passage.place == Place::Main
}
