//! Renders Markdown that is in no page, for the `markdown` filter of templates.

use talkwiki_parser::Document;

use super::{Renderer, sanitize};
use crate::PageFile;
use crate::file::Place;
use crate::index::{Index, Origin, PageId, Side};
use crate::text::escape;

/// Renders `text` for `page`, as an article at the top of `pages/` would be. A template may pass it
/// words from a post, so its HTML is cleaned even under `trust_html`.
pub(crate) fn snippet(index: &Index, page: PageId, text: &str) -> String {
    if index.pages.is_empty() {
        return format!("<p>{}</p>", escape(text));
    }
    // With front matter above it, the text can have neither fields nor a title of its own.
    let source = format!("---\ntitle: talkwiki snippet\n---\n{text}");
    let file = PageFile::new(Document::parse("pages/snippet.md", source.as_bytes()));
    let origin = Origin { page, side: Side::Article, file: &file };
    let html = Renderer::new(index, &mut Vec::new()).quote(origin, Place::Main);
    if index.config.trust_html { sanitize::clean(&html, &[]) } else { html }
}
