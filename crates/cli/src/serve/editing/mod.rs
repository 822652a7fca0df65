//! `serve --edit`: the forms, and what they ask of [`crate::edit`].
//!
//! A handler takes a [`Visit`] and gives a [`Reply`]. One that writes answers as soon as its change is
//! served, and then commits it. The [`courier`] pushes.

mod articles;
mod assist;
mod courier;
mod history;
mod posts;
mod reply;
mod uploads;
mod visit;

use std::sync::Arc;

use axum::body::{Body, to_bytes};
use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};

use super::current::Current;
use super::gate::Gate;
use super::http::Server;
use crate::edit::{self, Author, Delivery, Lock};
use crate::failure::{Result, refusal};
use crate::git::Repository;
use crate::wiki::Wiki;
use courier::Courier;
use reply::Reply;
use uploads::Uploads;
use visit::Visit;

const MAX_BODY_BYTES: usize = 10 << 20;

const ROUTES: [&str; 9] =
    ["post", "edit", "new", "move", "history", "talk-history", "restore", "suggest", "upload"];

pub struct Editing {
    wiki: Wiki,
    current: Arc<Current>,
    gate: Gate,
    delivery: Delivery,
    courier: Option<Courier>,
    uploads: Uploads,
}

impl Editing {
    pub fn start(
        wiki: &Wiki,
        current: &Arc<Current>,
        gate: &Gate,
        delivery: Delivery,
    ) -> Result<Self> {
        if delivery.commits() && Repository::around(&wiki.pages())?.is_none() {
            return Err(refusal(
                "the pages are in no git repository",
                "run `git init`, or leave out `--commit` and `--push`",
            )
            .into());
        }
        if !gate.is_for_a_team() {
            let nobody = || {
                refusal(
                    "git names nobody to sign as",
                    "set git's `user.name`, or `TALKWIKI_AUTHOR`",
                )
            };
            Author::find(wiki, None, None, true).map_err(|_| nobody())?;
        }
        let courier = delivery
            .commits()
            .then(|| Courier::start(wiki.clone(), Arc::clone(current), delivery.push));
        let (wiki, current, gate) = (wiki.clone(), Arc::clone(current), gate.clone());
        Ok(Self { wiki, current, gate, delivery, courier, uploads: Uploads::default() })
    }

    /// `path` is from the site's root.
    pub fn answers(&self, path: &str) -> bool {
        path.strip_prefix("_talkwiki/").is_some_and(|route| ROUTES.contains(&route))
            || self.uploads.waiting(path).is_some()
    }

    /// Waits for a change that is being written, and commits it.
    pub fn finish(&self) {
        if let Ok(lock) = Lock::take(&self.wiki) {
            let _ = edit::settle(&self.wiki, &lock);
        }
    }
}

pub async fn handle(server: Arc<Server>, path: String, request: Parts, body: Body) -> Response {
    if request.method == Method::POST && !server.gate.is_same_origin(&request.headers) {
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
        let Some(editing) = &server.editing else { return };
        let visit = Visit::new(editing, request, &body, answer);
        let route = path.trim_start_matches("_talkwiki/");
        if let Err(failure) = dispatch(&visit, route, &body) {
            visit.refuse(route, failure);
        }
    });
    answered.await.unwrap_or_else(|_| StatusCode::INTERNAL_SERVER_ERROR.into_response())
}

fn dispatch(visit: &Visit<'_>, route: &str, body: &[u8]) -> Result {
    // Even the forms are for writers alone, since they show a page's comments and its past.
    let author = visit.author()?;
    let reply = match (visit.is_sent(), route) {
        (true, "post" | "edit" | "new") if visit.wants_preview() => {
            assist::preview(visit, route, &author)?
        }
        (true, "post") => return posts::send(visit, &author),
        (true, "edit") => return articles::save(visit, &author),
        (true, "new") => return articles::create(visit, &author),
        (true, "move") => return articles::relocate(visit, &author),
        (true, "restore") => return history::restore(visit, &author),
        (true, "upload") => uploads::receive(visit, body)?,
        (false, "post") => posts::form(visit)?,
        (false, "edit") => articles::editor(visit)?,
        (false, "new") => visit.form("new", &visit.fields),
        (false, "move") => articles::move_form(visit)?,
        (false, "history") => history::page(visit, false)?,
        (false, "talk-history") => history::page(visit, true)?,
        (false, "suggest") => assist::suggest(visit),
        _ => visit
            .editing
            .uploads
            .waiting(route)
            .map_or(Reply::NotAllowed, |image| Reply::Image(route.to_owned(), image)),
    };
    visit.answer(reply);
    Ok(())
}
