//! The `[csp]` table, which adds sources to the directives of the security policy.

use std::collections::BTreeMap;

use serde::Deserialize;

const DIRECTIVES: [&str; 19] = [
    "base-uri",
    "child-src",
    "connect-src",
    "default-src",
    "font-src",
    "form-action",
    "frame-ancestors",
    "frame-src",
    "img-src",
    "manifest-src",
    "media-src",
    "object-src",
    "report-uri",
    "script-src",
    "script-src-attr",
    "script-src-elem",
    "style-src",
    "style-src-elem",
    "worker-src",
];
/// Sources that start like this are keywords, which a browser takes for hosts unless they are quoted.
const KEYWORDS: [&str; 7] =
    ["unsafe-", "wasm-unsafe-", "strict-dynamic", "sha256-", "sha384-", "sha512-", "nonce-"];

#[derive(Debug, Clone, Default, Deserialize)]
pub(crate) struct Csp(BTreeMap<Directive, Vec<Source>>);

impl Csp {
    /// Each directive with its sources. One comes before those that fall back on it.
    pub(crate) fn directives(&self) -> impl Iterator<Item = (&str, impl Iterator<Item = &str>)> {
        let all = self.0.iter().filter(|(_, sources)| !sources.is_empty());
        all.map(|(directive, sources)| (&*directive.0, sources.iter().map(|source| &*source.0)))
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
struct Directive(String);

impl TryFrom<String> for Directive {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        if DIRECTIVES.contains(&name.as_str()) {
            return Ok(Self(name));
        }
        Err(format!("unknown directive `{name}`, expected one of `{}`", DIRECTIVES.join("`, `")))
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(try_from = "String")]
struct Source(String);

impl TryFrom<String> for Source {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let is_keyword = matches!(&*text, "self" | "none")
            || !text.contains('.') && KEYWORDS.iter().any(|start| text.starts_with(start));
        if is_keyword {
            return Err(format!("`{text}` is a keyword; write `\"'{text}'\"`, with both quotes"));
        }
        // Any of these would end the source, the directive or the header.
        if text.is_empty() || text.contains(|c: char| !c.is_ascii_graphic() || ";,".contains(c)) {
            return Err(
                "this is not one source; write each by itself, like `\"https://example.org\"`"
                    .into(),
            );
        }
        Ok(Self(text))
    }
}
