//! The pass that sets `dir` on lists and quotes, so that their markers are on the side where their
//! text starts.

use pulldown_cmark::{Event, Tag};
use talkwiki_parser::markdown::Spanned;

use super::{Passage, html_event};
use crate::text::has_byte;

/// How many events into a block its first letter is looked for.
const MAX_EVENTS: usize = 32;

/// This must be the last pass: it replaces start events and leaves their end events.
pub(super) fn rewrite(passage: &Passage<'_>, events: &mut [Spanned<'_>]) {
    if !has_right_to_left(passage.prose.markdown()) {
        return;
    }
    for position in 0..events.len() {
        let opening = match events[position].0 {
            Event::Start(Tag::BlockQuote(_)) => "blockquote".to_owned(),
            Event::Start(Tag::List(None)) => "ul".to_owned(),
            Event::Start(Tag::List(Some(start))) => format!(r#"ol start="{start}""#),
            _ => continue,
        };
        events[position].0 = html_event(format!("<{opening}{}>\n", attribute(&events[position..])));
    }
}

/// Whether `text` has a lead byte of the UTF-8 ranges of Hebrew, Arabic and their neighbours.
pub(super) fn has_right_to_left(text: &str) -> bool {
    has_byte(text, |byte| matches!(byte, 0xD6..=0xDF))
}

/// The `dir` attribute for a block whose text starts in `events`.
pub(super) fn attribute(events: &[Spanned<'_>]) -> &'static str {
    let first = events.iter().take(MAX_EVENTS).find_map(|(event, _)| match event {
        Event::Text(text) => text.chars().find(|c| c.is_alphabetic()),
        _ => None,
    });
    match first {
        None => "",
        Some('\u{590}'..='\u{8FF}' | '\u{FB1D}'..='\u{FDFF}' | '\u{FE70}'..='\u{FEFC}') => {
            r#" dir="rtl""#
        }
        Some(_) => r#" dir="ltr""#,
    }
}
