//! Turns Obsidian's inline footnotes, `^[such as this]`, into ordinary footnotes.

use pulldown_cmark::{Event, Tag, TagEnd};

use super::Spanned;
use crate::source::has_mark;

/// Replaces each inline footnote by a reference, with its definition right after it.
pub(super) fn rewrite(events: &mut Vec<Spanned<'_>>, markdown: &str) {
    if !has_mark(markdown, "^[") {
        return;
    }
    let boundaries = find_boundaries(events, markdown);
    let mut boundaries = boundaries.iter().enumerate().peekable();
    for (index, (event, range)) in std::mem::take(events).into_iter().enumerate() {
        let (Event::Text(text), Some((_, (next, _)))) = (&event, boundaries.peek()) else {
            events.push((event, range));
            continue;
        };
        if *next != index {
            events.push((event, range));
            continue;
        }
        let (mut parts, mut from) = (Vec::new(), 0);
        while let Some((number, &(_, offset))) =
            boundaries.next_if(|(_, (event, _))| *event == index)
        {
            parts.push(Event::Text(text[from..offset].to_owned().into()));
            if number % 2 == 0 {
                let label = || format!("^{number}").into();
                parts.extend([
                    Event::FootnoteReference(label()),
                    Event::Start(Tag::FootnoteDefinition(label())),
                ]);
                from = offset + "^[".len();
            } else {
                parts.push(Event::End(TagEnd::FootnoteDefinition));
                from = offset + "]".len();
            }
        }
        parts.push(Event::Text(text[from..].to_owned().into()));
        events.extend(parts.into_iter().map(|part| (part, range.clone())));
    }
}

/// Finds the start and the end of each inline footnote, in turn, as an event's index and an offset
/// in its text.
fn find_boundaries(events: &[Spanned<'_>], markdown: &str) -> Vec<(usize, usize)> {
    struct OpenNote {
        start: (usize, usize),
        depth: usize,
        open_brackets: usize,
        follows_word: bool,
    }
    let (mut boundaries, mut depth, mut is_code, mut open) =
        (Vec::new(), 0_usize, false, None::<OpenNote>);
    for (index, (event, range)) in events.iter().enumerate() {
        let text = match event {
            Event::Start(tag) => {
                (depth, is_code) =
                    (depth + 1, matches!(tag, Tag::CodeBlock(_) | Tag::Image { .. }));
                continue;
            }
            Event::End(_) => {
                (depth, is_code) = (depth.saturating_sub(1), false);
                open.take_if(|open| open.depth > depth);
                continue;
            }
            Event::Text(text)
                if !is_code && open.as_ref().is_none_or(|open| open.depth == depth) =>
            {
                text
            }
            _ => continue,
        };
        let source = markdown.get(range.start.saturating_sub(1)..range.end).unwrap_or(text);
        let may_open = source.contains("^[") && !source.contains("\\^[");
        for (at, bracket) in text.match_indices(['[', ']']) {
            let Some(note) = &mut open else {
                let before = text[..at].strip_suffix('^').filter(|_| may_open && bracket == "[");
                open = before.map(|before| OpenNote {
                    start: (index, before.len()),
                    depth,
                    open_brackets: 1,
                    follows_word: before
                        .ends_with(|c: char| c.is_alphanumeric() || ".,;!?)".contains(c)),
                });
                continue;
            };
            note.open_brackets =
                if bracket == "[" { note.open_brackets + 1 } else { note.open_brackets - 1 };
            let Some(note) = open.take_if(|note| note.open_brackets == 0) else { continue };
            // `^[a-z]+` is a regular expression.
            let has_words = note.start.0 < index
                || text[note.start.1..at].contains(|c: char| c == ' ' || !c.is_ascii());
            if (note.follows_word || has_words) && !text[at + 1..].starts_with(['+', '*', '{']) {
                boundaries.extend([note.start, (index, at)]);
            }
        }
    }
    boundaries
}
