//! Moving a page, and changing its title as it moves.

use talkwiki_parser::{FileName, revise, slug};
use talkwiki_render::{Page, Site};

use super::assist::split_name;
use super::fields::{Fields, given};
use super::reply::Reply;
use super::request::{FormRequest, Plan};
use crate::edit::{Author, Editor, page_name, with_title};
use crate::failure::Result;

pub fn form(request: &FormRequest<'_>) -> Result<Reply> {
    let page = request.page()?;
    let fields = Fields {
        page: page.slug().to_owned(),
        title: Some(page.title().to_owned()),
        folder: split_name(name_of(page)).0.trim_end_matches('/').to_owned(),
        ..Fields::default()
    };
    Ok(request.form("move", &fields))
}

/// The form has a `title` and a `folder`, or else the whole new name in `to`.
pub fn send(request: &FormRequest<'_>, author: &Author) -> Result {
    let fields = &request.fields;
    let plan = |editor: &mut Editor<'_>, site: &Site| {
        // Its old name is an alias of a page that has been moved already.
        let page = request.page_in(site)?;
        let Some(title) = fields.title.as_deref().map(str::trim) else {
            return plan_move(editor, site, page, fields.to.trim().trim_end_matches(".md"), None);
        };
        let old_name = split_name(name_of(page)).1;
        let stands_for_folder = matches!(&*slug(old_name), "index" | "readme");
        let keeps_name = title == page.title() || title.is_empty() || stands_for_folder;
        let name = match given(&fields.to) {
            Some(name) => page_name(&fields.folder, name),
            None if keeps_name => {
                format!("{}{old_name}", split_name(&page_name(&fields.folder, "")).0)
            }
            None if page_name(&fields.folder, title) == page.slug() => page.slug().to_owned(),
            None => editor.unused_name(&page_name(&fields.folder, title), title),
        };
        let name = if slug(&name) == slug(name_of(page)) { name_of(page) } else { &name };
        // A title that came from the file's name would change with it.
        let needs_title = title != page.title() || split_name(name).1 != old_name;
        plan_move(editor, site, page, name, given(title).filter(|_| needs_title))
    };
    request.write(author, plan).map(drop)
}

/// Plans whichever of a move to `name` and a change to `title` is still to be made.
pub fn plan_move(
    editor: &Editor<'_>,
    site: &Site,
    page: &Page,
    name: &str,
    title: Option<&str>,
) -> Result<Plan> {
    match title {
        _ if name != name_of(page) => editor.relocate(page, name, title).map(Plan::Write),
        Some(title) => {
            let text = with_title(&revise::whole_text(&editor.article(page)?.1), title);
            editor.rewrite(page, &text, "change the title").map(Plan::Write)
        }
        None => Ok(Plan::Answer(Reply::Done(site.url(page)))),
    }
}

/// The path of the page's article under `pages/`, without its ending.
fn name_of(page: &Page) -> &str {
    let name = page.article().and_then(|file| FileName::parse(file.path()));
    name.map_or("", |name| name.stem.strip_prefix("pages/").unwrap_or(name.stem))
}
