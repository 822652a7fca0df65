//! The content security policy: talkwiki's own with the config's `[csp]`, and what a policy allows.

use std::fmt;

use talkwiki_parser::markdown::has_scheme;

use crate::Config;
use crate::theme::Resource;

/// Scripts and styles come from the site alone. Articles may show images and media from anywhere,
/// and tables and formulas are aligned by `style` attributes, which can load and run nothing.
const BUILT_IN: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    style-src-attr 'unsafe-inline'; img-src 'self' https: data:; media-src 'self' https:; \
    font-src 'self'; connect-src 'self'; manifest-src 'self'; base-uri 'none'; form-action 'self'; \
    frame-ancestors 'self'";

/// Each directive, with its sources.
pub(super) struct Policy<'a>(Vec<(&'a str, Vec<&'a str>)>);

impl<'a> Policy<'a> {
    pub(super) fn of(config: &'a Config) -> Self {
        let mut policy = Self::parse(BUILT_IN);
        if config.trust_html {
            policy.add("frame-src", ["'self'", "https:"]);
        }
        for (directive, sources) in config.csp.directives() {
            policy.add(directive, sources);
        }
        policy
    }

    pub(super) fn parse(text: &'a str) -> Self {
        let directives = text.split(';').filter_map(|directive| {
            let mut words = directive.split_whitespace();
            Some((words.next()?, words.collect()))
        });
        Self(directives.collect())
    }

    /// Allows `sources` as well. A new directive starts with those of the one that governed before.
    fn add(&mut self, directive: &'a str, sources: impl IntoIterator<Item = &'a str>) {
        let mut all = self.governing(directive).map(|(_, known)| known.clone()).unwrap_or_default();
        for source in sources {
            all.retain(|known| *known != "'none'" && *known != source);
            all.push(source);
        }
        match self.0.iter_mut().find(|(known, _)| *known == directive) {
            Some((_, known)) => *known = all,
            None => self.0.push((directive, all)),
        }
    }

    /// The directive that a browser applies in the place of `directive`, with its sources.
    fn governing(&self, directive: &str) -> Option<&(&'a str, Vec<&'a str>)> {
        let fallbacks: &[&str] = match directive {
            "script-src-elem" | "script-src-attr" => &["script-src", "default-src"],
            "style-src-elem" | "style-src-attr" => &["style-src", "default-src"],
            "worker-src" => &["child-src", "script-src", "default-src"],
            "frame-src" => &["child-src", "default-src"],
            _ if directive.ends_with("-src") => &["default-src"],
            _ => &[],
        };
        let mut names = [directive].into_iter().chain(fallbacks.iter().copied());
        names.find_map(|name| self.0.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)))
    }

    /// The message and the hint of a warning, if this policy blocks `resource` on the site at `origin`.
    pub(super) fn check(
        &self,
        resource: &Resource,
        origin: Option<&str>,
    ) -> Option<(String, String)> {
        let (governing, sources) = self.governing(resource.directive)?;
        let directive = if *governing == "default-src" { resource.directive } else { governing };
        if resource.is_inline {
            let is_allowed = sources.iter().any(|source| {
                ["'unsafe-inline'", "'sha", "'nonce-"].iter().any(|start| source.starts_with(start))
            });
            let (kind, cure) = match directive.starts_with("style") {
                true => ("style", "move it into a `.css` file of the theme"),
                false => (
                    "script",
                    "move it into `assets/own.js`, and load that with `<script src=\"{{ asset(name=\"own.js\") }}\">`",
                ),
            };
            let message = format!("the site's security policy will block this inline {kind}");
            return (!is_allowed).then(|| (message, cure.to_owned()));
        }
        let address = &resource.text;
        let absolute = match address.strip_prefix("//") {
            Some(rest) => Some(format!("https://{rest}")),
            None => has_scheme(address).then(|| address.clone()),
        };
        let source = match absolute {
            Some(absolute) => {
                let url = url::Url::parse(&absolute).ok()?;
                if sources.iter().any(|source| matches(source, &url, origin)) {
                    return None;
                }
                match url.origin() {
                    origin if origin.is_tuple() => origin.ascii_serialization(),
                    _ => format!("{}:", url.scheme()),
                }
            }
            // The site's own origin may be allowed in many ways, so only a bare refusal is certain.
            None if *sources == ["'none'"] => "'self'".to_owned(),
            None => return None,
        };
        Some((
            format!("the site's security policy will block this from `{source}`"),
            format!("add `{directive} = [\"{source}\"]` under `[csp]` in `talkwiki.toml`"),
        ))
    }
}

/// Whether a policy's `source`, such as `https://*.example.org/js/`, allows `url`.
fn matches(source: &str, url: &url::Url, own_origin: Option<&str>) -> bool {
    let fits_scheme =
        |scheme: &str| scheme == url.scheme() || (scheme, url.scheme()) == ("http", "https");
    if source == "'self'" {
        return own_origin == Some(&url.origin().ascii_serialization());
    }
    if let Some(scheme) = source.strip_suffix(':') {
        return fits_scheme(scheme);
    }
    let (scheme, rest) = source.split_once("://").unwrap_or(("http", source));
    let (authority, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let (host, port) = authority.split_once(':').map_or((authority, None), |(h, p)| (h, Some(p)));
    let (host, wanted_host) = (host.to_ascii_lowercase(), url.host_str().unwrap_or_default());
    let fits_host =
        host.strip_prefix('*').map_or(host == wanted_host, |end| wanted_host.ends_with(end));
    let fits_port = match port {
        None => url.port().is_none() || source == "*",
        Some(port) => port == "*" || port.parse().ok() == url.port_or_known_default(),
    };
    let is_folder = path.is_empty() || path.ends_with('/');
    let fits_path = if is_folder { url.path().starts_with(path) } else { url.path() == path };
    fits_scheme(scheme) && fits_host && fits_port && fits_path
}

impl fmt::Display for Policy<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let directives =
            self.0.iter().map(|(name, sources)| format!("{name} {}", sources.join(" ")));
        out.write_str(&Vec::from_iter(directives).join("; "))
    }
}
