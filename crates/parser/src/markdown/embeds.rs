//! `[![[map.png]]](address)`. The parser takes an embed for the end of any link around it, so
//! it is masked, and put back afterwards.

use std::ops::Range;

use pulldown_cmark::{Event, LinkType, Tag, TagEnd};

use super::Spanned;

/// How far the link's bracket and the embed's end are looked for.
const REACH: usize = 256;

/// The embeds that follow an open bracket on their line.
pub(super) fn inside_links(text: &str) -> Vec<Range<usize>> {
    let embeds = memchr::memmem::find_iter(text.as_bytes(), "![[").filter_map(|start| {
        let before = text[text.floor_char_boundary(start.saturating_sub(REACH))..start]
            .rsplit('\n')
            .next()?;
        let inside = &text[start + 3..text.floor_char_boundary(start + REACH)];
        let name = inside.split_once("]]")?.0;
        (before.matches('[').count() > before.matches(']').count()
            && !name.contains(['\n', '['])
            && !name.is_empty())
        .then_some(start..start + name.len() + "![[]]".len())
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
