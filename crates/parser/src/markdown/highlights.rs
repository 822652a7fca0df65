//! Finds the pairs of `==` that highlight text.

use pulldown_cmark::{Event, Tag};

use super::Spanned;
use crate::source::has_mark;

/// A `==` that starts or ends a highlight.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Mark {
    /// The index of the text event that holds it.
    pub event: usize,
    /// Its offset in that event's text.
    pub offset: usize,
    /// Whether it starts the highlight.
    pub opens: bool,
}

/// Finds the marks in `events` that have a partner in the same element, in order.
pub fn marks(events: &[Spanned<'_>]) -> Vec<Mark> {
    let mut marks = Vec::new();
    // For each open element, the opening mark that has no partner yet.
    let mut unmatched: Vec<Option<Mark>> = vec![None];
    let mut is_code = false;
    for (index, (event, _)) in events.iter().enumerate() {
        let (Event::Text(text), Some(open_mark), false) = (event, unmatched.last_mut(), is_code)
        else {
            match event {
                Event::Start(tag) => {
                    is_code = matches!(tag, Tag::CodeBlock(_));
                    unmatched.push(None);
                }
                Event::End(_) => {
                    is_code = false;
                    unmatched.pop();
                }
                // A heading or callout that is already HTML ends its line.
                Event::InlineHtml(html) if html.ends_with('\n') => unmatched.fill(None),
                _ => {}
            }
            continue;
        };
        if !has_mark(text, "==") {
            continue;
        }
        for (offset, _) in text.match_indices("==") {
            let (before, after) =
                (text[..offset].chars().next_back(), text[offset + 2..].chars().next());
            let is_adjacent_to_text =
                |side: Option<char>| side.is_none_or(|c| !c.is_whitespace() && c != '=');
            // In `a==b` and `a == b`, the marks are a comparison.
            let may_open = before.is_none_or(|c| !c.is_ascii_alphanumeric() && c != '=');
            let mark = |opens| Mark { event: index, offset, opens };
            match open_mark.take_if(|_| is_adjacent_to_text(before) && after != Some('=')) {
                Some(start) => marks.extend([start, mark(false)]),
                None if is_adjacent_to_text(after) && may_open => *open_mark = Some(mark(true)),
                None => {}
            }
        }
    }
    marks.sort_unstable();
    marks
}
