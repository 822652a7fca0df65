//! The pass that numbers footnotes in the order that they are cited, and moves them to the end of
//! their text.

use foldhash::HashMap;
use pulldown_cmark::{Event, Tag, TagEnd};
use talkwiki_parser::markdown::Spanned;

use super::{Passage, Renderer, html_event};
use crate::urls::encode_path;

struct Note<'a> {
    /// `None` until the note is cited.
    number: Option<usize>,
    events: Vec<Spanned<'a>>,
}

pub(super) fn rewrite<'a>(
    renderer: &Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut Vec<Spanned<'a>>,
) {
    if !events.iter().any(|(event, _)| matches!(event, Event::Start(Tag::FootnoteDefinition(_)))) {
        return;
    }
    let (mut notes, by_label) = take_notes(events);
    let id_prefix = crate::text::escape(&passage.id_prefix);
    let encoded_id_prefix = encode_path(&passage.id_prefix).replace("%3A", ":");
    let mut cited = 0;
    let mut cite = |events: &mut [Spanned<'a>], notes: &mut [Note<'a>]| {
        for (event, _) in events {
            let Event::FootnoteReference(label) = &*event else { continue };
            let Some(&note) = by_label.get(&label.to_lowercase()) else {
                *event = Event::Text(format!("[^{label}]").into());
                continue;
            };
            let is_first = notes[note].number.is_none();
            cited += usize::from(is_first);
            let number = *notes[note].number.get_or_insert(cited);
            let id = if is_first {
                format!(r#" id="fnref:{id_prefix}{number}""#)
            } else {
                String::new()
            };
            let link = format!(r##"<a href="#fn:{encoded_id_prefix}{number}"{id}>{number}</a>"##);
            *event = html_event(format!(r#"<sup class="footnote">{link}</sup>"#));
        }
    };
    cite(events, &mut notes);
    for position in 0..notes.len() {
        let mut inside = std::mem::take(&mut notes[position].events);
        cite(&mut inside, &mut notes);
        notes[position].events = inside;
    }

    // A note that is never cited is kept, after the others, so that no text is lost.
    notes.sort_by_key(|note| note.number.unwrap_or(usize::MAX));
    let label = renderer.string("footnote_back");
    let html = |html: String| (html_event(html), 0..0);
    events.push(html("<ol class=\"footnotes\">\n".into()));
    for mut note in notes {
        let closing = note.events.pop_if(|(event, _)| *event == Event::End(TagEnd::Paragraph));
        let id = note.number.map(|number| format!(r#" id="fn:{id_prefix}{number}""#));
        events.push(html(format!("<li{}>", id.unwrap_or_default())));
        events.append(&mut note.events);
        events.extend(note.number.map(|number| {
            html(format!(r##" <a class="footnote-back" href="#fnref:{encoded_id_prefix}{number}" aria-label="{label}">↩</a>"##))
        }));
        events.extend(closing);
        events.push(html("</li>\n".into()));
    }
    events.push(html("</ol>\n".into()));
}

/// Moves the footnote definitions out of `events`. Returns them, and the position of the first with
/// each label.
fn take_notes<'a>(events: &mut Vec<Spanned<'a>>) -> (Vec<Note<'a>>, HashMap<String, usize>) {
    let mut notes = Vec::new();
    let mut by_label = HashMap::default();
    let mut open = Vec::new();
    for (event, range) in std::mem::take(events) {
        match (event, open.last()) {
            (Event::Start(Tag::FootnoteDefinition(label)), _) => {
                by_label.entry(label.to_lowercase()).or_insert(notes.len());
                open.push(notes.len());
                notes.push(Note { number: None, events: Vec::new() });
            }
            (Event::End(TagEnd::FootnoteDefinition), _) => drop(open.pop()),
            (event, Some(&note)) => notes[note].events.push((event, range)),
            (event, None) => events.push((event, range)),
        }
    }
    (notes, by_label)
}
