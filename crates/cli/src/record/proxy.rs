//! Passes requests to the upstream and its answers back, and queues a copy of those to record.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use http_body::Frame;
use serde_json::json;
use talkwiki_transcripts::recording::Endpoint;

use super::encoding::Encoded;
use super::recall::{Recall, Recalled};
use super::recorder::{Call, Queue};
use super::upstream::{self, Upstream};
use crate::listening::{host_name, is_loopback_name};
use crate::network;

/// A request is held in memory until it has been passed on.
const MAX_REQUEST_BYTES: usize = 1 << 30;
/// These headers are about one connection, and so are not passed on.
const HOP_BY_HOP: [&str; 10] = [
    "connection",
    "expect",
    "host",
    "keep-alive",
    "proxy-authorization",
    "proxy-connection",
    "te",
    "trailer",
    "transfer-encoding",
    "upgrade",
];

pub struct Proxy {
    pub upstream: Upstream,
    pub queue: Queue,
    pub recall: Option<Arc<Recall>>,
}

/// The status and the message of an error that is the proxy's own.
type Refusal = (StatusCode, String);

impl Proxy {
    pub fn router(self) -> axum::Router {
        let handle = async |State(proxy): State<Arc<Self>>, request: Request| {
            proxy.forward(request).await.unwrap_or_else(|(status, message)| {
                super::warn(&message);
                // Clients show an error that has this shape.
                let error = json!({"error": {"message": format!("talkwiki: {message}"), "type": "proxy_error"}});
                (status, [(header::CONTENT_TYPE, "application/json")], error.to_string()).into_response()
            })
        };
        axum::Router::new().fallback(handle).with_state(Arc::new(self))
    }

    async fn forward(&self, request: Request) -> Result<Response, Refusal> {
        let (mut parts, body) = request.into_parts();
        let forbidden = |message: &str| (StatusCode::FORBIDDEN, message.to_owned());
        check_sender(&parts).map_err(forbidden)?;
        let url = self.upstream.address_of(&parts.uri);
        let url =
            url.ok_or_else(|| forbidden("a path that leads out of the upstream is refused"))?;
        let mut body = axum::body::to_bytes(body, MAX_REQUEST_BYTES).await.map_err(|_| {
            (
                StatusCode::BAD_REQUEST,
                "a request broke off, or is larger than the limit of 1 GiB".to_owned(),
            )
        })?;

        let endpoint = Endpoint::at(parts.uri.path()).filter(|_| parts.method == Method::POST);
        let mut call = endpoint.map(|endpoint| {
            Call::new(endpoint, &parts.headers, &body, upstream::keys(&url, &parts.headers))
        });
        if let Some(call) = &mut call
            && let Some(recalled) = self.recall_for(call).await
        {
            parts.headers.remove(header::CONTENT_ENCODING);
            parts.headers.remove(header::CONTENT_LENGTH);
            (body, call.recalled) = (recalled.body.into(), recalled.addresses);
        }

        remove_hop_by_hop(&mut parts.headers);
        let request = self.upstream.client.request(parts.method, url).headers(parts.headers);
        let answer = request.body(body).send().await.map_err(|error| {
            let (origin, cause) = (self.upstream.origin(), network::describe(error));
            (
                StatusCode::BAD_GATEWAY,
                format!("no answer from {origin}: {cause}; check that it runs, and `--upstream`"),
            )
        })?;
        let (mut parts, body) = axum::http::Response::from(answer).into_parts();
        remove_hop_by_hop(&mut parts.headers);
        if call.is_some() && parts.status == StatusCode::NOT_FOUND {
            super::warn(
                "the upstream answered 404; check the model's name, and that both addresses end as the client's did, usually in `/v1`",
            );
        }
        let body = match call.filter(|_| parts.status.is_success()) {
            Some(call) => {
                let copy = Some((call, Encoded::new(&parts.headers)));
                Body::new(CopiedBody { body, copy, queue: self.queue.clone() })
            }
            None => Body::new(body),
        };
        Ok((parts.status, parts.headers, body).into_response())
    }

    async fn recall_for(&self, call: &Call) -> Option<Recalled> {
        let recall = Arc::clone(self.recall.as_ref()?);
        if recall.is_private {
            self.queue.wait_for_earlier().await;
        }
        let (endpoint, request) = (call.endpoint, Arc::clone(&call.request));
        tokio::task::spawn_blocking(move || recall.add_to(endpoint, &request)).await.ok()?
    }
}

/// Refuses what a web page could send. Any page may post to localhost, and another site may point its
/// own name at loopback. A desktop app has an origin with a scheme of its own, or none.
fn check_sender(request: &Parts) -> Result<(), &'static str> {
    let header =
        |name: &str| request.headers.get(name).map(|value| value.to_str().unwrap_or("null"));
    let mut hosts = header("host").into_iter().chain(request.uri.host());
    if request.method == Method::CONNECT || !hosts.all(|host| is_loopback_name(&host_name(host))) {
        return Err("a request to another host name is refused; use 127.0.0.1 or localhost");
    }
    let is_from_web_page = match header("origin") {
        Some(origin) => origin == "null" || origin.to_ascii_lowercase().starts_with("http"),
        None => header("sec-fetch-site").is_some_and(|site| site != "none"),
    };
    if is_from_web_page { Err("a request from a web page is refused") } else { Ok(()) }
}

fn remove_hop_by_hop(headers: &mut HeaderMap) {
    let listed = headers.get_all(header::CONNECTION).iter().filter_map(|value| value.to_str().ok());
    let names = listed.flat_map(|list| list.split(',')).chain(HOP_BY_HOP);
    for name in Vec::from_iter(names.filter_map(|name| HeaderName::try_from(name.trim()).ok())) {
        headers.remove(name);
    }
}

/// The body of an answer. However it ends, by a fault or a client that hangs up too, it is dropped,
/// and then queues what has passed through it.
struct CopiedBody {
    body: reqwest::Body,
    copy: Option<(Call, Encoded)>,
    queue: Queue,
}

impl HttpBody for CopiedBody {
    type Data = Bytes;
    type Error = reqwest::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<reqwest::Result<Frame<Bytes>>>> {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(context));
        match (&frame, &mut self.copy) {
            (Some(Ok(frame)), Some((_, answer))) => {
                answer.push(frame.data_ref().map_or(&[], |data| data))
            }
            (Some(Err(_)), _) => super::warn("the upstream cut an answer off"),
            _ => {}
        }
        Poll::Ready(frame)
    }
}

impl Drop for CopiedBody {
    fn drop(&mut self) {
        if let Some((call, answer)) = self.copy.take() {
            self.queue.push(call, answer);
        }
    }
}
