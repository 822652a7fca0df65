//! `@name` in talk, which links to an author who has a page.

use pulldown_cmark::{Event, Tag, TagEnd};
use talkwiki_parser::markdown::{Spanned, mentions};

use super::{Passage, Renderer, markup};
use crate::text::escape;

pub(super) fn rewrite<'a>(
    renderer: &Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut Vec<Spanned<'a>>,
) {
    if passage.prose.outline().mentions.is_empty() {
        return;
    }
    let wiki = renderer.wiki;
    // Of links and code blocks.
    let mut depth = 0_usize;
    for (event, range) in std::mem::take(events) {
        match &event {
            Event::Start(Tag::Link { .. } | Tag::Image { .. } | Tag::CodeBlock(_)) => depth += 1,
            Event::End(TagEnd::Link | TagEnd::Image | TagEnd::CodeBlock) => {
                depth = depth.saturating_sub(1)
            }
            Event::Text(text) if depth == 0 && text.contains('@') => {
                let mut from = 0;
                for name in mentions(text) {
                    let Some(author) = wiki.catalog().author_named(&text[name.clone()]) else {
                        continue;
                    };
                    let url = wiki.urls().page(&format!("special/authors/{}", author.segment));
                    let link = format!(
                        r#"<a class="mention" href="{}">{}</a>"#,
                        escape(&url),
                        escape(&text[name.clone()])
                    );
                    events.push((
                        Event::Text(text[from..name.start].to_owned().into()),
                        range.clone(),
                    ));
                    events.push((markup(link), range.clone()));
                    from = name.end;
                }
                events.push((Event::Text(text[from..].to_owned().into()), range));
                continue;
            }
            _ => {}
        }
        events.push((event, range));
    }
}
