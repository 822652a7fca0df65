//! The pass for GitHub's alerts and Obsidian's callouts, `> [!TYPE] Title`, and for tabs, which the
//! parser writes as callouts.

use pulldown_cmark::{Event, Tag, TagEnd};
use talkwiki_parser::markdown::{Callout, Spanned};

use super::{Passage, Renderer, direction, html_event, matching_end, replace_with_html};
use crate::text::{capitalize, escape};

pub(super) fn rewrite<'a>(
    renderer: &Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut [Spanned<'a>],
) {
    let mut has_right_to_left = None;
    for start in 0..events.len() {
        // The styles in `[!note|wide]` are not shown, so a post, which may hide no words, cannot
        // have them.
        let is_allowed =
            |callout: &Callout<'_>| callout.styles.is_empty() || !passage.is_untrusted();
        let Some(callout) = marker_at(events, start).filter(is_allowed) else { continue };
        let kind = callout.kind.to_lowercase();
        let (outer, inner, state) = match callout.starts_open {
            None => ("div", "p", ""),
            Some(is_open) => ("details", "summary", if is_open { " open" } else { "" }),
        };
        let mut title = callout.rest.to_owned();
        let title_end = end_of_title(events, start + 3);
        if title.is_empty() && title_end == start + 3 {
            let translated = renderer.index.theme.string(&format!("callout_{kind}"));
            title = if translated.is_empty() { capitalize(&kind) } else { translated.to_owned() };
        }

        let quote_end = matching_end(events, start);
        let paragraph_end = matching_end(events, start + 1);
        if kind == "tw-tabs" {
            replace_with_html(&mut events[start..=paragraph_end], r#"<div class="tab-group">"#);
            events[quote_end].0 = html_event("</div>\n");
            continue;
        }
        let (class, kind) =
            if kind == "tw-tab" { ("tab-panel", "tab".into()) } else { ("callout", escape(&kind)) };
        let may_be_right_to_left = *has_right_to_left
            .get_or_insert_with(|| direction::has_right_to_left(passage.prose.markdown()));
        let side = if may_be_right_to_left {
            direction::attribute(&events[title_end..quote_end])
        } else {
            ""
        };
        events[start].0 =
            html_event(format!(r#"<{outer} class="{class}" data-callout="{kind}"{side}{state}>"#));
        events[start + 1].0 = html_event(format!(r#"<{inner} class="{class}-title">"#));
        events[start + 2].0 = Event::Text(title.into());
        events[paragraph_end].0 = html_event("</p>\n");
        let rest = if title_end == paragraph_end { "" } else { "<p>" };
        events[title_end].0 = html_event(format!("</{inner}>\n{rest}"));
        events[quote_end].0 = html_event(format!("</{outer}>\n"));
    }
}

/// The marker of the callout that starts at `start`, if one does.
pub(super) fn marker_at<'e>(events: &'e [Spanned<'_>], start: usize) -> Option<Callout<'e>> {
    match &events[start..] {
        [
            (Event::Start(Tag::BlockQuote(_)), _),
            (Event::Start(Tag::Paragraph), _),
            (Event::Text(text), _),
            ..,
        ] => Callout::parse(text),
        _ => None,
    }
}

/// The position of the event that ends a callout's title: the first line end outside emphasis and
/// links.
pub(super) fn end_of_title(events: &[Spanned<'_>], mut position: usize) -> usize {
    loop {
        match events.get(position) {
            Some((Event::SoftBreak | Event::HardBreak | Event::End(TagEnd::Paragraph), _)) => {
                return position;
            }
            Some(_) => position = matching_end(events, position) + 1,
            None => return events.len() - 1,
        }
    }
}
