//! A page's earlier versions, what changed in each, and restoring one.

use std::time::Duration;

use axum::http::StatusCode;
use serde_json::{Value, json};
use similar::{ChangeTag, TextDiff};
use talkwiki_parser::{Document, revise};
use talkwiki_render::PageFile;

use super::reply::Reply;
use super::visit::{Fields, Plan, Visit};
use crate::edit::{Author, read_article, revision};
use crate::failure::{Result, refusal};
use crate::git::{self, Repository, Revision};

const PER_PAGE: usize = 50;
/// Unchanged lines around each change.
const CONTEXT: usize = 2;
const PATIENCE: Duration = Duration::from_millis(500);

/// `revision` is the one to show, and `to` the one that the list starts at.
pub fn page(visit: &Visit<'_>, is_talk: bool) -> Result<Reply> {
    let (page, fields) = (visit.page()?, &visit.fields);
    let file = if is_talk { page.talk() } else { page.article() };
    let file = file.ok_or_else(|| {
        refusal(format!("`{}` has no such file", page.slug()), "go back to the page")
    })?;
    let (mut versions, has_older) = versions(visit, file, &fields.to);
    let published = |bytes: &[u8]| Document::parse(file.path(), bytes).source.text().to_owned();
    let now = file.document().source.text();
    let is_uncommitted =
        fields.to.is_empty() && versions.first().is_some_and(|(_, bytes)| published(bytes) != now);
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
    let row = |(Revision { id, author, time, subject, .. }, _): &(Revision, _)| json!({"id": id, "author": author, "time": time.map(|time| time.to_string()), "subject": subject, "url": url(&fields.to, id)});
    // The last is only there to compare with, and leads the next page.
    let listed = versions.len().saturating_sub(usize::from(has_older));
    let mut more = json!({
        "revisions": Vec::from_iter(versions[..listed].iter().map(row)),
        "older_url": versions.get(listed).map(|(next, _)| url(&next.id, "")),
    });
    if !fields.revision.is_empty() {
        let at = versions
            .iter()
            .position(|(known, _)| known.id == fields.revision)
            .ok_or_else(no_such_revision)?;
        let [new, old] = [at, at + 1]
            .map(|at| versions.get(at).map_or(String::new(), |(_, bytes)| published(bytes)));
        (more["shown"], more["lines"]) = (row(&versions[at]), difference(&old, &new).into());
        (more["can_restore"], more["is_uncommitted"]) =
            ((!is_talk && new != now).into(), is_uncommitted.into());
        if !is_talk {
            more["base"] =
                revision(&read_article(&visit.editing.wiki, &visit.snapshot.loaded, page)?.1)
                    .into();
        }
    }
    Ok(visit.form_with(
        StatusCode::OK,
        "history",
        &Fields { page: page.slug().to_owned(), ..Fields::default() },
        more,
    ))
}

pub fn restore(visit: &Visit<'_>, author: &Author) -> Result {
    let (fields, file) = (&visit.fields, visit.page()?.article().ok_or_else(no_such_revision)?);
    let (old, bytes) = versions(visit, file, &fields.revision)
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
    visit.write(author, |editor, site| {
        let page = visit.page_in(site)?;
        let (_, now) = editor.article(page)?;
        if revision(&now) != fields.base && revise::whole_text(&now) != text {
            return Err(refusal(
                "the page has changed since you opened its history",
                "look at its history again",
            )
            .into());
        }
        editor.rewrite(page, &text, &format!("restore {}", &old.id[..7])).map(Plan::Write)
    })
}

fn no_such_revision() -> talkwiki_parser::Diagnostic {
    refusal("the page has no such revision", "choose one from its history")
}

/// A page's worth of the versions of `file` that the server may show, from the commit `first` back,
/// and whether more follow.
fn versions(visit: &Visit<'_>, file: &PageFile, first: &str) -> (Vec<(Revision, Vec<u8>)>, bool) {
    let (pages, shows_all) = (visit.editing.wiki.pages(), visit.snapshot.loaded.private);
    let prefix = Repository::around(&pages)
        .ok()
        .flatten()
        .map(|repository| repository.prefix)
        .unwrap_or_default();
    let log = git::revisions(&pages, file.path().trim_start_matches("pages/")).into_iter();
    // What came from outside `pages/` was not published there.
    let mut log = log
        .skip_while(|old| !first.is_empty() && old.id != first)
        .filter(|old| shows_all || old.path.starts_with(&prefix));
    let article = visit
        .page()
        .ok()
        .and_then(|page| page.article())
        .map(|file| file.path().replacen("pages/", &prefix, 1));
    let mut versions = Vec::new();
    while versions.len() <= PER_PAGE {
        let batch = Vec::from_iter(log.by_ref().take(PER_PAGE + 1));
        if batch.is_empty() {
            return (versions, false);
        }
        // A file is held back by its own front matter, or by that of a page that it is named after.
        let names = batch.iter().map(|old| {
            let owners =
                old.path.match_indices(['.', '_']).map(|(at, _)| format!("{}.md", &old.path[..at]));
            let paths = [old.path.clone()]
                .into_iter()
                .chain(owners.chain(article.clone()).filter(|path| *path != old.path));
            Vec::from_iter(paths.map(|path| format!("{}:{path}", old.id)))
        });
        let names = Vec::from_iter(names);
        let mut blobs = git::blobs(&pages, &names.concat()).unwrap_or_default().into_iter();
        for (old, names) in batch.into_iter().zip(names) {
            let mut own = Vec::from_iter(blobs.by_ref().take(names.len()));
            let is_held_back =
                |bytes: &Vec<u8>| Document::parse("a.md", bytes).front_matter.held_back.is_some();
            if shows_all || !own.iter().flatten().any(is_held_back) {
                versions.extend(own.first_mut().and_then(Option::take).map(|bytes| (old, bytes)));
            }
        }
    }
    versions.truncate(PER_PAGE + 1);
    (versions, true)
}

/// The changed lines with those around them, as runs of words that are `del`, `ins` or neither. A null
/// stands for the lines left out.
fn difference(old: &str, new: &str) -> Vec<Value> {
    let [old, new] = [old, new].map(|text| Vec::from_iter(text.split_inclusive('\n')));
    let mut lines = Vec::new();
    for group in
        TextDiff::configure().timeout(PATIENCE).diff_slices(&old, &new).grouped_ops(CONTEXT)
    {
        lines.extend((!lines.is_empty()).then_some(Value::Null));
        for step in group {
            let (old, new) = (old[step.old_range()].concat(), new[step.new_range()].concat());
            let mut parts: Vec<(ChangeTag, String)> = Vec::new();
            let words = TextDiff::configure().timeout(PATIENCE).diff_words(&old, &new);
            for word in words.iter_all_changes() {
                match parts.last_mut().filter(|(tag, _)| *tag == word.tag()) {
                    Some((_, text)) => text.push_str(word.value()),
                    None => parts.push((word.tag(), word.value().to_owned())),
                }
            }
            let part = |(tag, text): &(ChangeTag, String)| {
                let tag = match tag {
                    ChangeTag::Delete => "del",
                    ChangeTag::Insert => "ins",
                    ChangeTag::Equal => "",
                };
                json!({"tag": tag, "text": text})
            };
            lines.push(parts.iter().map(part).collect());
        }
    }
    lines
}
