//! `@name`.

use std::ops::Range;

/// Where `text` names someone, `@` included. An e-mail address and `@scope/package` name nobody.
pub fn mentions(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_in_name = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_' | '.');
    memchr::memchr_iter(b'@', text.as_bytes()).filter_map(move |at| {
        let (before, after) = (&text[..at], &text[at + 1..]);
        let rest = after.trim_start_matches(is_in_name);
        let name = after[..after.len() - rest.len()].trim_end_matches(['-', '_', '.']);
        let is_apart =
            !before.ends_with(|c: char| c.is_ascii_alphanumeric() || "-_./+@=".contains(c));
        let is_path =
            rest.strip_prefix('/').is_some_and(|next| next.starts_with(char::is_alphanumeric));
        (is_apart && !is_path && name.starts_with(char::is_alphanumeric))
            .then_some(at..at + 1 + name.len())
    })
}
