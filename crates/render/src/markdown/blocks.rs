//! The pass for headings, tables, task lists and `^block` ids.

use pulldown_cmark::{Event, HeadingLevel, Tag, TagEnd};
use talkwiki_parser::markdown::{Spanned, block_names};

use super::calls::{CLOSING_MARK, text_or_none};
use super::sections::{self, SectionTopics};
use super::{Passage, Renderer, direction, html_event, matching_end, replace_with_html};
use crate::file::block_anchor;
use crate::text::escape;
use crate::theme::Hook;
use crate::urls::with_fragment;

pub(super) fn rewrite<'a>(
    renderer: &mut Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut Vec<Spanned<'a>>,
) {
    if !passage.prose.outline().blocks.is_empty() {
        named_blocks(passage, events);
    }
    headings(renderer, passage, events);
    let allows_letters = passage.capabilities(renderer.index).letter_task_states;
    other_tasks(renderer, passage, allows_letters, events);
    let keeps_line_breaks =
        passage.is_article_text() && renderer.index.config.adopted.keeps_line_breaks;
    let mut has_table = false;
    for (event, _) in events.iter_mut() {
        match *event {
            Event::TaskListMarker(is_done) => {
                let (checked, label) =
                    if is_done { (" checked", "task_done") } else { ("", "task_open") };
                let label = renderer.string(label);
                *event = html_event(format!(
                    r#"<input type="checkbox" disabled{checked} aria-label="{label}"> "#
                ));
            }
            Event::SoftBreak if keeps_line_breaks => *event = Event::HardBreak,
            Event::Start(Tag::Table(_)) => has_table = true,
            _ => {}
        }
    }
    if has_table {
        wrap_tables(events, direction::has_right_to_left(passage.prose.markdown()));
    }
}

/// Removes the heading that repeats the page's title. A title is only text, so the heading's links and
/// images stay, as a paragraph.
fn keep_only_links(heading: &mut [Spanned<'_>]) {
    let is_link =
        |event: &Event<'_>| matches!(event, Event::Start(Tag::Link { .. } | Tag::Image { .. }));
    if !heading.iter().any(|(event, _)| is_link(event)) {
        return replace_with_html(heading, "");
    }
    let last = heading.len() - 1;
    let mut position = 1;
    while position < last {
        if is_link(&heading[position].0) {
            position = matching_end(heading, position);
        } else {
            heading[position].0 = html_event(" ");
        }
        position += 1;
    }
    (heading[0].0, heading[last].0) = (html_event("<p>"), html_event("</p>\n"));
}

/// Gives headings their level, id and permalink, and removes the one that repeats the page's title.
fn headings<'a>(renderer: &mut Renderer<'a>, passage: &Passage<'a>, events: &mut [Spanned<'a>]) {
    let outline = passage.prose.outline();
    let title = passage.origin.file.title_heading().map(|heading| heading.range.start);
    // The page's title is its one H1, so a text with H1s of its own moves down a level.
    let has_h1 = outline.headings.iter().any(|h| h.level == 1 && Some(h.range.start) != title);
    let topics = SectionTopics::of(renderer, passage);
    for position in 0..events.len() {
        let (Event::Start(Tag::Heading { level, .. }), range) = &events[position] else { continue };
        let level = *level;
        let start = range.start;
        let end = matching_end(events, position);
        if Some(start) == title {
            keep_only_links(&mut events[position..=end]);
            continue;
        }
        let level = if passage.is_untrusted() {
            level.max(HeadingLevel::H3) as u8
        } else {
            (level as u8 + u8::from(has_h1)).min(6)
        };
        let found = outline.headings.binary_search_by_key(&start, |heading| heading.range.start);
        let anchored = found.ok().filter(|_| passage.is_on_own_page);
        let (open, close) = match anchored {
            _ if renderer.has_hook(passage, Hook::Heading) => {
                let id = anchored.map_or("", |heading| &outline.headings[heading].id);
                let text =
                    found.map_or("", |heading| outline.heading_text(&outline.headings[heading]));
                let variables =
                    vec![("level", level.into()), ("id", text_or_none(id)), ("text", text.into())];
                let edit_link = sections::edit_link(renderer, passage, id);
                (
                    renderer.open_call(passage, range, Hook::Heading.template(), variables),
                    format!("{edit_link}{CLOSING_MARK}\n{}", topics.under(renderer, id)),
                )
            }
            Some(heading) => {
                let id = &outline.headings[heading].id;
                let href = with_fragment(String::new(), id);
                let label = renderer.string("permalink");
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
        events[position].0 = html_event(open);
        events[end].0 = html_event(close);
    }
}

/// Swaps the `^name` at the end of a block for an anchor.
fn named_blocks(passage: &Passage<'_>, events: &mut Vec<Spanned<'_>>) {
    let mut anchors = Vec::new();
    for name in block_names(events) {
        let is_row = name.events.len() > 1;
        replace_with_html(&mut events[name.events.clone()], "");
        if !is_row {
            events[name.events.start].0 = Event::Text(name.rest.into());
        }
        // An anchor for a table goes after its last row, since a table can hold nothing but rows.
        let after = name.events.end - usize::from(!is_row);
        let anchor = format!(r#"<span id="{}"></span>"#, escape(&block_anchor(&name.name)));
        anchors.extend(passage.is_on_own_page.then(|| (after, html_event(anchor))));
    }
    insert_after(events, anchors);
}

/// Renders tasks with other states, such as `- [/]` and `- [?]`. A letter is a state only in an
/// Obsidian vault: elsewhere `[a]` labels its item.
fn other_tasks(
    renderer: &Renderer<'_>,
    passage: &Passage<'_>,
    allows_letters: bool,
    events: &mut Vec<Spanned<'_>>,
) {
    let mut texts = Vec::new();
    for position in 1..events.len() {
        let starts_item = matches!(
            events[..position],
            [.., (Event::Start(Tag::Item), _)]
                | [.., (Event::Start(Tag::Item), _), (Event::Start(Tag::Paragraph), _)]
        );
        let (true, (Event::Text(text), range)) = (starts_item, &events[position]) else { continue };
        let &[b'[', state, b']', b' ', ..] = text.as_bytes() else { continue };
        let is_state =
            state.is_ascii_punctuation() || allows_letters && state.is_ascii_alphabetic();
        if is_state && !passage.prose.markdown()[..range.start].ends_with('\\') {
            let state = escape(&text[1..2]).into_owned();
            let label = renderer.string("task_other");
            texts.push((position, Event::Text(text[3..].to_owned().into())));
            events[position].0 = html_event(format!(
                r#"<span class="task" role="img" aria-label="{label} {state}">{state}</span>"#
            ));
        }
    }
    insert_after(events, texts);
}

/// Inserts each event of `new` after the event at its position. The positions must be in order.
fn insert_after<'a>(events: &mut Vec<Spanned<'a>>, new: Vec<(usize, Event<'a>)>) {
    if new.is_empty() {
        return;
    }
    let mut new = new.into_iter().peekable();
    for (position, (event, range)) in std::mem::take(events).into_iter().enumerate() {
        events.push((event, range.clone()));
        events
            .extend(new.next_if(|(after, _)| *after == position).map(|(_, event)| (event, range)));
    }
}

/// Puts each table in a `div`, which scrolls if the table is too wide.
fn wrap_tables(events: &mut Vec<Spanned<'_>>, has_right_to_left: bool) {
    let mut wrapped = Vec::with_capacity(events.len() + 2);
    let mut rest = events.drain(..);
    while let Some((event, range)) = rest.next() {
        if matches!(event, Event::Start(Tag::Table(_))) {
            let direction =
                if has_right_to_left { direction::attribute(rest.as_slice()) } else { "" };
            wrapped.push((
                html_event(format!(r#"<div class="table" tabindex="0"{direction}>"#)),
                range.clone(),
            ));
        }
        let is_end = event == Event::End(TagEnd::Table);
        wrapped.push((event, range.clone()));
        if is_end {
            wrapped.push((html_event("</div>\n"), range));
        }
    }
    drop(rest);
    *events = wrapped;
}
