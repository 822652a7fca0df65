//! What the blocks pass adds to an article's headings: links to the topics about that section, and
//! a link to edit it.

use talkwiki_parser::talk::Status;

use super::{Passage, Renderer};
use crate::file::Place;
use crate::index::Side;
use crate::index::topics::TopicRef;
use crate::text::escape;
use crate::urls::encode_component;

/// How many topics are linked under one heading. The talk page has the rest.
const MAX_TOPICS: usize = 5;

/// Each topic of the page, with the anchor of its section.
pub(super) struct SectionTopics<'a>(Vec<(&'a str, TopicRef)>);

impl<'a> SectionTopics<'a> {
    pub(super) fn of(renderer: &Renderer<'a>, passage: &Passage<'_>) -> Self {
        Self(if is_article(passage) {
            renderer.index.topics_by_section(passage.origin.page)
        } else {
            Vec::new()
        })
    }

    /// The links to the topics about the section with the anchor `id`.
    pub(super) fn under(&self, renderer: &Renderer<'_>, id: &str) -> String {
        let index = renderer.index;
        let own = self.0.iter().rev().filter(|(anchor, _)| *anchor == id).take(MAX_TOPICS);
        let links: String = own
            .map(|(_, topic)| {
                let status = topic.get(index).status().min(Status::Decided).name();
                let url = topic.url(index);
                let label = renderer.string(&format!("status_{status}"));
                let title = topic.title(index);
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
    let index = renderer.index;
    if !index.theme.is_editable || !is_article(passage) {
        return String::new();
    }
    let url = index.urls().form("edit", &index.pages[passage.origin.page].slug);
    let id = encode_component(id);
    let label = renderer.string("edit_section");
    let text = renderer.string("edit");
    // CSS draws the link's text, so that it is not copied with the heading.
    format!(
        r#"<a class="edit-section" href="{url}&amp;section={id}" aria-label="{label}" data-text="{text}"></a>"#
    )
}

fn is_article(passage: &Passage<'_>) -> bool {
    passage.is_on_own_page && passage.origin.side == Side::Article && passage.place == Place::Main
}
