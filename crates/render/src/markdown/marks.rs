//! `==highlight==`.

use pulldown_cmark::Event;
use talkwiki_parser::markdown::Spanned;

use super::markup;

/// A `==`: the index of its event, and its offset in that event's text.
type Mark = (usize, usize);

pub(super) fn rewrite(events: &mut Vec<Spanned<'_>>) {
    let has_mark =
        |(event, _): &Spanned<'_>| matches!(event, Event::Text(text) if text.contains("=="));
    if !events.iter().any(has_mark) {
        return;
    }
    let mut tags = paired(events);
    tags.sort_unstable();
    let mut tags = tags.into_iter().peekable();
    for (index, (event, range)) in std::mem::take(events).into_iter().enumerate() {
        let Event::Text(text) = &event else {
            events.push((event, range));
            continue;
        };
        let mut from = 0;
        while let Some(((_, at), tag)) = tags.next_if(|((event, _), _)| *event == index) {
            events.push((Event::Text(text[from..at].to_owned().into()), range.clone()));
            events.push((markup(tag), range.clone()));
            from = at + 2;
        }
        events.push((
            if from == 0 { event } else { Event::Text(text[from..].to_owned().into()) },
            range,
        ));
    }
}

/// The marks that have a partner in the same element, each with its tag.
fn paired(events: &[Spanned<'_>]) -> Vec<(Mark, &'static str)> {
    let mut tags = Vec::new();
    let mut open: Vec<Option<Mark>> = vec![None];
    for (index, (event, _)) in events.iter().enumerate() {
        let (Event::Text(text), Some(opening)) = (event, open.last_mut()) else {
            match event {
                Event::Start(_) => open.push(None),
                Event::End(_) => drop(open.pop()),
                // A heading or callout that is already HTML ends its line.
                Event::InlineHtml(html) if html.ends_with('\n') => {
                    open.iter_mut().for_each(|o| *o = None)
                }
                _ => {}
            }
            continue;
        };
        for (at, _) in text.match_indices("==") {
            let (before, after) = (text[..at].chars().next_back(), text[at + 2..].chars().next());
            let touches = |side: Option<char>| side.is_none_or(|c| !c.is_whitespace() && c != '=');
            // `a==b` compares, and so does `a == b`.
            let is_apart =
                |side: Option<char>| side.is_none_or(|c| !c.is_ascii_alphanumeric() && c != '=');
            match opening.take_if(|_| touches(before) && after != Some('=')) {
                Some(start) => tags.extend([(start, "<mark>"), ((index, at), "</mark>")]),
                None if touches(after) && is_apart(before) => *opening = Some((index, at)),
                None => {}
            }
        }
    }
    tags
}
