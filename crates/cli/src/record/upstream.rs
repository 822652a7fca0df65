//! The server that requests are passed to. Its address may hold a key, so it is never printed whole.

use std::collections::BTreeSet;

use axum::http::{HeaderMap, Uri};
use percent_encoding::percent_decode_str;
use reqwest::redirect::Policy;
use url::Url;

use crate::failure::{Result, refusal};
use crate::network;

/// What the client's address ends with, in place of the path of `--upstream`.
const PREFIX: &str = "/v1";

pub struct Upstream {
    base: Url,
    pub client: reqwest::Client,
}

impl Upstream {
    pub fn new(typed: &str) -> Result<Self> {
        let base = Url::parse(typed).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
        let base = base.ok_or_else(|| {
            refusal("`--upstream` is no HTTP address", "write it like `http://127.0.0.1:11434/v1`")
        })?;
        Ok(Self { client: network::client(&base, Policy::none)?, base })
    }

    /// The scheme, host and port.
    pub fn origin(&self) -> String {
        self.base.origin().ascii_serialization()
    }

    pub fn is_at_local_port(&self, port: u16) -> bool {
        network::is_loopback(&self.base) && self.base.port_or_known_default() == Some(port)
    }

    /// Where a request for `uri` goes, unless its `..` leads out of the upstream.
    ///
    /// A path outside `/v1`, such as Ollama's `/api/tags`, is beside the upstream's `/v1`.
    pub fn address_of(&self, uri: &Uri) -> Option<Url> {
        let base = self.base.path().trim_end_matches('/');
        let root = base.strip_suffix(PREFIX).unwrap_or(base);
        let mut url = self.base.clone();
        url.set_path(&match uri.path().strip_prefix(PREFIX) {
            Some(rest) if rest.is_empty() || rest.starts_with('/') => format!("{base}{rest}"),
            _ => format!("{root}{}", uri.path()),
        });
        let queries = Vec::from_iter(self.base.query().into_iter().chain(uri.query()));
        url.set_query((!queries.is_empty()).then(|| queries.join("&")).as_deref());
        let rest = url.path().strip_prefix(root)?;
        (rest.is_empty() || rest.starts_with('/')).then_some(url)
    }
}

/// The keys that a request to `url` with `headers` carries.
pub fn keys(url: &Url, headers: &HeaderMap) -> BTreeSet<String> {
    let names_key = |name: &str| {
        let name = name.to_ascii_lowercase();
        ["auth", "key", "token", "secret", "password"].iter().any(|word| name.contains(word))
    };
    let in_headers = headers.iter().filter(|(name, _)| names_key(name.as_str()));
    // The last word of a header leaves out a scheme such as `Bearer`.
    let in_headers =
        in_headers.filter_map(|(_, value)| Some(value.to_str().ok()?.rsplit(' ').next()?.into()));
    let in_query = url.query_pairs().filter(|(name, _)| names_key(name)).map(|(_, value)| value);
    let in_login = percent_decode_str(url.password().unwrap_or(url.username())).decode_utf8_lossy();
    in_headers.chain(in_query).chain([in_login]).map(String::from).collect()
}
