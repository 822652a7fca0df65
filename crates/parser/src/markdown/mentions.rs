//! Finds the `@name` mentions and the `#tag` hashtags in text.

use std::ops::Range;

use pulldown_cmark::{Event, Tag, TagEnd};
use unicode_normalization::char::is_combining_mark;

use super::Prose;

/// How far into a mention the end of a name is looked for.
const MAX_NAME_CHARS: usize = 64;

/// The range of each mention in `text`, with its `@`. An e-mail address and `@scope/package` are
/// not mentions, but `@` and then an address is one.
///
/// In some languages no space ends a name, so a range may hold more than the name.
pub fn mentions(text: &str) -> impl Iterator<Item = Range<usize>> {
    memchr::memchr_iter(b'@', text.as_bytes()).filter_map(move |at| {
        let (before, after) = (&text[..at], &text[at + 1..]);
        let rest = after.trim_start_matches(is_in_name);
        let name = after[..after.len() - rest.len()].trim_end_matches(|c| !is_letter(c));
        let name = ["'s", "’s"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(name);
        let starts_word =
            !before.ends_with(|c: char| c.is_ascii_alphanumeric() || "-_./+@=".contains(c));
        let is_path =
            rest.strip_prefix('/').is_some_and(|next| next.starts_with(char::is_alphanumeric));
        (starts_word && !is_path && name.starts_with(char::is_alphanumeric))
            .then_some(at..at + 1 + name.len())
    })
}

/// What to type after `@` to mention `author`: a hyphen stands for whatever cannot be in a mention.
#[doc(hidden)]
pub fn mention_of(author: &str) -> String {
    let parts = author.split(|c| !is_in_name(c)).filter(|part| !part.is_empty());
    Vec::from_iter(parts).join("-").trim_matches(|c| !is_letter(c)).to_owned()
}

/// The names that the text after a mention's `@` may start with, the longest first.
#[doc(hidden)]
pub fn names_in_mention(typed: &str) -> impl Iterator<Item = &str> {
    // Thai, Lao, Myanmar, Khmer, and the scripts of China, Japan and Korea.
    let needs_no_space = |c: char| {
        matches!(c, '\u{E00}'..='\u{EFF}' | '\u{1000}'..='\u{11FF}' | '\u{1780}'..='\u{17FF}'
            | '\u{2E80}'..='\u{D7FF}' | '\u{F900}'..='\u{FAFF}' | '\u{FF66}'..='\u{FFDC}'
            | '\u{20000}'..='\u{3FFFF}')
    };
    let may_follow = move |c: char| {
        !is_combining_mark(c) && (needs_no_space(c) || matches!(c, '\'' | '’' | '·' | '+'))
    };
    let ends = typed.char_indices().take(MAX_NAME_CHARS).filter(move |&(_, c)| may_follow(c));
    let shorter = Vec::from_iter(ends.map(|(end, _)| &typed[..end])).into_iter().rev();
    std::iter::once(typed).chain(shorter.filter(|name| name.ends_with(is_letter)))
}

fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || is_combining_mark(character)
}

/// The two invisible characters are the joiners with which Persian and Indic names are spelt.
fn is_in_name(character: char) -> bool {
    is_letter(character) || "-_.@+'’·・\u{200C}\u{200D}".contains(character)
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
