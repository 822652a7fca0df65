//! The one HTTP client, for the commands that open a connection. `build`, `check` and `serve` open
//! none.
//!
//! It speaks HTTP/1, trusts the platform's certificates (on Linux, those of `SSL_CERT_FILE` if that
//! is set), and follows `HTTPS_PROXY`, `HTTP_PROXY`, `ALL_PROXY` and `NO_PROXY`.

use std::error::Error;
use std::net::IpAddr;
use std::time::Duration;

use reqwest::{Client, redirect};
use url::Url;

use crate::failure::{Result, refusal};
use crate::listening::{host_name, is_loopback_name};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);

/// A client for requests to `server`. It must be used on a Tokio runtime that has I/O and time.
///
/// It leaves bodies as they are sent, and waits for an answer however long that takes.
pub fn client(server: &Url, redirects: fn() -> redirect::Policy) -> Result<Client> {
    // This fails only if an earlier call has installed it.
    #[expect(deprecated, reason = "ring lacks post-quantum key exchange, but is quick to compile")]
    let _ = rustls::crypto::ring::default_provider().install_default();
    let builder = || {
        let builder =
            Client::builder().redirect(redirects()).referer(false).connect_timeout(CONNECT_TIMEOUT);
        // To a proxy, loopback is another machine.
        if is_loopback(server) { builder.no_proxy() } else { builder }
    };
    let client = builder().build().or_else(|error| match server.scheme() {
        // A machine without certificates, such as a small container, can still speak plain HTTP.
        "http" => builder().tls_certs_only([]).build(),
        _ => Err(error),
    });
    Ok(client.map_err(|error| {
        let hint = "install the system's certificates, or name a file of them in `SSL_CERT_FILE`";
        refusal(format!("cannot set up HTTPS: {}", describe(error)), hint)
    })?)
}

/// Says why a request failed. The address is left out, since it may hold a key.
pub fn describe(error: reqwest::Error) -> String {
    let error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn Error), |&error| error.source());
    causes.last().map(ToString::to_string).unwrap_or_default()
}

/// Whether `server` is on this machine.
pub fn is_loopback(server: &Url) -> bool {
    let name = host_name(server.host_str().unwrap_or_default());
    is_loopback_name(&name) || name.parse().is_ok_and(|address: IpAddr| address.is_unspecified())
}
