//! The page that lists stuck changes with their cures, and lets a writer settle or discard one.

use axum::http::StatusCode;
use serde_json::{Value, json};
use talkwiki_parser::{Diagnostic, Document, FileName, revise};

use super::diff::changed_words;
use super::fields::{Fields, given};
use super::reply::{Reply, route_url, sentence};
use super::request::FormRequest;
use super::sync::SyncWorker;
use crate::edit::delivery::{Cause, FileVersions, Stuck};
use crate::edit::{Author, Lock, is_held_back};
use crate::failure::{Result, refusal};

/// An edit of one article that was set aside, and can be made again in the editor.
pub struct ConflictingEdit {
    stuck: Stuck,
    /// The article's path from the wiki's root.
    pub path: String,
    /// The article's whole text before the edit, and after it.
    pub before: String,
    pub after: String,
    /// The images that were added with it.
    pub attachments: Vec<(String, Vec<u8>)>,
}

pub fn page(request: &FormRequest<'_>, author: &Author) -> Result<Reply> {
    let sync = request.editing.sync.as_ref();
    let status = sync.map(|sync| sync.status().clone()).unwrap_or_default();
    let changes = status.stuck.iter().map(|stuck| describe(request, stuck, author));
    let context = json!({
        "failure": status.failure.map(|(_, problem)| cause_and_cure(&problem)),
        "changes": changes.collect::<Result<Vec<_>>>()?,
    });
    Ok(request.form_with(StatusCode::OK, "pending", &Fields::default(), context))
}

pub fn discard(request: &FormRequest<'_>, author: &Author) -> Result<Reply> {
    let stuck = find(request, &request.fields.change)?;
    if !may_discard(request, &stuck, author) {
        let hint = "ask its author, or one of the `moderators` under `[talk]`";
        return Err(refusal("only its author or a moderator may discard a change", hint).into());
    }
    give_up(request, &stuck)?;
    Ok(Reply::Done(route_url(&request.snapshot.site, "pending", &[])))
}

impl ConflictingEdit {
    /// The edit that the form's `change` names, if it names one.
    pub fn of(request: &FormRequest<'_>) -> Result<Option<Self>> {
        let Some(id) = given(&request.fields.change) else { return Ok(None) };
        let stuck = find(request, id)?;
        let edit = visible_files(request, &stuck)?.and_then(|files| Self::from_files(stuck, files));
        Ok(Some(edit.ok_or_else(not_stuck)?))
    }

    fn from_files(stuck: Stuck, files: Vec<FileVersions>) -> Option<Self> {
        let (mut pages, others): (Vec<_>, Vec<_>) =
            files.into_iter().partition(|file| FileName::parse(&file.path).is_some());
        let FileVersions { path, before, after } =
            pages.pop().filter(|_| pages.is_empty() && stuck.cause == Cause::SetAside)?;
        let is_edit = FileName::parse(&path).is_some_and(|name| !name.is_talk);
        Some(Self {
            before: revise::whole_text(&before.unwrap_or_default()),
            after: revise::whole_text(&after.filter(|_| is_edit)?),
            attachments: others
                .into_iter()
                .filter_map(|file| Some((file.path, file.after?)))
                .collect(),
            path,
            stuck,
        })
    }

    /// Takes the edit off the list, once its text has been saved again.
    pub fn finish(&self, request: &FormRequest<'_>) -> Result {
        give_up(request, &self.stuck)
    }
}

fn describe(request: &FormRequest<'_>, stuck: &Stuck, author: &Author) -> Result<Value> {
    let mut change = json!({"id": stuck.id, "author": stuck.metadata.author.name, "can_discard": may_discard(request, stuck, author)});
    let Some(files) = visible_files(request, stuck)? else { return Ok(change) };
    let published = |path: &str, bytes: &Option<Vec<u8>>| {
        Document::parse(path, bytes.as_deref().unwrap_or_default()).source.text().to_owned()
    };
    let pages = files.iter().filter(|file| FileName::parse(&file.path).is_some());
    // No lines are shown around a change, since the upstream may have purged them.
    let lines = pages.flat_map(|file| {
        changed_words(&published(&file.path, &file.before), &published(&file.path, &file.after), 0)
    });
    change["lines"] = lines.collect();
    change["subject"] = stuck.metadata.subject().into();
    change["is_set_aside"] = (stuck.cause == Cause::SetAside).into();
    change["problem"] = cause_and_cure(&stuck.problem("this change")).into();
    change["can_settle"] = ConflictingEdit::from_files(stuck.clone(), files).is_some().into();
    Ok(change)
}

fn cause_and_cure(problem: &Diagnostic) -> String {
    format!("{} {}", sentence(&problem.message), sentence(&problem.hint))
}

/// The files of `stuck`, unless one of them is held back from this server's readers.
fn visible_files(request: &FormRequest<'_>, stuck: &Stuck) -> Result<Option<Vec<FileVersions>>> {
    let (loaded, files) = (&request.snapshot.loaded, worker(request)?.outbox.versions_of(stuck)?);
    let changes = Vec::from_iter(files.iter().map(|file| (file.path.clone(), file.after.clone())));
    let site = loaded.site_with(&request.snapshot.site, &changes, loaded.private);
    let is_hidden = |FileVersions { path, before, .. }: &FileVersions| {
        let was_held_back = before.as_ref().is_some_and(|bytes| is_held_back(path, bytes));
        loaded.settings.layout.excludes(path.strip_prefix("pages/").unwrap_or(path))
            || !loaded.private && was_held_back
            || site.held_back().contains(path)
            || request.snapshot.site.held_back().contains(path)
    };
    Ok((!files.iter().any(is_hidden)).then_some(files))
}

fn may_discard(request: &FormRequest<'_>, stuck: &Stuck, author: &Author) -> bool {
    let (config, identity) =
        (request.snapshot.site.config(), author.identity(&request.editing.wiki));
    identity == stuck.metadata.author
        || config.is_among(&config.talk.moderators, &identity.name, &identity.email)
}

fn give_up(request: &FormRequest<'_>, stuck: &Stuck) -> Result {
    let sync = worker(request)?;
    sync.outbox.discard(&Lock::take(&request.editing.wiki)?, stuck)?;
    sync.status().stuck.retain(|other| other.id != stuck.id);
    sync.wake();
    Ok(())
}

fn find(request: &FormRequest<'_>, id: &str) -> Result<Stuck> {
    let stuck = worker(request)?.status().stuck.iter().find(|stuck| stuck.id == id).cloned();
    Ok(stuck.ok_or_else(not_stuck)?)
}

fn worker<'a>(request: &'a FormRequest<'_>) -> Result<&'a SyncWorker> {
    Ok(request.editing.sync.as_ref().ok_or_else(not_stuck)?)
}

fn not_stuck() -> Diagnostic {
    refusal("that change is no longer waiting", "look at the page again")
}
