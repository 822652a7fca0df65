//! Recognises small pieces of syntax that the Markdown parser does not know: callout markers, block
//! names, URL schemes and backslash escapes.

/// The `[!type]` marker that turns a blockquote into a callout.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Callout<'a> {
    /// The word in the brackets, as typed.
    pub kind: &'a str,
    /// For a callout that folds, whether it starts open (`+`) or closed (`-`).
    pub starts_open: Option<bool>,
    /// What follows the marker.
    pub rest: &'a str,
    /// The words in `[!type|words]`.
    pub styles: &'a str,
}

impl<'a> Callout<'a> {
    /// Reads the marker at the start of a blockquote's text.
    pub fn parse(text: &'a str) -> Option<Self> {
        let text = text.strip_prefix("[!")?;
        let length = text.find(|c: char| !c.is_alphanumeric() && !matches!(c, '-' | '_'))?;
        let (kind, rest) = text.split_at(length);
        // Obsidian lets words for its style sheets follow a pipe.
        let (extra, rest) = rest.split_once(']').filter(|_| length > 0)?;
        if !extra.is_empty() && !extra.trim_start().starts_with('|') {
            return None;
        }
        let starts_open = rest.chars().next().filter(|c| matches!(c, '+' | '-')).map(|c| c == '+');
        let rest = &rest[usize::from(starts_open.is_some())..];
        Some(Self {
            kind,
            starts_open,
            rest: rest.trim_start_matches(' '),
            styles: extra.trim_start_matches(['|', ' ']),
        })
    }
}

/// Splits the `^name` that ends a block from the text before it.
pub fn block_id(text: &str) -> Option<(&str, &str)> {
    let marked = text.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '-');
    let before = marked.strip_suffix('^').filter(|_| marked.len() < text.len())?;
    (before.is_empty() || before.ends_with(' ')).then(|| (before.trim_end(), &text[marked.len()..]))
}

/// Whether `address` leaves the wiki: it starts with a scheme, or with `//`.
pub fn has_scheme(address: &str) -> bool {
    let is_scheme = |c: char| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.');
    let after_scheme = address.trim_start_matches(is_scheme);
    address.starts_with("//")
        || address.starts_with(|c: char| c.is_ascii_alphabetic()) && after_scheme.starts_with(':')
}

/// Whether `id` needs no escaping in HTML. Such an id has no colon, so it cannot clash with a
/// theme's.
pub(crate) fn is_plain_id(id: &str) -> bool {
    !id.is_empty() && id.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c))
}

/// Removes the backslashes that escape punctuation.
pub(crate) fn unescape(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let escaped = characters.next_if(|next| character == '\\' && next.is_ascii_punctuation());
        plain.push(escaped.unwrap_or(character));
    }
    plain
}
