//! Editing, creating and moving articles.

use axum::http::StatusCode;
use serde_json::json;
use talkwiki_parser::revise;
use talkwiki_render::Site;

use super::fields::{Fields, given, limit};
use super::pending::ConflictingEdit;
use super::reply::Reply;
use super::request::{FormRequest, Plan};
use crate::edit::{Author, Editor, read_article};
use crate::failure::{Result, refusal};

/// A form holds an article twice, and encoding can triple that.
pub const MAX_ARTICLE_BYTES: usize = 1 << 20;
const TOO_LONG: &str = "split the page, or change its file with an editor";

pub fn editor(request: &FormRequest<'_>) -> Result<Reply> {
    if let Some(edit) = ConflictingEdit::of(request)? {
        return conflict_editor(request, edit);
    }
    let (page, snapshot) = (request.page()?, &request.snapshot);
    if page.article().is_none() {
        return Ok(request.form("new", &request.fields));
    }
    let (_, bytes) = read_article(&request.editing.wiki, &snapshot.loaded, page)?;
    let base = revise::whole_text(&bytes);
    limit(&base, MAX_ARTICLE_BYTES, TOO_LONG)?;
    // If the section has gone, the whole page is the next best thing.
    let range = revise::section(&base, &request.fields.section);
    let section = if range.is_some() { request.fields.section.clone() } else { String::new() };
    let text = base[range.unwrap_or(0..base.len())].to_owned();
    Ok(request.form(
        "edit",
        &Fields { page: page.slug().to_owned(), section, text, base, ..Fields::default() },
    ))
}

/// The whole article as its writer has it.
pub fn edited(Fields { base, section, text, .. }: &Fields) -> Result<String> {
    let Some(anchor) = given(section) else { return Ok(text.clone()) };
    let range = revise::section(base, anchor).ok_or_else(|| {
        refusal(format!("the page has no section `{anchor}`"), "open the editor again")
    })?;
    Ok([&base[..range.start], text.trim_end_matches('\n'), &base[range.end..]].concat())
}

pub fn save(request: &FormRequest<'_>, author: &Author) -> Result {
    let (fields, yours) = (&request.fields, edited(&request.fields)?);
    limit(&yours, MAX_ARTICLE_BYTES, TOO_LONG)?;
    if yours.trim().is_empty() {
        return Err(refusal("the text is empty", "write something first").into());
    }
    // No check would find conflict markers that are in a block of code.
    if yours.lines().any(|line| {
        matches!(line, "<<<<<<< yours" | ">>>>>>> theirs")
            && !fields.base.lines().any(|old| old == line)
    }) {
        return Err(refusal(
            "the text still has both versions",
            "keep what should stay, and delete the lines of <, = and > marks",
        )
        .into());
    }
    write_article(request, author, |editor, site| {
        let page = request.page_in(site)?;
        let theirs = revise::whole_text(&editor.article(page)?.1);
        let merged = if theirs == fields.base {
            Ok(yours)
        } else {
            revise::merged(&fields.base, &yours, &theirs)
        };
        match merged {
            Ok(text) => editor.rewrite(page, &text, &fields.summary).map(Plan::Write),
            Err(text) => {
                let both = Fields { text, base: theirs, section: String::new(), ..fields.clone() };
                Ok(Plan::Answer(request.form_with(
                    StatusCode::CONFLICT,
                    "edit",
                    &both,
                    json!({"has_conflict": true}),
                )))
            }
        }
    })
}

pub fn create(request: &FormRequest<'_>, author: &Author) -> Result {
    let Fields { page: name, text, summary, .. } = &request.fields;
    limit(text, MAX_ARTICLE_BYTES, TOO_LONG)?;
    write_article(request, author, |editor, site| {
        let is_sent_before = |editor: &Editor<'_>, page| {
            editor
                .article(page)
                .is_ok_and(|(_, bytes)| revise::whole_text(&bytes).trim_end() == text.trim_end())
        };
        match request.page_in(site).ok().filter(|page| is_sent_before(editor, page)) {
            Some(page) => Ok(Plan::Answer(Reply::Done(site.url(page)))),
            None => {
                editor.create(name, &format!("{}\n", text.trim_end()), summary).map(Plan::Write)
            }
        }
    })
}

pub fn move_form(request: &FormRequest<'_>) -> Result<Reply> {
    let page = request.page()?;
    let path = page.article().map_or("", |file| file.path());
    let to = path.trim_start_matches("pages/").trim_end_matches(".md").to_owned();
    Ok(request.form("move", &Fields { page: page.slug().to_owned(), to, ..Fields::default() }))
}

pub fn relocate(request: &FormRequest<'_>, author: &Author) -> Result {
    write_article(request, author, |editor, site| {
        // Its old name is an alias of a page that has been moved already.
        let (page, to) = (request.page_in(site)?, request.fields.to.trim());
        if page
            .article()
            .is_some_and(|file| file.path() == format!("pages/{}.md", to.trim_end_matches(".md")))
        {
            return Ok(Plan::Answer(Reply::Done(site.url(page))));
        }
        editor.relocate(page, to).map(Plan::Write)
    })
}

/// The editor for an edit that was set aside, merged with the article as it is now.
fn conflict_editor(request: &FormRequest<'_>, edit: ConflictingEdit) -> Result<Reply> {
    let (snapshot, change) = (&request.snapshot, request.fields.change.clone());
    let name = edit.path.trim_start_matches("pages/");
    // If the page has moved since, its old name is an alias.
    let Some(page) =
        snapshot.site.find_page(&format!("/{name}")).ok().filter(|page| page.article().is_some())
    else {
        return Ok(request.form(
            "new",
            &Fields { page: name.to_owned(), text: edit.after, change, ..Fields::default() },
        ));
    };
    let base = revise::whole_text(&read_article(&request.editing.wiki, &snapshot.loaded, page)?.1);
    let merged = revise::merged(&edit.before, &edit.after, &base);
    let context = json!({"has_conflict": merged.is_err()});
    let text = merged.unwrap_or_else(|both_versions| both_versions);
    let fields = Fields { page: page.slug().to_owned(), text, base, change, ..Fields::default() };
    Ok(request.form_about(Some(page), StatusCode::OK, "edit", &fields, context))
}

/// Writes what `plan` makes. If the form settles an edit that was set aside, that edit's images are
/// saved too, and it leaves the list of stuck changes.
fn write_article(
    request: &FormRequest<'_>,
    author: &Author,
    plan: impl FnOnce(&Editor<'_>, &Site) -> Result<Plan>,
) -> Result {
    // Someone else may have settled it meanwhile, and this is then an ordinary edit.
    let settled = ConflictingEdit::of(request).unwrap_or_default();
    let is_written = request.write(author, |editor, site| {
        let attachments = settled.iter().flat_map(|edit| &edit.attachments);
        attachments.for_each(|(path, bytes)| editor.attach(path.clone(), bytes.clone()));
        plan(editor, site)
    })?;
    settled.filter(|_| is_written).map_or(Ok(()), |edit| edit.finish(request))
}
