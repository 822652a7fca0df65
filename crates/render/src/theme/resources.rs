//! What a user's theme has a browser load or run. Only the site can say whether the file exists and
//! whether its security policy allows it, so these are collected here and checked there.
//!
//! What a template loads depends on its variables, so it is read from the rendered HTML. The
//! template's text only tells where a warning should point.

use std::ops::Range;

use talkwiki_parser::markdown::html::{Fragment, Tag};
use talkwiki_parser::{Code, Diagnostic, Source};

use super::safe;

/// Stands for each byte of a Tera tag or expression, whose output is not known.
const UNKNOWN: char = '~';

/// The elements that may load or hold something, each with the directive that governs it.
const LOADING_ELEMENTS: [(&str, &str); 8] = [
    ("script", "script-src-elem"),
    ("style", "style-src-elem"),
    ("link", "style-src-elem"),
    ("iframe", "frame-src"),
    ("img", "img-src"),
    ("audio", "media-src"),
    ("video", "media-src"),
    ("form", "form-action"),
];
/// The directive that governs event handlers and `javascript:` links.
const HANDLER_DIRECTIVE: &str = "script-src-attr";

#[derive(PartialEq)]
pub(crate) struct Resource {
    /// The directive of the security policy that governs it, such as `script-src`.
    pub directive: &'static str,
    /// Whether it is code that stands in the page itself.
    pub is_inline: bool,
    /// That code, or else the address.
    pub text: String,
}

/// A place in the user's theme that names a resource.
pub(crate) struct Mention {
    /// `None` where a template prints HTML that may hold any.
    pub resource: Option<Resource>,
    place: Diagnostic,
}

impl Mention {
    pub(super) fn in_stylesheet(source: &Source, url: &super::css::Url) -> Self {
        let directive = if url.is_font { "font-src" } else { "img-src" };
        let text = source.text()[url.range.clone()].to_owned();
        Self::new(source, url.range.clone(), Some(Resource { directive, is_inline: false, text }))
    }

    fn new(source: &Source, range: Range<usize>, resource: Option<Resource>) -> Self {
        Self { resource, place: source.diagnostic(Code::ThemeSlip, range, "", "") }
    }

    /// A warning at this place.
    pub(crate) fn warning(&self, message: String, hint: String) -> Diagnostic {
        let mut warning = self.place.clone();
        (warning.message, warning.hint) = (message, hint);
        warning
    }

    /// Whether this place can have printed a resource that `directive` governs.
    pub(crate) fn may_print(&self, directive: &str) -> bool {
        self.resource.as_ref().is_none_or(|typed| typed.directive == directive)
    }

    /// How closely this place fits `rendered`, if it can have printed that.
    pub(crate) fn fit(&self, rendered: &Resource) -> Option<usize> {
        let Some(typed) = &self.resource else { return Some(0) };
        let known_start = typed.text.split([UNKNOWN, ' ', '\n']).next().unwrap_or_default();
        let fits = (typed.directive, typed.is_inline) == (rendered.directive, rendered.is_inline)
            && rendered.text.starts_with(known_start);
        fits.then_some(1 + known_start.len())
    }
}

/// The places in a template that may print something which a security policy blocks.
pub(super) fn in_template(template: &Source) -> Vec<Mention> {
    let text = template.text();
    let typed = in_html(&without_tera(text), |_| true).into_iter();
    let typed = typed
        .filter(|(tag, resource)| resource.is_inline || !text[tag.clone()].contains("asset("))
        .map(|(tag, resource)| Mention::new(template, tag, Some(resource)));
    let is_authors_text = |path: &str| path == "body" || path.ends_with(".content");
    let printed = safe::uses(text)
        .filter(|(_, path)| !path.is_some_and(is_authors_text))
        .map(|(at, _)| Mention::new(template, at..at + "safe".len(), None));
    typed.chain(printed).collect()
}

/// Each resource of `html` whose directive `is_wanted`, with the range of its tag. Every page is read,
/// so only the few tags that may have one are parsed.
pub(crate) fn in_html(
    html: &str,
    is_wanted: impl Fn(&str) -> bool,
) -> Vec<(Range<usize>, Resource)> {
    let elements = Vec::from_iter(LOADING_ELEMENTS.into_iter().filter(|(_, own)| is_wanted(own)));
    let wants_handlers = is_wanted(HANDLER_DIRECTIVE);
    let mut found = Vec::new();
    let mut from = 0;
    let find = |from: usize, what: &str| html[from..].find(what).map_or(html.len(), |at| from + at);
    while let Some(offset) = html[from..].find('<') {
        let start = from + offset;
        from = start + 1;
        if html[from..].starts_with("!--") {
            from = find(from, "-->");
        }
        let length = html[from..].bytes().take_while(u8::is_ascii_alphanumeric).count();
        if length == 0 {
            continue;
        }
        let name = &html[from..from + length];
        from = start + tag_length(&html[start..]);
        let range = start..from;
        let typed = &html[range.clone()];
        if ["script", "style", "textarea"].iter().any(|known| known.eq_ignore_ascii_case(name)) {
            from = find(from, &format!("</{name}"));
        }
        let element = elements.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        if element.is_none() && !(wants_handlers && may_have_handler(typed)) {
            continue;
        }
        let Some(tag) = Fragment::parse(typed).tags.into_iter().next() else { continue };
        let loaded = element.filter(|(known, _)| *known == tag.name).zip(loaded_by(&tag)).map(
            |(&(_, directive), address)| {
                (directive, address.is_none(), address.unwrap_or(&html[range.end..from]))
            },
        );
        let handler = tag.attributes.iter().find(|(name, value)| {
            is_event_handler(name) || name == "href" && value.starts_with("javascript:")
        });
        let handler = handler
            .filter(|_| wants_handlers)
            .map(|(_, code)| (HANDLER_DIRECTIVE, true, code.as_str()));
        found.extend(loaded.into_iter().chain(handler).map(|(directive, is_inline, text)| {
            (range.clone(), Resource { directive, is_inline, text: text.trim().to_owned() })
        }));
    }
    found
}

/// The length of the tag that `html` starts with. A quoted value may hold a `>`.
fn tag_length(html: &str) -> usize {
    let (mut quote, mut previous) = (None, b'<');
    let end = html.bytes().position(|byte| {
        match quote {
            None if byte == b'>' => return true,
            None if previous == b'=' && matches!(byte, b'"' | b'\'') => quote = Some(byte),
            Some(opening) if byte == opening => quote = None,
            _ => {}
        }
        previous = byte;
        false
    });
    end.map_or(html.len(), |at| at + 1)
}

fn may_have_handler(tag: &str) -> bool {
    let opens_handler =
        |three: &[u8]| three[0].is_ascii_whitespace() && three[1..].eq_ignore_ascii_case(b"on");
    tag.contains("javascript:") || tag.as_bytes().windows(3).any(opens_handler)
}

fn is_event_handler(attribute: &str) -> bool {
    let event = attribute.strip_prefix("on").unwrap_or_default();
    event.len() > 2 && event.bytes().all(|byte| byte.is_ascii_lowercase())
}

/// If one of the [`LOADING_ELEMENTS`] has a resource: its address, or `None` for inline code.
fn loaded_by(tag: &Tag) -> Option<Option<&str>> {
    let attribute = |wanted: &str| {
        tag.attributes.iter().find(|(name, _)| name == wanted).map(|(_, value)| value.trim())
    };
    match tag.name.as_str() {
        "script" => {
            // A script of another type, such as JSON-LD, is data.
            let kind = attribute("type").unwrap_or_default();
            let runs = matches!(kind, "" | "module" | "importmap") || kind.ends_with("script");
            runs.then(|| attribute("src"))
        }
        "style" => Some(None),
        "link" => attribute("href")
            .filter(|_| attribute("rel").is_some_and(|rel| rel.contains("stylesheet")))
            .map(Some),
        "form" => attribute("action").map(Some),
        _ => attribute("src").map(Some),
    }
}

/// `text` with its expressions masked and its other tags and comments blanked, at the same offsets.
fn without_tera(text: &str) -> String {
    let mut masked = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find('{') {
        masked += &rest[..start];
        rest = &rest[start..];
        let (end, filler) = match rest.get(..2) {
            Some("{{") => ("}}", UNKNOWN),
            Some("{%") => ("%}", ' '),
            Some("{#") => ("#}", ' '),
            _ => ("{", '{'),
        };
        let length = rest.find(end).map_or(rest.len(), |at| at + end.len());
        masked.extend(std::iter::repeat_n(filler, length));
        rest = &rest[length..];
    }
    masked + rest
}
