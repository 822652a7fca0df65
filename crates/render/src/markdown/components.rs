//! The pass for components, which the parser writes as callouts with arguments.
//!
//! A component becomes the first of these that applies:
//!
//! 1. A call of the theme's `components/NAME.html`.
//! 2. A callout, which is left for that pass.
//! 3. Its body, below the arguments that are words or links.

use pulldown_cmark::Event;
use talkwiki_parser::markdown::{ComponentCall, Spanned};
use talkwiki_parser::{Code, Severity, nearest};
use tera::Value;

use super::callouts::{end_of_title, marker_at};
use super::calls::CLOSING_MARK;
use super::{Passage, Renderer, html_event, links, matching_end, plain_text, replace_with_html};

pub(super) fn rewrite<'a>(
    renderer: &mut Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut [Spanned<'a>],
) {
    if passage.is_untrusted() {
        return;
    }
    if passage.prose.markdown().contains('{') && renderer.may_call(passage) {
        note_shortcodes(renderer, passage, events);
    }
    for start in 0..events.len() {
        let Some(callout) = marker_at(events, start) else { continue };
        let Some(call) = ComponentCall::of(&callout) else { continue };
        let after_marker = callout.rest.to_owned();
        let range = events[start].1.clone();
        let head_end = matching_end(events, start + 1);
        let title_end = end_of_title(events, start + 3);
        let end = matching_end(events, start);

        let template = renderer.index.theme.component(&call.name);
        if let Some(template) = template.filter(|_| renderer.may_call(passage)) {
            let title = after_marker + &plain_text(&events[start + 3..title_end]);
            let args = arguments(renderer, passage, &call, title.trim());
            let mark = renderer.open_component(passage, &range, &template, args, call.args);
            replace_with_html(&mut events[start..=head_end], mark);
            events[end].0 = html_event(CLOSING_MARK);
            continue;
        }
        if call.falls_back_to_callout {
            continue;
        }
        let is_empty = after_marker.is_empty() && head_end == start + 3 && end == head_end + 1;
        if call.is_foreign {
            if is_empty {
                let message =
                    format!("talkwiki runs no components, so `{}` shows nothing", call.name);
                let hint = format!(
                    "write what it showed in Markdown, or add `theme/components/{}.html`",
                    call.name
                );
                renderer.warn(passage, Code::ForeignSyntax, &range, message, &hint);
            }
        } else if let Some(meant) = nearest(&call.name, renderer.index.theme.component_names())
            && renderer.may_call(passage)
        {
            let message = format!("the theme has no component `{}`", call.name);
            let hint = format!("did you mean `{meant}`?");
            renderer.warn(passage, Code::Component, &range, message, &hint);
        }
        (events[start].0, events[end].0) = (html_event(""), html_event(""));
        show_head(&mut events[start + 1..=head_end], after_marker, title_end - (start + 1));
    }
}

/// Notes each call of one of the theme's components that is written as a shortcode of Zola's.
fn note_shortcodes(renderer: &mut Renderer<'_>, passage: &Passage<'_>, events: &[Spanned<'_>]) {
    let markdown = passage.prose.markdown();
    for (_, range) in events.iter().filter(|(event, _)| matches!(event, Event::Text(_))) {
        for (offset, _) in markdown.get(range.clone()).unwrap_or_default().match_indices('{') {
            let start = range.start + offset;
            let Some((name, has_body)) = shortcode(&markdown[start..]) else { continue };
            if renderer.index.theme.component(name).is_none() {
                continue;
            }
            let message =
                format!("this is shown as text, and does not call the component `{name}`");
            let hint = match has_body {
                true => {
                    format!("write `::: {name} key=\"value\"` above the body, and `:::` below it")
                }
                false => format!("write `::: {name} key=\"value\" :::` on a line of its own"),
            };
            renderer.warn(passage, Code::Component, &(start..start + 2), message, &hint);
            if let Some(note) = renderer.warnings.last_mut() {
                note.severity = Severity::Note;
            }
        }
    }
}

/// The name in the `{{ name(` or `{% name(` that `text` starts with, and whether a body follows.
fn shortcode(text: &str) -> Option<(&str, bool)> {
    let call = text.strip_prefix("{{").or_else(|| text.strip_prefix("{%"))?.trim_start();
    let end = call.find(|c: char| !c.is_alphanumeric() && !"_-".contains(c))?;
    call[end..].starts_with('(').then(|| (&call[..end], text.starts_with("{%")))
}

/// The `args` of a template. They are text, and those that are links hold the resolved address.
fn arguments(
    renderer: &Renderer<'_>,
    passage: &Passage<'_>,
    call: &ComponentCall,
    title: &str,
) -> Value {
    let mut args = tera::Map::default();
    if !title.is_empty() {
        args.insert("title".into(), title.into());
    }
    for (key, value) in &call.args {
        let link = ComponentCall::link(key, value);
        let address = link.map(|link| links::address(renderer, passage, &link));
        args.insert(key.clone().into(), address.as_ref().unwrap_or(value).as_str().into());
    }
    args.into()
}

/// Shows a component's first paragraph without its marker: the title in bold, and then an argument
/// on each line.
fn show_head(head: &mut [Spanned<'_>], after_marker: String, title_end: usize) {
    let has_title = !after_marker.is_empty() || title_end > 2;
    let last = head.len() - 1;
    if !has_title && title_end == last {
        return replace_with_html(head, "");
    }
    for (event, _) in head.iter_mut().filter(|(event, _)| *event == Event::SoftBreak) {
        *event = Event::HardBreak;
    }
    head[0].0 = html_event(if has_title { "<p><strong>" } else { "<p>" });
    head[1].0 = Event::Text(after_marker.into());
    head[last].0 = html_event("</p>\n");
    head[title_end].0 = html_event(match (has_title, title_end == last) {
        (false, _) => "",
        (true, true) => "</strong></p>\n",
        (true, false) => "</strong><br />\n",
    });
}
