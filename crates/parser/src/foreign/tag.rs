//! Liquid's tags, Hugo's shortcodes and JSX's elements, which all have a name and attributes.

/// Past this, what looked like a tag is taken for text.
pub(super) const MAX_BYTES: usize = 8 << 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Family {
    Liquid,
    Hugo,
    Element,
}

pub(super) struct Tag<'a> {
    pub family: Family,
    /// Without the `end` or `/` of a tag that closes another.
    pub name: &'a str,
    pub arguments: &'a str,
    pub is_end: bool,
    pub is_empty: bool,
    pub length: usize,
}

impl<'a> Tag<'a> {
    /// The tag that `text` starts with.
    pub(super) fn at(text: &'a str) -> Option<Self> {
        let text = &text[..text.floor_char_boundary(MAX_BYTES)];
        let between = |open: &str, close: &str| {
            text.strip_prefix(open)?
                .split_once(close)
                .map(|(inside, _)| (inside, open.len() + inside.len() + close.len()))
        };
        let (family, (inside, length)) = match text.as_bytes() {
            [b'{', b'%', ..] => (Family::Liquid, between("{%", "%}")?),
            [b'{', b'{', ..] => {
                (Family::Hugo, between("{{<", ">}}").or_else(|| between("{{%", "%}}"))?)
            }
            [b'<', next, ..] if next.is_ascii_alphabetic() || *next == b'/' => {
                let end = unnested(text).find(|&(_, c)| c == '>')?.0;
                (Family::Element, (&text[1..end], end + 1))
            }
            _ => return None,
        };
        let inside =
            if family == Family::Liquid { inside.trim_matches('-') } else { inside }.trim();
        let opened = inside.strip_prefix(if family == Family::Liquid { "end" } else { "/" });
        let rest = opened.unwrap_or(inside).trim_start();
        let (name, arguments) = rest.split_at(
            rest.find(|c: char| !c.is_alphanumeric() && !"-_.".contains(c)).unwrap_or(rest.len()),
        );
        let is_tag = !name.is_empty()
            && (family != Family::Element
                || arguments.is_empty()
                || arguments == "/"
                || arguments.starts_with(char::is_whitespace));
        let is_empty = family != Family::Liquid && arguments.ends_with('/');
        let arguments = arguments[..arguments.len() - usize::from(is_empty)].trim();
        is_tag.then_some(Self {
            family,
            name,
            arguments,
            is_end: opened.is_some(),
            is_empty,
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
        self.family == Family::Element && self.name.starts_with(char::is_uppercase)
    }

    /// The first of these attributes that it has. An empty key means the first that has no name.
    pub(super) fn get(&self, keys: &[&str]) -> Option<&'a str> {
        let all = attributes(self.arguments);
        keys.iter().find_map(|wanted| all.iter().find(|(key, _)| key == wanted)?.1)
    }
}

/// Each key, which may be empty, with its value. An expression has none.
pub(super) fn attributes(text: &str) -> Vec<(&str, Option<&str>)> {
    let (mut found, mut from) = (Vec::new(), 0);
    for end in
        unnested(text).filter(|(_, c)| c.is_whitespace()).map(|(at, _)| at).chain([text.len()])
    {
        let word = text[from..end].trim();
        from = end;
        let (key, value) = word
            .split_once('=')
            .filter(|(key, _)| !key.contains(['"', '\'', '{']))
            .unwrap_or(("", word));
        let expression =
            value.strip_prefix('{').and_then(|value| value.strip_suffix('}')).map(str::trim);
        let typed = expression.unwrap_or(value);
        let quoted = ['"', '\'', '`']
            .into_iter()
            .find_map(|quote| typed.strip_prefix(quote)?.strip_suffix(quote));
        found.extend(
            (!word.is_empty())
                .then_some((key, quoted.or(Some(value).filter(|_| expression.is_none())))),
        );
    }
    found
}

/// The characters of `text` that are in no quotes or braces.
fn unnested(text: &str) -> impl Iterator<Item = (usize, char)> {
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
