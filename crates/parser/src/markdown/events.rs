//! Turns Markdown into events. This is the one place where the Markdown parser is set up.
//!
//! 1. [`cjk_emphasis`] pads the emphasis that CommonMark would miss.
//! 2. Characters that are known to mislead the parser are masked, as [`mask`] describes.
//! 3. The text is parsed. If the events show more that was misread, that is masked and the text is
//!    parsed again.
//! 4. Masked characters and [`linked_embeds`] are restored, and an article's [`inline_footnotes`]
//!    are rewritten.

use std::ops::Range;

use pulldown_cmark::{CowStr, Event, LinkType, Options, Parser, Tag, TagEnd};

use super::html::MarkupDetector;
use super::mask::{self, Mask};
use super::{cjk_emphasis, formulas, inline_footnotes, linked_embeds};
use crate::source::has_mark;

pub(super) const MAX_NESTING: usize = 128;
/// The most times that a text is parsed. Each round of masking can uncover more to mask, but real
/// text needs only one.
const MAX_ROUNDS: usize = 3;

/// An event and the bytes of Markdown that it came from.
pub type Spanned<'a> = (Event<'a>, Range<usize>);

/// The kind of text, which decides what it may do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// An article. It may hold raw HTML.
    Article,
    /// Untrusted blocks of text. Raw HTML is text, and nothing written stays unseen.
    Post,
    /// One untrusted line, such as a subject: inline markup only.
    Line,
}

pub(crate) fn parser(text: &str) -> Parser<'_> {
    Parser::new_ext(text, EXTENSIONS)
}

pub(crate) const EXTENSIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_MATH)
    .union(Options::ENABLE_WIKILINKS);

/// The code blocks and code spans of `text`, in order.
pub(crate) fn code_ranges(text: &str) -> Vec<Range<usize>> {
    let is_code = |event: &Event| matches!(event, Event::Code(_) | Event::Start(Tag::CodeBlock(_)));
    let events = parser(text).into_offset_iter();
    events.filter(|(event, _)| is_code(event)).map(|(_, range)| range).collect()
}

/// Whether `offset` is in one of `ranges`, which are in order.
pub(crate) fn is_inside(ranges: &[Range<usize>], offset: usize) -> bool {
    ranges
        .get(ranges.partition_point(|range| range.end <= offset))
        .is_some_and(|range| range.contains(&offset))
}

/// Parses `text` as the given kind of Markdown.
pub(super) fn events(text: &str, dialect: Dialect) -> Vec<Spanned<'_>> {
    match dialect {
        Dialect::Line => line_events(text),
        Dialect::Post => block_events(text, dialect),
        Dialect::Article => {
            let mut events = block_events(text, dialect);
            inline_footnotes::rewrite(&mut events, text);
            events
        }
    }
}

/// Parses a line as the inside of a heading, where no block can start.
fn line_events(text: &str) -> Vec<Spanned<'_>> {
    if text.bytes().all(|byte| !b"*_`~[<&\\$\n".contains(&byte)) {
        return vec![(Event::Text(text.into()), 0..text.len())];
    }
    let heading = format!("# {} #", text.replace('\n', " "));
    let offset_in_text = |offset: usize| offset.saturating_sub(2).min(text.len());
    block_events(&heading, Dialect::Line)
        .into_iter()
        .filter(|(e, _)| {
            !matches!(e, Event::Start(Tag::Heading { .. }) | Event::End(TagEnd::Heading(_)))
        })
        .map(|(event, range)| {
            (event.into_static(), offset_in_text(range.start)..offset_in_text(range.end))
        })
        .collect()
}

/// Parses `text` with its CJK emphasis padded, and gives ranges in the unpadded text.
fn block_events(text: &str, dialect: Dialect) -> Vec<Spanned<'_>> {
    let Some((padded, pads)) = cjk_emphasis::insert_padding(text) else {
        return masked_events(text, dialect);
    };
    let unpadded = |offset: usize| offset - pads.partition_point(|&pad| pad < offset);
    let events = masked_events(&padded, dialect).into_iter();
    events
        .map(|(event, range)| (mask::unmask(event), unpadded(range.start)..unpadded(range.end)))
        .collect()
}

/// Parses `text`, masking what the parser misreads until it misreads nothing.
fn masked_events(text: &str, dialect: Dialect) -> Vec<Spanned<'_>> {
    let mut mask = Mask::new(text);
    mask.mask_all(formulas::line_breaks_in_blocks(text));
    if dialect == Dialect::Post {
        mask.mask_all(mask::html_block_openers(text));
    }
    let embeds = linked_embeds::find(text);
    let is_mark = |&at: &usize| b"[]|_".contains(&text.as_bytes()[at]);
    mask.mask_all(embeds.iter().cloned().flatten().filter(is_mark).collect());
    let elements = (dialect == Dialect::Article).then(|| MarkupDetector::of(text));
    let mut events = Vec::new();
    for _ in 0..MAX_ROUNDS {
        let misread;
        (events, misread) = match mask.text() {
            None => parse(text, dialect, elements.as_ref()),
            Some(masked) => {
                let (events, misread) = parse(masked, dialect, elements.as_ref());
                (events.into_iter().map(|(e, range)| (mask::unmask(e), range)).collect(), misread)
            }
        };
        if misread.is_empty() {
            break;
        }
        mask.mask_all(misread);
    }
    linked_embeds::restore(&mut events, &embeds, text);
    events
}

/// Parses `text` once. Returns its events, with neighbouring texts joined, and the offsets of the
/// characters that were misread. Without `elements`, all raw HTML is text.
fn parse<'a>(
    text: &'a str,
    dialect: Dialect,
    elements: Option<&MarkupDetector<'_>>,
) -> (Vec<Spanned<'a>>, Vec<usize>) {
    let is_markup = |html: &str, is_inline| {
        elements.is_some_and(|elements| elements.is_markup(html, is_inline))
    };
    let mut events: Vec<Spanned<'a>> = Vec::with_capacity(text.len() / 24 + 16);
    let mut misread = Vec::new();
    let mut parser = parser(text).into_offset_iter();
    let mut depth = 0;
    // Past the limit the text is refused, so no more of it is needed.
    while let Some((event, range)) = parser.next().filter(|_| depth <= MAX_NESTING + 1) {
        depth += usize::from(matches!(event, Event::Start(_)));
        depth -= usize::from(matches!(event, Event::End(_)));
        let event = match event {
            Event::InlineHtml(html) | Event::Html(html) if elements.is_none() => Event::Text(html),
            Event::InlineHtml(html) if !is_markup(&html, true) => Event::Text(html),
            Event::Start(Tag::HtmlBlock) if !is_markup(text[range.clone()].trim_start(), false) => {
                misread.extend(text[range.clone()].find('<').map(|at| range.start + at));
                event
            }
            Event::End(TagEnd::TableRow) if dialect == Dialect::Post => {
                show_extra_cells(&mut events, range.end, text);
                event
            }
            _ => {
                let definitions = parser.reference_definitions();
                mask::find_misread(text, &event, &range, definitions, &mut misread);
                event
            }
        };
        // An escaped `=`, `#` or `^` becomes an event of its own, so that no later pass reads it as
        // syntax.
        if let Event::Text(words) = &event
            && is_escaped_mark(text, range.start)
            && words.as_bytes().first() == text.as_bytes().get(range.start)
            && events.last().is_none_or(|(last, before)| {
                matches!(last, Event::Start(_)) || before.end < range.start
            })
        {
            events.push((Event::Text(words[..1].to_owned().into()), range.start..range.start + 1));
            events.push((Event::Text(words[1..].to_owned().into()), range.start + 1..range.end));
            continue;
        }
        push_joined(&mut events, event, range, text);
    }
    if dialect == Dialect::Post {
        show_unused_definitions(&mut events, parser.reference_definitions(), text);
    }
    (events, misread)
}

/// Whether a backslash stands before `at`, and keeps it from being `==`, `#tag` or `^name`.
fn is_escaped_mark(text: &str, at: usize) -> bool {
    let Some(before) = text.get(..at).and_then(|before| before.strip_suffix('\\')) else {
        return false;
    };
    match text[at..].split_at_checked(1) {
        Some(("=", after)) => {
            before.ends_with('=') || after.trim_start_matches('\\').starts_with('=')
        }
        Some(("#" | "^", _)) => before.chars().next_back().is_none_or(char::is_whitespace),
        _ => false,
    }
}

/// Adds `event`, or joins it to the last one if both are text or both are HTML.
fn push_joined<'a>(
    events: &mut Vec<Spanned<'a>>,
    event: Event<'a>,
    range: Range<usize>,
    text: &'a str,
) {
    match (events.last_mut(), event) {
        (Some((Event::Text(last), last_range)), Event::Text(next))
        | (Some((Event::Html(last), last_range)), Event::Html(next)) => {
            let is_verbatim =
                |part: &CowStr, range: &Range<usize>| match (part, text.get(range.clone())) {
                    (CowStr::Borrowed(part), Some(source)) => std::ptr::eq(source, *part),
                    _ => false,
                };
            if last_range.end == range.start
                && is_verbatim(last, last_range)
                && is_verbatim(&next, &range)
            {
                *last = text[last_range.start..range.end].into();
            } else if last.len() < 4096 {
                *last = [last.as_ref(), next.as_ref()].concat().into();
            } else {
                // Copying a long text once for each piece would take quadratic time.
                let is_text = matches!(events.last(), Some((Event::Text(_), _)));
                events.push((if is_text { Event::Text(next) } else { Event::Html(next) }, range));
                return;
            }
            last_range.end = range.end;
        }
        (_, event) => events.push((event, range)),
    }
}

/// Adds a row's surplus cells to its last cell. GFM drops them, but a post may hide nothing.
fn show_extra_cells<'a>(events: &mut Vec<Spanned<'a>>, row_end: usize, text: &'a str) {
    let Some((cell_end, cell)) = events.pop() else { return };
    let rest = text
        .get(cell.end..row_end)
        .filter(|rest| rest.contains(|c: char| c != '|' && !c.is_whitespace()));
    events.extend(
        rest.map(|rest| (Event::Text(format!(" {}", rest.trim()).into()), cell.end..row_end)),
    );
    events.push((cell_end, if rest.is_some() { cell.start..row_end } else { cell }));
}

/// Shows each link definition that nothing uses as code. `[//]: # (text)` is Markdown's way to hide
/// text, and a post may hide none.
fn show_unused_definitions<'a>(
    events: &mut Vec<Spanned<'a>>,
    definitions: &pulldown_cmark::RefDefs<'_>,
    text: &'a str,
) {
    if !has_mark(text, "]:") {
        return;
    }
    let mut shown: Vec<Range<usize>> = Vec::new();
    for (event, range) in events.iter() {
        match event {
            Event::Start(Tag::Link { link_type, id, .. } | Tag::Image { link_type, id, .. })
                if matches!(
                    link_type,
                    LinkType::Reference | LinkType::Collapsed | LinkType::Shortcut
                ) =>
            {
                shown.extend(definitions.get(id).map(|definition| definition.span.clone()));
                shown.push(range.clone());
            }
            Event::Start(
                Tag::Paragraph
                | Tag::Heading { .. }
                | Tag::CodeBlock(_)
                | Tag::Table(_)
                | Tag::Link { .. }
                | Tag::Image { .. },
            )
            | Event::Text(_)
            | Event::Code(_)
            | Event::InlineMath(_)
            | Event::DisplayMath(_) => shown.push(range.clone()),
            _ => {}
        }
    }
    shown.sort_by_key(|range| range.start);
    shown.push(text.len()..text.len());
    let mut from = 0;
    for range in shown {
        // The parser forgets a definition whose label repeats, so look at what it left unshown.
        let gap = text.get(from..range.start).unwrap_or_default();
        let label = gap.match_indices('[').find(|(at, _)| !gap[*at..].starts_with("[^"));
        if let Some((at, _)) = label.filter(|(at, _)| gap[*at..].contains("]:")) {
            let hidden = from + at..from + gap.trim_end().len();
            events.push((Event::Start(Tag::Paragraph), hidden.clone()));
            events.push((Event::Code(text[hidden.clone()].into()), hidden.clone()));
            events.push((Event::End(TagEnd::Paragraph), hidden));
        }
        from = from.max(range.end);
    }
}
