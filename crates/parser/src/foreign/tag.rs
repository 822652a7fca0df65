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
        let (name, arguments) = rest.split_at(
            rest.find(|c: char| !c.is_alphanumeric() && !"-_.".contains(c)).unwrap_or(rest.len()),
        );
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
    let (mut found, mut from) = (Vec::new(), 0);
    for end in top_level_chars(text)
        .filter(|(_, c)| c.is_whitespace())
        .map(|(at, _)| at)
        .chain([text.len()])
    {
        let word = text[from..end].trim();
        from = end;
        let (key, value) = word
            .split_once('=')
            .filter(|(key, _)| !key.contains(['"', '\'', '{']))
            .unwrap_or(("", word));
        let expression =
            value.strip_prefix('{').and_then(|value| value.strip_suffix('}')).map(str::trim);
        let literal = expression.unwrap_or(value);
        let quoted = ['"', '\'', '`']
            .into_iter()
            .find_map(|quote| literal.strip_prefix(quote)?.strip_suffix(quote));
        let value = quoted.or(expression.is_none().then_some(value));
        if !word.is_empty() {
            found.push((key, value));
        }
    }
    found
}

/// The characters of `text` that are outside all quotes and braces, with their offsets.
fn top_level_chars(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut depth, mut quote) = (0_usize, None);
    text.char_indices().filter(move |&(_, c)| {
        match (quote, c) {
            (Some(open), _) => quote = Some(open).filter(|open| *open != c),
            (_, '"' | '\'' | '`') if depth == 0 => quote = Some(c),
            (_, '{') => depth += 1,
            (_, '}') => depth = depth.saturating_sub(1),
            _ => return depth == 0,
        }
        false
    })
}
