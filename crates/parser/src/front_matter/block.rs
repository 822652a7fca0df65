//! Finds the front matter block between its `---` or `+++` fences, and tells it from a page that
//! only opens with a horizontal rule.

use std::ops::Range;

use super::keys::{is_known, key_and_value};
use crate::source::lines_from;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Syntax {
    Yaml,
    Toml,
}

pub(super) struct Block {
    pub syntax: Syntax,
    /// The range of the opening fence's line.
    pub opening: Range<usize>,
    /// The range of the text between the fences.
    pub content: Range<usize>,
    pub body_start: usize,
    pub is_closed: bool,
}

/// Finds the block at the top of `text`. One that is never closed runs to the first blank line.
pub(super) fn find(text: &str) -> Option<Block> {
    let mut lines = lines_from(text, 0);
    let (start, first) = lines.find(|(_, line)| !line.trim().is_empty())?;
    let syntax = fence_syntax(first)?;
    let opening = start..start + first.len();
    let content_start = text.len().min(opening.end + 1);
    let closes = |line: &str| fence_syntax(line) == Some(syntax) && !line.starts_with("  ");
    let closing = lines
        .find(|(_, line)| closes(line) || line.trim_end() == "..." || *line == first)
        .map(|(start, line)| start..text.len().min(start + line.len() + 1));

    let first_blank = || text[opening.end..].find("\n\n").map(|at| opening.end + at + 1);
    let content_end = closing.as_ref().map(|line| line.start).or_else(first_blank);
    let content = content_start..content_end.unwrap_or(text.len());
    let body_start = closing.as_ref().map_or(content.end, |line| line.end);
    holds_fields(&text[content.clone()], closing.is_some()).then_some(Block {
        syntax,
        opening,
        content,
        body_start,
        is_closed: closing.is_some(),
    })
}

/// The range of a fenced block that follows the offset `from` with only comments before it, or an
/// empty range. Such a block is not front matter, but its author probably meant it to be.
pub(super) fn find_misplaced(text: &str, from: usize) -> Range<usize> {
    let mut rest = text[from..].trim_start();
    while let Some((_, after)) = [("<!--", "-->"), ("%%", "%%")]
        .into_iter()
        .find_map(|(open, close)| rest.strip_prefix(open)?.split_once(close))
    {
        rest = after.trim_start();
    }
    let mut lines = lines_from(text, text.len() - rest.len());
    let opening = lines.next().filter(|(_, line)| fence_syntax(line).is_some());
    let closing = opening.and_then(|_| lines.find(|(_, line)| fence_syntax(line).is_some()));
    opening.zip(closing).map_or(0..0, |((start, _), (end, _))| start..end)
}

/// Whether a block that failed to parse is prose: it has paragraphs, and none of talkwiki's keys.
pub(super) fn is_prose(content: &str) -> bool {
    let mut keys = content.lines().filter_map(key_and_value);
    content.trim().contains("\n\n") && !keys.any(|(key, _)| is_known(key))
}

fn fence_syntax(line: &str) -> Option<Syntax> {
    let line = line.trim();
    let line = line.strip_suffix("yaml").unwrap_or(line);
    let is_run_of = |mark| line.len() >= 3 && line.bytes().all(|byte| byte == mark);
    is_run_of(b'-').then_some(Syntax::Yaml).or(is_run_of(b'+').then_some(Syntax::Toml))
}

/// Whether `content` is fields, and not the text between two horizontal rules.
fn holds_fields(content: &str, is_closed: bool) -> bool {
    fn key(line: &str) -> Option<&str> {
        key_and_value(line).map(|(key, _)| key)
    }
    let mut lines = content.lines().map(str::trim).filter(|line| !line.is_empty());
    let opens_with_key = match lines.find(|line| !line.starts_with('#')) {
        Some(line) => key(line).is_some() || line.starts_with(['{', '[']) && !line.contains("]("),
        None => !content.starts_with('\n') || content.trim().is_empty(),
    };
    (is_closed && opens_with_key) || content.lines().filter_map(key).any(is_known)
}
