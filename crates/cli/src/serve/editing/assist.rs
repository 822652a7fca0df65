//! What the forms' scripts ask for while someone types.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use talkwiki_parser::markdown::mention_of;
use talkwiki_parser::talk::{self, Place};
use talkwiki_parser::{Time, slug};
use talkwiki_render::{Item, Page, Site};

use super::articles::{MAX_ARTICLE_BYTES, edited};
use super::fields::{Fields, given, limit};
use super::post_text::as_markdown;
use super::reply::Reply;
use super::request::FormRequest;
use crate::edit::{Author, page_name, talk_path, wikilink};
use crate::failure::{Result, refusal};

const MAX_SUGGESTIONS: usize = 6;

/// The text as the site would show it once it is saved.
pub fn preview(request: &FormRequest<'_>, route: &str, author: &Author) -> Result<Reply> {
    let (fields, snapshot) = (&request.fields, &request.snapshot);
    limit(&fields.text, MAX_ARTICLE_BYTES, "shorten it")?;
    let (path, bytes) = match route {
        _ if given(&fields.text).is_none() => {
            return Ok(Reply::Json(json!({"html": ""})));
        }
        "post" | "correct" => {
            let path = talk_path(&snapshot.site, request.page()?)?;
            let time =
                Time::from_unix(0).ok_or_else(|| refusal("the clock is not set", "set it"))?;
            let added = talk::add(
                &path,
                b"",
                Place::NewTopic(None, "Preview"),
                &as_markdown(&fields.text),
                &[],
                &author.name,
                time,
            )?;
            (path, added.bytes)
        }
        "edit" => (
            request.page()?.article().map_or("", |file| file.path()).to_owned(),
            edited(fields)?.into_bytes(),
        ),
        // Under the name that is typed, it could take the place of a page that is held back.
        _ => (
            format!("pages/{}talkwiki preview.md", new_page_folder(fields)),
            edited(fields)?.into_bytes(),
        ),
    };
    let images =
        request.editing.uploads.shown_in(fields, &request.editing.wiki).unwrap_or_default();
    let mut files = Vec::from_iter(
        images.into_iter().chain([(path.clone(), bytes)]).map(|(path, bytes)| (path, Some(bytes))),
    );
    files.retain(|(path, _)| !path.is_empty());
    let site = snapshot.loaded.site_with(&snapshot.site, &files, snapshot.loaded.private);
    let context = site.route_of(&path).and_then(|route| site.context(&route)).unwrap_or_default();
    let html = context
        .pointer("/talk/topics/0/posts/0/content")
        .or_else(|| context.pointer("/article/content"));
    let html = html.and_then(Value::as_str).unwrap_or_default();
    Ok(Reply::Json(
        json!({"html": given(&fields.section).filter(|_| route == "edit").map_or(html, |anchor| section_of(html, anchor))}),
    ))
}

/// The topics and decision records that resemble the subject which is being typed.
pub fn similar(request: &FormRequest<'_>) -> Reply {
    let site = &request.snapshot.site;
    let row = |item: &Item| json!({"title": item.title, "url": item.url, "status": site.status_label(item)});
    Reply::Json(site.similar_topics(&request.fields.subject, &[]).iter().map(row).collect())
}

/// What could follow `[[` or `@` and the letters after it, the likeliest first.
pub fn suggest(request: &FormRequest<'_>) -> Reply {
    let (site, typed) = (&request.snapshot.site, &request.fields.text);
    let wanted = slug(typed.trim_start_matches(['[', '@']));
    // The earlier a word starts with the letters, the better.
    let rank = |name: &str| {
        let name = slug(name);
        name.find(&wanted).map(|at| (name[..at].ends_with(char::is_alphanumeric), at, name.len()))
    };
    let mut found: Vec<_> = if typed.starts_with('@') {
        let posts = site.pages().iter().flat_map(Page::topics).flat_map(|topic| &topic.posts);
        let with_pages = site.authors().into_iter().map(|(name, _)| name);
        let names: BTreeSet<_> = posts.filter_map(|post| post.author()).chain(with_pages).collect();
        let mention = |name| Some((rank(name)?, format!("@{}", mention_of(name)), ""));
        names.into_iter().filter_map(mention).collect()
    } else {
        let link = |page: &Page| wikilink(&request.fields.page, page.slug(), "");
        let best = |page: &Page| [page.title(), page.slug()].into_iter().filter_map(rank).min();
        site.pages()
            .iter()
            .filter_map(|page| Some((best(page)?, link(page), page.title())))
            .collect()
    };
    found.sort_unstable();
    Reply::Json(
        found
            .iter()
            .take(MAX_SUGGESTIONS)
            .map(|(_, text, title)| json!({"text": text, "title": title}))
            .collect(),
    )
}

/// The folder of the page `name` under `pages/`, with its last slash, and the rest of the name.
pub fn split_name(name: &str) -> (&str, &str) {
    let name = name.trim().trim_start_matches("pages/").trim_start_matches('/');
    name.split_at(name.rfind('/').map_or(0, |slash| slash + 1))
}

/// The folder that the form for a new page names, with its last slash.
pub fn new_page_folder(fields: &Fields) -> String {
    let has_whole_name = fields.title.is_none() && fields.folder.is_empty();
    let name = if has_whole_name { fields.page.clone() } else { page_name(&fields.folder, "") };
    split_name(&name).0.to_owned()
}

/// Each folder that has a page, under `pages/`.
pub fn folders(site: &Site) -> BTreeSet<&str> {
    let paths =
        site.pages().iter().filter_map(|page| page.article()?.path().strip_prefix("pages/"));
    paths.flat_map(|path| path.match_indices('/').map(move |(slash, _)| &path[..slash])).collect()
}

/// From the heading with this `anchor` to the next of its level. All of `html` if it has been renamed.
fn section_of<'a>(html: &'a str, anchor: &str) -> &'a str {
    let level_at = |level| Some((level, html.find(&format!(r#"<h{level} id="{anchor}">"#))?));
    let Some((level, start)) = (2..=6).find_map(level_at) else { return html };
    let ends = (2..=level).filter_map(|level| html[start + 1..].find(&format!("<h{level} id=")));
    &html[start..ends.min().map_or(html.len(), |end| start + 1 + end)]
}
