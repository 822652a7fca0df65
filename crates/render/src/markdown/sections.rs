//! Marks each section of an article with the topics that are about it.

use talkwiki_parser::talk::Status;

use super::{Passage, Renderer};
use crate::file::Place;
use crate::index::Side;
use crate::index::topics::TopicRef;
use crate::text::escape;

/// The talk page has the rest.
const MAX_TOPICS: usize = 5;

/// Each topic of the page, with the anchor of its section.
pub(super) struct SectionTopics<'a>(Vec<(&'a str, TopicRef)>);

impl<'a> SectionTopics<'a> {
    pub(super) fn of(renderer: &Renderer<'a>, passage: &Passage<'_>) -> Self {
        let is_article = passage.is_at_home
            && passage.origin.side == Side::Article
            && passage.place == Place::Main;
        Self(if is_article {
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
