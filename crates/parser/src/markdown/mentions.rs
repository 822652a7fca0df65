//! Finds the `@name` mentions and the `#tag` hashtags in text.

use std::ops::Range;

use pulldown_cmark::{Event, Tag, TagEnd};
use unicode_normalization::char::is_combining_mark;

use super::Prose;

/// The range of each mention in `text`, with its `@`. An e-mail address and `@scope/package` are
/// not mentions.
pub fn mentions(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_in_name = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_' | '.');
    memchr::memchr_iter(b'@', text.as_bytes()).filter_map(move |at| {
        let (before, after) = (&text[..at], &text[at + 1..]);
        let rest = after.trim_start_matches(is_in_name);
        let name = after[..after.len() - rest.len()].trim_end_matches(['-', '_', '.']);
        let starts_word =
            !before.ends_with(|c: char| c.is_ascii_alphanumeric() || "-_./+@=".contains(c));
        let is_path =
            rest.strip_prefix('/').is_some_and(|next| next.starts_with(char::is_alphanumeric));
        (starts_word && !is_path && name.starts_with(char::is_alphanumeric))
            .then_some(at..at + 1 + name.len())
    })
}

/// The range of each tag in `text`, as Obsidian writes them, with its `#`.
pub fn tags(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_in_tag =
        |c: char| c.is_alphanumeric() || is_combining_mark(c) || matches!(c, '-' | '_' | '/');
    memchr::memchr_iter(b'#', text.as_bytes()).filter_map(move |at| {
        let after = &text[at + 1..];
        let name =
            after[..after.len() - after.trim_start_matches(is_in_tag).len()].trim_end_matches('/');
        let starts_word = text[..at].chars().next_back().is_none_or(char::is_whitespace);
        (starts_word && name.contains(char::is_alphabetic)).then_some(at..at + 1 + name.len())
    })
}

/// The names of the tags in `prose`, outside its links and its code.
pub(crate) fn tags_in(prose: &Prose) -> Vec<String> {
    let (mut names, mut depth) = (Vec::new(), 0_usize);
    let may_have_any = tags(&prose.outline().text).next().is_some();
    for (event, _) in if may_have_any { prose.events() } else { Vec::new() } {
        match event {
            Event::Start(Tag::Link { .. } | Tag::Image { .. } | Tag::CodeBlock(_)) => depth += 1,
            Event::End(TagEnd::Link | TagEnd::Image | TagEnd::CodeBlock) => {
                depth = depth.saturating_sub(1)
            }
            Event::Text(text) if depth == 0 => {
                names.extend(tags(&text).map(|tag| text[tag][1..].to_owned()))
            }
            _ => {}
        }
    }
    names
}
