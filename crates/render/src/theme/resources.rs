//! What a user's theme has a browser load or run. Only the site can say whether the file exists and
//! whether its security policy allows it, so these are collected here and checked there.

use std::ops::Range;

use talkwiki_parser::markdown::html::{Fragment, Tag};
use talkwiki_parser::{Code, Diagnostic, Source};

/// Stands for each byte of a Tera tag or expression, whose output is not known.
const UNKNOWN: char = '~';

pub(crate) struct Resource {
    /// The directive of the security policy that governs it, such as `script-src`.
    pub directive: &'static str,
    /// `None` for code that stands in the page itself.
    pub address: Option<String>,
    /// Whether a stylesheet names it. A relative address then starts from the folder of assets.
    pub is_in_stylesheet: bool,
    place: Diagnostic,
}

impl Resource {
    pub(super) fn in_stylesheet(source: &Source, url: &super::css::Url) -> Self {
        let directive = if url.is_font { "font-src" } else { "img-src" };
        let address = Some(source.text()[url.range.clone()].to_owned());
        Self { is_in_stylesheet: true, ..Self::new(source, url.range.clone(), directive, address) }
    }

    fn new(
        source: &Source,
        range: Range<usize>,
        directive: &'static str,
        address: Option<String>,
    ) -> Self {
        let place = source.diagnostic(Code::ThemeSlip, range, "", "");
        Self { directive, address, is_in_stylesheet: false, place }
    }

    /// A warning at the place that names the resource.
    pub(crate) fn warning(&self, message: String, hint: String) -> Diagnostic {
        let mut warning = self.place.clone();
        (warning.message, warning.hint) = (message, hint);
        warning
    }
}

pub(super) fn in_template(template: &Source) -> Vec<Resource> {
    let tags = Fragment::parse(&without_tera(template.text())).tags;
    let resources = tags.iter().filter(|tag| !tag.is_end).flat_map(|tag| {
        let has_handler = tag.attributes.iter().any(|(name, value)| {
            is_event_handler(name) || name == "href" && value.starts_with("javascript:")
        });
        let handler = has_handler.then_some(("script-src-attr", None));
        let start = tag.range.start..tag.range.start + 1 + tag.name.len();
        loaded_by(tag).into_iter().chain(handler).map(move |(directive, address)| {
            Resource::new(template, start.clone(), directive, address.map(str::to_owned))
        })
    });
    let has_known_host = |resource: &Resource| {
        let address = resource.address.as_deref().unwrap_or_default();
        !address.split('/').take(3).any(|part| part.contains(UNKNOWN))
    };
    resources.filter(has_known_host).collect()
}

fn is_event_handler(attribute: &str) -> bool {
    let event = attribute.strip_prefix("on").unwrap_or_default();
    event.len() > 2 && event.bytes().all(|byte| byte.is_ascii_lowercase())
}

/// The directive that governs what `tag` loads or holds, and the address.
fn loaded_by(tag: &Tag) -> Option<(&'static str, Option<&str>)> {
    let attribute = |wanted: &str| {
        tag.attributes.iter().find(|(name, _)| name == wanted).map(|(_, value)| value.trim())
    };
    let (directive, attribute_name) = match tag.name.as_str() {
        "script" => {
            // A script of another type, such as JSON-LD, is data.
            let kind = attribute("type").unwrap_or_default();
            let runs = matches!(kind, "" | "module" | "importmap") || kind.ends_with("script");
            return runs.then(|| ("script-src-elem", attribute("src")));
        }
        "style" => return Some(("style-src-elem", None)),
        "link" if attribute("rel")?.contains("stylesheet") => ("style-src-elem", "href"),
        "iframe" => ("frame-src", "src"),
        "img" => ("img-src", "src"),
        "audio" | "video" => ("media-src", "src"),
        "form" => ("form-action", "action"),
        _ => return None,
    };
    Some((directive, Some(attribute(attribute_name)?)))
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
