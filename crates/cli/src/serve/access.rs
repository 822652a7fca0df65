//! Who may read, and who may write.

use std::net::SocketAddr;

use axum::http::{HeaderMap, HeaderName, header};
use talkwiki_render::Config;

use crate::args::Serve;
use crate::edit::Author;
use crate::failure::{Result, refusal};
use crate::git::Identity;
use crate::listening::{host_name, is_loopback_name};

const MAX_LOGIN_BYTES: usize = 254;

#[derive(Clone)]
pub struct AccessControl {
    /// What `--host` said, if the server listens on loopback only.
    own_host: Option<String>,
    proxy: Option<Proxy>,
}

/// The reverse proxy that signs people in, and names them in a header.
#[derive(Clone)]
struct Proxy {
    header: HeaderName,
    origin: String,
}

impl AccessControl {
    pub fn new(arguments: &Serve, address: SocketAddr) -> Result<Self> {
        let is_local = address.ip().is_loopback();
        if arguments.edit && !is_local {
            let hint = "leave out `--host`; a team comes in through a proxy, with `--user-header` and `--public-url`";
            return Err(refusal(
                "`--edit` listens on loopback only, since anyone who reaches it can write",
                hint,
            )
            .into());
        }
        let proxy = arguments.user_header.clone().zip(arguments.public_url.as_ref()).map(
            |(header, url)| {
                let origin = url.origin().ok_or_else(|| {
                    refusal(
                        "`--public-url` names no host",
                        "write it like `https://wiki.example.org/`",
                    )
                });
                origin.map(|origin| Proxy { header, origin: origin.to_owned() })
            },
        );
        Ok(Self { own_host: is_local.then(|| arguments.host.clone()), proxy: proxy.transpose()? })
    }

    pub fn is_for_a_team(&self) -> bool {
        self.proxy.is_some()
    }

    /// Whether the request's `Host` is this server's. Another site could point its own name at
    /// loopback, and so read the wiki.
    pub fn admits(&self, headers: &HeaderMap) -> bool {
        let (Some(own), Some(host)) = (&self.own_host, text(headers, &header::HOST)) else {
            return true;
        };
        let (name, public) =
            (host_name(host), self.proxy.as_ref().and_then(|proxy| proxy.origin.split_once("://")));
        is_loopback_name(&name)
            || name.eq_ignore_ascii_case(own)
            || public.is_some_and(|(_, host)| host_name(host) == name)
    }

    /// Whether the request comes from this server's own pages.
    ///
    /// Any page on the web may send a form or open a socket to localhost, or to a site that its
    /// reader is signed in to. Programs other than browsers say nothing of their origin.
    pub fn is_same_origin(&self, headers: &HeaderMap) -> bool {
        let site = text(headers, &HeaderName::from_static("sec-fetch-site"));
        let is_own = |origin: &str| match &self.proxy {
            // `Referrer-Policy: no-referrer` hides the origin.
            _ if origin == "null" => site == Some("same-origin"),
            Some(proxy) => origin == proxy.origin,
            None => origin.split_once("://").map(|(_, host)| host) == text(headers, &header::HOST),
        };
        matches!(site, None | Some("same-origin" | "none"))
            && text(headers, &header::ORIGIN).is_none_or(is_own)
    }

    /// Whoever sent a request with these `headers`. Without a proxy, that is the `local` author.
    pub fn author(
        &self,
        local: Option<&Author>,
        config: &Config,
        headers: &HeaderMap,
    ) -> Result<Author> {
        let Some(Proxy { header, .. }) = &self.proxy else {
            if ["forwarded", "x-forwarded-for"].iter().any(|name| headers.contains_key(*name)) {
                let hint = "start the server with `--user-header` and `--public-url`";
                return Err(refusal(
                    "this came through a proxy, and would be signed as whoever runs the server",
                    hint,
                )
                .into());
            }
            return Ok(local.cloned().ok_or_else(|| {
                refusal("nobody is named as the author", "set git's `user.name`")
            })?);
        };
        // A proxy that adds its value to the visitor's own leaves no way to tell which is which.
        let login = match Vec::from_iter(headers.get_all(header))[..] {
            [value] => str::from_utf8(value.as_bytes()).unwrap_or_default().trim(),
            _ => "",
        };
        if login.is_empty() || login.len() > MAX_LOGIN_BYTES || login.contains([',', '<', '>']) {
            let hint = format!("sign in and try again; the proxy must send one name in `{header}`");
            return Err(refusal("you are not signed in", hint).into());
        }
        let name = config.signature_of(login);
        let address =
            Some(login).filter(|login| login.contains('@')).or_else(|| config.address_of(name));
        Ok(Author {
            name: name.to_owned(),
            identity: Some(Identity::new(name, address)),
            is_unreviewed: true,
            time: None,
        })
    }
}

pub fn text<'a>(headers: &'a HeaderMap, name: &HeaderName) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}
