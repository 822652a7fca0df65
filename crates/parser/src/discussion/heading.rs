//! Splits a topic's heading, `## [PREFIX] Subject`, into its prefix and its subject.

use std::ops::Range;

/// The prefixes that the talk format defines. They are recognised without brackets too, as in `BUG:
/// …`.
pub(super) const STANDARD_PREFIXES: [&str; 6] =
    ["QUESTION", "PROPOSAL", "BUG", "TODO", "DECIDED", "RFC"];

/// Splits the heading text at `range` into its prefix and the range of its subject.
pub(super) fn split(text: &str, range: Range<usize>) -> (Option<String>, Range<usize>) {
    match split_prefix(&text[range.clone()]) {
        Some((prefix, subject)) => (Some(prefix), range.end - subject.len()..range.end),
        None => (None, range),
    }
}

/// If `heading` has a prefix, returns it in upper case, with the subject.
pub(crate) fn split_prefix(heading: &str) -> Option<(String, &str)> {
    if let Some((word, subject)) =
        heading.split_once(": ").filter(|(word, _)| STANDARD_PREFIXES.contains(word))
    {
        return Some((word.to_owned(), subject.trim_start()));
    }
    // Markdown formatters escape brackets that are not links.
    let inside = heading.strip_prefix('[').or_else(|| heading.strip_prefix("\\["))?;
    let (word, subject) = inside.split_once(']')?;
    let word = word.strip_suffix('\\').unwrap_or(word).trim();
    let is_word = word.contains(char::is_alphanumeric)
        && word.chars().all(|c| c.is_alphanumeric() || matches!(c, ' ' | '/' | '-' | '_' | '.'));
    (is_word && !subject.starts_with('(')).then(|| (word.to_uppercase(), subject.trim_start()))
}
