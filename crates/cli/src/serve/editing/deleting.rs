//! Deleting a page, and undoing that.
//!
//! A deleted page comes back from git. The server also remembers the last few that it deleted, since
//! git may not have them.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

use axum::http::StatusCode;
use serde_json::json;
use talkwiki_parser::{Diagnostic, Document, FileName, slug};
use talkwiki_render::Site;

use super::assist::split_name;
use super::diff::changed_words;
use super::fields::{Fields, given};
use super::reply::{Reply, describe, route_url};
use super::request::{FormRequest, Plan};
use crate::edit::{ArticleParts, Author, Editor, SavedFiles, pages_linking_to};
use crate::failure::{Failure, Result, refusal};
use crate::git::{ArticleChange, ChangeKind, Repository};
use crate::wiki::past::PastWiki;

const MAX_REMEMBERED: usize = 20;

/// The slug and the files of each page that was deleted here, the newest first.
#[derive(Default)]
pub struct Trash(Mutex<VecDeque<(String, SavedFiles)>>);

impl Trash {
    fn all(&self) -> MutexGuard<'_, VecDeque<(String, SavedFiles)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn find(&self, slug: &str) -> Option<SavedFiles> {
        self.all().iter().find(|(known, _)| known == slug).map(|(_, files)| files.clone())
    }
}

/// Shows what links to the page, and says at once if it cannot be deleted.
pub fn form(request: &FormRequest<'_>, author: &Author) -> Result<Reply> {
    let (page, site) = (request.page()?, &request.snapshot.site);
    let links = pages_linking_to(site, page).into_iter().map(|(source, path)| {
        let is_talk = FileName::parse(path).is_some_and(|name| name.is_talk);
        let url = if is_talk { site.post_url(source, "top") } else { site.url(source) };
        json!({"title": source.title(), "url": url, "is_talk": is_talk})
    });
    let fields = Fields { page: page.slug().to_owned(), ..request.fields.clone() };
    let editor = Editor::open(&request.editing.wiki, &request.snapshot.loaded, site, author)?;
    let problems = match editor.delete(page) {
        Err(Failure::Problems(problems)) => problems.iter().map(describe).collect(),
        _ => Vec::new(),
    };
    let more = json!({"links": Vec::from_iter(links), "problems": problems});
    Ok(request.form_with(StatusCode::OK, "delete", &fields, more))
}

pub fn delete(request: &FormRequest<'_>, author: &Author) -> Result {
    let (slug, trash) = (&request.fields.page, &request.editing.trash);
    let plan = |editor: &mut Editor<'_>, site: &Site| {
        let url = route_url(site, "deleted", &[("page", slug)]);
        // Only the slug will do: sent twice, the form must not find another page of a like name.
        let Some(page) = site.pages().iter().find(|page| page.slug() == slug) else {
            trash.find(slug).ok_or_else(|| {
                refusal(format!("there is no page `{slug}`"), "look for it under its new name")
            })?;
            return Ok(Plan::Answer(Reply::Done(url)));
        };
        let (change, files) = editor.delete(page)?;
        let mut trash = trash.all();
        trash.push_front((slug.clone(), files));
        trash.truncate(MAX_REMEMBERED);
        Ok(Plan::WriteAndShow(change, url))
    };
    request.write(author, plan).map(drop)
}

/// What a deleted page said, and the button that brings it back.
pub fn deleted_page(request: &FormRequest<'_>) -> Result<Reply> {
    let files = deleted_files(request)?;
    let (path, bytes) = files.first().ok_or_else(not_deleted)?;
    let document = Document::parse(path, bytes);
    let text = document.source.text();
    let lines =
        changed_words(&ArticleParts::of(text).map_or(text.to_owned(), |parts| parts.text), "", 0);
    let more = json!({"deleted_title": title_of(path, bytes), "lines": lines});
    Ok(request.form_about(None, StatusCode::OK, "deleted", &request.fields, more))
}

pub fn undelete(request: &FormRequest<'_>, author: &Author) -> Result {
    let (slug, files) = (&request.fields.page, deleted_files(request)?);
    let plan = |editor: &mut Editor<'_>, site: &Site| {
        let is_back = site.pages().iter().find(|page| {
            page.slug() == slug
                && editor.article(page).is_ok_and(|file| files.first() == Some(&file))
        });
        match is_back {
            Some(page) => Ok(Plan::Answer(Reply::Done(site.url(page)))),
            None => editor.undelete(slug, &files).map(Plan::Write),
        }
    };
    request.write(author, plan).map(drop)
}

/// The title that the article at `path` had when it held `bytes`.
pub fn title_of(path: &str, bytes: &[u8]) -> String {
    let title =
        ArticleParts::of(Document::parse(path, bytes).source.text()).map(|parts| parts.title);
    let name = FileName::parse(path).map_or(path, |name| split_name(name.stem).1);
    title.filter(|title| !title.is_empty()).unwrap_or_else(|| name.to_owned())
}

/// The name by which the forms know the deleted article at `path` in `repository`.
pub fn slug_of(repository: &Repository, path: &str) -> Option<String> {
    Some(slug(FileName::parse(path.strip_prefix(&repository.prefix)?)?.stem))
}

/// The files of the page that the form names: as the commit `revision` deleted them, or else as
/// this server did.
fn deleted_files(request: &FormRequest<'_>) -> Result<SavedFiles> {
    let found = match given(&request.fields.revision) {
        Some(revision) => files_in_git(request, revision),
        None => request.editing.trash.find(&request.fields.page),
    };
    Ok(found.ok_or_else(not_deleted)?)
}

fn files_in_git(request: &FormRequest<'_>, id: &str) -> Option<SavedFiles> {
    let wiki = &request.editing.wiki;
    let repository = Repository::around(&wiki.pages()).ok()??;
    // A commit that is no longer on the branch may have been purged on purpose.
    let is_hash = id.bytes().all(|byte| byte.is_ascii_hexdigit());
    is_hash
        .then(|| repository.git(&["merge-base", "--is-ancestor", id, "HEAD"]).output().ok())??;
    let is_it = |ArticleChange { kind, revision }: &ArticleChange| {
        *kind == ChangeKind::Delete
            && revision.id == id
            && slug_of(&repository, &revision.path).as_ref() == Some(&request.fields.page)
    };
    let deletion = repository.article_changes(id, 1).ok()?.into_iter().find(is_it)?;
    let mut past = PastWiki::new(wiki, &request.snapshot.loaded, &repository);
    let (last, article) = past.visible_versions(vec![deletion.with_text()], None).ok()?.pop()?;

    let talk_path = format!("{}.talk.md", FileName::parse(&last.path)?.stem);
    let talk =
        repository.files_at(&[(&last.id, talk_path.clone()), (id, talk_path.clone())]).ok()?;
    let talk = match &talk[..] {
        [Some(bytes), None] => Some((talk_path, bytes.clone())),
        _ => None,
    };
    let in_wiki = |(path, bytes): (String, Vec<u8>)| {
        Some((format!("pages/{}", path.strip_prefix(&repository.prefix)?), bytes))
    };
    std::iter::once((last.path, article)).chain(talk).map(in_wiki).collect()
}

fn not_deleted() -> Diagnostic {
    refusal("no such page has been deleted", "look for it under Recent activity")
}
