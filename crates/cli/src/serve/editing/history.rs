//! A page's earlier versions, what changed in each, and restoring or undoing one.

use axum::http::StatusCode;
use serde_json::json;
use talkwiki_parser::{Document, FileName, revise};
use talkwiki_render::{Page, PageFile, Site};

use super::articles::merge_into;
use super::diff::{changed_words, in_brief};
use super::fields::Fields;
use super::moving::plan_move;
use super::reply::{Reply, capitalized};
use super::request::{FormRequest, Plan};
use crate::edit::{ArticleParts, Author, Editor, read_article, revision, summary_in};
use crate::failure::{Result, refusal};
use crate::git::{Repository, Revision};
use crate::wiki::past::{PastWiki, Version};

const PER_PAGE: usize = 50;
/// Unchanged lines around each change.
const CONTEXT_LINES: usize = 2;

/// The History page. The field `revision` is the one to show, and `to` the one that the list starts at.
pub fn page(request: &FormRequest<'_>, is_talk: bool) -> Result<Reply> {
    let (page, fields) = (request.page()?, &request.fields);
    let file = if is_talk { page.talk() } else { page.article() };
    let file = file.ok_or_else(|| {
        refusal(format!("`{}` has no such file", page.slug()), "go back to the page")
    })?;
    let (mut first, mut found) = (&*fields.to, versions(request, file, &fields.to));
    // A link from Recent activity may name a revision that is far down the list.
    let is_listed = found.0.iter().take(PER_PAGE).any(|(known, _)| known.id == fields.revision);
    if !is_listed && found.1 && !matches!(&*fields.revision, "" | "now") {
        (first, found) = (&fields.revision, versions(request, file, &fields.revision));
    }
    let (mut versions, has_older) = found;
    let published = |bytes: &[u8]| Document::parse(file.path(), bytes).source.text().to_owned();
    let now = file.document().source.text();
    let is_uncommitted =
        first.is_empty() && versions.first().is_some_and(|(_, bytes)| published(bytes) != now);
    if is_uncommitted {
        let [author, subject, path] = [const { String::new() }; 3];
        versions.insert(
            0,
            (Revision { id: "now".to_owned(), time: None, author, subject, path }, now.into()),
        );
    }

    let url = |to: &str, revision: &str| {
        let pairs = [("page", page.slug()), ("to", to), ("revision", revision)]
            .into_iter()
            .filter(|(_, value)| !value.is_empty());
        format!("?{}", form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish())
    };
    let documents =
        Vec::from_iter(versions.iter().map(|(_, bytes)| Document::parse(file.path(), bytes)));
    let row = |at: usize| {
        let (Revision { id, author, time, subject, path }, older) =
            (&versions[at].0, versions.get(at + 1));
        let moved_from =
            older.map(|(old, _)| &old.path).filter(|old| *old != path && !path.is_empty());
        json!({
            "id": id,
            "author": author,
            "time": time.map(|time| time.to_string()),
            "subject": subject,
            "summary": summary_in(subject).map(capitalized),
            "kind": if moved_from.is_some() { "move" } else if older.is_some() { "edit" } else { "create" },
            "moved_from": moved_from.and_then(|path| FileName::parse(path)).map(|name| name.stem.trim_start_matches("pages/")),
            "changed": in_brief(documents.get(at + 1), &documents[at]),
            "url": url(first, id),
        })
    };
    // The last is only there to compare with, and leads the next page.
    let listed = versions.len().saturating_sub(usize::from(has_older));
    let mut more = json!({
        "revisions": Vec::from_iter((0..listed).map(row)),
        "is_talk": is_talk,
        "older_url": versions.get(listed).map(|(next, _)| url(&next.id, "")),
    });
    if !fields.revision.is_empty() {
        let at = versions
            .iter()
            .position(|(known, _)| known.id == fields.revision)
            .ok_or_else(no_such_revision)?;
        let [new, old] = [at, at + 1]
            .map(|at| versions.get(at).map_or(String::new(), |(_, bytes)| published(bytes)));
        (more["shown"], more["lines"]) = (row(at), changed_words(&old, &new, CONTEXT_LINES).into());
        (more["can_restore"], more["is_uncommitted"]) =
            ((!is_talk && new != now).into(), is_uncommitted.into());
        if !is_talk {
            more["base"] =
                revision(&read_article(&request.editing.wiki, &request.snapshot.loaded, page)?.1)
                    .into();
        }
    }
    Ok(request.form_with(
        StatusCode::OK,
        "history",
        &Fields { page: page.slug().to_owned(), ..Fields::default() },
        more,
    ))
}

pub fn restore(request: &FormRequest<'_>, author: &Author) -> Result {
    let (fields, file) = (&request.fields, request.page()?.article().ok_or_else(no_such_revision)?);
    let (old, bytes) = versions(request, file, &fields.revision)
        .0
        .into_iter()
        .find(|(known, _)| known.id == fields.revision)
        .ok_or_else(no_such_revision)?;
    let mut text = revise::whole_text(&bytes);
    // The page stays where it is, so the addresses that it has had must still lead to it.
    let aliases = &file.document().front_matter.aliases;
    let had = Document::parse(file.path(), &bytes).front_matter.aliases;
    if aliases.iter().any(|alias| !had.contains(alias)) {
        text = revise::with_field(&text, "aliases", Some(&json!(aliases)));
    }
    request.write(author, |editor, site| {
        let page = request.page_in(site)?;
        let (_, now) = editor.article(page)?;
        if revision(&now) != fields.base && revise::whole_text(&now) != text {
            return Err(refusal(
                "the page has changed since you opened its history",
                "look at its history again",
            )
            .into());
        }
        editor.rewrite(page, &text, &format!("restore {}", &old.id[..7])).map(Plan::Write)
    })?;
    Ok(())
}

/// Takes back one edit or move, and keeps those that were made since.
pub fn undo(request: &FormRequest<'_>, author: &Author) -> Result {
    let (id, file) =
        (&request.fields.revision, request.page()?.article().ok_or_else(no_such_revision)?);
    let (versions, _) = versions(request, file, id);
    let [(undone, after), (older, before), ..] = &versions[..] else {
        return Err(no_such_revision().into());
    };
    if undone.id != *id {
        return Err(no_such_revision().into());
    }
    let [after, before] = [after, before].map(|bytes| revise::whole_text(bytes));
    let plan = |editor: &mut Editor<'_>, site: &Site| {
        let page = request.page_in(site)?;
        if undone.path == older.path {
            return merge_into(
                request,
                editor,
                page,
                &after,
                before,
                &format!("undo {}", &id[..7]),
            );
        }
        let repository =
            Repository::around(&request.editing.wiki.pages())?.ok_or_else(no_such_revision)?;
        let name = older.path.strip_prefix(&repository.prefix).and_then(FileName::parse);
        let [old_title, new_title] =
            [&before, &after].map(|text| ArticleParts::of(text).map(|parts| parts.title));
        let title = old_title.as_deref().filter(|_| old_title != new_title);
        plan_move(editor, site, page, name.ok_or_else(no_such_revision)?.stem, title)
    };
    request.write(author, plan).map(drop)
}

/// Who saved `text`, which the article of `page` has now, if this server or git knows.
pub fn last_editor(request: &FormRequest<'_>, page: &Page, text: &str) -> Option<String> {
    let file = page.article()?;
    request.editing.last_editors.of(file.path(), text).or_else(|| {
        let (revision, bytes) = versions(request, file, "").0.into_iter().next()?;
        (revise::whole_text(&bytes) == text).then_some(revision.author)
    })
}

fn no_such_revision() -> talkwiki_parser::Diagnostic {
    refusal("the page has no such revision", "choose one from its history")
}

/// A page's worth of the versions of `file` that the server may show, from the commit `first` back,
/// and whether more follow.
fn versions(request: &FormRequest<'_>, file: &PageFile, first: &str) -> (Vec<Version>, bool) {
    let wiki = &request.editing.wiki;
    let Ok(Some(repository)) = Repository::around(&wiki.pages()) else {
        return (Vec::new(), false);
    };
    let in_git = |file: &PageFile| file.path().replacen("pages/", &repository.prefix, 1);
    let article = request.page().ok().and_then(|page| page.article()).map(in_git);
    let mut past = PastWiki::new(wiki, &request.snapshot.loaded, &repository);
    let log = repository.revisions(&in_git(file)).unwrap_or_default().into_iter();
    let mut log = log.skip_while(|old| !first.is_empty() && old.id != first);
    let mut versions = Vec::new();
    while versions.len() <= PER_PAGE {
        let batch = Vec::from_iter(log.by_ref().take(PER_PAGE + 1));
        if batch.is_empty() {
            return (versions, false);
        }
        versions.extend(past.visible_versions(batch, article.as_deref()).unwrap_or_default());
    }
    versions.truncate(PER_PAGE + 1);
    (versions, true)
}
