//! Masks single characters, so that the parser reads them as plain text.
//!
//! The parser has no option for `[[1]](url)`, for prices, or for leaving HTML blocks as text. So
//! the character that misleads it is replaced by a control character, and restored in the events.
//! Both take one byte, so every range stays true.

use std::ops::Range;

use pulldown_cmark::{CowStr, Event, LinkType, RefDefs, Tag};

use super::cjk_emphasis::PAD;
use super::formulas::is_false_formula;
use super::html::tag_name;
use super::syntax::has_scheme;
use crate::source::{has_mark, lines_from};

/// Each character that can be masked, its placeholder, and what that is restored to. A `>` is
/// masked only where it is a quote mark, so it comes back as a space.
const PLACEHOLDERS: [(u8, u8, char); 10] = [
    (b'<', 1, '<'),
    (b'[', 2, '['),
    (b']', 3, ']'),
    (b'|', 4, '|'),
    (b'$', 5, '$'),
    (b'\n', 16, '\n'),
    (b'>', 17, ' '),
    (b'_', 18, '_'),
    (b'~', 19, '~'),
    (b'*', 20, '*'),
];

/// A text, and a copy of it in which some characters are masked.
pub(super) struct Mask<'a> {
    original: &'a str,
    masked: Option<String>,
}

impl<'a> Mask<'a> {
    pub(super) fn new(original: &'a str) -> Self {
        Self { original, masked: None }
    }

    /// The masked text, if anything is masked.
    pub(super) fn text(&self) -> Option<&str> {
        self.masked.as_deref()
    }

    /// Masks the character at each offset. A letter is put in lower case, and stays so.
    pub(super) fn mask_all(&mut self, offsets: Vec<usize>) {
        if offsets.is_empty() {
            return;
        }
        let mut bytes = self.masked.take().unwrap_or_else(|| self.original.into()).into_bytes();
        for offset in offsets {
            if let Some(&(_, placeholder, _)) =
                PLACEHOLDERS.iter().find(|(b, ..)| bytes.get(offset) == Some(b))
            {
                bytes[offset] = placeholder;
            } else if let Some(letter) = bytes.get_mut(offset) {
                letter.make_ascii_lowercase();
            }
        }
        self.masked = String::from_utf8(bytes).ok();
    }
}

/// Copies `text` with the start of each HTML block masked, for a pass that needs only the block
/// structure.
pub(crate) fn hide_html_blocks(text: &str) -> String {
    let mut mask = Mask::new(text);
    mask.mask_all(html_block_openers(text));
    mask.masked.unwrap_or_else(|| text.to_owned())
}

/// The offset of each `<` that could open an HTML block.
pub(super) fn html_block_openers(text: &str) -> Vec<usize> {
    if !has_mark(text, "<") {
        return Vec::new();
    }
    let opener = |(start, line): (usize, &str)| {
        let at = line.find('<')?;
        let before = line[..at].rsplit("]:").next().filter(|_| line.contains("[^"));
        let is_marker = |byte: u8| byte.is_ascii_digit() || b" \t>-+*.)".contains(&byte);
        let inside = line[at + 1..].split(['>', ' ', '\t', '/']).next().unwrap_or_default();
        let is_autolink = inside.starts_with(char::is_alphanumeric) && inside.contains([':', '@']);
        (before.unwrap_or(&line[..at]).bytes().all(is_marker) && !is_autolink).then_some(start + at)
    };
    lines_from(text, 0).filter_map(opener).collect()
}

/// If the parser misread this event, adds the offsets of the characters that misled it to
/// `misread`.
pub(super) fn find_misread(
    text: &str,
    event: &Event<'_>,
    range: &Range<usize>,
    definitions: &RefDefs<'_>,
    misread: &mut Vec<usize>,
) {
    let after = text.get(range.end..).unwrap_or_default();
    match event {
        Event::Start(Tag::Link { link_type: LinkType::WikiLink { .. }, dest_url, .. }) => {
            let reference = after.strip_prefix('[').and_then(|rest| within_line(rest, ']'));
            let is_link_text = after
                .strip_prefix('(')
                .and_then(|rest| within_line(rest, ')'))
                .is_some_and(|inside| is_destination(dest_url, inside))
                || reference.is_some_and(|label| definitions.get(label).is_some());
            if is_link_text {
                // `[[1]](url)`: an ordinary link whose text is in brackets.
                misread.extend([range.start + 1, range.end - 2]);
            } else if definitions.get(dest_url).is_some_and(|link| has_scheme(&link.dest)) {
                // `[[1]]` with `[1]: url`: a citation.
                misread.extend([range.start, range.end - 1]);
            }
        }
        Event::InlineMath(formula) | Event::DisplayMath(formula)
            if is_false_formula(text, formula, range) || ends_in_address(&text[..range.start]) =>
        {
            let marks = if matches!(event, Event::InlineMath(_)) { 1 } else { 2 };
            misread.extend((range.start..range.start + marks).chain(range.end - marks..range.end));
        }
        // In `https://example.org/__init__.py`, the underscores are part of the address.
        Event::Start(Tag::Emphasis | Tag::Strong | Tag::Strikethrough)
            if ends_in_address(&text[..range.start]) =>
        {
            let marks = text[range.clone()].bytes().take_while(|byte| {
                b"_~".contains(byte)
                    || *byte == b'*' && text[range.end..].starts_with(char::is_alphanumeric)
            });
            misread.extend(range.start..range.start + marks.count());
        }
        Event::Start(Tag::HtmlBlock) => {
            let found = unseen_end_tags(&text[range.clone()]).into_iter().flatten();
            misread.extend(found.map(|at| range.start + at));
        }
        Event::Start(Tag::TableRow) => {
            // `[[page|label]]` in a table: the pipe would end the cell.
            let row = &text[range.clone()];
            let mut from = 0;
            while let Some(open) = row[from..].find("[[").map(|at| from + at + 2) {
                let Some(close) = row[open..].find("]]").map(|at| open + at) else { break };
                if let Some((page, label)) = row[open..close].split_once('|')
                    && !page.ends_with(['\\', ' '])
                    && !label.contains('|')
                {
                    misread.push(range.start + open + page.len());
                }
                from = close;
            }
        }
        _ => {}
    }
}

/// The names of the end tags in an HTML `block` that the parser has passed over. It ends a `<pre>`
/// and its like only at a tag in lower case, and so takes the rest of the text for HTML.
fn unseen_end_tags(block: &str) -> Vec<Range<usize>> {
    const NAMES: [&str; 4] = ["pre", "style", "script", "textarea"];
    let opening = tag_name(block.trim_start().trim_start_matches('<'));
    if !NAMES.iter().any(|name| name.eq_ignore_ascii_case(opening)) {
        return Vec::new();
    }
    let names = block.match_indices("</").map(|(at, _)| (at + 2, tag_name(&block[at + 2..])));
    let is_unseen =
        |name: &str| NAMES.iter().any(|own| own.eq_ignore_ascii_case(name) && *own != name);
    names.filter(|(_, name)| is_unseen(name)).map(|(at, name)| at..at + name.len()).collect()
}

/// Whether the `inside` of `[[name]](inside)` is a link's destination, and not a remark in
/// parentheses.
fn is_destination(name: &str, inside: &str) -> bool {
    let inside = inside.trim();
    // A year is a remark, and so are words in a script without spaces. One Latin word may be a
    // page.
    let is_remark = !inside.is_empty()
        && name.contains(char::is_alphabetic)
        && inside.chars().all(|c| c.is_ascii_digit() || c >= '\u{2E80}');
    inside.starts_with('<')
        || !is_remark
            && inside
                .split_once(' ')
                .is_none_or(|(_, title)| title.trim_start().starts_with(['"', '\'', '(']))
}

fn ends_in_address(text: &str) -> bool {
    let is_in_address = |byte: &u8| byte.is_ascii_graphic() && !b"<>()[]`\"*".contains(byte);
    let word = &text[text.len() - text.bytes().rev().take(512).take_while(is_in_address).count()..];
    word.contains("://") || word.starts_with("www.")
}

/// The text before `end`, if `end` comes soon and on this line.
fn within_line(text: &str, end: char) -> Option<&str> {
    let (before, _) = text[..text.floor_char_boundary(2048)].split_once(end)?;
    (!before.contains('\n')).then_some(before)
}

/// Restores the masked characters in an event, and removes the padding of CJK emphasis.
pub(super) fn unmask(event: Event<'_>) -> Event<'static> {
    match event {
        Event::Text(text) => Event::Text(restore(&text)),
        Event::Code(text) => Event::Code(restore(&text)),
        Event::Html(text) => Event::Html(restore(&text)),
        Event::InlineHtml(text) => Event::InlineHtml(restore(&text)),
        Event::InlineMath(text) => Event::InlineMath(restore(&text)),
        Event::DisplayMath(text) => Event::DisplayMath(restore(&text)),
        Event::Start(mut tag) => {
            if let Tag::Link { dest_url, title, .. } | Tag::Image { dest_url, title, .. } = &mut tag
            {
                (*dest_url, *title) = (restore(dest_url), restore(title));
            }
            Event::Start(tag.into_static())
        }
        other => other.into_static(),
    }
}

fn restore(text: &str) -> CowStr<'static> {
    let original = |character| {
        let found =
            PLACEHOLDERS.iter().find(|&&(_, placeholder, _)| char::from(placeholder) == character);
        found.map_or(character, |&(.., original)| original)
    };
    text.chars().filter(|&character| character != PAD).map(original).collect::<String>().into()
}
