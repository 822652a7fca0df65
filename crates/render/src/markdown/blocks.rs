//! Headings, tables, task lists and named blocks.

use pulldown_cmark::{Event, HeadingLevel, Tag, TagEnd};
use talkwiki_parser::markdown::{Spanned, block_id};

use super::sections::{self, SectionTopics};
use super::{Passage, Renderer, end_of, markup, replace};
use crate::file::block_anchor;
use crate::text::escape;
use crate::urls::with_fragment;

pub(super) fn rewrite<'a>(
    renderer: &Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut Vec<Spanned<'a>>,
) {
    headings(renderer, passage, events);
    if !passage.prose.outline().blocks.is_empty() {
        named_blocks(passage, events);
    }
    let mut has_table = false;
    for (event, _) in events.iter_mut() {
        match *event {
            Event::TaskListMarker(is_done) => {
                let (checked, label) =
                    if is_done { (" checked", "task_done") } else { ("", "task_open") };
                let label = renderer.string(label);
                *event = markup(format!(
                    r#"<input type="checkbox" disabled{checked} aria-label="{label}"> "#
                ));
            }
            Event::Start(Tag::Table(_)) => has_table = true,
            _ => {}
        }
    }
    if has_table {
        wrap_tables(events);
    }
}

fn headings<'a>(renderer: &Renderer<'a>, passage: &Passage<'a>, events: &mut [Spanned<'a>]) {
    let outline = passage.prose.outline();
    let title = passage.origin.file.title_heading().map(|heading| heading.range.start);
    // The page's title is its one H1, so a text with H1s of its own moves down a level.
    let has_h1 = outline.headings.iter().any(|h| h.level == 1 && Some(h.range.start) != title);
    let topics = SectionTopics::of(renderer, passage);
    for index in 0..events.len() {
        let (Event::Start(Tag::Heading { level, .. }), range) = &events[index] else { continue };
        let (level, start, end) = (*level, range.start, end_of(events, index));
        if Some(start) == title {
            replace(&mut events[index..=end], "");
            continue;
        }
        let level = match passage.is_untrusted() {
            true => level.max(HeadingLevel::H3) as u8,
            false => (level as u8 + u8::from(has_h1)).min(6),
        };
        let found = outline.headings.binary_search_by_key(&start, |heading| heading.range.start);
        let (open, close) = match found.ok().filter(|_| passage.is_at_home) {
            Some(heading) => {
                let id = &outline.headings[heading].id;
                let (href, label) =
                    (with_fragment(String::new(), id), renderer.string("permalink"));
                (
                    format!(r#"<h{level} id="{id}">"#),
                    format!(
                        "<a class=\"anchor\" href=\"{href}\" aria-label=\"{label}\"></a>{}</h{level}>\n{}",
                        sections::edit_link(renderer, passage, id),
                        topics.under(renderer, id)
                    ),
                )
            }
            None => (format!("<h{level}>"), format!("</h{level}>\n")),
        };
        (events[index].0, events[end].0) = (markup(open), markup(close));
    }
}

/// Swaps the `^name` at the end of a block for an anchor.
fn named_blocks<'a>(passage: &Passage<'a>, events: &mut [Spanned<'a>]) {
    for index in 1..events.len() {
        if let [(Event::Text(text), _), (Event::End(TagEnd::Paragraph | TagEnd::Item), _)] =
            &events[index - 1..=index]
            && let Some((before, name)) = block_id(text)
        {
            let anchor = format!(r#"<span id="{}"></span>"#, escape(&block_anchor(name)));
            let anchor = if passage.is_at_home { anchor.as_str() } else { "" };
            let end =
                if events[index].0 == Event::End(TagEnd::Item) { "</li>\n" } else { "</p>\n" };
            let (before, close) = (before.to_owned(), markup([anchor, end].concat()));
            let start = opening_of(events, index);
            events[start].0 = markup(if end == "</p>\n" { "<p>" } else { "<li>" });
            (events[index - 1].0, events[index].0) = (Event::Text(before.into()), close);
        }
    }
}

fn opening_of(events: &[Spanned<'_>], end: usize) -> usize {
    let mut depth = 0_usize;
    let opens = |(event, _): &Spanned<'_>| {
        match event {
            Event::End(_) => depth += 1,
            Event::Start(_) => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0
    };
    events[..=end].iter().rposition(opens).unwrap_or(end)
}

/// A wide table scrolls in a box that the keyboard can reach.
fn wrap_tables(events: &mut Vec<Spanned<'_>>) {
    let mut wrapped = Vec::with_capacity(events.len() + 2);
    for (event, range) in events.drain(..) {
        if matches!(event, Event::Start(Tag::Table(_))) {
            wrapped.push((markup(r#"<div class="table" tabindex="0">"#), range.clone()));
        }
        let is_end = event == Event::End(TagEnd::Table);
        wrapped.push((event, range.clone()));
        if is_end {
            wrapped.push((markup("</div>\n"), range));
        }
    }
    *events = wrapped;
}
