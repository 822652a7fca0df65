//! `==highlight==`.

use pulldown_cmark::{Event, Tag};

use super::Spanned;

/// A `==` that starts or ends a highlight.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Mark {
    /// The index of its event, which is text.
    pub event: usize,
    /// Where it stands in that text.
    pub offset: usize,
    /// Whether it starts the highlight.
    pub opens: bool,
}

/// The marks in `events` that have a partner in the same element, in order.
pub fn marks(events: &[Spanned<'_>]) -> Vec<Mark> {
    let mut marks = Vec::new();
    // The search for one character is far quicker, and nearly always ends the matter.
    let has_mark = |text: &str| text.contains('=') && text.contains("==");
    if !events.iter().any(|(event, _)| matches!(event, Event::Text(text) if has_mark(text))) {
        return marks;
    }
    // For each open element, the mark that waits for a partner.
    let mut waiting: Vec<Option<Mark>> = vec![None];
    let mut is_code = false;
    for (index, (event, _)) in events.iter().enumerate() {
        let (Event::Text(text), Some(opening), false) = (event, waiting.last_mut(), is_code) else {
            match event {
                Event::Start(tag) => {
                    is_code = matches!(tag, Tag::CodeBlock(_));
                    waiting.push(None);
                }
                Event::End(_) => {
                    is_code = false;
                    waiting.pop();
                }
                // A heading or callout that is already HTML ends its line.
                Event::InlineHtml(html) if html.ends_with('\n') => waiting.fill(None),
                _ => {}
            }
            continue;
        };
        for (offset, _) in text.match_indices("==") {
            let (before, after) =
                (text[..offset].chars().next_back(), text[offset + 2..].chars().next());
            let touches = |side: Option<char>| side.is_none_or(|c| !c.is_whitespace() && c != '=');
            // `a==b` compares, and so does `a == b`.
            let is_apart = before.is_none_or(|c| !c.is_ascii_alphanumeric() && c != '=');
            let mark = |opens| Mark { event: index, offset, opens };
            match opening.take_if(|_| touches(before) && after != Some('=')) {
                Some(start) => marks.extend([start, mark(false)]),
                None if touches(after) && is_apart => *opening = Some(mark(true)),
                None => {}
            }
        }
    }
    marks.sort_unstable();
    marks
}
