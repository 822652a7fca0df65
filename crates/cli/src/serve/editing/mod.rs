//! `serve --edit`: the forms, and what they ask of [`crate::edit`].
//!
//! This file routes each request to a handler, which takes a [`FormRequest`] and gives a reply. A
//! handler that writes answers as soon as its change is served, and then commits it. The [`sync`]
//! worker pushes.

mod articles;
mod assist;
mod attachments;
mod conflicts;
mod deleting;
mod diff;
mod fields;
mod history;
mod image_metadata;
mod inbox;
mod moving;
mod pending;
mod post_text;
mod posts;
mod recent;
mod reply;
mod request;
mod state;
mod sync;
mod uploads;

use std::sync::Arc;

use axum::body::{Body, to_bytes};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};

use crate::failure::Result;
use reply::Reply;
use request::FormRequest;
pub use state::Editing;

const MAX_BODY_BYTES: usize = 10 << 20;

const ROUTES: [&str; 15] = [
    "post",
    "correct",
    "inbox",
    "delete",
    "deleted",
    "undo",
    "edit",
    "new",
    "move",
    "history",
    "talk-history",
    "restore",
    "pending",
    "suggest",
    "upload",
];

/// Whether the request for `path`, from the site's root, is one for [`handle`].
pub fn handles(editing: &Editing, path: &str) -> bool {
    path.strip_prefix("_talkwiki/").is_some_and(|route| ROUTES.contains(&route))
        || editing.uploads.waiting(path).is_some()
}

pub async fn handle(editing: Arc<Editing>, path: String, parts: Parts, body: Body) -> Response {
    if parts.method == Method::POST && !editing.access.is_same_origin(&parts.headers) {
        return (StatusCode::FORBIDDEN, "talkwiki takes no form from another site\n")
            .into_response();
    }
    // A browser shows no answer to a request that was cut off, so somewhat more is read than is taken.
    let Some(body) =
        to_bytes(body, MAX_BODY_BYTES * 4).await.ok().filter(|body| body.len() <= MAX_BODY_BYTES)
    else {
        let message = format!(
            "This is over the limit of {} MB, so nothing was saved. Send something smaller.\n",
            MAX_BODY_BYTES >> 20
        );
        return (StatusCode::PAYLOAD_TOO_LARGE, message).into_response();
    };
    let (answer, answered) = tokio::sync::oneshot::channel();
    tokio::task::spawn_blocking(move || {
        let request = FormRequest::new(&editing, parts, &body, answer);
        let route = path.trim_start_matches("_talkwiki/");
        if let Err(failure) = dispatch(&request, route, &body) {
            request.refuse(route, failure);
        }
    });
    answered.await.unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
}

fn dispatch(request: &FormRequest<'_>, route: &str, body: &[u8]) -> Result {
    // Even the forms are for writers alone, since they show a page's comments and its past.
    let author = request.author()?;
    let reply = match (request.is_post(), route) {
        (true, "post" | "correct" | "edit" | "new") if request.wants_preview() => {
            assist::preview(request, route, &author)?
        }
        (true, "post") => return posts::send(request, &author),
        (true, "edit") => return articles::save(request, &author),
        (true, "new") => return articles::create(request, &author),
        (true, "move") => return moving::send(request, &author),
        (true, "delete") => return deleting::delete(request, &author),
        (true, "deleted") => return deleting::undelete(request, &author),
        (true, "undo") => return history::undo(request, &author),
        (true, "correct") => return posts::correct(request, &author),
        (true, "inbox") => return inbox::clear(request, &author),
        (true, "restore") => return history::restore(request, &author),
        (true, "pending") => pending::discard(request, &author)?,
        (true, "upload") => attachments::receive(request, body)?,
        (false, "post") => posts::form(request)?,
        (false, "edit") => articles::editor(request)?,
        (false, "new") => articles::new_form(request),
        (false, "move") => moving::form(request)?,
        (false, "delete") => deleting::form(request, &author)?,
        (false, "deleted") => deleting::deleted_page(request)?,
        (false, "correct") => posts::correction_form(request, &author)?,
        (false, "inbox") => inbox::page(request, &author),
        (false, "history") => history::page(request, false)?,
        (false, "talk-history") => history::page(request, true)?,
        (false, "pending") => pending::page(request, &author)?,
        (false, "suggest") if !request.fields.subject.is_empty() => assist::similar(request),
        (false, "suggest") => assist::suggest(request),
        _ => match request.editing.uploads.waiting(route) {
            Some(bytes) => Reply::Upload(route.to_owned(), bytes),
            None => Reply::NotAllowed,
        },
    };
    request.answer(reply);
    Ok(())
}
