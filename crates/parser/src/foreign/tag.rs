//! Parses Liquid tags, Hugo shortcodes and HTML or JSX elements, all of which have a name and
//! attributes.

use super::inline::delimited;

/// Anything longer than this is text, even if it looks like a tag.
pub(super) const MAX_BYTES: usize = 8 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TagSyntax {
    /// `{% name arguments %}`
    Liquid,
    /// `{{< name arguments >}}` or `{{% name arguments %}}`
    Hugo,
    /// `<name arguments>`
    Element,
}

pub(super) struct Tag<'a> {
    pub syntax: TagSyntax,
    /// The name, without the `end` or `/` of a closing tag.
    pub name: &'a str,
    pub arguments: &'a str,
    pub is_closing: bool,
    pub is_self_closing: bool,
    /// The length of the whole tag in bytes.
    pub length: usize,
}

impl<'a> Tag<'a> {
    /// The tag that `text` starts with.
    pub(super) fn at(text: &'a str) -> Option<Self> {
        let text = &text[..text.floor_char_boundary(MAX_BYTES)];
        let between = |open, close| delimited(text, open, close);
        let (syntax, (inside, length)) = match text.as_bytes() {
            [b'{', b'%', ..] => (TagSyntax::Liquid, between("{%", "%}")?),
            [b'{', b'{', ..] => {
                (TagSyntax::Hugo, between("{{<", ">}}").or_else(|| between("{{%", "%}}"))?)
            }
            [b'<', next, ..] if next.is_ascii_alphabetic() || *next == b'/' => {
                let end = top_level_chars(text).find(|&(_, c)| c == '>')?.0;
                (TagSyntax::Element, (&text[1..end], end + 1))
            }
            _ => return None,
        };
        let inside =
            if syntax == TagSyntax::Liquid { inside.trim_matches('-') } else { inside }.trim();
        let after_end_mark =
            inside.strip_prefix(if syntax == TagSyntax::Liquid { "end" } else { "/" });
        let rest = after_end_mark.unwrap_or(inside).trim_start();
        // A shortcode may be in a folder, as `blocks/cover` is.
        let punctuation = if syntax == TagSyntax::Hugo { "-_./" } else { "-_." };
        let mut names = rest.split(|c: char| !c.is_alphanumeric() && !punctuation.contains(c));
        let (name, arguments) = rest.split_at(names.next()?.trim_end_matches('/').len());
        let is_tag = !name.is_empty()
            && (syntax != TagSyntax::Element
                || arguments.is_empty()
                || arguments == "/"
                || arguments.starts_with(char::is_whitespace));
        let is_self_closing = syntax != TagSyntax::Liquid && arguments.ends_with('/');
        let arguments = arguments[..arguments.len() - usize::from(is_self_closing)].trim();
        is_tag.then_some(Self {
            syntax,
            name,
            arguments,
            is_closing: after_end_mark.is_some(),
            is_self_closing,
            length,
        })
    }

    /// The tag that `text` ends with, and where it starts.
    pub(super) fn ending(text: &'a str) -> Option<(usize, Self)> {
        let start = text.rfind(if text.ends_with('>') {
            "</"
        } else if text.ends_with("}}") {
            "{{"
        } else {
            "{%"
        })?;
        Some((start, Self::at(&text[start..]).filter(|tag| start + tag.length == text.len())?))
    }

    pub(super) fn is_component(&self) -> bool {
        self.syntax == TagSyntax::Element && self.name.starts_with(char::is_uppercase)
    }

    /// The value of the first of `keys` that the tag has. The key `""` means the first positional
    /// argument.
    pub(super) fn attribute(&self, keys: &[&str]) -> Option<&'a str> {
        let all = attributes(self.arguments);
        keys.iter().find_map(|wanted| all.iter().find(|(key, _)| key == wanted)?.1)
    }
}

/// Splits `text` into keys and values. A positional argument has an empty key, and a JSX expression
/// that is not a string has no value.
pub(super) fn attributes(text: &str) -> Vec<(&str, Option<&str>)> {
    let value = |typed| match expression(typed) {
        Some(expression) => Some(unquoted(expression)).filter(|text| *text != expression),
        None => Some(unquoted(typed)),
    };
    typed_attributes(text).map(|(key, typed)| (key, value(typed))).collect()
}

/// Does as [`attributes`], and leaves each value in its quotes or braces.
pub(super) fn typed_attributes(text: &str) -> impl Iterator<Item = (&str, &str)> {
    words(text).map(|word| {
        word.split_once('=')
            .filter(|(key, _)| !key.contains(['"', '\'', '{']))
            .unwrap_or(("", word))
    })
}

/// Splits `text` at the spaces that are outside all quotes and braces.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    let spaces = top_level_chars(text).filter(|(_, c)| c.is_whitespace()).map(|(at, _)| at);
    let mut from = 0;
    let words =
        spaces.chain([text.len()]).map(move |end| &text[std::mem::replace(&mut from, end)..end]);
    words.map(str::trim).filter(|word| !word.is_empty())
}

/// What stands between the braces of `{expression}`.
pub(super) fn expression(value: &str) -> Option<&str> {
    Some(value.strip_prefix('{')?.strip_suffix('}')?.trim())
}

/// `value` without the quotes around it, if it has any.
pub(super) fn unquoted(value: &str) -> &str {
    let inside = |quote| value.strip_prefix(quote)?.strip_suffix(quote);
    ['"', '\'', '`'].into_iter().find_map(inside).unwrap_or(value)
}

/// The characters of `text` that are outside all quotes and braces, with their offsets.
fn top_level_chars(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut depth, mut quote, mut is_escaped) = (0_usize, None, false);
    let mut previous = ' ';
    text.char_indices().filter(move |&(_, c)| {
        // After a word, as in the text of JSX, a quote is an apostrophe.
        let may_open_string =
            if depth == 0 { !previous.is_alphanumeric() } else { "{[(,:=?+".contains(previous) };
        previous = if c.is_whitespace() && depth > 0 { previous } else { c };
        match (quote, c) {
            (Some(_), _) if is_escaped => is_escaped = false,
            (Some(_), '\\') if depth > 0 => is_escaped = true,
            (Some(open), _) => quote = Some(open).filter(|open| *open != c),
            (_, '"' | '\'' | '`') if may_open_string => quote = Some(c),
            (_, '{') => depth += 1,
            (_, '}') => depth = depth.saturating_sub(1),
            _ => return depth == 0,
        }
        false
    })
}
