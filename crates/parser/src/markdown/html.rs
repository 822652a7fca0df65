//! Raw HTML in articles: what counts as markup, and the tags that it holds.

use std::cell::OnceCell;
use std::ops::Range;

use foldhash::HashSet;
use html5gum::{DefaultEmitter, Token, Tokenizer};

/// Elements that, at the start of a line, are markup even when nothing closes them.
const NEEDS_NO_END: &str = "area br center col dd details div dt hr img li p td th tr wbr";
const OTHER_ELEMENTS: &str = "a abbr acronym address article aside audio b bdi bdo big blockquote \
    body button canvas caption cite code colgroup data defs del dfn dialog dl em fieldset \
    figcaption figure font footer form g h1 h2 h3 h4 h5 h6 head header hgroup html i iframe ins kbd \
    label legend main map mark math meter mfrac mi mn mo mrow msqrt msub msup mtext nav nobr \
    noscript object ol option picture pre progress q rp rt ruby s samp script section select small \
    span strike strong style sub summary sup svg table tbody template text textarea tfoot thead \
    time title tt u ul var video";

/// Elements that may be part of a word. Any other stands between two.
const IN_LINE: &str = "a abbr b bdi bdo big cite code data del dfn em font i img ins kbd mark nobr q rp \
    rt ruby s samp small span strike strong sub sup time tt u var wbr";

/// A start or end tag.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tag {
    /// Where it stands in the fragment.
    pub range: Range<usize>,
    /// In lower case.
    pub name: String,
    /// Names in lower case, and values with their entities decoded. An end tag has none.
    pub attributes: Vec<(String, String)>,
    /// Whether it is an end tag.
    pub is_end: bool,
}

impl Tag {
    /// Whether this attribute holds the address of a page or a file.
    pub fn holds_address(attribute: &str) -> bool {
        matches!(attribute, "href" | "src" | "poster" | "srcset")
    }

    /// Whether this attribute of this tag names a place that links can point at.
    pub fn holds_anchor(&self, attribute: &str) -> bool {
        attribute == "id" || (attribute == "name" && self.name == "a")
    }
}

/// A fragment of HTML, taken apart.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Fragment {
    /// Its tags, in order.
    pub tags: Vec<Tag>,
    /// What a reader sees of it.
    pub text: String,
}

impl Fragment {
    /// Reads `html` as a browser would.
    pub fn parse(html: &str) -> Self {
        let string = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        let mut emitter = DefaultEmitter::<usize>::new_with_span();
        emitter.naively_switch_states(true);
        let mut fragment = Self::default();
        for Ok(token) in Tokenizer::new_with_emitter(html, emitter) {
            let (span, name, attributes, is_end) = match token {
                Token::StartTag(tag) => (tag.span, tag.name, tag.attributes, false),
                Token::EndTag(tag) => (tag.span, tag.name, Default::default(), true),
                Token::String(text) => {
                    let is_code =
                        |tag: &Tag| !tag.is_end && ["script", "style"].contains(&&*tag.name);
                    if !fragment.tags.last().is_some_and(is_code) {
                        fragment.text.push_str(&string(&text.value));
                    }
                    continue;
                }
                _ => continue,
            };
            let is_in_line = IN_LINE.split(' ').any(|known| known.as_bytes() == name.as_slice());
            // Badges and keys stand side by side, with only their styles between them.
            let is_beside = !is_end
                && fragment
                    .tags
                    .last()
                    .is_some_and(|last| last.is_end && last.range.end == span.start);
            if (!is_in_line || is_beside) && !fragment.text.ends_with(char::is_whitespace) {
                fragment.text.push(' ');
            }
            let attributes =
                attributes.iter().map(|(k, v)| (string(k), string(&v.value))).collect();
            let range = span.start..span.end;
            if html.get(range.clone()).is_some() {
                fragment.tags.push(Tag { range, name: string(&name), attributes, is_end });
            }
        }
        fragment
    }
}

/// Tells markup from prose that looks like it, such as `Vec<T>` or `<your name>`.
pub(super) struct Elements<'a> {
    text: &'a str,
    closed: OnceCell<HashSet<&'a str>>,
}

impl<'a> Elements<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        Self { text, closed: OnceCell::new() }
    }

    /// Whether the tag that opens `html` is meant as one. In mid-sentence that takes more proof.
    pub(super) fn is_markup(&self, html: &str, is_inline: bool) -> bool {
        let Some(inside) = html.strip_prefix('<') else { return false };
        if inside.starts_with('!') {
            return !inside.starts_with("!--") || inside.contains("-->");
        }
        let name = tag_name(inside.trim_start_matches('/'));
        let is_among = |names: &str| names.split(' ').any(|known| known.eq_ignore_ascii_case(name));
        let is_known = is_among(OTHER_ELEMENTS) || is_among(NEEDS_NO_END) || name.contains('-');
        if inside.split('>').next().is_some_and(|tag| tag.contains('=')) {
            return is_known || !name.starts_with(char::is_uppercase);
        }
        let is_closed = |name| self.closed().contains(name);
        let stands_open = match name {
            "a" => return inside.starts_with('/'),
            "li" if is_inline => is_closed("ul") || is_closed("ol"),
            _ => {
                is_among("br hr wbr")
                    || !is_inline && NEEDS_NO_END.split(' ').any(|known| known == name)
            }
        };
        stands_open || is_known && is_closed(name)
    }

    fn closed(&self) -> &HashSet<&'a str> {
        self.closed.get_or_init(|| self.text.split("</").skip(1).map(tag_name).collect())
    }
}

fn tag_name(text: &str) -> &str {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '-').next().unwrap_or_default()
}

/// Where the addresses stand in the value of an attribute that holds some.
pub fn addresses(attribute: &str, value: &str) -> Vec<Range<usize>> {
    if attribute != "srcset" || value.contains("data:") {
        return std::iter::once(0..value.len()).collect();
    }
    let mut start = 0;
    let address = |candidate: &str| {
        let from = start + candidate.len() - candidate.trim_start().len();
        start += candidate.len() + 1;
        from..from + candidate.split_whitespace().next().map_or(0, str::len)
    };
    value.split(',').map(address).collect()
}
