//! Puts the marks of a list or a quote on the side where its text starts.

use pulldown_cmark::{Event, Tag};
use talkwiki_parser::markdown::Spanned;

use super::{Passage, markup};
use crate::text::has_byte;

/// How far into a block its first letter is looked for.
const MAX_EVENTS: usize = 32;

/// This comes last, since it leaves ends without their starts.
pub(super) fn rewrite(passage: &Passage<'_>, events: &mut [Spanned<'_>]) {
    if !has_right_to_left(passage.prose.markdown()) {
        return;
    }
    for index in 0..events.len() {
        let opening = match events[index].0 {
            Event::Start(Tag::BlockQuote(_)) => "blockquote".to_owned(),
            Event::Start(Tag::List(None)) => "ul".to_owned(),
            Event::Start(Tag::List(Some(start))) => format!(r#"ol start="{start}""#),
            _ => continue,
        };
        events[index].0 = markup(format!("<{opening}{}>\n", attribute(&events[index..])));
    }
}

pub(super) fn has_right_to_left(text: &str) -> bool {
    has_byte(text, |byte| matches!(byte, 0xD6..=0xDF))
}

/// The `dir` of a block whose text starts in `events`.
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
