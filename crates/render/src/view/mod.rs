//! Renders HTML pages: picks each one's template, and builds the variables that [`model`] defines.

mod article;
mod calls;
mod controls;
mod fields;
pub(crate) mod forms;
mod functions;
mod lints;
mod list;
mod listing;
mod model;
mod page_info;
pub(crate) mod personal;
mod queries;
pub(crate) mod recent;
mod record;
mod shared;
mod sidebar;
mod tables;
mod talk;
mod transcript;

use talkwiki_parser::{Code, Diagnostic};

use crate::addresses::SEARCH_PAGE;
use crate::index::{Index, Member, Origin, PageId, Side};
use crate::markdown::Renderer;
use crate::text::escape;
pub(crate) use list::List;
use model::{Context, PageInfo};
pub(crate) use shared::SharedVariables;

#[derive(Debug, Clone)]
pub(crate) enum View {
    Page(PageId, Side),
    /// One page of a list, counted from 1.
    List(List, usize),
    Search,
    /// `talk.html`, when the wiki has no page of that name.
    StartTalk,
    NotFound,
}

impl View {
    /// Its entry in the table of contents.
    fn member(&self) -> Option<Member> {
        match *self {
            Self::Page(page, _) => Some(Member::Page(page)),
            Self::List(List::Group(group), _) => Some(Member::Group(group)),
            _ => None,
        }
    }
}

pub(crate) fn render(
    index: &Index,
    shared: &SharedVariables,
    view: &View,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<u8>, Diagnostic> {
    let earlier = warnings.len();
    let (default_template, context) = context(index, shared, view, warnings);
    // A component that fails stops its page, as any template does.
    let is_error = |problem: &mut Diagnostic| problem.code == Code::Template;
    if let Some(error) = Vec::from_iter(warnings.extract_if(earlier.., is_error)).into_iter().next()
    {
        return Err(error);
    }
    let file = match *view {
        View::Page(page, side) => index.pages[page].file(side),
        _ => None,
    };
    // A post's author must not choose how the talk page around it is shown.
    let chosen = file.filter(|file| !file.is_talk()).and_then(|file| {
        let typed = file.front_matter().template.as_ref()?;
        let source = &file.document().source;
        index.theme.template_named(typed).or_else(|| {
            warnings.push(source.diagnostic(
                Code::FrontMatter,
                file.front_matter().line_of(source, "template"),
                format!("the theme has no template `{typed}`, so the usual one was used"),
                format!(
                    "add `theme/{}.html`, or remove this line",
                    typed.trim_end_matches(".html")
                ),
            ));
            None
        })
    });
    let describe = || format!("`{}`", file.map_or(context.page.url.as_str(), |file| file.path()));
    let html =
        shared.engine.render(chosen.as_deref().unwrap_or(default_template), &context, describe)?;
    warnings.extend(lints::of_page(shared, &context, &html));
    let html = if context.page.is_start_talk { add_forwarding_script(index, html) } else { html };
    Ok(match *view {
        View::Page(page, side) if index.theme.is_editable => {
            forms::add_script(index, html, &index.pages[page].slug, Some(side))
        }
        _ => html,
    })
}

impl<'a> Context<'a> {
    /// The variables that every page has. `member` is the page's entry in the table of contents.
    fn new(
        index: &Index,
        shared: &'a SharedVariables,
        member: Option<Member>,
        mut page: PageInfo<'a>,
    ) -> Self {
        sidebar::add_to(index, member, &mut page);
        if shared.is_complete {
            page.nav = member.and_then(|member| page_info::nav(index, shared, member, &page.url));
        }
        let globals = shared.globals();
        Self {
            site: &globals.site,
            t: &globals.strings,
            extra: &globals.extra,
            page,
            article: None,
            talk: None,
            list: None,
        }
    }
}

/// The variables of `view`, as JSON.
pub(crate) fn variables(
    index: &Index,
    shared: &SharedVariables,
    view: &View,
) -> Option<serde_json::Value> {
    let (_, context) = context(index, shared, view, &mut Vec::new());
    serde_json::to_value(context).ok()
}

/// The default template of `view`, and its context.
fn context<'a>(
    index: &'a Index,
    shared: &'a SharedVariables,
    view: &View,
    warnings: &mut Vec<Diagnostic>,
) -> (&'static str, Context<'a>) {
    let context = |page| Context::new(index, shared, view.member(), page);
    let special = |kind, address, title| {
        context(page_info::basic(index, kind, address, index.theme.string(title).into()))
    };
    let mut own_warnings = Vec::new();
    let rendered = match *view {
        View::Page(page, side) => {
            let file = index.pages[page].file(side).unwrap_or(&index.pages[page].main);
            let origin = Origin { page, side, file };
            let mut context = context(page_info::of_page(index, page, side));
            match side {
                Side::Article => {
                    let globals = shared.globals();
                    let text = calls::article_text(
                        shared,
                        globals,
                        origin,
                        &context.page,
                        true,
                        &mut own_warnings,
                    );
                    context.article = Some(article::article(index, shared, origin, text));
                    context.list = article::folder_listing(index, shared, page);
                    ("article.html", context)
                }
                Side::Talk => (
                    "talk.html",
                    Context {
                        talk: Some(talk::talk(
                            index,
                            shared,
                            origin,
                            &mut Renderer::new(index, &mut own_warnings),
                        )),
                        ..context
                    },
                ),
            }
        }
        View::List(list, number) => {
            let listing = Some(listing::listing(index, shared, list, number));
            (
                list.template(),
                Context { list: listing, ..context(page_info::of_list(index, list, number)) },
            )
        }
        View::Search => ("search.html", special("search", SEARCH_PAGE, "search")),
        View::StartTalk => ("start-talk.html", special("start-talk", "talk", "start_talk")),
        View::NotFound => ("404.html", special("not-found", "404", "not_found")),
    };
    warnings.append(&mut own_warnings);
    rendered
}

/// Adds the script that forwards `/talk.html?page=` to a talk page. That address is part of the
/// talk format, so it must work in any theme.
fn add_forwarding_script(index: &Index, html: Vec<u8>) -> Vec<u8> {
    let Some(script) = index.theme.asset("forward.js") else { return html };
    let urls = index.urls();
    let new_file = index
        .config
        .repository
        .as_ref()
        .map(|repository| repository.new_file(index.config.branch(), &index.history.prefix));
    let tag = format!(
        r#"<script defer src="{}" data-base="{}" data-suffix="{}" data-new-file="{}" data-new-issue="{}"></script>"#,
        urls.file(&script.path),
        urls.file(""),
        urls.page_suffix(),
        escape(&new_file.unwrap_or_default()),
        escape(&index.config.new_issue("", "talkwiki: new ").unwrap_or_default()),
    );
    add_to_head(html, tag)
}

/// Inserts `tag` at the end of the page's head.
fn add_to_head(mut html: Vec<u8>, tag: String) -> Vec<u8> {
    let at = memchr::memmem::find(&html, b"</head>").unwrap_or(html.len());
    html.splice(at..at, tag.into_bytes());
    html
}
