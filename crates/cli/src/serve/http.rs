//! Requests and responses.

use std::io;
use std::net::IpAddr;
use std::path::PathBuf;
use std::sync::Arc;

use axum::extract::{FromRequestParts, Request, State, WebSocketUpgrade};
use axum::http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use axum::serve::ListenerExt;
use talkwiki_render::{Output, Route};
use tokio::sync::watch;

use super::host::{self, Answer};
use super::live;
use super::snapshot::Snapshot;
use crate::failure::IoContext;

pub struct Server {
    pub root: PathBuf,
    pub snapshots: watch::Receiver<Arc<Snapshot>>,
    pub is_watching: bool,
    /// What `--host` said, if the server listens on loopback only.
    pub own_host: Option<String>,
}

/// Serves until the process is asked to stop. Calls `ready` once that request would be heard.
pub async fn serve(
    listener: std::net::TcpListener,
    server: Arc<Server>,
    ready: impl FnOnce(),
) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    // Without this, a small response can wait 40 ms for an acknowledgement.
    let listener = tokio::net::TcpListener::from_std(listener)?
        .tap_io(|stream| drop(stream.set_nodelay(true)));
    let stop = stop_signal()?;
    ready();
    tokio::select! {
        served = axum::serve(listener, axum::Router::new().fallback(handle).with_state(server)) => served,
        () = stop => Ok(()),
    }
}

#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
    })
}

#[cfg(windows)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
    })
}

async fn handle(State(server): State<Arc<Server>>, request: Request) -> Response {
    let (mut parts, _) = request.into_parts();
    if !server.admits(&parts.headers) {
        return (StatusCode::FORBIDDEN, "talkwiki answers only to localhost; see `--host`\n")
            .into_response();
    }
    if !matches!(parts.method, Method::GET | Method::HEAD) {
        return (StatusCode::METHOD_NOT_ALLOWED, [(header::ALLOW, "GET, HEAD")]).into_response();
    }
    match parts.uri.path() {
        live::SCRIPT_PATH if server.is_watching => {
            ([(header::CONTENT_TYPE, "application/javascript")], live::SCRIPT).into_response()
        }
        live::SOCKET_PATH if server.is_watching => {
            match WebSocketUpgrade::from_request_parts(&mut parts, &()).await {
                Ok(_) if !is_same_origin(&parts.headers) => StatusCode::FORBIDDEN.into_response(),
                Ok(upgrade) => {
                    upgrade.on_upgrade(move |socket| live::follow(socket, server.snapshots.clone()))
                }
                Err(rejection) => rejection.into_response(),
            }
        }
        _ => {
            let respond =
                tokio::task::spawn_blocking(move || server.respond(&parts.uri, &parts.headers));
            respond.await.unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
        }
    }
}

fn text(headers: &HeaderMap, name: HeaderName) -> Option<&str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

/// Any page on the web may open a socket to localhost, and errors quote the wiki's files.
fn is_same_origin(headers: &HeaderMap) -> bool {
    text(headers, header::ORIGIN).is_none_or(|origin| {
        origin.split_once("://").map(|(_, host)| host) == text(headers, header::HOST)
    })
}

impl Server {
    /// A foreign name that resolves to loopback would let its site read the wiki.
    fn admits(&self, headers: &HeaderMap) -> bool {
        let (Some(own), Some(host)) = (&self.own_host, text(headers, header::HOST)) else {
            return true;
        };
        let name = host
            .rsplit_once(':')
            .filter(|(_, port)| port.parse::<u16>().is_ok())
            .map_or(host, |(name, _)| name);
        let name = name.trim_matches(['[', ']']).to_ascii_lowercase();
        name == "localhost"
            || name.ends_with(".localhost")
            || name.eq_ignore_ascii_case(own)
            || name.parse::<IpAddr>().is_ok_and(|address| address.is_loopback())
    }

    fn respond(&self, uri: &Uri, request: &HeaderMap) -> Response {
        let snapshot = Arc::clone(&self.snapshots.borrow());
        let query = uri.query().map_or(String::new(), |query| format!("?{query}"));
        let mut headers =
            vec![("Referrer-Policy".to_owned(), "strict-origin-when-cross-origin".to_owned())];
        let mut set = |name: &str, value: &str| headers.push((name.to_owned(), value.to_owned()));
        let (mut status, mut body) = match host::answer(&snapshot, uri.path(), &query) {
            Answer::Redirect(to, status) => {
                set("Location", &to);
                (StatusCode::from_u16(status).unwrap_or(StatusCode::FOUND), Vec::new())
            }
            Answer::NotFound(None) => (StatusCode::NOT_FOUND, Vec::new()),
            Answer::NotFound(Some(route)) => {
                self.file(&snapshot, &route, StatusCode::NOT_FOUND, &mut set)
            }
            Answer::File(route) => self.file(&snapshot, &route, StatusCode::OK, &mut set),
        };
        snapshot.headers.apply(uri.path(), &mut headers);
        if status != StatusCode::OK {
            // A browser would remember a permanent redirect long after the page had changed.
            headers.retain(|(name, _)| !name.eq_ignore_ascii_case("Cache-Control"));
            headers.push(("Cache-Control".into(), "no-store".into()));
        } else {
            let tag = format!("\"{:016x}\"", xxhash_rust::xxh3::xxh3_64(&body));
            if text(request, header::IF_NONE_MATCH) == Some(&tag) {
                (status, body) = (StatusCode::NOT_MODIFIED, Vec::new());
            }
            headers.push(("ETag".into(), tag));
        }
        let mut response = (status, axum::body::Body::from(body)).into_response();
        let valid = |(name, value): (String, String)| {
            Some((HeaderName::try_from(name).ok()?, HeaderValue::try_from(value).ok()?))
        };
        response.headers_mut().extend(headers.into_iter().filter_map(valid));
        response
    }

    fn file(
        &self,
        snapshot: &Snapshot,
        route: &Route,
        status: StatusCode,
        set: &mut impl FnMut(&str, &str),
    ) -> (StatusCode, Vec<u8>) {
        let rendered =
            snapshot.site.render(route, &mut Vec::new()).and_then(|output| match output {
                Output::Bytes(bytes) => Ok(bytes.into_owned()),
                Output::Copy(source) => {
                    std::fs::read(self.root.join(source)).cannot("read", source)
                }
            });
        let (status, content_type, mut body) = match rendered {
            Ok(body) => (status, host::content_type(route.path()), body),
            Err(fault) => {
                snapshot.report_once(&fault);
                (
                    StatusCode::INTERNAL_SERVER_ERROR,
                    host::content_type("error.html"),
                    live::error_page(&fault).into_bytes(),
                )
            }
        };
        if self.is_watching && (route.path().ends_with(".html") || status.is_server_error()) {
            live::add_script(&mut body, snapshot);
        }
        set("Content-Type", &content_type);
        set("Cache-Control", "public, max-age=0, must-revalidate");
        (status, body)
    }
}
