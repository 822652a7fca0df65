//! The pass that links `@name` in a post to that author's page, and `#tag` in an Obsidian vault to
//! that tag's page.

use std::ops::Range;

use pulldown_cmark::{Event, Tag, TagEnd};
use talkwiki_parser::markdown::{Spanned, mentions, tags};

use super::{Passage, Renderer, html_event};
use crate::addresses::SpecialList;
use crate::text::{escape, segment};

pub(super) fn rewrite<'a>(
    renderer: &Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut Vec<Spanned<'a>>,
) {
    let index = renderer.index;
    let origin = passage.origin;
    if !passage.prose.outline().mentions.is_empty() {
        link_words(events, "mention", |text| {
            let known = mentions(text).filter_map(|found| {
                let typed = &text[found.start + 1..found.end];
                let (author, length) = index.authors().mentioned(index, typed)?;
                Some((author, found.start..found.start + 1 + length))
            });
            known
                .map(|(author, name)| {
                    (name, index.urls().page(&SpecialList::Authors.subpage(&author.segment)))
                })
                .collect()
        });
    }
    let own = &origin.file.front_matter().tags;
    if passage.capabilities(index).hashtags
        && index.pages[origin.page].is_listed()
        && !own.is_empty()
    {
        let own: foldhash::HashSet<_> = own.iter().map(|tag| segment(tag)).collect();
        link_words(events, "hashtag", |text| {
            let known = tags(text)
                .filter_map(|tag| Some((own.get(&segment(&text[tag.clone()][1..]))?, tag)));
            known
                .map(|(segment, tag)| (tag, index.urls().page(&SpecialList::Tags.subpage(segment))))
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
                    events.push((html_event(link), range.clone()));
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
