//! Reads the raw HTML in articles: it tells tags from prose that looks like them, and takes a
//! fragment apart into its tags and its text.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::LazyLock;

use foldhash::HashSet;
use html5gum::{DefaultEmitter, Token, Tokenizer};

/// Elements that, at the start of a line, are markup even when nothing closes them.
static MARKUP_WITHOUT_END_TAG: Names =
    LazyLock::new(|| names("area br center col dd details div dt hr img li p td th tr wbr"));
/// The other known elements, which are markup only with an end tag or an attribute.
static OTHER_ELEMENTS: Names = LazyLock::new(|| {
    names(
        "a abbr acronym address article aside audio b bdi bdo big blockquote body button canvas \
         caption cite clippath code colgroup data defs del dfn dialog dl em fieldset figcaption \
         figure font footer form g h1 h2 h3 h4 h5 h6 head header hgroup html i iframe ins kbd \
         label legend lineargradient main map mark marker math meter mfrac mi mn mo mrow msqrt \
         msub msup mtext nav nobr noscript object ol option picture pre progress q radialgradient \
         rp rt ruby s samp script section select small span strike strong style sub summary sup \
         svg table tbody template text textarea tfoot thead time title tt u ul var video",
    )
});

/// The elements that may stand inside a word. Any other element separates two words.
static INLINE_ELEMENTS: Names = LazyLock::new(|| {
    names(
        "a abbr b bdi bdo big cite code data del dfn em font i img ins kbd mark nobr q rp \
         rt ruby s samp small span strike strong sub sup time tt u var wbr",
    )
});

type Names = LazyLock<HashSet<&'static str>>;

fn names(list: &str) -> HashSet<&str> {
    list.split(' ').collect()
}

/// A start or end tag.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tag {
    /// The tag's range in the fragment.
    pub range: Range<usize>,
    /// The element's name, in lower case.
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
            let name = string(&name);
            let is_inline_element = INLINE_ELEMENTS.contains(&*name);
            // Neighbouring elements, such as badges and keys, are separated only by their styles.
            let follows_end_tag = !is_end
                && fragment
                    .tags
                    .last()
                    .is_some_and(|last| last.is_end && last.range.end == span.start);
            if (!is_inline_element || follows_end_tag)
                && !fragment.text.ends_with(char::is_whitespace)
            {
                fragment.text.push(' ');
            }
            let attributes =
                attributes.iter().map(|(k, v)| (string(k), string(&v.value))).collect();
            let range = span.start..span.end;
            if html.get(range.clone()).is_some() {
                fragment.tags.push(Tag { range, name, attributes, is_end });
            }
        }
        fragment
    }
}

/// Tells markup from prose that looks like it, such as `Vec<T>` or `<your name>`.
pub(super) struct MarkupDetector<'a> {
    text: &'a str,
    /// The names that have an end tag somewhere in the text.
    closed_names: OnceCell<HashSet<&'a str>>,
}

impl<'a> MarkupDetector<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        Self { text, closed_names: OnceCell::new() }
    }

    /// Whether the tag that opens `html` is meant as markup. Inside a sentence, fewer elements
    /// count without an end tag.
    pub(super) fn is_markup(&self, html: &str, is_inline: bool) -> bool {
        let Some(inside) = html.strip_prefix('<') else { return false };
        if inside.starts_with('!') {
            return !inside.starts_with("!--") || inside.contains("-->");
        }
        let name = tag_name(inside.trim_start_matches('/'));
        let lower = &*name.to_ascii_lowercase();
        let is_known = OTHER_ELEMENTS.contains(lower)
            || MARKUP_WITHOUT_END_TAG.contains(lower)
            || name.contains('-');
        if inside.split('>').next().is_some_and(|tag| tag.contains('=')) {
            return is_known || !name.starts_with(char::is_uppercase);
        }
        let is_closed = |name| self.closed_names().contains(name);
        let needs_no_end_tag = match name {
            "a" => return inside.starts_with('/'),
            "li" if is_inline => is_closed("ul") || is_closed("ol"),
            _ => {
                matches!(lower, "br" | "hr" | "wbr")
                    || !is_inline && MARKUP_WITHOUT_END_TAG.contains(name)
            }
        };
        needs_no_end_tag || is_known && is_closed(name)
    }

    fn closed_names(&self) -> &HashSet<&'a str> {
        self.closed_names.get_or_init(|| self.text.split("</").skip(1).map(tag_name).collect())
    }
}

pub(super) fn tag_name(text: &str) -> &str {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '-').next().unwrap_or_default()
}

/// The ranges of the addresses in an attribute's value. A `srcset` has several, and any other has
/// one.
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
