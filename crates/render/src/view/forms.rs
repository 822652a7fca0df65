//! The forms of `serve --edit`. Their templates are in a layer of their own, so any theme has them.

use serde::Serialize;
use talkwiki_parser::Diagnostic;
use tera::Value;

use super::model::{Context, Html, Link};
use super::{SharedVariables, add_to_head, page_info};
use crate::index::{Index, Member, Page, Side};
use crate::text::escape;
use crate::urls::split_path;

/// The strings that the layer's scripts show.
const SCRIPT_STRINGS: &[&str] = &[
    "reply",
    "discuss_this",
    "preview",
    "suggestions",
    "similar_topics",
    "uploading",
    "no_connection",
    "draft_restored",
    "draft_outdated",
    "draft_continue",
    "draft_merged",
    "draft_discard",
    "toolbar",
    "format_heading",
    "format_bold",
    "format_italic",
    "format_code",
    "format_link",
    "format_quote",
    "format_bullets",
    "format_numbers",
    "format_tasks",
    "format_page",
    "format_mention",
    "attach",
    "attach_hint",
];

/// Renders the editing layer's template `name`, with the values in `form`.
pub(super) fn render(
    index: &Index,
    shared: &SharedVariables,
    name: &str,
    form: &serde_json::Value,
) -> Result<String, Diagnostic> {
    #[derive(Serialize)]
    struct Variables<'a> {
        t: &'a Value,
        routes: String,
        prefixes: Vec<&'a str>,
        form: &'a serde_json::Value,
    }
    let variables = Variables {
        t: &shared.globals().strings,
        routes: index.urls().file("_talkwiki/"),
        prefixes: index.config.prefixes(),
        form,
    };
    let html = shared
        .engine
        .render(&format!("_editing/{name}.html"), &variables, || "a form".to_owned())?;
    Ok(String::from_utf8_lossy(&html).into_owned())
}

/// Renders a form as a whole page, with the navigation of the page that it is `about`.
pub(crate) fn page(
    index: &Index,
    shared: &SharedVariables,
    name: &str,
    about: Option<&str>,
    form: &serde_json::Value,
) -> Result<Vec<u8>, Diagnostic> {
    #[derive(Serialize)]
    struct Variables<'a> {
        #[serde(flatten)]
        usual: Context<'a>,
        panel: Html,
    }
    let mut info = match about.and_then(|slug| index.page_at(slug)) {
        Some(page) => page_info::of_page(index, page, index.pages[page].main_side()),
        None => page_info::basic(index, "form", "404", String::new()),
    };
    info.title = index.theme.string(&format!("title_{name}")).replace("{name}", &info.title);
    info.kind = "form";
    info.is_unlisted = true;
    let variables = Variables {
        usual: Context::new(
            index,
            shared,
            about.and_then(|slug| index.page_at(slug)).map(Member::Page),
            info,
        ),
        panel: render(index, shared, name, form)?.into(),
    };
    let html = shared.engine.render("_editing/page.html", &variables, || "a form".to_owned())?;
    Ok(add_script(index, html, about.unwrap_or_default(), None))
}

/// The Move, Delete and New page links of an editable wiki.
pub(super) fn tools(index: &Index, page: &Page, side: Side) -> Vec<Link> {
    if !index.theme.is_editable {
        return Vec::new();
    }
    let link = |title, form, name| Link {
        title: index.theme.string(title).to_owned(),
        url: index.urls().form(form, name),
    };
    let path = page.main.path().trim_start_matches("pages/");
    let folder = path.trim_end_matches(split_path(path).1);
    let of_article = [link("move", "move", &page.slug), link("delete", "delete", &page.slug)];
    let of_article = of_article.into_iter().filter(|_| side == Side::Article);
    of_article.chain([link("title_new", "new", folder)]).collect()
}

/// Adds the editing script, with its settings, to a page's head.
pub(super) fn add_script(index: &Index, html: Vec<u8>, slug: &str, side: Option<Side>) -> Vec<u8> {
    let Some(script) = index.theme.asset("editing.js") else { return html };
    let strings =
        SCRIPT_STRINGS.iter().map(|&key| (key.to_owned(), index.theme.string(key).into()));
    let settings = serde_json::json!({
        "routes": index.urls().file("_talkwiki/"),
        "page": slug,
        "isArticle": side == Some(Side::Article),
        "t": serde_json::Map::from_iter(strings),
    });
    let url = index.urls().file(&script.path);
    let settings = settings.to_string();
    add_to_head(
        html,
        format!(
            r#"<script type="module" src="{url}" data-editing="{}"></script>"#,
            escape(&settings)
        ),
    )
}
