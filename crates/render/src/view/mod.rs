//! HTML pages: each picks a template and fills the context that [`model`] defines.

mod article;
mod controls;
pub(crate) mod forms;
mod frame;
mod list;
mod listing;
mod model;
mod shared;
mod sidebar;
mod talk;
mod transcript;

use talkwiki_parser::{Code, Diagnostic};

use crate::index::{Index, Member, Origin, PageId, Side};
use crate::markdown::Renderer;
use crate::text::escape;
pub(crate) use list::List;
use model::{Context, PageInfo};
pub(crate) use shared::Shared;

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

pub(crate) fn render(
    wiki: &Index,
    shared: &Shared,
    view: &View,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<u8>, Diagnostic> {
    let (default_template, context) = context(wiki, shared, view, warnings);
    let file = match *view {
        View::Page(page, side) => wiki.pages[page].file(side),
        _ => None,
    };
    // A post's author must not choose how the talk page around it is shown.
    let chosen = file.filter(|file| !file.is_talk()).and_then(|file| {
        let typed = file.fields().template.as_ref()?;
        let source = &file.document().source;
        wiki.theme.template_named(typed).or_else(|| {
            warnings.push(source.diagnostic(
                Code::FrontMatter,
                file.fields().line_of(source, "template"),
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
        wiki.theme.render(chosen.as_deref().unwrap_or(default_template), &context, describe)?;
    let html = if context.page.is_start_talk { with_forwarder(wiki, html) } else { html };
    Ok(match *view {
        View::Page(page, side) if wiki.theme.is_editable => {
            forms::with_script(wiki, html, &wiki.pages[page].slug, Some(side))
        }
        _ => html,
    })
}

impl<'a> Context<'a> {
    /// `member` is where the page stands in the table of contents.
    fn around(
        wiki: &Index,
        shared: &'a Shared,
        member: Option<Member>,
        mut page: PageInfo<'a>,
    ) -> Self {
        sidebar::fill(wiki, member, &mut page);
        let globals = shared.globals(wiki);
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

/// The default template of `view`, and its context.
pub(crate) fn context<'a>(
    wiki: &'a Index,
    shared: &'a Shared,
    view: &View,
    warnings: &mut Vec<Diagnostic>,
) -> (&'static str, Context<'a>) {
    let member = match *view {
        View::Page(page, _) => Some(Member::Page(page)),
        View::List(List::Group(group), _) => Some(Member::Group(group)),
        _ => None,
    };
    let context = |page| Context::around(wiki, shared, member, page);
    let special = |kind, address, title| {
        context(frame::frame(wiki, kind, address, wiki.theme.string(title).into()))
    };
    let mut own_warnings = Vec::new();
    let rendered = match *view {
        View::Page(page, side) => {
            let file = wiki.pages[page].file(side).unwrap_or(&wiki.pages[page].main);
            let (origin, mut context) =
                (Origin { page, side, file }, context(frame::page_frame(wiki, shared, page, side)));
            let mut renderer = Renderer::new(wiki, &mut own_warnings);
            match side {
                Side::Article => {
                    context.article = Some(article::article(wiki, shared, origin, &mut renderer));
                    context.list = article::folder_listing(wiki, shared, page);
                    ("article.html", context)
                }
                Side::Talk => (
                    "talk.html",
                    Context {
                        talk: Some(talk::talk(wiki, shared, origin, &mut renderer)),
                        ..context
                    },
                ),
            }
        }
        View::List(list, number) => {
            let listing = Some(listing::listing(wiki, shared, list, number));
            (
                list.template(),
                Context { list: listing, ..context(frame::list_frame(wiki, shared, list, number)) },
            )
        }
        View::Search => ("search.html", special("search", "special/search", "search")),
        View::StartTalk => ("start-talk.html", special("start-talk", "talk", "start_talk")),
        View::NotFound => ("404.html", special("not-found", "404", "not_found")),
    };
    warnings.append(&mut own_warnings);
    rendered
}

/// `/talk.html?page=` is part of the format, so it works whatever the theme does.
fn with_forwarder(wiki: &Index, html: Vec<u8>) -> Vec<u8> {
    let Some(script) = wiki.theme.asset("forward.js") else { return html };
    let urls = wiki.urls();
    let new_file = wiki
        .config
        .repository
        .as_ref()
        .map(|repository| repository.new_file(&wiki.config.branch, &wiki.history.prefix));
    let tag = format!(
        r#"<script defer src="{}" data-base="{}" data-suffix="{}" data-new-file="{}" data-new-issue="{}"></script>"#,
        urls.file(&script.path),
        urls.file(""),
        urls.page_suffix(),
        escape(&new_file.unwrap_or_default()),
        escape(
            &wiki
                .config
                .issues()
                .map_or(String::new(), |issues| issues.new_issue("", "talkwiki: new "))
        ),
    );
    with_in_head(html, tag)
}

fn with_in_head(mut html: Vec<u8>, tag: String) -> Vec<u8> {
    let at = memchr::memmem::find(&html, b"</head>").unwrap_or(html.len());
    html.splice(at..at, tag.into_bytes());
    html
}
