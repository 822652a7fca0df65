//! `@name` in talk, which links to an author who has a page, and `#tag` in a vault.

use std::ops::Range;

use pulldown_cmark::{Event, Tag, TagEnd};
use talkwiki_parser::markdown::{Spanned, mentions, tags};

use super::{Passage, Renderer, markup};
use crate::text::{escape, segment};

pub(super) fn rewrite<'a>(
    renderer: &Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut Vec<Spanned<'a>>,
) {
    let (wiki, origin) = (renderer.wiki, passage.origin);
    if !passage.prose.outline().mentions.is_empty() {
        link_words(events, "mention", |text| {
            let known = mentions(text)
                .filter_map(|name| Some((wiki.catalog().author_named(&text[name.clone()])?, name)));
            known
                .map(|(author, name)| {
                    (name, wiki.urls().page(&format!("special/authors/{}", author.segment)))
                })
                .collect()
        });
    }
    let own = &origin.file.fields().tags;
    if passage.capabilities(wiki).hashtags && wiki.pages[origin.page].is_listed() && !own.is_empty()
    {
        let own: foldhash::HashSet<_> = own.iter().map(|tag| segment(tag)).collect();
        link_words(events, "hashtag", |text| {
            let known = tags(text)
                .filter_map(|tag| Some((own.get(&segment(&text[tag.clone()][1..]))?, tag)));
            known
                .map(|(segment, tag)| (tag, wiki.urls().page(&format!("special/tags/{segment}"))))
                .collect()
        });
    }
}

/// Links each range that `find` gives in a text, outside links and code, to its address.
fn link_words(
    events: &mut Vec<Spanned<'_>>,
    class: &str,
    find: impl Fn(&str) -> Vec<(Range<usize>, String)>,
) {
    let mut depth = 0_usize;
    for (event, range) in std::mem::take(events) {
        match &event {
            Event::Start(Tag::Link { .. } | Tag::Image { .. } | Tag::CodeBlock(_)) => depth += 1,
            Event::End(TagEnd::Link | TagEnd::Image | TagEnd::CodeBlock) => {
                depth = depth.saturating_sub(1)
            }
            Event::Text(text) if depth == 0 && text.contains(['@', '#']) => {
                let mut from = 0;
                for (word, url) in find(text) {
                    let link = format!(
                        r#"<a class="{class}" href="{}">{}</a>"#,
                        escape(&url),
                        escape(&text[word.clone()])
                    );
                    events.push((
                        Event::Text(text[from..word.start].to_owned().into()),
                        range.clone(),
                    ));
                    events.push((markup(link), range.clone()));
                    from = word.end;
                }
                events.push((Event::Text(text[from..].to_owned().into()), range));
                continue;
            }
            _ => {}
        }
        events.push((event, range));
    }
}
