//! The forms of `serve --edit`. Their templates are in a layer of their own, so any theme has them.

use serde::Serialize;
use talkwiki_parser::Diagnostic;
use tera::Value;

use super::model::{Context, Html, Link};
use super::{Shared, frame, with_in_head};
use crate::index::{Index, Member, Page, Side};
use crate::text::escape;
use crate::urls::split_path;

/// The strings that the layer's scripts show.
const SCRIPT_STRINGS: [&str; 7] = [
    "reply",
    "discuss_this",
    "preview",
    "suggestions",
    "uploading",
    "draft_restored",
    "no_connection",
];

/// The template `name` of the editing layer, given `form`.
pub(super) fn fill(
    wiki: &Index,
    shared: &Shared,
    name: &str,
    form: &serde_json::Value,
) -> Result<String, Diagnostic> {
    #[derive(Serialize)]
    struct Given<'a> {
        t: &'a Value,
        routes: String,
        prefixes: Vec<&'a str>,
        form: &'a serde_json::Value,
    }
    let given = Given {
        t: &shared.globals(wiki).strings,
        routes: wiki.urls().file("_talkwiki/"),
        prefixes: wiki.config.prefixes(),
        form,
    };
    let html =
        wiki.theme.render(&format!("_editing/{name}.html"), &given, || "a form".to_owned())?;
    Ok(String::from_utf8_lossy(&html).into_owned())
}

/// The same as a page of its own, in the frame of the page that it is about.
pub(crate) fn page(
    wiki: &Index,
    shared: &Shared,
    name: &str,
    about: Option<&str>,
    form: &serde_json::Value,
) -> Result<Vec<u8>, Diagnostic> {
    #[derive(Serialize)]
    struct Given<'a> {
        #[serde(flatten)]
        usual: Context<'a>,
        panel: Html,
    }
    let mut frame = match about.and_then(|slug| wiki.page_at(slug)) {
        Some(page) => frame::page_frame(wiki, shared, page, wiki.pages[page].main_side()),
        None => frame::frame(wiki, "form", "404", String::new()),
    };
    frame.title = wiki.theme.string(&format!("title_{name}")).replace("{name}", &frame.title);
    (frame.kind, frame.is_unlisted) = ("form", true);
    let given = Given {
        usual: Context::around(
            wiki,
            shared,
            about.and_then(|slug| wiki.page_at(slug)).map(Member::Page),
            frame,
        ),
        panel: fill(wiki, shared, name, form)?.into(),
    };
    let html = wiki.theme.render("_editing/page.html", &given, || "a form".to_owned())?;
    Ok(with_script(wiki, html, about.unwrap_or_default(), None))
}

pub(super) fn tools(wiki: &Index, page: &Page, side: Side) -> Vec<Link> {
    if !wiki.theme.is_editable {
        return Vec::new();
    }
    let link = |title, form, name| Link {
        title: wiki.theme.string(title).to_owned(),
        url: wiki.urls().form(form, name),
    };
    let path = page.main.path().trim_start_matches("pages/");
    let folder = path.trim_end_matches(split_path(path).1);
    let moving = (side == Side::Article).then(|| link("move", "move", &page.slug));
    moving.into_iter().chain([link("title_new", "new", folder)]).collect()
}

pub(super) fn with_script(wiki: &Index, html: Vec<u8>, slug: &str, side: Option<Side>) -> Vec<u8> {
    let Some(script) = wiki.theme.asset("editing.js") else { return html };
    let strings = SCRIPT_STRINGS.map(|key| (key.to_owned(), wiki.theme.string(key).into()));
    let settings = serde_json::json!({
        "routes": wiki.urls().file("_talkwiki/"),
        "page": slug,
        "isArticle": side == Some(Side::Article),
        "t": serde_json::Map::from_iter(strings),
    });
    let (url, settings) = (wiki.urls().file(&script.path), settings.to_string());
    with_in_head(
        html,
        format!(
            r#"<script type="module" src="{url}" data-editing="{}"></script>"#,
            escape(&settings)
        ),
    )
}
