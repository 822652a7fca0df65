//! What a handler answers, and how that becomes an HTTP response.

use std::sync::Arc;

use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use axum::response::Response;
use serde_json::{Value, json};
use talkwiki_parser::Diagnostic;
use talkwiki_render::Site;

use crate::edit::Author;
use crate::failure::hint_without_terminal;
use crate::serve::access::text;
use crate::serve::response::response;
use crate::serve::snapshot::Snapshot;
use crate::serve::{host, live};

pub enum Reply {
    /// One of the editing layer's templates, in the frame of the page with the slug `about`.
    Form {
        status: StatusCode,
        name: &'static str,
        about: Option<String>,
        fields: Value,
    },
    /// The change is made, and is to be seen at this address.
    Done(String),
    Json(Value),
    /// An uploaded file that is not yet saved, with its path.
    Upload(String, Arc<[u8]>),
    Text(StatusCode, String),
    NotAllowed,
}

impl Reply {
    pub fn into_response(
        self,
        snapshot: &Snapshot,
        request: &Parts,
        author: Option<&Author>,
    ) -> Response {
        let mut headers = Vec::new();
        snapshot.headers.apply(request.uri.path(), &mut headers);
        headers.retain(|(name, _)| {
            !["cache-control", "content-type"].contains(&&*name.to_lowercase())
        });
        let mut set = |name: &str, value: &str| headers.push((name.to_owned(), value.to_owned()));
        let (status, name, body) = match self {
            Self::Form { status, name, about, fields } => {
                let page = about.and_then(|slug| snapshot.site.find_page(&format!("/{slug}")).ok());
                let mut html = snapshot
                    .site
                    .form(name, page, &fields)
                    .unwrap_or_else(|fault| live::error_page(&fault).into_bytes());
                live::add_trouble(&mut html, snapshot);
                (status, "a.html".to_owned(), snapshot.personalized(html, author))
            }
            // A script cannot read the fragment of a redirect.
            Self::Done(url)
                if text(&request.headers, &header::ACCEPT) == Some("application/json") =>
            {
                (
                    StatusCode::OK,
                    "a.json".to_owned(),
                    json!({"location": url}).to_string().into_bytes(),
                )
            }
            Self::Done(url) => {
                set("Location", &url);
                (StatusCode::SEE_OTHER, "a.txt".to_owned(), Vec::new())
            }
            Self::Json(value) => {
                (StatusCode::OK, "a.json".to_owned(), value.to_string().into_bytes())
            }
            Self::Upload(path, bytes) => (StatusCode::OK, path, bytes.to_vec()),
            Self::Text(status, text) => (status, "a.txt".to_owned(), text.into_bytes()),
            Self::NotAllowed => (StatusCode::METHOD_NOT_ALLOWED, "a.txt".to_owned(), Vec::new()),
        };
        set("Content-Type", &host::content_type(&name));
        set("Cache-Control", "no-store");
        response(status, headers, body)
    }
}

/// `problem` as a form shows it.
pub fn describe(problem: &Diagnostic) -> Value {
    let hint = hint_without_terminal(problem);
    let excerpt = problem.location.as_ref().map(|at| &at.excerpt);
    let [message, hint] = [&problem.message, &hint].map(|text| sentence(&with_quotes(text)));
    json!({"message": message, "hint": hint, "excerpt": excerpt})
}

/// `text` with quotation marks for its pairs of backticks, which mean nothing to a form's reader.
fn with_quotes(text: &str) -> String {
    if text.contains("``") || text.matches('`').count() % 2 == 1 {
        return text.to_owned();
    }
    let mut marks = ['“', '”'].into_iter().cycle();
    text.chars().map(|c| if c == '`' { marks.next().unwrap_or(c) } else { c }).collect()
}

/// `text` with a capital and a full stop.
pub fn sentence(text: &str) -> String {
    let text = text.trim();
    let stop = if text.is_empty() || text.ends_with(['.', '?', '!']) { "" } else { "." };
    capitalized(text) + stop
}

pub fn capitalized(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// The address of one of the forms' routes.
pub fn route_url(site: &Site, route: &str, query: &[(&str, &str)]) -> String {
    let query = form_urlencoded::Serializer::new(String::new()).extend_pairs(query).finish();
    let mark = if query.is_empty() { "" } else { "?" };
    format!("{}_talkwiki/{route}{mark}{query}", site.config().base_url.path())
}
