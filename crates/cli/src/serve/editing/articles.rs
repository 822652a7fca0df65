//! Editing and creating articles.

use axum::http::StatusCode;
use serde_json::json;
use talkwiki_parser::revise;
use talkwiki_render::{Page, Site};

use super::assist::split_name;
use super::conflicts;
use super::fields::{Fields, given, limit};
use super::pending::ConflictingEdit;
use super::reply::Reply;
use super::request::{FormRequest, Plan};
use crate::edit::{ArticleParts, Author, Editor, page_name, read_article};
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
        return Ok(new_form(request));
    }
    let (_, bytes) = read_article(&request.editing.wiki, &snapshot.loaded, page)?;
    let base = revise::whole_text(&bytes);
    limit(&base, MAX_ARTICLE_BYTES, TOO_LONG)?;
    // If the section has gone, the whole page is the next best thing.
    let range = revise::section(&base, &request.fields.section);
    let fields = Fields { page: page.slug().to_owned(), base: base.clone(), ..Fields::default() };
    let fields = match range {
        Some(range) => Fields {
            section: request.fields.section.clone(),
            text: base[range].to_owned(),
            ..fields
        },
        None if given(&request.fields.source).is_some() => Fields { text: base, ..fields },
        None => with_parts(page, base, fields),
    };
    Ok(request.form("edit", &fields))
}

/// `fields` with the article `whole` in them, divided into its parts if it can be.
fn with_parts(page: &Page, whole: String, fields: Fields) -> Fields {
    let Some(ArticleParts { title, summary, tags, text }) = ArticleParts::of(&whole) else {
        return Fields { text: whole, ..fields };
    };
    let default_title = if title.is_empty() { page.title().to_owned() } else { String::new() };
    let title = Some(if title.is_empty() { default_title.clone() } else { title });
    Fields { title, default_title, description: summary, tags, text, ..fields }
}

/// A red link names the page in `page`. It keeps that name, so that the link leads to it.
pub fn new_form(request: &FormRequest<'_>) -> Reply {
    let (folder, name) = split_name(&request.fields.page);
    let (folder, name) = (folder.trim_end_matches('/').to_owned(), name.trim_end_matches(".md"));
    let (title, page) = (Some(name.to_owned()), name.to_owned());
    request.form("new", &Fields { title, folder, page, ..Fields::default() })
}

/// The whole article as its writer has it.
pub fn edited(fields: &Fields) -> Result<String> {
    let Fields { base, section, text, .. } = fields;
    let Some(anchor) = given(section) else {
        return Ok(fields.parts().map_or_else(|| text.clone(), |parts| parts.written_into(base)));
    };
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
        merge_into(request, editor, request.page_in(site)?, &fields.base, yours, &fields.summary)
    })
}

/// Plans to save `yours`, which is an edit of `base`, or asks which version is to stay.
pub fn merge_into(
    request: &FormRequest<'_>,
    editor: &Editor<'_>,
    page: &Page,
    base: &str,
    yours: String,
    summary: &str,
) -> Result<Plan> {
    let theirs = revise::whole_text(&editor.article(page)?.1);
    let merged =
        if theirs == base { Ok(yours.clone()) } else { revise::merged(base, &yours, &theirs) };
    match merged {
        Ok(text) => editor.rewrite(page, &text, summary).map(Plan::Write),
        Err(_) => {
            let fields = Fields { summary: summary.to_owned(), ..request.fields.clone() };
            let versions = [base, &yours, &theirs];
            Ok(Plan::Answer(conflicts::form(
                request,
                page,
                StatusCode::CONFLICT,
                versions,
                &fields,
            )))
        }
    }
}

pub fn create(request: &FormRequest<'_>, author: &Author) -> Result {
    let fields = &request.fields;
    let text = format!("{}\n", edited(fields)?.trim_end());
    limit(&text, MAX_ARTICLE_BYTES, TOO_LONG)?;
    if fields.title.as_deref().is_some_and(|title| given(title).is_none()) {
        return Err(refusal("the page has no title", "give it one").into());
    }
    write_article(request, author, |editor, site| {
        let name = match &fields.title {
            Some(title) => {
                let name = page_name(&fields.folder, given(&fields.page).unwrap_or(title));
                editor.unused_name(&name, title)
            }
            None => fields.page.clone(),
        };
        let is_sent_before = |page: &&Page| {
            editor.article(page).is_ok_and(|(_, bytes)| revise::whole_text(&bytes) == text)
        };
        match site
            .find_page(&format!("/{}", name.trim_start_matches('/')))
            .ok()
            .filter(is_sent_before)
        {
            Some(page) => Ok(Plan::Answer(Reply::Done(site.url(page)))),
            None => editor.create(&name, &text, &fields.summary).map(Plan::Write),
        }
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
    let fields = Fields { page: page.slug().to_owned(), change, ..Fields::default() };
    Ok(match revise::merged(&edit.before, &edit.after, &base) {
        Ok(text) => {
            let fields = Fields { text, base, ..fields };
            request.form_about(Some(page), StatusCode::OK, "edit", &fields, json!({}))
        }
        Err(_) => {
            let versions = [&*edit.before, &edit.after, &base];
            conflicts::form(request, page, StatusCode::OK, versions, &fields)
        }
    })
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
