//! One request to a form: what it asks, how it is answered, and how its change is written.

use std::cell::Cell;
use std::sync::Arc;

use axum::http::request::Parts;
use axum::http::{Method, StatusCode};
use axum::response::Response;
use serde_json::{Value, json};
use talkwiki_parser::FileName;
use talkwiki_render::{Page, Site};
use tokio::sync::oneshot::Sender;

use super::assist::folders;
use super::conflicts;
use super::fields::Fields;
use super::reply::{Reply, describe, sentence};
use super::state::Editing;
use crate::edit::{Author, Change, Editor, Lock, is_held_back};
use crate::failure::{Failure, Result, refusal};
use crate::serve::snapshot::Snapshot;
use crate::terminal::{self, GREEN, inert};
use crate::wiki::find_page;

pub struct FormRequest<'a> {
    pub editing: &'a Editing,
    pub snapshot: Arc<Snapshot>,
    pub fields: Fields,
    parts: Parts,
    answer: Cell<Option<Sender<Response>>>,
}

/// What a handler has planned.
pub enum Plan {
    Write(Change),
    /// The writer is then sent to this address, and not to what changed.
    WriteAndShow(Change, String),
    /// Nothing is to be written.
    Answer(Reply),
}

impl<'a> FormRequest<'a> {
    pub fn new(editing: &'a Editing, parts: Parts, body: &[u8], answer: Sender<Response>) -> Self {
        let is_form = !parts.uri.path().ends_with("/upload");
        let query = form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes());
        let pairs = query.chain(form_urlencoded::parse(if is_form { body } else { b"" }));
        let fields = pairs
            .map(|(name, value)| (name.into_owned(), Value::from(value.replace("\r\n", "\n"))));
        let mut fields: Fields =
            serde_json::from_value(Value::Object(fields.collect())).unwrap_or_default();
        fields.text.insert_str(0, &conflicts::settled(&fields.numbered));
        Self {
            editing,
            snapshot: editing.current.get(),
            fields,
            parts,
            answer: Cell::new(Some(answer)),
        }
    }

    pub fn is_post(&self) -> bool {
        self.parts.method == Method::POST
    }

    pub fn wants_preview(&self) -> bool {
        self.parts.uri.query() == Some("preview")
    }

    pub fn author(&self) -> Result<Author> {
        self.editing.author(&self.snapshot, &self.parts.headers)
    }

    /// The page that the request is about. A slug comes before a page of that name in a folder.
    pub fn page_in<'s>(&self, site: &'s Site) -> Result<&'s Page> {
        let exact = site.pages().iter().find(|page| page.slug() == self.fields.page);
        Ok(exact.map_or_else(|| find_page(site, &self.fields.page), Ok)?)
    }

    pub fn page(&self) -> Result<&Page> {
        self.page_in(&self.snapshot.site)
    }

    pub fn form(&self, name: &'static str, fields: &Fields) -> Reply {
        self.form_with(StatusCode::OK, name, fields, json!({}))
    }

    /// The form `name` with `fields`. `more` is what its template needs besides them.
    pub fn form_with(
        &self,
        status: StatusCode,
        name: &'static str,
        fields: &Fields,
        more: Value,
    ) -> Reply {
        let page = self.page().ok().filter(|_| !matches!(name, "new" | "pending"));
        self.form_about(page, status, name, fields, more)
    }

    /// Like [`Self::form_with`], in the frame of another `page` than the request names.
    pub fn form_about(
        &self,
        page: Option<&Page>,
        status: StatusCode,
        name: &'static str,
        fields: &Fields,
        mut more: Value,
    ) -> Reply {
        let site = &self.snapshot.site;
        more["back_url"] =
            page.map_or(site.config().base_url.path().to_owned(), |page| site.url(page)).into();
        let mut query = form_urlencoded::Serializer::new(String::new());
        more["page_query"] = query.append_pair("page", &fields.page).finish().into();
        more["is_sent"] = self.is_post().into();
        if matches!(name, "new" | "move") {
            more["folders"] = json!(folders(site));
        }
        let mut all = json!(fields);
        for (key, value) in more.as_object().into_iter().flatten() {
            all[key] = value.clone();
        }
        Reply::Form { status, name, about: page.map(|page| page.slug().to_owned()), fields: all }
    }

    pub fn answer(&self, reply: Reply) {
        if let Some(answer) = self.answer.take() {
            let author = self.author().ok();
            let _ = answer.send(reply.into_response(&self.snapshot, &self.parts, author.as_ref()));
        }
    }

    /// Shows why, beside the form as it was sent.
    pub fn refuse(&self, route: &str, failure: Failure) {
        let Failure::Problems(problems) = failure else { return };
        let status = match () {
            () if self.author().is_err() => StatusCode::FORBIDDEN,
            () if self.is_post() => StatusCode::UNPROCESSABLE_ENTITY,
            () => StatusCode::NOT_FOUND,
        };
        if route == "upload" || route == "suggest" || self.wants_preview() {
            let parts = problems
                .iter()
                .flat_map(|problem| [sentence(&problem.message), sentence(&problem.hint)]);
            return self.answer(Reply::Text(status, Vec::from_iter(parts).join(" ")));
        }
        let name = ["post", "correct", "edit", "new", "move"]
            .into_iter()
            .find(|name| *name == route && self.is_post());
        let problems = json!({"problems": Vec::from_iter(problems.iter().map(describe))});
        self.answer(self.form_with(status, name.unwrap_or("refusal"), &self.fields, problems));
    }

    /// Writes what `plan` makes of the newest wiki, serves it, answers, and then commits it.
    /// Returns whether `plan` gave a change.
    pub fn write(
        &self,
        author: &Author,
        plan: impl FnOnce(&mut Editor<'_>, &Site) -> Result<Plan>,
    ) -> Result<bool> {
        let Editing { wiki, current, sync, uploads, .. } = self.editing;
        let lock = Lock::take(wiki)?;
        let snapshot = current.get();
        let mut editor = Editor::holding(lock, wiki, &snapshot.loaded, &snapshot.site, author);
        for (path, bytes) in uploads.shown_in(&self.fields, wiki)? {
            editor.attach(path, bytes);
        }
        let (change, url) = match plan(&mut editor, &snapshot.site)? {
            Plan::Write(change) => (change, None),
            Plan::WriteAndShow(change, url) => (change, Some(url)),
            Plan::Answer(reply) => {
                self.answer(reply);
                return Ok(false);
            }
        };
        let own = change
            .files
            .iter()
            .find_map(|(path, bytes)| bytes.as_ref().filter(|_| *path == change.file));
        if !snapshot.loaded.private && own.is_some_and(|bytes| is_held_back(&change.file, bytes)) {
            let hint = "take out what holds it back, or start the server with `--private`";
            return Err(refusal(
                "this would hold the page back, and nobody could reach it from here",
                hint,
            )
            .into());
        }
        match sync {
            Some(sync) => terminal::report(&editor.save_for_commit(&sync.outbox, &change)?.1),
            None => editor.save(&change)?,
        }

        if let Some(bytes) = own {
            self.editing.last_editors.note(&change.file, bytes, &author.name);
        }
        let paths = Vec::from_iter(change.files.iter().map(|(path, _)| path.clone()));
        uploads.forget(&paths);
        let _old = current.reread(|files| files.read(paths));
        self.answer(Reply::Done(url.unwrap_or_else(|| address_of(&current.get().site, &change))));
        terminal::tell(format!(
            "{GREEN}Saved{GREEN:#} {} for {}",
            inert(&wiki.shown(&change.file)),
            inert(&author.name)
        ));
        if let Some(sync) = sync {
            // If this fails, the worker tries again and says so.
            let _ = editor.commit_saved(&sync.outbox);
            sync.wake();
        }
        Ok(true)
    }
}

fn address_of(site: &Site, change: &Change) -> String {
    let has_it = |page: &&Page| {
        page.article().into_iter().chain(page.talk()).any(|file| file.path() == change.file)
    };
    match site.pages().iter().find(has_it) {
        Some(page) if FileName::parse(&change.file).is_some_and(|name| name.is_talk) => {
            site.post_url(page, &change.id)
        }
        Some(page) => site.url(page),
        None => site.config().base_url.path().to_owned(),
    }
}
