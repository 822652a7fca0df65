//! The pass that turns `==text==` into `<mark>`.

use pulldown_cmark::Event;
use talkwiki_parser::markdown::{Spanned, marks};

use super::html_event;

pub(super) fn rewrite(events: &mut Vec<Spanned<'_>>) {
    let mut marks = marks(events).into_iter().peekable();
    if marks.peek().is_none() {
        return;
    }
    for (position, (event, range)) in std::mem::take(events).into_iter().enumerate() {
        let Event::Text(text) = &event else {
            events.push((event, range));
            continue;
        };
        let mut from = 0;
        while let Some(mark) = marks.next_if(|mark| mark.event == position) {
            events.push((Event::Text(text[from..mark.offset].to_owned().into()), range.clone()));
            events.push((html_event(if mark.opens { "<mark>" } else { "</mark>" }), range.clone()));
            from = mark.offset + "==".len();
        }
        events.push((
            if from == 0 { event } else { Event::Text(text[from..].to_owned().into()) },
            range,
        ));
    }
}
