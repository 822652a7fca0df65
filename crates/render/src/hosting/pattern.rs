//! The path patterns of both rule files: `*` matches anything, and `:name` one segment.

/// What each placeholder matched. `*` is called `splat`.
pub(super) type Captures<'a> = Vec<(&'a str, &'a str)>;

/// `pattern` as the host compares it with requests: from the root, and in ASCII.
pub(super) fn as_matched(pattern: &str) -> String {
    let root = if pattern.starts_with('/') || pattern.contains("://") { "" } else { "/" };
    format!("{root}{}", percent_encoding::utf8_percent_encode(pattern, percent_encoding::CONTROLS))
}

pub(super) fn is_dynamic(pattern: &str) -> bool {
    pattern.contains('*')
        || pattern.match_indices(':').any(|(at, _)| placeholder(&pattern[at..]).is_some())
}

/// Matches `path` against `pattern`. `None` if it does not match.
pub(super) fn captures<'a>(pattern: &'a str, path: &'a str) -> Option<Captures<'a>> {
    let Some(first) = pattern.chars().next() else { return path.is_empty().then(Vec::new) };
    let (name, rest, lengths) = match placeholder(pattern) {
        Some(name) => (name, &pattern[1 + name.len()..], 1..=path.find('/').unwrap_or(path.len())),
        None if first == '*' => ("splat", &pattern[1..], 0..=path.len()),
        None => {
            let literal = pattern[first.len_utf8()..]
                .find(['*', ':'])
                .map_or(pattern.len(), |at| at + first.len_utf8());
            return captures(&pattern[literal..], path.strip_prefix(&pattern[..literal])?);
        }
    };
    lengths.rev().find_map(|length| {
        let (matched, after) = path.split_at_checked(length)?;
        let mut found = captures(rest, after)?;
        found.push((name, matched));
        Some(found)
    })
}

/// `text` with each `:name` replaced by what that placeholder matched.
pub(super) fn fill(text: &str, captures: &Captures<'_>) -> String {
    captures
        .iter()
        .fold(text.to_owned(), |text, (name, value)| text.replace(&format!(":{name}"), value))
}

/// The name of the `:name` that `text` starts with.
fn placeholder(text: &str) -> Option<&str> {
    let name = text
        .strip_prefix(':')
        .filter(|name| name.starts_with(|c: char| c.is_ascii_alphabetic()))?;
    name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next()
}
