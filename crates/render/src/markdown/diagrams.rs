//! The pass that draws Mermaid code blocks. Each becomes an `<img>`, so that it can run, load and
//! restyle nothing.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use pulldown_cmark::{CodeBlockKind, Event, Tag};
use talkwiki_parser::Code;
use talkwiki_parser::markdown::Spanned;
use talkwiki_parser::markdown::html::Fragment;

use super::{Passage, Renderer, code, matching_end, plain_text, replace_with_html};
use crate::diagram;
use crate::text::{escape, shorten};

/// The limit on all the Mermaid source of one page. Each diagram counts as at least `MIN_COST`
/// bytes.
const MAX_PAGE_BYTES: usize = 128 << 10;
const MIN_COST: usize = 512;
const DESCRIPTION_BYTES: usize = 400;
/// Below this share of its size a picture is too small to read, so it scrolls instead.
const MIN_SCALE: f64 = 0.7;
/// The characters to percent-encode in a `data:` URL.
const DATA_URL_ESCAPES: &AsciiSet =
    &CONTROLS.add(b'"').add(b'#').add(b'%').add(b'&').add(b'<').add(b'>').add(b'?');

pub(super) fn rewrite<'a>(
    renderer: &mut Renderer<'a>,
    passage: &Passage<'a>,
    events: &mut [Spanned<'a>],
) {
    for start in 0..events.len() {
        let (Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))), range) = &events[start]
        else {
            continue;
        };
        // A post's words after the fence must be shown, so such a block is left to the code pass.
        if code::label(info) != "mermaid" || passage.is_untrusted() && info.trim().contains(' ') {
            continue;
        }
        let end = matching_end(events, start);
        let source = plain_text(&events[start..end]);
        renderer.diagram_bytes += source.len().max(MIN_COST);
        let drawn = if renderer.diagram_bytes > MAX_PAGE_BYTES {
            Err("the page has more than the limit of 128 KiB of diagrams".into())
        } else {
            diagram::draw(&source)
        };
        match drawn {
            Ok(svg) => {
                let html = figure(renderer, passage, &source, &svg);
                replace_with_html(&mut events[start..=end], renderer.protect_from_sanitizer(html));
            }
            Err(cause) => {
                let message = format!("this diagram is shown as code: {cause}");
                let hint = "correct or split it, or label the fence `text`";
                renderer.warn(passage, Code::Diagram, &range.clone(), message, hint);
            }
        }
    }
}

/// The image, with a button that enlarges it and a fold with its source.
fn figure(renderer: &Renderer<'_>, passage: &Passage<'_>, source: &str, svg: &str) -> String {
    let picture = Fragment::parse(svg);
    let root = picture.tags.first().map_or(&[][..], |root| &root.attributes);
    let attribute =
        |name: &str| root.iter().find(|(known, _)| known == name).map_or("", |(_, value)| value);
    let mut size =
        attribute("viewbox").split_whitespace().skip(2).map(|number| number.parse::<f64>());
    let mut next_length = || size.next().and_then(Result::ok).unwrap_or(400.0).ceil();
    let width = next_length();
    let height = next_length();
    let kind = escape(attribute("aria-roledescription").trim_end_matches("-v2"));
    let description = description(source, &picture.text);
    let [name, enlarge, close, as_text] =
        ["diagram", "diagram_enlarge", "close", "diagram_text"].map(|key| renderer.string(key));
    let id = escape(&format!("tw:diagram:{}{}", passage.id_prefix, renderer.protected_html.len()))
        .into_owned();
    // A post may hide nothing, so a source with comments, which the picture lacks, starts unfolded.
    let state = if passage.is_untrusted() && source.contains("%%") { " open" } else { "" };
    format!(
        "<figure class=\"diagram\" data-diagram=\"{kind}\"><div class=\"diagram-picture\" id=\"{id}\" popover tabindex=\"0\">\
         <button class=\"button\" type=\"button\" popovertarget=\"{id}\" popovertargetaction=\"hide\">{close}</button>\
         <img src=\"data:image/svg+xml,{}\" alt=\"{name}: {}\" width=\"{width}\" height=\"{height}\" style=\"--width:{width}px;min-width:{:.0}px\"></div>\
         <button class=\"button\" type=\"button\" popovertarget=\"{id}\">{enlarge}</button>\
         <details{state}><summary>{as_text}</summary><pre tabindex=\"0\"><code>{}</code></pre></details></figure>\n",
        utf8_percent_encode(svg, DATA_URL_ESCAPES),
        escape(&description),
        width * MIN_SCALE,
        escape(source),
    )
}

/// The image's alternative text: the diagram's `accTitle` and `accDescr`, or else its labels.
fn description(source: &str, labels: &str) -> String {
    let own = source.lines().filter_map(|line| {
        let (key, value) = line.split_once(':')?;
        matches!(key.trim(), "accTitle" | "accDescr").then_some(value.trim())
    });
    let own = Vec::from_iter(own).join(". ");
    let words = if own.is_empty() { labels } else { &own }.split_whitespace();
    shorten(&Vec::from_iter(words).join(" "), DESCRIPTION_BYTES)
}
