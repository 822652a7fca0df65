//! Makes an embed work inside a link, as in `[![[map.png]]](address)`.
//!
//! The parser takes an embed for the end of any link around it. So the embed is masked before
//! parsing, and restored in the events afterwards.

use std::ops::Range;

use pulldown_cmark::{Event, LinkType, Tag, TagEnd};

use super::Spanned;
use crate::source::has_mark;

/// How far the link's bracket and the embed's end are looked for, in bytes.
const MAX_SCAN_BYTES: usize = 256;

/// Finds the embeds that follow an unclosed `[` on their line.
pub(super) fn find(text: &str) -> Vec<Range<usize>> {
    if !has_mark(text, "![[") {
        return Vec::new();
    }
    let embeds = memchr::memmem::find_iter(text.as_bytes(), "![[").filter_map(|start| {
        let before = text[text.floor_char_boundary(start.saturating_sub(MAX_SCAN_BYTES))..start]
            .rsplit('\n')
            .next()?;
        let inside = &text[start + 3..text.floor_char_boundary(start + MAX_SCAN_BYTES)];
        let name = inside.split_once("]]")?.0;
        let is_in_link = before.matches('[').count() > before.matches(']').count();
        let is_name = !name.is_empty() && !name.contains(['\n', '[']);
        (is_in_link && is_name).then_some(start..start + name.len() + "![[]]".len())
    });
    embeds.collect()
}

/// Turns each of `embeds` from text into an embed again.
pub(super) fn restore<'a>(
    events: &mut Vec<Spanned<'a>>,
    embeds: &[Range<usize>],
    markdown: &'a str,
) {
    if embeds.is_empty() {
        return;
    }
    let mut is_code = false;
    for (event, range) in std::mem::take(events) {
        let (Event::Text(text), false) = (&event, is_code) else {
            is_code = matches!(event, Event::Start(Tag::CodeBlock(_)))
                || is_code && matches!(event, Event::Text(_));
            events.push((event, range));
            continue;
        };
        let (mut rest, first) =
            (&**text, embeds.partition_point(|embed| embed.start < range.start));
        for embed in embeds[first..].iter().take_while(|embed| embed.end <= range.end) {
            let written = &markdown[embed.clone()];
            let Some((before, after)) = rest.split_once(written) else { continue };
            let dest_url = written[3..written.len() - 2].into();
            let link_type = LinkType::WikiLink { has_pothole: written.contains('|') };
            events.extend([
                (Event::Text(before.to_owned().into()), range.clone()),
                (
                    Event::Start(Tag::Image {
                        link_type,
                        dest_url,
                        title: "".into(),
                        id: "".into(),
                    }),
                    embed.clone(),
                ),
                (Event::End(TagEnd::Image), embed.clone()),
            ]);
            rest = after;
        }
        events.push((Event::Text(rest.to_owned().into()), range));
    }
}
