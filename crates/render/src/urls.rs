//! The site's base URL, and the writing and percent-encoding of links under it.

use std::borrow::Cow;
use std::str::FromStr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::Deserialize;

use crate::text::has_byte;

/// The slug of the home page.
pub(crate) const HOME: &str = "index";

/// Leaves no character that is special in HTML, XML, Markdown or a host's rule files.
const COMPONENT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
const PATH: &AsciiSet = &COMPONENT.remove(b'/').remove(b'@').remove(b'+').remove(b',').remove(b'=');
/// What a browser escapes in a path, and what a rule file would take for a pattern.
const REQUESTED: &AsciiSet = &PATH
    .remove(b'(')
    .remove(b')')
    .remove(b'!')
    .remove(b'$')
    .remove(b'&')
    .remove(b'\'')
    .remove(b';')
    .remove(b'[')
    .remove(b']');
const FRAGMENT: &AsciiSet = &PATH.remove(b':');

/// Where a site is published: `https://example.org/wiki/`, or a path alone such as `/wiki/`.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct BaseUrl {
    origin: Option<String>,
    /// Starts and ends with `/`.
    path: String,
    is_canonical: bool,
}

impl BaseUrl {
    /// The path that every address of the site starts with. It ends in `/`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The scheme and host, as in `https://example.org`, if they are known.
    pub fn origin(&self) -> Option<&str> {
        self.origin.as_deref()
    }

    /// Whether the host is known.
    pub fn has_host(&self) -> bool {
        self.origin.is_some()
    }

    /// Marks this as the address of one deployment, such as a preview, so that pages do not name it
    /// as canonical.
    #[must_use]
    pub fn temporary(self) -> Self {
        Self { is_canonical: false, ..self }
    }
}

impl Default for BaseUrl {
    fn default() -> Self {
        Self { origin: None, path: "/".into(), is_canonical: true }
    }
}

impl FromStr for BaseUrl {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        let is_path = text.is_empty() || text.starts_with('/') && !text.starts_with("//");
        let full = if is_path { format!("http://host{text}") } else { text.to_owned() };
        let url = web_address(&full).ok_or_else(|| {
            format!(
                "`{text}` is not a base URL; write it like `https://example.org/wiki/` or `/wiki/`"
            )
        })?;
        let segments = url.path().split('/').filter(|segment| !segment.is_empty());
        let path = segments.fold("/".to_owned(), |path, s| path + &encode_path(&decode(s)) + "/");
        let origin = (!is_path).then(|| url.origin().ascii_serialization());
        Ok(Self { origin, path, is_canonical: true })
    }
}

impl TryFrom<String> for BaseUrl {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

/// Parses `text` if it is an http or https address with no query or fragment.
pub(crate) fn web_address(text: &str) -> Option<url::Url> {
    url::Url::parse(text).ok().filter(|url| {
        matches!(url.scheme(), "http" | "https")
            && url.query().is_none()
            && url.fragment().is_none()
    })
}

/// Writes links for one site.
#[derive(Clone, Copy)]
pub(crate) struct Urls<'a> {
    base: &'a BaseUrl,
    page_suffix: &'static str,
}

impl<'a> Urls<'a> {
    pub(crate) fn new(base: &'a BaseUrl, has_html_links: bool) -> Self {
        Self { base, page_suffix: if has_html_links { ".html" } else { "" } }
    }

    /// The link to the output file at `path`.
    pub(crate) fn file(self, path: &str) -> String {
        [&self.base.path, &*encode_path(path)].concat()
    }

    /// The link to `path`, encoded as a browser encodes a typed address. A host's rules treat this
    /// and [`Self::file`] as different addresses.
    pub(crate) fn as_requested(self, path: &str) -> String {
        [&self.base.path, &*encode(path, REQUESTED)].concat()
    }

    /// The link to the page whose output is `address.html`.
    pub(crate) fn page(self, address: &str) -> String {
        if address == HOME {
            return self.base.path.clone();
        }
        [&self.base.path, &*encode_path(address), self.page_suffix].concat()
    }

    pub(crate) fn talk(self, slug: &str) -> String {
        [&self.base.path, &*encode_path(slug), ".talk", self.page_suffix].concat()
    }

    /// The link to the page that says how to start the discussion of `slug`.
    pub(crate) fn start_talk(self, slug: &str) -> String {
        format!(
            "{}?page={}",
            self.page("talk"),
            utf8_percent_encode(slug, &const { COMPONENT.remove(b'/') })
        )
    }

    /// The link to a form of `serve --edit`. `page` is a slug, or the name of a new page.
    pub(crate) fn form(self, form: &str, page: &str) -> String {
        format!("{}_talkwiki/{form}?page={}", self.base.path, encode_component(page))
    }

    pub(crate) fn page_suffix(self) -> &'static str {
        self.page_suffix
    }

    /// The link for an address in the config. One without a scheme is taken from the site's root.
    pub(crate) fn configured(self, address: &str) -> String {
        if talkwiki_parser::markdown::has_scheme(address) {
            return address.to_owned();
        }
        [&self.base.path, address.trim_start_matches('/')].concat()
    }

    /// `link` with the host, if that is known.
    pub(crate) fn absolute(self, link: &str) -> String {
        [self.base.origin.as_deref().unwrap_or_default(), link].concat()
    }

    /// `link` as an id that outlives a deployment: `1a2b.team.pages.dev` counts as `team.pages.dev`.
    pub(crate) fn permanent_id(self, link: &str) -> String {
        let origin = self.base.origin.as_deref().and_then(|origin| origin.split_once("://"));
        let Some((scheme, host)) = origin.filter(|_| !self.base.is_canonical) else {
            return self.absolute(link);
        };
        let project = host.rmatch_indices('.').nth(2).map_or(host, |(dot, _)| &host[dot + 1..]);
        format!("{scheme}://{project}{link}")
    }

    pub(crate) fn canonical(self, link: &str) -> Option<String> {
        (self.base.has_host() && self.base.is_canonical).then(|| self.absolute(link))
    }
}

pub(crate) fn with_fragment(mut link: String, fragment: &str) -> String {
    link.reserve(fragment.len() + 1);
    link.extend(["#", &encode(fragment, FRAGMENT)]);
    link
}

pub(crate) fn encode_path(path: &str) -> Cow<'_, str> {
    encode(path, PATH)
}

fn encode<'a>(text: &'a str, set: &'static AsciiSet) -> Cow<'a, str> {
    let is_unusual = |byte| !matches!(byte, b'a'..=b'z' | b'-'..=b'9');
    if has_byte(text, is_unusual) { utf8_percent_encode(text, set).into() } else { text.into() }
}

pub(crate) fn encode_component(text: &str) -> Cow<'_, str> {
    utf8_percent_encode(text, COMPONENT).into()
}

pub(crate) fn decode(text: &str) -> Cow<'_, str> {
    percent_decode_str(text).decode_utf8().unwrap_or(Cow::Borrowed(text))
}

/// Joins `relative` to `folder`, and resolves `.` and `..`. A path above the root keeps its `../`.
pub(crate) fn join(folder: &str, relative: &str) -> String {
    let mut segments: Vec<&str> = Vec::with_capacity(8);
    for segment in folder.split('/').chain(relative.split(['/', '\\'])) {
        match segment {
            "" | "." => {}
            ".." if segments.last().is_some_and(|last| *last != "..") => drop(segments.pop()),
            _ => segments.push(segment),
        }
    }
    segments.join("/")
}

/// A path's folder, which may be empty, and its last segment.
pub(crate) fn split_path(path: &str) -> (&str, &str) {
    // Most paths are too short for `rsplit_once` to earn back what it takes to start.
    let slash = path.bytes().rposition(|byte| byte == b'/');
    slash.map_or(("", path), |slash| (&path[..slash], &path[slash + 1..]))
}
