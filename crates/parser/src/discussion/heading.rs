//! `## [PREFIX] Subject`.

use std::ops::Range;

/// The prefixes of the format, which are known for what they are even without their brackets.
pub(super) const USUAL: [&str; 6] = ["QUESTION", "PROPOSAL", "BUG", "TODO", "DECIDED", "RFC"];

/// Splits the heading text at `range` into its prefix and the place of its subject.
pub(super) fn split(text: &str, range: Range<usize>) -> (Option<String>, Range<usize>) {
    match split_prefix(&text[range.clone()]) {
        Some((prefix, subject)) => (Some(prefix), range.end - subject.len()..range.end),
        None => (None, range),
    }
}

/// The prefix in upper case, and the subject.
pub(crate) fn split_prefix(heading: &str) -> Option<(String, &str)> {
    if let Some((word, subject)) = heading.split_once(": ").filter(|(word, _)| USUAL.contains(word))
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
