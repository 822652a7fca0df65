//! Accepts HTTP requests, and answers them with the site's files, live reload or the forms.

use std::sync::Arc;

use axum::extract::{FromRequestParts, Request, State, WebSocketUpgrade};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use talkwiki_render::{Output, Route};

use super::access::{AccessControl, text};
use super::current::Current;
use super::editing::{self, Editing};
use super::host::{self, Answer};
use super::response::response;
use super::snapshot::Snapshot;
use super::{conditional, live};
use crate::failure::IoContext;

pub struct Server {
    pub wiki: crate::wiki::Wiki,
    pub current: Arc<Current>,
    pub is_watching: bool,
    pub access: AccessControl,
    pub editing: Option<Arc<Editing>>,
}

pub fn router(server: Arc<Server>) -> axum::Router {
    axum::Router::new().fallback(handle).with_state(server)
}

async fn handle(State(server): State<Arc<Server>>, request: Request) -> Response {
    let is_editable = server.editing.is_some();
    let mut response = route(server, request).await;
    if is_editable {
        // In a frame, another site could have its readers press the buttons.
        let headers = response.headers_mut();
        let policy = text(headers, &header::CONTENT_SECURITY_POLICY).unwrap_or_default();
        let others = policy
            .split(';')
            .filter(|rule| !rule.trim().is_empty() && !rule.contains("frame-ancestors"));
        let policy = Vec::from_iter(others.chain([" frame-ancestors 'none'"])).join(";");
        if let Ok(policy) = HeaderValue::try_from(policy.trim()) {
            headers.insert(header::CONTENT_SECURITY_POLICY, policy);
        }
        headers.insert(header::X_FRAME_OPTIONS, HeaderValue::from_static("DENY"));
    }
    response
}

async fn route(server: Arc<Server>, request: Request) -> Response {
    let (mut parts, body) = request.into_parts();
    if !server.access.admits(&parts.headers) {
        return (
            StatusCode::FORBIDDEN,
            "talkwiki answers only to localhost; see `--host` and `--public-url`\n",
        )
            .into_response();
    }
    let snapshot = server.current.get();
    let inside =
        parts.uri.path().strip_prefix(snapshot.site.config().base_url.path()).unwrap_or_default();
    let own = inside.strip_prefix("_talkwiki/").unwrap_or_default().to_owned();
    if let Some(editing) =
        server.editing.as_ref().filter(|editing| editing::handles(editing, inside))
    {
        return editing::handle(Arc::clone(editing), inside.to_owned(), parts, body).await;
    }
    if !matches!(parts.method, Method::GET | Method::HEAD) {
        return (StatusCode::METHOD_NOT_ALLOWED, [(header::ALLOW, "GET, HEAD")]).into_response();
    }
    match &*own {
        "live.js" if server.is_watching => {
            ([(header::CONTENT_TYPE, "application/javascript")], live::SCRIPT).into_response()
        }
        "live" if server.is_watching => {
            match WebSocketUpgrade::from_request_parts(&mut parts, &()).await {
                Ok(_) if !server.access.is_same_origin(&parts.headers) => {
                    StatusCode::FORBIDDEN.into_response()
                }
                Ok(upgrade) => {
                    // Errors quote the wiki's files, the private ones too.
                    let shows_errors = !server.access.is_for_a_team();
                    upgrade.on_upgrade(move |socket| {
                        live::follow(socket, server.current.subscribe(), shows_errors)
                    })
                }
                Err(rejection) => rejection.into_response(),
            }
        }
        _ => {
            let respond = tokio::task::spawn_blocking(move || {
                server.respond(&snapshot, &parts.uri, &parts.headers)
            });
            respond.await.unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
        }
    }
}

impl Server {
    fn respond(&self, snapshot: &Snapshot, uri: &Uri, request: &HeaderMap) -> Response {
        let query = uri.query().map_or(String::new(), |query| format!("?{query}"));
        let mut headers =
            vec![("Referrer-Policy".to_owned(), "strict-origin-when-cross-origin".to_owned())];
        let mut set = |name: &str, value: &str| headers.push((name.to_owned(), value.to_owned()));
        let (mut status, mut body) = match host::answer(snapshot, uri.path(), &query) {
            Answer::Redirect(to, status) => {
                set("Location", &to);
                (StatusCode::from_u16(status).unwrap_or(StatusCode::FOUND), Vec::new())
            }
            Answer::NotFound(None) => (StatusCode::NOT_FOUND, Vec::new()),
            Answer::NotFound(Some(route)) => {
                self.file(snapshot, &route, request, StatusCode::NOT_FOUND, &mut set)
            }
            Answer::File(route) => self.file(snapshot, &route, request, StatusCode::OK, &mut set),
        };
        snapshot.headers.apply(uri.path(), &mut headers);
        if status != StatusCode::OK {
            // A browser would remember a permanent redirect long after the page had changed.
            headers.retain(|(name, _)| !name.eq_ignore_ascii_case("Cache-Control"));
            headers.push(("Cache-Control".into(), "no-store".into()));
        } else {
            status = conditional::answer(request, &mut headers, &mut body);
        }
        response(status, headers, body)
    }

    fn file(
        &self,
        snapshot: &Snapshot,
        route: &Route,
        request: &HeaderMap,
        status: StatusCode,
        set: &mut impl FnMut(&str, &str),
    ) -> (StatusCode, Vec<u8>) {
        // An HTML file that is copied as it is, such as an attachment, is no page of the wiki.
        let is_page = route.path().ends_with(".html") && !snapshot.site.has_copy(route.path());
        let editing = self.editing.as_ref().filter(|_| is_page);
        let author = editing.and_then(|editing| editing.author(snapshot, request).ok());
        let for_writers = editing
            .filter(|_| author.is_some())
            .and_then(|editing| editing.page_for_writers(snapshot, route));
        let rendered = for_writers.map(Ok).unwrap_or_else(|| {
            snapshot.site.render(route, &mut Vec::new()).and_then(|output| match output {
                Output::Bytes(bytes) => Ok(bytes.into_owned()),
                Output::Copy(source) => {
                    std::fs::read(self.wiki.file(source)).cannot("read", source)
                }
            })
        });
        let (status, content_type, mut body) = match rendered {
            Ok(body) => (status, host::content_type(route.path()), body),
            Err(fault) => {
                snapshot.report_once(&fault);
                let (status, page) = match snapshot.last_good(route.path()) {
                    Some(page) => (status, live::with_fault(page, &fault)),
                    None => {
                        (StatusCode::INTERNAL_SERVER_ERROR, live::error_page(&fault).into_bytes())
                    }
                };
                (status, host::content_type("error.html"), page)
            }
        };
        if self.is_watching && (route.path().ends_with(".html") || status.is_server_error()) {
            live::add_trouble(&mut body, snapshot);
            live::add_script(&mut body, snapshot, self.editing.is_some());
        }
        set("Content-Type", &content_type);
        let audience = if author.is_some() { "private" } else { "public" };
        set("Cache-Control", &format!("{audience}, max-age=0, must-revalidate"));
        (status, snapshot.personalized(body, author.as_ref()))
    }
}
